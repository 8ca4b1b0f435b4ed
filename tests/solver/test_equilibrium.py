"""The path engine's flows, checked by SciPy's shortest paths and plain sums, on a grid with every awkward link."""

from contextlib import nullcontext

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.flow import shares
from solver.flow.balancing import balance
from solver.flow.choices import choices_in
from solver.flow.costs import Bpr
from solver.flow.network import Network
from solver.flow.path_engine import PathEngine
from solver.flow.paths import cold_start, quick_solve
from solver.flow.routes import travelled_hours
from solver.flow.traffic import Traffic
from solver.stopping import Stop


def grid_traffic(side, seed=0):
    """Some links take no time, both ways; some are doubled or loop; some nodes may not be passed through."""
    random, nodes = np.random.default_rng(seed), side * side
    one, other = np.array([(n, m) for n in range(nodes) for m in (n + 1, n + side) if m < nodes]).T
    hours = random.uniform(0.01, 0.05, len(one)) * (random.random(len(one)) > 0.1)
    tail, head = (
        np.concatenate(ends).astype(np.int32) for ends in ((one, other, one[:9], [3]), (other, one, other[:9], [3]))
    )
    hours, ones = np.concatenate((hours, hours, hours[:9], [0])), np.ones(len(tail))
    network = Network(random.random(nodes) > 0.1, tail, head, hours, ones, 600 * ones)
    origin, destination = np.indices((nodes, nodes), np.int32).reshape(2, -1)
    volume = random.exponential(12 / side**3 * 100, nodes**2)
    model = Bpr(0.15 * ones, 4 * ones, 0 * ones, user_equilibrium=True)
    return Traffic.of(network, origin, destination, volume, model, tolerable_delay_hours=0.1)


def with_closures(traffic):
    return 1.0 * (np.random.default_rng(1).random(len(traffic.network.lanes)) > 0.1)


def least_hours(traffic, link_hours):
    network, least = traffic.network, {}
    for origin in traffic.pairs.origins:
        dense = np.full((len(network.through),) * 2, np.inf)
        usable = network.through[network.tail] | (network.tail == origin)
        np.minimum.at(dense, (network.tail[usable], network.head[usable]), link_hours[usable])
        ends = np.nonzero(np.isfinite(dense))
        least[origin] = dijkstra(csr_array((dense[ends], ends), dense.shape), indices=origin)
    return np.array([least[o][d] for o, d in zip(traffic.origin, traffic.pairs.destination, strict=True)])


def assert_is_equilibrium(traffic, flow, gap):
    network, pairs, routes = traffic.network, traffic.pairs, flow.routes
    pair, uses = np.repeat(np.arange(len(pairs.volume)), np.diff(routes.first_path)), routes.matrix(len(flow.lanes))
    made, at_node = np.diff(uses.indptr) > 0, np.eye(len(network.through))
    ends = at_node[pairs.destination[pair]] - at_node[traffic.origin[pair]]
    assert (uses @ (at_node[network.head] - at_node[network.tail]) == ends * made[:, None]).all()
    assert (uses @ ~network.through[network.tail] == made & ~network.through[traffic.origin[pair]]).all()
    assert routes.total_length() == uses.nnz
    assert routes.flow.min() >= 0
    np.testing.assert_allclose(np.bincount(pair, routes.flow), pairs.volume)
    np.testing.assert_allclose(np.bincount(pair, routes.flow * ~made), flow.unserved)
    np.testing.assert_allclose(routes.flow @ uses, flow.link_flow, atol=1e-6)
    assert not flow.link_flow[flow.lanes == 0].any()

    hours = network.hours * (1 + 0.15 * (flow.link_flow / 600) ** 4)
    total = flow.link_flow @ hours + flow.unserved @ pairs.unserved_hours
    least = np.minimum(least_hours(traffic, np.where(flow.lanes > 0, hours, np.inf)), pairs.unserved_hours)
    assert flow.vehicle_hours == pytest.approx(total)
    assert travelled_hours(routes, hours).sum() == pytest.approx(flow.link_flow @ hours)
    assert flow.gap == pytest.approx(1 - pairs.volume @ least / total, abs=1e-11)
    assert flow.gap <= gap


@pytest.fixture(scope="module")
def large():
    traffic = grid_traffic(13)
    assert not traffic.is_small
    return traffic, PathEngine(traffic, 1e-6).solve(traffic.network.lanes)


@pytest.mark.parametrize("seed", range(3))
def test_no_driver_has_a_quicker_way_after_a_cold_or_a_warm_solve(seed):
    traffic = grid_traffic(6, seed)
    whole = quick_solve(traffic, traffic.network.lanes, cold_start(traffic), 1e-8, np.zeros(1, bool), rounds=200)
    closed = PathEngine(traffic, 1e-8).solve(with_closures(traffic), whole)
    assert closed.unserved.any()
    assert_is_equilibrium(traffic, closed, 1e-8)
    assert_is_equilibrium(traffic, whole, 1e-8)


def test_a_network_solved_in_shares_gives_one_answer_on_any_number_of_threads(large):
    traffic, whole = large
    alone, together = (PathEngine(traffic, 1e-6, threads).solve(with_closures(traffic), whole) for threads in (1, 3))
    assert_is_equilibrium(traffic, together, 1e-6)
    assert all(map(np.array_equal, (alone.link_flow, *alone.routes), (together.link_flow, *together.routes)))


def test_a_solve_that_is_stopped_gives_its_best_round(large):
    traffic, gaps = large[0], []
    flow = PathEngine(traffic, 1e-9).solve(
        traffic.network.lanes, None, Stop(cancelled=lambda: len(gaps) >= 4), lambda best: gaps.append(best.gap)
    )
    assert (len(gaps), gaps[-1]) == (4, flow.gap)
    assert_is_equilibrium(traffic, flow, 0.5)


def test_a_round_that_is_stopped_part_of_the_way_leaves_the_last_one_whole(large, monkeypatch):
    traffic, halt, gaps = large[0], np.zeros(1, bool), []

    def balance_then_halt(*arguments):
        halt[0] = len(gaps) >= 4
        return balance(*arguments)

    monkeypatch.setattr(Stop, "halt_flag", lambda _: nullcontext(halt))
    monkeypatch.setattr(shares, "balance", balance_then_halt)
    flow = PathEngine(traffic, 1e-9).solve(traffic.network.lanes, on_round=lambda best: gaps.append(best.gap))
    assert len(gaps) == 4
    assert_is_equilibrium(traffic, flow, 0.5)


def test_pairs_that_differ_in_the_same_links_make_one_choice():
    # Nodes 0 and 1 both reach node 3 through node 2, and from there by either of two roads.
    tail, head, ones = np.array([0, 1, 2, 2], np.int32), np.array([2, 2, 3, 3], np.int32), np.ones(4)
    network = Network(np.ones(4, bool), tail, head, ones, ones, 100 * ones)
    traffic = Traffic.of(network, tail[:2], head[2:], np.array([100.0, 300.0]), Bpr(ones, ones, 0 * ones, True))
    routes = PathEngine(traffic, 1e-9).solve(ones).routes
    choices, _ = choices_in(routes, traffic.pairs, 4, True)
    assert (len(choices.key), sorted(choices.links)) == (1, [2, 3])
    assert choices.trips == pytest.approx([200, 200])
    assert routes.flow == pytest.approx([50, 50, 150, 150])
