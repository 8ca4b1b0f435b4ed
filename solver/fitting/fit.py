"""Alternately adjusting the trips and routing them again; and the same with some sites held out."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from solver.arrays import Flags, Floats, Offsets
from solver.fitting.adjusting import adjust, log_ratio
from solver.fitting.prior import Prior
from solver.fitting.problem import Counts, Problem
from solver.flow.engine import Flow
from solver.flow.path_engine import PathEngine
from solver.flow.routes import link_flows
from solver.stopping import Reason, Stop


@dataclass(frozen=True)
class FitParams:
    rounds: int = 3
    settled_share: float = 0.01  # rounds end once routing again moves no counted flow by more than this
    # Counts that no trips could give would otherwise be chased until the roads around them were jammed.
    ceiling_factor: float = 1.6
    usual_load_quantile: float = 0.8
    most_usual_load: float = 2.0
    ceiling_tries: int = 4
    ceilings_a_try: int = 40
    flow_gap: float = 2e-4
    folds: int = 10
    folds_if_large: int = 5
    large_round: int = 30_000_000  # in the flow engine's steps
    large_counts: int = 1000
    most_counts: int = 2000  # a step's time grows with their cube
    paths_at_once: int = 100_000


PARAMS = FitParams()


@dataclass(frozen=True, eq=False)
class Fit:
    """`trips` are by pair. The other arrays are by count."""

    trips: Floats
    first_guess: Floats  # the flow before fitting
    held_out: Floats  # the flow by a fit that did not see the count's site; NaN if time ran out
    is_used: Flags
    is_wild: Flags
    reason: Reason


def fit(problem: Problem, stop: Stop, seed: int = 0, threads: int = 1) -> Fit:
    """The fit to all the counts, and one for each fold of the sites, which starts afresh from the first guess."""
    fitter, counts = _Fitter(problem, stop, threads), problem.counts
    order = np.random.default_rng(seed).permutation(counts.site.max() + 1)[counts.site]
    is_used = _thinned(order, counts.site)
    is_wild, held_out = np.zeros(len(counts), bool), np.full(len(counts), np.nan)
    trips, _, is_wild[is_used] = fitter.fitted_to(counts.take(is_used))
    is_large = problem.first_guess.round_size > PARAMS.large_round or is_used.sum() > PARAMS.large_counts
    fold = order % (PARAMS.folds_if_large if is_large else PARAMS.folds)
    for number in np.unique(fold):
        _, flow, _ = fitter.fitted_to(counts.take(is_used & (fold != number)))
        if stop.interrupted():
            break
        held_out[fold == number] = (counts.weights @ flow.link_flow)[fold == number]
    reason = (stop.interrupted() if np.isnan(held_out).any() else None) or "converged"
    return Fit(trips, counts.weights @ fitter.first_flow.link_flow, held_out, is_used, is_wild, reason)


def _thinned(order: Offsets, site: Offsets) -> Flags:
    """Of too many counts, one from every site, then a second from every site, and so on."""
    by_site = np.argsort(site, kind="stable")
    turn = np.empty(len(site), np.int64)
    turn[by_site] = np.arange(len(site)) - np.searchsorted(site[by_site], site[by_site])
    is_used = np.zeros(len(site), bool)
    is_used[np.lexsort((order, turn))[: PARAMS.most_counts]] = True
    return is_used


class _Fitter:
    def __init__(self, problem: Problem, stop: Stop, threads: int) -> None:
        self._problem, self._stop, self._threads = problem, stop, threads
        self._prior, self._guess = Prior.of(problem), problem.first_guess.pairs.volume
        self.first_flow = self._routed(self._guess, None)

    def fitted_to(self, counts: Counts) -> tuple[Floats, Flow, Flags]:
        """The trips, their flow, and the wild counts."""
        trips, flow, is_wild = self._guess, self.first_flow, np.zeros(len(counts), bool)
        change = np.zeros(self._prior.terms.shape[0])
        rerouting, ceiling = np.zeros(len(counts)), self._ceiling(counts)
        for _ in range(PARAMS.rounds):
            if self._stop.interrupted() or not len(counts):
                break
            change, is_wild = self._adjusted(flow, trips, counts, change, rerouting, ceiling)
            before, trips = trips, self._trips(change)
            expected = _scaled(flow, trips / before)
            flow = self._routed(trips, expected)
            moved = np.abs(log_ratio(counts.weights @ flow.link_flow, counts.weights @ expected.link_flow))
            if moved.max() <= PARAMS.settled_share:
                break
            rerouting = np.maximum(rerouting, moved)
        return trips, flow, is_wild

    def _adjusted(
        self, flow: Flow, trips: Floats, counts: Counts, change: Floats, rerouting: Floats, ceiling: Floats
    ) -> tuple[Floats, Flags]:
        """The change on this flow's routes, and the wild counts. An overloaded link is held to its ceiling."""
        usage, real = self._usage(flow, trips, counts), len(counts)
        is_held = np.zeros(len(ceiling), bool)
        for _ in range(PARAMS.ceiling_tries):
            found = adjust(self._prior, usage, counts, change, np.pad(rerouting, (0, len(counts) - real)), real)
            excess = _scaled(flow, self._trips(found.change) / trips).link_flow / ceiling * ~is_held
            over = np.argsort(-excess, kind="stable")[: min(np.count_nonzero(excess > 1), PARAMS.ceilings_a_try)]
            if not len(over) or self._stop.interrupted():
                break
            held = Counts.on_links(over, ceiling, first_site=counts.site.max() + 1)
            usage, counts = sparse.vstack([usage, self._usage(flow, trips, held)], format="csr"), counts + held
            is_held[over] = True
        return found.change, found.is_wild[:real]

    def _ceiling(self, counts: Counts) -> Floats:
        """The most that a fit may put on each link. The first guess or the counts may show that it can carry more."""
        capacity = self._problem.lanes * self._problem.first_guess.network.lane_capacity
        loads = counts.vehicles / (counts.weights @ capacity)
        usual = np.quantile(loads, PARAMS.usual_load_quantile) if len(counts) else 0.0
        return np.asarray(
            PARAMS.ceiling_factor
            * np.maximum(np.clip(usual, 1.0, PARAMS.most_usual_load) * capacity, self.first_flow.link_flow)
        )

    def _trips(self, change: Floats) -> Floats:
        return np.asarray(self._guess * np.exp(change)[self._prior.cell])

    def _routed(self, trips: Floats, start: Flow | None) -> Flow:
        traffic = self._problem.first_guess
        traffic = replace(traffic, pairs=traffic.pairs._replace(volume=trips))
        return PathEngine(traffic, PARAMS.flow_gap, self._threads).solve(self._problem.lanes, start, self._stop)

    def _usage(self, flow: Flow, trips: Floats, counts: Counts) -> sparse.csr_array:
        """The first guess's trips of each cell that would pass each count, on this flow's routes."""
        routes, cells = flow.routes, self._prior.terms.shape[0]
        pair = np.repeat(np.arange(len(trips)), np.diff(routes.first_path))
        on_path, used = routes.flow * (self._guess / trips)[pair], np.flatnonzero(routes.flow > 0)
        counted_on, usage = counts.weights.T.tocsr(), sparse.csr_array((cells, len(counts)))
        for paths in np.array_split(used, len(used) // PARAMS.paths_at_once + 1):
            entries = on_path[paths], (self._prior.cell[pair[paths]], np.arange(len(paths)))
            passes = routes.matrix(len(flow.lanes), paths) @ counted_on
            usage += sparse.csr_array(entries, shape=(cells, len(paths))) @ passes
        return usage.T.tocsr()


def _scaled(flow: Flow, factor: Floats) -> Flow:
    """The same routes, with each pair's trips multiplied."""
    routes = flow.routes._replace(flow=flow.routes.flow * np.repeat(factor, np.diff(flow.routes.first_path)))
    return flow._replace(routes=routes, link_flow=link_flows(routes, len(flow.lanes)))
