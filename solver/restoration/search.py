"""The best order of repairs that can be found, beside two rules of thumb."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from solver.restoration import exact, greedy
from solver.restoration.moves import annealed, improved
from solver.restoration.problem import Loss, Order, Problem, is_less
from solver.restoration.solved import Solved
from solver.restoration.stages import by_stages, with_best_front
from solver.stopping import Reason, Stop

Rule = Literal["busiest_first", "best_next"]


@dataclass(frozen=True)
class SearchParams:
    rounds: int = 3
    moves_a_repair: int = 60
    least_moves: int = 1000
    annealing_factor: int = 8  # an exact loss gets this many times the moves, since all that they find is real
    searching_time_share: float = 0.9
    # Where solves are dear, the search gets this share in its place, and the stages that share of the rest.
    estimating_time_share: float = 0.25
    staging_time_share: float = 0.8
    exact_time_share: float = 0.6


PARAMS = SearchParams()


class Reopening(NamedTuple):
    order: Order
    rules: dict[Rule, Order]  # those that there was time for
    is_proved: bool  # whether no order has less of the first loss
    traffic_was_estimated: bool  # whether the search and the best next repair went by an estimate of it
    reason: Reason


def reopen(problem: Problem, seed: int, stop: Stop, report: Callable[[Order], None]) -> Reopening:
    """The answer is the best of the search's orders and the rules', each judged in the same way."""
    if not problem.count:
        return Reopening([], {}, False, False, stop.interrupted() or "converged")
    # A greedy order tries about this many states, and so do the moves that follow it.
    close = [loss.within(problem.count**2) for loss in problem.losses]
    dear = next((one for one in problem.losses if isinstance(one, Solved) and one.renew and one not in close), None)
    searching = stop.within(PARAMS.estimating_time_share if dear else PARAMS.searching_time_share)
    order, is_proved = _best_of_all(problem, searching.within(PARAMS.exact_time_share))
    found, reason = [order], searching.interrupted()
    if len(order) < problem.count:
        rounds = 1 if dear is problem.losses[0] else PARAMS.rounds
        allowed = min(rounds, stop.max_iterations or rounds)
        order = _searched(problem, close, order, allowed, np.random.default_rng(seed), searching, report)
        found, reason = [order], searching.interrupted() or ("max_iterations" if allowed < rounds else None)
    rules: dict[Rule, Order] = {"busiest_first": greedy.busiest_first(problem)}
    if best_next := greedy.best_next(problem, close, stop.within(1 / 2)):
        rules["best_next"] = best_next
    if dear:
        staging = stop.within(PARAMS.staging_time_share)
        head = [] if dear is problem.losses[0] else _needed(problem, problem.losses[0], order)
        found.append(by_stages(problem, dear, head, order, staging))
        if not head:
            found.append(with_best_front(problem, dear, found[-1], staging))
        reason = staging.interrupted() or reason

    orders = [*found, *rules.values()]
    for loss in problem.losses:
        loss.settle([*map(problem.ends, orders)], stop)
    order = _least(orders, lambda one: [loss.judged(problem.ends(one)) for loss in problem.losses])
    report(order)
    return Reopening(
        order,
        rules,
        is_proved,
        dear is not None,
        stop.interrupted() or ("proved" if is_proved else reason or "converged"),
    )


def _best_of_all(problem: Problem, stop: Stop) -> tuple[Order, bool]:
    """The best order of all the repairs, or else of those that matter to the first loss, or else none."""
    losses = [loss.within(2 ** min(problem.count, 64)) for loss in problem.losses]
    matter = np.flatnonzero(losses[0].matters(problem.count)).tolist()
    if losses[0] is not problem.losses[0]:
        return [], False
    order = exact.best_order(problem, range(problem.count), [loss.rate for loss in losses], stop.within(2 / 3))
    if order is None and 0 < len(matter) < problem.count:
        order = exact.best_order(problem, matter, [losses[0].rate], stop)
    return order or [], bool(order and matter) and losses[0].is_exact


def _searched(
    problem: Problem,
    close: Sequence[Loss],
    head: Order,
    rounds: int,
    random: np.random.Generator,
    searching: Stop,
    report: Callable[[Order], None],
) -> Order:
    """A `head` is already the best there is by the first loss."""
    quick = [loss.within(np.inf) for loss in problem.losses]
    moves = max(PARAMS.moves_a_repair * problem.count, PARAMS.least_moves)

    def best_of(losses: Sequence[Loss], *orders: Order) -> Order:
        return _least(orders, lambda one: [loss.area(problem.ends(one)) for loss in losses])

    order = greedy.by_routes(problem, quick, _needed(problem, quick[0], head), searching)
    for left in range(rounds, 0, -1):
        if searching.interrupted():
            break
        this_round = searching.within(1 / left)
        if quick[0].is_exact and not head and (matter := quick[0].matters(problem.count)).any():
            first = [repair for repair in order if matter[repair]]
            tries = PARAMS.annealing_factor * max(PARAMS.moves_a_repair * len(first), PARAMS.least_moves)
            first = annealed(problem, quick[0], first, tries, random, this_round.within(1 / 2))
            order = best_of(quick, order, greedy.completed(problem, first))
        for loss in quick:
            loss.learn(order, this_round.within(1 / 2))
        needed = _needed(problem, quick[0], order) if quick[0].is_exact else []
        order = best_of(quick, order, greedy.by_routes(problem, quick, needed, this_round))
        order = improved(problem, quick, order, moves, random, this_round)
        report(order)
    if close != quick:
        order = best_of(close, order, greedy.by_routes(problem, close, [], searching))
        order = improved(problem, close, order, PARAMS.least_moves, random, searching)
    return order


def _needed(problem: Problem, loss: Loss, order: Order) -> Order:
    """The front of an order, up to where nothing is left of this loss."""
    done = np.zeros(problem.count, bool)
    for place, repair in enumerate(order):
        if not loss.rate(done):
            return order[:place]
        done[repair] = True
    return order


def _least(orders: Sequence[Order], areas: Callable[[Order], Sequence[float]]) -> Order:
    """Of several that are as good, the first."""
    best, least = orders[0], areas(orders[0])
    for order in orders[1:]:
        if is_less(own := areas(order), least):
            best, least = order, own
    return best
