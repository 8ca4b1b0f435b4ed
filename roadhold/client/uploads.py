"""Sending an agency's files to be imported."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from roadhold.client.connection import Connection
from services.answers import StoredDocument
from services.importing import ImportReport


class Upload(StoredDocument):
    """The stored document, and what was read, assumed and dropped. A network's files may have held a `demand` too."""

    report: ImportReport
    warnings: list[str]
    demand: StoredDocument | None = None


def upload(connection: Connection, route: str, paths: Sequence[Path], options: Mapping[str, object]) -> Upload:
    """An option whose value is a Path is sent as a file."""
    named = [("file", name, file) for path in paths for name, file in _files_in(path)]
    named += [(option, value.name, value) for option, value in options.items() if isinstance(value, Path)]
    fields = {
        option: value if isinstance(value, str) else json.dumps(value)
        for option, value in options.items()
        if value is not None and not isinstance(value, Path)
    }
    with ExitStack() as opened:
        files = [(field, (name, opened.enter_context(file.open("rb")))) for field, name, file in named]
        return connection.ask(Upload, "POST", route, data=fields, files=files)


def _files_in(path: Path) -> Iterator[tuple[str, Path]]:
    """A folder's name is kept, because that is how a File Geodatabase is known."""
    if not path.is_dir():
        yield path.name, path
    for file in sorted(path.rglob("*")):
        inside = file.relative_to(path)
        if file.is_file() and not any(step.startswith(".") for step in inside.parts):
            yield f"{path.resolve().name}/{inside.as_posix()}", file
