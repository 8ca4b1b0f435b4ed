"""A finished job's tables, for those who read them a page at a time."""

from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import dataclass
from threading import Lock

from sqlalchemy.orm import Session

from services.answers import ColumnView, TablePage, TableSummary
from services.documents.fields import quoted
from services.jobs.reading import job_row, load_finished
from services.questions import present
from services.refusals import NotFound
from services.tables import Table

_MOST_JOBS_KEPT = 4


@dataclass(frozen=True)
class Shown:
    """What is kept of a presentation. The job's documents are not, since they can be far larger."""

    tables: Mapping[str, Table]
    credit: str | None

    def table(self, name: str) -> Table:
        if name not in self.tables:
            raise NotFound(f'the job has no table "{name}". Its tables are {quoted(self.tables, len(self.tables))}.')
        return self.tables[name]


# A job's result never changes.
_kept: OrderedDict[str, Shown] = OrderedDict()
_building = Lock()


def shown_of(session: Session, job_id: str) -> Shown:
    """A page asks for several tables at once. One request builds them, and the others wait for it."""
    job_row(session, job_id)
    with _building:
        if job_id not in _kept:
            whole = present(*load_finished(session, job_id))
            _kept[job_id] = Shown(whole.tables, whole.job.network.credit)
        _kept.move_to_end(job_id)
        while len(_kept) > _MOST_JOBS_KEPT:
            _kept.popitem(last=False)
        return _kept[job_id]


def summary_of(table: Table) -> TableSummary:
    return TableSummary(name=table.name, title=table.title, rows=len(table), shown=table.is_shown, state=table.state)


def page_of(table: Table, offset: int, limit: int, following: str | None) -> TablePage:
    return TablePage(
        name=table.name,
        title=table.title,
        note=table.note,
        shape=table.shape,
        columns=[ColumnView.of(column) for column in table.columns],
        rows=table.picking(range(offset, min(offset + limit, len(table)))).rows,
        next=following,
    )
