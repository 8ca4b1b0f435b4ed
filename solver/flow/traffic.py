"""The lower level's inputs: a network, its trips, and a model of congestion."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Ints
from solver.flow import curves
from solver.flow.graph import Graph, Pairs, shortest_hours
from solver.threads import side_by_side

# Fewer lanes than this are the rounding error of a full closure.
CLOSED_BELOW = 1e-9
# A rounded kink raises the toll by the link's free-flow time over this share of one lane's capacity.
KINK_WIDTH = 0.1


@dataclass(frozen=True, eq=False)
class Network:
    """`through` has an entry for each node, all the rest one for each link."""

    through: Flags
    tail: Ints
    head: Ints
    hours: Floats
    lanes: Floats
    lane_capacity: Floats

    @cached_property
    def graph(self) -> Graph:
        return Graph.of(self.tail, self.head, self.through)


@dataclass(frozen=True)
class Blocks:
    """System optimum; the k-th block of flow, one capacity wide, takes slopes[k] times the free-flow time."""

    slopes: tuple[float, ...] = (1.0, 5.0, 32.8)

    def __post_init__(self) -> None:
        if not self.slopes or any(later <= earlier for earlier, later in pairwise((0.0, *self.slopes))):
            raise ValueError("block slopes must be positive and rising")


@dataclass(frozen=True, eq=False)
class Bpr:
    """A link takes t (1 + alpha (x / c)^beta). Route choice also counts `extra_hours`, which no total includes."""

    alpha: Floats
    beta: Floats
    extra_hours: Floats
    user_equilibrium: bool = False


class TrafficArrays(NamedTuple):
    """Traffic in the form that kernels take."""

    graph: Graph
    pairs: Pairs
    base_hours: Floats  # an open link's cost with no flow
    extra_hours: Floats
    lane_capacity: Floats
    user_equilibrium: bool
    is_convex: bool


@dataclass(frozen=True, eq=False)
class Traffic:
    network: Network
    pairs: Pairs
    model: Blocks | Bpr

    @classmethod
    def of(
        cls,
        network: Network,
        origin: Ints,
        destination: Ints,
        volume: Floats,
        model: Blocks | Bpr,
        unserved_hours: float = 24.0,
        detour_factor: float = 32.8,
        threads: int = 1,
    ) -> "Traffic":
        """An unserved trip costs `unserved_hours`, or `detour_factor` times its free-flow time if that is more."""
        real = np.flatnonzero((volume > 0) & (origin != destination))
        order = real[np.lexsort((destination[real], origin[real]))]
        origins, starts = np.unique(origin[order], return_index=True)
        first_pair = np.append(starts, len(order)).astype(np.int32)
        pairs = Pairs(origins, first_pair, destination[order], volume[order], np.zeros(len(order)))
        halves = [slice(0, len(origins) // 2 + 1), slice(len(origins) // 2, None)]

        def free_flow_hours(half: slice) -> Floats:
            first = first_pair[half]
            some = pairs._replace(origins=origins[half][: len(first) - 1], first_pair=first)
            return shortest_hours(graph, some, network.hours)[first[0] : first[-1]]

        graph = network.graph
        free = np.concatenate(side_by_side(free_flow_hours, halves, threads))
        penalty = np.maximum(unserved_hours, detour_factor * np.where(np.isfinite(free), free, 0.0))
        return cls(network, pairs._replace(unserved_hours=penalty), model)

    @cached_property
    def origin(self) -> Ints:
        return np.repeat(self.pairs.origins, np.diff(self.pairs.first_pair))

    @cached_property
    def round_size(self) -> int:
        """Roughly the steps that one round of the flow engine takes. Effort is set by this, never by the clock."""
        return 1 + len(self.pairs.origins) * len(self.network.lanes) + 20 * len(self.pairs.volume)

    @property
    def is_small(self) -> bool:
        """Whether a whole solve takes only milliseconds, and so is always finished."""
        return self.round_size < 500_000

    @cached_property
    def most_unserved_hours(self) -> float:
        return float(self.pairs.unserved_hours.max(initial=0.0))

    @cached_property
    def is_convex(self) -> bool:
        """Whether routing minimises vehicle-hours. Only then is the total convex and falling in the lanes."""
        return isinstance(self.model, Blocks) or not (self.model.user_equilibrium or self.model.extra_hours.any())

    @cached_property
    def system_optimum(self) -> "Traffic | None":
        """Convex traffic that never takes longer than this, where one is known."""
        if isinstance(self.model, Blocks) or self.is_convex:
            return self
        return (
            None if self.model.extra_hours.any() else replace(self, model=replace(self.model, user_equilibrium=False))
        )

    @cached_property
    def arrays(self) -> TrafficArrays:
        network, model = self.network, self.model
        base = self.curves(np.ones_like(network.lanes))[:, curves.BASE].copy()
        extra, user = (model.extra_hours, model.user_equilibrium) if isinstance(model, Bpr) else (0 * base, False)
        return TrafficArrays(network.graph, self.pairs, base, extra, network.lane_capacity, user, self.is_convex)

    def link_hours(self, flow: Floats, lanes: Floats) -> Floats:
        """Mean travel time. A closed link has none, and gets its free-flow time."""
        network, capacity = self.network, np.where(lanes < CLOSED_BELOW, np.inf, lanes) * self.network.lane_capacity
        if isinstance(self.model, Bpr):
            return np.asarray(network.hours * (1 + self.model.alpha * (flow.clip(0) / capacity) ** self.model.beta))
        factor = np.full(len(flow), self.model.slopes[0])
        for block, jump in enumerate(np.diff(self.model.slopes), start=1):
            factor += jump * np.maximum(flow - block * capacity, 0) / np.maximum(flow, 1e-300)
        return np.asarray(network.hours * factor)

    def curves(self, lanes: Floats) -> Floats:
        """The table of marginal costs that routing follows on these lanes."""
        network, model, closed = self.network, self.model, lanes < CLOSED_BELOW
        capacity = np.where(closed, 1.0, lanes) * network.lane_capacity
        if isinstance(model, Blocks):
            return curves.block_table(
                np.where(closed, np.inf, model.slopes[0] * network.hours),
                model.slopes[0] * network.hours / (KINK_WIDTH * network.lane_capacity),
                np.outer(capacity, np.arange(1, len(model.slopes))),
                np.outer(network.hours, np.diff(model.slopes)),
            )
        flat = model.beta == 0
        base = network.hours * (1 + model.alpha * flat) + model.extra_hours
        scale = network.hours * model.alpha * ~flat * (1 if model.user_equilibrium else model.beta + 1)
        return np.column_stack((np.where(closed, np.inf, base), scale, 1 / capacity, model.beta))
