"""What an import did not read. All of it is named, and a column that may change the answer stops the import."""

import re
from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import NamedTuple

import numpy as np

from services.documents.fields import quoted
from services.importing.files.cells import spaced
from services.importing.files.table import Table
from services.importing.options import option
from services.importing.reading import Mask, Reading
from services.importing.report import Finding, unused

NOT_BUILT = (
    "proposed|planned|future|unbuilt|not built|(under )?construction|abandoned|vacated|demolished|removed|retired"
)
_CAPTION_OF_SCALE = re.compile(
    r"(?<![\d.] )(?<!\d)(thousands|millions|billions)|x ?1,?000\b|[$(] ?(1,?)?000'?s?\)|\(\$ ?[kmb]\)"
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
    return any(re.fullmatch(r"2[01]\d\d", value) and int(value) > date.today().year for value in values)


def _mixed(pattern: str) -> Test:
    return lambda values: _several(values) and _some(pattern)(values)


def _two_of(pattern: str) -> Test:
    return lambda values: sum(bool(re.fullmatch(pattern, value)) for value in values) > 1


# Of a road's other columns, those about what lies beside it or under it say nothing of cars.
_OF_THE_ROAD = (
    r"^(?!.*(bike|bicycle|cycle|ped|walk|foot|transit|bus|park|truck|rail|shoulder|curb|kerb|median|sewer|water|drain"
    r"|util|light|sign|land|count|name|note|comment)).*"
)
_PERIOD = "period|tod|time ?(of )?day|daypart|scenario|alternative"
_PERIODS = r"(early |late )?(am|md|pm|ev|nt|op|morning|midday|evening|night|off.?peak)(.?peak)?"
_NOT_BY_CAR = r"(.*[ _])?(walk(ing)?|ped(estrians?)?|foot|bike|bicycles?|cycle|bus|transit|rail|train|pt)( only)?"
_SCALE = Doubt(
    "units?|uom|scale|multiplier",
    _other_than(r"1|\$|usd|dollars?|veh(icles?)?( trips|(/| per )h\w*)?|vph|pc[eu]s?|trips|lanes?"),
    "may give the unit of its figures",
    "Convert the figures",
)
_NAME_THE_DIRECTION = f"Name it with {option('columns')} oneway=NAME"

OF_LINKS = (
    Doubt(_OF_THE_ROAD, _some(f"{NOT_BUILT}|closed"), "may mark roads that are not open"),
    Doubt(
        f"{_OF_THE_ROAD}(modes?|uses?|usage|access|allowed|users?)",
        _some(f"{_NOT_BY_CAR}|private|trail|path"),
        "may mark roads that carry no cars",
    ),
    Doubt(f"{_OF_THE_ROAD}(type|class)", _some("rail(road|way)|footway|sidewalk"), "may mark roads that carry no cars"),
    Doubt(f"{_OF_THE_ROAD}({_PERIOD})", _several, "may tell apart several networks"),
    Doubt(
        "(open(ing|ed)?|build|built|start|completion|proj(ect)?) ?(year|yr)|(year|yr) ?(open(ed)?|built)",
        _in_future,
        "may mark roads that are not yet built",
    ),
)
OF_TWO_WAY_LINKS = tuple(
    Doubt(f"{_OF_THE_ROAD}({header})", _some(values), "may mark one-way roads", _NAME_THE_DIRECTION)
    for header, values in {
        "one ?way": "y|yes|true|t|1|-1",
        "one ?way|dir(ection(ality)?)?|flow|travel": "ft|tf|ab|ba",
        ".*": "one.?way.*",
    }.items()
)
OF_TRIPS = (
    Doubt(f"{_PERIOD}|(departure|start) ?time|year|season", _several, "may tell apart several trip tables"),
    Doubt(".*", lambda values: _two_of(_PERIODS)(values) and len(values) < 9, "may tell apart several periods"),
    Doubt("^(?!.*name).*", _some(_NOT_BY_CAR), "may mark trips that are not made by car"),
    Doubt("modes?|means", _two_of(r"\d+|\w"), "may mark trips that are not made by car"),
    _SCALE,
    Doubt(
        "weight|expansion|factor|occupancy|(auto|car|mode|peak|hour) share",
        _other_than("1"),
        "may scale the trips",
        "Multiply it in",
    ),
)
# Where a pair stands in several rows, which would be added up.
OF_REPEATED_TRIPS = (
    Doubt("time|per|peak|hour|hr|interval|day|date|month|yr", _several, "may tell apart several trip tables"),
    Doubt(".*", _two_of(r"\d\d?:\d\d.*|20[0-6]\d"), "may tell apart several trip tables"),
    Doubt(".*", _mixed("all|total|daily"), "may mark totals of the other rows"),
)
OF_LODES = (Doubt("year|yr|job ?type|jt", _several, "may tell apart several tables of jobs"),)
OF_LOSSES = (Doubt(f"{_PERIOD}|rp|aep|recurrence", _several, "may tell apart several scenarios"), _SCALE)
_NAME_THE_AMOUNT = f"Name it with {option('columns')} lanes_lost=NAME, share_lost=NAME or depth=NAME"
OF_WHOLE_CLOSURES = (
    Doubt(
        r"\w*(pct|percent|share|depth|maxdep|availab)\w*|dep|lanes? \w+"
        r"|\w+ lanes?(?<!num lanes)(?<!of lanes)(?<!through lanes)",
        _other_than("all|full|closed"),
        "may say how much of each road is lost",
        _NAME_THE_AMOUNT,
    ),
    Doubt(
        ".*",
        _some(
            r"[\d.]+ ?%|\d of \d.*|shoulder|lanes?|half|partial(ly)?\b.*|.*\b(shoulder (clos|work)|alternating"
            r"|lane (closure|restriction|reduction)|(left|right|one|two|single|\d|some)[ -]lanes?\b).*"
        ),
        "may mark roads that are only partly closed",
        _NAME_THE_AMOUNT,
    ),
    Doubt(".*", _some(r"(re)?open(ed)?( with .*)?|passable|all.lanes.open.*"), "may mark roads that are open"),
    Doubt("open|passable", _some("y|yes|true|1"), "may mark roads that are open"),
    Doubt(
        r"risk|hazard|flood(ed)?|inundated|wet|active|closure|current|zone|gridcode|dn|value",
        _mixed("no|n|0|false|dry|low|minimal|x"),
        "may mark places that are not affected",
    ),
)
OF_BUILDING = (
    Doubt("scenario|alternative", _several, "may tell apart several lists"),
    Doubt(
        "status|included?|selected|active",
        _some("no|n|0|false|cancel+ed|rejected|dropped|withdrawn"),
        "may mark rows that do not count",
    ),
    _SCALE,
)


def is_period_or_other_mode(header: str) -> bool:
    return bool(re.fullmatch(rf"({_PERIODS}|{_NOT_BY_CAR})( trips)?", spaced(header)))


def ask_about_unread(table: Table, doubts: Iterable[Doubt], also: Collection[str | None] = ()) -> None:
    """Record a fault for each column that raises a doubt, of those that are unread or are `also` named."""
    doubts = list(doubts)
    for header in (one for one in table.columns if one not in table.used or one in also):
        raised = [doubt for doubt in doubts if re.search(rf"\b(?:{doubt.header})\b", spaced(header))]
        values = table.distinct(header) if raised else set()
        if doubt := next((one for one in raised if values and one.test(values)), None):
            ask(table, header, doubt.fear, doubt.way_out)


def ask_about_captions(table: Table, factor: str) -> None:
    """A title or footnote such as "in thousands" scales some column, and only the option `factor` can say so."""
    for caption in () if factor in table.reading.options.model_fields_set else table.captions:
        if _CAPTION_OF_SCALE.search(caption.casefold()):
            cause = f'the text "{caption[:80]}" may give the unit of its figures'
            table.reading.fault(table.name, f"{cause}. Set {option(factor)}, if only to 1.")


def lapsed(table: Table, header: str, counts: re.Pattern[str], lapses: re.Pattern[str], fear: str) -> Mask:
    """The rows that a column of statuses rules out. One that is not known is asked about, unless every row has it."""
    words = table.meanings(header)
    spelt = {word: spaced(word) for word in set(words)}
    if len(spelt) > 1 and not all(counts.fullmatch(one) or lapses.fullmatch(one) for one in spelt.values() if one):
        ask(table, header, fear)
    out = {word for word, one in spelt.items() if lapses.fullmatch(one)}
    return np.array([word in out for word in words], bool)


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
