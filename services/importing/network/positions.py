"""Coordinates in any system to longitude and latitude, and lengths measured on the earth."""

import re
from typing import Any

import numpy as np
import shapely

from services.importing.options import option
from services.importing.reading import Floats, Reading, Shapes

LON_LAT = "OGC:CRS84"
_EARTH_RADIUS_METRES = 6_371_008.8


def parse_crs(given: str, place: str, reading: Reading) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    given = given.strip()
    # PROJ would open the files and addresses that these name.
    if re.search(r"grids\s*=(?!@null)|file\s*=|init\s*=(?!epsg:\d)|PARAMETERFILE", given, re.IGNORECASE):
        reading.stop(place, f"its coordinate system refers to other files. Give an EPSG code with {option('crs')}.")
    try:
        crs = CRS.from_user_input(f"EPSG:{given}" if given.isdigit() else given)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        reading.stop(place, f'"{given[:60]}" is no known coordinate system. Give an EPSG code with {option("crs")}.')
    return crs


def is_lon_lat(crs: str) -> bool:
    return crs.strip().upper() in (LON_LAT, "EPSG:4326", "4326", "WGS84", "WGS 84", "URN:OGC:DEF:CRS:OGC:1.3:CRS84")


def reproject(points: Floats, source: str, target: str, place: str, reading: Reading) -> Floats:
    if source == target or (is_lon_lat(source) and is_lon_lat(target)):
        return points
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    old, new = [parse_crs(LON_LAT if is_lon_lat(one) else one, place, reading) for one in (source, target)]
    try:
        return np.column_stack(Transformer.from_crs(old, new, always_xy=True).transform(points[:, 0], points[:, 1]))
    except ProjError:
        reading.stop(place, f"its coordinate system cannot be converted. Give an EPSG code with {option('crs')}.")


def to_lon_lat(points: Floats, crs: str, place: str, reading: Reading) -> Floats:
    placed = reproject(points, crs, LON_LAT, place, reading)
    astray = ~np.isnan(points).any(axis=1) & ~(np.abs(placed) <= (180, 90)).all(axis=1)
    if astray.any():
        x, y = points[astray][0]
        reading.stop(
            place,
            f"x {x:.10g}, y {y:.10g} is not on the earth in {crs[:60]}. Check that x is the easting or longitude, "
            f"or give the true coordinate system with {option('crs')}.",
        )
    # Seven places are a centimetre.
    return placed if placed is points else placed.round(7)


def shapes_to_lon_lat(shapes: Shapes, crs: str, place: str, reading: Reading) -> Shapes:
    moved: Shapes = shapely.transform(shapes, lambda points: to_lon_lat(points, crs, place, reading))
    return moved


def reprojected(shapes: Shapes, source: str, target: str, place: str, reading: Reading) -> Shapes:
    moved: Shapes = shapely.transform(shapes, lambda points: reproject(points, source, target, place, reading))
    return moved


def metres_between(start: Floats, end: Floats) -> Floats:
    """On the WGS 84 ellipsoid, by its radii of curvature at the middle: within 0.01% over the length of any link."""
    latitude = np.radians((start[:, 1] + end[:, 1]) / 2)
    squeeze = 1 - 0.00669438 * np.sin(latitude) ** 2
    east = np.radians((end[:, 0] - start[:, 0] + 180) % 360 - 180) * np.cos(latitude) / np.sqrt(squeeze)
    north = np.radians(end[:, 1] - start[:, 1]) * (1 - 0.00669438) / squeeze**1.5
    metres: Floats = 6_378_137 * np.hypot(east, north)
    return metres


def metres_along(shapes: Shapes) -> Floats:
    """NaN where there is no shape."""
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    same = owner[1:] == owner[:-1]
    total = np.bincount(owner[1:][same], metres_between(points[:-1][same], points[1:][same]), len(shapes))
    return np.where(shapely.is_missing(shapes), np.nan, total)


def densified(shapes: Shapes) -> Shapes:
    """With a vertex every kilometre or so, since a line that is straight in degrees curves in a projection."""
    finer: Shapes = shapely.segmentize(shapes, np.fmax(0.01, shapely.length(shapes) / 200))
    return finer


def local_metres(points: Floats, centre: Floats) -> Floats:
    """A flat map about `centre`, for judging distances of metres: the sinusoidal projection."""
    east = np.radians(points[:, 0] - centre[0]) * np.cos(np.radians(points[:, 1]))
    flat: Floats = _EARTH_RADIUS_METRES * np.column_stack([east, np.radians(points[:, 1] - centre[1])])
    return flat


def could_be_degrees(points: Floats) -> bool:
    known = points[~np.isnan(points).any(axis=1)]
    return len(known) > 0 and bool((np.abs(known) <= (180, 90)).all())


def looks_like_a_place(points: Floats) -> bool:
    """Whether coordinates of no stated system are longitude and latitude, judged by themselves alone.

    Drawings begin near the origin or lie on whole numbers; real networks do neither, and span a few degrees.
    """
    known = points[~np.isnan(points).any(axis=1)]
    if not could_be_degrees(known) or (known == known.round()).all():
        return False
    return bool(np.ptp(known, axis=0).max() < 10 and np.abs(np.median(known, axis=0)).max() > 10)


def in_mph_country(points: Floats) -> bool:
    """A coarse outline of the United States and Great Britain, where signs are in miles an hour."""
    lower_48 = shapely.from_wkt(
        "POLYGON ((-125 48.4, -123 48.3, -123 49, -95 49, -84.5 46.5, -82.4 43, -83.1 42, -79 42.8, -79 43.4, "
        "-76.5 43.7, -74.8 45, -71.5 45, -69 47.4, -66.9 45, -79.5 24.3, -97.2 25.9, -99.4 27, -101.5 29.7, "
        "-103.2 29, -106.5 31.7, -111 31.3, -117.2 32.55, -125 34, -125 48.4))"
    )
    lands = [lower_48, shapely.box(-170, 54, -141, 72), shapely.box(-161, 18, -154, 23)]
    lands.append(shapely.Polygon([(-5.9, 49.8), (1.2, 50.8), (2, 53), (-1, 61), (-7.5, 58), (-5.5, 54)]))
    return bool(shapely.contains_xy(lands, *np.nanmedian(points, axis=0)).any())
