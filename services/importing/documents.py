"""Roadhold's own JSON documents as the input of an import."""

from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from services.errors import InputError
from services.importing.reading import Reading
from services.importing.sources import Source

T = TypeVar("T")

# What the service adds to a document that it hands out.
_STORED = ("id", "version", "counts", "created_at", "created_by")


def holds(source: Source, key: str, own_field: str) -> bool:
    """Whether this is such a document, or wraps one under `key`."""
    content = source.content
    return isinstance(content, dict) and (own_field in content or isinstance(content.get(key), dict))


def read_document(source: Source, kind: type[T], reading: Reading, *keys: str) -> T:
    """The file's document, or the one under any of `keys`, as in a job, a result or an earlier import."""
    reading.open(source.path)
    content: Any = source.content
    if isinstance(content, dict):
        content = next((content[key] for key in keys if isinstance(content.get(key), dict | list)), content)
    if isinstance(content, dict) and "created_at" in content:
        content = {key: value for key, value in content.items() if key not in _STORED}
    try:
        return TypeAdapter(kind).validate_python(content)
    except ValidationError as error:
        raise InputError.from_validation(error, source.path.name) from None
