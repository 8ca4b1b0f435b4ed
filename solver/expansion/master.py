"""The master programme: the plan that is best under the cuts so far. Its value is a floor under every plan."""

import numpy as np

from solver import linear
from solver.arrays import Floats, Offsets
from solver.expansion.problem import Cut, Problem
from solver.stopping import TOLERANCE, Stop


class Master:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.floor = problem, 0.0
        self.cuts: list[Cut] = []
        self._hardenable = np.flatnonzero((problem.options.hardens.sum(axis=0) > 0) & ~problem.already_hardened)

    def solve(self, stop: Stop, gap: float = 0.0) -> Offsets | None:
        """The best whole plan that SCIP finds in the time. Raises `floor` to what it proves."""
        options, solution = self.problem.options, self._solve(stop, whole=True, gap=gap)
        if solution is None:
            return None
        plan = solution.values[: len(options.most)].round().astype(np.int64)
        while not options.allows(plan) and (plan > options.least).any():
            # The solver's tolerance let the plan pass a limit by a hair.
            plan[np.argmin(np.where(plan > options.least, options.cost, np.inf))] -= 1
        return plan

    def solve_relaxed(self, stop: Stop) -> tuple[Floats, Floats] | None:
        """The best lanes added and hardening, by link, if fractions of options could be built. Raises `floor`."""
        count, solution = len(self.problem.options.most), self._solve(stop, whole=False)
        if solution is None:
            return None
        if len(self.cuts) > 300:
            age = np.arange(len(self.cuts))[::-1]
            self.cuts = [self.cuts[i] for i in np.flatnonzero((solution.duals[: len(age)] != 0) | (age < 150))]
        hardened = self.problem.already_hardened * 1.0
        hardened[self._hardenable] = solution.values[count:-1].clip(0, 1)
        return self.problem.lanes_added(solution.values[:count].clip(0)), hardened

    def _solve(self, stop: Stop, whole: bool, gap: float = 0.0) -> linear.Solution | None:
        problem, options, programme = self.problem, self.problem.options, linear.Programme()
        lane_gain = np.array([cut.lane_gain for cut in self.cuts])
        hardening_gain = np.array([cut.hardening_gain for cut in self.cuts])
        constant = np.array([cut.constant for cut in self.cuts])
        constant -= lane_gain @ problem.already_added + hardening_gain @ problem.already_hardened
        gains = np.hstack((lane_gain @ options.lanes.T, hardening_gain[:, self._hardenable]))
        if whole:
            # Every plan takes at least the floor, so no whole option need lower a cut further than to there.
            gains = np.minimum(gains, np.maximum(constant - self.floor, 0.0)[:, None])
        scale = max(self.floor, constant.min(), 1e-9) / 1000

        counts = programme.columns(0.0, options.most, options.least, integer=whole)
        hardened = programme.columns(np.zeros(len(self._hardenable)), 1.0)
        worst = programme.columns(1.0, lower=self.floor / scale)
        cut_rows, (rows, columns) = programme.rows(lower=constant / scale), np.nonzero(gains)
        programme.put(cut_rows, worst)
        programme.put(cut_rows[rows], np.append(counts, hardened)[columns], gains[rows, columns] / scale)
        size = np.maximum(options.allowed, 1.0)
        programme.put(programme.rows(upper=options.room / size)[:, None], counts, options.uses / size[:, None])
        by_project, hardening_rows = options.hardens[:, self._hardenable].tocoo(), programme.rows(upper=0.0 * hardened)
        programme.put(hardening_rows, hardened)
        programme.put(hardening_rows[by_project.col], counts[by_project.row], -1.0)

        settings = "numerics/feastol = 1e-8" if whole else ""
        solution = linear.run(linear.load(programme, "SCIP" if whole else "GLOP", settings), stop, gap)
        if solution is not None:
            self.floor = max(self.floor, solution.bound * scale * (1 - TOLERANCE / 10))
        return solution
