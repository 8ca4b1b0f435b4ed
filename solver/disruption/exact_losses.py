"""The delay from one loss alone, by a solve of the whole network."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

from solver.arrays import Flags, Floats
from solver.disruption.assessment import Settings
from solver.disruption.evaluation import Accuracy, accuracy_for, each_solved, evaluate, is_huge
from solver.disruption.final_flows import giving_up_hours
from solver.disruption.interdiction import Interdiction
from solver.flow.engine import Flow
from solver.stopping import Stop


@dataclass(frozen=True)
class ExactLossParams:
    rounds_factor: int = 5  # a small delay is the difference of two large totals, so it is given longer to settle
    # On a huge network the last digit of the gap takes a third of a solve. So one may end at this gap, if that is
    # under this share of its delay. On Austin and Chicago Regional the delay then errs by under 0.5%.
    huge_gap: float = 1e-4
    huge_gap_delay_share: float = 0.02


PARAMS = ExactLossParams()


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


def exact_losses(
    singles: Interdiction, undisrupted: Sequence[Flow], units: Sequence[int], settings: Settings, stop: Stop
) -> list[Loss]:
    """The losses of as many of these units as there is time for, each from a solve of the whole network."""
    giving_up = [giving_up_hours(*both) for both in zip(singles.demands, undisrupted, strict=True)]
    with stop.halt_flag() as halt:

        def solved(unit: int, threads: int) -> Loss | None:
            losses = []
            for demand, before in enumerate(undisrupted):
                after, steps = before, singles.threat.alone(unit)
                if before.link_flow @ singles.lanes_lost(steps):
                    after = _flow_after(singles, steps, demand, before, settings.flow_gap, halt, threads)
                    if halt[0]:
                        return None
                delay, given_up = after.vehicle_hours - before.vehicle_hours, after.unserved - before.unserved
                delay, given_up_delay = max(delay, 0.0) if singles.is_convex else delay, given_up @ giving_up[demand]
                gap = max(before.gap, after.gap)
                losses.append(Loss(unit, demand, delay, float(given_up_delay), float(given_up.sum()), gap))
            return max(losses, key=attrgetter("delay"))

        return [*filter(None, each_solved(solved, units, singles.demands[0], settings.threads))]


def _flow_after(
    singles: Interdiction, steps: Floats, demand: int, before: Flow, asked_gap: float | None, halt: Flags, threads: int
) -> Flow:
    """The flow under a loss, close enough for its delay to stand out from the noise; of no use once halted."""
    traffic, flow = singles.demands[demand], before
    close = accuracy_for(traffic)
    gaps = [asked_gap or close.gap]
    if is_huge(traffic) and not asked_gap and close.gap < PARAMS.huge_gap:
        gaps.insert(0, PARAMS.huge_gap)
    for gap in gaps:
        if halt[0]:
            break
        accuracy = Accuracy(gap, PARAMS.rounds_factor * close.rounds)
        flow = evaluate(singles, steps, demand, flow, halt, accuracy, threads).flow
        delay = flow.vehicle_hours - before.vehicle_hours
        if flow.gap <= gaps[-1] or flow.gap * flow.vehicle_hours <= PARAMS.huge_gap_delay_share * delay:
            break
    return flow
