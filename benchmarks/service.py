"""The service on a throwaway Postgres and Redis: a sweep on more workers, polling, and panning a live layer."""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.deployment import street_grid, throwaway_servers
from benchmarks.table import Table, finish, published_data
from roadhold.examples import IOWA
from services.documents import Cut, Disruption, Iteration
from services.importing import import_path
from services.jobs import leases
from tests.support import towns
from tests.support.service import Service

POLLS, PANS = 300, 100


def documents(folder: Path) -> dict[str, object]:
    imported = import_path(folder)
    return {"network": imported.network.model_dump(mode="json"), "demand": imported.demand.model_dump(mode="json")}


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


def panning(service: Service, table: Table) -> None:
    service.start("api")
    worker = service.start("worker")
    jobs = [service.wait(service.submit({"kind": "assign", **street_grid(side)}))["id"] for side in (25, 100)]
    service.stop(worker)
    times: dict[str, list[float]] = {job_id: [] for job_id in jobs}
    for pan in range(PANS):
        corner = pan / PANS / 100
        box = ",".join(f"{edge:.5f}" for edge in (corner, corner, corner + 0.01, corner + 0.01))
        for job_id in jobs:
            started = time.perf_counter()
            service.client.get(f"/ogc/collections/job-{job_id}/items?bbox={box}").raise_for_status()
            times[job_id].append(time.perf_counter() - started)
    small, large = map(statistics.median, times.values())
    measured = f"{large * 1000:.1f} ms against {small * 1000:.1f} ms: {large / small:.2f}×"
    table.row(
        "One view of 39,600 links, against the same of 2,400", measured, "at most 1.5×", holds=large <= 1.5 * small
    )


def main() -> None:
    postgres, redis = throwaway_servers()
    table = Table("The service on Postgres and Redis", "case", "measured", "target")
    cases: list[Callable[[Service, Table], None]] = [sweep_on_more_workers, polling, panning]
    with postgres, redis, tempfile.TemporaryDirectory() as folder:
        deployment = partial(Service, broker_url=redis.url, solver_threads=1)
        for case in cases:
            with deployment(Path(folder, case.__name__), database_url=postgres.new_database()) as service:
                case(service, table)
    finish(table)


if __name__ == "__main__":
    main()
