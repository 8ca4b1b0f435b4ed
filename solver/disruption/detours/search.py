"""The search that closes the detours: thousands of estimates choose the few disruptions that are solved whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from solver.arrays import Offsets
from solver.disruption.detours.clusters import Cluster, Clusters, Units, beam
from solver.disruption.detours.estimate import Estimator
from solver.disruption.detours.proposals import Proposals
from solver.disruption.evaluation import Evaluation, accuracy_for
from solver.disruption.interdiction import Disruption, Interdiction
from solver.disruption.search import Search


@dataclass(frozen=True)
class DetourParams:
    # A round's estimates take about as long as its whole solves.
    round_size_an_estimate: int = 60_000
    estimates_a_round: tuple[int, int] = (160, 1024)
    solves_a_round: int = 2
    small_solves_a_round: int = 24
    most_rounds_unsolved: int = 4  # while the best estimate keeps changing, solving it would mostly be wasted
    # How the estimates are shared among the moves, and how many of each other kind of work go with one.
    cut_set_share: float = 0.2
    growing_share: float = 0.3
    swapping_share: float = 0.2  # each takes up to two
    joining_share: float = 0.1
    singles_an_estimate: int = 4
    trips_an_estimate: float = 1.0
    refined_an_estimate: float = 0.04
    # A cluster is solved if its estimate, raised by the error to be expected, would make it the worst case.
    error_of_a_stranger: float = 0.15
    error_of_a_variant: float = 0.02
    compared: int = 60  # the most harmful clusters, among which those are chosen
    # Estimates with no gain after which it stops: this many for each unit in a cluster, or for each pair of units.
    patience_a_unit: int = 4000
    patience_a_unit_pair: int = 12
    settled_share: float = 0.25  # of that patience
    inherited: int = 150  # of each size, the clusters that a search on other lanes hands on


PARAMS = DetourParams()


class DemandSearch:
    """The clusters of one demand, and the moves that make more."""

    def __init__(self, clusters: Clusters, seeds: list[Units], random: np.random.Generator) -> None:
        self.clusters, self.seeds, self.proposals = clusters, seeds, Proposals(clusters, random)
        interdiction, flow = clusters.interdiction, clusters.estimator.undisrupted
        use = interdiction.threat.by_unit(flow.link_flow * (interdiction.loss > 0))
        self.untried_singles = [(unit,) for unit in np.argsort(-use, kind="stable")[: np.count_nonzero(use)].tolist()]
        self.solved: list[Cluster] = []


class DetourSearch(Search):
    @staticmethod
    def suits(interdiction: Interdiction) -> bool:
        return True

    def _prepare(self, earlier: Search | None) -> None:
        interdiction, size = self.interdiction, self.interdiction.demands[0].round_size
        self.by_demand: dict[int, DemandSearch] = {
            demand: self._inherit(demand, earlier.by_demand.get(demand) if isinstance(earlier, DetourSearch) else None)
            for demand, flow in enumerate(self.undisrupted)
            if flow.link_flow @ interdiction.loss > 0 and interdiction.threat.limit
        }
        self._estimates = int(np.clip(size // PARAMS.round_size_an_estimate, *PARAMS.estimates_a_round))
        most_units = max((one.proposals.most_units for one in self.by_demand.values()), default=0)
        patience = min(PARAMS.patience_a_unit, PARAMS.patience_a_unit_pair * int(np.count_nonzero(interdiction.weight)))
        self._leader: list[tuple[int, Cluster]] = []
        self._patience, self._idle = max(most_units - 1, 0) * patience / self._estimates, False

    def _inherit(self, demand: int, earlier: DemandSearch | None) -> DemandSearch:
        """A demand's search, with the earlier one's estimates if they rest on the same flow, and its best as seeds."""
        interdiction, flow = self.interdiction, self.undisrupted[demand]
        if earlier and earlier.clusters.estimator.undisrupted is flow:
            clusters = Clusters(interdiction, earlier.clusters.estimator, earlier.clusters.known)
        else:
            clusters = Clusters(interdiction, Estimator(interdiction.demands[demand], flow), {})
        best = [one for listed in earlier.clusters.by_size for one in listed[: PARAMS.inherited]] if earlier else []
        seeds = [tuple(unit for unit in one.units if clusters.weight[unit]) for one in best]
        return DemandSearch(clusters, seeds, self.random)

    def is_exhausted(self, brief: bool = False) -> bool:
        return self._idle and self.rounds_without_gain >= self._patience * (PARAMS.settled_share if brief else 1)

    @property
    def is_settled(self) -> bool:
        untried = any(one.untried_singles for one in self.by_demand.values())
        return not untried and self.rounds_without_gain >= max(PARAMS.settled_share * self._patience, 1)

    def adopt(self, known: Sequence[Disruption], threads: int) -> None:
        """Take in disruptions from elsewhere as seeds. On a large network their estimates decide which are solved."""
        if self.interdiction.is_small:
            super().adopt(known, threads)
        for steps, demand in known:
            if search := self.by_demand.get(demand):
                search.seeds.append(tuple(np.flatnonzero(np.minimum(steps, self.interdiction.weight)).tolist()))

    def _round(self, threads: int, enough: float) -> list[Evaluation]:
        for search in self.by_demand.values():
            self.explore(search, threads)
        chosen = self._worth_solving()
        self._idle = not chosen and not any(one.untried_singles for one in self.by_demand.values())
        leader, self._leader = self._leader, chosen[:1]
        if leader != chosen[:1] and self.rounds_done % PARAMS.most_rounds_unsolved and not self.interdiction.is_small:
            return []
        outcomes = self.measure_all([(self._filled(demand, cluster), demand) for demand, cluster in chosen], threads)
        for (demand, cluster), outcome in zip(chosen, outcomes, strict=True):
            if not self.halt[0]:
                cluster.solved_delay = outcome.vehicle_hours - self.undisrupted[demand].estimate
                self.by_demand[demand].solved.append(cluster)
        return [one for one in outcomes if self._is_close(one)]

    def explore(self, search: DemandSearch, threads: int) -> None:
        """One round's estimates for one demand."""
        clusters, proposals, count, halt = search.clusters, search.proposals, self._estimates, self.halt
        singles, seeds, search.seeds = PARAMS.singles_an_estimate * count, search.seeds, []
        untried = [units for units in search.untried_singles if not clusters.get(units)]
        clusters.add([*seeds, *untried[:singles]], threads, halt)
        search.untried_singles = untried if halt[0] else untried[singles:]
        if proposals.most_units > 1:
            trips, cut_sets = int(PARAMS.trips_an_estimate * count), int(PARAMS.cut_set_share * count)
            thinned = proposals.thinned(int(PARAMS.swapping_share * count))
            first = [*proposals.cut_sets(trips, cut_sets, threads, halt), *(units for units, _ in thinned)]
            clusters.add([*first, *proposals.grown(int(PARAMS.growing_share * count))], threads, halt)
            clusters.add(
                [*proposals.regrown(thinned), *proposals.joined(int(PARAMS.joining_share * count))], threads, halt
            )
        refined, ranked = int(PARAMS.refined_an_estimate * count), clusters.most_harmful()[: PARAMS.compared]
        leading = [one for listed in clusters.by_size for one in beam(listed, 2)]
        rough = [*islice((one for one in ranked if not one.is_fine), refined), *beam(ranked, self.params.most_kept)]
        clusters.refine([*rough, *leading], threads, halt)

    def _worth_solving(self) -> list[tuple[int, Cluster]]:
        """The clusters that may be the worst case; and then, to list beside it, the best that are unlike it."""
        hopes: list[tuple[float, int, Cluster]] = []
        for demand, search in self.by_demand.items():
            base, ranked = self.undisrupted[demand].estimate, search.clusters.most_harmful()
            for cluster in ranked[: PARAMS.compared]:
                if cluster.is_fine and cluster not in search.solved:
                    hopes.append((base + _hope(cluster, search.solved) - self.worst.vehicle_hours, demand, cluster))
            others = beam(ranked, self.params.most_kept) if self.thorough and self.rounds_without_gain else []
            hopes += [(0.0, demand, one) for one in others if one.is_fine and one.solved_delay is None]
        hopes.sort(key=lambda hope: -hope[0])
        count = PARAMS.small_solves_a_round if self.interdiction.is_small else PARAMS.solves_a_round
        hopeful = dict.fromkeys((demand, cluster) for margin, demand, cluster in hopes if margin >= 0)
        return [] if self.halt[0] else [*hopeful][:count]

    def _filled(self, demand: int, cluster: Cluster) -> Offsets:
        """A cluster's steps. Any that are too few for a whole unit go to the best single, or to the next."""
        clusters = self.by_demand[demand].clusters
        if self.interdiction.threat.takes_added_lanes and not self.interdiction.is_convex:
            return clusters.steps(cluster.units)
        return clusters.steps(dict.fromkeys([*cluster.units, *(one.units[0] for one in clusters.by_size[0])]))

    def _is_close(self, outcome: Evaluation) -> bool:
        """Whether a solve got far enough to compare. One that the clock cut short overstates its delay."""
        return not self.halt[0] or outcome.flow.gap <= accuracy_for(self.interdiction.demands[0]).gap

    def keep(self, outcomes: list[Evaluation]) -> None:
        """On a large network only the worst keeps its routes, which the final flows start from."""
        super().keep(outcomes)
        if not self.interdiction.is_small:
            self.found[1:] = [one.without_routes(self.interdiction.demands[one.demand]) for one in self.found[1:]]


def _hope(cluster: Cluster, solved: Sequence[Cluster]) -> float:
    """The most that a cluster's delay is likely to be. Its estimate errs as did that of the solved one most like it."""
    if cluster.solved_delay is not None:
        return cluster.solved_delay
    units, likeness, error = set(cluster.units), 0.0, 1.0
    for other in solved:
        share = len(units.intersection(other.units)) / max(len(units), len(other.units))
        if share > likeness and other.estimate.delay > 0:
            likeness, error = share, other.delay / other.estimate.delay
    margin = PARAMS.error_of_a_variant * likeness + PARAMS.error_of_a_stranger * (1 - likeness)
    return cluster.delay * (1 + (error - 1) * likeness + margin)
