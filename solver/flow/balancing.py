"""Moving each pair's trips from its dearer paths to its cheapest."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Count, Floats, Ints, Offsets
from solver.flow.curves import has_steps, marginal, move_tolls
from solver.flow.graph import Pairs
from solver.flow.routes import RELUCTANCE, Routes
from solver.kernels import inner_kernel


class Choices(NamedTuple):
    """The pairs that have more than one path, each path without the links that all of its pair's paths share."""

    first_option: Offsets
    path: Offsets
    fixed_hours: Floats  # the cost of going unserved, on the option that stands for it
    first_link: Offsets
    links: Ints


@inner_kernel
def choices_in(routes: Routes, pairs: Pairs, link_count: int) -> Choices:
    first_path, first_entry, path_links, flow = routes
    first_option, first_link = np.zeros(len(first_path), np.int64), np.zeros(len(flow) + 1, np.int64)
    paths, fixed_hours, links = np.empty(len(flow), np.int64), np.zeros(len(flow)), np.empty_like(path_links)
    users, count, options, end = np.zeros(link_count, np.int32), 0, 0, 0
    for pair in range(len(first_path) - 1):
        first, last = first_path[pair], first_path[pair + 1]
        if last - first < 2:
            continue
        for entry in range(first_entry[first], first_entry[last]):
            users[path_links[entry]] += 1
        for path in range(first, last):
            for entry in range(first_entry[path], first_entry[path + 1]):
                links[end] = path_links[entry]
                end += users[path_links[entry]] < last - first
            if first_entry[path] == first_entry[path + 1]:
                fixed_hours[options] = pairs.unserved_hours[pair] * RELUCTANCE
            paths[options], first_link[options + 1], options = path, end, options + 1
        for entry in range(first_entry[first], first_entry[last]):
            users[path_links[entry]] = 0
        first_option[count + 1], count = options, count + 1
    return Choices(first_option[: count + 1], paths, fixed_hours, first_link, links)


@inner_kernel
def marginal_costs(table: Floats, flow: Floats, cost: Floats, slope: Floats) -> None:
    for link in range(len(flow)):
        cost[link], slope[link] = marginal(table, link, flow[link])


@inner_kernel
def sweep(choices: Choices, table: Floats, path_flow: Floats, flow: Floats, cost: Floats, slope: Floats) -> float:
    """Shift trips within every pair once, by a safeguarded Newton step. Returns Σ trips × excess cost."""
    first_option, path, fixed_hours, first_link, links = choices
    direction, moved, excess = np.zeros(len(flow), np.int8), np.empty(2 * len(flow), np.int32), 0.0
    for choice in range(len(first_option) - 1):
        cheapest, least, dearest, most = -1, np.inf, -1, -1.0
        for option in range(first_option[choice], first_option[choice + 1]):
            hours = fixed_hours[option]
            for entry in range(first_link[option], first_link[option + 1]):
                hours += cost[links[entry]]
            if hours < least:
                cheapest, least = option, hours
            if hours > most and path_flow[path[option]] > 0:
                dearest, most = option, hours
        saving = most - least
        if not 1e-15 * most < saving < np.inf:
            continue
        available = path_flow[path[dearest]]
        excess += available * saving
        for entry in range(first_link[cheapest], first_link[cheapest + 1]):
            direction[links[entry]] += 1
        for entry in range(first_link[dearest], first_link[dearest + 1]):
            direction[links[entry]] -= 1
        count, curvature = 0, 0.0
        for option in (cheapest, dearest):
            for entry in range(first_link[option], first_link[option + 1]):
                if direction[links[entry]] != 0:
                    moved[count], count, curvature = links[entry], count + 1, curvature + slope[links[entry]]
        # Look for the shift at which the saving falls to zero, between `low` and `high`.
        low, high, left_low, left_high, shift = 0.0, available, saving, 0.0, min(available, saving / curvature)
        for attempt in range(12):
            left, curvature = fixed_hours[dearest] - fixed_hours[cheapest], 0.0
            for i in range(count):
                link = moved[i]
                cost[link], slope[link] = marginal(table, link, flow[link] + direction[link] * shift)
                left, curvature = left - direction[link] * cost[link], curvature + slope[link]
            if abs(left) <= 0.25 * saving + 1e-14 * most or (left > 0 and shift == available) or attempt == 11:
                break
            if left > 0:
                low, left_low = shift, left
            else:
                high, left_high = shift, left
            shift += left / curvature
            if not low < shift < high:
                shift = high if left_high == 0 else low + (high - low) * (0.2 + 0.6 * left_low / (left_low - left_high))
        path_flow[path[dearest]] -= shift
        path_flow[path[cheapest]] += shift
        for i in range(count):
            flow[moved[i]] += direction[moved[i]] * shift
            direction[moved[i]] = 0
    return excess


@inner_kernel
def balance(routes: Routes, pairs: Pairs, table: Floats, flow: Floats, sweeps: Count, enough: float) -> Floats:
    """Sweep until the excess is down to `enough`, changing the routes, `flow` and the tolls. Returns the costs."""
    choices, cost, slope = choices_in(routes, pairs, len(flow)), np.empty_like(flow), np.empty_like(flow)
    marginal_costs(table, flow, cost, slope)
    for done in range(1, sweeps + 1):
        if sweep(choices, table, routes.flow, flow, cost, slope) <= enough:
            break
        if done % 2 == 0 and done < sweeps and has_steps(table):
            move_tolls(table, flow)
            marginal_costs(table, flow, cost, slope)
    move_tolls(table, flow)
    for link in range(len(flow)):
        flow[link] = max(flow[link], 0.0)  # shifts leave rounding errors on links that they have emptied
    return cost
