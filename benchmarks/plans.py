"""Plans against the best known and the study's, and whether a fresh search can fault their figures."""

import json
import sys

from benchmarks.cases import GENERATED, job, on_time, run
from benchmarks.table import Table, finish, published_data
from services.documents import Disruption, Plan, Result

LIMITS = (5, 10, 15, 30, 45, 60)


def disruptions(*results: Result) -> list[Disruption]:
    return [one.disruption for result in results for one in (result, *result.other_disruptions)]


def iowa(limits: list[int]) -> Table:
    columns = "design", "fresh assess", "its ceiling", "floor", "best known plan", "ratio (at most 1.005)", "seconds"
    table = Table("Iowa, $400M, 120 s", "limit", "no expansion", *columns)
    for limit in limits:
        known = json.loads((published_data() / "best_known" / f"iowa_{limit}.json").read_text())
        design = run(job("Iowa", "design", disruption_limit=limit))
        fresh = run(job("Iowa", "assess", design.plan, disruption_limit=limit, time_limit=120, seed=1))
        # Both plans now face the same short search, from the same disruptions.
        pool, figures = [*disruptions(design, fresh), Disruption(**known["disruption"])], []
        for plan in (Plan(**known["plan"]), design.plan):
            figures.append(run(job("Iowa", "assess", plan, disruption_limit=limit, time_limit=8, seed=2), pool))
            pool += disruptions(figures[-1])
        theirs, ours = (figure.vehicle_hours for figure in figures)
        cells = [design.no_expansion.vehicle_hours, design.vehicle_hours, fresh.vehicle_hours]
        cells += [fresh.bounds.worst_case_at_most, design.bounds.best_plan_at_least, theirs]
        holds = ours <= 1.005 * theirs and fresh.vehicle_hours <= 1.005 * design.vehicle_hours and on_time(design, 120)
        table.row(
            limit, *(f"{cell:,.0f}" for cell in cells), f"{ours / theirs:.3f}", f"{design.seconds:.0f}", holds=holds
        )
    return table


def generated() -> Table:
    columns = "no expansion", "greedy", "benders", "trilevel", "fresh assess"
    table = Table("Generated networks, 20 lanes, $200M; trilevel 30 s, the rest 10 s", "network", *columns)
    for name in GENERATED:
        asked = {"disruption_limit": 20, "budget": 200e6}
        study = [run(job(name, "design", method=method, time_limit=10, **asked)) for method in ("greedy", "benders")]
        design = run(job(name, "design", time_limit=30, **asked))
        fresh = run(job(name, "assess", design.plan, time_limit=10, seed=1, **asked))
        figures = [one.vehicle_hours for one in (design.no_expansion, *study, design, fresh)]
        holds = figures[3] <= min(figures[:3]) and figures[4] <= 1.005 * figures[3] and on_time(design, 30)
        table.row(name, *(f"{figure:,.0f}" for figure in figures), holds=holds)
    return table


def main() -> None:
    """Arguments choose a part: some limits on Iowa, or `generated`."""
    asked = sys.argv[1:] or [*map(str, LIMITS), "generated"]
    limits = [int(part) for part in asked if part != "generated"]
    finish(*([iowa(limits)] if limits else []), *([generated()] if "generated" in asked else []))


if __name__ == "__main__":
    main()
