"""The few paths that each pair keeps, and what can be read from them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.arrays import Floats, Indices, Ints, Keys, Offsets
from solver.flow.graph import Pairs
from solver.kernels import kernel

# A trip goes unserved only when that is strictly cheaper: in a tie, it travels.
RELUCTANCE = 1 + 1e-7
# Every origin's first step, which has no link. A path that ends there stands for going unserved.
ROOT = 0


class Routes(NamedTuple):
    """Paths and their trips. Those from one origin are kept as a tree of steps, in which they share their beginnings.

    Origin i has pairs first_pair[i] to first_pair[i + 1], and pair p has paths first_path[p] to first_path[p + 1].
    The origin's steps are numbered from first_step[i], each after the one before it. A path is read backwards:

        step = last_step[path]
        while step != ROOT:
            yield link[first_step[i] + step]
            step = previous[first_step[i] + step]
    """

    first_pair: Ints
    first_path: Offsets
    flow: Floats
    last_step: Indices
    fingerprint: Keys  # of each path: the sum of a random key for each of its links
    first_step: Offsets
    link: Indices
    previous: Indices

    @classmethod
    def none(cls, pairs: Pairs) -> "Routes":
        first_path, first_step = np.zeros(len(pairs.volume) + 1, np.int64), np.zeros(len(pairs.first_pair), np.int64)
        empty = np.zeros(0, np.uint32)
        return cls(pairs.first_pair, first_path, np.zeros(0), empty, np.zeros(0, np.uint64), first_step, empty, empty)

    def of_origins(self, first: int, last: int) -> "Routes":
        """The routes of a run of origins, without copying their steps."""
        first_pair, first_step = self.first_pair[first : last + 1], self.first_step[first : last + 1]
        first_path = self.first_path[first_pair[0] : first_pair[-1] + 1]
        paths, steps = slice(first_path[0], first_path[-1]), slice(first_step[0], first_step[-1])
        by_path = self.flow[paths], self.last_step[paths], self.fingerprint[paths]
        by_step = self.link[steps], self.previous[steps]
        return Routes(
            first_pair - first_pair[0], first_path - first_path[0], *by_path, first_step - first_step[0], *by_step
        )

    def total_length(self) -> int:
        """The number of links on all the paths."""
        return int(link_flows(self._replace(flow=np.ones(len(self.flow))), int(self.link.max(initial=0)) + 1).sum())

    def links_of(self, paths: Offsets) -> tuple[Offsets, Ints]:
        """Where each of these paths begins in a list of links, and that list. Each path runs from its end back."""
        origin = np.searchsorted(self.first_path[self.first_pair], paths, side="right") - 1
        return links_back_from(self, self.first_step[origin], self.last_step[paths])

    def matrix(self, links: int, paths: Offsets | None = None) -> sparse.csr_array:
        """A row for each of these paths, or for every path, with a 1 in the column of each link that it uses."""
        first_link, columns = self.links_of(np.arange(len(self.flow)) if paths is None else paths)
        return sparse.csr_array((np.ones(len(columns)), columns, first_link), (len(first_link) - 1, links))


@kernel
def links_back_from(routes: Routes, first_step: Offsets, last_step: Indices) -> tuple[Offsets, Ints]:
    """The links of some paths, one path after another, and where each path's begin."""
    link, previous, first_link = routes.link, routes.previous, np.zeros(len(last_step) + 1, np.int64)
    for path in range(len(last_step)):
        step, first_link[path + 1] = last_step[path], first_link[path]
        while step != ROOT:
            step, first_link[path + 1] = previous[first_step[path] + step], first_link[path + 1] + 1
    links = np.empty(first_link[-1], np.int32)
    for path in range(len(last_step)):
        step = last_step[path]
        for entry in range(first_link[path], first_link[path + 1]):
            links[entry], step = link[first_step[path] + step], previous[first_step[path] + step]
    return first_link, links


@kernel
def link_flows(routes: Routes, links: int) -> Floats:
    first_pair, first_path, path_flow, last_step, _, first_step, link, previous = routes
    flow = np.zeros(links)
    for i in range(len(first_pair) - 1):
        first, trips = first_step[i], np.zeros(first_step[i + 1] - first_step[i])
        for path in range(first_path[first_pair[i]], first_path[first_pair[i + 1]]):
            trips[last_step[path]] += path_flow[path]
        for step in range(len(trips) - 1, ROOT, -1):
            flow[link[first + step]] += trips[step]
            trips[previous[first + step]] += trips[step]
    return flow


@kernel
def unserved_trips(routes: Routes) -> Floats:
    first_path, last_step, flow = routes.first_path, routes.last_step, routes.flow
    trips = np.zeros(len(first_path) - 1)
    for pair in range(len(trips)):
        for path in range(first_path[pair], first_path[pair + 1]):
            if last_step[path] == ROOT:
                trips[pair] += flow[path]
    return trips


@kernel
def travelled_hours(routes: Routes, link_hours: Floats) -> Floats:
    """Each pair's vehicle-hours on the road."""
    first_pair, first_path, flow, last_step, _, first_step, link, previous = routes
    hours = np.zeros(len(first_path) - 1)
    for i in range(len(first_pair) - 1):
        first, so_far = first_step[i], np.zeros(first_step[i + 1] - first_step[i])
        for step in range(ROOT + 1, len(so_far)):
            so_far[step] = so_far[previous[first + step]] + link_hours[link[first + step]]
        for pair in range(first_pair[i], first_pair[i + 1]):
            for path in range(first_path[pair], first_path[pair + 1]):
                if flow[path] > 0:
                    hours[pair] += flow[path] * so_far[last_step[path]]
    return hours
