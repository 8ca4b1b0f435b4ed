"""Flows that can be checked on paper. A lane takes 1,000 vehicles an hour; the blocks cost 1, 5 and 32.8 times."""

import pytest

from services.documents import Plan
from services.questions import solve
from tests.support.networks import demand_of, job_of, road


@pytest.fixture(params=["glop", "pdlp", "paths"])
def assign(request):
    def assigned(links, trips, **settings):
        result = solve(job_of("assign", links, trips, engine=request.param, flow_gap=1e-8, **settings))
        assert (result.engine, result.stopped_because) == (request.param, "converged")
        return result

    return assigned


def flows(result):
    return pytest.approx({link.id: link.flow for link in result.links}, abs=0.01)


def test_a_link_fills_its_blocks_in_turn(assign):
    result = assign([road("AB", 1)], {"AB": 2500})
    assert result.vehicle_hours == pytest.approx(1000 * 1 + 1000 * 5 + 500 * 32.8)
    assert (result.links[0].volume_capacity, result.links[0].minutes) == pytest.approx((2.5, 60 * 22400 / 2500))
    assert result.warnings == []


def test_the_last_block_stays_open_with_a_warning(assign):
    result = assign([road("AB", 1, name="High Street")], {"AB": 4000})
    assert result.vehicle_hours == pytest.approx(1000 + 5000 + 2000 * 32.8)
    assert result.unserved_trips == 0  # staying home also costs 32.8 hours, and in a tie people travel
    assert 'Flow passes 3 times capacity on link "AB" (High Street)' in result.warnings[0]


def test_overflow_takes_the_detour_when_it_is_cheaper_than_queueing(assign):
    result = assign([road("AB", 1), road("AC", 1), road("CB", 1)], {"AB": 1500})
    assert result.vehicle_hours == pytest.approx(1000 * 1 + 500 * 2)
    assert flows(result) == {"AB": 1000, "AC": 500, "CB": 500}


def test_parallel_links_each_keep_their_own_capacity(assign):
    # Blocks at 1, 2 and 5 hours fill before the slow road's second, at 10.
    result = assign([road("AB", 1), road("AB2", 2)], {"AB": 2600})
    assert result.vehicle_hours == pytest.approx(1000 * 1 + 1000 * 2 + 600 * 5)
    assert flows(result) == {"AB": 1600, "AB2": 1000}


def test_a_self_loop_carries_nothing_and_a_zero_time_link_never_jams(assign):
    result = assign([road("AA", 1), road("AB", 0), road("BC", 1, lanes=3)], {"AC": 2500})
    assert result.vehicle_hours == pytest.approx(2500)
    assert flows(result) == {"AA": 0, "AB": 2500, "BC": 2500}


def test_trips_start_and_end_in_a_zone_but_do_not_pass_through(assign):
    result = assign([road("AZ", 1), road("ZB", 1), road("AB", 3)], {"AB": 100, "AZ": 10, "ZB": 1}, zones="Z")
    assert result.vehicle_hours == pytest.approx(100 * 3 + 10 + 1)


def test_a_closed_link_is_removed_and_has_no_time(assign):
    result = assign([road("AB", 0.1), road("AC", 3), road("CB", 3)], {"AB": 500}, lost={"AB": 1})
    assert result.vehicle_hours == pytest.approx(500 * 6)
    assert (result.links[0].flow, result.links[0].minutes, result.links[0].volume_capacity) == (0, None, None)
    assert result.disruption.lanes_lost == {}


def test_a_ranking_says_that_its_unserved_trips_are_the_worst_cases():
    result = solve(
        job_of(
            "rank",
            [road("AB", 1), road("AC", 1)],
            {"AB": 100, "AC": 7},
            preset="regional",
            closures=1,
            may_cut_off=True,
        )
    )
    assert any(said.startswith("In the worst case, 100 trips go unserved") for said in result.warnings)


@pytest.mark.parametrize(("hours", "penalty"), [(0.5, 24), (2, 32.8 * 2)])
def test_a_trip_that_is_cut_off_costs_a_day_or_its_slowest_drive(assign, hours, penalty):
    result = assign([road("AB", hours), road("AC", 1)], {"AB": 100, "AC": 7}, lost={"AB": 1})
    assert (result.vehicle_hours, result.unserved_trips) == pytest.approx((100 * penalty + 7, 100))
    assert '100 trips go unserved: "Node A to Node B"' in result.warnings[0]
    assert {place.id: place.unserved_trips for place in result.cut_off} == pytest.approx({"B": 100})


def test_a_pair_with_no_road_at_all_is_unserved(assign):
    result = assign([road("AB", 1)], {"AB": 10, "BA": 20, "AC": 30}, unserved_trip_hours=5)
    assert (result.vehicle_hours, result.unserved_trips) == pytest.approx((10 + 50 * 5, 50))


def test_fractional_lanes_narrow_the_blocks(assign):
    assert assign([road("AB", 1, lanes=0.25)], {"AB": 600}).vehicle_hours == pytest.approx(250 + 250 * 5 + 100 * 32.8)


@pytest.mark.parametrize(
    ("slopes", "hours"),
    [([3], 3500 * 3), ([0.5, 2], 1000 * 0.5 + 2500 * 2), ([2, 3, 7, 50], 1000 * (2 + 3 + 7) + 500 * 50)],
)
def test_other_slopes(assign, slopes, hours):
    result = assign([road("AB", 1)], {"AB": 3500}, block_slopes=slopes)
    assert (result.vehicle_hours, result.unserved_trips) == pytest.approx((hours, 0))


def test_a_closed_link_stays_closed_with_one_slope(assign):
    result = assign([road("AB", 1), road("AB2", 4)], {"AB": 100}, block_slopes=[2], lost={"AB": 1})
    assert result.vehicle_hours == pytest.approx(100 * 4 * 2)


def test_kilometres_are_driven_at_sixty_miles_an_hour(assign):
    assert assign([road("AB", 1, length=96.56064)], {"AB": 100}, unit="km").vehicle_hours == pytest.approx(100)


def test_a_scenario_that_takes_a_links_own_lanes_closes_its_added_ones_but_not_hardened_ones(assign):
    links, plan = [road("AB", 1), road("AB2", 3, lanes=2)], Plan(lanes_added={"AB": 1})
    assert assign(links, {"AB": 1900}, plan=plan, lost={"AB": 0.5}).vehicle_hours == pytest.approx(1500 + 400 * 3)
    for lost in (1, 1.5, 2):
        result = assign(links, {"AB": 900}, plan=plan, lost={"AB": lost})
        assert (result.vehicle_hours, result.links[0].lanes_lost) == pytest.approx((900 * 3, 2))
    assert assign(links, {"AB": 900}, plan=Plan(hardened=["AB"]), lost={"AB": 1}).vehicle_hours == pytest.approx(900)


def test_of_several_demands_the_slowest_is_shown_and_named(assign):
    result = assign([road("AB", 1), road("BA", 3)], [demand_of({"AB": 900}, "am"), demand_of({"BA": 400}, "pm")])
    assert (result.demand, result.vehicle_hours) == ("pm", pytest.approx(1200))


@pytest.mark.parametrize("kind", ["assign", "assess", "design", "rank"])
@pytest.mark.parametrize("trips", [{}, {"AB": 0}, {"AA": 50}])
def test_with_nobody_on_the_road_everything_takes_no_time(kind, trips):
    result = solve(job_of(kind, [road("AB", 1), road("BA", 1)], trips, disruption_limit=1))
    assert (result.vehicle_hours, result.plan_cost) == (0, 0)
    assert result.stopped_because in ("proved", "converged")
    assert any("start and end at one node" in said for said in result.warnings) == ("AA" in trips)
