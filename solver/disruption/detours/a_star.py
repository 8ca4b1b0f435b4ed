"""The shortest path for one trip, by A*."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.flow.graph import Graph
from solver.kernels import in_place_kernel, inlined, inner_kernel


class Labels(NamedTuple):
    """Work space for many searches. A node's label belongs to the search whose number it bears, so none is cleared."""

    hours: Floats
    via: Ints
    reached_by: Ints
    settled_by: Ints
    heap_key: Floats
    heap_node: Ints


@inner_kernel
def empty_labels(graph: Graph) -> Labels:
    nodes, entries = len(graph.through), len(graph.tail) + 2
    via, reached_by, settled_by = np.zeros(nodes, np.int32), np.zeros(nodes, np.int32), np.zeros(nodes, np.int32)
    return Labels(np.empty(nodes), via, reached_by, settled_by, np.empty(entries), np.empty(entries, np.int32))


@inlined
def push(keys: Floats, nodes: Ints, size: int, key: float, node: int) -> None:
    """Add an entry to a binary heap that now has `size`."""
    at = size
    while at > 0 and keys[(at - 1) >> 1] > key:
        keys[at], nodes[at] = keys[(at - 1) >> 1], nodes[(at - 1) >> 1]
        at = (at - 1) >> 1
    keys[at], nodes[at] = key, node


@inlined
def pop(keys: Floats, nodes: Ints, size: int) -> None:
    """Remove the least entry of a binary heap, which leaves it `size`."""
    key, node, at = keys[size], nodes[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[at], nodes[at] = keys[child], nodes[child]
        at = child
    keys[at], nodes[at] = key, node


@in_place_kernel
def least_cost(
    graph: Graph, cost: Floats, guide: Floats, origin: int, destination: int, most: float, labels: Labels, search: int
) -> float:
    """The cost of the best route, which `labels.via` then traces; `most` if none is cheaper."""
    head, through, first_out, out_links = graph.head, graph.through, graph.first_out, graph.out_links
    hours, via, reached_by, settled_by, keys, nodes = labels
    hours[origin], reached_by[origin], keys[0], nodes[0], size = 0.0, search, 0.0, origin, 1
    while size > 0:
        node = nodes[0]
        if node == destination:
            return float(hours[node])
        size -= 1
        pop(keys, nodes, size)
        if settled_by[node] == search:
            continue
        settled_by[node] = search
        for entry in range(first_out[node], first_out[node + 1]):
            link = out_links[entry]
            onward, arrival = head[link], hours[node] + cost[link]
            if settled_by[onward] == search or not (through[onward] or onward == destination):
                continue
            if arrival + guide[onward] < most and (reached_by[onward] != search or arrival < hours[onward]):
                hours[onward], via[onward], reached_by[onward] = arrival, link, search
                push(keys, nodes, size, arrival + guide[onward], onward)
                size += 1
    return most
