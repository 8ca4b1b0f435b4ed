"""A layer as GeoJSON (RFC 7946)."""

from typing import Any

from pydantic_core import to_json

from services.exporting.layers import Layer


def feature(layer: Layer, row: int) -> dict[str, Any]:
    properties = {column.name: column.values[row] for column in layer.columns}
    geometry = None
    if shape := layer.shapes[row]:
        geometry = {"type": layer.geometry_type, "coordinates": shape[0] if layer.geometry_type == "Point" else shape}
    return {"type": "Feature", "id": properties["id"], "geometry": geometry, "properties": properties}


def write_geojson(layer: Layer, description: str | None) -> bytes:
    about = {"description": description} if description else {}
    features = [feature(layer, row) for row in range(len(layer.shapes))]
    return to_json({"type": "FeatureCollection", "name": layer.name, **about, "features": features})
