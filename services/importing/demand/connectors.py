"""Whether a demand's ends look like the centroids of a travel model whose network does not mark them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from services.documents import Network
from services.importing.network.graph import Graph
from services.importing.options import option
from services.importing.reading import Mask, Reading

_LEAST_ENDS = 10
_MOST_SHARE_OF_NODES = 0.5
# Of the links at the trips' ends, those that join two of them.
_MOST_JOINED_SHARE = 0.02
# Of the other nodes, those that still hang together when the trips' ends are taken away.
_LEAST_INTACT_SHARE = 0.9
# Of the nodes numbered up to the last trip end, those that are trip ends. A few zones have no trips.
_LEAST_NUMBERED_SHARE = 2 / 3


def notice_unmarked_connectors(ends: Sequence[str], network: Network, reading: Reading) -> None:
    """A connector that is taken for a road tops a ranking, since its loss cuts off a whole zone."""
    is_marked = any(node.zone is not None or not node.through for node in network.nodes)
    if len(ends) < _LEAST_ENDS or is_marked or reading.options.through_zones:
        return
    graph = Graph.of(network)
    is_end = np.zeros(len(network.nodes), bool)
    is_end[[graph.index[one] for one in ends]] = True
    at_an_end = is_end[graph.start] | is_end[graph.end]
    are_fixed = all(network.links[at].fixed for at in np.flatnonzero(at_an_end).tolist())
    if are_fixed or not _stand_beside_the_roads(is_end, graph):
        return
    last = _last_centroid(ends, network)
    by_number = (
        f"{option('last_centroid')} {last}" if last else f"{option('last_centroid')}, if they are numbered first"
    )
    reading.notice(
        f"The trips end at only {len(ends):,} of {len(is_end):,} nodes, which look like zones' centroids, but the "
        f"network has no zones. So their {at_an_end.sum():,} links, which may be centroid connectors, count as roads "
        f"that can close and carry through traffic. If they are connectors, import the network again with {by_number}, "
        "or with a layer of nodes that has zone_id or is_centroid."
    )


def _stand_beside_the_roads(is_end: Mask, graph: Graph) -> bool:
    """Centroids are few, are not neighbours, and hold no roads together. The towns of a sketch are its junctions."""
    starts, ends = is_end[graph.start], is_end[graph.end]
    if is_end.mean() > _MOST_SHARE_OF_NODES or (starts & ends).sum() > _MOST_JOINED_SHARE * (starts | ends).sum():
        return False
    roads = replace(graph, start=graph.start[~(starts | ends)], end=graph.end[~(starts | ends)])
    before, after = (np.bincount(one.pieces("weak")[~is_end]).max() for one in (graph, roads))
    return bool(after >= _LEAST_INTACT_SHARE * before)


def _last_centroid(ends: Sequence[str], network: Network) -> int | None:
    """The highest number among the trips' ends, if they are numbered before the other nodes."""
    numbers = {node.id: int(node.id) for node in network.nodes if node.id.isdecimal()}
    if not all(one in numbers for one in ends):
        return None
    last = max(numbers[one] for one in ends)
    return last if len(ends) >= _LEAST_NUMBERED_SHARE * sum(one <= last for one in numbers.values()) else None
