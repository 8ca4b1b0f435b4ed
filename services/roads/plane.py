"""Chains as lines on a flat map, whose unit is the mile."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from services.documents import Network
from services.roads.chains import Chain

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Point = tuple[float, float]

_MILES_PER_DEGREE = 69.09
# A heading is taken over this distance either way, so that a kink in the drawing does not turn it.
_HEADING_MILES = 0.03


@dataclass(frozen=True)
class Plane:
    """Each chain's line, or None where the network does not say where it runs."""

    lines: NDArray[np.object_]
    lengths: Floats
    """0 for a chain with no line."""

    @classmethod
    def of(cls, network: Network, chains: Sequence[Chain]) -> "Plane":
        shapes = network.shapes()
        on_the_earth = any(shapes)
        if not on_the_earth:
            at = {node.id: node.sketch for node in network.nodes if node.sketch}
            ends = ((link.from_node, link.to_node) for link in network.links)
            shapes = [[at[start], at[end]] if start in at and end in at else None for start, end in ends]
        drawn = [number for number, chain in enumerate(chains) if all(shapes[at] for at in chain.links)]
        paths = [[point for at in chains[number].links for point in shapes[at] or ()] for number in drawn]
        lines = np.full(len(chains), None, object)
        if drawn:
            scale = _earth_scale(paths) if on_the_earth else _sketch_scale(paths, [chains[at].miles for at in drawn])
            points = np.array([point for path in paths for point in path]) * scale
            shapely.linestrings(points, indices=np.repeat(drawn, [len(path) for path in paths]), out=lines)
        return cls(lines, np.nan_to_num(shapely.length(lines)))

    def points(self, chains: Integers, miles: Floats) -> Floats:
        """The points that lie so far along these chains, which must have lines."""
        vertices, travelled, starts = self._laid_end_to_end
        along = starts[chains] + np.clip(miles, 0, self.lengths[chains])
        return np.column_stack([np.interp(along, travelled, axis) for axis in vertices.T])

    @cached_property
    def _laid_end_to_end(self) -> tuple[Floats, Floats, Floats]:
        """All vertices, the distance to each with a mile between one line and the next, and where each line starts."""
        vertices, chain = shapely.get_coordinates(self.lines, return_index=True)
        steps = np.where(np.diff(chain), 1.0, np.hypot(*np.diff(vertices, axis=0).T))
        travelled = np.concatenate([[0.0], np.cumsum(steps)])
        return vertices, travelled, travelled.take(np.searchsorted(chain, range(len(self.lines))), mode="clip")

    def headings(self, chains: Integers, miles: Floats) -> Floats:
        """Unit vectors in the direction of travel at those points."""
        step = self.points(chains, miles + _HEADING_MILES) - self.points(chains, miles - _HEADING_MILES)
        return np.asarray(step / np.maximum(np.hypot(*step.T), 1e-12)[:, None])


def _earth_scale(paths: Sequence[Sequence[Point]]) -> Point:
    latitude = float(np.median([path[0][1] for path in paths]))
    return _MILES_PER_DEGREE * math.cos(math.radians(latitude)), _MILES_PER_DEGREE


def _sketch_scale(paths: Sequence[Sequence[Point]], miles: Sequence[float]) -> Point:
    """A sketch's unit is unknown, but most chains are nearly straight."""
    spans = (math.dist(path[0], path[-1]) for path in paths)
    scale = float(np.median([length / span for length, span in zip(miles, spans, strict=True) if span] or [0.0]))
    return scale, scale
