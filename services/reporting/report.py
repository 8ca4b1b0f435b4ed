"""The report of a job of any kind."""

from collections.abc import Callable
from datetime import date

from services.documents import Kind, ResolvedJob, Result
from services.reporting.content import Block, Body, Exhibit, Paragraph, Report, Verdict, warnings_block
from services.reporting.kinds.assess import assess_body
from services.reporting.kinds.assign import assign_body
from services.reporting.kinds.design import design_body
from services.reporting.kinds.rank import rank_body
from services.reporting.kinds.risk import risk_body
from services.reporting.kinds.sweep import sweep_body
from services.reporting.page import render_page
from services.reporting.sections.board import board_of
from services.reporting.sections.inputs import inputs_section
from services.reporting.sections.scenario import scenario_section
from services.reporting.subject import Subject
from services.statements import LEADING, stated
from services.statements.board import without_node_ids
from services.statements.found import has_figures
from services.statements.terms import searches

_KINDS: dict[Kind, tuple[str, Callable[[Subject], Body]]] = {
    "assign": ("Traffic", assign_body),
    "assess": ("Worst-case assessment", assess_body),
    "design": ("Investment plan", design_body),
    "rank": ("Road ranking", rank_body),
    "sweep": ("Options compared", sweep_body),
}
_STOPPED = Paragraph("The job was stopped early, so only what stands under “Proved” can be relied on.", "lead")


def render_report(job: ResolvedJob, result: Result, solved_on: date | None = None) -> str:
    subject = Subject(job, stated(job, result))
    topic, body_of = _KINDS[result.kind]
    if job.hazards:
        topic, body_of = "Risk assessment" if result.kind == "assess" else topic, risk_body
    body = body_of(subject) if has_figures(job, result) else Body(Exhibit(), [], [])
    board = board_of(subject, body.exhibit)
    headline, *found = subject.said("found")
    found, proved = [line for line in found if line != board.second_sentence], subject.said("proved")
    leading, rest = found[: LEADING - 1], found[LEADING - 1 :]
    opening: list[Block] = [
        *[_STOPPED] * (subject.cancelled and result.kind != "sweep"),
        Paragraph(" ".join(leading), "lead"),
        *body.figures,
        *([Verdict(proved, rest)] if proved or searches(job) else map(Paragraph, rest)),
        *warnings_block(notice.message for notice in subject.result.notices),
    ]
    scenario = [scenario_section(subject)]
    sections = [*scenario, *body.sections] if result.kind == "assign" else [*body.sections, *scenario]
    report = Report(
        topic,
        without_node_ids(headline),
        opening,
        [*sections, inputs_section(subject)],
        solved_on or date.today(),
        board,
    )
    return render_page(report, job.network, job.demands)
