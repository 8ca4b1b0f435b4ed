"""A job's iterations: numbering them, and going on from stored ones."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from services.documents import Bounds, Disruption, Iteration, Plan, ResolvedJob, Result
from services.solving.built import given_plan
from services.statements import stated

NOT_FULLY_ATTACKED = (
    "The job was cancelled, so this plan was not fully attacked: its worst case may be much worse than the one shown. "
    "Assess the plan before relying on it."
)


@dataclass(frozen=True)
class HeadStart:
    """`iterations` are those of an interrupted attempt at the same job. The rest come from a run on other inputs."""

    iterations: list[Iteration] = field(default_factory=list)
    disruptions: list[Disruption] = field(default_factory=list)
    plans: list[Plan] = field(default_factory=list)


class Logbook:
    """Gives each iteration its number and time, going on from the stored ones."""

    def __init__(self, report: Callable[[Iteration], None], stored: list[Iteration], most: int | None) -> None:
        self._report, self._most = report, most
        self.count = stored[-1].number if stored else 0
        self._start = time.monotonic() - (stored[-1].seconds if stored else 0.0)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def write(self, **fields: Any) -> None:
        if self._most is None or self.count < self._most:
            self.count += 1
            self._report(Iteration(number=self.count, seconds=self.seconds, **fields))


def salvage(job: ResolvedJob, iterations: list[Iteration]) -> Result | None:
    """The best answer so far of a solver that had to be killed. It has no link flows."""
    if not iterations or job.kind == "sweep":
        return None
    last, built = iterations[-1], given_plan(job)
    plan, spent, lane_miles = last.best_plan or built, 0.0, 0.0
    for link in job.network.links:
        lanes, miles = plan.lanes_added.get(link.id, 0) - built.lanes_added.get(link.id, 0), job.network.miles(link)
        lane_miles += lanes * miles
        spent += lanes * (
            miles * job.parameters.cost_per_lane_mile if link.expansion_cost is None else link.expansion_cost
        )
    if job.projects is not None:
        spent = sum(one.cost for one in job.projects if one.name in plan.projects and one.name not in built.projects)
    result = Result(
        kind=job.kind,
        method=job.method,
        seconds=last.seconds,
        stopped_because="cancelled",
        vehicle_hours=last.best_vehicle_hours,
        plan=plan,
        plan_cost=spent,
        lane_miles_added=lane_miles,
        disruption=last.disruption or Disruption(),
        bounds=Bounds(worst_case_at_most=last.upper_bound, best_plan_at_least=last.lower_bound),
        warnings=[
            "The solver was stopped by force. The figure is its last iteration's, and there are no link flows "
            "or count of unserved trips.",
            *[NOT_FULLY_ATTACKED] * (job.kind == "design"),
        ],
    )
    return stated(job, result)
