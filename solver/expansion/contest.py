"""The contest between plans: a challenger takes the lead only after it has stood up to ever harder attacks."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Offsets
from solver.disruption.annealing.arrays import InterdictionArrays
from solver.disruption.annealing.run import Hints, anneal
from solver.disruption.annealing.search import Annealing
from solver.disruption.evaluation import Evaluation, worst_first
from solver.disruption.interdiction import Interdiction
from solver.disruption.strong_search import search_for
from solver.disruption.undisrupted import undisrupted_flows
from solver.expansion.pool import Pool
from solver.expansion.problem import Cut, Trial
from solver.expansion.proposals import neighbours
from solver.threads import side_by_side

_PROPOSALS_A_STEP = 8
_MOST_HOPS = 6
_ATTACKS_TO_LEAD = 2
_GAP = 5e-4


@dataclass
class Standing:
    """A plan's figure is the worst found so far, so it can only rise."""

    plan: Offsets
    vehicle_hours: float
    steps: Offsets
    demand: int = 0
    ceiling: float | None = None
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
        self._small = self.problem.demands[0].is_small
        self.new_cuts: list[Cut] = []

    @property
    def leader(self) -> Standing:
        return min(self._seeded or self._standings.values(), key=lambda one: one.vehicle_hours)

    def standing(self, plan: Offsets) -> Standing:
        return self._standings.setdefault(_key(plan), Standing(plan, 0.0, self.problem.threat.nothing))

    def record(self, standing: Standing, found: list[Evaluation]) -> None:
        """`found` is worst first."""
        if found and found[0].vehicle_hours > standing.vehicle_hours:
            worst = found[0]
            standing.vehicle_hours, standing.steps, standing.demand = worst.vehicle_hours, worst.steps, worst.demand
        self.new_cuts += self.pool.add(standing.plan, found)[:2]

    def challenge(self, plan: Offsets, halt: Flags, margin: float = 2e-4) -> Standing:
        """Attack a plan until it is no better than the leader by `margin`, or has earned the lead."""
        standing = self.standing(plan)
        to_beat = self.leader.vehicle_hours * (1 - margin) if self._seeded else np.inf
        if standing.pool_seen < len(self.pool) or not standing.vehicle_hours:
            self._catch_up(standing, halt, to_beat)
        while standing.attacks < _ATTACKS_TO_LEAD and standing.vehicle_hours < to_beat and not halt[0]:
            self.attack(standing, halt, to_beat)
        if standing.attacks >= _ATTACKS_TO_LEAD and not any(one is standing for one in self._seeded):
            self._seeded.append(standing)
        self.settle(halt)
        return standing

    def attack(self, standing: Standing, halt: Flags, enough: float = np.inf) -> None:
        """More rounds of the strong search, the more the longer the plan has stood. It starts from a varied sample."""
        interdiction, pool, random = self.problem.interdiction(standing.plan), self.pool, self._random
        ranked, sample = pool.likeliest(standing.plan, 150), 8 if self._small else 2
        entries = ranked[:sample] + random.permutation(ranked[sample:])[:sample].tolist()
        undisrupted = undisrupted_flows(interdiction, pool.undisrupted, halt, self._threads)
        search = search_for(interdiction)(interdiction, undisrupted, halt, int(random.integers(2**31)), thorough=False)
        known = pool.against(interdiction, entries, halt, 2 * _GAP, near=0.85)
        search.keep([Evaluation(np.minimum(one.steps, interdiction.weight), one.demand, one.flow) for one in known])
        if isinstance(search, Annealing):
            search.remember(random.permutation(self._donors(standing.plan)))
        for _ in range(min(1 + 2 * standing.attacks, 6) if self._small else 1):
            if search.worst.vehicle_hours < enough:
                search.advance(self._threads, enough)
        self.record(standing, search.found[:6])
        if bounds := search.upper_bounds():
            standing.ceiling = min(standing.ceiling or np.inf, max(bounds))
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
    ) -> tuple[Offsets, list[Evaluation]] | None:
        """A hopeful plan near the parent, and how it fares against the likeliest of the pool."""
        pool, plan = self.pool, self._hopeful(parent, drops, seed, to_beat)
        if plan is None:
            return None
        interdiction = self.problem.interdiction(plan)
        found = pool.against(interdiction, pool.likeliest(plan, 10 if self._small else 3), halt, 2 * _GAP, to_beat)
        for start in found[: 2 * (self._small and search_for(interdiction) is Annealing)]:
            if found[0].vehicle_hours <= to_beat:
                found = worst_first([*found, self._raid(interdiction, plan, parent, start, to_beat, seed, halt)])
        return plan, found

    def _hopeful(self, plan: Offsets, drops: int, seed: int, to_beat: float) -> Offsets | None:
        """Walk, by the neighbours that the planes rate best, to an untried plan that they do not rule out."""
        pool, options, convex = self.pool, self.problem.options, self.problem.demands[0].is_convex
        limits, passed = (options.least, options.most, options.uses, options.room), {_key(plan)}
        count = min(80, 10 + 4 * len(plan), 1 + 10**7 // (len(plan) + 1))
        for hop in range(_MOST_HOPS):
            plans, values = neighbours(plan, pool.planes_at(plan), pool.gains, limits, drops, count, seed + hop)
            onward = [i for i in np.argsort(values, kind="stable")[:20] if _key(plans[i]) not in passed]
            for i in onward:
                if (values[i] < to_beat or not convex) and _key(plans[i]) not in self._standings:
                    return np.array(plans[i])
            if not onward:
                break
            plan = plans[onward[0]].copy()
            passed.add(_key(plan))
        return None

    def _raid(
        self,
        interdiction: Interdiction,
        plan: Offsets,
        parent: Offsets,
        start: Evaluation,
        enough: float,
        seed: int,
        halt: Flags,
    ) -> Evaluation:
        """One short run that looks hardest where the plan has less than its parent."""
        options, network = self.problem.options, interdiction.demands[0].network
        dropped = options.lanes_added(np.maximum(parent - plan, 0)) + options.hardened(np.maximum(parent - plan, 0)) > 0
        ends = np.zeros(len(network.through), bool)
        ends[network.tail[dropped]] = ends[network.head[dropped]] = True
        hints = Hints(self._donors(plan), 1.0 + 40 * dropped + 4 * (ends[network.tail] | ends[network.head]))
        arena, whole = (
            InterdictionArrays.of(interdiction, start.demand, halt),
            self.pool.undisrupted[start.demand].estimate,
        )
        moves = min(25, len(interdiction.weight))
        steps, flow = anneal(arena, hints, start.steps, start.flow, whole, moves, 0.05, enough, seed)
        return Evaluation(steps, start.demand, flow) if np.isfinite(flow.lower_bound) else start

    def _donors(self, plan: Offsets) -> Offsets:
        donors = [steps for steps, _ in self.pool.disruptions(self.pool.likeliest(plan, 96)[::2])]
        return np.array(donors or [self.problem.threat.nothing])

    def _catch_up(self, standing: Standing, halt: Flags, enough: float) -> None:
        entries = self.pool.likeliest(standing.plan, 40 if self._small else 6, standing.pool_seen)
        interdiction, shares = self.problem.interdiction(standing.plan), [entries[0::2], entries[1::2]]
        for found in side_by_side(
            lambda share: self.pool.against(interdiction, share, halt, _GAP, enough), shares, self._threads
        ):
            self.record(standing, found[:8])
        if standing.vehicle_hours <= enough and not halt[0]:
            standing.pool_seen = len(self.pool)


def _key(plan: Offsets) -> bytes:
    chosen = np.flatnonzero(plan)
    return np.concatenate((chosen, plan[chosen])).tobytes()
