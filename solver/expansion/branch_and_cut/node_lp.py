"""The master's linear relaxation at a node of the tree, on one live HiGHS model."""

from collections.abc import Sequence
from dataclasses import dataclass

import highspy
import numpy as np

from solver import linear
from solver.arrays import Floats, Offsets
from solver.expansion.master import Master
from solver.expansion.problem import Cut
from solver.stopping import TOLERANCE


@dataclass(frozen=True)
class NodeLpParams:
    cut_bytes: float = 40e6
    cuts: tuple[int, int] = (256, 4000)  # the fewest and the most that are stored; the longest idle is overwritten
    least_violation: float = 2e-3  # as a share of the bound; less is within the error of the cuts' flows
    loaded_at_once: int = 8  # of the most violated cuts; the rest are mostly variants of these
    idle_solves: int = 10  # a cut that has been slack for this many leaves the model, since each row slows every solve


PARAMS = NodeLpParams()

# All the HiGHS models of a process must ask for the same threads. Presolving or scaling would cost more than a solve.
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": 10_000,
}


class NodeLp:
    """Minimise the highest cut, with each option's count in a range. Stored cuts become rows only once violated.

    Its bounds are computed afresh from the duals, so they hold whatever HiGHS's tolerances or status.
    """

    def __init__(self, master: Master) -> None:
        self._master, options, programme = master, master.problem.options, linear.Programme()
        self._hardens = options.hardens[:, master.hardenable].T.tocsr()
        counts = programme.columns(0.0, options.most)
        master.keep_rules(programme, counts, programme.columns(np.zeros(len(master.hardenable)), 1.0))
        rules = programme.arrays()
        self._rules, self._room, self._highs = rules.matrix.T.tocsr(), rules.row_upper, _model(rules)
        slots = int(np.clip(PARAMS.cut_bytes / (np.float64().nbytes * (len(rules.cost) + 1)), *PARAMS.cuts))
        self._constants, self._gains = np.zeros(slots), np.zeros((len(rules.cost), slots))
        self._last_used, self._loaded = np.full(slots, -1), np.zeros(0, np.int64)
        self._stored, self._scale, self.solves = 0, 0.0, 0

    def add(self, cuts: Sequence[Cut]) -> Offsets:
        """Store the last cuts that there is room for. Returns their slots."""
        slots = np.argsort(self._last_used, kind="stable")[: len(cuts)]
        self._unload(np.flatnonzero(np.isin(self._loaded, slots)))
        self._constants[slots], gains = self._master.by_column(cuts[-len(slots) :], clipped=True)
        self._gains[:, slots], self._last_used[slots] = gains.T, self.solves
        self._stored = max(self._stored, int(slots.max()) + 1)
        self._scale = self._scale or max(self._master.lower_bound, self._constants.max(), TOLERANCE)
        return slots

    def cuts_at(self, counts: Floats) -> Floats:
        """Each stored cut's vehicle-hours at a fractional plan, by slot."""
        point = np.append(counts, np.minimum(self._hardens @ counts, 1.0)) if self._hardens.shape[0] else counts
        built, stored = np.flatnonzero(point), self._stored
        return np.asarray(self._constants[:stored] - np.einsum("i,ij", point[built], self._gains[built, :stored]))

    def is_cut_off(self, counts: Floats, bound: float) -> bool:
        """Whether a stored cut puts a fractional plan above its bound by more than a solve would leave."""
        return bool(self.cuts_at(counts).max() > bound * (1 + 2 * PARAMS.least_violation))

    def solve(self, least: Floats, most: Floats, enough: float = np.inf) -> tuple[float, Floats]:
        """A lower bound on the whole plans between these counts, and a fractional plan that is best under the cuts.

        Once the bound passes `enough`, no more cuts are loaded.
        """
        highs, self.solves = self._highs, self.solves + 1
        highs.changeColsBounds(len(least), np.arange(len(least), dtype=np.int32), least, most)
        while True:
            highs.run()
            solution = highs.getSolution()
            values = np.array(solution.col_value)
            counts, hours = values[: len(least)].clip(least, most), values[-1] * self._scale
            if hours > enough or not self._load_violated(counts, hours):
                break
        bound = self._dual_bound(np.array(solution.row_dual), least, most)
        if self.solves % PARAMS.idle_solves == 0:
            self._unload(np.flatnonzero(self._last_used[self._loaded] < self.solves - PARAMS.idle_solves))
        return bound, counts

    def _dual_bound(self, duals: Floats, least: Floats, most: Floats) -> float:
        """The least, over the ranges, of a weighted mean of the cuts less a price on each rule's slack."""
        prices, weights = (-duals[: len(self._room)]).clip(0), duals[len(self._room) :].clip(0)
        if not weights.sum() > 0:
            return 0.0
        binding, prices = self._loaded[weights > 0], prices * (self._scale / weights.sum())
        weights, self._last_used[binding] = weights[weights > 0] / weights.sum(), self.solves
        slopes = self._rules @ prices - np.einsum("ij,j", self._gains[:, binding], weights)
        by_option, by_link = slopes[: len(least)], slopes[len(least) :]
        lowest = np.minimum(by_option * least, by_option * most).sum() + np.minimum(by_link, 0.0).sum()
        return float(weights @ self._constants[binding] - prices @ self._room + lowest)

    def _load_violated(self, counts: Floats, hours: float) -> bool:
        """Make rows of the cuts that a solution most violates. Returns whether there were any."""
        cuts = self.cuts_at(counts)
        cuts[self._loaded] = -np.inf
        violated = np.flatnonzero(cuts > hours * (1 + PARAMS.least_violation))
        if not len(violated):
            return False
        slots = violated[np.argsort(-cuts[violated], kind="stable")[: PARAMS.loaded_at_once]]
        matrix = np.column_stack((self._gains[:, slots].T / self._scale, np.ones(len(slots))))
        rows, columns = np.nonzero(matrix)
        starts, lower = np.searchsorted(rows, np.arange(len(slots))), self._constants[slots] / self._scale
        self._highs.addRows(len(slots), lower, lower + np.inf, len(rows), starts, columns, matrix[rows, columns])
        self._loaded, self._last_used[slots] = np.append(self._loaded, slots), self.solves
        return True

    def _unload(self, positions: Offsets) -> None:
        self._highs.deleteRows(len(positions), (len(self._room) + positions).astype(np.int32))
        self._loaded = np.delete(self._loaded, positions)


def _model(rules: linear.Arrays) -> highspy.Highs:
    """The rules, and a last column for the highest cut."""
    highs, matrix, columns = highspy.Highs(), rules.matrix, len(rules.cost)
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.addVars(columns + 1, np.zeros(columns + 1), np.append(rules.upper, np.inf))
    highs.changeColCost(columns, 1.0)
    highs.addRows(
        matrix.shape[0], rules.row_lower, rules.row_upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    )
    return highs
