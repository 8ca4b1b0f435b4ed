"""Candidate plans. One becomes the incumbent only after it has stood up to the pool and to the search."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Offsets
from solver.disruption.evaluation import Evaluation, evaluate
from solver.disruption.strong_search import search_for
from solver.expansion.options import plan_key
from solver.expansion.planner import Trial
from solver.expansion.pool import Pool
from solver.expansion.problem import Cut
from solver.stopping import TOLERANCE
from solver.threads import side_by_side


@dataclass(frozen=True)
class CandidateParams:
    retried: int  # of the pool's newer disruptions, when a candidate catches up with them
    starts: int  # a search starts from this many of the likeliest disruptions, and as many others for variety
    most_rounds: int  # of one search, which has two more for each that the plan has already stood
    searches_to_qualify: int = 2
    least_gain: float = 2e-4  # over the incumbent; less is the flows' noise, and not worth a search
    retry_gap: float = 5e-4
    start_gap: float = 1e-3
    start_choices: int = 150
    start_near_share: float = 0.85  # a start may be well below the worst, and still lead somewhere new
    # How much of what is found goes into the pool, and is reported as cuts. The rest are mostly variants.
    pooled_from_search: int = 6
    pooled_from_retry: int = 8
    cuts_reported: int = 2


SMALL = CandidateParams(retried=40, starts=8, most_rounds=6)
LARGE = CandidateParams(retried=6, starts=2, most_rounds=1)


@dataclass(eq=False)
class Candidate:
    """A candidate plan and the worst disruption found against it so far."""

    trial: Trial
    upper_bound: float | None = None
    searches: int = 0
    pool_seen: int = 0

    @property
    def plan(self) -> Offsets:
        return self.trial.plan

    @property
    def vehicle_hours(self) -> float:
        return self.trial.vehicle_hours


class Candidates:
    def __init__(self, pool: Pool) -> None:
        self.pool, self.problem, self.random = pool, pool.problem, np.random.default_rng(pool.settings.seed)
        self._threads, self._params = pool.settings.threads, SMALL if pool.problem.is_small else LARGE
        self._by_plan: dict[bytes, Candidate] = {}
        self.qualified: list[Candidate] = []  # those that have faced the searches that an incumbent must
        self.new_cuts: list[Cut] = []

    def __contains__(self, plan: Offsets) -> bool:
        return plan_key(plan) in self._by_plan

    def __getitem__(self, plan: Offsets) -> Candidate:
        return self._by_plan.setdefault(plan_key(plan), Candidate(Trial(plan, self.problem.threat.nothing)))

    @property
    def incumbent(self) -> Candidate:
        return min(self.qualified or self._by_plan.values(), key=lambda one: one.vehicle_hours)

    def record(self, candidate: Candidate, found: list[Evaluation]) -> None:
        """Take in what was found against a candidate, worst first."""
        if found and found[0].vehicle_hours > candidate.vehicle_hours:
            worst, interdiction = found[0], self.problem.interdiction(candidate.plan)
            if interdiction.is_solved_exactly and worst.flow.gap > TOLERANCE:
                # A figure that is a little too high could hide the best plan, and so leave the gap open.
                worst = evaluate(interdiction, worst.steps, worst.demand, worst.flow, np.zeros(1, bool))
            if worst.vehicle_hours > candidate.vehicle_hours:
                candidate.trial = Trial.of(candidate.plan, worst)
        self.new_cuts += self.pool.add(found)[: self._params.cuts_reported]

    def test(self, plan: Offsets, halt: Flags, margin: float | None = None) -> Candidate:
        """Search a plan's worst case until it is no better than the incumbent by `margin`, or has qualified."""
        candidate, needed = self[plan], self._params.searches_to_qualify
        margin = self._params.least_gain if margin is None else margin
        to_beat = self.incumbent.vehicle_hours * (1 - margin) if self.qualified else np.inf
        if candidate.pool_seen < len(self.pool) or not candidate.vehicle_hours:
            self._catch_up(candidate, halt, to_beat)
        while candidate.searches < needed and candidate.vehicle_hours < to_beat and not halt[0]:
            self.search(candidate, halt, to_beat)
        if candidate.searches >= needed and candidate not in self.qualified:
            self.qualified.append(candidate)
        self.update_incumbent(halt)
        return candidate

    def search(self, candidate: Candidate, halt: Flags, enough: float = np.inf) -> None:
        """Give a candidate a few rounds of the strong search, from a varied sample of the pool."""
        interdiction, pool, params = self.problem.interdiction(candidate.plan), self.pool, self._params
        ranked = pool.likeliest(candidate.plan, params.start_choices)
        entries = ranked[: params.starts] + self.random.permutation(ranked[params.starts :])[: params.starts].tolist()
        search = pool.search(search_for(interdiction), candidate.plan, halt, int(self.random.integers(2**31)))
        known = pool.against(interdiction, entries, halt, params.start_gap, near_share=params.start_near_share)
        search.keep([Evaluation(np.minimum(one.steps, interdiction.weight), one.demand, one.flow) for one in known])
        for _ in range(min(1 + 2 * candidate.searches, params.most_rounds)):
            if search.worst.vehicle_hours < enough:
                search.advance(self._threads, enough)
        self.record(candidate, search.found[: params.pooled_from_search])
        if bounds := search.upper_bounds():
            candidate.upper_bound = min(candidate.upper_bound or np.inf, max(bounds))
        candidate.searches += not halt[0] and candidate.vehicle_hours < enough

    def update_incumbent(self, halt: Flags) -> None:
        """Try on the incumbent what has since been found against others, until an incumbent has met it all."""
        while self.qualified and self.incumbent.pool_seen < len(self.pool) and not halt[0]:
            self._catch_up(self.incumbent, halt, np.inf)

    def _catch_up(self, candidate: Candidate, halt: Flags, enough: float) -> None:
        pool, params, interdiction = self.pool, self._params, self.problem.interdiction(candidate.plan)
        entries = pool.likeliest(candidate.plan, params.retried, candidate.pool_seen)

        def retry(half: int) -> list[Evaluation]:
            return pool.against(interdiction, entries[half::2], halt, params.retry_gap, enough)

        for found in side_by_side(retry, range(2), self._threads):
            self.record(candidate, found[: params.pooled_from_retry])
        if candidate.vehicle_hours <= enough and not halt[0]:
            candidate.pool_seen = len(pool)
