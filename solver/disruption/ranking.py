"""Ranking: the delay from each loss alone, beside the worst case of losses together."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.arrays import Floats
from solver.disruption.assessment import Assessment, Report, Settings, WarmStart
from solver.disruption.evaluation import Evaluation, accuracy_of_delay, evaluate, nearest_to, worst_first
from solver.disruption.exact_losses import Loss
from solver.disruption.final_flows import FinalFlows, Outcome, leaving_time_for_final_flows, widened_by
from solver.disruption.interdiction import Disruption, Interdiction
from solver.disruption.sharing import ALONE, Sharing, Tally
from solver.disruption.single_losses import PARAMS as SINGLE_LOSS_PARAMS
from solver.disruption.single_losses import Listing, SingleLosses
from solver.disruption.strong_search import strong_search
from solver.disruption.study.rules_of_thumb import units_of
from solver.disruption.undisrupted import first_flows
from solver.disruption.worst_case import WorstCase, assign, conclude, explained
from solver.flow.engine import Flow
from solver.stopping import TOLERANCE, Reason, Stop


@dataclass(frozen=True)
class RankingParams:
    first_flows_time_share: float = 0.4
    losses_time_share: float = 0.8
    together_time_share: float = 0.3
    least_search_seconds: float = 3.0  # the search beside the ranking gets this long, or as long as the ranking took
    worst_case_time_share: float = 0.8  # of the time for the final flows; the top of the ranking gets the rest
    large_search_rounds: int = 8  # counted, so that the answer repeats; the first half also estimates each unit alone
    # Of the time left, for a large network's search and its final flows. If they come first, they leave enough for
    # the losses, in case the others go.
    search_first_time_share: float = 0.6
    search_last_time_share: float = 0.85


PARAMS = RankingParams()


@dataclass(frozen=True)
class RankingProblem:
    interdiction: Interdiction
    singles: Interdiction  # the same network, with a unit for each loss that is to be ranked
    may_estimate: bool
    listing: Listing
    is_large: bool = False  # its search then owes nothing to its whole solves, so that the two can run side by side

    @property
    def has_trips(self) -> bool:
        return any(len(traffic.pairs.volume) for traffic in self.interdiction.demands)

    def single_losses(self, undisrupted: Sequence[Flow], settings: Settings, sharing: Sharing) -> SingleLosses:
        return SingleLosses(self.singles, undisrupted, self.may_estimate, settings, self.listing, sharing)


@dataclass(frozen=True)
class Ranking:
    losses: list[Loss]  # in the listing's order
    undisrupted: Sequence[Flow]  # of each demand; none where there are no trips
    left_out: int  # for want of time
    is_hurried: bool  # some estimate or solve was skipped, so more time could give another order
    together: Outcome | None  # the top of the ranking, up to the limit; None where there are no trips
    worst_case: WorstCase

    @property
    def unconfirmed(self) -> int:
        """Of the top, which should have had whole solves, those that are only estimated for want of time."""
        return sum(loss.estimated for loss in self.losses[: SINGLE_LOSS_PARAMS.least_solved])


def rank(
    problem: RankingProblem,
    known: Sequence[Disruption],
    settings: Settings,
    stop: Stop,
    report: Report,
    sharing: Sharing = ALONE,
) -> Ranking:
    """Unless the clock cuts it short, the answer is the same whoever shares the losses."""
    if not problem.has_trips:
        harmless = [Loss(unit, 0, 0.0, 0.0, 0.0) for unit in np.flatnonzero(problem.singles.weight).tolist()]
        return Ranking(harmless, [], 0, False, None, assign(problem.interdiction, settings, stop))
    if problem.is_large:
        return _rank_beside_search(problem, known, settings, stop, report, Tally(sharing))
    return _rank_then_search(problem, known, settings, stop, report)


def help_rank(problem: RankingProblem, settings: Settings, stop: Stop, sharing: Sharing) -> None:
    """Take a share of the losses of a large ranking that someone else is to finish."""
    if problem.has_trips:
        undisrupted = first_flows(problem.interdiction, settings, stop, PARAMS.first_flows_time_share)
        problem.single_losses(undisrupted, settings, sharing).worst_first(stop.within(PARAMS.losses_time_share))
    sharing.finish()


def _rank_then_search(
    problem: RankingProblem, known: Sequence[Disruption], settings: Settings, stop: Stop, report: Report
) -> Ranking:
    """The search starts from the top of the ranking, which lets it be very brief."""
    interdiction = problem.interdiction
    began, searching = time.monotonic(), leaving_time_for_final_flows(interdiction, settings, stop)
    undisrupted = first_flows(interdiction, settings, stop, PARAMS.first_flows_time_share)
    alone = problem.single_losses(undisrupted, settings, tally := Tally(ALONE))
    losses = alone.worst_first(stop.within(PARAMS.losses_time_share))
    top, allowed = _top(interdiction, alone, losses), searching.within(PARAMS.together_time_share)
    together = worst_first(settings.evaluate(interdiction, top, *one, allowed) for one in enumerate(undisrupted))[0]

    brief, now = searching, time.monotonic()
    if stop.max_iterations is None:
        brief = replace(brief, deadline=min(brief.deadline, now + max(PARAMS.least_search_seconds, now - began)))
    start = WarmStart(undisrupted, [(together.steps, together.demand), *known] if losses else known)
    assessment = strong_search(interdiction, start, settings, brief, report, brief=True)
    assessment = replace(
        assessment, found=worst_first([together, *assessment.found]), reason=_reason(assessment, searching)
    )

    final, closing = FinalFlows(interdiction, undisrupted, settings), stop.with_grace()
    worst_case = _concluded(assessment, final, closing.within(PARAMS.worst_case_time_share))
    return _ranking(problem, losses, tally, undisrupted, final.settled(together, closing), worst_case, final)


def _rank_beside_search(
    problem: RankingProblem,
    known: Sequence[Disruption],
    settings: Settings,
    stop: Stop,
    report: Report,
    sharing: Tally,
) -> Ranking:
    """The search starts from the top by the estimates.

    The whole solves matter most, so they come before it, unless others can get on with them during the search.
    """
    interdiction = problem.interdiction
    undisrupted = first_flows(interdiction, settings, stop, PARAMS.first_flows_time_share)
    final = FinalFlows(interdiction, undisrupted, settings)
    alone, for_losses = problem.single_losses(undisrupted, settings, sharing), stop.within(PARAMS.losses_time_share)
    if estimates := alone.estimated(for_losses):
        known = [(_top(interdiction, alone, estimates), estimates[0].demand), *known]

    def solved(allowed: Stop) -> list[Loss]:
        losses = alone.solved(estimates, allowed)
        sharing.finish()
        return losses

    def searched(time_share: float) -> WorstCase:
        allowed = stop.within(time_share, stop.max_iterations or PARAMS.large_search_rounds)
        searching = leaving_time_for_final_flows(interdiction, settings, allowed)
        assessment = strong_search(interdiction, WarmStart(undisrupted, known), settings, searching, report, brief=True)
        found = conclude(replace(assessment, reason=_reason(assessment, searching)), final, allowed)
        del assessment  # on a region, its search and its flows take half a gigabyte
        return explained(found, final, allowed)

    if sharing.is_helped():
        worst_case = searched(PARAMS.search_first_time_share)
        losses = solved(stop.within(PARAMS.losses_time_share))
    else:
        losses = solved(for_losses)
        worst_case = searched(PARAMS.search_last_time_share)

    closing, top = stop.with_grace(), _top(interdiction, alone, losses)
    under_each = (_beside(worst_case, Evaluation(top, *one), final, closing) for one in enumerate(undisrupted))
    together = final.outcome(worst_first(under_each)[0], closing)
    if _outdoes(together, worst_case.outcome):  # or only seems to, by a figure that is less exact
        together = final.settled(together.disrupted, closing)
    if _outdoes(together, worst_case.outcome):
        worst_case = _concluded(_led_by(worst_case, together.disrupted), final, closing)
    if stop.cancelled():
        worst_case = replace(worst_case, reason="cancelled")
    return _ranking(problem, losses, sharing, undisrupted, together, worst_case, final)


def _top(interdiction: Interdiction, alone: SingleLosses, losses: Sequence[Loss]) -> Floats:
    """The disruption that spends the limit down the ranking as it is listed: by the worst unit of each section."""
    order = np.array(alone.first_of_each_section(losses), np.int64)
    if alone.singles.threat is not interdiction.threat:
        order = units_of(interdiction, alone.singles.threat.members[order].indices)
    return interdiction.threat.spend(order)


def _beside(worst_case: WorstCase, unsolved: Evaluation, final: FinalFlows, stop: Stop) -> Evaluation:
    """A disruption that comes with its undisrupted flow, solved from that or from the worst case's if it is nearer."""
    worst = worst_case.outcome.disrupted
    for found in (worst, *(other.disrupted for other in worst_case.others)):
        if found.key == unsolved.key:
            return found
    interdiction, steps, demand, start = final.interdiction, unsolved.steps, unsolved.demand, unsolved.flow
    accuracy = accuracy_of_delay(interdiction.demands[demand], start, final.settings.flow_gap)
    if worst.demand == demand and len(worst.flow.routes.flow):
        start = nearest_to(interdiction.lanes_after(steps), (start, worst.flow), start)
    with stop.halt_flag() as halt:
        return evaluate(interdiction, steps, demand, start, halt, accuracy, final.settings.threads)


def _outdoes(together: Outcome, worst: Outcome) -> bool:
    """Whether it costs more than the search's worst case, or the search had too little time to tell."""
    if not worst.disrupted.is_sound(together.vehicle_hours):
        return True
    is_worse = together.vehicle_hours > worst.vehicle_hours * (1 + TOLERANCE)
    return is_worse and together.disrupted.is_sound(worst.vehicle_hours)


def _reason(assessment: Assessment, searching: Stop) -> Reason:
    """A search that is meant to be brief counts as cut short only if the job's own time ran out."""
    if searching.cancelled():
        return "cancelled"
    cut_short = None if assessment.reason in ("proved", "converged") else searching.interrupted()
    return cut_short or "converged"


def _concluded(assessment: Assessment, final: FinalFlows, stop: Stop) -> WorstCase:
    return explained(conclude(assessment, final, stop), final, stop)


def _led_by(worst_case: WorstCase, worse: Evaluation) -> Assessment:
    """What a search had found, led by a disruption that is worse."""
    found = [one.disrupted for one in (worst_case.outcome, *worst_case.others)]
    return Assessment(
        [worse, *found],
        worst_case.upper_bound,
        worst_case.reason,
        worst_case.settled,
        unsolved_hours=worst_case.unsolved_hours or 0.0,
    )


def _ranking(
    problem: RankingProblem,
    losses: list[Loss],
    tally: Tally,
    undisrupted: Sequence[Flow],
    together: Outcome,
    worst_case: WorstCase,
    final: FinalFlows,
) -> Ranking:
    if worst_case.outcome.disrupted.key == together.disrupted.key:  # the same roads must not have two delays
        together = worst_case.outcome
    left_out = int(np.count_nonzero(problem.singles.weight)) - len(losses)
    reason = "time_limit" if tally.skipped and worst_case.reason == "converged" else worst_case.reason
    flow_gap = max(final.widest_gap, worst_case.flow_gap, *(loss.gap for loss in losses if not loss.estimated), 0.0)
    flow_gap = widened_by(flow_gap, [together.disrupted.flow])
    others = [other for other in worst_case.others if other.disrupted.key != together.disrupted.key]
    worst_case = replace(worst_case, others=others, reason=reason, flow_gap=flow_gap)
    return Ranking(losses, undisrupted, left_out, tally.skipped > 0, together, worst_case)
