"""A customisable contraction hierarchy: shortcuts that depend on a network's shape, and are priced for any costs.

Nodes are ranked, and removed from the lowest up. Removing one joins all its higher neighbours by arcs. Once the arcs
are priced, some shortest path between any two nodes goes only up in rank and then only down.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solver.arrays import Flags, Floats, Indices, Ints, Offsets
from solver.kernels import inner_kernel

UP, DOWN = range(2)


class Hierarchy(NamedTuple):
    """Node v's arcs are first_arc[v] to first_arc[v + 1]. They lead to its higher neighbours, in rising rank."""

    by_rank: Indices
    first_arc: Indices
    upper: Indices
    link_arc: Offsets  # 2 × arc + UP or DOWN; −1 for a link that no path passes along on its way elsewhere

    @classmethod
    def of(cls, tail: Ints, head: Ints, through: Flags) -> "Hierarchy":
        nodes, joins = len(through), np.flatnonzero((tail != head) & (through[tail] | through[head]))
        by_rank = _ranked(tail[joins], head[joins], through)
        rank = np.argsort(by_rank)
        lower, higher = np.sort((rank[tail[joins]], rank[head[joins]]), axis=0)
        above = _contracted(lower, higher, through[by_rank])
        counts = np.array([len(above[position]) for position in rank.tolist()], np.int64)
        upper_rank = np.array([one for position in rank.tolist() for one in above[position]], np.int64)
        arc = np.searchsorted(np.repeat(np.arange(nodes), counts) * nodes + upper_rank, by_rank[lower] * nodes + higher)
        link_arc = np.full(len(tail), -1, np.int64)
        link_arc[joins] = 2 * arc + np.where(rank[tail[joins]] == lower, UP, DOWN)
        first_arc = np.append(0, np.cumsum(counts))
        return cls(
            by_rank.astype(np.uint32), first_arc.astype(np.uint32), by_rank[upper_rank].astype(np.uint32), link_arc
        )


def _ranked(tail: Ints, head: Ints, through: Flags) -> Offsets:
    """Nodes from the lowest rank up: those that may not be passed through, then the rest by minimum degree.

    That order adds few arcs for the same reason that it adds few entries to a sparse factor, so SuperLU supplies it.
    """
    inner, nodes = through[tail] & through[head], len(through)
    joined = sparse.csc_array((np.ones(inner.sum()), (tail[inner], head[inner])), (nodes, nodes))
    joined = joined + joined.T
    dominant = sparse.csc_array(sparse.diags_array(joined.sum(axis=0) + 1.0) - joined)
    factor = splu(dominant, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return np.lexsort((factor.perm_c, through))


def _contracted(lower: Offsets, higher: Offsets, through: Flags) -> list[list[int]]:
    """Each rank's higher neighbours once all below it are removed. It is enough to hand them to the lowest of them."""
    above: list[set[int]] = [set() for _ in through]
    for low, high in zip(lower.tolist(), higher.tolist(), strict=True):
        above[low].add(high)
    in_order = []
    for neighbours, passable in zip(above, through.tolist(), strict=True):
        in_order.append(rising := sorted(neighbours))
        neighbours.clear()
        if passable and rising:
            above[rising[0]].update(rising[1:])
    return in_order


@inner_kernel
def priced_arcs(hierarchy: Hierarchy, through: Flags, cost: Floats) -> Floats:
    """Each arc's least cost UP and DOWN, by a link or by way of lower nodes."""
    by_rank, first_arc, upper, link_arc = hierarchy
    hours = np.empty((len(upper), 2))
    for arc in range(len(upper)):
        hours[arc, UP] = hours[arc, DOWN] = np.inf
    for link in range(len(cost)):
        if link_arc[link] >= 0:
            arc, way = divmod(link_arc[link], 2)
            hours[arc, way] = min(hours[arc, way], cost[link])
    one = np.uint64(1)
    for node in by_rank:
        last = np.uint64(first_arc[node + 1])
        for near in range(np.uint64(first_arc[node]) if through[node] else last, last):
            across, from_near, to_near = np.uint64(first_arc[upper[near]]), hours[near, DOWN], hours[near, UP]
            for far in range(near + one, last):
                while upper[across] != upper[far]:
                    across += one
                hours[across, UP] = min(hours[across, UP], from_near + hours[far, UP])
                hours[across, DOWN] = min(hours[across, DOWN], hours[far, DOWN] + to_near)
    return hours
