"""A network from a table or layer of links: GMNS, a travel model's export, OpenStreetMap or centrelines."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from services.documents import Network
from services.documents.fields import quoted
from services.importing.files import cells
from services.importing.files.cells import plain
from services.importing.files.table import Table
from services.importing.names import LINK, NODE
from services.importing.network import positions, units
from services.importing.network.assembly import assemble, node_positions, optional
from services.importing.network.directions import Directions, directions
from services.importing.network.measures import (
    Dialect,
    Roads,
    free_flow_minutes,
    lanes_and_capacity,
    listed_number,
    stated_length_unit,
)
from services.importing.network.nodes import Junctions, join_by_id, join_by_position, names_its_nodes
from services.importing.network.road_classes import carries_cars, class_defaults, class_labels, class_names
from services.importing.network.shapes import directed_lines, link_shapes, place_on_earth
from services.importing.network.zones import zoning
from services.importing.options import LengthUnit, SpeedUnit, option
from services.importing.reading import Floats, Integers, Mask, Shapes


@dataclass(frozen=True)
class RoadFiles:
    """`config` is the row of GMNS's config.csv, and `geometry` its table of shapes."""

    name: str
    links: Table
    nodes: Table | None = None
    geometry: Table | None = None
    config: dict[str, str] = field(default_factory=dict)
    road_classes: Path | None = None


def build_network(files: RoadFiles) -> tuple[Network, Floats]:
    """Also gives the AADT of each link's road, NaN where there is none."""
    links, nodes, reading = files.links, files.nodes, files.links.reading
    reading.within_limit(links.name, len(links), "links")
    _report_columns(links, nodes)
    _suggest_columns(links)
    shapes = link_shapes(links, files.geometry)
    has_ids = names_its_nodes(links, shapes, nodes)
    usable = _usable_rows(links, shapes, has_ids)
    links, shapes = (links, shapes) if usable.all() else (links.take(usable), shapes[usable])
    dialect = _dialect(links)

    crs = reading.options.crs or links.crs or files.config.get("crs") or (nodes.crs if nodes else None)
    if nodes and reading.options.crs and nodes.crs in (links.crs, None):
        nodes = replace(nodes, crs=None)
    if has_ids:
        at, turned = join_by_id(links, shapes, nodes, crs)
        if dialect == "osm":
            # An undirected OSMnx graph lists u and v in any order; only the line keeps the way of travel.
            turned &= np.array([word in cells.YES for word in links.words(links.find("oneway", LINK))])
            at.start, at.end = np.where(turned, at.end, at.start), np.where(turned, at.start, at.end)
            at.shapes = np.where(turned, shapes, at.shapes)
    else:
        at = join_by_position(links, shapes, nodes, crs)
    reading.within_limit(links.name, len(at.ids), "nodes")
    stated = links.numbers(links.find("length", LINK), read=listed_number)
    metres = place_on_earth(links, at, crs, stated)
    lengths, unit = _lengths(links, at, stated, metres, dialect, files.config.get("long_length", ""))

    ways = directions(links, at.start, at.end, lengths, has_ids)
    loops = at.start == at.end
    if not reading.faults:
        reading.drop("Links that end where they begin", loops, links.place)
        ways = Directions(*(column[~loops[ways.row]] for column in vars(ways).values()))
    if not len(ways.row):
        reading.stop(links.name, "has no link that cars can use.")
    roads, row, classes = Roads(links, ways, dialect), ways.row, class_names(links)
    laneless = (roads.numbers("lanes", roads.tolerant) == 0) & (roads.numbers("capacity") > 0)
    zones = zoning(links, classes, np.bincount(row, laneless, len(links)) > 0, nodes, at)
    defaults = class_defaults(links, classes, zones.connector, files.road_classes)
    usual = _usual_speed_unit(dialect, unit, not np.isnan(stated).all(), at.points if metres is not None else None)
    minutes = free_flow_minutes(roads, lengths[row], unit, defaults, files.config.get("speed", ""), usual)
    lanes, lane_capacity = lanes_and_capacity(roads, defaults, zones.connector[row])

    length_unit: LengthUnit = "mi" if unit in ("mi", "ft") else "km"
    node_names = [*nodes.texts(nodes.find("node_name", NODE)), ""] if nodes else [""]
    node_columns = {
        "id": at.ids,
        "name": [node_names[source][:1000] or None for source in at.source_row.tolist()],
        "zone": [zone or None for zone in zones.zone],
        "through": zones.through.tolist(),
        **node_positions(at.points, metres is not None),
    }
    start, end = np.where(ways.reverse, at.end[row], at.start[row]), np.where(ways.reverse, at.start[row], at.end[row])
    link_columns = {
        **_link_ids(links, np.flatnonzero(usable) + 1, ways, at),
        "from_node": [at.ids[node] for node in start.tolist()],
        "to_node": [at.ids[node] for node in end.tolist()],
        "length": (lengths[row] * (units.METRES[unit] / units.METRES[length_unit])).tolist(),
        # Converting units leaves noise in the last place.
        "free_flow_minutes": [float(f"{value:.14g}") for value in minutes.tolist()],
        "lanes": lanes.tolist(),
        "lane_capacity": lane_capacity.tolist(),
        "fixed": (zones.connector | links.flags(links.find("fixed", LINK)))[row].tolist(),
        "geometry": directed_lines(at.shapes, ways) if metres is not None else [None] * len(row),
        **_extras(roads),
    }
    about = {
        "name": reading.options.name or files.config.get("dataset_name") or files.name,
        "description": reading.options.description or files.config.get("description") or None,
        "length_unit": length_unit,
    }
    aadt = _aadt(roads) if reading.options.gravity == "aadt" else np.full(len(row), np.nan)
    return assemble(about, node_columns, link_columns, roads.place, reading), aadt


def _dialect(links: Table) -> Dialect:
    if plain(links.find("from_node", LINK) or "") == "fromnodeid":
        return "gmns"
    return "osm" if links.header("highway", "fclass") and links.header("oneway", "osmid", "osm_id") else "other"


def _report_columns(links: Table, nodes: Table | None) -> None:
    for table, names in ((links, LINK), (nodes, NODE)):
        if table is not None:
            found = {name: header for name in names if (header := table.find(name, names)) and table.is_filled(header)}
            used = ", ".join(name if name == header else f"{name} from {header}" for name, header in found.items())
            table.reading.read(f"{table.name}: {len(table):,} rows; {used or 'no known columns'}.")


def _suggest_columns(links: Table) -> None:
    """Falling back on road classes is a poor second to a column that only has an unusual name."""
    for name, hint in (("lanes", "la?ne|lns"), ("capacity", "cap"), ("speed", "spe?e?d")):
        kin = [one for one in LINK if name in one or (name == "speed" and "time" in one)]
        likely = [header for header in links.columns if re.search(hint, header.casefold())]
        if likely and not any(one in links.reading.options.columns or links.find(one, LINK) for one in kin):
            links.reading.notice(
                f"{links.name}: {quoted(likely)} went unused. To use one, set {option('columns')} {name}=NAME, "
                f"or {name}_ab= and {name}_ba= for the two directions."
            )


def _usable_rows(links: Table, shapes: Shapes, has_ids: bool) -> Mask:
    keep = carries_cars(links)
    links.reading.drop("Links that carry no cars", ~keep, links.place)
    if not has_ids:
        if links.shapes is None and shapely.is_missing(shapes).all():
            links.lacks("from_node")
        links.reading.drop("Rows with no line", keep & shapely.is_missing(shapes), links.place)
        keep &= ~shapely.is_missing(shapes)
    if not keep.any():
        links.reading.stop(links.name, "has no link that cars can use." if len(links) else "has no rows.")
    return keep


def _lengths(
    links: Table, at: Junctions, stated: Floats, metres: Floats | None, dialect: Dialect, configured: str
) -> tuple[Floats, LengthUnit]:
    """Each row's length, and the unit of them all."""
    reading, unit = links.reading, links.reading.options.length_unit
    measured = np.full(len(links), np.nan) if metres is None else metres
    if (stated > 0).any():
        named = stated_length_unit(links, configured)
        unit = units.settle_length(stated, measured, named, _usual_length_unit(links, dialect), links.name, reading)
    elif metres is not None:
        unit = unit or units.unit_in(configured, units.LENGTH_WORDS)
        unit = unit or ("mi" if positions.in_mph_country(at.points) else "km")
    elif unit and not np.isnan(at.points).all():
        straight = np.hypot(*(at.points[at.start] - at.points[at.end]).T)
        measured = np.where(shapely.is_missing(at.shapes), straight, shapely.length(at.shapes)) * units.METRES[unit]
    elif np.isnan(at.points).all():
        reading.stop_if_faulty()
        links.lacks("length")
    else:
        reading.stop(links.name, f"has no lengths, and no coordinate system to measure them in. Set {option('crs')}.")
    unstated = ~(stated > 0) & (measured > 0)
    reading.assume("Links with no length are measured on the map", unstated, links.place)
    lengths = np.where(unstated, measured / units.METRES[unit], np.where(np.isnan(stated), measured, stated))
    blank = np.array([not text for text in links.texts(links.find("length", LINK))])
    links.refuse(np.isnan(lengths) & blank, "has no length, and no shape to measure. Give it a length.")
    too_short = (lengths * units.METRES[unit] < measured / 2) & (measured > 50)
    reading.notice("Links under half as long as they are on the map", too_short, links.place)
    return lengths, unit


def _usual_length_unit(links: Table, dialect: Dialect) -> LengthUnit | None:
    if dialect == "osm" or links.header("osm_way_id"):
        return "m"
    if speed_unit := units.unit_in(links.find("speed", LINK), units.SPEED_WORDS):
        return "mi" if speed_unit == "mph" else "km"
    return "mi" if dialect == "gmns" else None


def _usual_speed_unit(dialect: Dialect, unit: LengthUnit, has_lengths: bool, points: Floats | None) -> SpeedUnit | None:
    if dialect == "osm":
        return "kph"
    if unit in ("mi", "ft"):
        return "mph"
    # American and British files often have lengths in metres only because their map projection does.
    doubtful = dialect == "other" and has_lengths and unit == "m" and points is not None
    return None if doubtful and points is not None and positions.in_mph_country(points) else "kph"


def _link_ids(links: Table, ordinals: Integers, ways: Directions, at: Junctions) -> dict[str, list[Any]]:
    """The agency's id; with _ab and _ba where it stands for both directions."""
    header = links.find("link_id", LINK)
    if header and links.is_filled(header):
        given = links.ids(header)
    else:
        given = list(map(str, ordinals.tolist()))
        links.reading.assume(f"{links.name} has no link ids, so links are numbered in the order of its rows.")
    counts, first = Counter(given), dict(zip(reversed(given), range(len(given) - 1, -1, -1), strict=True))
    ends = list(zip(at.start.tolist(), at.end.tolist(), strict=True))
    split = set(ways.row[ways.split].tolist())
    # Some models list the two directions of a road as two rows with one id.
    paired = {
        one
        for row, one in enumerate(given)
        if counts[one] == 2 and first[one] != row and ends[row] == ends[first[one]][::-1] and row not in split
    }
    way_out = f"Give each its own, or number the rows instead with {option('columns')} link_id=."
    links.refuse_repeats(["" if one in paired else one for one in given], "link id", way_out)
    ids, sources = [], []
    for row, reverse, two in zip(ways.row.tolist(), ways.reverse.tolist(), ways.split.tolist(), strict=True):
        one = given[row]
        side = ("_ba" if reverse else "_ab") if two else ("_ab" if first[one] == row else "_ba") * (one in paired)
        ids.append(one + side)
        sources.append(one if side else None)
    return {"id": ids, "source_id": sources}


def _extras(roads: Roads) -> dict[str, list[Any]]:
    links, rows = roads.table, roads.ways.row.tolist()
    names = [_first_name(name) for name in links.texts(links.find("name", LINK))]
    bridges = [word not in cells.NO and word != "" for word in links.words(links.find("bridge", LINK))]
    classes = class_labels(links)
    extras: dict[str, list[Any]] = {
        "name": [names[row] for row in rows],
        "bridge": [bridges[row] or None for row in rows],
        "road_class": [classes[row] for row in rows],
    }
    # Street files say only whether there is a toll.
    flagged = set(links.words(links.find("toll", LINK))) & {"yes", "y", "true", "no", "n", "false"}
    for name in ("alpha", "beta", "max_lanes_lost", "max_added_lanes", "expansion_cost", *["toll"] * (not flagged)):
        extras[name] = optional(roads.numbers(name))
    return extras


def _first_name(name: str) -> str | None:
    return (name[2:].split(f"{name[1]},")[0].removesuffix(f"{name[1]}]") if name[:2] in ("['", '["') else name)[
        :1000
    ] or None


def _aadt(roads: Roads) -> Floats:
    """AB and BA counts add up to the road's."""
    if not roads.header("aadt"):
        roads.table.lacks("aadt")
    sided, row = roads.sided("aadt"), roads.ways.row
    return np.where(np.isnan(sided), roads.numbers("aadt"), np.bincount(row, np.nan_to_num(sided))[row])
