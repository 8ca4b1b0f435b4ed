"""The search that closes the detours: thousands of estimates choose the few disruptions that are solved whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats
from solver.disruption.detours.clusters import Cluster, Clusters, Units, beam
from solver.disruption.detours.correction import Correction
from solver.disruption.detours.estimate import Estimator
from solver.disruption.detours.interactions import Interactions
from solver.disruption.detours.proposals import Proposals
from solver.disruption.evaluation import Evaluation, each_solved, evaluate, is_huge, nearest_to
from solver.disruption.interdiction import Disruption, Interdiction
from solver.disruption.search import Search
from solver.flow.engine import Flow


@dataclass(frozen=True)
class DetourParams:
    estimates_a_round: int = 240
    # Of those: cut-sets, clusters recut, clusters grown, swaps (which may take two), exchanges and clusters joined.
    shares: tuple[float, ...] = (0.16, 0.14, 0.22, 0.16, 0.16, 0.1)
    trips_a_cut_set: int = 12  # a trip's cut-sets take a twentieth of the time of one estimate
    single_rounds: int = 4  # over which every unit is estimated alone, so that a short search still gets further
    refined_a_round: int = 7
    refined_of_each_size: int = 2  # besides those, since they are the parts that are joined
    # Whole solves get about a third of the time, counted as their rounds × a round's size; more as the search stalls.
    work_a_round: float = 2.5e8
    rounds_to_more_work: int = 2
    rounds_of_work_saved: int = 8
    most_batches_a_round: int = 4
    solves_a_batch: int = 2
    small_solves_a_batch: int = 8
    # A solve ends within one of these gaps, as a share of the delay to beat, if it is short by more than the margin.
    stages: tuple[tuple[float, float], ...] = ((0.1, 1.02), (0.01, 1.01))
    # Where a whole solve takes only this share of a round's work, those within this share of the worst are solved too.
    cheap_solve_share: float = 0.2
    near_miss: float = 0.85
    others: int = 6  # unlike clusters that are solved closely, the worst case among them
    # A cluster is looked at more closely in the order of its estimate, raised by the error to be expected.
    rough_errors: tuple[float, float] = (0.25, 0.08)  # where none of a cluster's stretches is known, and where all are
    fine_errors: tuple[float, float] = (0.15, 0.04)
    compared: int = 400  # the most harmful clusters, among which those are chosen
    # Estimates with no gain after which it stops: this many for each unit in a cluster, or for each pair of units.
    patience_a_unit: int = 4000
    patience_a_unit_pair: int = 12
    settled_share: float = 0.25  # of that patience
    inherited: int = 150  # of each size, the clusters that a search on other lanes hands on


PARAMS = DetourParams()


class Trial(NamedTuple):
    """A cluster to be solved whole, and the delay below which it is of no interest."""

    demand: int
    cluster: Cluster
    to_beat: float


class DemandSearch:
    """The clusters of one demand, and the moves that make more."""

    def __init__(self, clusters: Clusters, seeds: list[Units], random: np.random.Generator) -> None:
        self.clusters, self.seeds, self.proposals = clusters, seeds, Proposals(clusters, random)
        interdiction, flow = clusters.interdiction, clusters.estimator.undisrupted
        use = interdiction.threat.by_unit(flow.link_flow * (interdiction.loss > 0))
        self.untried_singles = [(unit,) for unit in np.argsort(-use, kind="stable")[: np.count_nonzero(use)].tolist()]
        self.solved: dict[Cluster, bool] = {}  # by this search: whether closely, and so as one that it has found
        self._singles_a_round = max(len(self.untried_singles) // PARAMS.single_rounds + 1, PARAMS.estimates_a_round)

    def explore(self, threads: int, halt: Flags) -> None:
        """One round's estimates."""
        clusters, untried = self.clusters, [units for units in self.untried_singles if not self.clusters.get(units)]
        if clusters.add([*self.seeds, *untried[: self._singles_a_round]], threads, halt):
            clusters.rank()
        self.seeds, self.untried_singles = [], untried if halt[0] else untried[self._singles_a_round :]
        if self.proposals.most_units > 1 and not halt[0]:
            self._move(threads, halt)
            clusters.rank()
        clusters.refine([*self._worth_refining(), *self._best_parts_and_unions(threads, halt)], threads, halt)

    def _move(self, threads: int, halt: Flags) -> None:
        clusters, proposals = self.clusters, self.proposals
        counts = (int(share * PARAMS.estimates_a_round) for share in PARAMS.shares)
        cut_sets, recuts, grown, swaps, exchanges, joins = counts
        together = proposals.cut_sets(PARAMS.trips_a_cut_set * cut_sets, cut_sets, threads, halt)
        together += [*proposals.recut(PARAMS.trips_a_cut_set * recuts, recuts, threads, halt), *proposals.grown(grown)]
        parents, elite = proposals.to_swap(swaps), proposals.to_exchange(exchanges)
        interactions = Interactions(clusters, elite)
        for joined, fresh in ((False, together), (True, [*proposals.joined(joins)])):
            fresh += interactions.exchanged(parent for parent in elite if parent.is_joined == joined)
            thinned = [proposals.thinned(parent) for parent in parents if parent.is_joined == joined]
            clusters.add([*fresh, *(units for units, _ in thinned)], threads, halt, joined)
            clusters.add(proposals.regrown(thinned), threads, halt, joined)

    def _best_parts_and_unions(self, threads: int, halt: Flags) -> list[Cluster]:
        """All are refined, since one freak estimate on the same roads would make the corrections pass a union over."""
        clusters, most = self.clusters, PARAMS.refined_of_each_size
        parts = [one for listed in clusters.by_size for one in (*listed.top[:most], *listed.beam[:most])]
        unions = [*self.proposals.unions(parts)]
        clusters.add(unions, threads, halt, joined=True)
        return [*parts, *(one for units in unions if (one := clusters.get(units)) and one.units == units)]

    def _worth_refining(self) -> list[Cluster]:
        clusters = self.clusters
        seen = [(one.stretches, one.rough_delay, one.estimate.delay) for one in reversed(clusters.refined.clusters)]
        correction = Correction(seen, *PARAMS.rough_errors)
        rough = [*islice((one for one in clusters.most_harmful if not one.is_fine), PARAMS.compared)]
        rough.sort(key=lambda one: -correction.optimistic_delay(one.stretches, one.delay))
        return [*rough[: PARAMS.refined_a_round], *beam(rough, PARAMS.refined_of_each_size)]

    def optimistic_delays(self) -> dict[Cluster, float]:
        """For the refined clusters that this search has not solved: the most that each one's delay is likely to be."""
        seen = [(one.stretches, one.estimate.delay, one.delay) for one in reversed(self.clusters.solved.clusters)]
        correction = Correction(seen, *PARAMS.fine_errors)
        return {
            one: correction.optimistic_delay(one.stretches, one.delay) if one.solved_delay is None else one.delay
            for one in self.clusters.refined.clusters
            if one not in self.solved
        }


class DetourSearch(Search):
    @staticmethod
    def suits(interdiction: Interdiction) -> bool:
        return True

    def _prepare(self, earlier: Search | None) -> None:
        interdiction = self.interdiction
        self.by_demand: dict[int, DemandSearch] = {
            demand: self._inherit(demand, earlier.by_demand.get(demand) if isinstance(earlier, DetourSearch) else None)
            for demand, flow in enumerate(self.undisrupted)
            if flow.link_flow @ interdiction.loss > 0 and interdiction.most_steps.any()
        }
        most_units = max((one.proposals.most_units for one in self.by_demand.values()), default=0)
        patience = min(PARAMS.patience_a_unit, PARAMS.patience_a_unit_pair * int(np.count_nonzero(interdiction.weight)))
        self._work = self._solve_work = 0.0  # in hand, and that the latest solve took
        self._patience, self._idle = max(most_units - 1, 0) * patience / PARAMS.estimates_a_round, False

    def _inherit(self, demand: int, earlier: DemandSearch | None) -> DemandSearch:
        """A demand's search, with the earlier one's estimates if they rest on the same flow, and its best as seeds."""
        interdiction, flow = self.interdiction, self.undisrupted[demand]
        if earlier and earlier.clusters.estimator.undisrupted is flow:
            clusters = Clusters(interdiction, earlier.clusters.estimator, earlier.clusters.known)
        else:
            clusters = Clusters(interdiction, Estimator(interdiction.demands[demand], flow), {})
        lists = [*earlier.clusters.by_size, earlier.clusters.joined] if earlier else []
        best = [one for listed in lists for one in listed.clusters[: PARAMS.inherited]]
        seeds = [tuple(unit for unit in one.units if clusters.weight[unit]) for one in best]
        return DemandSearch(clusters, seeds, self.random)

    def is_exhausted(self, brief: bool = False) -> bool:
        return self._idle and self.rounds_without_gain >= self._patience * (PARAMS.settled_share if brief else 1)

    @property
    def is_settled(self) -> bool:
        return not self.has_untried_losses and self.rounds_without_gain >= max(PARAMS.settled_share * self._patience, 1)

    @property
    def has_untried_losses(self) -> bool:
        return any(one.untried_singles for one in self.by_demand.values())

    def adopt(self, known: Sequence[Disruption], threads: int) -> None:
        """Take in disruptions from elsewhere as seeds. On a large network their estimates decide which are solved."""
        if self.interdiction.is_small:
            super().adopt(known, threads)
        for steps, demand in known:
            if search := self.by_demand.get(demand):
                search.seeds.append(tuple(np.flatnonzero(np.minimum(steps, self.interdiction.weight)).tolist()))

    def _round(self, threads: int, enough: float) -> list[Evaluation]:
        for search in self.by_demand.values():
            search.explore(threads, self.halt)
        close: list[Evaluation] = []
        earned = PARAMS.work_a_round * (1 + self.rounds_without_gain // PARAMS.rounds_to_more_work)
        has_spare_work = self.thorough and 0 < self._solve_work < PARAMS.cheap_solve_share * PARAMS.work_a_round
        self._work = min(self._work + earned, PARAMS.rounds_of_work_saved * earned)
        for _ in range(PARAMS.most_batches_a_round):
            worst_hours = max(one.vehicle_hours for one in (self.worst, *close))
            trials = self._worth_solving(worst_hours)
            self._idle = not trials and not self.has_untried_losses
            if not trials and has_spare_work:
                trials, has_spare_work = self._worth_solving(worst_hours, PARAMS.near_miss), False
            if not trials or self._work < 0 or any(one.vehicle_hours > enough for one in close):
                break
            close += self._solve_all(trials, threads)
        return close

    def _solve_all(self, trials: list[Trial], threads: int) -> list[Evaluation]:
        """Those of the trials that were solved closely. All correct the estimates."""
        traffic, close = self.interdiction.demands[0], []
        for trial, outcome in zip(trials, each_solved(self._solve, trials, traffic, threads), strict=True):
            if outcome:
                self._solve_work = outcome.rounds * traffic.round_size
                self._work -= self._solve_work
                trial.cluster.solved_delay = outcome.vehicle_hours - self.undisrupted[trial.demand].estimate
                is_close = (
                    self.accuracy(trial.demand).is_met(outcome.flow) or trial.cluster.solved_delay >= trial.to_beat
                )
                self.by_demand[trial.demand].solved[trial.cluster] = is_close
                if is_close:
                    close.append(outcome)
        for search in self.by_demand.values():
            search.clusters.rank()
        return close

    def _worth_solving(self, worst_hours: float, share: float = 1.0) -> list[Trial]:
        """The clusters that may be the worst case; and then, to list beside it, the best that are unlike it."""
        margins: dict[Trial, float] = {}
        for demand, search in self.by_demand.items():
            to_beat = worst_hours - self.undisrupted[demand].estimate
            contenders = {
                one: optimistic_delay
                for one, optimistic_delay in search.optimistic_delays().items()
                if optimistic_delay > share * to_beat
            }
            margins |= {
                Trial(demand, one, to_beat): optimistic_delay - to_beat for one, optimistic_delay in contenders.items()
            }
            if self.thorough and self.rounds_without_gain:
                others = [one for one in search.clusters.refined.beam[: PARAMS.others] if one not in contenders]
                margins |= {Trial(demand, one, -np.inf): 0.0 for one in others if not search.solved.get(one)}
        count = PARAMS.small_solves_a_batch if self.interdiction.is_small else PARAMS.solves_a_batch
        count = 1 if is_huge(self.interdiction.demands[0]) else count
        return [] if self.halt[0] else sorted(margins, key=margins.__getitem__, reverse=True)[:count]

    def _solve(self, trial: Trial, threads: int) -> Evaluation | None:
        """The whole network under a cluster, solved for only as long as it may yet be the worst case.

        None if the clock cut it short, since its total would then be too high.
        """
        before, to_beat, close = self.undisrupted[trial.demand], trial.to_beat, self.accuracy(trial.demand)

        def falls_short(flow: Flow) -> bool:
            gap_hours, delay = flow.gap * (before.estimate + to_beat), flow.estimate - before.estimate
            return any(gap_hours <= share * to_beat and delay * margin < to_beat for share, margin in PARAMS.stages)

        steps, worst = self._steps(trial), self.worst
        has_start = worst.demand == trial.demand and len(worst.flow.routes.flow)
        start = nearest_to(self.interdiction.lanes_after(steps), (before, worst.flow), before) if has_start else before
        accuracy = close._replace(suffices=lambda flow: close.suffices(flow) or falls_short(flow))
        as_bad = worst.vehicle_hours * (1 - self.params.least_gain)
        outcome = evaluate(self.interdiction, steps, trial.demand, start, self.halt, accuracy, threads, as_bad)
        return None if self.halt[0] and not close.is_met(outcome.flow) else outcome

    def _steps(self, trial: Trial) -> Floats:
        """A cluster's steps. Any that are too few for a whole unit go to the most harmful single."""
        search = self.by_demand[trial.demand]
        spare = self.interdiction.threat.limit - trial.cluster.weight
        singles = search.clusters.by_size[0].top if 1 <= spare < search.proposals.least_weight else []
        return search.clusters.steps(dict.fromkeys([*trial.cluster.units, *(one.units[0] for one in singles)]))

    def keep(self, outcomes: list[Evaluation]) -> None:
        """On a large network only the worst keeps its routes, which the final flows start from."""
        super().keep(outcomes)
        if not self.interdiction.is_small:
            self.found[1:] = [one.without_routes(self.interdiction.demands[one.demand]) for one in self.found[1:]]
