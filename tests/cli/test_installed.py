"""The wheel, installed outside the checkout, holds all that `demo` and `serve` need."""

import os
import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import httpx
import psutil
import pytest

PROJECT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The `roadhold` script of a new environment, which borrows this one's dependencies but not its Roadhold."""
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=PROJECT, check=True)
    venv.create(folder / "env", symlinks=True)
    python = folder / "env/bin/python"
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--no-index", "--no-deps", "--no-compile", "-q"]
    subprocess.run([*pip, *folder.glob("*.whl")], check=True)
    (packages,) = folder.glob("env/lib/*/site-packages")
    # A folder named in a .pth file is searched, but its own .pth files, which point at the checkout, are not read.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    where = [python, "-c", "import roadhold, services, solver; print(roadhold, services, solver)"]
    assert subprocess.check_output(where, cwd=folder, text=True).count(str(packages)) == 3
    return folder / "env/bin/roadhold"


def processes_with(variable, value):
    return [one for one in psutil.process_iter(["environ"]) if (one.info["environ"] or {}).get(variable) == value]


def test_demo_ends_with_a_report_and_leaves_nothing_else(installed, tmp_path):
    here, scratch = tmp_path / "here", tmp_path / "scratch"
    here.mkdir()
    scratch.mkdir()
    command, environment = [installed, "demo", "--time-limit", "3"], os.environ | {"TMPDIR": str(scratch)}
    ran = subprocess.run(command, cwd=here, env=environment, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr

    without, with_plan, saving = (
        int(re.search(rf"{label} ([\d,]+) ", ran.stdout)[1].replace(",", ""))
        for label in ("vehicle-hours, against", "trips take", "The saving of")
    )
    assert without > 2 * 162_114
    assert saving == pytest.approx(without - with_plan, abs=1)
    report = here / "roadhold-report.html"
    assert str(report) in ran.stdout
    assert "not for real decisions" in report.read_text()
    assert [*here.iterdir(), *scratch.iterdir()] == [report]
    assert processes_with("TMPDIR", str(scratch)) == []


def test_serve_has_its_migrations_page_docs_and_example(installed, tmp_path):
    command = [installed, "serve", "--port", "0", "--workers", "1"]
    with (
        (tmp_path / "log").open("w") as log,
        subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=log, text=True) as serving,
    ):
        try:
            url = re.search(r"http://\S+", serving.stdout.readline())[0]
            with httpx.Client(base_url=url, timeout=120) as client:
                for page in ("/", "/docs"):
                    files = re.findall(r'<(?:script|link)[^>]* (?:src|href)="(?!data:)([^"]+)"', client.get(page).text)
                    assert {client.get(file).status_code for file in files} == {200}
                example = client.post("/v1/examples/iowa").json()
                assert client.get(f"/v1/networks/{example['network']}").json()["counts"]["links"] == 332
        finally:
            serving.terminate()
