"""The service on a throwaway Postgres and Redis: jobs under fire, a sweep on more workers, and polling."""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import httpx

from benchmarks.table import Table, finish, published_data
from roadhold.examples import IOWA
from services.documents import Cut, Disruption, Iteration
from services.importing import import_path
from services.jobs import leases
from tests.support import towns
from tests.support.servers import MissingBinaries, Postgres, Redis, wait_until
from tests.support.service import Service

JOBS, CLIENTS, WORKERS, KILLS = 500, 20, 3, 8
POLLS = 300


def documents(folder: Path) -> dict[str, object]:
    imported = import_path(folder)
    return {"network": imported.network.model_dump(mode="json"), "demand": imported.demand.model_dump(mode="json")}


def jobs_under_fire(service: Service, table: Table) -> None:
    for part in ("scheduler", *["worker"] * WORKERS, "api"):
        service.start(part)

    def one_client(volumes: range) -> list[tuple[int, dict, list[int]]]:
        with httpx.Client(base_url=service.url, timeout=120, trust_env=False) as client:
            ids = {volume: towns.submit(client, towns.job(demand=towns.demand(volume))) for volume in volumes}
            seen = []
            for volume, job_id in ids.items():
                while not (job := client.get(f"/v1/jobs/{job_id}").json())["finished_at"]:
                    time.sleep(0.5)
                iterations = client.get(f"/v1/jobs/{job_id}/iterations").json()["items"]
                seen.append((volume, job, [one["number"] for one in iterations]))
            return seen

    started = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = pool.map(one_client, [range(1 + first, 1 + JOBS, CLIENTS) for first in range(CLIENTS)])
        for kill in range(1, KILLS + 1):
            due = kill * JOBS // (KILLS + 2)
            wait_until(lambda due=due: len(service.logs("job started")) >= due, "jobs to start", 900)
            busiest = service.logs("job started")[-1]["pid"]
            for worker in (process for process in service.processes if process.pid == busiest):
                worker.kill()
            service.start("worker")
        seen = [outcome for client in clients for outcome in client]
    seconds = time.perf_counter() - started
    # Each vehicle takes the main road, and one hour.
    right = sum(
        job["status"] == "succeeded"
        and abs(job["summary"]["vehicle_hours"] - volume) < 1e-6
        and numbers == list(range(1, job["progress"]["iterations"] + 1))
        for volume, job, numbers in seen
    )
    stored = len(service.client.get("/v1/jobs?limit=1000").json()["items"])
    killed = sum(process.poll() is not None for process in service.processes)
    retried = sum(job["attempt"] > 1 for _, job, _ in seen)
    table.row(
        f"{JOBS} jobs from {CLIENTS} clients, {killed} workers killed",
        f"{right} right of {stored} stored; {retried} retried; {seconds:.0f} s",
        "none lost or doubled",
        holds=right == stored == JOBS and retried > 0,
    )


def sweep_on_more_workers(service: Service, table: Table) -> None:
    service.start("scheduler")
    service.start("api")
    # A count of iterations, not a clock, makes both sweeps the same work.
    parameters = {"disruption_limits": list(range(20, 36)), "max_iterations": 3, "time_limit": 600}
    sweep, seconds = {"kind": "sweep", **documents(IOWA), "parameters": parameters}, []
    for workers in (1, 2):
        worker = service.start("worker")
        while not service.logs("job succeeded", pid=worker.pid):
            for job_id in [service.submit(towns.job("assess")) for _ in range(workers)]:
                service.wait(job_id)
        job_id = service.submit(sweep)
        # Eager polling would take a share of the second worker's core. The service itself times the sweep.
        while service.client.get(f"/v1/jobs/{job_id}").json()["finished_at"] is None:
            time.sleep(1)
        seconds.append(service.wait(job_id)["summary"]["seconds"])
    ratio = seconds[0] / seconds[1]
    measured = f"{seconds[0]:.1f} s against {seconds[1]:.1f} s: {ratio:.2f}×"
    table.row("Iowa sweep of 16 cells, one worker against two", measured, "at least 1.7×", holds=ratio >= 1.7)


def polling(service: Service, table: Table) -> None:
    service.start("api")
    worker = service.start("worker")
    chicago = service.submit({"kind": "assign", **documents(published_data() / "tntp" / "Chicago-Sketch")})
    service.wait(chicago)
    service.stop(worker)

    long = service.submit(towns.job("design"))
    cut = Cut(disruption=Disruption(), constant=1, coefficients={str(link): -1.0 for link in range(332)})
    iterations = (
        Iteration(number=n, seconds=n, vehicle_hours=1, best_vehicle_hours=1, cuts=[cut]) for n in range(1, 1001)
    )
    with service.database.transaction() as session:
        row = leases.renew(session, leases.claim_next(session, 3600))
        leases.add_iterations(session, row, [leases.PackedIteration.of(one) for one in iterations])
    jobs = {"new": service.submit(towns.job()), "with 1,000 iterations": long, "on Chicago Sketch": chicago}

    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(POLLS):
        for name, job_id in jobs.items():
            started = time.perf_counter()
            seen = service.job(job_id)["progress"]["iterations"]
            service.client.get(f"/v1/jobs/{job_id}/iterations?after={seen}").raise_for_status()
            times[name].append(time.perf_counter() - started)
    new = statistics.median(times.pop("new"))
    for name, taken in times.items():
        median = statistics.median(taken)
        measured = f"{median * 1000:.1f} ms against {new * 1000:.1f} ms: {median / new:.2f}×"
        table.row(f"Polling a job {name}, against a new one", measured, "at most 2×", holds=median <= 2 * new)


def main() -> None:
    try:
        postgres, redis = Postgres(), Redis()
    except MissingBinaries as missing:
        print(f"Skipped: {missing}.")
        sys.exit(0)
    table = Table("The service on Postgres and Redis", "case", "measured", "target")
    cases: list[Callable[[Service, Table], None]] = [jobs_under_fire, sweep_on_more_workers, polling]
    with postgres, redis, tempfile.TemporaryDirectory() as folder:
        deployment = partial(Service, broker_url=redis.url, solver_threads=1)
        for case in cases:
            with deployment(Path(folder, case.__name__), database_url=postgres.new_database()) as service:
                case(service, table)
    finish(table)


if __name__ == "__main__":
    main()
