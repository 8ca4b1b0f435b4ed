"""The study's search: start from minimum cuts, then swap a few lanes at a time while that does more harm."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from solver.arrays import Floats, Offsets
from solver.disruption.rankings import ranked_units
from solver.disruption.target import Assessment, Damage, Report, Target, Tools, unreported, worst_first
from solver.disruption.threat import whole_steps
from solver.flow.traffic import Traffic
from solver.stopping import TOLERANCE, Reason, Stop

_MOST_PAIRS_CUT = 300


@dataclass(frozen=True)
class Swap:
    lanes: float = 5.0

    def __call__(self, target: Target, tools: Tools, stop: Stop, report: Report = unreported) -> Assessment:
        tools = tools.cold()  # tolls are not unique, so only a cold start makes the same moves every time
        found: list[Damage] = []
        reason: Reason | None = None
        for demand, traffic in enumerate(target.demands):
            present = trial = tools.damage(target, minimum_cuts(target, traffic, stop), demand, None, stop)
            for iteration in range(1, 2**62):
                found = worst_first([*found, trial])[:10]
                report(trial, found[0], None)
                if iteration > 1 and trial is not present:
                    break
                if ended := stop.reason(iteration):
                    reason = ended
                    break
                moves = (
                    self._swapped(target, present, score) for score in (present.flow.link_flow, present.flow.lane_price)
                )
                trial = worst_first([tools.damage(target, steps, demand, present.flow, stop) for steps in moves])[0]
                if trial.vehicle_hours > present.vehicle_hours * (1 + TOLERANCE):
                    present = trial
        return Assessment(found, None, reason or stop.interrupted() or "converged")

    def _swapped(self, target: Target, present: Damage, score: Floats) -> Offsets:
        """Take lanes from the highest-scoring links, and give as many back to the lowest-scoring disrupted ones."""
        threat, steps, order = target.threat, present.steps, ranked_units(target, score, present.flow)
        amount = min(max(1, int(whole_steps(self.lanes, threat.step))), threat.limit)
        taken = threat.spend(order, threat.weight - steps, amount)
        excess = int(steps.sum() + taken.sum()) - threat.limit
        return steps + taken - threat.spend(order[::-1], steps, excess)


def minimum_cuts(target: Target, traffic: Traffic, stop: Stop) -> Offsets:
    """Cut the largest pair apart, then the next, until the limit is spent."""
    order: dict[int, None] = {}
    for pair in np.argsort(-traffic.pairs.volume, kind="stable")[:_MOST_PAIRS_CUT]:
        if target.weight[list(order)].sum() >= target.threat.limit or stop.interrupted():
            break
        links = _minimum_cut(target, traffic, int(traffic.origin[pair]), int(traffic.pairs.destination[pair]))
        order.update(dict.fromkeys(target.threat.unit[links].tolist()))
    return target.threat.spend(np.array(list(order), dtype=np.int64))


def _minimum_cut(target: Target, traffic: Traffic, origin: int, destination: int) -> Offsets:
    network, nodes = traffic.network, len(traffic.network.through)
    usable = (target.lanes > 0) & (network.through[network.tail] | (network.tail == origin))
    capacity = target.lanes * network.lane_capacity
    # The maximum flow works in 32-bit integers. A link that cannot be disrupted outweighs any cut of the others.
    capacity = np.where(target.loss > 0, np.ceil(1000 * capacity / capacity[target.loss > 0].max(initial=1.0)), 10**7)
    graph = csr_array((capacity[usable].astype(np.int32), (network.tail[usable], network.head[usable])), (nodes, nodes))
    residual = graph - maximum_flow(graph, origin, destination).flow
    near = np.zeros(nodes, bool)
    near[breadth_first_order(residual > 0, origin, return_predecessors=False)] = True
    return np.flatnonzero(usable & near[network.tail] & ~near[network.head] & (target.loss > 0))
