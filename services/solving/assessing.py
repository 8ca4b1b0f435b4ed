"""The answers to `assign` and `assess`, and the part of a result that every kind of job has."""

from services.documents import Result
from services.documents.parameters import DESIGN_METHODS
from services.documents.result import Contribution, OtherDisruption, StoppedBecause
from services.solving.figures import State
from services.solving.solve_run import ROUGH_GAP, SolveRun
from solver.arrays import Offsets
from solver.disruption.assessment import StrongSearch
from solver.disruption.rankings import by_congestion_index, by_volume_capacity
from solver.disruption.search import alike
from solver.disruption.single_losses import contributions
from solver.disruption.swap import Swap
from solver.disruption.target import Assessment, Attack, Damage, worst_first
from solver.flow.paths import objective
from solver.stopping import TOLERANCE, Stop

_OTHERS_LISTED = 5


def assign(run: SolveRun) -> Result:
    """With several demands, the one that takes longest."""
    count, undisturbed = len(run.job.demands), run.problem.threat.nothing
    states = [run.state(run.nothing, undisturbed, d, None, run.stop.within(1 / (count - d))) for d in range(count)]
    state = max(states, key=lambda one: one.flow.vehicle_hours)
    run.log.write(vehicle_hours=state.flow.vehicle_hours, best_vehicle_hours=state.flow.vehicle_hours)
    close_enough = max(run.gaps) <= (run.tools.flow_gap or run.problem.demands[0].model.default_gap)
    return result_of(run, state, state, None, (not close_enough and run.stop.interrupted()) or "converged")


def assess(run: SolveRun) -> Result:
    attacks: dict[str | None, Attack] = {
        "search": StrongSearch(run.earlier().disruptions),
        "swap": Swap(run.job.parameters.swap_lanes),
        "volume-capacity": by_volume_capacity,
        "congestion-index": by_congestion_index,
    }
    assessment = attacks[run.job.method](run.problem.target(run.nothing), run.tools, run.searching(), run.hear_search)
    result = explained(run, run.nothing, assessment, run.closing())
    if not assessment.settled:
        result.warnings.insert(
            0,
            "The search was still gaining when it had to stop, so a longer one may find a worse disruption.",
        )
    return result


def explained(run: SolveRun, plan: Offsets, assessment: Assessment, stop: Stop) -> Result:
    """A worst case with its final flows, what each loss adds to it, and what else is nearly as bad."""
    source, threat = run.source, run.problem.threat
    disrupted, undisrupted = run.with_and_without(plan, assessment.worst, stop.within(0.5))
    rivals = run.forgotten(plan, assessment, stop.within(0.5))
    if run.job.method in ("search", *DESIGN_METHODS, None):
        listing = stop.within(0.3)
        for one in _distinct(assessment.found):
            if one.flow.gap <= ROUGH_GAP or not listing.interrupted():
                rivals.append(run.measured(plan, one.steps, one.demand, one.flow, listing))
    # A search that was cut short ranks by rough figures, so close ones may show that another is the worst.
    found = [disrupted.damage, *rivals]
    if worse := [one for one in rivals if _least_hours(run, one) > disrupted.flow.vehicle_hours * (1 + TOLERANCE)]:
        disrupted, undisrupted = run.with_and_without(plan, worst_first(worse)[0], stop.within(0.5))
    result = result_of(run, disrupted, undisrupted, assessment.ceiling, assessment.reason)
    parts = contributions(run.problem.target(plan), disrupted.damage, run.tools.threads, stop)
    result.contributions = [
        Contribution(
            name=source.group_name(threat.links_of(unit)),
            links=[source.link_ids[link] for link in threat.links_of(unit)],
            lanes_lost=round(float(disrupted.damage.steps[unit] * threat.step), 10),
            vehicle_hours=parts[unit],
        )
        for unit in sorted(parts, key=lambda unit: -parts[unit])
    ]
    if unexplained := int((disrupted.damage.steps > 0).sum()) - len(parts):
        result.warnings.append(f"There was no time to work out what {unexplained} of the losses contribute.")
    close = [disrupted.damage, *worst_first([one for one in found if one.flow.gap <= ROUGH_GAP])]
    result.other_disruptions = [other_disruption(run, one, disrupted.flow.vehicle_hours) for one in _distinct(close)]
    return result


def _least_hours(run: SolveRun, damage: Damage) -> float:
    """What a flow shows that its disruption costs at least."""
    if run.problem.demands[damage.demand].is_convex:
        return damage.flow.lower_bound
    return damage.flow.vehicle_hours if damage.flow.gap <= ROUGH_GAP else 0.0


def _distinct(found: list[Damage]) -> list[Damage]:
    """The worst few, after the first, that share no more than about two thirds of their lanes with a worse one."""
    listed = found[:1]
    for damage in found[1:]:
        if damage.steps.any() and not any(alike(damage, other, 0.7) for other in listed):
            listed.append(damage)
    return listed[1 : 1 + _OTHERS_LISTED]


def other_disruption(run: SolveRun, damage: Damage, worst_hours: float) -> OtherDisruption:
    return OtherDisruption(
        vehicle_hours=min(damage.flow.vehicle_hours, worst_hours),
        disruption=run.source.disruption(damage.steps),
        demand=run.source.demand_name(damage.demand),
    )


def result_of(run: SolveRun, state: State, undisrupted: State, ceiling: float | None, reason: StoppedBecause) -> Result:
    traffic, figures = run.problem.demands[state.damage.demand], state.worst_case(undisrupted, ceiling)
    zones, cut_off = state.zones(undisrupted)
    return Result(
        **dict(figures),
        kind=run.job.kind,
        method=run.job.method,
        seconds=run.log.seconds,
        stopped_because=reason,
        engine=state.engine,
        objective_vehicle_minutes=60 * objective(traffic, state.flow) if traffic.arrays.user_equilibrium else None,
        plan=run.source.plan(state.plan),
        zones=zones,
        cut_off=cut_off,
        links=state.links(),
        states={} if run.job.kind == "assign" else {"undisrupted": undisrupted.columns()},
        warnings=state.warnings(),
    )
