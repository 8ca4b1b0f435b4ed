"""The steps that only large networks take, forced onto networks small enough for brute force."""

import pytest

from solver.expansion.local_search.exchanges import Exchanges
from solver.flow.traffic import Traffic
from tests.support.audit import audited
from tests.support.networks import random_job


@pytest.mark.parametrize(("seed", "features"), [*enumerate([[], ["projects"], ["scenario_and_plan"]])])
def test_trading_many_options_at_once_keeps_plans_allowed_and_bounds_true(seed, features, monkeypatch):
    near, proposed = Exchanges.near, []

    def recorded(self, plan, halt):
        plan = near(self, plan, halt)
        proposed.append(self._pool.problem.options.allows(plan))
        return plan

    monkeypatch.setattr(Traffic, "is_small", False)
    monkeypatch.setattr(Exchanges, "near", recorded)
    audited(random_job("design", seed, features, max_iterations=8), exact=False, threads=1)
    assert proposed
    assert all(proposed)
