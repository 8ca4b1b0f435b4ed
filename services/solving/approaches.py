"""Streets that only bring one gateway's traffic into the map, where it could as well come in by the next gateway."""

import math
from collections.abc import Sequence

import numpy as np

from services.roads.gateways import Gateway, gateways_of, links_at, miles_apart, road_kind
from services.roads.roads import Road
from services.solving.job_network import JobNetwork
from solver.flow.path_engine import PathEngine
from solver.flow.select_link import paths_over

_WITHIN_MILES = 0.5
_NEXT_GATEWAY_MILES = 1.0
_LEAST_SHARE = 0.8
# Their traffic cannot turn into the next street.
_LIMITED_ACCESS = ("freeway", "ramp")


def approaches(network: JobNetwork, roads: Sequence[Road]) -> frozenset[int]:
    """Positions in `roads`. Trips take their free-flow routes, so that no plan or search can change the answer."""
    if not (network.job.demands and (near := _near_gateways(network, roads))):
        return frozenset()
    lanes = network.merging.reduced(np.minimum, network.lanes - network.lost)
    flows = [PathEngine(traffic, math.inf).solve(lanes) for traffic in network.demands]
    meeting, link_of = links_at(network.job.network), network.merging.link_of
    own_links = {at: np.unique(link_of[roads[at].links]) for own in near.values() for at in own}
    gates = {
        gateway: link_of[[network.position[link.id] for node in gateway.nodes for link in meeting[node]]]
        for gateway in near
    }
    watched = np.concatenate([*own_links.values(), *gates.values()]).astype(np.int32)
    paths = [(flow.routes.flow, paths_over(flow.routes, watched, len(flow.link_flow))) for flow in flows]
    total, found = np.sum([flow.link_flow for flow in flows], axis=0), set[int]()
    for gateway, own in near.items():
        its = np.sum([(trips * (over[:, gates[gateway]].sum(axis=1) > 0)) @ over for trips, over in paths], axis=0)
        found.update(at for at in own if its[own_links[at]].sum() > _LEAST_SHARE * total[own_links[at]].sum())
    return frozenset(found)


def _near_gateways(network: JobNetwork, roads: Sequence[Road]) -> dict[Gateway, list[int]]:
    """For each gateway that has another close by, the streets that lie wholly near it."""
    drawn = network.job.network
    nodes, gateways = {node.id: node for node in drawn.nodes}, gateways_of(drawn)

    def miles(node: str, gateway: Gateway) -> float:
        return min(miles_apart(nodes[node], nodes[own]) for own in gateway.nodes)

    def is_street_near(road: Road, gateway: Gateway) -> bool:
        return all(
            miles(link.from_node, gateway) <= _WITHIN_MILES
            and miles(link.to_node, gateway) <= _WITHIN_MILES
            and road_kind(drawn, link) not in _LIMITED_ACCESS
            for link in (drawn.links[at] for at in road.links)
        )

    near = {
        gateway: [at for at, road in enumerate(roads) if is_street_near(road, gateway)]
        for gateway in gateways
        if gateway.kind not in _LIMITED_ACCESS
        and any(miles(other.nodes[0], gateway) <= _NEXT_GATEWAY_MILES for other in gateways if other != gateway)
    }
    return {gateway: own for gateway, own in near.items() if own}
