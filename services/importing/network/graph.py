"""The network as a graph, to find its islands, the pairs that it cannot serve, and free-flow times."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from services.documents import Network
from services.importing.network.plausibility import notice_implausible
from services.importing.reading import Floats, Integers, Mask, Reading


@dataclass(frozen=True)
class Graph:
    """Paths leave node i at vertex i and arrive at vertex `arrival[i]`, a dead end where traffic may not pass."""

    index: dict[str, int]
    start: Integers
    end: Integers
    arrival: Integers

    @classmethod
    def of(cls, network: Network) -> "Graph":
        index = {node.id: at for at, node in enumerate(network.nodes)}
        start = np.array([index[link.from_node] for link in network.links], np.int64)
        end = np.array([index[link.to_node] for link in network.links], np.int64)
        closed = np.array([not node.through for node in network.nodes])
        return cls(index, start, end, np.arange(len(index)) + len(index) * closed)

    def matrix(self, weights: Floats | None = None) -> Any:
        """Of parallel links only the lightest counts."""
        size = 2 * len(self.index)
        weights = np.ones(len(self.start)) if weights is None else weights
        order = np.argsort(weights)
        pairs, first = np.unique((self.start * size + self.arrival[self.end])[order], return_index=True)
        return csr_array((weights[order][first], np.divmod(pairs, size)), shape=(size, size))

    def pieces(self, connection: Literal["weak", "strong"]) -> Integers:
        """The connected component of each node."""
        joins = csr_array((np.ones(len(self.start)), (self.start, self.end)), shape=(len(self.index), len(self.index)))
        return np.asarray(connected_components(joins, connection=connection)[1])

    def islands(self) -> Mask:
        """The links that nothing joins to the piece with the most links."""
        piece = self.pieces("weak")[self.start]
        return np.asarray(piece != np.bincount(piece).argmax())

    def connects(self, origin: Integers, destination: Integers) -> Mask:
        matrix, target = self.matrix(), self.arrival[destination]

        def reached(graph: Any, vertex: int) -> Mask:
            found = np.zeros(graph.shape[0], bool)
            found[breadth_first_order(graph, vertex, return_predecessors=False)] = True
            return found

        # Nearly all pairs are joined by way of the largest strong component; only the rest need a search each.
        component = connected_components(matrix, connection="strong")[1]
        hub = int(np.argmax(component == np.bincount(component).argmax()))
        joined: Mask = reached(matrix.T.tocsr(), hub)[origin] & reached(matrix, hub)[target]
        rest = np.flatnonzero(~joined)
        rest = rest[np.argsort(origin[rest], kind="stable")]
        for pairs in np.split(rest, np.flatnonzero(np.diff(origin[rest])) + 1) if len(rest) else ():
            joined[pairs] = reached(matrix, int(origin[pairs[0]]))[target[pairs]]
        return joined


def audit(network: Network, reading: Reading) -> None:
    """Report the network's size, and whatever in it is legal but likely a mistake."""
    graph, links, count = Graph.of(network), network.links, len(network.nodes)
    lengths = np.array([link.length for link in links])
    free = np.array([not link.fixed for link in links])
    reading.within_limit(network.name, len(links), "links")
    reading.read(
        f'Network "{network.name}": {count:,} nodes and {len(links):,} directed links, '
        f"{lengths.sum():,.1f} {network.length_unit} in all."
    )

    def link(at: int) -> str:
        return f'link "{links[at].id}"'

    _, pair, sharing = np.unique(graph.start * count + graph.end, return_inverse=True, return_counts=True)
    reading.notice(
        "Duplicate or stacked links, which join the same nodes the same way; all are kept", sharing[pair] > 1, link
    )
    instant = np.array([network.minutes(one) == 0 for one in links])
    reading.notice("Links that take no time, so that losing their lanes delays nobody", instant & free, link)
    island = graph.islands()
    reading.notice("Links on islands, cut off from the main network", island, link)
    strong = graph.pieces("strong")
    core = strong == np.bincount(strong).argmax()
    if core.sum() > count / 2:
        trapped = ~island & ~(core[graph.start] & core[graph.end])
        reading.notice("Links that traffic can reach or leave, but not both", trapped, link)
    _notice_unjoined_twins(network, graph.pieces("weak"), reading)
    notice_implausible(network, reading)
    unused = np.bincount(np.concatenate([graph.start, graph.end]), minlength=count) == 0
    reading.notice("Nodes with no link", unused, lambda at: f'node "{network.nodes[at].id}"')


def _notice_unjoined_twins(network: Network, piece: Integers, reading: Reading) -> None:
    """Two nodes at one place, in parts of the network that nothing joins, were probably meant to be one."""
    nodes, first = network.nodes, dict[object, int]()
    places = [node.sketch if node.lon is None else (node.lon, node.lat) for node in nodes]
    twin = [at if place is None else first.setdefault(place, at) for at, place in enumerate(places)]
    linked = np.bincount(piece)[piece] > 1
    reading.notice(
        "Nodes that stand at one place, but are not joined",
        (piece != piece[twin]) & linked & linked[twin],
        lambda at: f'"{nodes[twin[at]].id}" and "{nodes[at].id}"',
    )
