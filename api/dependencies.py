"""What routes are given. Access is checked before any route is reached, in api.access."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import BackgroundTasks, Depends, Query, Request
from sqlalchemy.orm import Session

from services.answers import Page
from services.jobs.broker import Broker, jobs_awaiting_worker
from services.settings import Settings
from services.store import Slice

Item = TypeVar("Item")

LARGEST_PAGE = 1000


async def _settings(request: Request) -> Settings:
    settings: Settings = request.app.state.settings
    return settings


def _session(request: Request) -> Iterator[Session]:
    with request.app.state.database.transaction() as session:
        yield session


SettingsDep = Annotated[Settings, Depends(_settings)]
# The scope makes the commit come before the answer, so that nothing is acknowledged and then lost.
SessionDep = Annotated[Session, Depends(_session, scope="function")]
Limit = Annotated[int, Query(ge=1, description=f"The most items to give; more than {LARGEST_PAGE} counts as that.")]


@dataclass(frozen=True)
class Paging:
    request: Request
    limit: int
    cursor: int | None

    def page(self, found: Slice[Item]) -> Page[Item]:
        following = found.cursor and str(self.request.url.include_query_params(cursor=found.cursor))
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
        broker: Broker = self.request.app.state.broker
        self.after_answer.add_task(broker.announce, jobs_awaiting_worker(session, job_id))


async def _announcer(request: Request, after_answer: BackgroundTasks) -> Announcer:
    return Announcer(request, after_answer)


AnnouncerDep = Annotated[Announcer, Depends(_announcer)]
