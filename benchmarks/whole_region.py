"""Chicago Regional's ranking and its worst three closures, against release 1.1.0 in the same run.

`python -m benchmarks.whole_region [NETWORK]` takes another network.
"""

import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.cases import job
from benchmarks.releases import RELEASE_1_1, ROOT, printed_by, source_of
from benchmarks.table import Table, finish
from services.solving import warm_up
from services.solving.translation import Translation
from solver.flow.path_engine import PathEngine
from solver.flow.rounds import Start
from solver.stopping import NEVER
from solver.threads import side_by_side

MOST_TIME_SHARE, MOST_MEGABYTES = 1 / 3, 3000
TOP, MOST_ERROR, TIGHT_GAP = 20, 0.02, 1e-6
# Two solves of the same closures agree on their delay to about this share.
SAME_DELAY = 1e-3

# In release 1.1.0 closures may always cut places off.
SOLVE = """
import json, sys
from benchmarks.cases import job, peak_megabytes, run
from services.documents import Parameters
given = {"may_cut_off": True} if "may_cut_off" in Parameters.model_fields else {}
result = run(job(sys.argv[1], sys.argv[2], preset="regional", time_limit=json.loads(sys.argv[3]), **given))
solved = [(one.links, one.delay_vehicle_hours) for one in result.ranking or () if not one.estimated]
print(json.dumps([result.seconds, peak_megabytes(), result.vehicle_hours - result.undisrupted_vehicle_hours, solved]))
"""


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    delay: float
    solved: list[tuple[list[str], float]]  # each road's links and delay


def errors_of(solved: list[tuple[list[str], float]], name: str) -> list[float]:
    """The share by which each delay differs from a tight solve's."""
    warm_up()
    network = Translation(job(name, "rank", preset="regional")).network
    traffic, lanes = network.demands[0], network.merging.reduced(np.minimum, network.lanes)
    start = Start(traffic, PathEngine(traffic, TIGHT_GAP, threads=2).solve(lanes))

    def error(loss: tuple[list[str], float]) -> float:
        left = network.merging.reduced(np.minimum, network.lanes * (1 - network.flags(loss[0])))
        after = PathEngine(traffic, TIGHT_GAP).best_round(left, start, NEVER).flow
        return abs(loss[1] / (after.vehicle_hours - start.flow.vehicle_hours) - 1)

    return side_by_side(error, solved, 2)


def measured(source: Path, name: str, kind: str, time_limit: float | None = None) -> Measured:
    return Measured(*printed_by(source, SOLVE, name, kind, json.dumps(time_limit)))


def add_row(table: Table, kind: str, release: str, one: Measured, holds: bool | None = None) -> None:
    figures = f"{one.seconds:.0f}", f"{one.megabytes:,.0f}", f"{one.delay:,.0f}", len(one.solved)
    table.row(kind, release, *figures, holds=holds)


def main() -> None:
    """The rankings have their default limits. The time that the release's takes then sets those of the searches."""
    [name] = sys.argv[1:] or ["Chicago-Regional"]
    jobs = Table(name, "job", "release", "seconds", "peak MB", "delay of the worst 3", "roads solved in full")
    with source_of(RELEASE_1_1) as released:
        before, ranking = measured(released, name, "rank"), measured(ROOT, name, "rank")
        allowed = MOST_TIME_SHARE * before.seconds
        add_row(jobs, "rank", "1.1.0", before)
        holds = ranking.seconds <= allowed and ranking.megabytes <= MOST_MEGABYTES and len(ranking.solved) >= TOP
        add_row(jobs, "rank", "now", ranking, holds)
        longer, search = measured(released, name, "assess", before.seconds), measured(ROOT, name, "assess", allowed)
    add_row(jobs, "assess", "1.1.0", longer)
    is_as_bad = search.delay >= (1 - SAME_DELAY) * longer.delay
    add_row(
        jobs, "assess", "now", search, is_as_bad and search.seconds <= allowed and search.megabytes <= MOST_MEGABYTES
    )
    accuracy = Table(f"The top {TOP} against a gap of {TIGHT_GAP:g}", "median error", "largest")
    errors = errors_of(ranking.solved[:TOP], name)
    accuracy.row(f"{np.median(errors):.2%}", f"{max(errors):.2%}", holds=max(errors) <= MOST_ERROR)
    finish(jobs, accuracy)


if __name__ == "__main__":
    main()
