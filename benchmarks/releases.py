"""An earlier release's source, from this copy's git history."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from benchmarks.table import published_data

ROOT = Path(__file__).parents[1]
RELEASE_1_0, RELEASE_1_1 = "192dd40", "396c493"

_COMPILE = "from services.solving import warm_up; warm_up()"


@contextmanager
def source_of(commit: str) -> Iterator[Path]:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"The release at commit {commit} is not in {ROOT}. Run this from a clone with its whole history.")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield Path(folder)


def printed_by(source: Path, script: str, *arguments: str) -> Any:
    """The JSON that a script prints, with the code in this folder. Another process compiles that code first."""
    settings = {"PYTHONPATH": source, "ROADHOLD_TEST_DATA": published_data().resolve(), "ROADHOLD_CACHE_BYTES": 0}
    environment = os.environ | {key: str(value) for key, value in settings.items()}
    subprocess.check_call([sys.executable, "-c", _COMPILE], cwd=source, env=environment)
    return json.loads(subprocess.check_output([sys.executable, "-c", script, *arguments], cwd=source, env=environment))
