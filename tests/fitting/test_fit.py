"""Fitting trips to counts."""

import io
from dataclasses import replace
from itertools import permutations

import numpy as np
import openpyxl
import pytest
from pydantic import ValidationError

from services.errors import InputError
from services.outputs import export, workbook
from services.questions import present, solve
from solver.fitting import fit
from tests.support.counted import flows, grid, notices, resolved, solved, star, trips, two_way, with_counts

TOWNS = "abcdef"
EVEN = dict.fromkeys(permutations(TOWNS, 2), 100)  # 500 leave each town


def volumes(result):
    return {(trip["origin"], trip["destination"]): trip["volume"] for trip in result.made_demand.trips}


def test_counts_that_are_all_twice_the_traffic_double_the_trips_that_nobody_counted():
    result = solved("fit", with_counts(star(TOWNS), **{f"{town}>hub": 1000 for town in "abcde"}), trips(EVEN))
    assert flows(result)["a>hub"] == pytest.approx(1000, rel=0.01)
    assert flows(result)["f>hub"] == pytest.approx(1000, rel=0.08)
    assert result.validation.first_guess_rmse_percent == pytest.approx(50)
    assert result.headline.value == result.made_demand.held_out_rmse_percent < 8


def test_the_only_site_is_held_out_against_the_first_guess():
    result = solved("fit", with_counts(star(TOWNS), **{"a>hub": 800, "hub>a": 800}), trips(EVEN))
    # Neither direction may tell of the other, so both are predicted at 500: 300 off a mean of 800.
    assert [link.held_out for link in result.validation.links] == pytest.approx([500, 500])
    assert result.validation.held_out_rmse_percent == pytest.approx(37.5)
    assert result.validation.rmse_percent < 1
    assert "38%" in result.statements[0].text


def test_a_users_peak_table_keeps_its_direction_against_daily_counts_and_a_made_one_does_not():
    network = with_counts(star("ab"), "daily_count", **{"a>hub": 10_000, "hub>a": 10_000})
    peak = {("a", "b"): 900, ("b", "a"): 100}
    # 20,000 a day both ways is 2,000 in the hour, twice the table's 1,000.
    own = volumes(solved("fit", network, trips(peak)))
    assert (own["a", "b"] + own["b", "a"], own["a", "b"] / 2000) == pytest.approx((2000, 0.9), rel=0.03)
    made = volumes(solved("fit", network, trips(peak, made_by="gravity"), parameters={"daily_factor": 8}))
    assert made["a", "b"] == made["b", "a"] == pytest.approx(10_000 / 8, rel=0.01)


def random_town(seed):
    """A congested grid, a first guess that is wrong zone by zone, and the true flows of three roads in five."""
    network, rng = grid(6, lane_capacity=900), np.random.default_rng(seed)
    zones = [node["id"] for node in network["nodes"][::2]]
    true = {pair: rng.uniform(10, 50) for pair in permutations(zones, 2)}
    wrong = dict(zip(zones, rng.lognormal(0, 0.4, len(zones)), strict=True))
    guess = trips({(start, end): volume * wrong[start] * wrong[end] for (start, end), volume in true.items()})
    true_flows = flows(solved("assign", network, trips(true)))
    counts = {link: flow for at, (link, flow) in enumerate(true_flows.items()) if at // 2 % 5 < 3}
    return network, guess, true_flows, counts


@pytest.fixture(scope="module")
def town():
    return random_town(0)


def error_off_the_counts(result, true_flows, counts):
    return np.sqrt(
        np.mean([(flow - true_flows[link]) ** 2 for link, flow in flows(result).items() if link not in counts])
    )


def test_the_roads_with_no_count_gain_too():
    # One town's gain turns on which of several equal routes its trips take, so it is judged over many.
    shares = []
    for network, guess, true_flows, counts in map(random_town, range(16)):
        before, after = solved("assign", network, guess), solved("fit", with_counts(network, **counts), guess)
        shares.append(
            error_off_the_counts(after, true_flows, counts) / error_off_the_counts(before, true_flows, counts)
        )
    assert np.mean(shares) < 2 / 3


def test_a_fit_matches_the_counts_that_it_saw_better_than_those_held_out(town):
    network, guess, _, counts = town
    after = solved("fit", with_counts(network, **counts), guess)
    assert after.validation.rmse_percent < after.validation.held_out_rmse_percent
    assert "wild_counts" not in notices(after)


@pytest.mark.parametrize("slip", [10, 0.1])
def test_a_wild_count_is_named_and_bends_nothing_even_if_both_directions_agree(town, slip):
    network, guess, _, counts = town
    wild = [max(counts, key=counts.get)]
    wild.append(">".join(wild[0].split(">")[::-1]))
    result = solved("fit", with_counts(network, **counts | {link: slip * counts[link] for link in wild}), guess)
    without = solved("fit", with_counts(network, **{k: v for k, v in counts.items() if k not in wild}), guess)
    assert sorted(notices(result)["wild_counts"].links) == sorted(wild)
    assert flows(result) == pytest.approx(flows(without), rel=0.02, abs=5)
    assert wild[0] in result.made_demand.notes[0]


def test_of_too_many_counts_every_site_keeps_one_and_all_are_judged(monkeypatch):
    monkeypatch.setattr(fit, "PARAMS", replace(fit.PARAMS, most_counts=6))
    network = star(TOWNS)
    counts = {link["id"]: 1000 for link in network["links"]}
    result = solved("fit", with_counts(network, **counts), trips(EVEN))
    assert "6 of the 12" in notices(result)["counts_thinned"].message
    assert [link.held_out for link in result.validation.links] == pytest.approx([1000] * 12, rel=0.08)


def test_a_count_on_a_road_that_no_trip_uses_changes_nothing():
    network = star(TOWNS)
    network = network | {"nodes": [*network["nodes"], {"id": "z"}], "links": network["links"] + two_way("z", "hub")}
    result = solved("fit", with_counts(network, **{"z>hub": 900}), trips(EVEN))
    assert volumes(result) == pytest.approx(EVEN)
    assert result.validation.held_out_rmse_percent == pytest.approx(100)


def test_a_first_guess_made_from_counts_is_said_to_flatter_the_fit():
    network = with_counts(star(TOWNS), **{"a>hub": 800})
    assert "fitted_before" in notices(solved("fit", network, trips(EVEN, made_by="aadt")))
    assert "fitted_before" not in notices(solved("fit", network, trips(EVEN, made_by="gravity")))


def test_a_second_fit_does_not_claim_a_better_score_for_counts_that_the_first_saw():
    network = with_counts(star(TOWNS), **{"a>hub": 800})
    again = solved("fit", network, solved("fit", network, trips(EVEN)).made_demand)
    assert again.validation.held_out_rmse_percent == pytest.approx(37.5)
    assert (again.demand, "fitted_before" in notices(again)) == ("guess-fitted", True)


def test_a_cancelled_fit_claims_no_score():
    job = resolved("fit", with_counts(star(TOWNS), **{"a>hub": 800}), trips(EVEN))
    result = solve(job, cancelled=lambda: True)
    assert (result.stopped_because, result.headline.value) == ("cancelled", None)
    assert "stopped" in present(job, result).tables["trips"].keys


def test_a_fit_needs_counts_and_trips_and_the_network_as_it_was_counted():
    counted = with_counts(star(TOWNS), **{"a>hub": 800})
    with pytest.raises(InputError, match="no traffic counts"):
        solved("fit", star(TOWNS), trips(EVEN))
    with pytest.raises(InputError, match="has no trips"):
        solved("fit", counted, trips({("a", "b"): 0}))
    with pytest.raises(ValidationError, match="scenario does not apply"):
        solved("fit", counted, trips(EVEN), scenario={"lanes_lost": {"a>hub": 1}})


def test_trips_that_overflow_a_sheet_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 20)
    job = resolved("fit", with_counts(star(TOWNS), **{"a>hub": 800}), trips(EVEN))
    book = openpyxl.load_workbook(io.BytesIO(export(present(job, solve(job)), "xlsx").content))
    assert [book[name].max_row - 1 for name in ("trips", "trips_2")] == [20, 10]


def test_a_count_that_a_narrow_road_could_never_feed_does_not_jam_it():
    # All of a's trips use a road for 600 an hour before they reach the wide one that is counted.
    network = star(TOWNS)
    links = [link for link in network["links"] if "a" not in (link["from_node"], link["to_node"])]
    links += two_way("a", "bend", lane_capacity=600) + two_way("bend", "hub", lanes=50)
    network |= {"nodes": [*network["nodes"], {"id": "bend"}], "links": links}
    result = solved("fit", with_counts(network, **{"bend>hub": 5000}), trips(EVEN))
    assert (flows(result)["a>bend"] < 3.5 * 600, result.unserved_trips) == (True, 0)


@pytest.mark.parametrize("gateway_is_counted", [False, True])
def test_a_gateway_that_the_fit_overloads_is_named_unless_a_count_supports_it(gateway_is_counted):
    # Counts of 1,400 at the other towns raise a's 500 trips each way beyond its road's 1,000.
    network = star(TOWNS)
    network["nodes"][0]["gateway"] = True
    for link in network["links"][:2]:
        link |= {"lanes": 1, "lane_capacity": 1000}
    counts = {f"{town}>hub": 1400 for town in (TOWNS if gateway_is_counted else TOWNS[1:])}
    result = solved("fit", with_counts(network, **counts), trips(EVEN))
    assert flows(result)["a>hub"] > 1050
    found = notices(result).get("overloaded_gateways")
    assert (found and (found.links, "a Rd" in found.message)) == (
        None if gateway_is_counted else (["a>hub", "hub>a"], True)
    )
