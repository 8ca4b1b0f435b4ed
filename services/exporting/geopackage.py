"""Layers as one GeoPackage, with the styles that QGIS applies on opening it."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyogrio import raw

from services.exporting.layers import Layer, RoadLayer
from services.exporting.qgis_style import link_style, node_style, road_style
from services.exporting.tables import Column, Table, flags, text

# Newer versions add nothing that is used here, and make older QGIS and ArcGIS releases warn.
_VERSION = "1.2"
_GEOMETRY_COLUMN = "geom"
_DTYPES = {str: object, float: np.float64, int: np.int32, bool: np.bool_}


def write_geopackage(links: Layer, nodes: Layer, others: Sequence[Table], description: str | None) -> bytes:
    roads = {one.name: road_style(one.name) for one in others if isinstance(one, RoadLayer)}
    styles = _style_table({links.name: link_style(links), nodes.name: node_style(), **roads})
    with TemporaryDirectory(prefix="roadhold-") as folder:
        path = Path(folder, "result.gpkg")
        for layer in (links, nodes, *others):
            _write(path, layer, {"DESCRIPTION": description or ""})
        _write(path, styles, {"FID": "id"})
        return path.read_bytes()


def _write(path: Path, table: Table, options: dict[str, str]) -> None:
    spatial: dict[str, Any] = {"geometry": None}
    if isinstance(table, Layer | RoadLayer):
        shapes = shapely.to_wkb(table.geometries())
        spatial = {"geometry": shapes, "geometry_type": table.geometry_type, "crs": "EPSG:4326"}
        options = options | {"GEOMETRY_NAME": _GEOMETRY_COLUMN}
    raw.write(
        path,
        field_data=[_array(column) for column in table.columns],
        field_mask=[np.array([value is None for value in column.values], dtype=bool) for column in table.columns],
        fields=table.field_names,
        layer=table.name,
        driver="GPKG",
        encoding="UTF-8",
        dataset_options={"VERSION": _VERSION},
        layer_options=options,
        **spatial,
    )


def _array(column: Column) -> NDArray[Any]:
    return np.array([column.type() if value is None else value for value in column.values], _DTYPES[column.type])


def _style_table(styles: dict[str, str]) -> Table:
    """The table in which QGIS keeps a GeoPackage's styles."""
    count = len(styles)
    blank = ("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui", "update_time")
    return Table(
        "layer_styles",
        [
            text("f_table_name", styles),
            text("f_geometry_column", [_GEOMETRY_COLUMN] * count),
            text("styleName", styles),
            text("styleQML", styles.values()),
            flags("useAsDefault", [True] * count),
            *(text(name, [""] * count) for name in blank),
        ],
    )
