"""The delay from each loss alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.disruption.assessment import Settings
from solver.disruption.evaluation import Accuracy, accuracy_for, each_solved, evaluate
from solver.disruption.final_flows import giving_up_hours
from solver.disruption.interdiction import Interdiction
from solver.flow.engine import Flow
from solver.stopping import Stop


@dataclass(frozen=True)
class SingleLossParams:
    least_solved: int = 20  # the top of the list, which agencies act on
    rounds_factor: int = 5  # a small delay is the difference of two large totals, so it is given longer to settle


PARAMS = SingleLossParams()


@dataclass(frozen=True)
class Loss:
    """What losing one unit alone does, under the demand that it delays most."""

    unit: int
    demand: int
    delay: float
    given_up_delay: float
    unserved_trips: float
    gap: float = 0.0
    estimated: bool = False


def single_losses(
    singles: Interdiction, undisrupted: Sequence[Flow], may_estimate: bool, settings: Settings, stop: Stop
) -> list[Loss]:
    """Each unit's loss, worst first. If time runs out, the least used are left out."""
    threat, first = singles.threat, singles.demands[0]
    close = accuracy_for(first)
    accuracy = Accuracy(settings.flow_gap or close.gap, PARAMS.rounds_factor * close.rounds)
    use = np.max([threat.by_unit(flow.link_flow * (singles.loss > 0)) for flow in undisrupted], axis=0)
    giving_up = [giving_up_hours(*both) for both in zip(singles.demands, undisrupted, strict=True)]
    with stop.halt_flag() as halt:

        def under(unit: int, demand: int, threads: int) -> Loss:
            before = after = undisrupted[demand]
            if before.link_flow[threat.links_of(unit)].any() and not halt[0]:
                after = evaluate(singles, threat.spend(np.array([unit])), demand, before, halt, accuracy, threads).flow
            delay, given_up = after.vehicle_hours - before.vehicle_hours, after.unserved - before.unserved
            delay = max(delay, 0.0) if singles.is_convex else delay
            return Loss(unit, demand, delay, float(given_up @ giving_up[demand]), float(given_up.sum()), after.gap)

        def solved(unit: int, threads: int) -> Loss | None:
            losses = [under(unit, demand, threads) for demand in range(len(undisrupted))]
            return None if halt[0] and use[unit] else max(losses, key=lambda loss: loss.delay)

        order = [unit for unit in np.argsort(-use, kind="stable").tolist() if singles.weight[unit]]
        losses = filter(None, each_solved(solved, order, first, settings.threads))
    return sorted(losses, key=lambda loss: (loss.estimated, -loss.delay, loss.unit))
