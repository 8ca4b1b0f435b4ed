"""On the river's roads, 1,000 trips take 12 miles by Main St, 30 by North Rd and 48 by South Rd, at a mile a minute."""

from dataclasses import replace

import pytest
from pydantic import ValidationError

from services.errors import InputError
from services.questions import solve
from solver.risk import design, losses
from tests.support import floods, towns
from tests.support.floods import answer, closing, hardening, job

# 18 more minutes and 18 more miles, for 1,000 trips: 300 h × $30 + 18,000 × $0.50, in each of 10 peak hours.
A_DAY_BY_NORTH = 180_000
MAIN = {"scenario": closing("ab"), "events_per_year": 0.5, "days": 2}


def codes(result):
    return {notice.code for notice in result.notices}


@pytest.mark.parametrize(
    ("dry_at", "protected_to", "expected"),
    [(None, None, 325), (8, None, 350), (2, None, 725), (None, 15, 247.22), (None, 25, 168.33), (None, 200, 25)],
)
def test_the_area_under_the_curve(dry_at, protected_to, expected):
    losses = {10: 2000, 50: 4000, 20: 3000, 100: 5000} | ({dry_at: 0} if dry_at else {})
    hazards = [
        {"scenario": closing("cd"), "return_period_years": years, "repair_cost": loss} for years, loss in losses.items()
    ]
    plan = protected_to and {"protects_to_years": {"cd": protected_to, "dc": protected_to}}
    risk = answer(job("assess", hazards, plan=plan)).risk
    assert (risk.expected_annual_loss, risk.without_plan) == (
        pytest.approx(expected, abs=0.005),
        protected_to and pytest.approx(325),
    )
    steps = zip(risk.curve, risk.curve[1:], strict=False)
    assert sum((a.loss + b.loss) / 2 * (a.probability - b.probability) for a, b in steps) == pytest.approx(
        risk.expected_annual_loss
    )
    assert [(road.name[:7], road.repair_cost) for road in risk.roads] == [
        ("Mill Ln", pytest.approx(risk.expected_annual_loss))
    ]


@pytest.mark.parametrize("model", [{}, {"preset": "study", "tolerable_delay_hours": 2}])
def test_stages_families_and_yearly_rates_add_up(model):
    stages = [{"days": 1, "scenario": closing("ab", "ac", "ae")}, {"days": 4, "scenario": closing("ab")}]
    hazards = [MAIN, {"stages": stages, "return_period_years": 10, "family": "surge", "repair_cost": 1e6}]
    hazards.append({"scenario": closing("ab"), "return_period_years": 10})
    result = answer(job("assess", hazards, **model))
    # With no route, each trip counts 2 hours more and keeps its miles: 1,000 × 2 × $30 × 10 a day.
    losses = [2 * A_DAY_BY_NORTH, 600_000 + 4 * A_DAY_BY_NORTH + 1e6, 3 * A_DAY_BY_NORTH]
    risk = result.risk
    assert [one.loss for one in risk.hazards] == pytest.approx(losses)
    assert risk.expected_annual_loss == pytest.approx(0.5 * losses[0] + 0.1 * losses[1] + 0.1 * losses[2])
    assert (risk.parts.repair, risk.parts.given_up) == pytest.approx((1e5, 60_000))
    assert sum(road.expected_annual_loss for road in risk.roads) == pytest.approx(risk.expected_annual_loss)
    assert [road.name[:7] for road in risk.roads if road.user_loss] == ["Main St"], "only it is on the dry route"
    assert (result.vehicle_hours, result.unserved_trips, risk.costliest) == (
        pytest.approx(2200),
        pytest.approx(1000),
        "10-year surge",
    )
    assert codes(result) >= {"days_assumed", "repair_not_counted", "one_return_period"}


def test_repairs_go_by_depth_wet_length_and_class():
    water = {"lanes_lost": {}, "depths": {"ab": 0.25, "ac": 2.5}, "wet_shares": {"ac": 0.1}}
    hazards = [{"scenario": water, "events_per_year": 1}]
    prices = {"repair_unit_costs": {"primary": 2e6, "other": 1e6}, "depth_damage": {0.5: 0.25, 2: 0.65, 3: 0.8}}
    # 12 miles of a local street at half of 25%, and 1.5 of an arterial halfway from 65% to 80%.
    assert answer(job("assess", hazards, **prices)).risk.parts.repair == pytest.approx(
        12 * 0.125 * 1e6 + 1.5 * 0.725 * 2e6
    )
    own = {"repair_unit_costs": {"Primary": 200, "other": 100}, "depth_damage": {1: 1}}
    assert answer(job("assess", hazards, **own) | {"demand": None}).risk.parts.repair == pytest.approx(
        12 * 0.25 * 100 + 1.5 * 200
    )


def test_a_rarer_flood_that_costs_less_is_noticed():
    def noticed(rare, common):
        given = {100: rare, 10: common}
        return codes(
            answer(job("assess", [{"scenario": one, "return_period_years": years} for years, one in given.items()]))
        )

    assert "rarer_costs_less" in noticed(closing("cd"), closing("ab")) - noticed(closing("ab"), closing("cd"))


@pytest.mark.parametrize(
    ("hazards", "fields", "cause"),
    [
        ([{"scenario": closing("ab")}], {}, "no frequency"),
        ([MAIN | {"return_period_years": 5}], {}, "two frequencies"),
        ([{"scenario": closing("ab"), "return_period_years": 5}] * 2, {}, "both have a return period of 5"),
        ([{"scenario": closing("ab"), "events_per_year": 1, "stages": [{}]}], {}, r"stages\.0\.days"),
        ([MAIN | {"stages": [{"days": 1}]}], {}, "place of days"),
        ([{"events_per_year": 1}], {}, "no scenario"),
        ([MAIN], {"kind": "rank"}, "hazards apply to"),
        ([MAIN], {"exposed": ["ab"]}, "exposed is for a worst case"),
        ([MAIN | {"scenario": closing("zz")}], {}, r"hazards\[0\].scenario.lanes_lost: unknown link"),
        ([MAIN], {"parameters": {"repair_unit_costs": {"freway": 1}}}, "no road class"),
    ],
)
def test_bad_hazards_are_refused(hazards, fields, cause):
    with pytest.raises((ValidationError, InputError), match=cause):
        answer(job("assess", hazards) | fields)


@pytest.fixture(params=["every plan", "by search"])
def tries_all(request, monkeypatch):
    if request.param == "by search":
        monkeypatch.setattr(design, "PARAMS", replace(design.PARAMS, most_plans=0))
    return request.param == "every plan"


def test_two_low_spots_that_pay_only_together_are_both_raised(tries_all):
    # North Rd saves 18 minutes and miles against South Rd, on one day a year: $3.6M in 20 years.
    hazards = [MAIN | {"scenario": closing("ab", "ac", "cb")}]
    projects = [hardening("ac", 1e6), hardening("cb", 1e6), hardening("ab", 9e6)]
    result = answer(job("design", hazards, projects))
    economics = result.economics
    assert (result.plan.projects, result.stopped_because == "proved") == (["ac", "cb"], tries_all)
    assert (economics.net_present_value, economics.benefit_cost_ratio) == pytest.approx((1.6e6, 1.8))
    assert [item.annual_loss_worse_without for item in result.investments] == pytest.approx([A_DAY_BY_NORTH] * 2)
    doubled = {one.assumption: one.net_present_value for one in economics.sensitivity if one.factor == 2}
    expected = {
        "duration": 5.2e6,
        "value_of_time": 3.4e6,
        "discount_rate": 1.6e6,
        "cost": -0.4e6,
        "trip_given_up": 1.6e6,
    }
    assert doubled == pytest.approx(expected)

    short = answer(job("design", hazards, projects, budget=1.9e6))
    assert (short.plan.projects, short.economics.worth_building, short.economics.benefit_cost_ratio) == (
        [],
        False,
        None,
    )
    assert short.statements[0].text.startswith("Build nothing")


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_that_of_brute_force_and_assesses_as_it_says(seed, tries_all):
    document = floods.random_design(seed)
    result = answer(document)
    assert result.economics.net_present_value == pytest.approx(floods.best_value(document), rel=1e-6, abs=1)
    again = answer(document | {"kind": "assess", "plan": result.plan.model_dump(), "projects": None})
    assert again.risk.expected_annual_loss == pytest.approx(result.risk.expected_annual_loss)


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_is_that_of_brute_force_with_upkeep_growth_later_maps_and_trucks(seed, tries_all):
    document = floods.over_time(floods.random_design(seed), seed)
    assert answer(document).economics.net_present_value == pytest.approx(floods.best_value(document), rel=1e-6, abs=1)


@pytest.mark.parametrize(("seed", "rivals"), [*((seed, 0) for seed in range(8)), (0, 3), (1, 3), (2, 3)])
def test_on_congested_roads_the_search_finds_the_best_of_all_plans(seed, rivals, monkeypatch):
    document = floods.congested_design(seed)
    for one, other in zip(document["projects"][:rivals], reversed(document["projects"]), strict=False):
        one["excludes"] = [other["name"]]
    best = answer(document)
    monkeypatch.setattr(design, "PARAMS", replace(design.PARAMS, most_plans=0))
    found = answer(document)
    assert (best.stopped_because, found.stopped_because) == ("proved", "converged")
    assert found.economics.net_present_value == pytest.approx(best.economics.net_present_value, rel=1e-4)


def test_a_rebuild_that_gains_nothing_does_not_solve_the_best_plan_again(monkeypatch):
    solved, rebuilt_from, evaluate, rebuilt = [], [], losses.evaluate, design.rebuilt
    monkeypatch.setattr(losses, "evaluate", lambda *given: solved.append(1) or evaluate(*given))
    monkeypatch.setattr(design, "PARAMS", replace(design.PARAMS, most_plans=0))

    def from_flows_in_hand(plans, best, stop):
        before = len(solved)
        plans.anchor(best)
        rebuilt_from.append(len(solved) - before)
        return rebuilt(plans, best, stop)

    monkeypatch.setattr(design, "rebuilt", from_flows_in_hand)
    answer(floods.congested_design(0))
    assert len(rebuilt_from) > 10
    assert not any(rebuilt_from)


def test_with_counted_iterations_the_plan_is_the_same_on_any_number_of_threads():
    document = floods.congested_design(37)
    document["parameters"]["max_iterations"] = 3
    one, many = (solve(floods.resolved(document), threads=threads) for threads in (1, 8))
    assert one.plan == many.plan


def test_with_no_projects_only_wet_links_are_hardened_and_their_repairs_are_saved():
    hazards = [MAIN | {"scenario": closing("ab", "cd"), "repair_cost": 14_000}]
    result = answer(job("design", hazards, hardening_unit_cost=1e5))
    assert (sorted(result.plan.hardened), result.plan.lanes_added, result.plan_cost) == (["ab", "ba"], {}, 2 * 12 * 1e5)
    assert result.risk.expected_annual_loss == pytest.approx(0.5 * 2000)


def test_a_lane_added_under_water_is_under_water_and_a_required_project_that_loses_money_says_so():
    widening = {"name": "widen", "cost": 10, "links": ["ab"], "lanes_added": 1, "required": True}
    economics = answer(job("design", [MAIN], [widening])).economics
    assert (economics.net_present_value, economics.worth_building, "does not pay" in economics.verdict) == (
        pytest.approx(-10),
        False,
        True,
    )


def test_a_sweep_says_what_each_further_dollar_buys():
    hazards = [MAIN | {"scenario": closing("ab", "ac")}]
    cells = answer(job("sweep", hazards, [hardening("ac", 1e6), hardening("ab", 3e6)], budgets=[1, 2e6, 5e6])).cells
    assert [cell.economics.net_present_value for cell in cells] == pytest.approx([0, 2.6e6, 4.2e6])
    assert [cell.benefit_per_further_dollar for cell in cells] == [None, pytest.approx(3.6), pytest.approx(1.8)]


@pytest.mark.parametrize("kind", ["assign", "assess", "rank", "design", "sweep"])
def test_any_job_sets_its_scenario_against_the_dry_network(kind):
    result = answer(towns.regional_job(kind, closures=1, budget=60e6) | {"scenario": closing("ab")})
    effect = result.scenario_effect
    assert (effect.dry_vehicle_hours, effect.delay_vehicle_hours, effect.added_vehicle_miles) == pytest.approx(
        (200, 300, 18_000)
    )
    assert any("alone adds 300 vehicle-hours, adds 18,000 vehicle-miles" in one.text for one in result.statements)


def test_a_scenario_that_cuts_a_place_off_gives_its_trips_up():
    effect = answer(towns.regional_job("assign") | {"scenario": closing("ab", "ac", "ae")}).scenario_effect
    assert (effect.unserved_trips, effect.given_up_delay_vehicle_hours, effect.added_vehicle_miles) == pytest.approx(
        (1000, 2000, 0)
    )
    assert [place.id for place in effect.cut_off] == ["a"]


@pytest.mark.parametrize(("hours", "pays"), [(20, False), (400, True)])
def test_a_plan_against_a_worst_case_leads_with_its_break_even(hours, pays):
    # Hardening Main St for $55.2M saves 300 vehicle-hours at $30, and a dollar a year is worth $20.
    prices = floods.PRICES | {"hardening_unit_cost": 2.3e6}
    asked = towns.regional_job("design", closures=1, budget=60e6, disrupted_hours_per_year=hours, **prices)
    economics = answer(asked).economics
    assert (economics.break_even_hours_per_year, economics.worth_building) == (pytest.approx(55.2e6 / 180_000), pays)
    assert economics.net_present_value == pytest.approx(180_000 * hours - 55.2e6)
    lead = "pays for itself" if pays else "would pay for itself only"
    assert economics.verdict.startswith(f"The plan {lead} if at least 307 peak hours")
    assert ("building nothing is better" in economics.verdict) != pays


def test_a_search_that_was_cut_short_does_not_say_to_build_nothing():
    result = answer(job("design", [MAIN], [hardening("ab", 1e5)], max_iterations=1))
    assert (result.plan.projects, "had to stop" in result.economics.verdict) == ([], True)
    assert not any("Build nothing" in one.text for one in result.statements)


def test_hazards_with_one_default_name_are_told_apart_and_not_blamed_for_the_jobs_scenario():
    result = answer(job("assess", [MAIN | {"scenario": closing("cd")}, MAIN]))
    assert any("(2)”, costs $360,000" in one.text for one in result.statements)
    already_cut_off = job("assess", [MAIN | {"scenario": closing("cd")}]) | {"scenario": closing("ab", "ac", "ae")}
    assert answer(already_cut_off).risk.hazards[0].places_cut_off == 0


def test_repairs_are_those_of_the_wettest_stage_and_of_the_lanes_already_added():
    stages = [{"days": 1, "scenario": closing("cd")}, {"days": 1, "scenario": closing("ab", depths={"ab": 5})}]
    asked = job(
        "assess",
        [{"stages": stages, "events_per_year": 1}],
        plan={"lanes_added": {"ab": 2}},
        repair_unit_costs={"other": 1},
        depth_damage={5: 1},
    )
    assert answer(asked).risk.parts.repair == pytest.approx(3 * 12)
