"""A result's closures, investments and risks as map layers, with one feature for each, however many links it has."""

from services.documents import Network, Result
from services.documents.result import Closure, OtherDisruption, WorstCase
from services.exporting.layers import Position, RoadLayer
from services.exporting.tables import DELAY_PARTS, flags, integers, ranking_columns, reals_of, road_risks, text
from services.statements.streets import by_street


def road_layers(network: Network, result: Result, has_demand: bool) -> list[RoadLayer]:
    """`closures`, `investments`, `ranked_roads` and `risk`. Those that the result has none of are empty."""
    shapes = {link.id: shape for link, shape in zip(network.links, network.shapes(), strict=True) if shape}

    def lines(links: list[str]) -> list[list[Position]]:
        return [shapes[link] for link in links if link in shapes]

    cases: dict[str, Result | WorstCase | OtherDisruption | None] = {
        "worst case": result,
        "worst case without the plan": result.no_expansion,
        "top of the ranking": result.one_at_a_time,
        **{f"other {place}": other for place, other in enumerate(result.other_disruptions, 1)},
    }
    closed = [(title, case, road) for title, case in cases.items() if case for road in case.closures]
    if not result.closures:
        title = "costliest hazard" if result.risk else "scenario" if result.kind == "assign" else "worst case"
        closed[:0] = [(title, result, road) for road in _narrowed(network, result)]
    effect = result.scenario_effect if result.kind == "assign" else None
    harms = [(effect or case) if has_demand else None for _, case, _ in closed]
    closures = [
        text("name", (road.name for _, _, road in closed)),
        text("disruption", (title for title, _, _ in closed)),
        *reals_of([road for _, _, road in closed], "miles"),
        *reals_of(harms, "vehicle_hours", *DELAY_PARTS, "unserved_trips"),
    ]
    built = result.investments
    investments = [
        text("name", (item.name for item in built)),
        integers("lanes_added", (item.lanes_added for item in built)),
        flags("hardened", (item.hardened for item in built)),
        *reals_of(built, "miles", "cost", "vehicle_hours_worse_without"),
        flags("searched_without", (item.searched_without for item in built)),
    ]
    roads = result.risk.roads if result.risk else []
    investments += reals_of(built, "annual_loss_worse_without", "protects_to_years") if result.risk else []
    return [
        RoadLayer(
            "ranked_roads", ranking_columns(result, has_demand), [lines(one.links) for one in result.ranking or ()]
        ),
        RoadLayer("risk", road_risks(roads), [lines(road.links) for road in roads]),
        RoadLayer("closures", closures, [lines(road.links) for _, _, road in closed]),
        RoadLayer("investments", investments, [lines(item.links) for item in built]),
    ]


def _narrowed(network: Network, result: Result) -> list[Closure]:
    """The links that lose lanes, gathered by name. Those of a search are its disruption's, and not its scenario's."""
    lost = (
        {link.id: link.lanes_lost for link in result.links} if result.kind == "assign" else result.disruption.lanes_lost
    )
    return by_street(network, [link for link, lanes in lost.items() if lanes])
