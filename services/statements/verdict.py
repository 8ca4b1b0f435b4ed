"""Whether a design's plan pays, and how that moves with the assumptions that matter most."""

from collections.abc import Iterator
from typing import get_args

from services.documents import ResolvedJob, Result
from services.documents.risk import Economics, LossParts, Sensitivity
from services.statements.economics import Appraisal, annuity_factor
from services.statements.plans import investments
from services.statements.saving import is_lost_in_noise, saving_of
from services.statements.terms import was_cut_short
from services.statements.wording import at_most, counted, listed, money, ratio

FACTORS = (0.5, 2.0)
# A loss is a small difference of large totals, which flows with a wider gap than this can swamp.
_ROUGH_GAP = 2e-3


def assumption_names(job: ResolvedJob) -> dict[str, str]:
    return {
        "duration": "days closed" if job.hazards else "disrupted hours a year",
        "value_of_time": "value of time",
        "discount_rate": "discount rate",
        "cost": "cost of the plan",
        "trip_given_up": "cost of a trip given up",
        "repair_cost": "cost of repairs",
    }


def economics_of(job: ResolvedJob, result: Result) -> Economics | None:
    if result.kind != "design":
        return None
    unknown = {"benefit_cost_ratio": None, "worth_building": False}
    is_built, benefit = bool(investments(job, result)), _annual_benefit(job, result)
    if benefit is None or not (is_built or result.stopped_because != "cancelled"):
        verdict = "The job ended before its figures could be trusted, so it cannot say whether any plan pays."
        return Economics.model_validate(unknown | {"net_present_value": None, "verdict": verdict})
    if not is_built:
        return Economics.model_validate(
            unknown | {"net_present_value": 0.0, "annual_benefit": 0.0, "verdict": _build_nothing(job, result)}
        )
    cost, given = result.plan_cost, job.parameters
    worth = benefit.total * annuity_factor(given)
    economics = Economics(
        benefit_cost_ratio=worth / cost if cost else None,
        net_present_value=worth - cost,
        worth_building=worth > cost,
        verdict="",
        annual_benefit=benefit.total,
        sensitivity=[*_sensitivity(benefit, cost, job)],
    )
    if not job.hazards and (saving := saving_of(job, result)) and saving.is_found:
        economics.break_even_hours_per_year = Appraisal(cost, saving.found, given).break_even_hours
    economics.verdict = _against_hazards(job, economics, cost) if job.hazards else _against_worst_case(job, economics)
    return economics


def _annual_benefit(job: ResolvedJob, result: Result) -> LossParts | None:
    """None where the figures are too weak to price."""
    if (risk := result.risk) and (before := risk.parts_without_plan):
        saved = {part: getattr(before, part) - after for part, after in risk.parts}
        return (
            LossParts(**saved) if (result.flow_gap or 0.0) <= max(_ROUGH_GAP, job.parameters.flow_gap or 0.0) else None
        )
    if not (saving := saving_of(job, result)) or not result.no_expansion or result.stopped_because == "cancelled":
        return None
    if is_lost_in_noise(result, saving):
        return None
    given = job.parameters
    an_hour = given.occupancy * given.value_of_time * given.disrupted_hours_per_year
    given_up = (result.no_expansion.given_up_delay_vehicle_hours or 0.0) - (result.given_up_delay_vehicle_hours or 0.0)
    return LossParts(delay=an_hour * (saving.found - given_up), given_up=an_hour * given_up)


def _sensitivity(benefit: LossParts, cost: float, job: ResolvedJob) -> Iterator[Sensitivity]:
    moved = {
        "duration": benefit.users,
        "value_of_time": benefit.delay + benefit.given_up,
        "trip_given_up": benefit.given_up,
        "repair_cost": benefit.repair,
    }
    is_counted = dict.fromkeys(moved, bool(job.demands)) | {"repair_cost": bool(benefit.repair)}
    for name in get_args(Sensitivity.model_fields["assumption"].annotation):
        for factor in FACTORS if is_counted.get(name, True) else ():
            annual = benefit.total + (factor - 1) * moved.get(name, 0.0)
            worth = annual * annuity_factor(job.parameters, factor if name == "discount_rate" else 1.0)
            paid = cost * (factor if name == "cost" else 1.0)
            yield Sensitivity(
                assumption=name,
                factor=factor,
                benefit_cost_ratio=worth / paid if paid else None,
                net_present_value=worth - paid,
            )


def _build_nothing(job: ResolvedJob, result: Result) -> str:
    within = f"within {money(job.parameters.budget)}"
    if was_cut_short(result):
        return (
            f"The search had to stop before it found a plan {within} that helps, so there is no benefit-cost ratio; "
            "allow it longer before concluding that none pays."
        )
    if not job.hazards:
        return (
            f"Build nothing: no plan {within} was found to improve the worst case, so there is no benefit-cost ratio."
        )
    return f"Build nothing: no plan {within} was found to save more than it costs."


def _against_hazards(job: ResolvedJob, economics: Economics, cost: float) -> str:
    gain, life = economics.net_present_value or 0.0, counted(job.parameters.life_years, "year")
    if gain + cost < 0:
        return f"The plan does not pay: it costs {money(cost)}, and does not lower the expected annual loss."
    returns = f"over {life} it avoids losses worth {money(gain + cost)} today"
    if economics.benefit_cost_ratio is None:
        return f"The plan costs nothing, and {returns}."
    figures = f"{returns}, for {money(cost)}, so its benefit-cost ratio is {ratio(economics.benefit_cost_ratio)}"
    if economics.worth_building:
        return f"The plan pays: {figures}."
    return f"The plan does not pay, and building nothing is better, but for its required projects: {figures}."


def _against_worst_case(job: ResolvedJob, economics: Economics) -> str:
    if economics.benefit_cost_ratio is None:
        return "The plan costs nothing, so it has no benefit-cost ratio."
    even, hours = economics.break_even_hours_per_year, job.parameters.disrupted_hours_per_year
    pays = "pays for itself" if economics.worth_building else "would pay for itself only"
    needs = (
        "would not pay for itself even if every hour of the year were as bad as the worst case found"
        if even is None
        else f"{pays} if at least {at_most(even)} peak hours a year are as bad as the worst case found"
    )
    better = "it pays" if economics.worth_building else "building nothing is better"
    return (
        f"The plan {needs}; counting no other benefit, and conditional on an assumed {counted(hours, 'such hour')} "
        f"a year, {better}, and the plan's benefit-cost ratio is {ratio(economics.benefit_cost_ratio)}."
    )


def verdict_findings(job: ResolvedJob, economics: Economics | None) -> Iterator[str]:
    if economics is None:
        return
    yield economics.verdict
    names = assumption_names(job)
    turns = [
        f"with the {names[one.assumption]} {'halved' if one.factor < 1 else 'doubled'}"
        for one in economics.sensitivity
        if (one.net_present_value > 0) != economics.worth_building
    ]
    if turns:
        would = "would no longer pay" if economics.worth_building else "would pay"
        yield f"The same plan {would} {', or '.join(turns)}."
    elif economics.sensitivity:
        every = listed([*dict.fromkeys(names[one.assumption] for one in economics.sensitivity)], len(names))
        yield f"Whether the plan pays stays the same if any one of these is halved or doubled: the {every}."
