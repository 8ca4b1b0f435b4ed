"""The interface of every cost model."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

from solver.arrays import Floats
from solver.flow.network import Network


@dataclass(frozen=True, eq=False)
class CostInputs:
    """All that a job says about congestion. Each model takes what it needs."""

    block_slopes: tuple[float, ...]
    alpha: Floats  # by segment
    beta: Floats  # by link
    extra_hours: Floats  # by link
    user_equilibrium: bool


@dataclass(frozen=True, eq=False)
class Terms:
    """A model as data: the terms of the marginal cost that routing follows. It has steps or the others, never both."""

    base_hours: Floats  # by link: the cost with no flow
    extra_hours: Floats | None = None  # by link: the part of that which no total includes
    hours_at_capacity: Floats | None = None  # by segment: the power term at a flow of one capacity
    power: Floats | None = None  # by link
    step_hours: Floats | None = None  # a row for each link: the rise in cost at one capacity, at two, and so on
    queues: bool = False  # whether lost lanes make a queue, and leave the power term as it was
    user_equilibrium: bool = False  # whether the cost is a vehicle's own time, and not its effect on the total


class CostModel(Protocol):
    """How a link's time depends on its flow and its lanes, and what routing minimises."""

    default_gap: ClassVar[float]
    must_agree: ClassVar[tuple[str, ...]]  # the fields in which drawn links must be equal to be merged into one

    @classmethod
    def of(cls, inputs: CostInputs) -> "CostModel": ...

    @property
    def slopes(self) -> tuple[float, ...] | None:
        """The slopes of a piecewise linear model, which a linear programme can solve. None for any other."""

    @property
    def is_convex(self) -> bool:
        """Whether routing minimises vehicle-hours. Only then is the total convex and falling in the lanes."""

    @property
    def system_optimum(self) -> "CostModel | None":
        """A convex model that never takes longer than this one, where one is known."""

    def terms(self, network: Network) -> Terms: ...
