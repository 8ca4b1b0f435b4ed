"""A large ranking on one worker and on two, with one thread each.

`python -m benchmarks.ranking_workers [NETWORK]` takes Chicago-Regional by default. It needs two idle cores.
"""

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

from benchmarks.cases import case
from benchmarks.deployment import throwaway_servers
from benchmarks.table import Table, finish
from services import library
from services.limits import MIB
from tests.support import towns
from tests.support.service import Service, descendants

TARGET, MOST_MEGABYTES = 1.6, 3000
# So long that the clock stops nothing, which makes both rankings the same work.
PARAMETERS = {"preset": "regional", "may_cut_off": True, "time_limit": 3600}


def stored_job(service: Service, name: str) -> dict[str, object]:
    asked = case(name)
    with service.database.transaction() as session:
        network = library.store_inline(session, asked.network, library.encode(asked.network))
        demand = library.store_inline(session, asked.demands[0], library.encode(asked.demands[0]))
        return {"kind": "rank", "network": network.id, "demand": demand.id, "parameters": PARAMETERS}


def add_worker(service: Service) -> None:
    """It has loaded the solver by the time that this returns."""
    worker = service.start("worker")
    while not service.logs("job succeeded", pid=worker.pid):
        for job_id in [service.submit(towns.job("assess")) for _ in range(2)]:
            service.wait(job_id)


def megabytes_of_largest_solver(service: Service) -> float:
    try:
        solvers = [solver for process in service.processes for solver in descendants(process.pid)]
        return max((solver.memory_info().rss / MIB for solver in solvers), default=0.0)
    except psutil.NoSuchProcess:
        return 0.0


def ranked(service: Service, job: dict[str, object]) -> tuple[float, float, dict[str, Any]]:
    """The seconds from submission to the end, the peak memory of any solver, and the result."""
    began, job_id, peak = time.perf_counter(), service.submit(job), 0.0
    while service.job(job_id)["finished_at"] is None:
        peak = max(peak, megabytes_of_largest_solver(service))
        time.sleep(0.5)
    seconds = time.perf_counter() - began
    return seconds, peak, service.client.get(f"/v1/jobs/{job_id}/result").raise_for_status().json()


def main() -> None:
    [name] = sys.argv[1:] or ["Chicago-Regional"]
    os.environ["ROADHOLD_CACHE_BYTES"] = "0"  # as on separate machines, each worker solves the first equilibrium
    postgres, redis = throwaway_servers()
    with postgres, redis, tempfile.TemporaryDirectory() as folder:
        settings = {"database_url": postgres.new_database(), "broker_url": redis.url, "solver_threads": 1}
        with Service(Path(folder), **settings) as service:
            service.start("scheduler")
            service.start("api")
            job, runs = stored_job(service, name), []
            for _ in range(2):
                add_worker(service)
                runs.append(ranked(service, job))
    (one, _, alone), (two, _, shared) = runs
    table = Table(f"Ranking {name} on one worker and on two", "measure", "figure", "target")
    ratio = one / two
    table.row("time", f"{one:.0f} s against {two:.0f} s: {ratio:.2f}×", f"at least {TARGET}×", holds=ratio >= TARGET)
    differing = [field for field in alone if field != "seconds" and alone[field] != shared[field]]
    table.row("fields of the result that differ", " ".join(differing) or "none", "none", holds=not differing)
    solved = sum(not row["estimated"] for row in shared["ranking"])
    table.row("roads solved in full", f"{solved} of {len(shared['ranking']):,}", "at least 20", holds=solved >= 20)
    peak = max(megabytes for _, megabytes, _ in runs)
    table.row("memory of any solver, read twice a second", f"{peak:,.0f} MB", "3,000 MB", holds=peak <= MOST_MEGABYTES)
    finish(table)


if __name__ == "__main__":
    main()
