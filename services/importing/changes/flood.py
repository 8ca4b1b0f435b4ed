"""A flood-depth GeoTIFF laid over the roads."""

import re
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
from services.documents.fields import quoted
from services.importing.changes.closures import exposed_lines
from services.importing.changes.depths import Losses, depth_unit_in, in_metres, needs_unit, share_left
from services.importing.changes.sidecars import band_facts, world_file
from services.importing.files.cells import number, plain
from services.importing.network import positions
from services.importing.options import DepthUnit, option
from services.importing.reading import Floats, Mask, Reading, Shapes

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
    unit: DepthUnit | None


@dataclass(frozen=True)
class Band:
    """The band that holds the depths. Its `blanks` mean no value, besides the one that the raster itself names."""

    number: int
    unit: DepthUnit | None
    blanks: list[float]
    scale: float
    offset: float


def flood_losses(path: Path, network: Network, reading: Reading) -> Losses:
    options, water = reading.options, overlay(path, network, reading)
    depth = water.deepest if options.depth_statistic == "max" else water.mean

    def link(at: int) -> str:
        return f'link "{water.links[at].id}"'

    judged = "deepest point" if options.depth_statistic == "max" else "mean depth"
    left = share_left(depth, water.deepest.max(), water.unit, path.name, judged, reading)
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
    lost = {
        one.id: one.lanes if share == 0 else round(one.lanes * (1 - share), 9)
        for one, share in zip(water.links, left.tolist(), strict=True)
        if share < 1
    }
    spared = np.array([one.bridge and options.spare_bridges for one in water.links])
    return Losses(lost).under(
        water.links, in_metres(water.mean, water.unit, path.name, reading), water.share_wet * ~spared
    )


def overlay(path: Path, network: Network, reading: Reading) -> Water:
    links, lines = exposed_lines(network, path.name, reading)
    with path.open("rb") as file:
        if file.read(4) not in _TIFF:
            reading.stop(path.name, "is not a GeoTIFF. Export it again from your GIS.")
    # GDAL would otherwise open the masks and overviews beside the file, in any format, which may name other files.
    alone = rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO", GDAL_CACHEMAX=128)
    try:
        with alone, warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as raster:
            in_cells = _in_cells(raster, lines, path, reading)
            water = _measure(raster, _band(raster, path, reading), links, in_cells, path.name, reading)
    except RasterioError:
        reading.stop(path.name, "is damaged. Export it again from your GIS.")
    if not water.covered.any():
        reading.stop(path.name, f'covers no road of the network "{network.name}". Check the file and {option("crs")}.')
    return water


def _band(raster: Any, path: Path, reading: Reading) -> Band:
    name, options, wanted = path.name, reading.options, plain(reading.options.layer or "")
    titles = [f"{at} ({text})" if text else str(at) for at, text in enumerate(raster.descriptions, 1)]
    spelt = [(str(at), f"band{at}", plain(text or "")) for at, text in enumerate(raster.descriptions, 1)]
    chosen = [at for at, names in enumerate(spelt) if wanted and wanted in names]
    names_the_file = wanted in ("", plain(name), plain(path.stem))
    if not chosen and not names_the_file and (raster.count > 1 or wanted.isdigit()):
        reading.stop(name, f'has no band "{options.layer}". Set {option("layer")} to one of: {quoted(titles)}.')
    if not chosen and raster.count > 1:
        chosen = [at for at, names in enumerate(spelt) if "depth" in names[-1]][:1] or [0]
        reading.assume(
            f"{name}: band {titles[chosen[0]]} of {raster.count} is the depth. If not, set {option('layer')}."
        )
    at = chosen[0] if chosen else 0
    reading.parts[path] = "band", titles
    reading.open(path, titles[at])
    facts = band_facts(path, at + 1, reading)
    tags = {key.lower().rstrip("s"): value for key, value in (raster.tags() | raster.tags(at + 1)).items()}
    written = facts.get("UnitType") or raster.units[at] or tags.get("unit", "")
    # A number before a unit in a name is the size of a cell.
    titled = re.sub(r"\d[ _-]?[a-zA-Z]+", " ", f"{path.stem} {raster.descriptions[at] or ''}")
    unit = None if re.search(r"/|\bper\b", written) else depth_unit_in(written or titled)
    if not unit and needs_unit(reading):
        way_out = f"Set {option('depth_unit')} to m, cm, mm, ft or in."
        if written:
            reading.stop(name, f'its unit "{written[:40]}" is no unit of depth. {way_out}')
        crs = options.crs or (raster.crs and raster.crs.to_wkt())
        if crs and "foot" in positions.parse_crs(crs, name, reading).axis_info[0].unit_name.lower():
            reading.stop(name, f"names no unit of depth, and its coordinates are in feet. {way_out}")
    figures = {key: number(text, "comma" if "," in text else "point") for key, text in facts.items()}
    blanks = [one for one in (figures.get("NoDataValue"), options.no_data) if one is not None]
    scale, offset = figures.get("Scale") or raster.scales[at], figures.get("Offset") or raster.offsets[at]
    return Band(at + 1, unit, blanks, scale, offset)


def _in_cells(raster: Any, lines: Shapes, path: Path, reading: Reading) -> Shapes:
    """The lines in the raster's columns and rows."""
    name, crs = path.name, reading.options.crs or (raster.crs.to_wkt() if raster.crs else None)
    transform = world_file(path, reading) if raster.transform.is_identity else raster.transform
    if transform is None or transform.is_degenerate:
        reading.stop(name, "does not say where it is. Export it as a GeoTIFF, or put its .tfw file with it.")
    if not crs:
        reading.stop(name, f"has no coordinate system. Give it with {option('crs')}.")
    if np.prod(raster.block_shapes[0], dtype=float) * raster.count > _LARGEST_BLOCK_CELLS:
        reading.stop(name, "is stored in blocks too large to read. Export it again as a tiled GeoTIFF.")
    a, b, c, d, e, f = tuple(~transform)[:6]

    def to_cells(points: Floats) -> Floats:
        x, y = positions.reproject(points, positions.LON_LAT, crs, name, reading).T
        with np.errstate(invalid="ignore"):
            cells: Floats = np.column_stack([a * x + b * y + c, d * x + e * y + f])
        # A point that the projection cannot hold is far outside the raster.
        return np.where(np.abs(cells) < 1e12, cells, -1e12)

    moved: Shapes = shapely.transform(positions.densified(lines), to_cells)
    return moved


def _measure(raster: Any, band: Band, links: list[Link], lines: Shapes, name: str, reading: Reading) -> Water:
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
        depth = _depths(raster, band, start[segment] + run[segment] * ((nth + 0.5) / samples[segment])[:, None])
        stretch = (length / samples)[segment]
        np.maximum.at(deepest, link[segment], depth)
        wet += np.bincount(link[segment], stretch * (depth > 0), len(links))
        volume += np.bincount(link[segment], stretch * depth, len(links))
    whole = np.dtype(raster.dtypes[band.number - 1])
    if whole.kind in "iu" and deepest.max() == (top := np.iinfo(whole).max) * band.scale + band.offset:
        cause = f"has cells of {top}, the most that it can hold, which usually marks no value"
        reading.stop(name, f"{cause}. If so, set {option('no_data')} to {top}.")
    share = wet / np.maximum(shapely.length(lines), 1e-12)
    covered = np.bincount(link, minlength=len(links)) > 0
    return Water(links, deepest, volume / np.maximum(wet, 1e-12), share, covered, band.unit)


def _depths(raster: Any, band: Band, points: Floats) -> Floats:
    """0 where the raster has no data."""
    column, row = np.clip(points.astype(np.int64), 0, (raster.width - 1, raster.height - 1)).T
    tile = row // _TILE * (raster.width // _TILE + 1) + column // _TILE
    order, depth = np.argsort(tile, kind="stable"), np.zeros(len(points))
    for here in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if len(points) else ():
        left, top = column[here].min(), row[here].min()
        window = Window(left, top, column[here].max() - left + 1, row[here].max() - top + 1)
        values = raster.read(band.number, window=window, masked=True)[row[here] - top, column[here] - left]
        blank = np.isclose(values.data[:, None], band.blanks, rtol=1e-6, atol=0).any(axis=1)
        depth[here] = np.where(blank, 0, (values.astype(np.float64) * band.scale + band.offset).filled(0))
    # The largest float stands for no data in files that fail to say so.
    return np.where((depth > 0) & (depth < 1e30), depth, 0)
