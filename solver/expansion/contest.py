"""The contest between plans: a challenger takes the lead only after it has stood up to ever harder attacks."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Offsets
from solver.disruption.search import Search, is_small
from solver.disruption.target import Damage
from solver.expansion.pool import Pool
from solver.expansion.problem import Cut, Trial
from solver.expansion.proposals import neighbours
from solver.threads import side_by_side

_PROPOSALS_A_STEP = 8
_ATTACKS_TO_LEAD = 2
_GAP = 5e-4


@dataclass
class Standing:
    """A plan's figure is the worst found so far, so it can only rise."""

    plan: Offsets
    vehicle_hours: float
    steps: Offsets
    attacks: int = 0
    pool_seen: int = 0

    @property
    def trial(self) -> Trial:
        return Trial(self.plan, self.vehicle_hours, self.steps)


class Contest:
    def __init__(self, pool: Pool, seed: int, threads: int) -> None:
        self.pool, self.problem, self._threads = pool, pool.problem, threads
        self._random = np.random.default_rng(seed)
        self._standings: dict[bytes, Standing] = {}
        self._seeded: list[Standing] = []  # those that have faced the attacks that a leader must
        self._small = is_small(self.problem.target(self.problem.options.least))
        self.new_cuts: list[Cut] = []

    @property
    def leader(self) -> Standing:
        return min(self._seeded or self._standings.values(), key=lambda one: one.vehicle_hours)

    def standing(self, plan: Offsets) -> Standing:
        return self._standings.setdefault(_key(plan), Standing(plan, 0.0, self.problem.threat.nothing))

    def record(self, standing: Standing, found: list[Damage]) -> None:
        """`found` is worst first."""
        if found and found[0].vehicle_hours > standing.vehicle_hours:
            standing.vehicle_hours, standing.steps = found[0].vehicle_hours, found[0].steps
        self.new_cuts += self.pool.add(standing.plan, found)[:2]

    def challenge(self, plan: Offsets, halt: Flags, margin: float = 2e-4) -> Standing:
        """Attack a plan until it is no better than the leader by `margin`, or has earned the lead."""
        standing = self.standing(plan)
        to_beat = self.leader.vehicle_hours * (1 - margin) if self._seeded else np.inf
        if standing.pool_seen < len(self.pool):
            self._catch_up(standing, halt, to_beat)
        while standing.attacks < _ATTACKS_TO_LEAD and standing.vehicle_hours < to_beat and not halt[0]:
            self.attack(standing, halt, to_beat)
        if standing.attacks >= _ATTACKS_TO_LEAD and not any(one is standing for one in self._seeded):
            self._seeded.append(standing)
        self.settle(halt)
        return standing

    def attack(self, standing: Standing, halt: Flags, enough: float = np.inf) -> None:
        """One more round of the strong search; the first is a short one."""
        target, pool = self.problem.target(standing.plan), self.pool
        known = pool.against(target, pool.likeliest(standing.plan, 24 if self._small else 3), halt, _GAP)
        search = Search(target, int(self._random.integers(2**31)), halt, pool.undisrupted)
        search.keep([Damage(np.minimum(one.steps, target.weight), one.demand, one.flow) for one in known])
        search.moves = search.moves * min(standing.attacks + 1, 4) // 6
        search.advance(self._threads, enough)
        self.record(standing, search.found[:6])
        standing.attacks += not halt[0] and standing.vehicle_hours < enough

    def settle(self, halt: Flags) -> None:
        """Show the leader what has been found against others since, until a leader has seen it all."""
        while self._seeded and self.leader.pool_seen < len(self.pool) and not halt[0]:
            self._catch_up(self.leader, halt, np.inf)

    def step(self, halt: Flags) -> Standing | None:
        """Try a few neighbours of good plans, and let the best challenge. None if no neighbour is left to try."""
        to_beat = self.leader.vehicle_hours
        orders = [self._order() for _ in range(_PROPOSALS_A_STEP if self._small else 2)]
        outcomes = side_by_side(lambda order: self._screen(*order, to_beat, halt), orders, self._threads)
        tried = [(self.standing(plan), found) for plan, found in filter(None, outcomes)]
        for standing, found in tried:
            self.record(standing, found)
        best = min((standing for standing, _ in tried), key=lambda one: one.vehicle_hours, default=None)
        for standing, _ in sorted(tried, key=lambda outcome: outcome[0].vehicle_hours):
            if standing.vehicle_hours < self.leader.vehicle_hours and not halt[0]:
                self.challenge(standing.plan, halt)
        return best

    def _order(self) -> tuple[Offsets, int, int]:
        """A parent, how many of its options to drop, and a seed."""
        random, parent = self._random, self.leader
        if random.random() < 0.4 and self._seeded:
            ranked = sorted(self._seeded, key=lambda one: one.vehicle_hours)
            parent = ranked[int(min(len(ranked), 12) * random.random())]
        drops = random.choice([0, 1, 2, 3, 4], p=[0.02, 0.38, 0.35, 0.17, 0.08]) * (1 + parent.plan.sum() // 40)
        return parent.plan, int(drops), int(random.integers(2**31))

    def _screen(
        self, parent: Offsets, drops: int, seed: int, to_beat: float, halt: Flags
    ) -> tuple[Offsets, list[Damage]] | None:
        """The untried neighbour that the planes rate best, and how it fares against the likeliest of the pool."""
        pool, options, convex = self.pool, self.problem.options, self.problem.demands[0].is_convex
        limits, count = (
            (options.least, options.most, options.uses, options.room),
            min(300, 10 + 4 * len(parent), 1 + 10**7 // (len(parent) + 1)),
        )
        plans, values = neighbours(parent, pool.planes_at(parent), pool.gains, limits, drops, count, seed)
        hopeful = (plans[i].copy() for i in np.argsort(values, kind="stable") if values[i] < to_beat or not convex)
        plan = next((plan for plan in hopeful if _key(plan) not in self._standings), None)
        if plan is None:
            return None
        entries = pool.likeliest(plan, 12 if self._small else 4)
        return plan, pool.against(self.problem.target(plan), entries, halt, 2 * _GAP, to_beat)

    def _catch_up(self, standing: Standing, halt: Flags, enough: float) -> None:
        entries = self.pool.likeliest(standing.plan, 80 if self._small else 6, standing.pool_seen)
        target, shares = self.problem.target(standing.plan), [entries[0::2], entries[1::2]]
        for found in side_by_side(
            lambda share: self.pool.against(target, share, halt, _GAP, enough), shares, self._threads
        ):
            self.record(standing, found[:8])
        if standing.vehicle_hours <= enough and not halt[0]:
            standing.pool_seen = len(self.pool)


def _key(plan: Offsets) -> bytes:
    chosen = np.flatnonzero(plan)
    return np.concatenate((chosen, plan[chosen])).tobytes()
