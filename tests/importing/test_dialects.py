"""What each program and standard means by its columns."""

import json
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pyogrio.raw
import pytest
import shapely

from tests.support.agency_files import (
    EAST,
    LINKS,
    NODES,
    WEST,
    by_id,
    findings,
    gmns,
    layer,
    load,
    pairs,
    refusal,
    write,
)

THIRD = [(-93.0, 42.0), (-92.9, 42.0)]
GPKG_SCHEMA = """
CREATE TABLE gpkg_data_columns (table_name, column_name, constraint_name, name, title, description, mime_type);
CREATE TABLE gpkg_data_column_constraints (
    constraint_name, constraint_type, value, description, min, min_is_inclusive, max, max_is_inclusive
);
"""


def table(tmp_path, text, **options):
    return load(write(tmp_path, "link.csv", text), **options).network.links


def figures(links, *fields):
    return [tuple(getattr(link, field) for field in fields) for link in links]


def lines(tmp_path, shapes, **columns):
    return load(layer(tmp_path / "roads.geojson", shapes, **columns)).network


def test_gmns_use_groups_stand_for_their_uses(tmp_path):
    uses = ["allowed_uses", "motors", "slow", "shoulder", '"bus, taxi"']
    links = "".join(f"{line},{use}\n" for line, use in zip(LINKS.splitlines(), uses, strict=True))
    groups = 'use_group,uses\nmotors,"private,bus"\nprivate,"sov,hov2"\nslow,"walk,bike"\n'
    assert list(by_id(load(gmns(tmp_path, link=links, use_group=groups, demand=None)).network)) == ["11"]


def test_gmns_directed_outranks_an_agencys_own_direction(tmp_path):
    assert len(table(tmp_path, "from_node_id,to_node_id,directed,length,direction\n1,2,true,1,2\n")) == 1


def test_gmns_tables_that_are_not_read_are_named_with_their_effect(tmp_path):
    said = findings(load(gmns(tmp_path, movement="mvmt_id\n1\n", segment="segment_id\n1\n")).report)
    assert all(part in said for part in ("movement.csv, so every turn is allowed", "segment.csv, so a link has"))


def test_gmns_keeps_its_meaning_under_a_shapefiles_short_names(tmp_path):
    columns = {"from_node_": [1, 2], "to_node_id": [2, 3], "directed": [1, 1], "allowed_us": ["auto", "walk"]}
    path = layer(tmp_path / "link.shp", [WEST, EAST], **columns, lanes=[3, 1], capacity=[2000, 900])
    assert figures(load(path).network.links, "lanes", "lane_capacity") == [(3, 2000)]


def test_a_zone_with_no_centroid_ends_at_the_node_that_names_it(tmp_path):
    nodes = "node_id,zone_id,node_type\n1,1,centroid\n2,,\n3,2,external\n"
    assert pairs(load(gmns(tmp_path, node=nodes, demand="o,d,volume\n1,2,5\n")).demand) == {("1", "3"): 5}


def test_zones_on_spurs_of_boundless_capacity_are_centroids(tmp_path):
    links = "from_node_id,to_node_id,length,lanes,capacity\n1,8,1,1,99999\n8,9,1,1,900\n9,2,1,1,99999\n"
    network = load(gmns(tmp_path, node="node_id,zone_id\n1,1\n2,2\n8,\n9,\n", link=links, demand=None)).network
    assert [link.fixed for link in network.links] == [True, False, True]


def test_centroids_that_block_a_road_or_twin_nodes_are_named_as_the_cause(tmp_path):
    nodes = "node_id,zone_id,through\n1,101,\n2,102,no\n3,103,\n"
    assert "only because centroids block the road" in findings(load(gmns(tmp_path, node=nodes)).report)
    links = LINKS.replace("13,2,", "13,7,").replace("14,3,2", "14,3,7")
    said = findings(load(gmns(tmp_path, node=NODES + "7,,-93.1,42.0,\n", link=links)).report)
    assert 'stand at one place, but are not joined (1: "2" and "7")' in said


def test_a_shape_may_be_geojson_and_a_curve_is_named(tmp_path):
    bent = json.dumps({"type": "LineString", "coordinates": [[-93.2, 42], [-93.15, 42.001], [-93.1, 42]]})
    links = "from_node_id,to_node_id,geometry\n" + '1,2,"' + bent.replace('"', '""') + '"\n'
    links += '2,3,"CIRCULARSTRING (-93.1 42, -93.05 42.01, -93 42)"\n'
    imported = load(gmns(tmp_path, link=links, demand=None))
    assert len(imported.network.links[0].geometry) == 3
    assert "whose links are drawn straight (1: link.csv row 3)" in findings(imported.report)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A,B,MILES,LANES,CAPACITY,FFS\n1,2,1,1,700,30\n2,3,1,2,1900,60\n3,4,1,4,1900,60\n", [700, 1900, 1900]),
        ("A,B,MILES,LANES,CAPACITY,FFS\n1,2,1,1,700,30\n2,3,1,2,1400,30\n", [700, 700]),
        (
            "from_node_id,to_node_id,osm_way_id,length,lanes,capacity,free_speed\n1,2,7,90,1,1100,50\n2,3,8,90,2,2200,50\n",
            [1100, 1100],
        ),
        ("from_node_id,to_node_id,length,lanes,capacity,VDF_cap1\n1,2,1,2,900,3000\n2,3,1,2,1700,\n", [1500, 1700]),
        ("A,B,MILES,LANES,CAPACITY\n1,2,1,1,700\n2,3,1,1,700\n1,3,1,0,0\n", [700, 700]),
    ],
)
def test_capacity_is_for_a_lane_or_a_link_as_the_figures_show(tmp_path, text, expected):
    assert [link.lane_capacity for link in table(tmp_path, text)] == expected


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("from,to,length,freespeed,permlanes\n1,2,1200,20,2\n", [1]),
        ("from_node_id,to_node_id,length,free_speed,free_speed_raw\n1,2,1609.344,30,30 mph\n2,3,1000,30,\n", [2, 2]),
        ("from_node_id,to_node_id,length,vdf_length_mi,free_speed\n1,2,3218.688,2,96.56064\n", [2]),
    ],
)
def test_speeds_and_lengths_take_their_dialects_units(tmp_path, text, minutes):
    assert [link.free_flow_minutes for link in table(tmp_path, text)] == pytest.approx(minutes)


def test_b_and_power_are_the_curves_parameters(tmp_path):
    links = table(tmp_path, "from,to,length_mi,b,power\n1,2,1,0.6,5\n")
    assert figures(links, "to_node", "alpha", "beta") == [("2", 0.6, 5)]


def test_a_column_called_highway_is_not_always_openstreetmaps(tmp_path):
    assert len(lines(tmp_path, [WEST, EAST], HIGHWAY=["US 30", ""], ONEWAY=["N", "N"]).links) == 4


def test_emmes_letter_for_cars_is_c_unless_another_is_named(tmp_path):
    text = "INODE,JNODE,LENGTH_KM,MODES\n1,2,1,ca\n2,3,1,c\n3,4,1,a\n4,5,1,a\n"
    assert [link.id for link in table(tmp_path, text)] == ["1", "2"]
    assert [link.id for link in table(tmp_path, text, car_modes=["a"])] == ["1", "3", "4"]


def test_visum_has_columns_or_rows_for_the_reverse(tmp_path):
    head = "NO,FROMNODENO,TONODENO,LENGTH,TSYSSET,NUMLANES,CAPPRT"
    assert len(table(tmp_path, f"{head}\n1,1,2,1km,CAR,2,3000\n1,2,1,1km,,0,0\n")) == 1
    text = f"{head},R_TSYSSET,R_NUMLANES,R_CAPPRT\n1,1,2,1km,CAR,2,3000,,0,0\n2,2,3,1km,CAR,2,3000,CAR,1,1200\n"
    expected = [("1", 2, 1500), ("2_ab", 2, 1500), ("2_ba", 1, 1200)]
    assert figures(table(tmp_path, text), "id", "lanes", "lane_capacity") == expected


def test_a_table_with_only_a_header_has_no_rows(tmp_path):
    assert refusal(table, tmp_path, LINKS.splitlines()[0]) == "link.csv: has no rows."


def test_geofabriks_f_is_forward(tmp_path):
    assert len(lines(tmp_path, [WEST], osm_id=["1"], fclass=["primary"], oneway=["F"]).links) == 1


def test_tags_packed_by_gdal_are_read(tmp_path):
    tags = ['"oneway"=>"yes","lanes"=>"3","lit"=>"no"', ""]
    network = lines(tmp_path, [WEST, EAST], highway=["primary", ""], other_tags=tags)
    assert figures(network.links, "lanes") == [(3,)]


def test_private_roads_stay_in_a_graph_and_leave_a_layer_of_ways(tmp_path):
    tags = {"highway": ["residential"] * 2, "oneway": ["yes"] * 2, "access": ["", "private"]}
    assert len(lines(tmp_path, [WEST, EAST], **tags).links) == 1
    assert len(lines(tmp_path, [WEST, EAST], **tags, u=[1, 2], v=[2, 3]).links) == 2


def test_lines_that_share_a_vertex_meet_only_in_openstreetmap(tmp_path):
    cross = [[WEST[0], WEST[1], EAST[1]], [(-93.1, 41.9), WEST[1], (-93.1, 42.1)]]
    assert len(lines(tmp_path, cross, highway=["primary"] * 2, oneway=["no"] * 2).nodes) == 5
    network = lines(tmp_path, cross, lanes=[1, 1])
    assert (len(network.nodes), any("shared vertex, in 1 places" in note for note in network.notes)) == (4, True)


def test_lines_at_different_levels_do_not_meet(tmp_path):
    assert len(lines(tmp_path, [WEST, EAST], F_ZLEV=[0, 0], T_ZLEV=[1, 0]).nodes) == 4


def test_a_negative_code_is_no_value_and_a_low_water_crossing_no_bridge(tmp_path):
    network = lines(tmp_path, [WEST, EAST], lanes=[3, -9999], bridge=["yes", "low_water_crossing"])
    assert figures(network.links[::2], "lanes", "bridge") == [(3, True), (1, False)]


@pytest.mark.parametrize(("header", "code"), [("F_Class", 1), ("FUNC_CLASS", 11), ("MTFCC", "S1100")])
def test_standard_class_codes_are_known_and_others_are_named(tmp_path, header, code):
    assert lines(tmp_path, [WEST], **{header: [code]}).links[0].lane_capacity == 2000
    assert any('"Q7" are not known' in note for note in lines(tmp_path, [WEST], **{header: ["Q7"]}).notes)


def test_a_lines_parts_are_joined_in_the_order_in_which_they_lie(tmp_path):
    parts = shapely.MultiLineString([[(-93.0999995, 42.0), EAST[1]], WEST])
    link = load(layer(tmp_path / "roads.gpkg", [parts], lanes=[1])).network.links[0]
    assert link.length == pytest.approx(2 * 5.148, abs=0.01)


def test_positions_may_have_a_height_and_a_measure(tmp_path):
    shape = {"type": "LineString", "coordinates": [[*point, 250, 7] for point in WEST]}
    path = write(tmp_path, "roads.geojson", json.dumps({"type": "Feature", "properties": {}, "geometry": shape}))
    assert load(path).network.links[0].geometry == WEST


def test_a_layer_may_have_any_name_and_be_in_sqlite(tmp_path):
    assert len(load(layer(tmp_path / "a.gpkg", [WEST], title="Roads (2031)", lanes=[1])).network.links) == 2
    path = tmp_path / "project.sqlite"
    about = {"driver": "SQLite", "layer": "links", "geometry_type": "LineString", "crs": "EPSG:4326"}
    pyogrio.raw.write(path, shapely.to_wkb([shapely.LineString(WEST)]), [], [], **about)
    assert len(load(path).network.links) == 2


@pytest.mark.parametrize("suffix", [".gpkg", ".gdb"])
def test_a_layers_codes_mean_what_its_domains_say(tmp_path, suffix):
    path = layer(tmp_path / "roads.gpkg", [WEST, EAST, THIRD], oneway=[0, 1, 1], road_class=[7, 8, 9])
    labels = {"oneway": {0: "One way", 1: "Two way"}, "road_class": {7: "Interstate", 8: "Local", 9: "Trail"}}
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(GPKG_SCHEMA)
        for column, codes in labels.items():
            database.execute("INSERT INTO gpkg_data_columns VALUES ('roads', ?1, ?1, '', '', '', '')", [column])
            database.executemany(
                "INSERT INTO gpkg_data_column_constraints VALUES (?, 'enum', ?, ?, NULL, NULL, NULL, NULL)",
                [(column, str(code), label) for code, label in codes.items()],
            )
    if suffix == ".gdb":
        if not shutil.which("ogr2ogr"):
            pytest.skip("GDAL's ogr2ogr is not installed")
        subprocess.run(["ogr2ogr", "-f", "OpenFileGDB", path.with_suffix(suffix), path], check=True)
    expected = [("1", "Interstate"), ("2_ab", "Local"), ("2_ba", "Local")]
    assert figures(load(path.with_suffix(suffix)).network.links, "id", "road_class") == expected


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_that_names_no_encoding_keeps_its_accents(tmp_path, encoding):
    path = layer(tmp_path / "roads.shp", [WEST], name=["x" * 20])
    path.with_suffix(".cpg").unlink()
    content = path.with_suffix(".dbf").read_bytes()
    path.with_suffix(".dbf").write_bytes(content.replace(b"x" * 20, "Rue d’Été".encode(encoding).ljust(20)))
    assert load(path).network.links[0].name == "Rue d’Été"


def tntp(tmp_path, header, *rows):
    text = f"<NUMBER OF LINKS> {len(rows)}\n<END OF METADATA>\n~\t{header}\t;\n" + "".join(f"{row} ;\n" for row in rows)
    return write(tmp_path, "x_net.tntp", text)


def test_tntp_columns_go_by_their_header(tmp_path):
    header = "init\tterm\tcapacity (per lane)\tlength (km)\tfftt (min)\tb\tpower\tspeed\tcritical_speed\tlanes"
    network = load(tntp(tmp_path, header, "1 2 800 1 1 0.15 4 60 45 3", "2 1 800 1 inf 0.15 4 60 45 3")).network
    assert figures(network.links, "lanes", "lane_capacity", "toll") == [(3, 800, 0)]


def test_tntp_lengths_follow_its_nodes_and_its_total_may_have_an_exponent(tmp_path):
    tntp(tmp_path, "links", "1 2 1800 3 3 0.15 4", "2 3 1800 4 4 0.15 4")
    write(tmp_path, "x_node.tntp", "node x y ;\n1 0 0 ;\n2 3000 0 ;\n3 3000 4000 ;\n")
    write(tmp_path, "x_trips.tntp", "<TOTAL OD FLOW> 2.5e+002\nOrigin 1\n3 : 250;\n")
    imported = load(tmp_path)
    assert (imported.network.length_unit, "Is it whole" in findings(imported.report)) == ("km", False)
