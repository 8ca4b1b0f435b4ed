"""Requests take turns at the database, and wait for theirs without a thread.

A request that holds the database's lock needs further threads to finish. If those that wait for the lock could take
every thread, it never would. So fewer requests are let at the database than there are threads.
"""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any, Literal, TypeVar

import anyio
import anyio.to_thread

from services.refusals import Unavailable

Work = Literal["access", "parsing", "reading", "writing", "importing", "announcing"]
Answer = TypeVar("Answer")

# Together these are fewer than the 40 threads that anyio lends, and the 45 connections of the pool.
_AT_ONCE: dict[Work, int] = {"access": 6, "parsing": 4, "reading": 14, "writing": 4, "importing": 4, "announcing": 2}
_LONGEST_WAIT_SECONDS = 20


class Turns:
    def __init__(self) -> None:
        self._free = {work: anyio.Semaphore(count) for work, count in _AT_ONCE.items()}

    @asynccontextmanager
    async def take(self, work: Work) -> AsyncIterator[None]:
        with anyio.move_on_after(_LONGEST_WAIT_SECONDS) as waiting:
            await self._free[work].acquire()
        if waiting.cancelled_caught:
            raise Unavailable("The service is too busy to take this request, and has done nothing with it. Try again.")
        try:
            yield
        finally:
            self._free[work].release()

    async def run(self, work: Work, do: Callable[..., Answer], *arguments: Any) -> Answer:
        """In a thread, once it is this request's turn."""
        async with self.take(work):
            return await anyio.to_thread.run_sync(do, *arguments)
