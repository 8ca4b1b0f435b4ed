"""A network as built, open to disruption; and what any search for its worst case takes and gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from solver.arrays import Floats, Offsets
from solver.disruption.threat import Threat
from solver.flow.engine import Flow
from solver.flow.selection import EngineName, FlowSolver
from solver.flow.traffic import Traffic
from solver.stopping import Reason, Stop


@dataclass(frozen=True, eq=False)
class Target:
    demands: Sequence[Traffic]  # on one network, under one model
    threat: Threat
    lanes: Floats  # before the disruption
    loss: Floats  # what each link loses when its unit is cut in full: its cap, or 0 if it is hardened

    def lanes_after(self, steps: Offsets) -> Floats:
        return np.maximum(self.lanes - self.loss * self.threat.share_lost(steps), 0.0)

    @cached_property
    def weight(self) -> Offsets:
        """The units' weights, but 0 for those that hardening has made harmless."""
        return np.where(self.threat.by_unit(self.loss) > 0, self.threat.weight, 0)

    @property
    def is_convex(self) -> bool:
        return self.demands[0].is_convex


@dataclass(frozen=True, eq=False)
class Damage:
    """A disruption, the demand that it meets, and the flow that results."""

    steps: Offsets
    demand: int
    flow: Flow

    @property
    def vehicle_hours(self) -> float:
        return self.flow.estimate

    @cached_property
    def key(self) -> tuple[int, bytes, bytes]:
        cut = np.flatnonzero(self.steps)
        return self.demand, cut.tobytes(), self.steps[cut].tobytes()


@dataclass(frozen=True)
class Assessment:
    found: list[Damage]  # worst first
    ceiling: float | None  # proved: no disruption within the limit costs more
    reason: Reason
    settled: bool = True  # false if it was stopped while it was still finding worse

    @property
    def worst(self) -> Damage:
        return self.found[0]


@dataclass
class Tools:
    """What a solve may use: its seed, its threads, and an engine for each demand that stays warm between calls."""

    seed: int = 0
    threads: int = 1
    engine: EngineName = "auto"
    flow_gap: float | None = None
    _solvers: dict[int, FlowSolver] = field(default_factory=dict)

    def cold(self) -> "Tools":
        return Tools(self.seed, self.threads, self.engine, self.flow_gap)

    def solver(self, traffic: Traffic) -> FlowSolver:
        if id(traffic) not in self._solvers:
            self._solvers[id(traffic)] = FlowSolver(traffic, self.engine, self.flow_gap, self.threads)
        return self._solvers[id(traffic)]

    def damage(self, target: Target, steps: Offsets, demand: int, start: Flow | None, stop: Stop) -> Damage:
        solver = self.solver(target.demands[demand])
        return Damage(steps, demand, solver.solve(target.lanes_after(steps), start, stop, final=False))


# Told of each iteration: its trial, the worst so far, and the ceiling so far.
Report = Callable[[Damage, Damage, float | None], None]


def unreported(trial: Damage, worst: Damage, ceiling: float | None) -> None:
    """For searches whose iterations nobody follows."""


class Attack(Protocol):
    def __call__(self, target: Target, tools: Tools, stop: Stop, report: Report = unreported) -> Assessment: ...


def worst_first(found: Sequence[Damage]) -> list[Damage]:
    """Each disruption once: its latest figure."""
    return sorted({damage.key: damage for damage in found}.values(), key=lambda damage: -damage.vehicle_hours)
