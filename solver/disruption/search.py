"""The interface of every search: it advances a round at a time, and keeps the worst disruptions that it meets."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Flags, Floats
from solver.disruption.evaluation import (
    Accuracy,
    Evaluation,
    accuracy_of_delay,
    distinct,
    each_solved,
    evaluate,
    unless_instant,
    worst_first,
)
from solver.disruption.interdiction import Disruption, Interdiction
from solver.disruption.proof.relaxation import Effort, Relaxation, relax, relaxation_of
from solver.flow.engine import Flow


@dataclass(frozen=True)
class SearchParams:
    most_kept: int  # disruptions, each with its flow
    relaxation: Effort
    hasty_relaxation: Effort  # for a search that is one among many
    adopted_at_once: int = 8  # between two looks at the clock
    least_gain: float = 1e-4  # a smaller share of the total is the flows' own noise


SMALL = SearchParams(most_kept=24, relaxation=Effort(12, 20), hasty_relaxation=Effort(5, 20))
LARGE = SearchParams(most_kept=6, relaxation=Effort(3, 10), hasty_relaxation=Effort(1, 10))


class Search(ABC):
    """A search for the worst case of one interdiction problem. Its course depends on its seed, and not on threads."""

    def __init__(
        self,
        interdiction: Interdiction,
        undisrupted: Sequence[Flow],
        halt: Flags,
        seed: int,
        thorough: bool = True,
        earlier: "Search | None" = None,
    ) -> None:
        """A search that is one among many is not `thorough`. It may learn from an `earlier` one, on another plan."""
        self.interdiction, self.undisrupted, self.halt, self.thorough = interdiction, undisrupted, halt, thorough
        self.random, self.params = np.random.default_rng(seed), SMALL if interdiction.is_small else LARGE
        self.found = worst_first(Evaluation(interdiction.threat.nothing, *one) for one in enumerate(undisrupted))
        self.rounds_done = self.rounds_without_gain = 0
        self.unsolved_hours = 0.0  # the most that a disruption may cost whose flow would not converge
        self._prepare(earlier)

    @staticmethod
    @abstractmethod
    def suits(interdiction: Interdiction) -> bool: ...

    @abstractmethod
    def _prepare(self, earlier: "Search | None") -> None:
        """Set up what this kind of search needs."""

    @abstractmethod
    def _round(self, threads: int, enough: float) -> list[Evaluation]:
        """The disruptions that one more round evaluates. It may end once one costs more than `enough`."""

    @abstractmethod
    def is_exhausted(self, brief: bool = False) -> bool:
        """Whether further rounds are not worth their time. A `brief` search gives up sooner."""

    @property
    @abstractmethod
    def is_settled(self) -> bool:
        """Whether it has gone long enough without a gain for its worst case to be quoted without a warning."""

    @property
    def has_untried_losses(self) -> bool:
        """Whether it has yet to look at some losses that it tries in turn, so that rounds with no gain say little."""
        return False

    @property
    def worst(self) -> Evaluation:
        return self.found[0]

    @cached_property
    def relaxations(self) -> list[Relaxation]:
        effort = self.params.relaxation if self.thorough else self.params.hasty_relaxation
        halt = unless_instant(self.interdiction.demands[0], self.halt)
        return [relax(self.interdiction, *one, halt, effort) for one in enumerate(self.undisrupted)]

    def upper_bounds(self) -> list[float] | None:
        """For each demand, what the search itself proves that no disruption passes."""
        return [one.upper_bound for one in self.relaxations] if self.interdiction.is_convex else None

    def begin(self, known: Sequence[Disruption], threads: int) -> None:
        """Take in what is known. The first that is possible, or else a guess, is kept however late it is."""
        first = next((one for one in known if self.interdiction.threat.allows(one[0])), None)
        steps, demand = first or self._guess()
        if steps.any():
            self.found = worst_first([*self.found, self.measure(steps, demand, threads=threads)])
        self.adopt(known, threads)

    def _guess(self) -> Disruption:
        held_delay = relaxation_of(self.interdiction, self.worst.demand, self.worst.flow).held_delay
        return self.interdiction.threat.spend(np.argsort(-held_delay, kind="stable")), self.worst.demand

    def measure(self, steps: Floats, demand: int, start: Flow | None = None, threads: int = 1) -> Evaluation:
        """The close evaluation of any steps; they need not keep the limit."""
        steps, start = np.minimum(steps, self.interdiction.weight), start or self.undisrupted[demand]
        return evaluate(self.interdiction, steps, demand, start, self.halt, self.accuracy(demand), threads)

    def accuracy(self, demand: int) -> Accuracy:
        return accuracy_of_delay(self.interdiction.demands[demand], self.undisrupted[demand])

    def measure_all(self, disruptions: Sequence[Disruption], threads: int) -> list[Evaluation]:
        traffic = self.interdiction.demands[0]
        return each_solved(lambda one, share: self.measure(*one, threads=share), disruptions, traffic, threads)

    def adopt(self, known: Sequence[Disruption], threads: int) -> None:
        """Take in disruptions from elsewhere: those that are possible, for as long as there is time."""
        within = [one for one in known if self.interdiction.threat.allows(one[0])]
        for first in range(0, len(within), self.params.adopted_at_once):
            if not self.halt[0]:
                self.keep(self.measure_all(within[first : first + self.params.adopted_at_once], threads))

    def advance(self, threads: int, enough: float = np.inf) -> Evaluation:
        """The worst disruption that one more round finds."""
        before, outcomes = self.worst.vehicle_hours, self._round(threads, enough)
        self.keep(outcomes)
        self.rounds_done += 1
        gained = self.worst.vehicle_hours > before * (1 + self.params.least_gain)
        self.rounds_without_gain = 0 if gained else self.rounds_without_gain + (not self.halt[0])
        return worst_first(outcomes or self.found)[0]

    def keep(self, outcomes: list[Evaluation]) -> None:
        """Of two that are alike only the worse stays, so that one good disruption cannot crowd out the rest."""
        sound = [one for one in outcomes if one.is_sound(self.worst.vehicle_hours)]
        if not self.halt[0]:
            unsound = (one.flow.vehicle_hours for one in outcomes if one not in sound)
            self.unsolved_hours = max([self.unsolved_hours, *unsound])
        self.found = distinct(worst_first([*self.found, *sound]), self.params.most_kept)

    def flows_past_the_limit(self, demand: int) -> Iterator[Flow]:
        """Flows under more than the limit allows, whose detours the prover is likely to need."""
        return iter(())

    def worst_at_limits(self, demand: int, limits: Sequence[float]) -> Iterator[Evaluation]:
        """A bad disruption at each of some other limits, from which the prover prices a step."""
        return iter(())
