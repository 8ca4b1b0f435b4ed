"""A job's right answers by brute force, from its documents alone. It shares no code with the solver."""

import math
from functools import cached_property
from itertools import combinations, product

import numpy as np
from scipy import sparse
from scipy.optimize import linprog, minimize

from services.documents import Plan

_PROGRAMMES_A_CALL = 40


class Oracle:
    """A disruption is a dict of lanes lost by link id, and a plan a Plan that includes the job's own."""

    def __init__(self, job):
        self.job, self.given, self.links = job, job.parameters, job.network.links
        self.built, self.scenario = job.plan or Plan(), job.scenario.lanes_lost if job.scenario else {}
        self.miles = [link.length / (1.609344 if job.network.length_unit == "km" else 1) for link in self.links]
        minutes = [a.free_flow_minutes for a in self.links]
        self.hours = np.array([miles if t is None else t for t, miles in zip(minutes, self.miles, strict=True)]) / 60
        self.weighted = bool(self.given.distance_weight or self.given.toll_weight)
        self.convex = self.given.routing == "system" and not self.weighted
        self._through = {node.id: node.through for node in job.network.nodes}
        self._pairs = {demand.name: self._pairs_of(demand) for demand in job.demands}
        self._known, self._programmes = {}, {}

    # Flow

    def _paths(self, at, destination, seen=()):
        if at == destination:
            yield []
        elif not seen or self._through[at]:
            for i, link in enumerate(self.links):
                if link.from_node == at and link.to_node not in (*seen, at):
                    yield from ([i, *rest] for rest in self._paths(link.to_node, destination, (*seen, at)))

    def _pairs_of(self, demand):
        pairs = []
        for trip in demand.trips:
            if trip["volume"] and trip["origin"] != trip["destination"]:
                paths = [*self._paths(trip["origin"], trip["destination"])]
                free = min((self.hours[path].sum() for path in paths), default=0.0)
                penalty = max(self.given.unserved_trip_hours, self.given.block_slopes[-1] * free)
                pairs.append((trip["origin"], trip["destination"], trip["volume"], penalty, paths))
        return pairs

    def lanes(self, plan, disruption):
        def left(link):
            lost = self.scenario.get(link.id, 0) + disruption.get(link.id, 0)
            return link.lanes + plan.lanes_added.get(link.id, 0) - lost * (link.id not in plan.hardened)

        return tuple(max(round(left(link), 8), 0.0) for link in self.links)

    def vehicle_hours(self, plan=None, disruption=None, demand=None):
        return self.on([self.lanes(plan or self.built, disruption or {})], demand)[0]

    def on(self, many_lanes, demand=None):
        """The vehicle-hours on each of several sets of lanes."""
        demand = demand or self.job.demands[0].name
        new = [lanes for lanes in dict.fromkeys(many_lanes) if (demand, lanes) not in self._known]
        for first in range(0, len(new), _PROGRAMMES_A_CALL):
            batch = new[first : first + _PROGRAMMES_A_CALL]
            capacities = np.array(batch) * [link.lane_capacity for link in self.links]
            if not self._pairs[demand]:
                totals = [0.0] * len(batch)
            elif self.given.cost_model == "blocks":
                totals = self._blocks(capacities, demand)
            else:
                totals = [self._bpr(capacity, demand) for capacity in capacities]
            self._known.update({(demand, lanes): total for lanes, total in zip(batch, totals, strict=True)})
        return [self._known[demand, lanes] for lanes in many_lanes]

    def _programme(self, demand):
        """Columns: each link's blocks, each origin's flow on each link, each pair's unserved trips."""
        pairs, slopes, count = self._pairs[demand], self.given.block_slopes, len(self.links)
        origins, nodes = sorted({pair[0] for pair in pairs}), [*self._through]
        first_flow, first_unserved = count * len(slopes), count * (len(slopes) + len(origins))
        row = {key: count + i for i, key in enumerate(product(origins, nodes))}
        matrix, supply = np.zeros((count + len(row), first_unserved + len(pairs))), np.zeros(count + len(row))
        matrix[:count, :first_flow] = -np.tile(np.eye(count), len(slopes))
        for column, (origin, (i, link)) in enumerate(product(origins, enumerate(self.links)), first_flow):
            if link.from_node == origin or self._through[link.from_node]:
                matrix[i, column] = 1
                matrix[row[origin, link.from_node], column] += 1
                matrix[row[origin, link.to_node], column] -= 1
        for column, (origin, destination, volume, *_) in enumerate(pairs, first_unserved):
            for node, sign in ((origin, 1), (destination, -1)):
                matrix[row[origin, node], column] = sign
                supply[row[origin, node]] += sign * volume
        cost = [*np.outer(slopes, self.hours).ravel(), *[0] * (count * len(origins)), *(pair[3] for pair in pairs)]
        return np.array(cost), sparse.csr_array(matrix), supply

    def _blocks(self, capacities, demand):
        """Independent programmes side by side in one, since a call costs more than a solve."""
        if demand not in self._programmes:
            self._programmes[demand] = self._programme(demand)
        (cost, matrix, supply), count = self._programmes[demand], len(capacities)
        widths = np.hstack([capacities] * (len(self.given.block_slopes) - 1) + [np.where(capacities, np.inf, 0)])
        volumes = [pair[2] for pair in self._pairs[demand]]
        flows = np.full((count, len(cost) - widths.shape[1] - len(volumes)), np.inf)
        upper = np.hstack((widths, flows, [volumes] * count)).ravel()
        answer = linprog(
            np.tile(cost, count),
            A_eq=sparse.kron(sparse.eye(count), matrix),
            b_eq=np.tile(supply, count),
            bounds=np.column_stack((np.zeros_like(upper), upper)),
        )
        assert answer.success, answer.message
        return (answer.x.reshape(count, -1) @ cost).tolist()

    def _bpr(self, capacity, demand):
        """Minimise over each pair's shares of all its open paths; the empty path stands for going unserved."""
        pairs, given = self._pairs[demand], self.given
        ways = [(p, path) for p, pair in enumerate(pairs) for path in ([], *pair[4]) if capacity[path].all()]
        owner, volume = np.array([p for p, _ in ways]), np.array([pairs[p][2] for p, _ in ways])
        load = np.array([np.bincount(path, minlength=len(capacity)) for _, path in ways]) * volume[:, None]
        stranded = np.array([0 if path else pairs[p][3] for p, path in ways]) * volume
        alpha, beta, length, toll = np.array([(a.alpha, a.beta, a.length, a.toll) for a in self.links]).T
        extra = (given.distance_weight * length + given.toll_weight * toll) / 60
        # Beckmann's integral differs from the total only in this factor on the congestion term.
        factor, capacity = 1 / (beta + 1) if given.routing == "user" else 1, np.where(capacity, capacity, 1)

        def congestion(flow):
            return self.hours * alpha * (np.maximum(flow, 0) / capacity) ** beta

        def objective(shares, scale=1.0):
            flow = shares @ load
            rise = factor * congestion(flow)
            value = flow @ (self.hours + extra + rise) + shares @ stranded
            return value / scale, (load @ (self.hours + extra + (beta + 1) * rise) + stranded) / scale

        member = (owner == np.arange(len(pairs))[:, None]) * 1.0
        whole = {"type": "eq", "fun": lambda shares: member @ shares - 1, "jac": lambda _shares: member}
        shares = 1 / member.sum(axis=1)[owner]
        for _ in range(30):
            value, slope = objective(shares)
            if shares @ slope - np.where(member, slope, np.inf).min(axis=1).sum() <= 3e-7 * (shares @ slope):
                return float((shares @ load) @ (self.hours + congestion(shares @ load)) + shares @ stranded)
            settings = {"bounds": [(0, 1)] * len(ways), "constraints": whole, "options": {"ftol": 1e-16}}
            shares = minimize(objective, shares, (value,), "SLSQP", jac=True, **settings).x.clip(0)
            shares /= (member @ shares)[owner]
        raise AssertionError("the oracle's own minimisation did not converge")

    # Disruptions

    def _roads(self):
        """Each link, with its reverse where both directions go together. It has no rule for parallel links."""
        if not self.given.both_directions:
            return [[link] for link in self.links]
        roads = {}
        for link in self.links:
            roads.setdefault(frozenset((link.from_node, link.to_node)), []).append(link)
        return [*roads.values()]

    @cached_property
    def units(self):
        """What loses lanes together: for each, the most steps that each of its links can lose."""
        together, caps = [{link.id for link in road} for road in self._roads()], {}
        for group in self.job.groups:
            merged = set().union(*(unit for unit in together if unit & {*group.links}))
            together = [unit for unit in together if not unit & merged] + [merged]
        for link in self.links:
            most = link.lanes - self.given.min_lanes if link.max_lanes_lost is None else link.max_lanes_lost
            if not link.fixed and (self.job.exposed is None or link.id in self.job.exposed):
                caps[link.id] = self._steps(most - self.scenario.get(link.id, 0))
        units = ({link: caps[link] for link in sorted(unit) if caps.get(link, 0) > 0} for unit in together)
        return [unit for unit in units if unit]

    def _steps(self, lanes):
        return math.floor(round(lanes / self.given.disruption_step, 6))

    def disruptions(self, corners=False):
        """Every one within the limit; or only those that spend it all with at most one unit partly cut."""
        weights = [sum(unit.values()) for unit in self.units]

        def spend(first, left, may_split):
            if first == len(weights) or not left:
                yield from [{}] * (not corners or not left)
                return
            for steps in range(min(weights[first], left) + 1):
                split = corners and 0 < steps < weights[first]
                share = steps / weights[first] * self.given.disruption_step
                here = {link: cap * share for link, cap in self.units[first].items() if steps}
                if may_split or not split:
                    yield from (here | rest for rest in spend(first + 1, left - steps, may_split and not split))

        return [*spend(0, min(self._steps(self.given.disruption_limit), sum(weights)), True)]

    @cached_property
    def _contenders(self):
        """Where traffic is convex some corner is a worst case, which test_oracle.py confirms."""
        return self.disruptions(corners=self.convex)

    def is_possible(self, disruption):
        step, left = self.given.disruption_step, dict(disruption)
        for unit in self.units:
            lost = np.array([left.pop(link, 0.0) for link in unit]) / step
            shares = lost / [*unit.values()]
            if np.ptp(shares) > 1e-6 or shares[0] > 1 + 1e-6 or abs(lost.sum() - round(lost.sum())) > 1e-6:
                return False
        return not left and sum(disruption.values()) <= self.given.disruption_limit + 1e-8

    def _worst_of(self, plan, disruptions):
        lanes = [self.lanes(plan, disruption) for disruption in disruptions]
        figures = np.max([self.on(lanes, demand) for demand in self._pairs], axis=0)
        return float(figures.max()), disruptions[figures.argmax()]

    def worst_case(self, plan=None):
        return self._worst_of(plan or self.built, self._contenders)[0]

    # Plans

    @cached_property
    def plans(self):
        """Every allowed plan, with its cost."""
        every = self._lane_plans(self._roads(), 0.0) if self.job.projects is None else self._project_plans()
        return [*every]

    def _lane_plans(self, roads, spent):
        if not roads:
            yield self.built, spent
            return
        room, cost, given = math.inf, 0.0, self.given
        for link in roads[0]:
            most = given.max_added_lanes if link.max_added_lanes is None else link.max_added_lanes
            room = min(room, 0 if link.fixed else max(most - self.built.lanes_added.get(link.id, 0), 0))
            by_length = self.miles[self.links.index(link)] * given.cost_per_lane_mile
            cost += by_length if link.expansion_cost is None else link.expansion_cost
        for count in range(room + 1):
            if spent + count * cost <= given.budget + 1e-6:
                for plan, total in self._lane_plans(roads[1:], spent + count * cost):
                    more = {link.id: plan.lanes_added.get(link.id, 0) + count for link in roads[0] if count}
                    yield plan.model_copy(update={"lanes_added": plan.lanes_added | more}), total

    def _project_plans(self):
        given, projects = self.given, self.job.projects
        for chosen in (chosen for size in range(len(projects) + 1) for chosen in combinations(projects, size)):
            names, lanes = [one.name for one in chosen], dict(self.built.lanes_added)
            for one in chosen:
                lanes |= {link: lanes.get(link, 0) + one.lanes_added for link in one.links if one.lanes_added}
            cost, on_lanes = sum(one.cost for one in chosen), sum(one.cost for one in chosen if one.lanes_added)
            share = 1 if given.max_capacity_share is None else given.max_capacity_share
            widened = [a for a in self.links if lanes.get(a.id, 0) > self.built.lanes_added.get(a.id, 0)]
            if (
                cost <= given.budget
                and on_lanes <= share * given.budget
                and all(one.name in names for one in projects if one.required)
                and not any(other in names for one in chosen for other in one.excludes)
                and all(a.max_added_lanes is None or lanes[a.id] <= a.max_added_lanes for a in widened)
            ):
                hardened = {*self.built.hardened, *(link for one in chosen if one.harden for link in one.links)}
                yield Plan(lanes_added=lanes, hardened=sorted(hardened), projects=names), cost

    def least_worst_case(self):
        """Over all plans. One is passed over once some disruption shows that it cannot be the best."""
        plans, least = [plan for plan, _ in self.plans], math.inf
        at_least = np.zeros(len(plans))
        while at_least.min() < least:
            worst, disruption = self._worst_of(plans[at_least.argmin()], self._contenders)
            least, hopeful = min(least, worst), np.flatnonzero(at_least < min(least, worst))
            for demand in self._pairs:
                figures = self.on([self.lanes(plans[i], disruption) for i in hopeful], demand)
                at_least[hopeful] = np.maximum(at_least[hopeful], figures)
        return least
