"""Real networks under the regional preset: the worst closures, and the ranking of every road."""

import os
import sys
import time

import numpy as np

from benchmarks.cases import job, on_time, run
from benchmarks.closures import most_people_cut_off, worst_closures
from benchmarks.table import Table, finish
from services.questions.ranking.losses import RankedUnits
from services.solving import warm_up
from services.solving.translation import Translation
from solver.disruption.assessment import Settings
from solver.disruption.single_losses import SingleLosses
from solver.disruption.undisrupted import first_flows
from solver.stopping import NEVER

# The delay that a one-core prototype of this search found on Tucson at 30 lanes.
TUCSON_LANES = 2274


def closures() -> Table:
    return worst_closures(["Tucson", "Roanoke", "Lima"], may_cut_off=True)


def connected() -> Table:
    return worst_closures(["Tucson", "Lima"], may_cut_off=False)


def austin() -> Table:
    return worst_closures(["Austin"], may_cut_off=True, seconds=300)


def lanes() -> Table:
    table = Table("The study preset on Tucson, 30 lanes, 120 s", "delay", "prototype", "seconds")
    result = run(job("Tucson", "assess", disruption_limit=30, time_limit=120))
    delay = result.vehicle_hours - result.undisrupted_vehicle_hours
    holds = delay >= TUCSON_LANES and on_time(result, 120)
    table.row(f"{delay:,.0f}", f"{TUCSON_LANES:,}", f"{result.seconds:.0f}", holds=holds)
    return table


def ranking() -> Table:
    """Against one warm whole solve for each road, on the same threads, which also gives the true ranking."""
    table, asked = Table("Ranking Tucson", "measure", "figure", "target"), job("Tucson", "rank", preset="regional")
    whole_job, source, settings = run(asked), Translation(asked), Settings(threads=2)
    singles = RankedUnits(source).singles
    undisrupted, seconds, lists = first_flows(singles, settings, NEVER), [], []
    for may_estimate in (True, False):
        began = time.perf_counter()
        lists.append(SingleLosses(singles, undisrupted, may_estimate, settings).worst_first(NEVER))
        seconds.append(time.perf_counter() - began)
    ours, true = lists
    missed = len({loss.unit for loss in true[:10]} - {loss.unit for loss in ours[:20]})
    estimates = {loss.unit: loss.delay for loss in ours if loss.estimated}
    errors = [abs(estimates[loss.unit] / loss.delay - 1) for loss in true[:500] if loss.unit in estimates]
    table.row(f"whole solves of {len(true):,} roads", f"{seconds[1]:.0f} s", "")
    table.row("the ranking", f"{seconds[0]:.1f} s, {seconds[1] / seconds[0]:.0f} times as fast", "")
    table.row("the job, with its worst 3 closures", f"{whole_job.seconds:.0f} s", "")
    table.row("of the true top 10, missing from the top 20", missed, 0, holds=not missed)
    table.row(
        "error of estimates in the true top 500",
        "median {:.0%}, 90th centile {:.0%}".format(*np.quantile(errors, [0.5, 0.9])),
        "",
    )
    return table


def main() -> None:
    os.environ["ROADHOLD_CACHE_BYTES"] = "0"
    parts = {part.__name__: part for part in (closures, connected, most_people_cut_off, austin, lanes, ranking)}
    warm_up()
    finish(*(parts[name]() for name in sys.argv[1:] or parts))


if __name__ == "__main__":
    main()
