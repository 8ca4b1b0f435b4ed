"""The tables. Whatever can be large has a table of its own, so that listing and polling never read it."""

import uuid
from datetime import UTC, datetime
from typing import Any, ClassVar, Literal

from sqlalchemy import (
    JSON,
    BigInteger,
    CheckConstraint,
    DateTime,
    Dialect,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Text,
    TypeDecorator,
    UniqueConstraint,
    false,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from services.documents.inputs import DocumentKind

Json = dict[str, Any]
# Once it is kept, a "new" draft takes a name that is free, and an "update" is the next version of its name.
Draft = Literal["new", "update"]


def new_id() -> str:
    return uuid.uuid4().hex


class Moment(TypeDecorator[datetime]):
    """A time in UTC. SQLite keeps no zone, so it is put back on reading."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map: ClassVar = {str: Text, datetime: Moment, Json: JSON(none_as_null=True)}


class Listed(Base):
    """Rows that are listed in the order in which they were made."""

    __abstract__ = True

    serial: Mapped[int] = mapped_column(BigInteger().with_variant(Integer, "sqlite"), primary_key=True, sort_order=-2)
    created_at: Mapped[datetime] = mapped_column(sort_order=-1)


class Authored(Listed):
    __abstract__ = True

    # The id and name of the key that made it, if any did.
    created_by: Mapped[Json | None] = mapped_column(sort_order=1)


class DocumentRow(Authored):
    __tablename__ = "documents"
    __table_args__ = (
        UniqueConstraint("kind", "name", "version"),
        CheckConstraint("draft IS NULL OR version IS NULL", "draft_has_no_version"),
    )

    id: Mapped[str] = mapped_column(unique=True)
    kind: Mapped[DocumentKind] = mapped_column(Text)
    name: Mapped[str]
    # Null, so that no name finds it, for a draft and for a document that only jobs or schedules keep.
    version: Mapped[int | None]
    digest: Mapped[str] = mapped_column(index=True)
    description: Mapped[str | None]
    counts: Mapped[Json]
    # [west, south, east, north] of a network, or of the one that a demand or a scenario was imported for.
    extent: Mapped[list[float] | None] = mapped_column(JSON(none_as_null=True))
    # The network that a demand or a scenario belongs to. For a network, the version whose roads and files it shares.
    network_id: Mapped[str | None] = mapped_column(
        ForeignKey("documents.id", ondelete="SET NULL"), index=True, sort_order=2
    )
    draft: Mapped[Draft | None] = mapped_column(Text, sort_order=2)


class ContentRow(Base):
    __tablename__ = "document_contents"

    document_id: Mapped[str] = mapped_column(ForeignKey("documents.id", ondelete="CASCADE"), primary_key=True)
    encoding: Mapped[str]
    content: Mapped[bytes]


class ScheduleRow(Authored):
    __tablename__ = "schedules"

    id: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    cron: Mapped[str]
    timezone: Mapped[str]
    job: Mapped[Json]
    alert: Mapped[Json | None]
    # Null while the schedule is not enabled.
    next_due_at: Mapped[datetime | None] = mapped_column(index=True)
    feeds: Mapped[list[Json] | None] = mapped_column(JSON(none_as_null=True))
    notify: Mapped[Json | None]
    # The address at which its maker reached the service, for the links in its messages.
    service_url: Mapped[str | None]


class BaselineRow(Base):
    """What the next run is compared with, while the schedule's last good run has been deleted."""

    __tablename__ = "baselines"

    schedule_id: Mapped[str] = mapped_column(ForeignKey("schedules.id", ondelete="CASCADE"), primary_key=True)
    job_id: Mapped[str]
    request: Mapped[str]
    digests: Mapped[Json]
    time_limit: Mapped[float]
    outline: Mapped[str]


class ScheduleInputRow(Base):
    """A schedule's use of a document, by its id or by its name."""

    __tablename__ = "schedule_inputs"

    schedule_id: Mapped[str] = mapped_column(ForeignKey("schedules.id", ondelete="CASCADE"), primary_key=True)
    kind: Mapped[str] = mapped_column(primary_key=True)
    reference: Mapped[str] = mapped_column(primary_key=True)


class JobRow(Authored):
    __tablename__ = "jobs"
    __table_args__ = (
        CheckConstraint("status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')", "known_status"),
        CheckConstraint("(finished_at IS NULL) = (status IN ('queued', 'running'))", "ended_once_finished"),
        CheckConstraint("(lease_expires_at IS NOT NULL) = (status = 'running' AND cell_count = 0)", "leased_to_run"),
        CheckConstraint("status <> 'succeeded' OR summary IS NOT NULL", "success_has_result"),
        CheckConstraint("(error IS NOT NULL) = (status = 'failed')", "failure_has_reason"),
        UniqueConstraint("parent_id", "cell"),
        Index(None, "status", "cell", "serial"),
    )

    id: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str | None]
    kind: Mapped[str]
    method: Mapped[str | None]
    time_limit: Mapped[float]
    # Those that were given, the preset, and any default that has changed since the job ran.
    parameters: Mapped[Json]
    inputs: Mapped[Json]
    parent_id: Mapped[str | None] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"))
    # Cells count from 1, and any other job is 0. Workers take the lowest first.
    cell: Mapped[int] = mapped_column(default=0)
    schedule_id: Mapped[str | None] = mapped_column(ForeignKey("schedules.id", ondelete="SET NULL"), index=True)
    idempotency_key: Mapped[str | None] = mapped_column(unique=True)
    request_digest: Mapped[str | None]
    webhook: Mapped[str | None]

    status: Mapped[str] = mapped_column(default="queued")
    attempt: Mapped[int] = mapped_column(default=0)
    # Attempts that crashed or lost their lease. One that a stopping worker handed back is not among them.
    failures: Mapped[int] = mapped_column(default=0)
    lease_expires_at: Mapped[datetime | None]
    cancel_requested: Mapped[bool] = mapped_column(default=False)
    progress: Mapped[Json] = mapped_column(default=dict)
    summary: Mapped[Json | None]
    error: Mapped[str | None]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None] = mapped_column(index=True)
    # A job that has cells is gathered from them, and so never holds a worker.
    cell_count: Mapped[int] = mapped_column(server_default="0", sort_order=2)
    # A quick job may run beside another job's cell.
    is_quick: Mapped[bool] = mapped_column(server_default=false(), sort_order=2)
    # A draft is in no list, and is soon deleted.
    is_draft: Mapped[bool] = mapped_column(server_default=false(), sort_order=2)


class JobInputRow(Base):
    """Keeps a document from being deleted under a job. A job's row serves its cells."""

    __tablename__ = "job_inputs"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    document_id: Mapped[str] = mapped_column(ForeignKey("documents.id"), primary_key=True, index=True)


class RequestRow(Base):
    """The job document, with ids for its inputs and its plan spelt out. A job's row serves its cells."""

    __tablename__ = "job_requests"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    content: Mapped[str]


class IterationRow(Base):
    __tablename__ = "iterations"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    content: Mapped[str]


class SeatRow(Base):
    """A place for an idle worker to help with a job, from its submission until it has nothing left to share."""

    __tablename__ = "seats"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    attempt: Mapped[int] = mapped_column(default=0)
    lease_expires_at: Mapped[datetime | None]


class BatchRow(Base):
    """A piece of a shared job that a worker has taken. It is kept until the job ends, so that a retry can use it."""

    __tablename__ = "batches"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    seat: Mapped[int]
    answer: Mapped[str | None]


class ResultRow(Base):
    __tablename__ = "results"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    # The result without its figures for every link.
    outline: Mapped[str]
    encoding: Mapped[str]
    content: Mapped[bytes]


class RunRow(Listed):
    __tablename__ = "runs"
    __table_args__ = (
        UniqueConstraint("schedule_id", "due_at"),
        CheckConstraint("(job_id IS NULL) <> (error IS NULL)", "job_or_reason"),
    )

    schedule_id: Mapped[str] = mapped_column(ForeignKey("schedules.id", ondelete="CASCADE"))
    due_at: Mapped[datetime]
    job_id: Mapped[str | None] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), unique=True)
    error: Mapped[str | None]
    changes: Mapped[Json | None]


class DeliveryRow(Listed):
    __tablename__ = "deliveries"
    __table_args__ = (
        UniqueConstraint("job_id", "event", "channel", "url"),
        CheckConstraint("(next_attempt_at IS NOT NULL) = (status = 'pending')", "pending_is_planned"),
    )

    id: Mapped[str] = mapped_column(unique=True)
    # No foreign keys: a webhook is still owed after its job is deleted.
    job_id: Mapped[str | None]
    schedule_id: Mapped[str | None]
    event: Mapped[str]
    url: Mapped[str]
    body: Mapped[str]
    status: Mapped[str] = mapped_column(default="pending")
    attempts: Mapped[int] = mapped_column(default=0)
    error: Mapped[str | None]
    next_attempt_at: Mapped[datetime | None] = mapped_column(index=True)
    # webhook, email, slack or teams. For email, `url` is the address.
    channel: Mapped[str] = mapped_column(server_default="webhook")


class KeyRow(Listed):
    __tablename__ = "keys"

    id: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    digest: Mapped[str] = mapped_column(unique=True)
    read_only: Mapped[bool]
    revoked_at: Mapped[datetime | None]


class HeartbeatRow(Base):
    __tablename__ = "heartbeats"

    role: Mapped[str] = mapped_column(primary_key=True)
    host: Mapped[str] = mapped_column(primary_key=True)
    pid: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    seen_at: Mapped[datetime]
    # Written only to learn whether the disk has room.
    ballast: Mapped[bytes | None]
