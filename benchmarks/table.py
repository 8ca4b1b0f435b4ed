"""Where a benchmark finds its data, and how it prints what it measured against what must hold."""

import os
import sys
from pathlib import Path


def published_data() -> Path:
    folder = Path(os.environ.get("ROADHOLD_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        print(f"Skipped: no test data at {folder}. Set ROADHOLD_TEST_DATA (see docs/development.md).")
        sys.exit(0)
    return folder


class Table:
    """A Markdown table that is printed a row at a time; `finish` exits with 1 if any row missed its target."""

    def __init__(self, title: str, *columns: str) -> None:
        self.missed = 0
        print(f"\n## {title}\n\n| {' | '.join(columns)} | holds |\n|{'---|' * (len(columns) + 1)}", flush=True)

    def row(self, *cells: object, holds: bool | None = None) -> None:
        self.missed += holds is not None and not holds
        verdict = "" if holds is None else "yes" if holds else "NO"
        print(f"| {' | '.join(map(str, cells))} | {verdict} |", flush=True)


def finish(*tables: Table) -> None:
    sys.exit(1 if any(table.missed for table in tables) else 0)
