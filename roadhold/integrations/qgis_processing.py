"""Roadhold as a QGIS Processing script. It needs nothing but QGIS: add this file with "Add Script to Toolbox"."""

import json
import os
import tempfile
import time
import uuid
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputString,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QCoreApplication

QUESTIONS = {
    "Which roads are critical?": "rank",
    "What is the worst that could happen?": "assess",
    "What does this scenario do?": "assign",
    "What should we build?": "design",
}
# From the bottom of the map to its top.
LAYERS = ("links", "ranked_roads", "investments", "closures")
POLL_SECONDS, TIMEOUT_SECONDS = 0.5, 600


class Server:
    def __init__(self, url: str, key: str) -> None:
        if not url.startswith(("http://", "https://")):
            raise QgsProcessingException(f'The server "{url}" must begin with http:// or https://.')
        self._url, self._key = url.rstrip("/"), key

    def send(self, path: str, body: "bytes | None" = None, media_type: str = "application/json") -> bytes:
        request = Request(f"{self._url}/v1/{path}", body, {"Content-Type": media_type})
        if self._key:
            request.add_unredirected_header("Authorization", f"Bearer {self._key}")
        try:
            with urlopen(request, timeout=TIMEOUT_SECONDS) as answer:
                return bytes(answer.read())
        except HTTPError as error:
            is_problem = "problem+json" in error.headers.get("Content-Type", "")
            raise QgsProcessingException(json.load(error)["detail"] if is_problem else str(error)) from None
        except OSError as error:
            raise QgsProcessingException(f"Roadhold cannot be reached at {self._url}: {error}") from None

    def ask(self, path: str, document: Any = None) -> Any:
        return json.loads(self.send(path, None if document is None else json.dumps(document).encode()))

    def upload(self, collection: str, file: Path, fields: "list[tuple[str, str]]") -> Any:
        boundary = uuid.uuid4().hex
        parts = [(f'name="{_plain(name)}"', value.encode()) for name, value in fields]
        parts.append((f'name="file"; filename="{_plain(file.name)}"', file.read_bytes()))
        body = b"".join(
            f"--{boundary}\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode() + content + b"\r\n"
            for head, content in parts
        )
        media_type = f"multipart/form-data; boundary={boundary}"
        return json.loads(self.send(f"{collection}/import", body + f"--{boundary}--\r\n".encode(), media_type))


def _plain(name: str) -> str:
    return "".join(letter if letter.isprintable() and letter not in '"\\' else "_" for letter in name)


class Roadhold(QgsProcessingAlgorithm):  # type: ignore[misc]
    def name(self) -> str:
        return "roadhold"

    def displayName(self) -> str:
        return "Roadhold: road network resilience"

    def shortHelpString(self) -> str:
        return (
            "Sends a road layer and its trips to a Roadhold server, and loads the answer. A ranking needs no trips, "
            "and nor does a scenario. Cancelling keeps the best answer so far on the server. Import options are "
            "NAME=VALUE, one a line. To keep the key out of QGIS's history, set ROADHOLD_API_KEY instead."
        )

    def createInstance(self) -> "Roadhold":
        return Roadhold()

    def initAlgorithm(self, _configuration: Any = None) -> None:
        real = QgsProcessingParameterNumber.Double
        for parameter in (
            QgsProcessingParameterVectorLayer("ROADS", "Roads", [QgsProcessing.TypeVectorLine]),
            QgsProcessingParameterFile("DEMAND", "Trips in one peak hour", optional=True),
            QgsProcessingParameterFile("SCENARIO", "Scenario: a flood map or closures", optional=True),
            QgsProcessingParameterEnum("QUESTION", "Question", list(QUESTIONS), defaultValue=0),
            QgsProcessingParameterNumber("CLOSURES", "Roads closed at once", defaultValue=3, minValue=0),
            QgsProcessingParameterNumber("BUDGET", "Budget, in millions of dollars", real, 50, minValue=0),
            QgsProcessingParameterNumber("TIME_LIMIT", "Seconds to search", real, optional=True, minValue=0.1),
            QgsProcessingParameterString("OPTIONS", "Import options", multiLine=True, optional=True),
            QgsProcessingParameterString("SERVER", "Server", "http://127.0.0.1:8000"),
            QgsProcessingParameterString("KEY", "API key", optional=True),
            QgsProcessingParameterFileDestination("OUTPUT", "Result", "GeoPackage (*.gpkg)"),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputString("JOB", "The job's id"))

    def prepareAlgorithm(self, parameters: Any, context: Any, _feedback: Any) -> bool:
        """A layer may be read only in the thread that owns it, which this method runs in."""
        layer, options = (
            self.parameterAsVectorLayer(parameters, "ROADS", context),
            QgsVectorFileWriter.SaveVectorOptions(),
        )
        self._scratch, options.driverName = tempfile.TemporaryDirectory(prefix="roadhold-"), "GPKG"
        options.layerOptions = ["FID=roadhold_row"]  # The layer may have a "fid" of its own that repeats.
        self._roads, self._title = Path(self._scratch.name, "roads.gpkg"), layer.name()
        fault, reason, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
            layer, str(self._roads), context.transformContext(), options
        )
        if fault:
            raise QgsProcessingException(f"The roads could not be written out: {reason}")
        return True

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> "dict[str, str]":
        def text(name: str) -> str:
            return str(self.parameterAsString(parameters, name, context)).strip()

        server = Server(text("SERVER"), text("KEY") or os.environ.get("ROADHOLD_API_KEY", ""))
        files = {"network": self._roads} | {
            one: Path(text(one.upper())) for one in ("demand", "scenario") if text(one.upper())
        }
        with self._scratch:
            job: dict[str, Any] = self._import(server, files, text("OPTIONS"), feedback)
        if feedback.isCanceled():
            return {}
        job["kind"] = list(QUESTIONS.values())[self.parameterAsEnum(parameters, "QUESTION", context)]
        job["parameters"] = {
            "preset": "regional",
            "closures": self.parameterAsInt(parameters, "CLOSURES", context),
            "budget": 1e6 * self.parameterAsDouble(parameters, "BUDGET", context),
            "time_limit": self.parameterAsDouble(parameters, "TIME_LIMIT", context) or None,
        }
        job_id = server.ask("jobs", job)["id"]
        feedback.pushInfo(f"Submitted job {job_id}")
        if not _has_succeeded(server, job_id, feedback):
            return {"JOB": job_id}
        result = server.ask(f"jobs/{job_id}/result")
        for statement in result["statements"]:
            feedback.pushInfo(f"{statement['kind'].capitalize()}: {statement['text']}")
        for warning in result["warnings"]:
            feedback.pushWarning(warning)
        output = self.parameterAsFileOutput(parameters, "OUTPUT", context)
        Path(output).write_bytes(server.send(f"jobs/{job_id}/result?format=gpkg"))
        # The GeoPackage holds each layer's style, which QGIS applies on loading it.
        held = {layer.name() for layer in QgsProviderRegistry.instance().querySublayers(output)}
        for name in (name for name in LAYERS if name in held):
            details = QgsProcessingContext.LayerDetails(f"{self._title}: {name}", context.project(), name)
            details.forceName = True
            context.addLayerToLoadOnCompletion(f"{output}|layername={name}", details)
        return {"OUTPUT": output, "JOB": job_id}

    def _import(self, server: Server, files: "dict[str, Path]", options: str, feedback: Any) -> "dict[str, str]":
        """The id of each stored document. Their names are marked, so that none replaces one that a schedule uses."""
        pairs = [line.partition("=") for line in options.splitlines() if line.strip()]
        fields, ids = [(name.strip(), value) for name, _, value in pairs], {}
        for kind, file in files.items():
            if feedback.isCanceled():
                break
            feedback.setProgressText(f"Sending the {kind}")
            name = f"QGIS: {self._title if kind == 'network' else file.stem}"[:200]
            stored = server.upload(f"{kind}s", file, [("name", name), *fields])
            for warning in stored["warnings"]:
                feedback.pushInfo(warning)
            ids[kind] = stored["id"]
            fields += [("network", stored["id"])] * (kind == "network")
        return ids


def _has_succeeded(server: Server, job_id: str, feedback: Any) -> bool:
    """Follows the job to its end. False if it is cancelled."""
    feedback.setProgressText("Solving")
    started = time.monotonic()
    while not feedback.isCanceled():
        job = server.ask(f"jobs/{job_id}")
        if job["error"]:
            raise QgsProcessingException(job["error"])
        if job["finished_at"]:
            return bool(job["status"] == "succeeded")
        started = time.monotonic() if job["status"] == "queued" else started
        feedback.setProgress(min(100 * (time.monotonic() - started) / job["time_limit"], 99))
        time.sleep(POLL_SECONDS)
        QCoreApplication.processEvents()  # Only so does qgis_process hear Ctrl-C.
    server.ask(f"jobs/{job_id}/cancel", {})
    return False
