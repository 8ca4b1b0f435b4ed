"""What is known of a network's chains, from which its roads, names and corridors are made."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from services.documents import Network
from services.roads.carriageways import pair_carriageways
from services.roads.chains import NO_JUNCTION, Chain, find_chains, steady_sum
from services.roads.plane import Plane
from services.roads.streets import Street, find_streets


@dataclass(frozen=True)
class Layout:
    """A network's chains, with the street, the line and the other direction of each."""

    network: Network
    trip_ends: frozenset[str]
    chains: list[Chain]
    streets: list[Street]
    plane: Plane
    opposite: dict[int, int]
    """A chain's reverse, or the other carriageway beside it. Chains of only fixed links have no part in this."""

    @classmethod
    def of(cls, network: Network, trip_ends: Collection[str]) -> "Layout":
        chains = find_chains(network, trip_ends)
        streets, plane = find_streets(network, chains), Plane.of(network, chains)
        reverses = {
            number: chain.reverse
            for number, chain in enumerate(chains)
            if chain.reverse is not None and chain.road_links and chains[chain.reverse].road_links
        }
        return cls(
            network, frozenset(trip_ends), chains, streets, plane, reverses | pair_carriageways(chains, streets, plane)
        )

    @cached_property
    def road_chains(self) -> list[int]:
        """The chains that have a link that is not fixed."""
        return [number for number, chain in enumerate(self.chains) if chain.road_links]

    @cached_property
    def meeting_at(self) -> dict[str, list[int]]:
        """The road chains that start or end at each junction."""
        meeting = defaultdict(list)
        for number in self.road_chains:
            for junction in {self.chains[number].start, self.chains[number].end} - {NO_JUNCTION}:
                meeting[junction].append(number)
        return dict(meeting)

    @cached_property
    def centreline_miles(self) -> list[float]:
        """What each chain adds to a length counted in one direction: half of its own, if it has an opposite."""
        halved = {*self.opposite, *self.opposite.values()}
        return [chain.road_miles / (2 if number in halved else 1) for number, chain in enumerate(self.chains)]

    def miles(self, chains: Iterable[int]) -> float:
        return steady_sum(self.centreline_miles[chain] for chain in chains)

    def road_links(self, chains: Iterable[int]) -> list[int]:
        return [link for chain in chains for link in self.chains[chain].road_links]
