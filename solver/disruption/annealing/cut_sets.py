"""Moves that add a whole cut-set to a disruption, or a cluster of another disruption.

The damage comes from losing all the ways out of a place, or into it. One such link alone often costs nothing, so
prices and single-link moves cannot see it.
"""

import numpy as np

from solver.arrays import Flags, Floats, Ints
from solver.disruption.annealing.arrays import InterdictionArrays
from solver.flow.engine import Flow
from solver.kernels import inner_kernel

# A place grows to a size that is drawn evenly in its logarithm, up to this many times the root of the node count.
_MOST_SIZE_FACTOR = 3
# The chance that it also takes in the nodes that make its cut-set lighter.
_SMOOTHING_CHANCE = 0.6
# For those it may grow to this many times its size, and a few nodes more.
_OVERGROWTH, _SPARE_NODES = 3, 4
_NEARBY_CHANCE = 0.4  # that a cut-set starts beside a present loss
# The chance that a cluster spans gaps of one link, and the range of its chance to go on growing.
_SPANNING_CHANCE = 0.5
_LEAST_PERSISTENCE, _PERSISTENCE_SPREAD = 0.7, 0.4


@inner_kernel
def happens(chance: float) -> bool:
    return np.random.random() < chance


@inner_kernel
def draw(odds: Floats) -> int:
    """An index at random, in proportion to the odds; −1 if they are all 0."""
    left, last = np.random.random() * odds.sum(), -1
    for index in range(len(odds)):
        if odds[index] > 0:
            left, last = left - odds[index], index
            if left <= 0:
                break
    return last


@inner_kernel
def lightening_node(
    problem: InterdictionArrays, latest: int, ways: tuple[Ints, Ints, Ints], inside: Flags, saved: Floats, kept_out: int
) -> int:
    """A node next to a place whose joining would make its cut-set lighter, or −1. Ragged cut-sets waste the limit."""
    (first, across, far), unit, weight = ways, problem.unit, problem.weight
    for way in across[first[latest] : first[latest + 1]]:
        saved[far[way]] += weight[unit[way]] if unit[way] >= 0 else 0
    for node in range(len(saved)):
        if saved[node] > 0 and not inside[node] and node != kept_out:
            added = 0.0
            for way in across[first[node] : first[node + 1]]:
                added += weight[unit[way]] if unit[way] >= 0 and not inside[far[way]] else 0
            if added < saved[node]:
                return node
    return -1


@inner_kernel
def cut_set_with(problem: InterdictionArrays, flow: Flow, link: int, outward: bool, size: int) -> Ints:
    """All the links that leave a place as `link` does, or that enter it. The place is grown from `link`'s end."""
    graph, link_flow = problem.traffic.graph, flow.link_flow
    near, far = (graph.tail, graph.head) if outward else (graph.head, graph.tail)
    first, across = (graph.first_out, graph.out_links) if outward else (graph.first_in, graph.in_links)
    first_back, back = (graph.first_in, graph.in_links) if outward else (graph.first_out, graph.out_links)
    inside, nodes = np.zeros(len(graph.through), np.bool_), np.empty(_OVERGROWTH * size + _SPARE_NODES, np.int32)
    inside[near[link]], nodes[0], count = True, near[link], 1
    smoothing = happens(_SMOOTHING_CHANCE)
    saved = np.zeros(len(graph.through))  # for a node outside: the steps of the cut-set's links that lead to it
    while count < len(nodes):
        # The next node is drawn by the traffic that joins it to the place, which keeps places compact.
        pick, total, lighter = -1, 0.0, -1
        for node in nodes[:count]:
            for entry in range(first[node], first[node + 1]):
                other = far[across[entry]]
                if not inside[other] and other != far[link]:
                    odds = np.sqrt(link_flow[across[entry]] + 1)
                    total += odds
                    pick = other if np.random.random() * total < odds else pick
            for entry in range(first_back[node], first_back[node + 1]):
                other = near[back[entry]]
                if not inside[other] and other != far[link]:
                    odds = np.sqrt(link_flow[back[entry]] + 1)
                    total += odds
                    pick = other if np.random.random() * total < odds else pick
        if smoothing:
            lighter = lightening_node(problem, nodes[count - 1], (first, across, far), inside, saved, far[link])
        if lighter < 0 and (count >= size or pick < 0):
            break
        nodes[count] = lighter if lighter >= 0 else pick
        inside[nodes[count]], count = True, count + 1
    cut_set = [way for node in nodes[:count] for way in across[first[node] : first[node + 1]] if not inside[far[way]]]
    return np.array(cut_set, np.int32)


@inner_kernel
def add_cluster(problem: InterdictionArrays, steps: Floats, donor: Floats) -> None:
    """Add to `steps` one cluster of another disruption: the links that touch a first one, or nearly do."""
    graph, unit = problem.traffic.graph, problem.unit
    first = draw(1.0 * ((donor > 0) & (steps == 0) & (problem.weight > 0)))
    links = np.array([link for link in range(len(unit)) if unit[link] >= 0 and donor[unit[link]] > 0], np.int32)
    near, taken = np.zeros(len(graph.through), np.bool_), np.zeros(len(links), np.bool_)
    spanning, grown = happens(_SPANNING_CHANCE), True
    persistence = _LEAST_PERSISTENCE + _PERSISTENCE_SPREAD * np.random.random()
    while grown and (not near.any() or happens(persistence)):
        grown = False
        for i, link in enumerate(links):
            if not taken[i] and (unit[link] == first or near[graph.tail[link]] or near[graph.head[link]]):
                taken[i], grown, steps[unit[link]] = True, True, problem.weight[unit[link]]
                for node in (graph.tail[link], graph.head[link]):
                    near[node] = True
                    for entry in range(graph.first_out[node], graph.first_out[node + 1]):
                        near[graph.head[graph.out_links[entry]]] |= spanning


@inner_kernel
def add_cut_set(problem: InterdictionArrays, flow: Flow, steps: Floats, focus: Floats) -> None:
    """Add to `steps` the cut-set of a random place, which is likelier where the traffic is heavy."""
    graph, unit, odds = problem.traffic.graph, problem.unit, np.zeros(len(problem.unit))
    at_a_loss = np.zeros(len(graph.through), np.bool_)
    for link in range(len(unit)):
        if unit[link] >= 0 and steps[unit[link]] > 0:
            at_a_loss[graph.tail[link]] = at_a_loss[graph.head[link]] = True
    nearby = happens(_NEARBY_CHANCE) and at_a_loss.any()
    for link in range(len(unit)):
        if unit[link] >= 0 and (not nearby or at_a_loss[graph.tail[link]] or at_a_loss[graph.head[link]]):
            odds[link] = (flow.link_flow[link] + 1) * focus[link]
    size = int(np.exp(np.random.random() * np.log(_MOST_SIZE_FACTOR * np.sqrt(len(graph.through)))))
    for way in cut_set_with(problem, flow, draw(odds), happens(1 / 2), size):
        if unit[way] >= 0:
            steps[unit[way]] = problem.weight[unit[way]]
