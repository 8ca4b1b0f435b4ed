"""The design problem, and what any planner takes and gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.assessment import Assessment
from solver.disruption.evaluation import Evaluation
from solver.disruption.interdiction import Interdiction
from solver.disruption.threat import Threat
from solver.expansion.options import Options
from solver.flow.traffic import CLOSED_BELOW, Traffic
from solver.stopping import Reason


@dataclass(frozen=True, eq=False)
class Problem:
    """Link a has lanes + added − (already lost + lost to the disruption) × (1 − hardened) lanes."""

    demands: Sequence[Traffic]
    threat: Threat
    options: Options
    already_added: Floats
    already_hardened: Flags
    already_lost: Floats

    def lanes_added(self, plan: Offsets | Floats) -> Floats:
        return self.already_added + self.options.lanes_added(plan)

    def hardened(self, plan: Offsets) -> Flags:
        return self.already_hardened | self.options.hardened(plan)

    def interdiction(self, plan: Offsets) -> Interdiction:
        return self.interdiction_with(self.lanes_added(plan), self.hardened(plan) * 1.0)

    def interdiction_with(self, added: Floats, hardened: Floats) -> Interdiction:
        """Both may be fractions, for the relaxation that gives a floor."""
        lanes = np.maximum(self.demands[0].network.lanes + added - self.already_lost * (1 - hardened), 0.0)
        demands = [traffic.widened(added) for traffic in self.demands]
        return Interdiction(demands, self.threat, lanes, self.threat.full_loss(lanes) * (1 - hardened))

    def system_optimum(self) -> "Problem | None":
        """The problem whose cuts bound this one from below."""
        demands = [floor for traffic in self.demands if (floor := traffic.system_optimum)]
        return replace(self, demands=demands) if demands else None


@dataclass(frozen=True, eq=False)
class Cut:
    """Under its disruption and demand, any plan takes ≥ constant − lane_gain · added − hardening_gain · hardened."""

    steps: Offsets
    demand: int
    constant: float
    lane_gain: Floats
    hardening_gain: Floats

    @classmethod
    def under(cls, evaluation: Evaluation, problem: Problem, added: Floats, hardened: Floats) -> "Cut":
        """From the tolls of a flow on the plan with these lanes and this hardening.

        Where traffic is not convex the plane passes through the flow's figure, and is only a guide.
        """
        flow, lost = evaluation.flow, problem.already_lost + problem.threat.lanes_lost(evaluation.steps)
        lane_gain, hardening_gain = flow.lane_price.copy(), flow.lane_price * lost
        here = flow.lower_bound if problem.demands[0].is_convex else flow.vehicle_hours
        constant = here + float(lane_gain @ (flow.lanes - problem.demands[0].network.lanes + lost))
        # The tolls say nothing of a closed link once it opens, so opening it takes the whole cut down to zero.
        closed = flow.lanes < CLOSED_BELOW
        lane_gain[closed] = hardening_gain[closed] = max(constant, 0.0)
        if problem.threat.takes_added_lanes:  # a lane added to a road that is shut is shut with it
            lane_gain[closed & (problem.threat.share_lost(evaluation.steps) > 0)] = 0.0
        constant += float((lane_gain * added + hardening_gain * hardened)[closed].sum())
        return cls(evaluation.steps, evaluation.demand, constant, lane_gain, hardening_gain)


@dataclass(frozen=True)
class Trial:
    """A plan, and the worst that is known against it."""

    plan: Offsets
    vehicle_hours: float
    steps: Offsets


@dataclass(frozen=True)
class Iteration:
    trial: Trial
    best: Trial
    floor: float | None
    ceiling: float | None = None
    cuts: Sequence[Cut] = ()


Report = Callable[[Iteration], None]


@dataclass(frozen=True)
class Earlier:
    """What an interrupted or an earlier run had found."""

    disruptions: Sequence[tuple[Offsets, int]] = ()
    plans: Sequence[Offsets] = ()
    cuts: Sequence[Cut] = ()


@dataclass(frozen=True)
class Choice:
    """A planner's answer, with the strong search's last word on it."""

    plan: Offsets
    assessment: Assessment
    floor: float | None  # proved: no plan within the budget has a lower worst case
    reason: Reason
    by_swap: float | None = field(default=None, kw_only=True)
