"""Whether short jobs on real networks end on time, and how much sooner a second question starts."""

import os
import tempfile

from benchmarks.cases import job, on_time, run
from benchmarks.table import Table, finish

NETWORKS = ("Miami Beach", "Tucson", "Austin")
SECONDS = 10


def limits() -> Table:
    kinds = ("assess", "rank", "design")
    table = Table(f"Seconds taken, of {SECONDS} allowed", "network", "preset", *kinds)
    for name in NETWORKS:
        for preset in ("study", "regional"):
            runs = [run(job(name, kind, preset=preset, time_limit=SECONDS)) for kind in kinds]
            holds = all(on_time(one, SECONDS) for one in runs)
            table.row(name, preset, *(f"{one.seconds:.1f}" for one in runs), holds=holds)
    return table


def second_question() -> Table:
    table = Table("The same assign on Austin, twice", "first", "second", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(ROADHOLD_CACHE_DIR=folder, ROADHOLD_CACHE_BYTES="")
        first, second = (run(job("Austin", "assign", preset="regional")).seconds for _ in range(2))
    table.row(f"{first:.1f} s", f"{second:.1f} s", f"{second / first:.2f}", holds=second < first / 2)
    return table


if __name__ == "__main__":
    os.environ["ROADHOLD_CACHE_BYTES"] = "0"
    finish(limits(), second_question())
