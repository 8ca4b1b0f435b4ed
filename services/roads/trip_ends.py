"""Where a job's trips start and end, and whether those places fit its network."""

import numpy as np

from services.documents import Demand, Network, ResolvedJob

# A real trip table leaves a few zones empty, and has a few ends that are no zone, such as external stations.
_MOST_IDLE_SHARE = 1 / 3
_MOST_STRAY_SHARE = 0.5
_LEAST_ZONES = 10
_WAY_OUT = "Check that it was made for this network."


def trip_ends(job: ResolvedJob) -> tuple[set[str], set[str]]:
    """The nodes where trips start, and those where they end. With no demand, the zones are both."""
    if not job.demands:
        zones = {node.id for node in job.network.nodes if node.zone}
        return zones, zones
    origins, destinations = set[str](), set[str]()
    for trips in (demand.trips for demand in job.demands):
        real = (trips.volume > 0) & (trips.origin != trips.destination)
        for ends, column in ((origins, trips.origin), (destinations, trips.destination)):
            ends.update(trips.nodes[node] for node in np.flatnonzero(np.bincount(column[real])))
    return origins, destinations


def misfit(network: Network, demand: Demand) -> str | None:
    """What suggests that the demand is another network's. Most models number from 1, so ids often fit by chance."""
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
