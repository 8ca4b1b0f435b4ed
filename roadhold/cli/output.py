"""Writing files: checked before a solve starts, and never at the cost of its answer."""

import os
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from roadhold.cli.terminal import note
from services.documents import Result
from services.errors import InputError
from services.exporting import MEDIA_TYPES, Format

_FORMAT_BY_SUFFIX: dict[str, Format] = {f".{name}": name for name in MEDIA_TYPES} | {".htm": "html"}


def format_of(path: Path) -> Format:
    if path.suffix.lower() not in _FORMAT_BY_SUFFIX:
        known = ", ".join(f".{name}" for name in MEDIA_TYPES)
        raise InputError.at(f"--output {path}", f"the suffix picks the format. Use one of {known}.")
    return _FORMAT_BY_SUFFIX[path.suffix.lower()]


def check_writable(path: Path) -> None:
    place = f"--output {path}"
    try:
        if path.is_dir():
            raise InputError.at(place, "that is a folder. Name a file.")
        if not path.parent.is_dir():
            raise InputError.at(place, f"there is no folder {path.parent}. Make it first.")
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError.at(place, f"cannot write there ({error.strerror}). Choose another place.") from None


def check_outputs(paths: Iterable[Path]) -> None:
    for path in paths:
        format_of(path)
        check_writable(path)


def check_not_read(outputs: Iterable[Path], inputs: Sequence[Path]) -> None:
    for path in outputs:
        if path.exists() and any(path.samefile(read) for read in inputs):
            raise InputError.at(f"--output {path}", "that file is one of the inputs. Choose another name.")


def write_safely(path: Path, content: bytes) -> None:
    """A write that fails leaves the file's earlier content as it was."""
    target = path.resolve()
    partial = target.with_name(f".roadhold-{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def save(result: Result, paths: Sequence[Path], export: Callable[[Format], bytes]) -> bool:
    """Write every file that can be written. If one cannot, keep the result elsewhere, and answer False."""
    saved = True
    for path in paths:
        try:
            write_safely(path, export(format_of(path)))
        except Exception as error:  # Whatever the cause, the solve may have taken hours.
            note(f"Could not write {path}: {error}", "red")
            saved = False
        else:
            note(f"Wrote {path.absolute()}")
    if not saved:
        _keep_elsewhere(result)
    return saved


def _keep_elsewhere(result: Result) -> None:
    try:
        with tempfile.NamedTemporaryFile(prefix="roadhold-result-", suffix=".json", delete=False) as spare:
            spare.write(result.model_dump_json().encode())
    except OSError:
        note("No file can be written, so here is the result:")
        note(result.model_dump_json())
    else:
        note(f"The result is kept in {spare.name}")
