"""Least costs from many origins at once, by one sweep up the hierarchy and one down (PHAST)."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from solver.arrays import Floats, Ints
from solver.flow.graph import Graph, Pairs
from solver.flow.hierarchy import DOWN, UP, priced_arcs
from solver.kernels import inner_kernel, kernel

# Origins in a batch: enough to fill the processor's vector registers, few enough for the labels to stay in its cache.
BATCH = 32
# Rows of labels begin on a cache line. Where they straddle two, the sweeps take a quarter longer.
_CACHE_LINE_BYTES = 64


class Labels(NamedTuple):
    """Least costs from a batch of origins, under some link costs."""

    hours: Floats  # a row for each node, a column for each origin
    link_hours: Floats
    arc_hours: Floats


@inner_kernel
def labels_under(graph: Graph, cost: Floats) -> Labels:
    """Work space for `label_from`, which serves any number of batches."""
    size = len(graph.through) * BATCH
    room = np.empty(size + _CACHE_LINE_BYTES // 8)
    first = -np.int64(room.ctypes.data) % _CACHE_LINE_BYTES // 8
    hours = room[first : first + size].reshape((len(graph.through), BATCH))
    return Labels(hours, cost, priced_arcs(graph.hierarchy, graph.through, cost))


@intrinsic  # type: ignore[untyped-decorator]
def relax(_: Any, hours: Any, start: Any, end: Any, step: Any) -> Any:
    """hours[end] = min(hours[end], hours[start] + step), for a whole row, as one vector operation.

    Written as a loop, it compiles to masked stores, which make the sweeps several times slower on AMD's processors.
    """

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        row = ir.VectorType(ir.DoubleType(), BATCH)
        rows = builder.bitcast(context.make_array(hours)(context, builder, values[0]).data, row.as_pointer())
        at_start, at_end = (builder.gep(rows, [node]) for node in values[1:3])
        steps = builder.insert_element(row(None), values[3], ir.IntType(32)(0))
        steps = builder.shuffle_vector(steps, steps, ir.VectorType(ir.IntType(32), BATCH)(None))
        arrival = builder.fadd(builder.load(at_start, align=8), steps)
        known = builder.load(at_end, align=8)
        builder.store(builder.select(builder.fcmp_ordered("<", arrival, known), arrival, known), at_end, align=8)

    return types.void(hours, types.intp, types.intp, types.float64), build


@inner_kernel
def label_from(graph: Graph, origins: Ints, labels: Labels) -> None:
    """Fill the labels' first columns with the least costs from these origins, of which there is at most a batch."""
    hours, link_hours, arc_hours = labels
    by_rank, first_arc, upper, _ = graph.hierarchy
    reached = np.zeros(len(by_rank), np.bool_)
    hours.fill(np.inf)
    for column, origin in enumerate(origins):
        hours[origin, column], reached[origin] = 0.0, True
    for node in by_rank:
        for arc in range(first_arc[node], first_arc[node + 1] if reached[node] else first_arc[node]):
            relax(hours, node, upper[arc], arc_hours[arc, UP])
            reached[upper[arc]] = True
    for node in by_rank[::-1]:
        for arc in range(first_arc[node], first_arc[node + 1]):
            relax(hours, upper[arc], node, arc_hours[arc, DOWN])
    for column, origin in enumerate(origins):  # a link between two zones has no arc
        for entry in range(graph.first_out[origin], graph.first_out[origin + 1]):
            link = graph.out_links[entry]
            hours[graph.head[link], column] = min(hours[graph.head[link], column], link_hours[link])


@kernel
def shortest_hours(graph: Graph, pairs: Pairs, cost: Floats) -> Floats:
    """Each pair's least cost; infinite where there is no way."""
    labels, hours = labels_under(graph, cost), np.empty(len(pairs.volume))
    for i in range(len(pairs.origins)):
        if i % BATCH == 0:
            label_from(graph, pairs.origins[i : i + BATCH], labels)
        least = labels.hours[:, i % BATCH]
        for pair in range(np.uint64(pairs.first_pair[i]), np.uint64(pairs.first_pair[i + 1])):
            hours[pair] = least[np.uint32(pairs.destination[pair])]
    return hours
