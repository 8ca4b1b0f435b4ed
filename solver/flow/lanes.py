"""How a link's curve follows from its lanes."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Offsets
from solver.flow.curves import (
    BASE,
    FIRST_PIECE,
    KINK,
    LANES,
    NARROWED,
    PER_CAPACITY,
    PIECE_WIDTH,
    POWER,
    SCALE,
    UNNARROWED,
    raised,
)
from solver.flow.graph import Graph, Pairs
from solver.kernels import in_place_kernel, inlined, kernel

# Fewer lanes than this are the rounding error of a full closure.
CLOSED_BELOW = 1e-9

# The columns of `segments`: lanes beyond the link's, vehicles a lane, and the power term at a flow of one capacity.
SPARE_LANES, LANE_CAPACITY, HOURS_AT_CAPACITY = range(3)
# A queue behind a loss of less than this share of capacity is rounding error.
_LEAST_NARROWING = 1e-12


class TrafficArrays(NamedTuple):
    """Traffic in the form that kernels take."""

    graph: Graph
    pairs: Pairs
    base_hours: Floats  # an open link's cost with no flow
    extra_hours: Floats
    lane_capacity: Floats
    first_segment: Offsets
    segments: Floats
    next_in_chain: Ints
    full_lanes: Floats  # before losses
    full_curves: Floats  # the table on those lanes
    queues: bool
    user_equilibrium: bool
    is_convex: bool


@inlined
def segment_capacity(segments: Floats, segment: int, lanes: float) -> float:
    return float((lanes + segments[segment, SPARE_LANES]) * segments[segment, LANE_CAPACITY])


@in_place_kernel
def least_capacity(first_segment: Offsets, segments: Floats, link: int, lanes: float) -> float:
    """The capacity of a link's narrowest segment, when the link has these lanes."""
    least = np.inf
    for segment in range(first_segment[link], first_segment[link + 1]):
        least = min(least, segment_capacity(segments, segment, lanes))
    return least


@in_place_kernel
def set_lanes(arrays: TrafficArrays, table: Floats, link: int, lanes: float) -> None:
    """Give a link other lanes, or close it with none. Where lost lanes make a queue, its chain's rows change too."""
    first_segment, segments = arrays.first_segment, arrays.segments
    table[link, LANES], table[link, BASE] = lanes, arrays.base_hours[link] if lanes >= CLOSED_BELOW else np.inf
    running_lanes = max(lanes, arrays.full_lanes[link]) if arrays.queues else lanes
    if running_lanes >= CLOSED_BELOW:
        capacity, scale = least_capacity(first_segment, segments, link, running_lanes), 0.0
        for segment in range(first_segment[link], first_segment[link + 1]):
            load = capacity / segment_capacity(segments, segment, running_lanes)
            scale += segments[segment, HOURS_AT_CAPACITY] * (raised(load, table[link, POWER]) if load < 1 else 1.0)
        table[link, SCALE], table[link, PER_CAPACITY] = scale, 1 / capacity
        for block, piece in enumerate(range(FIRST_PIECE, table.shape[1], PIECE_WIDTH)):
            table[link, piece + KINK] = (block + 1) * capacity
    if arrays.queues:
        place_queue(first_segment, segments, arrays.next_in_chain, arrays.full_lanes, table, link)


@in_place_kernel
def place_queue(
    first_segment: Offsets, segments: Floats, next_in_chain: Ints, full_lanes: Floats, table: Floats, member: int
) -> None:
    """Put the one queue of this link's chain on its narrowest link; in a tie, on the one with the lowest number."""
    link, narrowest, narrowed, unnarrowed = member, member, np.inf, np.inf
    while True:
        lanes = table[link, LANES]
        capacity = least_capacity(first_segment, segments, link, lanes)
        if capacity < narrowed or (capacity == narrowed and link < narrowest):
            narrowest, narrowed = link, capacity
        unnarrowed = min(unnarrowed, least_capacity(first_segment, segments, link, max(lanes, full_lanes[link])))
        table[link, NARROWED], link = np.inf, next_in_chain[link]
        if link == member:
            break
    if table[narrowest, LANES] >= CLOSED_BELOW and narrowed < unnarrowed * (1 - _LEAST_NARROWING):
        table[narrowest, NARROWED], table[narrowest, UNNARROWED] = narrowed, unnarrowed


@kernel
def curves_on(arrays: TrafficArrays, lanes: Floats) -> Floats:
    """The table on these lanes, with no tolls."""
    table = arrays.full_curves.copy()
    for link in range(len(lanes)):
        if lanes[link] != table[link, LANES]:
            set_lanes(arrays, table, link, lanes[link])
    return table


@in_place_kernel
def capacity_growth(first_segment: Offsets, segments: Floats, link: int, lanes: float, power: float) -> float:
    """The share by which one more lane raises a link's capacity, at the margin.

    Segments in a row act as one link whose capacity is a power mean of theirs. That is concave in the lanes, so this
    tangent never understates it.
    """
    if first_segment[link + 1] - first_segment[link] == 1:
        return float(1 / (lanes + segments[first_segment[link], SPARE_LANES]))
    capacity, delay, growth = least_capacity(first_segment, segments, link, lanes), 0.0, 0.0
    for segment in range(first_segment[link], first_segment[link + 1]):
        part = segments[segment, HOURS_AT_CAPACITY] * raised(
            capacity / segment_capacity(segments, segment, lanes), power
        )
        delay, growth = delay + part, growth + part / (lanes + segments[segment, SPARE_LANES])
    return growth / delay if delay > 0 else 1 / lanes
