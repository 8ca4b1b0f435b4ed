"""The choices that drivers have between paths, with pairs that have the same choice taken together.

Paths of one pair differ in a few links only, and thousands of pairs differ in the same few: two ways round one block.
Balancing such a choice once for all of them is what makes many sweeps affordable.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Count, Floats, Indices, Ints, Keys, Offsets
from solver.flow.graph import Pairs
from solver.flow.path_tree import scrambled
from solver.flow.rerouting import enlarged
from solver.flow.routes import RELUCTANCE, ROOT, Routes
from solver.kernels import in_place_kernel, kernel


class Choices(NamedTuple):
    """Choice c has options first_option[c] to first_option[c + 1]: paths, without the links that all of them share."""

    first_option: Offsets
    key: Keys  # equal for equal choices
    option_key: Keys  # equal for the same option of equal choices
    trips: Floats
    fixed_hours: Floats  # the cost of going unserved, on the option that stands for it
    first_link: Offsets
    links: Indices


@in_place_kernel
def write_options(
    last_step: Indices, link: Indices, previous: Indices, users: Ints, first_link: Offsets, links: Indices
) -> None:
    """Write each path's links from first_link[0] on, but for those that all share. `users` is work space of zeros."""
    fork = last_step[0]
    for step in last_step:
        while step != fork:
            step, fork = (previous[step], fork) if step > fork else (step, previous[fork])
    end = start = first_link[0]
    for path, step in enumerate(last_step):
        while step != fork:
            links[end], end, step = link[step], end + 1, previous[step]
            users[links[end - 1]] += 1
        first_link[path + 1] = end
    end = entry = start
    for path in range(len(last_step)):
        while entry < first_link[path + 1]:
            along, entry = links[entry], entry + 1
            links[end] = along
            shared = users[along] == len(last_step)
            if not shared or path == len(last_step) - 1:
                users[along] = 0
            end += not shared
        first_link[path + 1] = end


@kernel
def choices_in(routes: Routes, pairs: Pairs, link_count: Count, together: bool) -> tuple[Choices, Ints]:
    """The choices of the pairs that have several paths; with `together`, each only once. Also each path's option.

    Shared links add the same to every fingerprint of a pair, so an option is known by its fingerprint's distance from
    their mean, and a choice by its options. Two of a million choices agree by chance once in 10⁷ times.
    """
    first_pair, first_path, flow, last_step, fingerprint, first_step, link, previous = routes
    most_choices = min(len(flow) - len(pairs.volume), len(pairs.volume))
    most_options, slots = len(flow) - len(pairs.volume) + most_choices, 2 * most_choices + 1
    first_option, choice_key = np.empty(most_choices + 1, np.int64), np.empty(most_choices, np.uint64)
    trips, fixed_hours, option_key = np.empty(most_options), np.empty(most_options), np.empty(most_options, np.uint64)
    first_link, links = np.empty(most_options + 1, np.int64), np.empty(0, np.uint32)
    option_of_path, in_slot = np.empty(len(flow), np.int32), np.zeros(slots, np.int32)
    users, count, first_option[0], first_link[0] = np.zeros(link_count, np.int32), 0, 0, 0
    for i in range(len(first_pair) - 1):
        own_link, own_previous = link[first_step[i] :], previous[first_step[i] :]
        for pair in range(first_pair[i], first_pair[i + 1]):
            first, last = first_path[pair], first_path[pair + 1]
            if last - first < 2:
                continue
            paths, summed, key = np.uint64(last - first), np.uint64(0), np.uint64(0)
            for path in range(first, last):
                summed += fingerprint[path]
            for path in range(first, last):
                key += scrambled(paths * fingerprint[path] - summed)
            slot = np.int64((key >> np.uint64(32)) * np.uint64(slots) >> np.uint64(32))
            while in_slot[slot] and choice_key[in_slot[slot] - 1] != key:
                slot = (slot + 1) % slots
            choice = in_slot[slot] - 1
            if choice < 0:
                choice, count, start = count, count + 1, first_option[count]
                in_slot[slot], choice_key[choice], first_option[count] = count * together, key, start + last - first
                needed = first_link[start] + (last - first) * link_count
                if needed > len(links):
                    links = enlarged(links, first_link[start], needed)
                write_options(last_step[first:last], own_link, own_previous, users, first_link[start:], links)
                for path in range(first, last):
                    option = start + path - first
                    trips[option], option_key[option] = 0.0, key + paths * fingerprint[path] - summed
                    fixed_hours[option] = pairs.unserved_hours[pair] * RELUCTANCE if last_step[path] == ROOT else 0.0
            for path in range(first, last):
                option = first_option[choice]
                while option_key[option] != key + paths * fingerprint[path] - summed:
                    option += 1
                option_of_path[path] = option
                trips[option] += flow[path]
    options = first_option[count]
    by_option = option_key[:options], trips[:options], fixed_hours[:options], first_link[: options + 1]
    return Choices(
        first_option[: count + 1], choice_key[:count], *by_option, links[: first_link[options]]
    ), option_of_path


@kernel
def shared_out(routes: Routes, pairs: Pairs, option_of_path: Ints, trips: Floats) -> Routes:
    """The routes with each pair's trips split over its paths as `trips` are over the options of its choice."""
    first_pair, first_path, _, last_step, fingerprint, first_step, link, previous = routes
    flow, volume = np.empty(len(last_step)), pairs.volume
    for pair in range(len(volume)):
        first, last, total = first_path[pair], first_path[pair + 1], 0.0
        flow[first] = volume[pair]
        if last - first > 1:
            for path in range(first, last):
                total += trips[option_of_path[path]]
            for path in range(first, last):
                flow[path] = volume[pair] * (trips[option_of_path[path]] / total)
    return Routes(first_pair, first_path, flow, last_step, fingerprint, first_step, link, previous)
