"""The whole solve of one closure, over a sample of roads, against release 1.1.0 in the same run."""

import json
import sys

import numpy as np

from benchmarks.cases import job
from benchmarks.releases import RELEASE_1_1, ROOT, printed_by, source_of
from benchmarks.table import Table, finish
from services.questions.ranking.losses import RankedUnits
from services.solving.translation import Translation

ROADS = 50
LEAST_RATIO = 3
TIGHT_GAP = 1e-8

# Each road is given by a link on it. The time is the best of several, on one thread, with all that the solves share.
SOLVE = """
import json, sys, time
import numpy as np
from benchmarks.cases import job
from services.solving.translation import Translation
from solver.disruption.assessment import Settings
from solver.disruption.undisrupted import first_flows
from solver.stopping import NEVER
{version}
name, links, gap, repeats = json.loads(sys.argv[1])
source, settings = Translation(job(name, "rank", preset="regional")), Settings(flow_gap=gap)
singles, network = RankedUnits(source).singles, source.network
merged = network.merging.link_of[[network.link_ids.index(link) for link in links]]
units = singles.threat.members[:, merged].toarray().argmax(axis=0).tolist()
undisrupted, seconds = first_flows(singles, settings, NEVER), []
for _ in range(repeats):
    began = time.perf_counter()
    losses = solve(singles, undisrupted, units, settings)
    seconds.append(time.perf_counter() - began)
print(json.dumps([min(seconds), [loss.delay for loss in losses]]))
"""
NOW = """
from services.questions.ranking.losses import RankedUnits
from solver.disruption.exact_losses import ExactLosses
def solve(singles, undisrupted, units, settings):
    return ExactLosses(singles, undisrupted, settings).of(units, NEVER)
"""
RELEASED = """
from services.solving.ranked_losses import RankedUnits
from solver.disruption.single_losses import _solved
def solve(singles, undisrupted, units, settings):
    return _solved(singles, undisrupted, units, settings, NEVER)
"""


def sampled_links(name: str) -> list[str]:
    """A link of each of some roads that are drawn at random."""
    source = Translation(job(name, "rank", preset="regional"))
    singles, network = RankedUnits(source).singles, source.network
    units = np.random.default_rng(0).choice(np.flatnonzero(singles.weight), ROADS, replace=False)
    return [network.link_ids[network.merging.drawn(singles.threat.links_of(unit))[0]] for unit in units]


def main() -> None:
    columns = "network", "1.1.0, ms", "now, ms", "times as fast", "1.1.0, mean error", "now, mean error", "mean delay"
    table = Table(f"One closure solved whole, over {ROADS} roads", *columns)
    with source_of(RELEASE_1_1) as released:
        for name in sys.argv[1:] or ("Tucson", "Austin"):
            links = sampled_links(name)
            usual, tight = json.dumps([name, links, None, 3]), json.dumps([name, links, TIGHT_GAP, 1])
            seconds_before, delays_before = printed_by(released, SOLVE.format(version=RELEASED), usual)
            seconds, delays = printed_by(ROOT, SOLVE.format(version=NOW), usual)
            true = np.array(printed_by(ROOT, SOLVE.format(version=NOW), tight)[1])
            times = (f"{1000 * one / ROADS:.0f}" for one in (seconds_before, seconds))
            errors = (f"{np.abs(one - true).mean():.2f}" for one in (delays_before, delays))
            ratio = seconds_before / seconds
            table.row(name, *times, f"{ratio:.1f}", *errors, f"{true.mean():.0f}", holds=ratio >= LEAST_RATIO)
    finish(table)


if __name__ == "__main__":
    main()
