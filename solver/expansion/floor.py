"""A proved floor under every plan, from the pool's disruptions."""

from collections.abc import Sequence

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.evaluation import Evaluation, accuracy_for, worst_first
from solver.expansion.master import Master
from solver.expansion.problem import Cut, Problem
from solver.flow.engine import Flow
from solver.flow.paths import cold_start, quick_solve
from solver.stopping import NEVER, Stop
from solver.threads import side_by_side


class Floor:
    """A master whose cuts come from the convex problem, which under user equilibrium is the system optimum's."""

    def __init__(self, convex: Problem, threads: int) -> None:
        self.master, self._problem, self._threads = Master(convex), convex, threads
        self._flows: dict[tuple[int, bytes], Flow] = {}

    def cut_at(self, plan: Offsets, disruptions: Sequence[tuple[Offsets, int]], halt: Flags) -> list[Cut]:
        problem = self._problem
        return self._cut(problem.lanes_added(plan), problem.hardened(plan) * 1.0, disruptions, halt, None)[0]

    def raise_relaxed(self, centre: Offsets, disruptions: Sequence[tuple[Offsets, int]], stop: Stop) -> list[Cut]:
        """Cutting planes over fractional plans, each taken between the master's answer and the best point so far."""
        problem, master, rounds = self._problem, self.master, 0
        best, least = (problem.lanes_added(centre), problem.hardened(centre) * 1.0), np.inf
        point = best
        with stop.halt_flag() as halt:
            while True:
                cuts, worst = self._cut(*point, disruptions, halt, 2e-3)
                best, least, rounds = point if worst < least else best, min(worst, least), rounds + 1
                answer = master.solve_relaxed(stop if master.floor else NEVER)  # the first is too small to wait for
                if answer is None or master.floor >= 0.995 * least or stop.reason(rounds):
                    return cuts
                point = (0.7 * best[0] + 0.3 * answer[0], 0.7 * best[1] + 0.3 * answer[1])

    def _cut(
        self,
        added: Floats,
        hardened: Floats,
        disruptions: Sequence[tuple[Offsets, int]],
        halt: Flags,
        gap: float | None,
    ) -> tuple[list[Cut], float]:
        """Give the master the cuts of the worst few disruptions at a point. Also returns the worst one's figure."""
        interdiction = self._problem.interdiction_with(added, hardened)
        close, rounds = accuracy_for(interdiction.demands[0])

        def measure(disruption: tuple[Offsets, int]) -> Evaluation:
            (steps, demand), traffic = disruption, interdiction.demands[disruption[1]]
            start = self._flows.get((demand, steps.tobytes())) or cold_start(traffic)
            return Evaluation(
                steps,
                demand,
                quick_solve(traffic, interdiction.lanes_after(steps), start, gap or close, halt, 0, rounds),
            )

        found = worst_first(side_by_side(measure, disruptions, self._threads))
        self._flows = {(evaluation.demand, evaluation.steps.tobytes()): evaluation.flow for evaluation in found}
        cuts = [
            Cut.under(evaluation, self._problem, added, hardened)
            for evaluation in found[: 8 if interdiction.is_small else 3]
        ]
        self.master.cuts += cuts
        return cuts, found[0].flow.vehicle_hours
