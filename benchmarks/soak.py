"""Many small jobs on Postgres and Redis with two workers, while every part is killed at random."""

import random
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import httpx
import psutil
from sqlalchemy import func, select

from benchmarks.deployment import throwaway_servers
from benchmarks.table import Table, finish
from services.store import UNREACHABLE
from services.store.tables import IterationRow, JobRow, ResultRow
from tests.support import towns
from tests.support.servers import Server, free_port
from tests.support.service import Service, descendants

JOBS, CLIENTS = 5000, 8
PARTS = ("api", "scheduler", "worker", "worker", "solver", "postgres", "redis")
SECONDS_BETWEEN_KILLS, MOST_SECONDS = (3, 11), 3600


def submit(url: str, numbers: range) -> dict[int, str]:
    """Each job is sent again under its key until it is acknowledged, as a careful client would."""
    ids: dict[int, str] = {}
    with httpx.Client(base_url=url, timeout=60, trust_env=False) as client:
        for number in numbers:
            job = towns.job(name=str(number), demand=towns.demand(number / 4))
            while number not in ids:
                try:
                    answer = client.post("/v1/jobs", json=job, headers={"Idempotency-Key": str(number)})
                except httpx.TransportError:
                    answer = httpx.Response(503)
                if answer.status_code in (429, 503):
                    time.sleep(0.5)
                else:
                    ids[number] = answer.raise_for_status().json()["id"]
    return ids


def kill_and_restart(part: str, service: Service, servers: dict[str, Server], chance: random.Random) -> None:
    if server := servers.get(part):
        family = descendants(server.process.pid)
        for process in (server.process, *family):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        server.process.wait()
        psutil.wait_procs(family, 5)
        server.start()
        return
    role = "worker" if part == "solver" else part
    process = chance.choice([one for one in service.processes if one.args[-1] == role])
    if part == "solver":
        for solver in descendants(process.pid):
            with suppress(psutil.NoSuchProcess):
                solver.kill()
    else:
        process.kill()
        service.stop(process)
        service.start(part)


def ended(service: Service) -> int:
    with suppress(*UNREACHABLE), service.database.transaction() as session:
        return session.scalar(select(func.count(JobRow.finished_at)))
    return 0


def soak(service: Service, servers: dict[str, Server], table: Table) -> None:
    for part in PARTS[:4]:
        service.start(part)
    chance, kills, due, started = random.Random(0), Counter(), [], time.monotonic()
    with ThreadPoolExecutor(CLIENTS) as pool:
        sent = pool.map(partial(submit, service.url), [range(1 + one, 1 + JOBS, CLIENTS) for one in range(CLIENTS)])
        while ended(service) < JOBS and time.monotonic() < started + MOST_SECONDS:
            time.sleep(chance.uniform(*SECONDS_BETWEEN_KILLS))
            due = due or chance.sample(PARTS, len(PARTS))
            kills[due[-1]] += 1
            kill_and_restart(due.pop(), service, servers, chance)
        ids = {number: job_id for some in sent for number, job_id in some.items()}
    with service.database.transaction() as session:
        jobs = session.scalars(select(JobRow)).all()
        results, iterations = (Counter(session.scalars(select(row.job_id))) for row in (ResultRow, IterationRow))
    # Each vehicle takes the main road, and one hour.
    right = sum(
        (job.status, ids[int(job.name)], results[job.id]) == ("succeeded", job.id, 1)
        and abs(job.summary["vehicle_hours"] - int(job.name) / 4) < 1e-6
        and iterations[job.id] == job.progress.get("iterations", 0)
        for job in jobs
    )
    table.row(
        ", ".join(f"{part} {count}" for part, count in sorted(kills.items())),
        f"{right:,} right of {len(jobs):,} stored; {sum(job.attempt > 1 for job in jobs)} retried",
        f"{time.monotonic() - started:.0f}",
        holds=right == len(jobs) == JOBS and kills.keys() == set(PARTS),
    )


def main() -> None:
    postgres, redis = throwaway_servers()
    table = Table(f"{JOBS:,} jobs, with none lost or doubled", "killed", "jobs", "seconds")
    with postgres, redis, tempfile.TemporaryDirectory() as folder:
        urls = {"database_url": postgres.new_database(), "broker_url": redis.url, "port": free_port()}
        with Service(Path(folder), **urls) as service:
            soak(service, {"postgres": postgres, "redis": redis}, table)
    finish(table)


if __name__ == "__main__":
    main()
