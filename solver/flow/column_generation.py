"""The exact engine: one live GLOP model, to which detours are added as they price out."""

from collections.abc import Iterator

import numpy as np
from ortools.linear_solver import pywraplp
from scipy import sparse

from solver import linear
from solver.arrays import Floats, Offsets
from solver.flow.block_lp import add_links, as_flow, overflow_terms, slopes_of, tolled_costs
from solver.flow.engine import Flow
from solver.flow.rerouting import reroute
from solver.flow.routes import RELUCTANCE, Routes
from solver.flow.traffic import Traffic
from solver.stopping import NEVER, Stop

# Without presolve the last basis stays valid. New lanes leave it dual feasible, new columns primal feasible.
_AFTER_NEW_LANES = "use_preprocessing: false use_scaling: false use_dual_simplex: true"
_AFTER_NEW_COLUMNS = "use_preprocessing: false use_scaling: false use_dual_simplex: false"
# A path prices out only if it is cheaper by more than the simplex method's own tolerance.
_PRICES_OUT_BELOW = 1 - 1e-9


class ColumnGeneration:
    """The engine that starts each pair on a home path, and moves its trips to detours, each of which is a column.

    A pair has a row of its own only once it has two detours.
    """

    name = "glop"

    def __init__(self, traffic: Traffic) -> None:
        self.traffic = traffic
        self._hours = slopes_of(traffic)[0] * traffic.network.hours
        self._solver: pywraplp.Solver | None = None

    def solve(self, lanes: Floats, start: Flow | None = None, stop: Stop = NEVER) -> Flow | None:
        traffic, settings = self.traffic, _AFTER_NEW_LANES
        solver = self._solver or self._build(lanes, start)
        self._set_lanes(lanes)
        for pair, path in self._split_paths(start.routes) if start else ():
            if stop.interrupted():
                return None
            self._add_detour(solver, pair, path)
        while True:
            solver.SetSolverSpecificParametersAsString(settings)
            if (solution := linear.run(solver, stop)) is None:
                return None
            cost = tolled_costs(traffic, lanes, solution.duals[: len(lanes)])
            best, shortest = self._shortest(cost)
            # Where no column in the model is as cheap as the shortest path, that path prices out.
            cheaper = np.flatnonzero(self._unit_costs(best, cost) < self._cheapest_known(cost) * _PRICES_OUT_BELOW)
            paths = zip(cheaper.tolist(), _rows(best, cheaper), strict=True)
            if not sum(self._add_detour(solver, pair, path) for pair, path in paths):
                break
            settings = _AFTER_NEW_COLUMNS
        moved, (uses, leaves) = solution.values[self._first_detour :], self._detour_matrices()
        pairs, unserved = (
            np.array(self._detour_pairs, dtype=int),
            traffic.pairs.volume * (np.diff(self._home.indptr) == 0),
        )
        np.add.at(unserved, pairs, moved * ((np.diff(uses.indptr) == 0) * 1.0 - (np.diff(leaves.indptr) == 0)))
        return as_flow(traffic, lanes, self._home_flow + moved @ uses - moved @ leaves, unserved, cost, shortest)

    def _build(self, lanes: Floats, start: Flow | None) -> pywraplp.Solver:
        warm = start is not None and len(start.routes.flow) > 0
        self._home = _busiest(start.routes, len(lanes)) if start and warm else self._shortest(self._hours)[0]
        self._home_flow, programme = self.traffic.pairs.volume @ self._home, linear.Programme()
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

    def _split_paths(self, routes: Routes) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Each path of the pairs that have several, with its pair."""
        counts = np.diff(routes.first_path)
        pair = np.repeat(np.arange(len(counts)), counts)
        paths = np.flatnonzero(counts[pair] > 1)
        links = _rows(routes.matrix(len(self._hours), paths), np.arange(len(paths)))
        return zip(pair[paths].tolist(), links, strict=True)

    def _add_detour(self, solver: pywraplp.Solver, pair: int, path: tuple[int, ...]) -> bool:
        """Add a column for the path if the model lacks one, and say whether it did."""
        if pair not in self._known:
            self._known[pair] = dict.fromkeys(_rows(self._home, np.array([pair])))
        known, volume = self._known[pair], float(self.traffic.pairs.volume[pair])
        if path in known:
            return False
        home, moved = next(iter(known)), solver.NumVar(0.0, volume, "")
        known[path] = moved
        solver.Objective().SetCoefficient(moved, self._path_hours(pair, path) - self._path_hours(pair, home))
        for link in set(path).symmetric_difference(home):
            self._link_rows[link].SetCoefficient(moved, 1.0 if link in path else -1.0)
        self._detour_pairs.append(pair)
        self._detours[0].extend(path)
        self._detours[1].append(len(self._detours[0]))
        self._matrices = None
        if len(known) > 2:
            row = self._pair_rows[pair] = self._pair_rows.get(pair) or solver.Constraint(-np.inf, volume)
            for detour in list(known.values())[1:]:
                row.SetCoefficient(detour, 1.0)
        return True

    def _path_hours(self, pair: int, path: tuple[int, ...]) -> float:
        return float(self._hours[list(path)].sum() if path else self.traffic.pairs.unserved_hours[pair] * RELUCTANCE)

    def _shortest(self, cost: Floats) -> tuple[sparse.csr_array, float]:
        """A row for each pair with the links of its shortest path, and Σ volume × min(shortest, unserved)."""
        pairs = self.traffic.pairs
        routes, shortest = reroute(self.traffic.network.graph, pairs, Routes.none(pairs), cost)
        return routes.matrix(len(cost)), shortest

    def _unit_costs(self, one_path_each: sparse.csr_array, cost: Floats) -> Floats:
        unserved = self.traffic.pairs.unserved_hours * RELUCTANCE
        return np.where(np.diff(one_path_each.indptr) == 0, unserved, one_path_each @ cost)

    def _cheapest_known(self, cost: Floats) -> Floats:
        cheapest, uses = self._unit_costs(self._home, cost), self._detour_matrices()[0]
        pairs = np.array(self._detour_pairs, dtype=int)
        unserved = self.traffic.pairs.unserved_hours[pairs] * RELUCTANCE
        np.minimum.at(cheapest, pairs, np.where(np.diff(uses.indptr) == 0, unserved, uses @ cost))
        return cheapest

    def _detour_matrices(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """A row for each detour: the links that it uses, and those of the home path that it leaves."""
        if self._matrices is None:
            (links, starts), width = self._detours, len(self._hours)
            uses = sparse.csr_array((np.ones(len(links)), np.array(links, int), starts), (len(starts) - 1, width))
            self._matrices = uses, self._home[np.array(self._detour_pairs, dtype=int)]
        return self._matrices


def _rows(paths: sparse.csr_array, rows: Offsets) -> Iterator[tuple[int, ...]]:
    """These paths, each as its links in rising order, so that equal paths compare equal."""
    for first, last in zip(paths.indptr[rows].tolist(), paths.indptr[rows + 1].tolist(), strict=True):
        yield tuple(sorted(paths.indices[first:last].tolist()))


def _busiest(routes: Routes, links: int) -> sparse.csr_array:
    """A row for each pair with the links of the path that it uses most."""
    pair = np.repeat(np.arange(len(routes.first_path) - 1), np.diff(routes.first_path))
    return routes.matrix(links, np.lexsort((-routes.flow, pair))[routes.first_path[:-1]])
