"""Which links a layer of closure points, lines or polygons touches."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import shapely

from services.documents import Link, Network
from services.importing.files.table import Table
from services.importing.network import positions
from services.importing.options import option
from services.importing.reading import Integers, Reading, Shapes

# Links this much further than the nearest are the same road: its other direction, or stacked on it.
_SAME_ROAD_METRES = 0.5


def exposed_lines(network: Network, source: str, reading: Reading) -> tuple[list[Link], Shapes]:
    """The links that can lose lanes and have a place on the earth, and their lines in lon and lat."""
    drawn = list(zip(network.links, network.shapes(), strict=True))
    placed = [(link, line) for link, line in drawn if line and not link.fixed]
    if not placed:
        reading.stop(
            source,
            f'the network "{network.name}" has no roads with a position to lay this over. '
            f"Import it again with {option('crs')}, or list the links in a table.",
        )
    unplaced = np.array([not line and not link.fixed for link, line in drawn])
    reading.notice("Links with no position, which stay open", unplaced, lambda at: f'link "{drawn[at][0].id}"')
    owner = np.repeat(np.arange(len(placed)), [len(line) for _, line in placed])
    points = np.array([point for _, line in placed for point in line])
    return [link for link, _ in placed], shapely.linestrings(points, indices=owner)


def links_touched(layer: Table, shapes: Shapes, network: Network) -> list[list[Link]]:
    reading, options = layer.reading, layer.reading.options
    links, lines = exposed_lines(network, layer.name, reading)
    shapes = _in_lon_lat(layer, shapes)
    centre = shapely.get_coordinates(lines).mean(axis=0)
    lines, shapes = (
        shapely.transform(positions.densified(one), lambda xy: positions.local_metres(xy, centre))
        for one in (lines, shapes)
    )
    tree, reach = shapely.STRtree(lines), options.reach_metres
    spared = np.zeros(len(links), bool)
    rows = []
    for shape in shapely.make_valid(shapes):
        found: set[int] = set()
        for part in shapely.get_parts(shapely.get_parts(shape)):
            if part.is_empty:
                continue
            touched = (_at_point, _along_line, _in_polygon)[shapely.get_dimensions(part)](part, tree, reach).tolist()
            if options.spare_bridges and shapely.get_dimensions(part) == 2:
                spared[[at for at in touched if links[at].bridge]] = True
                touched = [at for at in touched if not links[at].bridge]
            found.update(touched)
        rows.append([links[at] for at in sorted(found)])
    missed = np.array([not some for some in rows], bool)
    if missed.all() and not spared.any():
        cause = f"none of its shapes is within {reach:g} m of a road"
        reading.stop(layer.name, f"{cause}. Check {option('crs')}, or raise {option('reach_metres')}.")
    reading.read(f"{layer.name}: {len(rows):,} closures.")
    reading.drop(f"Closures that touch no road within {reach:g} m", missed, layer.place)
    reading.assume("Bridges stay open", spared, lambda at: f'link "{links[at].id}"')
    return rows


def wet_shares(layer: Table, shapes: Shapes, network: Network) -> Callable[[int, Link], float]:
    """How much of a link lies in a row's shape. A point or a line has no area, so all of its link counts."""

    @cache
    def drawn() -> tuple[Shapes, dict[str, Any]]:
        lines = dict(zip((link.id for link in network.links), network.shapes(), strict=True))
        return shapely.make_valid(_in_lon_lat(layer, shapes)), lines

    def share(row: int, link: Link) -> float:
        area, line = drawn()[0][row], shapely.LineString(drawn()[1][link.id])
        return float(area.intersection(line).length / line.length) if area.area and line.length else 1.0

    return share


def _in_lon_lat(layer: Table, shapes: Shapes) -> Shapes:
    crs = layer.reading.options.crs or layer.crs
    if not crs and not positions.could_be_degrees(shapely.get_coordinates(shapes)):
        layer.reading.stop(layer.name, f"has no coordinate system. Give it with {option('crs')}.")
    return positions.shapes_to_lon_lat(shapes, crs or positions.LON_LAT, layer.name, layer.reading)


def _at_point(point: shapely.Point, tree: shapely.STRtree, reach: float) -> Integers:
    near: Integers = tree.query(point, "dwithin", reach)
    distance = shapely.distance(tree.geometries[near], point)
    nearest: Integers = near[distance <= distance.min(initial=np.inf) + _SAME_ROAD_METRES]
    return nearest


def _along_line(line: shapely.LineString, tree: shapely.STRtree, reach: float) -> Integers:
    """The roads that the line follows; failing that, the roads that it bars."""
    along = followed_by(line, tree, reach)
    return along if len(along) else tree.query(line, "intersects")


def followed_by(line: shapely.LineString, tree: shapely.STRtree, reach: float, one_way: bool = False) -> Integers:
    """The roads that the line follows, not their side streets. With `one_way`, only those that run as it does."""
    count = int(np.clip(line.length / 5, 8, 20_000))
    step = line.length / count
    marks = shapely.line_interpolate_point(line, np.arange(count + 1) * step)
    middles = shapely.line_interpolate_point(line, (np.arange(count) + 0.5) * step)
    piece, near = tree.query(middles, "dwithin", reach)
    roads = tree.geometries[near]
    # A piece of the line follows a road if it moves along it by most of its own length.
    moved = shapely.line_locate_point(roads, marks[piece + 1]) - shapely.line_locate_point(roads, marks[piece])
    moved = moved if one_way else np.abs(moved)
    distance = np.where(moved > 0.8 * step, shapely.distance(roads, middles[piece]), np.inf)
    nearest = np.full(count, np.inf)
    np.minimum.at(nearest, piece, distance)
    followed, pieces = np.unique(
        near[np.isfinite(distance) & (distance <= nearest[piece] + _SAME_ROAD_METRES)], return_counts=True
    )
    # A line drawn by hand overshoots into the next link a little.
    enough = np.minimum(np.minimum(shapely.length(tree.geometries[followed]), line.length) / 2, 2 * reach)
    along: Integers = followed[pieces * step >= enough]
    return along


def _in_polygon(polygon: shapely.Polygon, tree: shapely.STRtree, _reach: float) -> Integers:
    near: Integers = tree.query(polygon, "intersects")
    entering: Integers = near[~shapely.touches(polygon, tree.geometries[near])]
    return entering
