"""What a road's class says: whether it carries cars, and its lanes, capacity and speed where the file has none."""

import csv
import re
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path

import numpy as np

from services.documents.network import KM_PER_MILE
from services.importing.files.cells import plain
from services.importing.files.spreadsheets import read_table
from services.importing.files.table import Table
from services.importing.names import LINK, ROAD_CLASS
from services.importing.reading import Floats, Mask, Reading

_FHWA_COLUMNS = ("f_system", "functional_class", "func_class", "funcl", "fun_class", "fed_func_class", "nfc", "fc")
_FHWA = {"1": "freeway", "2": "expressway", "3": "major arterial", "4": "minor arterial"}
_FHWA |= {"5": "collector", "6": "collector", "7": "local"}
# Tried in this order, so that a motorway_link is a ramp and a principal freeway a freeway.
_PRECEDENCE = ("ramp", "freeway", "expressway", "major arterial", "collector", "minor arterial", "local")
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
    header = links.find("road_class", LINK)
    if header == links.header("type") and {"st", "ave", "rd", "dr"} & set(links.words(header)):
        header = None  # The last word of the street's name, so a "Trail" is a road.
    # OSMnx lists the classes of the ways that it merged.
    return [name.strip("[]").split(",")[0].strip("'\"") if name[:1] == "[" else name for name in links.words(header)]


def class_defaults(links: Table, classes: list[str], connector: Mask, replacement: Path | None) -> Defaults:
    with files(__package__).joinpath("road_classes.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    table = {
        plain(row["road_class"]): RoadClass(
            float(row["lanes"]), float(row["lane_capacity"]), float(row["speed_mph"]) * KM_PER_MILE
        )
        for row in rows
    }
    words = {row["road_class"]: [row["road_class"], *row["also"].split()] for row in rows}
    fhwa = links.find("road_class", LINK) in {links.header(name) for name in _FHWA_COLUMNS}

    def family(name: str) -> str:
        spaced = f" {' '.join(re.findall('[a-z]+', name))} "
        found = (one for one in _PRECEDENCE if any(re.search(f" {word}s? ", spaced) for word in words[one]))
        return plain((fhwa and _FHWA.get(name)) or next(found, "other"))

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
