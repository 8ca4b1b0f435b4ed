"""A layer of lines says nothing of zones, so the trips have to show that some of its links are connectors."""

import pytest

from services.documents import Network
from services.importing import ImportOptions, import_demand
from tests.support.agency_files import load, write

GRID = [(f"{x}0{y}", f"{x + east}0{y + 1 - east}") for x in range(1, 7) for y in range(6) for east in (0, 1)]
# Each of 12 centroids has two connectors.
CONNECTORS = [(str(zone), end) for zone in range(1, 13) for end in GRID[5 * zone]]
ZONES = [str(zone) for zone in range(1, 13)]


def network(roads, node=lambda _: {}, link=lambda _: {}):
    nodes = [{"id": one} | node(one) for one in dict.fromkeys(end for road in roads for end in road)]
    links = [
        {"id": f"{start}>{end}", "from_node": start, "to_node": end, "length": 1, "lanes": 1} | link(road)
        for road in roads
        for start, end in (road, road[::-1])
    ]
    return Network(name="model", nodes=nodes, links=links)


def doubts(report):
    return [line for line in report.warnings if "centroid connectors" in line]


def noticed(folder, roads, ends, **options):
    rows = "".join(f"{ends[0]},{end},10\n" for end in ends[1:])
    trips = write(folder, "trips.csv", f"origin,destination,volume\n{rows}")
    return doubts(import_demand(trips, roads, ImportOptions(**options))[1])


def test_unmarked_connectors_are_noticed_with_the_ways_to_mark_them(tmp_path):
    (notice,) = noticed(tmp_path, network(GRID + CONNECTORS), ZONES)
    # 12 centroids × 2 connectors × 2 directions.
    assert "their 48 links" in notice
    assert "last_centroid (--last-centroid) 12, or with a layer of nodes" in notice


def test_no_number_is_offered_that_would_make_centroids_of_junctions(tmp_path):
    roads = network(GRID + [(f"900{zone}", end) for zone, end in CONNECTORS])
    (notice,) = noticed(tmp_path, roads, [f"900{zone}" for zone in ZONES])
    assert "(--last-centroid), if they are numbered first" in notice


def test_nothing_is_said_once_it_is_settled(tmp_path):
    roads = GRID + CONNECTORS
    assert not noticed(tmp_path, network(roads, node=lambda one: {"zone": one if one in ZONES else None}), ZONES)
    assert not noticed(tmp_path, network(roads, link=lambda road: {"fixed": road in CONNECTORS}), ZONES)
    assert not noticed(tmp_path, network(roads), ZONES, through_zones=True)


def test_the_towns_of_a_sketch_are_no_centroids_however_finely_its_roads_are_drawn(tmp_path):
    towns = sorted({end for road in GRID for end in road})
    bent = [piece for a, b in GRID for piece in ((a, f"{a}-{b}"), (f"{a}-{b}", f"{b}-{a}"), (f"{b}-{a}", b))]
    assert not noticed(tmp_path, network(GRID), towns)
    assert not noticed(tmp_path, network(GRID), towns[:12])
    assert not noticed(tmp_path, network(bent), towns)


@pytest.mark.parametrize(
    ("folder", "has_connectors"),
    [("gmns/lima", True), ("tntp/Anaheim", True), ("iowa", False), ("tntp/Eastern-Massachusetts", False)],
)
def test_published_models_with_their_zones_taken_away(test_data, tmp_path, folder, has_connectors):
    whole = load(test_data / folder)
    bare = network([*{tuple(sorted((link.from_node, link.to_node))) for link in whole.network.links}])
    assert not doubts(whole.report)
    assert bool(noticed(tmp_path, bare, list(whole.demand.trips.nodes))) == has_connectors
