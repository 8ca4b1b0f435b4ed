"""Finished runs, kept one to a file, so that a long study can be stopped and taken up again."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from pydantic import ValidationError

from services.documents import ResolvedJob, Result
from services.documents.fields import Document
from services.study.runs import Run, Study


class KeptRun(Document):
    format: Literal[1] = 1
    result: Result


class RunFolder:
    """A file's name holds a digest of all that its run depends on, so changed inputs never meet a stale result."""

    def __init__(self, path: Path, study: Study) -> None:
        self._path, self._study = path, study
        trips = study.demand.trips
        # No run of the study reads the road classes.
        network = study.network.model_dump_json(exclude_defaults=True, exclude={"links": {"__all__": {"road_class"}}})
        self._inputs = hashlib.sha256(network.encode())
        self._inputs.update("\0".join(trips.nodes).encode())
        for column in (trips.origin, trips.destination, trips.volume):
            self._inputs.update(column.tobytes())
        self.results: dict[Run, Result] = {}
        for run in study.runs():
            self._recall(run)

    def unfinished(self) -> list[Run]:
        return [run for run in self._study.runs() if run not in self.results]

    def finish(self, solve: Callable[[Run, ResolvedJob], Result], stopped: Callable[[], bool]) -> None:
        """Solve and keep each unfinished run. One that is cancelled is not kept, since its figures are weak."""
        for run in self.unfinished():
            if stopped():
                return
            job = self._study.job(run, self.results)
            if job is None or self._recall(run):
                continue
            result = solve(run, job)
            if result.stopped_because == "cancelled":
                return
            self._keep(self._file(run, job), result)
            self.results[run] = result

    def _file(self, run: Run, job: ResolvedJob) -> Path:
        digest = self._inputs.copy()
        for document in (job.parameters, job.scenario, job.plan):
            digest.update(document.model_dump_json(exclude_defaults=True).encode() if document else b"null")
        return self._path / f"{run.name.replace(' ', '-')}.{digest.hexdigest()[:12]}.json"

    def _recall(self, run: Run) -> bool:
        if (job := self._study.job(run, self.results)) is None:
            return False
        try:
            self.results[run] = KeptRun.model_validate_json(self._file(run, job).read_bytes()).result
        except (FileNotFoundError, ValidationError):
            return False  # A damaged file costs one run, which is simply made again.
        return True

    def _keep(self, file: Path, result: Result) -> None:
        self._path.mkdir(parents=True, exist_ok=True)
        partial = file.with_suffix(f".{os.getpid()}.partial")
        partial.write_text(KeptRun(result=result).model_dump_json(), encoding="utf-8")
        partial.replace(file)
