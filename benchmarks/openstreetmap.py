"""The OpenStreetMap reader beside OSMnx, and at ten times the size. Each reading has a process of its own."""

import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple, get_args

import osmium

from benchmarks.table import Table, finish, published_data
from services.importing.network.osm_tags import access_of
from services.importing.options import OsmClass

EXTRACTS = ("andorra-2021", "baltimore")
CLASSES = [*get_args(OsmClass)[:-1], "living_street", "road"]
METRES_A_MILE = 1609.344
MOST_DIFFERENCE = 0.02
ID_STEP = 10**11

Miles = dict[str, float]


class Reading(NamedTuple):
    seconds: float
    megabytes: float
    miles: Miles  # of directed links, by class


def roadhold_reader() -> Callable[[Path], Callable[[], Miles]]:
    import services.importing.network.osm  # noqa: F401 (loaded before the clock starts)
    from services.importing import import_network

    def read(path: Path) -> Callable[[], Miles]:
        network = import_network(path)[0]
        return lambda: added((link.road_class or "", network.miles(link)) for link in network.links)

    return read


def osmnx_reader() -> Callable[[Path], Callable[[], Miles]]:
    import osmnx

    def read(path: Path) -> Callable[[], Miles]:
        graph = osmnx.simplify_graph(osmnx.graph_from_xml(path, simplify=False), edge_attrs_differ=["highway"])
        return lambda: added((one["highway"], one["length"] / METRES_A_MILE) for *_, one in graph.edges(data=True))

    return read


def added(links: Any) -> Miles:
    total: Counter[str] = Counter()
    for name, miles in links:
        total["ramps" if name.endswith("_link") else name] += miles
    return dict(total)


def peak_megabytes() -> float:
    """From Linux itself, since getrusage would give a new process its parent's peak."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def _measured(reader: Callable[[], Callable[[Path], Callable[[], Miles]]], path: Path) -> Reading:
    read = reader()
    before, start = peak_megabytes(), time.process_time()
    miles = read(path)
    return Reading(time.process_time() - start, peak_megabytes() - before, miles())


def measured(reader: Callable[[], Any], path: Path) -> Reading:
    """The quickest of three. Memory is the rise in the peak once the libraries are loaded."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        return min(fresh.map(_measured, [reader] * 3, [path] * 3))


def write_roads(source: Path, path: Path) -> Path:
    """OSMnx reads only XML, and takes every way in it for a road. So both readers get a file of roads alone."""
    with osmium.BackReferenceWriter(str(path), ref_src=str(source), remove_tags=False) as writer:
        way: Any
        for way in osmium.FileProcessor(str(source), osmium.osm.WAY):
            access = access_of(way.tags) or "yes"
            is_road = way.tags.get("highway", "").removesuffix("_link") in CLASSES and way.tags.get("area") != "yes"
            if is_road and access in ("yes", "permissive", "designated", "destination"):
                writer.add_way(way)
    return path


def write_copies(source: Path, path: Path, copies: int) -> Path:
    """Copies of a whole extract in a row, a degree apart, with a road from each to the next."""
    from services.importing import import_network

    joint = int(import_network(source)[0].links[0].from_node)
    one: Any
    with osmium.SimpleWriter(str(path)) as writer:
        for copy in range(copies):
            for one in osmium.FileProcessor(str(source), osmium.osm.NODE):
                writer.add_node(one.replace(id=one.id + copy * ID_STEP, location=(one.lon + copy, one.lat)))
        for copy in range(copies):
            for one in osmium.FileProcessor(str(source), osmium.osm.WAY):
                nodes = [node.ref + copy * ID_STEP for node in one.nodes]
                writer.add_way(one.replace(id=one.id + copy * ID_STEP, nodes=nodes))
        nodes = [joint + copy * ID_STEP for copy in range(copies)]
        writer.add_way(osmium.osm.mutable.Way(id=copies * ID_STEP, nodes=nodes, tags={"highway": "road"}))
    return path


def main() -> None:
    extracts = {name: published_data() / "osm" / f"{name}.osm.pbf" for name in EXTRACTS}
    with tempfile.TemporaryDirectory() as scratch:
        roads = {name: write_roads(path, Path(scratch) / f"{name}.osm") for name, path in extracts.items()}
        both = {name: (measured(roadhold_reader, path), measured(osmnx_reader, path)) for name, path in roads.items()}
        speed = Table("Reading the same XML of roads", "extract", "Roadhold", "OSMnx", "times as fast")
        for name, (ours, theirs) in both.items():
            cells = (f"{one.seconds:.2f} s, {one.megabytes:.0f} MB" for one in (ours, theirs))
            speed.row(name, *cells, f"{theirs.seconds / ours.seconds:.1f}", holds=ours.seconds <= theirs.seconds)

        miles = Table("Miles of directed links", "extract", "class", "Roadhold", "OSMnx", "difference")
        for name, (ours, theirs) in both.items():
            for kind in sorted({*ours.miles, *theirs.miles}):
                own, other = ours.miles.get(kind, 0), theirs.miles.get(kind, 0)
                difference = (own - other) / max(own, other)
                miles.row(
                    name,
                    kind,
                    f"{own:.2f}",
                    f"{other:.2f}",
                    f"{difference:.1%}",
                    holds=abs(difference) <= MOST_DIFFERENCE,
                )

        growth = Table("Baltimore's whole PBF file, 3 and 30 times over", "3", "30", "time", "memory")
        files = (write_copies(extracts["baltimore"], Path(scratch) / f"{count}.osm.pbf", count) for count in (3, 30))
        small, large = (measured(roadhold_reader, file) for file in files)
        ratios = large.seconds / small.seconds, large.megabytes / small.megabytes
        cells = (f"{one.seconds:.2f} s, {one.megabytes:.0f} MB" for one in (small, large))
        growth.row(*cells, *(f"{ratio:.1f} times" for ratio in ratios), holds=max(ratios) < 15)
    finish(speed, miles, growth)


if __name__ == "__main__":
    main()
