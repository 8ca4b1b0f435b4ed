"""A large ranking on several workers. A small city counts as large, and its solvers can be held at a known point."""

import os
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from sqlalchemy import func, select, text

from services.documents import Result
from services.jobs import batches, leases, seats
from services.questions import solve
from services.questions.ranking import size
from services.solving.board import Request
from services.store.tables import BatchRow, SeatRow
from tests.support import towns
from tests.support.cities import river_city
from tests.support.servers import wait_until
from tests.support.service import Service, api_client

PARAMETERS = {"closures": 2, "max_iterations": 2, "time_limit": 600}
CITY = river_city("rank", **PARAMETERS)
RANK = {
    "kind": "rank",
    "network": CITY.network.model_dump(mode="json"),
    "demand": CITY.demands[0].model_dump(mode="json"),
    "parameters": {"preset": "regional", **PARAMETERS},
}


class GatedService(Service):
    def hold(self, who="all"):
        (self.log_file.parent / f"hold {who}").touch()

    def release(self, who="all"):
        (self.log_file.parent / f"hold {who}").unlink()

    def solver_of(self, message, job_id):
        """The worker and the solver that last said this, once that solver is held."""
        said = wait_until(lambda: self.logs(message, job_id=job_id), message, 240)[-1]
        wait_until((self.log_file.parent / f"held {said['solver_pid']}").exists, "a held solver", 240)
        return psutil.Process(said["pid"]), psutil.Process(said["solver_pid"])

    def solved(self):
        """The units that each solver has solved whole."""
        return [file.read_text().split() for file in self.log_file.parent.glob("solved *")]

    def count(self, table):
        with self.database.transaction() as session:
            return session.scalar(select(func.count()).select_from(table))

    def result(self, job_id):
        return Result.model_validate(self.client.get(f"/v1/jobs/{job_id}/result").json())


@contextmanager
def gated_service(folder, monkeypatch, workers, **settings):
    gated = str(Path(towns.__file__).parent / "gated")
    monkeypatch.setenv("PYTHONPATH", gated, prepend=os.pathsep)
    monkeypatch.setenv("GATES", str(folder))
    with GatedService(folder, lease_seconds=5, tick_seconds=0.5, max_attempts=50, **settings) as service:
        for part in ("scheduler", *["worker"] * workers, "api"):
            service.start(part)
        wait_until(lambda: len(service.logs("worker ready")) == workers, "workers", 240)
        service.hold()
        yield service


@pytest.fixture
def deployed(tmp_path, monkeypatch, postgres, redis):
    with gated_service(tmp_path, monkeypatch, 2, database_url=postgres.new_database(), broker_url=redis.url) as service:
        yield service


@pytest.fixture(scope="module")
def in_one_process():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(size, "_LARGE_ABOVE_SECONDS", 0)
        return solve(CITY, threads=1)


def figures(result):
    return result.model_dump(exclude={"seconds", "provenance", "statements"})


def test_two_workers_give_one_job_with_the_answer_of_one_process(tmp_path, monkeypatch, set_up, in_one_process):
    with gated_service(tmp_path, monkeypatch, 2, max_queued_jobs=1, **set_up) as service:
        job_id = service.submit(RANK)
        service.solver_of("job started", job_id)
        service.solver_of("help started", job_id)
        [listed] = service.client.get("/v1/jobs?children=true").json()["items"]
        assert (listed["id"], listed["status"], listed["progress"]["cells"]) == (job_id, "running", None)
        service.release()
        job = service.wait(job_id)
        assert (job["status"], job["attempt"], job["progress"]["iterations"]) == ("succeeded", 1, 2)
        assert figures(service.result(job_id)) == figures(in_one_process)
        one, other = service.solved()
        assert len({*one, *other}) == len(one + other) == sum(not row.estimated for row in in_one_process.ranking)
        assert service.count(SeatRow) == service.count(BatchRow) == 0
        assert service.client.delete(f"/v1/jobs/{job_id}").status_code == 204


def test_a_killed_worker_costs_the_job_only_the_batch_that_it_had(deployed, in_one_process):
    job_id = deployed.submit(RANK)
    worker, _ = deployed.solver_of("help started", job_id)
    worker.kill()
    deployed.release()
    assert deployed.wait(job_id)["attempt"] == 1
    assert figures(deployed.result(job_id)) == figures(in_one_process)


def test_if_the_jobs_own_worker_is_killed_the_other_takes_over_and_repeats_no_solve(deployed, in_one_process):
    job_id = deployed.submit(RANK)
    deployed.solver_of("help started", job_id)
    worker, _ = deployed.solver_of("job started", job_id)
    worker.kill()
    deployed.wait(job_id, lambda job: job["attempt"] == 2)
    deployed.release()
    assert deployed.wait(job_id)["status"] == "succeeded"
    assert deployed.result(job_id).ranking == in_one_process.ranking
    assert sum(map(len, deployed.solved())) == sum(not row.estimated for row in in_one_process.ranking)


def test_a_cancelled_ranking_keeps_what_both_workers_had_solved(deployed, in_one_process):
    job_id = deployed.submit(RANK)
    deployed.solver_of("job started", job_id)
    _, solver = deployed.solver_of("help started", job_id)
    deployed.client.post(f"/v1/jobs/{job_id}/cancel")
    assert deployed.wait(job_id)["status"] == "cancelled"
    result, delays = deployed.result(job_id), {row.name: row.delay_vehicle_hours for row in in_one_process.ranking}
    solved = {row.name: row.delay_vehicle_hours for row in result.ranking if not row.estimated}
    assert (len(result.ranking), len(solved)) == (len(in_one_process.ranking), 2 + 2)
    assert solved.items() <= delays.items()
    assert "ranking_incomplete" in [notice.code for notice in result.notices]
    wait_until(lambda: not solver.is_running(), "the other worker to stop")
    assert deployed.count(SeatRow) == deployed.count(BatchRow) == 0


def test_a_ranking_ends_at_its_time_limit_though_another_worker_never_answers(deployed):
    job_id = deployed.submit(RANK | {"parameters": RANK["parameters"] | {"time_limit": 30}})
    _, solver = deployed.solver_of("help started", job_id)
    solver.suspend()
    deployed.release()
    assert deployed.wait(job_id)["status"] == "succeeded"
    result = deployed.result(job_id)
    assert sum(not row.estimated for row in result.ranking) == 20 - 1
    assert "ranking_incomplete" in [notice.code for notice in result.notices]


def test_other_jobs_do_not_wait_for_a_worker_that_is_only_helping(deployed):
    job_id = deployed.submit(RANK)
    _, solver = deployed.solver_of("help started", job_id)
    assert deployed.wait(deployed.submit(towns.job("assign")))["status"] == "succeeded"
    assert solver.is_running()
    longer = deployed.submit(towns.job("assess", parameters={"time_limit": 60, "max_iterations": 1}))
    assert deployed.wait(longer)["status"] == "succeeded"
    assert not solver.is_running()
    wait_until(lambda: len(deployed.logs("help started", job_id=job_id)) == 2, "the worker to come back")
    assert deployed.job(job_id)["status"] == "running"


def test_a_solver_that_dies_while_helping_loses_its_seat_and_fails_no_attempt(deployed):
    job_id = deployed.submit(RANK)
    _, solver = deployed.solver_of("help started", job_id)
    solver.kill()
    wait_until(lambda: deployed.count(SeatRow) == size.SEATS - 1, "the seat to go")
    deployed.release()
    job = deployed.wait(job_id)
    assert (job["status"], job["attempt"]) == ("succeeded", 1)


def test_two_workers_that_finish_at_once_do_not_wait_for_each_others_seats(tmp_path, monkeypatch, postgres, redis):
    monkeypatch.setattr(size, "_LARGE_ABOVE_SECONDS", 0)
    with api_client(tmp_path, database_url=postgres.new_database(), broker_url=redis.url) as client:
        job_id, database = client.post("/v1/jobs", json=RANK).json()["id"], client.app.state.database
        with database.transaction() as session:
            leases.claim_next(session, 600)
            held = [seats.claim(session, 600) for _ in range(2)]
        with database.transaction() as one, database.transaction() as other:
            for session, seat in zip((one, other), held, strict=True):
                session.execute(text("SET LOCAL lock_timeout = '2s'"))
                seats.renew(session, seat)
            for session, seat in zip((one, other), held, strict=True):
                batches.serve(session, job_id, seat.number, Request(is_last=True))
        with database.transaction() as session:
            assert not session.scalars(select(SeatRow)).all()


def test_a_small_ranking_has_no_seats(client):
    assert client.post("/v1/jobs", json=RANK).status_code == 202
    with client.app.state.database.transaction() as session:
        assert not session.scalars(select(SeatRow)).all()
