"""What went in, what was assumed, and how the run went: enough to question the answer or repeat it."""

from collections.abc import Sequence

from services.documents import Demand, Network, Parameters, ResolvedJob, Scenario
from services.documents.parameters import DESIGN_METHODS
from services.documents.result import StoppedBecause
from services.reporting.content import Bullets, Facts, Section
from services.reporting.subject import MODEL_NAMES, Subject, links_hit, links_widened, model_of
from services.reporting.wording import counted, duration, exact, listed, money, number, percent

Fact = tuple[str, str]

_ENDINGS: dict[StoppedBecause, str] = {
    "proved": "its bounds met, to within the target gap",
    "converged": "it had nothing more to try",
    "time_limit": "its time ran out",
    "max_iterations": "it reached its limit of iterations",
    "cancelled": "it was cancelled",
}


def inputs_section(subject: Subject) -> Section:
    job, result = subject.job, subject.result
    searches = result.kind != "assign"
    plans = result.kind == "design" or any(cell.method in DESIGN_METHODS for cell in result.cells or ())
    facts = data_facts(job)
    if searches:
        facts += disruption_facts(job, job.parameters.disruption_limits or [job.parameters.disruption_limit])
    if plans:
        facts += spending_facts(job, job.parameters.budgets or [job.parameters.budget])
    facts += [("Traffic model", traffic_model(job)), ("This run", _run(subject))]
    lines = assumptions(job, searches, plans or bool(links_widened(job.plan)))
    return Section(
        "Inputs and assumptions", [Facts("Inputs", facts), Bullets("Assumptions", lines), *import_notes(job)]
    )


def import_notes(job: ResolvedJob) -> list[Bullets]:
    documents: list[tuple[str, Network | Demand | Scenario | None]] = [
        ("network", job.network),
        *(("demand", demand) for demand in job.demands),
        ("scenario", job.scenario),
    ]
    return [Bullets(f"How the {kind} {one.name} was read", one.notes) for kind, one in documents if one and one.notes]


def data_facts(job: ResolvedJob) -> list[Fact]:
    network = job.network
    fixed = sum(link.fixed for link in network.links)
    size = f"{counted(len(network.nodes), 'node')} and {counted(len(network.links), 'directed link')}"
    size += f", {number(fixed)} of them fixed (never disrupted or widened)" if fixed else ""
    facts = [("Network", f"{network.name}: {size}. {network.description or ''}")]
    for demand in job.demands:
        trips = f"{counted(float(demand.trips.volume.sum()), 'trip')} an hour in {counted(len(demand.trips), 'pair')}"
        facts.append(("Demand", f"{demand.name}: {trips}. {demand.description or ''}"))
    if job.scenario:
        lost = counted(sum(job.scenario.lanes_lost.values()), "lane")
        where = counted(len(links_hit(job.scenario)), "link")
        text = f"{job.scenario.name}: {lost} lost on {where}, in every figure. {job.scenario.description or ''}"
        facts.append(("Scenario", text))
    if job.plan:
        widened, hardened = counted(len(links_widened(job.plan)), "link"), number(len(job.plan.hardened))
        facts.append(("Already built", f"{widened} widened and {hardened} hardened, in every figure and at no cost."))
    return facts


def disruption_facts(job: ResolvedJob, limits: Sequence[float]) -> list[Fact]:
    given = job.parameters
    keeps = f"keeps at least {counted(given.min_lanes, 'lane')}" if given.min_lanes else "may be closed altogether"
    own = ", unless it sets its own cap" if any(link.max_lanes_lost is not None for link in job.network.links) else ""
    facts = [
        (
            "Disruption",
            f"Up to {listed([exact(limit) for limit in limits], 20)} lanes lost at once, summed over directed links, "
            f"in steps of {exact(given.disruption_step)}. A link {keeps}{own}.",
        )
    ]
    if job.exposed is not None:
        names = job.network.link_names()
        roads = f": {listed([*dict.fromkeys(names[link] for link in job.exposed)])}" if job.exposed else ""
        facts.append(("Exposed links", f"Only {counted(len(job.exposed), 'link')} can be disrupted{roads}."))
    if given.both_directions:
        facts.append(("Two-way roads", "Each link is disrupted and widened together with its reverse."))
    if job.groups:
        groups = listed([f"{group.name} ({counted(len(group.links), 'link')})" for group in job.groups], 8)
        facts.append(("Groups", f"The links of each lose their lanes together: {groups}."))
    return facts


def spending_facts(job: ResolvedJob, budgets: Sequence[float]) -> list[Fact]:
    given = job.parameters
    budget = listed([money(each) for each in budgets], 20)
    if given.max_capacity_share is not None:
        budget += f", of which at most {percent(given.max_capacity_share)} may go to added lanes"
    if job.projects is not None:
        required = sum(project.required for project in job.projects)
        choice = f"{counted(len(job.projects), 'candidate project')}, each funded whole or not at all"
        choice += f"; {number(required)} required" if required else ""
    else:
        choice = (
            f"Up to {counted(given.max_added_lanes, 'added lane')} a link, at {money(given.cost_per_lane_mile)} "
            "a lane-mile, where a link sets no limit or cost of its own"
        )
    return [("Budget", f"{budget}."), ("Choices", f"{choice}.")]


def traffic_model(job: ResolvedJob) -> str:
    given, name = job.parameters, MODEL_NAMES[model_of(job.parameters)]
    name = name[0].upper() + name[1:]
    if given.cost_model == "blocks":
        slopes = listed([exact(slope) for slope in given.block_slopes], 12)
        return f"{name}: successive blocks of traffic, each one capacity wide, take {slopes} times the free-flow time."
    text = f"{name}, with each link's own alpha and beta."
    if given.distance_weight or given.toll_weight:
        text += (
            f" Route choice adds {counted(given.distance_weight, 'minute')} per {job.network.length_unit} "
            f"and {exact(given.toll_weight)} per unit of toll."
        )
    return text


def assumptions(job: ResolvedJob, searches: bool, widens: bool) -> list[str]:
    lines = [
        "Every figure is for one peak hour of steady traffic. A vehicle-hour is one vehicle on the road for an hour; "
        "totals include ordinary driving time as well as delay. Queues do not spill back or carry over.",
        _routing(job.parameters),
        "Demand is fixed: nobody stays home, leaves later or changes mode, and added lanes draw no new trips.",
    ]
    if len(job.demands) > 1:
        lines.append("With several demands, the figures are those of the worst one; the demands are not added up.")
    if searches:
        lines.append(
            "The worst case is the most harmful loss within the limit, however unlikely. It is a stress test and "
            "not a forecast. A larger loss could do more harm."
        )
    if searches and widens:
        lines.append(
            "An added lane is never lost: a disruption takes no more from a widened link than it could before. "
            "A flood that covers the whole road would take the new lane too, and the plan would save less."
        )
    if any(project.harden for project in job.projects or ()) or (job.plan and job.plan.hardened):
        lines.append("Hardening always works: a hardened link loses no lanes, to a disruption or to the scenario.")
    lines.append(
        f"A trip that cannot be made counts as {counted(job.parameters.unserved_trip_hours, 'hour')}, or more if it "
        "is a long one."
    )
    return lines


def _routing(given: Parameters) -> str:
    if given.routing == "user":
        return (
            "Each driver knows the state of every road and takes the route that is best for them (user equilibrium). "
            "An added lane can then make traffic worse, and a lost one can make it better."
        )
    return (
        "Traffic is routed so that the total cost of travel is least (system optimum). Real drivers choose for "
        "themselves, and together do somewhat worse."
    )


def _run(subject: Subject) -> str:
    result = subject.result
    text = f"Method {result.method}, seed {subject.job.parameters.seed}. " if result.method else ""
    text += f"It took {duration(result.seconds)}"
    searched = result.kind in ("assess", "design") or subject.cancelled
    text += f", and ended because {_ENDINGS[result.stopped_because]}." if searched else "."
    if result.engine and result.flow_gap is not None:
        accuracy = f"to a relative gap of {result.flow_gap:.1e}" if result.flow_gap else "exactly"
        text += f" Flows were solved {accuracy} (engine {result.engine})."
    return text
