"""Proving how bad the worst case can be, beside a running search."""

import threading
from queue import SimpleQueue

import numpy as np

from solver.arrays import Floats, Offsets
from solver.disruption import highs
from solver.disruption.dual_model import DualModel, PathPool, exact_model, whole_cut_model
from solver.disruption.search import Run, Search, is_small
from solver.disruption.target import Damage, Target
from solver.stopping import TOLERANCE, Stop

# Up to this many units the exact programme is solved at once. Past this many links on paths, not even the first
# relaxation of either programme would finish.
_FEW_UNITS = 40
_MOST_PATH_ENTRIES = 250_000
# Added to every figure from the MILP solver, for its tolerances.
_MARGIN = TOLERANCE / 5


def is_tiny(target: Target) -> bool:
    return bool(np.count_nonzero(target.weight) <= _FEW_UNITS and len(target.demands[0].pairs.volume) <= 500)


class Prover(threading.Thread):
    """Lowers `ceilings` as it goes. Its programmes also find disruptions, which it puts in `finds` for the search."""

    def __init__(self, search: Search, stop: Stop) -> None:
        super().__init__(name="prover")
        self.ceilings = [relaxation.ceiling for relaxation in search.relaxations]
        self.finds: SimpleQueue[tuple[Offsets, int]] = SimpleQueue()
        self.stop, self.dismissed = stop, False
        self.failure: Exception | None = None
        self._search, self._target, self._found = search, search.target, 0.0
        # A counted run must end without the clock, so it gets one solve, with a count of nodes.
        self._nodes = 1 + stop.max_iterations // 10 if stop.max_iterations and not is_tiny(search.target) else None

    @staticmethod
    def suits(search: Search) -> bool:
        return (
            search.target.demands[0].model.slopes is not None
            and bool(search.target.weight.any())
            and all(len(flow.routes.links) <= _MOST_PATH_ENTRIES for flow in search.undisrupted)
        )

    def run(self) -> None:
        try:
            pools = {demand: self.paths(demand) for demand in self._open_demands()}
            for exact in (True,) if is_tiny(self._target) else (False,) if self._nodes else (False, True):
                demands = self._open_demands()
                for done, demand in enumerate(demands):
                    self._tighten(demand, pools[demand], exact, self.stop.within(1 / (len(demands) - done)))
        except Exception as failure:
            self.failure = failure

    def _floor(self) -> float:
        return max(self._found, self._search.worst.flow.lower_bound)

    def _open_demands(self) -> list[int]:
        by_height = np.argsort(self.ceilings)[::-1].tolist()
        return [demand for demand in by_height if not self.stop.proves(self._floor(), self.ceilings[demand])]

    def _is_over(self, stop: Stop) -> bool:
        return self.dismissed or stop.interrupted() is not None

    def paths(self, demand: int) -> PathPool:
        """The paths of the flows that matter, and of random disruptions, which the programme would otherwise favour."""
        search, target, random = self._search, self._target, np.random.default_rng(0)
        paths, strain = PathPool(len(target.lanes)), search.relaxations[demand].strain
        paths.add(search.undisrupted[demand].routes)
        paths.add(search.relaxations[demand].flow.routes)
        for damage in search.found:
            noisy = np.argsort(-strain * random.lognormal(0, 0.5, len(strain)))
            if not self._is_over(self.stop):
                paths.add(search.measure(damage.steps, demand).flow.routes)
                paths.add(search.measure(target.threat.spend(noisy, limit=2 * target.threat.limit), demand).flow.routes)
        found, busy = search.found, 0.025 * float(np.median(target.demands[0].network.lane_capacity))
        for seed in range(min(400, 2 * len(strain)) if is_small(target) else 0):
            if not self._is_over(self.stop):
                paths.add(search.strayed(found[seed % len(found)], demand, seed).routes, busy)
        return paths

    def step_price(self, demand: int, paths: PathPool) -> tuple[float, float]:
        """The price of a step at which the whole cuts that a search finds near the limit give the lowest ceiling."""
        search, weight, limit = self._search, self._target.weight, self._target.threat.limit
        reach, known = int(weight.max()) - 1, search.found[:8]
        for seed, offset in enumerate((-reach, reach, -reach // 2, reach // 2) * 3):
            if not self._is_over(self.stop):
                steps, start = known[seed % min(2, len(known))].steps, search.undisrupted[demand]
                run = Run(demand, steps, start, 2 * search.moves, 0.1, seed)
                known.append(search.run(run, limit=int(np.clip(limit + offset, 0, weight.sum()))))
        cuts = [np.where(rounded, weight, 0) for one in known for rounded in (one.steps > 0, one.steps == weight)]
        near: list[Damage] = [search.measure(steps, demand) for steps in cuts if abs(steps.sum() - limit) <= reach]
        if not near:
            return 0.0, 0.0
        for damage in near:
            paths.add(damage.flow.routes)
        harm, spare = np.array([[one.flow.lower_bound, limit - one.steps.sum()] for one in near]).T
        prices = np.linspace(0, 3, 601) * (harm.max() - search.undisrupted[demand].lower_bound) / max(limit, 1)
        ceilings = (harm + prices[:, None] * spare).max(axis=1)
        # Of the prices that are nearly as good, the one nearest the relaxation's leaves least to branch on.
        flat = np.flatnonzero(ceilings <= ceilings.min() * 1.005)
        chosen = flat[np.argmin(abs(prices[flat] - search.relaxations[demand].step_hours))]
        return float(prices[chosen]), float(ceilings[chosen])

    def _tighten(self, demand: int, paths: PathPool, exact: bool, stop: Stop) -> None:
        """Solve, add the paths that the answers showed to be missing, and solve again."""
        target = self._target
        price, reached = (0.0, 0.0) if exact else self.step_price(demand, paths)
        while not self._is_over(stop) and not stop.proves(self._floor(), self.ceilings[demand]):
            model = exact_model(target, demand, paths) if exact else whole_cut_model(target, demand, paths, price)
            slack = _MARGIN if is_tiny(target) else max(0.99 * stop.target_gap, _MARGIN)
            if not self._solve(model, demand, paths, price, max(self._floor() * (1 + slack), reached * 1.0005), stop):
                return

    def _solve(self, model: DualModel, demand: int, paths: PathPool, price: float, cutoff: float, stop: Stop) -> bool:
        """Look for a figure above the cutoff. Returns whether one that it found was too high for want of paths."""
        limit, early, overstated = self._target.threat.limit, stop.within(0.3), [0.0]

        def on_bound(cost: float) -> bool:
            self.ceilings[demand] = min(self.ceilings[demand], (model.offset - cost) * (1 + _MARGIN))
            worth_restarting = overstated[-1] > 3e-3 and self.stop.max_iterations is None and not early.interrupted()
            return self._is_over(stop) or worth_restarting or stop.proves(self._floor(), self.ceilings[demand])

        def on_solution(values: Floats, cost: float) -> None:
            if (claimed := model.offset - cost) < 0.97 * cutoff or self._is_over(self.stop):
                return
            damage = self._search.measure(model.steps(values), demand)
            true = damage.vehicle_hours + price * (limit - damage.steps.sum())
            overstated.append(
                claimed / max(true, 1e-9) - 1 if paths.add(damage.flow.routes) and claimed > cutoff else 0.0
            )
            self._found = max(self._found, damage.flow.lower_bound if damage.steps.sum() <= limit else 0.0)
            self.finds.put((damage.steps, demand))

        seconds, gap = min(stop.seconds_left, 1e7), _MARGIN if is_tiny(self._target) else 1e-4
        cost = highs.least_cost(
            model.programme, model.offset - cutoff, gap, seconds, on_bound, on_solution, self._nodes or 10**9
        )
        on_bound(cost)
        return overstated[-1] > _MARGIN and not self._nodes
