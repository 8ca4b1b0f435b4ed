"""What road users lose while repairs wait, priced as a hazard's loss is."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption import evaluation
from solver.disruption.evaluation import accuracy_for, evaluate, nearest_to
from solver.disruption.interdiction import Interdiction
from solver.flow.engine import Flow
from solver.flow.shortest_paths import shortest_hours
from solver.flow.traffic import CLOSED_BELOW
from solver.restoration.detours import Arcs, Detours, Journeys
from solver.restoration.solved import Solved
from solver.restoration.timing import OPEN
from solver.risk.baseline import Baseline
from solver.stopping import Stop


@dataclass(frozen=True)
class TrafficParams:
    # A solve from a similar flow takes about so long, and so much more for each step of a round.
    least_solve_seconds: float = 2e-3
    solve_seconds_a_step: float = 4e-8
    solving_time_share: float = 0.3
    most_states: int = 5000
    gap_a_delay_share: float = 1e-3  # a great delay is known closely enough long before the flow has settled
    # The estimate follows a sample of the trips: from as many origins as make this many arcs, within limits.
    sampled_arcs: int = 2_000_000
    sampled_origins: tuple[int, int] = (40, 400)
    sampled_pairs: int = 4000


PARAMS = TrafficParams()


class Prices(NamedTuple):
    """Those of the average vehicle."""

    vehicle_hour: float
    vehicle_mile: float
    peak_hours_a_day: float


class Damage(NamedTuple):
    """Each array is by link."""

    network: Interdiction  # with no repair done, and one demand
    flow: Flow  # on that network
    repaired_lanes: Floats
    repair_of: Offsets
    miles: Floats


class Equilibria:
    """Solves the traffic with some repairs done, and prices it against the traffic with all of them done."""

    def __init__(self, damage: Damage, prices: Prices, halt: Flags, threads: int) -> None:
        self._damage, self._prices, self._halt, self._threads = damage, prices, halt, threads
        self._traffic, self._last, self._stage = damage.network.demands[0], damage.flow, damage.flow
        self.repaired = self._solve(damage.repaired_lanes, damage.flow, 0.0)
        self._baseline = Baseline(self._traffic, self.repaired, damage.miles)
        self.widest_gap = max(damage.flow.gap, self.repaired.gap)

    @property
    def has_settled(self) -> bool:
        return self.widest_gap <= evaluation.PARAMS.rough_gap

    def loss(self, days: Floats, seconds: float, seed: int, stop: Stop) -> Solved:
        """Its figures are the dollars of a day and the delay of a peak hour. `seconds` are the job's time limit."""
        a_solve = PARAMS.least_solve_seconds + PARAMS.solve_seconds_a_step * self._traffic.round_size
        states = min(int(PARAMS.solving_time_share * seconds / a_solve), PARAMS.most_states)
        random, damage = np.random.default_rng(seed), self._damage

        def renew(done: Flags, stop: Stop) -> Detours | None:
            if (flow := self._flow(done)) is None:
                return None
            self._stage, waiting = flow, np.where(np.append(done, False)[damage.repair_of], OPEN, damage.repair_of)
            return self._estimate(self._link_costs(flow), waiting, days, random, stop)

        # The first days' queues would mislead about the rest, so an undamaged link has its usual traffic.
        is_damaged = damage.repair_of != OPEN
        costs = np.where(is_damaged, self._link_costs(damage.flow), self._link_costs(self.repaired))
        estimate = self._estimate(costs, damage.repair_of, days, random, stop)
        return Solved(self._figures, len(days), self._priced(damage.flow), estimate, states, renew)

    def _figures(self, done: Flags) -> Floats | None:
        return None if (flow := self._flow(done)) is None else self._priced(flow)

    def _flow(self, done: Flags) -> Flow | None:
        """None if it did not settle in time."""
        if self._halt[0] and not self._traffic.is_instant:
            return None
        damage = self._damage
        lanes = np.where(np.append(done, False)[damage.repair_of], damage.repaired_lanes, damage.network.lanes)
        start = nearest_to(lanes, (self._last, self._stage, damage.flow, self.repaired), self.repaired)
        if np.array_equal(start.lanes, lanes):
            return start
        flow = self._solve(lanes, start, 1 - self.repaired.vehicle_hours / (start.vehicle_hours or 1.0))
        if flow.gap > evaluation.PARAMS.rough_gap or (self._halt[0] and not self._traffic.is_instant):
            return None
        self._last, self.widest_gap = flow, max(self.widest_gap, flow.gap)
        return flow

    def _solve(self, lanes: Floats, start: Flow, delay_share: float) -> Flow:
        network, accuracy = replace(self._damage.network, lanes=lanes), accuracy_for(self._traffic)
        if not self._traffic.is_small:
            accuracy = accuracy._replace(gap=max(accuracy.gap, PARAMS.gap_a_delay_share * delay_share))
        return evaluate(network, network.threat.nothing, 0, start, self._halt, accuracy, self._threads).flow

    def _priced(self, flow: Flow) -> Floats:
        """As with a hazard, a closure is never a gain to users."""
        prices, delay = self._prices, flow.vehicle_hours - self.repaired.vehicle_hours
        an_hour = prices.vehicle_hour * delay + prices.vehicle_mile * self._baseline.added_miles(flow)
        return np.array([prices.peak_hours_a_day * max(an_hour, 0.0), delay])

    def _estimate(
        self, before: Floats, repair_of: Offsets, days: Floats, random: np.random.Generator, stop: Stop
    ) -> Detours:
        """Links cost what they do `before` their repair, and after it what they do with every repair done."""
        traffic, prices = self._traffic, self._prices
        network, pairs = traffic.network, traffic.pairs
        after = np.where(repair_of == OPEN, before, self._link_costs(self.repaired))
        giving_up = prices.vehicle_hour * pairs.unserved_hours + prices.vehicle_mile * self._baseline.trip_miles
        worst, best = (np.minimum(shortest_hours(network.graph, pairs, cost), giving_up) for cost in (before, after))

        now, later = np.flatnonzero(np.isfinite(before)), np.flatnonzero(repair_of != OPEN)
        links, nodes = np.append(now, later), len(network.through)
        # Links leave a node that may not be passed through from a second vertex, where only its own trips start.
        leaves_from = np.arange(nodes) + nodes * ~network.through
        arcs = Arcs(
            2 * nodes,
            leaves_from[network.tail[links]],
            network.head[links].astype(np.int64),
            np.append(before[now], after[later]),
            np.append(np.full(len(now), OPEN), repair_of[later]),
        )
        # By the root of the loss, so that the short detours, which decide the later repairs, have their share.
        size = pairs.volume * np.sqrt(np.maximum(worst - best, 0))
        origins = int(np.clip(PARAMS.sampled_arcs // len(links), *PARAMS.sampled_origins))
        by_origin = _sample_weights(np.bincount(traffic.origin, size).astype(float), origins, random)[traffic.origin]
        weight = by_origin * _sample_weights(size * by_origin, PARAMS.sampled_pairs, random)
        drawn = np.flatnonzero(weight)
        journeys = Journeys(
            leaves_from[traffic.origin[drawn]],
            pairs.destination[drawn].astype(np.int64),
            prices.peak_hours_a_day * (weight * pairs.volume)[drawn],
            giving_up[drawn],
        )
        return Detours(arcs, journeys, days, stop)

    def _link_costs(self, flow: Flow) -> Floats:
        hours = self._traffic.link_hours(flow.link_flow, flow.lanes)
        cost = self._prices.vehicle_hour * hours + self._prices.vehicle_mile * self._damage.miles
        return np.where(flow.lanes < CLOSED_BELOW, np.inf, cost)


def _sample_weights(size: Floats, count: int, random: np.random.Generator) -> Floats:
    """A systematic sample in proportion to size: how many each item stands for, and 0 if it is not drawn."""
    if np.count_nonzero(size) <= count:
        return (size > 0) * 1.0
    chance = np.minimum(count * size / size.sum(), 1.0)
    is_drawn = np.diff(np.floor(np.cumsum(chance) + random.random()), prepend=0.0) > 0
    return np.asarray(np.divide(1.0, chance, out=np.zeros(len(size)), where=is_drawn))
