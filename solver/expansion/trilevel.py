"""The default planner, which suits its method to the threat."""

from solver.disruption.enumeration import Enumeration
from solver.expansion.local_search.planner import plan_by_local_search
from solver.expansion.planner import Choice, Earlier, Report
from solver.expansion.pool import Pool
from solver.expansion.scenario_generation.planner import plan_by_scenario_generation
from solver.stopping import Stop


def plan_by_trilevel(pool: Pool, earlier: Earlier, stop: Stop, report: Report) -> Choice:
    """Scenario generation against closures; but local search, which can prove its plan, where they are very few."""
    unbuilt = pool.problem.interdiction(pool.problem.options.nothing)
    generates = unbuilt.threat.takes_added_lanes and not (unbuilt.is_tiny and Enumeration.suits(unbuilt))
    return (plan_by_scenario_generation if generates else plan_by_local_search)(pool, earlier, stop, report)
