"""The upper bound's programme on highspy and on OR-Tools' own HiGHS: how far each gets, and how soon it stops."""

import threading
import time
from datetime import timedelta

import numpy as np
from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from benchmarks.cases import job
from benchmarks.table import Table, finish
from services.solving import warm_up
from services.solving.translation import Translation
from solver.disruption.annealing.search import Annealing
from solver.disruption.assessment import Settings
from solver.disruption.proof import highs
from solver.disruption.proof.dual_model import whole_loss_model
from solver.disruption.proof.prover import Prover
from solver.disruption.undisrupted import first_flows
from solver.linear import Programme
from solver.stopping import NEVER

SECONDS = 30


def through_or_tools(programme: Programme, cutoff: float, stop_after: float) -> float:
    arrays, model, parameters = programme.arrays(), mathopt.Model(), mathopt.SolveParameters()
    columns = zip(arrays.lower, arrays.upper, arrays.integer.tolist(), strict=True)
    x = [model.add_variable(lb=lower, ub=upper, is_integer=integer) for lower, upper, integer in columns]
    for number, (lower, upper) in enumerate(zip(arrays.row_lower, arrays.row_upper, strict=True)):
        row, entries = (
            model.add_linear_constraint(lb=lower, ub=upper),
            slice(*arrays.matrix.indptr[number : number + 2]),
        )
        for column, value in zip(arrays.matrix.indices[entries], arrays.matrix.data[entries], strict=True):
            row.set_coefficient(x[column], value)
    model.minimize(mathopt.fast_sum(cost * one for cost, one in zip(arrays.cost.tolist(), x, strict=True)))
    parameters.time_limit = timedelta(seconds=SECONDS)
    parameters.highs.double_options.update(objective_bound=cutoff, mip_heuristic_effort=0.0)
    parameters.highs.bool_options.update({name: False for name in highs.OPTIONS if "_run_" in name})
    interrupter = SolveInterrupter()
    timer = threading.Timer(stop_after, interrupter.interrupt)
    timer.start()
    ending = mathopt.solve(model, mathopt.SolverType.HIGHS, params=parameters, interrupter=interrupter).termination
    timer.cancel()
    return (
        cutoff
        if ending.reason == mathopt.TerminationReason.INFEASIBLE
        else min(ending.objective_bounds.dual_bound, cutoff)
    )


def solved(name: str, programme: Programme, cutoff: float, stop_after: float = 2 * SECONDS) -> tuple[float, float]:
    """The bound on the cost, and the seconds taken."""
    start = time.perf_counter()
    if name == "highspy":
        cost = highs.least_cost(
            programme,
            highs.Limits(cutoff, 1e-4, SECONDS),
            lambda _: time.perf_counter() > start + stop_after,
            lambda *_: None,
        )
    else:
        cost = through_or_tools(programme, cutoff, stop_after)
    return cost, time.perf_counter() - start


def main() -> None:
    warm_up()
    columns = "limit", "solver", f"above the worst found after {SECONDS} s", "seconds", "seconds if stopped at 2"
    table = Table("Iowa's ceiling", *columns)
    for limit in (15, 30):
        problem = Translation(job("Iowa", "assess", disruption_limit=limit)).problem
        interdiction, halt = problem.interdiction(problem.options.nothing), np.zeros(1, bool)
        search = Annealing(interdiction, first_flows(interdiction, Settings(), NEVER), halt, 0)
        for _ in range(20):
            search.advance(2)
        prover = Prover(search, NEVER)
        paths = prover.paths(0)
        price, reached = prover.step_price(0, paths)
        model = whole_loss_model(interdiction, 0, paths, price)
        for name in ("highspy", "OR-Tools"):
            asked = name, model.programme, model.offset - 1.0005 * reached
            (cost, seconds), (_, stopped) = solved(*asked), solved(*asked, stop_after=2)
            gap, holds = (
                (model.offset - cost) / search.worst.vehicle_hours - 1,
                stopped < 7 if name == "highspy" else None,
            )
            table.row(limit, name, f"{gap:.1%}", f"{seconds:.0f}", f"{stopped:.1f}", holds=holds)
    finish(table)


if __name__ == "__main__":
    main()
