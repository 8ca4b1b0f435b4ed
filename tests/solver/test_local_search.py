"""The local search for a plan does not trust a figure just because it is the lowest."""

from services.questions import solve
from solver.expansion.local_search.candidates import SMALL, Candidates
from tests.support.networks import random_job


def test_the_best_plan_so_far_is_searched_again_for_as_long_as_it_leads(monkeypatch):
    search, searches_stood = Candidates.search, []

    def noted(candidates, candidate, *rest):
        search(candidates, candidate, *rest)
        searches_stood.append(candidate.searches)

    monkeypatch.setattr(Candidates, "search", noted)
    given = {"disruption_limit": 6, "budget": 25, "max_iterations": 30, "time_limit": 600}
    solve(random_job("design", 1, nodes=14, links=44, pairs=30, **given), threads=1)
    assert max(searches_stood) > SMALL.searches_to_qualify
