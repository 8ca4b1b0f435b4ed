"""The default way to assess: the strong search, with a prover that closes in from above."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from solver.arrays import Offsets
from solver.disruption.ceiling import Prover, is_tiny
from solver.disruption.search import Search, is_small, undisrupted_flows
from solver.disruption.target import Assessment, Report, Target, Tools, unreported
from solver.flow.engine import Flow
from solver.stopping import Reason, Stop


@dataclass(frozen=True)
class StrongSearch:
    """`known` disruptions, each with its demand, are tried first.

    A `brief` search ends as soon as it settles, and unless the network is tiny gives only the quick ceiling.
    """

    known: Sequence[tuple[Offsets, int]] = ()
    similar: Sequence[Flow] = ()  # undisrupted flows to start from
    brief: bool = False

    def __call__(self, target: Target, tools: Tools, stop: Stop, report: Report = unreported) -> Assessment:
        with stop.halt_flag() as halt:
            undisrupted = undisrupted_flows(target, halt, tools.threads, self.similar)
            first = next((one for one in self.known if one[0].sum() <= target.threat.limit), None)
            search = Search(target, tools.seed, halt, undisrupted, first)
            search.adopt(self.known, tools.threads)
            prover = Prover(search, stop)
            try:
                reason = self._alternate(search, prover, tools.threads, stop, report)
            finally:
                prover.dismissed = True
        if prover.is_alive():
            prover.join(0.7)  # HiGHS may take seconds to look up; the bound that it last gave is already in hand
        if prover.failure:
            raise prover.failure
        settled = reason in ("proved", "converged") or search.rounds_without_gain >= (20 if is_small(target) else 4)
        return Assessment(search.found, _ceiling(search, prover), reason, settled)

    def _alternate(self, search: Search, prover: Prover, threads: int, stop: Stop, report: Report) -> Reason:
        target, head_start = search.target, stop if stop.max_iterations else stop.within(0.2)
        patience = min(10 + 6 * np.count_nonzero(target.weight), 40 if self.brief else np.inf)
        unstarted = (not self.brief or is_tiny(target)) and Prover.suits(search)
        # A counted run must repeat exactly, so there the search and the prover take turns.
        in_turns = threads < 2 or stop.max_iterations is not None or is_tiny(target)
        for iteration in count(1):
            trial = search.advance(threads - prover.is_alive())
            settled = search.rounds_without_gain >= (1 if is_tiny(target) else 30) or head_start.interrupted()
            if unstarted and settled and not stop.interrupted():
                prover.stop = replace(stop.within(0.8 if threads < 2 else 1), max_iterations=stop.max_iterations)
                prover.start()
                unstarted = False
            if prover.is_alive() and (in_turns or search.rounds_without_gain >= patience):
                _wait(prover, stop, until_news=stop.max_iterations is None)
            search.adopt([prover.finds.get() for _ in range(prover.finds.qsize())], 1)
            report(trial, search.worst, _ceiling(search, prover))
            if stop.proves(search.worst.flow.lower_bound, _ceiling(search, prover)):
                return "proved"
            if reason := stop.reason(iteration):
                return reason
            if search.rounds_without_gain >= patience and not prover.is_alive():
                break
        return "converged"


def _wait(prover: Prover, stop: Stop, until_news: bool) -> None:
    before = max(prover.ceilings)
    for waits in count(1):
        prover.join(0.05)
        news = waits >= 20 and max(prover.ceilings) < before
        if not prover.is_alive() or stop.interrupted() or (until_news and news):
            return


def _ceiling(search: Search, prover: Prover) -> float | None:
    return max(*prover.ceilings, search.worst.flow.lower_bound) if search.target.is_convex else None
