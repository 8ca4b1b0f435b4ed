"""One annealing run. Its move is to lose more than the limit allows, and then restore the lanes that harm least."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.disruption.annealing.arrays import InterdictionArrays, flow_under, held_delays, prices
from solver.disruption.annealing.cut_sets import add_cluster, add_cut_set, draw, happens
from solver.flow.engine import Flow
from solver.kernels import inlined, inner_kernel, kernel

# The gaps and the most rounds at which a flow is good enough to steer by, and to compare.
ROUGH, ROUGH_ROUNDS = 3e-2, np.int64(3)
FINE, FINE_ROUNDS = 1e-3, np.int64(10)
_ROUGH_ESTIMATE_FACTOR = 1.01  # the estimate of a rough flow may be this much too low
_LEAST_GAIN = 1e-5  # a smaller share of the total is a fine flow's noise

# A unit's harm blends its price, which understates it, with its held delay, which overstates it.
_MOST_HELD_DELAY_WEIGHT = 0.5
_LEAST_HELD_DELAY = 0.1  # as a share of the price, since a closed link has no flow to hold
_HARM_NOISE = 0.4  # in its logarithm, so that runs restore different lanes
_IDLE_SHARE = 0.03  # of the mean harm; a unit with less is restored at once, and in full
_RESTORING_STAGES = 3  # the flow is solved again after this part of the excess, since harms change
# Ties in price go to the greater held delay, and then to what is already lost.
_HELD_DELAY_TIE, _LOST_TIE = 1e-3, 1e-9

# A uniform draw below the first adds a cluster, below the second a cut-set, and otherwise a unit and its detours.
_CLUSTER_BELOW, _CUT_SET_BELOW = 0.35, 0.85
_LAST_DETOUR_CHANCE = 0.55
_LEAST_ODDS = 1e-9  # so that a unit is drawn even where none has any delay
# Where more lanes can do harm, the worst case need not spend its limit, nor lose anything in full.
_SPARING_CHANCE = 0.25

_LEAST_DELAY_SHARE = 1e-3  # of the undisrupted total, so that a harmless start still has a temperature
# Restoring some steps takes back a part of their share of the delay, drawn from this range.
_LEAST_TAKEN_BACK, _TAKEN_BACK_SPREAD = 0.15, 0.65


class Hints(NamedTuple):
    """Where a run should look."""

    donors: Floats  # other disruptions, one a row, to take clusters from
    focus: Floats  # by link: how much likelier a cut-set is to hold it


@inner_kernel
def noise(size: int, spread: float) -> Floats:
    factors = np.empty(size)
    for index in range(size):
        factors[index] = np.exp(spread * (2 * np.random.random() - 1))
    return factors


@inlined
def restore(problem: InterdictionArrays, steps: Floats, flow: Flow, useless_below: float) -> Flow:
    """Restore the least harmful lanes, a few at a time, until the limit holds. Returns the flow after that."""
    excess = steps.sum() - problem.limit
    while excess > 0 and flow.vehicle_hours >= useless_below:
        lost = np.flatnonzero(steps)
        price, held = prices(problem, flow)[lost], held_delays(problem, flow)[lost]
        blend = _MOST_HELD_DELAY_WEIGHT * np.random.random()
        harm = price ** (1 - blend) * (held + _LEAST_HELD_DELAY * price) ** blend * noise(len(lost), _HARM_NOISE)
        idle, allowance = _IDLE_SHARE * harm.mean(), excess // _RESTORING_STAGES
        for index in np.argsort(harm):
            kept = np.floor(max(steps[lost[index]] - excess, 0.0)) if harm[index] > idle else 0.0
            amount, steps[lost[index]] = steps[lost[index]] - kept, kept
            excess -= amount
            allowance -= amount if harm[index] > idle else 0
            if excess <= 0 or (harm[index] > idle and allowance <= 0):
                break
        flow = flow_under(problem, steps, flow, ROUGH, useless_below if excess >= 0 else 0.0, ROUGH_ROUNDS)
    return flow


@inner_kernel
def best_reply(problem: InterdictionArrays, steps: Floats, flow: Flow) -> Floats:
    """The limit spent on the highest prices. By the dual bound this never does less harm than `steps`."""
    merit = prices(problem, flow) + _HELD_DELAY_TIE * held_delays(problem, flow) + _LOST_TIE * (steps > 0)
    reply, left = np.zeros_like(steps), problem.limit
    for unit in np.argsort(-merit):
        reply[unit] = problem.weight[unit] if problem.weight[unit] <= left else np.floor(left)
        left -= reply[unit]
    return reply


@inlined
def climb(problem: InterdictionArrays, steps: Floats, flow: Flow, useless_below: float) -> tuple[Floats, Flow]:
    """Alternate between the flow and the best reply to its tolls, for as long as that gains."""
    if steps.sum() + 1 <= problem.limit and problem.traffic.is_convex:
        steps = best_reply(problem, steps, flow)
    flow = flow_under(problem, steps, flow, FINE, useless_below, FINE_ROUNDS)
    while flow.vehicle_hours >= useless_below and not problem.halt[0]:
        reply = best_reply(problem, steps, flow)
        if (reply == steps).all():
            break
        answer = flow_under(problem, reply, flow, FINE, flow.estimate, FINE_ROUNDS)
        if answer.vehicle_hours <= flow.estimate or answer.estimate <= flow.estimate * (1 + _LEAST_GAIN):
            break
        steps, flow = reply, answer
    return steps, flow


@inlined
def add_detours(problem: InterdictionArrays, steps: Floats, flow: Flow) -> Flow:
    """Add to `steps` a busy unit, and perhaps those that its traffic turns to. The flow is from before the last."""
    before = held_delays(problem, flow)
    odds = before + _LEAST_ODDS
    while True:
        unit = draw(odds * odds * (steps < problem.weight))
        if unit >= 0:
            steps[unit] = problem.weight[unit]
        if unit < 0 or happens(_LAST_DETOUR_CHANCE):
            return flow
        flow = flow_under(problem, steps, flow, 1.0, 0.0, ROUGH_ROUNDS)
        odds = np.maximum(held_delays(problem, flow) - before, 0.0)


@inlined
def add_losses(problem: InterdictionArrays, hints: Hints, steps: Floats, flow: Flow) -> Flow:
    """Add to `steps` by one of the three moves, whatever the limit. Returns a flow to start from."""
    kind = np.random.random()
    if kind < _CLUSTER_BELOW and len(hints.donors) > 0:
        add_cluster(problem, steps, hints.donors[np.random.randint(0, len(hints.donors))])
    elif kind < _CUT_SET_BELOW:
        add_cut_set(problem, flow, steps, hints.focus)
    else:
        return add_detours(problem, steps, flow)
    return flow


@kernel
def anneal(
    problem: InterdictionArrays,
    hints: Hints,
    steps: Floats,
    start: Flow,
    undisrupted: float,
    moves: int,
    heat: float,
    enough: float,
    seed: int,
) -> tuple[Floats, Flow]:
    """The worst disruption met in a run from `steps`, which may pass the limit. It ends early above `enough`.

    The temperature falls to zero from `heat` times the delay that an average unit causes.
    """
    np.random.seed(seed)
    steps, convex = np.minimum(steps, problem.weight), problem.traffic.is_convex
    flow = restore(problem, steps, flow_under(problem, steps, start, ROUGH, 0.0, FINE_ROUNDS), 0.0)
    steps, flow = climb(problem, steps, flow, 0.0)
    worst_steps, worst = steps, flow
    for move in range(moves if problem.limit > 0 else 0):
        if problem.halt[0] or worst.estimate > enough:
            break
        delay = max(flow.estimate - undisrupted, _LEAST_DELAY_SHARE * undisrupted)
        temperature = heat * (1 - move / moves) * delay / max(len(np.flatnonzero(steps)), 1)
        to_beat = flow.estimate + temperature * np.log(np.random.random() + 1e-300)
        useless_below, trial, outcome = to_beat if convex else 0.0, steps.copy(), flow
        if not convex and happens(_SPARING_CHANCE) and trial.any():
            unit = draw(trial)
            trial[unit] = np.floor(trial[unit] * np.random.random()) * np.random.randint(0, 2)
        else:
            outcome = add_losses(problem, hints, trial, flow)
        # Most moves end here, since they gain less than restoring their excess is likely to take back.
        excess = min(max(trial.sum() - problem.limit, 0) / problem.limit, 1.0)
        taken_back = delay * excess * (_LEAST_TAKEN_BACK + _TAKEN_BACK_SPREAD * np.random.random())
        needed = useless_below + taken_back if convex else 0.0
        if (trial == steps).all():
            continue
        outcome = flow_under(problem, trial, outcome, ROUGH, needed, ROUGH_ROUNDS)
        if min(outcome.vehicle_hours, outcome.estimate * _ROUGH_ESTIMATE_FACTOR) < needed:
            continue
        outcome = restore(problem, trial, outcome, useless_below)
        if trial.sum() > problem.limit or (trial == steps).all():
            continue
        trial, outcome = climb(problem, trial, outcome, useless_below)
        if min(outcome.vehicle_hours, outcome.estimate) >= to_beat:
            steps, flow = trial, outcome
            if flow.estimate > worst.estimate:
                worst_steps, worst = steps, flow
    return worst_steps, worst


@kernel
def flow_past_limit(
    problem: InterdictionArrays, hints: Hints, steps: Floats, flow: Flow, moves: int, seed: int
) -> Flow:
    """The flow after a few moves with nothing restored. It shows the detours that defeat those moves."""
    np.random.seed(seed)
    steps = steps.copy()
    for _ in range(moves):
        flow = add_losses(problem, hints, steps, flow)
    return flow_under(problem, steps, flow, FINE, 0.0, FINE_ROUNDS)
