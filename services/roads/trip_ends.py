"""Whether a demand looks as if it was made for a network. Most models number from 1, so ids often fit by chance."""

import numpy as np

from services.documents import Demand, Network

# A real trip table leaves a few zones empty, and has a few ends that are no zone, such as external stations.
_MOST_IDLE_SHARE = 1 / 3
_MOST_STRAY_SHARE = 0.5
_LEAST_ZONES = 10
_WAY_OUT = "Check that it was made for this network."


def misfit(network: Network, demand: Demand) -> str | None:
    """What suggests that the demand is another network's, if anything does."""
    zone_of = {node.id: node.zone for node in network.nodes if node.zone is not None}
    zones, trips = set(zone_of.values()), demand.trips
    if len(zones) < _LEAST_ZONES:
        return None
    size = len(trips.nodes)
    at_node = np.bincount(trips.origin, trips.volume, size) + np.bincount(trips.destination, trips.volume, size)
    ends = [node for node, volume in zip(trips.nodes, at_node, strict=True) if volume > 0]
    if (stray := sum(node not in zone_of for node in ends)) > _MOST_STRAY_SHARE * len(ends):
        return f'Of the {len(ends):,} ends of the trips in "{demand.name}", {stray:,} are no zone. {_WAY_OUT}'
    if (idle := len(zones - {zone_of.get(node) for node in ends})) > _MOST_IDLE_SHARE * len(zones):
        return f'"{demand.name}" has no trips to or from {idle:,} of the network\'s {len(zones):,} zones. {_WAY_OUT}'
    return None
