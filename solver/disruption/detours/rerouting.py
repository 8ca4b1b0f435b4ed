"""Sampled rerouting: a few travellers stand for all the traffic that a change touches, and the rest is held."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Count, Flags, Floats, Ints, Offsets
from solver.disruption.detours.a_star import Labels, empty_labels, least_cost
from solver.disruption.detours.sample import DRAWS_A_LINK, PathSample, Trips
from solver.flow.curves import marginal
from solver.flow.graph import Graph
from solver.flow.routes import ROOT
from solver.kernels import in_place_kernel, kernel

# A traveller's first two routes. Each sweep may add another.
GIVING_UP, UNDISRUPTED, FIRST_DETOUR = range(3)
_LEAST_DRAWS = 2
_LINE_SEARCH_STEPS = 6
_SAME_COST = 1e-9
# Room for this many links a route. Should routes average more, the last travellers keep those that they have.
_LINKS_A_ROUTE = 512


class Effort(NamedTuple):
    draws: int  # on the busiest link that changes; others have fewer, by the square root of their flow
    sweeps: int  # of the displaced travellers alone
    crowded_links: int  # the links that they delay most, whose own traffic may then make room
    crowded_draws: int
    joint_sweeps: int


class Travellers(NamedTuple):
    """A row for each traveller and a column for each of its routes, whose links are links[first : last]."""

    pair: Ints
    flow: Floats
    first: Offsets
    last: Offsets
    links: Ints
    used: Offsets  # how many travellers, entries of `links` and searches there are so far


TRAVELLERS, ENTRIES, SEARCHES = range(3)


class Loading(NamedTuple):
    """The state of the links as travellers move."""

    table: Floats
    flow: Floats
    cost: Floats
    direction: Ints  # work space: how a shift changes each link


@in_place_kernel
def enlist(sample: PathSample, link: int, flow: float, count: int, covered: Flags, travellers: Travellers) -> None:
    """Add travellers for a link's traffic, but for that on `covered` links, which earlier travellers stand for."""
    draws, used, before = sample.draws, travellers.used, -1
    last_step, links, previous = sample.routes.last_step, sample.routes.link, sample.routes.previous
    for draw in range(count):
        path = draws[link, int((draw + 0.5) * DRAWS_A_LINK / count)]
        if path < 0:
            continue
        if path == before:
            travellers.flow[used[TRAVELLERS] - 1, UNDISRUPTED] += flow / count
            continue
        row, end, first, step = used[TRAVELLERS], used[ENTRIES], sample.first_step[path], last_step[path]
        while step != ROOT and end < len(travellers.links) and not covered[links[first + step]]:
            travellers.links[end], end, step = links[first + step], end + 1, previous[first + step]
        if step == ROOT:
            travellers.pair[row], travellers.flow[row, UNDISRUPTED] = sample.pair[path], flow / count
            travellers.first[row, UNDISRUPTED], travellers.last[row, UNDISRUPTED] = used[ENTRIES], end
            used[TRAVELLERS], used[ENTRIES], before = row + 1, end, path
    covered[link] = True


@in_place_kernel
def route_cost(travellers: Travellers, row: int, route: Count, cost: Floats, unserved_hours: float) -> float:
    links, total = travellers.links, unserved_hours if route == GIVING_UP else 0.0
    for entry in range(travellers.first[row, route], travellers.last[row, route]):
        total += cost[links[entry]]
    return total


@in_place_kernel
def shift(travellers: Travellers, row: int, dear: Count, cheap: Count, saving: float, loading: Loading) -> None:
    """Move a traveller's flow from one route to another, until none is left or the `saving` is gone."""
    if saving <= 0:
        return
    (table, flow, cost, direction), links = loading, travellers.links
    spans = (
        (travellers.first[row, dear], travellers.last[row, dear]),
        (travellers.first[row, cheap], travellers.last[row, cheap]),
    )
    for side in range(2):
        for entry in range(spans[side][0], spans[side][1]):
            direction[links[entry]] += 2 * side - 1
    low, saving_low, saving_high = 0.0, saving, 0.0
    high = amount = travellers.flow[row, dear]
    for step in range(_LINE_SEARCH_STEPS if saving < np.inf else 0):
        left = saving
        for first, last in spans:
            for entry in range(first, last):
                link = links[entry]
                if direction[link]:
                    left -= direction[link] * (
                        marginal(table, link, flow[link] + direction[link] * amount)[0] - cost[link]
                    )
        if left >= 0 and step == 0:
            break
        if left > 0:
            low, saving_low = amount, left
        else:
            high, saving_high = amount, left
        # False position, held away from the ends, where it would crawl on a steep curve.
        amount = low + (high - low) * min(max(saving_low / (saving_low - saving_high), 0.15), 0.85)
    for first, last in spans:
        for entry in range(first, last):
            link = links[entry]
            if direction[link]:
                flow[link] += direction[link] * amount
                cost[link], direction[link] = marginal(table, link, flow[link])[0], 0
    travellers.flow[row, dear] -= amount
    travellers.flow[row, cheap] += amount


@in_place_kernel
def is_walled_in(graph: Graph, cost: Floats, origin: int, destination: int, labels: Labels, search: int) -> bool:
    """Whether a search that found no route worth taking covered this trip's origin too, and not its destination."""
    settled_by = labels.settled_by
    for entry in range(graph.first_out[origin], graph.first_out[origin + 1]):
        link = graph.out_links[entry]
        if cost[link] < np.inf and (settled_by[graph.head[link]] != search or graph.head[link] == destination):
            return False
    for entry in range(graph.first_in[destination], graph.first_in[destination + 1]):
        link = graph.in_links[entry]
        if cost[link] < np.inf and settled_by[graph.tail[link]] == search:
            return False
    return True


@in_place_kernel
def sweep(graph: Graph, trips: Trips, travellers: Travellers, column: int, loading: Loading, labels: Labels) -> None:
    """Give each traveller its best route, in this column if it is new, and shift its flow there."""
    used, cost, failed = travellers.used, loading.cost, -1
    for row in range(used[TRAVELLERS]):
        pair = travellers.pair[row]
        origin, destination, unserved = trips.origin[pair], trips.destination[pair], trips.unserved_hours[pair]
        best: Count = np.int64(GIVING_UP)
        least = unserved
        for route in range(UNDISRUPTED, column):
            hours = route_cost(travellers, row, route, cost, unserved)
            if travellers.last[row, route] and hours < least:
                best, least = route, hours
        found = most = least * (1 - _SAME_COST)
        if best != GIVING_UP or failed < 0 or not is_walled_in(graph, cost, origin, destination, labels, failed):
            used[SEARCHES] += 1
            guide = trips.guide[trips.guide_row[destination]]
            found = least_cost(graph, cost, guide, origin, destination, most, labels, used[SEARCHES])
            failed = used[SEARCHES] if best == GIVING_UP and found == most else -1
        if found < most and used[ENTRIES] + len(graph.through) <= len(travellers.links):
            best, travellers.first[row, column], node = column, used[ENTRIES], destination
            while node != origin:
                travellers.links[used[ENTRIES]], node = labels.via[node], graph.tail[labels.via[node]]
                used[ENTRIES] += 1
            travellers.last[row, column] = used[ENTRIES]
        for route in range(column):
            if route != best and travellers.flow[row, route] > 0:
                dear = route_cost(travellers, row, route, cost, unserved)
                shift(travellers, row, route, best, dear - route_cost(travellers, row, best, cost, unserved), loading)


@kernel
def rerouted(
    graph: Graph,
    sample: PathSample,
    trips: Trips,
    base_flow: Floats,
    base_cost: Floats,
    table: Floats,
    changed: Offsets,
    effort: Effort,
) -> tuple[Floats, Ints, Floats]:
    """The link flows once the `changed` links' traffic has rerouted; and each traveller's pair and unserved trips.

    A link's flow can fall below zero, where a traveller stands for more trips than its own side street carried.
    """
    most, columns = (
        len(changed) * effort.draws + effort.crowded_links * effort.crowded_draws,
        FIRST_DETOUR + effort.sweeps + effort.joint_sweeps,
    )
    travellers = Travellers(
        np.empty(most, np.int32),
        np.zeros((most, columns)),
        np.zeros((most, columns), np.int64),
        np.zeros((most, columns), np.int64),
        np.empty(most * columns * min(_LINKS_A_ROUTE, len(graph.through)) + len(graph.through), np.int32),
        np.zeros(3, np.int64),
    )
    loading = Loading(table, base_flow.copy(), base_cost.copy(), np.zeros(len(base_flow), np.int32))
    labels, covered, cost = empty_labels(graph), np.zeros(len(base_flow), np.bool_), loading.cost
    busy_flow = 1e-300
    for link in changed:
        busy_flow = max(busy_flow, base_flow[link])
    for link in changed:
        cost[link] = marginal(table, link, base_flow[link])[0]
        count = min(max(int(effort.draws * np.sqrt(base_flow[link] / busy_flow)), _LEAST_DRAWS), effort.draws)
        enlist(sample, link, base_flow[link], count, covered, travellers)
    for row in range(travellers.used[TRAVELLERS]):
        undisrupted, giving_up = np.int64(UNDISRUPTED), np.int64(GIVING_UP)
        if route_cost(travellers, row, undisrupted, cost, 0.0) == np.inf:
            shift(travellers, row, undisrupted, giving_up, np.inf, loading)
    for column in range(FIRST_DETOUR, columns):
        for _ in range(effort.crowded_links if column == FIRST_DETOUR + effort.sweeps else 0):
            crowded = most_delayed(base_flow, base_cost, cost, covered)
            if crowded >= 0:
                enlist(sample, crowded, base_flow[crowded], effort.crowded_draws, covered, travellers)
        sweep(graph, trips, travellers, column, loading, labels)
    count = travellers.used[TRAVELLERS]
    return loading.flow, travellers.pair[:count], travellers.flow[:count, GIVING_UP]


@in_place_kernel
def most_delayed(base_flow: Floats, base_cost: Floats, cost: Floats, covered: Flags) -> int:
    """The link, not yet covered, whose held traffic is delayed most; −1 if none is."""
    worst, most = -1, 0.0
    for link in range(len(cost)):
        if (cost[link] - base_cost[link]) * base_flow[link] > most and not covered[link]:
            worst, most = link, (cost[link] - base_cost[link]) * base_flow[link]
    return worst
