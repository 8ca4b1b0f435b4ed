"""Documents that change a network: lanes lost, lanes added, candidate projects and links that share a fate."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from services.documents.fields import FIRST_FAULT, AddedLanes, Amount, Document, Id, Ids, Label, Notes, Spellchecked


class Disruption(Document):
    lanes_lost: Annotated[dict[Id, Amount], FIRST_FAULT] = Field(default_factory=dict, description="By link id.")


class Scenario(Disruption):
    """A named disruption, such as a past flood."""

    name: Id = "scenario"
    description: Label | None = None
    notes: Notes = Field(default_factory=list)


class Plan(Spellchecked):
    lanes_added: Annotated[dict[Id, AddedLanes], FIRST_FAULT] = Field(
        default_factory=dict, description="By link id; projects' lanes included."
    )
    hardened: Ids = Field(default_factory=list, description="Links that cannot lose lanes.")
    projects: Ids = Field(default_factory=list, description="Names of the projects that make up the plan.")


class Project(Spellchecked):
    """A candidate that is funded whole or not at all."""

    name: Id
    cost: Amount
    links: Ids = Field(min_length=1)
    lanes_added: AddedLanes = Field(0, description="On each of its links.")
    harden: bool = Field(False, description="True: its links can no longer lose lanes.")
    required: bool = False
    excludes: Ids = Field(default_factory=list, description="Projects that cannot be built with this one.")

    @model_validator(mode="after")
    def _has_an_effect(self) -> Self:
        if not self.lanes_added and not self.harden:
            raise ValueError(f'project "{self.name}" does nothing. Give it lanes_added, harden or both.')
        return self


class Group(Spellchecked):
    """Links that lose their lanes together, such as those on one bridge."""

    name: Id
    links: Ids = Field(min_length=1)
