"""Connections to SQLite or Postgres.

Both behave as READ COMMITTED: the SQLite driver reads outside any transaction, and begins one at the first write.
So a conditional UPDATE decides a race on either, and holds its row until the commit.
"""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Engine, create_engine, event, exc, func, select
from sqlalchemy.orm import Session, sessionmaker

from services.errors import InputError
from services.settings import Settings
from services.store.tables import Json

# Faults that pass: the server is down or restarting, or a lock or a connection could not be had in time.
UNREACHABLE = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)

_ADVISORY_LOCK = int.from_bytes(b"roadhold")
_LONGEST_IDLE_WITH_LOCK = "60s"
_POSTGRES_DISK_FULL = "53100"


class Database:
    def __init__(self, settings: Settings) -> None:
        url = settings.database_url or f"sqlite:///{data_file(settings, 'roadhold.sqlite')}"
        self.engine = (_sqlite if url.startswith("sqlite") else _postgres)(url, settings.database_timeout_seconds)
        self._sessions = sessionmaker(self.engine, expire_on_commit=False)

    @contextmanager
    def transaction(self, author: Json | None = None) -> Iterator[Session]:
        """Commits on leaving, or rolls back on an exception. What it stores is recorded as made by `author`."""
        with self._sessions(info={"author": author}) as session, session.begin():
            yield session

    def close(self) -> None:
        self.engine.dispose()


def data_file(settings: Settings, name: str) -> str:
    try:
        settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        way_out = "Choose another with --data-dir or ROADHOLD_DATA_DIR."
        raise InputError.at(str(settings.data_dir), f"cannot be the data folder: {error.strerror}. {way_out}") from None
    return str(settings.data_dir / name)


def _sqlite(url: str, lock_seconds: float) -> Engine:
    engine = create_engine(
        url, connect_args={"timeout": lock_seconds}, pool_size=10, max_overflow=-1, hide_parameters=True
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: Any) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA journal_size_limit = 67108864")

    return engine


def _postgres(url: str, lock_seconds: float) -> Engine:
    from services.store.postgres import postgres_engine

    return postgres_engine(url, lock_seconds)


def is_disk_full(error: BaseException) -> bool:
    cause = getattr(error, "orig", error)
    if isinstance(cause, OSError):
        return cause.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    # SQLite reports a quota, or a limit on a file's size, as a write that failed.
    by_sqlite = getattr(cause, "sqlite_errorname", "") in ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE")
    return by_sqlite or getattr(cause, "sqlstate", None) == _POSTGRES_DISK_FULL


def author(session: Session) -> Json | None:
    """The id and name of the key that this transaction acts for."""
    return session.info.get("author")


def now(session: Session) -> datetime:
    """The database's clock, so that machines whose own clocks disagree still agree on leases."""
    if session.get_bind().dialect.name == "sqlite":
        return datetime.now(UTC)
    moment: datetime = session.execute(select(func.clock_timestamp())).scalar_one()
    return moment.astimezone(UTC)


def lock(connection: Connection) -> None:
    """Wait for the one lock that orders adding and deleting things, and hold it until the transaction ends."""
    if connection.dialect.name != "sqlite":
        # A process that froze while it held the lock would otherwise keep it for ever.
        give_up = func.set_config("idle_in_transaction_session_timeout", _LONGEST_IDLE_WITH_LOCK, True)
        connection.execute(select(give_up, func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
    elif not getattr(connection.connection.driver_connection, "in_transaction", False):
        connection.exec_driver_sql("BEGIN IMMEDIATE")
