"""The worst isolation: the closures that cut off most people, or else leave most trips with no route."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from math import comb

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from solver.arrays import Flags, Floats
from solver.disruption.isolation.connections import Connections, open_without
from solver.disruption.isolation.pockets import UNBREAKABLE, Crossing
from solver.disruption.isolation.stakes import DECIMALS, CutOff, Roads, Stakes, amounts_cut_off
from solver.stopping import NEVER, Stop


@dataclass(frozen=True)
class IsolationParams:
    most_work: float = 6e6  # closures × links, up to which every closure is tried: under a second
    singles_time_share: float = 0.6
    pockets_time_share: float = 0.6
    most_roads_a_pocket: int = 5  # more roads than this are spent on several pockets
    # A pocket holds none of the core, so there are several, each with this share of the nodes and a centre of its own.
    core_shares: tuple[float, ...] = (0.05, 0.25, 0.01, 0.1)
    most_tiny_core_nodes: int = 3  # where that share is less, the core has up to this many
    most_places_a_core: int = 1000  # of more, a sample by size, which seldom misses a large pocket
    small_links: int = 1000  # a network with no more has all of those several times over
    small_repeats: int = 3
    beam_width: int = 12  # of each size, the closures to which more are joined
    wide_up_to_roads: int = 12  # past this size, only the worst is
    joined_a_size: int = 6
    polished_a_size: int = 6


PARAMS = IsolationParams()


@dataclass(frozen=True)
class Isolation:
    roads: Roads
    cut_off: CutOff
    is_proved: bool = False  # to be the worst within the limit

    @property
    def amount(self) -> float:
        return self.cut_off.amount


def isolation_by(network: Connections, stakes: Stakes, roads: Roads, is_proved: bool = False) -> Isolation:
    is_open = open_without(network, np.array(roads, np.int64))
    return Isolation(roads, stakes.cut_off(network, is_open, network.main_part(is_open)), is_proved)


def search_isolations(
    network: Connections, stakes: Stakes, limit: int, stop: Stop, seed: int = 0, known: Iterable[Roads] = ()
) -> "Found":
    """Where there are few closures, all are tried. Otherwise pockets are found by their cut-sets, and joined."""
    can_close, found = np.diff(network.first_shut) > 0, Found(network, stakes)
    roads = np.flatnonzero(can_close).tolist()
    limit, unhurried = min(limit, len(roads)), Stop(cancelled=stop.cancelled)
    found.add((tuple(road for road in one if can_close[road]) for one in known), NEVER)
    tried = 0
    for size in range(1, limit + 1):
        is_quick = sum(comb(len(roads), one) for one in range(size + 1)) * len(network.miles) <= PARAMS.most_work
        if size > 1 and not is_quick:
            break
        if not found.add(combinations(roads, size), unhurried if is_quick else stop.within(PARAMS.singles_time_share)):
            break
        tried = size
    if tried < limit:
        seeking, most = stop.within(PARAMS.pockets_time_share), min(limit, PARAMS.most_roads_a_pocket)
        for pockets in _pockets(network, stakes, most, np.random.default_rng(seed), seeking):
            found.add(pockets, stop)
        found.join(limit, stop)
        found.polish(limit, stop)
    found.is_complete = tried == limit
    return found


class Found:
    """The people, or else the trips, that each closure cuts off, for those that cut off any."""

    def __init__(self, network: Connections, stakes: Stakes) -> None:
        self._network, self._stakes = network, stakes
        self._by_size: dict[int, dict[Roads, float]] = {0: {(): 0.0}}
        self.is_complete = False  # whether every closure within the limit was tried

    def add(self, closures: Iterable[Roads], stop: Stop) -> bool:
        """Returns whether there was time for them all."""
        new: dict[int, list[Roads]] = {}
        for roads in dict.fromkeys(closures):
            if roads not in self._by_size.get(len(roads), ()):
                new.setdefault(len(roads), []).append(roads)
        with stop.halt_flag() as halt:
            for size, rows in new.items():
                amounts = amounts_cut_off(self._network, self._stakes, np.array(rows, np.int64), halt)
                harmful = {rows[at]: round(float(amounts[at]), DECIMALS) for at in np.flatnonzero(amounts)}
                self._by_size.setdefault(size, {}).update(harmful)
                if len(amounts) < len(rows):
                    return False
        return True

    def worst(self) -> Isolation:
        """Of those that tie, the one with fewest roads."""
        every = (one for size in sorted(self._by_size) for one in self._by_size[size].items())
        return isolation_by(self._network, self._stakes, max(every, key=lambda one: one[1])[0], self.is_complete)

    def minimal(self) -> dict[Roads, float]:
        """Those that would not cut off as much with a road fewer."""
        return {
            roads: amount
            for size, closures in self._by_size.items()
            for fewer in [self._by_size.get(size - 1, {})]
            for roads, amount in closures.items()
            if roads and all(fewer.get(rest, 0.0) < amount for rest in combinations(roads, size - 1))
        }

    def join(self, limit: int, stop: Stop) -> None:
        """A knapsack over the pockets. Each union is measured whole, since pockets share places, trips and roads."""
        pockets = {size: self._ranked(size) for size in range(1, PARAMS.most_roads_a_pocket + 1)}
        for size in range(1, limit):
            is_wide = size < PARAMS.wide_up_to_roads
            unions: list[Roads] = []
            for parent in self._ranked(size)[: PARAMS.beam_width if is_wide else 1]:
                for ranked in pockets.values():
                    unions += islice(self._joined(parent, ranked, limit), PARAMS.joined_a_size)
            # The first few sizes take next to no time, and without them the limit would go unspent.
            if not self.add(unions, Stop(cancelled=stop.cancelled) if size < PARAMS.most_roads_a_pocket else stop):
                return

    def polish(self, limit: int, stop: Stop) -> None:
        """Exchange a road of the worst closures for one nearby, and join again, for as long as that gains.

        A pocket is drawn as large as it can be, but a smaller one can cut off more trips, since those inside are made.
        """
        nearby, before = _nearby(self._network), None
        while before != self.worst() and not stop.interrupted():
            before = self.worst()
            exchanged: list[Roads] = []
            for size in range(2, min(limit, PARAMS.most_roads_a_pocket) + 1):
                for parent in self._ranked(size)[: PARAMS.polished_a_size]:
                    others = sorted(set(nearby[[*parent]].indices.tolist()).difference(parent))
                    rests = combinations(parent, size - 1)
                    exchanged += (tuple(sorted((*rest, other))) for rest in rests for other in others)
            self.add(exchanged, stop)
            self.join(limit, stop)

    def _ranked(self, size: int) -> list[Roads]:
        """Worst first. Those that tie are nearly always one pocket, with another road of the same stretch closed."""
        by_amount = {amount: roads for roads, amount in reversed(self._by_size.get(size, {}).items())}
        return [by_amount[amount] for amount in sorted(by_amount, reverse=True)]

    @staticmethod
    def _joined(parent: Roads, pockets: Sequence[Roads], limit: int) -> Iterator[Roads]:
        unions = (tuple(sorted({*parent, *pocket})) for pocket in pockets)
        return (union for union in unions if len(parent) < len(union) <= limit)


def _nearby(network: Connections) -> sparse.csr_array:
    """Roads × roads: those with at most one link between them."""
    _, _, tail, head, through = network.onward
    links = np.arange(len(tail))
    ends = sparse.csr_array(
        (np.ones(2 * len(tail)), (np.tile(links, 2), np.append(tail, head))), (len(tail), len(through))
    )
    roads = sparse.csr_array(
        (np.ones(len(network.shut)), network.shut, network.first_shut), (len(network.first_shut) - 1, len(tail))
    )
    at_nodes = roads @ ends
    return (at_nodes @ (ends.T @ ends) @ at_nodes.T).tocsr()


def _pockets(
    network: Connections, stakes: Stakes, most: int, random: np.random.Generator, stop: Stop
) -> Iterator[list[Roads]]:
    """For one core after another, the roads that shut places in or out. The largest places are tried first."""
    road_of = np.full(len(network.miles), -1)
    road_of[network.shut] = np.repeat(np.arange(len(network.first_shut) - 1), np.diff(network.first_shut))
    room = np.where(road_of < 0, UNBREAKABLE, 1) * network.is_open
    repeats = PARAMS.small_repeats if len(room) <= PARAMS.small_links else 1
    directions = [
        (network.onward, network.backward, stakes.by_origin),
        (network.backward, network.onward, stakes.by_destination),
    ]
    shares = PARAMS.core_shares * repeats
    for turn, share in enumerate(shares):
        in_core, (along, against, trips) = _core(network, share, random), directions[turn % 2]
        crossing, own_stop = Crossing(along, against, room, in_core), stop.within(min(2 / (len(shares) - turn), 1))
        pockets: list[Roads] = []
        met: set[tuple[int, ...]] = set()
        for place in _places(stakes.people if stakes.by_people else trips.by_node * stakes.counts, random):
            if not own_stop.interrupted():
                pockets += (tuple(sorted({*road_of[links].tolist()})) for links in crossing.cut_sets(place, most, met))
        yield pockets


def _places(size: Floats, random: np.random.Generator) -> list[int]:
    """Those to draw pockets round, the largest first; or, of very many, a sample."""
    places = np.argsort(-size, kind="stable")[: np.count_nonzero(size)]
    if len(places) > PARAMS.most_places_a_core:
        places = random.choice(places, PARAMS.most_places_a_core, replace=False, p=size[places] / size[places].sum())
    return list(places.tolist())


def _core(network: Connections, share: float, random: np.random.Generator) -> Flags:
    """This share of the through nodes: those nearest to one that is drawn from the largest connected part."""
    _, _, tail, head, through = network.onward
    usable = network.is_open & through[tail] & through[head]
    graph = sparse.csr_array((np.ones(usable.sum()), (tail[usable], head[usable])), (len(through), len(through)))
    joined = breadth_first_order(graph, network.hub, return_predecessors=False)
    nearest = breadth_first_order(graph, random.choice(joined), directed=False, return_predecessors=False)
    in_core = np.zeros(len(through), bool)
    in_core[nearest[: max(int(share * len(joined)), int(random.integers(1, PARAMS.most_tiny_core_nodes + 1)))]] = True
    return in_core
