"""What routes are given. Access is checked before any route is reached, in api.access."""

from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import BackgroundTasks, Depends, Query, Request
from sqlalchemy.orm import Session

from api.access import key_of
from api.addresses import same_page
from services.answers import Page
from services.jobs.broker import Broker, jobs_awaiting_worker
from services.refusals import Unavailable
from services.settings import Settings
from services.store import Slice

Item = TypeVar("Item")

LARGEST_PAGE = 1000


async def _settings(request: Request) -> Settings:
    settings: Settings = request.app.state.settings
    return settings


async def _turn(request: Request) -> AsyncIterator[None]:
    """An import, or a run that fetches feeds, may take minutes, and must not keep jobs from being submitted."""
    is_slow = request.scope["path"].endswith(("/import", "/runs")) and request.method == "POST"
    work = "importing" if is_slow else "reading" if request.method in ("GET", "HEAD") else "writing"
    async with request.app.state.turns.take(work):
        yield


TurnDep = Annotated[None, Depends(_turn, scope="function")]


def _session(request: Request, _turn: TurnDep) -> Iterator[Session]:
    key = key_of(request)
    with request.app.state.database.transaction(key and {"id": key.id, "name": key.name}) as session:
        yield session


async def _may_see_secrets(request: Request) -> bool:
    return not ((key := key_of(request)) and key.read_only)


SettingsDep = Annotated[Settings, Depends(_settings)]
# The scope makes the commit come before the answer, so that nothing is acknowledged and then lost.
SessionDep = Annotated[Session, Depends(_session, scope="function")]
# Whether the caller may see the URLs of webhooks, chats and feeds, which often hold a token.
TrustedDep = Annotated[bool, Depends(_may_see_secrets)]
Limit = Annotated[int, Query(ge=1, description=f"The most items to give; more than {LARGEST_PAGE} counts as that.")]


@dataclass(frozen=True)
class Paging:
    request: Request
    limit: int
    cursor: int | None

    def page(self, found: Slice[Item]) -> Page[Item]:
        following = found.cursor and same_page(self.request, cursor=found.cursor)
        return Page(items=found.items, next=following or None)


async def _paging(
    request: Request,
    limit: Limit = 100,
    cursor: Annotated[int | None, Query(ge=0, le=2**53, description="From the previous page's next.")] = None,
) -> Paging:
    return Paging(request, min(limit, LARGEST_PAGE), cursor)


PagingDep = Annotated[Paging, Depends(_paging)]


@dataclass
class Announcer:
    """Wakes workers once the answer has been sent, by when the job is committed."""

    request: Request
    after_answer: BackgroundTasks

    def announce(self, session: Session, job_id: str) -> None:
        self.after_answer.add_task(self._send, jobs_awaiting_worker(session, job_id))

    async def _send(self, job_ids: Sequence[str]) -> None:
        broker: Broker = self.request.app.state.broker
        with suppress(Unavailable):  # The scheduler makes up for a message that is not sent.
            await self.request.app.state.turns.run("announcing", broker.announce, job_ids)


async def _announcer(request: Request, after_answer: BackgroundTasks) -> Announcer:
    return Announcer(request, after_answer)


AnnouncerDep = Annotated[Announcer, Depends(_announcer)]
