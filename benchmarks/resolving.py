"""On Iowa: a re-solve after a five-lane swap against a cold solve, and the memory of a `swap` assessment."""

from statistics import median

import numpy as np

from benchmarks.cases import job, peak_megabytes, run, timed
from benchmarks.table import Table, finish
from services.solving.translation import Translation
from solver import linear
from solver.disruption.assessment import Settings, WarmStart
from solver.disruption.study.swap import swap
from solver.flow.arc_lp import arc_model
from solver.flow.selection import FlowSolver
from solver.stopping import NEVER


def main() -> None:
    table = Table("Re-solving on Iowa", "measure", "figure", "target")
    run(job("Iowa", "assess", method="swap"))
    table.row("memory of a swap assessment", f"{peak_megabytes():.0f} MB", "under 500", holds=peak_megabytes() < 500)

    problem = Translation(job("Iowa", "assess")).problem
    interdiction, traffic, random = (
        problem.interdiction(problem.options.nothing),
        problem.demands[0],
        np.random.default_rng(0),
    )
    present = swap(interdiction, WarmStart([]), Settings(), NEVER).worst
    solver, cold, warm = FlowSolver(traffic, "glop"), [], []
    steps, flows = present.steps, [solver.solve(interdiction.lanes_after(present.steps))]
    for _ in range(15):
        busy = np.argsort(-flows[-1].link_flow * random.uniform(0.5, 1, len(steps)))
        taken = interdiction.threat.spend(busy, interdiction.weight - steps, 50)
        steps = steps + taken - interdiction.threat.spend(random.permutation(len(steps)), steps, 50)
        lanes = interdiction.lanes_after(steps)
        warm.append(timed(lambda lanes=lanes: flows.append(solver.solve(lanes, flows[-1]))))
        model = linear.load(arc_model(traffic, lanes).programme, "GLOP")  # building it is not counted
        cold.append(timed(model.Solve))
        assert solver.name == "glop"
        assert abs(model.Objective().Value() / flows[-1].vehicle_hours - 1) < 1e-6
    figure = f"{1000 * median(cold):.0f} ms / {1000 * median(warm):.1f} ms = {median(cold) / median(warm):.0f}"
    table.row("cold per-destination LP / re-solve", figure, "at least 10", holds=median(cold) >= 10 * median(warm))
    for name, per_pair in (("per pair", True), ("per destination", False)):
        programme = arc_model(traffic, interdiction.lanes, per_pair).programme
        table.row(f"size {name}", f"{programme.column_count:,} columns, {programme.row_count:,} rows", "")
    finish(table)


if __name__ == "__main__":
    main()
