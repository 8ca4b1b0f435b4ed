"""The client against a loopback server that misbehaves on cue."""

import gzip
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from roadhold import Client, Demand, Job, Plan, RoadholdError
from roadhold.client import connection

STORED = {"id": "1", "name": "n", "version": 1, "description": None, "counts": {}, "created_at": "2025-01-01T00:00:00Z"}


class Scripted(BaseHTTPRequestHandler):
    def answer(self):
        self.server.requests.append(
            (self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"] or 0)))
        )
        status, body = self.server.answers.pop(0)
        if status is not None:
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body.encode() if isinstance(body, str) else json.dumps(body).encode())

    do_GET = do_POST = answer

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(connection, "_RETRY_AFTER_SECONDS", (0, 0))
    with (
        HTTPServer(("127.0.0.1", 0), Scripted) as server,
        Client(f"http://127.0.0.1:{server.server_port}/at", "k") as client,
    ):
        server.requests, server.client = [], client
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_submission_whose_answer_is_lost_is_repeated_under_one_key(server):
    server.answers = [(None, ""), (503, "busy"), (422, {"detail": "x", "errors": [{"place": "plan", "message": "no"}]})]
    job = Job(kind="assign", network="n", demand="d", plan=Plan())
    job.plan.lanes_added["9"] = 1
    with pytest.raises(RoadholdError, match="plan: no") as refusal:
        server.client.submit(job)
    assert (refusal.value.status, refusal.value.faults[0].place) == (422, "plan")
    keys = [headers["Idempotency-Key"] for _, headers, _ in server.requests]
    assert keys == [str(keys[0])] * 3
    assert json.loads(server.requests[-1][2])["plan"] == {"lanes_added": {"9": 1}}


def test_a_large_document_is_gzipped_and_never_sent_twice(server):
    server.answers = [(503, "busy")]
    demand = Demand(trips=[{"origin": 0, "destination": to, "volume": 1} for to in range(5000)])
    with pytest.raises(RoadholdError, match="503"):
        server.client.store(demand)
    ((path, headers, body),) = server.requests
    assert (path, headers["Content-Encoding"], headers["Authorization"]) == ("/at/v1/demands", "gzip", "Bearer k")
    assert Demand.model_validate_json(gzip.decompress(body)) == demand


def test_pages_are_asked_of_the_same_address_and_new_fields_are_ignored(server):
    behind_a_proxy = f"http://127.0.0.1:{server.server_port}/elsewhere?cursor=7"
    server.answers = [
        (200, {"items": [STORED], "next": behind_a_proxy}),
        (200, {"items": [STORED | {"id": "2", "newer": True}], "next": None}),
    ]
    assert [stored.id for stored in server.client.documents("networks")] == ["1", "2"]
    assert [path for path, *_ in server.requests] == ["/at/v1/networks", "/at/v1/networks?cursor=7"]


def test_waiting_outlasts_an_outage_but_not_a_refusal(server):
    server.answers = [(None, "")] * 4 + [(404, {"detail": "no such job"})]
    with pytest.raises(RoadholdError, match="no such job"):
        server.client.wait("../x")
    assert server.requests[0][0] == "/at/v1/jobs/%2E%2E%2Fx"


def test_another_kind_of_server_is_said_to_be_one(server):
    server.answers = [(200, "<html>")]
    with pytest.raises(RoadholdError, match="did not answer as a Roadhold service does"):
        server.client.job("1")
