"""How the losses of a ranking are shared among those who work on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from solver.disruption.exact_losses import Loss
from solver.stopping import Stop


@dataclass(frozen=True)
class Stage:
    """One way to work out losses. A unit's loss does not depend on who works it out, or beside which other units."""

    name: str  # stages of the same name give the same losses
    losses: Callable[[Sequence[int], Stop], list[Loss]]  # of as many of the units as there is time for
    units_a_batch: int  # enough to be worth handing to someone else


class Sharing:
    """All who share a ranking go through the same stages, and each gets every loss. This one works alone."""

    def is_helped(self) -> bool:
        """Whether others are at work on the losses."""
        return False

    def losses(self, stage: Stage, units: Sequence[int], stop: Stop) -> list[Loss]:
        """The losses of these units, in order, without any that there was no time for."""
        return stage.losses(units, stop)

    def finish(self) -> None:
        """Say that no more losses are wanted."""


ALONE = Sharing()


@dataclass
class Tally(Sharing):
    """Shares as another does, and counts the losses that there was no time for."""

    sharing: Sharing
    skipped: int = 0

    def is_helped(self) -> bool:
        return self.sharing.is_helped()

    def losses(self, stage: Stage, units: Sequence[int], stop: Stop) -> list[Loss]:
        found = self.sharing.losses(stage, units, stop)
        self.skipped += len(units) - len(found)
        return found

    def finish(self) -> None:
        self.sharing.finish()
