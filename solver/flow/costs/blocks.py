"""The study's piecewise linear model."""

from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from solver.flow.costs.model import CostInputs, Terms
from solver.flow.network import Network


@dataclass(frozen=True)
class Blocks:
    """System optimum; the k-th block of flow, one capacity wide, takes slopes[k] times the free-flow time."""

    slopes: tuple[float, ...] = (1.0, 5.0, 32.8)

    default_gap: ClassVar[float] = 1e-4  # a linear programme finishes what is small enough
    must_agree: ClassVar[tuple[str, ...]] = ("lanes", "lane_capacity")
    is_convex: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if not self.slopes or any(later <= earlier for earlier, later in pairwise((0.0, *self.slopes))):
            raise ValueError("block slopes must be positive and rising")

    @classmethod
    def of(cls, inputs: CostInputs) -> "Blocks":
        return cls(inputs.block_slopes)

    @property
    def system_optimum(self) -> "Blocks":
        return self

    def terms(self, network: Network) -> Terms:
        drawn = network.drawn
        if any((getattr(drawn, field) != getattr(network, field)[drawn.link]).any() for field in self.must_agree):
            raise ValueError("under the block model a link's segments must have its lanes and its lane capacity")
        return Terms(self.slopes[0] * network.hours, step_hours=np.outer(network.hours, np.diff(self.slopes)))
