"""Evaluating a disruption: solving the whole network under it, closely enough to compare it with others."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from solver.arrays import Flags, Floats
from solver.disruption.interdiction import Interdiction
from solver.flow.column_generation import ColumnGeneration
from solver.flow.curves import STIFFNESS
from solver.flow.engine import Flow
from solver.flow.path_engine import PathEngine
from solver.flow.paths import quick_solve
from solver.flow.rounds import Start
from solver.flow.routes import Routes
from solver.flow.traffic import Traffic
from solver.stopping import TOLERANCE, Stop
from solver.threads import side_by_side

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")


class Accuracy(NamedTuple):
    """A relative gap to reach, and the most rounds to spend on it."""

    gap: float
    rounds: int
    suffices: Callable[[Flow], bool] = lambda _flow: False  # a large network's solve ends sooner at such a flow

    def is_met(self, flow: Flow) -> bool:
        return flow.gap <= self.gap or self.suffices(flow)


@dataclass(frozen=True)
class EvaluationParams:
    exact_below_round_size: int = 5000  # so small that solving almost exactly costs nothing
    exact: Accuracy = Accuracy(1e-7, 300)
    small: Accuracy = Accuracy(1e-6, 60)
    large_blocks: Accuracy = Accuracy(2e-4, 30)  # the kinks make each further digit dear
    large_smooth: Accuracy = Accuracy(1e-5, 60)  # a total then errs by about a thousandth of a serious delay
    rough_gap: float = 2e-3  # a figure with a wider gap than this misleads
    unsound_gap: float = 0.02  # with a wider gap than this, a flow counts for no more than its lower bound
    rounds_factor: int = 10  # a flow that is still that far off gets this many times its rounds to finish
    alike_share: float = 0.7  # disruptions with more of their steps in common than this are variants of one
    huge_above_pairs: int = 1_000_000  # one solve then takes hundreds of megabytes
    huge_solves_at_once: int = 2  # few for memory's sake; not one, since half of a solve uses only one thread
    # On a huge network the last digit of the gap takes a third of a solve. So one may end at this gap, if that is
    # under this share of its delay. On Chicago Regional the delay then errs by under 1%.
    huge_gap: float = 1e-4
    huge_gap_delay_share: float = 0.02


PARAMS = EvaluationParams()


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A disruption, the demand that it meets, and the flow that results."""

    steps: Floats
    demand: int
    flow: Flow
    rounds: int = 0  # that the solve took, on a large network

    @property
    def vehicle_hours(self) -> float:
        """The figure that steers searches. A result reports the flow's own total."""
        return self.flow.estimate

    @cached_property
    def key(self) -> tuple[int, bytes, bytes]:
        lost = np.flatnonzero(self.steps)
        return self.demand, lost.tobytes(), self.steps[lost].tobytes()

    def is_like(self, other: "Evaluation") -> bool:
        """Whether the two are variants of one disruption."""
        common, larger = np.minimum(self.steps, other.steps).sum(), max(self.steps.sum(), other.steps.sum())
        return self.demand == other.demand and bool(common > PARAMS.alike_share * larger or larger == 0)

    def is_sound(self, beside: float) -> bool:
        """Whether it may be ranked against this figure. A flow that was cut short can be far from its optimum."""
        return self.flow.gap < PARAMS.unsound_gap or self.flow.lower_bound > beside

    def without_routes(self, traffic: Traffic) -> "Evaluation":
        """The same figures in a fraction of the memory."""
        return replace(self, flow=self.flow._replace(routes=Routes.none(traffic.pairs)))


def worst_first(found: Iterable[Evaluation]) -> list[Evaluation]:
    """Each disruption once, with its latest figure."""
    return sorted({one.key: one for one in found}.values(), key=lambda one: -one.vehicle_hours)


def distinct(found: Iterable[Evaluation], most: int) -> list[Evaluation]:
    """The first few, leaving out each that is like an earlier one."""
    kept: list[Evaluation] = []
    for evaluation in found:
        if len(kept) < most and not any(map(evaluation.is_like, kept)):
            kept.append(evaluation)
    return kept


def accuracy_for(traffic: Traffic) -> Accuracy:
    """The accuracy of a figure that is to be compared closely with others."""
    if traffic.is_small:
        return PARAMS.exact if traffic.round_size < PARAMS.exact_below_round_size else PARAMS.small
    return PARAMS.large_smooth if traffic.model.slopes is None else PARAMS.large_blocks


def accuracy_of_delay(traffic: Traffic, undisrupted: Flow, asked_gap: float | None = None) -> Accuracy:
    """The accuracy at which a delay over this flow stands out from the noise, unless the job asks for a gap."""
    close = accuracy_for(traffic)
    if asked_gap or not is_huge(traffic):
        return close._replace(gap=asked_gap or close.gap)

    def stands_out(flow: Flow) -> bool:
        delay_share = 1 - undisrupted.vehicle_hours / flow.vehicle_hours
        return flow.gap <= min(PARAMS.huge_gap, PARAMS.huge_gap_delay_share * delay_share)

    return close._replace(suffices=stands_out)


def widest_gap_for(interdiction: Interdiction) -> float:
    """The gap beyond which a small network's flow is finished. A tiny one's must be exact, for its proof to close."""
    return TOLERANCE if interdiction.is_tiny else PARAMS.rough_gap


def is_huge(traffic: Traffic) -> bool:
    """Whether a solve takes seconds and much memory."""
    return len(traffic.pairs.volume) > PARAMS.huge_above_pairs


def nearest_to(lanes: Floats, flows: Iterable[Flow], usual: Flow) -> Flow:
    """The flow to start a solve from: that whose lanes differ from these on the least of the `usual` traffic."""
    return min(flows, key=lambda flow: float(usual.link_flow @ (flow.lanes != lanes)))


def unless_instant(traffic: Traffic, halt: Flags) -> Flags:
    """The flag for a single close solve."""
    return np.zeros(1, bool) if traffic.is_instant else halt


def evaluate(
    interdiction: Interdiction,
    steps: Floats,
    demand: int,
    start: Flow | Start,
    halt: Flags,
    accuracy: Accuracy | None = None,
    threads: int = 1,
    routes_above: float = -np.inf,
) -> Evaluation:
    """The flow under any steps, which need not keep the limit, from a similar flow.

    It does not depend on `threads`, and an instant one is finished despite `halt`. Gathering a large network's routes
    takes as long as several rounds, so a flow has them only if its total is above `routes_above`.
    """
    traffic, lanes = interdiction.demands[demand], interdiction.lanes_after(steps)
    gap, rounds, suffices = accuracy or accuracy_for(traffic)
    start = start if isinstance(start, Start) else Start(traffic, start)
    if traffic.is_small:
        flow = quick_solve(traffic, lanes, start.flow, gap, unless_instant(traffic, halt), rounds=rounds)
        return Evaluation(steps, demand, finished(traffic, flow, max(gap, widest_gap_for(interdiction)), halt))
    done, is_over = 0, False

    def on_round(best: Flow) -> None:
        nonlocal done, is_over
        done += 1
        is_over = suffices(best) or done >= rounds * (PARAMS.rounds_factor if best.gap >= PARAMS.unsound_gap else 1)

    stop = Stop(cancelled=lambda: is_over or bool(halt[0]))
    flow, routes = PathEngine(traffic, gap, threads).best_round(lanes, start, stop, on_round)
    flow = flow._replace(routes=routes() if flow.estimate > routes_above else Routes.none(traffic.pairs))
    return Evaluation(steps, demand, flow, done)


def finished(traffic: Traffic, flow: Flow, gap: float, halt: Flags) -> Flow:
    """A small network's flow, solved again by a surer way if it is short of this gap and there is time."""
    if flow.gap <= gap or halt[0]:
        return flow
    if traffic.model.slopes is None:
        rounds = PARAMS.rounds_factor * accuracy_for(traffic).rounds
        return quick_solve(traffic, flow.lanes, flow, gap, halt, rounds=rounds)
    exact = ColumnGeneration(traffic).solve(flow.lanes, flow, Stop(cancelled=lambda: bool(halt[0])))
    return exact._replace(routes=flow.routes, curves=flow.curves) if exact and exact.gap < flow.gap else flow


def is_solved(traffic: Traffic, lanes: Floats, flow: Flow, gap: float) -> bool:
    """Whether a flow is already this traffic's on these lanes, to this gap."""
    return flow.gap <= gap and np.array_equal(flow.curves[:, :STIFFNESS], traffic.curves(lanes)[:, :STIFFNESS])


def each_solved(
    solve: Callable[[_Item, int], _Answer], items: Sequence[_Item], traffic: Traffic, threads: int
) -> list[_Answer]:
    """The answers of `solve(item, its threads)`, with as many side by side as memory allows."""
    at_once = max(min(threads, len(items), PARAMS.huge_solves_at_once if is_huge(traffic) else threads), 1)
    return side_by_side(lambda item: solve(item, threads // at_once), items, at_once)
