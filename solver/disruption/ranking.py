"""Ranking: the delay from each loss alone, beside the worst case of losses together."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.arrays import Floats
from solver.disruption.assessment import Report, Settings, WarmStart
from solver.disruption.evaluation import worst_first
from solver.disruption.exact_losses import Loss
from solver.disruption.final_flows import FinalFlows, Outcome, leaving_time_for_final_flows
from solver.disruption.interdiction import Disruption, Interdiction
from solver.disruption.single_losses import PARAMS as SINGLE_LOSS_PARAMS
from solver.disruption.single_losses import Listing, single_losses
from solver.disruption.strong_search import strong_search
from solver.disruption.study.rules_of_thumb import units_of
from solver.disruption.undisrupted import first_flows
from solver.disruption.worst_case import WorstCase, assign, conclude, explained
from solver.flow.engine import Flow
from solver.stopping import Reason, Stop


@dataclass(frozen=True)
class RankingParams:
    first_flows_time_share: float = 0.4
    losses_time_share: float = 0.8
    together_time_share: float = 0.3
    least_search_seconds: float = 3.0  # the search beside the ranking gets this long, or as long as the ranking took
    worst_case_time_share: float = 0.8  # of the time for the final flows; the top of the ranking gets the rest


PARAMS = RankingParams()


@dataclass(frozen=True)
class Ranking:
    losses: list[Loss]  # in the listing's order
    undisrupted: Sequence[Flow]  # of each demand; none where there are no trips
    left_out: int  # for want of time
    together: Outcome | None  # the top of the ranking, up to the limit; None where there are no trips
    worst_case: WorstCase

    @property
    def unconfirmed(self) -> int:
        """How many of those that should have had whole solves are only estimated, for want of time."""
        return sum(loss.estimated for loss in self.losses[: SINGLE_LOSS_PARAMS.least_solved])


def rank(
    interdiction: Interdiction,
    singles: Interdiction,
    may_estimate: bool,
    listing: Listing,
    known: Sequence[Disruption],
    settings: Settings,
    stop: Stop,
    report: Report,
) -> Ranking:
    """`singles` is the same network, with a unit for each loss that is to be ranked."""
    if not any(len(traffic.pairs.volume) for traffic in interdiction.demands):
        harmless = [Loss(unit, 0, 0.0, 0.0, 0.0) for unit in np.flatnonzero(singles.weight).tolist()]
        return Ranking(harmless, [], 0, None, assign(interdiction, settings, stop))
    began, searching = time.monotonic(), leaving_time_for_final_flows(interdiction, settings, stop)
    undisrupted = first_flows(interdiction, settings, stop, PARAMS.first_flows_time_share)
    ranking = stop.within(PARAMS.losses_time_share)
    losses = single_losses(singles, undisrupted, may_estimate, settings, ranking, listing)
    left_out = int(np.count_nonzero(singles.weight)) - len(losses)

    top = _top(interdiction, singles, losses)
    together = worst_first(
        settings.evaluate(interdiction, top, demand, flow, searching.within(PARAMS.together_time_share))
        for demand, flow in enumerate(undisrupted)
    )[0]
    brief, now = searching, time.monotonic()
    if stop.max_iterations is None:
        brief = replace(brief, deadline=min(brief.deadline, now + max(PARAMS.least_search_seconds, now - began)))
    start = WarmStart(undisrupted, [(top, together.demand), *known] if losses else known)
    assessment = strong_search(interdiction, start, settings, brief, report, brief=True)

    cut_short = None if assessment.reason in ("proved", "converged") else searching.interrupted()
    reason: Reason = "cancelled" if stop.cancelled() else cut_short or ("time_limit" if left_out else "converged")
    assessment = replace(assessment, found=worst_first([together, *assessment.found]), reason=reason)
    final, closing = FinalFlows(interdiction, undisrupted, settings), stop.with_grace()
    concluding = closing.within(PARAMS.worst_case_time_share)
    worst_case = explained(conclude(assessment, final, concluding), final, concluding)
    outcome = final.settled(together, closing)
    flow_gap = max(final.widest_gap, worst_case.flow_gap, *(loss.gap for loss in losses if not loss.estimated), 0.0)
    return Ranking(losses, undisrupted, left_out, outcome, replace(worst_case, flow_gap=flow_gap))


def _top(interdiction: Interdiction, singles: Interdiction, losses: Sequence[Loss]) -> Floats:
    """The disruption that spends the limit down the ranking."""
    order = np.array([loss.unit for loss in losses], np.int64)
    if singles.threat is not interdiction.threat:
        order = units_of(interdiction, singles.threat.members[order].indices)
    return interdiction.threat.spend(order)
