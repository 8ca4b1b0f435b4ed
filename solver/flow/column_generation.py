"""The exact engine: one live GLOP model, to which detours are added as they price out."""

import numpy as np
from ortools.linear_solver import pywraplp
from scipy import sparse

from solver import linear
from solver.arrays import Floats
from solver.flow.block_lp import add_links, as_flow, overflow_terms, slopes_of, tolled_costs
from solver.flow.engine import Flow
from solver.flow.routes import RELUCTANCE, Routes, link_flows, reroute, travelled_hours, unserved_trips
from solver.flow.traffic import Traffic
from solver.stopping import NEVER, Stop

# Without presolve the last basis stays valid. New lanes leave it dual feasible, new columns primal feasible.
_AFTER_NEW_LANES = "use_preprocessing: false use_scaling: false use_dual_simplex: true"
_AFTER_NEW_COLUMNS = "use_preprocessing: false use_scaling: false use_dual_simplex: false"


class ColumnGeneration:
    """Each pair starts on a home path. A column moves its trips to a detour; a pair has a row once it has two."""

    name = "glop"

    def __init__(self, traffic: Traffic) -> None:
        self.traffic = traffic
        self._hours = slopes_of(traffic)[0] * traffic.network.hours
        self._solver: pywraplp.Solver | None = None

    def solve(self, lanes: Floats, start: Flow | None = None, stop: Stop = NEVER) -> Flow | None:
        traffic, settings = self.traffic, _AFTER_NEW_LANES
        solver = self._solver or self._build(lanes, start)
        self._set_lanes(lanes)
        for pair in np.flatnonzero(np.diff(start.routes.first_path) > 1).tolist() if start else ():
            if start is None or stop.interrupted():
                return None
            self._add_detours(solver, pair, start.routes)
        while True:
            solver.SetSolverSpecificParametersAsString(settings)
            if (solution := linear.run(solver, stop)) is None:
                return None
            cost = tolled_costs(traffic, lanes, solution.duals[: len(lanes)])
            best, shortest = self._shortest(cost)
            # Where no column in the model is as cheap as the shortest path, that path prices out.
            cheaper = np.flatnonzero(self._unit_costs(best, cost) < self._cheapest_known(cost) * (1 - 1e-9))
            if not sum(self._add_detours(solver, pair, best) for pair in cheaper.tolist()):
                break
            settings = _AFTER_NEW_COLUMNS
        moved, (uses, leaves) = solution.values[self._first_detour :], self._detour_matrices()
        pairs, unserved = np.array(self._detour_pairs, dtype=int), unserved_trips(self._home)
        np.add.at(unserved, pairs, moved * ((np.diff(uses.indptr) == 0) * 1.0 - (np.diff(leaves.indptr) == 0)))
        return as_flow(traffic, lanes, self._home_flow + moved @ uses - moved @ leaves, unserved, cost, shortest)

    def _build(self, lanes: Floats, start: Flow | None) -> pywraplp.Solver:
        warm = start is not None and len(start.routes.flow) > 0
        self._home = _busiest(start.routes, self.traffic) if start and warm else self._shortest(self._hours)[0]
        self._home_flow, programme = link_flows(self._home, len(lanes)), linear.Programme()
        _, self._overflow = add_links(programme, self.traffic, lanes, self._home_flow)
        self._solver = solver = linear.load(programme, "GLOP")
        self._lanes, self._first_detour = lanes, programme.column_count
        self._link_rows, self._variables = solver.constraints(), solver.variables()
        self._known: dict[int, dict[tuple[int, ...], pywraplp.Variable | None]] = {}
        self._pair_rows: dict[int, pywraplp.Constraint] = {}
        self._detour_pairs: list[int] = []
        self._detours: tuple[list[int], list[int]] = ([], [0])
        self._matrices: tuple[sparse.csr_array, sparse.csr_array] | None = None
        return solver

    def _set_lanes(self, lanes: Floats) -> None:
        assert self._solver is not None
        capacity, extra, width = overflow_terms(self.traffic, lanes)
        for link in np.flatnonzero(lanes != self._lanes):
            self._link_rows[link].SetUb(capacity[link] - self._home_flow[link])
            for block, column in enumerate(self._overflow[:, link]):
                self._variables[column].SetUb(width[block, link])
                self._solver.Objective().SetCoefficient(self._variables[column], extra[block, link])
        self._lanes = lanes

    def _add_detours(self, solver: pywraplp.Solver, pair: int, routes: Routes) -> int:
        """Add those of the pair's paths that the model lacks, and say how many."""
        known = self._known.setdefault(pair, {}) or dict.fromkeys(self._home.of_pair(pair))
        self._known[pair], home, volume = known, next(iter(known)), float(self.traffic.pairs.volume[pair])
        new = [path for path in routes.of_pair(pair) if path not in known]
        for path in new:
            known[path] = moved = solver.NumVar(0.0, volume, "")
            solver.Objective().SetCoefficient(moved, self._path_hours(pair, path) - self._path_hours(pair, home))
            for link in set(path).symmetric_difference(home):
                self._link_rows[link].SetCoefficient(moved, 1.0 if link in path else -1.0)
            self._detour_pairs.append(pair)
            self._detours[0].extend(path)
            self._detours[1].append(len(self._detours[0]))
            self._matrices = None
        if new and len(known) > 2:
            row = self._pair_rows[pair] = self._pair_rows.get(pair) or solver.Constraint(-np.inf, volume)
            for moved in list(known.values())[1:]:
                row.SetCoefficient(moved, 1.0)
        return len(new)

    def _path_hours(self, pair: int, path: tuple[int, ...]) -> float:
        return float(self._hours[list(path)].sum() if path else self.traffic.pairs.unserved_hours[pair] * RELUCTANCE)

    def _shortest(self, cost: Floats) -> tuple[Routes, float]:
        pairs = self.traffic.pairs
        return reroute(self.traffic.network.graph, pairs, Routes.none(pairs), cost, 0, len(pairs.origins))

    def _unit_costs(self, one_path_each: Routes, cost: Floats) -> Floats:
        pairs = self.traffic.pairs
        unserved = unserved_trips(one_path_each) * pairs.unserved_hours * RELUCTANCE
        return (travelled_hours(one_path_each, cost) + unserved) / pairs.volume

    def _cheapest_known(self, cost: Floats) -> Floats:
        cheapest, uses = self._unit_costs(self._home, cost), self._detour_matrices()[0]
        pairs = np.array(self._detour_pairs, dtype=int)
        unserved = self.traffic.pairs.unserved_hours[pairs] * RELUCTANCE
        np.minimum.at(cheapest, pairs, np.where(np.diff(uses.indptr) == 0, unserved, uses @ cost))
        return cheapest

    def _detour_matrices(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """A row for each detour: the links that it uses, and those of the home path that it leaves."""
        if self._matrices is None:
            (links, starts), home, width = self._detours, self._home, len(self._hours)
            uses = sparse.csr_array((np.ones(len(links)), np.array(links, int), starts), (len(starts) - 1, width))
            homes = sparse.csr_array((np.ones(len(home.links)), home.links, home.first_link), (len(home.flow), width))
            self._matrices = uses, homes[np.array(self._detour_pairs, dtype=int)]
        return self._matrices


def _busiest(routes: Routes, traffic: Traffic) -> Routes:
    """All of each pair's trips on the path that it uses most."""
    pair = np.repeat(np.arange(len(routes.first_path) - 1), np.diff(routes.first_path))
    chosen = np.zeros(len(pair), bool)
    chosen[np.lexsort((-routes.flow, pair))[routes.first_path[:-1]]] = True
    lengths = np.diff(routes.first_link)
    first_link = np.concatenate(([0], np.cumsum(lengths[chosen])))
    return Routes(
        np.arange(len(first_link)), first_link, routes.links[np.repeat(chosen, lengths)], traffic.pairs.volume
    )
