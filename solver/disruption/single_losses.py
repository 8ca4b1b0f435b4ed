"""The delay from each loss alone."""

import hashlib
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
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


@dataclass(frozen=True, eq=False)
class SingleLosses:
    """Each unit's loss, in two steps: all are estimated, and then the worst are solved whole."""

    singles: Interdiction
    undisrupted: Sequence[Flow]
    may_estimate: bool
    settings: Settings
    listing: Listing = ONE_LIST
    sharing: Sharing = ALONE

    def worst_first(self, stop: Stop) -> list[Loss]:
        """Both steps. If time runs out, the least used are left out."""
        return self.solved(self.estimated(stop), stop)

    def estimated(self, stop: Stop) -> list[Loss]:
        """Worst first; none where every unit is to be solved whole."""
        if self._solves_all:
            return []
        units, listing, stop = self._most_used_first, self.listing, stop.within(PARAMS.estimates_time_share)

        @cache
        def estimators() -> list[Estimator]:
            """Slow to make, and not needed if others have done all the estimates."""
            return [Estimator(*both) for both in zip(self.singles.demands, self.undisrupted, strict=True)]

        def estimates(effort: Effort, some: Sequence[int], until: Stop) -> list[Loss]:
            estimate, threads = partial(_estimate, self.singles, estimators(), effort), self.settings.threads
            with until.halt_flag() as halt:
                return [*filter(None, side_by_side(lambda unit: None if halt[0] else estimate(unit), some, threads))]

        fair = Stage(self._stage_name("fair"), partial(estimates, FAIR), PARAMS.first_estimates_a_batch)
        fine = Stage(self._stage_name("fine"), partial(estimates, FINE), PARAMS.second_estimates_a_batch)
        first = listing.worst_first(_up_to_first_missing(units, self.sharing.losses(fair, units, stop)))
        second = self.sharing.losses(fine, [loss.unit for loss in first[: PARAMS.refined]], stop)
        return listing.worst_first([*first, *second])

    def solved(self, estimates: Sequence[Loss], stop: Stop) -> list[Loss]:
        """Worst first, with whole solves in place of the estimates that matter."""
        listing, sharing, further = self.listing, self.sharing, stop.within(PARAMS.further_time_share)
        whole = ExactLosses(self.singles, self.undisrupted, self.settings)
        exact = Stage(self._stage_name("exact"), whole.of, units_a_batch=1)
        if self._solves_all:
            units = self._most_used_first
            return listing.worst_first(_up_to_first_missing(units, sharing.losses(exact, units, further)))
        top = [loss.unit for loss in estimates[: PARAMS.least_solved]]
        solved = listing.worst_first(sharing.losses(exact, top, stop))
        if len(solved) >= PARAMS.least_solved:
            delaying = [loss for loss in estimates if loss.unit not in listing.severing]
            near = _near_the_top(delaying[: PARAMS.most_solved], estimates, solved)
            leaders = self.first_of_each_section(delaying)[: PARAMS.solved_sections]
            more = [unit for unit in dict.fromkeys([*leaders, *near]) if unit not in top]
            solved += sharing.losses(exact, more, further)
        return listing.worst_first([*estimates, *solved])

    def first_of_each_section(self, losses: Sequence[Loss]) -> list[int]:
        """The unit that leads each section, in order."""
        firsts: dict[int, int] = {}
        for loss in losses:
            firsts.setdefault(self._section_of[loss.unit], loss.unit)
        return [*firsts.values()]

    @property
    def _solves_all(self) -> bool:
        return self.singles.is_small or not self.may_estimate

    @cached_property
    def _most_used_first(self) -> list[int]:
        singles = self.singles
        use = np.max([singles.threat.by_unit(flow.link_flow * (singles.loss > 0)) for flow in self.undisrupted], axis=0)
        return [unit for unit in np.argsort(-use, kind="stable").tolist() if singles.weight[unit]]

    @cached_property
    def _section_of(self) -> Sequence[int]:
        sections = self.listing.sections
        return sections(self.undisrupted) if sections else range(len(self.singles.weight))

    def _stage_name(self, way: str) -> str:
        """It includes the flows that the losses are measured from, which differ if the clock cut someone's short."""
        flows = hashlib.sha256(b"".join(flow.link_flow.tobytes() for flow in self.undisrupted))
        return f"{way} from {flows.hexdigest()}"


def _near_the_top(rivals: Sequence[Loss], estimates: Sequence[Loss], solved: Sequence[Loss]) -> list[int]:
    """The units whose solves may reach the top ranks. Where every solve fell short of its estimate, so may theirs."""
    estimated = {loss.unit: loss.delay for loss in estimates}
    shares = [loss.delay / estimated[loss.unit] for loss in solved if estimated[loss.unit] > 0]
    most_share = min(max(shares, default=1.0), 1.0) * (1 + PARAMS.estimate_error)
    return [loss.unit for loss in rivals if loss.delay * most_share > solved[PARAMS.top_ranks - 1].delay]


def _up_to_first_missing(units: Sequence[int], losses: Sequence[Loss]) -> list[Loss]:
    """So that those left out are the last of the units, though several were at work when time ran out."""
    by_unit = {loss.unit: loss for loss in losses}
    return [by_unit[unit] for unit in takewhile(lambda unit: unit in by_unit, units)]


def _estimate(singles: Interdiction, estimators: Sequence[Estimator], effort: Effort, unit: int) -> Loss:
    lanes = singles.lanes_after(singles.threat.alone(unit))
    under_each = enumerate(estimator.estimate(lanes, effort) for estimator in estimators)
    demand, worst = max(under_each, key=lambda one: one[1].delay)
    delay = max(worst.delay, 0.0) if singles.is_convex else worst.delay
    return Loss(unit, demand, delay, worst.given_up_delay, worst.unserved_trips, estimated=True)
