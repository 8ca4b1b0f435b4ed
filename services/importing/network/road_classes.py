"""What a road's class says: whether it carries cars, and its lanes, capacity and speed where the file has none."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from services.documents.fields import LONGEST_LABEL
from services.documents.network import KM_PER_MILE
from services.documents.road_classes import built_in_class, built_in_classes
from services.importing.files.cells import identifier, plain
from services.importing.files.spreadsheets import read_table
from services.importing.files.table import Table
from services.importing.names import LINK, ROAD_CLASS
from services.importing.reading import Floats, Mask, Reading

_FHWA_COLUMNS = ("f_system", "functional_class", "func_class", "funcl", "fun_class", "fed_func_class", "nfc", "fc")
_FHWA = {"1": "interstate", "2": "expressway", "3": "principal arterial", "4": "minor arterial"}
_FHWA |= {"5": "major collector", "6": "minor collector", "7": "local"}
_NOT_ROADS = re.compile(
    "foot(way|path)|path|cycleway|pedestrian|steps|bridleway|corridor|(side|cross)?walk|walkway|crossing|bike(way|path)?"
    "|bicyclepath|shareduse(path)?|trail|(light)?rail(way|road)?|subway|tram|bus(guide)?way|transit(only)?|platform"
    "|elevator|proposed|planned|construction|abandoned|raceway"
)
_CAR_USES = re.compile(r"all|any|autos?|cars?|sov|hov.*|drive.*|motor.*|vehicles?|passenger|pkw|da|sr\d|mv")
_OTHER_USES = re.compile("walk(ing)?|ped(estrian)?|foot|bike|(bi)?cycle|bus|transit|rail|tram|train|trucks?|hgv|ferry")


@dataclass(frozen=True)
class RoadClass:
    """Lanes are for one direction."""

    lanes: float
    lane_capacity: float
    speed_kph: float


@dataclass(frozen=True)
class Defaults:
    """Each link's class values."""

    lanes: Floats
    lane_capacity: Floats
    speed_kph: Floats


def class_names(links: Table) -> list[str]:
    """Each row's class in lower case, or "" where it has none."""
    return [name.casefold() for name in _as_written(links)]


def class_labels(links: Table) -> list[str | None]:
    """Each row's class for the network document: the source's own word, or FHWA's for one of its codes."""
    codes = _fhwa_codes(links)
    return [codes.get(name, name).replace("\0", "")[:LONGEST_LABEL] or None for name in _as_written(links)]


def _fhwa_codes(links: Table) -> dict[str, str]:
    return _FHWA if links.find("road_class", LINK) in {links.header(name) for name in _FHWA_COLUMNS} else {}


def _as_written(links: Table) -> list[str]:
    header = links.find("road_class", LINK)
    if header == links.header("type") and {"st", "ave", "rd", "dr"} & set(links.words(header)):
        header = None  # The last word of the street's name, so a "Trail" is a road.
    names = links.each(header, lambda cell: identifier(cell, "point")) if header else links.texts(None)
    # OSMnx lists the classes of the ways that it merged.
    return [name.strip("[]").split(",")[0].strip("'\"") if name[:1] == "[" else name for name in names]


def class_defaults(links: Table, classes: list[str], connector: Mask, replacement: Path | None) -> Defaults:
    table = {
        plain(row["road_class"]): RoadClass(
            float(row["lanes"]), float(row["lane_capacity"]), float(row["speed_mph"]) * KM_PER_MILE
        )
        for row in built_in_classes().values()
    }
    codes = _fhwa_codes(links)

    def family(name: str) -> str:
        return plain(built_in_class(codes.get(name, name)))

    own = _users_classes(replacement, links.reading) if replacement else {}

    def settle(name: str, kin: str) -> RoadClass:
        return replace(table[kin], **(own.get(kin, {}) | own.get(plain(name), {})))

    kinds = list(zip(classes, connector.tolist(), strict=True))
    settled = {kind: settle(kind[0], "connector" if kind[1] else family(kind[0])) for kind in set(kinds)}
    values = np.array([(one.lanes, one.lane_capacity, one.speed_kph) for one in map(settled.__getitem__, kinds)])
    return Defaults(*values.T)


def _users_classes(path: Path, reading: Reading) -> dict[str, dict[str, float]]:
    # The user's column mapping is for the roads, not for this table.
    own = replace(reading, options=reading.options.model_copy(update={"columns": {}, "layer": None}))
    table = read_table(path, own, ROAD_CLASS)
    names = table.ids(table.need("road_class", ROAD_CLASS))
    table.refuse_repeats(list(map(plain, names)), "road class")
    speed = table.find("speed", ROAD_CLASS)
    metric = bool(speed and re.search("kph|kmh", plain(speed)))
    if speed and not metric and "mph" not in plain(speed):
        metric = reading.options.speed_unit == "kph"
        reading.assume(f"{table.name}: speeds are in {'km/h' if metric else 'mph'}. Head them speed_mph or speed_kph.")
    given = {
        "lanes": table.numbers(table.find("lanes", ROAD_CLASS)),
        "lane_capacity": table.numbers(table.find("lane_capacity", ROAD_CLASS)),
        "speed_kph": table.numbers(speed) * (1 if metric else KM_PER_MILE),
    }
    reading.read(f"{table.name}: {len(table):,} road classes, which go before the built-in ones.")
    return {
        plain(name): {field: float(values[row]) for field, values in given.items() if values[row] > 0}
        for row, name in enumerate(names)
    }


def carries_cars(links: Table) -> Mask:
    classes = class_names(links)
    not_roads = {name for name in set(classes) if _NOT_ROADS.fullmatch(plain(name))}
    cars: Mask = np.array([name not in not_roads for name in classes], bool)
    cars &= np.array([word != "no" for word in links.words(links.find("access", LINK))], bool)
    header = links.find("allowed_uses", LINK)
    uses = links.words(header)
    tokens = {use: re.findall(r"[a-z0-9_]+", use) for use in set(uses)}
    every = {token for some in tokens.values() for token in some}
    if any(len(token) > 2 and (_CAR_USES.fullmatch(token) or _OTHER_USES.fullmatch(token)) for token in every):
        barred = {use for use, some in tokens.items() if some and all(map(_OTHER_USES.fullmatch, some))}
    elif every:
        # One letter a mode: c for car in AequilibraE and most Emme models, a for auto in the rest.
        letter = max("ca", key=lambda one: sum(one in use for use in uses))
        if not any(letter in use for use in tokens):
            links.reading.assume(f"Every link carries cars, since no code in {header} is c or a.")
            return cars
        links.reading.assume(f'The letter "{letter}" in {header} stands for cars.')
        barred = {use for use in tokens if use and letter not in use}
    else:
        return cars
    cars &= np.array([use not in barred for use in uses], bool)
    return cars
