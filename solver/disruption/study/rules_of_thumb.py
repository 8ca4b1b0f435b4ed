"""The planner's rules of thumb: lose the links that look worst when nothing is disrupted."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats, Offsets
from solver.disruption.assessment import Assessment, Report, Settings, WarmStart, unreported
from solver.disruption.evaluation import Evaluation, worst_first
from solver.disruption.interdiction import Interdiction
from solver.flow.engine import Flow
from solver.flow.traffic import CLOSED_BELOW, Traffic
from solver.stopping import Stop

_SCORE_DECIMALS = 9  # scores that differ by less are a tie
_UNDISRUPTED_TIME_SHARE = 0.5


def volume_capacity(traffic: Traffic, flow: Flow) -> Floats:
    return flow.link_flow / (np.maximum(flow.lanes, CLOSED_BELOW) * traffic.network.lane_capacity)


def congestion_index(traffic: Traffic, flow: Flow) -> Floats:
    free = traffic.network.hours
    return np.divide(traffic.link_hours(flow.link_flow, flow.lanes), free, out=np.ones_like(free), where=free > 0)


def units_of(interdiction: Interdiction, links: Offsets) -> Offsets:
    """The units that can harm these links, each once, in the order of the links."""
    units = interdiction.threat.members.T.tocsr()[links[interdiction.loss[links] > 0]].indices
    return np.asarray(units[np.sort(np.unique(units, return_index=True)[1])], dtype=np.int64)


def ranked_units(interdiction: Interdiction, score: Floats, flow: Flow) -> Offsets:
    """The units that can be harmed, by their highest-scoring link; ties go to the greater flow."""
    return units_of(interdiction, np.lexsort((-flow.link_flow, -score.round(_SCORE_DECIMALS))))


@dataclass(frozen=True)
class ByScore:
    """The method that spends the limit on the links with the highest score."""

    score: Callable[[Traffic, Flow], Floats]

    def __call__(
        self, interdiction: Interdiction, start: WarmStart, settings: Settings, stop: Stop, report: Report = unreported
    ) -> Assessment:
        found: list[Evaluation] = []
        threat, demands = interdiction.threat, interdiction.demands
        for demand, traffic in enumerate(demands):
            whole = settings.evaluate(interdiction, threat.nothing, demand, None, stop.within(_UNDISRUPTED_TIME_SHARE))
            steps = threat.spend(ranked_units(interdiction, self.score(traffic, whole.flow), whole.flow))
            trial = settings.evaluate(interdiction, steps, demand, whole.flow, stop.within(1 / (len(demands) - demand)))
            found = worst_first([*found, trial])
            report(trial, found[0], None)
        return Assessment(found, None, stop.interrupted() or "converged")
