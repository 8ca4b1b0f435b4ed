"""From a job's documents to its result. The command line and the worker both come through here.

Importing this is cheap: Numba and OR-Tools load with the first solve.
"""

from collections.abc import Callable
from importlib import import_module

from services.documents import Iteration, ResolvedJob, Result
from services.solving.checking import check
from services.solving.hazards.annual import gather_hazards, hazard_cells
from services.solving.progress import HeadStart, salvage
from services.solving.sweeps import CellOutcome, gather_sweep, run_sweep, sweep_cells
from services.statements import stated

__all__ = [
    "CellOutcome",
    "HeadStart",
    "check",
    "gather_hazards",
    "gather_sweep",
    "hazard_cells",
    "salvage",
    "solve",
    "sweep_cells",
    "warm_up",
]


def solve(
    job: ResolvedJob,
    *,
    report: Callable[[Iteration], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    head_start: HeadStart | None = None,
    threads: int | None = None,
) -> Result:
    """Answer a job. Several threads poll `cancelled`; once it is true, the best answer so far comes back."""
    check(job)
    warm_up()
    from services.solving.answering import answer

    hear, stopped = report or (lambda _iteration: None), cancelled or (lambda: False)
    if job.kind == "sweep":
        return run_sweep(
            job, lambda cell, hear_cell: answer(cell, hear_cell, stopped, HeadStart(), threads), hear, stopped
        )
    return stated(job, answer(job, hear, stopped, head_start or HeadStart(), threads))


def warm_up() -> None:
    """Load the solver. The very first time, this compiles its kernels, which no time limit counts."""
    from solver.expansion.warm_up import load_kernels

    import_module("services.solving.answering")  # and with it OR-Tools and HiGHS
    load_kernels()
