"""The demand document. Its trips are a list in JSON and three arrays in memory, since there may be millions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, Field, GetCoreSchemaHandler, with_config
from pydantic_core import CoreSchema, core_schema
from typing_extensions import TypedDict

from services.documents.fields import Amount, Document, Id, Label, Notes


@with_config(ConfigDict(extra="forbid", allow_inf_nan=False))
class Trip(TypedDict):
    """Vehicles an hour from one node to another."""

    origin: Id
    destination: Id
    volume: Amount


@dataclass(frozen=True, eq=False)
class TripTable:
    """Trips by pair. `origin` and `destination` index `nodes`, a list of node ids; no pair stands twice."""

    nodes: list[str]
    origin: NDArray[np.int32]
    destination: NDArray[np.int32]
    volume: NDArray[np.float64]

    @classmethod
    def of(cls, trips: Iterable[Trip]) -> "TripTable":
        rows = list(trips)
        index: dict[str, int] = {}
        origin = np.fromiter((index.setdefault(row["origin"], len(index)) for row in rows), np.int32, len(rows))
        to = np.fromiter((index.setdefault(row["destination"], len(index)) for row in rows), np.int32, len(rows))
        pairs, first, count = np.unique(origin.astype(np.int64) * len(index) + to, True, return_counts=True)
        if len(pairs) < len(rows):
            twice = rows[first[count > 1].min()]
            raise ValueError(
                f'duplicate pair: origin "{twice["origin"]}" to destination "{twice["destination"]}" '
                "stands more than once. Give each pair one volume."
            )
        return cls(list(index), origin, to, np.fromiter((row["volume"] for row in rows), np.float64, len(rows)))

    def __len__(self) -> int:
        return len(self.volume)

    def __iter__(self) -> Iterator[Trip]:
        for origin, destination, volume in zip(self.origin, self.destination, self.volume, strict=True):
            yield {"origin": self.nodes[origin], "destination": self.nodes[destination], "volume": float(volume)}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TripTable) or len(self) != len(other):
            return False
        return all(mine == theirs for mine, theirs in zip(self, other, strict=True))

    @classmethod
    def __get_pydantic_core_schema__(cls, _source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        rows = handler.generate_schema(list[Trip])
        return core_schema.no_info_wrap_validator_function(
            lambda given, validate: given if isinstance(given, cls) else cls.of(validate(given)),
            rows,
            serialization=core_schema.plain_serializer_function_ser_schema(lambda table: [*table], return_schema=rows),
        )


class Demand(Document):
    name: Id = "demand"
    description: Label | None = None
    notes: Notes = Field(default_factory=list)
    trips: TripTable
