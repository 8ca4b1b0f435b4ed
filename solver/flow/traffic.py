"""The lower level's inputs: a network, its trips, and a model of congestion."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Ints
from solver.flow import curves
from solver.flow.costs.model import CostModel
from solver.flow.graph import Pairs
from solver.flow.lanes import CLOSED_BELOW, TrafficArrays, curves_on
from solver.flow.network import Network
from solver.flow.shortest_paths import shortest_hours
from solver.flow.totals import link_vehicle_hours
from solver.threads import side_by_side

__all__ = ["CLOSED_BELOW", "Network", "Traffic", "TrafficArrays"]

# A rounded kink raises the toll by the link's free-flow time over this share of one lane's capacity.
_KINK_WIDTH = 0.1
# Under steeper slopes the kinks are stiffer, so that no toll has more than this many of those rises to climb.
_MOST_RISES = 32.0
# In a round of the flow engine, a pair takes about as long as this many links of one origin's tree.
_STEPS_A_PAIR = 20
# A round of fewer steps than this takes a few milliseconds.
_SMALL_ROUND = 500_000
# With fewer than this, even the most rounds of a hard solve take about a tenth of a second.
_INSTANT_ROUND = 150_000


@dataclass(frozen=True, eq=False)
class Traffic:
    """Trips on a network, under a cost model."""

    network: Network
    pairs: Pairs
    model: CostModel
    # What `widened` was called on, and the lanes that it added.
    _widening: "tuple[Traffic, Floats] | None" = field(default=None, repr=False)

    @classmethod
    def of(
        cls,
        network: Network,
        origin: Ints,
        destination: Ints,
        volume: Floats,
        model: CostModel,
        unserved_hours: float = 24.0,
        detour_factor: float = 32.8,
        threads: int = 1,
        tolerable_delay_hours: float | None = None,
    ) -> "Traffic":
        """The traffic of a trip table, without its empty cells and its trips that go nowhere.

        A trip that is not made costs its free-flow time plus `tolerable_delay_hours`. Where that is None, it costs
        `unserved_hours`, or `detour_factor` times its free-flow time if that is more.
        """
        real = np.flatnonzero((volume > 0) & (origin != destination))
        order = real[np.lexsort((destination[real], origin[real]))]
        origins, starts = np.unique(origin[order], return_index=True)
        first_pair = np.append(starts, len(order)).astype(np.int32)
        pairs = Pairs(origins, first_pair, destination[order], volume[order], np.zeros(len(order)))
        free = _free_flow_hours(network, pairs, threads)
        if tolerable_delay_hours is None:
            return cls(network, pairs._replace(unserved_hours=np.maximum(unserved_hours, detour_factor * free)), model)
        return cls(network, pairs._replace(unserved_hours=free + tolerable_delay_hours), model)

    def widened(self, added: Floats) -> "Traffic":
        """This traffic where each link has `added` lanes beyond the network's, before any are lost.

        Only a model with queues tells a lane that was lost from one that was never built; any other returns itself.
        """
        if not self.arrays.queues:
            return self
        return replace(self, _widening=(self._widening[0] if self._widening else self, added))

    @cached_property
    def origin(self) -> Ints:
        """The origin of each pair."""
        return np.repeat(self.pairs.origins, np.diff(self.pairs.first_pair))

    @cached_property
    def round_size(self) -> int:
        """Roughly the steps that one round of the flow engine takes. Effort is set by this, never by the clock."""
        return 1 + len(self.pairs.origins) * len(self.network.lanes) + _STEPS_A_PAIR * len(self.pairs.volume)

    @property
    def is_small(self) -> bool:
        """Whether a whole solve takes only milliseconds, as a rule."""
        return self.round_size < _SMALL_ROUND

    @property
    def is_instant(self) -> bool:
        """Whether even a hard solve is so quick that it is finished when it is time to stop."""
        return self.is_small and self.round_size < _INSTANT_ROUND

    @cached_property
    def most_unserved_hours(self) -> float:
        return float(self.pairs.unserved_hours.max(initial=0.0))

    @cached_property
    def is_convex(self) -> bool:
        """Whether routing minimises vehicle-hours. Only then is the total convex and falling in the lanes."""
        return self.model.is_convex

    @cached_property
    def system_optimum(self) -> "Traffic | None":
        """Convex traffic that never takes longer than this, where one is known."""
        model = self.model.system_optimum
        if model is None:
            return None
        return self if model is self.model else replace(self, model=model)

    @cached_property
    def arrays(self) -> TrafficArrays:
        if self._widening is None:
            arrays = _arrays_with_no_lanes(self.network, self.pairs, self.model)
        else:
            arrays = self._widening[0].arrays._replace(full_lanes=self.network.lanes + self._widening[1])
        return arrays._replace(full_curves=curves_on(arrays, arrays.full_lanes))

    def curves(self, lanes: Floats) -> Floats:
        """The table of marginal costs that routing follows on these lanes."""
        return curves_on(self.arrays, lanes)

    def link_hours(self, flow: Floats, lanes: Floats) -> Floats:
        """Mean travel time, with any wait in a queue. A closed link has none, and gets its free-flow time."""
        arrays, flow = self.arrays, np.where(lanes < CLOSED_BELOW, 0.0, flow)
        total = link_vehicle_hours(arrays, self.curves(lanes), flow)
        return np.divide(total, flow, out=arrays.base_hours - arrays.extra_hours, where=flow > 0)


def _free_flow_hours(network: Network, pairs: Pairs, threads: int) -> Floats:
    """Each pair's least time on the empty network; 0 where it has no route."""
    graph, count = network.graph, len(pairs.origins)
    halves = [pairs.of_origins(0, count // 2), pairs.of_origins(count // 2, count)]
    hours = np.concatenate(side_by_side(lambda half: shortest_hours(graph, half, network.hours), halves, threads))
    return np.where(np.isfinite(hours), hours, 0.0)


def _arrays_with_no_lanes(network: Network, pairs: Pairs, model: CostModel) -> TrafficArrays:
    """The model's terms as arrays, with a table in which every link is still closed."""
    terms, drawn, links = model.terms(network), network.drawn, len(network.lanes)
    jumps = np.zeros((links, 0)) if terms.step_hours is None else terms.step_hours
    stiffness = np.maximum(terms.base_hours, jumps.sum(axis=1) / _MOST_RISES) / (_KINK_WIDTH * network.lane_capacity)
    table = curves.block_table(np.full(links, np.inf), stiffness, np.zeros_like(jumps), jumps)
    table[:, curves.POWER] = 0.0 if terms.power is None else terms.power
    at_capacity = np.zeros(len(drawn.hours)) if terms.hours_at_capacity is None else terms.hours_at_capacity
    return TrafficArrays(
        graph=network.graph,
        pairs=pairs,
        base_hours=terms.base_hours,
        extra_hours=np.zeros(links) if terms.extra_hours is None else terms.extra_hours,
        lane_capacity=network.lane_capacity,
        first_segment=drawn.first.astype(np.int64),
        segments=np.column_stack((drawn.lanes - network.lanes[drawn.link], drawn.lane_capacity, at_capacity)),
        next_in_chain=network.next_in_chain,
        full_lanes=network.lanes,
        full_curves=table,
        queues=terms.queues,
        user_equilibrium=terms.user_equilibrium,
        is_convex=model.is_convex,
    )
