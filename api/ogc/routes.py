"""The routes under /ogc. They have an OpenAPI document of their own."""

from datetime import UTC, datetime
from functools import partial
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Request, Response
from pydantic_core import to_json

from api.access import KEY_PARAMETERS
from api.addresses import root_of
from api.dependencies import SessionDep
from api.ogc import query
from api.ogc.definition import GEOJSON, HTML, ITEMS_PARAMETERS, JSON, OPENAPI, TITLE, definition, definition_page
from services.features.catalogue import Collection, features_of, find_collection, list_collections
from services.refusals import NotFound

router = APIRouter(prefix="/ogc", include_in_schema=False)

_route = partial(router.api_route, methods=["GET", "HEAD"])

_CONFORMS_TO = [
    f"http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{name}" for name in ("core", "oas30", "geojson")
]


@_route("")
@_route("/")
def landing_page(request: Request) -> Response:
    query.refuse_unknown(request)
    links = [
        _link(request, "self", "", JSON),
        _link(request, "service-desc", "/api", OPENAPI),
        _link(request, "service-doc", "/api.html", HTML),
        _link(request, "conformance", "/conformance", JSON),
        _link(request, "data", "/collections", JSON),
    ]
    return _answer({"title": TITLE, "description": "Each job's links, plan, closures and ranking.", "links": links})


@_route("/api")
def api_definition(request: Request) -> Response:
    query.refuse_unknown(request)
    return _answer(definition(_root(request)), OPENAPI)


@_route("/api.html")
def api_page(request: Request) -> Response:
    query.refuse_unknown(request)
    return Response(definition_page(), media_type=HTML, headers={"Content-Security-Policy": "default-src 'none'"})


@_route("/conformance")
def conformance(request: Request) -> Response:
    query.refuse_unknown(request)
    return _answer({"conformsTo": _CONFORMS_TO})


@_route("/collections")
def collections(request: Request, session: SessionDep) -> Response:
    query.refuse_unknown(request, "cursor")
    cursor = query.position_of(request, "cursor")
    found = list_collections(session, cursor)
    links = [_link(request, "self", "/collections", JSON, cursor=cursor)]
    if found.cursor is not None:
        links.append(_link(request, "next", "/collections", JSON, cursor=found.cursor))
    return _answer({"collections": [_describe(request, one) for one in found.items], "links": links})


@_route("/collections/{collection_id}")
def collection(collection_id: str, request: Request, session: SessionDep) -> Response:
    query.refuse_unknown(request)
    return _answer(_describe(request, find_collection(session, collection_id)))


@_route("/collections/{collection_id}/items")
def items(collection_id: str, request: Request, session: SessionDep) -> Response:
    query.refuse_unknown(request, *ITEMS_PARAMETERS)
    query.check_datetime(request)
    box, offset, limit = query.box_of(request), query.position_of(request, "offset") or 0, query.limit_of(request)
    index = features_of(session, find_collection(session, collection_id))
    features, matched = index.page(box, offset, limit)

    def page(rel: str, start: int) -> dict[str, str]:
        path, bbox = f"/collections/{collection_id}/items", request.query_params.get("bbox")
        return _link(request, rel, path, GEOJSON, bbox=bbox, limit=limit, offset=start)

    links = [page("self", offset), _link(request, "collection", f"/collections/{collection_id}", JSON)]
    if offset + limit < matched:
        links.append(page("next", offset + limit))
    about = {"numberMatched": matched, "numberReturned": len(features), "timeStamp": datetime.now(UTC)}
    credit = {"attribution": index.credit} if index.credit else {}
    return _answer({"type": "FeatureCollection", **about, **credit, "links": links, "features": features}, GEOJSON)


@_route("/collections/{collection_id}/items/{feature_id:path}")
def item(collection_id: str, feature_id: str, request: Request, session: SessionDep) -> Response:
    query.refuse_unknown(request, "crs")
    if (feature := features_of(session, find_collection(session, collection_id)).feature(feature_id)) is None:
        raise NotFound(f'collection {collection_id} has no feature with the id "{feature_id}".')
    links = [
        _link(request, "self", f"/collections/{collection_id}/items/{quote(feature_id, safe='')}", GEOJSON),
        _link(request, "collection", f"/collections/{collection_id}", JSON),
    ]
    return _answer(feature | {"links": links}, GEOJSON)


def _describe(request: Request, collection: Collection) -> dict[str, Any]:
    path = f"/collections/{collection.id}"
    extent = {"extent": {"spatial": {"bbox": [collection.extent], "crs": query.CRS84}}} if collection.extent else {}
    return {
        "id": collection.id,
        "title": collection.title,
        "description": collection.description,
        "itemType": "feature",
        "crs": [query.CRS84],
        **extent,
        "links": [_link(request, "self", path, JSON), _link(request, "items", f"{path}/items", GEOJSON)],
    }


def _root(request: Request) -> str:
    return root_of(request) + router.prefix


def _link(request: Request, rel: str, path: str, media_type: str, **parameters: str | int | None) -> dict[str, str]:
    """A key that came in the query is passed on, since such a client follows links just as they are."""
    parameters |= {name: request.query_params.get(name) for name in KEY_PARAMETERS}
    encoded = urlencode({name: value for name, value in parameters.items() if value is not None})
    return {"rel": rel, "type": media_type, "href": _root(request) + path + (f"?{encoded}" if encoded else "")}


def _answer(content: dict[str, Any], media_type: str = JSON) -> Response:
    # A schedule's collection changes under one URL, and QGIS would otherwise draw yesterday's from its cache.
    return Response(to_json(content), media_type=media_type, headers={"Cache-Control": "no-store"})
