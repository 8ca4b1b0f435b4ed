"""One run of the search: cut more than the limit allows, give back what harms least, and anneal on that move."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.annealing.arrays import InterdictionArrays, flow_under, prices, strains
from solver.disruption.annealing.cut_sets import cut_border, draw, transplant
from solver.flow.engine import Flow
from solver.kernels import inner_kernel, kernel

# The gaps and the most rounds at which a flow is good enough to steer by, and to compare.
ROUGH, ROUGH_ROUNDS = 3e-2, np.int64(3)
FINE, FINE_ROUNDS = 1e-3, np.int64(10)


class Hints(NamedTuple):
    donors: Offsets  # other disruptions, one a row, to take clusters from
    focus: Floats  # by link: how much likelier a border is to pass through it


@inner_kernel
def scatter(size: int, spread: float) -> Floats:
    factors = np.empty(size)
    for index in range(size):
        factors[index] = np.exp(spread * (2 * np.random.random() - 1))
    return factors


@inner_kernel
def give_back(arena: InterdictionArrays, steps: Offsets, flow: Flow, kept: Flags, useless_below: float) -> Flow:
    """Mend the least harmful lanes, a few at a time, until the limit holds. Those in `kept` go last, unless idle."""
    excess = steps.sum() - arena.limit
    while excess > 0 and flow.vehicle_hours >= useless_below:
        price, cut = prices(arena, flow), np.flatnonzero(steps)
        blend = 0.5 * np.random.random()
        harm = (price[cut] ** (1 - blend) * (strains(arena, flow)[cut] + 0.1 * price[cut]) ** blend) * scatter(
            len(cut), 0.4
        )
        idle, allowance = 0.03 * harm.mean(), excess // 3
        harm[kept[cut] & (harm > idle)] *= 3
        for index in np.argsort(harm):
            amount = min(steps[cut[index]], excess) if harm[index] > idle else steps[cut[index]]
            steps[cut[index]] -= amount
            excess -= amount
            allowance -= amount if harm[index] > idle else 0
            if excess <= 0 or (harm[index] > idle and allowance <= 0):
                break
        flow = flow_under(arena, steps, flow, ROUGH, useless_below if excess >= 0 else 0.0, ROUGH_ROUNDS)
    return flow


@inner_kernel
def best_reply(arena: InterdictionArrays, steps: Offsets, flow: Flow) -> Offsets:
    """Spend the limit on the highest prices. By the dual bound this never does less harm than `steps`."""
    price, strain = prices(arena, flow), strains(arena, flow)
    merit = price + 1e-3 * strain + 1e-9 * (steps > 0)
    reply, left = np.zeros_like(steps), arena.limit
    for unit in np.argsort(-merit):
        reply[unit] = min(arena.weight[unit], left)
        left -= reply[unit]
    return reply


@inner_kernel
def climb(arena: InterdictionArrays, steps: Offsets, flow: Flow, useless_below: float) -> tuple[Offsets, Flow]:
    """Alternate between the flow and the best reply to its tolls, for as long as that gains."""
    if steps.sum() < arena.limit and arena.traffic.is_convex:
        steps = best_reply(arena, steps, flow)
    flow = flow_under(arena, steps, flow, FINE, useless_below, FINE_ROUNDS)
    while flow.vehicle_hours >= useless_below and not arena.halt[0]:
        reply = best_reply(arena, steps, flow)
        if (reply == steps).all():
            break
        answer = flow_under(arena, reply, flow, FINE, flow.estimate, FINE_ROUNDS)
        if answer.vehicle_hours <= flow.estimate or answer.estimate <= flow.estimate * (1 + 1e-5):
            break
        steps, flow = reply, answer
    return steps, flow


@inner_kernel
def chase(arena: InterdictionArrays, steps: Offsets, flow: Flow) -> Flow:
    """Cut a strained unit, and then perhaps the units that its traffic turns to. The flow is from before the last."""
    before, odds = strains(arena, flow), strains(arena, flow) + 1e-9
    while True:
        unit = draw(odds * odds * (steps < arena.weight))
        if unit >= 0:
            steps[unit] = arena.weight[unit]
        if unit < 0 or np.random.random() < 0.55:
            return flow
        flow = flow_under(arena, steps, flow, 1.0, 0.0, ROUGH_ROUNDS)
        odds = np.maximum(strains(arena, flow) - before, 0.0)


@inner_kernel
def overreach(arena: InterdictionArrays, hints: Hints, steps: Offsets, flow: Flow) -> Flow:
    """Cut more: a cluster that has hurt before, a border, or a chase. Returns a flow to start from."""
    kind = np.random.random()
    if kind < 0.35 and len(hints.donors) > 0:
        transplant(arena, steps, hints.donors[np.random.randint(0, len(hints.donors))])
    elif kind < 0.85:
        cut_border(arena, flow, steps, hints.focus)
    else:
        return chase(arena, steps, flow)
    return flow


@kernel
def anneal(
    arena: InterdictionArrays,
    hints: Hints,
    steps: Offsets,
    start: Flow,
    undisrupted: float,
    moves: int,
    heat: float,
    enough: float,
    seed: int,
) -> tuple[Offsets, Flow]:
    """The worst disruption met in a run from `steps`, which may pass the limit. It ends early above `enough`.

    The temperature falls to zero from `heat` times the harm that an average unit does.
    """
    np.random.seed(seed)
    steps, none_kept = np.minimum(steps, arena.weight), np.zeros(len(steps), np.bool_)
    flow = give_back(arena, steps, flow_under(arena, steps, start, ROUGH, 0.0, FINE_ROUNDS), none_kept, 0.0)
    steps, flow = climb(arena, steps, flow, 0.0)
    worst_steps, worst = steps, flow
    for move in range(moves if arena.limit > 0 else 0):
        if arena.halt[0] or worst.estimate > enough:
            break
        harm = max(flow.estimate - undisrupted, 1e-3 * undisrupted)
        temperature = heat * (1 - move / moves) * harm / max(len(np.flatnonzero(steps)), 1)
        to_beat = flow.estimate + temperature * np.log(np.random.random() + 1e-300)
        useless_below = to_beat if arena.traffic.is_convex else 0.0
        trial = steps.copy()
        if not arena.traffic.is_convex and np.random.random() < 0.25 and trial.any():
            # Where more lanes can do harm, the worst case need not spend its limit, nor cut anything in full.
            unit = draw(trial * 1.0)
            trial[unit] = np.random.randint(0, trial[unit]) * np.random.randint(0, 2)
            outcome = flow
        else:
            outcome = overreach(arena, hints, trial, flow)
        # The steps to give back will cost something like their share of the harm; most moves end here.
        excess = max(trial.sum() - arena.limit, 0)
        needed = useless_below + harm * min(excess / arena.limit, 1.0) * (0.15 + 0.65 * np.random.random())
        if (trial == steps).all():
            continue
        outcome = flow_under(arena, trial, outcome, ROUGH, needed * arena.traffic.is_convex, ROUGH_ROUNDS)
        if min(outcome.vehicle_hours, outcome.estimate * 1.01) < needed * arena.traffic.is_convex:
            continue
        outcome = give_back(arena, trial, outcome, (trial > steps) & (np.random.random() < 0.8), useless_below)
        if trial.sum() > arena.limit or (trial == steps).all():
            continue
        trial, outcome = climb(arena, trial, outcome, useless_below)
        if min(outcome.vehicle_hours, outcome.estimate) >= to_beat:
            steps, flow = trial, outcome
            if flow.estimate > worst.estimate:
                worst_steps, worst = steps, flow
    return worst_steps, worst


@kernel
def stray(arena: InterdictionArrays, hints: Hints, steps: Offsets, flow: Flow, moves: int, seed: int) -> Flow:
    """The flow after a few moves' cuts with nothing given back: it shows the detours that defeat those moves."""
    np.random.seed(seed)
    steps = steps.copy()
    for _ in range(moves):
        flow = overreach(arena, hints, steps, flow)
    return flow_under(arena, steps, flow, FINE, 0.0, FINE_ROUNDS)
