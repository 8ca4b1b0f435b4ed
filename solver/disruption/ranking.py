"""Ranking: the delay from each loss alone, beside the worst case of losses together."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.arrays import Floats
from solver.disruption.assessment import Assessment, Report, Settings, WarmStart
from solver.disruption.evaluation import Evaluation, worst_first
from solver.disruption.exact_losses import Loss
from solver.disruption.final_flows import FinalFlows, Outcome, leaving_time_for_final_flows
from solver.disruption.interdiction import Disruption, Interdiction
from solver.disruption.sharing import ALONE, Sharing, Tally
from solver.disruption.single_losses import PARAMS as SINGLE_LOSS_PARAMS
from solver.disruption.single_losses import Listing, OnTopSolved, first_of_each, single_losses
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
    is_large: bool = False  # its search then owes nothing to its ranking, so that the two can run side by side

    @property
    def has_trips(self) -> bool:
        return any(len(traffic.pairs.volume) for traffic in self.interdiction.demands)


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


@dataclass
class _Together:
    """The top of a ranking lost together. It is solved again only if the top changes."""

    problem: RankingProblem
    undisrupted: Sequence[Flow]
    settings: Settings
    _latest: Evaluation | None = None

    def solved(self, losses: Sequence[Loss], stop: Stop) -> Evaluation:
        """Under the demand that then takes longest. Its engines are its own, so no other solve owes anything to it."""
        interdiction, settings = self.problem.interdiction, self.settings.cold()
        top = self._top(losses)
        if self._latest is None or not np.array_equal(top, self._latest.steps):
            under_each = (settings.evaluate(interdiction, top, *one, stop) for one in enumerate(self.undisrupted))
            self._latest = worst_first(under_each)[0]
        return self._latest

    def _top(self, losses: Sequence[Loss]) -> Floats:
        """The disruption that spends the limit down the ranking as it is listed: by the worst unit of each section."""
        interdiction, singles = self.problem.interdiction, self.problem.singles
        order = np.array(first_of_each(losses, self._section_of), np.int64)
        if singles.threat is not interdiction.threat:
            order = units_of(interdiction, singles.threat.members[order].indices)
        return interdiction.threat.spend(order)

    @cached_property
    def _section_of(self) -> Sequence[int]:
        sections = self.problem.listing.sections
        return sections(self.undisrupted) if sections else range(len(self.problem.singles.weight))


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
        _losses(problem, undisrupted, settings, stop, sharing)
    else:
        sharing.finish()


def _rank_then_search(
    problem: RankingProblem, known: Sequence[Disruption], settings: Settings, stop: Stop, report: Report
) -> Ranking:
    """The search starts from the top of the ranking, which lets it be very brief."""
    interdiction = problem.interdiction
    began, searching = time.monotonic(), leaving_time_for_final_flows(interdiction, settings, stop)
    undisrupted = first_flows(interdiction, settings, stop, PARAMS.first_flows_time_share)
    losses = _losses(problem, undisrupted, settings, stop, tally := Tally(ALONE))
    together = _Together(problem, undisrupted, settings).solved(losses, searching.within(PARAMS.together_time_share))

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
    """The losses matter most, so they come first, unless others can get on with them during the search."""
    interdiction = problem.interdiction
    undisrupted = first_flows(interdiction, settings, stop, PARAMS.first_flows_time_share)
    final, top = FinalFlows(interdiction, undisrupted, settings), _Together(problem, undisrupted, settings)

    def searched(time_share: float) -> WorstCase:
        allowed = stop.within(time_share, stop.max_iterations or PARAMS.large_search_rounds)
        searching = leaving_time_for_final_flows(interdiction, settings, allowed)
        # The search is spared the whole solve of a first guess: if it finds nothing, the top of the ranking serves.
        start = WarmStart(undisrupted, known, may_guess=False)
        assessment = strong_search(interdiction, start, settings, searching, report, brief=True)
        found = conclude(replace(assessment, reason=_reason(assessment, searching)), final, allowed)
        del assessment  # on a region, its search and its flows take half a gigabyte
        return explained(found, final, allowed)

    if sharing.is_helped():
        worst_case = searched(PARAMS.search_first_time_share)
        # The last losses seldom change the top, so the others get on with those while it is solved.
        losses = _losses(problem, undisrupted, settings, stop, sharing, on_top_solved=top.solved)
    else:
        losses = _losses(problem, undisrupted, settings, stop, sharing)
        worst_case = searched(PARAMS.search_last_time_share)

    closing = stop.with_grace()
    together = final.settled(top.solved(losses, closing), closing)
    worst_hours, found_any = worst_case.outcome.vehicle_hours, worst_case.outcome.disrupted.steps.any()
    is_worse = together.vehicle_hours > worst_hours * (1 + TOLERANCE) and together.disrupted.is_sound(worst_hours)
    if is_worse or not found_any:
        worst_case = _concluded(_led_by(worst_case, together.disrupted), final, closing)
    if stop.cancelled():
        worst_case = replace(worst_case, reason="cancelled")
    return _ranking(problem, losses, sharing, undisrupted, together, worst_case, final)


def _losses(
    problem: RankingProblem,
    undisrupted: Sequence[Flow],
    settings: Settings,
    stop: Stop,
    sharing: Sharing,
    on_top_solved: OnTopSolved | None = None,
) -> list[Loss]:
    allowed = stop.within(PARAMS.losses_time_share)
    losses = single_losses(
        problem.singles, undisrupted, problem.may_estimate, settings, allowed, problem.listing, sharing, on_top_solved
    )
    sharing.finish()
    return losses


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
    others = [other for other in worst_case.others if other.disrupted.key != together.disrupted.key]
    worst_case = replace(worst_case, others=others, reason=reason, flow_gap=flow_gap)
    return Ranking(losses, undisrupted, left_out, tally.skipped > 0, together, worst_case)
