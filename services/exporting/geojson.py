"""A layer as GeoJSON (RFC 7946)."""

import math
from itertools import pairwise
from typing import Any

from pydantic_core import to_json

from services.exporting.layers import Layer, Position, RoadLayer


def feature(layer: Layer | RoadLayer, row: int) -> dict[str, Any]:
    properties = {column.name: column.values[row] for column in layer.columns}
    return {"type": "Feature", "id": properties["id"], "geometry": _geometry(layer, row), "properties": properties}


def _geometry(layer: Layer | RoadLayer, row: int) -> dict[str, Any] | None:
    if isinstance(layer, RoadLayer):
        parts = [part for line in layer.shapes[row] for part in _cut_at_180(line)]
        return {"type": "MultiLineString", "coordinates": parts} if parts else None
    if not (shape := layer.shapes[row]):
        return None
    if len(parts := _cut_at_180(shape)) > 1:
        return {"type": "MultiLineString", "coordinates": parts}
    return {"type": layer.geometry_type, "coordinates": shape[0] if layer.geometry_type == "Point" else shape}


def _cut_at_180(line: list[Position]) -> list[list[Position]]:
    """A line that crosses the antimeridian would otherwise be drawn the long way round the earth."""
    parts = [line[:1]]
    for (lon, lat), after in pairwise(line):
        if abs(after[0] - lon) > 180:
            edge = math.copysign(180, lon)
            crossing = lat + (after[1] - lat) * (edge - lon) / ((after[0] + 2 * edge - lon) or 1)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append(after)
    return parts


def write_geojson(layer: Layer, description: str | None) -> bytes:
    about = {"description": description} if description else {}
    features = [feature(layer, row) for row in range(len(layer.shapes))]
    return to_json({"type": "FeatureCollection", "name": layer.name, **about, "features": features})
