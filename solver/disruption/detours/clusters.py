"""Clusters of units that are lost together, and all that has been estimated of them under one demand."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter

import numpy as np

from solver.arrays import Flags, Offsets
from solver.disruption.detours.estimate import FINE, ROUGH, Estimate, Estimator
from solver.disruption.interdiction import Interdiction
from solver.threads import side_by_side

Units = tuple[int, ...]


@dataclass(frozen=True)
class ClusterParams:
    most_units: int = 6  # in a cluster that is grown; a disruption of more joins several
    most_listed: int = 1000  # of each size; the rest are only remembered, so that none is estimated twice
    beam_width: int = 48
    alike_share: float = 0.55  # a beam passes over clusters that share more of their units with a better one


PARAMS = ClusterParams()


@dataclass(eq=False, slots=True)
class Cluster:
    units: Units
    weight: int
    estimate: Estimate
    is_fine: bool = False
    solved_delay: float | None = None  # from a solve of the whole network

    @property
    def delay(self) -> float:
        return self.estimate.delay if self.solved_delay is None else self.solved_delay

    @property
    def delay_a_step(self) -> float:
        return self.delay / self.weight

    @property
    def threat_to_detours(self) -> float:
        """A high delay whose traffic crowds onto one detour promises much from closing that too."""
        return self.delay_a_step * float(self.estimate.gains[0]) if len(self.estimate.gains) else 0.0


class Clusters:
    """`known` is keyed by the links lost. Hardening changes no flow, so plans that differ only in it can share that."""

    def __init__(self, interdiction: Interdiction, estimator: Estimator, known: dict[Units, Cluster]) -> None:
        self.interdiction, self.estimator, self.known = interdiction, estimator, known
        threat, harmful = interdiction.threat, (interdiction.loss > 0).tolist()
        self.weight: list[int] = np.minimum(interdiction.weight, threat.limit).tolist()
        first, members = threat.members.indptr.tolist(), threat.members.indices.tolist()
        self._links = [[link for link in members[a:b] if harmful[link]] for a, b in pairwise(first)]
        # The lists of the most harmful clusters of 1, 2, ... units; the last is for all larger ones.
        self.by_size: list[list[Cluster]] = [[] for _ in range(PARAMS.most_units + 1)]
        self.singles: dict[int, Cluster] = {}
        self._list(one for links, one in known.items() if self.is_possible(one.units) and self.key(one.units) == links)

    def key(self, units: Units) -> Units:
        return tuple(sorted({link for unit in units for link in self._links[unit]}))

    def is_possible(self, units: Units) -> bool:
        weights = [self.weight[unit] for unit in units]
        return bool(weights) and all(weights) and sum(weights) <= self.interdiction.threat.limit

    def steps(self, units: Iterable[int]) -> Offsets:
        return self.interdiction.threat.spend(np.array([*units], np.int64))

    def get(self, units: Units) -> Cluster | None:
        return self.known.get(self.key(units))

    def add(self, proposals: Iterable[Iterable[int]], threads: int, halt: Flags) -> int:
        """Estimate those that are possible and new. Returns how many."""
        distinct = (tuple(sorted({*units})) for units in proposals)
        new = {
            key: units for units in distinct if self.is_possible(units) and (key := self.key(units)) not in self.known
        }

        def estimated(units: Units) -> Cluster | None:
            if halt[0]:
                return None
            lanes = self.interdiction.lanes_after(self.steps(units))
            return Cluster(units, sum(self.weight[unit] for unit in units), self.estimator.estimate(lanes, ROUGH))

        found = {
            key: one for key, one in zip(new, side_by_side(estimated, [*new.values()], threads), strict=True) if one
        }
        self.known.update(found)
        self._list(found.values())
        return len(found)

    def refine(self, clusters: Iterable[Cluster], threads: int, halt: Flags) -> None:
        """Estimate these again, from a larger sample."""

        def refined(cluster: Cluster) -> None:
            if not halt[0]:
                lanes = self.interdiction.lanes_after(self.steps(cluster.units))
                cluster.estimate, cluster.is_fine = self.estimator.estimate(lanes, FINE), True

        side_by_side(refined, [*dict.fromkeys(one for one in clusters if not one.is_fine)], threads)
        self._list(())

    def most_harmful(self) -> list[Cluster]:
        return sorted((one for listed in self.by_size for one in listed), key=attrgetter("delay"), reverse=True)

    def _list(self, clusters: Iterable[Cluster]) -> None:
        for cluster in clusters:
            self.by_size[min(len(cluster.units), len(self.by_size)) - 1].append(cluster)
            if len(cluster.units) == 1:
                self.singles[cluster.units[0]] = cluster
        for listed in self.by_size:
            listed.sort(key=attrgetter("delay" if listed is self.by_size[-1] else "delay_a_step"), reverse=True)
            del listed[PARAMS.most_listed :]


def beam(ranked: Iterable[Cluster], width: int = PARAMS.beam_width) -> list[Cluster]:
    """The first few that are not variants of an earlier one."""
    kept: list[Cluster] = []
    holders: dict[int, list[int]] = {}
    for cluster in ranked:
        sharing = [number for unit in cluster.units for number in holders.get(unit, ())]
        if max(map(sharing.count, set(sharing)), default=0) <= PARAMS.alike_share * len(cluster.units):
            for unit in cluster.units:
                holders.setdefault(unit, []).append(len(kept))
            kept.append(cluster)
            if len(kept) == width:
                break
    return kept
