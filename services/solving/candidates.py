"""What a design may build, and which links go together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from services.documents import Link, Plan, ResolvedJob
from solver.arrays import Ints
from solver.expansion.options import Options


@dataclass(frozen=True)
class Candidate:
    """One option, by link position. `project` is None for a plain lane."""

    links: list[int]
    cost: float
    lanes: int = 1
    hardens: bool = False
    least: int = 0
    most: int = 1
    project: str | None = None
    excludes: Sequence[str] = ()


def reverse_pairs(links: Sequence[Link]) -> list[tuple[int, int]]:
    """Each link with its reverse. Of parallel roads, that from the same source row, else the nearest in length."""
    waiting, pairs = defaultdict[tuple[str, str], list[int]](list), []
    for position, link in enumerate(links):
        waiting[link.from_node, link.to_node].append(position)
    for (start, end), forward in waiting.items():
        backward = waiting.get((end, start), []) if start < end else []
        matches = sorted(
            (links[one].source_id != links[other].source_id, abs(links[one].length - links[other].length), one, other)
            for one in forward
            for other in backward
        )
        taken: set[int] = set()
        for *_, one, other in matches:
            if taken.isdisjoint((one, other)):
                taken.update((one, other))
                pairs.append((min(one, other), max(one, other)))
    return pairs


def shared_fate(job: ResolvedJob, position: dict[str, int]) -> Ints:
    """A group number for each link. Groups that overlap merge."""
    joins = [(position[group.links[0]], position[link]) for group in job.groups for link in group.links]
    joins += reverse_pairs(job.network.links) if job.parameters.both_directions else []
    ends = np.array(joins, dtype=int).reshape(-1, 2).T
    graph = sparse.csr_array((np.ones(len(joins)), tuple(ends)), shape=(len(position), len(position)))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int32)


def candidates(job: ResolvedJob, position: dict[str, int], built: Plan) -> list[Candidate]:
    if job.kind != "design":
        return []
    if job.projects is None:
        return _lanes(job, built)
    barred = {name for project in job.projects if project.name in built.projects for name in project.excludes}
    return [
        Candidate(
            [position[link] for link in dict.fromkeys(project.links)],
            project.cost,
            project.lanes_added,
            project.harden,
            least=int(project.required),
            project=project.name,
            excludes=project.excludes,
        )
        for project in job.projects
        if project.name not in {*built.projects, *barred} and set(project.excludes).isdisjoint(built.projects)
    ]


def _lanes(job: ResolvedJob, built: Plan) -> list[Candidate]:
    network, given, links = job.network, job.parameters, job.network.links
    pairs = dict(reverse_pairs(links) if given.both_directions else ())
    seconds = set(pairs.values())
    roads = [
        [first, pairs[first]] if first in pairs else [first] for first in range(len(links)) if first not in seconds
    ]

    def room(link: Link) -> int:
        most = given.max_added_lanes if link.max_added_lanes is None else link.max_added_lanes
        return 0 if link.fixed else most - built.lanes_added.get(link.id, 0)

    def cost(link: Link) -> float:
        return network.miles(link) * given.cost_per_lane_mile if link.expansion_cost is None else link.expansion_cost

    every = (
        Candidate(road, sum(cost(links[one]) for one in road), most=min(room(links[one]) for one in road))
        for road in roads
    )
    return [candidate for candidate in every if candidate.most > 0 and candidate.cost <= given.budget * (1 + 1e-12)]


def as_options(job: ResolvedJob, choices: Sequence[Candidate], built: Plan) -> Options:
    given, links = job.parameters, job.network.links

    def by_link(effect: Sequence[float]) -> sparse.csr_array:
        rows = np.repeat(np.arange(len(choices)), [len(choice.links) for choice in choices]).astype(int)
        columns = np.array([link for choice in choices for link in choice.links], dtype=int)
        matrix = sparse.csr_array((np.array(effect, dtype=float)[rows], (rows, columns)), (len(choices), len(links)))
        matrix.eliminate_zeros()
        return matrix

    lanes, cost = by_link([choice.lanes for choice in choices]), np.array([choice.cost for choice in choices])
    limits = [(cost, given.budget)]
    if given.max_capacity_share is not None:
        limits.append((cost * [choice.lanes > 0 for choice in choices], given.max_capacity_share * given.budget))
    if job.projects is not None:
        number = {choice.project: option for option, choice in enumerate(choices)}
        for option, choice in enumerate(choices):
            for other in (number[name] for name in choice.excludes if name in number):
                limits.append((np.bincount([option, other], minlength=len(choices)) * 1.0, 1))
        for position in np.flatnonzero(lanes.sum(axis=0)):
            if (most := links[position].max_added_lanes) is not None:
                room = max(most - built.lanes_added.get(links[position].id, 0), 0)
                limits.append((lanes[:, [position]].toarray().ravel(), room))
    return Options(
        lanes,
        by_link([choice.hardens for choice in choices]),
        np.array([choice.least for choice in choices], dtype=np.int64),
        np.array([choice.most for choice in choices], dtype=np.int64),
        np.array([uses for uses, _ in limits], dtype=float),
        np.array([allowed for _, allowed in limits], dtype=float),
    )
