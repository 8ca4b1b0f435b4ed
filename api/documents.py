"""The routes of networks, demands and scenarios, which are alike."""

from collections.abc import Iterator
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Response
from fastapi.responses import StreamingResponse
from pydantic import create_model

from api.bodies import json_body
from api.dependencies import PagingDep, SessionDep, SettingsDep
from api.description import takes
from services import library
from services.answers import Page, StoredDocument
from services.documents.fields import Document, Id
from services.documents.inputs import MODELS
from services.library import DocumentKind, Encoded


class Renaming(Document):
    name: Id


def _router(kind: DocumentKind) -> APIRouter:
    model = MODELS[kind]
    whole = create_model(f"Stored{model.__name__}", __base__=(StoredDocument, model))
    routes = APIRouter(prefix=f"/v1/{kind}s", tags=[f"{kind}s"])

    @routes.post("", status_code=201, name=f"store_{kind}", openapi_extra=takes(model))
    def store(
        document: Annotated[Any, Depends(json_body(model))],
        session: SessionDep,
        settings: SettingsDep,
        response: Response,
    ) -> StoredDocument:
        """What a stored document holds never changes. The same name again makes a new version."""
        stored = library.store_document(session, document, settings)
        response.headers["Location"] = f"/v1/{kind}s/{stored.id}"
        return stored

    @routes.get("", name=f"list_{kind}s")
    def list_all(session: SessionDep, paging: PagingDep, name: str | None = None) -> Page[StoredDocument]:
        """Every version, newest first."""
        return paging.page(library.list_documents(session, kind, name=name, limit=paging.limit, cursor=paging.cursor))

    @routes.get("/{id}", name=f"get_{kind}", response_model=whole)
    def get(id: Annotated[str, Path(description="An id, or a name.")], session: SessionDep) -> Response:
        """The whole document. A name gives its newest version."""
        row = library.require(session, kind, id)
        pieces = _whole(library.describe(row), library.read_encoded(session, row.id))
        return StreamingResponse(pieces, media_type="application/json")

    @routes.patch("/{id}", name=f"rename_{kind}", openapi_extra=takes(Renaming))
    def rename(
        id: Annotated[str, Path(description="An id, or a name.")],
        renaming: Annotated[Renaming, Depends(json_body(Renaming))],
        session: SessionDep,
    ) -> StoredDocument:
        """Every version takes the name, and keeps its id. Refused while a schedule uses one."""
        return library.rename_document(session, kind, id, renaming.name)

    @routes.delete("/{id}", status_code=204, name=f"delete_{kind}")
    def delete(
        id: str,
        session: SessionDep,
        keep_for_jobs: Annotated[
            bool, Query(description="If jobs use it, take it off the lists and let them keep it.")
        ] = False,
    ) -> None:
        """Refused while a schedule uses it; or a job, without keep_for_jobs."""
        library.delete_document(session, kind, id, keep_for_jobs)

    return routes


def _whole(about: StoredDocument, stored: Encoded) -> Iterator[bytes]:
    """The two JSON objects as one."""
    pieces = library.json_pieces(stored)
    yield about.model_dump_json(exclude={"name", "description"}).encode()[:-1] + b"," + next(pieces)[1:]
    yield from pieces


routers = [_router(kind) for kind in MODELS]
