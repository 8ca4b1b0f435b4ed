"""Two assignments of the same trips: in the baseline, and from there with the changes."""

from dataclasses import replace

from services.documents import ResolvedJob, Result
from services.impact.documented import fill_places
from services.solving import Attempt, results
from services.solving.run import start
from services.solving.states import impact_of
from solver.disruption.worst_case import assign

_BASELINE_TIME_SHARE = 0.5


def solve(job: ResolvedJob, attempt: Attempt) -> Result:
    run = start(job, attempt, time_share=1.0)
    source, baseline = run.source, run.source.in_baseline()
    unchanged = baseline.problem.interdiction(baseline.nothing)
    before = assign(unchanged, run.settings, run.stop.within(_BASELINE_TIME_SHARE))
    after = assign(source.problem.interdiction(source.nothing), run.settings, run.stop, [before.outcome.undisrupted])
    # The answer is a difference of the two, so it is only as settled as the rougher.
    reason = before.reason if after.reason == "converged" else after.reason
    after = replace(after, flow_gap=max(after.flow_gap, before.flow_gap), reason=reason)
    run.log.write(vehicle_hours=after.outcome.vehicle_hours, best_vehicle_hours=after.outcome.vehicle_hours)
    links = results.links_in(source, after, source.nothing)
    result = results.of_state(source, after, links)
    result.impacts = [impact_of(results.links_in(baseline, before, baseline.nothing), links, 0, "what_if", "what-if")]
    fill_places(job, result)
    result.notices += run.log.announced
    result.seconds = run.log.seconds
    return result
