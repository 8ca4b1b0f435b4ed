"""The wait for compiling before a new installation's first ranking, against release 1.1.0 in the same run."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.releases import RELEASE_1_1, ROOT, source_of
from benchmarks.table import Table, finish, published_data

MOST_RATIO = 0.5


def seconds_compiling(source: Path) -> float:
    """How much longer the first `roadhold rank` takes than the second."""
    network = published_data().resolve() / "gmns" / "lima"
    command = [sys.executable, "-m", "roadhold", "rank", str(network), "--preset", "regional", "--time-limit", "3"]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": cache, "ROADHOLD_CACHE_BYTES": "0"}

        def seconds() -> float:
            began = time.monotonic()
            subprocess.run(command, cwd=source, env=environment, check=True, capture_output=True)
            return time.monotonic() - began

        return seconds() - seconds()


def main() -> None:
    with source_of(RELEASE_1_1) as released:
        before = seconds_compiling(released)
    now = seconds_compiling(ROOT)
    table = Table("The first ranking of Lima", "1.1.0, seconds", "now, seconds", "ratio")
    table.row(f"{before:.0f}", f"{now:.0f}", f"{now / before:.2f}", holds=now <= MOST_RATIO * before)
    finish(table)


if __name__ == "__main__":
    main()
