"""Closures, corridors and ranked roads in the report, the terminal and the exports, on results written out by hand."""

import csv
import io
import json
import re
import sqlite3
from contextlib import closing

import pyogrio
import pytest
import shapely

from services.outputs import export
from services.questions import completed, present
from tests.support.reports import (
    REGIONAL,
    WEST_EAST,
    WEST_NORTH,
    closure_sweep,
    corridor_plan,
    job,
    printed,
    read,
    report,
    road_ranking,
    worst_closure,
)

MAIN, HILL = WEST_EAST["name"], WEST_NORTH["name"]
CASES = {
    "assess": (job("assess", parameters=REGIONAL), worst_closure()),
    "design": (job("design", parameters=REGIONAL), corridor_plan()),
    "rank": (job("rank", parameters=REGIONAL), road_ranking()),
    "no demand": (job("rank", parameters=REGIONAL, demands=[]), road_ranking(with_demand=False)),
    "sweep": (job("sweep", parameters={"preset": "regional", "closure_counts": [1, 2]}), closure_sweep()),
}
PARTS = ("Delay to trips made, vehicle-hours", "Trips given up")


def exported(case, format):
    return export(present(*CASES[case]), format).content


def csv_rows(case):
    return list(csv.DictReader(io.StringIO(exported(case, "csv").decode())))


def parts(row):
    return [row[title] for title in PARTS]


def terminal(case):
    return printed(present(*CASES[case]))


@pytest.mark.parametrize("case", CASES)
def test_the_report_and_the_terminal_show_every_statement_and_no_limit_in_lanes(case):
    statements = [statement.text for statement in completed(*CASES[case]).statements]
    summary, page = terminal(case), read(exported(case, "html").decode())
    assert [text for text in statements if text not in summary] == []
    assert [text for text in statements if text.removesuffix(".") not in page.one("main").text] == []
    assert "lanes lost" not in (summary + page.text).lower()
    assert "None" not in summary + page.text


def test_the_delay_of_trips_made_is_kept_apart_from_the_trips_given_up():
    page = report(*CASES["assess"])
    assert (
        page.one("h1").text
        == "Closing 2 roads could leave 150 trips an hour unmade, and delay the rest by 700 vehicle-hours"
    )
    assert [row["Road"] for row in page.table("Roads closed")] == [MAIN, HILL]
    assert [*map(parts, page.table("Who loses most"))] == [["700", "0"], ["0", "150"], ["700", "150"]]
    assert parts(page.table("Other bad disruptions")[0]) == ["420", "40"]
    assert parts(report(*CASES["design"]).table("Total impact")[1]) == ["700", "150"]
    assert parts(report(*CASES["rank"]).table("The ranking")[0]) == ["420", "40"]
    assert parts(report(*CASES["sweep"]).table("Delay in each")[1]) == ["700", "150"]


def test_trips_that_were_given_up_anyway_are_not_blamed_on_the_closure():
    page = report(CASES["assess"][0], worst_closure(vehicle_hours=10_700, given_up_delay_vehicle_hours=0))
    assert page.one("h1").text == "Closing 2 roads could add 700 vehicle-hours of delay to one peak hour"


def test_a_regional_plan_is_judged_by_delay_and_lists_corridors():
    page = report(*CASES["design"])
    # 1 − 250 ÷ 1,000.
    assert page.one("h1").text.endswith("75% off the delay in the worst case found")
    corridor = page.table("What to build")[0]
    assert (corridor["Corridor"], corridor["Work"], corridor["Miles"]) == (MAIN, "Harden", "50")
    assert (corridor["Worse without it, vehicle-hours"], corridor["May be too low"]) == ("750", "yes")
    assert "judged against known disruptions only" in page.text


def test_estimates_are_marked_everywhere():
    rows = report(*CASES["rank"]).table("The ranking")
    assert [(row["Delay, vehicle-hours"], row["Delay is an estimate"], row["Detour, minutes"]) for row in rows] == [
        ("500", "", "3.5"),
        ("90", "yes", "no route"),
    ]
    assert re.search(r"Hill Rd.* 90 +0 +yes ", terminal("rank"))
    assert "An estimate serves to order the roads, and should not be quoted." in terminal("rank")
    assert [(row["estimated"], row["miles_cut_off"]) for row in csv_rows("rank")] == [("false", ""), ("true", "12.0")]
    links = {one["id"]: one["properties"] for one in json.loads(exported("rank", "geojson"))["features"]}
    assert (links["nw"]["road"], links["nw"]["estimated"], links["we"]["estimated"]) == (HILL, True, False)


def test_with_no_demand_there_are_no_hours_or_trips():
    page = report(*CASES["no demand"])
    assert page.one("h1").text == f"The road with the longest detour is {HILL}"
    assert "vehicle-hours" not in (page.text + terminal("no demand")).lower()
    assert {row["delay_vehicle_hours"] for row in csv_rows("no demand")} == {""}


def test_a_sweep_of_closures_exports_counts_and_roads():
    row = csv_rows("sweep")[1]
    assert (row["closures"], row["disruption_limit"], row["closed_roads"]) == ("2", "", f"{MAIN}; {HILL}")
    assert (row["made_delay_vehicle_hours"], row["unserved_trips"]) == ("700.0", "150.0")


def test_a_geopackage_has_a_feature_for_each_corridor_and_closed_road(tmp_path):
    path = tmp_path / "plan.gpkg"
    path.write_bytes(exported("design", "gpkg"))
    [shape] = pyogrio.raw.read(path, layer="investments")[2]
    assert shapely.from_wkb(shape) == shapely.MultiLineString([[(-94, 41), (-93, 41)], [(-93, 41), (-94, 41)]])
    with closing(sqlite3.connect(path)) as database:
        ask = database.execute
        assert ask("SELECT name FROM closures WHERE disruption = 'worst case'").fetchall() == [(HILL,)]
        assert ask("SELECT id FROM links WHERE investment = ?", [MAIN]).fetchall() == [("we",), ("ew",)]
        assert "75% off the delay" in ask("SELECT text FROM statements").fetchone()[0]
