"""Many short annealing runs, each from a winner, the union of two, or the relaxation rounded."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Offsets
from solver.disruption.annealing.arrays import InterdictionArrays
from solver.disruption.annealing.run import Hints, anneal, stray
from solver.disruption.evaluation import Evaluation
from solver.disruption.interdiction import Disruption, Interdiction
from solver.disruption.search import Search
from solver.disruption.threats.lane_losses import LaneLosses
from solver.flow.engine import Flow
from solver.threads import side_by_side

RUNS_A_ROUND = 4


@dataclass(frozen=True)
class Run:
    demand: int
    steps: Offsets
    start: Flow
    moves: int
    heat: float
    seed: int


class Annealing(Search):
    """Breeds further disruptions from the worst found so far."""

    @staticmethod
    def suits(interdiction: Interdiction) -> bool:
        return isinstance(interdiction.threat, LaneLosses) and interdiction.is_small

    def _prepare(self, earlier: Search | None) -> None:
        interdiction, self._units = self.interdiction, int(np.count_nonzero(self.interdiction.weight))
        self._arenas = [InterdictionArrays.of(interdiction, one, self.halt) for one in range(len(self.undisrupted))]
        self.moves = int(np.clip(2e7 / interdiction.demands[0].round_size, 4, min(50, 3 * self._units + 5)))
        self.hints = Hints(np.zeros((0, len(interdiction.weight)), np.int64), np.ones(len(interdiction.lanes)))

    def is_exhausted(self, brief: bool = False) -> bool:
        return self.rounds_without_gain >= min(10 + 6 * self._units, 40 if brief else np.inf)

    @property
    def is_settled(self) -> bool:
        return self.rounds_without_gain >= (20 if self.interdiction.is_small else 4)

    def adopt(self, known: Sequence[Disruption], threads: int) -> None:
        """Take in disruptions from elsewhere, brought within the limit and improved where that is quick."""
        super().adopt(known, threads)
        runs = [Run(demand, steps, self.undisrupted[demand], 0, 0.0, 0) for steps, demand in known]
        for first in range(0, len(runs), self.params.adopted_at_once):
            if not self.halt[0]:
                self.keep(side_by_side(self.run, runs[first : first + self.params.adopted_at_once], threads))

    def _round(self, threads: int, enough: float) -> list[Evaluation]:
        runs = [self._next_run() for _ in range(RUNS_A_ROUND)]
        return side_by_side(lambda run: self.run(run, enough), runs, threads)

    def run(self, run: Run, enough: float = np.inf, limit: int | None = None) -> Evaluation:
        arena = self._arenas[run.demand] if limit is None else self._arenas[run.demand]._replace(limit=limit)
        whole = self.undisrupted[run.demand].estimate
        steps, flow = anneal(
            arena, self.hints, run.steps, run.start, whole, run.moves, run.heat, float(enough), run.seed
        )
        if not np.isfinite(flow.lower_bound):
            return self.worst  # it was halted before it had anything
        also_ran = not self.interdiction.is_small and (self.halt[0] or flow.vehicle_hours < self.worst.vehicle_hours)
        return Evaluation(steps, run.demand, flow) if also_ran else self.measure(steps, run.demand, flow)

    def flows_past_the_limit(self, demand: int) -> Iterator[Flow]:
        found = self.found
        for seed in range(min(400, 2 * len(self.interdiction.weight)) if self.interdiction.is_small else 0):
            parent = found[seed % len(found)]
            start = parent.flow if parent.demand == demand else self.undisrupted[demand]
            yield stray(self._arenas[demand], self.hints, parent.steps, start, 2 + seed % 5, seed)

    def worst_at_limits(self, demand: int, limits: Sequence[int]) -> Iterator[Evaluation]:
        parents = self.found[:2]
        for seed, limit in enumerate(limits):
            steps = parents[seed % len(parents)].steps
            yield self.run(Run(demand, steps, self.undisrupted[demand], 2 * self.moves, 0.1, seed), limit=limit)

    def keep(self, outcomes: list[Evaluation]) -> None:
        super().keep(outcomes)
        self.remember(one.steps for one in outcomes)

    def remember(self, disruptions: Iterable[Offsets]) -> None:
        """Keep the latest few as donors of clusters."""
        donors = np.vstack((*disruptions, self.hints.donors))[: 2 * self.params.most_kept]
        self.hints = self.hints._replace(donors=donors)

    def _next_run(self) -> Run:
        random, interdiction = self.random, self.interdiction
        first, second = (self.found[int(len(self.found) * random.random() ** power)] for power in (2.5, 1.2))
        open_demands = [d for d, one in enumerate(self.relaxations) if one.upper_bound > self.worst.vehicle_hours]
        demand = first.demand
        if not interdiction.is_convex or (open_demands and random.random() < 0.5):
            demand = int(random.choice(open_demands if interdiction.is_convex else len(interdiction.demands)))
        start = first.flow if first.demand == demand else self.undisrupted[demand]
        kind, moves = random.random() if len(self.found) > 3 or self.rounds_done > 1 else 0.0, self.moves
        if kind < 0.35:
            noise = random.lognormal(0, random.uniform(0.02, 0.5), len(first.steps))
            order = np.argsort(-self.relaxations[demand].held_delay * noise)
            steps = interdiction.threat.spend(order, limit=int(interdiction.threat.limit * random.uniform(1, 2.5)))
        elif kind < 0.7:
            donors = self.hints.donors[: 4 * RUNS_A_ROUND]
            other = donors[random.integers(len(donors))] if len(donors) and random.random() < 0.6 else second.steps
            steps, moves = np.maximum(first.steps, other), moves // 2
        elif kind < 0.8:
            region = self._region(first.steps) | (random.random() < 0.3)
            steps = np.maximum(first.steps * ~region, self._reversed(first.steps * region))
        elif kind < 0.9:
            steps = first.steps * ~self._region(first.steps)
        else:
            steps, moves = first.steps, 3 * moves
        return Run(demand, steps, start, moves, random.choice([0.03, 0.1, 0.2]), int(random.integers(2**31)))

    def _reversed(self, steps: Offsets) -> Offsets:
        """The same roads cut the other way: the ways into a place for the ways out."""
        network, unit = self.interdiction.demands[0].network, self._arenas[0].unit
        tail, head, cut = network.tail.astype(np.int64), network.head.astype(np.int64), np.append(steps, 0)[unit] > 0
        opposite = np.isin(head << 32 | tail, (tail << 32 | head)[cut])
        return np.where(self.interdiction.threat.by_unit(opposite * 1.0) > 0, self.interdiction.weight, 0)

    def _region(self, steps: Offsets) -> Flags:
        """The units within a few links of one that is cut."""
        network, unit = self.interdiction.demands[0].network, self._arenas[0].unit
        region, near = np.zeros(len(steps) + 1, bool), np.zeros(len(network.through), bool)
        if steps.any():
            links = unit == self.random.choice(np.flatnonzero(steps))
            for _ in range(self.random.integers(1, 5)):
                near[network.tail[links]] = near[network.head[links]] = True
                links = near[network.tail] | near[network.head]
            region[unit[links]] = True
        return region[:-1]
