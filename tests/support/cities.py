"""A generated city that is large enough for estimates, with a weakness that no single road shows."""

import numpy as np

from services.documents import Demand, Link, Network, Node, Parameters, ResolvedJob, TripTable

BRIDGES = (1, 6, 10, 14)


def bridges(side=16):
    """The links of each bridge, both ways."""
    south, north = side // 2 - 1, side // 2
    return [{f"{south},{at}>{north},{at}", f"{north},{at}>{south},{at}"} for at in BRIDGES]


def river_city(kind, side=16, scenario=None, **parameters):
    """A grid of half-mile blocks that a river parts. Any one bridge could carry all who cross, on its four lanes."""
    random, places = np.random.default_rng(0), [(row, column) for row in range(side) for column in range(side)]
    links = []
    for row, column in places:
        for onward in ((row + 1, column), (row, column + 1)):
            crosses = row < side // 2 <= onward[0]
            if max(onward) < side and (not crosses or column in BRIDGES):
                ends, minutes = (f"{row},{column}", "{},{}".format(*onward)), random.uniform(0.8, 1.2)
                shape = {
                    "length": 0.5,
                    "free_flow_minutes": minutes,
                    "lanes": 4 if crosses else 1,
                    "lane_capacity": 900,
                }
                links += [Link(id=f"{a}>{b}", from_node=a, to_node=b, **shape) for a, b in (ends, ends[::-1])]
    names = [f"{row},{column}" for row, column in places]
    origin, destination = (one.astype(np.int32) for one in np.nonzero(1 - np.eye(len(names))))
    trips = TripTable(names, origin, destination, np.full(len(origin), 0.1))
    network = Network(nodes=[Node(id=name) for name in names], links=links)
    given = Parameters(**{"preset": "regional", **parameters})
    return ResolvedJob(kind, network, [Demand(trips=trips)], scenario=scenario, parameters=given)
