"""The Processing script, run by QGIS's own `qgis_process`."""

import os
import shutil
import signal
import subprocess
from contextlib import suppress
from importlib.resources import files

import pyogrio.raw
import pytest

from tests.support import towns
from tests.support.agency_files import EAST, WEST, layer, write
from tests.support.servers import wait_until
from tests.support.service import running_service

# Debian 12 wraps the program in a script that passes it an option which it does not know.
PROGRAM = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
pytestmark = pytest.mark.skipif(not PROGRAM, reason="QGIS is not installed")


def test_a_layer_is_sent_solved_and_fetched_and_a_job_can_be_cancelled(tmp_path):
    scripts = tmp_path / "QGIS" / "QGIS3" / "profiles" / "default" / "processing" / "scripts"
    write(scripts, "roadhold_script.py", (files("roadhold.integrations") / "qgis_processing.py").read_bytes())
    roads = layer(tmp_path / "roads.gpkg", [WEST, EAST], link_id=["w", "e"], a=[1, 2], b=[2, 3], lanes=[2, 2])
    trips = write(tmp_path, "trips.csv", "origin,destination,volume\n1,2,700\n")

    with running_service(tmp_path / "service") as service:
        # QGIS has a Python of its own, which must not find this one's packages.
        environment = {"PATH": os.defpath, "QT_QPA_PLATFORM": "offscreen", "ROADHOLD_API_KEY": service.create_key()}
        environment |= dict.fromkeys(["HOME", "XDG_DATA_HOME"], str(tmp_path))
        asked = [
            f"ROADS={roads}",
            f"DEMAND={trips}",
            "QUESTION=1",
            f"SERVER={service.url}",
            f"OUTPUT={tmp_path}/out.gpkg",
        ]
        command = [PROGRAM, "run", "script:roadhold", "--", *asked]
        ran = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert "700 trips an hour unmade" in ran.stdout, ran.stdout + ran.stderr
        assert pyogrio.raw.read(tmp_path / "out.gpkg", layer="closures", columns=["unserved_trips"])[3][0][0] == 700

        service.submit(towns.long_job())  # It holds the only worker.
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as waiting:
            (job,) = wait_until(lambda: service.client.get("/v1/jobs?kind=assess&status=queued").json()["items"])
            waiting.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                waiting.wait(20)
            waiting.kill()
        assert service.job(job["id"])["status"] == "cancelled"
