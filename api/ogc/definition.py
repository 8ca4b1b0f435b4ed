"""The OpenAPI document of /ogc. QGIS and GDAL read only version 3.0, which FastAPI does not write."""

import re
from html import escape
from typing import Any

from api.access import KEY_PARAMETERS
from api.ogc.query import CRS84, DEFAULT_LIMIT, MOST_FEATURES

JSON = "application/json"
HTML = "text/html"
GEOJSON = "application/geo+json"
OPENAPI = "application/vnd.oai.openapi+json;version=3.0"
TITLE = "Roadhold results"

_TEXT = {"type": "string"}
_POSITION = {"type": "integer", "minimum": 0}
_QUERY: dict[str, tuple[str, dict[str, Any]]] = {
    "limit": (
        "The most features in a page. A larger number is taken as the maximum.",
        {"type": "integer", "minimum": 1, "maximum": MOST_FEATURES, "default": DEFAULT_LIMIT},
    ),
    "offset": ("How many features to skip.", _POSITION),
    "bbox": (
        "Only features that touch this box: west, south, east, north.",
        {"type": "array", "minItems": 4, "maxItems": 6, "items": {"type": "number"}},
    ),
    "datetime": ("Features have no time of their own, so any time matches them all.", _TEXT),
    "crs": ("The coordinate system of the answer.", {"type": "string", "enum": [CRS84]}),
    "bbox-crs": ("The coordinate system of bbox.", {"type": "string", "enum": [CRS84]}),
    "cursor": ("From the next link of the page before.", _POSITION),
    "f": ("The format.", {"type": "string", "enum": ["json", "geojson"]}),
}
ITEMS_PARAMETERS = ("limit", "offset", "bbox", "datetime", "crs", "bbox-crs")

_PATHS = {
    "/": ("The landing page", JSON, ()),
    "/api": ("This document", OPENAPI, ()),
    "/api.html": ("This document, for people", HTML, ()),
    "/conformance": ("The conformance classes", JSON, ()),
    "/collections": ("The layers of each schedule and each finished job", JSON, ("cursor",)),
    "/collections/{collectionId}": ("One collection", JSON, ()),
    "/collections/{collectionId}/items": ("A page of features", GEOJSON, ITEMS_PARAMETERS),
    "/collections/{collectionId}/items/{featureId}": ("One feature, by its id", GEOJSON, ("crs",)),
}


def definition(root_url: str) -> dict[str, Any]:
    in_query = {
        name: {"name": name, "in": "query", "description": about, "schema": schema, "style": "form", "explode": False}
        for name, (about, schema) in _QUERY.items()
    }
    in_path = {
        name: {"name": name, "in": "path", "required": True, "schema": _TEXT} for name in ("collectionId", "featureId")
    }
    schemes = {
        "bearer": {"type": "http", "scheme": "bearer"},
        "basic": {"type": "http", "scheme": "basic"},
        "query": {"type": "apiKey", "in": "query", "name": KEY_PARAMETERS[0]},
    }
    return {
        "openapi": "3.0.3",
        "info": {"title": TITLE, "version": "1"},
        "servers": [{"url": root_url}],
        "paths": {path: {"get": _operation(path, *about)} for path, about in _PATHS.items()},
        "security": [{}, *({name: []} for name in schemes)],
        "components": {"parameters": in_query | in_path, "securitySchemes": schemes},
    }


def definition_page() -> str:
    paths = {path: ", ".join([summary, *query]) for path, (summary, _, query) in _PATHS.items()}
    parameters = {name: about for name, (about, _) in _QUERY.items()} | {KEY_PARAMETERS[0]: "A read-only key."}
    parts = (
        f"<h2>{title}</h2><dl>{''.join(f'<dt>{escape(name)}<dd>{escape(about)}' for name, about in items.items())}</dl>"
        for title, items in {"Paths, and their parameters": paths, "Parameters": parameters}.items()
    )
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{TITLE}</title><h1>{TITLE}</h1>{"".join(parts)}'
    )


def _operation(path: str, summary: str, media_type: str, query: tuple[str, ...]) -> dict[str, Any]:
    names = (*re.findall(r"{(\w+)}", path), *query, "f")
    return {
        "summary": summary,
        "parameters": [{"$ref": f"#/components/parameters/{name}"} for name in names],
        "responses": {
            "200": {"description": summary, "content": {media_type: {"schema": {"type": "object"}}}},
            "default": {"description": "A problem", "content": {"application/problem+json": {}}},
        },
    }
