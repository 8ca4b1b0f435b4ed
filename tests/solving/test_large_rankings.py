"""A large ranking's search owes nothing to its whole solves, and those may be shared out in any way."""

from dataclasses import replace
from itertools import count

import pytest

from services.questions import solve
from services.questions.ranking import size
from services.questions.ranking.losses import RankedUnits
from services.questions.ranking.solving import _notices
from services.solving.translation import Translation
from solver.disruption import ranking, single_losses
from solver.disruption.assessment import Assessment, Settings, unreported
from solver.disruption.evaluation import Evaluation
from solver.disruption.exact_losses import Loss
from solver.disruption.final_flows import FinalFlows
from solver.disruption.sharing import ALONE, Sharing
from solver.disruption.single_losses import _near_the_top
from solver.flow.path_engine import PathEngine
from solver.stopping import Stop
from tests.support.cities import river_city


@pytest.fixture
def all_are_large(monkeypatch):
    monkeypatch.setattr(size, "_LARGE_ABOVE_SECONDS", 0)


class Backwards(Sharing):
    """As if others took one unit at a time from the end."""

    def is_helped(self):
        return True

    def losses(self, stage, units, stop):
        return [loss for unit in reversed(units) for loss in stage.losses([unit], stop)][::-1]


class OneBatchLate(Sharing):
    """Nobody has answered for the 101st unit."""

    def losses(self, stage, units, stop):
        return stage.losses([*units[:100], *units[101:]], stop)


class NoTimeToSolve(Sharing):
    def losses(self, stage, units, stop):
        return [] if stage.name.startswith("exact") else stage.losses(units, stop)


def ranked(sharing, threads=1, **parameters):
    problem = RankedUnits(Translation(river_city("rank", closures=2, **parameters))).problem()
    return ranking.rank(problem, [], Settings(threads=threads), Stop(max_iterations=1), unreported, sharing)


def fruitless(interdiction, start, *_, **__):
    return Assessment([Evaluation(interdiction.threat.nothing, 0, start.undisrupted[0])], None, "converged")


def figures(found):
    worst = found.worst_case
    outcomes = [worst.outcome, found.together, *worst.others]
    disruptions = [(one.disrupted.key, one.vehicle_hours) for one in outcomes]
    return found.losses, disruptions, worst.contributions, worst.flow_gap, worst.reason


@pytest.mark.parametrize("model", [{}, {"cost_model": "blocks", "routing": "system"}])
def test_the_answer_does_not_depend_on_the_order_of_the_work(all_are_large, model):
    alone = ranked(ALONE, threads=2, **model)
    assert sum(not loss.estimated for loss in alone.losses) >= 20
    assert len(alone.worst_case.contributions) == 2
    assert figures(ranked(Backwards(), **model)) == figures(alone)


class LastRivalWins(Backwards):
    """The last road to be solved turns out to be the worst."""

    def __init__(self):
        self.solved = []

    def losses(self, stage, units, stop):
        losses = super().losses(stage, units, stop)
        if stage.name.startswith("exact"):
            self.solved.append(losses)
        if len(self.solved) == 2:
            losses[-1] = replace(losses[-1], delay=1e9)
        return losses


@pytest.fixture
def has_rivals(monkeypatch):
    monkeypatch.setattr(single_losses, "_near_the_top", lambda rivals, *_: [loss.unit for loss in rivals[20:23]])


def closed_in(steps):
    return set(steps.nonzero()[0])


def test_the_search_starts_from_the_top_by_the_estimates(all_are_large, has_rivals, monkeypatch):
    search, starts = ranking.strong_search, []

    def noted(interdiction, start, *rest, **named):
        starts.append(closed_in(start.known[0][0]))
        return search(interdiction, start, *rest, **named)

    monkeypatch.setattr(ranking, "strong_search", noted)
    by_estimates = ranked(NoTimeToSolve()).together.disrupted.steps
    ranked(LastRivalWins())
    assert starts == [closed_in(by_estimates)] * 2


def test_the_top_lost_together_has_a_rival_that_reached_it_and_the_delay_of_a_plain_solve(all_are_large, has_rivals):
    found = ranked(LastRivalWins())
    top, interdiction = found.together.disrupted, found.worst_case.interdiction
    assert closed_in(top.steps) == {loss.unit for loss in found.losses[:2]}
    assert closed_in(top.steps) != closed_in(found.worst_case.outcome.disrupted.steps)
    plain = PathEngine(interdiction.demands[0], 1e-8).solve(interdiction.lanes_after(top.steps))
    assert found.together.delay == pytest.approx(plain.vehicle_hours - found.undisrupted[0].vehicle_hours, rel=0.01)


def test_those_left_out_are_the_least_used_though_a_later_batch_was_done(all_are_large):
    found = ranked(OneBatchLate())
    assert (len(found.losses), found.left_out, found.worst_case.reason) == (100, 468 - 100, "time_limit")


def test_a_ranking_whose_top_is_only_estimated_ran_out_of_time(all_are_large):
    found = ranked(NoTimeToSolve())
    assert (found.left_out, found.unconfirmed, found.worst_case.reason) == (0, 20, "time_limit")


@pytest.mark.parametrize("cut", [1, 3], ids=["second estimates", "rivals"])
def test_a_ranking_says_that_time_ran_out_if_any_stage_was_cut_short(all_are_large, has_rivals, cut):
    class Hurried(Sharing):
        stages = count()

        def losses(self, stage, units, stop):
            return stage.losses(units[:-1] if next(self.stages) == cut else units, stop)

    found = ranked(Hurried())
    assert (found.left_out, found.unconfirmed, found.worst_case.reason) == (0, 0, "time_limit")
    assert "ranking_incomplete" in [notice.code for notice in _notices(found, was_stopped=False)]


def test_the_top_of_the_ranking_has_one_delay_when_it_is_the_worst_case_too(all_are_large, monkeypatch):
    settled, solved = FinalFlows.settled, []

    def closer_each_time(*given):
        solved.append(outcome := settled(*given))
        flow = outcome.disrupted.flow._replace(vehicle_hours=outcome.vehicle_hours + 1 / len(solved))
        return replace(outcome, disrupted=replace(outcome.disrupted, flow=flow))

    monkeypatch.setattr(ranking, "strong_search", fruitless)
    monkeypatch.setattr(FinalFlows, "settled", closer_each_time)
    found = ranked(ALONE)
    assert found.together.delay == found.worst_case.outcome.delay


def test_the_top_of_the_ranking_is_the_worst_case_if_the_search_found_nothing_as_bad(all_are_large, monkeypatch):
    monkeypatch.setattr(ranking, "strong_search", fruitless)
    result = solve(river_city("rank", closures=2), threads=1)
    top = {one.name for one in result.ranking[:2]}
    assert {one.name for one in result.closures} == {one.name for one in result.contributions} == top
    assert result.vehicle_hours == result.one_at_a_time.vehicle_hours > result.undisrupted_vehicle_hours


def test_a_search_with_no_time_leaves_the_top_of_the_ranking_however_rough_its_flow(all_are_large, monkeypatch):
    monkeypatch.setattr(ranking, "PARAMS", replace(ranking.PARAMS, search_last_time_share=0))
    monkeypatch.setattr(Evaluation, "is_sound", lambda *_: False)
    result = solve(river_city("rank", closures=2), threads=1)
    assert {one.name for one in result.closures} == {one.name for one in result.ranking[:2]}
    assert result.stopped_because == "time_limit"


def test_the_search_ends_after_a_count_of_rounds_and_says_that_it_was_brief(all_are_large, monkeypatch):
    monkeypatch.setattr(ranking, "PARAMS", replace(ranking.PARAMS, large_search_rounds=2))
    iterations = []
    result = solve(river_city("rank", closures=3, time_limit=600), report=iterations.append, threads=1)
    assert (len(iterations), result.stopped_because) == (2, "converged")
    assert "brief_search" in [notice.code for notice in result.notices]


def test_size_decides_which_rankings_are_large_and_their_time_limit_does_not():
    # Junctions × origins: about 1,600² = 2.6 million, and 2,116² = 4.5 million.
    assert not size.is_large(river_city("rank", side=40, time_limit=3600))
    large = river_city("rank", side=46, time_limit=5)
    assert size.is_large(large)
    assert not size.is_large(replace(large, demands=[]))


@pytest.mark.parametrize(("best_share", "near"), [(1.5, [10, 11]), (1.0, [10, 11]), (0.9, [10]), (0.8, [])])
def test_rivals_of_the_top_are_solved_only_if_their_estimates_could_reach_it(best_share, near):
    # Ten roads came to 100 each: one at this share of its estimate, and the rest at half. A rival is allowed 25% more
    # than that share, up to its estimate: 95 × 0.9 × 1.25 = 107 reaches the top, and 85 × 0.9 × 1.25 = 96 does not.
    estimates = [Loss(unit, 0, delay, 0, 0) for unit, delay in enumerate([100 / best_share, *[200] * 9, 95, 85, 75])]
    solved = [Loss(unit, 0, 100, 0, 0) for unit in range(10)]
    assert _near_the_top(estimates[10:], estimates, solved) == near
