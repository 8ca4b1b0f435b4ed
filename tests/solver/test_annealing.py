"""How the annealing search shares out its runs."""

import numpy as np

from services.solving.translation import Translation
from solver.disruption.annealing.search import PARAMS, Annealing
from solver.disruption.assessment import Settings
from solver.disruption.undisrupted import first_flows
from solver.stopping import NEVER
from tests.support.networks import job_of, road

ROADS = [road("AB", 1, 2), road("BC", 1, 2), road("AC", 3, 2), road("CD", 1, 2)]


def exploring_runs(inherited):
    """Of a search that can gain no more: the rounds that it had stalled for at each such run, and the run."""
    source = Translation(job_of("assess", ROADS, {"AC": 2500, "CD": 200}, disruption_limit=2))
    interdiction = source.problem.interdiction(source.nothing)
    search = Annealing(interdiction, first_flows(interdiction, Settings(), NEVER), np.zeros(1, bool), seed=0)
    search.begin([(steps, 0) for steps in np.diag(interdiction.weight)[:inherited]], threads=1)
    runs, run = [], search.run
    search.run = lambda one, *rest: runs.append((search.rounds_without_gain, one)) or run(one, *rest)
    for _ in range(20):
        search.advance(threads=1)
    return [(stalled, one) for stalled, one in runs if one.hints]


def test_a_search_that_inherits_disruptions_looks_elsewhere_once_it_stalls():
    runs = exploring_runs(inherited=PARAMS.least_parents)
    assert len(runs) > 20
    for stalled, run in runs:
        assert stalled >= PARAMS.rounds_before_exploring
        assert not len(run.hints.donors)
        assert np.allclose((run.start.link_flow + 1) * run.hints.focus, 1)  # the odds that a cut-set starts at a link


def test_a_fresh_search_keeps_its_donors():
    assert not exploring_runs(inherited=0)
