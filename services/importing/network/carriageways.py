"""Which rows are two-way roads, in a file that lists each road once and does not say."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from services.documents.road_classes import built_in_class
from services.importing.files.table import Table
from services.importing.network import positions
from services.importing.network.nodes import Junctions
from services.importing.network.road_classes import class_names
from services.importing.reading import Floats, Mask, Shapes


@dataclass(frozen=True)
class CarriagewayParams:
    # In a file of directed links most streets have a reverse row, and traffic can come back from nearly all.
    least_streets: int = 40
    most_reversed: float = 0.2
    least_trapped: float = 0.25  # of their length
    # The two halves of a divided road.
    apart_metres: float = 60.0
    most_cosine: float = -0.8


PARAMS = CarriagewayParams()
_ALONG = np.array([0.25, 0.5, 0.75])


def undivided_streets(links: Table, at: Junctions, twinned: Mask) -> Mask:
    """The streets with no opposite carriageway, in each file whose rows cannot all be one-way."""
    kinds = {name: built_in_class(name) for name in set(class_names(links))}
    is_street = np.array([kinds[name] not in ("freeway", "ramp", "other") for name in class_names(links)])
    if shapely.is_missing(at.shapes).any() or not positions.could_be_degrees(at.points):
        return np.zeros(len(links), bool)
    joins = coo_array((np.ones(len(links)), (at.start, at.end)), (len(at.ids), len(at.ids)))
    part = connected_components(joins, connection="strong")[1]
    trapped, lengths = part[at.start] != part[at.end], shapely.length(at.shapes)
    file = links.row_names.codes if links.row_names else np.zeros(len(links), int)
    found = np.zeros(len(links), bool)
    for streets in (is_street & (file == one) for one in np.unique(file)):
        if streets.sum() >= PARAMS.least_streets and twinned[streets].mean() < PARAMS.most_reversed:
            found |= streets & (lengths[streets & trapped].sum() > PARAMS.least_trapped * lengths[streets].sum())
    if found.any():
        centre = np.nanmean(at.points, axis=0)
        lines = shapely.transform(at.shapes[is_street], lambda points: positions.local_metres(points, centre))
        found[is_street] &= ~_has_opposite(lines)
    return found & ~twinned


def _has_opposite(lines: Shapes) -> Mask:
    """Whether another line runs the other way beside most of each."""
    owner = np.repeat(np.arange(len(lines)), len(_ALONG))
    along = (shapely.length(lines)[:, None] * _ALONG).ravel()
    points = shapely.line_interpolate_point(lines[owner], along)
    point, other = shapely.STRtree(lines).query(points, "dwithin", PARAMS.apart_metres)
    there = shapely.line_locate_point(lines[other], points[point])
    # A line that only carries on from this one is nearest to it at its end.
    is_beside = (there > 0) & (there < shapely.length(lines[other]))
    cosine = (_heading(lines[owner], along)[point] * _heading(lines[other], there)).sum(axis=1)
    opposed = np.unique(point[is_beside & (cosine < PARAMS.most_cosine)])
    return np.bincount(owner[opposed], minlength=len(lines)) > len(_ALONG) / 2


def _heading(lines: Shapes, along: Floats) -> Floats:
    before, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(along + step, 0))) for step in (-1, 1)
    )
    heading: Floats = (after - before) / np.maximum(np.hypot(*(after - before).T), 1e-9)[:, None]
    return heading
