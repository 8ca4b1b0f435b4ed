"""The strong search against the study's searches and the best figures known, and how close its ceiling comes."""

import sys

from benchmarks.cases import GENERATED, job, on_time, run
from benchmarks.table import Table, finish

# The worst cases that a prototype of this search found in long runs.
REFERENCE = {
    "Iowa": {5: 243_738, 10: 297_916, 15: 384_334, 30: 543_169, 45: 695_366, 60: 796_772},
    "Eastern-Massachusetts": {15: 67_730, 30: 88_575, 60: 103_478},
    "Anaheim": {15: 45_491, 30: 61_345},
    "SiouxFalls": {30: 373_020},
}
SEEDS = (0, 1, 2)


def study_figures(name: str, limit: int) -> list[float]:
    methods = ("volume-capacity", "swap")
    return [run(job(name, "assess", disruption_limit=limit, method=method)).vehicle_hours for method in methods]


def reference() -> Table:
    columns = "volume-capacity", "swap", "reference", "search, worst of 3 seeds", "slowest to 99.8%"
    table = Table("Worst case in 20 s, stopped at 99.8% of the reference", "network", "limit", *columns)
    for name, figures in REFERENCE.items():
        for limit, known in figures.items():
            runs = [
                run(job(name, "assess", disruption_limit=limit, seed=seed), enough=0.9981 * known) for seed in SEEDS
            ]
            least, slowest = min(one.vehicle_hours for one in runs), max(one.seconds for one in runs)
            cells = [f"{figure:,.0f}" for figure in (*study_figures(name, limit), known, least)]
            table.row(name, limit, *cells, f"{slowest:.1f} s", holds=least >= 0.998 * known and slowest <= 22)
    return table


def ceilings() -> Table:
    table = Table("Iowa in 120 s", "limit", "found", "proved ceiling", "gap (at most 5%)", "seconds")
    for limit in (15, 30, 60):
        result = run(job("Iowa", "assess", disruption_limit=limit, time_limit=120))
        found, ceiling = result.vehicle_hours, result.bounds.worst_case_at_most
        cells = f"{found:,.0f}", f"{ceiling:,.0f}", f"{ceiling / found - 1:.2%}", f"{result.seconds:.0f}"
        table.row(limit, *cells, holds=ceiling <= 1.05 * found and on_time(result, 120))
    return table


def generated() -> Table:
    columns = "volume-capacity", "swap", "search", "another seed", "proved gap"
    table = Table("Generated networks, 20 lanes, 20 s", "network", *columns)
    for name in GENERATED:
        study, runs = (
            study_figures(name, 20),
            [run(job(name, "assess", disruption_limit=20, seed=s)) for s in SEEDS[:2]],
        )
        found = [one.vehicle_hours for one in runs]
        gap = runs[0].bounds.worst_case_at_most / found[0] - 1
        holds = min(found) >= max(*study, 0.995 * max(found)) * (1 - 1e-9) and all(on_time(one, 20) for one in runs)
        table.row(name, *(f"{figure:,.0f}" for figure in (*study, *found)), f"{gap:.1%}", holds=holds)
    return table


def main() -> None:
    parts = {part.__name__: part for part in (reference, ceilings, generated)}
    finish(*(parts[name]() for name in sys.argv[1:] or parts))


if __name__ == "__main__":
    main()
