import json
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from services.documents import Demand
from services.library import decode, encode, json_pieces
from tests.support import towns
from tests.support.service import api_client


def test_the_same_name_makes_a_new_version_and_the_old_one_never_changes(client):
    first = towns.store(client, "demand", towns.demand(100))
    second = towns.store(client, "demand", towns.demand(200))
    assert (first["version"], second["version"], second["counts"]) == (1, 2, {"pairs": 1})
    assert client.get(f"/v1/demands/{first['id']}").json() == first | towns.demand(100)
    assert client.get("/v1/demands/peak").json()["id"] == second["id"]
    assert client.get(f"/v1/networks/{first['id']}").status_code == 404


def test_versions_stored_at_once_are_numbered_without_gaps_and_paged_newest_first(client):
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda _: towns.store(client, "network", towns.network()), range(12)))
    towns.store(client, "network", towns.network("other"))
    versions, url = [], "/v1/networks?name=towns&limit=5"
    while url:
        page = client.get(url).json()
        versions, url = versions + [item["version"] for item in page["items"]], page["next"]
    assert versions == list(range(12, 0, -1))


def test_an_inline_document_has_an_id_but_does_not_take_over_its_name(client):
    stored = towns.store(client, "demand", towns.demand(100))
    jobs = [client.post("/v1/jobs", json=towns.job()).json() for _ in range(2)]
    inline = jobs[0]["inputs"]["demands"][0]
    assert inline["version"] is None
    assert jobs[1]["inputs"] == jobs[0]["inputs"]
    assert client.get("/v1/demands/peak").json()["id"] == stored["id"]
    assert [item["id"] for item in client.get("/v1/demands").json()["items"]] == [stored["id"]]
    for job, status_afterwards in zip(jobs, (200, 404), strict=True):
        client.post(f"/v1/jobs/{job['id']}/cancel")
        assert client.delete(f"/v1/jobs/{job['id']}").status_code == 204
        assert client.get(f"/v1/demands/{inline['id']}").status_code == status_afterwards


def test_a_document_in_use_cannot_be_deleted(client):
    old, new = (towns.store(client, "network", towns.network())["id"] for _ in range(2))
    job = towns.submit(client, towns.job(network=old))
    schedule = client.post("/v1/schedules", json={"name": "n", "cron": "0 2 * * *", "job": towns.job(network="towns")})
    assert job in client.delete(f"/v1/networks/{old}").json()["detail"]
    assert client.delete(f"/v1/networks/{new}").status_code == 409
    assert client.delete("/v1/networks/towns").status_code == 404

    client.post(f"/v1/jobs/{job}/cancel")
    client.delete(f"/v1/jobs/{job}")
    assert client.delete(f"/v1/networks/{old}").status_code == 204
    client.delete(schedule.headers["Location"])
    assert client.delete(f"/v1/networks/{new}").status_code == 204
    assert client.get("/v1/networks").json() == {"items": [], "next": None}


@pytest.mark.parametrize("pairs", [0, 1, 45_000])
def test_a_demand_comes_back_exactly(pairs):
    chance = random.Random(pairs)
    trips = [
        {"origin": f'zone "{at // 300}"\n', "destination": f"é{at % 300}", "volume": 10 ** chance.uniform(-20, 11)}
        for at in range(pairs)
    ]
    stored = encode(Demand(name="a\nb", trips=trips))
    assert list(decode(Demand, stored).trips) == trips
    assert json.loads(b"".join(json_pieces(stored))) == {"name": "a\nb", "description": None, "trips": trips}
    assert len(stored.content) < 200 + 16 * pairs


def _with_link(**fields):
    network = towns.network()
    network["links"][1] |= fields
    return network


def _with_trip(**fields):
    return {"trips": [*towns.demand()["trips"], {"origin": "b", "destination": "c", "volume": 1} | fields]}


def test_bad_input_is_named_and_nothing_is_kept(tmp_path):
    cases = [
        ("networks", _with_link(to_node="nowhere"), 'unknown node "nowhere"'),
        ("networks", _with_link(id="main"), 'duplicate link id "main"'),
        ("networks", _with_link(length=-1), "links[1].length"),
        ("networks", _with_link(lanes=float("nan")), "links[1].lanes"),
        ("networks", _with_link(name="\ud800"), "links[1].name"),
        ("demands", _with_trip(volume=-1), "trips[1].volume"),
        ("demands", _with_trip(volume=float("nan")), "trips[1].volume"),
        ("demands", _with_trip(volume=True), "trips[1].volume"),
        ("demands", _with_trip(origin=""), "trips[1].origin"),
        ("demands", _with_trip(origin="a", destination="b"), "duplicate pair"),
        ("jobs", towns.job(demand=_with_trip(origin="nowhere")), "nowhere"),
        ("jobs", towns.job(scenario={"lanes_lost": {"main": 3}}), "main"),
        ("jobs", towns.job(parameters={"budgte": 1}), 'Did you mean "budget"'),
        ("jobs", towns.job(network="atlantis"), 'network: no network has the id or name "atlantis"'),
        ("jobs", towns.job(plan="no-such-job"), "plan: no job"),
        ("jobs", [], "must be a JSON object"),
        ("scenarios", '{"lanes_lost": {"main": 1, "main": 0}}', 'key "main" more than once'),
        ("scenarios", '{"lanes_lost": ', "line 1, column 16"),
    ]
    with api_client(tmp_path) as client:
        for route, body, words in cases:
            answer = client.post(f"/v1/{route}", content=body if isinstance(body, str) else json.dumps(body))
            assert (answer.status_code, answer.headers["content-type"]) == (422, "application/problem+json"), words
            assert words in answer.json()["detail"]
            assert answer.json()["errors"]
            assert client.get(f"/v1/{route}").json()["items"] == []
