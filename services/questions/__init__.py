"""One folder for each thing that a user can ask. The command line, a notebook and the worker all come through here.

Importing this is cheap: the solver and the report load when they are first used.
"""

from collections.abc import Callable, Sequence

from services.answers import JobInputs, JobView
from services.documents import Iteration, Network, ResolvedJob, Result
from services.outputs import Presentation
from services.questions import presenting
from services.questions.access_plan import AccessPlan
from services.questions.access_plan.sweep import AccessSweep
from services.questions.fit import Fit
from services.questions.isolation import WorstIsolation
from services.questions.isolation_plan import IsolationPlan
from services.questions.plan import Plan
from services.questions.question import CellOutcome, Question
from services.questions.ranking import Ranking
from services.questions.restore import Restore
from services.questions.risk import Risk
from services.questions.risk_plan import RiskPlan
from services.questions.risk_sweep import RiskSweep
from services.questions.sweep import Sweep
from services.questions.traffic import Access, Traffic
from services.questions.what_if import WhatIf
from services.questions.worst_case import WorstCase
from services.solving import Attempt, HeadStart, checking, warm_up
from services.solving.board import Board

__all__ = ["check", "completed", "gathered", "present", "question_for", "question_in", "question_of", "solve"]

# By a job's kind, and whether it has hazards.
QUESTIONS: dict[tuple[str, bool], Question] = {
    ("assign", False): Traffic(),
    ("rank", False): Ranking(),
    ("assess", False): WorstCase(),
    ("design", False): Plan(),
    ("sweep", False): Sweep(),
    ("fit", False): Fit(),
    ("restore", False): Restore(),
    ("assess", True): Risk(),
    ("design", True): RiskPlan(),
    ("sweep", True): RiskSweep(),
}
# These take the place of those above when the job's objective is access.
_FOR_ACCESS: dict[tuple[str, bool], Question] = {
    ("design", False): IsolationPlan(),
    ("design", True): AccessPlan(),
    ("sweep", True): AccessSweep(),
}


def question_for(kind: str, hazards: object) -> Question:
    """The usual one for such a job. It serves where the job's documents are not at hand."""
    return QUESTIONS[kind, bool(hazards)]


def question_of(job: ResolvedJob) -> Question:
    return _question(job.kind, job, job.network, job.parameters.objective)


def question_in(view: JobView, network: Network) -> Question:
    """That of a job on a service."""
    return _question(view.kind, view.inputs, network, view.parameters.objective)


def _question(kind: str, inputs: ResolvedJob | JobInputs, network: Network, objective: str | None) -> Question:
    if inputs.baseline:
        return WhatIf()
    if kind == "assign" and network.has_access and not inputs.demands:
        return Access()
    if kind == "assess" and not (inputs.demands or inputs.hazards):
        return WorstIsolation()
    usual = question_for(kind, inputs.hazards)
    return _FOR_ACCESS.get((kind, bool(inputs.hazards)), usual) if objective == "access" else usual


def check(job: ResolvedJob) -> None:
    """Raises InputError for anything that would stop the job."""
    checking.check(job)
    question_of(job).check(job)


def solve(
    job: ResolvedJob,
    *,
    report: Callable[[Iteration], None] = Attempt.report,
    cancelled: Callable[[], bool] = Attempt.cancelled,
    head_start: HeadStart | None = None,
    threads: int | None = None,
    board: Board | None = None,
) -> Result:
    """Answer a job. Several threads poll `cancelled`; once it is true, the best answer so far comes back."""
    from services.questions.validation.solving import validate

    check(job)
    warm_up(job)
    attempt = Attempt(report, cancelled, head_start or HeadStart(), threads, board)
    result = question_of(job).solve(job, attempt)
    validate(job, result, attempt)
    return completed(job, result)


def gathered(job: ResolvedJob, cells: Sequence[CellOutcome], seconds: float, cancelled: bool) -> Result | None:
    """The complete result of a job whose cells were solved apart. Raises CellsFailed."""
    from services.questions.validation.notices import add_notices

    if (result := question_of(job).gather(job, cells, seconds, cancelled)) is None:
        return None
    result.validation = next((cell.result.validation for cell in cells if cell.result and cell.result.validation), None)
    add_notices(job, result)
    return completed(job, result)


def completed(job: ResolvedJob, result: Result) -> Result:
    """The result with all that follows from its figures. What it already has is kept."""
    return presenting.completed(question_of(job), job, result)


def present(job: ResolvedJob, result: Result) -> Presentation:
    """What every output is drawn from."""
    return presenting.present(question_of(job), job, completed(job, result))
