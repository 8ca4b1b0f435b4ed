"""From columns of values to a checked network document."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from services.documents import Link, Network, Node
from services.errors import Fault, InputError
from services.importing.reading import Describe, Floats, Reading

Columns = Mapping[str, Sequence[Any]]


class FaultyNetwork(InputError):
    """Its `draft` is unchecked, but good enough to find a trip table's faults in the same go."""

    def __init__(self, faults: list[Fault], nodes: Columns, links: Columns) -> None:
        super().__init__(faults)
        ends = {end: links[end] for end in ("from_node", "to_node")}
        self.draft = Network.model_construct(
            nodes=[Node.model_construct(**record) for record in _records(nodes)],
            links=[Link.model_construct(**record) for record in _records(ends)],
        )


def optional(values: Floats, unless: float | None = None) -> list[float | None]:
    """None for each value that can be left to the document's default."""
    return [None if value != value or value == unless else value for value in values.tolist()]


def node_positions(points: Floats, on_the_earth: bool) -> Columns:
    if on_the_earth:
        return {"lon": optional(points[:, 0]), "lat": optional(points[:, 1])}
    return {"sketch": [None if math.isnan(x) else (x, y) for x, y in points.tolist()]}


def assemble(about: Mapping[str, Any], nodes: Columns, links: Columns, place: Describe, reading: Reading) -> Network:
    """`place` names the row that a link came from. None in a column leaves that field at its default."""
    if reading.faults:
        raise FaultyNetwork(reading.faults, nodes, links)
    try:
        return Network.model_validate({**about, "nodes": _records(nodes), "links": _records(links)})
    except ValidationError as error:
        for found in error.errors(include_url=False, include_input=False):
            kind, index, field = (*found["loc"], "", "", "")[:3]
            where = place(index) if kind == "links" and isinstance(index, int) else f"{kind} {index}".strip()
            reading.fault(
                where, f"{field} {found['msg'].removeprefix('Value error, ')}".strip().replace(" Input ", " ")
            )
        reading.stop_if_faulty()
        raise


def _records(columns: Columns) -> list[dict[str, Any]]:
    full = {field: values for field, values in columns.items() if None not in values}
    records = [dict(zip(full, row, strict=True)) for row in zip(*full.values(), strict=True)]
    for field in columns.keys() - full.keys():
        for record, value in zip(records, columns[field], strict=True):
            if value is not None:
                record[field] = value
    return records
