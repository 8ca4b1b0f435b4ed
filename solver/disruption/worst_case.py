"""The final answer to an interdiction problem. Nothing after it searches again, or changes a figure."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver.disruption import evaluation
from solver.disruption.assessment import Assessment, Method, Report, Settings, WarmStart, unless_refuted
from solver.disruption.evaluation import Evaluation, accuracy_for, distinct, each_solved, evaluate, is_solved
from solver.disruption.final_flows import FinalFlows, Outcome, leaving_time_for_final_flows
from solver.disruption.interdiction import Disruption, Interdiction
from solver.disruption.strong_search import strong_search
from solver.disruption.study.rules_of_thumb import ByScore, congestion_index, volume_capacity
from solver.disruption.study.swap import swap
from solver.disruption.undisrupted import first_flows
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
    others: Sequence[Outcome] = ()  # the next worst that are not like it
    contributions: Mapping[int, float] = field(default_factory=dict)  # by unit: the fall if it alone is spared


def assign(interdiction: Interdiction, settings: Settings, stop: Stop) -> WorstCase:
    """The traffic with no disruption; of several demands, under the one that takes longest."""
    count, nothing = len(interdiction.demands), interdiction.threat.nothing
    final = FinalFlows(interdiction, first_flows(interdiction, settings, stop), settings)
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
    return explained(conclude(assessment, final, closing), settings, closing)


def conclude(assessment: Assessment, final: FinalFlows, stop: Stop) -> WorstCase:
    """The worst case with its final flows, the bound that they leave standing, and what else is nearly as bad."""
    worst = final.settled(assessment.worst, stop.within(PARAMS.worst_time_share), stop.within(PARAMS.rough_time_share))
    rivals = _closely(final, distinct(assessment.found, 1 + PARAMS.others_listed)[1:], stop)
    found = [worst.disrupted, *rivals]
    # A search that was cut short ranks by rough figures, so close ones may show that another is the worst.
    if worse := [one for one in rivals if _least_hours(final, one) > worst.vehicle_hours * (1 + TOLERANCE)]:
        worst = final.settled(evaluation.worst_first(worse)[0], stop.within(PARAMS.worst_time_share))
    close = [one for one in found if one.flow.gap <= evaluation.PARAMS.rough_gap and one.steps.any()]
    others = distinct([worst.disrupted, *evaluation.worst_first(close)], 1 + PARAMS.others_listed)[1:]

    claimed = assessment.raw_upper_bound
    if (upper_bound := unless_refuted(claimed, worst.disrupted.flow.lower_bound)) != claimed:
        logging.getLogger(__name__).error("Upper bound %r is below a disruption's %r", claimed, worst.vehicle_hours)
    return WorstCase(
        final.interdiction,
        worst,
        final.engines[worst.disrupted.key],
        final.widest_gap,
        "converged" if upper_bound != claimed and assessment.reason == "proved" else assessment.reason,
        assessment.settled,
        # A flow's total lies above its optimum by up to its gap, and so may lie that little above a true bound.
        upper_bound and max(upper_bound, worst.vehicle_hours),
        upper_bound != claimed,
        [final.outcome(one, stop) for one in others],
    )


def explained(worst_case: WorstCase, settings: Settings, stop: Stop) -> WorstCase:
    """The worst case with each unit's contribution, for as many as there is time for."""
    interdiction, outcome, worst = worst_case.interdiction, worst_case.outcome, worst_case.outcome.disrupted
    traffic, units = interdiction.demands[worst.demand], np.flatnonzero(worst.steps).tolist()
    with stop.halt_flag() as halt:

        def fall_without(unit: int, threads: int) -> float | None:
            steps = worst.steps.copy()
            steps[unit] = 0
            if not steps.any() or halt[0]:
                return None if steps.any() else outcome.delay
            flow = evaluate(interdiction, steps, worst.demand, worst.flow, halt, threads=threads).flow
            return None if halt[0] else outcome.vehicle_hours - flow.vehicle_hours

        falls = each_solved(fall_without, units, traffic, settings.threads)
    least = 0.0 if traffic.is_convex else -np.inf
    parts = {unit: max(fall, least) for unit, fall in zip(units, falls, strict=True) if fall is not None}
    return replace(worst_case, contributions=parts)


def _closely(final: FinalFlows, found: Sequence[Evaluation], stop: Stop) -> list[Evaluation]:
    """Close figures for disruptions that a search may have judged only roughly, while there is time."""
    interdiction, settings, closer = final.interdiction, final.settings, []
    with stop.within(PARAMS.others_time_share).halt_flag() as halt:
        for one in found:
            traffic, steps = interdiction.demands[one.demand], np.minimum(one.steps, interdiction.weight)
            accuracy = accuracy_for(traffic)
            accuracy = accuracy._replace(gap=max(accuracy.gap, settings.flow_gap or 0.0))
            if is_solved(traffic, interdiction.lanes_after(steps), one.flow, accuracy.gap):
                closer.append(replace(one, steps=steps))
            elif traffic.is_instant or not halt[0]:
                closer.append(evaluate(interdiction, steps, one.demand, one.flow, halt, accuracy, settings.threads))
    return closer


def _least_hours(final: FinalFlows, found: Evaluation) -> float:
    """What a flow shows that its disruption costs at least."""
    if final.interdiction.is_convex:
        return found.flow.lower_bound
    return found.flow.vehicle_hours if found.flow.gap <= evaluation.PARAMS.rough_gap else 0.0
