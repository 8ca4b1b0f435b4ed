"""Why the ceiling's programme goes to highspy: the same programme on OR-Tools' own solvers."""

import time
from datetime import timedelta

import numpy as np
from ortools.math_opt.python import mathopt

from benchmarks.cases import job
from benchmarks.table import Table, finish
from services.solving import warm_up
from services.solving.translation import Translation
from solver.disruption import highs
from solver.disruption.ceiling import Prover
from solver.disruption.dual_model import whole_cut_model
from solver.disruption.search import Search, undisrupted_flows
from solver.linear import Programme
from solver.stopping import NEVER

SECONDS = 30


def through_or_tools(programme: Programme, cutoff: float, solver: mathopt.SolverType) -> float:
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
    if solver == mathopt.SolverType.HIGHS:  # MathOpt cannot read SCIP's answer once a cutoff has ended it
        parameters.highs.double_options.update(objective_bound=cutoff, mip_heuristic_effort=0.0)
        parameters.highs.bool_options.update({name: False for name in highs.OPTIONS if "_run_" in name})
    ending = mathopt.solve(model, solver, params=parameters).termination
    return (
        cutoff
        if ending.reason == mathopt.TerminationReason.INFEASIBLE
        else min(ending.objective_bounds.dual_bound, cutoff)
    )


def main() -> None:
    warm_up()
    table = Table(f"Iowa's ceiling after at most {SECONDS} s", "limit", "solver", "above the worst found", "seconds")
    for limit in (15, 30):
        problem = Translation(job("Iowa", "assess", disruption_limit=limit)).problem
        target, halt = problem.target(problem.options.nothing), np.zeros(1, bool)
        search = Search(target, 0, halt, undisrupted_flows(target, halt))
        for _ in range(20):
            search.advance(2)
        prover = Prover(search, NEVER)
        paths = prover.paths(0)
        price, reached = prover.step_price(0, paths)
        model = whole_cut_model(search.target, 0, paths, price)
        cutoff, outcomes = model.offset - 1.0005 * reached, []
        for name in ("highspy", "HIGHS", "GSCIP"):
            start = time.perf_counter()
            if name == "highspy":
                cost = highs.least_cost(model.programme, cutoff, 1e-4, SECONDS, lambda _: False, lambda *_: None)
            else:
                cost = through_or_tools(model.programme, cutoff, mathopt.SolverType[name])
            gap, seconds = (model.offset - cost) / search.worst.vehicle_hours - 1, time.perf_counter() - start
            outcomes.append((round(gap, 3), seconds))
            label, holds = ("highspy", None) if name == "highspy" else (f"OR-Tools' {name}", outcomes[0] < outcomes[-1])
            table.row(limit, label, f"{gap:.1%}", f"{seconds:.0f}", holds=holds)
    finish(table)


if __name__ == "__main__":
    main()
