"""Lists in pages that stay whole while rows are added and deleted."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from services.store.tables import Listed

Item = TypeVar("Item")
Other = TypeVar("Other")
Row = TypeVar("Row", bound=Listed)


@dataclass(frozen=True)
class Slice(Generic[Item]):
    """`cursor` is where the next slice starts, or None after the last."""

    items: list[Item]
    cursor: int | None

    def map(self, convert: Callable[[Item], Other]) -> "Slice[Other]":
        return Slice([convert(item) for item in self.items], self.cursor)


def newest_first(
    session: Session, table: type[Row], conditions: list[ColumnElement[Any]], limit: int, cursor: int | None
) -> Slice[Row]:
    query = select(table).where(*conditions).order_by(table.serial.desc()).limit(limit + 1)
    rows = list(session.scalars(query if cursor is None else query.where(table.serial < cursor)))
    return Slice(rows[:limit], rows[limit - 1].serial if len(rows) > limit else None)
