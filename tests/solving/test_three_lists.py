"""A ranking's effects, sections and structures, on networks to check on paper. A mile takes a minute."""

from dataclasses import replace

import pytest

from services.documents import Group, Parameters, ResolvedJob, Result
from services.documents.network import UNMATCHED_STRUCTURES, Structure
from services.outputs import export
from services.questions import present, solve
from tests.support.networks import demand_of
from tests.support.reports import read
from tests.support.shown import holds
from tests.support.splitting import split_job
from tests.support.streets import map_of, one_way, street

FREE = {"alpha": 0, "lanes": 3}


def job(*streets, trips=None, gateways="", groups=(), **parameters):
    network = map_of(*([FREE | link for link in links] for links in streets))
    for node in network.nodes:
        node.gateway, node.name = node.id in gateways, node.id
    given = Parameters(**{"preset": "regional", "closures": 1, "time_limit": 100, **parameters})
    return ResolvedJob("rank", network, [demand_of(trips)] if trips else [], groups=list(groups), parameters=given)


def rows(asked, table, *keys, result=None):
    found = present(asked, result or solve(asked)).tables[table].rows
    return [tuple(round(row[key], 2) if isinstance(row[key], float) else row[key] for key in keys) for row in found]


# Main St's four miles have a bypass of ten. Farm Ln leads to two farms, and I-9 and Pike Rd lead out of the map.
TOWN = (
    street("ABCDE", "Main St"),
    street("AE", "Bypass", length=10),
    street("CFf", "Farm Ln"),
    street("EG", "I-9"),
    street("AH", "Pike Rd"),
)
TRIPS = {"AE": 500, "AB": 20, "GA": 300, "HB": 50, "CE": 400, "FC": 5, "fC": 45, "AD": 10}


@pytest.fixture(scope="module")
def town():
    asked = job(*TOWN, trips=TRIPS, gateways="GH")
    return asked, solve(asked)


def test_roads_are_listed_by_delay_then_by_trips_cut_off_then_by_traffic(town):
    asked, result = town
    assert [one.effect for one in result.ranking] == ["delay"] * 5 + ["isolation"] * 2 + ["edge"] * 2
    assert {one.people_cut_off for one in result.ranking} == {None}
    # Closing CD sends 800 trips from end to end 6 miles further, 400 from C 10 further, and 10 to D 8 further.
    # Closing AB does the same to the 800, and sends 70 to B 12 further, and the 10 to D 8 further.
    assert rows(asked, "delay", "name", "worst_road", "delay_vehicle_hours", "flow", "miles", result=result) == [
        ("Main St from C to E", "Main St from C to D", round((4800 + 4000 + 80) / 60, 2), 1210, 2),
        ("Main St from A to C", "Main St from A to B", round((4800 + 840 + 80) / 60, 2), 880, 2),
        ("Bypass from A to E", "Bypass from A to E", 0, 0, 10),
    ]
    isolating = rows(asked, "isolation", "name", "trips_cut_off", "places_cut_off", result=result)
    assert isolating == [("Farm Ln from C to f", 50, 2)]
    assert rows(asked, "edge", "name", "flow", result=result) == [("I-9 from E to G", 300), ("Pike Rd from A to H", 50)]


def test_the_headline_names_the_top_by_delay_though_the_edge_costs_more(town):
    _, result = town
    assert result.ranking[-2].delay_vehicle_hours == pytest.approx(300 * 2)
    headline = "The most critical road is Main St from C to E; a part of Farm Ln cuts off the most."
    assert (result.statements[0].text, result.headline.value) == (headline, pytest.approx(148))
    assert "Closing Farm Ln from C to f cuts off 2 places as drawn, with 50 trips an hour." in [
        one.text for one in result.statements
    ]


def test_page_one_says_that_a_section_s_delay_is_for_its_worst_part(town):
    asked, result = town
    assert holds(page_one(asked, result), "Losing the worst part of the first, 1 of its 2 miles, costs travellers 148")
    assert any("the most critical, Main St from C to D, adds 148" in one.text for one in result.statements)


def test_the_top_lost_together_is_the_worst_road_of_each_top_section():
    # Main St's two roads carry the same 900, so closing the second as well would delay nobody more.
    main = street("ABC", "Main St"), street("AC", "Bypass", length=10), street("BFA", "Side St", length=20)
    oak = street("CD", "Oak St"), street("CED", "Loop Rd", length=4)
    result = solve(job(*main, *oak, trips={"AC": 900, "AB": 1, "CD": 100}, closures=2))
    assert [one.section for one in result.ranking[:2]] == ["Main St from A to C"] * 2
    assert {one.name for one in result.one_at_a_time.closures} == {"Main St from A to B", "Oak St from C to D"}


@pytest.mark.parametrize("trips", [TRIPS, None])
@pytest.mark.parametrize("seed", range(3))
def test_drawing_roads_in_more_pieces_changes_no_section(trips, seed):
    asked = job(*TOWN, trips=trips, gateways="GH")
    redrawn, _ = split_job(asked, seed, share=0.8)
    results = [(one, solve(one)) for one in (asked, redrawn)]
    for table in ("delay", "isolation", "edge"):
        keys = "name", "miles", "delay_vehicle_hours", "detour_minutes"
        whole, in_pieces = (rows(one, table, *keys, result=result) for one, result in results)
        assert whole == in_pieces


def test_a_road_to_a_zone_and_a_gateway_isolates_but_the_gateway_s_trips_count_for_nothing():
    asked = job(*TOWN, trips={"FA": 7, "fA": 900, "fF": 60}, gateways="f")
    assert rows(asked, "isolation", "name", "trips_cut_off", "places_cut_off") == [("Farm Ln from C to F", 7, 1)]


# The tunnel is this map's only road to Port, from which I-9 leaves it. Farm Ln is a true dead end.
HARBOUR = (*TOWN[:3], street("EP", "Harbour Tunnel"), street("PG", "I-9"))


def page_one(asked, result):
    return read(export(present(asked, result), "html").content.decode()).one(".board").text


def test_a_road_whose_far_side_can_leave_the_map_is_not_named_as_the_worst_isolation():
    asked = job(*HARBOUR, trips={"AE": 500, "AB": 20, "PA": 200, "GA": 3000, "fC": 45}, gateways="G")
    result = solve(asked)
    assert rows(asked, "isolation", "name", "trips_cut_off", "reaches_edge", result=result) == [
        ("Harbour Tunnel from E to P", 200, True),
        ("Farm Ln from C to f", 45, False),
    ]
    assert "Tunnel" not in result.statements[0].text
    first = page_one(asked, result)
    assert holds(first, "Closing Farm Ln from C to f cuts off 1 place", "45 trips, with no way out")
    assert holds(first, "as for Harbour Tunnel from E to P (3,200 vehicles an hour); and I-9 from G to P (3,000")
    assert "cuts off the most" not in first
    assert any(holds(one.text, "severs most is Harbour Tunnel", "lies outside") for one in result.statements)
    assert (result.worst_isolation.places, result.worst_isolation.places_reaching_edge) == (["P"], ["P"])


def test_the_first_page_names_each_street_at_the_edge_once():
    asked = job(*TOWN, street("Bg", "I-9"), trips={"GA": 300, "gA": 200, "HB": 50}, gateways="GgH")
    assert holds(page_one(asked, solve(asked)), "as for I-9 from E to G (300 vehicles an hour); and Pike Rd")


@pytest.mark.parametrize("trips", [{"AE": 500, "PA": 200}, None])
def test_if_every_isolation_has_a_way_out_the_first_page_says_so(trips):
    asked = job(*TOWN[:2], *HARBOUR[3:], street("Pq", "Quay"), trips=trips, gateways="G")
    result = solve(asked)
    assert [one.reaches_edge for one in result.ranking if one.effect == "isolation"] == [True]
    assert holds(page_one(asked, result), "but that part still reaches the edge of the map")


def test_a_way_out_of_the_map_with_no_way_in_still_leaves_a_place_cut_off():
    asked = job(*HARBOUR[:4], one_way("PG", "I-9"), trips={"AP": 200, "PA": 200}, gateways="G")
    result = solve(asked)
    assert rows(asked, "isolation", "name", "reaches_edge", result=result) == [("Harbour Tunnel from E to P", False)]
    assert result.worst_isolation.places_reaching_edge == []


def test_the_worst_isolation_says_how_many_of_its_people_can_leave_the_map():
    asked = replace(job(*HARBOUR, trips={"AE": 500}, gateways="G", closures=2), kind="assess")
    for node in asked.network.nodes:
        node.population = {"P": 700, "f": 90}.get(node.id)
    assert holds(page_one(asked, solve(asked)), "790 people cut off", "Of those, 700 people can still reach the edge")


def test_the_first_page_says_how_much_of_the_delay_falls_on_traffic_from_outside(town):
    # Closing CD delays G's 300 trips by 6 minutes each: 30 of the 148 vehicle-hours.
    assert "from outside the map bear" not in page_one(*town)
    asked = job(*TOWN, trips={"GA": 300, "EA": 100}, gateways="GH")
    for one in (asked, replace(asked, kind="assess")):
        assert holds(page_one(one, solve(one)), "Trips from outside the map bear 75% of the worst case's delay")


def test_carriageways_that_meet_at_a_gateway_are_at_the_edge():
    asked = job(*TOWN[:2], one_way("EGA", "I-9"), gateways="G")
    assert sorted(one.links for one in solve(asked).ranking if one.effect == "edge") == [["EG"], ["GA"]]


def test_traffic_that_drifts_along_a_street_does_not_chain_it_into_one_section():
    # From A the traffic is 100, 90, 76 and 70: each is within a fifth of the next, but not the first of the third.
    asked = job(*TOWN[:2], trips={"AB": 10, "AC": 14, "AD": 6, "AE": 70})
    assert [name for (name,) in rows(asked, "delay", "name")][:2] == ["Main St from A to C", "Main St from C to E"]


def test_a_group_is_a_section_by_itself():
    asked = job(*TOWN[:2], trips={"AE": 500, "BC": 1, "CD": 1}, groups=[Group(name="Weir", links=["BC"])])
    assert {"Weir", "Main St from A to B", "Main St from C to E"} < {name for (name,) in rows(asked, "delay", "name")}


def test_a_road_that_only_loses_some_lanes_isolates_nothing():
    asked = job(*TOWN, trips=TRIPS, gateways="GH", loss_share=0.5)
    assert {(one.effect, one.trips_cut_off) for one in solve(asked).ranking} == {("delay", None)}


def test_with_no_way_round_anywhere_the_headline_is_the_worst_isolation():
    result = solve(job(street("AB", "Main St", length=5), street("BC", "Farm Ln"), trips={"AB": 5, "CB": 40}))
    assert result.statements[0].text == "The road that cuts off the most is Farm Ln from B to C."


def test_with_no_trips_counted_roads_go_by_count_times_detour_and_the_rest_by_detour():
    # Each side of the triangle ABC has the other two for its way round. One direction of Busy St has no count.
    counted = street("AB", "Busy St", daily_count=9000), street("BC", "Quiet St", hourly_count=10)
    others = (
        street("CA", "Uncounted St", length=0.5),
        street("Ax", "Spur"),
        street("Cw", "Yard"),
        street("ByzB", "Loop Rd"),
    )
    asked = job(*counted, *others, daily_factor=10)
    asked.network.links[0].daily_count = None
    found = rows(asked, "delay", "name", "daily_count", "detour_minutes")
    assert found[:3] == [
        ("Busy St from A to B", 18000, 0.5),
        ("Quiet St from B to C", 200, 0.5),
        ("Uncounted St from A to C", None, 1.5),
    ]
    assert {row[::2] for row in found[3:]} > {("Spur from A to x", None), ("Loop Rd from B and back", None)}


def bridge(number, daily_traffic, **fields):
    return {"structures": [{"number": number, "name": number, "daily_traffic": daily_traffic} | fields]}


def test_structures_go_by_traffic_times_detour_and_a_viaduct_closes_whole():
    # A ramp leaves the viaduct BCD half way along. With all of it closed the way round is BxD, and not BC then CxD.
    viaduct = bridge("Viaduct", 60_000, detour_miles=0.5, scour_rating="3", condition="poor")
    asked = job(
        one_way("BCD", "I-9", **viaduct),
        one_way("Cx", road_class="ramp", lanes=1, **viaduct),
        street("BxD", "Old Rd", length=4),
        street("DG", "Pike Rd", **bridge("Border", 30_000, detour_miles=10, often_overtopped=True)),
        street("xy", "Farm Ln", **bridge("Creek", 90_000)),
        gateways="G",
    )
    result = solve(asked)
    keys = "name", "detour_minutes", "detour_source", "detour_vehicle_hours", "scour", "often_overtopped"
    assert rows(asked, "structures", *keys, result=result) == [
        ("Border", 10 * 2, "inventory", 30_000 * 20 / 60, None, True),
        ("Viaduct", 8 - 2, "map", 60_000 * 6 / 60, "critical: unstable (3)", False),
        ("Creek", None, None, None, None, False),
    ]
    assert rows(asked, "structures", "links", result=result)[1] == (["BC", "CD", "Cx"],)
    said = [one.text for one in result.statements]
    assert "1 structure is scour critical, and the highest ranked of those is Viaduct, at rank 2." in said


def test_a_result_with_no_effects_is_shown_as_one_list_in_its_own_order(town):
    asked, result = town
    since = {"effect", "section", "section_miles", "trips_cut_off", "flow"}
    stored = Result(**result.model_dump(exclude={"ranking": {"__all__": since}}))
    stored.ranking.sort(key=lambda one: -one.delay_vehicle_hours)
    tables = present(asked, stored).tables
    assert next(name for name, table in tables.items() if table.is_shown and len(table)) == "ranking"
    assert tables["ranking"]["name"] == [one.name for one in stored.ranking]
    assert not present(asked, result).tables["ranking"].is_shown


def test_links_are_not_divided_into_lists():
    asked = replace(job(*TOWN, trips=TRIPS), parameters=Parameters(preset="study", time_limit=100, max_iterations=1))
    assert {(one.effect, one.section) for one in solve(asked).ranking} == {(None, None)}


def cropped_grid(gateway_at=(-0.1, 0), neighbour_at=(-0.1, 0.4), local_trips=10, **main):
    """Main St enters at G and High St at H. Its block AB has a way round by CD, and so has its two miles BE."""
    at = {"G": gateway_at, "H": neighbour_at, "A": (0, 0), "B": (0.2, 0), "C": (0, 0.4), "D": (0.2, 0.4), "E": (2.2, 0)}
    streets = street("GABE", "Main St", **main), street("HCDE", "High St"), street("AC", "1st"), street("BD", "2nd")
    network = map_of(*([FREE | {"road_class": "primary"} | link for link in links] for links in streets), at=at)
    for node in network.nodes:
        node.gateway, node.name = node.id in "GH", node.id
    trips = demand_of({"GE": 500, "EG": 400, "AB": local_trips})
    return ResolvedJob("rank", network, [trips], parameters=Parameters(preset="regional", closures=1, time_limit=100))


def test_a_structure_on_a_gateway_s_approach_takes_the_inventory_s_detour():
    asked = cropped_grid()
    for link in asked.network.links:
        if link.id in ("AB", "BA"):
            link.structures = [Structure(number="7", daily_traffic=9000, detour_miles=3)]
    assert rows(asked, "structures", "effect", "detour_minutes", "detour_source") == [("edge", 3 * 2, "inventory")]
    assert "none as often overtopped" in present(asked, solve(asked)).tables["structures"].note


def test_a_block_that_carries_only_a_near_gateway_s_traffic_is_at_the_edge():
    # 900 of AB's 910 vehicles are G's, and could as well come by H.
    result = solve(cropped_grid())
    effects = {min(one.links): one.effect for one in result.ranking}
    assert effects == {"AB": "edge", "AG": "edge", "CH": "edge"} | dict.fromkeys(
        ["BE", "CD", "DE", "AC", "BD"], "delay"
    )
    assert {link for closure in result.one_at_a_time.closures for link in closure.links} == {"BE", "EB"}


def test_a_worst_case_spares_that_block_unless_it_may_cut_places_off():
    def closed(**given):
        job = cropped_grid()
        result = solve(replace(job, kind="assess", parameters=job.parameters.changed(**given)))
        return {link for closure in result.closures for link in closure.links}

    assert closed() == {"BE", "EB"}
    assert closed(may_cut_off=True) == {"AG", "GA"}
    exposed = solve(replace(cropped_grid(), kind="assess", exposed=["AB", "BA"]))
    assert exposed.closures == []


@pytest.mark.parametrize(
    "change",
    [{"local_trips": 300}, {"neighbour_at": (-0.1, 3)}, {"gateway_at": (-0.4, 0)}, {"road_class": "motorway"}],
    ids=["local traffic", "no other way in", "further in", "freeway"],
)
def test_any_other_block_near_a_gateway_is_ranked_by_delay(change):
    assert [one.effect for one in solve(cropped_grid(**change)).ranking if "AB" in one.links] == ["delay"]


def test_the_structures_that_the_map_lacks_are_told_of():
    asked, note = job(street("ABCA", "Ring Rd")), f"Left out: 2 structures, {UNMATCHED_STRUCTURES}."
    asked.network.notes = ["Assumed: something else.", note]
    assert [one.text for one in solve(asked).statements if one.text in asked.network.notes] == [note]


def test_a_road_is_called_most_critical_only_where_trips_or_counts_show_its_use():
    def said(asked):
        result = solve(asked)
        return result.statements[0].text, result.headline.label, page_one(asked, result)

    # Main St from A to C takes 2 minutes, and the way round by the bypass takes 12.
    headline, label, page = said(job(*TOWN, gateways="GH"))
    assert headline.startswith("The road with the longest detour is Main St")
    assert label == "Longest detour"
    assert holds(page, "The longest detour adds 10 minutes")

    headline, label, _ = said(job(street("ABCDE", "Main St", daily_count=9000), *TOWN[1:], gateways="GH"))
    assert headline.startswith("The most critical road is Main St")
    assert label == "Detour around the most critical road"
