"""The moves of the search: ways to make new clusters from the network and from the best so far."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from solver.arrays import Flags, Floats, Ints
from solver.disruption.detours import clusters
from solver.disruption.detours.clusters import Cluster, Clusters, Leaders, Units
from solver.disruption.detours.cut_sets import Terrain, cut_sets_between
from solver.threads import side_by_side


@dataclass(frozen=True)
class ProposalParams:
    sampled_trips: int = 1024  # by which a cut-set's crossing trips are counted
    main_road_quantiles: tuple[float, float] = (0.1, 0.9)  # of capacity; each run draws its own idea of a main road
    detour_share: float = 0.5  # of the mean trip's time: how much of a detour is taken to be crowded
    cut_set_shares: int = 4  # of a round's trips, for the threads
    repeat_penalty: float = 0.15  # on a cut-set's expected delay, for each one already tried on the same roads
    most_waiting: int = 400  # cut-sets of each size that wait for their estimate
    rank_bias: float = 0.75  # a move takes each parent in inverse proportion to this power of its place in its list
    second_beam_share: float = 0.35  # of parents, from the beam ranked by the threat to their detours
    variant_share: float = 0.35  # of parents, from the plain list, whose top is the variants of the best
    slide_share: float = 0.3  # of swaps, to a road next to the one dropped; the rest are to a detour
    second_drop_share: float = 0.2
    least_detour_hours: float = 0.01  # added to each road's own, so that one with an easy way round is still tried
    most_freed: int = 3  # units dropped from a joined cluster, to fill it again
    joining_noise: float = 0.15  # the spread in the order in which clusters fill the limit


PARAMS = ProposalParams()
_POOLS = ("beam", "threatening", "top")


class Proposals:
    def __init__(self, known: Clusters, random: np.random.Generator) -> None:
        self._known, self._random, interdiction = known, random, known.interdiction
        traffic, flow = known.estimator.traffic, known.estimator.undisrupted
        network, members = traffic.network, interdiction.threat.members.multiply(interdiction.loss > 0).tocsr()
        members.eliminate_zeros()
        self._flow = np.asarray(members @ flow.link_flow)
        # Where roads share a link, it stands for the busiest of them.
        entries, self._unit = members.tocoo(), np.full(len(flow.lanes), -1, np.int32)
        busiest_last = np.argsort(self._flow[entries.row], kind="stable")
        self._unit[entries.col[busiest_last]] = entries.row[busiest_last]
        links, shape = np.tile(np.arange(len(flow.lanes)), 2), (len(flow.lanes), len(network.through))
        at_nodes = members @ sparse.csr_array(
            (np.ones(len(links)), (links, np.append(network.tail, network.head))), shape
        )
        self._neighbours = (at_nodes @ at_nodes.T).tocsr()
        self.least_weight = min(filter(None, known.weight), default=1)
        self.most_units = min(int(interdiction.threat.limit // self.least_weight), clusters.PARAMS.most_units)
        self._terrain = self._terrain_of(known)
        capacities = self._terrain.capacity[self._unit >= 0]
        self._main_capacities = np.quantile(capacities, np.linspace(*PARAMS.main_road_quantiles))
        self._tried = np.zeros((self.most_units + 1, len(known.weight)))
        self._uses: defaultdict[str, Counter[Cluster]] = defaultdict(Counter)  # as a parent, by move
        self._waiting: list[dict[Units, float]] = [{} for _ in range(self.most_units + 1)]

    def _terrain_of(self, known: Clusters) -> Terrain:
        interdiction, estimator = known.interdiction, known.estimator
        traffic, left, count = estimator.traffic, interdiction.lanes - interdiction.loss, PARAMS.sampled_trips
        passed = np.cumsum(traffic.pairs.volume)
        pairs = np.searchsorted(passed, (np.arange(count) + self._random.random()) * passed[-1] / count)
        both = np.append(traffic.origin[pairs], traffic.pairs.destination[pairs])
        ends, place = np.unique(both, return_inverse=True)
        return Terrain(
            self._unit,
            interdiction.lanes * traffic.network.lane_capacity,
            left * traffic.network.lane_capacity,
            estimator.cost,
            estimator.table,
            traffic.curves(left),
            interdiction.most_steps,
            interdiction.threat.limit,
            self.most_units,
            ends,
            place[:count],
            place[count:],
            float(passed[-1] / count),
            float(estimator.trips.giving_up_hours[pairs].mean()),
            float(PARAMS.detour_share * estimator.undisrupted.vehicle_hours / passed[-1]),
            interdiction.threat.may_cut_off,
        )

    def cut_sets(self, trips: int, count: int, threads: int, halt: Flags) -> list[Units]:
        """The most promising new cut-sets, after looking between the ends of some more trips from anywhere."""
        terrain, drawn = self._terrain, self._random.integers(len(self._terrain.origin), size=trips)
        ends = terrain.ends[np.column_stack((terrain.origin[drawn], terrain.destination[drawn]))]
        searches = [self._search(terrain, some, halt) for some in np.array_split(ends, PARAMS.cut_set_shares)]
        for found in side_by_side(lambda search: search(), searches, threads):
            for units, delay in found.items():
                self._waiting[len(units)][units] = delay
        chosen: list[Units] = []
        for size, waiting in enumerate(self._waiting[2:], start=2):
            new = [units for units in waiting if self._known.is_new(units)]
            roads, delays = np.array(new, int).reshape(-1, size), np.array([waiting[units] for units in new])
            for _ in range(max(count // 2 if size == self.most_units else count // 2 // (self.most_units - 2), 1)):
                if delays.any():
                    best = np.argmax(delays / (1 + PARAMS.repeat_penalty * self._tried[size, roads].mean(axis=1)))
                    self._tried[size, roads[best]] += 1
                    chosen.append(new[best])
                    delays[best] = 0.0
            kept = np.argsort(-delays, kind="stable")[: min(np.count_nonzero(delays), PARAMS.most_waiting)]
            self._waiting[size] = {new[at]: waiting[new[at]] for at in kept.tolist()}
        return chosen

    def recut(self, trips: int, count: int, threads: int, halt: Flags) -> list[Units]:
        """Good clusters, or parts of them, with the cut-set that best parts the trips that they delay."""
        known, random, searches = self._known, self._random, []
        sizes = known.by_size[: self.most_units]
        parents = self._parents("recut", [*sizes, sizes[-1]], count // 2)
        for parent in parents:
            most_kept = min(len(parent.units), self.most_units - 1)
            kept = tuple(random.permutation(parent.units)[: max(random.integers(0, most_kept + 1, 2))].tolist())
            closed = known.interdiction.lanes_lost(known.steps(kept)) > 0
            terrain = self._terrain._replace(
                unit=np.where(closed, -1, self._unit).astype(np.int32),
                capacity=np.where(closed, self._terrain.capacity_left, self._terrain.capacity),
                limit=self._terrain.limit - sum(known.weight[unit] for unit in kept),
                most_units=self.most_units - len(kept),
            )
            pairs = known.estimator.pairs_through(known.key(parent.units), trips // len(parents), random)
            ends = np.column_stack((known.estimator.trips.origin[pairs], known.estimator.trips.destination[pairs]))
            searches.append(self._search(terrain, ends, halt, kept))
        chosen: list[Units] = []
        for found in side_by_side(lambda search: search(), searches, threads):
            new = {units: delay for units, delay in found.items() if known.is_new(units)}
            if new:  # the most harmful, and the most harmful for its size, which others may join
                chosen += [max(new, key=new.__getitem__), max(new.items(), key=lambda one: one[1] / len(one[0]))[0]]
        return chosen

    def _search(self, terrain: Terrain, ends: Ints, halt: Flags, kept: Units = ()) -> Callable[[], dict[Units, float]]:
        """Work for any thread: the cut-sets between these trips' ends, each with `kept`, and the delay it promises."""
        graph, random = self._known.estimator.traffic.network.graph, self._random
        main_capacity, seeds = random.choice(self._main_capacities, len(ends)), random.integers(2**31, size=len(ends))

        def search() -> dict[Units, float]:
            promises, units = cut_sets_between(graph, terrain, ends, main_capacity, seeds, halt)
            every = (
                ((*kept, *units[trip, size, :size].tolist()), promises[trip, size])
                for trip, size in np.argwhere(promises > 0).tolist()
                if size
            )
            return {tuple(sorted(cut_set)): delay for cut_set, delay in every}

        return search

    def grown(self, count: int) -> Iterator[Units]:
        """Clusters with one of their detours closed too."""
        for parent in self._parents("grow", self._known.by_size[: self.most_units - 1], count):
            yield self._with_detour(parent)

    def to_swap(self, count: int) -> list[Cluster]:
        """Parents for swaps: half from the clusters of each size, and half from the worst that are closely known."""
        known = self._known
        by_size = self._parents("swap", known.by_size[self.most_units - 1 : 0 : -1], count // 2)
        worst = self._parents("swap", [known.solved, known.refined], count // 2)
        return [one for one in by_size + worst if len(one.units) > 1]

    def to_exchange(self, count: int) -> list[Cluster]:
        """Parents for exchanges: most from the worst that are closely known, and the rest from those of each size."""
        known = self._known
        by_size = self._parents("exchange", [*known.by_size[self.most_units - 1 : 0 : -1], known.joined], count // 3)
        return self._parents("exchange", [known.solved, known.refined], count - count // 3) + by_size

    def thinned(self, parent: Cluster) -> tuple[Units, int]:
        """A cluster less a unit or two, to be grown again, and a unit that it has lost."""
        order = self._random.permutation(parent.units).tolist()
        dropped = 1 + (len(order) > 2 and self._random.random() < PARAMS.second_drop_share)
        return tuple(sorted(order[dropped:])), order[0]

    def regrown(self, thinned: Sequence[tuple[Units, int]]) -> Iterator[Units]:
        """For each: the rest with a neighbour of the unit that it lost, or with one of its own detours closed."""
        for units, dropped in thinned:
            rest = self._known.get(units)
            if rest is None or self._random.random() < PARAMS.slide_share:
                for _ in range(self._random.integers(1, 3)):
                    beside = self._neighbours.indices[
                        self._neighbours.indptr[dropped] : self._neighbours.indptr[dropped + 1]
                    ]
                    dropped = self._drawn(beside, self._flow[beside] + 1)
                yield (*units, dropped)
            else:
                yield self._with_detour(rest)

    def joined(self, count: int) -> Iterator[Units]:
        """Disruptions that fill the limit with clusters that share no stretch, nearly in order of delay a step."""
        known, random, limit = self._known, self._random, self._known.interdiction.threat.limit
        parts = [one for listed in known.by_size for one in listed.beam if one.delay > 0]
        worth = np.array([one.delay_a_step for one in parts])
        with_room = [listed for listed in known.by_size if listed.clusters and listed.clusters[0].weight + 1 <= limit]
        parents = self._parents("join", [*with_room, known.joined], count // 2)
        for parent in [*parents, *self._parents("join", [known.joined], count - count // 2)] if parts else ():
            units = set(parent.units)
            if parent.is_joined:  # it fills the limit already, so make room
                units.difference_update(random.choice(parent.units, random.integers(1, PARAMS.most_freed + 1)).tolist())
            left, stretches = limit - sum(known.weight[unit] for unit in units), known.stretches(units)
            for part in np.argsort(-worth * random.lognormal(0, PARAMS.joining_noise, len(parts))).tolist():
                if left < self.least_weight:
                    break
                if parts[part].weight <= left and stretches.isdisjoint(parts[part].stretches):
                    units.update(parts[part].units)
                    left, stretches = left - parts[part].weight, stretches | parts[part].stretches
            yield tuple(units)

    def unions(self, parts: Sequence[Cluster]) -> Iterator[Units]:
        """Every two of these that share no stretch, and together fill the limit."""
        for one, other in combinations(parts, 2):
            left = self._known.interdiction.threat.limit - one.weight - other.weight
            if 0 <= left < self.least_weight and one.stretches.isdisjoint(other.stretches):
                yield tuple(sorted((*one.units, *other.units)))

    def _parents(self, move: str, lists: Sequence[Leaders], count: int) -> list[Cluster]:
        """From each list alike, those that a move has taken least often for their place. So a newcomer catches up."""
        filled, uses, parents = [listed for listed in lists if listed.clusters], self._uses[move], []
        shares = 1 - PARAMS.second_beam_share - PARAMS.variant_share, PARAMS.second_beam_share, PARAMS.variant_share
        for number, kind in enumerate(self._random.choice(3, count, p=shares).tolist() if filled else ()):
            pool = getattr(filled[number % len(filled)], _POOLS[kind])
            turns = [(uses[one] + 1) * place**PARAMS.rank_bias for place, one in enumerate(pool, start=1)]
            parents.append(pool[turns.index(min(turns))])
            uses[parents[-1]] += 1
        return parents

    def _with_detour(self, parent: Cluster) -> Units:
        """A cluster and a detour, drawn by the flow that it gains and the hours that its closure costs a vehicle."""
        odds: dict[int, float] = {}
        for unit, gain in zip(
            self._unit[parent.estimate.detours].tolist(), parent.estimate.gains.tolist(), strict=True
        ):
            if unit >= 0 and unit not in odds and not self._known.get((*parent.units, unit)):
                alone = self._known.singles.get(unit)
                hours = max(alone.delay, 0.0) / (self._flow[unit] + 1) if alone else 0.0
                odds[unit] = gain**2 * (hours + PARAMS.least_detour_hours)
        while odds:
            detour = self._drawn([*odds], np.array([*odds.values()]))
            if self._known.is_new((*parent.units, detour)):
                return (*parent.units, detour)
            del odds[detour]
        return parent.units

    def _drawn(self, units: Sequence[int], odds: Floats) -> int:
        passed = np.cumsum(odds)
        return int(units[int(np.searchsorted(passed, self._random.random() * passed[-1]))])
