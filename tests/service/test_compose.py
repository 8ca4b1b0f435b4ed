"""No container is run here. The file is held to its schema, and its own commands are run on real servers."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from tests.support import towns
from tests.support.servers import find_binary, free_port, wait_until
from tests.support.service import Service

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"


def test_the_file_fits_the_compose_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", str(COMPOSE)]
    run = subprocess.run(check, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


def test_the_image_has_every_package_and_does_not_run_as_root():
    dockerfile = (ROOT / "Dockerfile").read_text()
    copied = {name for line in re.findall(r"^COPY (.+) \S+$", dockerfile, re.MULTILINE) for name in line.split()}
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    assert set(wheel["packages"]) <= copied
    assert [name for name in copied if not (ROOT / name).exists()] == []
    assert int(re.findall(r"^USER (.+)$", dockerfile, re.MULTILINE)[-1]) > 0


def interpolated(**variables):
    """The file as Compose reads it, from the innermost `${NAME:-default}` out."""
    text, found = COMPOSE.read_text(), True
    while found:
        text, found = re.subn(r"\$\{(\w+):-([^${}]*)\}", lambda one: variables.get(one[1], one[2]), text)
    return text


def test_urls_in_the_env_file_go_before_those_of_its_own_servers():
    given = {"ROADHOLD_DATABASE_URL": "postgresql://db.example.org/r", "ROADHOLD_BROKER_URL": "rediss://example.org/0"}
    services = yaml.safe_load(interpolated(**given))["services"]
    for part in ("migrate", "api", "worker", "scheduler"):
        assert services[part]["environment"].items() >= given.items()


@pytest.fixture
def parts(postgres, redis):
    """The file's services, with its addresses turned into those of this test, and nothing else changed."""
    text = interpolated()
    addresses = {
        "@postgres:5432/roadhold": "@" + postgres.new_database().partition("@")[2],
        "//redis:": "//127.0.0.1:",
        "0.0.0.0": "127.0.0.1",
        "5432": postgres.port,
        "6379": redis.port,
        "8000": free_port(),
    }
    return yaml.safe_load(re.sub("|".join(map(re.escape, addresses)), lambda old: str(addresses[old[0]]), text))[
        "services"
    ]


def test_its_commands_and_variables_run_a_job(parts, redis, tmp_path):
    def command(words):
        program = {"roadhold": str(Path(sys.executable).with_name("roadhold")), "python": sys.executable}
        return [program.get(words[0]) or find_binary(words[0]), *words[1:]]

    def options(part):
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("ROADHOLD_")}
        return {"env": inherited | parts[part].get("environment", {}), "cwd": tmp_path, "stdout": subprocess.PIPE}

    def is_healthy(part):
        return subprocess.run(command(parts[part]["healthcheck"]["test"][1:]), **options(part)).returncode == 0

    redis.stop()
    redis.command[1:1] = parts["redis"]["command"][1:]
    redis.start()
    subprocess.run(command(parts["migrate"]["command"]), check=True, **options("migrate"))
    assert not is_healthy("worker")

    with Service(tmp_path / "client") as service:
        for part in ("worker", "scheduler", "api"):
            service.processes.append(subprocess.Popen(command(parts[part]["command"]), text=True, **options(part)))
        service.client.base_url = service.processes[-1].stdout.readline().split()[3]
        key = subprocess.run(command(["roadhold", "keys", "create", "admin"]), text=True, **options("api")).stdout
        assert service.client.get("/v1/jobs").status_code == 401
        service.client.headers["Authorization"] = f"Bearer {key.strip()}"
        assert service.wait(service.submit(towns.job()))["summary"]["vehicle_hours"] == pytest.approx(towns.HOURS)
        for part in parts.keys() - {"migrate"}:
            wait_until(lambda part=part: is_healthy(part), f"{part} to be healthy")
    assert not (tmp_path / "roadhold-data").exists()
