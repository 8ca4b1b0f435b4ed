"""Every disruption ever found, and the planes that their flows have given."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.evaluation import Evaluation, accuracy_for, unless_small, worst_first
from solver.disruption.interdiction import Interdiction
from solver.expansion.problem import Cut, Problem
from solver.flow.engine import Flow
from solver.flow.paths import quick_solve

_FLOW_BYTES = 250e6
_PLANE_BYTES = 40e6


@dataclass
class _Entry:
    steps: Offsets
    demand: int
    flow: Flow | None = None  # from the last plan that it met, to start the next from


class Pool:
    """A planner learns the blind spots of its search. The pool is its memory: nothing that once hurt is forgotten."""

    def __init__(self, problem: Problem, undisrupted: Sequence[Flow]) -> None:
        self.problem, self.undisrupted = problem, list(undisrupted)
        self._entries: list[_Entry] = []
        self._index: dict[tuple[int, bytes, bytes], int] = {}
        self._warm: dict[int, None] = {}
        flow = self.undisrupted[0]
        self._most_warm = max(4, int(_FLOW_BYTES / (2 * sum(part.nbytes for part in (*flow.routes, flow.curves)))))
        # Each plane is constant − plan · gains, by option. Old ones are overwritten.
        options = len(problem.options.most)
        slots = int(np.clip(_PLANE_BYTES / (8 * options + 8), 64, 4000))
        self.constants, self.gains = np.full(slots, -np.inf), np.zeros((options, slots))
        self._owner, self._next_slot = np.zeros(slots, np.int64), 0
        self._latest = np.zeros(0)

    def __len__(self) -> int:
        return len(self._entries)

    def add(self, plan: Offsets, found: Iterable[Evaluation]) -> list[Cut]:
        """Take in what was measured against a plan. Returns the cuts of the disruptions that are new."""
        problem, new = self.problem, []
        added, hardened = problem.lanes_added(plan), problem.hardened(plan) * 1.0
        for evaluation in found:
            if not np.isfinite(evaluation.flow.lower_bound):
                continue
            cut, index = (
                Cut.under(evaluation, problem, added, hardened),
                self._index.setdefault(evaluation.key, len(self)),
            )
            if index == len(self):
                self._entries.append(_Entry(evaluation.steps, evaluation.demand))
                self._latest = np.append(self._latest, 0.0)
                new.append(cut)
            self._latest[index] = evaluation.vehicle_hours
            self._keep_warm(index, evaluation.flow)
            self._add_plane(index, cut)
        return new

    def likeliest(self, plan: Offsets, most: int, since: int = 0) -> list[int]:
        """The entries, from number `since` on, that should hurt this plan most: by their planes and last figures."""
        least = np.full(len(self), -np.inf)
        if len(self):
            np.maximum.at(least, self._owner, self.planes_at(plan))
        by_plane, by_figure = (
            np.argsort(-least[since:], kind="stable"),
            np.argsort(-self._latest[since:], kind="stable"),
        )
        mixed = np.stack((by_plane[:most], by_figure[:most]))
        return [since + entry for entry in dict.fromkeys(mixed.T.ravel().tolist())][:most]

    def planes_at(self, plan: Offsets) -> Floats:
        chosen = np.flatnonzero(plan)
        return np.asarray(self.constants - (self.gains[chosen] * plan[chosen, None]).sum(axis=0))

    def disruptions(self, entries: Iterable[int]) -> list[tuple[Offsets, int]]:
        return [(self._entries[entry].steps, self._entries[entry].demand) for entry in entries]

    def against(
        self,
        interdiction: Interdiction,
        entries: Iterable[int],
        halt: Flags,
        gap: float,
        enough: float = np.inf,
        near: float = 0.98,
    ) -> list[Evaluation]:
        """Try entries on a plan, worst first, until one passes `enough`. Those far below the worst are left out."""
        found: list[Evaluation] = []
        worst, rounds = 0.0, 30 if interdiction.is_small else 15
        for entry in (self._entries[index] for index in entries):
            start, lanes = entry.flow or self.undisrupted[entry.demand], interdiction.lanes_after(entry.steps)
            flow = quick_solve(
                interdiction.demands[entry.demand],
                lanes,
                start,
                gap,
                unless_small(interdiction, halt),
                near * worst,
                rounds,
            )
            if np.isfinite(flow.lower_bound):
                found.append(Evaluation(entry.steps, entry.demand, flow))
                worst = max(worst, flow.estimate)
            if worst > enough or halt[0]:
                break
        return worst_first(found)

    def measure(
        self,
        interdiction: Interdiction,
        disruptions: Iterable[tuple[Offsets, int]],
        halt: Flags,
        start: Flow | None = None,
    ) -> list[Evaluation]:
        """Close figures for any disruptions, or for the first few if time runs out."""
        (gap, rounds), found = accuracy_for(interdiction.demands[0]), []
        for steps, demand in disruptions:
            traffic, lanes = interdiction.demands[demand], interdiction.lanes_after(steps)
            found.append(
                Evaluation(
                    steps,
                    demand,
                    quick_solve(
                        traffic,
                        lanes,
                        start or self.undisrupted[demand],
                        gap,
                        unless_small(interdiction, halt),
                        0,
                        rounds,
                    ),
                )
            )
            if halt[0]:
                break
        return found

    def _keep_warm(self, index: int, flow: Flow) -> None:
        self._entries[index].flow = flow
        self._warm[index] = self._warm.pop(index, None)
        if len(self._warm) > self._most_warm:
            coldest = next(iter(self._warm))
            self._entries[coldest].flow = self._warm.pop(coldest)

    def _add_plane(self, index: int, cut: Cut) -> None:
        problem, slot = self.problem, self._next_slot
        already = cut.lane_gain * problem.already_added + cut.hardening_gain * problem.already_hardened
        self.constants[slot], self._owner[slot] = cut.constant - already.sum(), index
        self.gains[:, slot] = problem.options.lanes @ cut.lane_gain
        if problem.options.hardens.nnz:
            self.gains[:, slot] += problem.options.hardens @ (cut.hardening_gain * ~problem.already_hardened)
        self._next_slot = (slot + 1) % len(self.constants)
