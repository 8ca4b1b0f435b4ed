"""The direction of its road that each row of a table means."""

import re

import numpy as np

from services.documents import Link, Network
from services.importing.files.cells import plain
from services.importing.files.table import Table
from services.importing.names import LOSS
from services.importing.options import option

_SIDES = dict.fromkeys(("ab", "ft", "forward", "fwd", "1"), "_ab")
_SIDES |= dict.fromkeys(("ba", "tf", "backward", "reverse", "-1"), "_ba")
_BOTH = re.compile("|b|0|2|all.*|both.*|twoway|bidirectional|nbsb|sbnb|ebwb|wbeb|ns|ew")
_COMPASS = re.compile("([nsew])(?:b|orth|outh|ast|est)?(?:bound)?")
_EAST_AND_NORTH = {"n": (0, 1), "s": (0, -1), "e": (1, 0), "w": (-1, 0)}
# A link that runs nearly across the named direction may be signed either way.
_LEAST_COSINE = 0.3


def in_their_directions(table: Table, rows: list[list[Link]], network: Network) -> list[list[Link]]:
    """Each row's links without those that run the other way. A link that comes without its reverse is kept."""
    if not (header := table.find("direction", LOSS)):
        return rows
    nodes = {node.id: node for node in network.nodes}
    words = [word if word == "-1" else plain(word) for word in table.meanings(header)]

    def is_meant(link: Link, word: str) -> bool | None:
        if word in _SIDES and link.id.endswith(("_ab", "_ba")):
            return link.id.endswith(_SIDES[word])
        start, end, compass = nodes[link.from_node], nodes[link.to_node], _COMPASS.fullmatch(word)
        if not compass or start.lon is None or start.lat is None or end.lon is None or end.lat is None:
            return None
        run = np.array([(end.lon - start.lon) * np.cos(np.radians(start.lat)), end.lat - start.lat])
        cosine = run @ _EAST_AND_NORTH[compass[1]] / (np.hypot(*run) or 1)
        return bool(cosine > 0) if abs(cosine) >= _LEAST_COSINE else None

    kept, unclear = [], []
    for links, word in zip(rows, words, strict=True):
        back = set() if _BOTH.fullmatch(word) else {(link.to_node, link.from_node) for link in links}
        meant = [is_meant(link, word) if (link.from_node, link.to_node) in back else True for link in links]
        kept.append([link for link, is_kept in zip(links, meant, strict=True) if is_kept])
        unclear.append(None in meant)
    way_out = f"Write AB, BA or both; or take both directions with {option('ignore')} {header}."
    table.refuse_values(unclear, header, f"does not show which direction of the road is meant. {way_out}")
    return kept
