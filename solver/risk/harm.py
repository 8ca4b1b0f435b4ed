"""What lost lanes do to one peak hour's trips, against the same trips on the dry network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Floats
from solver.disruption.evaluation import Evaluation
from solver.disruption.final_flows import Outcome, giving_up_hours, travel_hours
from solver.flow.engine import Flow
from solver.flow.routes import link_flows, travelled_hours, unserved_trips
from solver.flow.traffic import Traffic


@dataclass(frozen=True, eq=False)
class Dry:
    """The flow that others are measured against. `miles` are each link's."""

    traffic: Traffic
    flow: Flow
    miles: Floats

    @cached_property
    def trip_miles(self) -> Floats:
        """The mean length of each pair's trips."""
        routes = self.flow.routes
        made = self.traffic.pairs.volume - unserved_trips(routes)
        return np.asarray(np.divide(travelled_hours(routes, self.miles), made, out=np.zeros_like(made), where=made > 0))

    def added_miles(self, flow: Flow) -> float:
        """A trip given up keeps the miles that it had, so that giving up saves no running cost."""
        driven = (flow.link_flow - self.flow.link_flow) @ self.miles
        return float(driven + (flow.unserved - self.flow.unserved) @ self.trip_miles)

    def outcome(self, found: Evaluation) -> Outcome:
        return Outcome(found, self.flow, giving_up_hours(self.traffic, self.flow))

    def blame(self, flow: Flow, hour_price: float, mile_price: float) -> Floats:
        """Each link's share of the users' loss. The shares add up to 1, or to 0 if no link has lost lanes.

        A pair's loss is shared among the damaged roads on its dry routes, by the part of its lanes that each has lost.
        That of pairs which meet none, and are only held up by diverted traffic, follows in the same proportions.
        """
        before, network, routes = self.flow.lanes, self.traffic.network, self.flow.routes
        damage = np.divide(before - flow.lanes, before, out=np.zeros_like(before), where=before > 0)
        if network.chain is not None:  # A road counts once, in however many places it is damaged.
            damage /= np.maximum(np.bincount(network.chain, damage > 0), 1)[network.chain]
        costs = [self._cost_by_pair(one, hour_price, mile_price) for one in (flow, self.flow)]
        met = travelled_hours(routes, damage)
        a_meeting = np.divide(np.maximum(costs[0] - costs[1], 0), met, out=np.zeros_like(met), where=met > 0)
        weighted = routes._replace(flow=routes.flow * np.repeat(a_meeting, np.diff(routes.first_path)))
        shares = link_flows(weighted, len(damage)) * damage
        shares = shares if shares.any() else damage
        return shares / (shares.sum() or 1.0)

    def _cost_by_pair(self, flow: Flow, hour_price: float, mile_price: float) -> Floats:
        unserved = unserved_trips(flow.routes)
        hours = travel_hours(self.traffic, flow) + unserved * self.traffic.pairs.unserved_hours
        return hour_price * hours + mile_price * (travelled_hours(flow.routes, self.miles) + unserved * self.trip_miles)
