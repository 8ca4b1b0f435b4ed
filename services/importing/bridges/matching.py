"""Which links each structure carries. The nearest road is often the one beneath, so names and tags go first."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import shapely

from services.documents import Link, Network
from services.documents.road_classes import built_in_class
from services.importing.bridges.inventory import Record, read_inventory
from services.importing.changes.closures import exposed_lines
from services.importing.network import positions
from services.importing.reading import Floats, Reading, Shapes


@dataclass(frozen=True)
class MatchingParams:
    # How far from its recorded position a structure's road may lie, by what else speaks for that road.
    named_bridge_metres: float = 200.0
    named_metres: float = 60.0
    bridge_metres: float = 40.0
    other_name_metres: float = 12.0
    nearest_metres: float = 20.0  # with nothing else, and only where no road passes beneath
    # What each piece of evidence is worth, as metres nearer.
    name_worth: float = 120.0
    bridge_worth: float = 100.0
    ramp_worth: float = 60.0
    heading_worth: float = 50.0
    length_worth: float = 60.0
    least_cosine: float = 0.5  # a road that runs across the named direction may be signed either way
    least_share_of_length: float = 0.3  # a shorter span is more likely another structure
    carriageways_apart_metres: float = 40.0


PARAMS = MatchingParams()

_COMMON_WORDS = re.compile(
    "st(reet)?|ave?(nue)?|r(oa)?d|blvd|boulevard|dr(ive)?|l(a)?ne?|hwy|highway|pkwy|parkway|expwy|expy|expressway|freeway"
    "|fwy|way|pike|pl(ace)?|ct|court|bridge|br|ramps?|rp|to|from|fr|and|of|the|over|north|south|east|west|[nsew]b[lr]?"
    "|(north|south|east|west)bound|route|rte?|interstate|state|county|[a-z]{1,2}"
)
_INTERSTATE = re.compile(r"IS?[ -]*\d", re.IGNORECASE)
_HEADINGS = {"n": (0, 1), "s": (0, -1), "e": (1, 0), "w": (-1, 0)}


def with_structures(network: Network, path: Path, reading: Reading) -> None:
    """Mark the links that the inventory's structures carry, and give them its names and condition."""
    records, points = read_inventory(path, reading)
    links, lines = exposed_lines(network, path.name, reading)
    centre = shapely.get_coordinates(lines).mean(axis=0)
    roads = _Roads(links, shapely.transform(lines, lambda xy: positions.local_metres(xy, centre)))
    placed = ~np.isnan(points[:, 0] + points[:, 1])
    spots = shapely.points(positions.local_metres(np.nan_to_num(points), centre))
    area = shapely.convex_hull(shapely.multipoints(shapely.get_coordinates(roads.lines))).buffer(PARAMS.named_metres)
    inside = placed & shapely.contains(area, spots)
    if not inside.any():
        reading.stop(path.name, f'none of its structures lies within the network "{network.name}". Check the state.')
    matched, is_road = np.zeros(len(records), bool), np.array([record.carries_a_road for record in records])
    by_name = np.zeros(len(records), bool)
    for row in np.flatnonzero(inside & is_road).tolist():
        for at in roads.carried_by(records[row], spots[row]):
            link, by_name[row] = links[at], by_name[row] or roads.is_named(records[row], at)
            link.bridge, link.name = True, link.name or records[row].carried or None
            link.structures, matched[row] = [*link.structures, records[row].structure], True

    def name(row: int) -> str:
        return f"{records[row].structure.number}: {records[row].structure.name}"

    reading.read(
        f"{path.name}: {inside.sum():,} of {len(records):,} structures lie within the network, "
        f"and {matched.sum():,} are matched to its roads."
    )
    reading.assume("Structures that are matched by position, and not by name", matched & ~by_name, name)
    reading.drop("Structures with no valid position", ~placed, name)
    reading.drop("Structures that carry a railway, a path or a building", inside & ~is_road, name)
    reading.drop(
        "Structures left unmatched, since no road near them is plainly the one that they carry",
        inside & is_road & ~matched,
        name,
        every=True,
    )
    unlisted = np.array([link.bridge and not link.structures for link in links])
    reading.notice(
        "Links that are drawn as bridges and match no structure, so they have no name or condition from the inventory",
        unlisted,
        lambda at: f'link "{links[at].id}"',
    )
    closed = matched & np.array([record.is_closed for record in records])
    reading.notice("Structures that the inventory has as closed, whose roads stay open here", closed, name)


@lru_cache(maxsize=4096)
def _telling_words(name: str) -> frozenset[str]:
    """Route numbers, and the words that set a road's name apart."""
    words = re.findall(r"\d+(?:st|nd|rd|th)\b|\d+|[^\W\d_]+", name.casefold().replace("'", ""))
    return frozenset(word.lstrip("0") for word in words if not _COMMON_WORDS.fullmatch(word)) - {""}


def _is_named_in(text: str, link: Link) -> bool:
    """The inventory cuts names short, so the start of a word will do."""
    ours, theirs = _telling_words(link.name or ""), _telling_words(text)
    return any(
        one == other or (len(other) > 3 and other.isalpha() and one.startswith(other))
        for one in ours
        for other in theirs
    )


class _Roads:
    def __init__(self, links: list[Link], lines: Shapes) -> None:
        self.links, self.lines, self._tree = links, lines, shapely.STRtree(lines)
        # As the network had them, before any structure was matched.
        self._as_drawn = [link.model_copy() for link in links]

    def carried_by(self, record: Record, spot: shapely.Point) -> set[int]:
        near = self._tree.query(spot, "dwithin", PARAMS.named_bridge_metres).tolist()
        merits = {at: merit for at in sorted(near) if (merit := self._merit(record, at, spot)) is not None}
        if not merits:
            return set()
        best = max(merits, key=merits.__getitem__)
        link, found = self._as_drawn[best], {best}
        opposite = [at for at in merits if self._is_other_carriageway(at, best)]
        twins = [
            at for at in near if (self.links[at].from_node, self.links[at].to_node) == (link.to_node, link.from_node)
        ]
        found.update(at for at in twins if self.lines[at].equals(self.lines[best]))
        if len(found) == 1 and record.is_two_way and opposite:
            found.add(max(opposite, key=merits.__getitem__))
        return self._with_other_spans(found, record, spot)

    def is_named(self, record: Record, at: int) -> bool:
        return _is_named_in(f"{record.carried} {record.route}", self._as_drawn[at])

    def _merit(self, record: Record, at: int, spot: shapely.Point) -> float | None:
        """How well a link suits a structure, in metres; None if it cannot be its road."""
        link, metres = self._as_drawn[at], self.lines[at].distance(spot)
        is_ramp = bool(re.search(r"\b(ramp|rmp|rp)\b", record.carried, re.IGNORECASE))
        agrees = is_ramp == (built_in_class(link.road_class or "") == "ramp")
        is_on = self.is_named(record, at) and (agrees or not is_ramp or not link.road_class)
        is_under = record.crosses_a_road and _is_named_in(record.crossed, link)
        if link.tunnel or (is_under and not (is_on and link.bridge)):
            return None
        is_named = bool(_telling_words(link.name or ""))
        if is_on:
            reach = PARAMS.named_bridge_metres if link.bridge else PARAMS.named_metres
        elif record.is_place_doubtful:
            reach = 0
        elif link.bridge and is_named:
            # Streets' names are spelt in many ways, but a freeway or a ramp is known as one in both files.
            is_freeway = built_in_class(link.road_class or "") == "freeway" or _INTERSTATE.match(record.carried)
            reach = 0 if is_freeway or is_ramp else PARAMS.other_name_metres
        elif link.bridge:
            reach = PARAMS.bridge_metres
        else:
            reach = 0 if record.crosses_a_road or is_named else PARAMS.nearest_metres
        if not reach or metres > reach:
            return None
        merit = (
            PARAMS.name_worth * (is_on and not is_under)
            + PARAMS.bridge_worth * link.bridge
            + PARAMS.ramp_worth * agrees
        )
        if bound := re.search(r"\b([nsew])(?:b[lr]?|(?:orth|outh|ast|est)bound)\b", record.carried.casefold()):
            cosine = float(self._heading(at) @ _HEADINGS[bound[1]])
            merit += PARAMS.heading_worth * cosine * (abs(cosine) >= PARAMS.least_cosine)
        if link.bridge and self.lines[at].length < PARAMS.least_share_of_length * record.metres:
            merit -= PARAMS.length_worth
        return float(merit - metres)

    def _heading(self, at: int) -> Floats:
        points = shapely.get_coordinates(self.lines[at])
        run: Floats = points[-1] - points[0]
        return run / (float(np.hypot(*run)) or 1)

    def _is_other_carriageway(self, at: int, of: int) -> bool:
        one, other = self._as_drawn[at], self._as_drawn[of]
        alike = (one.name, one.bridge, one.road_class) == (other.name, other.bridge, other.road_class)
        is_beside = self.lines[at].distance(self.lines[of]) <= PARAMS.carriageways_apart_metres
        return alike and is_beside and float(self._heading(at) @ self._heading(of)) < -0.8

    def _with_other_spans(self, found: set[int], record: Record, spot: shapely.Point) -> set[int]:
        """A viaduct is drawn as several links end to end, each tagged as a bridge."""
        model = self._as_drawn[min(found)]
        near = self._tree.query(spot, "dwithin", max(record.metres / 2, 1)).tolist() if model.bridge else []
        left = {
            at
            for at in near
            if (one := self._as_drawn[at]).bridge and (one.name, one.road_class) == (model.name, model.road_class)
        }
        while True:
            ends = {end for at in found for end in (self.links[at].from_node, self.links[at].to_node)}
            if not (more := {at for at in left - found if {self.links[at].from_node, self.links[at].to_node} & ends}):
                return found
            found |= more
