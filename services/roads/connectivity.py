"""What closures do to a network with no regard to traffic: the detours, and what is cut off."""

import heapq
import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from services.documents import Network
from services.roads.chains import NO_JUNCTION, Chain, find_chains, runs_of
from services.roads.layout import Layout
from services.roads.plane import Floats, Integers
from services.roads.roads import RoadMap

Flags = NDArray[np.bool_]


class Detours(NamedTuple):
    """For each road of a road map, what its closure alone does."""

    minutes: Floats
    """The free-flow time between its ends without it, less its own, in the worse direction; NaN with no route."""
    miles_cut_off: Floats
    """The miles of other roads, counted in one direction, that it severs from the largest connected part."""


def detours(network: Network, road_map: RoadMap, closed: Flags, shut: Flags | None = None) -> Detours:
    """The links in `closed` are gone already. Closing a road shuts those of its links that are in `shut`, or all."""
    layout = road_map.layout
    graph = _JunctionGraph(network, layout.chains)
    is_open = ~graph.holding(closed)
    can_shut = graph.holding(np.array([not link.fixed for link in network.links]) & (True if shut is None else shut))
    router = _Router(graph, is_open)
    connected = graph.within(graph.largest_part(is_open), is_open)
    centreline_miles = np.array(layout.centreline_miles)

    found = Detours(np.zeros(len(road_map.roads)), np.zeros(len(road_map.roads)))
    for number, road in enumerate(road_map.roads):
        gone = [chain for chain in road.chains if can_shut[chain]]
        runs = _end_to_end(layout, gone)
        extra = [router.extra_minutes(run, gone) for run in runs]
        found.minutes[number] = worst = max(extra, default=0.0)
        # Where each shut chain has a way round, whatever was connected still is.
        if (worst == math.inf or len(runs) < len(gone)) and connected[gone].any():
            left = connected.copy()
            left[gone] = False
            lost = left & ~graph.within(graph.largest_part(left), left)
            lost[road.chains] = False
            found.miles_cut_off[number] = centreline_miles[lost].sum()
    found.minutes[np.isinf(found.minutes)] = np.nan
    return found


def severed(
    network: Network,
    closed: Flags,
    places: Collection[str],
    only_send: Collection[str] = (),
    only_receive: Collection[str] = (),
) -> list[str]:
    """Those places, in their own order, that cannot reach the largest connected part or be reached from it.

    A place in `only_send` need not be reached, and one in `only_receive` need not reach it.
    """
    graph = _JunctionGraph(network, find_chains(network, places), places)
    is_open = ~graph.holding(closed)
    hub = int(np.argmax(graph.largest_part(is_open)))
    matrix = graph.matrix(is_open)
    reached = set(breadth_first_order(matrix, hub, return_predecessors=False).tolist())
    reaching = set(breadth_first_order(matrix.T.tocsr(), graph.arrival[hub], return_predecessors=False).tolist())
    senders, receivers = set(only_send), set(only_receive)

    def is_connected(place: str) -> bool:
        at = graph.index[place]
        can_leave = at in reaching or place in receivers
        can_arrive = graph.arrival[at] in reached or place in senders
        return at == hub or (can_leave and can_arrive)

    return [place for place in places if not is_connected(place)]


class _JunctionGraph:
    """Chains as arcs. They leave junction i at vertex i, and enter at `arrival[i]`: a dead end if none may pass."""

    def __init__(self, network: Network, chains: Sequence[Chain], places: Collection[str] = ()) -> None:
        ids = sorted({*places, *(chain.start for chain in chains), *(chain.end for chain in chains)})
        barred = {NO_JUNCTION, *(node.id for node in network.nodes if not node.through)}
        self.chains = chains
        self.index = {junction: at for at, junction in enumerate(ids)}
        self.through = np.array([junction not in barred for junction in ids])
        self.size = len(ids) + int((~self.through).sum())
        self.arrival = np.arange(len(ids))
        self.arrival[~self.through] = np.arange(len(ids), self.size)
        self.start = np.array([self.index[chain.start] for chain in chains])
        self.end = np.array([self.index[chain.end] for chain in chains])
        # A chain to or from a zone belongs to the part that holds its other end.
        self._first = np.where(self.through[self.start], self.start, self.end)
        self._last = np.where(self.through[self.end], self.end, self._first)
        self._miles = np.array([chain.miles * (chain.start != NO_JUNCTION) for chain in chains])
        self._preferred = self.through + 2 * np.isin(np.arange(len(ids)), [self.index[place] for place in places])

    def holding(self, links: Flags) -> Flags:
        """The chains that hold any of these links."""
        flags = links.tolist()
        return np.array([any(flags[at] for at in chain.links) for chain in self.chains])

    def matrix(self, chains: Flags) -> Any:
        ends = self.start[chains], self.arrival[self.end[chains]]
        return csr_array((np.ones(len(ends[0])), ends), shape=(self.size, self.size))

    def largest_part(self, chains: Flags) -> Flags:
        """The junctions of the strongly connected part with most miles. Ties go to places, then to the least id."""
        part: Integers = connected_components(self.matrix(chains), connection="strong")[1][: len(self.index)]
        first = part[self._first]
        inside = chains & (first == part[self._last])
        miles = np.round(np.bincount(first, self._miles * inside, self.size), 6)[part]
        largest = np.flatnonzero(miles == miles.max())
        return np.asarray(part == part[largest[np.argmax(self._preferred[largest])]])

    def within(self, junctions: Flags, chains: Flags) -> Flags:
        return chains & junctions[self._first] & junctions[self._last]


class _Router:
    """Shortest free-flow times, searched from both ends so that a dead end is found out as quickly as a detour."""

    def __init__(self, graph: _JunctionGraph, is_open: Flags) -> None:
        self.minutes = [chain.minutes for chain in graph.chains]
        self.tail, self.head = graph.start.tolist(), graph.arrival[graph.end].tolist()
        self.chains = graph.chains
        self.arcs: list[list[list[tuple[int, float, int]]]] = [[[] for _ in range(graph.size)] for _ in range(2)]
        for chain in np.flatnonzero(is_open).tolist():
            self.arcs[0][self.tail[chain]].append((self.head[chain], self.minutes[chain], chain))
            self.arcs[1][self.head[chain]].append((self.tail[chain], self.minutes[chain], chain))

    def extra_minutes(self, run: Sequence[int], gone: Collection[int]) -> float:
        """The time round a run of chains less the time along it: infinite with no way round, and 0 for a loop."""
        if self.chains[run[0]].start == self.chains[run[-1]].end:
            return 0.0
        around = self._shortest(self.tail[run[0]], self.head[run[-1]], set(gone))
        return around - sum(self.minutes[chain] for chain in run)

    def _shortest(self, source: int, target: int, gone: set[int]) -> float:
        times = {source: 0.0}, {target: 0.0}
        queues = [(0.0, source)], [(0.0, target)]
        best, side = math.inf, 0
        while queues[0] and queues[1] and queues[0][0][0] + queues[1][0][0] < best:
            side = 1 - side
            queue, near, far = queues[side], times[side], times[1 - side]
            so_far, vertex = heapq.heappop(queue)
            if so_far > near[vertex]:
                continue
            for beyond, minutes, chain in self.arcs[side][vertex]:
                time = so_far + minutes
                if time < near.get(beyond, math.inf) and chain not in gone:
                    near[beyond] = time
                    heapq.heappush(queue, (time, beyond))
                    if beyond in far:
                        best = min(best, time + far[beyond])
        return best


def _end_to_end(layout: Layout, members: Sequence[int]) -> list[list[int]]:
    """A road's chains as runs from end to end. Only a group's road has chains that follow one another."""
    chains, opposite = layout.chains, layout.opposite
    starting: dict[str, list[int]] = {}
    for chain in members:
        starting.setdefault(chains[chain].start, []).append(chain)
    ways_on = {
        chain: [
            after
            for after in starting.get(chains[chain].end, ())
            if after != chain and after != opposite.get(chain) and chain != opposite.get(after)
        ]
        for chain in members
    }
    followers = [after for ways in ways_on.values() for after in ways]
    onward = {chain: ways[0] for chain, ways in ways_on.items() if len(ways) == 1 and followers.count(ways[0]) == 1}
    return list(runs_of(members, onward))
