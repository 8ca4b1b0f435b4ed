"""Each fault is caused for real. Starting processes is the slow part, so one job lives through several."""

import signal
from datetime import UTC, datetime

import psutil
import pytest
from sqlalchemy import func, select, update

from services.jobs.broker import Broker
from services.jobs.head_start import assignment_for
from services.settings import Settings
from services.store.tables import ResultRow, ScheduleRow
from tests.support import towns
from tests.support.servers import wait_until
from tests.support.service import Service, api_client, descendants
from worker.app import Worker

# A slow machine may let a short lease lapse of itself, so attempts are compared with what they were, and not capped.
BRISK = {"lease_seconds": 3, "tick_seconds": 0.5, "max_attempts": 50}


@pytest.fixture
def service(tmp_path, set_up):
    with Service(tmp_path, **BRISK, **set_up) as service:
        yield service


@pytest.fixture
def local(tmp_path):
    with Service(tmp_path, **BRISK) as service:
        yield service


@pytest.fixture
def deployed(tmp_path, postgres, redis):
    with Service(tmp_path, database_url=postgres.new_database(), broker_url=redis.url, **BRISK) as service:
        yield service


def gets_further(service, job_id, beyond_attempt=0):
    """Wait until an attempt after the given one has stored an iteration."""
    stored = service.wait(job_id, lambda job: job["attempt"] > beyond_attempt)["progress"]["iterations"]
    job = service.wait(job_id, lambda job: job["progress"]["iterations"] > stored)
    assert job["status"] == "running", job
    return job["attempt"]


def holders(service, job_id):
    """The worker and the solver of the job's latest attempt."""
    started = service.logs("job started", job_id=job_id)[-1]
    return psutil.Process(started["pid"]), psutil.Process(started["solver_pid"])


def wait_for_death(*processes):
    def is_gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(is_gone, processes)), "processes to end")


def freeze(service, worker):
    """Between its transactions. On SQLite, a process frozen inside one holds the file's only write lock."""
    with service.database.transaction() as session:
        session.execute(update(ScheduleRow).values(name=ScheduleRow.name))
        worker.suspend()
        wait_until(lambda: worker.status() == psutil.STATUS_STOPPED)


def ended_once(service, job_id, status):
    """The job's iterations, having checked them and its one result."""
    assert service.wait(job_id)["status"] == status
    iterations, url = [], f"/v1/jobs/{job_id}/iterations"
    while url:
        page = service.client.get(url).json()
        iterations, url = iterations + page["items"], page["next"]
    assert [one["number"] for one in iterations] == list(range(1, service.job(job_id)["progress"]["iterations"] + 1))
    assert sum(len(service.logs(f"job {end}", job_id=job_id)) for end in ("succeeded", "failed", "cancelled")) == 1
    with service.database.transaction() as session:
        assert session.scalar(select(func.count()).where(ResultRow.job_id == job_id)) == 1
    return iterations


def cancel_and_check(service, job_id):
    service.client.post(f"/v1/jobs/{job_id}/cancel")
    iterations = ended_once(service, job_id, "cancelled")
    result = service.client.get(f"/v1/jobs/{job_id}/result").json()
    assert (result["stopped_because"], result["vehicle_hours"] > 0) == ("cancelled", True)
    clock = [one["seconds"] for one in iterations]
    assert clock == sorted(clock), "an attempt started afresh"
    return result


def test_a_job_outlives_its_solver_its_workers_and_the_api(service):
    parts = [service.start(part) for part in ("worker", "worker", "scheduler", "api")]
    job_id = service.submit(towns.long_job())
    attempt = gets_further(service, job_id)

    holders(service, job_id)[1].kill()
    attempt = gets_further(service, job_id, attempt)

    frozen, its_solver = holders(service, job_id)
    iterations = f"/v1/jobs/{job_id}/iterations?limit=1000"
    wait_until(lambda: service.client.get(iterations).json()["items"][-1]["best_plan"]["lanes_added"], "a plan")
    freeze(service, frozen)
    stored = service.client.get(iterations).json()["items"]
    with service.database.transaction() as session:
        head_start = assignment_for(session, job_id).head_start()
    assert [one.model_dump(mode="json") for one in head_start.iterations] == stored
    attempt = gets_further(service, job_id, attempt)
    service.wait(job_id, lambda job: job["progress"]["iterations"] >= len(stored) + 2)
    first_tried = [one["plan"] for one in service.client.get(iterations).json()["items"][len(stored) :][:2]]
    assert stored[-1]["best_plan"] in first_tried
    frozen.resume()
    wait_for_death(its_solver)
    wait_until(lambda: service.logs("lease lost; this attempt's work is dropped", pid=frozen.pid))

    worker, solver = holders(service, job_id)
    solver.suspend()  # So it cannot notice by itself that its worker has gone.
    worker.kill()
    parts[-1].kill()
    wait_for_death(solver)
    service.start("api")
    gets_further(service, job_id, attempt)
    assert cancel_and_check(service, job_id)["links"]


def test_a_job_outlives_all_of_serve_and_sigterm_hands_it_back(local):
    service = local
    serve = service.start("serve", workers=1)
    job_id = service.submit(towns.long_job())
    attempt = gets_further(service, job_id)
    family = descendants(serve.pid)
    for process in (serve, *family):
        process.kill()
    wait_for_death(*family)

    # With a lease of an hour, only handing back can free the job, and that is no failure.
    serve = service.start("serve", workers=1, lease_seconds=3600)
    attempt = gets_further(service, job_id, attempt)
    failures = len(service.logs("attempt failed"))
    holders(service, job_id)[0].send_signal(signal.SIGTERM)
    gets_further(service, job_id, attempt)
    assert len(service.logs("attempt failed")) == failures

    holders(service, job_id)[1].suspend()  # It cannot answer the flag, so it must be killed.
    assert cancel_and_check(service, job_id)["links"] == []

    family = descendants(serve.pid)
    serve.kill()
    wait_for_death(*family)


def test_sweeps_cancelling_doubled_messages_and_schedules_on_a_real_service(service):
    serve = service.start("serve", workers=1)
    service.start("scheduler")
    long_cells = {"methods": ["trilevel"], "disruption_limits": [8, 9, 10, 11]}
    sweep = service.submit(towns.long_job(**long_cells) | {"kind": "sweep"})
    cells = [job["id"] for job in service.client.get(f"/v1/jobs?parent={sweep}").json()["items"]][::-1]
    gets_further(service, cells[0])
    quick = service.submit(towns.job())
    Broker(service.settings).announce([quick, quick, cells[0]])
    service.client.post(f"/v1/jobs/{cells[0]}/cancel")
    ended_once(service, quick, "succeeded")
    assert service.job(cells[2])["status"] == "queued"

    gets_further(service, cells[1])
    service.client.post(f"/v1/jobs/{sweep}/cancel")
    ended_once(service, sweep, "cancelled")
    assert {service.job(cell)["status"] for cell in cells} == {"cancelled"}
    table = service.client.get(f"/v1/jobs/{sweep}/result").json()["cells"]
    assert [cell["vehicle_hours"] is not None for cell in table] == [True, True, False, False]

    schedule = service.client.post("/v1/schedules", json={"name": "n", "cron": "0 0 29 2 *", "job": towns.job()})
    with service.database.transaction() as session:
        session.execute(update(ScheduleRow).values(next_due_at=datetime(2020, 2, 29, tzinfo=UTC)))
    runs = f"{schedule.headers['Location']}/runs"
    ended_once(service, wait_until(lambda: service.client.get(runs).json()["items"])[0]["job_id"], "succeeded")
    assert len(service.client.get(runs).json()["items"]) == 1

    key = service.create_key(read_only=True)
    assert service.client.get("/ogc/absent", params={"token": key}).status_code == 404
    family = descendants(serve.pid)
    serve.send_signal(signal.SIGTERM)
    assert serve.wait(60) == 0
    wait_for_death(*family)
    assert service.logs("request", path="/ogc/absent")
    assert key not in service.log_file.read_text()


def test_a_job_that_always_crashes_or_passes_its_memory_cap_fails_with_a_reason(deployed):
    service = deployed
    service.start("api")
    worker = service.start("worker", max_attempts=2, lease_seconds=600, max_solver_memory_bytes=20 * 2**20)
    job = service.wait(service.submit(towns.long_job()))
    assert (job["status"], job["attempt"]) == ("failed", 2)
    assert "ROADHOLD_MAX_SOLVER_MEMORY_BYTES" in job["error"]
    service.stop(worker)

    service.start("worker", max_attempts=2, lease_seconds=600)
    job_id = service.submit(towns.long_job())
    for attempt in (1, 2):
        wait_until(lambda attempt=attempt: service.logs("job started", job_id=job_id, attempt=attempt))
        holders(service, job_id)[1].send_signal(signal.SIGUSR1)
    job = service.wait(job_id)
    assert (job["status"], job["attempt"]) == ("failed", 2)
    assert f"died of signal {signal.SIGUSR1:d}" in job["error"]
    assert job["error"] in service.client.get(f"/v1/jobs/{job_id}/result").json()["detail"]


def test_jobs_outlive_redis_and_postgres(deployed, postgres, redis):
    service = deployed
    for part in ("worker", "scheduler", "api"):
        service.start(part)
    long = service.submit(towns.long_job(side=6))
    gets_further(service, long)
    flushed = service.submit(towns.job())
    with redis.client() as client:
        wait_until(lambda: client.llen("roadhold"), "the message")
        client.flushall()
        wait_until(lambda: client.llen("roadhold"), "the message to be made up for")

    redis.stop()
    while_down = service.submit(towns.job())
    assert service.client.get("/readyz").json() == {"status": "degraded", "broker": "unreachable"}
    redis.start()

    postgres.stop()
    try:
        assert service.client.get("/readyz").status_code == service.client.get("/v1/jobs").status_code == 503
        assert service.client.get("/healthz").status_code == 200
        wait_until(lambda: service.logs("the database cannot be reached", job_id=long))
    finally:
        postgres.start()
    service.database.close()
    stored = service.job(long)["progress"]["iterations"]
    service.wait(long, lambda job: job["progress"]["iterations"] > stored)
    cancel_and_check(service, long)
    for job_id in (flushed, while_down):
        ended_once(service, job_id, "succeeded")


def test_a_solver_that_hangs_is_killed(tmp_path, monkeypatch):
    monkeypatch.setattr("worker.attempt.OVERTIME_SECONDS", 0)
    with api_client(tmp_path, max_attempts=1) as client:
        job_id = towns.submit(client, towns.job(parameters={"time_limit": 0.1}))
        worker = Worker(client.app.state.settings)
        hung = psutil.Process(worker.solver.pid)
        hung.suspend()
        worker.take_a_job()
        worker.solver.kill()
        assert "far past its time limit" in client.get(f"/v1/jobs/{job_id}").json()["error"]
        assert not hung.is_running()


def test_by_default_a_lost_job_is_taken_back_well_inside_90_seconds():
    # One tick finds the lapsed lease. Another makes up for its message, should that be lost too.
    defaults = {name: field.default for name, field in Settings.model_fields.items()}
    assert defaults["lease_seconds"] + 2 * defaults["tick_seconds"] <= 45
    assert defaults["workers"] >= 2
