"""What the estimate keeps of an undisrupted flow: paths drawn through each link, and the time to each destination."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Offsets
from solver.flow.engine import Flow
from solver.flow.graph import Graph, empty_trees, grow_trees
from solver.flow.traffic import Traffic
from solver.kernels import kernel

DRAWS_A_LINK = 128


class PathSample(NamedTuple):
    """Path p serves pair[p], over links[first_link[p] : first_link[p + 1]]."""

    draws: Ints  # a row for each link: paths through it, each standing for an equal share of its flow; −1 if unused
    pair: Ints
    first_link: Offsets
    links: Ints

    @classmethod
    def of(cls, flow: Flow) -> "PathSample":
        routes = flow.routes
        pair = np.repeat(np.arange(len(routes.first_path) - 1, dtype=np.int32), np.diff(routes.first_path))
        draws = drawn_paths(routes.first_link, routes.links, routes.flow, flow.link_flow)
        return cls(draws, pair, routes.first_link, routes.links)


@kernel
def drawn_paths(first_link: Offsets, links: Ints, path_flow: Floats, link_flow: Floats) -> Ints:
    """A systematic sample for each link. Paths are in order of origin, so every stretch of a row mixes them fairly."""
    draws = np.full((len(link_flow), DRAWS_A_LINK), -1, np.int32)
    passed, count = np.zeros(len(link_flow)), np.zeros(len(link_flow), np.int32)
    for path in range(len(path_flow)):
        for entry in range(first_link[path], first_link[path + 1]):
            link = links[entry]
            passed[link] += path_flow[path]
            while count[link] < DRAWS_A_LINK and (count[link] + 0.5) * link_flow[link] < DRAWS_A_LINK * passed[link]:
                draws[link, count[link]] = path
                count[link] += 1
    return draws


class Trips(NamedTuple):
    """The pairs, and the guide by which A* finds their routes."""

    origin: Ints
    destination: Ints
    unserved_hours: Floats
    giving_up_hours: Floats  # the part of that which is delay
    guide_row: Ints  # of each node that is a destination
    guide: Floats  # the undisrupted cost to each destination, from every node

    @classmethod
    def of(cls, traffic: Traffic, cost: Floats, giving_up_hours: Floats) -> "Trips":
        network, pairs = traffic.network, traffic.pairs
        is_destination = np.bincount(pairs.destination, minlength=len(network.through)) > 0
        backward = Graph.of(network.head, network.tail, network.through)
        guide = costs_from(backward, cost, np.flatnonzero(is_destination).astype(np.int32))
        rows = (np.cumsum(is_destination) - 1).astype(np.int32)
        return cls(traffic.origin, pairs.destination, pairs.unserved_hours, giving_up_hours, rows, guide)


@kernel
def costs_from(graph: Graph, cost: Floats, sources: Ints) -> Floats:
    """A row for each source: its least cost to every node, in single precision to halve the memory."""
    trees, costs = empty_trees(graph, len(sources)), np.empty((len(sources), len(graph.through)), np.float32)
    width = trees.hours.shape[1]
    for row in range(len(sources)):
        if row % width == 0:
            grow_trees(graph, cost, sources[row : row + width], trees)
        for node in range(len(graph.through)):
            costs[row, node] = trees.hours[node, row % width]
    return costs
