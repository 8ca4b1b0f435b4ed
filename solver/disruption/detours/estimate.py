"""The delay from a change of lanes, in milliseconds. An estimate chooses what to solve; it proves nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Offsets
from solver.disruption.detours.rerouting import Effort, rerouted
from solver.disruption.detours.sample import DRAWS_A_LINK, PathSample, Trips
from solver.disruption.final_flows import giving_up_hours
from solver.flow.curves import BASE, LANES, NARROWED, STIFFNESS
from solver.flow.engine import Flow
from solver.flow.lanes import TrafficArrays
from solver.flow.paths import costs_at, curves_for
from solver.flow.totals import vehicle_hours_on
from solver.flow.traffic import Traffic
from solver.kernels import kernel

# For the thousands that a search sifts; for every road of a ranking, where small delays must be fair too; and for the
# few that may be solved whole.
ROUGH = Effort(draws=16, sweeps=1, crowded_links=4, crowded_draws=6, joint_sweeps=1)
FAIR = Effort(draws=32, sweeps=1, crowded_links=4, crowded_draws=8, joint_sweeps=2)
FINE = Effort(draws=64, sweeps=1, crowded_links=16, crowded_draws=16, joint_sweeps=3)


@dataclass(frozen=True)
class EstimateParams:
    stiffening: float = 8.0  # the tolls of kinks are held, so the kinks are rounded this much less
    detour_share: float = 0.15  # of the greatest gain in flow; a link that gains less is no detour worth closing
    most_detours: int = 48


PARAMS = EstimateParams()


class Estimate(NamedTuple):
    delay: float
    given_up_delay: float
    unserved_trips: float
    detours: Offsets  # the links that gain most flow
    gains: Floats


class Estimator:
    """Estimates from one undisrupted flow. Several threads may use it at once."""

    def __init__(self, traffic: Traffic, undisrupted: Flow) -> None:
        table, flow = undisrupted.curves.copy(), undisrupted.link_flow
        table[:, STIFFNESS] *= PARAMS.stiffening
        self.traffic, self.undisrupted, self.table, self.cost = traffic, undisrupted, table, costs_at(table, flow)
        self.trips = Trips.of(traffic, self.cost, giving_up_hours(traffic, undisrupted))
        self.sample = PathSample.of(undisrupted)

    def pairs_through(self, links: Sequence[int], count: int, random: np.random.Generator) -> Ints:
        """The pairs of some trips over these links, drawn by flow."""
        flow = self.undisrupted.link_flow[[*links]]
        drawn = random.choice(links, count, p=flow / flow.sum()) if flow.any() else np.zeros(0, int)
        paths = self.sample.draws[drawn, random.integers(DRAWS_A_LINK, size=len(drawn))]
        return np.asarray(self.sample.pair[paths[paths >= 0]])

    def estimate(self, lanes: Floats, effort: Effort = ROUGH, traffic: Traffic | None = None) -> Estimate:
        """The delay on these lanes. With lanes added, give the widened `traffic`; they draw only displaced trips."""
        arrays, base = (traffic or self.traffic).arrays, self.undisrupted.link_flow
        table, changed = changed_curves(arrays, lanes, self.undisrupted, self.table)
        flow, pair, unserved = rerouted(arrays.graph, self.sample, self.trips, base, self.cost, table, changed, effort)
        rise, detours = rise_and_detours(arrays, self.table, table, base, flow, changed, PARAMS.detour_share)
        gains = flow[detours] - base[detours]
        most = np.argsort(-gains, kind="stable")[: PARAMS.most_detours]
        delay = rise + float(unserved @ self.trips.unserved_hours[pair])
        given_up_delay = float(unserved @ self.trips.giving_up_hours[pair])
        return Estimate(delay, given_up_delay, float(unserved.sum()), detours[most], gains[most])


@kernel
def changed_curves(arrays: TrafficArrays, lanes: Floats, start: Flow, before: Floats) -> tuple[Floats, Offsets]:
    """The table on these lanes with the stiffness of `before`, and the links whose curves differ from those."""
    table = curves_for(arrays, lanes, start)
    changed, count = np.empty(len(lanes), np.int64), 0
    for link in range(len(lanes)):
        table[link, STIFFNESS] = before[link, STIFFNESS]
        if table[link, LANES] != before[link, LANES] or table[link, NARROWED] != before[link, NARROWED]:
            changed[count], count = link, count + 1
    return table, changed[:count]


@kernel
def rise_and_detours(
    arrays: TrafficArrays, before: Floats, after: Floats, base: Floats, flow: Floats, changed: Offsets, share: float
) -> tuple[float, Offsets]:
    """The rise in vehicle-hours on the road, and the links that gain more than this share of the greatest gain."""
    rise, greatest, touched = 0.0, 0.0, flow != base
    for link in changed:
        touched[link] = True
    for link in range(len(flow)):
        if touched[link] and (after[link, BASE] < np.inf or base[link] > 0):
            extra, user = arrays.extra_hours[link], arrays.user_equilibrium
            was = vehicle_hours_on(before, link, base[link], extra, user)
            if after[link, BASE] == np.inf:  # what the sample leaves on a closed link is its error, and costs as before
                rise += (flow[link] - base[link]) * was / base[link]
            else:
                rise += vehicle_hours_on(after, link, flow[link], extra, user) - was
                rise += min(flow[link], 0.0) * (after[link, BASE] - extra)
            greatest = max(greatest, flow[link] - base[link])
    detours, count = np.empty(len(flow), np.int64), 0
    for link in range(len(flow)):
        if flow[link] - base[link] > share * greatest:
            detours[count], count = link, count + 1
    return rise, detours[:count]
