"""What OpenStreetMap's tags imply, in whichever kind of table they come."""

import re
from dataclasses import replace

import numpy as np

from services.importing.files.table import Column, Table
from services.importing.reading import Mask

_HSTORE_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
# Those that can change a network. A layer may have thousands of others.
ROAD_TAGS = (
    *("highway", "name", "ref", "oneway", "junction", "bridge", "tunnel", "area", "service"),
    *("lanes", "lanes:forward", "lanes:backward", "lanes:both_ways", "maxspeed", "maxspeed:forward"),
    *("maxspeed:backward", "access", "vehicle", "motor_vehicle", "motorcar"),
)


def with_other_tags(table: Table) -> Table:
    """GDAL packs most tags into one column. Each that matters, or that the user picks rows by, gets its own."""
    if not (header := table.header("other_tags")):
        return table
    tags = table.each(header, lambda cell: dict(_HSTORE_PAIR.findall(str(cell))))
    wanted = {*ROAD_TAGS, *(condition.column for condition in table.reading.options.conditions())}
    present = {key for some in tags for key in some}
    added = {
        key: Column.of(some.get(key) for some in tags) for key in sorted(present & wanted) if not table.header(key)
    }
    table.reading.tables.append((f"{table.name}, in {header}", sorted(present - wanted), set()))
    return replace(table, columns=table.columns | added)


def implies_one_way(links: Table) -> Mask:
    """Roundabouts and motorways are one-way unless they are tagged otherwise."""
    both = zip(links.words(links.header("junction")), links.words(links.header("highway")), strict=True)
    return np.array([way in ("roundabout", "circular") or kind in ("motorway", "motorway_link") for way, kind in both])
