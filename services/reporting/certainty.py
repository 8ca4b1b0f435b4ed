"""What a result proves, kept apart from what it found.

A disruption that was found shows that the true worst case is at least that bad, and a ceiling that it is no worse.
A saving is the difference of two such ranges, so the found saving can err either way.
"""

from dataclasses import dataclass

from services.reporting.content import Verdict
from services.reporting.subject import Subject
from services.reporting.wording import (
    at_least,
    at_most,
    counted,
    listed,
    money,
    number,
    percent,
    percent_at_least,
    percent_at_most,
)


@dataclass(frozen=True)
class WorstCaseRange:
    """The true worst case lies from `least` to `most`; `most` is None where no ceiling was proved."""

    found: float
    least: float
    most: float | None


@dataclass(frozen=True)
class Saving:
    before: WorstCaseRange
    after: WorstCaseRange

    @property
    def found(self) -> float:
        return self.before.found - self.after.found

    @property
    def share(self) -> float:
        return self.found / self.before.found if self.before.found else 0.0

    @property
    def is_found(self) -> bool:
        return self.share > 1e-6

    @property
    def least(self) -> float | None:
        """None unless the bounds prove that something is saved."""
        if self.after.most is None or self.after.most >= self.before.least * (1 - 1e-6):
            return None
        return self.before.least - self.after.most

    @property
    def least_share(self) -> float | None:
        return None if self.least is None else self.least / self.before.least

    @property
    def most(self) -> float | None:
        return None if self.before.most is None else self.before.most - self.after.least


def worst_case_range(subject: Subject, found: float, ceiling: float | None) -> WorstCaseRange:
    """Flows that were not solved exactly overstate their vehicle-hours, by no more than their gap allows."""
    gap = subject.result.flow_gap or 0.0
    if subject.model != "blocks":
        # The gap is a share of Σ flow × marginal time, which is up to 1 + β times the vehicle-hours.
        gap *= 1 + max(link.beta for link in subject.job.network.links)
    return WorstCaseRange(found, found * max(1 - gap, 0), ceiling)


def saving_of(subject: Subject) -> Saving | None:
    result, before = subject.result, subject.result.no_expansion
    if before is None or result.vehicle_hours is None:
        return None
    return Saving(
        worst_case_range(subject, before.vehicle_hours, before.bounds.worst_case_at_most),
        worst_case_range(subject, result.vehicle_hours, result.bounds.worst_case_at_most),
    )


def why_no_ceiling(subject: Subject) -> str:
    given = subject.job.parameters
    if given.routing == "user":
        return "No ceiling can be proved when drivers choose their own routes."
    if given.distance_weight or given.toll_weight:
        return "No ceiling can be proved when route choice weighs distance or tolls."
    return "This run proved no ceiling."


def worst_case_verdict(subject: Subject, found: float) -> Verdict:
    ceiling = subject.result.bounds.worst_case_at_most
    finding = f"The worst disruption found costs {number(found)} vehicle-hours."
    if ceiling is None:
        findings = [finding, f"A worse one may exist, by any margin. {why_no_ceiling(subject)}"]
    elif subject.result.stopped_because == "proved":
        findings = [finding, "Another disruption may be as bad, or worse by no more than the proved margin."]
    else:
        findings = [finding, "A worse one may exist, up to the proved ceiling."]
    if subject.result.method in ("volume-capacity", "congestion-index", "swap"):
        findings.append(
            f"The method, {subject.result.method}, is a rule of thumb that often falls well short of the worst case. "
            "The default search looks harder."
        )
    return Verdict([] if ceiling is None else [_ceiling_line(subject, "No", found, ceiling)], findings)


def plan_verdict(subject: Subject, found: float) -> Verdict:
    bounds, saving = subject.result.bounds, saving_of(subject)
    ceiling, floor = bounds.worst_case_at_most, bounds.best_plan_at_least
    proved = [] if ceiling is None else [_ceiling_line(subject, "With the plan, no", found, ceiling)]
    if saving and saving.least is not None:
        most = "" if saving.most is None else f", and at most {at_most(saving.most)}"
        proved.append(
            f"The plan takes at least {at_least(saving.least)} vehicle-hours "
            f"({percent_at_least(saving.least_share)}) off the true worst case{most}."
        )
    if floor is not None:
        line = f"No plan within {money(subject.job.parameters.budget)} has a worst case below {at_least(floor)}"
        room = (
            f", so none beats this one by more than {percent_at_most(max(1 - floor / ceiling, 0))}" if ceiling else ""
        )
        proved.append(f"{line}{room}.")
    return Verdict(proved, _plan_findings(subject, saving))


def _plan_findings(subject: Subject, saving: Saving | None) -> list[str]:
    result = subject.result
    if result.bounds.worst_case_at_most is None:
        findings = [f"The worst cases are the worst found; worse ones may exist. {why_no_ceiling(subject)}"]
    else:
        findings = ["The worst cases are the worst found. The plan's true one may lie higher, up to its ceiling."]
    if saving and saving.is_found:
        unproved = "" if saving.least is not None else " The bounds do not prove that anything is saved."
        findings.append(
            f"The saving of {percent(saving.share)} is the gap between two found figures, "
            f"so the true saving may be smaller or larger.{unproved}"
        )
    if result.method == "greedy":
        findings.append("The plan comes from a rule of thumb: widen the most congested links. A better one is likely.")
    elif result.stopped_because != "proved":
        findings.append("The plan is the best found. It is not proved to be the best.")
    return findings


def _ceiling_line(subject: Subject, opening: str, found: float, ceiling: float) -> str:
    margin = ceiling / found - 1 if found else None
    if margin is None:
        beside = ""
    elif margin < 1e-9:
        beside = ", so the worst found is the worst there is"
    else:
        beside = f", {percent_at_most(margin)} above the worst found"
    line = f"{opening} loss of up to {subject.limit} costs more than {at_most(ceiling)} vehicle-hours{beside}."
    return f"{line} This covers only losses that {listed(rules)}." if (rules := _rules_of_loss(subject)) else line


def _rules_of_loss(subject: Subject) -> list[str]:
    """A loss that breaks one of these, such as a full closure, may pass the ceiling."""
    job, rules = subject.job, []
    if any(link.max_lanes_lost is not None for link in job.network.links):
        rules.append("keep within each link's cap")
    elif job.parameters.min_lanes:
        rules.append(f"leave each link {counted(job.parameters.min_lanes, 'lane')}")
    if job.exposed is not None:
        rules.append("fall on the exposed links")
    if job.groups or job.parameters.both_directions:
        rules.append("take grouped links together" if job.groups else "take both directions together")
    return rules
