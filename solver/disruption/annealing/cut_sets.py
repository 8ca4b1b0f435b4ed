"""Proposing what to cut next.

The damage comes from cutting all the ways out of a place, or into it. One such link alone often costs nothing, so
prices and single-link moves cannot see it.
"""

import numpy as np

from solver.arrays import Flags, Floats, Ints, Offsets
from solver.disruption.annealing.arrays import InterdictionArrays
from solver.flow.engine import Flow
from solver.kernels import inner_kernel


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
def fill_notch(
    arena: InterdictionArrays, latest: int, ways: tuple[Ints, Ints, Ints], inside: Flags, notch: Floats, kept_out: int
) -> int:
    """A node next to the set whose joining would make the border lighter, or −1. Ragged borders waste the limit."""
    first, across, far = ways
    for way in across[first[latest] : first[latest + 1]]:
        notch[far[way]] += arena.weight[arena.unit[way]] if arena.unit[way] >= 0 else 0
    for node in range(len(notch)):
        if notch[node] > 0 and not inside[node] and node != kept_out:
            added = 0
            for way in across[first[node] : first[node + 1]]:
                added += arena.weight[arena.unit[way]] if arena.unit[way] >= 0 and not inside[far[way]] else 0
            if added < notch[node]:
                return node
    return -1


@inner_kernel
def grow_place(arena: InterdictionArrays, flow: Flow, link: int, outward: bool, size: int) -> tuple[Ints, Ints]:
    """A set of nodes that has `link` on its border, and the links of that border in the same direction."""
    graph, link_flow, unit = arena.traffic.graph, flow.link_flow, arena.unit
    near, far = (graph.tail, graph.head) if outward else (graph.head, graph.tail)
    first, across = (graph.first_out, graph.out_links) if outward else (graph.first_in, graph.in_links)
    first_back, back = (graph.first_in, graph.in_links) if outward else (graph.first_out, graph.out_links)
    inside, nodes = np.zeros(len(graph.through), np.bool_), np.empty(3 * size + 4, np.int32)
    inside[near[link]], nodes[0], count = True, near[link], 1
    swallows_fixed, smooth = np.random.random() < 0.5, np.random.random() < 0.6
    notch = np.zeros(len(graph.through))  # for a node outside: the steps of the border's links that lead to it
    while count < len(nodes):
        # The next node is drawn by the traffic that joins it to the set, which keeps sets compact.
        pick, total, forced = -1, 0.0, -1
        for node in nodes[:count]:
            for entry in range(first[node], first[node + 1]):
                other = far[across[entry]]
                if not inside[other] and other != far[link]:
                    odds = np.sqrt(link_flow[across[entry]] + 1)
                    total += odds
                    pick = other if np.random.random() * total < odds else pick
                    forced = other if unit[across[entry]] < 0 and swallows_fixed else forced
            for entry in range(first_back[node], first_back[node + 1]):
                other = near[back[entry]]
                if not inside[other] and other != far[link]:
                    odds = np.sqrt(link_flow[back[entry]] + 1)
                    total += odds
                    pick = other if np.random.random() * total < odds else pick
        if smooth:
            lighter = fill_notch(arena, nodes[count - 1], (first, across, far), inside, notch, far[link])
            forced = forced if forced >= 0 else lighter
        if forced < 0 and (count >= size or pick < 0):
            break
        nodes[count] = forced if forced >= 0 else pick
        inside[nodes[count]], count = True, count + 1
    border = [way for node in nodes[:count] for way in across[first[node] : first[node + 1]] if not inside[far[way]]]
    return nodes[:count], np.array(border, np.int32)


@inner_kernel
def promise(arena: InterdictionArrays, flow: Flow, steps: Offsets, border: Ints) -> float:
    """The traffic that a border could no longer carry, in hours for each further step that cutting it takes."""
    vehicles = room = hours = further = whole = 0.0
    for link in border:
        unit = arena.unit[link]
        vehicles += flow.link_flow[link]
        if unit >= 0:
            room += (arena.lanes[link] - arena.loss[link]) * arena.traffic.lane_capacity[link]
            hours += arena.traffic.base_hours[link] / len(border)
            further, whole = further + arena.weight[unit] - steps[unit], whole + arena.weight[unit]
        else:
            vehicles -= flow.link_flow[link]
    return (max(vehicles - room, 0.0) + 0.05 * vehicles) * hours / whole if further > 0 else 0.0


@inner_kernel
def transplant(arena: InterdictionArrays, steps: Offsets, donor: Offsets) -> None:
    """Cut, on top of `steps`, one cluster of another disruption: the links that touch a first one, or nearly do."""
    graph, unit, first = arena.traffic.graph, arena.unit, draw(1.0 * ((donor > 0) & (steps == 0) & (arena.weight > 0)))
    links = np.array([link for link in range(len(unit)) if unit[link] >= 0 and donor[unit[link]] > 0], np.int32)
    near, taken = np.zeros(len(graph.through), np.bool_), np.zeros(len(links), np.bool_)
    reach, stubbornness, grown = np.random.random() < 0.5, 0.7 + 0.4 * np.random.random(), True
    while grown and (not near.any() or np.random.random() < stubbornness):
        grown = False
        for i, link in enumerate(links):
            if not taken[i] and (unit[link] == first or near[graph.tail[link]] or near[graph.head[link]]):
                taken[i], grown, steps[unit[link]] = True, True, arena.weight[unit[link]]
                for node in (graph.tail[link], graph.head[link]):
                    near[node] = True
                    for entry in range(graph.first_out[node], graph.first_out[node + 1]):
                        near[graph.head[graph.out_links[entry]]] |= reach


@inner_kernel
def cut_border(arena: InterdictionArrays, flow: Flow, steps: Offsets, focus: Floats) -> None:
    """Cut the whole border of the most promising of a few random places, on top of `steps`."""
    graph, unit, odds = arena.traffic.graph, arena.unit, np.zeros(len(arena.unit))
    cut_ends = np.zeros(len(graph.through), np.bool_)
    for link in range(len(unit)):
        if unit[link] >= 0 and steps[unit[link]] > 0:
            cut_ends[graph.tail[link]] = cut_ends[graph.head[link]] = True
    nearby = np.random.random() < 0.4 and cut_ends.any()
    for link in range(len(unit)):
        if unit[link] >= 0 and (not nearby or cut_ends[graph.tail[link]] or cut_ends[graph.head[link]]):
            odds[link] = (flow.link_flow[link] + 1) * focus[link]
    nodes, border, best = np.empty(0, np.int32), np.empty(0, np.int32), -1.0
    for _ in range(int(20 ** np.random.random())):
        size = int(np.exp(np.random.random() * np.log(3 * np.sqrt(len(graph.through)))))
        place = grow_place(arena, flow, draw(odds), np.random.random() < 0.5, size)
        score = promise(arena, flow, steps, place[1])
        if score > best:
            nodes, border, best = place[0], place[1], score
    if np.random.random() < 0.25:
        # Move the border rather than add one: mend what is cut inside the place.
        inside = np.zeros(len(graph.through), np.bool_)
        for node in nodes:
            inside[node] = True
        for link in range(len(unit)):
            if unit[link] >= 0 and inside[graph.tail[link]] and inside[graph.head[link]]:
                steps[unit[link]] = 0
    for way in border:
        if unit[way] >= 0:
            steps[unit[way]] = arena.weight[unit[way]]
