"""The ceiling's programme on HiGHS, through highspy.

It is the one model that does not go through OR-Tools, whose copy of HiGHS is older, cannot be interrupted, and shows
neither its bound nor its solutions until it ends. `benchmarks/milp_backends.py` compares them.
"""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from solver.arrays import Floats
from solver.linear import Programme

# The search has already done what HiGHS's own heuristics would spend a third of the time on.
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_abs_gap": 0.0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def least_cost(
    programme: Programme,
    cutoff: float,
    gap: float,
    seconds: float,
    on_bound: Callable[[float], bool],
    on_solution: Callable[[Floats, float], None],
    nodes: int = 10**9,
) -> float:
    """A proved floor on the cost, at most `cutoff`.

    `on_bound` hears each floor on the way, and stops the solve by returning True.
    """
    arrays, highs = programme.arrays(), highspy.Highs()
    limits = {"objective_bound": cutoff, "mip_rel_gap": gap, "time_limit": seconds, "mip_max_nodes": nodes}
    for name, value in {**OPTIONS, **limits}.items():
        highs.setOptionValue(name, value)
    columns, matrix = np.arange(len(arrays.cost), dtype=np.int32), arrays.matrix
    highs.addVars(len(columns), arrays.lower, arrays.upper)
    highs.changeColsCost(len(columns), columns, arrays.cost)
    highs.changeColsIntegrality(len(columns), columns, arrays.integer.astype(np.uint8))
    highs.addRows(
        matrix.shape[0], arrays.row_lower, arrays.row_upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    )

    def poll(event: Any) -> None:
        event.interrupt(on_bound(min(event.data_out.mip_dual_bound, cutoff)))

    highs.cbMipInterrupt += poll
    highs.cbMipImprovingSolution += lambda event: on_solution(
        np.array(event.data_out.mip_solution), event.data_out.objective_function_value
    )
    highs.run()
    status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
    if status in (statuses.kInfeasible, statuses.kObjectiveBound):
        return cutoff  # every one of these programmes has solutions, so none is below the cutoff
    ended = statuses.kOptimal, statuses.kTimeLimit, statuses.kInterrupt, statuses.kSolutionLimit
    if status in ended and highs.getInfo().mip_node_count >= 0:
        return float(min(highs.getInfo().mip_dual_bound, cutoff))
    return -np.inf
