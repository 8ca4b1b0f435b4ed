"""The order of reopening beside two rules of thumb, which are built and judged here with none of its code."""

import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from benchmarks.cases import case, peak_megabytes
from benchmarks.risk import river_floods
from benchmarks.table import Table, finish, published_data
from roadhold import read
from services.appraisal.present_values import cost_to_users
from services.documents import Parameters, ResolvedJob
from services.questions import solve
from services.solving import warm_up
from services.solving.translation import Translation
from solver.flow.path_engine import PathEngine
from solver.flow.shortest_paths import shortest_hours
from solver.risk.baseline import Baseline

SECONDS, MOST_MEGABYTES, THREADS = 120, 2048, 2
CREWS = (1, 3)
# Tucson's stages that are solved, by the number of repairs done. Each is a whole day for any of the crews.
STAGES = (0, 3, 6, 9, 15, 24, 36, 54, 81, 120, 180, 270)
FLOW_GAP = 1e-4

# A repair is its links' ids, and a state is the repairs that are done.
Repair = frozenset[str]
State = frozenset[Repair]


class People:
    """Person-days cut off from the hospitals, by a plain search for every day."""

    unit = "{:,.0f} person-days"

    def __init__(self, job: ResolvedJob) -> None:
        network = job.network
        number = {node.id: at for at, node in enumerate(network.nodes)}
        self._links, self._hospitals = network.links, [number[one.node] for one in network.facilities]
        self._ends = np.array([(number[link.to_node], number[link.from_node]) for link in network.links])
        self._people = np.array([node.population or 0 for node in network.nodes])
        self._closed = {link.id for link in network.links if job.scenario.lanes_lost.get(link.id, 0) >= link.lanes}
        self.busyness = {link.id: link.lanes * link.lane_capacity for link in network.links}
        self._served = self._reached(set())

    def _reached(self, closed: set[str]) -> float:
        size, is_open = len(self._people), [link.id not in closed for link in self._links]
        arcs = np.vstack([self._ends[is_open], [(size, node) for node in self._hospitals]])
        graph = csr_array((np.ones(len(arcs)), arcs.T), shape=(size + 1, size + 1))
        return self._people[breadth_first_order(graph, size, return_predecessors=False)[1:]].sum()

    def rate(self, done: State) -> float:
        return self._served - self._reached(self._closed.difference(*done))

    def best_next(self, repairs: Sequence[Repair]) -> list[Repair]:
        order, waiting = [], [*repairs]
        while self.rate(frozenset(order)) > 1e-6:
            order.append(min(waiting, key=lambda one: round(self.rate(frozenset([*order, one])), 6)))
            waiting.remove(order[-1])
        return order + waiting

    def loss(self, order: Sequence[Repair], crews: int) -> float:
        return sum(self.rate(frozenset(order[:done])) for done in range(0, len(order), crews))


class Users:
    """Dollars, from whole solves at the same stages of every order, joined by straight lines."""

    unit = "${:,.0f}"

    def __init__(self, job: ResolvedJob) -> None:
        source, self._given = Translation(replace(job, kind="assign"), THREADS), job.parameters
        self._network, self._traffic = source.network, source.problem.demands[0]
        self._flooded = source.problem.interdiction(source.nothing).lanes
        self._engine = PathEngine(self._traffic, FLOW_GAP, THREADS)
        dry = self._last = PathEngine(self._traffic, FLOW_GAP / 10, THREADS).solve(self._traffic.network.lanes)
        self._baseline = Baseline(self._traffic, dry, source.network.merged_miles)
        self._hours = self._traffic.link_hours(dry.link_flow, dry.lanes)
        self.busyness = dict(zip(source.network.link_ids, dry.link_flow[source.network.merging.link_of], strict=True))
        self.rate = cache(self._rate)

    def _lanes(self, done: State) -> np.ndarray:
        lanes = self._flooded.copy()
        opened = self._network.merging.links(self._network.position[link] for one in done for link in one)
        lanes[opened] = self._traffic.network.lanes[opened]
        return lanes

    def _rate(self, done: State) -> float:
        self._last = self._engine.solve(self._lanes(done), self._last)
        delay = self._last.vehicle_hours - self._baseline.flow.vehicle_hours
        return self._given.daily_factor * cost_to_users(self._given, delay, self._baseline.added_miles(self._last))

    def _shortest(self, done: State) -> float:
        pairs, cost = self._traffic.pairs, np.where(self._lanes(done) > 0, self._hours, np.inf)
        return pairs.volume @ np.minimum(shortest_hours(self._traffic.network.graph, pairs, cost), pairs.unserved_hours)

    def best_next(self, repairs: Sequence[Repair]) -> list[Repair]:
        order, waiting = [], [*repairs]
        while waiting:
            order.append(min(waiting, key=lambda one: self._shortest(frozenset([*order, one]))))
            waiting.remove(order[-1])
        return order

    def loss(self, order: Sequence[Repair], crews: int) -> float:
        stages = [done for done in STAGES if done < len(order)]
        rates = [self.rate(frozenset(order[:done])) for done in stages]
        return np.interp(range(0, len(order), crews), [*stages, len(order)], [*rates, 0]).sum()


def cambridge() -> ResolvedJob:
    folder = published_data() / "gis" / "cambridge"
    city = read(
        folder / "centerlines.geojson",
        population=f"{folder / 'blocks_2000.geojson'},column=POP_LAB",
        facilities=[f"{folder / 'hospitals.geojson'},kind=hospital"],
    )
    flood = city.read_scenario(folder / "fema_500.geojson", return_period_years=500)
    return ResolvedJob("restore", city.network, [], flood, parameters=Parameters(preset="regional"))


def tucson() -> ResolvedJob:
    job = case("Tucson")
    flood = river_floods(job.network, 0)[100]
    return replace(job, kind="restore", scenario=flood, parameters=Parameters(preset="regional"))


def rows(table: Table, name: str, job: ResolvedJob, judge_of: Callable[[ResolvedJob], People | Users]) -> None:
    runs = {}
    for crews in CREWS:
        started = time.perf_counter()
        asked = replace(job, parameters=job.parameters.changed(crews=crews, time_limit=SECONDS - 5))
        found = solve(asked, threads=THREADS).restoration
        runs[crews] = found, time.perf_counter() - started, peak_megabytes()
    judge = judge_of(job)
    repairs = sorted((Repair(step.links) for step in found.steps), key=sorted)
    busiest = sorted(repairs, key=lambda one: -max(judge.busyness[link] for link in one))
    rules = busiest, judge.best_next(busiest)
    for crews, (found, seconds, megabytes) in runs.items():
        ours = judge.loss([Repair(step.links) for step in found.steps], crews)
        theirs = [judge.loss(order, crews) for order in rules]
        reported = found.person_days if found.objective == "access" else found.user_loss
        table.row(
            name,
            len(repairs),
            crews,
            *map(judge.unit.format, (reported, ours)),
            *(f"{1 - ours / one:.1%}" for one in theirs),
            f"{seconds:.0f}",
            f"{megabytes:.0f}",
            holds=ours <= min(theirs) * (1 + 1e-9) and seconds <= SECONDS and megabytes < MOST_MEGABYTES,
        )


def main() -> None:
    warm_up()
    less = "less than busiest first", "less than best next"
    table = Table("Reopening", "network", "repairs", "crews", "reported", "judged here", *less, "seconds", "MB")
    for name, build, judge in (("Cambridge", cambridge, People), ("Tucson", tucson, Users)):
        if not sys.argv[1:] or name.lower() in sys.argv[1:]:
            rows(table, name, build(), judge)
    finish(table)


if __name__ == "__main__":
    main()
