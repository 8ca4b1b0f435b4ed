"""The jobs that make up the study."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, field_validator

from services.documents import Demand, Kind, Network, Parameters, Plan, ResolvedJob, Result, Scenario
from services.documents.fields import AddedLanes, Amount, Document, Positive
from services.documents.parameters import ASSESS_METHODS, DesignMethod, Method

PLANNERS: tuple[DesignMethod, ...] = ("greedy", "benders", "trilevel")
NO_EXPANSION = "no_expansion"
FLOOD_LIMIT = 30.0
DEFAULTS = Parameters()


def _about(name: str) -> Any:
    """A job parameter's own default and description."""
    return Field(getattr(DEFAULTS, name), description=Parameters.model_fields[name].description)


class StudyOptions(Document):
    """The defaults are the published study's."""

    disruption_limits: list[Positive] = Field(
        [float(limit) for limit in range(5, 61, 5)], min_length=1, max_length=50, description="Lanes lost at once."
    )
    budget: Amount = _about("budget")
    assess_time_limit: Positive = Field(20.0, description="Seconds for each search for a worst case.")
    design_time_limit: Positive = Field(120.0, description="Seconds for each plan.")
    swap_lanes: list[Positive] = Field(
        [1.0, 3.0, 10.0, 15.0], max_length=6, description="Other numbers of lanes for swap to move, beside its 5."
    )
    seed: Annotated[int, Field(ge=0, lt=2**63)] = Field(0, description="For the searches' random choices.")
    max_iterations: Annotated[int, Field(ge=1, le=10**9)] | None = _about("max_iterations")
    min_lanes: Amount = _about("min_lanes")
    max_added_lanes: AddedLanes = _about("max_added_lanes")
    cost_per_lane_mile: Amount = _about("cost_per_lane_mile")

    @field_validator("disruption_limits", "swap_lanes")
    @classmethod
    def _rising(cls, values: list[float]) -> list[float]:
        return sorted(set(values))


@dataclass(frozen=True)
class Run:
    """One job of the study. For an assignment, `plan` names the method whose plan is built."""

    kind: Kind
    method: Method | None = None
    limit: float = 0.0
    swap_lanes: float = DEFAULTS.swap_lanes
    plan: DesignMethod | None = None
    flooded: bool = False

    @property
    def name(self) -> str:
        if self.kind == "assign":
            return ("scenario" if self.flooded else "base flows") + (f" with the {self.plan} plan" if self.plan else "")
        moved = "" if self.swap_lanes == DEFAULTS.swap_lanes else f" by {self.swap_lanes:g}"
        return f"{self.method}{moved} at {self.limit:g} lanes"


BASE = Run("assign")
Results = Mapping[Run, Result]


@dataclass(frozen=True)
class Study:
    """Only the flood's runs suffer the scenario."""

    network: Network
    demand: Demand
    scenario: Scenario | None
    options: StudyOptions

    @property
    def swap_sizes(self) -> list[float]:
        return sorted({DEFAULTS.swap_lanes, *self.options.swap_lanes})

    @property
    def flood_limit(self) -> float:
        """The limit whose plans face the scenario."""
        return min(self.options.disruption_limits, key=lambda limit: abs(limit - FLOOD_LIMIT))

    def runs(self) -> Iterator[Run]:
        """Limit by limit, so that a study stopped half way has whole comparisons. A plan comes before its flood."""
        yield BASE
        for limit in self.options.disruption_limits:
            yield from (Run("assess", method, limit) for method in ASSESS_METHODS if method != "swap")
            yield from (Run("assess", "swap", limit, size) for size in self.swap_sizes)
            yield from (Run("design", method, limit) for method in PLANNERS)
            if self.scenario and limit == self.flood_limit:
                yield Run("assign", flooded=True)
                yield from (Run("assign", plan=plan, flooded=wet) for plan in PLANNERS for wet in (False, True))

    def time_limit(self, run: Run) -> float:
        return self.options.assess_time_limit if run.kind == "assess" else self.options.design_time_limit

    def job(self, run: Run, results: Results) -> ResolvedJob | None:
        """None while the plan that the run needs is still unmade."""
        plan: Plan | None = None
        if run.plan:
            if (design := results.get(Run("design", run.plan, self.flood_limit))) is None:
                return None
            plan = design.plan
        scenario = self.scenario if run.flooded else None
        return ResolvedJob(run.kind, self.network, [self.demand], scenario, plan, parameters=self._parameters(run))

    def _parameters(self, run: Run) -> Parameters:
        """Only what bears on the run, so that a change of budget leaves the kept assessments good."""
        wanted = {
            "assign": {"max_added_lanes"},
            "assess": {"seed", "max_iterations", "min_lanes"},
            "design": {"seed", "max_iterations", "min_lanes", "budget", "max_added_lanes", "cost_per_lane_mile"},
        }
        given = self.options.model_dump(include=wanted[run.kind])
        if run.kind == "assign":
            return Parameters(**given, time_limit=max(self.time_limit(run), 120.0))
        return Parameters(
            **given,
            method=run.method,
            disruption_limit=run.limit,
            swap_lanes=run.swap_lanes,
            time_limit=self.time_limit(run),
        )
