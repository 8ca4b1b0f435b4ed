"""The flows with no disruption, from which every other solve starts."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags
from solver.disruption.assessment import Settings
from solver.disruption.evaluation import accuracy_for, evaluate, finished, is_solved, widest_gap_for
from solver.disruption.interdiction import Interdiction
from solver.flow.engine import Flow
from solver.flow.path_engine import PathEngine
from solver.flow.paths import cold_start, quick_solve
from solver.flow.traffic import Traffic
from solver.stopping import Stop


@dataclass(frozen=True)
class UndisruptedParams:
    blocks_gap: float = 1e-3  # on a large network: only a start, since the final flows are solved again
    rounds_before_forecast: int = 2  # the first round does not show how long the others take
    rounds_a_digit: float = 4.0  # regional networks take 2 to 8 rounds to divide their gap by ten


PARAMS = UndisruptedParams()


def first_flows(interdiction: Interdiction, settings: Settings, stop: Stop, time_share: float = 1.0) -> list[Flow]:
    """One flow for each demand, from nothing or from the store, in a share of the time left."""
    flows, count, allowed = [], len(interdiction.demands), stop.within(time_share)
    for done, traffic in enumerate(interdiction.demands):
        if interdiction.is_small:
            flows.append(_small_flow(interdiction, done, settings.flow_gap, allowed))
            continue
        gap = _gap_for(traffic, settings)
        if (flow := settings.store.load(traffic, interdiction.lanes, gap)) is None:
            forecast = _forecast(gap, count - done, stop, settings.on_slow_start)
            engine = PathEngine(traffic, gap, settings.threads)
            flow = engine.solve(interdiction.lanes, None, allowed.within(1 / (count - done)), forecast)
            if flow.gap <= gap:
                settings.store.save(traffic, gap, flow)
        flows.append(flow)
    return flows


def undisrupted_flows(interdiction: Interdiction, similar: Sequence[Flow], halt: Flags, threads: int = 1) -> list[Flow]:
    """One flow for each demand, from those of a similar network."""
    flows, nothing = [], interdiction.threat.nothing
    for demand, (traffic, start) in enumerate(zip(interdiction.demands, similar, strict=True)):
        accuracy = accuracy_for(traffic)
        if not traffic.is_small and traffic.model.slopes is not None:
            accuracy = accuracy._replace(gap=PARAMS.blocks_gap)
        solved = is_solved(traffic, interdiction.lanes, start, accuracy.gap)
        flows.append(start if solved else evaluate(interdiction, nothing, demand, start, halt, accuracy, threads).flow)
    return flows


def _small_flow(interdiction: Interdiction, demand: int, asked_gap: float | None, stop: Stop) -> Flow:
    """Its first rounds are taken however late it is. Only finishing a flow that is slow to settle takes long."""
    traffic = interdiction.demands[demand]
    gap, rounds, _ = accuracy_for(traffic)
    if asked_gap and traffic.model.slopes is None:  # a ranking's delays are measured from this flow
        gap = min(gap, asked_gap)
    flow = quick_solve(traffic, interdiction.lanes, cold_start(traffic), gap, np.zeros(1, bool), rounds=rounds)
    with stop.halt_flag() as halt:
        return finished(traffic, flow, widest_gap_for(interdiction), halt)


def _gap_for(traffic: Traffic, settings: Settings) -> float:
    if traffic.model.slopes is None:
        return settings.flow_gap or traffic.model.default_gap
    return max(PARAMS.blocks_gap, settings.flow_gap or 0.0)


def _forecast(gap: float, demands: int, stop: Stop, tell: Callable[[float], None]) -> Callable[[Flow], None]:
    """A listener to a solve's rounds, which tells how long it will take in all if that is longer than there is."""
    ends = [time.monotonic()]

    def on_round(flow: Flow) -> None:
        ends.append(time.monotonic())
        if flow.gap > gap and (len(ends) > PARAMS.rounds_before_forecast or stop.interrupted()):
            still = (ends[-1] - ends[-2]) * PARAMS.rounds_a_digit * math.log10(min(flow.gap, 1.0) / gap)
            seconds = demands * (ends[-1] - ends[0] + still)
            if ends[0] + seconds > stop.deadline:
                tell(seconds)

    return on_round
