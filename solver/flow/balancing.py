"""Moving trips from the dearer options of each choice to its cheapest."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Count, Flags, Floats, Indices, Offsets
from solver.flow.choices import Choices
from solver.flow.curves import STIFFNESS, has_steps, marginal, move_tolls
from solver.kernels import in_place_kernel, inlined, inner_kernel, kernel

# A shift need only bring the two costs this much closer, since other choices will move them again.
_CLOSE_ENOUGH = 0.25
# Differences below this share of a cost are rounding error.
_ROUNDING = 1e-14
# Newton's method needs one or two tries on a curve; the rest are for kinks.
_MOST_TRIES = 12
# Where Newton's step leaves the bracket, the secant's is used, kept this far from its ends so that the bracket shrinks.
_BRACKET_MARGIN = 0.2

# On curves, most of the excess lies in a few choices, so those above this multiple of the mean get sweeps of their own.
_BUSY_ABOVE = 2.0
_FULL_SWEEPS, _BUSY_SWEEPS = 6, 12  # more than these saves no rounds, since what is then missing is new paths
_ENOUGH_OF_GAP = 0.03  # sweeps end once the excess is this share of the last round's gap, for the same reason

# On steps, new paths are needed sooner, and tolls must move before the flows have settled.
_STEP_SWEEPS, _SWEEPS_A_TOLL = 8, 2
# A toll only creeps while its link is barely past a kink, so late rounds take turns at these stiffer kinks.
_LATE_ROUND, _ROUNDS_A_TURN, _STIFFER = 60, 10, (8.0, 64.0, 512.0, 1.0)


class Loads(NamedTuple):
    """The links' flows, costs and the costs' slopes, with work space for the links that one shift moves."""

    flow: Floats
    cost: Floats
    slope: Floats
    direction: Floats  # by link: 1 where the shift adds trips, −1 where it takes them
    moved: Indices


@in_place_kernel
def marginal_costs(table: Floats, flow: Floats, cost: Floats, slope: Floats) -> None:
    for link in range(len(flow)):
        cost[link], slope[link] = marginal(table, link, flow[link])


@inlined
def cheapest_and_dearest(choices: Choices, choice: int, cost: Floats) -> tuple[int, float, int, float]:
    """A choice's cheapest option and its cost, then its dearest in use and its cost."""
    cheapest, least, dearest, most = -1, np.inf, -1, -1.0
    for option in range(choices.first_option[choice], choices.first_option[choice + 1]):
        hours = choices.fixed_hours[option]
        for link in choices.links[choices.first_link[option] : choices.first_link[option + 1]]:
            hours += cost[link]
        if hours < least:
            cheapest, least = option, hours
        if hours > most and choices.trips[option] > 0:
            dearest, most = option, hours
    return cheapest, least, dearest, most


@inlined
def mark_moved(choices: Choices, cheapest: int, dearest: int, loads: Loads) -> tuple[int, float]:
    """List the links that only one of two options uses. Returns how many there are, and the sum of their slopes."""
    gaining = choices.links[choices.first_link[cheapest] : choices.first_link[cheapest + 1]]
    losing = choices.links[choices.first_link[dearest] : choices.first_link[dearest + 1]]
    count, curvature = 0, 0.0
    for link in gaining:
        loads.direction[link] = 1
    for link in losing:
        loads.direction[link] -= 1
    for links in (gaining, losing):
        for link in links:
            if loads.direction[link] != 0:
                loads.moved[count], count, curvature = link, count + 1, curvature + loads.slope[link]
    return count, curvature


@in_place_kernel
def sweep(choices: Choices, which: Offsets, table: Floats, loads: Loads, excess: Floats, trifle: float) -> float:
    """Shift trips once in each of these choices, by a safeguarded Newton step towards equal costs.

    Records each one's `excess`, the trips on its dearest option × what they would save, and returns the sum.
    A choice whose trips could all together save only a `trifle` is left as it is.
    """
    (flow, cost, slope, direction, moved), trips, total = loads, choices.trips, 0.0
    for choice in which:
        cheapest, least, dearest, most = cheapest_and_dearest(choices, choice, cost)
        saving, excess[choice] = most - least, 0.0
        if not _ROUNDING * most < saving < np.inf:
            continue
        available = trips[dearest]
        excess[choice], total = available * saving, total + available * saving
        chosen_by = 0.0
        for option in range(choices.first_option[choice], choices.first_option[choice + 1]):
            chosen_by += trips[option]
        if chosen_by * saving < trifle:
            continue
        count, curvature = mark_moved(choices, cheapest, dearest, loads)
        # The saving that is left falls to zero at a shift between `low` and `high`.
        low, high, left_low, left_high, shift = 0.0, available, saving, 0.0, min(available, saving / curvature)
        for tried in range(1, _MOST_TRIES + 1):
            left, curvature = choices.fixed_hours[dearest] - choices.fixed_hours[cheapest], 0.0
            for link in moved[:count]:
                cost[link], slope[link] = marginal(table, link, flow[link] + direction[link] * shift)
                left, curvature = left - direction[link] * cost[link], curvature + slope[link]
            settled = abs(left) <= _CLOSE_ENOUGH * saving + _ROUNDING * most
            if settled or (left > 0 and shift == available) or tried == _MOST_TRIES:
                break
            if left > 0:
                low, left_low = shift, left
            else:
                high, left_high = shift, left
            shift += left / curvature
            if not low < shift < high:
                secant = _BRACKET_MARGIN + (1 - 2 * _BRACKET_MARGIN) * left_low / (left_low - left_high)
                shift = high if left_high == 0 else low + (high - low) * secant
        trips[dearest] -= shift
        trips[cheapest] += shift
        for link in moved[:count]:
            flow[link], direction[link] = flow[link] + direction[link] * shift, 0
    return total


@inner_kernel
def balance_on_curves(
    choices: Choices, which: Offsets, table: Floats, loads: Loads, enough: float, halt: Flags
) -> None:
    """Sweep all the choices, then the busy ones several times, until the excess is down to `enough`."""
    excess, busy = np.empty(len(choices.first_option)), np.empty(len(which), np.int64)
    trifle = enough / len(which)
    marginal_costs(table, loads.flow, loads.cost, loads.slope)
    for _ in range(_FULL_SWEEPS):
        total, count = sweep(choices, which, table, loads, excess, trifle), 0
        if total <= enough or halt[0]:
            return
        for choice in which:
            busy[count] = choice
            count += excess[choice] * len(which) > _BUSY_ABOVE * total
        for _ in range(_BUSY_SWEEPS):
            if sweep(choices, busy[:count] if count else which, table, loads, excess, trifle) <= enough / 2:
                break


@inner_kernel
def balance_on_steps(
    choices: Choices, which: Offsets, table: Floats, loads: Loads, rounds_done: Count, halt: Flags
) -> None:
    """Sweep all the choices, and move the tolls between sweeps."""
    turn, excess = (rounds_done - _LATE_ROUND) // _ROUNDS_A_TURN, np.empty(len(choices.first_option))
    stiffer = _STIFFER[turn % len(_STIFFER)] if turn >= 0 else 1.0
    for link in range(len(table)):
        table[link, STIFFNESS] *= stiffer
    for done in range(_STEP_SWEEPS):
        if done % _SWEEPS_A_TOLL == 0:
            if done:
                move_tolls(table, loads.flow)
            marginal_costs(table, loads.flow, loads.cost, loads.slope)
        if sweep(choices, which, table, loads, excess, 0.0) == 0 or halt[0]:
            break
    move_tolls(table, loads.flow)
    for link in range(len(table)):
        table[link, STIFFNESS] /= stiffer


@kernel
def balance(
    choices: Choices, which: Offsets, table: Floats, flow: Floats, gap_hours: float, rounds_done: Count, halt: Flags
) -> Floats:
    """One round's sweeps over these choices, which change their trips, `flow` and the tolls. Returns the link costs."""
    links = len(flow)
    loads = Loads(flow, np.empty(links), np.empty(links), np.zeros(links), np.empty(2 * links, np.uint32))
    if has_steps(table):
        balance_on_steps(choices, which, table, loads, rounds_done, halt)
    else:
        balance_on_curves(choices, which, table, loads, _ENOUGH_OF_GAP * gap_hours, halt)
    for link in range(links):
        flow[link] = max(flow[link], 0.0)  # shifts leave rounding errors on links that they have emptied
    return loads.cost
