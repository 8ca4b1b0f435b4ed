"""Each directed link's length, time, lanes and capacity, from the file where it has them and its class where not."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from services.documents.network import KM_PER_MILE
from services.importing.files import cells
from services.importing.files.cells import Cell, Mark, plain
from services.importing.files.table import Table
from services.importing.names import LINK
from services.importing.network import units
from services.importing.network.directions import Directions
from services.importing.network.road_classes import Defaults
from services.importing.options import LengthUnit, SpeedUnit, option
from services.importing.reading import Floats, Mask

Dialect = Literal["gmns", "osm", "other"]
ReadCell = Callable[[Cell, Mark], float | None]

# No lane carries more vehicles in an hour.
_MOST_PER_LANE = 2600
_COUNTS_BOTH_WAYS = ("throughlanes", "throughla", "thrulanes", "totallanes", "totlanes")


def listed_number(cell: Cell, mark: Mark) -> float | None:
    """A number that may carry its unit, or the least of a list such as ['3', '2']: the narrowest part governs."""
    if not isinstance(cell, str):
        return cells.number(cell, mark)
    parts = cell.strip("[]").split(",") if cell.startswith("[") else re.split("[;|]", cell)
    found = [cells.number(cells.UNIT_AFTER.sub("", part.strip(" '\"")), mark) for part in parts]
    return None if None in found else min((one for one in found if one is not None and one == one), default=math.nan)


def _tagged_number(cell: Cell, mark: Mark) -> float | None:
    """OpenStreetMap's tags also hold words, such as "signals" and "DE:urban"."""
    return math.nan if (value := listed_number(cell, mark)) is None else value


@dataclass(frozen=True)
class Roads:
    """A link table seen as directed links."""

    table: Table
    ways: Directions
    dialect: Dialect

    def place(self, link: int) -> str:
        return self.table.place(int(self.ways.row[link]))

    def header(self, field: str) -> str | None:
        sided = (self.table.find(name, LINK) for name in (f"{field}_ab", f"{field}_ba") if name in LINK)
        return self.table.find(field, LINK) or next(filter(None, sided), None)

    def sided(self, field: str, read: ReadCell = cells.number) -> Floats:
        """The values of a field's AB and BA columns; NaN where it has none."""
        ab, ba = (self.table.numbers(self.table.find(f"{field}_{side}", LINK), read=read) for side in ("ab", "ba"))
        return np.where(self.ways.reverse, ba[self.ways.row], ab[self.ways.row])

    def numbers(self, field: str, read: ReadCell = cells.number) -> Floats:
        shared = self.table.numbers(self.table.find(field, LINK), read=read)[self.ways.row]
        if f"{field}_ab" not in LINK:
            return shared
        sided = self.sided(field, read)
        return np.where(np.isnan(sided), shared, sided)

    @property
    def tolerant(self) -> ReadCell:
        return _tagged_number if self.dialect == "osm" else listed_number


def stated_length_unit(links: Table, configured: str) -> LengthUnit | None:
    header = links.find("length", LINK)
    written = {
        units.unit_in(found[1], units.LENGTH_WORDS)
        for one in links.texts(header)
        if (found := cells.UNIT_AFTER.search(one))
    }
    if len(written) > 1:
        links.reading.fault(links.name, f"{header} mixes units. Give every length in the same one.")
    in_header = units.unit_in(header, units.LENGTH_WORDS)
    return next(iter(written), None) or in_header or units.unit_in(configured, units.LENGTH_WORDS)


def free_flow_minutes(
    roads: Roads, lengths: Floats, unit: LengthUnit, defaults: Defaults, configured: str, usual: SpeedUnit | None
) -> Floats:
    """`lengths` are in `unit`. `usual` is the unit of speed to assume, if any can be."""
    table, reading = roads.table, roads.table.reading
    kph = _speeds(roads, configured, usual)
    # A column called just "time" may be congested or rounded, so a speed goes before it.
    field = "free_flow_time" if roads.header("free_flow_time") else "time"
    header = roads.header(field)
    minutes = np.full(len(lengths), np.nan)
    if header and (field == "free_flow_time" or "time" in reading.options.columns or not (kph > 0).any()):
        times = roads.numbers(field)
        stated = "min" if plain(header).startswith("vdf") else units.unit_in(header, units.TIME_WORDS)
        stated = stated or ("s" if roads.dialect == "osm" and plain(header) == "traveltime" else None)
        if plain(header).startswith("vdf") and not reading.options.time_unit:
            minutes = times
        elif (times > 0).any():
            minutes = times * units.MINUTES[units.settle_by_speed(lengths, times, unit, stated, table.name, reading)[1]]
        reading.assume(
            "Links with a free-flow time of 0 take it from their speed", (times == 0) & (lengths > 0), roads.place
        )
    untimed = ~(minutes > 0)
    reading.assume("Links with a speed of 0 take their road class's", untimed & (kph == 0), roads.place)
    reading.assume("Links with no speed take their road class's", untimed & np.isnan(kph), roads.place)
    reading.notice("Links faster than 100 mph", untimed & (kph > 100 * KM_PER_MILE), roads.place)
    kph = np.where(kph > 0, kph, defaults.speed_kph[roads.ways.row])
    return np.where(untimed, lengths * (units.METRES[unit] / 1000) / kph * 60, minutes)


def _speeds(roads: Roads, configured: str, usual: SpeedUnit | None) -> Floats:
    def own_unit(cell: Cell, _mark: Mark) -> float:
        unit = units.unit_in(cell, units.SPEED_WORDS) if isinstance(cell, str) else None
        return units.KPH[unit] if unit else math.nan

    speeds, scale, header = (
        roads.numbers("speed", roads.tolerant),
        roads.numbers("speed", own_unit),
        roads.header("speed"),
    )
    bare = np.isnan(scale) & (speeds > 0)
    if bare.any():
        stated = units.unit_in(header, units.SPEED_WORDS) or units.unit_in(configured, units.SPEED_WORDS)
        # Limits in mph end in 5 as often as not; those in km/h hardly ever do.
        if roads.dialect == "other" and np.mean(speeds[bare] % 10 == 5) > 0.3 and speeds[bare].max() <= 85:
            usual = "mph"
        scale[bare] = units.KPH[units.settle_speed(speeds[bare], stated, usual, roads.table.name, roads.table.reading)]
    return speeds * np.nan_to_num(scale, nan=1)


def lanes_and_capacity(roads: Roads, defaults: Defaults, connector: Mask) -> tuple[Floats, Floats]:
    """Lanes, and the hourly capacity of each."""
    reading, row = roads.table.reading, roads.ways.row
    lanes = _lanes(roads)
    per_lane = roads.numbers("lane_capacity") * reading.options.capacity_factor
    capacity = roads.numbers("capacity") * reading.options.capacity_factor
    if (capacity > 0).any() and not (per_lane > 0).all() and _is_per_lane(roads, capacity, lanes, connector):
        per_lane, capacity = np.where(per_lane > 0, per_lane, capacity), np.full(len(row), np.nan)
    lane_capacity = np.where(per_lane > 0, per_lane, defaults.lane_capacity[row])
    unknown, whole = ~(lanes > 0), capacity > 0
    reading.assume(
        "Links with no lanes have as many as their capacity fills", unknown & whole & ~connector, roads.place
    )
    reading.assume("Links with no lanes take their road class's", unknown & ~whole & ~connector, roads.place)
    reading.assume("Links with no capacity take their road class's", ~whole & ~(per_lane > 0), roads.place)
    if (~whole & ~(per_lane > 0)).any() and not reading.options.road_classes:
        reading.note("Capacities by road class are Roadhold's general planning figures, not local ones.")
    unclassed = np.array([not word for word in roads.table.words(roads.table.find("road_class", LINK))])[row]
    filled = np.maximum(
        1, np.floor(capacity / np.where(unclassed & ~connector & ~(per_lane > 0), 2000, lane_capacity) + 0.5)
    )
    lanes = np.where(unknown, np.where(whole, filled, defaults.lanes[row]), lanes)
    lane_capacity = np.where(whole & ~(per_lane > 0), capacity / lanes, lane_capacity)
    reading.notice(
        f"Links with over 4,000 vehicles a lane; if that is not an hour's capacity, set {option('capacity_factor')}",
        (lane_capacity > 4000) & ~connector,
        roads.place,
    )
    reading.notice("Links with over 12 lanes one way", (lanes > 12) & ~connector, roads.place)
    return lanes, lane_capacity


def _lanes(roads: Roads) -> Floats:
    table, reading, ways = roads.table, roads.table.reading, roads.ways
    header = table.find("lanes", LINK)
    shared, sided = table.numbers(header, read=roads.tolerant)[ways.row], roads.sided("lanes", roads.tolerant)
    # OSMnx repeats a road's total on both of its rows.
    both = (ways.two_way if roads.dialect == "osm" else ways.split) & (shared > 0) & np.isnan(sided)
    counts = reading.options.two_way_lanes
    if counts is None and both.any():
        # Real roads nearly all have one lane each way, so a file with no 1 among them is counting both ways.
        centrelines = roads.dialect == "other" and both.sum() >= 40 and np.mean(shared[both] == 1) < 0.1
        total = roads.dialect == "osm" or plain(header or "") in _COUNTS_BOTH_WAYS or centrelines
        counts = "total" if total else "each"
        meaning = "both directions together" if total else "each direction"
        reading.assume(f"On two-way rows {header} counts {meaning}. If not, set {option('two_way_lanes')}.")
    if counts == "total":
        shared = np.where(both, np.maximum(1, shared / 2), shared)
    return np.where(np.isnan(sided), shared, sided)


def _is_per_lane(roads: Roads, capacity: Floats, lanes: Floats, connector: Mask) -> bool:
    reading, header = roads.table.reading, roads.header("capacity") or ""
    if reading.options.capacity_per:
        return reading.options.capacity_per == "lane"
    if plain(header).startswith(("vdf", "link")):
        reading.assume(f"{header} is the capacity of a whole link, not of each lane.")
        return False
    narrow = units.median(capacity[(lanes == 1) & ~connector])
    wide = units.median(capacity[(lanes >= 2) & ~connector])
    typical = wide or units.median(capacity[~connector]) or 0
    if typical > _MOST_PER_LANE:
        per_lane, why = False, f"no lane carries {typical:,.0f} an hour"
    elif roads.dialect == "gmns":
        return True
    elif narrow and wide and wide < 1.3 * narrow:
        per_lane, why = True, "it does not grow with the lanes"
    else:
        per_lane, why = False, "that is usual outside GMNS"
    of = "each lane" if per_lane else "a whole link, one way"
    reading.assume(f"{header} is the capacity of {of}, since {why}. If not, set {option('capacity_per')}.")
    return per_lane
