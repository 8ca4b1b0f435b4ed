"""Postgres connections that give up on a server which has stopped answering, and that work through PgBouncer."""

import time
from collections.abc import Generator
from typing import Any

import psycopg
from sqlalchemy import Connection, Engine, create_engine, event, text

_CONNECT_SECONDS = 5
# A statement may take this many times as long as the wait for a lock.
_STATEMENT_FACTOR = 2
_TIMEOUTS = text("SELECT set_config('lock_timeout', :lock, true), set_config('statement_timeout', :statement, true)")


class _Impatient(psycopg.Connection[Any]):
    """A frozen server's kernel still answers TCP, and its own timeouts never fire, so the client needs a clock too."""

    patience_seconds: float

    def wait(self, gen: Any, *args: Any, **kwargs: Any) -> Any:
        # Only the pool's ping runs outside a transaction.
        return super().wait(
            self._timed(gen, _CONNECT_SECONDS if self.autocommit else self.patience_seconds), *args, **kwargs
        )

    def _timed(self, steps: Generator[Any, Any, Any], seconds: float) -> Generator[Any, Any, Any]:
        heard = time.monotonic()
        try:
            awaited = next(steps)
            while True:
                if ready := (yield awaited):
                    heard = time.monotonic()
                elif time.monotonic() > heard + seconds:
                    self.pgconn.finish()
                    raise psycopg.OperationalError(f"the server has been silent for {seconds:g} s")
                awaited = steps.send(ready)
        except StopIteration as finished:
            return finished.value


def postgres_engine(url: str, lock_seconds: float) -> Engine:
    # These turn a server that vanished without closing its sockets into an error within half a minute.
    sockets = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3, "tcp_user_timeout": 25_000}
    # A pooler may give each transaction another backend, so nothing is prepared, and nothing is set for a session.
    arguments = sockets | {"connect_timeout": _CONNECT_SECONDS, "prepare_threshold": None}
    engine = create_engine(
        url, connect_args=arguments, pool_pre_ping=True, pool_size=20, max_overflow=25, hide_parameters=True
    )

    @event.listens_for(engine, "do_connect")
    def connect(_dialect: Any, _record: Any, args: Any, kwargs: Any) -> _Impatient:
        connection = _Impatient.connect(*args, **kwargs)
        connection.patience_seconds = _CONNECT_SECONDS
        return connection

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        wait_at_most(connection, lock_seconds)

    return engine


def wait_at_most(connection: Connection, lock_seconds: float) -> None:
    """For the rest of this transaction."""
    driver: Any = connection.connection.driver_connection
    statement_seconds = _STATEMENT_FACTOR * lock_seconds
    driver.patience_seconds = statement_seconds + _CONNECT_SECONDS
    connection.execute(
        _TIMEOUTS, {"lock": f"{1000 * lock_seconds:.0f}", "statement": f"{1000 * statement_seconds:.0f}"}
    )
