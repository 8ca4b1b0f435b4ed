"""What one more vehicle costs on a link, in the one form that the compiled engine reads for every cost model.

A table has a row for each link. Its marginal cost at flow x is BASE plus these terms:

    power   SCALE (x PER_CAPACITY)^POWER
    queue   ½ [(x / NARROWED − 1)⁺ − (x / UNNARROWED − 1)⁺]
    steps   Σ pieces clip(TOLL + STIFFNESS (x − KINK), 0, JUMP)

A table with steps has neither of the others. Steps are an augmented Lagrangian: it rounds off each kink, and moving
TOLL to the piece's present value, again and again, takes the rounding error to zero. A closed link has an infinite
BASE, and a link with no queue an infinite NARROWED.
"""

import numpy as np

from solver.arrays import Floats
from solver.kernels import in_place_kernel, inlined

BASE, SCALE, PER_CAPACITY, POWER, NARROWED, UNNARROWED, LANES, STIFFNESS, FIRST_PIECE = range(9)
KINK, JUMP, TOLL, PIECE_WIDTH = range(4)

# A queue builds for the hour that the trips are counted over, so the mean wait is half of the last vehicle's.
MEAN_WAIT_HOURS = 0.5
_BISECTIONS = 60  # enough for every digit of a double


def block_table(base: Floats, stiffness: Floats, kinks: Floats, jumps: Floats) -> Floats:
    """A table with steps alone. `kinks` and `jumps` have a column for each piece, and tolls start at 0."""
    table = np.zeros((len(base), FIRST_PIECE + PIECE_WIDTH * kinks.shape[1]))
    table[:, BASE], table[:, STIFFNESS], table[:, NARROWED] = base, stiffness, np.inf
    table[:, FIRST_PIECE + KINK :: PIECE_WIDTH] = kinks
    table[:, FIRST_PIECE + JUMP :: PIECE_WIDTH] = jumps
    return table


@inlined
def has_steps(table: Floats) -> bool:
    return bool(table.shape[1] > FIRST_PIECE)


@inlined
def raised(load: float, power: float) -> float:
    """load^power. Nearly every network uses the fourth, and two products are far quicker than `pow`."""
    return (load * load) ** 2 if power == 4 else float(load**power)


@in_place_kernel
def marginal(table: Floats, link: int, flow: float) -> tuple[float, float]:
    """The marginal cost, and its derivative."""
    cost, slope = table[link, BASE], 0.0
    if has_steps(table):
        stiffness = table[link, STIFFNESS]
        for piece in range(FIRST_PIECE, table.shape[1], PIECE_WIDTH):
            toll = table[link, piece + TOLL] + stiffness * (flow - table[link, piece + KINK])
            cost += min(max(toll, 0.0), table[link, piece + JUMP])
            slope += stiffness * ((toll > 0) & (toll < table[link, piece + JUMP]))
        return cost, slope
    if table[link, SCALE] > 0 and flow > 0:
        rise = table[link, SCALE] * raised(flow * table[link, PER_CAPACITY], table[link, POWER])
        cost, slope = cost + rise, table[link, POWER] * rise / flow
    if flow > table[link, NARROWED]:
        narrowed, unnarrowed = table[link, NARROWED], table[link, UNNARROWED]
        cost += MEAN_WAIT_HOURS * (flow / narrowed - max(flow / unnarrowed, 1.0))
        slope += MEAN_WAIT_HOURS * (1 / narrowed - (flow > unnarrowed) / unnarrowed)
    return cost, slope


@in_place_kernel
def move_tolls(table: Floats, flow: Floats) -> None:
    """The multiplier step of the augmented Lagrangian."""
    for link in range(len(flow) if has_steps(table) else 0):
        for piece in range(FIRST_PIECE, table.shape[1], PIECE_WIDTH):
            toll = table[link, piece + TOLL] + table[link, STIFFNESS] * (flow[link] - table[link, piece + KINK])
            table[link, piece + TOLL] = min(max(toll, 0.0), table[link, piece + JUMP])


@in_place_kernel
def link_total(table: Floats, link: int, flow: float) -> float:
    """The integral of the unrounded marginal cost: what the engine minimises."""
    if flow <= 0:
        return 0.0
    total: float = table[link, BASE] * flow
    if table[link, SCALE] > 0:
        power = table[link, POWER]
        total += table[link, SCALE] * raised(flow * table[link, PER_CAPACITY], power) * flow / (power + 1)
    if flow > table[link, NARROWED]:
        narrowed, unnarrowed = table[link, NARROWED], table[link, UNNARROWED]
        total += (
            MEAN_WAIT_HOURS / 2 * ((flow - narrowed) ** 2 / narrowed - max(flow - unnarrowed, 0.0) ** 2 / unnarrowed)
        )
    for piece in range(FIRST_PIECE, table.shape[1], PIECE_WIDTH):
        total += table[link, piece + JUMP] * max(flow - table[link, piece + KINK], 0.0)
    return total


@in_place_kernel
def conjugate(table: Floats, link: int, cost: float) -> float:
    """The convex conjugate, max over x of cost × x − link_total(x): what the dual bound gives back for this toll."""
    if table[link, BASE] == np.inf or cost <= table[link, BASE]:
        return 0.0
    toll, total = cost - table[link, BASE], 0.0
    if table[link, NARROWED] < np.inf:  # there is no closed form, so find the flow that has this cost
        least_slope = MEAN_WAIT_HOURS * (1 / table[link, NARROWED] - 1 / table[link, UNNARROWED])
        low, high = 0.0, table[link, UNNARROWED] + toll / least_slope
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if marginal(table, link, middle)[0] < cost else (low, middle)
        return cost * low - link_total(table, link, low)
    if table[link, SCALE] > 0:
        power, load = table[link, POWER], toll / table[link, SCALE]
        flow = (np.sqrt(np.sqrt(load)) if power == 4 else load ** (1 / power)) / table[link, PER_CAPACITY]
        return float(power / (power + 1) * toll * flow)
    for piece in range(FIRST_PIECE, table.shape[1], PIECE_WIDTH):
        part = min(toll, table[link, piece + JUMP])
        total, toll = total + part * table[link, piece + KINK], toll - part
    return total
