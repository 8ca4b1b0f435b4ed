"""From untrusted JSON to a document, with the limits checked before the slow work."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, TypeAdapter, ValidationError

from services.documents import TripTable
from services.documents.fields import LARGEST_NUMBER, Id, quoted
from services.errors import InputError
from services.limits import Limits

Model = TypeVar("Model", bound=BaseModel)

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_DEPTH_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_SLICE = 2**20
_TRIP_KEYS = {"origin", "destination", "volume"}
_ID: TypeAdapter[str] = TypeAdapter(Id)


def read_document(body: bytearray, model: type[Model], limits: Limits) -> Model:
    """Empties `body`, which may be hundreds of megabytes."""
    limits.enforce("max_nesting", _nesting(body), "body", "levels of nesting")
    try:
        text = body.decode(json.detect_encoding(body[:4]))
        body.clear()
        given = json.loads(text, object_pairs_hook=_Objects(limits).read)
    except json.JSONDecodeError as error:
        raise InputError.at("body", f"is not JSON: {error.msg} at line {error.lineno}, column {error.colno}.") from None
    except UnicodeDecodeError as error:
        raise InputError.at("body", f"is not UTF-8 at byte {error.start:,}. Save it as UTF-8.") from None
    except (ValueError, RecursionError):
        raise InputError.at("body", "holds a number that is too long, or lists nested too deeply.") from None
    del text
    if not isinstance(given, dict):
        raise InputError.at("body", f"must be a JSON object: the {model.__name__} that /docs describes.")
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise InputError.from_validation(error) from None


def _nesting(body: bytearray) -> int:
    unescaped = body.replace(b"\\\\", b"").replace(b'\\"', b"") if b"\\" in body else body
    marks = unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    steps = np.frombuffer(re.sub(rb'"[^"]*"?', b"", marks).translate(_DEPTH_STEPS), np.int8)
    depth = deepest = 0
    for start in range(0, len(steps), _SLICE):
        depths = depth + np.cumsum(steps[start : start + _SLICE])
        depth, deepest = int(depths[-1]), max(deepest, int(depths.max()))
    return deepest


@dataclass(slots=True)
class _SoundTrip:
    """A trip that has passed every check, in a quarter of the memory of a dict."""

    origin: str
    destination: str
    volume: float


class _Objects:
    """Builds each JSON object as the parser closes it."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._ids: dict[str | int, str] = {}
        self._links = self._trips = 0

    def read(self, pairs: list[tuple[str, Any]]) -> Any:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            twice = quoted(key for key, count in Counter(key for key, _ in pairs).items() if count > 1)
            raise InputError.at("body", f"an object has the key {twice} more than once. Give each key one value.")
        if fields.keys() == _TRIP_KEYS:
            self._trips += 1
            if self._trips > self._limits.max_pairs:
                self._limits.enforce("max_pairs", self._trips, "trips", "pairs or more")
            return self._sound_trip(fields) or fields
        if "from_node" in fields and "to_node" in fields:
            self._links += 1
            self._limits.enforce("max_links", self._links, "links", "links or more")
        if isinstance(fields.get("nodes"), list):
            self._limits.enforce("max_nodes", len(fields["nodes"]), "nodes", "nodes")
        if isinstance(fields.get("links"), list):
            self._limits.enforce("max_links", len(fields["links"]), "links", "links")
        if isinstance(trips := fields.get("trips"), list):
            self._limits.enforce("max_pairs", len(trips), "trips", "pairs")
            fields["trips"], self._trips = _as_table(trips), 0
        return fields

    def _sound_trip(self, fields: dict[str, Any]) -> _SoundTrip | None:
        origin, destination, volume = self._id(fields["origin"]), self._id(fields["destination"]), fields["volume"]
        if origin and destination and type(volume) in (int, float) and 0 <= volume <= LARGEST_NUMBER:
            return _SoundTrip(origin, destination, volume)
        return None

    def _id(self, given: Any) -> str | None:
        if type(given) not in (str, int):
            return None
        if given not in self._ids:
            try:
                self._ids[given] = _ID.validate_python(given)
            except ValidationError:
                return None
        return self._ids[given]


def _as_table(trips: list[Any]) -> TripTable | list[Any]:
    """Arrays if all is well; otherwise plain trips, for the document's own validation to name the fault."""
    if all(type(trip) is _SoundTrip for trip in trips):
        index: dict[str, int] = {}
        origin = np.fromiter((index.setdefault(trip.origin, len(index)) for trip in trips), np.int32)
        to = np.fromiter((index.setdefault(trip.destination, len(index)) for trip in trips), np.int32)
        pairs = np.sort(origin.astype(np.int64) * len(index) + to)
        if np.all(pairs[1:] != pairs[:-1]):
            return TripTable(list(index), origin, to, np.fromiter((trip.volume for trip in trips), np.float64))
    return [{key: getattr(trip, key) for key in _TRIP_KEYS} if type(trip) is _SoundTrip else trip for trip in trips]
