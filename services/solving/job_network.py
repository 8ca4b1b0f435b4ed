"""A job's network as arrays: what the job says of each drawn link, and the merged links that the solver sees."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from operator import attrgetter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from services.appraisal.costs import given_plan, protection
from services.documents import Demand, Group, Project, Repair, ResolvedJob
from services.documents.hazards import ResolvedHazard
from services.roads.chains import Chain, find_chains, reverse_links, steady_sum
from services.roads.junctions import Junctions
from services.roads.places import places_of
from services.roads.roads import RoadMap, road_map_of
from services.roads.trip_ends import trip_ends
from services.solving.merging import Merging
from solver.arrays import Flags, Floats, Ints, Offsets
from solver.expansion.problem import lanes_left
from solver.flow.costs import COST_MODELS, CostInputs, CostModel
from solver.flow.network import Network, Segments
from solver.flow.traffic import Traffic

# Steady sums have a fixed number of decimals, so hours are summed as seconds.
_STEADY_SCALE = 3600


class JobNetwork:
    """Its arrays have an entry for each drawn link, unless they say otherwise."""

    def __init__(self, job: ResolvedJob, threads: int = 1) -> None:
        self.job, self._threads = job, threads
        self.link_ids = [link.id for link in job.network.links]
        self.position = {link: position for position, link in enumerate(self.link_ids)}
        self.lanes, self.lane_capacity = self.column("lanes"), self.column("lane_capacity")
        self._take_changes(job)
        self.exposed = (self.flags(self.link_ids if job.exposed is None else job.exposed) > self.column("fixed")) > 0
        given = job.parameters
        self.cost_model = COST_MODELS["bottleneck" if given.lane_loss == "bottleneck" else given.cost_model]

    def _take_changes(self, job: ResolvedJob) -> None:
        """All that its scenario and its plan decide."""
        self.job, self.built = job, given_plan(job)
        self.lost = np.minimum(self.by_link(job.scenario.lanes_lost if job.scenario else {}), self.lanes)
        self.added, self.hardened = self.by_link(self.built.lanes_added), self.flags(self.built.hardened) > 0
        self.protected = self.by_link(protection(self.built))

    def in_baseline(self) -> "JobNetwork":
        """A what-if's network before its changes. The solver's links are the same, so a flow on one suits the other."""
        before = self._before_changes()
        before.merging, before.demands = self.merging, self.demands
        return before

    def _before_changes(self) -> "JobNetwork":
        before = copy(self)
        before._take_changes(self.job.in_baseline())
        return before

    def column(self, field: str) -> Floats:
        return np.fromiter(map(attrgetter(field), self.job.network.links), np.float64)

    def by_link(self, amounts: Mapping[str, float]) -> Floats:
        """Ids that are not in the network, as an earlier run's may not be, are passed over."""
        array = np.zeros(len(self.link_ids))
        for link, amount in amounts.items():
            if link in self.position:
                array[self.position[link]] = amount
        return array

    def flags(self, links: Iterable[str]) -> Floats:
        return self.by_link(dict.fromkeys(links, 1.0))

    def lanes_left(self, added: Floats, hardened: Flags) -> Floats:
        """Under the scenario, with a plan built."""
        return lanes_left(self.lanes, added, self.lost * ~hardened)

    @cached_property
    def miles(self) -> Floats:
        return np.array([self.job.network.miles(link) for link in self.job.network.links])

    @cached_property
    def merged_miles(self) -> Floats:
        """Of each of the solver's links."""
        return self.merging.reduced(np.add, self.miles)

    @cached_property
    def damaged(self) -> Flags:
        return self.damaged_by(self.job.hazards)

    def damaged_by(self, hazards: Iterable[ResolvedHazard]) -> Flags:
        """The links that any of these hazards narrows, closes or damages."""
        scenarios = [scenario for hazard in hazards for scenario in hazard.scenarios]
        harms = [self.by_link(amounts) for one in scenarios for amounts in (one.lanes_lost, one.depths)]
        return np.asarray(np.any(harms, axis=0) & (self.column("fixed") == 0))

    @cached_property
    def trip_ends(self) -> tuple[set[str], set[str]]:
        return trip_ends(self.job)

    @cached_property
    def road_map(self) -> RoadMap:
        return road_map_of(self.job)

    @cached_property
    def junctions(self) -> Junctions:
        job, places = self.job, places_of(self.job)
        if places.includes_roads and places.nodes == places.gateways:
            # With no zones either, the ends of the solver's links stand for the roads.
            every = frozenset(self.node_ids)
            return Junctions(job.network, replace(places, origins=every, destinations=every))
        if job.picks_roads_to_close:
            return Junctions(job.network, places, self.road_map.layout.chains)
        return Junctions(job.network, places, None if places.people else self._between_trip_ends)

    @cached_property
    def _between_trip_ends(self) -> list[Chain]:
        return find_chains(self.job.network, set.union(*self.trip_ends))

    @cached_property
    def chains(self) -> list[list[int]] | None:
        if not self.job.by_road:
            return None
        if not self.job.disrupts:  # It closes no road of its own, and so need not wait for the whole map.
            return [chain.links for chain in self._between_trip_ends]
        return self.road_map.chains

    @cached_property
    def merging(self) -> Merging:
        """Without whole_roads, lanes are lost from drawn links and added to them, so then those stay apart."""
        job, given = self.job, self.job.parameters
        widens_links = job.kind == "design" and job.projects is None and given.candidates == "links"
        if self.chains is not None and (given.whole_roads or (given.closures is not None and not widens_links)):
            return Merging.of(self.chains, self._treatment())
        return Merging.none(len(self.link_ids), self.chains)

    def _treatment(self) -> Sequence[Hashable]:
        """For each link, all in which it must be like its neighbour for the two to gain and lose lanes as one."""
        job, named_by = self.job, defaultdict[str, list[int]](list)
        sets: list[Group | Project | Repair] = [*job.groups, *(job.projects or ()), *(job.repairs or ())]
        for number, named in enumerate(sets):
            for link in dict.fromkeys(named.links):
                named_by[link].append(number)
        fields = ["fixed", "max_lanes_lost", "max_added_lanes", *self.cost_model.must_agree]
        narrows = job.disrupts and job.parameters.closures is None
        if narrows or (job.kind == "rank" and job.parameters.loss_share < 1):
            fields.append("lanes")
        columns = [[*map(attrgetter(field), job.network.links)] for field in fields]
        columns += [array.tolist() for array in (self.lost, self.added, self.hardened, self.exposed)]
        if job.baseline:
            before = self._before_changes()
            columns += [array.tolist() for array in (before.lost, before.added, before.hardened)]
        if job.hazards:
            losses = (self.by_link(scenario.lanes_lost) for hazard in job.hazards for _, scenario in hazard.stages)
            columns += [array.tolist() for array in (self.protected, self.damaged, *losses)]
        return [*zip(*columns, (tuple(named_by.get(link, ())) for link in self.link_ids), strict=True)]

    def joined(self, groups: bool = False, chains: bool = False) -> Ints:
        """A number for each of the solver's links, shared with its reverse if the job asks, and with the rest asked."""
        job, at, count = self.job, self.position, len(self.merging.runs)
        joins = [(at[group.links[0]], at[link]) for group in job.groups for link in group.links if groups]
        joins += reverse_links(job.network).items() if job.parameters.both_directions else ()
        joins += [pair for chain in self.chains or () for pair in pairwise(chain) if chains]
        ends = self.merging.link_of[np.array(joins, dtype=int).reshape(-1, 2).T]
        graph = sparse.csr_array((np.ones(len(joins)), tuple(ends)), shape=(count, count))
        return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int32)

    def name(self, links: Sequence[int]) -> str:
        """What to call one of the solver's links, or one with its reverse."""
        merging = self.merging
        if merging.chain is None or not self.job.parameters.whole_roads:
            name, directions = self._link_names[merging.runs[links[0]][0]], len(links)
        else:
            name, directions = self.road_map.chain_name(int(merging.chain[links[0]])), len({*merging.chain[links]})
        return name + (", both ways" if directions > 1 else "")

    @cached_property
    def _link_names(self) -> list[str]:
        return [*self.job.network.link_names().values()]

    @cached_property
    def node_ids(self) -> list[str]:
        """The solver's nodes. Those inside merged links are left out, and the rest then go by id, not by position."""
        if not self.job.parameters.whole_roads and len(self.merging.runs) == len(self.link_ids):
            return [node.id for node in self.job.network.nodes]
        links, runs = self.job.network.links, self.merging.runs
        ends = {end for run in runs for end in (links[run[0]].from_node, links[run[-1]].to_node)}
        return sorted(ends.union(*self.trip_ends))

    @cached_property
    def demands(self) -> list[Traffic]:
        """The traffic of each demand on the solver's links; with no demand, one that has no trips."""
        number = {node: position for position, node in enumerate(self.node_ids)}
        network, model = self._network(self.merging, number)
        if not self.job.demands:
            return [_without_trips(network, model)]
        return [self._traffic(network, model, number, demand) for demand in self.job.demands]

    @cached_property
    def drawn_traffic(self) -> Traffic:
        """The drawn links with no trips, from which each one's travel time is read."""
        number = {node.id: position for position, node in enumerate(self.job.network.nodes)}
        network, model = self._network(Merging.none(len(self.link_ids), self.chains), number)
        # No route is sought here, and where no node may be passed through, no hierarchy has to be built.
        return _without_trips(replace(network, through=np.zeros_like(network.through)), model)

    def _shape(self, merging: Merging, number: Mapping[str, int]) -> tuple[Flags, Ints, Ints]:
        document = self.job.network
        through = np.ones(len(number), bool)
        through[[number[node.id] for node in document.nodes if not node.through and node.id in number]] = False
        tail = merging.firsts(_numbered((link.from_node for link in document.links), number))
        head = merging.lasts(_numbered((link.to_node for link in document.links), number))
        return through, tail, head

    def _network(self, merging: Merging, number: Mapping[str, int]) -> tuple[Network, CostModel]:
        document, given, order = self.job.network, self.job.parameters, merging.segments
        through, tail, head = self._shape(merging, number)
        hours = np.array([document.minutes(link) for link in document.links], dtype=np.float64) / 60
        extra_hours = (given.distance_weight * self.column("length") + given.toll_weight * self.column("toll")) / 60
        # A segment is a stretch of like links. Its sums are steady, so splitting a link changes no bit of them.
        alike = np.column_stack((merging.link_of, self.lanes, self.lane_capacity, self.column("alpha")))[order]
        starts = np.flatnonzero(np.append(True, np.diff(alike, axis=0).any(axis=1)))
        (link, segment_lanes, segment_capacity, alpha), total = alike[starts].T.copy(), self._totals
        first = np.searchsorted(link, np.arange(len(merging.runs) + 1))
        segments = Segments(first, total(hours[order], starts), segment_lanes, segment_capacity)
        lanes, lane_capacity = np.minimum.reduceat(segment_lanes, first[:-1]), segment_capacity
        if len(starts) > len(lanes):
            lane_capacity = np.minimum.reduceat(segment_lanes * segment_capacity, first[:-1]) / lanes
        link_hours = np.add.reduceat(segments.hours, first[:-1])
        extra = total(extra_hours[order], merging.first_segment[:-1])
        beta = merging.firsts(self.column("beta"))
        costs = CostInputs(tuple(given.block_slopes), alpha, beta, extra, given.routing == "user")
        network = Network(through, tail, head, link_hours, lanes, lane_capacity, segments, merging.chain)
        return network, self.cost_model.of(costs)

    def _totals(self, amounts: Floats, starts: Offsets) -> Floats:
        """The sum of each run of amounts; with whole_roads, the same however its terms are split."""
        if not self.job.parameters.whole_roads:
            return np.asarray(np.add.reduceat(amounts, starts))
        scaled, runs = (amounts * _STEADY_SCALE).tolist(), pairwise([*starts.tolist(), len(amounts)])
        return np.array([steady_sum(scaled[first:last]) / _STEADY_SCALE for first, last in runs])

    def _traffic(self, network: Network, model: CostModel, number: Mapping[str, int], demand: Demand) -> Traffic:
        given, trips, nodes = self.job.parameters, demand.trips, _numbered(demand.trips.nodes, number)
        return Traffic.of(
            network,
            nodes[trips.origin],
            nodes[trips.destination],
            np.asarray(trips.volume, dtype=np.float64),
            model,
            given.unserved_trip_hours,
            given.block_slopes[-1],
            self._threads,
            given.tolerable_delay_hours,
        )


def _numbered(nodes: Iterable[str], number: Mapping[str, int]) -> Ints:
    return np.array([number.get(node, -1) for node in nodes], dtype=np.int32)


def _without_trips(network: Network, model: CostModel) -> Traffic:
    return Traffic.of(network, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0), model)
