"""Every claim of a result and of its iterations, held against the oracle."""

import math
from itertools import pairwise

import pytest

from services.documents import Plan
from services.questions import solve
from tests.support.oracle import Oracle

# A bound may be wrong by no more than the oracle's own rounding.
SLACK = 1e-6


def audited(job, *, exact=True, oracle=None, heard=None, **options):
    """Solve a job and check it. A result that is not `exact` may fall short of the best, but may not overclaim."""
    iterations, oracle = [] if heard is None else heard, oracle or Oracle(job)
    result = solve(job, report=iterations.append, **options)
    audit = _Audit(oracle, result, exact)
    audit.worst_case(result, result.plan)
    assert "bound_withheld" not in [notice.code for notice in result.notices]
    audit.links()
    audit.explanations()
    if job.kind == "rank" and job.by_road:
        audit.ranking()
    if job.kind == "design":
        audit.design()
        if exact and job.parameters.whole_roads:
            audit.no_idle_investment()
    for iteration in iterations:
        audit.iteration(iteration)
    if result.stopped_because == "proved":
        floor = result.bounds.best_plan_at_least if job.kind == "design" else result.vehicle_hours
        assert result.bounds.worst_case_at_most <= floor * (1 + job.parameters.target_gap + audit.error), "proved"
    return result, iterations


def audit_isolation(oracle, found, plan, exact=True):
    places, shut = oracle.places(plan), {link for road in found.closures for link in road.links}
    (severed, trips), amount = places.cut_off_by(shut), places.amount_cut_off_by(shut)
    assert len(found.closures) <= oracle.given.closures
    assert {*found.places} == severed - places.gateways
    assert found.trips_cut_off == (pytest.approx(trips) if oracle.job.demands else None)
    assert found.people_cut_off == (pytest.approx(amount) if places.people else None)
    if exact or found.proved:
        assert amount == pytest.approx(oracle.most_cut_off(plan)), "missed the worst isolation"


class _Audit:
    def __init__(self, oracle, result, exact):
        self.oracle, self.result, self.exact, self.gap = oracle, result, exact, oracle.given.target_gap
        # Away from the system optimum, a total errs by about the square root of the gap.
        self.error = SLACK + (result.flow_gap / max(1 - result.flow_gap, 1e-9) if oracle.convex else 2e-3)
        self.least = oracle.least_worst_case() if result.kind == "design" else None

    def close(self, figure):
        return pytest.approx(figure, rel=self.error, abs=1e-6)

    def worst_case(self, found, plan):
        oracle, lost, ceiling = self.oracle, self.oracle.read(found.disruption), found.bounds.worst_case_at_most
        assert oracle.is_possible(lost, plan), f"impossible disruption {lost}"
        self.closures(found, plan)
        self.parts(found, found.vehicle_hours - found.undisrupted_vehicle_hours)
        assert found.vehicle_hours == self.close(oracle.vehicle_hours(plan, lost, found.demand))
        assert found.undisrupted_vehicle_hours == self.close(oracle.vehicle_hours(plan, {}, found.demand))
        assert ceiling is None or oracle.convex, "a ceiling where none can be proved"
        if self.result.kind != "assign":
            self.isolation(found.worst_isolation, plan)
            worst = oracle.worst_case(plan)
            assert ceiling is None or ceiling >= worst * (1 - SLACK), f"ceiling {ceiling} under {worst}"
            if self.exact:
                assert found.vehicle_hours >= worst * (1 - self.gap - self.error), f"missed the worst case, {worst}"

    def isolation(self, found, plan):
        oracle = self.oracle
        if not oracle.closes:
            assert found is None
            return
        audit_isolation(oracle, found, plan, self.exact)

    def closures(self, found, plan):
        """The roads named are those whose links are lost, and these lose every lane that they had."""
        oracle, lost = self.oracle, found.disruption.lanes_lost
        if not oracle.closes:
            assert not found.closures
            return
        assert {link for closure in found.closures for link in closure.links} == {*lost}
        assert len({closure.name for closure in found.closures}) == len(found.closures) <= oracle.given.closures
        assert all(
            closure.links and any({*closure.links} <= {*one} for one in oracle.roads) for closure in found.closures
        )
        assert oracle.lanes(plan, lost) == oracle.lanes(plan, oracle.read(found.disruption)), "a shut link keeps lanes"

    def parts(self, found, delay):
        if found.made_delay_vehicle_hours is not None:
            parts = found.made_delay_vehicle_hours + found.given_up_delay_vehicle_hours
            assert parts == pytest.approx(delay, abs=1e-6 * self.result.vehicle_hours + 1e-6), "the delay's parts"

    def links(self):
        """The flows are on the right lanes, and add up to the total."""
        result, oracle = self.result, self.oracle
        for link, given, lanes in zip(
            result.links, oracle.links, oracle.lanes(result.plan, result.disruption.lanes_lost), strict=True
        ):
            assert given.lanes + link.lanes_added - link.lanes_lost == pytest.approx(lanes, abs=1e-7)
            assert link.volume_capacity == (pytest.approx(link.flow / lanes / given.lane_capacity) if lanes else None)
            assert lanes or (link.flow, link.minutes) == (0, None)
        if not result.unserved_trips:
            travelled = sum(link.flow * (link.minutes or 0) / 60 for link in result.links)
            assert travelled == pytest.approx(result.vehicle_hours)
        assert (result.unserved_trips > 1e-6) == any("trips go unserved" in said for said in result.warnings)

    def explanations(self):
        result, oracle, lost = self.result, self.oracle, self.oracle.read(self.result.disruption)
        near = {"abs": (self.error + 2e-5) * result.vehicle_hours + 1e-6}
        for part in result.contributions:
            rest = {link: lanes for link, lanes in lost.items() if link not in part.links}
            spared = oracle.vehicle_hours(result.plan, rest, result.demand)
            assert part.vehicle_hours == pytest.approx(result.vehicle_hours - spared, **near), "contribution"
            if not oracle.job.by_road:
                assert part.lanes_lost == pytest.approx(sum(lost.get(link, 0) for link in part.links))
        for other in result.other_disruptions:
            assert oracle.is_possible(oracle.read(other.disruption), result.plan)
            self.closures(other, result.plan)
            hours = oracle.vehicle_hours(result.plan, oracle.read(other.disruption), other.demand)
            assert other.vehicle_hours == pytest.approx(hours, abs=near["abs"] + 2e-3 * hours * (not self.exact)), (
                "other disruption"
            )
            assert (other.disruption, other.demand) != (result.disruption, result.demand)
        if self.exact:
            assert {link for part in result.contributions for link in part.links} == {*lost}
            if oracle.convex:
                delay = result.vehicle_hours - result.undisrupted_vehicle_hours
                assert sum(zone.delay_vehicle_hours for zone in result.zones) >= delay - 3e-4 * result.vehicle_hours

    def ranking(self):
        """Every road that can close stands once, with the delay of its closure alone. Whole solves come first."""
        result, oracle = self.result, self.oracle
        open_before = {a.id for a, lanes in zip(oracle.links, oracle.lanes(oracle.built, {}), strict=True) if lanes}
        can_close = open_before - {*oracle.built.hardened}
        roads = [sorted(can_close.intersection(road)) for road in oracle.roads]
        ranked = [sorted(can_close.intersection(one.links)) for one in result.ranking]
        assert sorted(filter(None, ranked)) == sorted(filter(None, roads))
        effects = [one.effect for one in result.ranking]
        assert effects == sorted(effects, key=["delay", "isolation", "edge"].index)
        order = [(one.estimated, -one.delay_vehicle_hours) for one in result.ranking if one.effect == "delay"]
        noise = self.error * result.undisrupted_vehicle_hours
        assert all(one <= (estimated, delay + noise) for one, (estimated, delay) in pairwise(order))
        for one in (one for one in result.ranking if not one.estimated):
            lanes = [oracle.lanes(oracle.built, lost) for lost in (dict.fromkeys(one.links, math.inf), {})]
            after, before = max((oracle.on(lanes, d.name) for d in oracle.job.demands), key=lambda two: two[0] - two[1])
            assert one.delay_vehicle_hours == pytest.approx(after - before, abs=self.error * after), one.name
            self.parts(one, one.delay_vehicle_hours)
        if together := result.one_at_a_time:
            lost = oracle.read(together.disruption)
            assert oracle.is_possible(lost)
            others = [(one.disruption, one.demand) for one in result.other_disruptions]
            assert (together.disruption, together.demand) not in others
            assert together.vehicle_hours == self.close(oracle.vehicle_hours(None, lost, together.demand))

    def cost_of(self, plan):
        costs = [cost for allowed, cost in self.oracle.plans if _content(allowed) == _content(plan)]
        assert costs, f"the plan is not allowed: {plan}"
        return costs[0]

    def design(self):
        result, oracle, floor = self.result, self.oracle, self.result.bounds.best_plan_at_least
        assert result.plan_cost == pytest.approx(self.cost_of(result.plan))
        assert result.plan_cost == pytest.approx(sum(investment.cost for investment in result.investments))
        assert floor is None or floor <= self.least * (1 + SLACK + 2e-3 * (not oracle.convex)), f"floor {floor}"
        assert floor is None or not (oracle.weighted or oracle.may_queue)
        self.worst_case(result.no_expansion, oracle.built)
        if self.exact and result.method == "trilevel":
            worst = oracle.worst_case(result.plan)
            assert worst <= self.least * (1 + self.gap + self.error), f"the best plan takes {self.least}, not {worst}"
        if result.vehicle_hours_by_swap is not None:
            assert result.vehicle_hours_by_swap <= oracle.worst_case(result.plan) * (1 + self.error + 1e-4)
        for investment in result.investments:
            if (rise := investment.vehicle_hours_worse_without) is not None:
                # It is a found figure, so no more than the true rise. A search of so small a network finds that.
                without, worst = self._without(investment), result.vehicle_hours
                true = oracle.worst_case(without)
                assert worst + rise <= max(true, worst) * (1 + 2 * self.error), "rise"
                if self.exact:
                    assert investment.searched_without
                    assert worst + rise >= true * (1 - self.gap - 2 * self.error), f"{investment.name} is worth more"

    def no_idle_investment(self):
        """Under regional, a plan pays for nothing whose removal changes its worst case by under 0.1% of the delay."""
        result, oracle = self.result, self.oracle
        worst, delay = oracle.worst_case(result.plan), result.vehicle_hours - result.undisrupted_vehicle_hours
        required = {project.name for project in oracle.job.projects or () if project.required}
        for investment in (one for one in result.investments if one.name not in required):
            rise = oracle.worst_case(self._without(investment)) - worst
            assert rise > max(1e-3 * delay - SLACK * worst, SLACK * worst), f"{investment.name} saves {rise}"

    def _without(self, investment):
        plan, oracle = self.result.plan, self.oracle
        lanes = {a: n - investment.lanes_added * (a in investment.links) for a, n in plan.lanes_added.items()}
        rest = [one for one in oracle.job.projects or () if one.name in plan.projects and one.name != investment.name]
        hardened = [*oracle.built.hardened, *(link for one in rest if one.harden for link in one.links)]
        if oracle.job.projects is None:
            hardened += [link for link in plan.hardened if not (investment.hardened and link in investment.links)]
        return Plan(lanes_added=lanes, hardened=hardened)

    def iteration(self, iteration):
        oracle, floor, ceiling = self.oracle, iteration.lower_bound, iteration.upper_bound
        assert floor is None or floor <= self.least * (1 + SLACK + 2e-3 * (not oracle.convex)), "iteration's floor"
        assert ceiling is None or ceiling >= oracle.worst_case(iteration.best_plan) * (1 - SLACK), "its ceiling"
        assert iteration.disruption is None or oracle.is_possible(
            oracle.read(iteration.disruption), iteration.best_plan
        )
        for plan in filter(None, (iteration.plan, iteration.best_plan)):
            self.cost_of(plan)
        for cut in iteration.cuts:
            assert oracle.is_possible(oracle.read(cut.disruption))
            plans = [plan for plan, _ in oracle.plans]
            true = oracle.on([oracle.lanes(plan, oracle.under_any_plan(cut.disruption)) for plan in plans], cut.demand)
            for plan, hours in zip(plans, true, strict=True):
                claim = cut.constant + sum(cut.coefficients.get(a, 0) * n for a, n in plan.lanes_added.items())
                claim += sum((cut.hardening_coefficients or {}).get(link, 0) for link in plan.hardened)
                assert claim <= hours * (1 + SLACK + 2e-3 * (not oracle.convex)) + 1e-6, f"{cut} fails on {plan}"


def _content(plan):
    return {link: lanes for link, lanes in plan.lanes_added.items() if lanes}, {*plan.hardened}, {*plan.projects}
