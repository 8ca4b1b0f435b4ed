"""The same network drawn another way: links split at random, under new ids and in a new order."""

import random
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import shapely
from shapely.ops import substring

from services.documents import Network, Node

_SHARED_BY_LENGTH = ("length", "free_flow_minutes", "toll", "expansion_cost")


@dataclass(frozen=True)
class Redrawn:
    network: Network
    whole: dict[str, str]
    """For each new link's id, the id of the link that it is a piece of."""

    def pieces(self, ids):
        return [piece for piece, whole in self.whole.items() if whole in ids]

    def wholes(self, ids):
        return {self.whole[piece] for piece in ids}

    def by_piece(self, by_link):
        return {piece: by_link[whole] for piece, whole in self.whole.items() if whole in by_link}


def split_network(network, seed, share=0.5):
    """Split about `share` of the links in two or three, each at the same points as its reverse.

    Loops and parallel links stay whole, since which is whose reverse is not for a test to say.
    """
    draw, nodes, pieces = random.Random(seed), list(network.nodes), []
    known = {node.id: node for node in nodes}
    between = defaultdict(list)
    for link, shape in zip(network.links, network.shapes(), strict=True):
        between[frozenset((link.from_node, link.to_node))].append((link, shape))
    for ends, links in between.items():
        if len(ends) == 1 or len({link.from_node for link, _ in links}) < len(links) or draw.random() > share:
            pieces += [(link.id, link) for link, _ in links]
            continue
        first, shape = links[0]
        shares = sorted(draw.uniform(0.02, 0.98) for _ in range(draw.randint(1, 2)))
        inner = [_node(draw, known[first.from_node], known[first.to_node], shape, at) for at in shares]
        nodes += inner
        stops = [(0.0, first.from_node), *zip(shares, (node.id for node in inner), strict=True), (1.0, first.to_node)]
        for link, shape in links:
            along = stops if link is first else [(1 - at, node) for at, node in reversed(stops)]
            pieces += [(link.id, _piece(link, shape, *span)) for span in pairwise(along)]
    draw.shuffle(pieces)
    draw.shuffle(nodes)
    links = [piece.model_copy(update={"id": f"piece {number}"}) for number, (_, piece) in enumerate(pieces)]
    whole = {link.id: of for link, (of, _) in zip(links, pieces, strict=True)}
    return Redrawn(network.model_copy(update={"nodes": nodes, "links": links}), whole)


def _node(draw, start, end, shape, share):
    """Its id may sort before, among or after those of the junctions."""
    name = f"{draw.choice('!5Cz')}{draw.getrandbits(48):x}"
    if shape:
        point = shapely.LineString(shape).interpolate(share, normalized=True)
        return Node(id=name, lon=point.x, lat=point.y)
    if start.sketch and end.sketch:
        return Node(id=name, sketch=[a + share * (b - a) for a, b in zip(start.sketch, end.sketch, strict=True)])
    return Node(id=name)


def _piece(link, shape, start, end):
    (first, from_node), (last, to_node) = start, end
    amounts = {name: amount * (last - first) for name in _SHARED_BY_LENGTH if (amount := getattr(link, name))}
    line = shape and list(substring(shapely.LineString(shape), first, last, normalized=True).coords)
    geometry = line and (line if len(line) > 1 else line * 2)
    return link.model_copy(update={"from_node": from_node, "to_node": to_node, "geometry": geometry, **amounts})


def split_job(job, seed, share=0.5):
    """The same job on a redrawn network. Whatever named a link names all its pieces."""
    drawn = split_network(job.network, seed, share)

    def on_pieces(document):
        return document.model_copy(update={"links": drawn.pieces(document.links)})

    scenario, plan = job.scenario, job.plan
    redrawn = replace(
        job,
        network=drawn.network,
        scenario=scenario and scenario.model_copy(update={"lanes_lost": drawn.by_piece(scenario.lanes_lost)}),
        plan=plan
        and plan.model_copy(
            update={"lanes_added": drawn.by_piece(plan.lanes_added), "hardened": drawn.pieces(plan.hardened)}
        ),
        exposed=job.exposed and drawn.pieces(job.exposed),
        groups=[*map(on_pieces, job.groups)],
        projects=job.projects and [*map(on_pieces, job.projects)],
    )
    return redrawn, drawn
