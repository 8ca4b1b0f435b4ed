"""The final answer to an interdiction problem. Nothing after it searches again, or changes a figure."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver.disruption import evaluation
from solver.disruption.assessment import Assessment, Method, Report, Settings, WarmStart, unless_refuted
from solver.disruption.evaluation import Evaluation, distinct, each_solved, is_huge
from solver.disruption.final_flows import FinalFlows, Outcome, leaving_time_for_final_flows, widened_by
from solver.disruption.interdiction import Disruption, Interdiction
from solver.disruption.strong_search import strong_search
from solver.disruption.study.rules_of_thumb import ByScore, congestion_index, volume_capacity
from solver.disruption.study.swap import swap
from solver.disruption.undisrupted import first_flows
from solver.flow.engine import Flow
from solver.stopping import TOLERANCE, Reason, Stop

METHODS: dict[str, Method] = {
    "search": strong_search,
    "swap": swap,
    "volume-capacity": ByScore(volume_capacity),
    "congestion-index": ByScore(congestion_index),
}


@dataclass(frozen=True)
class WorstCaseParams:
    first_flows_time_share: float = 0.6  # what is left must serve at least one disrupted solve
    worst_time_share: float = 0.5  # of the time for the final flows
    rough_time_share: float = 0.85  # for as long as its flow is far from settled
    others_time_share: float = 0.3
    others_listed: int = 5


PARAMS = WorstCaseParams()


@dataclass(frozen=True)
class WorstCase:
    """The worst disruption found, with its final flows and all that a result says about it."""

    interdiction: Interdiction
    outcome: Outcome
    engine: str
    flow_gap: float  # the widest of any final flow
    reason: Reason
    settled: bool = True  # false if the search was stopped while it was still finding worse
    upper_bound: float | None = None  # proved: no disruption within the limit costs more
    bound_withheld: bool = False
    unsolved_hours: float | None = None  # a disruption whose flow would not converge may cost more, up to this
    others: Sequence[Outcome] = ()  # the next worst that are not like it
    contributions: Mapping[int, float] = field(default_factory=dict)  # by unit: the fall if it alone is spared


def assign(interdiction: Interdiction, settings: Settings, stop: Stop, similar: Sequence[Flow] = ()) -> WorstCase:
    """The traffic with no disruption; of several demands, under the one that takes longest.

    It goes on from each demand's `similar` flow, where those are given.
    """
    count, nothing = len(interdiction.demands), interdiction.threat.nothing
    final = FinalFlows(interdiction, similar or first_flows(interdiction, settings, stop), settings)
    flows = [final.undisrupted(demand, stop.within(1 / (count - demand))) for demand in range(count)]
    longest = max((Evaluation(nothing, *one) for one in enumerate(flows)), key=lambda one: one.flow.vehicle_hours)
    unfinished = final.widest_gap > (settings.flow_gap or interdiction.demands[0].model.default_gap)
    reason = (stop.interrupted() if unfinished else None) or "converged"
    return WorstCase(interdiction, final.outcome(longest, stop), final.engines[longest.key], final.widest_gap, reason)


def assess(
    interdiction: Interdiction, method: str, known: Sequence[Disruption], settings: Settings, stop: Stop, report: Report
) -> WorstCase:
    """The worst case by one of the `METHODS`."""
    undisrupted = first_flows(interdiction, settings, stop, PARAMS.first_flows_time_share)
    searching = leaving_time_for_final_flows(interdiction, settings, stop)
    assessment = METHODS[method](interdiction, WarmStart(undisrupted, known), settings, searching, report)
    final, closing = FinalFlows(interdiction, undisrupted, settings), stop.with_grace()
    if METHODS[method] is not strong_search:  # the rest of what the study's methods meet is only their way there
        assessment = replace(assessment, found=assessment.found[:1])
    worst_case = conclude(assessment, final, closing)
    del assessment  # on a region, its search and its flows take half a gigabyte
    return explained(worst_case, final, closing)


def conclude(assessment: Assessment, final: FinalFlows, stop: Stop) -> WorstCase:
    """The worst case with its final flows, the bound that they leave standing, and what else is nearly as bad."""
    worst = final.settled(assessment.worst, stop.within(PARAMS.worst_time_share), stop.within(PARAMS.rough_time_share))
    rivals = _closely(final, distinct(assessment.found, 1 + PARAMS.others_listed)[1:], worst.vehicle_hours, stop)
    found = [worst.disrupted, *rivals]
    # A search that was cut short ranks by rough figures, so close ones may show that another is the worst.
    if worse := [one for one in rivals if _least_hours(final, one) > worst.vehicle_hours * (1 + TOLERANCE)]:
        worst = final.settled(evaluation.worst_first(worse)[0], stop.within(PARAMS.worst_time_share))
    close = [one for one in found if one.flow.gap <= evaluation.PARAMS.rough_gap and one.steps.any()]
    others = distinct([worst.disrupted, *evaluation.worst_first(close)], 1 + PARAMS.others_listed)[1:]

    claimed = assessment.raw_upper_bound
    if (upper_bound := unless_refuted(claimed, worst.disrupted.flow.lower_bound)) != claimed:
        logging.getLogger(__name__).error("Upper bound %r is below a disruption's %r", claimed, worst.vehicle_hours)
    unsolved_hours = min(assessment.unsolved_hours, upper_bound or np.inf)
    return WorstCase(
        final.interdiction,
        worst,
        final.engines[worst.disrupted.key],
        widened_by(final.widest_gap, (one.flow for one in others)),
        "converged" if upper_bound != claimed and assessment.reason == "proved" else assessment.reason,
        assessment.settled,
        # A flow's total lies above its optimum by up to its gap, and so may lie that little above a true bound.
        upper_bound and max(upper_bound, worst.vehicle_hours),
        upper_bound != claimed,
        unsolved_hours if unsolved_hours > worst.vehicle_hours * (1 + evaluation.PARAMS.rough_gap) else None,
        [final.outcome(one, stop) for one in others],
    )


def explained(worst_case: WorstCase, final: FinalFlows, stop: Stop) -> WorstCase:
    """The worst case with each unit's contribution, for as many as there is time for."""
    outcome, worst = worst_case.outcome, worst_case.outcome.disrupted
    traffic, units = final.interdiction.demands[worst.demand], np.flatnonzero(worst.steps).tolist()
    start = final.start_near(worst)
    with stop.halt_flag() as halt:

        def flow_without(unit: int, threads: int) -> Flow | None:
            steps = worst.steps.copy()
            steps[unit] = 0
            if not steps.any() or halt[0]:
                return None if steps.any() else outcome.undisrupted
            found = final.closely(replace(worst, steps=steps), halt, threads, routes_above=np.inf, start=start)
            return found.flow if found and not halt[0] else None

        if is_huge(traffic):  # even from one start, two such solves at once take more memory than the search did
            answers = [flow_without(unit, final.settings.threads) for unit in units]
        else:
            answers = each_solved(flow_without, units, traffic, final.settings.threads)
    flows = {unit: flow for unit, flow in zip(units, answers, strict=True) if flow}
    least = 0.0 if traffic.is_convex else -np.inf
    parts = {unit: max(outcome.vehicle_hours - flow.vehicle_hours, least) for unit, flow in flows.items()}
    return replace(worst_case, contributions=parts, flow_gap=widened_by(worst_case.flow_gap, flows.values()))


def _closely(final: FinalFlows, found: Sequence[Evaluation], worst_hours: float, stop: Stop) -> list[Evaluation]:
    """Close figures for disruptions that a search may have judged only roughly, while there is time."""
    with stop.within(PARAMS.others_time_share).halt_flag() as halt:
        return [*filter(None, (final.closely(one, halt, final.settings.threads, worst_hours) for one in found))]


def _least_hours(final: FinalFlows, found: Evaluation) -> float:
    """What a flow shows that its disruption costs at least."""
    return found.flow.lower_bound if final.interdiction.is_convex else found.flow.vehicle_hours
