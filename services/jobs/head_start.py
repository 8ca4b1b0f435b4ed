"""What a solver is given: the job, and whatever is already known about it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

from sqlalchemy.orm import Session

from services.documents import Disruption, Iteration, Plan, Result, Scenario
from services.jobs.changes import Baseline, last_run
from services.jobs.inputs import PackedJob, pack
from services.jobs.reading import job_row, read_iterations
from services.solving import HeadStart, solve

# Methods whose answer follows from the inputs alone. Started from elsewhere, they would no longer be themselves.
_WITHOUT_SEARCH = ("volume-capacity", "congestion-index")


@dataclass(frozen=True)
class Assignment:
    """`iterations` are from earlier attempts. `last_job` is the last run's, if its inputs were not this one's."""

    job: PackedJob
    iterations: list[str]
    last_result: Result | None = None
    last_job: PackedJob | None = None

    def head_start(self) -> HeadStart:
        disruptions: list[Disruption | None] = []
        plans: list[Plan | None] = []
        given = self.job.request.parameters
        if (last := self.last_result) and given.method not in _WITHOUT_SEARCH:
            disruptions += [last.disruption, last.no_expansion.disruption if last.no_expansion else None]
            disruptions += [other.disruption for other in last.other_disruptions]
            cells = [cell for cell in last.cells or () if cell.disruption_limit == given.disruption_limit]
            disruptions += [cell.disruption for cell in cells]
            same_question = [cell for cell in cells if (cell.method, cell.budget) == (given.method, given.budget)]
            plans += [last.plan if last.kind == "design" else None, *(cell.plan for cell in same_question)]
        return HeadStart(
            iterations=[Iteration.model_validate_json(one) for one in self.iterations],
            disruptions=[one for one in disruptions if one and one.lanes_lost],
            plans=[plan for plan in plans if plan],
        )

    def baseline(self, result: Result, cancelled: Callable[[], bool], threads: int | None) -> Baseline | None:
        """This run's worst case, tried on the last run's inputs and plan; None unless it beats what that run found."""
        last = self.last_result
        if self.last_job is None or last is None or last.vehicle_hours is None or last.kind != result.kind:
            return None
        if last.kind not in ("assess", "design") or last.method in _WITHOUT_SEARCH or cancelled():
            return None
        # Imported here since it loads the solver, which only the solver's process should pay for.
        from services.solving.translation import Translation

        built = last.plan.model_copy(update={"projects": []})
        job = replace(self.last_job.unpack(), plan=built, projects=None)
        threat = Translation(job)
        possible_then = threat.disruption(threat.steps(result.disruption))
        lost = Counter(possible_then.lanes_lost)
        lost.update(job.scenario.lanes_lost if job.scenario else {})
        flows_only = replace(
            job,
            kind="assign",
            scenario=Scenario(lanes_lost={link: round(lanes, 10) for link, lanes in lost.items()}),
            parameters=job.parameters.model_copy(update={"method": None, "check_under": None}),
        )
        hours = solve(flows_only, cancelled=cancelled, threads=threads).vehicle_hours
        # Less than the gap of the two figures is no finding.
        found_more = hours is not None and hours > last.vehicle_hours * (1 + max(last.flow_gap or 0.0, 1e-9))
        return Baseline(hours, possible_then) if hours and found_more else None


def assignment_for(session: Session, job_id: str) -> Assignment:
    row = job_row(session, job_id)
    job, iterations = pack(session, row), read_iterations(session, job_id).items
    if not (last := last_run(session, row)):
        return Assignment(job, iterations)
    compared = last.inputs_changed and row.parent_id is None and row.kind in ("assess", "design")
    return Assignment(job, iterations, last.result, pack(session, last.row) if compared else None)
