"""From a result's figures to its statements and its tables, in the same way for every question."""

from collections.abc import Sequence
from dataclasses import replace

from services.appraisal.costs import investments_in
from services.documents import ResolvedJob, Result
from services.documents.provenance import provenance_of
from services.documents.result import Statement
from services.impact import accounts
from services.impact.tables import impact_tables, node_table
from services.outputs.presentation import STOPPED, Presentation
from services.questions.links import link_table
from services.questions.question import Question
from services.questions.validation.tables import validation_tables
from services.statements.assumed import preset_used
from services.statements.counts import assumptions_of, check_against_counts
from services.statements.prices import prices_of
from services.statements.terms import has_figures
from services.statements.tiles import Tile
from services.tables import Column, Table

# Traffic that has only begun to find its detours can show many times the true delay.
_UNSETTLED_ABOVE_GAP = 0.02
# So many of a question's findings complete its answer, and come before those of the measures.
_LEADING = 2


def completed(question: Question, job: ResolvedJob, result: Result) -> Result:
    result = result.model_copy(
        update={"credit": job.network.credit, "warnings": [notice.message for notice in result.notices]}
    )
    if job.chooses_plan and not result.investments:
        result.investments = investments_in(job, result.plan)
    result.economics = result.economics or question.economics(job, result)
    result.statements = result.statements or _statements(question, job, result)
    result.headline = result.headline or question.headline_figure(job, result)
    if not (result.provenance and result.provenance.inputs):
        result.provenance = provenance_of(job, result.provenance.version if result.provenance else None)
    return result


def present(question: Question, job: ResolvedJob, result: Result) -> Presentation:
    """The result must be complete."""
    own, measured = question.tables(job, result), [one for each in accounts(job, result) for one in each.tables()]
    tables = [
        *(measured + own if question.leads_with_measures(job) else own + measured),
        *validation_tables(result),
        *impact_tables(job, result),
        link_table(job, question.link_columns(job, result)),
        node_table(job, result),
        _statement_table(result),
        _price_table(job),
        _input_table(result),
    ]
    if result.stopped_because == "cancelled":
        tables = [*map(_marked_as_stopped, tables)]
    by_name = {table.name: table for table in tables}
    return Presentation(
        job,
        result,
        question.topic,
        tiles(question, job, result),
        by_name,
        question.main_table,
        question.report,
        question.states_validation,
        question.sheets,
    )


def tiles(question: Question, job: ResolvedJob, result: Result) -> list[Tile]:
    return question.tiles(job, result) if has_figures(job, result) else []


def _statements(question: Question, job: ResolvedJob, result: Result) -> list[Statement]:
    """A headline and what was found; then what is proved; then what is assumed. Each is one sentence."""
    headline, findings = "The job ended before it had any figures", []
    if has_figures(job, result):
        headline, findings = question.headline(job, result), [*question.findings(job, result)]
    assumed = [*question.assumptions(job)]
    for account in accounts(job, result):
        findings = [
            *dict.fromkeys([*findings[:_LEADING], *account.summary(), *findings[_LEADING:], *account.details()])
        ]
        assumed += account.assumptions()
    if result.validation:
        findings += [] if question.states_validation else [check_against_counts(job, result)]
        assumed += assumptions_of(job, result.validation)
    elif job.demands:
        assumed.append(check_against_counts(job, result))
    if (result.flow_gap or 0.0) > _UNSETTLED_ABOVE_GAP:
        headline += "; but the traffic had not settled, so these figures may be far off"
    return [
        *(Statement(kind="found", text=text) for text in (f"{headline}.", *findings)),
        *(Statement(kind="proved", text=text) for text in question.proofs(job, result)),
        *(Statement(kind="assumed", text=text) for text in (*assumed, preset_used(job))),
    ]


def _marked_as_stopped(table: Table) -> Table:
    """In every row, since a CSV file or a map layer has nowhere else to say it."""
    return table.with_columns(Column("stopped", "Stopped", "text", is_shown=False).holding([STOPPED] * len(table)))


def _statement_table(result: Result) -> Table:
    """With the warnings, so that a file carries its conditions with it."""
    rows = [*((one.kind, one.text) for one in result.statements), *(("warning", line) for line in result.warnings)]
    if result.stopped_because == "cancelled":
        rows.insert(0, ("warning", STOPPED))
    return _of_texts("statements", "What was found, proved and assumed", {"kind": "Kind", "text": "Statement"}, rows)


def _price_table(job: ResolvedJob) -> Table:
    labels = {"parameter": "Parameter", "value": "Value", "source": "Source"}
    return replace(
        _of_texts("prices", "Prices", labels, [*prices_of(job)]), note="No figure is adjusted for inflation."
    )


def _input_table(result: Result) -> Table:
    rows = [(one.role, one.name, one.sha256) for one in result.provenance.inputs] if result.provenance else []
    table = _of_texts("inputs", "The inputs", {"role": "Input", "name": "Name", "sha256": "SHA-256"}, rows)
    return replace(table, note="Each checksum is of the input as Roadhold read it, whatever file it came from.")


def _of_texts(name: str, title: str, labels: dict[str, str], rows: Sequence[Sequence[str]]) -> Table:
    columns = [
        Column(key, label, "text").holding(row[at] for row in rows) for at, (key, label) in enumerate(labels.items())
    ]
    return Table(name, title, columns, is_shown=False)
