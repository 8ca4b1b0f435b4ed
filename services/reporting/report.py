"""The report of a job of any kind."""

from collections.abc import Callable
from dataclasses import replace

from services.documents import Kind, ResolvedJob, Result
from services.reporting.content import Report
from services.reporting.kinds.assess import assess_report
from services.reporting.kinds.assign import assign_report
from services.reporting.kinds.design import design_report
from services.reporting.kinds.rank import rank_report
from services.reporting.kinds.sweep import sweep_report
from services.reporting.page import render_page
from services.reporting.sections.inputs import inputs_section
from services.reporting.sections.warnings import warnings_notice
from services.reporting.subject import Subject

_KINDS: dict[Kind, Callable[[Subject], Report]] = {
    "assign": assign_report,
    "assess": assess_report,
    "design": design_report,
    "rank": rank_report,
    "sweep": sweep_report,
}


def render_report(job: ResolvedJob, result: Result) -> str:
    subject = Subject(job, result)
    if result.vehicle_hours is None and not result.cells and not result.ranking:
        report = Report("No answer", "The job ended before it had any figures.", [], [])
    else:
        report = _KINDS[result.kind](subject)
    # Unserved trips have a notice of their own.
    said = [line for line in result.warnings if not (result.unserved_trips and "trips go unserved" in line)]
    warnings = warnings_notice(said, of_many_runs=result.kind == "sweep")
    whole = replace(report, opening=[*report.opening, *warnings], sections=[*report.sections, inputs_section(subject)])
    return render_page(whole, job.network, job.demands)
