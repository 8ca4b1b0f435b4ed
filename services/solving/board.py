"""How the solvers that share a job divide it: they take named batches from a board, and hand in the answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Request:
    """A solver asks only between batches, so any that it had taken and does not answer here are free again."""

    answers: Mapping[str, str] = field(default_factory=dict)
    wanted: Sequence[str] = ()
    most_to_take: int = 0
    is_last: bool = False  # the job will have no more batches


@dataclass(frozen=True)
class Reply:
    """Of the batches wanted: those that have been answered, and those that this solver is now to work out."""

    answers: Mapping[str, str] = field(default_factory=dict)
    taken: Sequence[str] = ()
    is_helped: bool = False  # whether any worker but the job's own is at work on it


Board = Callable[[Request], Reply]
