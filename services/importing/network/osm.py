"""OpenStreetMap's own files, as a table of links and a table of nodes."""

from array import array
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, get_args

import numpy as np
import osmium
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from services.documents.network import KM_PER_MILE
from services.importing.dialects import OSM_FILE
from services.importing.files.table import Column, Table
from services.importing.network.access import Uses, carries_cars
from services.importing.network.osm_tags import ROAD_TAGS
from services.importing.network.positions import LON_LAT, metres_along
from services.importing.network.splitting import Vertices, piece_ids
from services.importing.options import OsmClass, option
from services.importing.reading import Integers, Mask, Reading
from services.importing.report import unused
from services.importing.selection import admitted

_RANK = {name: rank for rank, name in enumerate(get_args(OsmClass))}
_RANK |= {f"{name}_link": _RANK[name] for name in ("motorway", "trunk", "primary", "secondary", "tertiary")}
_RANK |= {"road": _RANK["unclassified"], "living_street": _RANK["residential"]}
_NO_THROUGH_SERVICE = ("parking_aisle", "driveway", "drive-through", "emergency_access")
_BARRIERS = ("bollard", "block", "jersey_barrier", "bus_trap", "cycle_barrier", "sump_buster", "debris")
_UNITS_A_DEGREE = 1e7
_METRES_A_MILE = 1000 * KM_PER_MILE


@dataclass
class _Ways:
    """The roads of a file, and their nodes end to end. A node that the file lacks has an x beyond 180 degrees."""

    ids: list[int] = field(default_factory=list)
    tags: list[dict[str, str]] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    nodes: "array[int]" = field(default_factory=lambda: array("q"))  # the id, x and y of each
    other_tags: set[str] = field(default_factory=set)
    barriers: list[int] = field(default_factory=list)
    passed_over: int = 0


def read_osm(path: Path, reading: Reading) -> tuple[Table, Table]:
    reading.limits.enforce("max_osm_bytes", path.stat().st_size, path.name, "bytes of OpenStreetMap")
    reading.open(path)
    try:
        ways = _read_ways(path, reading)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        reading.stop(path.name, f"is not a whole OpenStreetMap file ({str(error)[:120]}). Download it again.")
    if not ways.ids:
        reading.stop(path.name, f"has no roads. Check {option('bbox')} and {option('smallest_class')}.")
    smallest = reading.options.smallest_class
    if ways.passed_over:
        reading.drop(f"{ways.passed_over:,} ways that are paths, tracks, parking or of a class below {smallest}.")
    reading.report.unused += unused(path.name, "tag", sorted(ways.other_tags))
    reading.assume("Every turn is allowed, since OpenStreetMap's turn restrictions are not read.")
    table = _table(ways, path.name, reading)
    usable = carries_cars(table, Uses())[0]
    reading.drop("Ways that are closed to the public's cars", ~usable, table.place)
    return _links_and_nodes(table, ways, usable)


def _read_ways(path: Path, reading: Reading) -> _Ways:
    """Nodes come in a pass of their own, since Overpass may write them after the ways."""
    options, ways = reading.options, _Ways()
    file = osmium.io.File(str(path), "pbf" if path.suffix.lower() == ".pbf" else "osm")
    located = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    located.ignore_errors()
    barriers = osmium.filter.TagFilter(*(("barrier", kind) for kind in _BARRIERS))
    node: Any
    for node in osmium.FileProcessor(file, osmium.osm.NODE).with_filter(located).with_filter(barriers):
        said = next(filter(None, map(node.tags.get, ("motorcar", "motor_vehicle", "vehicle", "access"))), "no")
        ways.barriers += [node.id] * (said not in ("yes", "permissive", "designated", "destination"))
    wanted = {*ROAD_TAGS, *(condition.column for condition in options.conditions())}
    west, south, east, north = (side * _UNITS_A_DEGREE for side in options.bbox or (0, 0, 0, 0))
    roads = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
    way: Any
    for way in roads.with_filter(located):
        if _RANK.get(way.tags["highway"], np.inf) > _RANK[options.smallest_class]:
            ways.passed_over += 1
            continue
        tags = dict(way.tags)
        if tags.get("area") == "yes" or tags.get("service") in _NO_THROUGH_SERVICE:
            ways.passed_over += 1
            continue
        nodes = [(one.ref, one.x, one.y) for one in way.nodes]
        if options.bbox and not any(ref < 0 or (west <= x <= east and south <= y <= north) for ref, x, y in nodes):
            continue
        ways.ids.append(way.id)
        ways.tags.append({key: tags[key] for key in wanted & tags.keys()})
        ways.other_tags |= tags.keys() - wanted
        ways.sizes.append(len(nodes))
        for one in nodes:
            ways.nodes.extend(one)
        if len(ways.ids) > reading.limits.max_links:
            cause = f"has more roads than the limit of {reading.limits.max_links:,} links"
            reading.stop(path.name, f"{cause}. Take a part with {option('bbox')} or {option('smallest_class')}.")
    _place_new_nodes(file, ways)
    return ways


def _place_new_nodes(file: Any, ways: _Ways) -> None:
    """An editor gives negative ids to what has just been drawn, and osmium's index does not hold those."""
    nodes = np.frombuffer(ways.nodes, np.int64).reshape(-1, 3)
    if len(new := np.flatnonzero(nodes[:, 0] < 0)):
        every: Any = osmium.FileProcessor(file, osmium.osm.NODE)
        places = {one.id: (one.location.x, one.location.y) for one in every if one.id < 0}
        nodes[new, 1:] = [places.get(ref, (x, y)) for ref, x, y in nodes[new].tolist()]


def _table(ways: _Ways, name: str, reading: Reading) -> Table:
    """A row for each way that the user's `where` picks."""
    for tags in ways.tags:
        # A road is known by its name and by its route number.
        title, route = tags.get("name"), tags.pop("ref", "").replace(";", ", ")
        tags["name"] = f"{title} ({route})" if title and route and route not in title else title or route
    keys = sorted({key for tags in ways.tags for key in tags} - {"area", "service"})
    columns = {key: Column.of(tags.get(key) for tags in ways.tags) for key in keys}
    row_names = Column(np.zeros(len(ways.ids), np.int32), [f"{name} way"])
    table = Table(name, columns, np.array(ways.ids), reading, crs=LON_LAT, dialect=OSM_FILE, row_names=row_names)
    if len(set(ways.ids)) < len(ways.ids):
        reading.stop(name, "holds a way more than once, as a history file does. Use an extract of one date.")
    return admitted(table)


def _links_and_nodes(table: Table, ways: _Ways, usable: Mask) -> tuple[Table, Table]:
    reading, table = table.reading, table.take(usable)
    row_of = dict(zip(table.rows.tolist(), range(len(table)), strict=True))
    row = np.repeat([row_of.get(one, -1) for one in ways.ids], ways.sizes)
    nodes = np.frombuffer(ways.nodes, np.int64).reshape(-1, 3)
    ids, points = nodes[:, 0], nodes[:, 1:] / _UNITS_A_DEGREE

    def ways_with(where: Mask) -> Mask:
        return np.bincount(row[where & (row >= 0)], minlength=len(table)) > 0

    missing, barred = (np.abs(points[:, 0]) > 180) | (np.abs(points[:, 1]) > 90), np.isin(ids, ways.barriers)
    reading.drop("The parts of ways whose nodes are not in the file", ways_with(missing), table.place)
    reading.drop("The parts of ways beside a bollard or a like barrier", ways_with(barred), table.place)
    kept = (row >= 0) & ~missing & ~barred
    if box := reading.options.bbox:
        kept &= ((points >= box[:2]) & (points <= box[2:])).all(axis=1)
        reading.note(f"Only the roads within {', '.join(f'{side:g}' for side in box)} are taken.")
    # A gap in a way ends one line and begins another.
    line = np.cumsum(~kept | np.append(True, row[1:] != row[:-1]))[kept]
    row_of_line = np.zeros(line.max(initial=0) + 1, np.int64)
    row_of_line[line] = row[kept]
    vertices, node_ids = Vertices.keyed(points[kept], line, ids[kept]), np.unique(ids[kept])
    first, last = vertices.pieces()
    if not len(first):
        reading.stop(table.name, "has no road that cars can use. If it lacks its ways' nodes, export it with them.")
    reading.within_limit(table.name, len(first), "links")
    rows = row_of_line[vertices.line[first]]
    ends = {"from_node": node_ids[vertices.key[first]], "to_node": node_ids[vertices.key[last]]}
    made = {name: Column.of(column.tolist()) for name, column in ends.items()}
    made["link_id"] = piece_ids(list(map(str, table.rows.tolist())), rows)
    links = table.take(rows)
    links = replace(links, columns=made | links.columns, shapes=vertices.shapes(first, last))
    joined = _in_largest_part(links, vertices.key[first], vertices.key[last])
    at = np.concatenate([first[joined], last[joined]])
    at = at[np.unique(vertices.key[at], return_index=True)[1]]
    listed = {"node_id": node_ids[vertices.key[at]], "lon": vertices.points[at, 0], "lat": vertices.points[at, 1]}
    columns = {name: Column.of(column.tolist()) for name, column in listed.items()}
    return links.take(joined), Table(f"{table.name} nodes", columns, listed["node_id"], reading)


def _in_largest_part(links: Table, start: Integers, end: Integers) -> Mask:
    """Which links are connected, whatever their directions, to the part with the most miles."""
    assert links.shapes is not None
    size, miles = max(start.max(), end.max()) + 1, metres_along(links.shapes) / _METRES_A_MILE
    part = connected_components(coo_array((np.ones(len(start)), (start, end)), (size, size)), directed=False)[1][start]
    joined: Mask = part == np.bincount(part, miles).argmax()
    lost = miles[~joined].sum()
    message = f"{lost:,.1f} miles of road, {lost / (miles.sum() or 1):.1%} of all, that are not connected to the rest"
    links.reading.drop(message, ~joined, links.place)
    return joined
