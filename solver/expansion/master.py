"""The master programme: the plan that is best under the cuts so far. Its value is a lower bound on every plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver import linear
from solver.arrays import Floats, Offsets
from solver.expansion.options import Options
from solver.expansion.problem import Cut, Problem
from solver.stopping import TOLERANCE, Stop


@dataclass(frozen=True)
class MasterParams:
    most_cuts: int = 300  # past this many, the slack ones are dropped, since each slows every solve
    recent_cuts: int = 150  # kept even if slack
    scaled_value: float = 1000  # the programme's value is scaled to about this, to suit the solvers' tolerances
    scip_settings: str = "numerics/feastol = 1e-8"  # the default lets a plan pass a large budget by whole dollars
    margin: float = TOLERANCE / 10  # taken off every bound, for those tolerances


PARAMS = MasterParams()


class Master:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.lower_bound = problem, 0.0
        self.cuts: list[Cut] = []
        self.hardenable = np.flatnonzero((problem.options.hardens.sum(axis=0) > 0) & ~problem.already_hardened)

    def solve(self, stop: Stop, gap: float = 0.0) -> Offsets | None:
        """The best whole plan that SCIP finds in the time. Raises `lower_bound` to what it proves."""
        options, solution = self.problem.options, self._solve(stop, whole=True, gap=gap)
        return whole_plan(options, solution.values[: len(options.most)]) if solution else None

    def solve_relaxed(self, stop: Stop) -> tuple[Floats, Floats] | None:
        """The best lanes added and hardening, by link, if options could be built in part. Raises `lower_bound`."""
        count, solution = len(self.problem.options.most), self._solve(stop, whole=False)
        if solution is None:
            return None
        if len(self.cuts) > PARAMS.most_cuts:
            recent = np.arange(len(self.cuts))[::-1] < PARAMS.recent_cuts
            self.cuts = [self.cuts[i] for i in np.flatnonzero((solution.duals[: len(recent)] != 0) | recent)]
        hardened = self.problem.already_hardened * 1.0
        hardened[self.hardenable] = solution.values[count:-1].clip(0, 1)
        return self.problem.lanes_added(solution.values[:count].clip(0)), hardened

    def raise_to(self, bound: float) -> None:
        """Take in a bound that a programme has proved."""
        self.lower_bound = max(self.lower_bound, float(bound * (1 - PARAMS.margin)))

    def by_column(self, cuts: Sequence[Cut], clipped: bool) -> tuple[Floats, Floats]:
        """Each cut's constant, and its gain from each option and then each hardenable link.

        Cuts that are `clipped` hold only for whole plans: each of those takes at least the lower bound, so no option
        need lower a cut further than that.
        """
        problem = self.problem
        lane_gain = np.array([cut.lane_gain for cut in cuts])
        hardening_gain = np.array([cut.hardening_gain for cut in cuts])
        constant = np.array([cut.constant for cut in cuts])
        constant -= lane_gain @ problem.already_added + hardening_gain @ problem.already_hardened
        gains = np.hstack((lane_gain @ problem.options.lanes.T, hardening_gain[:, self.hardenable]))
        return constant, np.minimum(gains, np.maximum(constant - self.lower_bound, 0.0)[:, None]) if clipped else gains

    def keep_rules(self, programme: linear.Programme, counts: Offsets, hardened: Offsets) -> None:
        """Add the limits to a programme, and that a link is hardened only by an option that is built."""
        options = self.problem.options
        keep_limits(programme, options, counts)
        by_option, hardening_rows = options.hardens[:, self.hardenable].tocoo(), programme.rows(upper=0.0 * hardened)
        programme.put(hardening_rows, hardened)
        programme.put(hardening_rows[by_option.col], counts[by_option.row], -1.0)

    def _solve(self, stop: Stop, whole: bool, gap: float = 0.0) -> linear.Solution | None:
        if stop.interrupted():
            return None
        options, programme = self.problem.options, linear.Programme()
        constant, gains = self.by_column(self.cuts, clipped=whole)
        scale = max(self.lower_bound, constant.min(), TOLERANCE) / PARAMS.scaled_value

        counts = programme.columns(0.0, options.most, options.least, integer=whole)
        hardened = programme.columns(np.zeros(len(self.hardenable)), 1.0)
        worst = programme.columns(1.0, lower=self.lower_bound / scale)
        cut_rows, (rows, columns) = programme.rows(lower=constant / scale), np.nonzero(gains)
        programme.put(cut_rows, worst)
        programme.put(cut_rows[rows], np.append(counts, hardened)[columns], gains[rows, columns] / scale)
        self.keep_rules(programme, counts, hardened)

        settings = PARAMS.scip_settings if whole else ""
        solution = linear.run(linear.load(programme, "SCIP" if whole else "GLOP", settings), stop, gap)
        if solution is not None:
            self.raise_to(solution.bound * scale)
        return solution


def keep_limits(programme: linear.Programme, options: Options, counts: Offsets) -> None:
    """Add the budget and the other limits to a programme with a column for each option."""
    size, uses = np.maximum(options.allowed, 1.0), options.uses.tocoo()
    programme.put(programme.rows(upper=options.room / size)[uses.row], counts[uses.col], uses.data / size[uses.row])


def whole_plan(options: Options, counts: Floats) -> Offsets:
    """A programme's answer as a plan, less its cheapest options if the solver's tolerance let it pass a limit."""
    plan = counts.round().astype(np.int64)
    while not options.allows(plan) and (plan > options.least).any():
        plan[np.argmin(np.where(plan > options.least, options.cost, np.inf))] -= 1
    return plan
