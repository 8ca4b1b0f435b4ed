"""The job document: a question, its inputs and its parameters."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from services.documents.changes import Group, Plan, Project, Scenario
from services.documents.demand import Demand
from services.documents.fields import Id, Spellchecked, refuse_repeats
from services.documents.network import Network
from services.documents.parameters import ASSESS_METHODS, DESIGN_METHODS, Method, Parameters

Kind = Literal["assign", "assess", "design", "sweep", "rank"]
WebhookUrl = Annotated[str, Field(max_length=2000, pattern=r"^https?://[!-~]+$")]

_METHODS: dict[Kind, tuple[Method, ...]] = {"assess": ASSESS_METHODS, "design": DESIGN_METHODS}


def _form(given: object) -> str:
    if isinstance(given, list):
        return "as list"
    return "as name" if isinstance(given, str | int | float) else "as document"


# Told apart by form, so that a fault inside a document is reported once, and not once for each member of the union.
_BY_FORM = Discriminator(
    _form, custom_error_type="reference", custom_error_message="expected an id, a name or the document itself"
)
_Name = Annotated[Id, Tag("as name")]
_DOCUMENT = Tag("as document")
_OneDemand = Annotated[_Name | Annotated[Demand, _DOCUMENT], _BY_FORM]
_Demands = Annotated[list[_OneDemand], Field(min_length=1, max_length=24), Tag("as list")]


class Job(Spellchecked):
    """Each input is an id, else a name (its newest version), or the document itself."""

    kind: Kind
    network: Annotated[_Name | Annotated[Network, _DOCUMENT], _BY_FORM]
    demand: Annotated[_Name | Annotated[Demand, _DOCUMENT] | _Demands, _BY_FORM] = Field(
        description="One demand, or a list: the worst case is then taken over all of them."
    )
    scenario: Annotated[_Name | Annotated[Scenario, _DOCUMENT], _BY_FORM] | None = Field(
        None, description="Lanes already lost, before any search."
    )
    plan: Annotated[_Name | Annotated[Plan, _DOCUMENT], _BY_FORM] | None = Field(
        None, description="Lanes already added: a plan, or a design job's id."
    )
    exposed: (
        Annotated[_Name | Annotated[Scenario, _DOCUMENT] | Annotated[list[Id], Tag("as list")], _BY_FORM] | None
    ) = Field(None, description="Only these links can be disrupted: a list of link ids, or a scenario's links.")
    groups: list[Group] = Field(default_factory=list, description="Links that lose their lanes together.")
    projects: list[Project] | None = Field(None, description="Candidates to choose from. Default: a lane on any link.")
    parameters: Parameters = Field(default_factory=Parameters)
    name: Id | None = Field(None, description="A label by which to find the job on a service.")
    webhook: WebhookUrl | None = Field(None, description="A service calls this URL when the job ends.")

    @model_validator(mode="after")
    def _parameters_suit_the_kind(self) -> Self:
        given, allowed = self.parameters, _METHODS.get(self.kind, ())
        if given.method is not None and given.method not in allowed:
            way_out = f"Choose from {', '.join(allowed)}." if allowed else "Leave it out."
            way_out = "Use parameters.methods." if self.kind == "sweep" else way_out
            raise ValueError(f'parameters.method "{given.method}" does not apply to {self.kind}. {way_out}')
        for name in ("disruption_limits", "budgets", "methods"):
            if self.kind != "sweep" and getattr(given, name) is not None:
                raise ValueError(f"parameters.{name} applies only to a sweep")
            refuse_repeats(f"value in parameters.{name}:", map(str, getattr(given, name) or ()))
        refuse_repeats("project name", (project.name for project in self.projects or ()))
        refuse_repeats("group name", (group.name for group in self.groups))
        return self


@dataclass(frozen=True)
class ResolvedJob:
    """A job with every id and name replaced by its document: all that solving and exporting need."""

    kind: Kind
    network: Network
    demands: list[Demand]
    scenario: Scenario | None = None
    plan: Plan | None = None
    exposed: list[str] | None = None
    groups: list[Group] = field(default_factory=list)
    projects: list[Project] | None = None
    parameters: Parameters = field(default_factory=Parameters)

    @property
    def method(self) -> Method | None:
        return self.parameters.method or next(iter(_METHODS.get(self.kind, ())), None)

    @property
    def time_limit(self) -> float:
        return self.parameters.time_limit or (20.0 if self.kind == "assess" else 120.0)
