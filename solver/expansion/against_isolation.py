"""The plan whose worst isolation is least. Hardening any road of a cut-set rules it out, so plans are covers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver import linear
from solver.arrays import Offsets
from solver.disruption.isolation.connections import Connections
from solver.disruption.isolation.search import Found, Isolation, isolation_by, search_isolations
from solver.disruption.isolation.stakes import Roads, Stakes
from solver.expansion.master import keep_limits, whole_plan
from solver.expansion.options import Options, plan_key
from solver.stopping import Reason, Stop


@dataclass(frozen=True)
class IsolationPlanParams:
    # Each step's share of the time that is left.
    search_time_share: float = 0.3
    choosing_time_share: float = 0.5
    cover_time_share: float = 0.2
    cuts_a_round: int = 100  # that join the programme, of those that its last plan left standing
    # To reopen a road may change any isolation. With more such options than this, cuts take no account of them.
    most_reopenings: int = 6
    cost_gap: float = 1e-3  # a cover may be this much dearer than the cheapest
    item_cost: float = 1e-5  # as a share of the mean cost, so that a free option is not built for nothing


PARAMS = IsolationPlanParams()


@dataclass(frozen=True, eq=False)
class IsolationProblem:
    options: Options
    under: Callable[[Offsets], tuple[Connections, Stakes]]  # the network once a plan is built
    protects: sparse.csr_array  # roads × options: not 0 where the option hardens some of the road
    reopening: Offsets  # the options that harden a link which is already closed
    limit: int  # the most roads closed at once


@dataclass(frozen=True)
class IsolationPlan:
    plan: Offsets
    worst: Isolation
    worst_without: Isolation
    reason: Reason  # if proved, no plan within the budget has a smaller worst isolation


class Cut(NamedTuple):
    """Closing these roads cuts off this much under any plan that builds just the `built` of these options."""

    amount: float
    roads: Roads
    options: frozenset[int]
    built: frozenset[int]


def plan_against_isolation(problem: IsolationProblem, stop: Stop, seed: int = 0) -> IsolationPlan:
    """Alternate between the best plan against the closures that are known, and a search for more against that plan."""
    options, known, searched = problem.options, _Known(problem), dict[bytes, tuple[Offsets, Isolation]]()

    def search(plan: Offsets) -> None:
        found = search_isolations(*problem.under(plan), problem.limit, stop.within(PARAMS.search_time_share), seed)
        known.add(found, plan)
        searched[plan_key(plan)] = plan, found.worst()

    def worst(plan: Offsets) -> Isolation:
        """A later search may have met closures that are worse under this plan too."""
        met = (isolation_by(*problem.under(plan), cut.roads) for cut in known.standing(plan)[:1])
        return max([searched[plan_key(plan)][1], *met], key=attrgetter("amount"))

    def best_searched() -> Offsets:
        allowed = (plan for plan, _ in searched.values() if options.allows(plan))
        return min(allowed, key=lambda plan: (worst(plan).amount, options.cost @ plan))

    search(options.nothing)
    if options.least.any():
        search(options.least)
    rounds = 0
    while not (reason := stop.reason(rounds)):
        choosing = stop.within(PARAMS.choosing_time_share)
        plan, rounds = known.best_plan(best_searched(), choosing), rounds + 1
        if plan_key(plan) in searched:
            reason = choosing.interrupted() or "converged"
            break
        if not stop.cancelled():
            search(plan)
    best = best_searched()
    found = worst(best)
    if found.is_proved and known.is_exact and found.amount <= known.floor and reason != "cancelled":
        reason = "proved"
    return IsolationPlan(best, found, worst(options.nothing), reason)


class _Known:
    """The closures that have been met, as cuts."""

    def __init__(self, problem: IsolationProblem) -> None:
        self._options = problem.options
        self._protecting = [frozenset(one) for one in problem.protects.tolil().rows]
        self.is_exact = len(problem.reopening) <= PARAMS.most_reopenings  # whether `floor` is proved
        self._reopening = frozenset(problem.reopening.tolist() if self.is_exact else ())
        self._cuts: dict[tuple[Roads, frozenset[int]], Cut] = {}
        self._in_programme: list[Cut] = []
        self.floor = 0.0  # no plan has a smaller worst isolation

    def add(self, found: Found, plan: Offsets) -> None:
        chosen = _chosen(plan)
        for roads, amount in found.minimal().items():
            options = self._reopening.union(*(self._protecting[road] for road in roads))
            self._cuts[roads, options & chosen] = Cut(amount, roads, options, options & chosen)

    def standing(self, plan: Offsets) -> list[Cut]:
        return _standing(self._cuts.values(), plan)

    def best_plan(self, best: Offsets, stop: Stop) -> Offsets:
        """The cheapest of the plans that leave least cut off, by bisection from one that is allowed."""
        while not stop.interrupted():
            least = self._amount(best)
            aim = (min(self.floor, least) + least) / 2
            if (plan := self._cheapest_within(aim, stop)) is None:
                if aim == least:
                    break
                continue
            best = min(best, plan, key=lambda one: (self._amount(one), self._options.cost @ one))
            if self._amount(plan) <= aim <= self.floor:
                break
        return best

    def _amount(self, plan: Offsets) -> float:
        return next((cut.amount for cut in self.standing(plan)), 0.0)

    def _cheapest_within(self, aim: float, stop: Stop) -> Offsets | None:
        """The cheapest plan that leaves no cut above `aim` standing. If there is none, the floor rises."""
        worse = [cut for cut in self._cuts.values() if cut.amount > aim]
        while not stop.interrupted():
            cuts, solving = (
                [cut for cut in self._in_programme if cut.amount > aim],
                stop.within(PARAMS.cover_time_share),
            )
            plan = _cheapest_cover(self._options, cuts, solving) if cuts else self._options.least
            if plan is None or _standing(cuts, plan):
                self.is_exact &= plan is None and not solving.interrupted()
                self.floor = max(self.floor, min(cut.amount for cut in cuts))
                return None
            if not (missed := _standing(worse, plan)):
                return plan
            # Of the closures that the same options would prevent, the worst speaks for all.
            distinct = {(cut.options, cut.built): cut for cut in reversed(missed)}
            self._in_programme += _standing(distinct.values(), plan)[: PARAMS.cuts_a_round]
        return None


def _chosen(plan: Offsets) -> frozenset[int]:
    return frozenset(np.flatnonzero(plan).tolist())


def _standing(cuts: Iterable[Cut], plan: Offsets) -> list[Cut]:
    """Those that hold under a plan, the worst first."""
    chosen = _chosen(plan)
    return sorted((cut for cut in cuts if cut.options & chosen == cut.built), key=attrgetter("amount"), reverse=True)


def _cheapest_cover(options: Options, cuts: list[Cut], stop: Stop) -> Offsets | None:
    """It differs from each cut's plan in one of that cut's options. None if there is no such plan, or no time."""
    if not all(cut.options for cut in cuts):
        return None
    programme, useful = linear.Programme(), options.least.copy()
    useful[[*frozenset[int]().union(*(cut.options for cut in cuts))]] = 1
    cost = options.cost / (options.cost.mean() or 1.0) + PARAMS.item_cost
    counts = programme.columns(cost, useful, options.least, integer=True)
    keep_limits(programme, options, counts)
    for cut in cuts:
        signs = [-1.0 if option in cut.built else 1.0 for option in cut.options]
        programme.put(programme.rows(1.0 - len(cut.built)), counts[[*cut.options]], signs)
    solution = linear.run(linear.load(programme, "SCIP", "numerics/feastol = 1e-8"), stop, PARAMS.cost_gap)
    return whole_plan(options, solution.values[counts]) if solution else None
