"""A what-if against its baseline: on paper, against two plain assignments, and from a stored equilibrium."""

import random
from dataclasses import replace

import pytest

from services.documents import Demand, Plan, Result, Scenario, TripTable
from services.documents.changes import Baseline
from services.documents.result import Impact, LinkResult
from services.errors import InputError
from services.outputs import export
from services.questions import present, solve
from services.questions.what_if.diversion import diversion_from
from services.questions.what_if.statements import headline
from solver.disruption import undisrupted
from solver.flow.path_engine import PathEngine
from tests.support import floods, towns
from tests.support.cities import bridges, river_city
from tests.support.road_jobs import MODELS, random_road_job


def result_of(**figures):
    return Result(kind="assign", seconds=1, stopped_because="converged", **figures)


def test_a_change_is_measured_from_the_baseline_and_not_from_the_whole_network():
    # With the main road closed, 2,000 of 3,000 trips take the 2 h detour, and 1,000 queue on it for 10 h: 14,000.
    # A second lane lets all take 2 h: 6,000. That is still more than with the main road open.
    closed = {"lanes_lost": {"main": 1}}
    asked = {"scenario": closed, "plan": {"lanes_added": {"out": 1, "back": 1}}, "demand": towns.demand(3000)}
    job = floods.resolved(towns.job(**asked, baseline={"name": "Worst case", "scenario": closed}))
    shown = present(job, solve(job))
    assert shown.result.statements[0].text == "Saves 8,000 vehicle-hours (−57%)."
    assert shown.result.headline.value == pytest.approx(-8000)
    assert shown.tables["impacts"]["delay_vehicle_hours"] == pytest.approx([-8000])
    report = export(shown, "html").content.decode()
    assert "More lanes" in report
    assert "Worst case: 1 lane lost on 1 link; 0 links widened" in report
    assert "1 lane lost on 1 link; 2 links widened" in report
    assert not [words for words in ("earlier plan", "in every figure", "without its losses") if words in report]


def test_with_no_trips_only_the_places_that_the_changes_cut_off_are_counted():
    lane = {"cd": 1, "dc": 1}
    north = dict.fromkeys(("ac", "ca", "cb", "bc"), 1)
    asked = {"scenario": {"lanes_lost": lane | north}, "baseline": {"scenario": {"lanes_lost": lane}}}
    result = solve(floods.resolved({"kind": "assign", "network": towns.river(), **asked}))
    assert ([place.id for place in result.cut_off], result.statements[0].text) == (["c"], "Cuts off 1 more place.")


def random_changes(draw, links):
    closed, narrowed, widened, hardened = draw.sample(links, 4)
    lost = {closed.id: closed.lanes, narrowed.id: 0.5, hardened.id: 0.5}
    return {"scenario": Scenario(lanes_lost=lost), "plan": Plan(lanes_added={widened.id: 1}, hardened=[hardened.id])}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(8))
def test_the_change_is_that_between_two_plain_assignments(seed, model):
    # The two states change other links, so each parts roads that the other leaves whole.
    job, draw = random_road_job("assign", seed, model), random.Random(seed)
    before, after = (random_changes(draw, job.network.links) for _ in range(2))
    first, second = (solve(replace(job, **state)) for state in (before, after))
    result = solve(replace(job, **after, baseline=Baseline(**before)))
    assert result.vehicle_hours == pytest.approx(second.vehicle_hours, rel=1e-4)
    assert result.vehicle_hours - result.headline.value == pytest.approx(first.vehicle_hours, rel=1e-4)
    assert [link.lanes_lost for link in result.links] == [link.lanes_lost for link in second.links]


def closing(*numbers):
    return Scenario(lanes_lost={link: 4 for number in numbers for link in bridges()[number]})


def city_what_if(**parameters):
    return replace(river_city("assign", scenario=closing(0, 1), **parameters), baseline=Baseline())


def with_a_slower_street(job):
    links = [job.network.links[0].model_copy(update={"free_flow_minutes": 9.0}), *job.network.links[1:]]
    return replace(job, network=job.network.model_copy(update={"links": links}))


def with_more_trips(job):
    trips = job.demands[0].trips
    return replace(
        job, demands=[Demand(trips=TripTable(trips.nodes, trips.origin, trips.destination, 1.1 * trips.volume))]
    )


@pytest.fixture
def solved_from_nothing(tmp_path, monkeypatch):
    """It gains an entry for each such equilibrium. None is stored at first."""
    monkeypatch.setenv("ROADHOLD_CACHE_DIR", str(tmp_path))
    started = []
    monkeypatch.setattr(undisrupted, "PathEngine", lambda *given: started.append(given) or PathEngine(*given))
    return started


def test_what_ifs_go_on_from_the_equilibrium_of_the_job_before_them(solved_from_nothing):
    plain = solve(river_city("assign"), threads=1)
    for scenario in (closing(0, 1), closing(2)):
        result = solve(replace(city_what_if(), scenario=scenario), threads=1)
        assert result.headline.value == result.vehicle_hours - plain.vehicle_hours > 1
    assert len(solved_from_nothing) == 1


@pytest.mark.parametrize(
    ("changed", "is_another_baseline"),
    [
        pytest.param(lambda job: replace(job, scenario=closing(2)), False, id="scenario"),
        pytest.param(lambda job: replace(job, plan=Plan(lanes_added={"6,10>7,10": 1})), False, id="plan"),
        pytest.param(with_a_slower_street, True, id="network"),
        pytest.param(with_more_trips, True, id="demand"),
        pytest.param(lambda job: replace(job, baseline=Baseline(scenario=closing(0))), True, id="baseline's scenario"),
        pytest.param(
            lambda job: replace(job, baseline=Baseline(plan=Plan(lanes_added={"6,10>7,10": 1}))),
            True,
            id="baseline's plan",
        ),
        pytest.param(lambda _: city_what_if(routing="system"), True, id="routing"),
        pytest.param(lambda _: city_what_if(flow_gap=1e-3), True, id="gap"),
    ],
)
def test_an_earlier_what_if_never_changes_the_answer(solved_from_nothing, monkeypatch, changed, is_another_baseline):
    earlier, job = solve(city_what_if(), threads=1), changed(city_what_if())
    warm = solve(job, threads=1)
    assert len(solved_from_nothing) == 1 + is_another_baseline
    monkeypatch.setenv("ROADHOLD_CACHE_BYTES", "0")
    assert warm.model_dump(exclude={"seconds"}) == solve(job, threads=1).model_dump(exclude={"seconds"})
    assert warm.headline.value != earlier.headline.value


def test_a_what_if_leaves_the_network_that_it_shares_as_it_was():
    job = city_what_if()
    network = job.network.model_dump()
    present(job, solve(job, threads=1))
    assert job.network.model_dump() == network


def test_a_baseline_that_was_cut_short_makes_the_answer_rough(monkeypatch):
    monkeypatch.setenv("ROADHOLD_CACHE_BYTES", "0")
    monkeypatch.setattr("services.questions.what_if.solving._BASELINE_TIME_SHARE", 0.0)
    result = solve(city_what_if(flow_gap=1e-7), threads=1)
    assert result.stopped_because == "time_limit"
    assert "rough_flows" in [notice.code for notice in result.notices]


def test_a_fault_in_the_baseline_is_placed_there():
    with pytest.raises(InputError, match=r'baseline\.scenario\.lanes_lost: unknown link "nowhere"'):
        solve(floods.resolved(towns.job(baseline={"scenario": {"lanes_lost": {"nowhere": 1}}})))
    with pytest.raises(ValueError, match="baseline applies only to an assign"):
        floods.resolved(towns.job("assess", baseline={}))


@pytest.mark.parametrize(
    ("after", "flow_gap", "preset", "verdict"),
    [
        (2500, 0, "study", "Adds 500 vehicle-hours of delay (+25%)."),
        (1900, 0, "study", "Saves 100 vehicle-hours (−5%)."),
        (2500, 0, "regional", "Adds 500 vehicle-hours of delay."),
        # Each figure may be off by 1%, which is about 20 vehicle-hours.
        (2040, 0.01, "regional", "No measurable change."),
        (2042, 0.01, "regional", "Adds 42 vehicle-hours of delay."),
        # Under user equilibrium a small gap allows 40 times its share, which here is 0.16 vehicle-hours.
        (2000.15, 2e-6, "regional", "No measurable change."),
        (2000.2, 2e-6, "regional", "Adds 0.2 vehicle-hours of delay."),
        (2000.15, 2e-6, "study", "Adds 0.15 vehicle-hours of delay (+0.01%)."),
    ],
)
def test_a_change_is_claimed_only_beyond_the_error_of_the_flows(after, flow_gap, preset, verdict):
    job = floods.resolved(towns.job(parameters={"preset": preset}))
    impact = Impact(cause="what_if", name="what-if", totals={"delay_vehicle_hours": after - 2000})
    assert f"{headline(job, result_of(vehicle_hours=after, flow_gap=flow_gap, impacts=[impact]))}." == verdict


@pytest.mark.parametrize(
    ("flow", "given_up", "note", "carried"),
    [
        (0, 30, "Elm St would carry no traffic if it alone were open", None),
        (400, 30, "Where the traffic of Elm St went", 400),
        (400, 100, "Without Elm St, 70 more trips went unmade. Any other traffic went as shown", 400),
    ],
)
def test_a_closed_road_is_blamed_only_for_the_trips_that_reopening_it_brings_back(flow, given_up, note, carried):
    links = [LinkResult.model_construct(id=link, flow=vehicles) for link, vehicles in (("elm", flow), ("oak", 900))]
    said = diversion_from(result_of(unserved_trips=30, links=links), "Elm St", {"elm"}, given_up)
    assert (said.note, said.carried) == (note, carried)
