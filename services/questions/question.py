"""What every question provides. docs/extending.md shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from services.documents import Disruption, Iteration, Job, Parameters, ResolvedJob, Result
from services.documents.losses import Closure
from services.documents.result import Headline
from services.documents.risk import Economics
from services.limits import Limits
from services.questions.links import traffic_columns
from services.solving import Attempt, HeadStart
from services.statements.assumed import assumptions
from services.statements.tiles import Tile
from services.tables import Column, Table
from services.tables.sheet import Sheet

if TYPE_CHECKING:
    from services.outputs.report.content import Body
    from services.outputs.report.subject import Subject


@dataclass(frozen=True)
class Cell:
    """A part of a job that any worker can take as a job of its own."""

    job: ResolvedJob
    name: str | None = None


@dataclass(frozen=True)
class CellOutcome:
    """A cell with neither a result nor an error was cancelled."""

    job_id: str | None = None
    result: Result | None = None
    error: str | None = None


class CellsFailed(Exception):
    """Too few of a job's cells have results for the job to have one."""


@dataclass(frozen=True)
class Total:
    """A worst case by which one scheduled run is compared with the next."""

    vehicle_hours: float
    disruption: Disruption
    closures: Sequence[Closure] = ()
    headline: float | None = None  # What the run's headline figure would then be. None leaves it as it was found.

    @classmethod
    def of(cls, result: Result) -> "Total":
        assert result.vehicle_hours is not None
        return cls(result.vehicle_hours, result.disruption, result.closures)


@dataclass(frozen=True)
class Rechecked:
    """The totals of the last run and of this one, once each has been tried against what the other found."""

    before: Total
    after: Total


class Question(ABC):
    """It holds no state. Its solving and its report are imported on first use, since they are slow to load."""

    topic: ClassVar[str]
    main_table: ClassVar[str] = "links"
    gives_plan: ClassVar[bool] = False  # Whether another job may name this one for its plan.
    is_quick: ClassVar[bool] = False  # Whether it ends soon, whatever its time limit.
    gathers_links: ClassVar[bool] = False  # Whether `gather` needs its cells' figures for every link.
    states_validation: ClassVar[bool] = (
        False  # Whether its findings and report say how well the traffic matches the counts.
    )
    rechecks: ClassVar[bool] = False  # Whether `recheck` has anything to do.

    # Solving

    def check(self, job: ResolvedJob) -> None:  # noqa: B027
        """Raises InputError for a job that lacks what this question alone needs."""

    @abstractmethod
    def solve(self, job: ResolvedJob, attempt: Attempt) -> Result:
        """The figures, all in this process."""

    def seconds_at_most(self, job: ResolvedJob) -> float:
        """The longest that `solve` is allowed."""
        return job.time_limit

    def cells(self, job: ResolvedJob, limits: Limits) -> list[Cell]:
        """The parts that a service's workers share, or none if one worker solves it whole."""
        return []

    def request_of_cell(self, request: Job, number: int) -> Job:
        """The request as the cell of this number has it, but for its kind and its parameters."""
        return request

    def gather(self, job: ResolvedJob, cells: Sequence[CellOutcome], seconds: float, cancelled: bool) -> Result | None:
        """The figures of a job that has cells; None if it was cancelled before it had any. Raises CellsFailed."""
        raise NotImplementedError

    def seats(self, job: ResolvedJob) -> int:
        """How many idle workers may help the one that solves it."""
        return 0

    def help(self, job: ResolvedJob, attempt: Attempt) -> None:
        """Work out batches from the attempt's board, for the worker that is in `solve`."""
        raise NotImplementedError

    def salvage(self, job: ResolvedJob, iterations: Sequence[Iteration]) -> Result | None:
        """The best answer so far of a solver that had to be killed, if its iterations hold one."""
        return None

    # On a schedule

    def head_start(self, given: Parameters, last: Result) -> HeadStart:
        """What the last run found that this one can start from."""
        return HeadStart()

    def recheck(
        self, last: tuple[ResolvedJob, Result], this: tuple[ResolvedJob, Result], attempt: Attempt
    ) -> Rechecked | None:
        """For two runs on different inputs, the totals with the luck of their searches taken out."""
        return None

    def leading_cell(self, result: Result) -> str | None:
        """The job of the one cell that gave the headline figure, if one did. Its recheck then stands for the run's."""
        return None

    # The answer

    def economics(self, job: ResolvedJob, result: Result) -> Economics | None:
        return None

    @abstractmethod
    def headline_figure(self, job: ResolvedJob, result: Result) -> Headline: ...

    @abstractmethod
    def headline(self, job: ResolvedJob, result: Result) -> str:
        """The answer in one line, with no full stop."""

    @abstractmethod
    def findings(self, job: ResolvedJob, result: Result) -> Iterable[str]:
        """The first two complete the answer, and the rest qualify it."""

    def proofs(self, job: ResolvedJob, result: Result) -> Iterable[str]:
        return ()

    def assumptions(self, job: ResolvedJob) -> Iterable[str]:
        return assumptions(job)

    def tiles(self, job: ResolvedJob, result: Result) -> list[Tile]:
        return []

    @abstractmethod
    def tables(self, job: ResolvedJob, result: Result) -> list[Table]:
        """Its own, the most wanted first. Those that every result has follow them."""

    def leads_with_measures(self, job: ResolvedJob) -> bool:
        """Whether the measures' own tables are the answer, and so come before the question's."""
        return False

    def sheets(self, job: ResolvedJob, result: Result) -> list[Sheet]:
        """Those with live formulas, which come before the tables in a workbook."""
        return []

    def link_columns(self, job: ResolvedJob, result: Result) -> list[Column]:
        """Its fields in the table `links`. They depend on the job alone, so that a saved map fits the next result."""
        return traffic_columns(job, result)

    def live_layers(self, has_trips: bool, has_scenario: bool) -> dict[str, str]:
        """The title of each layer of roads that is served beside `links`, by the layer's name."""
        return {}

    @abstractmethod
    def report(self, subject: "Subject") -> "Body": ...
