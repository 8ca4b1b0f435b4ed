"""Each upper bound as its prover gives it, with no search to lean on, against brute force."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from services.solving.translation import Translation
from solver.disruption.annealing.search import Annealing
from solver.disruption.assessment import Settings
from solver.disruption.evaluation import evaluate
from solver.disruption.proof import highs
from solver.disruption.proof.dual_model import PathPool, exact_model, whole_loss_model
from solver.disruption.proof.prover import Prover
from solver.disruption.proof.relaxation import Effort, relax
from solver.disruption.undisrupted import first_flows
from solver.stopping import NEVER, Stop
from tests.support.networks import job_of, mixed_job, road
from tests.support.oracle import Oracle

GO_ON, SLACK = np.zeros(1, bool), 1e-6
# With a step of 1 and a limit of 2, a lane off each twin is worse than closing one.
TWINS = job_of(
    "assess",
    [road("AB", 1, 1.75), road("AB2", 1, 1.75)],
    {"AB": 3000},
    min_lanes=0,
    disruption_step=1,
    disruption_limit=2,
)
# With a step of 1, only the half step that is left of the limit can close the second road.
HALVES = job_of(
    "assess",
    [road("AB", 1, 2), road("CD", 1, 0.5)],
    {"AB": 900, "CD": 400},
    min_lanes=0,
    disruption_step=1,
    disruption_limit=2.5,
)
every_case = pytest.mark.parametrize("case", ["twins", "halves", *range(30)])


@cache
def problem(case):
    job = {"twins": TWINS, "halves": HALVES}.get(case) or mixed_job("assess", case, links=8)
    source = Translation(job)
    interdiction = source.problem.interdiction(source.nothing)
    return interdiction, first_flows(interdiction, Settings(), NEVER), Oracle(job).worst_case()


def proved(interdiction, demand, start, model_of, *price):
    """A programme's bound, once it has the paths of each answer that it gives."""
    paths, answers = PathPool(len(interdiction.lanes)), []
    paths.add(start.routes)
    while True:
        model, limits = model_of(interdiction, demand, paths, *price), highs.Limits(np.inf, SLACK / 10, 60)
        cost = highs.least_cost(model.programme, limits, lambda _: False, lambda values, _: answers.append(values))
        if not paths.add(evaluate(interdiction, model.steps(answers[-1]), demand, start, GO_ON).flow.routes):
            return model.offset - cost


@every_case
def test_the_quick_bound_is_never_below_the_worst_case(case):
    interdiction, flows, worst = problem(case)
    assert max(relax(interdiction, *one, GO_ON, Effort(8)).upper_bound for one in enumerate(flows)) >= worst * (
        1 - SLACK
    )


@every_case
def test_the_bound_from_whole_losses_is_never_below_it_at_any_price(case):
    interdiction, flows, worst = problem(case)
    mean_price = (worst - flows[0].vehicle_hours) / max(interdiction.threat.limit, 1)
    for price in (0.0, mean_price, 5 * mean_price):
        bounds = [proved(interdiction, *one, whole_loss_model, price) for one in enumerate(flows)]
        assert max(bounds) >= worst * (1 - SLACK)


@every_case
def test_the_exact_bound_is_the_worst_case(case):
    interdiction, flows, worst = problem(case)
    bounds = [proved(interdiction, *one, exact_model) for one in enumerate(flows)]
    assert max(bounds) == pytest.approx(worst, rel=2 * SLACK)


@pytest.mark.parametrize("case", ["twins", "halves", *range(10)])
def test_the_prover_reaches_the_worst_case_beside_a_search_that_has_found_nothing(case):
    interdiction, flows, worst = problem(case)
    prover = Prover(Annealing(interdiction, flows, GO_ON, seed=0), Stop(target_gap=0))
    prover.run()
    assert (prover.failure, prover.upper_bound) == (None, pytest.approx(worst, rel=2 * SLACK))


def test_flows_that_were_cut_short_price_no_step():
    interdiction, flows, _ = problem("twins")
    search = Annealing(interdiction, flows, GO_ON, seed=0)
    prover, measure = Prover(search, NEVER), search.measure

    def cut_short(*disruption):
        found = measure(*disruption)
        return replace(found, flow=found.flow._replace(lower_bound=-1e5, gap=1.3))

    search.measure = cut_short
    assert prover.step_price(0, PathPool(len(interdiction.lanes))) == (0, 0)
