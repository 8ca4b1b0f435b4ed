"""What the estimate keeps of an undisrupted flow: paths drawn through each link, and the time to each destination."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Offsets
from solver.flow.engine import Flow
from solver.flow.graph import Graph
from solver.flow.routes import ROOT, Routes
from solver.flow.shortest_paths import label_from, labels_under
from solver.flow.traffic import Traffic
from solver.kernels import kernel

DRAWS_A_LINK = 128


class PathSample(NamedTuple):
    """Paths drawn from a flow's routes. Path p serves pair[p], and its steps are numbered from first_step[p]."""

    draws: Ints  # a row for each link: paths through it, each standing for an equal share of its flow; −1 if unused
    pair: Ints
    first_step: Offsets
    routes: Routes

    @classmethod
    def of(cls, flow: Flow) -> "PathSample":
        routes = flow.routes
        pair = np.repeat(np.arange(len(routes.first_path) - 1, dtype=np.int32), np.diff(routes.first_path))
        first_step = np.repeat(routes.first_step[:-1], np.diff(routes.first_path[routes.first_pair]))
        return cls(drawn_paths(routes, first_step, flow.link_flow), pair, first_step, routes)


@kernel
def drawn_paths(routes: Routes, first_step: Offsets, link_flow: Floats) -> Ints:
    """A systematic sample for each link. Paths are in order of origin, so every stretch of a row mixes them fairly."""
    draws = np.full((len(link_flow), DRAWS_A_LINK), -1, np.int32)
    passed, count = np.zeros(len(link_flow)), np.zeros(len(link_flow), np.int32)
    path_flow, last_step, links, previous = routes.flow, routes.last_step, routes.link, routes.previous
    for path in range(len(path_flow)):
        step = last_step[path]
        while step != ROOT:
            link, step = links[first_step[path] + step], previous[first_step[path] + step]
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
    labels, costs = labels_under(graph, cost), np.empty((len(sources), len(graph.through)), np.float32)
    width = labels.hours.shape[1]
    for row in range(len(sources)):
        if row % width == 0:
            label_from(graph, sources[row : row + width], labels)
        for node in range(len(graph.through)):
            costs[row, node] = labels.hours[node, row % width]
    return costs
