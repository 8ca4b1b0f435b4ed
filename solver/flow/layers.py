"""Routes kept in layers, so that a round copies only the pairs that get a new path.

The bottom layer holds the start's own routes. It is never changed, so many solves can share it. Each round lifts some
pairs into a new layer. All the others go on being balanced where they lie, through their layer's choices.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.arrays import Flags, Floats, Ints, Offsets
from solver.flow.balancing import balance
from solver.flow.choices import Choices, choices_in
from solver.flow.graph import Graph, Pairs
from solver.flow.parts import give_back_freed_memory, joined, runs_of_origins, trimmed
from solver.flow.picking import cheapest_known_hours, picked
from solver.flow.rerouting import reroute
from solver.flow.routes import ROOT, Routes, link_flows
from solver.threads import side_by_side

# A pair that is lifted again leaves its paths behind. So once the later layers have this many times the steps of the
# first above the bottom, and the bottom has fewer than this many times theirs, they are merged.
_MERGE_ABOVE = 2.0
# All the routes are gathered for this many pairs at a time, which bounds the work space.
_PAIRS_A_RUN = 50_000


@dataclass(frozen=True, eq=False)
class Layer:
    """The paths of some pairs. Their split of the trips is given from outside, as the `trips` of its options."""

    numbers: Offsets  # of its pairs among all, rising
    pairs: Pairs
    routes: Routes
    choices: Choices
    option_of_path: Ints

    @classmethod
    def of(cls, numbers: Offsets, pairs: Pairs, routes: Routes, link_count: int) -> "Layer":
        choices, option_of_path = choices_in(routes, pairs, link_count, True)
        return cls(numbers, pairs, routes, trimmed(choices), option_of_path)

    def routes_of(self, numbers: Offsets, trips: Floats, link_count: int) -> Routes:
        """A copy of the routes of some of its pairs."""
        own = np.searchsorted(self.numbers, numbers)
        routes, paths = picked(self.routes, own, self.pairs.first_of(own), link_count)
        return routes._replace(flow=self._path_flows(paths, np.repeat(own, np.diff(routes.first_path)), trips))

    def unserved_trips(self, stays: Flags, trips: Floats) -> tuple[Offsets, Floats]:
        """The numbers of the pairs that stay in it and may go unserved, and their unserved trips."""
        paths, own = self._unserved_paths
        kept = stays[self.numbers[own]]
        return self.numbers[own[kept]], self._path_flows(paths[kept], own[kept], trips)

    def trips_left(self, stays: Flags, trips: Floats) -> Floats:
        """The options' trips once only some pairs stay. Those keep the split that they had."""
        numbers, choice, volume = self._choosers
        left = np.bincount(choice, volume * stays[numbers], len(self.choices.key))
        return np.asarray(self._shares(trips, slice(None)) * left[self._choice_of_option])

    def _path_flows(self, paths: Offsets, own: Offsets, trips: Floats) -> Floats:
        """The trips on these paths, which belong to the pairs at these positions."""
        flow, first_path = self.pairs.volume[own], self.routes.first_path
        if (is_split := first_path[own + 1] - first_path[own] > 1).any():
            flow[is_split] *= self._shares(trips, self.option_of_path[paths[is_split]])
        return flow

    def _shares(self, trips: Floats, options: Ints | slice) -> Floats:
        """These options' shares of their choices' trips."""
        total = np.bincount(self._choice_of_option, trips)[self._choice_of_option[options]]
        return np.divide(trips[options], total, out=np.zeros(len(total)), where=total > 0)

    @cached_property
    def _choice_of_option(self) -> Offsets:
        return np.repeat(np.arange(len(self.choices.key)), np.diff(self.choices.first_option))

    @cached_property
    def _choosers(self) -> tuple[Offsets, Offsets, Floats]:
        """The numbers of the pairs that have several paths, with the choice and the volume of each."""
        own = np.flatnonzero(np.diff(self.routes.first_path) > 1)
        choice = self._choice_of_option[self.option_of_path[self.routes.first_path[own]]]
        return self.numbers[own], choice, self.pairs.volume[own]

    @cached_property
    def _unserved_paths(self) -> tuple[Offsets, Offsets]:
        """The paths that stand for going unserved, and the position of each one's pair."""
        paths = np.flatnonzero(self.routes.last_step == ROOT)
        return paths, np.searchsorted(self.routes.first_path, paths, side="right") - 1


@dataclass(frozen=True, eq=False)
class Layers:
    """Every pair's routes, in the highest layer that has the pair. Nothing that they give depends on `threads`."""

    graph: Graph
    layers: list[Layer]
    trips: list[Floats]  # on each layer's options
    layer_of_pair: Ints
    threads: int

    @classmethod
    def on(cls, graph: Graph, bottom: Layer, threads: int) -> "Layers":
        return cls(graph, [bottom], [bottom.choices.trips], np.zeros(len(bottom.numbers), np.int32), threads)

    def known_hours(self, cost: Floats) -> Floats:
        """As `cheapest_known_hours`."""
        bottom, *upper = self.layers
        runs = runs_of_origins(bottom.pairs, self.threads)
        parts = [(bottom.routes.of_origins(*run), bottom.pairs.of_origins(*run)) for run in runs]
        parts += [(layer.routes, layer.pairs) for layer in upper]
        priced = side_by_side(
            lambda part: cheapest_known_hours(part[0], part[1].unserved_hours, cost), parts, self.threads
        )
        hours = np.concatenate(priced[: len(runs)])
        for layer, own in zip(upper, priced[len(runs) :], strict=True):
            hours[layer.numbers] = own
        return hours

    def rerouted(self, numbers: Offsets, cost: Floats) -> tuple["Layers", Floats, Floats]:
        """Lift these pairs to a new layer, with their shortest paths. Also gives their link flows before and after."""
        pairs = self._pairs.only(numbers)

        def of_run(run: tuple[int, int]) -> tuple[Routes, Routes]:
            before = self._routes_of(numbers[pairs.first_pair[run[0]] : pairs.first_pair[run[1]]])
            return before, trimmed(reroute(self.graph, pairs.of_origins(*run), before, cost)[0])

        parts = side_by_side(of_run, runs_of_origins(pairs, self.threads), self.threads)
        before, after = (joined(own) for own in zip(*parts, strict=True))
        layer = Layer.of(numbers, pairs, after, self._links)
        return self._with(layer)._merged_if_due(), link_flows(before, self._links), link_flows(after, self._links)

    def balanced(self, table: Floats, flow: Floats, gap_hours: float, halt: Flags) -> tuple["Layers", Floats]:
        """As `balance`, with the link costs."""
        choices = joined([layer.choices for layer in self.layers])._replace(trips=np.concatenate(self.trips))
        in_use = np.flatnonzero(np.add.reduceat(choices.trips, choices.first_option[:-1]))
        cost = balance(choices, in_use, table, flow, gap_hours, 0, halt)
        return replace(self, trips=np.split(choices.trips, np.cumsum([*map(len, self.trips[:-1])], dtype=int))), cost

    def unserved_trips(self) -> Floats:
        unserved = np.zeros(len(self.layer_of_pair))
        for at, layer in enumerate(self.layers):
            numbers, trips = layer.unserved_trips(self.layer_of_pair == at, self.trips[at])
            unserved[numbers] = trips
        return unserved

    def whole(self) -> Routes:
        """All the routes in one."""
        return self._gathered(np.arange(len(self.layer_of_pair)), self._pairs)

    @property
    def _pairs(self) -> Pairs:
        return self.layers[0].pairs

    @property
    def _links(self) -> int:
        return len(self.graph.tail)

    def _gathered(self, numbers: Offsets, pairs: Pairs) -> Routes:
        """As `_routes_of`, for very many pairs."""

        def of_run(run: tuple[int, int]) -> Routes:
            return self._routes_of(numbers[pairs.first_pair[run[0]] : pairs.first_pair[run[1]]])

        runs = runs_of_origins(pairs, max(self.threads, len(numbers) // _PAIRS_A_RUN))
        give_back_freed_memory([self.layers[0].routes.link])
        routes = joined(iter(side_by_side(of_run, runs, self.threads)))  # from an iterator, which lets its parts go
        give_back_freed_memory([self.layers[0].routes.link])
        return routes

    def _routes_of(self, numbers: Offsets) -> Routes:
        """A copy of the routes of these pairs, which are in rising order, with one tree for each origin."""
        lies_in = self.layer_of_pair[numbers]
        parts = [
            self.layers[at].routes_of(numbers[lies_in == at], self.trips[at], self._links)
            for at in np.flatnonzero(np.bincount(lies_in))
        ]
        if len(parts) == 1:
            return parts[0]
        position = np.empty(len(numbers), np.int64)
        position[np.argsort(lies_in, kind="stable")] = np.arange(len(numbers))
        return picked(joined(parts), position, self._pairs.first_of(numbers), self._links)[0]

    def _with(self, layer: Layer) -> "Layers":
        layer_of_pair, trips = self.layer_of_pair.copy(), [*self.trips, layer.choices.trips]
        layer_of_pair[layer.numbers] = len(self.layers)
        for at in np.flatnonzero(np.bincount(self.layer_of_pair[layer.numbers])):
            trips[at] = self.layers[at].trips_left(layer_of_pair == at, trips[at])
        return replace(self, layers=[*self.layers, layer], trips=trips, layer_of_pair=layer_of_pair)

    def _merged_if_due(self) -> "Layers":
        bottom, first, *later = (len(layer.routes.link) for layer in self.layers)
        if sum(later) <= max(_MERGE_ABOVE * first, bottom / _MERGE_ABOVE):
            return self
        numbers = np.flatnonzero(self.layer_of_pair)
        pairs = self._pairs.only(numbers)
        layer = Layer.of(numbers, pairs, self._gathered(numbers, pairs), self._links)
        layers, trips = [self.layers[0], layer], [self.trips[0], layer.choices.trips]
        return replace(self, layers=layers, trips=trips, layer_of_pair=np.minimum(self.layer_of_pair, 1))
