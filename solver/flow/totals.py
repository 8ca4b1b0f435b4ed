"""The time that a flow spends on each link."""

import numpy as np

from solver.arrays import Floats
from solver.flow.curves import link_total, marginal
from solver.flow.lanes import TrafficArrays
from solver.kernels import in_place_kernel, kernel


@in_place_kernel
def vehicle_hours_on(table: Floats, link: int, flow: float, extra_hours: float, user_equilibrium: bool) -> float:
    """One link's vehicle-hours. The last two are the link's own entry and the flag of the same names in the arrays."""
    if flow <= 0:
        return 0.0
    if user_equilibrium:
        return flow * (marginal(table, link, flow)[0] - extra_hours)
    return link_total(table, link, flow) - flow * extra_hours


@kernel
def link_vehicle_hours(arrays: TrafficArrays, table: Floats, flow: Floats) -> Floats:
    hours, extra_hours = np.empty(len(flow)), arrays.extra_hours
    for link in range(len(flow)):
        hours[link] = vehicle_hours_on(table, link, flow[link], extra_hours[link], arrays.user_equilibrium)
    return hours
