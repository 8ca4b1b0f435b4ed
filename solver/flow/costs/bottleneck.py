"""Lost lanes as a queue, whose delay does not depend on the length of the link that lost them."""

from dataclasses import dataclass, replace
from typing import ClassVar

from solver.arrays import Floats
from solver.flow.costs.bpr import Bpr
from solver.flow.costs.model import CostInputs, Terms
from solver.flow.network import Network


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """User equilibrium in which a link that keeps some lanes keeps the BPR curve of its full capacity.

    Each chain's traffic also waits once, for ½ [(x / k − 1)⁺ − (x / c − 1)⁺] hours, where c is the chain's least
    capacity before losses and k its least after. That is the mean delay of a queue that builds for an hour.
    """

    alpha: Floats  # by segment
    beta: Floats  # by link
    extra_hours: Floats  # by link

    default_gap: ClassVar[float] = Bpr.default_gap
    must_agree: ClassVar[tuple[str, ...]] = Bpr.must_agree
    slopes: ClassVar[None] = None
    is_convex: ClassVar[bool] = False
    system_optimum: ClassVar[None] = None

    @classmethod
    def of(cls, inputs: CostInputs) -> "Bottleneck":
        if not inputs.user_equilibrium:
            raise ValueError("bottlenecks need user equilibrium")
        return cls(inputs.alpha, inputs.beta, inputs.extra_hours)

    def terms(self, network: Network) -> Terms:
        running = Bpr(self.alpha, self.beta, self.extra_hours, user_equilibrium=True)
        return replace(running.terms(network), queues=True)
