"""The quick upper bound: one flow that never changes route, under the disruption that is worst for it.

The best routing does no worse than that flow, and each link's cost is convex in its lanes, so the flow's cost with
nothing lost plus a fractional knapsack of the losses' extra costs is above every disruption. Any feasible flow gives a
proof; the work is in finding one that gives a low figure.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats
from solver.disruption.interdiction import Interdiction
from solver.flow import curves
from solver.flow.curves import FIRST_PIECE, KINK, PIECE_WIDTH, TOLL, link_total
from solver.flow.engine import Flow
from solver.flow.paths import curves_for, quick_solve, refine
from solver.flow.totals import link_vehicle_hours
from solver.flow.traffic import CLOSED_BELOW, Traffic
from solver.kernels import kernel

_BISECTIONS = 26


class Effort(NamedTuple):
    """How many flows to try, and the most rounds for each."""

    tries: int
    rounds: int = 20


@dataclass(frozen=True)
class RelaxationParams:
    first_price_share: float = 0.5  # of the marginal step's delay under the plain flow, which overstates it
    least_price_share: float = 0.02  # of the greatest delay of a step, where the marginal step has none
    few_tries: int = 3  # so few are only used from a good guess, and so take the short stride
    long_stride: float = 0.8  # in the logarithm of the price
    short_stride: float = 0.15
    least_stride: float = 0.02
    shaping_gap: float = 2e-3  # the bound holds for any flow, so a rough one will do
    plays_a_try: int = 3  # a play costs a fraction of a try
    play_gap: float = 1e-2
    play_rounds: int = 3
    least_lanes_share: float = 0.1  # a closure is played as this narrow a road, since a BPR cost has no limit
    least_power: float = 1e-3


PARAMS = RelaxationParams()


@dataclass(frozen=True)
class Relaxation:
    upper_bound: float
    estimate: float  # of what the bound would be if the flow had converged
    flow: Flow
    held_delay: Floats  # of a step of each unit, if the flow keeps its routes: a guide to where the worst case lies
    step_hours: float  # about what one more step of the limit would add to the bound


def relaxation_of(interdiction: Interdiction, demand: int, flow: Flow) -> Relaxation:
    """The upper bound that any feasible flow proves. Traffic on a link that closes is given up."""
    traffic, threat, left = interdiction.demands[demand], interdiction.threat, interdiction.lanes - interdiction.loss
    table = traffic.curves(interdiction.lanes)
    narrowed = curves_for(traffic.arrays, left, flow._replace(lanes=interdiction.lanes, curves=table))
    whole, lost = (link_vehicle_hours(traffic.arrays, one, flow.link_flow) for one in (table, narrowed))
    lost = np.where(left < CLOSED_BELOW, traffic.most_unserved_hours * flow.link_flow, lost)
    held_delay = threat.by_unit(np.maximum(lost - whole, 0.0) * (interdiction.loss > 0)) / threat.weight
    steps = threat.spend_in_fractions(np.argsort(-held_delay, kind="stable"))
    total = float(whole.sum() + (held_delay * steps).sum() + (flow.unserved * traffic.pairs.unserved_hours).sum())
    return Relaxation(total, total, flow, held_delay, float(held_delay[steps > 0].min()) if steps.any() else 0.0)


def relax(interdiction: Interdiction, demand: int, start: Flow | Relaxation, halt: Flags, effort: Effort) -> Relaxation:
    """The lowest bound from a few flows that are shaped to withstand losses.

    Starts from the undisrupted flow, or from the relaxation of a similar problem.
    """
    plain = relaxation_of(interdiction, demand, start.flow if isinstance(start, Relaxation) else start)
    if not interdiction.threat.limit or not plain.held_delay.any() or halt[0]:
        return plain
    if interdiction.demands[demand].model.slopes is None:
        shaped = _fictitious_play(interdiction, demand, plain, halt, effort)
    else:
        guess = start.step_hours if isinstance(start, Relaxation) else PARAMS.first_price_share * plain.step_hours
        guess = guess or PARAMS.least_price_share * plain.held_delay.max()
        shaped = _price_search(interdiction, demand, plain.flow, guess, halt, effort)
    return replace(shaped, upper_bound=min(plain.upper_bound, shaped.upper_bound))


def _price_search(
    interdiction: Interdiction, demand: int, flow: Flow, guess: float, halt: Flags, effort: Effort
) -> Relaxation:
    """The best flow over prices π of a step, at which each link costs max(whole, lost − π × its steps)."""
    tried: dict[float, Relaxation] = {}
    traffic, threat, lanes, loss = (
        interdiction.demands[demand],
        interdiction.threat,
        interdiction.lanes,
        interdiction.loss,
    )
    whole, lost = _pieces(traffic, lanes), _pieces(traffic, lanes - loss)
    link_steps = loss * (threat.members.T @ (interdiction.weight / np.maximum(threat.by_unit(loss), CLOSED_BELOW)))

    def bound_at(log_price: float) -> float:
        nonlocal flow
        if log_price not in tried and not (tried and halt[0]):
            price = float(np.exp(log_price))
            table = withstanding(whole, lost, price * link_steps)
            if table.shape == flow.curves.shape:
                table[:, FIRST_PIECE + TOLL :: PIECE_WIDTH] = flow.curves[:, FIRST_PIECE + TOLL :: PIECE_WIDTH]
            flow = refine(traffic.arrays, lanes, table, flow, PARAMS.shaping_gap, 0.0, effort.rounds, halt)
            estimate = flow.estimate + price * threat.limit
            tried[log_price] = replace(relaxation_of(interdiction, demand, flow), estimate=estimate, step_hours=price)
        return tried[log_price].upper_bound if log_price in tried else np.inf

    centre = float(np.log(guess))
    stride = PARAMS.long_stride if effort.tries > PARAMS.few_tries else PARAMS.short_stride
    bound_at(centre)
    while len(tried) < effort.tries and stride > PARAMS.least_stride and not halt[0]:
        lowest = min((centre, centre - stride, centre + stride), key=bound_at)
        centre, stride = lowest, stride / 2 if lowest == centre else stride
    return tried[centre]


def _pieces(traffic: Traffic, lanes: Floats) -> Floats:
    """The block table with one more piece, at which a link that could close costs as much as any unserved trip."""
    table, closed = traffic.curves(lanes), lanes < CLOSED_BELOW
    kinks, jumps = (table[:, FIRST_PIECE + field :: PIECE_WIDTH] for field in (KINK, curves.JUMP))
    base = traffic.arrays.base_hours
    rest = np.maximum(traffic.most_unserved_hours - base - jumps.sum(axis=1), 0.0)
    beyond = kinks.max(axis=1, initial=0.0) + 2 * traffic.pairs.volume.sum()
    kinks = np.where(closed[:, None], 0.0, np.column_stack((kinks, beyond)))
    return curves.block_table(table[:, curves.BASE], table[:, curves.STIFFNESS], kinks, np.column_stack((jumps, rest)))


@kernel
def withstanding(whole: Floats, lost: Floats, reward: Floats) -> Floats:
    """The table for max(whole, lost − reward): the whole link's blocks up to where they cross, then the lost link's."""
    table, lost = whole.copy(), lost.copy()
    lost[:, 0] = whole[:, 0]
    for link in range(len(reward)):
        if reward[link] <= 0:
            continue
        low, high = 0.0, whole[link, whole.shape[1] - PIECE_WIDTH + KINK]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if link_total(lost, link, middle) - link_total(whole, link, middle) < reward[link]:
                low = middle
            else:
                high = middle
        for piece in range(FIRST_PIECE, whole.shape[1], PIECE_WIDTH):
            table[link, piece + KINK] = min(max(low, lost[link, piece + KINK]), whole[link, piece + KINK])
    return table


def _fictitious_play(
    interdiction: Interdiction, demand: int, start: Relaxation, halt: Flags, effort: Effort
) -> Relaxation:
    """The best of the flows that are routed for the mean of the losses so far. A BPR cost is linear in lanes^−β."""
    traffic, threat, best, latest = interdiction.demands[demand], interdiction.threat, start, start
    power, odds = np.maximum(start.flow.curves[:, curves.POWER], PARAMS.least_power), np.zeros(len(threat.cap))
    whole = np.maximum(interdiction.lanes, CLOSED_BELOW)
    thinned = (whole / np.maximum(interdiction.lanes - interdiction.loss, PARAMS.least_lanes_share * whole)) ** power
    for played in range(PARAMS.plays_a_try * effort.tries):
        lost = threat.share_lost(threat.spend(np.argsort(-latest.held_delay, kind="stable")))
        odds += (lost - odds) * 2 / (played + 4)  # Frank and Wolfe's step sizes, from the third on
        lanes = interdiction.lanes * (1 - odds + odds * thinned) ** (-1 / power)
        flow = quick_solve(traffic, lanes, latest.flow, PARAMS.play_gap, halt, rounds=PARAMS.play_rounds)
        latest = relaxation_of(interdiction, demand, flow)
        best = min(best, latest, key=lambda relaxation: relaxation.upper_bound)
        if halt[0]:
            break
    return best
