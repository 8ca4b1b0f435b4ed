"""What one more vehicle costs on a link, in the form that the compiled engine reads.

A table has a row for each link. Its marginal cost at flow x is

    BASE + SCALE (x PER_CAPACITY)^POWER                          on a BPR curve, or
    BASE + Σ pieces clip(TOLL + STIFFNESS (x − KINK), 0, JUMP)   in the block model.

The second is an augmented Lagrangian. It rounds off each kink, and moving TOLL to the piece's present value, again and
again, takes the rounding error to zero. A closed link has an infinite BASE.
"""

import numpy as np

from solver.arrays import Floats
from solver.kernels import inner_kernel

BASE, SCALE, PER_CAPACITY, POWER = range(4)
BPR_WIDTH = 4
STIFFNESS, FIRST_PIECE = 1, 2
KINK, JUMP, TOLL = range(3)
PIECE_WIDTH = 3


def block_table(base: Floats, stiffness: Floats, kinks: Floats, jumps: Floats) -> Floats:
    """`kinks` and `jumps` have a column for each piece. Tolls start at 0."""
    table = np.zeros((len(base), FIRST_PIECE + PIECE_WIDTH * kinks.shape[1]))
    table[:, BASE], table[:, STIFFNESS] = base, stiffness
    table[:, FIRST_PIECE + KINK :: PIECE_WIDTH] = kinks
    table[:, FIRST_PIECE + JUMP :: PIECE_WIDTH] = jumps
    return table


@inner_kernel
def set_capacity(table: Floats, link: int, base: float, capacity: float) -> None:
    """Give a link another capacity, or close it with 0."""
    table[link, BASE] = base if capacity > 0 else np.inf
    if capacity > 0 and table.shape[1] == BPR_WIDTH:
        table[link, PER_CAPACITY] = 1 / capacity
    elif capacity > 0:
        for block, piece in enumerate(range(FIRST_PIECE, table.shape[1], PIECE_WIDTH)):
            table[link, piece + KINK] = (block + 1) * capacity


@inner_kernel
def marginal(table: Floats, link: int, flow: float) -> tuple[float, float]:
    """The marginal cost, and its derivative."""
    cost, slope = table[link, BASE], 0.0
    if table.shape[1] == BPR_WIDTH:
        load, power = max(flow, 0.0) * table[link, PER_CAPACITY], table[link, POWER]
        if table[link, SCALE] == 0 or load == 0:
            return cost, 0.0
        rise = table[link, SCALE] * ((load * load) ** 2 if power == 4 else load**power)
        return cost + rise, power * rise / flow
    stiffness = table[link, STIFFNESS]
    for piece in range(FIRST_PIECE, table.shape[1], PIECE_WIDTH):
        toll = table[link, piece + TOLL] + stiffness * (flow - table[link, piece + KINK])
        cost += min(max(toll, 0.0), table[link, piece + JUMP])
        slope += stiffness * ((toll > 0) & (toll < table[link, piece + JUMP]))
    return cost, slope


@inner_kernel
def move_tolls(table: Floats, flow: Floats) -> None:
    """The multiplier step of the augmented Lagrangian."""
    if table.shape[1] == BPR_WIDTH:
        return
    for link in range(len(flow)):
        for piece in range(FIRST_PIECE, table.shape[1], PIECE_WIDTH):
            toll = table[link, piece + TOLL] + table[link, STIFFNESS] * (flow[link] - table[link, piece + KINK])
            table[link, piece + TOLL] = min(max(toll, 0.0), table[link, piece + JUMP])


@inner_kernel
def link_total(table: Floats, link: int, flow: float) -> float:
    """The integral of the unrounded marginal cost: what the engine minimises."""
    if flow <= 0:
        return 0.0
    total: float = table[link, BASE] * flow
    if table.shape[1] == BPR_WIDTH:
        if total == np.inf:
            return total
        return total + float((marginal(table, link, flow)[0] - table[link, BASE]) * flow / (table[link, POWER] + 1))
    for piece in range(FIRST_PIECE, table.shape[1], PIECE_WIDTH):
        total += table[link, piece + JUMP] * max(flow - table[link, piece + KINK], 0.0)
    return total


@inner_kernel
def conjugate(table: Floats, link: int, cost: float) -> float:
    """The convex conjugate, max over x of cost × x − link_total(x): what the dual bound gives back for this toll."""
    if table[link, BASE] == np.inf or cost <= table[link, BASE]:
        return 0.0
    toll, total = cost - table[link, BASE], 0.0
    if table.shape[1] == BPR_WIDTH:
        power = table[link, POWER]
        flow = (toll / table[link, SCALE]) ** (1 / power) / table[link, PER_CAPACITY]
        return float(power / (power + 1) * toll * flow)
    for piece in range(FIRST_PIECE, table.shape[1], PIECE_WIDTH):
        part = min(toll, table[link, piece + JUMP])
        total, toll = total + part * table[link, piece + KINK], toll - part
    return total
