"""Documents as stored bytes. Each blob is kept with its encoding's name, so that old ones stay readable.

json-1   zlib of the document's JSON.
trips-1  zlib of one line of JSON (the demand's other fields, and nodes), then the origins and the destinations as
         little-endian int32 and the volumes as float64: 16 bytes a pair.
"""

import hashlib
import json
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar, cast

import numpy as np

from services.documents import Demand, Network, TripTable
from services.documents.inputs import DocumentKind, Storable

Model = TypeVar("Model", bound=Storable)

JSON_ENCODING = "json-1"
TRIPS_ENCODING = "trips-1"

# As stored. A network takes about forty times as much memory once it is read.
_LARGEST_SMALL_BYTES, _LARGEST_KEPT_NETWORK_BYTES = 2**19, 2**21
_TRIPS_A_PIECE = 20_000


@dataclass(frozen=True)
class Encoded:
    encoding: str
    content: bytes
    digest: str


def kind_of(document: Storable) -> DocumentKind:
    return "network" if isinstance(document, Network) else "demand" if isinstance(document, Demand) else "scenario"


def encode(document: Storable) -> Encoded:
    if isinstance(document, Demand):
        trips = document.trips
        header = json.dumps(document.model_dump(exclude={"trips"}) | {"nodes": trips.nodes})
        columns = trips.origin.astype("<i4"), trips.destination.astype("<i4"), trips.volume.astype("<f8")
        encoding, plain = TRIPS_ENCODING, b"".join([header.encode(), b"\n", *(column.data for column in columns)])
    else:
        encoding, plain = JSON_ENCODING, document.model_dump_json().encode()
    return Encoded(encoding, zlib.compress(plain, 1), hashlib.sha256(plain).hexdigest())


def decode(model: type[Model], stored: Encoded) -> Model:
    """The last few small documents and the last larger network are shared between callers, who must not change them."""
    read: Callable[..., Storable] = _decode
    if len(stored.content) <= _LARGEST_SMALL_BYTES:
        read = _decode_small
    elif model is Network and len(stored.content) <= _LARGEST_KEPT_NETWORK_BYTES:
        read = _decode_larger_network
    return cast(Model, read(model, stored))


def _decode(model: type[Storable], stored: Encoded) -> Storable:
    plain = zlib.decompress(stored.content)
    if stored.encoding == JSON_ENCODING:
        return model.model_validate_json(plain)
    if stored.encoding != TRIPS_ENCODING:
        raise ValueError(f"a document is stored as {stored.encoding}, which this version of Roadhold cannot read")
    start = plain.index(b"\n") + 1
    header, pairs = json.loads(plain[:start]), (len(plain) - start) // 16
    trips = TripTable(
        header.pop("nodes"),
        np.frombuffer(plain, "<i4", pairs, start).astype(np.int32),
        np.frombuffer(plain, "<i4", pairs, start + 4 * pairs).astype(np.int32),
        np.frombuffer(plain, "<f8", pairs, start + 8 * pairs).astype(np.float64),
    )
    return Demand(**header, trips=trips)


_decode_small = lru_cache(maxsize=8)(_decode)
_decode_larger_network = lru_cache(maxsize=1)(_decode)


def json_pieces(stored: Encoded) -> Iterator[bytes]:
    """The document's JSON, with a demand's trips never all in memory as objects."""
    if stored.encoding == JSON_ENCODING:
        yield zlib.decompress(stored.content)
        return
    demand = decode(Demand, stored)
    trips, ids = demand.trips, [json.dumps(node) for node in demand.trips.nodes]
    yield demand.model_dump_json(exclude={"trips"}).encode()[:-1] + b',"trips":['
    for start in range(0, len(trips), _TRIPS_A_PIECE):
        columns = (trips.origin, trips.destination, trips.volume)
        rows = zip(*(column[start : start + _TRIPS_A_PIECE].tolist() for column in columns), strict=True)
        text = ",".join(
            f'{{"origin":{ids[origin]},"destination":{ids[to]},"volume":{volume}}}' for origin, to, volume in rows
        )
        yield f"{',' if start else ''}{text}".encode()
    yield b"]}"
