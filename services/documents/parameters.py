"""A job's parameters. The defaults are the study's values."""

from itertools import pairwise
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from services.documents.fields import IS_NUMBER, AddedLanes, Amount, Positive, Share, Spellchecked

AssessMethod = Literal["search", "swap", "volume-capacity", "congestion-index"]
DesignMethod = Literal["trilevel", "benders", "greedy"]
Method = Literal[AssessMethod, DesignMethod]
TrafficModel = Literal["blocks", "bpr-system", "bpr-user"]
ASSESS_METHODS: tuple[AssessMethod, ...] = get_args(AssessMethod)
DESIGN_METHODS: tuple[DesignMethod, ...] = get_args(DesignMethod)

Slope = Annotated[float, Field(ge=1e-3, le=1e4), IS_NUMBER]


class Parameters(Spellchecked):
    method: Method | None = Field(None, description="Default: search for assess, trilevel for design.")
    disruption_limit: Amount = Field(30.0, description="The most lanes lost at once, summed over directed links.")
    budget: Amount = Field(400e6, description="The most that a plan may cost.")
    time_limit: Positive | None = Field(
        None, description="Seconds for the whole solve, or for each cell of a sweep. Default: 20 for assess, else 120."
    )
    seed: Annotated[int, Field(ge=0, lt=2**63), IS_NUMBER] = 0
    max_iterations: Annotated[int, Field(ge=1, le=10**9), IS_NUMBER] | None = Field(
        None, description="Stop after this many iterations. With a seed and enough time, the result repeats exactly."
    )
    target_gap: Share = Field(1e-3, description="Stop, as proved, once the bounds are this close.")

    min_lanes: Amount = Field(0.4, description="Lanes that a disrupted link keeps. 0 allows full closure.")
    disruption_step: Annotated[float, Field(ge=1e-3, le=100), IS_NUMBER] = Field(
        0.1, description="Lanes are lost in multiples of this."
    )
    swap_lanes: Positive = Field(5.0, description="Lanes moved in each step of swap.")
    both_directions: bool = Field(False, description="Disrupt and expand each link together with its reverse.")
    loss_share: Annotated[float, Field(gt=0, le=1), IS_NUMBER] = Field(
        1.0, description="For rank: the share of its lanes that each link loses."
    )

    max_added_lanes: AddedLanes = Field(1, description="The most lanes added to one link.")
    cost_per_lane_mile: Amount = Field(1.5e6, description="For links with no expansion_cost.")
    max_capacity_share: Share | None = Field(None, description="The most of the budget that may go to added lanes.")

    cost_model: Literal["blocks", "bpr"] = Field("blocks", description="Linear blocks, or the true BPR curve.")
    routing: Literal["system", "user"] = Field("system", description="System optimum, or user equilibrium (bpr only).")
    block_slopes: list[Slope] = Field(
        [1.0, 5.0, 32.8], min_length=1, max_length=12, description="Each block's time, as a multiple of free flow."
    )
    distance_weight: Amount = Field(0.0, description="Minutes per unit of length that route choice adds (bpr only).")
    toll_weight: Amount = Field(0.0, description="Minutes per unit of toll that route choice adds (bpr only).")
    unserved_trip_hours: Annotated[float, Field(gt=0, le=1e6), IS_NUMBER] = Field(
        24.0, description="The least that a trip which cannot be made counts for."
    )
    engine: Literal["auto", "glop", "pdlp", "paths"] = Field("auto", description="What solves the traffic flow.")
    flow_gap: Annotated[float, Field(ge=1e-14, le=0.5), IS_NUMBER] | None = Field(
        None, description="Relative gap of the reported flows. Default: exact on GLOP, else 1e-4 (blocks), 1e-6 (bpr)."
    )
    check_under: TrafficModel | None = Field(None, description="Also judge the result's plan under this other model.")

    disruption_limits: list[Amount] | None = Field(None, min_length=1, description="For sweep.")
    budgets: list[Amount] | None = Field(None, min_length=1, description="For sweep.")
    methods: list[Method] | None = Field(
        None, min_length=1, description="For sweep. Default: trilevel if budgets are given, else search."
    )

    discount_rate: Share = Field(0.07, description="For the report's benefit-cost ratio.")
    life_years: Annotated[int, Field(ge=1, le=200), IS_NUMBER] = Field(30, description="Years that a project serves.")
    value_of_time: Amount = Field(21.10, description="Dollars a person-hour; the default is in 2023 dollars.")
    occupancy: Positive = Field(1.52, description="People a vehicle.")
    disrupted_hours_per_year: Annotated[float, Field(ge=0, le=8760), IS_NUMBER] = Field(
        20.0, description="Peak hours a year spent in the worst case: an assumption, for the benefit-cost ratio."
    )

    @model_validator(mode="after")
    def _model_is_one_that_exists(self) -> Self:
        if any(later <= earlier for earlier, later in pairwise(self.block_slopes)):
            raise ValueError("block_slopes must rise from each block to the next")
        if self.cost_model == "blocks" and self.routing == "user":
            raise ValueError('routing "user" needs cost_model "bpr"')
        if self.cost_model == "blocks" and (self.distance_weight or self.toll_weight):
            raise ValueError('distance_weight and toll_weight need cost_model "bpr"')
        if self.cost_model == "bpr" and self.engine in ("glop", "pdlp"):
            raise ValueError(f'engine "{self.engine}" solves only cost_model "blocks". Use "paths" or "auto".')
        return self
