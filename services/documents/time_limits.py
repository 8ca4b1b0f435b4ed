"""The default time limit of a regional job, by the size of its network and demand."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from services.documents.demand import Demand
from services.documents.network import Network

# A design searches for a worst case several times: with no plan, under trial plans, and afresh under its last.
DESIGN_TIME_FACTOR = 2.5

# The seconds allowed for up to each size. Round steps keep the limit the same through small edits of a network.
_SECONDS_UP_TO_SIZE = ((5e4, 20.0), (7e5, 60.0), (4e6, 120.0), (1.2e7, 300.0))
_MOST_SECONDS = 900.0
# With no demand, a network is sized as if it had the zones that travel models have.
_JUNCTIONS_A_ZONE = 10


def search_seconds(network: Network, demands: Sequence[Demand]) -> float:
    """The time for an assess or a rank. Size is junctions × origins: the work of finding every shortest path once."""
    junctions = _junctions(network)
    origins = sum(np.count_nonzero(np.bincount(demand.trips.origin)) for demand in demands)
    size = junctions * (origins if demands else junctions / _JUNCTIONS_A_ZONE)
    return next((seconds for most, seconds in _SECONDS_UP_TO_SIZE if size <= most), _MOST_SECONDS)


def _junctions(network: Network) -> int:
    """The number of nodes with three or more neighbours, which splitting a link does not add to."""
    neighbours = {frozenset((link.from_node, link.to_node)) for link in network.links}
    return sum(count >= 3 for count in Counter(node for pair in neighbours for node in pair).values())
