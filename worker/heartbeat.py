"""Telling the database that this process is alive, for the metrics and for health checks."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from services.health import HEARTBEAT_SECONDS, Role, beat, sign_off
from services.store import UNREACHABLE, Database


@contextmanager
def heartbeat(database: Database, role: Role) -> Iterator[None]:
    done = threading.Event()

    def keep_beating() -> None:
        while not done.is_set():
            with suppress(*UNREACHABLE), database.transaction() as session:
                beat(session, role)
            done.wait(HEARTBEAT_SECONDS)
        with suppress(*UNREACHABLE), database.transaction() as session:
            sign_off(session, role)

    thread = threading.Thread(target=keep_beating, name="heartbeat", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join(2)
