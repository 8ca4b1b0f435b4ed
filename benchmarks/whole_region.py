"""Chicago Regional's ranking and its worst three closures, against release 1.1.0 in the same run.

`python -m benchmarks.whole_region [NETWORK]` takes another network.
"""

import sys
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

# Each job has its default time limit. In release 1.1.0 closures may always cut places off.
SOLVE = """
import json, sys
from benchmarks.cases import job, peak_megabytes, run
from services.documents import Parameters
given = {"may_cut_off": True} if "may_cut_off" in Parameters.model_fields else {}
result = run(job(sys.argv[1], sys.argv[2], preset="regional", **given))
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
        left = network.merging.reduced(np.minimum, network.lanes * ~network.flags(loss[0]))
        after = PathEngine(traffic, TIGHT_GAP).best_round(left, start, NEVER).flow
        return abs(loss[1] / (after.vehicle_hours - start.flow.vehicle_hours) - 1)

    return side_by_side(error, solved, 2)


def main() -> None:
    [name] = sys.argv[1:] or ["Chicago-Regional"]
    columns = "job", "release", "seconds", "share of 1.1.0's", "peak MB", "delay of the worst 3", "roads solved in full"
    jobs, top = Table(name, *columns), []
    for kind in ("rank", "assess"):
        now = Measured(*printed_by(ROOT, SOLVE, name, kind))
        with source_of(RELEASE_1_1) as released:
            before = Measured(*printed_by(released, SOLVE, name, kind))
        holds = now.seconds <= MOST_TIME_SHARE * before.seconds and now.megabytes <= MOST_MEGABYTES
        holds &= len(now.solved) >= TOP if kind == "rank" else now.delay >= (1 - SAME_DELAY) * before.delay
        for release, one, verdict in (("1.1.0", before, None), ("now", now, holds)):
            times = f"{one.seconds:.0f}", f"{one.seconds / before.seconds:.2f}"
            jobs.row(
                kind, release, *times, f"{one.megabytes:,.0f}", f"{one.delay:,.0f}", len(one.solved), holds=verdict
            )
        top += now.solved[:TOP]
    accuracy, errors = Table(f"The top {TOP} against a gap of {TIGHT_GAP:g}", "median", "largest"), errors_of(top, name)
    accuracy.row(f"{np.median(errors):.2%}", f"{max(errors):.2%}", holds=max(errors) <= MOST_ERROR)
    finish(jobs, accuracy)


if __name__ == "__main__":
    main()
