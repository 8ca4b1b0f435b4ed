"""Links' lines: read from a layer or from WKT, put on the earth, and turned to run with the traffic."""

from typing import Any

import numpy as np
import shapely

from services.importing.files.cells import IdIndex
from services.importing.files.shapes import from_text
from services.importing.files.table import Table
from services.importing.names import LINK, SHAPE
from services.importing.network import positions, units
from services.importing.network.directions import Directions
from services.importing.network.nodes import Junctions
from services.importing.options import option
from services.importing.reading import Floats, Shapes

_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
_MOST_PARTS_ORDERED = 100


def link_shapes(links: Table, shared: Table | None) -> Shapes:
    """One line for each row, or None."""
    shapes = links.shapes if links.shapes is not None else _from_text(links, links.find("geometry", LINK))
    if shared is not None and (header := links.find("geometry_id", LINK)):
        drawn = _from_text(shared, shared.need("geometry", SHAPE))
        index = IdIndex({one: at for at, one in enumerate(shared.ids(shared.need("geometry_id", SHAPE)))})
        wanted = links.ids(header, required=False)
        found = np.array([-1 if (at := index.get(one)) is None else at for one in wanted], np.int64)
        lost = (found < 0) & np.array(list(map(bool, wanted)), bool) & shapely.is_missing(shapes)
        links.reading.assume(f"Links whose {header} is not in {shared.name} are straight", lost, links.place)
        shapes = np.where(shapely.is_missing(shapes), np.append(drawn, np.array([None]))[found], shapes)
    shapes = shapes.copy()
    shapes[~np.isin(shapely.get_type_id(shapes), _LINE_TYPES) | shapely.is_empty(shapes)] = None
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    shapes[owner[~np.isfinite(points).all(axis=1)]] = None
    broken = np.zeros(len(shapes), bool)
    for at in np.flatnonzero(shapely.get_type_id(shapes) == _LINE_TYPES[1]).tolist():
        merged = shapely.line_merge(shapes[at], directed=True)
        merged = merged if merged.geom_type == "LineString" else shapely.line_merge(shapes[at])
        broken[at] = merged.geom_type != "LineString"
        shapes[at] = _chained(shapely.get_parts(shapes[at])) if broken[at] else merged
    links.reading.assume("Lines in several pieces are joined across their gaps", broken, links.place)
    return shapes


def _chained(parts: Shapes) -> shapely.LineString:
    """A line's parts may be stored in any order, so each joins whichever end of the chain it comes nearest to."""
    chain, *rest = [shapely.get_coordinates(part) for part in parts if not part.is_empty]
    if len(rest) > _MOST_PARTS_ORDERED:
        return shapely.LineString(np.vstack([chain, *rest]))
    while rest:
        ways = [(at, line) for at, part in enumerate(rest) for line in (part, part[::-1])]
        gaps = [(np.hypot(*(chain[-1] - line[0])), np.hypot(*(chain[0] - line[-1]))) for _, line in ways]
        way, before = divmod(int(np.argmin(gaps)), 2)
        chain = np.vstack([ways[way][1], chain] if before else [chain, ways[way][1]])
        del rest[ways[way][0]]
    return shapely.LineString(chain)


def _from_text(table: Table, header: str | None) -> Shapes:
    written = table.texts(header)
    shapes = from_text(written)
    unread = shapely.is_missing(shapes) & np.array(list(map(bool, written)), bool)
    table.reading.drop(
        "Shapes that are curves, or neither WKT nor GeoJSON, whose links are drawn straight", unread, table.place
    )
    return shapes


def place_on_earth(links: Table, at: Junctions, crs: str | None, stated: Floats) -> Floats | None:
    """Move `at` into lon and lat and measure each row in metres; or None, where the coordinate system is unknown."""
    reading = links.reading
    if np.isnan(at.points).all():
        return None

    def measure() -> Floats:
        along = positions.metres_along(at.shapes)
        return np.where(np.isnan(along), positions.metres_between(at.points[at.start], at.points[at.end]), along)

    if not crs:
        fits = positions.could_be_degrees(at.points) and units.unit_by_geometry(stated, measure())
        if not (fits or positions.looks_like_a_place(at.points)):
            reading.assume(unknown_crs(links.name))
            return None
        reading.assume(f"{links.name}: coordinates are longitude and latitude. If not, set {option('crs')}.")
    at.points = positions.to_lon_lat(at.points, crs or positions.LON_LAT, links.name, reading)
    at.shapes = positions.shapes_to_lon_lat(at.shapes, crs or positions.LON_LAT, links.name, reading)
    return measure()


def unknown_crs(place: str) -> str:
    return (
        f"{place}: the coordinate system is unknown, so the network is a diagram with no place on a map or in a GIS. "
        f"To place it, set {option('crs')}."
    )


def directed_lines(shapes: Shapes, ways: Directions) -> list[Any]:
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    flat, edges = list(map(tuple, points.tolist())), np.searchsorted(owner, np.arange(len(shapes) + 1)).tolist()
    return [
        flat[edges[row] : edges[row + 1]][:: -1 if reverse else 1] or None
        for row, reverse in zip(ways.row.tolist(), ways.reverse.tolist(), strict=True)
    ]
