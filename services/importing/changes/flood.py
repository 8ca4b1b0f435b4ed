"""A flood-depth GeoTIFF laid over the roads."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from rasterio.errors import RasterioError
from rasterio.windows import Window

from services.documents import Link, Network
from services.importing.changes.closures import exposed_lines
from services.importing.network import positions, units
from services.importing.options import option
from services.importing.reading import Floats, Mask, Reading, Shapes

# Water this deep stalls or floats a car.
_CLOSING_METRES = 0.3
_TILE = 512
_SAMPLES_A_CELL = 4
_SAMPLES_AT_ONCE = 1_000_000
_MOST_SAMPLES = 400_000_000
_LARGEST_BLOCK_CELLS = 2**26
_TIFF = (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")


@dataclass(frozen=True)
class Water:
    """By link, in the raster's unit. The mean is over the wet part; a dry link has 0 throughout."""

    links: list[Link]
    deepest: Floats
    mean: Floats
    share_wet: Floats
    covered: Mask
    unit: str


def flood_losses(path: Path, network: Network, reading: Reading) -> dict[str, float]:
    options, water = reading.options, overlay(path, network, reading)
    depth = water.deepest if options.depth_statistic == "max" else water.mean

    def link(at: int) -> str:
        return f'link "{water.links[at].id}"'

    if options.depth_capacity and options.flood_threshold is not None:
        reading.stop("flood_threshold", f"give this or {option('depth_capacity')}, not both.")
    steps = sorted(options.depth_capacity.items()) or [(_threshold(water.unit, path.name, reading), 0.0)]
    rule = ", ".join(f"{share:.0%} of its capacity from {from_depth:.3g}" for from_depth, share in steps)
    judged = "deepest point" if options.depth_statistic == "max" else "mean depth"
    reading.note(f"By its {judged} in {path.name}, a link keeps {rule} ({water.unit or 'in the unit of the map'}).")
    # A 32-bit raster holds 0.3 as a hair more or less.
    step = np.searchsorted([from_depth * (1 - 1e-6) for from_depth, _ in steps], depth, side="right")
    left = np.where(depth > 0, np.array([1.0, *(share for _, share in steps)])[step], 1.0)
    bridges = np.array([one.bridge for one in water.links]) & (left < 1)
    if options.spare_bridges:
        left[bridges] = 1
        reading.assume("Bridges stay open", bridges, link)
        if not any(one.bridge for one in network.links):
            reading.notice("No link of the network is marked as a bridge, so none is spared.")
    else:
        reading.notice(
            f"Bridges flooded by the water below them; {option('spare_bridges')} keeps them open", bridges, link
        )
    reading.read(
        f"{path.name}: water on {(depth > 0).sum():,} of {len(depth):,} links, up to {water.deepest.max():.3g} deep."
    )
    reading.assume("Links outside the raster are dry", ~water.covered, link)
    return {
        one.id: one.lanes if share == 0 else round(one.lanes * (1 - share), 9)
        for one, share in zip(water.links, left.tolist(), strict=True)
        if share < 1
    }


def _threshold(unit: str, name: str, reading: Reading) -> float:
    if reading.options.flood_threshold is not None:
        return reading.options.flood_threshold
    named = units.unit_in(unit, units.LENGTH_WORDS)
    metres = {"cm": 0.01, "mm": 0.001}.get(unit.casefold()) or units.METRES[named or "m"]
    reading.assume(
        f"{name}: depths are in {unit or 'metres'}, and {_CLOSING_METRES / metres:.3g} closes a road. "
        f"To change either, set {option('flood_threshold')}."
    )
    return _CLOSING_METRES / metres


def overlay(path: Path, network: Network, reading: Reading) -> Water:
    links, lines = exposed_lines(network, path.name, reading)
    with path.open("rb") as file:
        if file.read(4) not in _TIFF:
            reading.stop(path.name, "is not a GeoTIFF. Export it again from your GIS.")
    # GDAL would otherwise open the masks and overviews beside the file, in any format, which may name other files.
    alone = rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO", GDAL_CACHEMAX=128)
    try:
        with alone, warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as raster:
            water = _measure(raster, links, _in_cells(raster, lines, path.name, reading), path.name, reading)
    except RasterioError:
        reading.stop(path.name, "is damaged. Export it again from your GIS.")
    if not water.covered.any():
        reading.stop(path.name, f'covers no road of the network "{network.name}". Check the file and {option("crs")}.')
    return water


def _in_cells(raster: Any, lines: Shapes, name: str, reading: Reading) -> Shapes:
    """The lines in the raster's columns and rows."""
    crs = reading.options.crs or (raster.crs.to_wkt() if raster.crs else None)
    if not crs or raster.transform.is_identity or raster.transform.is_degenerate:
        reading.stop(name, f"does not say where it is. Export it as a GeoTIFF with its CRS, or set {option('crs')}.")
    if np.prod(raster.block_shapes[0], dtype=float) * raster.count > _LARGEST_BLOCK_CELLS:
        reading.stop(name, "is stored in blocks too large to read. Export it again as a tiled GeoTIFF.")
    if raster.count > 1:
        reading.assume(f"{name} has {raster.count} bands, and the first is the depth.")
    a, b, c, d, e, f = tuple(~raster.transform)[:6]

    def to_cells(points: Floats) -> Floats:
        x, y = positions.reproject(points, positions.LON_LAT, crs, name, reading).T
        with np.errstate(invalid="ignore"):
            cells: Floats = np.column_stack([a * x + b * y + c, d * x + e * y + f])
        # A point that the projection cannot hold is far outside the raster.
        return np.where(np.abs(cells) < 1e12, cells, -1e12)

    moved: Shapes = shapely.transform(positions.densified(lines), to_cells)
    return moved


def _measure(raster: Any, links: list[Link], lines: Shapes, name: str, reading: Reading) -> Water:
    """Sample each line evenly, several times a cell, reading only the tiles that roads cross."""
    parts, part_of = shapely.get_parts(
        shapely.clip_by_rect(lines, 0, 0, raster.width, raster.height), return_index=True
    )
    points, owner = shapely.get_coordinates(parts, return_index=True)
    joined = owner[1:] == owner[:-1]
    start, run, link = points[:-1][joined], np.diff(points, axis=0)[joined], part_of[owner[1:][joined]]
    length = np.hypot(*run.T)
    samples = np.maximum(1, np.ceil(length * _SAMPLES_A_CELL)).astype(np.int64)
    if samples.sum() > _MOST_SAMPLES:
        reading.stop(name, "is too fine for so large a network. Resample it to larger cells.")
    deepest, wet, volume = np.zeros((3, len(links)))
    order = np.lexsort((start[:, 0] // _TILE, start[:, 1] // _TILE))
    for batch in np.split(order, np.flatnonzero(np.diff(np.cumsum(samples[order]) // _SAMPLES_AT_ONCE)) + 1):
        segment = np.repeat(batch, samples[batch])
        nth = np.arange(len(segment)) - np.repeat(np.cumsum(samples[batch]) - samples[batch], samples[batch])
        depth = _depths(raster, start[segment] + run[segment] * ((nth + 0.5) / samples[segment])[:, None])
        stretch = (length / samples)[segment]
        np.maximum.at(deepest, link[segment], depth)
        wet += np.bincount(link[segment], stretch * (depth > 0), len(links))
        volume += np.bincount(link[segment], stretch * depth, len(links))
    share = wet / np.maximum(shapely.length(lines), 1e-12)
    covered = np.bincount(link, minlength=len(links)) > 0
    return Water(links, deepest, volume / np.maximum(wet, 1e-12), share, covered, raster.units[0] or "")


def _depths(raster: Any, points: Floats) -> Floats:
    """0 where the raster has no data."""
    column, row = np.clip(points.astype(np.int64), 0, (raster.width - 1, raster.height - 1)).T
    tile = row // _TILE * (raster.width // _TILE + 1) + column // _TILE
    order, depth = np.argsort(tile, kind="stable"), np.zeros(len(points))
    for here in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if len(points) else ():
        left, top = column[here].min(), row[here].min()
        window = Window(left, top, column[here].max() - left + 1, row[here].max() - top + 1)
        values = raster.read(1, window=window, masked=True)[row[here] - top, column[here] - left]
        depth[here] = (values.astype(np.float64) * raster.scales[0] + raster.offsets[0]).filled(0)
    # The largest float stands for no data in files that fail to say so.
    return np.where((depth > 0) & (depth < 1e30), depth, 0)
