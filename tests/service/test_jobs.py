import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from api.examples import EXAMPLES
from services.documents import Iteration
from services.jobs import leases
from services.jobs.ending import end
from tests.support import towns
from tests.support.service import api_client, solve_queued

SWEEP = towns.job("sweep", parameters={"disruption_limits": [0.2, 0.4, 0.6], "methods": ["swap"]})


def claim(client, seconds=600):
    with client.app.state.database.transaction() as session:
        return leases.claim_next(session, seconds)


def report(client, lease, *numbers):
    figures = {
        "seconds": 1,
        "vehicle_hours": 2000,
        "best_vehicle_hours": 2000,
        "disruption": {"lanes_lost": {"main": 0.5}},
    }
    iterations = [leases.PackedIteration.of(Iteration(number=number, **figures)) for number in numbers]
    with client.app.state.database.transaction() as session:
        leases.add_iterations(session, leases.renew(session, lease), iterations)


def expire(client, lease):
    with client.app.state.database.transaction() as session:
        leases.renew(session, lease).lease_expires_at -= timedelta(seconds=lease.seconds + 1)
    with client.app.state.database.transaction() as session:
        assert leases.expired_leases(session, client.app.state.settings) == [lease.job_id]
        leases.take_back(session, lease.job_id, client.app.state.settings)


def test_a_job_runs_on_the_versions_that_were_newest_when_it_was_submitted(client):
    towns.store(client, "demand", towns.demand())
    answer = client.post("/v1/jobs", json=towns.job(demand="peak", name="base"))
    towns.store(client, "demand", towns.demand(10))
    url = answer.headers["Location"]
    assert (answer.status_code, answer.json()["status"]) == (202, "queued")
    assert client.get(f"{url}/result").status_code == client.delete(url).status_code == 409

    solve_queued(client)
    job = client.get(url).json()
    assert (job["status"], job["attempt"], job["inputs"]["demands"][0]["version"]) == ("succeeded", 1, 1)
    assert client.get(f"{url}/result").json()["vehicle_hours"] == job["summary"]["vehicle_hours"] == towns.HOURS
    assert client.post(f"{url}/cancel").json() == job
    assert client.post("/v1/jobs", json=client.get(f"{url}/request").json()).json()["inputs"] == job["inputs"]
    assert [one["id"] for one in client.get("/v1/jobs?name=base&status=succeeded&kind=assign").json()["items"]] == [
        job["id"]
    ]


def test_every_format_and_a_design_jobs_plan(tmp_path):
    with api_client(tmp_path) as client:
        # A second lane on the main road takes the 1,000 vehicles that would otherwise spend 2 h on the detour.
        parameters = {"disruption_limit": 0, "budget": 90e6, "method": "benders"}
        design = towns.submit(client, towns.job("design", demand=towns.demand(3000), parameters=parameters))
        assert "is queued" in client.post("/v1/jobs", json=towns.job(plan=design)).json()["detail"]
        solve_queued(client)
        planned = towns.submit(client, towns.job(demand=towns.demand(3000), plan=design))
        assert client.delete(f"/v1/jobs/{design}").status_code == 204
        solve_queued(client)
        job = client.get(f"/v1/jobs/{planned}").json()
        assert (job["summary"]["vehicle_hours"], job["inputs"]["plan_job_id"]) == (pytest.approx(3000), design)
        starts = {"geojson": b"FeatureCollection", "gpkg": b"SQLite format 3", "csv": b"id,", "html": b"<html"}
        for format, start in starts.items():
            answer = client.get(f"/v1/jobs/{planned}/result", params={"format": format})
            assert start in answer.content[:200]
            assert answer.headers["content-disposition"].endswith(f'.{format}"')


def test_several_demands_and_an_exposed_scenario(tmp_path):
    with api_client(tmp_path) as client:
        towns.store(client, "scenario", {"name": "flood", "lanes_lost": {"out": 1, "main": 0}})
        demands = [towns.demand(10, "night"), towns.demand(2500, "morning")]
        job = towns.submit(client, towns.job("assess", demand=demands, exposed="flood"))
        solve_queued(client)
        result = client.get(f"/v1/jobs/{job}/result").json()
        assert result["demand"] == "morning"
        assert set(result["disruption"]["lanes_lost"]) <= {"out"}


def test_one_idempotency_key_makes_one_job(client):
    def post(job):
        return client.post("/v1/jobs", json=job, headers={"Idempotency-Key": "tuesday"})

    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(post, [towns.job()] * 8))
    assert {(one.status_code, one.json()["id"]) for one in answers} == {(202, answers[0].json()["id"])}
    assert post(towns.job(demand=towns.demand(1))).json()["errors"][0]["place"] == "Idempotency-Key"
    assert len(client.get("/v1/jobs").json()["items"]) == 1


def test_workers_who_claim_at_once_never_share_a_job(client):
    jobs = [towns.submit(client, towns.job()) for _ in range(10)]
    with ThreadPoolExecutor(8) as pool:
        claimed = [lease.job_id for lease in pool.map(lambda _: claim(client), range(16)) if lease]
    assert sorted(claimed) == sorted(jobs)


def test_a_lost_lease_can_write_nothing_and_iterations_stay_unbroken(client):
    job = towns.submit(client, towns.job("assess"))
    first = claim(client)
    report(client, first, 1, 2)
    expire(client, first)
    second = claim(client)
    with pytest.raises(leases.LeaseLost):
        report(client, first, 3)
    with pytest.raises(ValueError, match="do not follow"):
        report(client, second, 4)
    report(client, second, 2, 3, 4, 5)

    page = client.get(f"/v1/jobs/{job}/iterations?after=1&limit=3").json()
    last = client.get(page["next"]).json()
    assert [one["number"] for one in page["items"] + last["items"]] == [2, 3, 4, 5]
    assert last["next"] is None
    assert client.get(f"/v1/jobs/{job}").json()["progress"]["iterations"] == 5


def test_a_lease_that_was_renewed_after_it_was_seen_to_lapse_is_not_taken_back(client):
    job, state = towns.submit(client, towns.job("assess")), client.app.state
    lease = claim(client)
    with state.database.transaction() as session:
        leases.take_back(session, job, state.settings)
    report(client, lease, 1)
    assert client.get(f"/v1/jobs/{job}").json()["status"] == "running"


def test_a_job_whose_workers_keep_vanishing_fails_at_the_cap(client):
    job = towns.submit(client, towns.job())
    for _ in range(3):
        expire(client, claim(client))
    assert claim(client) is None
    assert "Gave up after 3 failed attempts. The worker was silent" in client.get(f"/v1/jobs/{job}").json()["error"]


@pytest.mark.parametrize("cancel_first", [True, False])
def test_cancelling_keeps_the_best_answer_when_the_worker_has_gone(client, cancel_first):
    job = towns.submit(client, towns.job("assess"))
    lease = claim(client)
    report(client, lease, 1)
    steps = [lambda: client.post(f"/v1/jobs/{job}/cancel"), lambda: expire(client, lease)]
    for step in steps if cancel_first else steps[::-1]:
        step()
    result = client.get(f"/v1/jobs/{job}/result").json()
    assert (result["stopped_because"], result["vehicle_hours"]) == ("cancelled", 2000)
    assert client.get(f"/v1/jobs/{job}").json()["status"] == "cancelled"


def test_other_jobs_go_before_a_sweeps_cells_and_sweeps_take_turns(client):
    first, second = towns.submit(client, SWEEP), towns.submit(client, SWEEP)
    assert claim(client).parent_id == first
    quick = towns.submit(client, towns.job())
    assert claim(client).job_id == quick
    assert [claim(client).parent_id for _ in range(5)] == [second, first, second, first, second]
    assert [job["id"] for job in client.get("/v1/jobs?status=running").json()["items"]] == [quick, second, first]
    assert len(client.get("/v1/jobs?children=true").json()["items"]) == 9


def test_a_sweep_gathers_its_cells_and_says_which_failed(client):
    sweep = towns.submit(client, SWEEP)
    lease = claim(client)
    with client.app.state.database.transaction() as session:
        end(session, leases.renew(session, lease), error="Out of memory.")
    progress = client.get(f"/v1/jobs/{sweep}").json()["progress"]
    assert (progress["cells_done"], progress["cells"]) == (1, 3)
    solve_queued(client)
    cells = client.get(f"/v1/jobs/{sweep}/result").json()["cells"]
    assert cells[0]["error"] == "Out of memory."
    # The main road keeps 1,200 or 800 vehicles. The others take 2 h.
    assert [cell["vehicle_hours"] for cell in cells[1:]] == pytest.approx([1200 + 300 * 2, 800 + 700 * 2])
    assert client.get(f"/v1/jobs/{cells[2]['job_id']}/result?format=csv").status_code == 200
    assert client.delete(f"/v1/jobs/{cells[2]['job_id']}").status_code == 409
    assert client.delete(f"/v1/jobs/{sweep}").status_code == 204
    assert client.get("/v1/jobs?children=true").json()["items"] == []


def test_cancelling_a_queued_sweep_needs_no_worker(client):
    sweep = towns.submit(client, SWEEP)
    assert client.post(f"/v1/jobs/{sweep}/cancel").json()["status"] == "cancelled"
    assert [cell["status"] for cell in client.get(f"/v1/jobs?parent={sweep}").json()["items"]] == ["cancelled"] * 3
    assert "cancelled before" in client.get(f"/v1/jobs/{sweep}/result").json()["detail"]


def test_the_examples_in_the_docs_work_in_the_order_shown(tmp_path):
    with api_client(tmp_path) as client:
        tried, schedule = 0, None
        for path, operations in client.get("/openapi.json").json()["paths"].items():
            for method, operation in operations.items():
                body = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
                for example in body.get("examples", {}).values():
                    answer = client.request(method, path.format(schedule_id=schedule), json=example["value"])
                    assert answer.is_success, json.dumps(answer.json())
                    tried, schedule = tried + 1, answer.json()["id"]
        assert tried == sum(map(len, EXAMPLES.values()))
        solve_queued(client)
        assert {job["status"] for job in client.get("/v1/jobs").json()["items"]} == {"succeeded"}
