"""One step of the local search: propose neighbours of good plans, and screen them cheaply before any is tested."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Offsets
from solver.disruption.annealing.arrays import InterdictionArrays
from solver.disruption.annealing.run import Hints, anneal
from solver.disruption.annealing.search import Annealing
from solver.disruption.evaluation import Evaluation, worst_first
from solver.disruption.interdiction import Interdiction
from solver.disruption.strong_search import search_for
from solver.expansion.local_search.candidates import Candidate, Candidates
from solver.expansion.local_search.neighbours import Limits, neighbours
from solver.threads import side_by_side


@dataclass(frozen=True)
class ScreeningParams:
    proposals: int  # in a step
    disruptions: int  # the pool's likeliest, that each faces
    short_runs: int  # of annealing, on one that survives them
    gap: float = 1e-3
    # The parent is the incumbent or, for variety, one of the best few that have qualified.
    other_parent_chance: float = 0.4
    parents: int = 12
    drop_chances: tuple[float, ...] = (0.02, 0.38, 0.35, 0.17, 0.08)  # of dropping no option, one, two and so on
    plan_size_a_drop: int = 40  # a larger plan drops a multiple of that
    # Neighbours are drawn some at a time: fewer where there are few options to vary, or so many that each is slow.
    most_drawn: int = 80
    least_drawn: int = 10
    drawn_an_option: int = 4
    drawing_work: int = 10**7
    # A short run looks hardest at the links that the neighbour dropped, and then at those beside them.
    dropped_focus: float = 40
    beside_focus: float = 4
    moves: int = 25
    heat: float = 0.05


SMALL = ScreeningParams(proposals=8, disruptions=10, short_runs=2)
LARGE = ScreeningParams(proposals=2, disruptions=3, short_runs=0)


class Proposal(NamedTuple):
    parent: Offsets
    drops: int
    seed: int


class Screening:
    def __init__(self, candidates: Candidates) -> None:
        self._candidates, self._pool, self._problem = candidates, candidates.pool, candidates.problem
        self._params, self._limits = SMALL if self._problem.is_small else LARGE, Limits.of(self._problem.options)

    def step(self, halt: Flags) -> Candidate | None:
        """The best of a few neighbours, each tested if it may beat the incumbent. None if none is left to try."""
        candidates, to_beat = self._candidates, self._candidates.incumbent.vehicle_hours
        proposals = [self._proposal() for _ in range(self._params.proposals)]
        outcomes = side_by_side(lambda one: self._screen(one, to_beat, halt), proposals, self._pool.settings.threads)
        screened = [(candidates[plan], found) for plan, found in filter(None, outcomes)]
        for candidate, found in screened:
            candidates.record(candidate, found)
        ranked = sorted((candidate for candidate, _ in screened), key=lambda one: one.vehicle_hours)
        for candidate in ranked:
            if candidate.vehicle_hours < candidates.incumbent.vehicle_hours and not halt[0]:
                candidates.test(candidate.plan, halt)
        return ranked[0] if ranked else None

    def _proposal(self) -> Proposal:
        random, parent, params = self._candidates.random, self._candidates.incumbent, self._params
        if random.random() < params.other_parent_chance and self._candidates.qualified:
            ranked = sorted(self._candidates.qualified, key=lambda one: one.vehicle_hours)
            parent = ranked[int(min(len(ranked), params.parents) * random.random())]
        drops = random.choice(len(params.drop_chances), p=params.drop_chances)
        drops *= 1 + parent.plan.sum() // params.plan_size_a_drop
        return Proposal(parent.plan, int(drops), int(random.integers(2**31)))

    def _screen(self, proposal: Proposal, to_beat: float, halt: Flags) -> tuple[Offsets, list[Evaluation]] | None:
        """An untried neighbour, and what the pool and some short runs find against it."""
        if halt[0] or (plan := self._untried(proposal, to_beat, halt)) is None:
            return None
        pool, params, interdiction = self._pool, self._params, self._problem.interdiction(plan)
        found = pool.against(interdiction, pool.likeliest(plan, params.disruptions), halt, params.gap, to_beat)
        if search_for(interdiction) is not Annealing:
            return plan, found
        for start in found[: params.short_runs]:
            if found[0].vehicle_hours <= to_beat:
                found = worst_first([*found, self._short_run(interdiction, plan, proposal, start, to_beat, halt)])
        return plan, found

    def _untried(self, proposal: Proposal, to_beat: float, halt: Flags) -> Offsets | None:
        """Of some neighbours, the untried one that the cuts rate best, unless they rule it out."""
        (parent, drops, seed), pool, params = proposal, self._pool, self._params
        useful = params.least_drawn + params.drawn_an_option * len(parent)
        count = min(params.most_drawn, useful, 1 + params.drawing_work // (len(parent) + 1))
        plans, values = neighbours(parent, pool.cuts_at(parent), pool.gains, self._limits, drops, count, seed, halt)
        for at in np.argsort(values, kind="stable"):
            if (values[at] < to_beat or not self._problem.is_convex) and plans[at] not in self._candidates:
                return np.array(plans[at])
        return None

    def _short_run(
        self, interdiction: Interdiction, plan: Offsets, origin: Proposal, start: Evaluation, enough: float, halt: Flags
    ) -> Evaluation:
        """The worst disruption of one annealing run, aimed at where the plan has less than its parent."""
        options, network, params = self._problem.options, interdiction.demands[0].network, self._params
        fewer, ends = np.maximum(origin.parent - plan, 0), np.zeros(len(network.through), bool)
        dropped = options.lanes_added(fewer) + options.hardened(fewer) > 0
        ends[network.tail[dropped]] = ends[network.head[dropped]] = True
        focus = 1.0 + params.dropped_focus * dropped + params.beside_focus * (ends[network.tail] | ends[network.head])
        arrays = InterdictionArrays.of(interdiction, start.demand, halt)
        hints = Hints(np.zeros((0, len(interdiction.weight))), focus)
        whole, moves = self._pool.undisrupted[start.demand].estimate, min(params.moves, len(interdiction.weight))
        steps, flow = anneal(arrays, hints, start.steps, start.flow, whole, moves, params.heat, enough, origin.seed)
        return Evaluation(steps, start.demand, flow) if np.isfinite(flow.lower_bound) else start
