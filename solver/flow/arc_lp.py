"""The study's linear programmes: a flow for each link and pair, or for each link and destination."""

from dataclasses import dataclass

import numpy as np

from solver import linear
from solver.arrays import Floats, Offsets
from solver.flow.block_lp import add_links, as_flow, slopes_of, tolled_costs
from solver.flow.engine import Flow
from solver.flow.routes import RELUCTANCE
from solver.flow.shortest_paths import shortest_hours
from solver.flow.traffic import CLOSED_BELOW, Traffic
from solver.stopping import NEVER, Stop

_PDLP_SETTINGS = (
    "termination_criteria {{ simple_optimality_criteria {{ eps_optimal_relative: {0} eps_optimal_absolute: {0} }} }}"
)


@dataclass(frozen=True)
class ArcModel:
    """A programme, and where its rows and columns are."""

    programme: linear.Programme
    link_rows: Offsets
    flows: Offsets  # columns, a row of them for each commodity
    unserved: Offsets


def arc_model(traffic: Traffic, lanes: Floats, per_pair: bool = False) -> ArcModel:
    network, pairs, programme = traffic.network, traffic.pairs, linear.Programme()
    sinks, commodity = np.unique(pairs.destination, return_inverse=True)
    if per_pair:
        sinks, commodity = pairs.destination, np.arange(len(pairs.volume))
    link_rows, _ = add_links(programme, traffic, lanes, np.zeros(len(lanes)))

    # Nothing enters a zone that may not be passed through, except what ends there.
    allowed = (network.through[network.head] | (network.head == sinks[:, None])) & (lanes >= CLOSED_BELOW)
    flows = programme.columns(slopes_of(traffic)[0] * network.hours, np.where(allowed, np.inf, 0)).reshape(
        allowed.shape
    )
    unserved = programme.columns(pairs.unserved_hours * RELUCTANCE, pairs.volume)
    supply = np.zeros((len(sinks), len(network.through)))
    np.add.at(supply, (commodity, traffic.origin), pairs.volume)
    np.add.at(supply, (commodity, pairs.destination), -pairs.volume)
    balance = programme.rows(supply, supply).reshape(supply.shape)
    programme.put(link_rows, flows)
    programme.put(balance[:, network.tail], flows)
    programme.put(balance[:, network.head], flows, -1.0)
    programme.put(balance[commodity, traffic.origin], unserved)
    programme.put(balance[commodity, pairs.destination], unserved, -1.0)
    return ArcModel(programme, link_rows, flows, unserved)


class ArcEngine:
    """The engine that builds and solves the whole programme each time, on PDLP or on GLOP's default settings."""

    def __init__(self, traffic: Traffic, name: str = "pdlp", per_pair: bool = False, tolerance: float = 1e-6) -> None:
        self.traffic, self.name, self._per_pair = traffic, name, per_pair
        self._settings = _PDLP_SETTINGS.format(tolerance) if name == "pdlp" else ""

    def solve(self, lanes: Floats, start: Flow | None = None, stop: Stop = NEVER) -> Flow | None:
        traffic, model = self.traffic, arc_model(self.traffic, lanes, self._per_pair)
        solution = linear.run(linear.load(model.programme, self.name.upper(), self._settings), stop)
        if solution is None:
            return None
        cost = tolled_costs(traffic, lanes, solution.duals[model.link_rows])
        least = np.minimum(shortest_hours(traffic.network.graph, traffic.pairs, cost), traffic.pairs.unserved_hours)
        flow, unserved = solution.values[model.flows].sum(axis=0), solution.values[model.unserved]
        return as_flow(traffic, lanes, flow, unserved, cost, float((least * traffic.pairs.volume).sum()))
