"""The client, --server and the README's walk-through, against a real service."""

import html
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from roadhold import Client, Job, Parameters, RoadholdError, Schedule
from roadhold.examples import IOWA
from tests.support import counted, people, towns, triangle
from tests.support.service import Service, running_service

PROJECT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with running_service(tmp_path_factory.mktemp("service")) as service:
        yield service


@pytest.fixture
def client(service):
    with Client(service.url) as client:
        yield client


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("jq")), reason="the walk-through needs curl and jq")
def test_the_readmes_walk_through(service, tmp_path):
    section = (PROJECT / "README.md").read_text().split("\n## Over HTTP\n")[1].split("\n## ")[0]
    script = "\n".join(re.findall(r"^```sh\n(.*?)^```", section, re.DOTALL | re.MULTILINE))
    assert script.count("http://127.0.0.1:8000") == 1
    shutil.copytree(IOWA, tmp_path / IOWA.relative_to(PROJECT))
    command = ["bash", "-euo", "pipefail", "-c", script.replace("http://127.0.0.1:8000", service.url)]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=240)
    assert ran.returncode == 0, ran.stderr
    answer = json.loads(ran.stdout.splitlines()[-1])
    assert answer["undisrupted_vehicle_hours"] == pytest.approx(162_114.064833, rel=1e-3)
    assert answer["vehicle_hours"] > 1.5 * answer["undisrupted_vehicle_hours"]
    assert len(json.loads((tmp_path / "worst-case.geojson").read_text())["features"]) == 332


def test_a_script_uploads_runs_and_schedules(client):
    network = client.upload("networks", IOWA, name="uploaded")
    assert (network.name, network.counts["links"]) == ("uploaded", 332)
    demand = client.upload("demands", IOWA / "demand.csv", network=network.id, name="trips", demand_factor=1)
    flood = client.upload("scenarios", IOWA / "flood_2019.csv", network="uploaded")
    assert client.scenario(flood.id).lanes_lost["33"] == 1.6
    assert len(client.demand("trips").trips) == 1215

    job = Job(kind="assign", network="uploaded", demand=demand.id, scenario=flood.id)
    schedule = client.create_schedule(Schedule(name="nightly", cron="0 3 * * *", job=job))
    assert client.change_schedule(schedule.id, enabled=False).next_due_at is None
    ended = client.wait(client.run_schedule(schedule.id).job_id)
    assert client.result(ended.id).vehicle_hours == pytest.approx(167_729.1635)
    assert [run.job_id for run in client.runs(schedule.id)] == [ended.id]
    client.delete("schedules", schedule.id)
    assert list(client.schedules()) == []


def test_a_script_submits_once_and_hears_what_is_wrong(client):
    job = Job(
        kind="assess", network=triangle.network(), demand=triangle.demand(), parameters=Parameters(disruption_limit=0.6)
    )
    first = client.submit(job, idempotency_key="once")
    assert client.submit(job, idempotency_key="once").id == first.id
    assert client.wait(first.id).summary.vehicle_hours == pytest.approx(800 * 1.5 + 2000 * 2 + 200 * 6)
    assert next(client.iterations(first.id)).number == 1
    with pytest.raises(RoadholdError, match="nowhere") as refusal:
        client.run({"kind": "assign", "network": "nowhere", "demand": triangle.demand()})
    assert (refusal.value.status, refusal.value.faults[0].place) == (422, "network")


def test_a_script_reads_tables_whole_or_in_part(client, monkeypatch):
    job_id = client.wait(client.submit(towns.job(demand=towns.demand(2500))).id).id
    assert {one.name: one.rows for one in client.tables(job_id)}["links"] == 3
    monkeypatch.setattr("roadhold.client.client._ROWS_A_PAGE", 2)
    flows = {row["id"]: row["flow"] for row in client.table(job_id, "links").rows}
    assert flows == pytest.approx({"main": 2000, "out": 500, "back": 500})
    assert [len(client.table(job_id, "links", most)) for most in (1, 3, 9)] == [1, 3, 3]
    with pytest.raises(RoadholdError) as refusal:
        client.table(job_id, "../result")
    assert refusal.value.status == 404


@pytest.mark.parametrize(
    "line",
    [
        "assess triangle.json --limit 0.6 --scenario flood.csv",
        "risk triangle.json --hazard flood.csv,return_period_years=10 --hazard flood.csv,events_per_year=2",
    ],
)
def test_a_result_has_the_same_provenance_here_and_on_a_service(roadhold, service, line):
    Path("flood.csv").write_text("link_id,lanes_lost\nx 1/2,0.25\n")
    here, there = (roadhold(f"{line} --json {more}").document for more in ("", f"--server {service.url}"))
    assert here["provenance"] == there["provenance"]
    assert here["headline"] == there["headline"] | {"value": pytest.approx(there["headline"]["value"])}
    Path("flood.csv").write_text("link_id,lanes_lost\nx 1/2,0.3\n")
    other = roadhold(f"{line} --json").document["provenance"]["inputs"]
    same = [one == changed for one, changed in zip(here["provenance"]["inputs"], other, strict=True)]
    assert (same[:2], any(same[2:])) == ([True, True], False)


@pytest.mark.skipif(not shutil.which("curl"), reason="the command needs curl")
@pytest.mark.parametrize("on_service", [False, True])
def test_the_report_s_command_repeats_the_job(roadhold, service, on_service):
    Path("my flood's.csv").write_text("link_id,lanes_lost\nx 1/2,0.25\n")
    more = ["--scenario", "my flood's.csv", *(["--server", service.url] if on_service else [])]
    first = roadhold("assess triangle.json --limit 0.6 --json -o r.html", *more).document
    command = html.unescape(re.search(r">((?:curl|roadhold) [^<]*)<", Path("r.html").read_text())[1])
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    again = json.loads(subprocess.check_output(["sh", "-c", f"{command} --json"], env=environment))
    assert (again["provenance"], again["vehicle_hours"]) == (first["provenance"], first["vehicle_hours"])


def test_server_takes_files_or_stored_names_and_a_design_job_as_the_plan(roadhold, service):
    server = f"--server {service.url}"
    ran = roadhold(f"design triangle.json --limit 0.6 --budget 135M --time-limit 20 -o r.csv {server}")
    assert "Bypass" in ran.out
    assert "x 1/2" in Path("r.csv").read_text()
    design_id = re.search(r"Submitted job (\w+)", ran.err)[1]

    assert "no network" in roadhold(f"assign triangle --demand peak {server}").err
    assert 'Stored demand "peak"' in roadhold(f"import triangle.json {server}").out
    Path("flood.csv").write_text("link_id,lanes_lost\nx 1/2,0.75\n")
    ran = roadhold(f"assign triangle --demand peak --plan {design_id} --scenario flood.csv {server}")
    # One lane added and 0.75 lost: 2,500 take the 1.5 h bypass and 500 go round in 2 h.
    assert "4,750 vehicle-hours" in ran.out


@pytest.mark.parametrize(
    ("job", "topic"),
    [
        (towns.job(), "Traffic"),
        (towns.job(scenario={"lanes_lost": {"main": 1}}, baseline={}), "What if"),
        (people.job("assign"), "Access"),
        (people.job("assess", {"closures": 1}), "Worst isolation"),
    ],
)
def test_an_answer_has_the_same_title_here_and_on_a_service(roadhold, service, job, topic):
    Path("job.json").write_text(json.dumps(job))
    for more in ("", f"--server {service.url}"):
        assert f"{topic}: {job['network']['name']}" in roadhold(f"run job.json {more}").out


def test_server_takes_a_rule_unless_a_stored_scenario_has_its_name(roadhold, service):
    towns.store(service.client, "network", towns.river())
    line = f"rank river --preset regional --exposed bridges --json --server {service.url}"
    assert [set(road["links"]) for road in roadhold(line).document["ranking"]] == [{"ab", "ba"}]
    towns.store(service.client, "scenario", {"name": "bridges", "lanes_lost": {"cd": 1}})
    assert [road["links"] for road in roadhold(line).document["ranking"]] == [["cd"]]


def test_server_prints_a_notice_even_if_the_job_ends_before_it_is_polled(roadhold, service):
    Path("fine.json").write_text(json.dumps({"network": towns.finely_drawn(), "demand": towns.demand()}))
    ran = roadhold(f"assign fine.json --preset study --json --server {service.url}")
    assert ran.err.count("depends on how the map is drawn") == 1


def test_ctrl_c_cancels_the_job_on_the_server_and_keeps_its_answer(service):
    command = [
        sys.executable,
        "-m",
        "roadhold",
        "assess",
        "iowa",
        "--time-limit",
        "3600",
        "--json",
        "--server",
        service.url,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as running:
        try:
            job_id = next(line for line in running.stderr if line.startswith("Submitted")).split()[-1]
            service.wait(job_id, until=lambda job: job["progress"]["iterations"])
            running.send_signal(signal.SIGINT)
            out, err = running.communicate(timeout=120)
        finally:
            running.kill()
    assert (running.returncode, json.loads(out)["stopped_because"]) == (130, "cancelled"), err
    assert service.job(job_id)["status"] == "cancelled"


def test_the_key_comes_from_the_flag_or_the_environment(roadhold, monkeypatch, tmp_path):
    with Service(tmp_path / "closed") as closed:
        closed.start("api")
        key, line = closed.create_key(), f"import triangle.json --server {closed.url}"
        refused = roadhold(line)
        assert refused.status == 2
        assert "ROADHOLD_API_KEY" in refused.err
        assert "version 1" in roadhold(line, "--key", key).out
        monkeypatch.setenv("ROADHOLD_API_KEY", key)
        assert "version 2" in roadhold(line).out


def test_a_stored_demand_that_roadhold_made_is_fitted_on_the_service_first(roadhold, service):
    network = counted.with_counts(counted.star("ab"), **{"a>hub": 400})
    service.client.post("/v1/networks", json=network).raise_for_status()
    service.client.post("/v1/demands", json=counted.trips({("a", "b"): 200}, made_by="gravity")).raise_for_status()
    result = roadhold(f"assign star --demand guess --server {service.url} --json").document
    assert (result["validation"]["demand"], result["links"][0]["flow"]) == (
        "guess-fitted",
        pytest.approx(400, rel=0.02),
    )
