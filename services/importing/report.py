"""What an import read, assumed, dropped and noticed."""

import re
from dataclasses import dataclass

from pydantic import BaseModel, Field

from services.documents import Demand, Network

_FILE_FIRST = re.compile(r"^[^:]*\.[A-Za-z]{3,7}\b[^:]*: ")
# A sentence or clause that names an option, as in "If not, set crs (--crs)."
_ADVICE = re.compile(r"(?<=\.) [A-Z][^.]*\(--[a-z-]+\).*|; [^.;]*\(--[a-z-]+\).*")


class Finding(BaseModel):
    message: str
    count: int | None = Field(None, description="How many rows, links or pairs it applies to.")
    examples: list[str] = Field(default_factory=list, description="The first few of them.")

    def __str__(self) -> str:
        if self.count is None:
            return self.message
        more = "; …" if self.count > len(self.examples) else ""
        # "link.csv row 2; link.csv row 3" reads better as "link.csv row 2; 3".
        first, *rest = self.examples or [""]
        shared = first[: first.rfind(" ") + 1] if " to " not in first and " origin " not in first else ""
        shown = f": {'; '.join([first, *(one.removeprefix(shared) for one in rest)])}{more}" if first else ""
        return f"{self.message} ({self.count:,}{shown})"

    def for_readers(self) -> str:
        """For someone who has neither the files nor the options: no rows, and no advice."""
        said = _ADVICE.sub("", _FILE_FIRST.sub("", self.message)).rstrip(".")
        return f"{said}." if self.count is None or said[:1].isdigit() else f"{said} ({self.count:,})."


class ImportReport(BaseModel):
    read: list[Finding] = Field(default_factory=list, description="Files, columns and totals.")
    assumed: list[Finding] = Field(default_factory=list, description="What the files did not say, or said wrongly.")
    dropped: list[Finding] = Field(default_factory=list, description="What was left out.")
    noticed: list[Finding] = Field(default_factory=list, description="What was kept but deserves a look.")

    @property
    def warnings(self) -> list[str]:
        """One line for each finding that could change an answer."""
        kinds = {"Assumed": self.assumed, "Dropped": self.dropped, "Noticed": self.noticed}
        return [f"{kind}: {finding}" for kind, findings in kinds.items() for finding in findings]


@dataclass(frozen=True)
class Imported:
    network: Network
    demand: Demand | None
    report: ImportReport

    @property
    def warnings(self) -> list[str]:
        return self.report.warnings
