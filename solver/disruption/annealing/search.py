"""Many short annealing runs, each from the relaxation rounded, or from a bad disruption with a region restored."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.arrays import Flags, Floats
from solver.disruption.annealing.arrays import InterdictionArrays
from solver.disruption.annealing.run import Hints, anneal, flow_past_limit
from solver.disruption.evaluation import Evaluation
from solver.disruption.interdiction import Disruption, Interdiction
from solver.disruption.search import Search
from solver.disruption.threats.lane_losses import LaneLosses
from solver.flow.engine import Flow
from solver.threads import side_by_side


@dataclass(frozen=True)
class AnnealingParams:
    runs_a_round: int = 4
    # A run has as many moves as this work pays for, but no more than a network with few units can use.
    work_a_run: float = 2e7
    moves: tuple[int, int] = (4, 50)
    moves_a_unit: int = 3
    spare_moves: int = 5
    heat: float = 0.1
    # Rounds with no gain after which it stops, or may be quoted without a warning.
    least_patience: int = 10
    patience_a_unit: int = 6
    brief_patience: int = 40
    settled_rounds: int = 20
    # A parent's place among those found is a uniform draw to this power, which favours the worst.
    parent_power: float = 2.5
    least_parents: int = 4  # with fewer, the first rounds start only from the relaxation
    other_demand_chance: float = 0.5
    # A search that inherits disruptions is near its end. The last percent then comes from exchanging one cluster of a
    # very bad one, which a warm run wanders off from.
    polishing_chance: float = 0.5
    polishing_parent_power: float = 4
    polishing_heat: float = 0.01
    # Donors and busy links lead its other runs back to the clusters that it inherited. So after this many rounds with
    # no gain those runs take no donor's clusters, and start their cut-sets at any link alike.
    rounds_before_exploring: int = 3
    rounding_chance: float = 0.78  # that a run starts from the relaxation, and not its parent with a region restored
    rounding_noise: tuple[float, float] = (0.02, 0.5)
    rounding_limits: tuple[float, float] = (1, 2.5)  # as multiples of the limit; the run restores the excess
    region_links: tuple[int, int] = (1, 5)
    # For the prover: flows past the limit, each a few moves from a disruption found, and longer runs at other limits.
    most_flows_past: int = 400
    flows_past_a_unit: int = 2
    moves_past: tuple[int, ...] = (2, 3, 4, 5, 6)
    parents_at_limits: int = 2
    longer_at_limits: int = 2


PARAMS = AnnealingParams()


@dataclass(frozen=True)
class Run:
    """Where one annealing run starts, and how long and how hot it is."""

    demand: int
    steps: Floats
    start: Flow
    moves: int
    heat: float
    seed: int
    hints: Hints | None = None  # in place of the search's own


class Annealing(Search):
    """The search that breeds further disruptions from the worst found so far."""

    @staticmethod
    def suits(interdiction: Interdiction) -> bool:
        return isinstance(interdiction.threat, LaneLosses) and interdiction.is_small

    def _prepare(self, earlier: Search | None) -> None:
        interdiction, self._units = self.interdiction, int(np.count_nonzero(self.interdiction.weight))
        self._problems = [InterdictionArrays.of(interdiction, one, self.halt) for one in range(len(self.undisrupted))]
        affordable = np.clip(PARAMS.work_a_run / interdiction.demands[0].round_size, *PARAMS.moves)
        self.moves = int(min(affordable, PARAMS.moves_a_unit * self._units + PARAMS.spare_moves))
        self.hints = Hints(np.zeros((0, len(interdiction.weight))), np.ones(len(interdiction.lanes)))
        self._polishes = False

    def begin(self, known: Sequence[Disruption], threads: int) -> None:
        super().begin(known, threads)
        self._polishes = self.thorough and len(known) >= PARAMS.least_parents

    def is_exhausted(self, brief: bool = False) -> bool:
        patience = PARAMS.least_patience + PARAMS.patience_a_unit * self._units
        return self.rounds_without_gain >= min(patience, PARAMS.brief_patience if brief else np.inf)

    @property
    def is_settled(self) -> bool:
        return self.rounds_without_gain >= PARAMS.settled_rounds

    def adopt(self, known: Sequence[Disruption], threads: int) -> None:
        """Take in disruptions from elsewhere, brought within the limit and improved where that is quick."""
        super().adopt(known, threads)
        runs = [Run(demand, steps, self.undisrupted[demand], 0, 0.0, 0) for steps, demand in known]
        for first in range(0, len(runs), self.params.adopted_at_once):
            if not self.halt[0]:
                self.keep(side_by_side(self.run, runs[first : first + self.params.adopted_at_once], threads))

    def _round(self, threads: int, enough: float) -> list[Evaluation]:
        runs = [self._next_run() for _ in range(PARAMS.runs_a_round)]
        return side_by_side(lambda run: self.run(run, enough), runs, threads)

    def run(self, run: Run, enough: float = np.inf, limit: float | None = None) -> Evaluation:
        problem = self._problems[run.demand] if limit is None else self._problems[run.demand]._replace(limit=limit)
        whole, hints = self.undisrupted[run.demand].estimate, run.hints or self.hints
        steps, flow = anneal(problem, hints, run.steps, run.start, whole, run.moves, run.heat, float(enough), run.seed)
        if not np.isfinite(flow.lower_bound):
            return self.worst  # it was halted before it had anything
        return self.measure(steps, run.demand, flow)

    def flows_past_the_limit(self, demand: int) -> Iterator[Flow]:
        found, count = self.found, min(PARAMS.most_flows_past, PARAMS.flows_past_a_unit * len(self.interdiction.weight))
        for seed in range(count):
            parent, moves = found[seed % len(found)], PARAMS.moves_past[seed % len(PARAMS.moves_past)]
            start = parent.flow if parent.demand == demand else self.undisrupted[demand]
            yield flow_past_limit(self._problems[demand], self.hints, parent.steps, start, moves, seed)

    def worst_at_limits(self, demand: int, limits: Sequence[float]) -> Iterator[Evaluation]:
        parents, moves = self.found[: PARAMS.parents_at_limits], PARAMS.longer_at_limits * self.moves
        for seed, limit in enumerate(limits):
            steps = parents[seed % len(parents)].steps
            yield self.run(Run(demand, steps, self.undisrupted[demand], moves, PARAMS.heat, seed), limit=limit)

    def keep(self, outcomes: list[Evaluation]) -> None:
        """The latest few are also donors of clusters."""
        super().keep(outcomes)
        donors = np.vstack((*(one.steps for one in outcomes), self.hints.donors))[: 2 * self.params.most_kept]
        self.hints = self.hints._replace(donors=donors)

    def _next_run(self) -> Run:
        random = self.random
        has_parents = len(self.found) >= PARAMS.least_parents or self.rounds_done > 1
        if self._polishes and has_parents and random.random() < PARAMS.polishing_chance:
            best, seed = self._parent(PARAMS.polishing_parent_power), int(random.integers(2**31))
            return Run(best.demand, best.steps, best.flow, self.moves, PARAMS.polishing_heat, seed)
        run = self._bred_run(has_parents)
        if self._polishes and self.rounds_without_gain >= PARAMS.rounds_before_exploring:
            return replace(run, hints=Hints(self.hints.donors[:0], 1 / (run.start.link_flow + 1)))
        return run

    def _bred_run(self, has_parents: bool) -> Run:
        random, interdiction = self.random, self.interdiction
        parent = self._parent(PARAMS.parent_power)
        open_demands = [d for d, one in enumerate(self.relaxations) if one.upper_bound > self.worst.vehicle_hours]
        demand = parent.demand
        if not interdiction.is_convex or (open_demands and random.random() < PARAMS.other_demand_chance):
            demand = int(random.choice(open_demands if interdiction.is_convex else len(interdiction.demands)))
        start = parent.flow if parent.demand == demand else self.undisrupted[demand]
        if not has_parents or random.random() < PARAMS.rounding_chance:
            noise = random.lognormal(0, random.uniform(*PARAMS.rounding_noise), len(parent.steps))
            order = np.argsort(-self.relaxations[demand].held_delay * noise)
            limit = interdiction.threat.limit * random.uniform(*PARAMS.rounding_limits)
            steps = interdiction.threat.spend(order, limit=limit)
        else:
            steps = parent.steps * ~self._region(parent.steps)
        return Run(demand, steps, start, self.moves, PARAMS.heat, int(random.integers(2**31)))

    def _parent(self, power: float) -> Evaluation:
        return self.found[int(len(self.found) * self.random.random() ** power)]

    def _region(self, steps: Floats) -> Flags:
        """The units within a few links of one that is lost."""
        network, unit = self.interdiction.demands[0].network, self._problems[0].unit
        region, near = np.zeros(len(steps) + 1, bool), np.zeros(len(network.through), bool)
        if steps.any():
            links = unit == self.random.choice(np.flatnonzero(steps))
            for _ in range(self.random.integers(*PARAMS.region_links)):
                near[network.tail[links]] = near[network.head[links]] = True
                links = near[network.tail] | near[network.head]
            region[unit[links]] = True
        return region[:-1]
