"""How many lanes each row of a table or layer takes from its links."""

import numpy as np

from services.documents import Link
from services.importing.files import cells
from services.importing.files.cells import Cell, Mark
from services.importing.files.table import Table
from services.importing.names import LOSS
from services.importing.options import option

AMOUNTS = ("lanes_lost", "lanes_left", "share_lost", "share_left", "closed")


def lanes_lost(table: Table, links: list[list[Link]], drawn: bool = False) -> dict[str, float]:
    """`links` are those of each row. Shapes that are `drawn` may overlap, and may take more lanes than a link has."""
    reading = table.reading
    found = {field: header for field in AMOUNTS if (header := table.find(field, LOSS))}
    field = min(found, key=lambda one: one not in reading.options.columns, default=None)
    if field is None:
        _refuse_unexplained_numbers(table, drawn)
        reading.assume(f"{table.name} gives no lanes_lost, so its links are closed altogether.")
        field, amounts = "share_lost", np.ones(len(table))
    elif field == "closed":
        field, amounts = "share_lost", table.flags(found[field]).astype(float)
    else:
        header = found[field]
        reading.read(f"{table.name}: {len(table):,} rows; {field} from {header}.")
        percent = "%" in header or "percent" in header.casefold()
        amounts = table.numbers(header, required=True, read=_share_or_all if field != "lanes_left" else cells.number)
        if field.startswith("share"):
            amounts = np.where(
                np.array(["%" not in text for text in table.texts(header)], bool) & percent, amounts / 100, amounts
            )
            table.refuse_values(amounts > 1, header, "is more than the whole. Write a share such as 0.5, or 50%.")
    whole = np.array([text.casefold() in _ALL or "%" in text for text in table.texts(found.get("lanes_lost"))], bool)
    lost: dict[str, float] = {}
    first_row: dict[str, int] = {}
    beyond, repeated = np.zeros(len(table), bool), np.zeros(len(table), bool)
    for row, (some, amount) in enumerate(zip(links, amounts.tolist(), strict=True)):
        for link in some if amount == amount else ():
            lanes = _lanes("share_lost" if field == "lanes_lost" and whole[row] else field, amount, link)
            lanes = min(max(lanes, 0), link.lanes) if drawn else lanes
            # A job's plan may have added lanes, which a scenario can take too.
            if lanes < 0 or lanes > link.lanes + max(1, link.max_added_lanes or 0):
                cause = f'link "{link.id}" has {link.lanes:g} lanes, so {field} cannot be {amount:g}'
                reading.fault(table.place(row), f"{cause}. Give {link.lanes:g} or fewer.")
            beyond[row] |= lanes > link.lanes
            if first_row.setdefault(link.id, row) != row and not drawn:
                repeated[row] = True
                if lanes != lost[link.id]:
                    cause = f'link "{link.id}" is also in row {table.rows[first_row[link.id]]}, with another loss'
                    reading.fault(table.place(row), f"{cause}. Keep one.")
            lost[link.id] = max(lanes, lost.get(link.id, 0))
    reading.drop("Rows that repeat an earlier one", repeated, table.place)
    reading.notice(
        "Rows that take more lanes than the link has, which needs a plan that adds them", beyond, table.place
    )
    return {link: lanes for link, lanes in lost.items() if lanes > 0}


_ALL = ("all", "closed", "full")


def _share_or_all(cell: Cell, mark: Mark) -> float | None:
    if isinstance(cell, str) and cell.casefold() in _ALL:
        return 1.0
    if isinstance(cell, str) and cell.endswith("%"):
        return None if (percent := cells.number(cell[:-1], mark)) is None else percent / 100
    return cells.number(cell, mark)


def _lanes(field: str, amount: float, link: Link) -> float:
    if field == "lanes_lost":
        return amount
    left = {"lanes_left": amount, "share_left": amount * link.lanes, "share_lost": (1 - amount) * link.lanes}[field]
    return link.lanes if left == 0 else round(link.lanes - left, 9)


def _refuse_unexplained_numbers(table: Table, drawn: bool) -> None:
    """Closing whole roads because a column of amounts was misspelt would be a silent misread."""
    if drawn or "" in (table.reading.options.columns.get(field) for field in AMOUNTS):
        return
    known = {table.find(field, LOSS) for field in LOSS}
    for header, column in table.columns.items():
        if header not in known and table.is_filled(header):
            numeric = all(
                cells.number(value, "point") is not None or cells.number(value, "comma") for value in column.values
            )
            if numeric:
                table.reading.stop(
                    table.name,
                    f'has no lanes_lost column. If "{header}" is that, set {option("columns")} lanes_lost={header}. '
                    "To close the links altogether, set it to a bare lanes_lost=.",
                )
