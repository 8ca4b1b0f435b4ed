"""A result joined to its network, as map layers. The fields depend on the job's kind alone, so saved maps last."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from services.documents import Network, Result, Scenario
from services.documents.result import Closure, Investment
from services.documents.risk import Risk
from services.exporting.tables import DELAY_PARTS, Column, Table, flags, integers, loss_details, reals, reals_of, text

Position = tuple[float, float]


@dataclass(frozen=True)
class Layer(Table):
    """A table whose first column is `id`, with each row's positions in lon and lat, or None where they are unknown."""

    geometry_type: Literal["LineString", "Point"]
    shapes: Sequence[list[Position] | None]

    def geometries(self) -> NDArray[np.object_]:
        """The shapes as shapely's."""
        import shapely

        geometries = np.full(len(self.shapes), None, dtype=object)
        if positions := [position for shape in self.shapes for position in shape or ()]:
            rows = np.repeat(np.arange(len(self.shapes)), [len(shape or ()) for shape in self.shapes])
            build = shapely.points if self.geometry_type == "Point" else shapely.linestrings
            build(positions, indices=rows, out=geometries)
        return geometries


@dataclass(frozen=True)
class RoadLayer(Table):
    """A table with the lines of each row's links."""

    shapes: Sequence[list[list[Position]]]
    geometry_type = "MultiLineString"

    def geometries(self) -> NDArray[np.object_]:
        import shapely

        return np.array([shapely.MultiLineString(lines) if lines else None for lines in self.shapes], dtype=object)


def link_layer(network: Network, result: Result, scenario: Scenario | None = None, has_demand: bool = True) -> Layer:
    """The links. With no demand there is no traffic, so its figures are left empty."""
    links, names = network.links, network.link_names()
    columns = [
        text("id", (link.id for link in links)),
        text("source_id", (link.source_id or link.id for link in links)),
        text("name", (names[link.id] for link in links)),
        text("from_node", (link.from_node for link in links)),
        text("to_node", (link.to_node for link in links)),
        *reals_of(links, "length", "lanes", "lane_capacity"),
    ]
    if result.kind == "sweep":
        columns += _cell_counts(network, result)
    else:
        columns += _traffic(network, result, has_demand) + _changes(network, result, scenario)
    if result.kind in ("assess", "design"):
        columns += _state(network, result, "undisrupted", "flow", "volume_capacity")
    if result.kind == "design":
        columns += _state(network, result, "no_expansion", "flow", "volume_capacity", "lanes_lost")
    if result.kind == "rank":
        columns += _ranks(network, result, has_demand)
    if result.kind in ("assess", "design", "rank"):
        columns.append(_part_of("closure", network, result.closures))
    if result.kind == "design":
        before = result.no_expansion.closures if result.no_expansion else []
        columns += [
            _part_of("no_expansion_closure", network, before),
            _part_of("investment", network, result.investments),
        ]
    if result.dry_state and has_demand:
        columns += [reals(f"dry_{field}", getattr(result.dry_state, field)) for field in ("flow", "volume_capacity")]
    if scenario and scenario.depths:
        columns.append(reals("depth_metres", (scenario.depths.get(link.id, 0) for link in links)))
    if result.risk:
        columns += _risks(network, result.risk)
    return Layer("links", columns, "LineString", network.shapes())


def node_layer(network: Network, result: Result) -> Layer:
    nodes, zones = network.nodes, {zone.id: zone for zone in result.zones}
    cut_off = {zone.id for zone in result.cut_off}
    columns = [
        text("id", (node.id for node in nodes)),
        text("name", (node.name or node.id for node in nodes)),
        flags("through", (node.through for node in nodes)),
        *reals_of([zones.get(node.id) for node in nodes], "trips", "delay_vehicle_hours", "unserved_trips"),
        flags("cut_off", (node.id in cut_off for node in nodes)),
        *reals_of([zones.get(node.id) for node in nodes], *DELAY_PARTS),
    ]
    shapes = [None if node.lon is None or node.lat is None else [(node.lon, node.lat)] for node in nodes]
    return Layer("nodes", columns, "Point", shapes)


def _part_of(field: str, network: Network, wholes: Iterable[Closure | Investment]) -> Column:
    """For each link, the names of those that hold it."""
    names: dict[str, list[str]] = {}
    for whole in wholes:
        for link in whole.links:
            names.setdefault(link, []).append(whole.name)
    return text(field, ("; ".join(dict.fromkeys(names.get(link.id, ()))) or None for link in network.links))


def _traffic(network: Network, result: Result, has_demand: bool) -> list[Column]:
    found = {link.id: link for link in result.links if has_demand}
    return reals_of([found.get(link.id) for link in network.links], "flow", "volume_capacity", "minutes")


def _changes(network: Network, result: Result, scenario: Scenario | None) -> list[Column]:
    """A result that was stopped before it had flows still has a plan and a disruption, so those are the source."""
    added, hardened = result.plan.lanes_added, set(result.plan.hardened)
    lost: dict[str, float] = {link.id: link.lanes_lost for link in result.links}
    if not lost:
        for loss in filter(None, (scenario, result.disruption)):
            lost |= {one: lost.get(one, 0) + lanes for one, lanes in loss.lanes_lost.items() if one not in hardened}
    links = network.links
    return [
        integers("lanes_added", (added.get(link.id, 0) for link in links)),
        reals("lanes_lost", (lost.get(link.id, 0) for link in links)),
        flags("hardened", (link.id in hardened for link in links)),
        flags("closed", (link.lanes + added.get(link.id, 0) - lost.get(link.id, 0) < 1e-9 for link in links)),
    ]


def _state(
    network: Network, result: Result, name: Literal["undisrupted", "no_expansion"], *fields: str
) -> list[Column]:
    state, unknown = result.states.get(name), [None] * len(network.links)
    return [reals(f"{name}_{field}", getattr(state, field) if state else unknown) for field in fields]


def _ranks(network: Network, result: Result, has_demand: bool) -> list[Column]:
    """Each link carries the figures of its road or group; of the higher in rank, where two roads share it."""
    ranking = result.ranking or []
    rank = {link: place for place, loss in reversed([*enumerate(ranking, 1)]) for link in loss.links}
    losses = [ranking[rank[link.id] - 1] if link.id in rank else None for link in network.links]
    return [
        integers("rank", (rank.get(link.id) for link in network.links)),
        *reals_of([loss if has_demand else None for loss in losses], "delay_vehicle_hours", "unserved_trips"),
        flags("in_worst_case", (loss is not None and loss.in_worst_case for loss in losses)),
        text("road", (None if loss is None else loss.name for loss in losses)),
        *loss_details(losses, has_demand),
    ]


def _risks(network: Network, risk: Risk) -> list[Column]:
    """Each link carries its whole road's figure, so these are not to be added up."""
    rank = {link: place for place, road in reversed([*enumerate(risk.roads, 1)]) for link in road.links}
    roads = [risk.roads[rank[link.id] - 1] if link.id in rank else None for link in network.links]
    return [
        integers("risk_rank", (rank.get(link.id) for link in network.links)),
        text("road", (road.name if road else None for road in roads)),
        reals("road_annual_loss", (road.expected_annual_loss if road else 0 for road in roads)),
    ]


def _cell_counts(network: Network, result: Result) -> list[Column]:
    """A sweep has no one set of flows. What a map can show is which links keep coming up."""
    disrupted: Counter[str] = Counter()
    expanded: Counter[str] = Counter()
    hardened: Counter[str] = Counter()
    for cell in result.cells or ():
        if cell.disruption:
            disrupted.update(link for link, lanes in cell.disruption.lanes_lost.items() if lanes)
        if cell.plan:
            expanded.update(link for link, lanes in cell.plan.lanes_added.items() if lanes)
            hardened.update(cell.plan.hardened)
    counts = {"cells_disrupted": disrupted, "cells_expanded": expanded, "cells_hardened": hardened}
    return [integers(name, (count[link.id] for link in network.links)) for name, count in counts.items()]
