"""Shortest paths."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from solver.arrays import Count, Flags, Floats, Ints, Offsets
from solver.kernels import inlined, inner_kernel, kernel

_MANY_NODES = 2000


class Graph(NamedTuple):
    """Links listed by the node that they leave and by the node that they enter."""

    tail: Ints
    head: Ints
    through: Flags
    first_out: Ints
    out_links: Ints
    first_in: Ints
    in_links: Ints
    sweep_order: Ints  # every node, from one side of the network to the other and back

    @classmethod
    def of(cls, tail: Ints, head: Ints, through: Flags) -> "Graph":
        def listed_by(node: Ints) -> tuple[Ints, Ints]:
            order = np.argsort(node, kind="stable").astype(np.int32)
            return np.searchsorted(node[order], np.arange(len(through) + 1)).astype(np.int32), order

        joins = csr_array((np.ones(len(tail)), (tail, head)), shape=(len(through), len(through)))
        across = reverse_cuthill_mckee(joins).astype(np.int32)
        return cls(tail, head, through, *listed_by(tail), *listed_by(head), np.concatenate((across, across[::-1])))


class Pairs(NamedTuple):
    """Trips grouped by origin: those of origins[i] are first_pair[i] to first_pair[i + 1]."""

    origins: Ints
    first_pair: Ints
    destination: Ints
    volume: Floats
    unserved_hours: Floats


class Trees(NamedTuple):
    """Shortest paths from a batch of origins: a row for each node, a column for each origin."""

    hours: Floats
    via: Offsets
    changed: Flags


@inner_kernel
def empty_trees(graph: Graph, origins: Count) -> Trees:
    """Work space for as many origins at once as suit the processor's cache, in batches of equal size."""
    nodes = len(graph.through)
    batches = max(1, -(-int(origins) // (96 if nodes < _MANY_NODES else 32)))
    width = max(16, -(-int(origins) // (16 * batches)) * 16)
    return Trees(np.empty((nodes, width)), np.empty((nodes, width), np.int64), np.zeros(nodes, np.bool_))


@inner_kernel
def grow_trees(graph: Graph, cost: Floats, origins: Ints, trees: Trees) -> None:
    """Label correcting for all the origins together.

    It relaxes each link more often than Dijkstra's algorithm would, but the inner loop compiles to vector instructions,
    which makes it several times as fast on road networks.
    """
    hours, via, changed = trees
    hours[:] = np.inf
    for column, origin in enumerate(origins):
        hours[origin, column] = 0.0
        for link in graph.out_links[graph.first_out[origin] : graph.first_out[origin + 1]]:
            node = graph.head[link]
            if cost[link] < hours[node, column]:
                hours[node, column], via[node, column], changed[node] = cost[link], link, graph.through[node]
    if len(changed) < _MANY_NODES:
        correct_to_and_fro(graph, cost, trees)
    else:
        correct_outward(graph, cost, trees)


@inlined
def improves(hours: Floats, via: Offsets, reached: Floats, link: np.int64, onward: np.uint32, step: float) -> bool:
    """Relax a link for every origin, from the labels `reached` at its tail."""
    gains = 0
    for column in range(len(reached)):
        arrival = reached[column] + step
        if arrival < hours[onward, column]:
            hours[onward, column], via[onward, column] = arrival, link
            gains += 1
    return gains > 0


@inner_kernel
def correct_to_and_fro(graph: Graph, cost: Floats, trees: Trees) -> None:
    """Sweep across the network and back until nothing changes. A small network needs only a few sweeps."""
    hours, via, changed = trees
    head, through, first_out, out_links = graph.head, graph.through, graph.first_out, graph.out_links
    order, reached, active = graph.sweep_order, np.empty(hours.shape[1]), True
    while active:
        active = False
        for node in order:
            if not changed[node]:
                continue
            changed[node], active = False, True
            for column in range(len(reached)):
                reached[column] = hours[node, column]
            for entry in range(first_out[node], first_out[node + 1]):
                link, onward = np.int64(out_links[entry]), np.uint32(head[out_links[entry]])
                changed[onward] |= improves(hours, via, reached, link, onward, cost[link]) & through[onward]


@inner_kernel
def correct_outward(graph: Graph, cost: Floats, trees: Trees) -> None:
    """Take nodes from a queue, putting off those beyond a horizon that moves out a few links' length at a time."""
    hours, via, queued = trees
    head, through, first_out, out_links = graph.head, graph.through, graph.first_out, graph.out_links
    queue = np.empty(2 << int(np.log2(len(queued))), np.int32)
    ring, front, back, stride = len(queue) - 1, 0, 0, 0.0
    distance, reached = np.zeros(len(queued)), np.empty(hours.shape[1])
    for start in range(len(queued)):
        queue[back], back = start, back + queued[start]
    for step in cost:
        stride += 6 * step / len(cost) if step < np.inf else 0.0
    horizon, nearest, put_off = stride, np.inf, 0
    while front < back:
        node, front = queue[front & ring], front + 1
        if distance[node] > horizon:
            queue[back & ring], back, put_off, nearest = node, back + 1, put_off + 1, min(nearest, distance[node])
            if put_off >= back - front:
                horizon, nearest, put_off = nearest + stride, np.inf, 0
            continue
        queued[node], put_off = False, 0
        for column in range(len(reached)):
            reached[column] = hours[node, column]
        for entry in range(first_out[node], first_out[node + 1]):
            link, onward = np.int64(out_links[entry]), np.uint32(head[out_links[entry]])
            if improves(hours, via, reached, link, onward, cost[link]) and through[onward]:
                if not queued[onward]:
                    queue[back & ring], back, queued[onward], distance[onward] = onward, back + 1, True, np.inf
                distance[onward] = min(distance[onward], distance[node] + cost[link])


@kernel
def shortest_hours(graph: Graph, pairs: Pairs, cost: Floats) -> Floats:
    """Each pair's least cost; infinite where there is no way."""
    trees, hours = empty_trees(graph, len(pairs.origins)), np.empty(len(pairs.volume))
    width = trees.hours.shape[1]
    for i in range(len(pairs.origins)):
        if i % width == 0:
            grow_trees(graph, cost, pairs.origins[i : i + width], trees)
        for pair in range(pairs.first_pair[i], pairs.first_pair[i + 1]):
            hours[pair] = trees.hours[pairs.destination[pair], i % width]
    return hours
