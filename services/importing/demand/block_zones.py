"""Census blocks gathered into zones, whose trips enter a network at nearby junctions of surface streets."""

import heapq
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from services.documents import Network
from services.documents.road_classes import built_in_class
from services.importing.network import positions
from services.importing.network.graph import Graph
from services.importing.options import option
from services.importing.reading import Floats, Integers, Mask, Reading


@dataclass(frozen=True)
class ZoneParams:
    # With one junction, a zone's whole traffic would stand or fall with the three roads that meet there.
    junctions_a_zone: int = 3
    reach_metres: float = 5000.0  # a network of main roads alone leaves farms this far from any
    margin_metres: float = 500.0  # beyond the network's outline
    junction_worth_metres: float = 1500.0  # a junction is preferred to a bend or a dead end that is this much nearer
    least_freeway_mph: float = 55.0  # for a link with no known class


PARAMS = ZoneParams()


class StreetAccess:
    """The nodes at which trips may begin: on surface streets, and with a route to and from nearly everywhere."""

    def __init__(self, network: Network, source: str, reading: Reading) -> None:
        self._reading, graph, count = reading, Graph.of(network), len(network.nodes)
        places = np.array([(node.lon, node.lat) for node in network.nodes], np.float64)
        if np.isnan(places).all():
            cause = f'the network "{network.name}" has no position to lay this over'
            reading.stop(source, f"{cause}. Import it again with {option('crs')}.")
        self._centre = np.nanmean(places, axis=0)
        points = positions.local_metres(places, self._centre)
        part = connected_components(graph.matrix(), connection="strong")[1][:count]
        in_core = (part == np.bincount(part).argmax()) & ~np.isnan(points[:, 0])
        on_street = _on_surface_streets(network, graph) & in_core
        if on_street.sum() < 2:
            reading.stop(
                source, f'the network "{network.name}" has no connected surface streets for trips to start on.'
            )
        ends = np.sort([graph.start, graph.end], axis=0)
        neighbours = np.bincount(
            np.concatenate(np.divmod(np.unique(ends[0] * count + ends[1]), count)), minlength=count
        )
        self._nodes = np.flatnonzero(on_street)
        # The third coordinate holds other nodes off.
        handicap = PARAMS.junction_worth_metres * (neighbours[self._nodes] < 3)
        self._tree, self._ranked = KDTree(points[self._nodes]), KDTree(np.column_stack([points[self._nodes], handicap]))
        self._area = shapely.convex_hull(shapely.multipoints(points[in_core])).buffer(PARAMS.margin_metres)

    def serves(self, places: Floats) -> Mask:
        """Which of these longitudes and latitudes lie within the network."""
        points = positions.local_metres(np.nan_to_num(places), self._centre)
        is_near = self._tree.query(points)[0] <= PARAMS.reach_metres
        return np.asarray(is_near & shapely.contains_xy(self._area, *points.T) & ~np.isnan(places).any(axis=1))

    def nodes_of(self, places: Floats, weights: Floats) -> Integers:
        """The node of each block that has any weight."""
        points, node = positions.local_metres(places, self._centre), np.full(len(places), -1)
        zones = _gathered(points, weights, np.flatnonzero(weights > 0), self._reading.options.zone_count)
        for zone in zones:
            for blocks in _gathered(points, weights, zone, PARAMS.junctions_a_zone):
                middle = np.average(points[blocks], axis=0, weights=weights[blocks])
                node[blocks] = self._nodes[self._ranked.query([*middle, 0])[1]]
        self._reading.assume(
            f"{(weights > 0).sum():,} blocks are gathered into {len(zones):,} zones, each connected to surface streets "
            f"at up to {PARAMS.junctions_a_zone} nearby nodes. For more or fewer, set {option('zone_count')}."
        )
        return node


def _on_surface_streets(network: Network, graph: Graph) -> Mask:
    """By node: whether an ordinary street meets it, and no freeway does."""
    kin = {name: built_in_class(name or "") for name in {link.road_class for link in network.links}}
    kinds = np.array([kin[link.road_class] for link in network.links])
    is_fast = np.array([60 * network.miles(a) > PARAMS.least_freeway_mph * network.minutes(a) for a in network.links])
    fixed = np.array([link.fixed for link in network.links])
    is_freeway = ~fixed & ((kinds == "freeway") | ((kinds == "other") & is_fast))
    is_aloft = np.array([link.bridge or link.tunnel for link in network.links])
    is_street = ~(is_freeway | fixed | is_aloft | (kinds == "ramp"))

    def meets(links: Mask) -> Mask:
        return np.bincount(np.append(graph.start[links], graph.end[links]), minlength=len(network.nodes)) > 0

    return meets(is_street) & ~meets(is_freeway)


def _gathered(points: Floats, weights: Floats, blocks: Integers, most: int) -> list[Integers]:
    """Compact groups. The one whose commuters are furthest from its middle, in all, is halved across its long axis."""

    def entry(some: Integers) -> tuple[float, int, Integers, Floats]:
        off = points[some] - np.average(points[some], axis=0, weights=weights[some])
        return -float(np.hypot(*off.T) @ weights[some]), int(some[0]), some, off

    groups = [entry(blocks)]
    while len(groups) < most and groups[0][0] < -1:
        _, _, some, off = heapq.heappop(groups)
        beyond = off @ np.linalg.eigh((off * weights[some, None]).T @ off)[1][:, -1] > 0
        heapq.heappush(groups, entry(some[beyond]))
        heapq.heappush(groups, entry(some[~beyond]))
    return [group[2] for group in groups]
