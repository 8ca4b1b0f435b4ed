import math
import random

import h5py
import hdf5plugin
import numpy as np
import pytest
import xlwt

from roadhold.examples import IOWA
from services.documents import Network
from services.importing import ImportOptions, import_demand
from services.importing.demand import omx
from services.importing.network.graph import Graph
from tests.support.agency_files import NODES, TRIPS, gmns, load, pairs, refusal, write

EXPECTED = {("1", "3"): 1250.5, ("3", "1"): 900, ("2", "3"): 40}
# Rows and columns are zones 103, 101, 102.
MATRIX = np.array([[0, 900, 0], [1250.5, 7, 0], [40, np.nan, 0]])


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    return load(gmns(tmp_path_factory.mktemp("towns"))).network


def read(path, network, **options):
    return pairs(import_demand(path, network, ImportOptions(**options))[0])


def write_omx(folder, matrices, **lookups):
    with h5py.File(folder / "trips.omx", "w") as file:
        for name, matrix in matrices.items():
            file.create_dataset(f"data/{name}", data=matrix, chunks=(1, 3), compression="gzip")
        for name, ids in lookups.items():
            file[f"lookup/{name}"] = ids
    return folder / "trips.omx"


@pytest.mark.parametrize(
    "table",
    [
        TRIPS,
        "From,To,AM\n101,103,1000\n103,101,900\n102,103,40\n101,103,250.5\n",
        "origin,destination,trips\n1,3,1250.5\n3,1,900\n2,3,40\n",
        "To \\ From,101,102,103\n101,,,900\n103,1250.5,40,\n",
        "Zone,Name,101,103\n101,Aida,0,1250.5\n102,Bend,0,40\n103,Cole,900,0\n",
        "orig_node,dest_node,trips\n1,3,1250.5\n3,1,900\n2,3,40\n",
        "Morning trips\n,103,101,Total\n102,40,,40\n101,1250.5,3,1253.5\n103,0,900,900\nTotal,1290.5,903,2193.5\n",
    ],
    ids=["long", "repeated pair", "by node", "to down", "with names", "RDR", "square with totals"],
)
def test_long_and_square_tables_tie_zones_to_nodes_by_id(tmp_path, towns, table):
    assert read(write(tmp_path, "am.csv", table), towns) == EXPECTED


def test_a_zone_is_never_mistaken_for_the_node_with_its_number(tmp_path):
    nodes = NODES.replace(",101", ",2").replace(",102", ",1").replace(",103", ",")
    network = load(gmns(tmp_path, node=nodes, demand=None)).network
    assert read(write(tmp_path, "a.csv", "o,d,trips\n1,2,5\n"), network) == {("2", "1"): 5}
    file = write(tmp_path, "b.csv", "o,d,trips\n1,3,5\n")
    assert 'b.csv row 2: zone "3" is not in the network' in refusal(read, file, network)
    assert read(file, network, trip_ends="nodes") == {("1", "3"): 5}


def test_a_zone_of_several_nodes_shares_its_trips(tmp_path):
    imported = load(gmns(tmp_path, node=NODES.replace("102", "101"), demand="o,d,trips\n101,103,50\n"))
    assert pairs(imported.demand) == {("1", "3"): 25, ("2", "3"): 25}


def test_a_factor_makes_an_hour_of_a_day(tmp_path, towns):
    assert read(write(tmp_path, "day.csv", TRIPS), towns, demand_factor=0.1, largest_pairs=1) == {
        ("1", "3"): pytest.approx(125.05)
    }


def test_an_old_excel_workbook_is_read(tmp_path, towns):
    book = xlwt.Workbook()
    sheet = book.add_sheet("am")
    for row, line in enumerate(TRIPS.splitlines()):
        for column, cell in enumerate(line.split(",")):
            sheet.write(row, column, float(cell) if row else cell)
    book.save(tmp_path / "trips.xls")
    assert read(tmp_path / "trips.xls", towns) == EXPECTED


def test_an_empty_cell_of_a_square_table_is_named(tmp_path, towns):
    report = import_demand(write(tmp_path, "am.csv", ",101,103\n101,,#N/A\n103,9,\n"), towns)[1]
    assert report.warnings == ["Dropped: Cells with no number of trips (1: am.csv row 2 column 103)"]


@pytest.mark.parametrize("packing", [hdf5plugin.Blosc(), hdf5plugin.Blosc2(cname="zstd"), hdf5plugin.BZip2()])
def test_omx_may_be_oblong_and_packed_in_any_usual_way(tmp_path, towns, packing):
    with h5py.File(tmp_path / "trips.omx", "w") as file:
        file.create_dataset("data/am", data=[[5.0, 0, 7], [1, 2, 0]], **packing)
        for axis, (name, ids) in enumerate({"rows": [102, 103], "columns": [101, 102, 103]}.items()):
            file.create_dataset(f"lookup/{name}", data=ids).attrs["DIM"] = axis
    assert read(tmp_path / "trips.omx", towns) == {("2", "1"): 5, ("2", "3"): 7, ("3", "1"): 1, ("3", "2"): 2}


@pytest.mark.parametrize(("blank", "named"), [(9999, [9999]), (-1, [-1]), (np.finfo("float32").min, None)])
def test_omx_cells_with_no_value_have_no_trips(tmp_path, towns, blank, named):
    path = write_omx(tmp_path, {"am": np.nan_to_num(MATRIX, nan=blank)}, taz=[103, 101, 102])
    with h5py.File(path, "r+") as file:
        file["data/am"].attrs.update({"NA": named} if named else {})
    assert read(path, towns) == EXPECTED


def test_omx_is_read_in_blocks_by_its_lookup(tmp_path, towns, monkeypatch):
    monkeypatch.setattr(omx, "_CELLS_AT_ONCE", 6)
    file = write_omx(tmp_path, {"am": MATRIX}, district=[1, 1, 2], taz=[b"103", b"101", b"102"])
    assert read(file, towns) == EXPECTED


def test_omx_needs_to_be_told_which_matrix_and_which_lookup(tmp_path, towns):
    file = write_omx(tmp_path, {"sov": MATRIX, "hov": MATRIX}, old=[101, 102, 103], new=[103, 101, 102])
    assert '"hov", "sov". Choose one or more with matrix' in refusal(read, file, towns)
    assert "--lookup" in refusal(read, file, towns, matrix=["sov"])
    assert read(file, towns, matrix=["SOV", "hov"], lookup="new") == {
        pair: 2 * trips for pair, trips in EXPECTED.items()
    }


def test_omx_with_no_lookup_is_not_matched_by_position(tmp_path, towns):
    file = write_omx(tmp_path, {"am": MATRIX})
    assert "--first-zone" in refusal(read, file, towns)
    assert read(file, towns, first_zone=101)["1", "2"] == 900


def test_negative_trips_are_refused_by_pair(tmp_path, towns):
    file = write_omx(tmp_path, {"am": -MATRIX}, taz=[103, 101, 102])
    assert "origin 103 destination 101: -900" in refusal(read, file, towns)
    file = write(tmp_path, "x_trips.tntp", "<NUMBER OF ZONES> 3\nOrigin 101\n102 : 5;\n103 : -2;\n")
    assert 'x_trips.tntp line 4: "103 : -2"' in refusal(read, file, towns)


def test_the_gravity_model_by_hand(tmp_path, towns):
    zones = write(tmp_path, "zones.csv", "taz,HH,SHOP,OFFICE\n101,1000,0,0\n102,0,10,20\n103,0,50,0\n")
    k = write(tmp_path, "k.csv", "origin,destination,k\n101,103,3\n")
    options = {"productions": ["0.5*HH"], "attractions": ["SHOP", "OFFICE"], "friction": [9, -1, -0.1], "k_factors": k}
    near, far = (jobs / minutes * math.exp(-0.1 * minutes) for jobs, minutes in [(30, 5.15), (3 * 50, 5.15 + 10.4)])
    assert read(zones, towns, **options) == pytest.approx(
        {("1", "2"): 500 * near / (near + far), ("1", "3"): 500 * far / (near + far)}
    )


def test_gravity_trips_do_not_pass_through_a_centroid(tmp_path, towns):
    closed = towns.model_copy(deep=True)
    closed.nodes[1].through = False
    zones = write(tmp_path, "zones.csv", "zone,production,attraction\n101,100,0\n102,0,1\n103,0,1000\n")
    assert read(zones, closed, gravity="zones") == {("1", "2"): 100}


@pytest.mark.parametrize("source", ["zones", "aadt"])
def test_the_gravity_model_regenerates_iowas_demand(source):
    published, made = pairs(load(IOWA).demand), pairs(load(IOWA, gravity=source, largest_pairs=1215).demand)
    assert made == pytest.approx(published, abs=0.501)


def test_aadt_may_come_later_in_a_table_of_its_own():
    iowa = load(IOWA)
    made = read(IOWA / "link.csv", iowa.network, gravity="aadt", largest_pairs=1215)
    assert made == pytest.approx(pairs(iowa.demand), abs=0.501)


@pytest.mark.parametrize("seed", range(20))
def test_unreachable_pairs_are_those_that_a_plain_search_cannot_join(seed):
    chance, size = random.Random(seed), 8
    through = [chance.random() < 0.75 for _ in range(size)]
    arcs = [chance.sample(range(size), 2) for _ in range(14)]
    network = Network(
        nodes=[{"id": at, "through": open_} for at, open_ in enumerate(through)],
        links=[{"id": at, "from_node": a, "to_node": b, "length": 1, "lanes": 1} for at, (a, b) in enumerate(arcs)],
    )

    def reached(origin):
        seen = {origin}
        for _ in range(size):
            seen |= {b for a, b in arcs if a in seen and (a == origin or through[a])}
        return seen

    origin, destination = np.nonzero(~np.eye(size, dtype=bool))
    expected = [b in reached(a) for a, b in zip(origin, destination, strict=True)]
    assert Graph.of(network).connects(origin, destination).tolist() == expected
