"""The models of congestion, by name."""

from solver.flow.costs.blocks import Blocks
from solver.flow.costs.bottleneck import Bottleneck
from solver.flow.costs.bpr import Bpr
from solver.flow.costs.model import CostInputs, CostModel

__all__ = ["COST_MODELS", "Blocks", "Bottleneck", "Bpr", "CostInputs", "CostModel"]

COST_MODELS: dict[str, type[CostModel]] = {"blocks": Blocks, "bpr": Bpr, "bottleneck": Bottleneck}
