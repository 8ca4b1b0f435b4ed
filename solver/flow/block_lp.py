"""What every linear programme of the block model shares: the links' blocks, and the reading of a solution."""

import numpy as np

from solver.arrays import Floats, Offsets
from solver.flow.engine import Flow, certified
from solver.flow.routes import Routes
from solver.flow.traffic import CLOSED_BELOW, Traffic
from solver.linear import Programme

# A smaller share of a pair's trips than this is the solver's rounding error.
_LEAST_UNSERVED_SHARE = 1e-9


def slopes_of(traffic: Traffic) -> Floats:
    if traffic.model.slopes is None:
        raise ValueError("a linear programme solves only the block model")
    return np.array(traffic.model.slopes)


def overflow_terms(traffic: Traffic, lanes: Floats) -> tuple[Floats, Floats, Floats]:
    """Each link's first block, then the extra cost and the width of its later blocks, a row for each block.

    The last block has no end. On a closed link it costs more than going unserved, so the programme is always feasible.
    With one slope only, that is its sole purpose, and it is free while the link is open.
    """
    slopes, closed = slopes_of(traffic), lanes < CLOSED_BELOW
    capacity = np.where(closed, 0.0, lanes) * traffic.network.lane_capacity
    extra = np.outer(slopes[1:] - slopes[0] if len(slopes) > 1 else [0.0], traffic.network.hours)
    extra[-1, closed] += 2 * traffic.most_unserved_hours
    width = np.tile(capacity, (len(extra), 1))
    width[-1] = np.inf
    return capacity, extra, width


def add_links(programme: Programme, traffic: Traffic, lanes: Floats, fixed_flow: Floats) -> tuple[Offsets, Offsets]:
    """Add a row `flow − overflow ≤ capacity − fixed_flow` for each link. Returns the rows and the overflow columns."""
    capacity, extra, width = overflow_terms(traffic, lanes)
    rows, overflow = programme.rows(upper=capacity - fixed_flow), programme.columns(extra, width).reshape(extra.shape)
    programme.put(rows, overflow, -1.0)
    return rows, overflow


def tolled_costs(traffic: Traffic, lanes: Floats, duals: Floats) -> Floats:
    """Link costs from the link rows' duals, held to the range in which a toll gives a valid bound."""
    slopes, hours = slopes_of(traffic), traffic.network.hours
    cost = slopes[0] * hours + np.clip(-duals, 0.0, (slopes[-1] - slopes[0]) * hours)
    return np.where(lanes < CLOSED_BELOW, np.inf, cost)


def as_flow(traffic: Traffic, lanes: Floats, flow: Floats, unserved: Floats, cost: Floats, shortest: float) -> Flow:
    """A programme's solution as a flow with its bound, but with no routes."""
    flow = np.where(lanes < CLOSED_BELOW, 0.0, np.maximum(flow, 0.0))
    unserved = np.where(unserved > _LEAST_UNSERVED_SHARE * traffic.pairs.volume, unserved, 0.0)
    routes = Routes.none(traffic.pairs)
    return certified(traffic.arrays, lanes, traffic.curves(lanes), routes, flow, unserved, cost, shortest)
