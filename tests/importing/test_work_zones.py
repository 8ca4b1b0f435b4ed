import json
from collections import Counter
from datetime import UTC, datetime
from itertools import pairwise

import pytest

from services.documents import Network
from services.importing import ImportOptions, import_scenario
from tests.support.agency_files import findings, refusal, write
from tests.support.work_zones import event, feed

# Main St runs east from a by b and c to d, bending north at b and c. Short Cut joins a and d directly.
PLACES = {"a": (-93.03, 42.0), "b": (-93.02, 42.004), "c": (-93.01, 42.004), "d": (-93.0, 42.0)}
A, B, C, D = PLACES.values()
ROADS = Network(
    nodes=[{"id": name, "lon": lon, "lat": lat} for name, (lon, lat) in PLACES.items()],
    links=[
        {"id": start + end, "from_node": start, "to_node": end, "length": 1, "lanes": 3, "name": street}
        for street, *ends in [*(("Main St", *pair) for pair in pairwise("abcd")), ("Short Cut", "a", "d")]
        for start, end in (ends, ends[::-1])
    ],
)
ONE_OF_THREE = ("open", "open", "closed")


def read(folder, *events, **options):
    return import_scenario(write(folder, "feed.json", feed(*events)), ROADS, ImportOptions(**options))


@pytest.mark.parametrize(
    ("given", "lost"),
    [
        (event([A, B, C], "eastbound", *ONE_OF_THREE), {"ab": 1, "bc": 1}),
        (event([C, B, A], "westbound", "open", "merge-left", "closed"), {"cb": 2, "ba": 2}),
        (event([A, B, C], "westbound", *ONE_OF_THREE), {"cb": 1, "ba": 1}),
        (event([B, C], "eastbound", "open", "open", "open"), {}),
        (event([B, C], "eastbound", "open", "shift-left", impact="all-lanes-open-shift-left"), {}),
        (event([B, C], "eastbound", "closed", "closed"), {"bc": 3}),
        (event([B, C], "eastbound", impact="all-lanes-closed", lanes=[]), {"bc": 3}),
        (event([B, C], "eastbound", lanes=[]), {"bc": 1}),
        (event([B, C], "eastbound", "open", *["closed"] * 3), {"bc": 3 * 3 / 4}),
        (event([B, C], "eastbound", "closed", impact="alternating-one-way"), {"bc": 2.5}),
        (event([B, C], "eastbound", "closed", kind="detour"), {}),
        (event([B, C], "eastbound", lanes=[{"order": 3, "type": "general", "status": "closed"}]), {"bc": 1}),
        (event([B, C], "eastbound", lanes=[{"order": 1, "type": "exit-lane", "status": "closed"}]), {}),
        (event([[A, B], [B, C]], "eastbound", *ONE_OF_THREE, shape="MultiLineString"), {"ab": 1, "bc": 1}),
        (event([B, C], "eastbound", "closed", end_date="2021-01-01T00:00:00Z"), {}),
        (event([B, C], "eastbound", "closed", start_date="2119-01-01T00:00:00Z"), {}),
        (event([A, D], "eastbound", *ONE_OF_THREE, shape="MultiPoint"), {"ab": 1, "bc": 1, "cd": 1}),
        (event([D, A], "westbound", *ONE_OF_THREE, shape="MultiPoint", road="Short Cut"), {"da": 1}),
        (event((-93.015, 42.004), "westbound", *ONE_OF_THREE, shape="Point"), {"cb": 1}),
    ],
)
def test_what_one_event_closes(tmp_path, given, lost):
    assert read(tmp_path, given)[0].lanes_lost == lost


def test_events_are_those_in_force_at_the_chosen_time_and_overlaps_do_not_add_up(tmp_path):
    night = {"start_date": "2025-06-01T22:00:00-05:00", "end_date": "2025-06-02T10:00:00Z"}
    events = [
        event([B, C], "eastbound", *ONE_OF_THREE),
        event([B, C], "eastbound", "open", "closed", "closed", **night),
    ]
    for hour, lanes in {2: 1, 3: 2, 9: 2, 10: 1}.items():
        assert read(tmp_path, *events, at=datetime(2025, 6, 2, hour, tzinfo=UTC))[0].lanes_lost == {"bc": lanes}


def test_a_feed_that_draws_by_milepost_is_known_by_its_habit(tmp_path):
    across = event([(-93.03, 42.0), (-93.025, 42.002), B], "southbound", *ONE_OF_THREE)
    habit = [event([(-90, 40), (-90, 41)], "southbound", *ONE_OF_THREE)] * 5
    assert [read(tmp_path, across, *others)[0].lanes_lost for others in ([], habit)] == [{"ab": 1}, {"ba": 1}]


def test_events_that_are_left_out_are_named_and_the_unmatched_stay_with_the_scenario(tmp_path):
    off_road = event([(-93.018, 42.002), (-93.012, 42.002)], "eastbound", "closed", id="lost-7")
    odd = event([B, C], "eastbound", "closed", id="odd-9", start_date="soon")
    assert "odd-9" in refusal(read, tmp_path, off_road, odd)
    scenario, report = read(tmp_path, off_road, odd, event([C, D], "eastbound", "closed"))
    assert scenario.lanes_lost == {"cd": 3}
    assert all(name in findings(report) for name in ("lost-7", "odd-9"))
    assert "lost-7" in " ".join(scenario.notes)


def test_a_feed_with_no_events_is_an_empty_scenario_but_one_of_another_version_is_refused(tmp_path):
    assert read(tmp_path)[0].lanes_lost == {}
    empty = write(tmp_path, "none.geojson", '{"type": "FeatureCollection", "features": []}')
    assert import_scenario(empty, ROADS, ImportOptions())[0].lanes_lost == {}
    assert import_scenario(write(tmp_path, "none.csv", "lon,lat\n"), ROADS, ImportOptions())[0].lanes_lost == {}
    assert "WZDx 4" in refusal(read, tmp_path, event([B, C], "eastbound") | {"properties": {"road_names": ["x"]}})


@pytest.mark.parametrize("shape", ["MultiPoint", "LineString"])
def test_an_event_drawn_on_the_other_carriageway_closes_its_own_and_no_interchange(tmp_path, shape):
    corners = {"sw": (-93.01, 42.0), "se": (-93.0, 42.0), "ne": (-93.0, 42.0006), "nw": (-93.01, 42.0006)}
    ring = zip(("east", "up", "west", "down"), pairwise([*corners, "sw"]), ("motorway", "ramp") * 2, strict=True)
    divided = Network(
        nodes=[{"id": name, "lon": lon, "lat": lat} for name, (lon, lat) in corners.items()],
        links=[
            {"id": name, "from_node": a, "to_node": b, "length": 1, "lanes": 2, "road_class": kind}
            for name, (a, b), kind in ring
        ],
    )
    path = write(
        tmp_path, "feed.json", feed(event([(-93.009, 42.0), (-93.001, 42.0)], "westbound", "closed", shape=shape))
    )
    assert import_scenario(path, divided, ImportOptions())[0].lanes_lost == {"west": 2}


def test_a_date_in_digits_alone_is_not_taken_for_seconds_since_1970():
    with pytest.raises(ValueError, match="2025-08-07T"):
        ImportOptions(at="20250807")


def test_colorados_feed(tmp_path, test_data):
    """Each event that is marked some-lanes-closed is moved to one road, and read alone at its own start."""
    events = json.loads((test_data / "wzdx" / "colorado_2025-08-07_wzdx.json").read_text())["features"]
    lost = []
    for said in (one["properties"] for one in events if one["properties"]["vehicle_impact"] == "some-lanes-closed"):
        moved = event(
            [B, C], "eastbound", lanes=said["lanes"], start_date=said["start_date"], end_date=said["end_date"]
        )
        lost.append(read(tmp_path, moved, at=said["start_date"])[0].lanes_lost.get("bc", 0))
    assert (len(events), len(lost), Counter(lost)[0], Counter(lost)[3]) == (282, 197, 47, 5)


def test_every_example_of_the_specification_is_read(test_data):
    for path in (test_data / "wzdx" / "examples").rglob("*.*json"):
        assert "cannot be read" not in findings(import_scenario(path, ROADS, ImportOptions())[1]), path
