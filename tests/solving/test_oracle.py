"""The oracle is itself checked on paper, and its short cuts against the long way."""

import pytest

from tests.support.networks import job_of, random_job, road
from tests.support.oracle import Oracle


def test_the_oracle_s_flows():
    links = [road("AB", 1), road("BC", 1), road("AB2", 2)]
    assert Oracle(job_of("assign", links, {"AB": 2600})).vehicle_hours() == pytest.approx(1000 + 1000 * 2 + 600 * 5)
    # Going unserved to B, for 32.8 hours, is no way to reach C.
    closed = job_of("assign", links, {"AB": 1, "AC": 10}, lost={"AB": 1, "AB2": 1})
    assert Oracle(closed).vehicle_hours() == pytest.approx(32.8 + 10 * 2 * 32.8)
    pigou = [road("AB", 1, alpha=1, beta=1), road("AB2", 2, alpha=0)]
    for routing, hours in (("user", 1500 * 2), ("system", 500 * 1.5 + 1000 * 2)):
        job = job_of("assign", pigou, {"AB": 1500}, cost_model="bpr", routing=routing)
        assert Oracle(job).vehicle_hours() == pytest.approx(hours)


@pytest.mark.parametrize("features", [[], ["closure"], ["groups", "closure"]], ids=str)
def test_some_worst_case_spends_the_limit_and_cuts_at_most_one_unit_partly(features):
    oracle = Oracle(random_job("assess", 2, features, 4, 6, disruption_step=0.4, disruption_limit=1.7))
    every = oracle.disruptions()
    assert len(every) > len(oracle.disruptions(corners=True))
    assert oracle.worst_case() == pytest.approx(max(oracle.on([oracle.lanes(oracle.built, lost) for lost in every])))


def test_passing_over_plans_loses_none_that_is_best():
    oracle = Oracle(random_job("design", 1, nodes=4, links=6, budget=7))
    assert oracle.least_worst_case() == pytest.approx(min(oracle.worst_case(plan) for plan, _ in oracle.plans))
