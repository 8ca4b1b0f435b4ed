"""The built-in road classes, and the other words that agencies have for them."""

import csv
import re
from collections.abc import Collection
from functools import cache
from importlib.resources import files

# Tried in this order, so that a motorway_link is a ramp and a principal freeway a freeway.
_PRECEDENCE = ("ramp", "freeway", "expressway", "major arterial", "collector", "minor arterial", "local")


@cache
def built_in_classes() -> dict[str, dict[str, str]]:
    """The rows of road_classes.csv, by class."""
    with files(__package__).joinpath("road_classes.csv").open(encoding="utf-8") as file:
        return {row["road_class"]: row for row in csv.DictReader(file)}


def built_in_class(name: str) -> str:
    """The built-in class that a source's own name stands for, or "other"."""
    spaced = f" {' '.join(re.findall('[a-z]+', name.casefold()))} "
    return next((one for one in _PRECEDENCE if any(re.search(f" {word}s? ", spaced) for word in _words(one))), "other")


def classes_meant(asked: str, present: Collection[str]) -> set[str]:
    """Those of a network's classes that a name asks for.

    A built-in name takes all its kin, and so does a synonym that the network does not use. Any other name takes only
    itself, so that "residential" leaves OpenStreetMap's service roads alone.
    """
    name = _spelt(asked)
    same = {one for one in present if _spelt(one) == name}
    if same and name not in _PRECEDENCE:
        return same
    kin = {one for one in _PRECEDENCE if name.removesuffix("s") in (*_words(one), one.split()[-1])}
    return same | {one for one in present if built_in_class(one) in kin}


def _words(built_in: str) -> list[str]:
    return [built_in, *built_in_classes()[built_in]["also"].split()]


def _spelt(name: str) -> str:
    """The name without regard to case and punctuation."""
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))
