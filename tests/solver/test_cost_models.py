"""Bottlenecks, merged links and giving up, on cases that can be worked on paper."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from solver.flow.arc_lp import ArcEngine
from solver.flow.column_generation import ColumnGeneration
from solver.flow.costs import COST_MODELS, Blocks, Bottleneck, Bpr, CostInputs
from solver.flow.network import Network, Segments
from solver.flow.path_engine import PathEngine
from solver.flow.paths import cold_start, objective, quick_solve
from solver.flow.traffic import Traffic


def floats(*values):
    return np.array(values, float)


def network_of(*links, **more):
    """Each link is (tail, head, hours, lanes), at 2,000 vehicles a lane."""
    tail, head, hours, lanes = map(np.array, zip(*links, strict=True))
    through, capacity = np.ones(max(*tail, *head) + 1, bool), np.full(len(links), 2000.0)
    return Network(through, tail.astype(np.int32), head.astype(np.int32), hours * 1.0, lanes * 1.0, capacity, **more)


def model_for(network, name, user=True, alpha=0.15, beta=4.0):
    links = len(network.lanes)
    alphas = np.broadcast_to(alpha, len(network.drawn.hours)).astype(float)
    return COST_MODELS[name].of(CostInputs((1.0, 5.0, 32.8), alphas, np.full(links, beta), np.zeros(links), user))


def trips_on(network, model, trips, to=1, **rule):
    return Traffic.of(network, np.zeros(1, np.int32), np.array([to], np.int32), floats(trips), model, **rule)


def solved(traffic, *lanes, start=None):
    return PathEngine(traffic, 1e-12).solve(floats(*lanes), start)


def bpr_hours(hours, flow, capacity):
    return hours * (1 + 0.15 * (flow / capacity) ** 4)


def wait_hours(flow, after, before):
    return (max(flow / after - 1, 0) - max(flow / before - 1, 0)) / 2


@pytest.mark.parametrize("hours", [0.001, 1.0])
def test_a_bridge_cut_to_a_fraction_of_a_lane_queues_whatever_its_length(hours):
    network = network_of((0, 1, hours, 2))
    traffic = trips_on(network, model_for(network, "bottleneck"), 3000)
    delay = solved(traffic, 0.4).vehicle_hours - solved(traffic, 2).vehicle_hours
    assert delay == pytest.approx(3000 * (3000 / 800 - 1) / 2) == 4125


def test_a_queue_that_was_there_before_the_loss_is_not_counted():
    # 5,000 vehicles wait ½ (5000 / 2000 − 1) h behind one lane, but would have waited ½ (5000 / 4000 − 1) h anyway.
    network = network_of((0, 1, 1, 2))
    flow = solved(trips_on(network, model_for(network, "bottleneck", alpha=0), 5000), 1)
    assert flow.vehicle_hours == pytest.approx(5000 * (1 + 0.75 - 0.125))


def test_drivers_queue_until_the_detour_is_as_quick():
    network = network_of((0, 1, 0.1, 2), (0, 1, 0.5, 1))
    traffic = trips_on(network, model_for(network, "bottleneck"), 3000)

    def bridge(x):
        return bpr_hours(0.1, x, 4000) + wait_hours(x, 800, 4000)

    def detour(x):
        return bpr_hours(0.5, x, 2000)

    stay, flow = brentq(lambda x: bridge(x) - detour(3000 - x), 0, 3000), solved(traffic, 0.4, 1)
    beckmann = quad(bridge, 0, stay, points=[800])[0] + quad(detour, 0, 3000 - stay)[0]
    assert flow.link_flow == pytest.approx([stay, 3000 - stay])
    assert flow.vehicle_hours == pytest.approx(3000 * bridge(stay))
    assert (objective(traffic, flow), flow.lower_bound) == pytest.approx((beckmann, beckmann))


def test_a_chain_waits_once_at_its_narrowest_link():
    # Its least capacity falls from 4,000, on the middle link, to 1,000, on the last.
    network = network_of((0, 2, 1, 3), (2, 3, 1, 2), (3, 1, 1, 3), (1, 0, 1, 2), chain=np.array([7, 7, 7, 2]))
    traffic, lanes = trips_on(network, model_for(network, "bottleneck", alpha=0), 3000), floats(1, 2, 0.5, 0.1)
    flow = solved(traffic, *lanes)
    assert traffic.link_hours(flow.link_flow, lanes) == pytest.approx([1, 1, 1 + (3000 / 1000 - 1) / 2, 1])
    assert flow.vehicle_hours == pytest.approx(3000 * 4)
    assert solved(traffic, 2, 2, 2, 2, start=flow).vehicle_hours == pytest.approx(3000 * 3)


def test_added_lanes_count_before_losses_even_from_a_warm_start():
    network = network_of((0, 1, 1, 2))
    narrow = trips_on(network, model_for(network, "bottleneck"), 5000)
    wide = narrow.widened(floats(3)).widened(floats(1))
    whole = solved(narrow, 2)
    cut_back = solved(wide, 2, start=whole)
    assert whole.vehicle_hours == pytest.approx(5000 * bpr_hours(1, 5000, 4000))
    assert cut_back.vehicle_hours == pytest.approx(5000 * (bpr_hours(1, 5000, 6000) + wait_hours(5000, 4000, 6000)))
    assert solved(narrow, 2, start=cut_back).vehicle_hours == pytest.approx(whole.vehicle_hours)


def two_routes(name, user, beta):
    """Three unlike links in a row beside a single one: as drawn, and with the three merged."""
    hours, lanes, capacity = floats(0.2, 0.5, 0.3, 1.2), floats(3, 2, 4, 1), floats(900, 2000, 1500, 2000)
    tail, head = np.array([0, 2, 3, 0], np.int32), np.array([2, 3, 1, 1], np.int32)
    drawn = Network(np.ones(4, bool), tail, head, hours, lanes, capacity, chain=np.array([0, 0, 0, 1]))
    segments = Segments(np.array([0, 3, 4]), hours, lanes, capacity)
    merged = network_of((0, 1, 1.0, 2), (0, 1, 1.2, 1), segments=segments)
    alpha = floats(0.15, 0.8, 0.0, 0.3)
    return [trips_on(one, model_for(one, name, user, alpha, beta), 6000) for one in (drawn, merged)]


@pytest.mark.parametrize("beta", [0.0, 2.5, 4.0])
@pytest.mark.parametrize(("name", "user"), [("bpr", False), ("bpr", True), ("bottleneck", True)])
def test_merged_links_take_as_long_as_the_links_that_were_drawn(name, user, beta):
    drawn, merged = two_routes(name, user, beta)
    for added, lost in [(0, 0), (0, 1.5), (2, 0), (1, 2.2)]:
        apart = solved(drawn.widened(floats(added, added, added, 0)), *floats(3, 2, 4) + added - lost, 1)
        as_one = solved(merged.widened(floats(added, 0)), 2 + added - lost, 1)
        assert as_one.vehicle_hours == pytest.approx(apart.vehicle_hours)
        assert as_one.link_flow == pytest.approx(apart.link_flow[2:], abs=1e-3)
    assert solved(merged, 0, 1).link_flow[0] == 0


def test_a_merged_link_is_priced_at_the_tangent_and_never_promises_too_much():
    drawn, merged = two_routes("bpr", False, 4.0)
    flow = solved(merged, 1.5, 1)

    def true_hours(lanes):
        return solved(drawn, lanes + 1, lanes, lanes + 2, 1).vehicle_hours

    assert flow.lane_price[0] == pytest.approx((true_hours(1.499) - true_hours(1.501)) / 0.002, rel=1e-4)
    for lanes in (0, 0.3, 1, 1.4, 1.6, 2, 5):
        assert flow.lower_bound - flow.lane_price[0] * (lanes - 1.5) <= true_hours(lanes)


def test_blocks_refuse_to_merge_unlike_links():
    with pytest.raises(ValueError, match="segments must have its lanes"):
        solved(two_routes("blocks", False, 4.0)[1], 2, 1)


@pytest.mark.parametrize(("user", "marginal_factor"), [(True, 1), (False, 5)], ids=["user", "system"])
def test_trips_are_given_up_while_a_route_is_open(user, marginal_factor):
    # Trips are made until the time, or under system routing the marginal time, is 1 h + 2 h.
    network = network_of((0, 1, 1, 1))
    flow = solved(trips_on(network, model_for(network, "bpr", user), 9000, tolerable_delay_hours=2), 1)
    made = 2000 * (2 / (0.15 * marginal_factor)) ** 0.25
    assert flow.unserved == pytest.approx([9000 - made])
    assert flow.vehicle_hours == pytest.approx(made * bpr_hours(1, made, 2000) + (9000 - made) * 3)


LINEAR = [lambda traffic: PathEngine(traffic, 1e-9), ColumnGeneration, ArcEngine, lambda one: ArcEngine(one, "glop")]


@pytest.mark.parametrize("engine", LINEAR)
def test_under_blocks_trips_are_given_up_in_place_of_the_second_block(engine):
    traffic = trips_on(network_of((0, 1, 1, 1)), Blocks(), 3000, tolerable_delay_hours=2)
    assert engine(traffic).solve(floats(1)).vehicle_hours == pytest.approx(2000 * 1 + 1000 * 3, rel=1e-5)


def test_a_pair_with_no_route_at_all_costs_only_the_tolerable_delay():
    traffic = trips_on(network_of((1, 0, 1, 1)), Blocks(), 100, tolerable_delay_hours=2)
    assert solved(traffic, 1).vehicle_hours == 100 * 2


@pytest.mark.parametrize("engine", LINEAR)
def test_no_trips_take_no_time_under_blocks(engine):
    flow = engine(trips_on(network_of((0, 1, 1, 1)), Blocks(), 0)).solve(floats(1))
    assert (flow.vehicle_hours, flow.gap, len(flow.unserved)) == (0, 0, 0)


@pytest.mark.parametrize("model", [Bpr, Bottleneck])
def test_no_trips_take_no_time_on_a_curve(model):
    traffic = trips_on(network_of((0, 1, 1, 1)), model(floats(0.15), floats(4), floats(0)), 0)
    quick = quick_solve(traffic, floats(0), cold_start(traffic), 1e-6, np.zeros(1, bool))
    assert [(flow.vehicle_hours, flow.gap) for flow in (solved(traffic, 0.5), quick)] == [(0, 0), (0, 0)]
