import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest

from services.keys import create_key
from services.schedules import fire
from tests.support import towns
from tests.support.service import api_client, new_key, settings_for


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def test_with_no_key_only_this_machines_own_pages_are_answered(tmp_path):
    cases = [
        ({}, 200),
        ({"Host": "127.0.0.1:8000", "Origin": "http://127.0.0.1:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "roads.example"}, 200),
        ({"Origin": "https://maps.example"}, 200),
        ({"Host": "localhost.other.example"}, 403),
        ({"Host": "["}, 403),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "http://localhost:9"}, 403),
        ({"Origin": "null"}, 403),
    ]
    with api_client(tmp_path, allowed_hosts="roads.example", allowed_origins="https://maps.example") as client:
        assert [(headers, client.get("/v1/jobs", headers=headers).status_code) for headers, _ in cases] == cases


def test_beyond_loopback_only_the_probes_answer_until_there_is_a_key(tmp_path):
    with api_client(tmp_path, host="0.0.0.0") as client:
        for path in ("/", "/docs", "/openapi.json", "/v1/jobs", "/ogc", "/metrics"):
            answer = client.get(path)
            assert answer.status_code == 401
            assert "roadhold keys create" in answer.json()["detail"]
        assert client.get("/healthz").status_code == client.get("/readyz").status_code == 200

        key = new_key(client.app.state.database)
        assert [client.get(path).status_code for path in ("/", "/docs", "/metrics")] == [200, 200, 401]
        assert client.get("/metrics", headers=bearer(key) | {"Host": "roads.example"}).status_code == 200


def test_every_described_route_needs_a_key_and_every_change_a_writing_one(client):
    reader = new_key(client.app.state.database, read_only=True)
    routes = [
        (method, path) for path, methods in client.get("/openapi.json").json()["paths"].items() for method in methods
    ]
    assert len(routes) > 25
    for method, path in routes:
        if path not in ("/healthz", "/readyz"):
            assert client.request(method, path).status_code == 401, path
            assert client.request(method, path, headers=bearer(reader + "0")).status_code == 401, path
            assert (client.request(method, path, headers=bearer(reader)).status_code == 403) == (method != "get"), path


def test_basic_and_query_keys(tmp_path):
    with api_client(tmp_path) as client:
        writer, reader = (new_key(client.app.state.database, read_only) for read_only in (False, True))
        for credentials in (("anyone", writer), (writer, "")):
            assert client.post("/v1/jobs", json=towns.job(), auth=credentials).status_code == 202
        foreign = {"Origin": "https://other.example"}
        assert client.post("/v1/jobs", json=towns.job(), auth=("", writer), headers=foreign).status_code == 403
        assert client.get("/v1/jobs", headers={"Authorization": "Basic !"}).status_code == 401
        assert client.get("/ogc").headers["WWW-Authenticate"].startswith("Basic")
        for name in ("token", "api_key"):
            assert client.get("/ogc/collections", params={name: reader}).status_code == 200
            assert client.get("/ogc/collections", params={name: writer}).status_code == 403
            assert client.get("/v1/jobs", params={name: reader}).status_code == 401


def test_keys_from_the_command_line_are_stored_hashed_and_revoking_the_last_opens_nothing(tmp_path):
    def keys(*arguments):
        command = [sys.executable, "-m", "roadhold", "keys", *arguments]
        return subprocess.run(command, env=settings_for(tmp_path).environment(), capture_output=True, text=True)

    key = keys("create", "[red]night shift", "--read-only").stdout.strip()
    assert all(key[-40:].encode() not in file.read_bytes() for file in (tmp_path / "data").iterdir())
    with api_client(tmp_path) as client:
        assert client.get("/v1/jobs", headers=bearer(key)).status_code == 200
        key_id, *rest = keys("list").stdout.splitlines()[1].split()
        assert rest[:3] == ["[red]night", "shift", "read-only"]
        assert keys("revoke", key_id).returncode == 0
        assert client.get("/v1/jobs", headers=bearer(key)).status_code == client.get("/v1/jobs").status_code == 401


@pytest.mark.parametrize("url", ["/v1/jobs/%00", "/v1/jobs?name=%00"])
def test_a_nul_never_reaches_the_database(client, url):
    assert client.get(url).status_code == 400


def test_what_is_made_names_the_key_that_made_it(client):
    assert towns.store(client, "demand", towns.demand()).get("created_by") is None
    with client.app.state.database.transaction() as session:
        key, secret = create_key(session, "Planning", read_only=False)
    client.headers["Authorization"] = f"Bearer {secret}"
    made = [
        client.post("/v1/networks", json=towns.network()),
        client.post("/v1/jobs", json=towns.job()),
        client.post("/v1/schedules", json={"name": "n", "cron": "0 2 * * *", "job": towns.job()}),
    ]
    assert [one.json()["created_by"] for one in made] == [{"id": key.id, "name": "Planning"}] * 3
    with client.app.state.database.transaction() as session:
        run = fire(session, made[2].json()["id"], datetime.now(UTC) + timedelta(days=2), client.app.state.settings)
    assert client.get(f"/v1/jobs/{run.job_id}").json()["created_by"]["name"] == "Planning"
