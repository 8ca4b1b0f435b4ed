import threading
from concurrent.futures import ThreadPoolExecutor

import psutil

from services.jobs.head_start import assignment_for
from tests.support import towns
from tests.support.servers import wait_until
from tests.support.service import api_client
from worker.app import Worker
from worker.messages import Solve
from worker.solver_main import _solve


def test_a_quick_job_runs_beside_a_cell_and_a_long_one_waits(tmp_path):
    with api_client(tmp_path) as client, ThreadPoolExecutor(1) as pool:

        def job(job_id):
            return client.get(f"/v1/jobs/{job_id}").json()

        sweep = towns.submit(client, towns.job("sweep", parameters={"disruption_limits": [0.2], "time_limit": 600}))
        worker = Worker(client.app.state.settings)
        psutil.Process(worker.solver.pid).suspend()  # The cell then lasts for as long as the test needs.
        working = pool.submit(worker.take_a_job)
        try:
            wait_until(lambda: job(sweep)["status"] == "running")
            long, quick = towns.submit(client, towns.job("design")), towns.submit(client, towns.job())
            wait_until(lambda: job(quick)["finished_at"], seconds=240)
            assert [job(one)["status"] for one in (sweep, long, quick)] == ["running", "queued", "succeeded"]
        finally:
            worker.stopping.set()
            working.result()
            worker.solver.kill()
        assert client.get(f"/v1/jobs?parent={sweep}").json()["items"][0]["status"] == "queued"


def test_the_solver_says_when_a_thread_outlives_its_answer(tmp_path):
    with api_client(tmp_path) as client:
        job_id = towns.submit(client, towns.job())
        with client.app.state.database.transaction() as session:
            order = Solve(assignment_for(session, job_id), 1)
    assert not _solve(order, lambda _news: None, None, lambda: False).still_working
    done = threading.Event()
    try:
        assert _solve(
            order, lambda _news: threading.Thread(target=done.wait).start(), None, lambda: False
        ).still_working
    finally:
        done.set()
