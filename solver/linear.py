"""Linear programmes as sparse arrays, and their solution on OR-Tools."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from ortools.linear_solver import linear_solver_pb2, pywraplp
from scipy import sparse

from solver.arrays import Flags, Floats, Offsets
from solver.stopping import Stop


@dataclass(frozen=True)
class Arrays:
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats


@dataclass
class Programme:
    """Minimise cost · x. Columns and rows are added in blocks; each call returns the indices of its block."""

    column_count: int = 0
    row_count: int = 0
    _columns: list[Sequence[Floats]] = field(default_factory=list)
    _rows: list[Sequence[Floats]] = field(default_factory=list)
    _entries: list[Sequence[Floats]] = field(default_factory=list)

    def columns(
        self, cost: ArrayLike, upper: ArrayLike = np.inf, lower: ArrayLike = 0.0, integer: bool = False
    ) -> Offsets:
        self._columns.append(_flat(cost, lower, upper, integer))
        self.column_count += len(self._columns[-1][0])
        return np.arange(self.column_count - len(self._columns[-1][0]), self.column_count)

    def rows(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Offsets:
        self._rows.append(_flat(lower, upper))
        self.row_count += len(self._rows[-1][0])
        return np.arange(self.row_count - len(self._rows[-1][0]), self.row_count)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Add to the matrix; the three arguments are broadcast against each other."""
        self._entries.append(_flat(rows, columns, values))

    def arrays(self) -> Arrays:
        cost, lower, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows.astype(int), columns.astype(int))), (self.row_count, len(cost)))
        matrix.eliminate_zeros()
        return Arrays(cost, lower, upper, integer > 0, matrix, *map(np.concatenate, zip(*self._rows, strict=True)))


def _flat(*values: ArrayLike) -> list[Floats]:
    return [np.array(array, dtype=np.float64).ravel() for array in np.broadcast_arrays(*values)]


@dataclass(frozen=True)
class Solution:
    values: Floats
    duals: Floats
    bound: float  # proved: no solution costs less


def load(programme: Programme, backend: str, settings: str = "") -> pywraplp.Solver:
    """Hand a programme to one of OR-Tools' solvers, such as GLOP, PDLP or SCIP."""
    arrays, model = programme.arrays(), linear_solver_pb2.MPModelProto()
    for cost, lower, upper, integer in zip(arrays.cost, arrays.lower, arrays.upper, arrays.integer, strict=True):
        model.variable.add(objective_coefficient=cost, lower_bound=lower, upper_bound=upper, is_integer=bool(integer))
    starts, columns, values = (
        part.tolist() for part in (arrays.matrix.indptr, arrays.matrix.indices, arrays.matrix.data)
    )
    for row, (lower, upper) in enumerate(zip(arrays.row_lower, arrays.row_upper, strict=True)):
        entries = slice(starts[row], starts[row + 1])
        model.constraint.add(
            lower_bound=lower, upper_bound=upper, var_index=columns[entries], coefficient=values[entries]
        )
    solver = pywraplp.Solver.CreateSolver(backend)
    if fault := solver.LoadModelFromProto(model):
        raise ValueError(f"{backend} refused the model: {fault}")
    solver.SetSolverSpecificParametersAsString(settings)
    return solver


def run(solver: pywraplp.Solver, stop: Stop, gap: float = 0.0) -> Solution | None:
    """Solve a loaded model, from its last basis if it has one. None if there is no solution to show."""
    if stop.interrupted():
        return None
    solver.SetTimeLimit(int(1000 * min(stop.seconds_left, 1e6)) + 1)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, gap)
    with stop.watching(solver.InterruptSolve):
        status = solver.Solve(parameters)
    if status != solver.OPTIMAL and not (status == solver.FEASIBLE and solver.IsMip()):
        return None
    answer = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(answer)
    bound = answer.best_objective_bound if solver.IsMip() else answer.objective_value
    return Solution(np.array(answer.variable_value), np.array(answer.dual_value), bound)
