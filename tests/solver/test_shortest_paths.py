import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.flow.costs import Blocks
from solver.flow.shortest_paths import shortest_hours
from solver.flow.traffic import Network, Traffic


@pytest.mark.parametrize("nodes", [60, 2500])
def test_shortest_paths_match_scipy_with_closed_links_and_zones(nodes):
    random = np.random.default_rng(nodes)
    tail = np.repeat(np.arange(nodes, dtype=np.int32), 4)
    head = ((tail + np.tile([1, -1, 17, -23], nodes)) % nodes).astype(np.int32)
    cost = np.where(random.random(len(tail)) < 0.15, np.inf, random.exponential(1, len(tail)))
    through, ones = random.random(nodes) > 0.1, np.ones(len(tail))
    origin, destination = (
        random.integers(50, size=400, dtype=np.int32),
        random.integers(nodes, size=400, dtype=np.int32),
    )
    network = Network(through, tail, head, ones, ones, ones)
    traffic = Traffic.of(network, origin, destination, np.ones(400), Blocks(), threads=2)

    right = {}
    for start in traffic.pairs.origins:
        usable = np.isfinite(cost) & (through[tail] | (tail == start))
        right[start] = dijkstra(csr_array((cost[usable], (tail[usable], head[usable])), (nodes, nodes)), indices=start)
    expected = [right[start][end] for start, end in zip(traffic.origin, traffic.pairs.destination, strict=True)]
    assert shortest_hours(network.graph, traffic.pairs, cost) == pytest.approx(expected)
