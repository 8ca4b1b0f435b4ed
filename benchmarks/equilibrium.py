"""User equilibrium and `rank` against AequilibraE's bi-conjugate Frank-Wolfe, on the same arrays and two cores."""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

import numpy as np
import pandas as pd

from benchmarks.cases import job, peak_megabytes, run, timed
from benchmarks.table import Table, finish
from services.solving.translation import Translation
from solver.flow.traffic import Traffic

USER = {"cost_model": "bpr", "routing": "user"}
CASES = {"Chicago-Sketch": (1e-6, 20), "Winnipeg": (1e-6, 20), "Berlin-Center": (1e-5, 10)}
SAMPLE = 8


def peer(traffic: Traffic, gap: float, without: int | None = None) -> tuple[float, float, float]:
    """Seconds for the assignment alone, its gap, and its vehicle-hours. Building its inputs is not counted."""
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.routing import Network
    from aequilibrae.traffic import TrafficAssignment, TrafficClass
    from aequilibrae.traffic.vdf import bpr

    network, model, pairs = traffic.network, traffic.model, traffic.pairs
    links = pd.DataFrame(
        {
            "link_id": np.arange(1, len(network.tail) + 1),
            "a_node": network.tail + 1,
            "b_node": network.head + 1,
            "direction": 1,
            "modes": "c",
            "minutes": np.maximum(60 * network.hours * (1 + model.alpha * (model.beta == 0)), 1e-6),  # it refuses 0
            "capacity": network.lanes * network.lane_capacity,
            "alpha": model.alpha * (model.beta > 0),
            "beta": np.maximum(model.beta, 1),
        }
    )
    zones = np.unique(np.concatenate((pairs.origins, pairs.destination, np.flatnonzero(~network.through))))
    trips, matrix = np.zeros((len(zones), len(zones))), AequilibraeMatrix(index=zones + 1)
    trips[np.searchsorted(zones, traffic.origin), np.searchsorted(zones, pairs.destination)] = pairs.volume
    matrix["trips"] = trips
    blocked = {"block_centroid_flows": not network.through.all()}
    assignment = TrafficAssignment(
        network=Network(links if without is None else links.drop(without), centroids=zones + 1),
        classes=[TrafficClass(mode="c", cost="minutes", demand=matrix, graph_options=blocked)],
        time_field="minutes",
        capacity_field="capacity",
        vdf=bpr,
        name_mapping={"alpha": "alpha", "beta": "beta"},
        algorithm="bfw",
    )
    seconds, loads = timed(lambda: assignment.execute(max_iterations=5000, rgap=gap, cores=2)), assignment.results()
    return seconds, assignment.assignment.rgap, float((loads["trips_tot"] * loads["Congested_Time_Max"]).sum() / 60)


def ours(name: str, gap: float) -> tuple[float, float, float, float]:
    """The whole job is counted, from documents to result."""
    result = run(job(name, "assign", flow_gap=gap, **USER))
    return result.seconds, result.flow_gap, result.vehicle_hours, peak_megabytes()


def main() -> None:
    table = Table("User equilibrium", "case", "gap", "Roadhold", "AequilibraE", "ratio", "target", "our memory")
    for name in sys.argv[1:] or [*CASES, "rank"]:
        if name == "rank":
            traffic = Translation(job("Anaheim", "assign", **USER)).problem.demands[0]
            result = run(job("Anaheim", "rank", flow_gap=1e-6, **USER))
            sample = np.random.default_rng(0).choice([int(one.links[0]) - 1 for one in result.ranking], SAMPLE, False)
            theirs = len(result.ranking) * fmean(peer(traffic, 1e-6, link)[0] for link in sample)
            cells = f"{result.seconds:.1f} s", f"{theirs:.0f} s, from {SAMPLE} runs", f"{theirs / result.seconds:.0f}"
            case = f"rank on Anaheim, {len(result.ranking)} links"
            table.row(case, 1e-6, *cells, 100, "", holds=theirs >= 100 * result.seconds)
            continue
        gap, target = CASES[name]
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as apart:
            seconds, reached, hours, memory = apart.submit(ours, name, gap).result()
            traffic = Translation(job(name, "assign", **USER)).problem.demands[0]
            theirs, their_gap, their_hours = apart.submit(peer, traffic, gap).result()
        assert abs(their_hours / hours - 1) < 2e-3, f"the two solved different problems: {hours} and {their_hours}"
        cells = f"{seconds:.2f} s", f"{theirs:.1f} s" + f" (to {their_gap:.0e})" * bool(their_gap > gap)
        holds = reached <= gap and theirs >= target * seconds and memory < 2000
        table.row(name, gap, *cells, f"{theirs / seconds:.0f}", target, f"{memory:.0f} MB", holds=holds)
    finish(table)


if __name__ == "__main__":
    main()
