"""The moves of the search: ways to make new clusters from the network and from the best so far."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from scipy import sparse

from solver.arrays import Flags
from solver.disruption.detours import clusters
from solver.disruption.detours.clusters import Cluster, Clusters, Units, beam
from solver.disruption.detours.cut_sets import Terrain, cut_sets_for_trip
from solver.threads import side_by_side


@dataclass(frozen=True)
class ProposalParams:
    sampled_trips: int = 1024  # by which a cut-set's crossing trips are counted
    main_road_quantiles: tuple[float, float] = (0.1, 0.9)  # of capacity; each run draws its own idea of a main road
    most_waiting: int = 2000  # cut-sets of each size that wait for their estimate
    rank_bias: float = 3.0  # a parent's place in its beam is a uniform draw to this power
    second_beam_share: float = 0.35  # of parents, from the beam ranked by the threat to their detours
    variant_share: float = 0.35  # of parents, from the plain list, whose top is the variants of the best
    slide_share: float = 0.3  # of swaps, to a road next to the one dropped; the rest are to a detour
    second_drop_share: float = 0.2
    least_detour_hours: float = 0.01  # added to each road's own, so that one with an easy way round is still tried
    joining_noise: float = 0.15  # the spread in the order in which clusters fill the limit
    joined_of_each_size: int = 100


PARAMS = ProposalParams()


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
        self._least_weight = min(filter(None, known.weight), default=1)
        self.most_units = min(interdiction.threat.limit // self._least_weight, clusters.PARAMS.most_units)
        self._terrain = self._terrain_of(known)
        self._waiting: list[dict[Units, float]] = [{} for _ in range(self.most_units + 1)]

    def _terrain_of(self, known: Clusters) -> Terrain:
        interdiction, estimator = known.interdiction, known.estimator
        traffic, left, count = estimator.traffic, interdiction.lanes - interdiction.loss, PARAMS.sampled_trips
        passed = np.cumsum(traffic.pairs.volume)
        pairs = np.searchsorted(passed, (np.arange(count) + self._random.random()) * passed[-1] / count)
        return Terrain(
            self._unit,
            interdiction.lanes * traffic.network.lane_capacity,
            left * traffic.network.lane_capacity,
            estimator.cost,
            estimator.table,
            traffic.curves(left),
            np.array(known.weight, np.int64),
            int(interdiction.threat.limit),
            int(self.most_units),
            traffic.origin[pairs],
            traffic.pairs.destination[pairs],
            float(passed[-1] / count),
            float(estimator.trips.giving_up_hours[pairs].mean()),
        )

    def cut_sets(self, trips: int, count: int, threads: int, halt: Flags) -> list[Units]:
        """Look for cut-sets between the ends of some more trips, and hand over the most promising not yet estimated."""
        terrain, graph, random = self._terrain, self._known.estimator.traffic.network.graph, self._random
        main_capacity = np.quantile(
            terrain.capacity[terrain.unit >= 0], random.uniform(*PARAMS.main_road_quantiles, trips)
        )
        runs = [*zip(main_capacity.tolist(), random.integers(2**31, size=trips).tolist(), strict=True)]
        for found in side_by_side(
            lambda run: None if halt[0] else cut_sets_for_trip(graph, terrain, *run), runs, threads
        ):
            for size in np.flatnonzero(found[0]).tolist() if found else ():
                assert found is not None
                self._waiting[size][tuple(sorted(found[1][size, :size].tolist()))] = found[0][size]
        chosen: list[Units] = []
        for size, waiting in enumerate(self._waiting[2:], start=2):
            new = sorted(
                (units for units in waiting if not self._known.get(units)), key=waiting.__getitem__, reverse=True
            )
            share = max(count // 2 if size == self.most_units else count // 2 // (self.most_units - 2), 1)
            chosen += new[:share]
            self._waiting[size] = {units: waiting[units] for units in new[share : PARAMS.most_waiting]}
        return chosen

    def grown(self, count: int) -> Iterator[Units]:
        """Clusters with one of their detours closed too."""
        for parent in self._parents(self._known.by_size[: self.most_units - 1], count):
            yield self._with_detour(parent)

    def thinned(self, count: int) -> list[tuple[Units, int]]:
        """Clusters less a unit or two, to be grown again, each with a unit that it has lost."""
        complete = [listed for listed in self._known.by_size[1:] if listed][-1:]
        thinned = []
        for parent in [
            *self._parents(complete, count - count // 3),
            *self._parents(self._known.by_size[1:], count // 3),
        ]:
            order = self._random.permutation(parent.units).tolist()
            dropped = 1 + (len(order) > 2 and self._random.random() < PARAMS.second_drop_share)
            thinned.append((tuple(sorted(order[dropped:])), order[0]))
        return thinned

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
        """Disruptions that fill the limit with clusters that share no unit, nearly in order of delay a step."""
        known, random, limit = self._known, self._random, self._known.interdiction.threat.limit
        parts = [
            one for listed in known.by_size[:-1] for one in beam(listed, PARAMS.joined_of_each_size) if one.delay > 0
        ]
        worth = np.array([one.delay_a_step for one in parts])
        parents = self._parents(
            [listed for listed in known.by_size if listed and listed[0].weight < limit] + known.by_size[-1:], count
        )
        for parent in parents if parts else ():
            units = set(parent.units)
            if len(units) > self.most_units:  # it fills the limit already, so make room
                units.difference_update(random.choice(parent.units, random.integers(1, 4)).tolist())
            left = limit - sum(known.weight[unit] for unit in units)
            for part in np.argsort(-worth * random.lognormal(0, PARAMS.joining_noise, len(parts))).tolist():
                if left < self._least_weight:
                    break
                if parts[part].weight <= left and units.isdisjoint(parts[part].units):
                    units.update(parts[part].units)
                    left -= parts[part].weight
            yield tuple(units)

    def _parents(self, lists: Sequence[list[Cluster]], count: int) -> list[Cluster]:
        """Draws that favour the best, from each list alike."""
        pools = [
            (
                beam(listed),
                beam(sorted(listed, key=attrgetter("threat_to_detours"), reverse=True)),
                listed[: clusters.PARAMS.beam_width],
            )
            for listed in lists
            if listed
        ]
        shares = 1 - PARAMS.second_beam_share - PARAMS.variant_share, PARAMS.second_beam_share, PARAMS.variant_share
        kinds, places = self._random.choice(3, count, p=shares), self._random.random(count) ** PARAMS.rank_bias
        drawn = (pools[number % len(pools)][kind] for number, kind in enumerate(kinds.tolist() if pools else ()))
        return [pool[int(place * len(pool))] for pool, place in zip(drawn, places, strict=False)]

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
        return (*parent.units, self._drawn([*odds], np.array([*odds.values()]))) if odds else parent.units

    def _drawn(self, units: Sequence[int], odds: np.ndarray) -> int:
        passed = np.cumsum(odds)
        return int(units[int(np.searchsorted(passed, self._random.random() * passed[-1]))])
