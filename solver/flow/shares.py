"""Routes kept in shares of the origins, so that threads can work on them side by side and no round copies them all."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from solver.arrays import Flags, Floats
from solver.flow.balancing import balance
from solver.flow.choices import choices_in, shared_out
from solver.flow.curves import FIRST_PIECE
from solver.flow.graph import Graph, Pairs
from solver.flow.parts import give_back_freed_memory, joined, runs_of_origins
from solver.flow.rerouting import reroute
from solver.flow.routes import Routes, link_flows, unserved_trips
from solver.threads import side_by_side

_Answer = TypeVar("_Answer")


class HaltedError(Exception):
    """It was time to stop before every share was done."""


@dataclass(frozen=True)
class Shares:
    """The pairs and routes of each share. Nothing that they give depends on the number of `threads`."""

    pairs: list[Pairs]
    routes: list[Routes]
    threads: int
    halt: Flags = field(default_factory=lambda: np.zeros(1, bool))  # once it is set, no more work is begun

    @classmethod
    def of(cls, pairs: Pairs, routes: Routes, count: int, threads: int) -> "Shares":
        runs = runs_of_origins(pairs, count)
        return cls([pairs.of_origins(*run) for run in runs], [routes.of_origins(*run) for run in runs], threads)

    def whole(self) -> Routes:
        """All the routes in one."""
        return joined(self.routes)

    def link_flows(self, links: int) -> Floats:
        return np.asarray(sum(self._each(lambda share: link_flows(self.routes[share], links))))

    def unserved_trips(self) -> Floats:
        return np.concatenate([unserved_trips(routes) for routes in self.routes])

    def rerouted(self, graph: Graph, cost: Floats) -> tuple["Shares", float]:
        """As `reroute`."""
        give_back_freed_memory(routes.link for routes in self.routes)
        parts = self._each(lambda share: reroute(graph, self.pairs[share], self.routes[share], cost))
        return replace(self, routes=[routes for routes, _ in parts]), sum(shortest for _, shortest in parts)

    def balanced(self, table: Floats, flow: Floats, gap_hours: float, rounds_done: int) -> tuple["Shares", Floats]:
        """As `balance`, with the link costs. A choice that several shares have is balanced once, in the first."""
        together = table.shape[1] == FIRST_PIECE
        parts = self._each(lambda share: choices_in(self.routes[share], self.pairs[share], len(flow), together))
        choices = joined([choices for choices, _ in parts])
        which, stands_for = np.arange(len(choices.key)), np.arange(len(choices.trips))
        if together and len(parts) > 1:
            which = np.sort(np.unique(choices.key, return_index=True)[1])
            _, first, same = np.unique(choices.option_key, return_index=True, return_inverse=True)
            stands_for = first[same]
            choices.trips[:] = np.bincount(stands_for, choices.trips, len(stands_for))
        cost = balance(choices, which, table, flow, gap_hours, rounds_done, self.halt)
        trips = np.split(choices.trips[stands_for], np.cumsum([len(own.trips) for own, _ in parts]))
        routes = self._each(
            lambda share: shared_out(self.routes[share], self.pairs[share], parts[share][1], trips[share])
        )
        return replace(self, routes=routes), cost

    def balanced_in_turn(
        self, table: Floats, flow: Floats, gap_hours: float, rounds_done: int
    ) -> tuple["Shares", Floats]:
        """As `balanced`, but one share after another, so that only one's choices are in memory."""
        routes = []
        for pairs, own in zip(self.pairs, self.routes, strict=True):
            alone = replace(self, pairs=[pairs], routes=[own])
            alone, cost = alone.balanced(table, flow, gap_hours / len(self.routes), rounds_done)
            routes += alone.routes
        return replace(self, routes=routes), cost

    def _each(self, work: Callable[[int], _Answer]) -> list[_Answer]:
        def unless_halted(share: int) -> _Answer:
            if self.halt[0]:
                raise HaltedError
            return work(share)

        return side_by_side(unless_halted, range(len(self.routes)), self.threads)
