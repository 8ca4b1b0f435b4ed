"""A quick ceiling: one flow that never changes route, under the disruption that is worst for it.

The best routing does no worse than that flow, and each link's cost is convex in its lanes, so the flow's cost when
whole plus a fractional knapsack of the cuts' extra costs is above every disruption. Any feasible flow gives a proof;
the work is in finding one that gives a low figure.
"""

from dataclasses import dataclass, replace

import numpy as np

from solver.arrays import Flags, Floats
from solver.disruption.arena import Arena, strains
from solver.disruption.target import Target
from solver.flow import curves
from solver.flow.curves import FIRST_PIECE, KINK, PIECE_WIDTH, TOLL, link_total
from solver.flow.engine import Flow
from solver.flow.paths import quick_solve, refine
from solver.flow.totals import link_vehicle_hours
from solver.flow.traffic import CLOSED_BELOW, Traffic
from solver.kernels import kernel


@dataclass(frozen=True)
class Relaxation:
    ceiling: float
    estimate: float  # of what the ceiling would be if the flow had converged
    flow: Flow
    strain: Floats  # of each unit under that flow: a guide to where the worst case lies
    step_hours: float  # about what one more step of the limit would add to the ceiling


def ceiling_from(target: Target, demand: int, flow: Flow) -> Relaxation:
    """The ceiling that any feasible flow proves."""
    traffic = target.demands[demand]
    whole = traffic.curves(target.lanes)
    strain = strains(Arena.of(target, demand, np.zeros(1, bool)), flow._replace(curves=whole))
    steps = target.threat.spend(np.argsort(-strain, kind="stable"))
    total = link_vehicle_hours(traffic.arrays, whole, flow.link_flow).sum() + (strain * steps).sum()
    total += (flow.unserved * traffic.pairs.unserved_hours).sum()
    return Relaxation(float(total), float(total), flow, strain, float(strain[steps > 0].min()) if steps.any() else 0.0)


def relax(
    target: Target, demand: int, start: Flow | Relaxation, halt: Flags, tries: int = 12, rounds: int = 20
) -> Relaxation:
    """The lowest ceiling from a few flows that are shaped to withstand cuts.

    Starts from the undisrupted flow, or from the relaxation of a similar target.
    """
    best = ceiling_from(target, demand, start.flow if isinstance(start, Relaxation) else start)
    if not target.threat.limit or not best.strain.any() or halt[0]:
        return best
    if target.demands[demand].model.slopes is not None:
        guess = start.step_hours if isinstance(start, Relaxation) else 0.5 * best.step_hours
        shaped = _price_search(target, demand, best.flow, guess or 0.02 * best.strain.max(), halt, tries, rounds)
    else:
        shaped = _fictitious_play(target, demand, best, halt, tries)
    return replace(shaped, ceiling=min(best.ceiling, shaped.ceiling))


def _price_search(
    target: Target, demand: int, flow: Flow, guess: float, halt: Flags, tries: int, rounds: int
) -> Relaxation:
    """At a price π a step, each link costs max(whole, cut − π × weight). The ceiling is convex in π."""
    tried: dict[float, Relaxation] = {}
    traffic, unit = target.demands[demand], target.threat.unit
    whole, cut = _pieces(traffic, target.lanes), _pieces(traffic, target.lanes - target.loss)
    link_steps = target.loss * np.append(target.weight / (target.threat.by_unit(target.loss) + 1e-300), 0)[unit]

    def at(log_price: float) -> float:
        nonlocal flow
        if log_price not in tried and not (tried and halt[0]):
            table = withstanding(whole, cut, np.exp(log_price) * link_steps)
            if table.shape == flow.curves.shape:
                table[:, FIRST_PIECE + TOLL :: PIECE_WIDTH] = flow.curves[:, FIRST_PIECE + TOLL :: PIECE_WIDTH]
            flow = refine(traffic.arrays, target.lanes, table, flow, 2e-3, 0.0, rounds, halt)
            price = float(np.exp(log_price))
            estimate = flow.estimate + price * target.threat.limit
            tried[log_price] = replace(ceiling_from(target, demand, flow), estimate=estimate, step_hours=price)
        return tried[log_price].ceiling if log_price in tried else np.inf

    centre, stride = float(np.log(guess)), 0.8 if tries > 3 else 0.15
    at(centre)
    while len(tried) < tries and stride > 0.02 and not halt[0]:
        lowest = min((centre, centre - stride, centre + stride), key=at)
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
def withstanding(whole: Floats, cut: Floats, reward: Floats) -> Floats:
    """The table for max(whole, cut − reward): the whole link's blocks up to where they cross, then the cut's."""
    table, cut = whole.copy(), cut.copy()
    cut[:, 0] = whole[:, 0]
    for link in range(len(reward)):
        if reward[link] <= 0:
            continue
        low, high = 0.0, whole[link, whole.shape[1] - PIECE_WIDTH + KINK]
        for _ in range(26):
            middle = (low + high) / 2
            if link_total(cut, link, middle) - link_total(whole, link, middle) < reward[link]:
                low = middle
            else:
                high = middle
        for piece in range(FIRST_PIECE, whole.shape[1], PIECE_WIDTH):
            table[link, piece + KINK] = min(max(low, cut[link, piece + KINK]), whole[link, piece + KINK])
    return table


def _fictitious_play(target: Target, demand: int, start: Relaxation, halt: Flags, tries: int) -> Relaxation:
    """Route for the average of the cuts so far. A BPR cost is linear in lanes^−β, so that is one flow problem."""
    traffic, best, latest, odds = target.demands[demand], start, start, np.zeros(len(target.lanes))
    power = np.maximum(start.flow.curves[:, curves.POWER], 1e-3)
    whole = np.maximum(target.lanes, CLOSED_BELOW)
    thinned = (whole / np.maximum(target.lanes - target.loss, 0.1 * whole)) ** power
    for played in range(3 * tries):
        steps = target.threat.spend(np.argsort(-latest.strain, kind="stable"))
        cut = target.threat.share_lost(steps)
        odds += (cut - odds) * 2 / (played + 4)
        lanes = target.lanes * (1 - odds + odds * thinned) ** (-1 / power)
        latest = ceiling_from(target, demand, quick_solve(traffic, lanes, latest.flow, 1e-2, halt, rounds=3))
        best = min(best, latest, key=lambda relaxation: relaxation.ceiling)
        if halt[0]:
            break
    return best
