"""What an import did not read. All of it is named, and a column that may change the answer stops the import."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple

from services.documents.fields import quoted
from services.importing.files.cells import spaced
from services.importing.files.table import Table
from services.importing.options import option
from services.importing.reading import Reading
from services.importing.report import Finding, unused

NOT_BUILT = (
    "proposed|planned|future|unbuilt|not built|(under )?construction|abandoned|vacated|demolished|removed|retired"
)
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")

Test = Callable[[set[str]], bool]


class Doubt(NamedTuple):
    """An unread column raises it if some words of its header match, and its values, in lower case, pass the test."""

    header: str
    test: Test
    fear: str
    way_out: str = ""


def _several(values: set[str]) -> bool:
    return len(values) > 1


def _some(pattern: str) -> Test:
    return lambda values: any(re.fullmatch(pattern, value) for value in values)


def _other_than(pattern: str) -> Test:
    return lambda values: not all(re.fullmatch(pattern, value) for value in values)


def _in_future(values: set[str]) -> bool:
    return any(len(value) == 4 and value.isdecimal() and int(value) > date.today().year for value in values)


# Of a road's other columns, those about its pavements and cycle lanes say nothing of cars.
_OF_THE_ROAD = r"^(?!.*(bike|bicycle|cycle|ped|walk|foot|transit|bus|park|truck|name|note|comment)).*"
_PERIOD = "period|tod|time ?(of )?day|daypart|scenario|alternative"
_SCALE = Doubt(
    "units?|uom|scale|multiplier",
    _other_than(r"1|\$|usd|dollars?|veh(icles?)?( trips)?|vph|pc[eu]s?|trips|lanes?"),
    "may give the unit of its figures",
    "Convert the figures",
)

OF_LINKS = (
    Doubt(_OF_THE_ROAD, _some(f"{NOT_BUILT}|closed"), "may mark roads that are not open"),
    Doubt(
        f"{_OF_THE_ROAD}(modes?|uses?|usage|access|allowed|users?)",
        _some("(walk(ing)?|ped(estrians?)?|foot|bike|bicycles?|bus|transit|rail)( only)?|private"),
        "may mark roads that carry no cars",
    ),
    Doubt(_PERIOD, _several, "may tell apart several networks"),
    Doubt(
        "(open(ing|ed)?|build|built|start|completion) ?(year|yr)|(year|yr) ?(open(ed)?|built)",
        _in_future,
        "may mark roads that are not yet built",
    ),
)
OF_TWO_WAY_LINKS = (
    Doubt(
        f"{_OF_THE_ROAD}(one ?way|dir(ection(ality)?)?|flow|travel)",
        _some("ft|tf|ab|ba|one.?way.*"),
        "may mark one-way roads",
        f"Name it with {option('columns')} oneway=NAME",
    ),
    Doubt(
        f"{_OF_THE_ROAD}one ?way",
        _some("y|yes|true|t|1|-1"),
        "may mark one-way roads",
        f"Name it with {option('columns')} oneway=NAME",
    ),
)
OF_TRIPS = (
    Doubt(
        f"{_PERIOD}|hour|interval|(departure|start) ?time|year|day|date|season",
        _several,
        "may tell apart several trip tables",
    ),
    Doubt(
        ".*",
        lambda values: len(values & {"am", "md", "pm", "ev", "nt", "op"}) > 1 and len(values) < 9,
        "may tell apart several periods",
    ),
    Doubt(
        "modes?|means",
        _other_than(r"(autos?|cars?|c|sov|hov|da|sr\d|drive|shared|(\w+ )?trucks?|hgv|lgv|taxi|veh|motor)\b.*|hov\d.*"),
        "may mark trips that are not made by car",
    ),
    _SCALE,
    Doubt("weight|expansion|factor|share|occupancy", _other_than("1"), "may scale the trips", "Multiply it in"),
)
OF_LOSSES = (Doubt(f"{_PERIOD}|rp|aep|recurrence", _several, "may tell apart several scenarios"), _SCALE)
_NAME_THE_AMOUNT = f"Name it with {option('columns')} lanes_lost=NAME, share_lost=NAME or depth=NAME"
OF_WHOLE_CLOSURES = (
    Doubt(
        r"\w*(pct|percent|share|depth|availab)\w*|lanes? \w+|\w+ lanes?(?<!num lanes)(?<!of lanes)(?<!through lanes)",
        _other_than("all|full|closed"),
        "may say how much of each road is lost",
        _NAME_THE_AMOUNT,
    ),
    Doubt(
        ".*",
        _some(
            r"[\d.]+ ?%|\d of \d.*|shoulder|partial(ly)?\b.*|.*\b(shoulder (clos|work)"
            r"|lane (closure|restriction|reduction)"
            r"|(left|right|one|single|1|some)[ -]lanes?\b|alternating).*"
        ),
        "may mark roads that are only partly closed",
        _NAME_THE_AMOUNT,
    ),
    Doubt(
        "risk|hazard|flooded|inundated|wet",
        lambda values: _several(values) and _some("no|n|0|false|dry|low|minimal")(values),
        "may mark places that are not flooded",
    ),
)
OF_BUILDING = (
    Doubt(_PERIOD, _several, "may tell apart several lists"),
    Doubt(
        "status|included?|selected|active",
        _some("no|n|0|false|cancel+ed|rejected|dropped|withdrawn"),
        "may mark rows that do not count",
    ),
    _SCALE,
)


def ask_about_unread(table: Table, doubts: Iterable[Doubt]) -> None:
    """Record a fault for each unread column that raises a doubt."""
    doubts = list(doubts)
    for header in (one for one in table.columns if one not in table.used):
        raised = [doubt for doubt in doubts if re.search(rf"\b(?:{doubt.header})\b", spaced(header))]
        values = table.distinct(header) if raised else set()
        if doubt := next((one for one in raised if values and one.test(values)), None):
            ask(table, header, doubt.fear, doubt.way_out)


def ask(table: Table, header: str, fear: str, way_out: str = "") -> None:
    values = sorted(value[:40] for value in table.distinct(header))
    way_out = way_out or f"Pick rows with {option('where')}, as in {header}={values[0]}"
    table.reading.fault(
        table.name,
        f'the column "{header}" {fear}: it holds {quoted(values, 6)}. {way_out}, or pass over the column with '
        f"{option('ignore')} {header}.",
    )


def report_unused(reading: Reading) -> None:
    """Name each column, sheet, layer and file that was not read."""
    found: list[Finding] = []
    read_by_table: dict[str, set[str]] = {}
    for name, _, used in reading.tables:
        read_by_table.setdefault(name, set()).update(used)
    for name, headers, _ in reading.tables:
        found += unused(name, "column", [header for header in headers if header not in read_by_table[name]])
    shapefiles = {path.with_suffix("") for path in reading.parts if path.suffix.lower() == ".shp"}
    files = []
    for path, (kind, titles) in reading.parts.items():
        if path in reading.opened:
            found += unused(path.name, kind, [title for title in titles if title not in reading.opened[path]])
        elif path.suffix.lower() not in _SHAPEFILE_PARTS or path.with_suffix("") not in shapefiles:
            files.append(path.name)
    every = [*reading.report.unused, *found, *unused("", "file", files)]
    reading.report.unused = list({one.message: one for one in every}.values())
