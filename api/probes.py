"""The probes and the metrics."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from pydantic import BaseModel, Field

from api.dependencies import SessionDep, TurnDep
from services.health import Census, take_census
from services.store.schema import REVISION, revision

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Readiness(BaseModel):
    status: Literal["ok", "degraded"]
    broker: Literal["ok", "unreachable"] = Field(description="While it is unreachable, jobs are accepted and wait.")


@router.get("/healthz")
async def health() -> Health:
    """The process is alive."""
    return Health()


@router.get("/readyz")
def readiness(request: Request, _turn: TurnDep) -> Readiness:
    """Jobs can be accepted. 503 if the database is unreachable, locked or full, or has another version's schema."""
    with request.app.state.database.transaction() as session:
        found = revision(session.connection())
    if found != REVISION:
        raise HTTPException(503, f"The database has schema {found}, and this version of Roadhold needs {REVISION}.")
    request.app.state.disk.check()
    if request.app.state.broker.waiting() is None:
        return Readiness(status="degraded", broker="unreachable")
    return Readiness(status="ok", broker="ok")


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(request: Request, session: SessionDep) -> PlainTextResponse:
    """For Prometheus."""
    service = _ServiceMetrics(take_census(session), request.app.state.broker.waiting() is not None)
    text = generate_latest(service) + generate_latest(request.app.state.registry)
    return PlainTextResponse(text, media_type=CONTENT_TYPE_LATEST)


@dataclass(frozen=True)
class _ServiceMetrics(Collector):
    census: Census
    broker_up: bool

    def collect(self) -> Iterator[Metric]:
        census = self.census
        yield _by("status", "roadhold_jobs", "Stored jobs, sweep cells included.", census.jobs)
        yield _by("status", "roadhold_webhooks", "Stored webhooks.", census.webhooks)
        yield _by("role", "roadhold_processes", "Processes heard from in the last 30 s.", census.processes)
        yield GaugeMetricFamily("roadhold_failed_attempts", "Among stored jobs.", census.failed_attempts)
        yield GaugeMetricFamily("roadhold_oldest_queued_seconds", "Since submission.", census.oldest_queued_seconds)
        yield GaugeMetricFamily("roadhold_broker_up", "1 if the broker can be reached.", self.broker_up)


def _by(label: str, name: str, meaning: str, counts: dict[str, int]) -> Metric:
    family = GaugeMetricFamily(name, meaning, labels=[label])
    for value, count in counts.items():
        family.add_metric([value], count)
    return family
