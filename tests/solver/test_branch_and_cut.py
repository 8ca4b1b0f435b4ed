"""The lower bound as branch and cut gives it, before any planner or guard has seen it."""

import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from services.solving.translation import Translation
from solver.expansion.branch_and_cut import node_lp
from solver.expansion.branch_and_cut.node_lp import NodeLp
from solver.expansion.branch_and_cut.tree import Tree
from solver.expansion.local_search import planner
from solver.expansion.lower_bound import LowerBound
from solver.expansion.master import Master
from solver.expansion.problem import Cut
from solver.stopping import Stop
from tests.support.audit import audited
from tests.support.networks import job_of, random_job, road
from tests.support.oracle import Oracle

MIXES = [
    [],
    ["closure"],
    ["groups", "demands"],
    ["projects"],
    ["projects", "groups", "closure"],
    ["odd_links", "scenario_and_plan", "projects", "demands"],
    ["scenario_and_plan", "both_directions", "closure", "slopes", "step"],
]
RUNNING, FORTY_ROUNDS = np.zeros(1, bool), Stop(max_iterations=40)


def branched(job, stop=FORTY_ROUNDS, threads=1):
    """The bound, from no plan and no disruption."""
    problem = Translation(job).problem
    bound = LowerBound(problem.system_optimum(), threads)
    bound.raise_by_branching(problem.options.least, [(problem.threat.nothing, 0)], np.inf, 0, stop)
    return bound.master.lower_bound


def assert_just_below_the_best_plan(job):
    least = Oracle(job).least_worst_case()
    assert 0.99 * least <= branched(job) <= least * (1 + 1e-7)


@pytest.mark.parametrize(("seed", "features"), [*enumerate(MIXES)], ids=["+".join(mix) for mix in MIXES])
def test_the_bound_comes_close_to_the_best_plan_and_never_passes_it(seed, features):
    assert_just_below_the_best_plan(random_job("design", seed, features, links=8))


def test_the_bound_holds_on_the_bpr_curve():
    assert_just_below_the_best_plan(random_job("design", 0, ["bpr"], nodes=4, links=6, pairs=3, budget=5))


@pytest.mark.parametrize("nothing", ["budget", "disruption_limit"])
def test_the_bound_holds_with_nothing_to_build_or_to_lose(nothing):
    assert_just_below_the_best_plan(random_job("design", 0, links=8, **{nothing: 0}))


def test_the_bound_holds_when_cuts_are_overwritten(monkeypatch):
    monkeypatch.setattr(node_lp, "PARAMS", replace(node_lp.PARAMS, cuts=(6, 6)))
    job = random_job("design", 0, links=8)
    assert 0 < branched(job) <= Oracle(job).least_worst_case() * (1 + 1e-7)


def test_a_cancelled_run_claims_no_more_than_it_has_proved():
    job = random_job("design", 0, links=8)
    assert branched(job, Stop(cancelled=lambda: True)) <= Oracle(job).least_worst_case()


def test_a_counted_run_repeats_on_any_number_of_threads():
    job = random_job("design", 1, nodes=14, links=44, pairs=30, disruption_limit=6, budget=25)
    assert len({branched(job, Stop(max_iterations=13), threads) for threads in (1, 3)}) == 1


def test_the_bound_rises_while_other_work_goes_on_and_its_thread_ends_with_that():
    job = random_job("design", 0, links=8)
    problem, least, threads = Translation(job).problem, Oracle(job).least_worst_case(), threading.active_count()
    bound, stop = LowerBound(problem, 1), Stop(time.monotonic() + 20)
    with bound.branching_meanwhile(problem.options.least, [(problem.threat.nothing, 0)], 0, stop):
        while (bound.value or 0) < 0.99 * least and not stop.interrupted():
            time.sleep(0.01)
    assert 0.99 * least <= bound.value <= least * (1 + 1e-7)
    assert threading.active_count() <= threads


@pytest.mark.parametrize("features", [["projects", "closure"], ["bpr", "demands"]], ids="+".join)
def test_a_design_that_branches_passes_the_audit(monkeypatch, features):
    monkeypatch.setattr(planner, "PARAMS", replace(planner.PARAMS, tiny_options=0))
    audited(random_job("design", 2, features, nodes=4, links=6, pairs=3, budget=5), threads=2)


def test_branching_proves_what_fractional_lanes_hide():
    # Either of two roads may be hit, for 100 hours less 40 if it has the one new lane. Half a lane on each gives 80.
    problem = Translation(job_of("design", [road("AB", 1), road("CD", 1)], {"AB": 1}, budget=1)).problem
    lp = NodeLp(Master(problem))
    lp.add([Cut(problem.threat.nothing, 0, 100.0, gain, np.zeros(2)) for gain in 40 * np.eye(2)])
    tree = Tree(problem.options, lp, 0.0)
    assert tree.bound == pytest.approx(100 - 40 / 2)
    tree.grow(10, RUNNING)
    assert (tree.bound, tree.is_stalled) == (pytest.approx(100), True)
