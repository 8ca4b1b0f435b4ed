"""Documents to arrays, and the solver's answers back to documents."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np

from services import documents
from services.documents import Demand, Disruption, Plan, ResolvedJob
from services.solving.built import given_plan
from services.solving.candidates import as_options, candidates, shared_fate
from solver.arrays import Floats, Ints, Offsets
from solver.disruption.threat import Threat
from solver.expansion.problem import Cut, Problem
from solver.flow.costs import Blocks, Bpr
from solver.flow.traffic import Network, Traffic


class Translation:
    """A job as the solver's problem. Nodes and links are numbered by their place in the network document."""

    def __init__(self, job: ResolvedJob, threads: int = 1) -> None:
        self.job, self.built = job, given_plan(job)
        self.link_ids = [link.id for link in job.network.links]
        self._link = {link: position for position, link in enumerate(self.link_ids)}
        self._node = {node.id: position for position, node in enumerate(job.network.nodes)}
        self.groups = shared_fate(job, self._link)
        self.candidates = candidates(job, self._link, self.built)
        network, lost = self._network(), self.by_link(job.scenario.lanes_lost if job.scenario else {})
        exposed = self.by_link(dict.fromkeys(self.link_ids if job.exposed is None else job.exposed, 1)) > 0
        self.exposed = exposed & ~np.array([link.fixed for link in job.network.links])
        self.problem = Problem(
            [self._traffic(network, demand, threads) for demand in job.demands],
            self._threat(lost),
            as_options(job, self.candidates, self.built),
            self.by_link(self.built.lanes_added),
            self.by_link(dict.fromkeys(self.built.hardened, 1)) > 0,
            lost,
        )

    def by_link(self, amounts: Mapping[str, float]) -> Floats:
        """Ids that are not in the network, as an earlier run's may not be, are passed over."""
        array = np.zeros(len(self.link_ids))
        for link, amount in amounts.items():
            if link in self._link:
                array[self._link[link]] = amount
        return array

    def _network(self) -> Network:
        network = self.job.network
        tail, head = (self._nodes(getattr(link, end) for link in network.links) for end in ("from_node", "to_node"))
        minutes = np.array([network.minutes(link) for link in network.links], dtype=np.float64)
        through = np.array([node.through for node in network.nodes])
        return Network(through, tail, head, minutes / 60, self._column("lanes"), self._column("lane_capacity"))

    def _column(self, field: str) -> Floats:
        return np.array([getattr(link, field) for link in self.job.network.links], dtype=np.float64)

    def _nodes(self, ids: Iterable[str]) -> Ints:
        return np.array([self._node.get(node, -1) for node in ids], dtype=np.int32)

    def _traffic(self, network: Network, demand: Demand, threads: int) -> Traffic:
        given, trips = self.job.parameters, demand.trips
        model: Blocks | Bpr = Blocks(tuple(given.block_slopes))
        if given.cost_model == "bpr":
            alpha, beta, length, toll = map(self._column, ("alpha", "beta", "length", "toll"))
            extra_hours = (given.distance_weight * length + given.toll_weight * toll) / 60
            model = Bpr(alpha, beta, extra_hours, given.routing == "user")
        nodes, volume = self._nodes(trips.nodes), np.asarray(trips.volume, dtype=np.float64)
        origin, destination = nodes[trips.origin], nodes[trips.destination]
        return Traffic.of(
            network, origin, destination, volume, model, given.unserved_trip_hours, given.block_slopes[-1], threads
        )

    def _threat(self, already_lost: Floats) -> Threat:
        given = self.job.parameters
        most = [
            link.lanes - given.min_lanes if link.max_lanes_lost is None else link.max_lanes_lost
            for link in self.job.network.links
        ]
        return Threat.of(
            (most - already_lost) * self.exposed, given.disruption_limit, given.disruption_step, self.groups
        )

    def _nonzero(self, amounts: Floats) -> dict[str, float]:
        return {self.link_ids[link]: float(amounts[link]) for link in np.flatnonzero(amounts)}

    def disruption(self, steps: Offsets) -> Disruption:
        return Disruption(lanes_lost=self._nonzero(self.problem.threat.lanes_lost(steps).round(10)))

    def steps(self, disruption: Disruption) -> Offsets:
        return self.problem.threat.steps_for(self.by_link(disruption.lanes_lost))

    def plan(self, plan: Offsets) -> Plan:
        projects = (self.candidates[option].project for option in np.flatnonzero(plan))
        return Plan.model_construct(
            lanes_added={link: round(lanes) for link, lanes in self._nonzero(self.problem.lanes_added(plan)).items()},
            hardened=list(self._nonzero(self.problem.hardened(plan) * 1.0)),
            projects=[*self.built.projects, *filter(None, projects)],
        )

    def counts(self, plan: Plan) -> Offsets | None:
        """An earlier plan as a choice of options, if it is still allowed."""
        new = self.by_link(plan.lanes_added) - self.problem.already_added
        counts = [one.project in plan.projects if one.project else new[one.links].min() for one in self.candidates]
        options = self.problem.options
        chosen = np.clip(np.array(counts, dtype=np.int64), options.least, options.most)
        return chosen if options.allows(chosen) else None

    def demand_name(self, demand: int) -> str | None:
        return self.job.demands[demand].name if len(self.job.demands) > 1 else None

    def demand_number(self, name: str | None) -> int:
        return next((number for number, demand in enumerate(self.job.demands) if demand.name == name), 0)

    def cut(self, cut: Cut) -> documents.Cut:
        hardening = self.problem.options.hardens.nnz or self.problem.already_hardened.any()
        return documents.Cut(
            disruption=self.disruption(cut.steps),
            constant=cut.constant,
            coefficients=self._nonzero(-cut.lane_gain),
            hardening_coefficients=self._nonzero(-cut.hardening_gain) if hardening else None,
            demand=self.demand_name(cut.demand),
        )

    def stored_cut(self, cut: documents.Cut) -> Cut:
        gains = (-self.by_link(coefficients or {}) for coefficients in (cut.coefficients, cut.hardening_coefficients))
        return Cut(self.steps(cut.disruption), self.demand_number(cut.demand), cut.constant, *gains)

    @cached_property
    def _names(self) -> tuple[list[str], dict[int, list[str]]]:
        of_groups: dict[int, list[str]] = {}
        for group in self.job.groups:
            of_groups.setdefault(int(self.groups[self._link[group.links[0]]]), []).append(group.name)
        return list(self.job.network.link_names().values()), of_groups

    def road_name(self, links: Iterable[int]) -> str:
        """For one link, or a link and its reverse."""
        first, *rest = links
        return self._names[0][first] + (", both ways" if rest else "")

    def group_name(self, links: Ints | Offsets) -> str:
        return " + ".join(self._names[1].get(int(self.groups[links[0]]), [])) or self.road_name(links)
