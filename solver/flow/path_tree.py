"""One origin's tree of paths while it is being changed: pricing it, adding a shortest path, and pruning it."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Count, Floats, Indices, Ints, Keys, Offsets
from solver.flow.graph import Graph
from solver.flow.routes import ROOT
from solver.kernels import in_place_kernel, inlined, inner_kernel

# Sums of the same costs in another order differ by rounding, so a path this close to the least cost is a shortest one.
AS_SHORT = 1 + 1e-13
# The same for one link of a path that is being traced. It is wider, since the trace must never miss the true way.
_ON_THE_WAY = 1 + 1e-12


class PathTree(NamedTuple):
    """Work space. The first five have an entry for each step, the next five one for each node."""

    link: Indices
    previous: Indices
    hours: Floats
    fingerprint: Keys
    kept_as: Indices
    cheapest_step: Indices  # of those that end at the node
    cheapest_hours: Floats
    last_trace: Offsets  # the number of the last trace that visited the node
    trail_node: Ints  # the nodes of the trace under way
    trail_entry: Ints  # the entry of `in_links` by which it left each
    link_key: Keys


@inner_kernel
def scrambled(number: np.uint64) -> np.uint64:
    """A key that looks random, by the SplitMix64 generator's mixing function."""
    key = number + np.uint64(0x9E3779B97F4A7C15)
    key = (key ^ (key >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    key = (key ^ (key >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return key ^ (key >> np.uint64(31))


@inner_kernel
def empty_tree(graph: Graph, most_steps: Count) -> PathTree:
    """Room for a tree of this many steps, and for a new step to every node."""
    nodes, link_key = len(graph.through), np.empty(len(graph.tail), np.uint64)
    for link in range(len(link_key)):
        link_key[link] = scrambled(np.uint64(link))
    room = most_steps + nodes + 1
    return PathTree(
        np.zeros(room, np.uint32),
        np.zeros(room, np.uint32),
        np.zeros(room),
        np.zeros(room, np.uint64),
        np.zeros(room, np.uint32),
        np.zeros(nodes, np.uint32),
        np.zeros(nodes),
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int32),
        np.zeros(nodes, np.int32),
        link_key,
    )


@in_place_kernel
def load(tree: PathTree, origin: np.int32, old_link: Indices, old_previous: Indices, head: Ints, cost: Floats) -> int:
    """Take in an origin's steps, and price them. Returns the number of steps."""
    link, previous, hours, fingerprint, _, cheapest_step, cheapest_hours, _, _, _, link_key = tree
    cheapest_hours.fill(np.inf)
    cheapest_step[origin], cheapest_hours[origin] = ROOT, 0.0
    for step in range(ROOT + 1, len(old_link)):
        along, before = old_link[step], old_previous[step]
        so_far, node = hours[before] + cost[along], np.uint32(head[along])
        link[step], previous[step], hours[step] = along, before, so_far
        fingerprint[step] = fingerprint[before] + link_key[along]
        known, known_hours = cheapest_step[node], cheapest_hours[node]
        cheapest_step[node] = np.uint32(step) if so_far < known_hours else known
        cheapest_hours[node] = so_far if so_far < known_hours else known_hours
    return max(len(old_link), ROOT + 1)


@inlined
def add_shortest_path(
    tree: PathTree, steps: int, graph: Graph, cost: Floats, least: Floats, origin: np.int32, end: np.int32, trace: int
) -> int:
    """Make the tree's cheapest step to `end` that of a shortest path. Returns the new number of steps.

    It walks back along links that account for the `least` costs, until it meets a shortest path that the tree has.
    Links that take no time can lead it round in a circle, so it visits no node twice, and backs out of dead ends.
    """
    depth, node, entry = 0, end, graph.first_in[end]
    tree.last_trace[end] = trace
    while not tree.cheapest_hours[node] <= least[node] * AS_SHORT:
        if entry == graph.first_in[node + 1]:
            if depth == 0:
                raise ArithmeticError("no path accounts for a least cost")
            depth -= 1
            node, entry = tree.trail_node[depth], tree.trail_entry[depth] + 1
            continue
        link = graph.in_links[entry]
        tail = graph.tail[link]
        usable = (graph.through[tail] or tail == origin) and tree.last_trace[tail] != trace
        if usable and least[tail] + cost[link] <= least[node] * _ON_THE_WAY:
            tree.trail_node[depth], tree.trail_entry[depth], tree.last_trace[tail] = node, entry, trace
            depth, node, entry = depth + 1, tail, graph.first_in[tail]
        else:
            entry += 1
    for back in range(depth - 1, -1, -1):
        before, node, link = tree.cheapest_step[node], tree.trail_node[back], graph.in_links[tree.trail_entry[back]]
        tree.link[steps], tree.previous[steps] = link, before
        tree.fingerprint[steps] = tree.fingerprint[before] + tree.link_key[link]
        tree.cheapest_step[node], tree.cheapest_hours[node], steps = steps, least[node], steps + 1
    return steps


@in_place_kernel
def store(tree: PathTree, steps: Count, last_step: Indices, new_link: Indices, new_previous: Indices) -> int:
    """Write out the steps that these paths use, and renumber the paths' last steps. Returns how many there are."""
    link, previous, kept_as, kept = tree.link, tree.previous, tree.kept_as, np.uint64(0)
    kept_as[:steps].fill(0)
    kept_as[ROOT] = 1
    for path in range(len(last_step)):
        kept_as[last_step[path]] = 1
    for step in range(steps - 1, ROOT, -1):
        kept_as[previous[step]] |= kept_as[step]
    for step in range(steps):
        used, kept_as[step] = kept_as[step], kept
        new_link[kept], new_previous[kept] = link[step], kept_as[previous[step]]
        kept += np.uint64(used)
    for path in range(len(last_step)):
        last_step[path] = kept_as[last_step[path]]
    return int(np.int64(kept))
