"""A state's file of the National Bridge Inventory, as FHWA publishes it with commas. Numbers are its items'."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from services.documents.network import Condition, Structure
from services.importing.files import cells
from services.importing.files.spreadsheets import parse_table, read_table
from services.importing.files.table import Table
from services.importing.files.text import read_text
from services.importing.reading import Floats, Mask, Reading
from services.importing.selection import admitted

_ITEMS = {
    "state": "STATE_CODE_001",
    "number": "STRUCTURE_NUMBER_008",
    "record": "RECORD_TYPE_005A",
    "route": "ROUTE_NUMBER_005D",
    "crossed": "FEATURES_DESC_006A",
    "carried": "FACILITY_CARRIED_007",
    "lat": "LAT_016",
    "lon": "LONG_017",
    "vehicles": "ADT_029",
    "posting": "OPEN_CLOSED_POSTED_041",
    "service_on": "SERVICE_ON_042A",
    "service_under": "SERVICE_UND_042B",
    "metres": "STRUCTURE_LEN_MT_049",
    "traffic": "TRAFFIC_DIRECTION_102",
    "condition": "BRIDGE_CONDITION",
}
_RATINGS = ("DECK_COND_058", "SUPERSTRUCTURE_COND_059", "SUBSTRUCTURE_COND_060", "CULVERT_COND_062")
_NO_ROAD_ON = ("0", "2", "3", "9")  # other, a railway, a path, a building
_ROAD_UNDER = ("1", "4", "6", "8")
_EAST_OF_GREENWICH = ("66", "69")  # Guam and the Northern Marianas
_SINGLE_QUOTED = re.compile(r"(?<=,)'([^\n]{0,100}?)'(?=,)")
# FHWA's classes, by the lowest of the four ratings.
_LEAST_GOOD, _LEAST_FAIR = 7, 5
_CONDITIONS: dict[str, Condition] = {"G": "good", "F": "fair", "P": "poor"}


@dataclass(frozen=True)
class Record:
    structure: Structure
    carried: str
    crossed: str
    route: str
    metres: float
    carries_a_road: bool
    crosses_a_road: bool
    is_two_way: bool
    is_closed: bool
    is_place_doubtful: bool


def read_inventory(path: Path, reading: Reading) -> tuple[list[Record], Floats]:
    """Each structure, and its longitude and latitude; NaN where those are not valid."""
    names, own = {field: [item] for field, item in _ITEMS.items()}, reading.with_options(columns={}, layer=None)
    if path.suffix.lower() in (".xlsx", ".xls", ".dbf"):
        table = read_table(path, own, names)
    else:
        reading.open(path)
        text = _SINGLE_QUOTED.sub(lambda found: '"' + found[1].replace('"', '""') + '"', read_text(path, reading))
        table = parse_table(path.name, text, own, names)
    if lacking := [_ITEMS[field] for field in ("number", "carried", "lat", "lon") if not table.header(_ITEMS[field])]:
        reading.stop(path.name, f"has no column {lacking[0]}. Use the National Bridge Inventory's delimited file.")
    table = admitted(table)
    # A record of another type describes a road that passes beneath.
    table = table.take(np.array([word in ("1", "") for word in table.words(table.header(_ITEMS["record"]))], bool))
    item = {field: table.texts(table.header(name)) for field, name in _ITEMS.items()}
    east = np.isin(item["state"], _EAST_OF_GREENWICH)
    points, doubtful = _degrees(item["lon"], item["lat"])
    points[:, 0] *= np.where(east, 1, -1)
    if np.isnan(points).all():
        reading.stop(path.name, "has no structure with a valid position.")
    records = []
    for row, condition in enumerate(_conditions(table)):
        carried, crossed = (" ".join(item[field][row].split())[:200] for field in ("carried", "crossed"))
        name = " over ".join(filter(None, (carried, crossed)))
        records.append(
            Record(
                Structure(
                    number=item["number"][row][:200] or f"row {table.rows[row]}",
                    name=name,
                    condition=condition or _CONDITIONS.get(item["condition"][row][:1].upper()),
                    daily_traffic=int(vehicles[:9]) if (vehicles := item["vehicles"][row]).isdecimal() else None,
                ),
                carried,
                crossed,
                item["route"][row].lstrip("0"),
                float(np.nan_to_num(cells.number(item["metres"][row], "point") or 0)),
                item["service_on"][row] not in _NO_ROAD_ON,
                item["service_under"][row] in (*_ROAD_UNDER, ""),
                item["traffic"][row] in ("2", "3", ""),
                item["posting"][row] == "K",
                bool(doubtful[row]),
            )
        )
    return records, points


def _degrees(lons: list[str], lats: list[str]) -> tuple[Floats, Mask]:
    """39174512 is 39° 17' 45.12". Some copies of the inventory have decimal degrees instead.

    Also says which are doubtful: those that can only be read as lacking their decimal point, or their hundredths.
    """
    value = np.abs(np.array([[cells.number(text, "point") for text in some] for some in (lons, lats)], np.float64)).T
    most, is_short = np.array([180, 90]), (value[:, 1:] >= 1e4) & (value[:, 1:] < 1e6)
    packed = np.where(is_short, 100 * value, value)
    degrees, minutes, seconds = packed // 1e6, packed // 1e4 % 100, packed % 1e4 / 100
    lacks_point = ((minutes >= 60) | (seconds > 60)).any(axis=1, keepdims=True)
    found = np.where(degrees > 0, np.where(lacks_point, packed / 1e6, degrees + minutes / 60 + seconds / 3600), np.nan)
    is_decimal = (value <= most) & (value % 1 > 0)
    found = np.where(is_decimal, value, found)
    return np.where(found <= most, found, np.nan), (is_short | lacks_point)[:, 0] & ~is_decimal[:, 1]


def _conditions(table: Table) -> list[Condition | None]:
    ratings = zip(*(table.words(table.header(name)) for name in _RATINGS), strict=True)
    lowest = [min((int(one) for one in some if len(one) == 1 and one.isdecimal()), default=None) for some in ratings]
    return [
        None if one is None else "good" if one >= _LEAST_GOOD else "fair" if one >= _LEAST_FAIR else "poor"
        for one in lowest
    ]
