"""Lines cut where they share a vertex, which in OpenStreetMap is a junction."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from services.importing.files.table import Column, Table
from services.importing.names import LINK
from services.importing.network.measures import listed_number
from services.importing.reading import Floats, Integers, Mask, Shapes

_IN_PROPORTION_TO_LENGTH = ("length", "free_flow_time", "time")


@dataclass(frozen=True)
class Vertices:
    """The vertices of some lines, in order. Those that are one place have one `key`, counted from 0."""

    points: Floats
    line: Integers
    key: Integers

    @classmethod
    def of(cls, shapes: Shapes) -> "Vertices":
        points, line = shapely.get_coordinates(shapes, return_index=True)
        return cls.keyed(points, line, points[:, 0] + 1j * points[:, 1])

    @classmethod
    def keyed(cls, points: Floats, line: Integers, identity: np.ndarray) -> "Vertices":
        """A vertex that only repeats the one before is left out."""
        key = np.unique(identity, return_inverse=True)[1]
        fresh = np.append(True, (key[1:] != key[:-1]) | (line[1:] != line[:-1]))[: len(key)]
        return cls(points[fresh], line[fresh], key[fresh])

    @property
    def is_end(self) -> Mask:
        breaks = self.line[1:] != self.line[:-1]
        return np.asarray(np.append(True, breaks) | np.append(breaks, True))[: len(self.key)]

    def forks(self) -> Mask:
        """By key: whether three ways or more lead from it. A line and its reverse count as one."""
        count, joined = len(self.key), self.line[1:] == self.line[:-1]
        ends = np.sort([self.key[:-1][joined], self.key[1:][joined]], axis=0)
        return np.bincount(np.concatenate(np.divmod(np.unique(ends[0] * count + ends[1]), count)), minlength=count) > 2

    def pieces(self) -> tuple[Integers, Integers]:
        """The first and the last vertex of each piece. A loop is cut in two, since a link must join two nodes."""
        is_node = self.forks()
        is_node[self.key[self.is_end]] = True
        first, last = self._between(is_node)
        for start, end in np.column_stack([first, last])[self.key[first] == self.key[last]].tolist():
            is_node[self.key[start + 1 : end].min()] = True
        return self._between(is_node)

    def _between(self, is_node: Mask) -> tuple[Integers, Integers]:
        nodes = np.flatnonzero(is_node[self.key])
        along = self.line[nodes[1:]] == self.line[nodes[:-1]]
        return nodes[:-1][along], nodes[1:][along]

    def shapes(self, first: Integers, last: Integers) -> Shapes:
        sizes = last - first + 1
        piece = np.repeat(np.arange(len(first)), sizes)
        at = first[piece] + np.arange(len(piece)) - (np.cumsum(sizes) - sizes)[piece]
        lines: Shapes = shapely.linestrings(self.points[at], indices=piece)
        return lines


def piece_ids(ids: list[str], row: Integers) -> Column:
    """A row's id, and after it the piece's number where there are several. `row` is each piece's, in order."""
    number, several = np.arange(len(row)) - np.searchsorted(row, row) + 1, np.bincount(row)[row] > 1
    each = zip(row.tolist(), number.tolist(), several.tolist(), strict=True)
    return Column.of(f"{ids[at]}-{nth}" if cut else ids[at] for at, nth, cut in each)


def notice_shared_vertices(links: Table, shapes: Shapes) -> None:
    """Outside OpenStreetMap a shared vertex may be an overpass, so such lines are not joined."""
    vertices = Vertices.of(shapes)
    crossing = vertices.forks()
    crossing[vertices.key[vertices.is_end]] = False
    found = np.bincount(vertices.line[crossing[vertices.key]], minlength=len(shapes)) > 0
    message = f"Lines that cross at a shared vertex, in {crossing.sum():,} places, and are not joined there"
    links.reading.notice(f"{message}; split them there if they meet", found, links.place)


def split_at_junctions(links: Table, shapes: Shapes) -> tuple[Table, Shapes]:
    """A row for each piece. The table is unchanged if its lines meet only at their ends."""
    vertices = Vertices.of(shapes)
    inner = ~vertices.is_end
    is_junction = vertices.forks()
    is_junction[vertices.key[~inner]] = True
    if not is_junction[vertices.key[inner]].any():
        return links, shapes
    first, last = vertices.pieces()
    row, lines = vertices.line[first], vertices.shapes(first, last)
    pieces = np.bincount(row, minlength=len(links))
    links.reading.assume("Lines are split where they share a vertex with another", pieces > 1, links.place)
    links.reading.drop("Lines of no length", pieces == 0, links.place)
    share, changed = shapely.length(lines) / shapely.length(shapes)[row], {}
    for header in (one for name in _IN_PROPORTION_TO_LENGTH for one in links.find_all(name, LINK)):
        changed[header] = Column.of((links.numbers(header, read=listed_number, scaled=False)[row] * share).tolist())
    if (ids := links.find("link_id", LINK)) and links.is_filled(ids):
        changed[ids] = piece_ids(links.ids(ids), row)
    split = links.take(row)
    return replace(split, columns=split.columns | changed), lines
