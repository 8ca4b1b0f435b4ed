"""What a worker and its solver process say to each other, as pickles on the solver's standard input and output."""

from dataclasses import dataclass

from services.jobs.head_start import Assignment
from services.jobs.inputs import PackedJob
from services.jobs.leases import PackedIteration
from services.jobs.results import PackedResult
from services.questions.question import Rechecked
from services.solving.board import Reply, Request


@dataclass(frozen=True)
class Solve:
    assignment: Assignment
    threads: int | None


@dataclass(frozen=True)
class Help:
    """Work out batches of a job that another worker holds."""

    job: PackedJob
    threads: int | None


@dataclass(frozen=True)
class Cancel:
    pass


@dataclass(frozen=True)
class Solved:
    """`still_working` if a thread has outlived the answer, as a prover can that is deep in its MILP solver."""

    result: PackedResult
    rechecked: Rechecked | None
    still_working: bool


@dataclass(frozen=True)
class Helped:
    pass


@dataclass(frozen=True)
class Refused:
    """The job's input is at fault, so another attempt would end the same way."""

    reason: str


@dataclass(frozen=True)
class Crashed:
    reason: str


Order = Solve | Help | Cancel | Reply
Outcome = Solved | Refused | Crashed
News = PackedIteration | Request | Helped | Outcome
