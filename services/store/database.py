"""Connections to SQLite or Postgres.

Both behave as READ COMMITTED: the SQLite driver reads outside any transaction, and begins one at the first write.
So a conditional UPDATE decides a race on either, and holds its row until the commit.
"""

import sqlite3
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Engine, create_engine, event, exc, func, select
from sqlalchemy.orm import Session, sessionmaker

from services.errors import InputError
from services.settings import Settings

# Faults that pass: the server is down or restarting, or a lock or a connection could not be had in time.
UNREACHABLE = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)

_ADVISORY_LOCK = int.from_bytes(b"roadhold")


class Database:
    def __init__(self, settings: Settings) -> None:
        url = settings.database_url or f"sqlite:///{data_file(settings, 'roadhold.sqlite')}"
        self.engine = _sqlite(url) if url.startswith("sqlite") else _postgres(url)
        self._sessions = sessionmaker(self.engine, expire_on_commit=False)

    def transaction(self) -> AbstractContextManager[Session]:
        """Commits on leaving, or rolls back on an exception."""
        return self._sessions.begin()

    def close(self) -> None:
        self.engine.dispose()


def data_file(settings: Settings, name: str) -> str:
    try:
        settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        way_out = "Choose another with --data-dir or ROADHOLD_DATA_DIR."
        raise InputError.at(str(settings.data_dir), f"cannot be the data folder: {error.strerror}. {way_out}") from None
    return str(settings.data_dir / name)


def _sqlite(url: str) -> Engine:
    engine = create_engine(url, connect_args={"timeout": 30}, pool_size=10, max_overflow=-1, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: Any) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA journal_size_limit = 67108864")

    return engine


def _postgres(url: str) -> Engine:
    # The keepalives turn a server that vanished without closing its sockets into an error within half a minute.
    sockets = {"connect_timeout": 5, "keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3}
    return create_engine(
        url, connect_args=sockets, pool_pre_ping=True, pool_size=20, max_overflow=25, hide_parameters=True
    )


def now(session: Session) -> datetime:
    """The database's clock, so that machines whose own clocks disagree still agree on leases."""
    if session.get_bind().dialect.name == "sqlite":
        return datetime.now(UTC)
    moment: datetime = session.execute(select(func.clock_timestamp())).scalar_one()
    return moment.astimezone(UTC)


def lock(connection: Connection) -> None:
    """Wait for the one lock that orders adding and deleting things, and hold it until the transaction ends."""
    if connection.dialect.name != "sqlite":
        connection.execute(select(func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
    elif not getattr(connection.connection.driver_connection, "in_transaction", False):
        connection.exec_driver_sql("BEGIN IMMEDIATE")
