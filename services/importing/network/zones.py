"""Which nodes stand for zones, which of them traffic may not pass, and which links are connectors."""

from collections import Counter
from dataclasses import dataclass
from itertools import compress

import numpy as np

from services.documents.road_classes import built_in_class
from services.importing.files.cells import loose, plain
from services.importing.files.table import Table
from services.importing.names import LINK, NODE
from services.importing.network.nodes import Junctions
from services.importing.options import option
from services.importing.reading import Mask, Reading

_LEAST_NUMBERED_ZONES = 10


@dataclass(frozen=True)
class Zoning:
    """`zone` and `through` are by node, `connector` by link row."""

    zone: list[str]
    through: Mask
    connector: Mask


def zoning(
    links: Table, classes: list[str], laneless: Mask, boundless: Mask, nodes: Table | None, at: Junctions
) -> Zoning:
    """Some models write a connector as `laneless`, with a capacity but 0 lanes, or with a `boundless` capacity."""
    reading, rows = links.reading, at.source_row

    def by_node(values: Mask) -> Mask:
        return np.append(values, False)[rows]

    zone, marked, barred = [""] * len(rows), np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    if nodes is not None:
        if header := nodes.find("node_zone", NODE):
            listed = [*nodes.ids(header, required=False), ""]
            nowhere = {"-1"} | ({"0"} if listed.count("0") > 1 else set())
            zone = ["" if listed[row] in nowhere else listed[row] for row in rows.tolist()]
        typed = np.array(["centroid" in word for word in nodes.words(nodes.find("node_type", NODE))], bool)
        marked = by_node(typed | _is_set(nodes, nodes.find("centroid", NODE)))
        if header := nodes.find("through", NODE):
            barred = by_node(~nodes.flags(header) & np.array(list(map(bool, nodes.words(header)))))

    if last := reading.options.last_centroid:
        marked = np.array([one.isdecimal() and int(one) <= last for one in at.ids], bool)

    named = {name for name in set(classes) if _names_a_connector(name, links)}
    connector = np.array([name in named for name in classes], bool) | _is_set(links, links.find("connector", LINK))
    if not connector.any() and not marked.any() and 0 < laneless.sum() < len(links) / 2:
        tips = _served_only_by(laneless, marked, at)
        connector = laneless & (tips[at.start] | tips[at.end])
        reading.assume("Rows with a capacity but 0 lanes are zone connectors", connector, links.place)

    centroid = marked if marked.any() else _namesakes(zone, at)
    if centroid.any() and not marked.any():
        reading.assume(
            "Zones hold many nodes, so each zone's centroid is the node with its id", centroid, at.ids.__getitem__
        )
    if not centroid.any() and not connector.any():
        centroid = _apart_from_the_roads(zone, boundless, at, reading)
    owners = set(compress(zone, centroid))
    zone = [
        one or (id_ if chosen and id_ not in owners else "")
        for one, id_, chosen in zip(zone, at.ids, marked.tolist(), strict=True)
    ]
    # Beside centroids, a plain node's zone only says where it lies. Where centroids are marked, a zone with none is
    # meant to have none, as an external station's is.
    if centroid.any():
        stations = set(zone) - set(compress(zone, centroid)) if marked.any() else set()
        zone = [one if chosen or one in stations else "" for one, chosen in zip(zone, centroid.tolist(), strict=True)]

    touching = centroid[at.start] | centroid[at.end]
    on_the_roads = (centroid[at.start] & centroid[at.end]).sum() > 0.2 * touching.sum()
    # So they are if every link would be a connector, though the links are classed as roads.
    has_classes = any(built_in_class(name) != "other" for name in set(classes))
    on_the_roads |= bool(touching.all() and has_classes and not connector.any())
    passable = on_the_roads if reading.options.through_zones is None else reading.options.through_zones
    if passable:
        if on_the_roads:
            reading.assume(
                f"Centroids are junctions of the roads, so traffic passes. If not, set {option('through_zones')}."
            )
        return Zoning(zone, ~barred, connector)
    connector = connector | touching | _connector_classes(classes, touching, connector)
    closed = barred | centroid | _served_only_by(connector, centroid, at)
    if reading.options.through_zones is False:
        closed |= np.array(list(map(bool, zone)))
    reading.read("Centroids, which traffic does not pass through", closed, at.ids.__getitem__)
    reading.read("Connectors, which are never disrupted or expanded", connector, links.place)
    return Zoning(zone, ~closed, connector)


def _is_set(table: Table, header: str | None) -> Mask:
    """Such columns hold yes and no, or the zone's number."""
    return np.array([word not in ("", "0", "false", "f", "no", "n") for word in table.words(header)], bool)


def _names_a_connector(name: str, links: Table) -> bool:
    # In a centreline file a bare "connector" is a ramp between freeways.
    bare = plain(name) in ("connector", "connectors", "cc") and links.find("from_node", LINK) is not None
    return bare or "centroid" in name or ("connector" in name and any(w in name for w in ("zon", "extern", "taz")))


def _namesakes(zone: list[str], at: Junctions) -> Mask:
    """Where zones hold many nodes each, the nodes that bear their own zone's id, if these behave as centroids do."""
    sizes = Counter(one for one in zone if one)
    namesake = np.array([bool(one) and loose(one) == loose(id_) for one, id_ in zip(zone, at.ids, strict=True)], bool)
    shared = sum(size > 1 for size in sizes.values()) > len(sizes) / 2
    joined = (namesake[at.start] & namesake[at.end]).sum() > 0.02 * (namesake[at.start] | namesake[at.end]).sum()
    convincing = shared and len(sizes) > 1 and namesake.sum() >= 0.9 * len(sizes) and not joined
    return namesake if convincing else np.zeros(len(zone), bool)


def _apart_from_the_roads(zone: list[str], boundless: Mask, at: Junctions, reading: Reading) -> Mask:
    """Where each zone has one node and no two of those are neighbours: those nodes, if more shows them as centroids."""
    named = [one for one in zone if one]
    has_zone, none = np.array(list(map(bool, zone)), bool), np.zeros(len(zone), bool)
    touching = has_zone[at.start] | has_zone[at.end]
    if len(set(named)) < max(len(named), 2) or (has_zone[at.start] & has_zone[at.end]).any() or touching.all():
        return none
    numbers = np.array([int(one) if one.isdecimal() and len(one) < 16 else np.nan for one in at.ids])
    come_first = len(named) >= _LEAST_NUMBERED_ZONES and numbers[has_zone].max() < numbers[~has_zone].min()
    if not (come_first or (touching.any() and boundless[touching].mean() > 0.9)):
        if len(named) >= _LEAST_NUMBERED_ZONES:
            reading.notice(
                "No centroids or connectors were found, so the links at the zones' nodes can be lost like any road. "
                f"If they are connectors, set {option('last_centroid')} or {option('columns')} centroid=zone_id."
            )
        return none
    why = "they are numbered first" if come_first else "their links have more capacity than any road"
    reading.assume(
        f"Zones' nodes are centroids, since no two are neighbours and {why}. If not, set {option('through_zones')}."
    )
    return has_zone


def _connector_classes(classes: list[str], touching: Mask, connector: Mask) -> Mask:
    """The rest of a class that, whatever it is called, nearly always touches a centroid."""
    every, touch = Counter(classes), Counter(name for name, one in zip(classes, touching.tolist(), strict=True) if one)
    found = {name for name in touch if name and touch[name] >= 0.95 * every[name] and not connector.any()}
    return np.array([name in found for name in classes], bool)


def _served_only_by(connector: Mask, centroid: Mask, at: Junctions) -> Mask:
    """Unmarked centroids: nodes that only connectors reach, other than the bends in a chain of connectors."""
    ends = np.concatenate([at.start, at.end])
    others = np.concatenate([at.end, at.start])
    count = len(at.ids)
    alone = (np.bincount(ends, minlength=count) > 0) & (np.bincount(ends, ~np.tile(connector, 2), count) == 0)
    beside_another = np.bincount(ends, (alone | centroid)[others], count) > 0
    neighbours = np.bincount(np.unique(ends * count + others) // count, minlength=count)
    served: Mask = alone & (~beside_another | (neighbours == 1))
    return served
