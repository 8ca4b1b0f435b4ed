"""A job as the solver's problem, and the solver's plans, disruptions and cuts as documents."""

from copy import copy

import numpy as np

from services import documents
from services.appraisal.costs import protection
from services.documents import Disruption, Plan, ResolvedJob
from services.documents.losses import Closure
from services.solving.candidates import Candidate, as_options, candidates
from services.solving.job_network import JobNetwork
from services.solving.progress import HeadStart
from services.solving.threats import threat_of
from solver.arrays import Flags, Floats, Offsets
from solver.expansion.planner import Earlier
from solver.expansion.problem import Cut, Problem

# Lanes are written to this many decimals, which hides the error in figures such as 2 − 0.4.
LANE_DECIMALS = 10
# A retry goes on from this many of the latest cuts and disruptions; more would take longer to read than to find.
_MOST_EARLIER_CUTS = 500
_MOST_EARLIER_DISRUPTIONS = 100


class Translation:
    def __init__(self, job: ResolvedJob, threads: int = 1) -> None:
        self._translate(JobNetwork(job, threads))

    def in_baseline(self) -> "Translation":
        """A what-if's problem before its changes, on the same links and trips."""
        before = copy(self)
        before._translate(self.network.in_baseline())
        return before

    def _translate(self, network: JobNetwork) -> None:
        job, firsts = network.job, network.merging.firsts
        self.job, self.network = job, network
        self.threat, self.candidates = threat_of(network), candidates(network)
        self.problem = Problem(
            network.demands,
            self.threat.threat,
            as_options(network, self.candidates),
            firsts(network.added),
            firsts(network.hardened),
            firsts(network.lost),
            on_roads=job.by_road,
        )
        self.nothing = self.problem.options.nothing

    def built(self, plan: Offsets) -> tuple[Floats, Flags]:
        """The lanes added and the hardening, by drawn link, with the job's own plan."""
        link_of = self.network.merging.link_of
        return self.problem.lanes_added(plan)[link_of], self.problem.hardened(plan)[link_of]

    def lanes_lost(self, steps: Floats, plan: Offsets) -> Floats:
        """By drawn link."""
        return self.threat.lanes_lost(steps, *self.built(plan)).round(LANE_DECIMALS)

    def disruption(self, steps: Floats, plan: Offsets | None = None) -> Disruption:
        return Disruption(lanes_lost=self._nonzero(self.lanes_lost(steps, self.nothing if plan is None else plan)))

    def closures(self, steps: Floats, plan: Offsets) -> list[Closure]:
        return self.threat.closures(steps, self.lanes_lost(steps, plan))

    def steps(self, disruption: Disruption) -> Floats:
        """As much of a disruption as this job's threat allows."""
        return self.problem.threat.allowed_part(self._whole_steps(disruption))

    def _whole_steps(self, disruption: Disruption) -> Floats:
        return self.problem.threat.steps_for(self._most(disruption.lanes_lost))

    def plan(self, plan: Offsets) -> Plan:
        chosen, (added, hardened) = [self.candidates[option] for option in np.flatnonzero(plan)], self.built(plan)
        years = protection(self.network.built, (one.project for one in chosen if one.project))
        for one in (one for one in chosen if one.hardens and not one.project):
            years |= {self.network.link_ids[link]: np.inf for link in one.links}
        return Plan.model_construct(
            lanes_added={link: round(lanes) for link, lanes in self._nonzero(added).items()},
            hardened=list(self._nonzero(hardened * 1.0)),
            projects=[*self.network.built.projects, *(one.project.name for one in chosen if one.project)],
            protects_to_years={link: limit for link, limit in years.items() if limit < np.inf},
        )

    def counts(self, plan: Plan) -> Offsets | None:
        """An earlier plan as a choice of options, if it is still allowed."""
        network, options = self.network, self.problem.options
        new_lanes, hardened = network.by_link(plan.lanes_added) - network.added, network.flags(plan.hardened)

        def count(one: Candidate) -> float:
            if one.project:
                return one.project.name in plan.projects
            return float((hardened if one.hardens else new_lanes)[one.links].min())

        chosen = np.clip(np.array([*map(count, self.candidates)], dtype=np.int64), options.least, options.most)
        return chosen if options.allows(chosen) else None

    def demand_name(self, demand: int) -> str | None:
        return self.job.demands[demand].name if len(self.job.demands) > 1 else None

    def demand_number(self, name: str | None) -> int:
        return next((number for number, demand in enumerate(self.job.demands) if demand.name == name), 0)

    def cut(self, cut: Cut) -> documents.Cut:
        """Each drawn link has the whole coefficient of its merged link, so the cut holds however few are built."""
        hardening, link_of = (
            self.problem.options.hardens.nnz or self.network.hardened.any(),
            self.network.merging.link_of,
        )
        return documents.Cut(
            disruption=self.disruption(cut.steps),
            constant=cut.constant,
            coefficients=self._nonzero(-cut.lane_gain[link_of]),
            hardening_coefficients=self._nonzero(-cut.hardening_gain[link_of]) if hardening else None,
            demand=self.demand_name(cut.demand),
        )

    def earlier(self, head_start: HeadStart) -> Earlier:
        """What an interrupted attempt or another run had found, as far as this job allows it."""
        stored = head_start.iterations[::-1]
        cuts = [cut for iteration in stored for cut in iteration.cuts][:_MOST_EARLIER_CUTS]
        known = [one.disruption for one in stored[:1] if one.disruption] + head_start.disruptions
        distinct = {steps.tobytes(): steps for steps in map(self.steps, [*known, *(cut.disruption for cut in cuts)])}
        plans = [one.best_plan for one in stored[:1] if one.best_plan] + head_start.plans
        latest, demands = [*distinct.values()][:_MOST_EARLIER_DISRUPTIONS], range(len(self.problem.demands))
        return Earlier(
            [(steps, demand) for steps in latest for demand in demands],
            [counts for counts in map(self.counts, plans) if counts is not None and np.any(counts)],
            [self._stored_cut(cut) for cut in cuts if not self._is_barred(cut.disruption)],
        )

    def _is_barred(self, disruption: Disruption) -> bool:
        """The cut of such a disruption is no bound on what this job's threat can do."""
        return self.problem.threat.bars(tuple(np.flatnonzero(self._whole_steps(disruption)).tolist()))

    def _stored_cut(self, cut: documents.Cut) -> Cut:
        by_drawn = (-self.network.by_link(one or {}) for one in (cut.coefficients, cut.hardening_coefficients))
        gains = map(self.network.merging.firsts, by_drawn)
        return Cut(self.steps(cut.disruption), self.demand_number(cut.demand), cut.constant, *gains)

    def _most(self, amounts: dict[str, float]) -> Floats:
        return self.network.merging.reduced(np.maximum, self.network.by_link(amounts))

    def _nonzero(self, by_drawn: Floats) -> dict[str, float]:
        return {self.network.link_ids[link]: float(by_drawn[link]) for link in np.flatnonzero(by_drawn)}
