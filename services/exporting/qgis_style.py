"""QGIS styles (QML) for the layers. They hold no text from the user."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

from services.exporting.layers import Layer


@dataclass(frozen=True)
class _Rule:
    label: str
    filter: str
    symbol_class: str
    options: dict[str, str]


def _line(label: str, where: str, colour: str, width_mm: float, dashes: str = "") -> _Rule:
    # The offset puts each direction on its own side, to the right of travel, so that both of a road's links show.
    options = {"line_color": colour, "line_width": str(width_mm), "offset": "0.7", "capstyle": "flat"}
    if dashes:
        options |= {"use_custom_dash": "1", "customdash": dashes, "customdash_unit": "MM"}
    return _Rule(label, where, "SimpleLine", options)


def _built(label: str, where: str) -> _Rule:
    return _line(label, where, "#56a5e0", 2.2)


def _lost(label: str, where: str) -> _Rule:
    return _line(label, where, "#111111", 1.8, dashes="0.5;1.4")


_TRAFFIC = [
    _built("Lanes added", '"lanes_added" > 0'),
    _line("Hardened", '"hardened"', "#7fcdbb", 2.2),
    _line("Closed, or no figure", '"volume_capacity" IS NULL OR "volume_capacity" < 0', "#d9d9d9", 0.4),
    _line("Volume/capacity under 0.5", '"volume_capacity" >= 0 AND "volume_capacity" < 0.5', "#a9b2ba", 0.35),
    # The block model leaves many links exactly at capacity, give or take rounding; these are full, not overloaded.
    _line("0.5 to 1", '"volume_capacity" >= 0.5 AND "volume_capacity" <= 1.001', "#f2b93b", 0.55),
    _line("1 to 2", '"volume_capacity" > 1.001 AND "volume_capacity" <= 2.001', "#e8622c", 0.8),
    _line("Over 2", '"volume_capacity" > 2.001', "#a5122a", 1.0),
    _lost("Lanes lost", '"lanes_lost" > 0'),
]
_SWEEP = [
    _built("In a cell's plan", '"cells_expanded" > 0 OR "cells_hardened" > 0'),
    _line("Link", "TRUE", "#a9b2ba", 0.35),
    _lost("In a cell's worst case", '"cells_disrupted" > 0'),
]
_RANK = [
    _line("Other links", '"rank" IS NULL OR "rank" < 1 OR "rank" > 50', "#a9b2ba", 0.35),
    _line("Ranks 11 to 50", '"rank" > 10 AND "rank" <= 50', "#f2b93b", 0.7),
    _line("Ranks 1 to 10", '"rank" >= 1 AND "rank" <= 10', "#a5122a", 1.0),
    _lost("In the worst case", '"in_worst_case"'),
]


_ROADS = {
    "risk": [
        _line("Other roads with a loss", '"risk_rank" > 50', "#a9b2ba", 0.5),
        _line("Annual loss, ranks 11 to 50", '"risk_rank" > 10 AND "risk_rank" <= 50', "#f2b93b", 1.0),
        _line("Annual loss, ranks 1 to 10", '"risk_rank" <= 10', "#a5122a", 1.6),
    ],
    "closures": [
        _line("Closed in another disruption", """"disruption" <> 'worst case'""", "#a9b2ba", 1.2),
        _lost("Closed in the worst case", """"disruption" = 'worst case'"""),
    ],
    "investments": [_built("Widened", '"lanes_added" > 0'), _line("Hardened", '"hardened"', "#7fcdbb", 2.2)],
}


def road_style(layer_name: str) -> str:
    return _qml("line", _ROADS[layer_name])


def link_style(links: Layer) -> str:
    fields = links.field_names
    return _qml("line", _SWEEP if "cells_disrupted" in fields else _RANK if "rank" in fields else _TRAFFIC)


def node_style() -> str:
    dot = {"name": "circle", "color": "#ffffff", "outline_color": "#444444", "size": "1.4"}
    cut_off = {"name": "triangle", "color": "#a5122a", "outline_color": "#ffffff", "size": "3.5"}
    rules = [
        _Rule("Node", "TRUE", "SimpleMarker", dot),
        _Rule("Cut off", '"cut_off"', "SimpleMarker", cut_off),
    ]
    return _qml("marker", rules)


def _qml(symbol_type: str, rules: list[_Rule]) -> str:
    """Every rule that matches is drawn, later ones above earlier ones."""
    root = Element("qgis", version="3.22", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="0")
    listed, symbols = SubElement(renderer, "rules", key="root"), SubElement(renderer, "symbols")
    for number, rule in enumerate(rules):
        name = str(number)
        SubElement(listed, "rule", key=f"rule-{name}", symbol=name, label=rule.label, filter=rule.filter)
        symbol = SubElement(symbols, "symbol", name=name, type=symbol_type, alpha="1", clip_to_extent="1")
        layer = SubElement(symbol, "layer", {"class": rule.symbol_class, "enabled": "1", "pass": name})
        options = SubElement(layer, "Option", type="Map")
        for option, value in rule.options.items():
            SubElement(options, "Option", name=option, value=value, type="QString")
    return tostring(root, encoding="unicode")
