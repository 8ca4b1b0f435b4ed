"""Finds the network among an import's files, and reads it."""

from dataclasses import replace

import numpy as np

from services.documents import Network
from services.importing.documents import holds, read_document
from services.importing.files.bundle import Bundle
from services.importing.files.cells import identifier
from services.importing.files.table import Table
from services.importing.names import CONFIG, LINK, NODE, SHAPE
from services.importing.network import tntp
from services.importing.network.graph import audit
from services.importing.network.roads import RoadFiles, build_network
from services.importing.options import option
from services.importing.reading import Floats, Reading
from services.importing.sources import LINKS, NODES, TRIPS, Source, asked_for, best_named, list_sources, of_kind, only


def read_network(bundle: Bundle, sources: list[Source], reading: Reading) -> tuple[Network, Floats, Source]:
    """The network, the AADT of its links where the gravity model needs it, and the source of its links."""
    source = _links_source(bundle, sources, reading)
    beside = [one for one in sources if one is not source and one.path.parent == source.path.parent]
    aadt = None
    if source.kind == "document":
        given = reading.options.model_dump(include={"name", "description"}, exclude_none=True)
        network = read_document(source, Network, "network").model_copy(update=given)
    elif source.kind == "tntp":
        listed = best_named(of_kind(beside, "tntp"), NODES)
        nodes = listed[0].path if listed else _node_table(source, beside, reading)
        network = tntp.read_network(source.path, nodes, reading)
    else:
        shapes = [one for one in of_kind(beside, "table") if one.is_called("geometry|linkgeometry")]
        classes = reading.options.road_classes
        files = RoadFiles(
            bundle.name[:200],
            source.table(LINK, reading),
            _node_table(source, beside, reading),
            shapes[0].table(SHAPE, reading) if shapes else None,
            _config(beside, reading),
            bundle.find(classes, reading) if classes else None,
        )
        network, aadt = build_network(files)
    audit(network, reading)
    if reading.options.capacity_factor != 1:
        reading.note(f"The file's capacities are multiplied by {reading.options.capacity_factor:g}.")
    if source.kind != "document":
        network.notes = reading.take_notes()
    reading.notes.clear()
    return network, np.full(len(network.links), np.nan) if aadt is None else aadt, source


def with_companions(bundle: Bundle, reading: Reading) -> list[Source]:
    """The bundle's sources. A lone link.csv or X_net.tntp brings the files beside it that its format names."""
    if bundle.single and (file := bundle.files[0]).is_file():
        stem = file.stem.casefold()
        names = {"node", "nodes", "config", "geometry", "demand"} if stem in ("link", "links") else set()
        if stem.endswith("_net"):
            names = {stem.removesuffix("net") + part for part in ("node", "nodes", "trips")}
        kin = [one for one in sorted(file.parent.iterdir()) if one.stem.casefold() in names] if names else []
        bundle = replace(bundle, files=[file, *(one for one in kin if one.suffix in (file.suffix, ".geojson"))])
    return list_sources(bundle, reading)


def _links_source(bundle: Bundle, sources: list[Source], reading: Reading) -> Source:
    tables, lines = of_kind(sources, "table"), of_kind(sources, "lines", "mixed")
    nets = [one for one in of_kind(sources, "tntp") if not one.mentions(f"{NODES}|{TRIPS}|flows?")]
    documents = [one for one in of_kind(sources, "document") if holds(one, "network", "links") or len(sources) == 1]
    chosen = asked_for(tables + lines + nets + documents, reading)
    if reading.options.layer and not asked_for(sources, reading) and not bundle.ending(".xlsx", ".xlsm"):
        names = ", ".join(one.name for one in sources)
        reading.stop(
            bundle.name, f'has nothing called "{reading.options.layer}". Set {option("layer")} to one of: {names}.'
        )
    others = [one for one in tables if not one.mentions(f"{NODES}|{TRIPS}|config|geometry|zones?|readme|licen[sc]e")]
    found = (
        [one for one in chosen if not one.mentions(f"{TRIPS}|zones?")]
        or [one for one in tables if one.is_called(LINKS)]
        or best_named(nets, "net|network")
        or nets
        or _plainest(lines, reading)
        or documents
        or best_named(others, f"{LINKS}|roads?|network")
        or others
    )
    return only(found, "road network", bundle, reading)


def _plainest(lines: list[Source], reading: Reading) -> list[Source]:
    """Of layers of lines, the one named as links are, or whose name the others extend, as roads_flooded does roads."""
    words = [set(one.title.casefold().replace("-", "_").split("_")) for one in lines]
    stems = [
        one for one, own in zip(lines, words, strict=True) if sum(own < other for other in words) == len(lines) - 1
    ]
    found = stems or best_named(lines, f"{LINKS}|roads?|network") or lines
    if len(found) == 1 < len(lines):
        reading.assume(
            f"Of {len(lines)} layers of lines, {found[0].name} is the network. If not, set {option('layer')}."
        )
    return found


def _node_table(links: Source, beside: list[Source], reading: Reading) -> Table | None:
    near = [one for one in beside if one.path == links.path] or beside
    points = of_kind(near, "points")
    found = best_named(of_kind(near, "table", "points", "mixed"), "nodes?") or best_named(
        points, "centroids?|zones?|taz"
    )
    found = [one for one in found if (one.kind == "table") == (links.kind == "table")] or found
    if len(found) > 1:
        reading.stop(links.path.name, f"{' and '.join(one.name for one in found)} could each be its nodes. Keep one.")
    if not found:
        return None
    table = found[0].table(NODE, reading)
    if not len(table):
        reading.stop(table.name, "has no rows. Fill it in, or leave it out.")
    return table


def _config(beside: list[Source], reading: Reading) -> dict[str, str]:
    for source in of_kind(beside, "table"):
        if source.is_called("config") and len(table := source.table(CONFIG, reading)):
            given = {name: table.texts(table.header(name))[-1] for name in CONFIG}
            return given | {"crs": identifier(given["crs"], "point")}
    return {}
