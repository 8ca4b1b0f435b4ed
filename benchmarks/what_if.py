"""What-ifs on Tucson as the page asks them, from request to answer, against release 1.1.0 in the same run."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import httpx

from benchmarks.cases import job
from benchmarks.deployment import throwaway_servers
from benchmarks.releases import RELEASE_1_1, ROOT, source_of
from benchmarks.table import Table, finish
from services.questions import solve
from services.roads.roads import road_map_of
from tests.support.service import Service

MOST_SECONDS = 1.5
# Two flows within the default gap take the same time to about this share.
SAME_TOTAL = 1e-4
# By their place among the roads, the busiest first.
CLOSED_IN_TURN, CLOSED_ALREADY, WIDENED_ALREADY = (0, 10, 30, 100, 300), (5, 50, 200), 20
# Between an answer and the user's next click.
PAUSE_SECONDS = 0.5

Lanes = dict[str, float]


class Version(NamedTuple):
    """A service's source, and how its page asks."""

    source: Path
    has_baselines: bool
    poll_slowing: float


class Answer(NamedTuple):
    seconds: float
    vehicle_hours: float


def busiest_roads() -> list[Lanes]:
    """The lanes of each road's links."""
    tucson = job("Tucson", "assign", preset="regional")
    links, traffic = tucson.network.links, solve(tucson).links
    roads = sorted(road_map_of(tucson).roads, key=lambda road: -max(traffic[link].flow for link in road.links))
    return [{links[link].id: links[link].lanes for link in road.links} for road in roads]


def starting_states(roads: list[Lanes]) -> dict[str, tuple[Lanes, Lanes]]:
    """The lanes lost and added in each. No job has solved the second before its first what-if."""
    lost = {link: lanes for road in CLOSED_ALREADY for link, lanes in roads[road].items()}
    return {"the job's own traffic": ({}, {}), "closures and a plan": (lost, dict.fromkeys(roads[WIDENED_ALREADY], 1))}


@contextmanager
def serving(version: Version, **servers: str) -> Iterator[Service]:
    """`roadhold serve` with one worker, an empty database that it migrates itself, and no stored equilibria."""
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder), workers=1) as service:
        os.environ.update(PYTHONPATH=str(version.source), ROADHOLD_CACHE_DIR=folder, ROADHOLD_CACHE_BYTES="")
        with chdir(version.source):
            service.start("serve", data_dir=Path(folder, "own"), solver_threads=None, **servers)
        yield service


def first_job(service: Service) -> dict[str, Any]:
    """Store Tucson, and solve the job that the user is looking at. Its request is returned."""
    tucson = job("Tucson", "assign")
    request: dict[str, Any] = {"kind": "assign", "parameters": {"preset": "regional"}}
    # The release knows no gateways. They change no flow.
    network = tucson.network.model_dump(mode="json", exclude_defaults=True, exclude={"nodes": {"__all__": {"gateway"}}})
    for kind, document in (("network", network), ("demand", tucson.demands[0].model_dump(mode="json"))):
        stored = service.client.post(f"/v1/{kind}s", json=document)
        request[kind] = stored.raise_for_status().json()["id"]
    service.wait(service.submit(request))
    return request


def ask(client: httpx.Client, version: Version, request: dict[str, Any]) -> Answer:
    """The requests of the page's `withFlows`, one after another."""
    began, wait = time.perf_counter(), 0.1
    path = "/v1/jobs/" + client.post("/v1/jobs?draft=true", json=request).raise_for_status().json()["id"]
    while not client.get(path).json()["finished_at"]:
        time.sleep(wait)
        wait = min(wait * version.poll_slowing, 0.5)
    result = client.get(f"{path}/result").raise_for_status().json()
    if version.has_baselines:
        client.get(f"{path.replace('/jobs/', '/page/jobs/')}/tiles").raise_for_status()
    client.delete(path).raise_for_status()
    return Answer(time.perf_counter() - began, result["vehicle_hours"])


def answers(version: Version, roads: list[Lanes], **servers: str) -> dict[str, list[Answer]]:
    """By starting state."""
    found: dict[str, list[Answer]] = {}
    with serving(version, **servers) as service:
        plain = first_job(service)
        for name, (lost, added) in starting_states(roads).items():
            before = {"scenario": {"lanes_lost": lost}, "plan": {"lanes_added": added}}
            for road in CLOSED_IN_TURN:
                request = plain | before | {"scenario": {"lanes_lost": lost | roads[road]}}
                if version.has_baselines:
                    request["baseline"] = before
                time.sleep(PAUSE_SECONDS)
                found.setdefault(name, []).append(ask(service.client, version, request))
    return found


def add_rows(table: Table, deployment: str, now: dict[str, list[Answer]], released: dict[str, list[Answer]]) -> None:
    for name, ours in now.items():
        seconds, before = [one.seconds for one in ours], median(one.seconds for one in released[name])
        pairs = zip(ours, released[name], strict=True)
        apart = max(abs(one.vehicle_hours / other.vehicle_hours - 1) for one, other in pairs)
        figures = (seconds[0], median(seconds), max(seconds), before, median(seconds) / before)
        holds = max(seconds) < MOST_SECONDS and apart <= SAME_TOTAL
        table.row(deployment, name, *(f"{one:.2f}" for one in figures), f"{apart:.0e}", holds=holds)


def main() -> None:
    postgres, redis = throwaway_servers()
    roads, ours = busiest_roads(), Version(ROOT, has_baselines=True, poll_slowing=1.05)
    columns = "on", "starting from", "first", "median", "slowest", "1.1.0's median", "ratio", "totals differ by"
    table = Table("Closing one more road in Tucson, in seconds", *columns)
    with postgres, redis, source_of(RELEASE_1_1) as source:
        release = Version(source, has_baselines=False, poll_slowing=1.3)
        released = answers(release, roads, database_url=postgres.new_database(), broker_url=redis.url)
        now = answers(ours, roads, database_url=postgres.new_database(), broker_url=redis.url)
    add_rows(table, "Postgres and Redis", now, released)
    add_rows(table, "SQLite", answers(ours, roads), released)
    finish(table)


if __name__ == "__main__":
    main()
