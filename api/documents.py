"""The routes of networks, demands and scenarios, which are alike."""

from collections.abc import Iterator
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Response
from fastapi.responses import StreamingResponse
from pydantic import create_model

from api.bodies import json_body
from api.dependencies import PagingDep, SessionDep, SettingsDep
from api.description import takes
from services import library
from services.answers import Page, StoredDocument
from services.jobs.inputs import MODELS
from services.library import DocumentKind, Encoded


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
        """A stored document never changes. The same name again makes a new version."""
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

    @routes.delete("/{id}", status_code=204, name=f"delete_{kind}")
    def delete(id: str, session: SessionDep) -> None:
        """Refused while a job or a schedule uses it."""
        library.delete_document(session, kind, id)

    return routes


def _whole(about: StoredDocument, stored: Encoded) -> Iterator[bytes]:
    """The two JSON objects as one."""
    pieces = library.json_pieces(stored)
    yield about.model_dump_json(exclude={"name", "description"}).encode()[:-1] + b"," + next(pieces)[1:]
    yield from pieces


routers = [_router(kind) for kind in MODELS]
