"""Reading the query as the standard asks: 400 for what is unknown or malformed, and a large limit is clamped."""

import re
from datetime import UTC, datetime

from fastapi import HTTPException, Request

from api.access import KEY_PARAMETERS
from services.features.index import Box

CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
DEFAULT_LIMIT = 1000
MOST_FEATURES = 10_000

_FIXED_VALUES = {
    "f": ("json", "geojson", "application/json", "application/geo+json"),
    "crs": (CRS84,),
    "bbox-crs": (CRS84,),
}
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,100}")
_NUMBER = re.compile(r" ?[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+ -]?[0-9]{1,3})?")
_MOMENT = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?(Z|[+-][0-9]{2}:[0-9]{2}))?")
_LARGEST_POSITION = 2**62


def refuse_unknown(request: Request, *known: str) -> None:
    allowed = (*known, "f", *KEY_PARAMETERS)
    for name, value in request.query_params.multi_items():
        if name not in allowed:
            raise HTTPException(400, f'"{name}" is not a parameter here. These are: {", ".join(allowed)}.')
        if name not in KEY_PARAMETERS and {*request.query_params.getlist(name)} != {value}:
            raise HTTPException(400, f"{name}: is given twice, with different values. Give it once.")
        if name in _FIXED_VALUES and value not in _FIXED_VALUES[name]:
            raise HTTPException(400, f'{name}: "{value}" is not offered. Use {_FIXED_VALUES[name][0]}.')


def limit_of(request: Request) -> int:
    limit = _whole_number(request, "limit")
    if limit is not None and limit < 1:
        raise HTTPException(400, f"limit: {limit} is too few. Give 1 or more.")
    return DEFAULT_LIMIT if limit is None else min(limit, MOST_FEATURES)


def position_of(request: Request, name: str) -> int | None:
    """Where in a list a page starts."""
    position = _whole_number(request, name)
    if position is not None and not 0 <= position <= _LARGEST_POSITION:
        raise HTTPException(400, f"{name}: {position} is out of range. Follow the next link of the page before.")
    return position


def box_of(request: Request) -> Box | None:
    if (given := request.query_params.get("bbox")) is None:
        return None
    parts = given.split(",")
    numbers = [float(part.strip().replace(" ", "+")) for part in parts] if all(map(_NUMBER.fullmatch, parts)) else []
    if len(numbers) == 6 and numbers[2] <= numbers[5]:  # Roads have no height here.
        del numbers[5], numbers[2]
    if len(numbers) != 4 or not (-90 <= numbers[1] <= numbers[3] <= 90 and max(map(abs, numbers)) <= 180):
        raise HTTPException(400, f'bbox: "{given}" is not west,south,east,north in degrees, such as -94,41,-93,42.')
    return Box(*numbers)


def check_datetime(request: Request) -> None:
    """Links have no time of their own, so every instant or interval matches them all."""
    if (given := request.query_params.get("datetime")) is None:
        return
    # A plus sign that was not escaped arrives as a space.
    ends = [end for end in given.upper().replace(" ", "+").split("/", 1) if end not in ("", "..")]
    try:
        moments = [datetime.fromisoformat(end) for end in ends] if all(map(_MOMENT.fullmatch, ends)) else []
    except ValueError:
        moments = []
    moments = [moment.replace(tzinfo=moment.tzinfo or UTC) for moment in moments]
    if not moments or moments[0] > moments[-1]:
        raise HTTPException(400, f'datetime: "{given}" is not an RFC 3339 time, or two in order parted by a slash.')


def _whole_number(request: Request, name: str) -> int | None:
    if (given := request.query_params.get(name)) is None:
        return None
    if not _WHOLE_NUMBER.fullmatch(given):
        raise HTTPException(400, f'{name}: "{given}" is not a whole number.')
    return int(given)
