import asyncio
import gzip
import json
import random

import pytest

from api.bodies import BodyLimit
from api.json_reading import read_document
from services.documents import Demand, Scenario
from services.errors import InputError
from services.limits import Limits
from services.settings import Settings
from tests.support import towns
from tests.support.service import api_client

GZIP = {"Content-Encoding": "gzip"}


def test_a_body_is_counted_unpacked(tmp_path):
    body = json.dumps(towns.network()).encode().ljust(5000)
    cases = [
        (body, {}, 201),
        (body + b" ", {}, 413),
        (iter([body, b" "]), {}, 413),
        (gzip.compress(body), GZIP, 201),
        (gzip.compress(body + b" "), GZIP, 413),
        (gzip.compress(body)[:-5], GZIP, 400),
        (body, GZIP, 400),
        (body, {"Content-Encoding": "br"}, 415),
    ]
    with api_client(tmp_path, max_body_bytes=5000) as client:
        answers = [client.post("/v1/networks", content=content, headers=headers) for content, headers, _ in cases]
        assert [answer.status_code for answer in answers] == [status for _, _, status in cases]
        assert "ROADHOLD_MAX_BODY_BYTES" in answers[4].json()["detail"]
        upload = client.post("/v1/networks/import", files={"files": ("link.csv", b"x" * 6000)})
        assert upload.status_code == 413


@pytest.mark.parametrize("seed", range(12))
def test_gzip_unpacks_the_same_however_it_is_cut_up(seed):
    chance = random.Random(seed)
    members = [chance.randbytes(chance.randrange(99)) + bytes(chance.choice([0, 2**20, 3 * 2**20])) for _ in range(2)]
    members[seed % 2] = members[seed % 2][: 2**20]
    packed = b"".join(map(gzip.compress, members))
    cuts = sorted(chance.choices(range(len(packed) + 1), k=chance.randrange(6)) + [len(packed)] * (seed % 3))
    pieces = [packed[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]
    unpacked = []

    async def receive():
        return {"type": "http.request", "body": pieces.pop(0), "more_body": bool(pieces)}

    async def app(_scope, receive, _send):
        while not unpacked or unpacked[-1]["more_body"]:
            unpacked.append(await receive())

    asyncio.run(BodyLimit(app, 2**30)({"type": "http", "headers": [(b"content-encoding", b"gzip")]}, receive, None))
    assert b"".join(message["body"] for message in unpacked) == b"".join(members)
    assert max(len(message["body"]) for message in unpacked) <= 2**20


@pytest.mark.parametrize(
    ("limit", "at_limit", "job"),
    [
        ("max_links", 3, towns.job()),
        ("max_nodes", 3, towns.job()),
        ("max_pairs", 36, {"kind": "assign", **towns.grid(3)}),
        ("max_time_limit", 50, towns.job(parameters={"time_limit": 50})),
        ("max_sweep_cells", 4, towns.job("sweep", parameters={"budgets": [1, 2], "methods": ["benders", "greedy"]})),
    ],
)
def test_each_limit_admits_its_own_value_and_no_more(tmp_path, limit, at_limit, job):
    with api_client(tmp_path, **{limit: at_limit}) as client:
        towns.submit(client, job)
    with api_client(tmp_path, **{limit: at_limit - 1}) as client:
        answer = client.post("/v1/jobs", json=job)
    assert answer.status_code == 422
    assert f"ROADHOLD_{limit.upper()}" in answer.json()["detail"]


def test_a_full_queue_asks_for_patience(tmp_path, set_up):
    with api_client(tmp_path, max_queued_jobs=2, **set_up) as client:
        first = towns.submit(client, towns.job())
        sweep = towns.job("sweep", parameters={"disruption_limits": [1, 2]})
        refused = client.post("/v1/jobs", json=sweep)
        assert (refused.status_code, refused.headers["Retry-After"]) == (429, "30")
        client.post(f"/v1/jobs/{first}/cancel")
        towns.submit(client, sweep)
        assert client.post("/v1/jobs", json=towns.job()).status_code == 429


def test_nesting_counts_brackets_but_not_those_in_text():
    def read(text):
        return read_document(bytearray(text.encode()), Scenario, Limits())

    name = '\\"[{' * 40 + "\\"
    assert read(json.dumps({"name": name, "description": "[" * 99})).name == name
    with pytest.raises(InputError, match="100,001 levels of nesting"):
        read('{"name": "\\\\", "description": ' + "[" * 100_000)


@pytest.mark.parametrize("seed", range(3))
def test_the_compact_reader_of_trips_agrees_with_the_document_itself(seed):
    chance = random.Random(seed)
    ids, volumes = [1, "1", 2, 2.0, "x", "", None, True, "\x00"], [0, 1.5, 7, "3", -1, 1e13, False]
    for _ in range(200):
        some = 5 if chance.random() < 0.7 else None
        trips = [
            {"origin": chance.choice(ids[:some]), "destination": chance.choice(ids[:some]), "volume": volume}
            for volume in chance.choices(volumes[: some and 3], k=chance.randrange(4))
        ]
        body = bytearray(json.dumps({"trips": trips}).encode())
        try:
            expected = Demand(trips=trips)
        except ValueError:
            with pytest.raises(InputError):
                read_document(body, Demand, Limits())
        else:
            assert read_document(body, Demand, Limits()) == expected


def test_a_bad_setting_is_named(monkeypatch):
    monkeypatch.setenv("ROADHOLD_MAX_LINKS", "lots")
    monkeypatch.setenv("ROADHOLD_DATABASE_URL", "mysql://me:secret@db/roads")
    with pytest.raises(InputError) as refusal:
        Settings.load()
    assert {fault.place for fault in refusal.value.faults} == {"ROADHOLD_MAX_LINKS", "ROADHOLD_DATABASE_URL"}
    assert "secret" not in str(refusal.value)
