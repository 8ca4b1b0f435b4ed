"""Two assignments of the same trips: in the baseline, and from there with the changes."""

from services.documents import ResolvedJob, Result
from services.impact.documented import fill_places
from services.solving import Attempt, results
from services.solving.run import Run, start
from services.solving.states import impact_of
from solver.disruption.evaluation import Evaluation
from solver.disruption.final_flows import FinalFlows
from solver.disruption.worst_case import WorstCase, assign

_BASELINE_TIME_SHARE = 0.5


def solve(job: ResolvedJob, attempt: Attempt) -> Result:
    run = start(job, attempt, time_share=1.0)
    source, baseline = run.source, run.source.in_baseline()
    unchanged = baseline.problem.interdiction(baseline.nothing)
    before = assign(unchanged, run.settings, run.stop.within(_BASELINE_TIME_SHARE))
    after = _with_changes(run, before)
    run.log.write(vehicle_hours=after.outcome.vehicle_hours, best_vehicle_hours=after.outcome.vehicle_hours)
    links = results.links_in(source, after, source.nothing)
    result = results.of_state(source, after, links)
    result.impacts = [impact_of(results.links_in(baseline, before, baseline.nothing), links, 0, "what_if", "what-if")]
    fill_places(job, result)
    result.notices += run.log.announced
    result.seconds = run.log.seconds
    return result


def _with_changes(run: Run, before: WorstCase) -> WorstCase:
    """From the baseline's routes. The answer is a difference of the two, so it is only as settled as the rougher."""
    changed, settings, stop = run.source.problem.interdiction(run.source.nothing), run.settings, run.stop
    final = FinalFlows(changed, [before.outcome.undisrupted], settings)
    found = Evaluation(changed.threat.nothing, 0, final.undisrupted(0, stop))
    is_unfinished = final.widest_gap > (settings.flow_gap or changed.demands[0].model.default_gap)
    reason = (stop.interrupted() if is_unfinished else None) or before.reason
    gap = max(final.widest_gap, before.flow_gap)
    return WorstCase(changed, final.outcome(found, stop), final.engines[found.key], gap, reason)
