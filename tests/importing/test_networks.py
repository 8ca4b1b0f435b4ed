import pytest
import shapely
from pyproj import Geod

from services.importing.network.positions import metres_along
from tests.support.agency_files import EAST, LINKS, NODES, WEST, by_id, gmns, layer, load, refusal, write

MILES = Geod(ellps="WGS84").geometry_length(shapely.LineString(WEST)) / 1609.344
TNTP = (
    "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 3\n<END OF METADATA>\n~ header\n"
    "1 3 9000 {0} {1} 0.15 4 0 0 1 ;\n3 4 5000 {2} {3} 0.5 2 0 25 1;\n4 2 900 {0} {1} 0.15 4 0 0 1 ;\n"
)


def runs(network):
    return {link.id: (link.from_node, link.to_node) for link in network.links}


def said(imported, words):
    return any(words in warning for warning in imported.warnings)


def test_gmns_capacity_is_by_lane_and_time_follows_from_speed(tmp_path):
    link = load(gmns(tmp_path)).network.links[2]
    assert (link.lanes, link.lane_capacity, link.free_flow_minutes) == (1, 1500, pytest.approx(5.2 / 30 * 60))


def test_a_gmns_capacity_that_no_lane_could_carry_is_the_whole_links(tmp_path):
    folder = gmns(tmp_path, link=LINKS.replace("1800", "3600"))
    assert load(folder).network.links[0].lane_capacity == 1800
    assert load(folder, capacity_per="lane").network.links[0].lane_capacity == 3600


def test_an_undirected_gmns_row_makes_two_links_unless_its_reverse_is_listed(tmp_path):
    one_row = "".join(LINKS.replace("true", "false").splitlines(keepends=True)[i] for i in (0, 1, 3))
    network = load(gmns(tmp_path, link=one_row)).network
    assert runs(network) == {"11_ab": ("1", "2"), "11_ba": ("2", "1"), "13_ab": ("2", "3"), "13_ba": ("3", "2")}
    assert network.links[1].source_id == "11"
    assert list(runs(load(gmns(tmp_path, link=LINKS.replace("true", "false"))).network)) == ["11", "12", "13", "14"]


@pytest.mark.parametrize(
    ("per_mile", "unit", "length"), [(5280, "mi", 5.15), (1609.344, "km", 8.288), (1.609, "km", 8.286)]
)
def test_the_geometry_overrules_a_wrong_unit(tmp_path, per_mile, unit, length):
    links = LINKS.replace("5.15", f"{5.15 * per_mile}").replace("5.2,", f"{5.2 * per_mile},")
    imported = load(gmns(tmp_path, link=links, config="long_length,speed,crs\nmile,mph,4326\n"))
    link = imported.network.links[0]
    assert (imported.network.length_unit, link.length) == (unit, pytest.approx(length, abs=1e-3))
    assert link.free_flow_minutes == pytest.approx(5.15, rel=1e-3)
    assert said(imported, "not miles as stated")


def test_lengths_that_fit_no_unit_stop_the_import_until_one_is_named(tmp_path):
    folder = gmns(tmp_path, link=LINKS.replace("5.15", "515").replace("5.2,", "520,"))
    assert "--length-unit" in refusal(load, folder)
    assert load(folder, length_unit="m").network.links[0].length == 0.515


def test_coordinates_of_no_known_system_are_a_sketch_and_never_a_position(tmp_path):
    nodes = "node_id,x_coord,y_coord\n1,483434,4649796\n2,491717,4649781\n3,500000,4649776\n"
    folder = gmns(tmp_path, node=nodes, demand=None)
    node = load(folder).network.nodes[2]
    assert (node.lon, node.sketch) == (None, (500000, 4649776))
    node = load(folder, crs="26915").network.nodes[2]
    assert (node.lon, node.lat, node.sketch) == (pytest.approx(-93), pytest.approx(42, abs=1e-4), None)
    assert "not on the earth" in refusal(load, folder, crs="EPSG:4326")


def test_osm2gmns_has_metres_km_per_hour_and_links_that_carry_no_cars(tmp_path):
    links = (
        "name,link_id,osm_way_id,from_node_id,to_node_id,dir_flag,length,lanes,free_speed,capacity,link_type_name,"
        "link_type,allowed_uses\n,0,7,1,2,1,8285,,60,,primary,3,auto;bike\n,1,8,2,3,1,8285,1,5,,footway,9,walk\n"
    )
    imported = load(gmns(tmp_path, link=links, demand=None))
    [link] = imported.network.links
    assert (link.length, link.free_flow_minutes, link.lanes, link.lane_capacity) == (8.285, 8.285, 2, 900)
    assert said(imported, "carry no cars (1: link.csv row 3)")


def test_users_road_classes_go_before_the_built_in_ones(tmp_path):
    links = "link_id,from_node_id,to_node_id,length,facility_type\n1,1,2,5.15,7\n2,2,3,5.15,Interstate\n"
    mine = write(tmp_path, "mine.csv", "class,lanes,lane_capacity,speed_mph\n7,3,1100,30\nfreeway,,2300,\n")
    first, second = load(gmns(tmp_path, link=links, demand=None), road_classes=mine).network.links
    assert (first.lanes, first.lane_capacity, first.free_flow_minutes) == (3, 1100, 10.3)
    assert (second.lanes, second.lane_capacity) == (2, 2300)


def test_centroids_are_not_passed_and_their_connectors_are_fixed(tmp_path):
    nodes = "node_id,is_centroid\n1,1\n2,0\n3,0\n"
    for options in ({}, {"last_centroid": 1, "columns": {"centroid": ""}}):
        network = load(gmns(tmp_path, node=nodes, demand=None), **options).network
        assert [(node.through, node.zone) for node in network.nodes] == [(False, "1"), (True, None), (True, None)]
        assert [link.fixed for link in network.links] == [True, True, False, False]


def test_a_gmns_road_with_0_lanes_carries_no_cars_unless_0_is_the_files_blank(tmp_path):
    links = LINKS.replace("11,1,2,true,5.15,2", "11,1,2,true,5.15,0")
    assert list(by_id(load(gmns(tmp_path, link=links)).network)) == ["12", "13", "14"]
    network = load(gmns(tmp_path, link=links.replace("1800", "0").replace("1500", "0"))).network
    assert (network.links[0].id, network.links[0].fixed, network.links[0].lanes) == ("11", False, 1)


def test_the_report_lists_what_looks_wrong(tmp_path):
    links = LINKS + "15,1,2,true,5.15,1,900,0\n16,4,5,true,5.15,1,900,30\n17,3,3,true,1,1,900,30\n"
    nodes = NODES + "4,,-93.2,43,104\n5,,-93.1,43,105\n"
    report = load(gmns(tmp_path, link=links, node=nodes, demand="o,d,trips\n101,104,5\n101,103,1\n")).report
    found = {one.message.split(",")[0]: one.examples for one in report.assumed + report.dropped + report.noticed}
    assert found["Duplicate or stacked links"] == ['link "11"', 'link "15"']
    assert found["Links with a speed of 0 take their road class's"] == ["link.csv row 6"]
    assert found["Links that end where they begin"] == ["link.csv row 8"]
    assert found["Links on islands"] == ['link "16"']
    assert found["Unreachable pairs"] == ["1 to 4"]


@pytest.mark.parametrize(
    ("name", "crs"),
    [("r.gpkg", "EPSG:3857"), ("r.shp", "EPSG:3418"), ("r.geojson", "EPSG:26915"), ("r.gdb", "EPSG:4269")],
)
def test_centrelines_in_any_format_and_crs_are_joined_at_their_ends(tmp_path, name, crs):
    nearly = [(-93.100003, 42.0), EAST[1]]
    file = layer(tmp_path / name, [WEST, nearly], crs, ID=[5, 6], ONEWAY=["", "TF"], THRU_LANES=[4, 3], SPEED=[55, 35])
    network = load(file).network
    assert runs(network) == {"5_ab": ("n1", "n2"), "5_ba": ("n2", "n1"), "6": ("n3", "n2")}
    assert [link.lanes for link in network.links] == [2, 2, 3]
    assert network.links[0].free_flow_minutes == pytest.approx(MILES / 55 * 60, rel=1e-5)
    assert network.links[1].geometry == [pytest.approx(point, abs=1e-6) for point in WEST[::-1]]


def test_cross_streets_and_mileposts_are_not_node_ids(tmp_path):
    far = [(-93.0, 42.0), (-93.0, 42.1)]
    file = layer(tmp_path / "r.gpkg", [WEST, EAST, far], FROM=[0.0, 5.1, 0.0], TO=[5.1, 10.3, 6.9], SOURCE=["DOT"] * 3)
    assert runs(load(file).network)["3_ab"] == ("n3", "n4")


def test_a_transcad_export_has_a_column_for_each_direction(tmp_path):
    sides = {"AB_LANES": [2, 1], "BA_LANES": [1, 2], "AB_CAP": [3600, 0], "BA_CAP": [1500, 1400]}
    times = {"AB_FFTT": [6.0, 0], "BA_FFTT": [7.0, 8.0]}
    file = layer(tmp_path / "r.shp", [WEST, EAST], ID=[1, 2], DIR=[0, -1], LENGTH=[5.15, 5.15], **sides, **times)
    found = {link.id: (link.lanes, link.lane_capacity, link.free_flow_minutes) for link in load(file).network.links}
    assert found == {"1_ab": (2, 1800, 6), "1_ba": (1, 1500, 7), "2": (2, 700, 8)}


def test_an_emme_export_has_mode_letters_and_a_layer_of_nodes(tmp_path):
    ends = {"INODE": [1, 20, 30], "JNODE": [20, 30, 20]}
    layer(
        tmp_path / "emme_links.shp",
        [WEST, EAST, EAST[::-1]],
        ID=["1-20", "20-30", "30-20"],
        MODES=["cw", "cb", "w"],
        **ends,
    )
    layer(tmp_path / "emme_tsegs.shp", [EAST], LINE=["bus 4"])
    points = [shapely.Point(one) for one in (*WEST, EAST[1])]
    layer(tmp_path / "emme_nodes.shp", points, ID=[1, 20, 30], ISZONE=[1, 0, 0])
    network = load(tmp_path, two_way=False).network
    assert [(link.id, link.fixed) for link in network.links] == [("1-20", True), ("20-30", False)]
    assert network.nodes[0].zone == "1"


def test_a_visum_list_has_units_in_its_cells_and_one_id_for_both_directions(tmp_path):
    table = "NO;FROMNODENO;TONODENO;LENGTH;NUMLANES;CAPPRT;V0PRT\n1;7;8;1,5km;2;3000;45km/h\n1;8;7;1,5km;1;900;30km/h\n"
    links = load(write(tmp_path, "links.csv", table)).network.links
    found = [(link.id, link.free_flow_minutes, link.lane_capacity) for link in links]
    assert found == [("1_ab", 2, 1500), ("1_ba", 3, 900)]


def test_osmnx_lists_both_directions_with_the_whole_roads_lanes(tmp_path):
    tags = {
        "highway": ["primary", "primary", "['motorway_link', 'primary']"],
        "oneway": [False, False, True],
        "lanes": ["4", "4", "['3', '2']"],
        "maxspeed": ["30 mph", "signals", "80"],
    }
    file = layer(tmp_path / "g.gpkg", [WEST, WEST[::-1], EAST], u=[1, 2, 2], v=[2, 1, 3], length=[8285.0] * 3, **tags)
    links = load(file).network.links
    assert [link.lanes for link in links] == [2, 2, 2]
    speeds = [link.length / link.free_flow_minutes * 60 for link in links]
    assert speeds == pytest.approx([30 * 1.609344, 45 * 1.609344, 80])


def test_speeds_that_could_be_in_either_unit_stop_the_import(tmp_path):
    file = layer(tmp_path / "r.gpkg", [WEST, EAST], length=[8285.0, 8285.0], speed=[60, 40])
    assert "--speed-unit" in refusal(load, file)
    assert load(file, speed_unit="kph").network.links[0].free_flow_minutes == pytest.approx(8.285)


def test_unusual_columns_are_pointed_out_and_can_be_mapped(tmp_path):
    file = layer(tmp_path / "r.gpkg", [WEST, EAST], CAP_PK_HR=[1234, 999])
    assert said(load(file), '"CAP_PK_HR" went unused')
    assert load(file, columns={"capacity": "cap_pk_hr"}).network.links[0].lane_capacity == 1234
    assert 'no column "CAP"' in refusal(load, file, columns={"capacity": "CAP"})


def test_one_of_several_layers_must_be_chosen(tmp_path):
    for title, line in {"north": WEST, "south": EAST}.items():
        layer(tmp_path / "r.gpkg", [line], title=title, link_id=[title])
    assert "--layer" in refusal(load, tmp_path / "r.gpkg")
    assert load(tmp_path / "r.gpkg", layer="South").network.links[0].source_id == "south"


def test_lengths_on_the_earth_agree_with_the_geodesic():
    lines = shapely.linestrings([[(10, lat), (10.3, lat + 0.2)] for lat in range(-70, 71, 20)])
    assert metres_along(lines) == pytest.approx(list(map(Geod(ellps="WGS84").geometry_length, lines)), rel=1e-4)


@pytest.mark.parametrize("written", [(1, 2, 6, 9), (1, 2 / 60, 6, 9 / 60), (5280, 2, 6 * 5280, 9)])
def test_tntp_units_follow_from_the_speeds(tmp_path, written):
    network = load(write(tmp_path, "x_net.tntp", TNTP.format(*written))).network
    road = by_id(network)["2"]
    assert (road.length, road.free_flow_minutes) == pytest.approx((6, 9))
    # 5,000 / 2,000 = 2.5, which rounds up.
    assert (road.lanes, road.lane_capacity, road.alpha, road.beta, road.toll) == (3, 5000 / 3, 0.5, 2, 25)
    assert [link.fixed for link in network.links] == [True, False, True]
    assert [node.through for node in network.nodes] == [False, False, True, True]


def test_a_tntp_file_that_is_cut_short_or_garbled_is_refused(tmp_path):
    whole = TNTP.format(1, 2, 6, 9)
    assert "<NUMBER OF LINKS> is 3" in refusal(load, write(tmp_path, "x_net.tntp", whole[: whole.rindex("4 2 ")]))
    assert 'line 8: capacity "5k"' in refusal(load, write(tmp_path, "x_net.tntp", whole.replace("5000", "5k")))


def test_what_an_import_writes_can_be_imported(tmp_path):
    first = load(gmns(tmp_path / "towns"))
    saved = (
        f'{{"network": {first.network.model_dump_json()}, "demand": {first.demand.model_dump_json()}, "warnings": []}}'
    )
    again = load(write(tmp_path, "towns.json", saved))
    assert (again.network, again.demand) == (first.network, first.demand)


@pytest.mark.parametrize(
    ("column", "written", "kept"),
    [
        ("link_type_name", ["Major arterial", ""], ["Major arterial", None]),
        ("highway", ["\"['Primary', 'trunk']\"", "motorway_link"], ["Primary", "motorway_link"]),
        ("F_SYSTEM", ["1", "6.0"], ["interstate", "minor collector"]),
        ("link_type", ["1", "6.0"], ["1", "6"]),
    ],
)
def test_links_keep_their_class_in_the_sources_word(tmp_path, column, written, kept):
    rows = f"link_id,from_node_id,to_node_id,length,{column}\n1,1,2,5.15,{written[0]}\n2,2,3,5.2,{written[1]}\n"
    links = load(gmns(tmp_path, link=rows, demand=None)).network.links
    assert [link.road_class for link in links] == kept


def test_a_tntp_links_class_is_its_type_where_it_has_one(tmp_path):
    text = TNTP.format(1, 1, 2, 2).replace("25 1;", "25 ramp;").removesuffix("1 ;\n")
    (tmp_path / "x_net.tntp").write_text(text)
    assert [link.road_class for link in load(tmp_path / "x_net.tntp").network.links] == ["1", "ramp", None]
