"""Giving every pair its shortest path."""

import numpy as np

from solver.arrays import Count, Floats, Indices
from solver.flow.graph import Graph, Pairs
from solver.flow.path_tree import AS_SHORT, PathTree, add_shortest_path, empty_tree, load, store
from solver.flow.routes import RELUCTANCE, ROOT, Routes
from solver.flow.shortest_paths import BATCH, label_from, labels_under
from solver.kernels import in_place_kernel, inner_kernel, kernel

# Room is made for this multiple of the old steps, so that few rounds have to copy the new ones to a larger array.
_ROOM_TO_GROW = 1.5


@inner_kernel
def enlarged(array: Indices, used: Count, needed: Count) -> Indices:
    """A copy of the entries that are used, with room for twice as many as are needed."""
    larger = np.empty(2 * needed, np.uint32)
    for i in range(used):
        larger[i] = array[i]
    return larger


@in_place_kernel
def add_shortest_paths(
    tree: PathTree, steps: int, graph: Graph, pairs: Pairs, i: Count, cost: Floats, least: Floats
) -> tuple[int, float]:
    """Give origin i's tree a shortest path for each pair that it would serve.

    Returns the new number of steps, and Σ volume × min(shortest, unserved).
    """
    total = 0.0
    for pair in range(pairs.first_pair[i], pairs.first_pair[i + 1]):
        end = pairs.destination[pair]
        total += pairs.volume[pair] * min(least[end], pairs.unserved_hours[pair])
        if least[end] <= pairs.unserved_hours[pair] * RELUCTANCE and tree.cheapest_hours[end] > least[end] * AS_SHORT:
            steps = add_shortest_path(tree, steps, graph, cost, least, pairs.origins[i], end, pair + 1)
    return steps, total


@in_place_kernel
def list_paths(tree: PathTree, pairs: Pairs, i: Count, old: Routes, new: Routes) -> None:
    """List the paths of origin i's pairs in `new`: the old ones that are in use, and the cheapest.

    The cheapest is the tree's, or going unserved. It takes the trips that have no path, or one over a closed link.
    """
    paths = new.first_path[pairs.first_pair[i]]
    for pair in range(pairs.first_pair[i], pairs.first_pair[i + 1]):
        end, unserved = pairs.destination[pair], pairs.unserved_hours[pair] * RELUCTANCE
        least = min(tree.cheapest_hours[end], unserved)
        cheapest_step = tree.cheapest_step[end] if tree.cheapest_hours[end] <= unserved else np.uint32(ROOT)
        cheapest, displaced = -1, pairs.volume[pair] if old.first_path[pair] == old.first_path[pair + 1] else 0.0
        for path in range(old.first_path[pair], old.first_path[pair + 1]):
            step = old.last_step[path]
            hours, fingerprint = unserved if step == ROOT else tree.hours[step], old.fingerprint[path]
            if cheapest < 0 and (hours <= least * AS_SHORT or fingerprint == tree.fingerprint[cheapest_step]):
                cheapest = paths
            elif hours == np.inf or old.flow[path] == 0:
                displaced += old.flow[path]
                continue
            new.flow[paths], new.last_step[paths], new.fingerprint[paths] = old.flow[path], step, fingerprint
            paths += 1
        if cheapest < 0:
            cheapest, paths = paths, paths + 1
            new.flow[cheapest], new.last_step[cheapest] = 0.0, cheapest_step
            new.fingerprint[cheapest] = tree.fingerprint[cheapest_step]
        new.flow[cheapest] += displaced
        new.first_path[pair + 1] = paths


@kernel
def reroute(graph: Graph, pairs: Pairs, old: Routes, cost: Floats) -> tuple[Routes, float]:
    """Routes in which each pair has its shortest path, and has dropped those that it no longer uses.

    Also returns Σ volume × min(shortest, unserved).
    """
    first_pair, most_paths, most_steps = pairs.first_pair, len(old.flow) + len(pairs.volume), np.int64(0)
    for i in range(len(pairs.origins)):
        most_steps = max(most_steps, old.first_step[i + 1] - old.first_step[i])
    first_path, first_step = np.zeros(len(pairs.volume) + 1, np.int64), np.zeros(len(first_pair), np.int64)
    flow, last_step = np.empty(most_paths), np.empty(most_paths, np.uint32)
    fingerprint, room = np.empty(most_paths, np.uint64), int(_ROOM_TO_GROW * len(old.link))
    link, previous = np.empty(room, np.uint32), np.empty(room, np.uint32)
    new = Routes(first_pair, first_path, flow, last_step, fingerprint, first_step, old.link, old.previous)
    labels, tree, total = labels_under(graph, cost), empty_tree(graph, most_steps), 0.0
    for i, origin in enumerate(pairs.origins):
        if i % BATCH == 0:
            label_from(graph, pairs.origins[i : i + BATCH], labels)
        start, end = old.first_step[i], old.first_step[i + 1]
        steps = load(tree, origin, old.link[start:end], old.previous[start:end], graph.head, cost)
        steps, hours = add_shortest_paths(tree, steps, graph, pairs, i, cost, labels.hours[:, i % BATCH])
        list_paths(tree, pairs, i, old, new)
        used, total = first_step[i], total + hours
        if used + steps > len(link):
            link, previous = enlarged(link, used, used + steps), enlarged(previous, used, used + steps)
        ends = last_step[first_path[first_pair[i]] : first_path[first_pair[i + 1]]]
        first_step[i + 1] = used + store(tree, steps, ends, link[used:], previous[used:])
    paths, used = first_path[-1], first_step[-1]
    by_path = flow[:paths], last_step[:paths], fingerprint[:paths]
    return Routes(first_pair, first_path, *by_path, first_step, link[:used], previous[:used]), total
