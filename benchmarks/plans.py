"""Plans against the best known and the study's, and whether a fresh search can fault their figures."""

import json
import sys

from benchmarks.cases import GENERATED, job, on_time, run
from benchmarks.table import Table, finish, published_data
from services.documents import Disruption, Plan, Result

LIMITS = (5, 10, 15, 30, 45, 60)
# Limits and budgets that no best known plan is for.
OTHER_QUESTIONS = ((8, 150e6), (12, 600e6), (20, 250e6), (25, 800e6), (38, 100e6), (52, 500e6))
SEEDS = (0, 1, 2)
MOST_UNDERSTATED, MOST_GAP = 0.005, 0.15


def disruptions(*results: Result) -> list[Disruption]:
    return [one.disruption for result in results for one in (result, *result.other_disruptions)]


def iowa(limits: list[int]) -> Table:
    columns = "design", "its ceiling", "floor", "best known plan", "ratio (at most 1.005)"
    table = Table("Iowa, $400M, 120 s", "limit", "no expansion", *columns, "floor's gap (under 15%)", "seconds")
    for limit in limits:
        known = json.loads((published_data() / "best_known" / f"iowa_{limit}.json").read_text())
        design = run(job("Iowa", "design", disruption_limit=limit))
        # Both plans now face the same short search, from the same disruptions.
        pool, figures = [*disruptions(design), Disruption(**known["disruption"])], []
        for plan in (Plan(**known["plan"]), design.plan):
            figures.append(run(job("Iowa", "assess", plan, disruption_limit=limit, time_limit=8, seed=2), pool))
            pool += disruptions(figures[-1])
        theirs, ours = (figure.vehicle_hours for figure in figures)
        cells = [design.no_expansion.vehicle_hours, design.vehicle_hours, design.bounds.worst_case_at_most]
        cells += [design.bounds.best_plan_at_least, theirs]
        gap = 1 - design.bounds.best_plan_at_least / design.vehicle_hours
        holds = ours <= 1.005 * theirs and understated(design, figures[1]) <= MOST_UNDERSTATED and gap < MOST_GAP
        shares = f"{ours / theirs:.3f}", f"{gap:.1%}", f"{design.seconds:.0f}"
        table.row(limit, *(f"{cell:,.0f}" for cell in cells), *shares, holds=holds and on_time(design, 120))
    return table


def understated(design: Result, fresh: Result) -> float:
    return fresh.vehicle_hours / design.vehicle_hours - 1


def reliability() -> Table:
    columns = (
        "limit",
        "budget",
        "seed",
        "design",
        "fresh assess",
        "above it (at most 0.5%)",
        "floor's gap",
        "items searched",
    )
    table = Table("Iowa, 120 s for the design and for a fresh assess", *columns)
    for seed in SEEDS:
        for limit, budget in OTHER_QUESTIONS:
            design = run(job("Iowa", "design", disruption_limit=limit, budget=budget, seed=seed))
            fresh = run(job("Iowa", "assess", design.plan, disruption_limit=limit, time_limit=120, seed=100 + seed))
            hours, above = (f"{one.vehicle_hours:,.0f}" for one in (design, fresh)), understated(design, fresh)
            gap = 1 - design.bounds.best_plan_at_least / design.vehicle_hours
            searched = f"{sum(item.searched_without for item in design.investments)} of {len(design.investments)}"
            cells = limit, f"${budget / 1e6:.0f}M", seed, *hours, f"{above:.2%}", f"{gap:.1%}", searched
            table.row(*cells, holds=above <= MOST_UNDERSTATED and on_time(design, 120))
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
        holds = (
            figures[3] <= min(figures[:3]) and understated(design, fresh) <= MOST_UNDERSTATED and on_time(design, 30)
        )
        table.row(name, *(f"{figure:,.0f}" for figure in figures), holds=holds)
    return table


def main() -> None:
    """Arguments choose a part: some limits on Iowa, `reliability` or `generated`."""
    parts = {"reliability": reliability, "generated": generated}
    asked = sys.argv[1:] or [*map(str, LIMITS), *parts]
    limits = [int(part) for part in asked if part not in parts]
    finish(*([iowa(limits)] if limits else []), *(parts[part]() for part in asked if part in parts))


if __name__ == "__main__":
    main()
