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
from services.collector import shorten_full_collections
from services.questions.ranking.losses import RankedUnits
from services.solving import warm_up
from services.solving.translation import Translation
from solver.disruption.assessment import Settings
from solver.disruption.single_losses import SingleLosses
from solver.disruption.undisrupted import first_flows
from solver.flow.traffic import Traffic
from solver.stopping import NEVER

USER = {"cost_model": "bpr", "routing": "user"}
CASES = {"Chicago-Sketch": (1e-6, 20), "Winnipeg": (1e-6, 20), "Berlin-Center": (1e-5, 10)}
RUNS = 3  # of each side, each in a new process, for the best
RANK_GAP, RANK_TARGET, SAMPLE = 1e-6, 100, 8


def peer(traffic: Traffic, gap: float, without: int | None = None) -> tuple[float, float, float]:
    """Seconds for the assignment alone, its gap, and its vehicle-hours. Building its inputs is not counted."""
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.routing import Network
    from aequilibrae.traffic import TrafficAssignment, TrafficClass
    from aequilibrae.traffic.vdf import bpr

    shorten_full_collections()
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
    """The whole job is counted, from documents to result, in a process that is set up as a worker's solver is."""
    warm_up()
    shorten_full_collections()
    result = run(job(name, "assign", flow_gap=gap, **USER))
    return result.seconds, result.flow_gap, result.vehicle_hours, peak_megabytes()


def ranking(table: Table) -> None:
    """The peer solves the network without each link. A `rank` job does that, and then searches for a worst case."""
    asked = job("Anaheim", "rank", flow_gap=RANK_GAP, **USER)
    whole_job, source, settings = run(asked), Translation(asked), Settings(threads=2, flow_gap=RANK_GAP)
    singles, count = RankedUnits(source).singles, len(whole_job.ranking)
    alone = timed(
        lambda: SingleLosses(singles, first_flows(singles, settings, NEVER), False, settings).worst_first(NEVER)
    )
    sample = np.random.default_rng(0).choice([int(one.links[0]) - 1 for one in whole_job.ranking], SAMPLE, False)
    theirs = count * fmean(peer(source.problem.demands[0], RANK_GAP, link)[0] for link in sample)
    scaled = f"{theirs:.0f} s, from {SAMPLE} runs"
    cells = f"{alone:.2f} s", scaled, f"{theirs / alone:.0f}", RANK_TARGET, ""
    table.row(f"Anaheim without each of {count} links", RANK_GAP, *cells, holds=theirs >= RANK_TARGET * alone)
    cells = f"{whole_job.seconds:.1f} s", scaled, f"{theirs / whole_job.seconds:.0f}", "", ""
    table.row("the whole rank job, with its search", RANK_GAP, *cells)


def main() -> None:
    table = Table("User equilibrium", "case", "gap", "Roadhold", "AequilibraE", "ratio", "target", "our memory")
    for name in sys.argv[1:] or [*CASES, "rank"]:
        if name == "rank":
            ranking(table)
            continue
        gap, target = CASES[name]
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as apart:
            seconds, reached, hours, memory = min(apart.submit(ours, name, gap).result() for _ in range(RUNS))
            traffic = Translation(job(name, "assign", **USER)).problem.demands[0]
            theirs, their_gap, their_hours = min(apart.submit(peer, traffic, gap).result() for _ in range(RUNS))
        assert abs(their_hours / hours - 1) < 2e-3, f"the two solved different problems: {hours} and {their_hours}"
        shortfall = f" (to {their_gap:.0e})" if their_gap > gap else ""
        cells = f"{seconds:.2f} s", f"{theirs:.1f} s{shortfall}"
        holds = reached <= gap and theirs >= target * seconds and memory < 2000
        table.row(name, gap, *cells, f"{theirs / seconds:.1f}", target, f"{memory:.0f} MB", holds=holds)
    finish(table)


if __name__ == "__main__":
    main()
