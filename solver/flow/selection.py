"""The engine behind each name."""

from typing import Literal

import numpy as np

from solver.arrays import Floats
from solver.flow.arc_lp import ArcEngine
from solver.flow.column_generation import ColumnGeneration
from solver.flow.engine import Engine, Flow
from solver.flow.path_engine import PathEngine
from solver.flow.traffic import Traffic
from solver.stopping import NEVER, Stop

EngineName = Literal["auto", "glop", "pdlp", "paths"]

# GLOP is tried only on models that it can be expected to finish: by the pairs that split their trips over paths.
_SPLIT_PAIRS_A_SECOND = 1000
_MOST_SPLIT_PAIRS = 20_000
_SPLIT_PAIRS_AT_ONCE = 500  # so few take a moment, and are finished even with no time left
_SECONDS_A_STEP = 2  # what a search can spare for one of its steps
_PDLP_TOLERANCE = 1e-6  # it brings the total within about 1e-3; tighter takes many times as long
_MOST_LINEAR_ERROR = 2e-3  # a programme's absolute tolerances can swamp a very small or very uneven problem


def error_of(traffic: Traffic, flow: Flow) -> float:
    """A flow's gap. PDLP's flows are feasible only to a tolerance, so a total can fall short of its lower bound."""
    shortfall = 1 - flow.vehicle_hours / flow.lower_bound if traffic.is_convex and flow.lower_bound > 0 else 0.0
    return max(flow.gap, shortfall)


class FlowSolver:
    """The engine that a job asked for, backed by the compiled engine, whose flow it gives if that one fails."""

    def __init__(self, traffic: Traffic, name: EngineName = "auto", gap: float | None = None, threads: int = 1) -> None:
        blocks = traffic.model.slopes is not None
        self.traffic, self.name, self._asked, self._gap = traffic, "paths", name, gap
        self._paths = PathEngine(traffic, gap or traffic.model.default_gap, threads)
        self._linear: Engine | None = None
        if blocks and name == "pdlp":
            self._linear = ArcEngine(traffic, tolerance=min(gap or _PDLP_TOLERANCE, _PDLP_TOLERANCE))
        elif blocks and name != "paths":
            self._linear = ColumnGeneration(traffic)

    def solve(self, lanes: Floats, start: Flow | None = None, stop: Stop = NEVER, final: bool = True) -> Flow:
        """The flow on these lanes; `name` then says whose it is. One that is not `final` is a step of a search."""
        flow, self.name = self._paths.solve(lanes, start, stop), self._paths.name
        if self._linear is None or not len(self.traffic.pairs.volume) or stop.interrupted():
            return flow
        if self._asked == "auto" and not self._worth_finishing(flow, stop.seconds_left if final else _SECONDS_A_STEP):
            return flow
        exact = self._linear.solve(lanes, flow, stop)
        if exact is None or error_of(self.traffic, exact) > max(flow.gap, _MOST_LINEAR_ERROR):
            return flow
        self.name = self._linear.name
        return exact._replace(routes=flow.routes, curves=flow.curves)

    def _worth_finishing(self, flow: Flow, seconds: float) -> bool:
        if self._gap is not None and flow.gap <= self._gap:
            return False
        split = np.count_nonzero(np.diff(flow.routes.first_path) > 1)
        return bool(split <= min(_MOST_SPLIT_PAIRS, max(_SPLIT_PAIRS_AT_ONCE, _SPLIT_PAIRS_A_SECOND * seconds)))
