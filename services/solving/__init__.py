"""Between a job's documents and the solver's arrays, for every question.

Importing this is cheap: Numba and OR-Tools load with the first solve.
"""

from importlib import import_module

from services.documents import ResolvedJob
from services.solving.progress import Attempt, HeadStart

__all__ = ["Attempt", "HeadStart", "load_libraries", "warm_up"]


def load_libraries() -> None:
    """Numba, SciPy, OR-Tools and HiGHS."""
    for module in ("services.solving.run", "solver.expansion.design", "solver.risk.design"):
        import_module(module)


def warm_up(job: ResolvedJob | None = None) -> None:
    """Load what this job needs of the solver, or all of it. The very first time, that compiles its kernels."""
    from solver.access import spreading
    from solver.expansion.warm_up import Needs, load_kernels, load_plan_kernels
    from solver.restoration import timing

    load_libraries()
    if job is None or (job.searches and job.parameters.closures is None):
        load_kernels(Needs.ANNEALING)
    else:
        load_kernels(Needs.SEARCHES if job.searches else Needs.FLOWS)
    spreading.load_kernels()
    if job is None or job.kind in ("design", "sweep"):
        load_plan_kernels()
    if job is None or job.kind == "restore":
        timing.load_kernels()
