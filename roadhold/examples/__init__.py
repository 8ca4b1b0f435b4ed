"""Networks that ship with Roadhold."""

from pathlib import Path

IOWA = Path(__file__).parent / "iowa"
