"""The planner's rules of thumb: cut the links that look worst when nothing is disrupted."""

from collections.abc import Callable

import numpy as np

from solver.arrays import Floats, Offsets
from solver.disruption.target import Assessment, Damage, Report, Target, Tools, unreported, worst_first
from solver.flow.engine import Flow
from solver.flow.traffic import CLOSED_BELOW, Traffic
from solver.stopping import Stop


def volume_capacity(traffic: Traffic, flow: Flow) -> Floats:
    return flow.link_flow / (np.maximum(flow.lanes, CLOSED_BELOW) * traffic.network.lane_capacity)


def congestion_index(traffic: Traffic, flow: Flow) -> Floats:
    free = traffic.network.hours
    return np.divide(traffic.link_hours(flow.link_flow, flow.lanes), free, out=np.ones_like(free), where=free > 0)


def ranked_units(target: Target, score: Floats, flow: Flow) -> Offsets:
    """The units that can be harmed, by their highest-scoring link; ties go to the greater flow."""
    links = np.lexsort((-flow.link_flow, -score.round(9)))
    units = target.threat.unit[links[target.loss[links] > 0]]
    return units[np.sort(np.unique(units, return_index=True)[1])].astype(np.int64)


def _by_ranking(
    score: Callable[[Traffic, Flow], Floats], target: Target, tools: Tools, stop: Stop, report: Report
) -> Assessment:
    found: list[Damage] = []
    for demand, traffic in enumerate(target.demands):
        whole = tools.damage(target, target.threat.nothing, demand, None, stop.within(0.5)).flow
        steps = target.threat.spend(ranked_units(target, score(traffic, whole), whole))
        trial = tools.damage(target, steps, demand, whole, stop.within(1 / (len(target.demands) - demand)))
        found = worst_first([*found, trial])
        report(trial, found[0], None)
    return Assessment(found, None, stop.interrupted() or "converged")


def by_volume_capacity(target: Target, tools: Tools, stop: Stop, report: Report = unreported) -> Assessment:
    return _by_ranking(volume_capacity, target, tools, stop, report)


def by_congestion_index(target: Target, tools: Tools, stop: Stop, report: Report = unreported) -> Assessment:
    return _by_ranking(congestion_index, target, tools, stop, report)
