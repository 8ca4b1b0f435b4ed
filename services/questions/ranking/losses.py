"""What a ranking lists: roads where the job works on roads, and otherwise links and groups."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from services.documents.ranking import RankedLoss
from services.questions.ranking.roads import RankedRoads
from services.questions.ranking.size import is_large
from services.solving.threats.closures import RoadClosures
from services.solving.threats.lane_losses import LostLanes
from services.solving.translation import LANE_DECIMALS, Translation
from solver.arrays import Floats
from solver.disruption.exact_losses import Loss
from solver.disruption.ranking import RankingProblem
from solver.disruption.single_losses import Listing
from solver.flow.engine import Flow
from solver.flow.traffic import CLOSED_BELOW


class RankedUnits:
    def __init__(self, source: Translation) -> None:
        self._source, network, problem = source, source.network, source.problem
        self._units: RoadClosures | LostLanes
        if isinstance(source.threat, RoadClosures):
            self._units = source.threat
        else:
            self._units = RoadClosures(network) if source.job.by_road else LostLanes(network, whole_links=True)
        self._lanes = at_risk = network.lanes_left(network.added, network.hardened)
        if not self._units.threat.takes_added_lanes:
            at_risk = np.maximum(self._lanes - network.added, 0.0)
        self._lost = source.job.parameters.loss_share * at_risk * (network.exposed & ~network.hardened)
        loss = network.merging.reduced(np.minimum, self._lost)
        self.singles = replace(problem.interdiction(source.nothing), threat=self._units.threat, loss=loss)
        self._roads = None
        if isinstance(self._units, RoadClosures):
            # This takes seconds on a large network, so it comes first, and the solver has the time that is left.
            closed, shut = self._lanes < CLOSED_BELOW, self._lost > 0
            self._roads = RankedRoads(network, self._units.road_numbers, self._units.approaches, closed, shut)

    def problem(self) -> RankingProblem:
        source, listing = self._source, self._roads.listing() if self._roads else Listing()
        interdiction = source.problem.interdiction(source.nothing)
        return RankingProblem(interdiction, self.singles, source.job.by_road, listing, is_large(source.job))

    def ranking(self, losses: Sequence[Loss], undisrupted: Sequence[Flow], worst_steps: Floats) -> list[RankedLoss]:
        source = self._source
        # Roads that share a carriageway share links, so among roads only the very one that is closed counts.
        in_worst_case = worst_steps
        if self._units is not source.threat:
            in_worst_case = self.singles.threat.by_unit(source.problem.threat.lanes_lost(worst_steps)).astype(bool)
        rows = {loss.unit: self._row(loss, bool(in_worst_case[loss.unit])) for loss in losses}
        return self._roads.ranked(rows, undisrupted) if self._roads else [*rows.values()]

    def _row(self, loss: Loss, in_worst_case: bool) -> RankedLoss:
        network, threat = self._source.network, self.singles.threat
        links = [link for link in network.merging.drawn(threat.links_of(loss.unit)) if self._lost[link]]
        lanes = float(self._lost[links].sum())
        if isinstance(self._units, RoadClosures):
            lanes = self._units.lanes_counted(loss.unit, threat.nothing, self._lost)
        structures = {one.number: one for link in links for one in self._source.job.network.links[link].structures}
        return RankedLoss(
            name=self._units.name(loss.unit),
            links=[network.link_ids[link] for link in links],
            lanes_lost=round(lanes, LANE_DECIMALS),
            delay_vehicle_hours=loss.delay,
            made_delay_vehicle_hours=loss.delay - loss.given_up_delay,
            given_up_delay_vehicle_hours=loss.given_up_delay,
            unserved_trips=max(loss.unserved_trips, 0.0),
            demand=self._source.demand_name(loss.demand),
            in_worst_case=in_worst_case,
            estimated=loss.estimated,
            structures=list(structures.values()),
        )
