"""The answer to `rank`."""

import time
from dataclasses import replace

import numpy as np

from services.documents import Result
from services.documents.result import RankedLoss
from services.solving.assessing import explained, other_disruption
from services.solving.solve_run import SolveRun
from solver.arrays import Offsets
from solver.disruption.assessment import StrongSearch
from solver.disruption.search import precision
from solver.disruption.single_losses import single_losses
from solver.disruption.target import worst_first
from solver.flow.paths import PathEngine
from solver.stopping import Reason

# The worst case beside the ranking is a brief search: this long, or as long as the ranking took.
_SEARCH_SECONDS = 3.0


def rank(run: SolveRun) -> Result:
    source, threat, tools, stop = run.source, run.problem.threat, run.tools, run.searching()
    target, began = run.problem.target(run.nothing), time.monotonic()
    gap = (tools.flow_gap or precision(target)[0]) / 10
    whole = [PathEngine(one, gap, tools.threads).solve(target.lanes, None, stop.within(0.2)) for one in target.demands]
    lost = run.job.parameters.loss_share * target.lanes * source.exposed * ~run.problem.already_hardened
    links = np.flatnonzero(lost)[np.argsort(source.groups[lost > 0], kind="stable")]
    groups: list[Offsets] = np.split(links, np.flatnonzero(np.diff(source.groups[links])) + 1) if len(links) else []
    losses = single_losses(target, whole, groups, lost, tools, stop.within(0.75))
    order = sorted(losses, key=lambda group: (-losses[group].delay, group))

    units = dict.fromkeys(int(unit) for group in order for unit in threat.unit[groups[group]] if unit >= 0)
    top = threat.spend(np.array([*units], dtype=np.int64))
    under_each = [tools.damage(target, top, demand, flow, stop.within(0.3)) for demand, flow in enumerate(whole)]
    together, out_of_time = worst_first(under_each)[0], stop.interrupted
    if stop.max_iterations is None:
        now = time.monotonic()
        stop = replace(stop, deadline=min(stop.deadline, now + max(_SEARCH_SECONDS, now - began)))
    known = [(top, together.demand), *run.earlier().disruptions]
    assessment = StrongSearch(known, brief=True)(target, tools, stop, run.hear_search)

    left_out = len(groups) - len(losses)
    cut_short = assessment.reason not in ("proved", "converged")
    reason: Reason = (cut_short and out_of_time()) or ("time_limit" if left_out else "converged")
    reason = "cancelled" if run.stop.cancelled() else reason
    assessment = replace(assessment, found=worst_first([together, *assessment.found]), reason=reason)
    closing = run.closing()
    result = explained(run, run.nothing, assessment, closing.within(0.8))
    cut = source.by_link(result.disruption.lanes_lost)
    run.gaps += [loss.gap for loss in losses.values()]
    together = run.state(run.nothing, top, together.demand, together.flow, closing).damage
    result.one_at_a_time = other_disruption(run, together, result.vehicle_hours or 0.0)
    result.ranking = [
        RankedLoss(
            name=source.group_name(groups[group]),
            links=[source.link_ids[link] for link in groups[group]],
            lanes_lost=round(float(lost[groups[group]].sum()), 10),
            delay_vehicle_hours=losses[group].delay,
            unserved_trips=max(losses[group].unserved, 0.0),
            demand=source.demand_name(losses[group].demand),
            in_worst_case=bool(cut[groups[group]].any()),
        )
        for group in order
    ]
    if not assessment.settled:
        result.warnings.insert(
            0, "The worst case beside the ranking comes from a brief search. Run assess, which may find a worse one."
        )
    if left_out:
        result.warnings.insert(
            0, f"Time ran out: the {left_out:,} least used of {len(groups):,} are not ranked. Raise time_limit."
        )
    return result
