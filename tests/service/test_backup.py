import shutil
import subprocess

import pytest

from services.jobs import leases
from tests.support import towns
from tests.support.servers import find_binary, wait_until
from tests.support.service import api_client, solve_queued
from worker.scheduler import Scheduler


def test_a_backup_of_a_running_service_restores_results_and_unfinished_jobs(tmp_path, set_up, request):
    if not set_up and not shutil.which("sqlite3"):
        pytest.skip("the sqlite3 command is not installed")
    restored = tmp_path / "restored"
    (restored / "data").mkdir(parents=True)
    with api_client(tmp_path, **set_up) as client:
        done = towns.submit(client, towns.job())
        solve_queued(client)
        result, running = client.get(f"/v1/jobs/{done}/result").json(), towns.submit(client, towns.job())
        with client.app.state.database.transaction() as session:
            leases.claim_next(session, 2)
        if set_up:
            dump = subprocess.check_output([find_binary("pg_dump"), "--format", "custom", set_up["database_url"]])
            set_up = set_up | {"database_url": request.getfixturevalue("postgres").new_database()}
            subprocess.run([find_binary("pg_restore"), "--dbname", set_up["database_url"]], input=dump, check=True)
        else:
            backup = ["sqlite3", "data/roadhold.sqlite", ".backup restored/data/roadhold.sqlite"]
            subprocess.run(backup, cwd=tmp_path, check=True)

    with api_client(restored, **set_up) as client:
        assert client.get(f"/v1/jobs/{done}/result").json() == result
        scheduler = Scheduler(client.app.state.database, client.app.state.settings)

        def taken_back():
            scheduler.take_back_expired_leases()
            return client.get(f"/v1/jobs/{running}").json()["status"] == "queued"

        wait_until(taken_back)
        towns.submit(client, towns.job())
        solve_queued(client)
        assert [job["status"] for job in client.get("/v1/jobs").json()["items"]] == ["succeeded"] * 3
