"""Each of four roads is closed alone. The arithmetic is in tests/support/valley.py."""

import pytest

from tests.support import valley
from tests.support.shown import holds
from tests.support.valley import FARM, LAKE, MAIN, MILL

RANKINGS = [("ranking", ["csv", "gpkg"]), ("ranked_roads", ["gpkg", "live"])]


@pytest.fixture(scope="module")
def ranked(show):
    return show(valley.job("rank", {"closures": 2}, exposed=valley.EXPOSED))


@pytest.fixture(scope="module")
def no_trips(show):
    return show(valley.with_side_roads(valley.job("rank", with_trips=False, exposed=valley.EXPOSED)))


def test_sentences(ranked):
    ranked.assert_said("4 roads", "555")
    ranked.assert_said("1,246", "526", "720")
    ranked.assert_said("2 places", "Dell", "Elm")


def test_page_one(ranked):
    # 555 × $30 = $16,650.
    assert holds(ranked.page_one, MAIN, "555", "$17,000", MILL, "110 trips")
    assert ranked.tiles("roads ranked", "first delay", "hourly cost") == ("4", "555", "$17,000")
    assert ranked.listed() == [(MAIN, "555"), (LAKE, "126")]


def test_a_list_for_each_effect(ranked):
    assert ranked.both("delay", "rank road delay detour flow in_worst_case") == [
        ("1", MAIN, "555", "30", "1,110", "yes"),
        ("2", LAKE, "126", "42", "180", ""),
    ]
    assert ranked.both("isolation", "rank road trips_cut_off miles_cut_off places_cut_off in_worst_case") == [
        ("1", MILL, "110", "4.5", "2", "yes"),
        ("2", FARM, "40", "0", "1", ""),
    ]


def test_each_list_is_a_layer(ranked):
    fields, sources = "rank section effect links trips_cut_off", ["gpkg", "live"]
    ranked.assert_rows("delay", sources, fields, [(1, MAIN, "delay", "ab, ba", 0), (2, LAKE, "delay", "af, fa", 0)])
    isolating = [(1, MILL, "isolation", "bd, db", 110), (2, FARM, "isolation", "de, ed", 40)]
    ranked.assert_rows("isolation", sources, fields, isolating)


def test_the_worst_case_beside_it(ranked):
    assert ranked.both("closed", "road miles") == [(MAIN, "12"), (MILL, "6")]
    assert ranked.bars() == {"worst case": "720", "top of the ranking": "681"}
    assert ranked.both("impacts", "made_delay given_up given_up_delay") == [("500", "110", "220")]
    expected = [
        (MAIN, 12, "top of the ranking", 526 + 681, 555 + 126, 0, 0),
        (LAKE, 9, "top of the ranking", 526 + 681, 555 + 126, 0, 0),
    ]
    where = ("disruption", ["top of the ranking"])
    ranked.assert_rows("closures", ["gpkg", "live"], valley.CLOSURE_FIELDS, expected, where)


@pytest.mark.parametrize(("layer", "sources"), RANKINGS)
def test_ranking_files(ranked, layer, sources):
    roads = [
        (1, MAIN, "ab, ba", 12, 2, 30, 0, 0),
        (2, LAKE, "af, fa", 9, 2, 42, 0, 0),
        (3, MILL, "bd, db", 6, 2, None, 4.5, 2),
        (4, FARM, "de, ed", 4.5, 2, None, 0, 1),
    ]
    fields = "rank name links miles lanes_lost detour_minutes miles_cut_off places_cut_off"
    ranked.assert_rows(layer, sources, fields, roads)
    harms = [(555, 555, 0, 0, 1, 0), (126, 126, 0, 0, 0, 0), (220, 0, 220, 110, 1, 0), (80, 0, 80, 40, 0, 0)]
    ranked.assert_rows(layer, sources, f"{valley.HARM_FIELDS} in_worst_case estimated", harms)


def test_links_carry_their_roads_figures(ranked):
    expected = {
        "ba": (1, MAIN, 555, 555, 0, 0, 30, 0, 0, 1, MAIN),
        "db": (3, MILL, 220, 0, 220, 110, None, 4.5, 2, 1, MILL),
        "fa": (2, LAKE, 126, 126, 0, 0, 42, 0, 0, 0, None),
        "ac": (None,) * 9 + (0, None),
    }
    fields = f"rank road {valley.HARM_FIELDS} detour_minutes miles_cut_off places_cut_off in_worst_case closure"
    ranked.assert_by_id("links", ["geojson", "gpkg", "live"], fields, expected)


@pytest.mark.parametrize("source", ["gpkg", "live"])
def test_ranked_roads_are_drawn_in_their_places(ranked, source):
    expected = [valley.lines(*valley.both_ways(road)) for road in ("ab", "af", "bd", "de")]
    assert ranked.shapes(source, "ranked_roads") == expected


def test_with_no_trips_roads_go_by_detour_or_by_what_they_cut_off(no_trips):
    assert no_trips.both("delay", "road detour miles") == [(LAKE, "42", "9"), (MAIN, "30", "12")]
    # Mill Ln cuts off Farm Ln's 4.5 miles and a side road's 2.5.
    assert no_trips.both("isolation", "road miles_cut_off places_cut_off") == [(MILL, "7", "2"), (FARM, "0", "1")]
    assert no_trips.tiles("roads ranked", "roads that cut off") == ("4", "1")
    assert no_trips.listed() == [(LAKE, "+42.0 min"), (MAIN, "+30.0 min")]
    assert holds(no_trips.page_one, LAKE, "42 minutes", MILL, "7 miles", "as drawn")
    no_trips.assert_said(MILL, "7 miles")


@pytest.mark.parametrize(("layer", "sources"), RANKINGS)
def test_with_no_trips_the_files_have_no_delay(no_trips, layer, sources):
    expected = [
        (1, LAKE, 9, 42, 0, 0, None, None),
        (2, MAIN, 12, 30, 0, 0, None, None),
        (3, MILL, 6, None, 7, 2, None, None),
        (4, FARM, 4.5, None, 0, 1, None, None),
    ]
    fields = "rank name miles detour_minutes miles_cut_off places_cut_off delay_vehicle_hours unserved_trips"
    no_trips.assert_rows(layer, sources, fields, expected)


def test_with_no_trips_links_carry_their_roads_figures(no_trips):
    expected = {"db": (3, None, 7, None, None), "af": (1, 42, 0, None, None)}
    fields = "rank detour_minutes miles_cut_off delay_vehicle_hours flow"
    no_trips.assert_by_id("links", ["geojson", "gpkg", "live"], fields, expected)


def test_headline_figure(ranked, no_trips):
    assert ranked.headline == ("Delay from the most critical road", pytest.approx(555), "vehicle-hours")
    assert no_trips.headline == ("Longest detour", pytest.approx(42), "minutes")
