"""The curve of the Bureau of Public Roads."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from solver.arrays import Floats
from solver.flow.costs.model import CostInputs, Terms
from solver.flow.network import Network


@dataclass(frozen=True, eq=False)
class Bpr:
    """A segment takes t (1 + alpha (x / c)^beta). Route choice also counts `extra_hours`, which no total includes."""

    alpha: Floats  # by segment
    beta: Floats  # by link
    extra_hours: Floats  # by link
    user_equilibrium: bool = False

    default_gap: ClassVar[float] = 1e-6
    must_agree: ClassVar[tuple[str, ...]] = ("beta",)
    slopes: ClassVar[None] = None

    @classmethod
    def of(cls, inputs: CostInputs) -> "Bpr":
        return cls(inputs.alpha, inputs.beta, inputs.extra_hours, inputs.user_equilibrium)

    @property
    def is_convex(self) -> bool:
        return not (self.user_equilibrium or self.extra_hours.any())

    @property
    def system_optimum(self) -> "Bpr | None":
        if self.is_convex:
            return self
        return None if self.extra_hours.any() else replace(self, user_equilibrium=False)

    def terms(self, network: Network) -> Terms:
        link = network.drawn.link
        delay, beta = network.drawn.hours * self.alpha, self.beta[link]
        constant_delay = np.bincount(link, delay * (beta == 0), len(network.hours))
        return Terms(
            base_hours=network.hours + constant_delay + self.extra_hours,
            extra_hours=self.extra_hours,
            hours_at_capacity=delay * (beta != 0) * (1 if self.user_equilibrium else beta + 1),
            power=self.beta,
            user_equilibrium=self.user_equilibrium,
        )
