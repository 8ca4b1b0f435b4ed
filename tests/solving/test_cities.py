"""What only a large network gets: estimates, the search that closes the detours, and the stored first equilibrium."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from services.documents import Demand, Network, Scenario
from services.questions import solve
from services.solving.translation import Translation
from solver.disruption import evaluation, single_losses, undisrupted
from solver.disruption.assessment import Settings
from solver.disruption.detours.clusters import Clusters
from solver.disruption.detours.estimate import FINE, ROUGH, Estimator
from solver.disruption.detours.interactions import Interactions
from solver.disruption.detours.sample import PathSample
from solver.disruption.detours.search import DemandSearch
from solver.disruption.detours.stretches import stretches_of
from solver.disruption.evaluation import Evaluation
from solver.disruption.final_flows import FinalFlows
from solver.flow.path_engine import PathEngine
from solver.stopping import NEVER, Stop
from tests.support.cities import bridges, river_city
from tests.support.networks import road
from tests.support.road_jobs import regional


def codes(told):
    return [notice.code for notice in told.notices]


def delay_without(links):
    """By two `assign` jobs, which neither estimate nor search."""
    whole = river_city("assign")
    closed = Scenario(lanes_lost={link.id: link.lanes for link in whole.network.links if link.id in links})
    return solve(replace(whole, scenario=closed)).vehicle_hours - solve(whole).vehicle_hours


@pytest.mark.parametrize("effort", [ROUGH, FINE])
@pytest.mark.parametrize(("detour_hours", "delay", "given_up"), [(1.5, 100 * 0.5, 0), (4, 100 * 2, 100)])
def test_an_estimate_takes_the_detour_or_gives_up(effort, detour_hours, delay, given_up):
    # 100 trips on a 1 h road that closes. They bear up to 2 h more.
    links = [road("AB", 1, alpha=0), road("AB2", detour_hours, alpha=0)]
    source = Translation(regional("assess", links, {"AB": 100}))
    traffic, lanes = source.problem.demands[0], source.problem.demands[0].network.lanes
    estimator = Estimator(traffic, PathEngine(traffic, 1e-9).solve(lanes))
    estimate = estimator.estimate(np.where(traffic.network.hours == 1, 0.0, lanes), effort)
    assert (estimate.delay, estimate.unserved_trips) == pytest.approx((delay, given_up))
    assert estimate.given_up_delay == pytest.approx(2 * given_up)


def test_the_search_finds_the_bridges_that_only_matter_together_whatever_the_threads():
    job = river_city("assess", closures=4, may_cut_off=True, max_iterations=2)
    one, other = (solve(job, threads=threads) for threads in (1, 2))
    assert sorted(map(sorted, bridges())) == sorted(sorted(closure.links) for closure in one.closures)
    # 128 × 128 pairs cross each way, with 0.1 trips each.
    assert one.unserved_trips == pytest.approx(2 * 128 * 128 * 0.1)
    assert one.vehicle_hours - one.undisrupted_vehicle_hours == pytest.approx(delay_without(set().union(*bridges())))
    assert len(one.cut_off) == 128
    assert one.model_dump(exclude={"seconds"}) == other.model_dump(exclude={"seconds"})


def test_the_union_of_the_best_parts_is_refined_though_no_move_and_no_correction_picks_it(monkeypatch):
    monkeypatch.setattr(DemandSearch, "_move", lambda *_: None)
    monkeypatch.setattr(DemandSearch, "_worth_refining", lambda _: [])
    source = Translation(river_city("assess", closures=2))
    interdiction = source.problem.interdiction(source.nothing)
    [flow] = undisrupted.first_flows(interdiction, Settings(), NEVER)
    clusters = Clusters(interdiction, Estimator(interdiction.demands[0], flow), {})
    DemandSearch(clusters, [], np.random.default_rng(0)).explore(1, np.zeros(1, bool))
    first, second = clusters.by_size[0].beam[:2]
    assert clusters.get((*first.units, *second.units)) in clusters.refined.clusters


def test_no_whole_solve_is_spent_on_a_dead_end():
    city = river_city("rank", closures=1, max_iterations=1)
    network, trips = city.network.model_dump(), city.demands[0].model_dump()
    hub = network["links"][0]["from_node"]
    for end in (f"end {number}" for number in range(22)):
        network["nodes"].append({"id": end})
        network["links"].append({"id": end, "from_node": end, "to_node": hub, "length": 1, "lanes": 2})
        network["links"].append({"id": f"to {end}", "from_node": hub, "to_node": end, "length": 1, "lanes": 2})
        trips["trips"].append({"origin": end, "destination": hub, "volume": 3000})
    ranking = solve(replace(city, network=Network(**network), demands=[Demand(**trips)])).ranking
    # Each dead end costs 3,000 trips × 2 hours, which is more than any road with a way round does.
    assert [(one.effect, one.trips_cut_off) for one in ranking[-22:]] == [("isolation", 3000)] * 22
    assert ranking[0].delay_vehicle_hours < ranking[-1].delay_vehicle_hours
    assert not any(one.estimated for one in ranking[:20])
    assert all(one.estimated for one in ranking[-22:])


def test_a_ranking_solves_its_top_and_estimates_the_rest():
    result = solve(river_city("rank", closures=1, max_iterations=1))
    solved = [one for one in result.ranking if not one.estimated]
    assert len(result.ranking) == 2 * 16 * 15 - 12
    assert len(solved) >= 20
    assert result.ranking[: len(solved)] == solved
    for one, error in ((solved[0], 0.01), (solved[19], 0.05), (result.ranking[len(solved)], 0.5)):
        assert one.delay_vehicle_hours == pytest.approx(delay_without(one.links), rel=error)


def undisrupted_closures(job):
    """Each road's links, the problem, and its flow with no road closed."""
    source = Translation(job)
    interdiction = source.problem.interdiction(source.nothing)
    units = range(len(interdiction.weight))
    roads = [{job.network.links[link].id for link in source.threat.road(unit).links} for unit in units]
    return roads, interdiction, PathEngine(interdiction.demands[0], 1e-6).solve(interdiction.lanes)


def test_a_huge_ranking_ends_a_solve_early_only_where_its_delay_stands_out_from_the_gap(monkeypatch):
    _, interdiction, flow = undisrupted_closures(river_city("rank", closures=1))

    def solved(threads):
        losses = single_losses.SingleLosses(interdiction, [flow], True, Settings(threads=threads)).worst_first(NEVER)
        return [loss for loss in losses if not loss.estimated][:20]

    close = {loss.unit: loss.delay for loss in solved(2)}
    monkeypatch.setattr(evaluation, "PARAMS", replace(evaluation.PARAMS, huge_above_pairs=0))
    share = 0.0015  # so strict that some of this small city's solves must go on
    monkeypatch.setattr(evaluation, "PARAMS", replace(evaluation.PARAMS, huge_gap_delay_share=share))
    huge = solved(4)
    early = [loss for loss in huge if loss.gap > 1e-5]
    assert 0 < len(early) < len(huge)
    assert all(loss.gap * flow.vehicle_hours <= share * loss.delay for loss in early)
    assert [loss.delay for loss in huge[:10]] == pytest.approx([close[loss.unit] for loss in huge[:10]], rel=0.02)
    assert solved(1) == huge


def test_roads_in_series_are_one_stretch_and_a_road_beside_them_is_another():
    # A's trips to C pass B, where a few more start. D's trips have a road of their own.
    job = regional("assess", [road("AB", 1), road("BC", 1), road("DC", 1)], {"AC": 100, "BC": 10, "DC": 50})
    roads, interdiction, flow = undisrupted_closures(job)
    stretches = stretches_of(interdiction, PathSample.of(flow), flow.link_flow)
    of = dict(zip(map(min, roads), stretches, strict=True))
    assert of["AB"] == of["BC"] != of["DC"]


def test_an_exchange_brings_in_the_bridge_that_mattered_beside_each_of_the_others():
    roads, interdiction, flow = undisrupted_closures(river_city("assess", closures=4, may_cut_off=True))
    (*three, last), streets = [roads.index(bridge) for bridge in bridges()], range(0, 60, 10)
    clusters = Clusters(interdiction, Estimator(interdiction.demands[0], flow), {})
    pairs = combinations([*three, last, *streets], 2)
    clusters.add([*pairs, *combinations([*three, last], 3), (*three, 0)], 1, np.zeros(1, bool))
    clusters.rank()
    parent = clusters.get(tuple(sorted((*three, 0))))
    assert [*Interactions(clusters, [parent]).exchanged([parent])] == [tuple(sorted((*three, last)))]


def test_a_worst_case_whose_traffic_has_not_settled_gets_the_time_of_what_would_follow_it():
    roads, interdiction, flow = undisrupted_closures(river_city("assess", closures=3))
    steps = np.array([links in bridges()[:3] for links in roads])
    final = FinalFlows(interdiction, [flow], Settings())
    outcome = final.settled(Evaluation(steps.astype(np.int64), 0, flow), Stop(deadline=0), NEVER)
    assert outcome.delay == pytest.approx(delay_without(set().union(*bridges()[:3])), rel=1e-3)
    assert final.widest_gap < 1e-5


def test_a_second_question_on_the_same_inputs_starts_from_the_stored_equilibrium(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADHOLD_CACHE_DIR", str(tmp_path))
    started = []
    monkeypatch.setattr(undisrupted, "PathEngine", lambda *given: started.append(given) or PathEngine(*given))
    first = solve(river_city("assign"))
    assert solve(river_city("assess", closures=1, max_iterations=1)).undisrupted_vehicle_hours == first.vehicle_hours
    assert len(started) == 1

    [stored] = tmp_path.glob("*/*")
    stored.write_bytes(stored.read_bytes()[:1000])
    assert solve(river_city("assign")).vehicle_hours == first.vehicle_hours
    assert solve(river_city("assign", routing="system")).vehicle_hours != first.vehicle_hours
    assert (len(started), len([*tmp_path.glob("*/*")])) == (3, 2)

    monkeypatch.setenv("ROADHOLD_CACHE_BYTES", str(stored.stat().st_size * 3 // 2))
    solve(river_city("assign", tolerable_delay_hours=3))
    assert len([*tmp_path.glob("*/*")]) == 1


def test_a_first_equilibrium_that_needs_more_than_the_limit_says_so_at_the_start(monkeypatch):
    monkeypatch.setenv("ROADHOLD_CACHE_BYTES", "0")
    iterations = []
    result = solve(river_city("assess", time_limit=1e-6), report=iterations.append)
    assert (codes(iterations[0]), iterations[0].has_figures) == (["slow_equilibrium"], False)
    assert {"slow_equilibrium", "still_gaining"} <= {*codes(result)}


@pytest.mark.parametrize("preset", ["study", "regional"])
def test_a_study_job_on_a_finely_drawn_network_is_steered_to_the_regional_preset(preset):
    assert ("finely_drawn" in codes(solve(river_city("assign", preset=preset)))) == (preset == "study")
