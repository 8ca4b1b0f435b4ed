"""A grid with every awkward link, and a check of its flows by SciPy's shortest paths and plain sums."""

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.flow.costs import Bpr
from solver.flow.network import Network
from solver.flow.routes import travelled_hours
from solver.flow.traffic import Traffic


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

    hours = network.hours * (1 + 0.15 * (flow.link_flow / (600 * np.where(flow.lanes > 0, flow.lanes, 1))) ** 4)
    total = flow.link_flow @ hours + flow.unserved @ pairs.unserved_hours
    least = np.minimum(least_hours(traffic, np.where(flow.lanes > 0, hours, np.inf)), pairs.unserved_hours)
    assert flow.vehicle_hours == pytest.approx(total)
    assert travelled_hours(routes, hours).sum() == pytest.approx(flow.link_flow @ hours)
    assert flow.gap == pytest.approx(1 - pairs.volume @ least / total, abs=1e-11)
    assert flow.gap <= gap
