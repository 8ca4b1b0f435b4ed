"""Jobs that are gathered from cells: a sweep, and an assessment of several hazards."""

from sqlalchemy import case, exists
from sqlalchemy.orm import aliased

from services.answers import UNFINISHED
from services.store.tables import JobRow

_cell = aliased(JobRow)

HAS_CELLS = exists().where(_cell.parent_id == JobRow.id)
HAS_BUSY_CELLS = HAS_CELLS.where(_cell.status.in_(UNFINISHED))
# Only a sweep may be stored as running with no lease. Any other stays queued in its row while its cells run.
SHOWN_STATUS = case(
    ((JobRow.status == "queued") & JobRow.started_at.is_not(None) & HAS_CELLS, "running"), else_=JobRow.status
)
