"""The refusal of bad input, which HTTP turns into a 422 and the command line into exit status 2."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pydantic import ValidationError

MOST_FAULTS_LISTED = 50


@dataclass(frozen=True)
class Fault:
    """One thing wrong: `place` is a field, an id or a file's row; `message` gives the cause and the way out."""

    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(Exception):
    """Input that its sender can mend. Lists every fault found, up to a screenful."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        found = list(faults)
        self.faults = found[:MOST_FAULTS_LISTED]
        if len(found) > MOST_FAULTS_LISTED:
            self.faults.append(Fault("", f"And {len(found) - MOST_FAULTS_LISTED:,} more."))
        super().__init__("\n".join(map(str, self.faults)))

    @classmethod
    def at(cls, place: str, message: str) -> "InputError":
        return cls([Fault(place, message)])

    @classmethod
    def from_validation(cls, error: ValidationError, within: str = "") -> "InputError":
        """Restate pydantic's findings; `within` names the file or field that held the document."""
        prefix = f"{within} " if within else ""
        return cls(
            Fault((prefix + place_of(found["loc"])).strip(), found["msg"].removeprefix("Value error, "))
            for found in error.errors(include_url=False, include_input=False)
        )


def place_of(location: Sequence[int | str]) -> str:
    """Write a pydantic location as `links[3].lanes`, without the tags of union members."""
    steps = (step for step in location if not (isinstance(step, str) and step.startswith("as ")))
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")
