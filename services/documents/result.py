"""What a job answers."""

from operator import not_
from typing import Any, Literal

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from services.documents.access import KindAccess, NodeAccess
from services.documents.candidates import ValuedCandidate
from services.documents.changes import Disruption, Plan
from services.documents.demand import Demand
from services.documents.fields import Document
from services.documents.kinds import Kind
from services.documents.losses import (
    Bounds,
    Closure,
    Contribution,
    DelayParts,
    ModelCheck,
    OtherDisruption,
    WorstCase,
    WorstIsolation,
)
from services.documents.parameters import Method
from services.documents.ranking import RankedLoss
from services.documents.restoration import Restoration
from services.documents.risk import Economics, Risk
from services.documents.validation import Validation

StoppedBecause = Literal["proved", "converged", "time_limit", "max_iterations", "cancelled"]
Cause = Literal["disruption", "scenario", "hazard", "what_if"]


class Notice(Document):
    """A warning with a code. Programs match on the code, since the message may be reworded."""

    code: str
    message: str
    links: list[str] = Field(default_factory=list, description="The links that it is about, if any.")


class Statement(Document):
    """One sentence about a result, with its conditions."""

    kind: Literal["found", "proved", "assumed"]
    text: str


class Headline(Document):
    """The one figure that a question is about."""

    label: str
    value: float | None = Field(description="Null if the job ended without it.")
    unit: str
    more_is_better: bool = Field(False, exclude_if=not_, description="Left out where a rise is for the worse.")


class InputChecksum(Document):
    role: str = Field(description="The job's field, such as network or hazard.")
    name: str
    sha256: str = Field(description="Of the document as it was read, without its name, description and notes.")


class Provenance(Document):
    """What made a result."""

    version: str = Field(description="Of Roadhold.")
    parameters: dict[str, Any] = Field(default_factory=dict, description="Those in effect.")
    inputs: list[InputChecksum] = Field(default_factory=list)


class Impact(Document):
    """What a state of the network costs in one peak hour, against the same network without that cause."""

    cause: Cause
    name: str
    totals: dict[str, float] = Field(default_factory=dict, description="A figure that is not counted is left out.")
    places: dict[str, dict[str, float]] = Field(default_factory=dict, description="The figures of each node, by id.")
    access: list[KindAccess] = Field(default_factory=list)
    has_every_zone: bool = Field(True, description="False where only the zones that lost most were kept.")


class LinkResult(Document):
    id: str
    flow: float
    volume_capacity: float | None = Field(description="Null on a closed link.")
    minutes: float | None = Field(description="Mean travel time; null on a closed link.")
    lanes_added: int
    lanes_lost: float = Field(description="To the scenario and the disruption together; 0 on a hardened link.")
    hardened: bool = False


class LinkState(Document):
    """Every link's figures in another state than the result's own, as columns in the order of `links`."""

    flow: list[float]
    volume_capacity: list[float | None]
    lanes_lost: list[float]


class Investment(Document):
    """One chosen link, corridor or project."""

    name: str
    links: list[str]
    lanes_added: int = Field(description="On each of its links.")
    hardened: bool
    cost: float
    miles: float | None = Field(None, description="A corridor's length, counted in one direction.")
    vehicle_hours_worse_without: float | None = Field(
        description="The rise in the worst case found if it alone is left out; null if time ran out."
    )
    searched_without: bool = Field(
        False,
        description="Whether the plan without it was searched. If not, that rise is judged against known disruptions "
        "only, and may be far too low.",
    )
    protects_to_years: float | None = Field(None, description="Null if its hardening always holds.")
    annual_loss_worse_without: float | None = Field(
        None, description="With hazards: the rise in expected annual loss if it alone is left out, if that was solved."
    )
    person_days_worse_without: float | None = Field(
        None, description="With hazards: the rise in person-days cut off a year if it alone is left out."
    )


class ZoneResult(DelayParts):
    """What the trips that start at a node lose to the disruption."""

    id: str
    name: str | None = None
    trips: float
    delay_vehicle_hours: float
    unserved_trips: float


class ScenarioEffect(DelayParts):
    """The job's scenario alone, in one peak hour, against the network without it. Both have the given plan."""

    dry_vehicle_hours: float
    vehicle_hours: float
    delay_vehicle_hours: float
    added_vehicle_miles: float = Field(description="A trip given up keeps the miles that it had.")
    unserved_trips: float = Field(description="Beyond any that are given up without the scenario.")
    demand: str | None = None
    zones: list[ZoneResult] = Field(description="Every origin that loses, worst first.")
    cut_off: list[ZoneResult] = Field(description="Beyond any that are cut off without the scenario.")


class SweepCell(DelayParts):
    disruption_limit: float = Field(description="0 where the cell closes roads.")
    closures: int | None = Field(None, description="The most roads closed at once; null where lanes are lost.")
    budget: float | None = Field(description="Null for a method that only assesses.")
    method: Method
    job_id: str | None = None
    error: str | None = Field(None, description="Why the cell has no figures.")
    stopped_because: StoppedBecause | None = None
    vehicle_hours: float | None = None
    vehicle_hours_by_swap: float | None = None
    undisrupted_vehicle_hours: float | None = None
    no_expansion_vehicle_hours: float | None = Field(None, description="The worst that any cell found at this limit.")
    own_no_expansion_vehicle_hours: float | None = Field(None, description="The worst that this cell itself found.")
    saving: float | None = Field(None, description="1 − vehicle_hours / no_expansion_vehicle_hours.")
    saving_by_swap: float | None = Field(None, description="The same, with both figures as swap sees them.")
    plan: Plan | None = None
    plan_cost: float | None = None
    lane_miles_added: float | None = None
    vehicle_hours_saved_per_million: float | None = Field(
        None, description="What each further million of budget bought, against the next smaller budget."
    )
    unserved_trips: float | None = None
    disruption: Disruption | None = None
    closed_roads: list[Closure] = Field(default_factory=list)
    totals: dict[str, float] = Field(default_factory=dict, description="Those of its worst case's impact.")
    bounds: Bounds | None = None
    access: list[KindAccess] = Field(default_factory=list, description="In its worst case, or its costliest hazard.")
    expected_annual_loss: float | None = Field(None, description="With hazards.")
    person_days_cut_off_per_year: float | None = Field(None, description="With hazards.")
    economics: Economics | None = None
    benefit_per_further_dollar: float | None = Field(
        None, description="With hazards: the present value that each further dollar spent bought."
    )


class Result(DelayParts):
    kind: Kind
    method: Method | None = None
    seconds: float
    stopped_because: StoppedBecause
    credit: str | None = Field(None, description="The network's, which must go wherever its roads are shown.")
    vehicle_hours: float | None = Field(None, description="Under plan and disruption together. Null for a sweep.")
    undisrupted_vehicle_hours: float | None = Field(None, description="Without the disruption. Null for a sweep.")
    vehicle_hours_by_swap: float | None = Field(None, description="A design's worst case by the study's own search.")
    unserved_trips: float = 0.0
    unserved_vehicle_hours: float | None = Field(None, description="The part of vehicle_hours for trips given up.")
    demand: str | None = Field(None, description="Which of several demands the figures belong to, or a fit's own.")
    engine: str | None = Field(None, description="What solved the reported flows.")
    flow_gap: float | None = Field(None, description="The largest relative gap of any reported flow; 0 if exact.")
    objective_vehicle_minutes: float | None = Field(None, description="The Beckmann objective, under user routing.")
    plan: Plan = Field(default_factory=Plan)
    plan_cost: float = Field(0.0, description="Of what this job chose; a plan given to the job costs nothing.")
    lane_miles_added: float = 0.0
    disruption: Disruption = Field(default_factory=Disruption)
    closures: list[Closure] = Field(default_factory=list, description="The disruption as roads, if it closes roads.")
    bounds: Bounds = Field(default_factory=Bounds)
    no_expansion: WorstCase | None = Field(None, description="For a design: the worst case if nothing is built.")
    worst_isolation: WorstIsolation | None = Field(None, description="For a search that closes roads.")
    other_disruptions: list[OtherDisruption] = Field(default_factory=list)
    contributions: list[Contribution] = Field(default_factory=list)
    investments: list[Investment] = Field(default_factory=list)
    candidates: list[ValuedCandidate] = Field(
        default_factory=list, description="For a design with hazards or projects."
    )
    zones: list[ZoneResult] = Field(default_factory=list, description="Every origin that loses, worst first.")
    cut_off: list[ZoneResult] = Field(
        default_factory=list, description="Places that the losses sever from the network's largest connected part."
    )
    access: list[KindAccess] = Field(
        default_factory=list, description="For each kind of facility: the state in `links`, against nothing closed."
    )
    access_by_node: list[NodeAccess] = Field(default_factory=list)
    check: ModelCheck | None = None
    ranking: list[RankedLoss] | None = Field(None, description="For rank, worst first.")
    one_at_a_time: OtherDisruption | None = Field(
        None,
        description="For rank: the top of the ranking lost together, up to the limit; one road a section.",
    )
    cells: list[SweepCell] | None = None
    average_savings: dict[str, float] | None = Field(None, description="For a sweep: mean saving by method.")
    average_savings_by_swap: dict[str, float] | None = None
    links: list[LinkResult] = Field(default_factory=list, description="In the network's order.")
    states: dict[Literal["undisrupted", "no_expansion"], LinkState] = Field(
        default_factory=dict,
        description="For maps: the plan with no disruption and, for a design, the worst case with no plan.",
    )
    warnings: list[str] = Field(default_factory=list, description="The messages of the notices.")
    notices: list[Notice] = Field(default_factory=list)
    statements: list[Statement] = Field(default_factory=list, description="What was found, proved and assumed.")
    scenario_effect: ScenarioEffect | None = Field(None, description="For a job with a scenario.")
    dry_state: LinkState | None = Field(None, description="For maps: the network without that scenario.")
    risk: Risk | None = Field(None, description="For a job with hazards.")
    economics: Economics | None = Field(None, description="For a design.")
    restoration: Restoration | None = Field(None, description="For a restore.")
    impacts: list[Impact] = Field(
        default_factory=list, description="Of each state that was measured. The first is the one in `links`."
    )
    validation: Validation | None = Field(None, description="For a job with a demand, on a network with counts.")
    fitted_demand: str | None = Field(None, description="For a fit on a service: the id of the demand that it stored.")
    # The demand that the job made. It may be large, so it is stored as a document and is in no dump of the result.
    made_demand: SkipJsonSchema[Demand | None] = Field(None, exclude=True, repr=False)
    headline: Headline | None = None
    provenance: Provenance | None = None
