"""Typed tables, which every format but JSON and HTML is written from; and those of a sweep and of a rank."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

from services.documents import Bounds, Result
from services.documents.result import DelayParts, RankedLoss
from services.documents.risk import HazardLoss, Risk, RoadRisk

Value = str | float | int | bool | None

DELAY_PARTS = tuple(DelayParts.model_fields)


@dataclass(frozen=True)
class Column:
    name: str
    type: type[str] | type[float] | type[int] | type[bool]
    values: Sequence[Value]


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[Column]

    @property
    def field_names(self) -> list[str]:
        return [column.name for column in self.columns]

    def rows(self) -> Iterator[tuple[Value, ...]]:
        return zip(*(column.values for column in self.columns), strict=True)


def text(name: str, values: Iterable[str | None]) -> Column:
    return Column(name, str, list(values))


def reals(name: str, values: Iterable[float | None]) -> Column:
    """GIS clients guess a field's type from its values, so even a whole number is kept as a float."""
    return Column(name, float, [None if value is None else float(value) for value in values])


def integers(name: str, values: Iterable[int | None]) -> Column:
    return Column(name, int, list(values))


def flags(name: str, values: Iterable[bool]) -> Column:
    return Column(name, bool, list(values))


def reals_of(records: Sequence[object | None], *names: str) -> list[Column]:
    """A column for each of these attributes; empty where there is no record."""
    return [reals(name, (None if one is None else getattr(one, name) for one in records)) for name in names]


def kind_table(result: Result, has_demand: bool) -> Table | None:
    """The answer of a job whose answer is not one row a link."""
    if result.kind == "sweep":
        return _cells(result)
    return Table("ranking", ranking_columns(result, has_demand)) if result.kind == "rank" else None


def road_risks(roads: Sequence[RoadRisk]) -> list[Column]:
    return [
        integers("risk_rank", range(1, len(roads) + 1)),
        text("name", (road.name for road in roads)),
        text("links", (", ".join(road.links) for road in roads)),
        *reals_of(roads, "expected_annual_loss", "repair_cost", "user_loss"),
    ]


def hazard_table(risk: Risk) -> Table:
    figures = [
        name for name, field in HazardLoss.model_fields.items() if field.annotation in (float, int, float | None)
    ]
    names = (text(name, map(attrgetter(name), risk.hazards)) for name in ("name", "family"))
    return Table("hazards", [*names, *reals_of(risk.hazards, *figures)])


def _cells(result: Result) -> Table:
    cells = result.cells or []
    return Table(
        "cells",
        [
            reals("disruption_limit", (cell.disruption_limit if cell.closures is None else None for cell in cells)),
            *reals_of(cells, "budget"),
            text("method", map(attrgetter("method"), cells)),
            *reals_of(cells, "vehicle_hours", "vehicle_hours_by_swap", "undisrupted_vehicle_hours"),
            *reals_of(cells, "no_expansion_vehicle_hours", "saving", "saving_by_swap"),
            *reals_of([cell.bounds for cell in cells], *Bounds.model_fields),
            *reals_of(cells, "plan_cost", "lane_miles_added", "vehicle_hours_saved_per_million"),
            *(text(name, map(attrgetter(name), cells)) for name in ("stopped_because", "job_id", "error")),
            integers("closures", (cell.closures for cell in cells)),
            text("closed_roads", ("; ".join(road.name for road in cell.closed_roads) or None for cell in cells)),
            *reals_of(cells, *DELAY_PARTS, "unserved_trips"),
            *reals_of([cell.economics for cell in cells], "benefit_cost_ratio", "net_present_value"),
            *reals_of(cells, "expected_annual_loss", "benefit_per_further_dollar"),
        ],
    )


def loss_details(losses: Sequence[RankedLoss | None], has_demand: bool) -> list[Column]:
    """How a loss's delay was found and how it is made up, and what the loss does to the network."""
    structures, worst_first = [loss.structures if loss else [] for loss in losses], ("poor", "fair", "good")
    return [
        flags("estimated", (has_demand and loss is not None and loss.estimated for loss in losses)),
        *reals_of([loss if has_demand else None for loss in losses], *DELAY_PARTS),
        *reals_of(losses, "detour_minutes", "miles_cut_off"),
        integers("places_cut_off", (loss.places_cut_off if loss else None for loss in losses)),
        text("bridges", ((loss.bridges or None) if loss else None for loss in losses)),
        text("bridge_numbers", ("; ".join(one.number for one in some) or None for some in structures)),
        text(
            "bridge_condition",
            (
                next((name for name in worst_first if name in {one.condition for one in some}), None)
                for some in structures
            ),
        ),
    ]


def statement_table(result: Result) -> Table:
    """What was found, proved and assumed, and then the warnings, so that a file carries its conditions with it."""
    rows = [*((one.kind, one.text) for one in result.statements), *(("warning", line) for line in result.warnings)]
    return Table("statements", [text("kind", (kind for kind, _ in rows)), text("text", (line for _, line in rows))])


def ranking_columns(result: Result, has_demand: bool) -> list[Column]:
    ranking = result.ranking or []
    return [
        integers("rank", range(1, len(ranking) + 1)),
        text("name", (loss.name for loss in ranking)),
        text("links", (", ".join(loss.links) for loss in ranking)),
        *reals_of(ranking, "lanes_lost"),
        *reals_of([loss if has_demand else None for loss in ranking], "delay_vehicle_hours", "unserved_trips"),
        flags("in_worst_case", (loss.in_worst_case for loss in ranking)),
        text("demand", (loss.demand for loss in ranking)),
        *loss_details(ranking, has_demand),
        *reals_of(ranking, "miles"),
    ]
