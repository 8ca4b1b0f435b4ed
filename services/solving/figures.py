"""The final flows behind a result, and the tables and warnings that are read from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import TypeAdapter

from services.documents import Bounds
from services.documents.fields import quoted
from services.documents.result import LinkResult, LinkState, WorstCase, ZoneResult
from services.solving.translation import Translation
from solver.arrays import Floats, Offsets
from solver.disruption.target import Damage
from solver.flow.engine import Flow
from solver.flow.routes import link_flows, travelled_hours, unserved_trips
from solver.flow.traffic import CLOSED_BELOW

_ZONES_LISTED = 20
_LINK_RESULTS = TypeAdapter(list[LinkResult])
_LINKS_NAMED = 4


@dataclass(frozen=True)
class State:
    """The traffic under one plan and one disruption, solved as closely as the time allowed."""

    source: Translation
    plan: Offsets
    damage: Damage
    engine: str

    @property
    def flow(self) -> Flow:
        return self.damage.flow

    @cached_property
    def _closed(self) -> list[bool]:
        return list((self.flow.lanes < CLOSED_BELOW).tolist())

    @cached_property
    def _link_hours(self) -> Floats:
        return self.source.problem.demands[self.damage.demand].link_hours(self.flow.link_flow, self.flow.lanes)

    @cached_property
    def _load(self) -> Floats:
        capacity = self.flow.lanes * self.source.problem.demands[0].network.lane_capacity
        return np.divide(self.flow.link_flow, capacity, out=np.zeros_like(capacity), where=~np.array(self._closed))

    def _unless_closed(self, values: Floats) -> list[float | None]:
        return [None if closed else value for closed, value in zip(self._closed, values.tolist(), strict=True)]

    def columns(self) -> LinkState:
        problem = self.source.problem
        lost = (problem.already_lost + problem.threat.lanes_lost(self.damage.steps)) * ~problem.hardened(self.plan)
        load = self._unless_closed(self._load)
        return LinkState(flow=self.flow.link_flow.tolist(), volume_capacity=load, lanes_lost=lost.round(10).tolist())

    def links(self) -> list[LinkResult]:
        problem, columns, minutes = self.source.problem, self.columns(), self._unless_closed(60 * self._link_hours)
        added, hardened = problem.lanes_added(self.plan).round().astype(int), problem.hardened(self.plan)
        by_field = {**dict(columns), "id": self.source.link_ids, "minutes": minutes}
        by_field |= {"lanes_added": added.tolist(), "hardened": hardened.tolist()}
        return _LINK_RESULTS.validate_python(
            dict(zip(by_field, row, strict=True)) for row in zip(*by_field.values(), strict=True)
        )

    def worst_case(self, undisrupted: "State", ceiling: float | None) -> WorstCase:
        hours = self.flow.vehicle_hours
        return WorstCase(
            vehicle_hours=hours,
            undisrupted_vehicle_hours=undisrupted.flow.vehicle_hours,
            unserved_trips=float(self.flow.unserved.sum()),
            disruption=self.source.disruption(self.damage.steps),
            demand=self.source.demand_name(self.damage.demand),
            bounds=Bounds(worst_case_at_most=None if ceiling is None else max(ceiling, hours)),
        )

    def _pair_hours(self) -> Floats:
        """At the routes' own link times: where optima tie, an LP's link flows can be far from the routes'."""
        traffic, routes, lanes = self.source.problem.demands[self.damage.demand], self.flow.routes, self.flow.lanes
        link_hours = traffic.link_hours(link_flows(routes, len(lanes)), lanes)
        return travelled_hours(routes, link_hours) + unserved_trips(routes) * traffic.pairs.unserved_hours

    def zones(self, undisrupted: "State") -> tuple[list[ZoneResult], list[ZoneResult]]:
        """The origins that lose most, and the places that are cut off."""
        traffic, nodes = self.source.problem.demands[self.damage.demand], self.source.job.network.nodes
        by_pair = (traffic.pairs.volume, self._pair_hours() - undisrupted._pair_hours(), self.flow.unserved)
        trips, delay, stranded = (np.bincount(traffic.origin, one, len(nodes)).astype(float) for one in by_pair)
        either_way = stranded + np.bincount(traffic.pairs.destination, self.flow.unserved, len(nodes))

        def listed(figure: Floats, least: float, unserved: Floats) -> list[ZoneResult]:
            return [
                ZoneResult(
                    id=nodes[node].id,
                    name=nodes[node].name,
                    trips=trips[node],
                    delay_vehicle_hours=delay[node],
                    unserved_trips=unserved[node],
                )
                for node in np.argsort(-figure, kind="stable")[: np.count_nonzero(figure > least)]
            ]

        delayed = listed(delay, 1e-6 * self.flow.vehicle_hours, stranded)
        return delayed[:_ZONES_LISTED], listed(either_way, 1e-6, either_way)

    def warnings(self) -> list[str]:
        source, traffic, said = self.source, self.source.problem.demands[self.damage.demand], []
        if (unserved := self.flow.unserved.sum()) > 1e-6:
            names = [node.name or node.id for node in source.job.network.nodes]
            pairs = np.argsort(-self.flow.unserved, kind="stable")[: np.count_nonzero(self.flow.unserved)]
            ends = (f"{names[traffic.origin[pair]]} to {names[traffic.pairs.destination[pair]]}" for pair in pairs)
            # The report knows this warning by the words "trips go unserved".
            said.append(
                f"{unserved:,.{0 if unserved >= 10 else 2}f} trips go unserved: {quoted(ends, 5)}. Each counts in "
                f"vehicle_hours as at least {source.job.parameters.unserved_trip_hours:g} hours."
            )
        if traffic.model.slopes is not None:
            blocks = len(traffic.model.slopes)
            past = np.argsort(-self._load, kind="stable")[: np.count_nonzero(self._load > blocks + 1e-6)].tolist()
            if past:
                links = ", ".join(f'"{source.link_ids[a]}" ({source.road_name([a])})' for a in past[:_LINKS_NAMED])
                more = f" and {len(past) - _LINKS_NAMED:,} more" if len(past) > _LINKS_NAMED else ""
                said.append(
                    f"Flow passes {blocks} times capacity on link {links}{more}. The last block's slope goes on there, "
                    "so the real delay may be greater."
                )
        return said
