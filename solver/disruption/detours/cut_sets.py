"""Cut-sets: a few roads that together part many trips from their destinations, though none matters much alone.

For one trip, grow a region about each end and take the minimum cut-set between them. Then step the origin's region
over it and take the next, until the cut-sets need more roads than the limit has, as FlowCutter does.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Count, Flags, Floats, Ints, Offsets
from solver.flow.curves import marginal
from solver.flow.graph import Graph
from solver.kernels import inner_kernel, kernel

# A main road counts this much in a cut-set, and a smaller road less: it may be left open, as the bottleneck.
_MAIN_ROAD = 3
_UNBREAKABLE = 1000
_SPARE_ROADS = 2  # a cut-set may hold this many main roads more than can be lost
_MOST_CUT_SETS = 96  # for one trip
_LEAST_REGION = 4  # nodes
_CAPACITY_NOISE = 0.3  # the spread in which roads are left open
_OUTSIDE, _SOURCE, _SINK = range(3)


class Terrain(NamedTuple):
    """What the cut-sets are drawn on. The first six have an entry or a row for each link."""

    unit: Ints  # −1 where there is nothing to lose
    capacity: Floats
    capacity_left: Floats  # once its unit is lost
    cost: Floats  # undisrupted
    whole: Floats  # the table of curves
    lost: Floats
    weight: Offsets
    limit: int
    most_units: int
    origin: Ints  # of a sample of trips, each of which stands for `trip_volume`
    destination: Ints
    trip_volume: float
    giving_up_hours: float


class Residual(NamedTuple):
    """A maximum flow between two regions, as it is being found."""

    room: Ints  # by link
    carried: Ints
    side: Ints  # by node
    order: Ints  # the nodes on the source's side, as they joined it
    via: Ints  # the link by which each joined; its complement where that was against the link


@inner_kernel
def grow_region(graph: Graph, centre: int, size: int, side: Ints, mark: Count, order: Ints) -> int:
    """Mark the nearest free through nodes to a centre, and list them in `order`. Returns how many."""
    order[0], side[centre], done, count = centre, mark, 0, 1
    while done < count and (count < size or done == 0):
        node, done = order[done], done + 1
        for first, links, far in (
            (graph.first_out, graph.out_links, graph.head),
            (graph.first_in, graph.in_links, graph.tail),
        ):
            for entry in range(first[node], first[node + 1]):
                other = far[links[entry]]
                if side[other] == _OUTSIDE and graph.through[other]:
                    order[count], side[other], count = other, mark, count + 1
    return count


@inner_kernel
def saturate(graph: Graph, residual: Residual, first: int, fixed: int, allowance: int) -> tuple[int, int]:
    """Augment from order[first:fixed] until the sink is out of reach, or `allowance` is passed.

    Returns how many nodes the source then reaches, and the flow that was added.
    """
    (room, carried, side, order, via), tail, head, added = residual, graph.tail, graph.head, 0
    for at in range(first, fixed):
        via[order[at]] = len(tail)
    while True:
        done, count, end = first, fixed, -1
        while done < count and end < 0:
            node, done = order[done], done + 1
            for entry in range(graph.first_out[node], graph.first_out[node + 1]):
                link = graph.out_links[entry]
                if room[link] > 0 and side[head[link]] != _SOURCE and graph.through[head[link]]:
                    via[head[link]] = link
                    if side[head[link]] == _SINK:
                        end = head[link]
                        break
                    order[count], side[head[link]], count = head[link], _SOURCE, count + 1
            for entry in range(graph.first_in[node], graph.first_in[node + 1]):
                link = graph.in_links[entry]
                if carried[link] > 0 and side[tail[link]] == _OUTSIDE:
                    order[count], side[tail[link]], via[tail[link]], count = tail[link], _SOURCE, ~link, count + 1
        if end < 0:
            return count, added
        amount = _UNBREAKABLE
        for pushing in range(2):
            node = end
            while via[node] != len(tail):
                link, forward = max(via[node], ~via[node]), via[node] >= 0
                if pushing:
                    room[link] -= amount if forward else -amount
                    carried[link] += amount if forward else -amount
                else:
                    amount = min(amount, room[link] if forward else carried[link])
                node = tail[link] if forward else head[link]
        added += amount
        for at in range(fixed, count):
            side[order[at]] = _OUTSIDE
        if added > allowance:
            return fixed, added


@inner_kernel
def crossing_trips(graph: Graph, terrain: Terrain, side: Ints) -> float:
    """The trips that cannot help leaving the source's side. A zone with connectors on both sides can."""
    count = 0
    for trip in range(len(terrain.origin)):
        origin, destination = terrain.origin[trip], terrain.destination[trip]
        crosses = side[origin] == _SOURCE or not graph.through[origin]
        crosses = crosses and (side[destination] != _SOURCE or not graph.through[destination])
        for entry in range(graph.first_out[origin], graph.first_out[origin + 1]):
            if not crosses or graph.through[origin]:
                break
            crosses = side[graph.head[graph.out_links[entry]]] == _SOURCE
        for entry in range(graph.first_in[destination], graph.first_in[destination + 1]):
            if not crosses or graph.through[destination]:
                break
            crosses = side[graph.tail[graph.in_links[entry]]] != _SOURCE
        count += crosses
    return count * terrain.trip_volume


@inner_kernel
def choose_losses(terrain: Terrain, cut_set: Ints, chosen: Ints, is_lost: Flags) -> int:
    """Put in `chosen` the units of the widest links that the limit allows, and flag their links. Returns how many."""
    width, count, left = np.empty(len(cut_set)), 0, terrain.limit
    for at, link in enumerate(cut_set):
        width[at], is_lost[at] = terrain.capacity[link] * (1 + _CAPACITY_NOISE * np.random.random()), False
    while count < terrain.most_units:
        unit, widest = -1, 0.0
        for at, link in enumerate(cut_set):
            candidate = terrain.unit[link]
            if not is_lost[at] and candidate >= 0 and terrain.weight[candidate] <= left and width[at] > widest:
                unit, widest = candidate, width[at]
        if unit < 0:
            break
        chosen[count], count, left = unit, count + 1, left - terrain.weight[unit]
        for at, link in enumerate(cut_set):
            is_lost[at] |= terrain.unit[link] == unit
    return count


@inner_kernel
def promise(terrain: Terrain, cut_set: Ints, is_lost: Flags, trips: float) -> float:
    """The delay if these trips shared what is left of a cut-set by its capacity, or else gave up."""
    capacity = hours = 0.0
    for at, link in enumerate(cut_set):
        capacity += terrain.capacity_left[link] if is_lost[at] else terrain.capacity[link]
    for at, link in enumerate(cut_set):
        left = terrain.capacity_left[link] if is_lost[at] else terrain.capacity[link]
        if left > 0:
            cost = marginal(terrain.lost if is_lost[at] else terrain.whole, link, trips * left / capacity)[0]
            hours += left / capacity * (cost - terrain.cost[link])
    return trips * (min(hours, terrain.giving_up_hours) if capacity > 0 else terrain.giving_up_hours)


@kernel
def cut_sets_for_trip(graph: Graph, terrain: Terrain, main_capacity: float, seed: int) -> tuple[Floats, Ints]:
    """For one trip at random, and each number of units: the most promising delay, and a row of those units."""
    np.random.seed(seed)
    links, nodes, head = len(graph.tail), len(graph.through), graph.head
    promises, units = np.zeros(terrain.most_units + 1), np.zeros((terrain.most_units + 1, terrain.most_units), np.int32)
    room, carried = np.zeros(links, np.int32), np.zeros(links, np.int32)
    side, order, via = np.zeros(nodes, np.int32), np.zeros(nodes, np.int32), np.zeros(nodes, np.int32)
    residual = Residual(room, carried, side, order, via)
    for link in range(links):
        share = min(terrain.capacity[link] / main_capacity, 1.0)
        room[link] = _UNBREAKABLE if terrain.unit[link] < 0 and share == 1 else np.ceil(_MAIN_ROAD * share)
    trip, largest = int(np.random.random() * len(terrain.origin)), max(nodes / 4 / _LEAST_REGION, 1.0)
    side[terrain.origin[trip]] = _SOURCE
    grow_region(
        graph,
        terrain.destination[trip],
        int(_LEAST_REGION * largest ** np.sqrt(np.random.random())),
        side,
        np.int64(_SINK),
        order,
    )
    count = grow_region(graph, terrain.origin[trip], int(largest ** np.random.random()), side, np.int64(_SOURCE), order)
    cut_set, is_lost, chosen = (
        np.empty(links, np.int32),
        np.empty(links, np.bool_),
        np.empty(terrain.most_units, np.int32),
    )
    allowance, first, size = _MAIN_ROAD * (terrain.most_units + _SPARE_ROADS), 0, 0
    for _ in range(_MOST_CUT_SETS):
        count, added = saturate(graph, residual, first, count, allowance)
        allowance -= added
        if allowance < 0:
            break
        size = update_cut_set(graph, terrain.capacity, side, order[first:count], cut_set, size)
        lost = choose_losses(terrain, cut_set[:size], chosen, is_lost)
        delay = promise(terrain, cut_set[:size], is_lost, crossing_trips(graph, terrain, side))
        if delay > promises[lost]:
            promises[lost] = delay
            for at in range(lost):
                units[lost, at] = chosen[at]
        onward, options = -1, 0
        for link in cut_set[:size]:
            options += side[head[link]] == _OUTSIDE
            if side[head[link]] == _OUTSIDE and np.random.random() * options < 1:
                onward = head[link]
        if onward < 0:
            break
        order[count], side[onward], first, count = onward, _SOURCE, count, count + 1
    return promises, units


@inner_kernel
def update_cut_set(graph: Graph, capacity: Floats, side: Ints, joined: Ints, cut_set: Ints, size: int) -> int:
    """Bring the links that leave the source's side up to date with the nodes that have joined it. Returns how many."""
    kept = 0
    for at in range(size):
        cut_set[kept] = cut_set[at]
        kept += side[graph.head[cut_set[at]]] != _SOURCE
    for node in joined:
        for entry in range(graph.first_out[node], graph.first_out[node + 1]):
            link = graph.out_links[entry]
            if capacity[link] > 0 and side[graph.head[link]] != _SOURCE and graph.through[graph.head[link]]:
                cut_set[kept], kept = link, kept + 1
    return kept
