"""The delay from each loss alone."""

import hashlib
import time
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import takewhile

import numpy as np

from solver.disruption.assessment import Settings
from solver.disruption.detours.estimate import FAIR, FINE, Estimator
from solver.disruption.detours.rerouting import Effort
from solver.disruption.exact_losses import ExactLosses, Loss
from solver.disruption.interdiction import Interdiction
from solver.disruption.sharing import ALONE, Sharing, Stage
from solver.flow.engine import Flow
from solver.stopping import Stop
from solver.threads import side_by_side


@dataclass(frozen=True)
class SingleLossParams:
    least_solved: int = 20  # the top of the list, which agencies act on
    solved_sections: int = 10  # the worst of each is solved too, since a few streets can fill that top
    most_solved: int = 40
    top_ranks: int = 10  # more are solved while their estimates, raised by the error below, reach this far up the list
    estimate_error: float = 0.25
    refined: int = 60  # the best by the first estimate, which get a second from a larger sample
    estimates_time_share: float = 0.5
    further_time_share: float = 0.8  # only the top of the list may take the rest
    first_estimates_a_batch: int = 250
    second_estimates_a_batch: int = 10


PARAMS = SingleLossParams()


@dataclass(frozen=True)
class Listing:
    """How the losses will be listed, which decides those that are worth a solve of the whole network."""

    severing: Container[int] = ()  # the units that cut a place off, and so are not ranked by their delay
    sections: Callable[[Sequence[Flow]], Sequence[int]] | None = None  # numbers each unit's section, given the flows

    def worst_first(self, losses: Iterable[Loss]) -> list[Loss]:
        """Each unit once, with its latest figure. Those that sever come last, and whole solves before estimates."""
        latest = {loss.unit: loss for loss in losses}.values()
        return sorted(latest, key=lambda loss: (loss.unit in self.severing, loss.estimated, -loss.delay, loss.unit))


ONE_LIST = Listing()

# Told of the losses so far, worst first, before the rivals of the top are solved. It takes none of their time.
OnTopSolved = Callable[[Sequence[Loss], Stop], object]


def single_losses(
    singles: Interdiction,
    undisrupted: Sequence[Flow],
    may_estimate: bool,
    settings: Settings,
    stop: Stop,
    listing: Listing = ONE_LIST,
    sharing: Sharing = ALONE,
    on_top_solved: OnTopSolved | None = None,
) -> list[Loss]:
    """Each unit's loss, worst first. If time runs out, the least used are left out."""
    use = np.max([singles.threat.by_unit(flow.link_flow * (singles.loss > 0)) for flow in undisrupted], axis=0)
    units = [unit for unit in np.argsort(-use, kind="stable").tolist() if singles.weight[unit]]
    further = stop.within(PARAMS.further_time_share)
    exact = Stage(_stage_name("exact", undisrupted), ExactLosses(singles, undisrupted, settings).of, units_a_batch=1)
    if singles.is_small or not may_estimate:
        return listing.worst_first(_up_to_first_missing(units, sharing.losses(exact, units, further)))
    estimating = stop.within(PARAMS.estimates_time_share)
    estimates = _estimated(singles, undisrupted, units, listing, sharing, settings.threads, estimating)
    top = [loss.unit for loss in estimates[: PARAMS.least_solved]]
    solved = listing.worst_first(sharing.losses(exact, top, stop))
    if len(solved) >= PARAMS.least_solved:
        delaying = [loss for loss in estimates if loss.unit not in listing.severing]
        near = _near_the_top(delaying[: PARAMS.most_solved], estimates, solved)
        leaders = first_of_each(delaying, listing.sections(undisrupted)) if listing.sections else []
        more = [unit for unit in dict.fromkeys([*leaders[: PARAMS.solved_sections], *near]) if unit not in top]
        if on_top_solved:
            began = time.monotonic()
            on_top_solved(listing.worst_first([*estimates, *solved]), stop)
            further = replace(further, deadline=min(further.deadline + time.monotonic() - began, stop.deadline))
        solved += sharing.losses(exact, more, further)
    return listing.worst_first([*estimates, *solved])


def _near_the_top(rivals: Sequence[Loss], estimates: Sequence[Loss], solved: Sequence[Loss]) -> list[int]:
    """The units whose solves may reach the top ranks. Where every solve fell short of its estimate, so may theirs."""
    estimated = {loss.unit: loss.delay for loss in estimates}
    shares = [loss.delay / estimated[loss.unit] for loss in solved if estimated[loss.unit] > 0]
    most_share = min(max(shares, default=1.0), 1.0) * (1 + PARAMS.estimate_error)
    return [loss.unit for loss in rivals if loss.delay * most_share > solved[PARAMS.top_ranks - 1].delay]


def _stage_name(way: str, undisrupted: Sequence[Flow]) -> str:
    """It includes the flows that the losses are measured from, which differ if the clock cut someone's short."""
    flows = hashlib.sha256(b"".join(flow.link_flow.tobytes() for flow in undisrupted))
    return f"{way} from {flows.hexdigest()}"


def _up_to_first_missing(units: Sequence[int], losses: Sequence[Loss]) -> list[Loss]:
    """So that those left out are the last of the units, though several were at work when time ran out."""
    by_unit = {loss.unit: loss for loss in losses}
    return [by_unit[unit] for unit in takewhile(lambda unit: unit in by_unit, units)]


def first_of_each(losses: Sequence[Loss], section_of: Sequence[int]) -> list[int]:
    """The unit that leads each section, in order."""
    firsts: dict[int, int] = {}
    for loss in losses:
        firsts.setdefault(section_of[loss.unit], loss.unit)
    return [*firsts.values()]


def _estimated(
    singles: Interdiction,
    undisrupted: Sequence[Flow],
    units: Sequence[int],
    listing: Listing,
    sharing: Sharing,
    threads: int,
    stop: Stop,
) -> list[Loss]:
    """The estimated losses of as many of these units as there is time for, worst first."""

    @cache
    def estimators() -> list[Estimator]:
        """Slow to make, and not needed if others have done all the estimates."""
        return [Estimator(*both) for both in zip(singles.demands, undisrupted, strict=True)]

    def estimates(effort: Effort, some: Sequence[int], until: Stop) -> list[Loss]:
        estimate = partial(_estimate, singles, estimators(), effort)
        with until.halt_flag() as halt:
            return [*filter(None, side_by_side(lambda unit: None if halt[0] else estimate(unit), some, threads))]

    fair = Stage(_stage_name("fair", undisrupted), partial(estimates, FAIR), PARAMS.first_estimates_a_batch)
    fine = Stage(_stage_name("fine", undisrupted), partial(estimates, FINE), PARAMS.second_estimates_a_batch)
    first = listing.worst_first(_up_to_first_missing(units, sharing.losses(fair, units, stop)))
    second = sharing.losses(fine, [loss.unit for loss in first[: PARAMS.refined]], stop)
    return listing.worst_first([*first, *second])


def _estimate(singles: Interdiction, estimators: Sequence[Estimator], effort: Effort, unit: int) -> Loss:
    lanes = singles.lanes_after(singles.threat.alone(unit))
    under_each = enumerate(estimator.estimate(lanes, effort) for estimator in estimators)
    demand, worst = max(under_each, key=lambda one: one[1].delay)
    delay = max(worst.delay, 0.0) if singles.is_convex else worst.delay
    return Loss(unit, demand, delay, worst.given_up_delay, worst.unserved_trips, estimated=True)
