"""A job's way of naming a document: by id, by name, or by holding it."""

from typing import Annotated

from pydantic import Discriminator, Tag

from services.documents.changes import Scenario
from services.documents.fields import Id


def form_of(given: object) -> str:
    if isinstance(given, list):
        return "as list"
    return "as name" if isinstance(given, str | int | float) else "as document"


# Told apart by form, so that a fault inside a document is reported once, and not once for each member of the union.
BY_FORM = Discriminator(
    form_of, custom_error_type="reference", custom_error_message="expected an id, a name or the document itself"
)
Name = Annotated[Id, Tag("as name")]
DOCUMENT = Tag("as document")
ScenarioReference = Annotated[Name | Annotated[Scenario, DOCUMENT], BY_FORM]
