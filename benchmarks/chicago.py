"""A regional network: Chicago Sketch, with 2,950 links and 93,135 pairs."""

from benchmarks.cases import job, on_time, peak_megabytes, run, timed
from benchmarks.table import Table, finish
from services.solving.translation import Translation
from solver import linear
from solver.flow.arc_lp import arc_model

NAME = "Chicago-Sketch"


def main() -> None:
    table = Table("Chicago Sketch, 30 lanes, $400M", "measure", "Roadhold", "against")
    anaheim = Translation(job("Anaheim", "assign")).problem.demands[0]
    cold = timed(linear.load(arc_model(anaheim, anaheim.network.lanes).programme, "GLOP").Solve)
    flows = run(job(NAME, "assign", flow_gap=1e-3))
    holds = flows.flow_gap <= 1e-3 and flows.seconds < cold
    table.row("assign to 1e-3", f"{flows.seconds:.1f} s", f"{cold:.1f} s: Anaheim's LP, cold, on GLOP", holds=holds)

    search = run(job(NAME, "assess", time_limit=300))
    for method in ("volume-capacity", "swap"):
        other = run(job(NAME, "assess", method=method, time_limit=300)).vehicle_hours
        ours = f"{search.vehicle_hours:,.0f} (ceiling {search.bounds.worst_case_at_most:,.0f})"
        holds = search.vehicle_hours > other and on_time(search, 300)
        table.row(f"assess, {search.seconds:.0f} s", ours, f"{other:,.0f}: {method}", holds=holds)

    # Greedy's plan takes seconds. More time would only let the search find worse against it.
    greedy, design = run(job(NAME, "design", method="greedy", time_limit=170)), run(job(NAME, "design", time_limit=300))
    ours = f"{design.vehicle_hours:,.0f} (ceiling {design.bounds.worst_case_at_most:,.0f})"
    holds = design.vehicle_hours < greedy.vehicle_hours and on_time(design, 300)
    table.row(f"design, {design.seconds:.0f} s", ours, f"{greedy.vehicle_hours:,.0f}: greedy", holds=holds)
    table.row("peak memory", f"{peak_megabytes():,.0f} MB", "2,000 MB", holds=peak_megabytes() < 2000)
    finish(table)


if __name__ == "__main__":
    main()
