"""The flows that a result reports: solved by the job's own engine, as closely as the time allows."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.arrays import Flags, Floats
from solver.disruption import evaluation
from solver.disruption.assessment import Settings
from solver.disruption.evaluation import Evaluation, accuracy_of_delay, evaluate, finished, is_solved
from solver.disruption.interdiction import Interdiction
from solver.flow.engine import Flow
from solver.flow.path_engine import PathEngine
from solver.flow.rounds import Start
from solver.flow.routes import link_flows, travelled_hours, unserved_trips
from solver.flow.selection import error_of
from solver.flow.traffic import Traffic
from solver.stopping import TOLERANCE, Stop


@dataclass(frozen=True)
class FinalFlowParams:
    small_time_share: float = 0.02  # of the time left, kept back from the search for these flows
    small_most_seconds: float = 1.0
    large_time_share: float = 0.15  # about ten whole solves, at the default limits
    # Under a short limit, up to this share goes to one whole solve, which takes about so long a step of its round.
    most_time_share: float = 0.5
    solve_seconds_a_step: float = 2.5e-7
    overtime_seconds: float = 4.0  # a small network's flows need milliseconds, so they get them on a busy machine too
    overtime_gap: float = 2e-4


PARAMS = FinalFlowParams()


def leaving_time_for_final_flows(interdiction: Interdiction, settings: Settings, stop: Stop) -> Stop:
    """The rule for the search."""
    one_solve = min(
        PARAMS.solve_seconds_a_step * interdiction.demands[0].round_size, PARAMS.most_time_share * stop.seconds_left
    )
    reserve = max(PARAMS.large_time_share * stop.seconds_left, one_solve)
    if interdiction.demands[0].is_instant and settings.engine != "pdlp":
        reserve = min(PARAMS.small_time_share * stop.seconds_left, PARAMS.small_most_seconds)
    return replace(stop, deadline=stop.deadline - reserve)


def widened_by(gap: float, flows: Iterable[Flow]) -> float:
    """The widest gap, once some further flows are reported too. One within the solvers' tolerance counts as exact."""
    return max([gap, *(flow.gap for flow in flows if flow.gap > TOLERANCE)])


def travel_hours(traffic: Traffic, flow: Flow) -> Floats:
    """Each pair's vehicle-hours on the road, at its routes' own times: an LP's link flows can be another optimum's."""
    return travelled_hours(flow.routes, traffic.link_hours(link_flows(flow.routes, len(flow.lanes)), flow.lanes))


def giving_up_hours(traffic: Traffic, before: Flow) -> Floats:
    """For each pair, what a trip given up counts for above the time that it took in this flow."""
    made, penalty = traffic.pairs.volume - unserved_trips(before.routes), traffic.pairs.unserved_hours
    return np.asarray(penalty - np.divide(travel_hours(traffic, before), made, out=penalty.copy(), where=made > 0))


@dataclass(frozen=True)
class Outcome:
    """A disruption's reported flow, beside the same demand's flow with no disruption."""

    disrupted: Evaluation
    undisrupted: Flow
    giving_up_hours: Floats

    @property
    def vehicle_hours(self) -> float:
        return self.disrupted.flow.vehicle_hours

    @property
    def delay(self) -> float:
        return self.vehicle_hours - self.undisrupted.vehicle_hours

    @property
    def given_up_delay(self) -> Floats:
        """Each pair's part of the delay that stands for trips given up."""
        return (self.disrupted.flow.unserved - self.undisrupted.unserved) * self.giving_up_hours


class FinalFlows:
    """Solves the reported flows of one problem, and keeps the widest gap among them."""

    def __init__(self, interdiction: Interdiction, similar: Sequence[Flow], settings: Settings) -> None:
        """`similar` has each demand's undisrupted flow, on this network or one like it."""
        self.interdiction, self.settings, self._similar = interdiction, settings, similar
        self.widest_gap = 0.0
        self.engines: dict[tuple[int, bytes, bytes], str] = {}  # by an evaluation's key
        self._undisrupted: dict[int, tuple[Flow, Floats]] = {}
        self._overtime: Stop | None = None

    def solve(self, steps: Floats, demand: int, start: Flow | None, stop: Stop) -> Evaluation:
        traffic, steps = self.interdiction.demands[demand], np.minimum(steps, self.interdiction.weight)
        solver, lanes, asked = (
            self.settings.solver(traffic),
            self.interdiction.lanes_after(steps),
            self.settings.flow_gap,
        )
        start = self._with_routes(start, demand)
        if traffic.model.slopes is None and is_solved(traffic, lanes, start, asked or traffic.model.default_gap):
            flow, engine = start, PathEngine.name
        else:
            flow, engine = solver.solve(lanes, start, stop), solver.name
        if engine == PathEngine.name and flow.gap > start.gap and is_solved(traffic, lanes, start, start.gap):
            flow = start  # there was no time to better it
        if traffic.is_instant and flow.gap > max(evaluation.PARAMS.rough_gap, asked or 0.0):
            self._overtime = self._overtime or Stop(time.monotonic() + PARAMS.overtime_seconds)
            flow, engine = PathEngine(traffic, PARAMS.overtime_gap).solve(lanes, flow, self._overtime), PathEngine.name
        found = Evaluation(steps, demand, flow)
        self.widest_gap, self.engines[found.key] = max(self.widest_gap, error_of(traffic, flow)), engine
        return found

    def start_near(self, found: Evaluation) -> Start:
        return Start(self.interdiction.demands[found.demand], self._with_routes(found.flow, found.demand))

    def _with_routes(self, flow: Flow | None, demand: int) -> Flow:
        """That flow if it has its routes, and otherwise the undisrupted one."""
        return flow if flow and len(flow.routes.flow) else self._similar[demand]

    def closely(
        self, found: Evaluation, halt: Flags, threads: int, routes_above: float = -np.inf, start: Start | None = None
    ) -> Evaluation | None:
        """The flow for a figure beside the worst case, from a similar one. None if it is too rough to be reported.

        `routes_above` is as for `evaluate`. Solves that share a `start` take less time and memory.
        """
        interdiction, asked = self.interdiction, self.settings.flow_gap
        traffic, steps = interdiction.demands[found.demand], np.minimum(found.steps, interdiction.weight)
        close = accuracy_of_delay(traffic, self._similar[found.demand], asked)
        lanes = interdiction.lanes_after(steps)
        if not (close.is_met(found.flow) and is_solved(traffic, lanes, found.flow, found.flow.gap)):
            if halt[0] and not traffic.is_instant:
                return None
            start = start or self.start_near(found)
            found = evaluate(interdiction, steps, found.demand, start, halt, close, threads, routes_above)
        flow = finished(traffic, found.flow, asked or TOLERANCE, halt) if traffic.is_instant else found.flow
        return (
            replace(found, steps=steps, flow=flow) if flow.gap <= max(evaluation.PARAMS.rough_gap, close.gap) else None
        )

    def undisrupted(self, demand: int, stop: Stop) -> Flow:
        if demand not in self._undisrupted:
            flow = self.solve(self.interdiction.threat.nothing, demand, None, stop).flow
            self._undisrupted[demand] = flow, giving_up_hours(self.interdiction.demands[demand], flow)
        return self._undisrupted[demand][0]

    def outcome(self, found: Evaluation, stop: Stop) -> Outcome:
        """An evaluation, as it is, beside its demand's undisrupted flow. With nothing lost, the two are one."""
        undisrupted = self.undisrupted(found.demand, stop)
        disrupted = found if found.steps.any() else replace(found, flow=undisrupted)
        return Outcome(disrupted, *self._undisrupted[found.demand])

    def settled(self, found: Evaluation, stop: Stop, at_latest: Stop | None = None) -> Outcome:
        """The outcome of a disruption, solved afresh from a search's flow.

        A flow so rough that it would mislead goes on until `at_latest`, since nothing else is worth having without it.
        """
        if not (steps := np.minimum(found.steps, self.interdiction.weight)).any():
            return self.outcome(replace(found, steps=steps), stop)
        widest_before, found = self.widest_gap, self.solve(steps, found.demand, found.flow, stop.within(1 / 2))
        is_rough = found.flow.gap > max(evaluation.PARAMS.rough_gap, self.settings.flow_gap or 0.0)
        if is_rough and at_latest and not at_latest.interrupted():
            self.widest_gap = widest_before
            found = self.solve(steps, found.demand, found.flow, at_latest)
        return self.outcome(found, stop)
