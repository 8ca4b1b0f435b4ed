import pytest

from services.documents import Group, Plan
from services.questions import completed, question_of, solve
from services.questions.question import CellOutcome
from services.questions.sweep.cells import sweep_cells
from tests.support.networks import job_of, random_job, road
from tests.support.oracle import Oracle

# Two separate one-lane roads, each just full. At 0.4 lanes the first takes 400 + 400 × 5 + 200 × 32.8 hours.
ROADS, TRIPS, CUT = [road("AB", 1), road("CD", 0.5)], {"AB": 1000, "CD": 1000}, 8960


def losses(result):
    return [
        (one.links, one.lanes_lost, pytest.approx(one.delay_vehicle_hours), one.unserved_trips)
        for one in result.ranking
    ]


def test_rank_closes_each_link_alone_but_not_a_fixed_one():
    result = solve(job_of("rank", [road("DC", 1, fixed=True), *ROADS[::-1]], TRIPS))
    assert losses(result) == [(["AB"], 1, 1000 * (32.8 - 1), 1000), (["CD"], 1, 1000 * (24 - 0.5), 1000)]


def test_rank_takes_a_share_of_each_group():
    result = solve(job_of("rank", ROADS, TRIPS, loss_share=0.5, groups=[Group(name="bridge", links=["AB", "CD"])]))
    assert losses(result) == [(["AB", "CD"], 1, 1.5 * 500 * (5 - 1), 0)]
    assert result.ranking[0].name == "bridge"


def test_rank_shows_what_one_at_a_time_misses():
    # Either twin can take all of its pair's traffic, so the short road ranks first; but the twins are the worst case.
    links = [road("AB", 2), road("AB2", 2), road("CD", 0.1)]
    result = solve(job_of("rank", links, {"AB": 1000, "CD": 1000}, disruption_limit=1.2))
    assert (result.ranking[0].links, result.ranking[0].in_worst_case) == (["CD"], False)
    assert result.one_at_a_time.vehicle_hours == pytest.approx(2000 + CUT / 10)
    assert result.one_at_a_time.disruption not in [other.disruption for other in result.other_disruptions]
    assert result.vehicle_hours == pytest.approx(2 * (800 + 200 * 5) + 100)


@pytest.mark.parametrize(
    "features", [[], ["odd_links", "scenario_and_plan"], ["groups", "demands"], ["both_directions", "bpr"]], ids=str
)
@pytest.mark.parametrize("share", [1, 0.3])
def test_every_ranked_delay_is_the_oracle_s(features, share):
    job = random_job("rank", 1, features, 4, 7, 3, loss_share=share)
    oracle, result = Oracle(job), solve(job)
    whole, delays = oracle.lanes(oracle.built, {}), [one.delay_vehicle_hours for one in result.ranking]
    assert delays == sorted(delays, reverse=True)
    open_links = [link.id for link, lanes in zip(oracle.links, whole, strict=True) if lanes and not link.fixed]
    assert sorted(link for one in result.ranking for link in one.links) == sorted(open_links)
    for one in result.ranking:
        own = [max(n - oracle.built.lanes_added.get(a.id, 0), 0) for a, n in zip(oracle.links, whole, strict=True)]
        left = tuple(
            n - share * mine * (a.id in one.links) for a, n, mine in zip(oracle.links, whole, own, strict=True)
        )
        after, before = max((oracle.on([left, whole], d.name) for d in job.demands), key=lambda two: two[0] - two[1])
        assert one.delay_vehicle_hours == pytest.approx(after - before, abs=1e-5 * after)
    assert result.vehicle_hours == pytest.approx(oracle.worst_case(), rel=1e-3)


def test_a_sweep_tabulates_limits_by_methods_and_averages_the_savings():
    job = job_of("sweep", ROADS, TRIPS, budget=1, disruption_limits=[0.6, 1.2], methods=["search", "trilevel"])
    result = solve(job)
    unbuilt, built = [CUT + 500, 1.5 * CUT], 1000 + CUT / 2
    assert [(cell.disruption_limit, cell.method, cell.budget, cell.vehicle_hours) for cell in result.cells] == [
        (0.6, "search", None, pytest.approx(unbuilt[0])),
        (0.6, "trilevel", 1, pytest.approx(built)),
        (1.2, "search", None, pytest.approx(unbuilt[1])),
        (1.2, "trilevel", 1, pytest.approx(built)),
    ]
    assert result.average_savings == pytest.approx({"trilevel": 1 - (built / unbuilt[0] + built / unbuilt[1]) / 2})
    assert (result.stopped_because, result.vehicle_hours) == ("proved", None)


def test_a_sweep_over_budgets_prices_each_further_million():
    links = [link | {"expansion_cost": 2e6} for link in ROADS]
    cells = solve(job_of("sweep", links, TRIPS, budgets=[4e6, 0, 2e6])).cells
    assert [cell.vehicle_hours for cell in cells] == pytest.approx([1500, 1.5 * CUT, 1000 + CUT / 2])
    assert [cell.vehicle_hours_saved_per_million for cell in cells] == [
        pytest.approx((CUT / 2 - 500) / 2),
        None,
        pytest.approx((CUT - 1000) / 2),
    ]


def gathered(job, outcomes):
    return completed(job, question_of(job).gather(job, outcomes, seconds=1.0, cancelled=False))


@pytest.fixture(scope="module")
def budgets():
    job = job_of("sweep", ROADS, TRIPS, budgets=[1, 2])
    return job, [solve(cell) for cell in sweep_cells(job)]


def test_failed_and_cancelled_cells_claim_no_saving(budgets):
    job, (small, _) = budgets
    cancelled = small.model_copy(update={"stopped_because": "cancelled"})
    result = gathered(job, [CellOutcome("a", cancelled), CellOutcome("b", error="out of memory")])
    assert [(cell.saving, cell.error) for cell in result.cells] == [(None, None), (None, "out of memory")]
    assert result.average_savings == {}
    assert (result.notices[0].code, result.warnings[0][:6]) == ("cells_missing", "1 of 2")


def test_a_sweep_with_a_failed_cell_is_not_proved(budgets):
    job, (small, _) = budgets
    assert gathered(job, [CellOutcome("a", small), CellOutcome("b", error="x")]).stopped_because != "proved"


def test_a_larger_budget_that_did_worse_is_pointed_out(budgets):
    job, (small, large) = budgets
    result = gathered(job, [CellOutcome(result=large), CellOutcome(result=small)])
    assert result.notices[0].code == "dearer_plan_worse"
    assert "$2 than for $1" in result.warnings[0]


def test_a_cancelled_sweep_keeps_its_finished_cells():
    done = []
    result = solve(job_of("sweep", ROADS, TRIPS, disruption_limits=[0.6, 1]), report=done.append, cancelled=done.copy)
    assert result.stopped_because == "cancelled"
    assert [cell.vehicle_hours for cell in result.cells] == [pytest.approx(CUT + 500), None]


def test_rank_marks_the_links_of_the_worst_case_and_leaves_out_a_hardened_one():
    links, trips = [*ROADS, road("EF", 2)], TRIPS | {"EF": 1000}
    result = solve(job_of("rank", links, trips, disruption_limit=0.6, plan=Plan(hardened=["EF"])))
    assert [(one.links, one.in_worst_case) for one in result.ranking] == [(["AB"], True), (["CD"], False)]


def test_a_saving_by_swap_compares_two_figures_by_swap(budgets):
    job, (small, large) = budgets
    before = small.no_expansion.model_copy(update={"vehicle_hours_by_swap": 1000})
    seen = small.model_copy(update={"vehicle_hours_by_swap": 250, "no_expansion": before})
    assert gathered(job, [CellOutcome(result=seen), CellOutcome(result=large)]).cells[0].saving_by_swap == 0.75
