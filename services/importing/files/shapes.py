"""Shapes that are written as text: WKT or GeoJSON."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from services.importing.reading import Shapes

_CURVES = ("CIRCULARSTRING", "CURVE", "SURFACE")


def from_text(written: Sequence[str]) -> Shapes:
    """None for a blank, and for what cannot be read. That includes WKT's curves, which Shapely does not hold."""
    wkt = [text.split(";")[-1] for text in written]
    wkt = ["" if any(word in text.upper() for word in _CURVES) else text for text in wkt]
    with np.errstate(invalid="ignore"):
        shapes: Shapes = shapely.from_wkt(np.array([text or None for text in wkt], object), on_invalid="ignore")
    if rows := [row for row, text in enumerate(written) if text.startswith("{")]:
        shapes[rows] = from_geojson([_parsed(written[row]) for row in rows])
    flat: Shapes = shapely.force_2d(shapes)
    return flat


def from_geojson(geometries: Sequence[Any]) -> Shapes:
    def read(some: Sequence[Any]) -> Any:
        return shapely.from_geojson(np.array([json.dumps(one) for one in some], object), on_invalid="ignore")

    shapes = read(geometries)
    # GEOS refuses a position of four numbers, as a route with measures has.
    unread = np.flatnonzero(shapely.is_missing(shapes)).tolist()
    if again := [row for row in unread if isinstance(geometries[row], dict)]:
        shapes[again] = read(
            [geometries[row] | {"coordinates": _flat(geometries[row].get("coordinates"))} for row in again]
        )
    flat: Shapes = shapely.force_2d(shapes)
    return flat


def _flat(coordinates: Any) -> Any:
    if not isinstance(coordinates, list) or not coordinates:
        return coordinates
    return list(map(_flat, coordinates)) if isinstance(coordinates[0], list) else coordinates[:2]


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None
