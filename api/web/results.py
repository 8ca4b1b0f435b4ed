"""Routes by which the page gets what it says of a result, so that it words no claim and works out no figure."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, FiniteFloat

from api.dependencies import SessionDep
from services.impact import accounts
from services.jobs import load_finished
from services.jobs.reading import load_result
from services.legend import Symbol
from services.questions import presenting, question_of
from services.questions.comparing import Figures, figures_to_compare
from services.questions.what_if.diversion import Diversion, diversion_from
from services.roads.roads import road_map_of
from services.statements.tiles import Tile

router = APIRouter(prefix="/v1/page/jobs/{job_id}")


class ClosedRoad(BaseModel):
    name: str
    links: set[str]
    trips_given_up: FiniteFloat | None = None


@router.get("/tiles")
def tiles_of_job(job_id: str, session: SessionDep) -> list[Tile]:
    job, result = load_finished(session, job_id)
    return presenting.tiles(question_of(job), job, result)


@router.get("/figures")
def figures_of_job(job_id: str, session: SessionDep) -> dict[str, Figures]:
    """For setting the job beside others."""
    return figures_to_compare(*load_finished(session, job_id))


@router.get("/pins")
def pins_of_job(job_id: str, session: SessionDep) -> list[dict[str, Any]]:
    """The people and facilities that the report's maps mark, by symbol."""
    by_symbol = defaultdict[Symbol, list[dict[str, Any]]](list)
    for account in accounts(*load_finished(session, job_id)):
        for pin in account.pins():
            by_symbol[pin.symbol].append({"node": pin.node, "name": pin.label, "weight": pin.weight})
    return [asdict(symbol) | {"outline": symbol.outline, "pins": pins} for symbol, pins in by_symbol.items()]


@router.post("/diversion")
def diversion_in_job(job_id: str, road: ClosedRoad, session: SessionDep) -> Diversion:
    """Of a job that reopens the road. It changes nothing, but a road's links can be too many for an address."""
    return diversion_from(load_result(session, job_id), road.name, road.links, road.trips_given_up)


@router.get("/roads")
def roads_of_job(job_id: str, session: SessionDep) -> list[dict[str, Any]]:
    """The roads between junctions of a job that has ended, so that a click can take a whole one."""
    job, _ = load_finished(session, job_id)
    return [
        {"name": road.name, "links": [job.network.links[link].id for link in road.links]}
        for road in road_map_of(job).roads
    ]
