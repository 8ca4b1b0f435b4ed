"""Small street maps, drawn in miles."""

import math
import random

import numpy as np

from services.documents import Network

_MILES_PER_DEGREE = 69.09


def street(nodes, name=None, two_way=True, tag="", **fields):
    """Links through the nodes of a word such as "ABC", each with an id of its two nodes and the tag."""
    steps = [nodes[at : at + 2] for at in range(len(nodes) - 1)]
    steps += [step[::-1] for step in steps if two_way]
    return [
        {"id": step + tag, "from_node": step[0], "to_node": step[1], "name": name, "lanes": 1} | fields
        for step in steps
    ]


def one_way(nodes, name=None, **fields):
    return street(nodes, name, two_way=False, **fields)


def map_of(*streets, at=None, zones="", names=None):
    """`at` places nodes in miles east and north. A link is as long as its straight line, or with none one mile."""
    links, at = [link for links in streets for link in links], at or {}
    nodes = [
        {"id": node, "through": node not in zones, "name": (names or {}).get(node)}
        | (dict(zip(("lon", "lat"), (miles / _MILES_PER_DEGREE for miles in at[node]), strict=True)) if at else {})
        for node in sorted({link[end] for link in links for end in ("from_node", "to_node")})
    ]
    lengths = [math.dist(at[link["from_node"]], at[link["to_node"]]) if at else 1 for link in links]
    return Network(nodes=nodes, links=[{"length": miles} | link for link, miles in zip(links, lengths, strict=True)])


def ids_of(network, positions):
    return " ".join(network.links[at].id for at in positions)


def flags_of(network, ids):
    """`ids` is a list, or one text with spaces between them."""
    return np.array([link.id in (ids.split() if isinstance(ids, str) else ids) for link in network.links])


def divided_highway(*more, gap=0.02, names=("I-9 EB", "I-9 WB"), **fields):
    """Eastbound ABCD has junctions at 1 and 4 miles of 6, and westbound HGFE at 4.6 and 1.2. Ramps end at w to z."""
    at = {"A": (0, 0), "B": (1, 0), "C": (4, 0), "D": (6, 0), "E": (0, gap), "F": (1.2, gap), "G": (4.6, gap)}
    at |= {"H": (6, gap), "w": (1.3, -1), "x": (3.7, -1), "y": (4.3, 1), "z": (1.5, 1)}
    at |= {"P": (1, -gap), "Q": (4, -gap)}
    ramps = [one_way(ends, road_class="ramp") for ends in ("Bw", "xC", "Gy", "zF")]
    ways = [one_way(nodes, name, **{"lanes": 2} | fields) for nodes, name in zip(("ABCD", "HGFE"), names, strict=True)]
    return map_of(*ways, *ramps, *more, at=at)


def random_map(seed):
    """A five-by-five grid with gaps, one-way blocks, zones and equal lengths, and the nodes where its trips end."""
    draw, nodes = random.Random(seed), "ABCDEFGHIJKLMNOPQRSTUVWXY"
    at = {node: (number % 5 * 0.375, number // 5 * 0.125) for number, node in enumerate(nodes)}
    streets = []
    for number, line in enumerate(
        [*(nodes[row : row + 5] for row in range(0, 25, 5)), *(nodes[i::5] for i in range(5))]
    ):
        name = draw.choice([None, "Main St", f"Street {number}"])
        for block in (line[first : first + 2][:: draw.choice([1, -1])] for first in range(4) if draw.random() < 0.75):
            kind = {"lanes": draw.randint(1, 2), "fixed": draw.random() < 0.1}
            streets.append(street(block, name, two_way=draw.random() < 0.7, **kind))
    return map_of(*streets, at=at, zones=draw.sample(nodes, 2)), draw.sample(nodes, 3)
