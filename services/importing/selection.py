"""The rows and columns of a table that the user asked for."""

import operator
from dataclasses import replace
from functools import partial

import numpy as np

from services.documents.fields import quoted
from services.importing.dialects import recognise
from services.importing.files import cells
from services.importing.files.table import Table
from services.importing.options import Condition, option
from services.importing.reading import Mask

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def admitted(table: Table, picks_rows: bool = True, may_be_empty: bool = False) -> Table:
    """A table as its reader should see it. From here on, the report will name each column that goes unread."""
    options = table.reading.options
    table.reading.tables.append((table.name, list(table.columns), table.used))
    ignored = {name if name in table.columns else table.header(name) for name in options.ignore}
    table = replace(table, columns={name: one for name, one in table.columns.items() if name not in ignored})
    if not table.dialect.name:
        table = replace(table, dialect=recognise(partial(_column, table), table.distinct))
    for condition in options.conditions() if picks_rows else ():
        if header := condition.column if condition.column in table.columns else table.header(condition.column):
            table = _picked(table, header, condition, may_be_empty)
    return table


def _column(table: Table, name: str) -> str | None:
    """Overpass's @id is no plain id."""
    return table.header(name) if name in table.columns or not name.startswith("@") else None


def report_dialect(table: Table) -> None:
    if table.dialect.name:
        table.reading.read(f"{table.name}: recognised as {table.dialect.name}.")
    if table.dialect.caveat:
        table.reading.notice(table.dialect.caveat)


def _picked(table: Table, header: str, condition: Condition, may_be_empty: bool) -> Table:
    reading, keep = table.reading, _holds(table, header, condition)
    present = quoted(sorted(table.distinct(header)), 20)
    if len(table) and not keep.any():
        if not may_be_empty:
            way_out = f"Its values are {present}. Correct {option('where')}."
            reading.stop(table.name, f"has no row with {condition}. {way_out}")
        reading.notice(f"{table.name} has no row with {condition}. Its values are {present}.")
    reading.report.picked_by.append(condition.column)
    reading.drop(f"Rows other than those with {condition}", ~keep, table.place)
    return replace(table.take(keep), picked=table.picked | {header})


def _holds(table: Table, header: str, condition: Condition) -> Mask:
    if compare := _COMPARISONS.get(condition.operator):
        limit = cells.number(condition.values[0], "point")
        if limit is None or limit != limit or len(condition.values) > 1:
            table.reading.stop("where", f"{condition} needs one number to compare with.")
        values = table.numbers(header, signed=True)
        # A blank year of opening is that of a road which has always been there.
        table.reading.assume(f"Rows with {header} blank are kept", np.isnan(values), table.place)
        return np.asarray(compare(values, limit) | np.isnan(values))
    wanted = {cells.loose(cells.identifier(one, "point")) for one in condition.values}
    both = zip(table.words(header), table.meanings(header), strict=True)
    same = np.array([cells.loose(code) in wanted or label in wanted for code, label in both], bool)
    return same if condition.operator == "=" else ~same
