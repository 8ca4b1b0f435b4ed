import json
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest
import typer

from roadhold.cli import jobs
from roadhold.cli.app import build_app
from services.documents import Kind, Parameters
from services.importing import ImportOptions


@pytest.fixture
def parsed(roadhold, monkeypatch):
    """The job and the import options that a command line comes to."""

    def parse(line):
        seen = []
        monkeypatch.setattr(jobs, "answer", lambda job, inputs, *_: seen.append((job, inputs.options)))
        ran = roadhold(line)
        assert ran.status == 0, ran.err
        return seen[0]

    return parse


@pytest.mark.parametrize("kind", get_args(Kind))
def test_every_parameter_and_import_option_is_a_flag(kind):
    command = typer.main.get_command(build_app()).commands[kind]
    flags = {flag for parameter in command.params for flag in parameter.opts}
    assert flags >= {"--" + name.replace("_", "-") for name in (*Parameters.model_fields, *ImportOptions.model_fields)}


def test_no_flags_mean_the_documents_defaults(parsed):
    job, options = parsed("design triangle.json")
    assert (job.parameters, options) == (Parameters(), ImportOptions())


def test_flags_of_every_shape(parsed):
    job, options = parsed(
        "sweep triangle.json --limits 5,10 --disruption-limits 15 --budgets 0,250k,1.1B --methods greedy,benders "
        "--limit 2.5 --both-directions --check-under bpr-user --no-two-way --friction 1,-0.5,-0.1 "
        "--depth-capacity 0.15=0.5 --depth-capacity 0.3=0"
    )
    assert job.parameters == Parameters(
        disruption_limits=[5, 10, 15],
        budgets=[0, 250_000, 1_100_000_000],
        methods=["greedy", "benders"],
        disruption_limit=2.5,
        both_directions=True,
        check_under="bpr-user",
    )
    assert options == ImportOptions(two_way=False, friction=[1, -0.5, -0.1], depth_capacity={0.15: 0.5, 0.3: 0})


def test_a_file_takes_options_of_its_own_and_not_the_networks_crs(parsed):
    Path("day.csv").write_text("origin,destination,am,pm\na,c,10,30\n")
    point = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [-94, 41.5]}}
    Path("slide.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [point]}))
    job, _ = parsed(
        "assess triangle.json --crs EPSG:3735 --scenario slide.geojson --demand-factor 2 "
        "--demand day.csv,matrix=am,name=morning --demand day.csv,matrix=pm,demand-factor=3,name=evening"
    )
    assert {demand.name: demand.trips.volume.tolist() for demand in job.demand} == {"morning": [20], "evening": [90]}
    assert job.scenario.lanes_lost == {"x 1/2": 1}


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("assess triangle.json --limit -1", "--disruption-limit"),
        ("assess triangle.json --limit nan", "finite"),
        ("design triangle.json --budget lots", "--budget"),
        ("sweep triangle.json --budgets 100,000", "100M"),
        ("assess triangle.json --method trilevel", "does not apply to assess"),
        ("assess triangle.json --routing user", "bpr"),
        ("assess triangle.json --limts 3", "--limts"),
        ("assess triangle.json --columns lanes", "KEY=VALUE"),
        ("assess triangle.json --demand triangle.json,matrx=am", "matrx"),
        ("assess nowhere", "nowhere"),
        ("assess triangle.json --scenario flood.csv", "flood.csv"),
        ("assess triangle.json --exposed 007,nope", "nope"),
        ("assign triangle.json --server localhost:8000", "http://"),
        ("run triangle.json", "kind"),
        ("run nowhere.json", "nowhere.json"),
    ],
)
def test_bad_input_is_named_with_status_2(roadhold, line, named):
    ran = roadhold(line)
    assert (ran.status, ran.out) == (2, "")
    assert named in ran.err


def test_help_and_the_client_load_nothing_heavy():
    script = (
        "import sys, roadhold; from roadhold.cli.app import build_app; build_app()\n"
        "[getattr(roadhold, name) for name in roadhold.__all__]\n"
        "print(*{'numba', 'ortools', 'pandas', 'pyogrio', 'scipy', 'sqlalchemy', 'fastapi'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"
