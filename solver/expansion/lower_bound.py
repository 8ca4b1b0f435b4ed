"""A proved lower bound on every plan's worst case, from the cuts of known disruptions."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.annealing.search import Annealing
from solver.disruption.evaluation import Evaluation, accuracy_for, finished, worst_first
from solver.disruption.interdiction import Disruption
from solver.expansion.branch_and_cut.method import BranchAndCut
from solver.expansion.master import Master
from solver.expansion.problem import Cut, Problem
from solver.flow.engine import Flow
from solver.flow.paths import cold_start, quick_solve
from solver.stopping import NEVER, TOLERANCE, Stop
from solver.threads import side_by_side


@dataclass(frozen=True)
class LowerBoundParams:
    relaxed_gap: float = 2e-3  # any tolls give a valid cut, and many rough ones gain more than a few close ones
    close_share: float = 0.995  # of the best fractional plan's figure; little is left to gain beyond it
    stride: float = 0.3  # from the best point towards the master's answer, which alone would jump about
    small_cuts_a_point: int = 8
    large_cuts_a_point: int = 3


PARAMS = LowerBoundParams()


class LowerBound:
    """A master whose cuts come from the convex problem, which under user equilibrium is the system optimum's."""

    def __init__(self, convex: Problem, threads: int) -> None:
        self.master, self._problem, self._threads = Master(convex), convex, threads
        self._flows: dict[tuple[int, bytes], Flow] = {}
        self._branching: BranchAndCut | None = None

    @property
    def value(self) -> float | None:
        return self.master.lower_bound or None

    def cut_at(self, plan: Offsets, disruptions: Sequence[Disruption], halt: Flags) -> list[Cut]:
        return self._cut(*self._problem.built(plan), disruptions, halt, None)[0]

    def raise_relaxed(self, centre: Offsets, disruptions: Sequence[Disruption], stop: Stop) -> list[Cut]:
        """Add cuts at fractional plans, from `centre` on. Returns the last that were added."""
        master, best, least, rounds = self.master, self._problem.built(centre), np.inf, 0
        point = best
        with stop.halt_flag() as halt:
            while True:
                cuts, worst = self._cut(*point, disruptions, halt, PARAMS.relaxed_gap)
                best, least, rounds = point if worst < least else best, min(worst, least), rounds + 1
                answer = master.solve_relaxed(stop if self.value else NEVER)  # the first is too small to wait for
                if answer is None or master.lower_bound >= PARAMS.close_share * least or stop.reason(rounds):
                    return cuts
                point = _towards(best[0], answer[0]), _towards(best[1], answer[1])

    @property
    def can_branch(self) -> bool:
        """Whether a search for the worst case is quick enough to be made at hundreds of fractional plans."""
        return Annealing.suits(self._problem.interdiction(self._problem.options.nothing))

    def raise_by_branching(
        self, plan: Offsets, disruptions: Sequence[Disruption], enough: float, seed: int, stop: Stop
    ) -> tuple[list[Cut], Offsets | None]:
        """Branch and cut until the bound is `enough`, from a good plan and its disruptions. The tree is kept.

        Returns the last cuts, and the whole plan that holds the bound lower if it comes to one.
        """
        method = self._branching = self._branching or BranchAndCut(self.master, plan, seed)
        holding = method.run(plan, disruptions, enough, self._threads, stop)
        self.master.cuts += method.latest_cuts
        return [*reversed(method.latest_cuts)], holding

    @contextmanager
    def branching_meanwhile(
        self, plan: Offsets, disruptions: Sequence[Disruption], seed: int, stop: Stop
    ) -> Iterator[None]:
        """Branch and cut on one more thread until the block ends. Within it, only `value` may be used."""
        method, ended = self._branching or BranchAndCut(self.master, plan, seed), threading.Event()
        self._branching, until_ended = method, replace(stop, cancelled=lambda: ended.is_set() or stop.cancelled())
        with ThreadPoolExecutor(1) as beside:
            work = beside.submit(method.run, plan, disruptions, np.inf, 1, until_ended)
            try:
                yield
            finally:
                ended.set()
        work.result()

    def _cut(
        self, added: Floats, hardened: Floats, disruptions: Sequence[Disruption], halt: Flags, gap: float | None
    ) -> tuple[list[Cut], float]:
        """Give the master the cuts of the worst few disruptions at a point. Also returns the worst one's figure."""
        interdiction = self._problem.interdiction_with(added, hardened)
        close, rounds, _ = accuracy_for(interdiction.demands[0])

        def measure(disruption: Disruption) -> Evaluation | None:
            (steps, demand), traffic = disruption, interdiction.demands[disruption[1]]
            if halt[0] and not traffic.is_instant and disruption is not disruptions[0]:
                return None
            start = self._flows.get((demand, steps.tobytes())) or cold_start(traffic)
            flow = quick_solve(traffic, interdiction.lanes_after(steps), start, gap or close, halt, 0, rounds)
            is_exact = gap is None and interdiction.is_solved_exactly
            return Evaluation(steps, demand, finished(traffic, flow, TOLERANCE / 10, halt) if is_exact else flow)

        found = worst_first(filter(None, side_by_side(measure, disruptions, self._threads)))
        self._flows = {(one.demand, one.steps.tobytes()): one.flow for one in found}
        count = PARAMS.small_cuts_a_point if interdiction.is_small else PARAMS.large_cuts_a_point
        cuts = [Cut.under(one, self._problem) for one in found[:count]]
        self.master.cuts += cuts
        return cuts, found[0].flow.vehicle_hours


def _towards(start: Floats, end: Floats) -> Floats:
    return (1 - PARAMS.stride) * start + PARAMS.stride * end
