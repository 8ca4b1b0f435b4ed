"""The interface of every method that looks for a worst case: what it takes, and what it gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

from solver.arrays import Floats
from solver.disruption.evaluation import Evaluation
from solver.disruption.interdiction import Disruption, Interdiction
from solver.disruption.search import Search
from solver.flow.engine import Flow
from solver.flow.selection import EngineName, FlowSolver
from solver.flow.traffic import Traffic
from solver.stopping import TOLERANCE, Reason, Stop


class FlowStore:
    """Where first equilibria are kept from one job to the next. This one keeps none."""

    def load(self, traffic: Traffic, lanes: Floats, gap: float) -> Flow | None:
        return None

    def save(self, traffic: Traffic, gap: float, flow: Flow) -> None:
        """Keep a flow that was solved from nothing to this gap."""


@dataclass
class Settings:
    """How a job is to be solved, and an engine for each demand that stays warm between calls."""

    seed: int = 0
    threads: int = 1
    engine: EngineName = "auto"
    flow_gap: float | None = None
    swap_lanes: float = 5.0
    store: FlowStore = field(default_factory=FlowStore)
    on_slow_start: Callable[[float], None] = lambda _seconds: None  # told how long the first equilibrium will take
    _solvers: dict[Traffic, FlowSolver] = field(default_factory=dict)

    def cold(self) -> "Settings":
        return replace(self, _solvers={})

    def solver(self, traffic: Traffic) -> FlowSolver:
        if traffic not in self._solvers:
            self._solvers[traffic] = FlowSolver(traffic, self.engine, self.flow_gap, self.threads)
        return self._solvers[traffic]

    def evaluate(
        self, interdiction: Interdiction, steps: Floats, demand: int, start: Flow | None, stop: Stop
    ) -> Evaluation:
        """The flow under a disruption by the job's own engine, as a step of a search."""
        solver = self.solver(interdiction.demands[demand])
        return Evaluation(steps, demand, solver.solve(interdiction.lanes_after(steps), start, stop, final=False))


@dataclass(frozen=True)
class WarmStart:
    """Each demand's undisrupted flow on this network or a similar one, and disruptions to try first, worst first."""

    undisrupted: Sequence[Flow]
    known: Sequence[Disruption] = ()
    search: Search | None = None  # an earlier one, on another plan, to learn from


@dataclass(frozen=True)
class Assessment:
    """The disruptions that a method found, and what it proved."""

    found: list[Evaluation]  # worst first
    raw_upper_bound: float | None  # as the prover gave it
    reason: Reason
    settled: bool = True  # false if it was stopped while it was still finding worse
    search: Search | None = field(default=None, repr=False)  # for a later one to learn from
    unsolved_hours: float = 0.0  # the most that a disruption may cost whose flow would not converge

    @property
    def worst(self) -> Evaluation:
        return self.found[0]

    @property
    def upper_bound(self) -> float | None:
        """Proved: no disruption within the limit costs more."""
        return unless_refuted(self.raw_upper_bound, self.worst.flow.lower_bound)


def unless_refuted(upper_bound: float | None, at_least: float) -> float | None:
    """The bound, or None if it is below what a worst case is proved to cost `at_least`, which would be a fault."""
    return None if upper_bound is None or upper_bound < at_least * (1 - TOLERANCE) else upper_bound


# Told of each iteration: its trial, the worst so far, and the upper bound so far.
Report = Callable[[Evaluation, Evaluation, float | None], None]


def unreported(trial: Evaluation, worst: Evaluation, upper_bound: float | None) -> None:
    """The report of a method whose iterations nobody follows."""


class Method(Protocol):
    def __call__(
        self, interdiction: Interdiction, start: WarmStart, settings: Settings, stop: Stop, report: Report = unreported
    ) -> Assessment: ...
