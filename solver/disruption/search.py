"""The strong search: many short annealing runs, each from a winner, the union of two, or the relaxation rounded."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Offsets
from solver.disruption.annealing import Hints, anneal, stray
from solver.disruption.arena import Arena, strike
from solver.disruption.relaxation import ceiling_from, relax
from solver.disruption.target import Damage, Target, worst_first
from solver.flow.engine import Flow
from solver.flow.paths import PathEngine, cold_start, quick_solve
from solver.stopping import Stop
from solver.threads import side_by_side

RUNS_A_ROUND = 4


def is_small(target: Target) -> bool:
    return target.demands[0].is_small


def unless_small(target: Target, halt: Flags) -> Flags:
    """The flag for a single close solve, which on a small network is better finished than halted."""
    return np.zeros(1, bool) if is_small(target) else halt


def precision(target: Target) -> tuple[float, int]:
    """The gap, and the most rounds, for a figure that is to be compared closely with others."""
    return (1e-7, 300) if target.demands[0].round_size < 5000 else (1e-6, 60) if is_small(target) else (2e-4, 30)


def undisrupted_flows(target: Target, halt: Flags, threads: int = 1, starts: Sequence[Flow] = ()) -> list[Flow]:
    """One for each demand, from those of a similar target if there are any."""
    (gap, rounds), flows = precision(target), []
    for traffic, start in zip(target.demands, starts or map(cold_start, target.demands), strict=True):
        if is_small(target):
            flows.append(quick_solve(traffic, target.lanes, start, gap, unless_small(target, halt), rounds=rounds))
        else:
            flows.append(
                PathEngine(traffic, 5 * gap, threads).solve(target.lanes, start, Stop(cancelled=lambda: halt[0]))
            )
    return flows


@dataclass(frozen=True)
class Run:
    demand: int
    steps: Offsets
    start: Flow
    moves: int
    heat: float
    seed: int


class Search:
    """Keeps the worst disruptions found so far, no two of them much alike, and breeds more from them."""

    def __init__(
        self,
        target: Target,
        seed: int,
        halt: Flags,
        undisrupted: Sequence[Flow],
        first: tuple[Offsets, int] | None = None,
        thorough: bool = True,
    ) -> None:
        """`first` is the worst disruption known, or else is guessed. It is measured however late it is.

        A search that is one among many is not `thorough`: it has no first, and spends less on its ceiling.
        """
        self.target, self.halt, self.undisrupted, self._random = target, halt, undisrupted, np.random.default_rng(seed)
        self._arenas = [Arena.of(target, demand, halt) for demand in range(len(target.demands))]
        self._gap, self._rounds = precision(target)
        small, units = is_small(target), int(np.count_nonzero(target.weight))
        self.moves = int(np.clip(2e7 / target.demands[0].round_size, 4, min(50, 3 * units + 5)))
        self._most_kept = 24 if small else 6
        self.hints = Hints(np.zeros((0, len(target.weight)), np.int64), np.ones(len(target.lanes)))
        self.found = worst_first([Damage(target.threat.nothing, *whole) for whole in enumerate(undisrupted)])
        if thorough:
            self.found = worst_first([*self.found, self._insist(*(first or self._guess()))])
        effort = (12 if thorough else 5, 20) if small else (3 if thorough else 1, 10)
        self.relaxations = [
            relax(target, *whole, unless_small(target, halt), *effort) for whole in enumerate(undisrupted)
        ]
        self.rounds_done = self.rounds_without_gain = 0

    @property
    def worst(self) -> Damage:
        return self.found[0]

    def _guess(self) -> tuple[Offsets, int]:
        strain = ceiling_from(self.target, self.worst.demand, self.worst.flow).strain
        return self.target.threat.spend(np.argsort(-strain, kind="stable")), self.worst.demand

    def _insist(self, steps: Offsets, demand: int) -> Damage:
        target, steps = self.target, np.minimum(steps, self.target.weight)
        traffic, lanes, start = target.demands[demand], target.lanes_after(steps), self.undisrupted[demand]
        return Damage(
            steps,
            demand,
            quick_solve(traffic, lanes, start, self._gap, unless_small(target, self.halt), 0, self._rounds),
        )

    def measure(self, steps: Offsets, demand: int, start: Flow | None = None) -> Damage:
        """The harm of any steps, closely; they need not keep the limit."""
        steps, start = np.minimum(steps, self.target.weight), start or self.undisrupted[demand]
        arena = self._arenas[demand]._replace(halt=unless_small(self.target, self.halt))
        return Damage(steps, demand, strike(arena, steps, start, self._gap, 0.0, self._rounds))

    def adopt(self, starts: Iterable[tuple[Offsets, int]], threads: int) -> None:
        """Take in disruptions from elsewhere, brought within the limit and improved where that is quick."""
        runs = [Run(demand, steps, self.undisrupted[demand], 0, 0.0, 0) for steps, demand in starts]
        within = [run for run in runs if run.steps.sum() <= self.target.threat.limit]
        for work, queue in ((lambda run: self.measure(run.steps, run.demand), within), (self.run, runs)):
            for first in range(0, len(queue), 2 * RUNS_A_ROUND):
                if not self.halt[0]:
                    self.keep(side_by_side(work, queue[first : first + 2 * RUNS_A_ROUND], threads))

    def advance(self, threads: int, enough: float = np.inf) -> Damage:
        """One round of runs. Returns the worst that this round found."""
        before, runs = self.worst.vehicle_hours, [self._next_run() for _ in range(RUNS_A_ROUND)]
        outcomes = side_by_side(lambda run: self.run(run, enough), runs, threads)
        self.keep(outcomes)
        self.rounds_done += 1
        gained = self.worst.vehicle_hours > before * (1 + 1e-4)
        self.rounds_without_gain = 0 if gained else self.rounds_without_gain + (not self.halt[0])
        return worst_first(outcomes)[0]

    def run(self, run: Run, enough: float = np.inf, limit: int | None = None) -> Damage:
        arena = self._arenas[run.demand] if limit is None else self._arenas[run.demand]._replace(limit=limit)
        whole = self.undisrupted[run.demand].estimate
        steps, flow = anneal(
            arena, self.hints, run.steps, run.start, whole, run.moves, run.heat, float(enough), run.seed
        )
        if not np.isfinite(flow.lower_bound):
            return self.worst  # it was halted before it had anything
        also_ran = not is_small(self.target) and (self.halt[0] or flow.vehicle_hours < self.worst.vehicle_hours)
        return Damage(steps, run.demand, flow) if also_ran else self.measure(steps, run.demand, flow)

    def strayed(self, damage: Damage, demand: int, seed: int) -> Flow:
        start = damage.flow if damage.demand == demand else self.undisrupted[demand]
        return stray(self._arenas[demand], self.hints, damage.steps, start, 2 + seed % 5, seed)

    def keep(self, outcomes: list[Damage]) -> None:
        """Of two that are alike, only the worse stays, so that one good disruption cannot crowd out the rest."""
        # A flow that was cut short may be far from its optimum, and then counts for no more than it has proved.
        sound = [
            damage
            for damage in outcomes
            if damage.flow.gap < 0.02 or damage.flow.lower_bound > self.worst.vehicle_hours
        ]
        kept: list[Damage] = []
        for damage in worst_first([*self.found, *sound]):
            if len(kept) < self._most_kept and not any(alike(damage, other, 0.7) for other in kept):
                kept.append(damage)
        self.found = kept
        self.remember(damage.steps for damage in outcomes)

    def remember(self, disruptions: Iterable[Offsets]) -> None:
        """Keep the latest few as donors of clusters."""
        donors = np.vstack((*disruptions, self.hints.donors))[: 2 * self._most_kept]
        self.hints = self.hints._replace(donors=donors)

    def _next_run(self) -> Run:
        random, target = self._random, self.target
        first, second = (self.found[int(len(self.found) * random.random() ** power)] for power in (2.5, 1.2))
        open_demands = [d for d, one in enumerate(self.relaxations) if one.ceiling > self.worst.vehicle_hours]
        demand = first.demand
        if not target.is_convex or (open_demands and random.random() < 0.5):
            demand = int(random.choice(open_demands if target.is_convex else len(target.demands)))
        start = first.flow if first.demand == demand else self.undisrupted[demand]
        kind, moves = random.random() if len(self.found) > 3 or self.rounds_done > 1 else 0.0, self.moves
        if kind < 0.35:
            noise = random.lognormal(0, random.uniform(0.02, 0.5), len(first.steps))
            order = np.argsort(-self.relaxations[demand].strain * noise)
            steps = target.threat.spend(order, limit=int(target.threat.limit * random.uniform(1, 2.5)))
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
        network, unit = self.target.demands[0].network, self.target.threat.unit
        tail, head, cut = network.tail.astype(np.int64), network.head.astype(np.int64), np.append(steps, 0)[unit] > 0
        opposite = np.isin(head << 32 | tail, (tail << 32 | head)[cut])
        return np.where(self.target.threat.by_unit(opposite * 1.0) > 0, self.target.weight, 0)

    def _region(self, steps: Offsets) -> Flags:
        """The units within a few links of one that is cut."""
        network, unit = self.target.demands[0].network, self.target.threat.unit
        region, near = np.zeros(len(steps) + 1, bool), np.zeros(len(network.through), bool)
        if steps.any():
            links = unit == self._random.choice(np.flatnonzero(steps))
            for _ in range(self._random.integers(1, 5)):
                near[network.tail[links]] = near[network.head[links]] = True
                links = near[network.tail] | near[network.head]
            region[unit[links]] = True
        return region[:-1]


def alike(one: Damage, other: Damage, share: float) -> bool:
    """Whether two disruptions have more than this share of their lanes in common."""
    common, larger = np.minimum(one.steps, other.steps).sum(), max(one.steps.sum(), other.steps.sum())
    return one.demand == other.demand and bool(common > share * larger or larger == 0)
