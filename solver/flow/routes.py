"""The few paths that each pair keeps, and how better ones are added."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.arrays import Count, Floats, Ints, Offsets
from solver.flow.graph import Graph, Pairs, empty_trees, grow_trees
from solver.kernels import kernel

# A trip goes unserved only when that is strictly cheaper: in a tie, it travels.
RELUCTANCE = 1 + 1e-7


class Routes(NamedTuple):
    """Pair p has paths first_path[p] to first_path[p + 1]. A path with no links stands for going unserved."""

    first_path: Offsets
    first_link: Offsets
    links: Ints
    flow: Floats

    @classmethod
    def none(cls, pairs: Pairs) -> "Routes":
        return cls(np.zeros(len(pairs.volume) + 1, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))

    def of_pair(self, pair: int) -> list[tuple[int, ...]]:
        """The pair's paths, each as its links in rising order, so that equal paths compare equal."""
        ends = self.first_link[self.first_path[pair] : self.first_path[pair + 1] + 1].tolist()
        return [tuple(sorted(self.links[first:last].tolist())) for first, last in pairwise(ends)]

    @classmethod
    def joined(cls, parts: list["Routes"]) -> "Routes":
        def chained(offsets: list[Offsets]) -> Offsets:
            starts = np.cumsum([0] + [part[-1] for part in offsets])
            return np.concatenate([starts[:1], *(part[1:] + at for part, at in zip(offsets, starts, strict=False))])

        if len(parts) == 1:
            return parts[0]
        first_path, first_link, links, flow = zip(*parts, strict=True)
        return cls(chained([*first_path]), chained([*first_link]), np.concatenate(links), np.concatenate(flow))


@kernel
def reroute(
    graph: Graph, pairs: Pairs, old: Routes, cost: Floats, first_origin: Count, last_origin: Count
) -> tuple[Routes, float]:
    """Give each pair of these origins its shortest path, and drop the paths that it no longer uses.

    Trips with no path, or one over a closed link, go on the shortest. Also returns Σ volume × min(shortest, unserved).
    """
    first_pair, last_pair = pairs.first_pair[first_origin], pairs.first_pair[last_origin]
    old_first_path, old_first_link, old_links, old_flow = old
    most_paths = old_first_path[last_pair] - old_first_path[first_pair] + last_pair - first_pair
    first_path = np.zeros(last_pair - first_pair + 1, np.int64)
    first_link, flow = np.zeros(most_paths + 1, np.int64), np.empty(most_paths)
    links = np.empty(old_first_link[old_first_path[last_pair]] - old_first_link[old_first_path[first_pair]], np.int32)
    trees, tail, paths, end, total = empty_trees(graph, last_origin - first_origin), graph.tail, 0, 0, 0.0
    (nodes, width), tree_hours, via = trees.hours.shape, trees.hours, trees.via
    for i in range(first_origin, last_origin):
        origin, column = pairs.origins[i], (i - first_origin) % width
        if column == 0:
            grow_trees(graph, cost, pairs.origins[i : min(i + width, last_origin)], trees)
        for pair in range(pairs.first_pair[i], pairs.first_pair[i + 1]):
            room = end + nodes + old_first_link[old_first_path[pair + 1]] - old_first_link[old_first_path[pair]]
            if room > len(links):
                links = np.concatenate((links, np.empty(room - len(links) + room // 2, np.int32)))
            shortest, unserved = tree_hours[pairs.destination[pair], column], pairs.unserved_hours[pair] * RELUCTANCE
            total += pairs.volume[pair] * min(shortest, pairs.unserved_hours[pair])
            homeless = pairs.volume[pair] if old_first_path[pair] == old_first_path[pair + 1] else 0.0
            best = -1
            for path in range(old_first_path[pair], old_first_path[pair + 1]):
                start = end
                hours = unserved if old_first_link[path] == old_first_link[path + 1] else 0.0
                for entry in range(old_first_link[path], old_first_link[path + 1]):
                    links[end] = old_links[entry]
                    hours += cost[old_links[entry]]
                    end += 1
                if best < 0 and hours <= min(shortest, unserved) * (1 + 1e-14):
                    best = paths
                elif hours == np.inf or old_flow[path] == 0:
                    homeless, end = homeless + old_flow[path], start
                    continue
                flow[paths], first_link[paths + 1], paths = old_flow[path], end, paths + 1
            if best < 0:
                node = pairs.destination[pair] if shortest <= unserved else origin
                while node != origin:
                    links[end], node, end = via[node, column], tail[via[node, column]], end + 1
                best, flow[paths], first_link[paths + 1], paths = paths, 0.0, end, paths + 1
            flow[best] += homeless
            first_path[pair - first_pair + 1] = paths
    return Routes(first_path, first_link[: paths + 1], links[:end], flow[:paths]), total


@kernel
def link_flows(routes: Routes, links: int) -> Floats:
    flow = np.zeros(links)
    for path in range(len(routes.flow)):
        if routes.flow[path] > 0:
            for entry in range(routes.first_link[path], routes.first_link[path + 1]):
                flow[routes.links[entry]] += routes.flow[path]
    return flow


@kernel
def unserved_trips(routes: Routes) -> Floats:
    trips = np.zeros(len(routes.first_path) - 1)
    for pair in range(len(trips)):
        for path in range(routes.first_path[pair], routes.first_path[pair + 1]):
            if routes.first_link[path] == routes.first_link[path + 1]:
                trips[pair] += routes.flow[path]
    return trips


@kernel
def travelled_hours(routes: Routes, link_hours: Floats) -> Floats:
    """Each pair's vehicle-hours on the road."""
    hours = np.zeros(len(routes.first_path) - 1)
    for pair in range(len(hours)):
        for path in range(routes.first_path[pair], routes.first_path[pair + 1]):
            if routes.flow[path] > 0:
                for entry in range(routes.first_link[path], routes.first_link[path + 1]):
                    hours[pair] += routes.flow[path] * link_hours[routes.links[entry]]
    return hours
