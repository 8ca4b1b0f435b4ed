"""From a job's ids and names to its documents."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from services.documents import Demand, Job, Network, ResolvedJob, Scenario
from services.library import DocumentKind, Encoded, Storable, decode, read_encoded
from services.store.tables import JobRow, RequestRow

MODELS: dict[DocumentKind, type[Storable]] = {"network": Network, "demand": Demand, "scenario": Scenario}


@dataclass(frozen=True)
class Input:
    """One of a job's documents, as it was given; `place` is its field."""

    place: str
    kind: DocumentKind
    given: str | Storable


def inputs_of(job: Job) -> Iterator[Input]:
    yield Input("network", "network", job.network)
    if isinstance(job.demand, list):
        yield from (Input(f"demand[{at}]", "demand", given) for at, given in enumerate(job.demand))
    else:
        yield Input("demand", "demand", job.demand)
    if job.scenario is not None:
        yield Input("scenario", "scenario", job.scenario)
    if isinstance(job.exposed, str | Scenario):
        yield Input("exposed", "scenario", job.exposed)


def with_inputs(job: Job, by_place: Mapping[str, str | Storable]) -> Job:
    """The job with each input replaced by what `by_place` has for it."""
    fields: dict[str, Any] = {place: given for place, given in by_place.items() if "[" not in place}
    if isinstance(job.demand, list):
        fields["demand"] = [by_place[f"demand[{at}]"] for at in range(len(job.demand))]
    return job.model_copy(update=fields)


def resolve(job: Job, documents: Mapping[str, Any]) -> ResolvedJob:
    """`documents` are by place. The job's plan must already be spelt out."""
    assert not isinstance(job.plan, str)
    exposed: Any = job.exposed
    if "exposed" in documents:
        exposed = [link for link, lanes in documents["exposed"].lanes_lost.items() if lanes > 0]
    return ResolvedJob(
        kind=job.kind,
        network=documents["network"],
        demands=[documents[one.place] for one in inputs_of(job) if one.kind == "demand"],
        scenario=documents.get("scenario"),
        plan=job.plan,
        exposed=exposed,
        groups=job.groups,
        projects=job.projects,
        parameters=job.parameters,
    )


@dataclass(frozen=True)
class PackedJob:
    """A stored job with its documents still encoded, so that only the solver's process pays for reading them."""

    request: Job
    documents: dict[str, Encoded]

    def unpack(self) -> ResolvedJob:
        places = inputs_of(self.request)
        return resolve(self.request, {one.place: decode(MODELS[one.kind], self.documents[one.place]) for one in places})


def request_of(session: Session, row: JobRow) -> Job:
    """The job document that would run this job again, on the very same versions."""
    content = session.execute(select(RequestRow.content).where(RequestRow.job_id == (row.parent_id or row.id)))
    request = Job.model_validate_json(content.scalar_one())
    if row.parent_id is None:
        return request
    return Job(**dict(request) | {"kind": row.kind, "parameters": row.parameters, "name": None, "webhook": None})


def pack(session: Session, row: JobRow) -> PackedJob:
    request = request_of(session, row)
    return PackedJob(request, {one.place: read_encoded(session, str(one.given)) for one in inputs_of(request)})
