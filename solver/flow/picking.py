"""Pricing the paths that pairs have, and copying some pairs' routes out from among the rest."""

import numpy as np

from solver.arrays import Count, Floats, Ints, Offsets
from solver.flow.path_tree import scrambled
from solver.flow.routes import ROOT, Routes
from solver.kernels import kernel


@kernel
def cheapest_known_hours(routes: Routes, unserved_hours: Floats, cost: Floats) -> Floats:
    """The cost of each pair's cheapest path. It is infinite for a pair that has a path over a closed link."""
    first_pair, first_path, _, last_step, _, first_step, link, previous = routes
    most_steps, one = 1, np.uint64(1)
    for i in range(len(first_pair) - 1):
        most_steps = max(most_steps, first_step[i + 1] - first_step[i])
    hours, so_far = np.empty(len(unserved_hours)), np.empty(most_steps)
    for i in range(len(first_pair) - 1):
        first, so_far[ROOT] = np.uint64(first_step[i]), 0.0
        for step in range(first + one, np.uint64(first_step[i + 1])):
            so_far[step - first] = so_far[previous[step]] + cost[link[step]]
        for pair in range(np.uint64(first_pair[i]), np.uint64(first_pair[i + 1])):
            so_far[ROOT], least, most = unserved_hours[pair], np.inf, 0.0
            for path in range(np.uint64(first_path[pair]), np.uint64(first_path[pair + one])):
                least, most = min(least, so_far[last_step[path]]), max(most, so_far[last_step[path]])
            hours[pair] = least if most < np.inf else np.inf
    return hours


def picked(routes: Routes, pairs: Offsets, first_pair: Ints, link_count: int) -> tuple[Routes, Offsets]:
    """The routes of the pairs at these positions, and the position that each of their paths had.

    `first_pair` divides them by origin. An origin's paths share their beginnings, even if they come from several trees.
    """
    starts, counts = routes.first_path[pairs], routes.first_path[pairs + 1] - routes.first_path[pairs]
    first_path = np.append(0, np.cumsum(counts))
    paths = np.repeat(starts - first_path[:-1], counts) + np.arange(first_path[-1])
    old_root = np.repeat(routes.first_step[np.searchsorted(routes.first_pair, pairs, side="right") - 1], counts)
    by_path = routes.flow[paths], routes.last_step[paths], routes.fingerprint[paths]
    chosen = Routes(first_pair, first_path, *by_path, routes.first_step, routes.link, routes.previous)
    return with_own_steps(chosen, old_root, link_count), paths


@kernel
def with_own_steps(routes: Routes, old_root: Offsets, link_count: Count) -> Routes:
    """These routes with new trees. For now, the steps of each path are numbered from its `old_root`."""
    first_pair, first_path, flow, old_last_step, fingerprint, _, old_link, old_previous = routes
    room, steps = len(old_link) + len(first_pair), 0
    first_step, last_step = np.zeros(len(first_pair), np.int64), np.empty(len(flow), np.uint32)
    link, previous, trail = np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(link_count, np.uint32)
    # A step is known by the fingerprint of the way to it. The steps on each link are chained, from the latest back.
    way, earlier_on_link = np.empty(room, np.uint64), np.empty(room, np.int64)
    latest_on_link = np.zeros(link_count, np.int64)
    for i in range(len(first_pair) - 1):
        root, link[steps], previous[steps], steps = steps, 0, ROOT, steps + 1
        for path in range(first_path[first_pair[i]], first_path[first_pair[i + 1]]):
            step, key, depth, known = old_last_step[path], fingerprint[path], 0, root
            while step != ROOT:
                along = old_link[old_root[path] + step]
                same = latest_on_link[along]
                while same > root and way[same - root] != key:
                    same = earlier_on_link[same - root]
                if same > root:
                    known = same
                    break
                trail[depth], depth = along, depth + 1
                step, key = old_previous[old_root[path] + step], key - scrambled(np.uint64(along))
            for back in range(depth - 1, -1, -1):
                along = trail[back]
                key += scrambled(np.uint64(along))
                link[steps], previous[steps] = along, known - root
                way[steps - root], earlier_on_link[steps - root] = key, latest_on_link[along]
                latest_on_link[along], known, steps = steps, steps, steps + 1
            last_step[path] = known - root
        first_step[i + 1] = steps
    return Routes(first_pair, first_path, flow, last_step, fingerprint, first_step, link[:steps], previous[:steps])
