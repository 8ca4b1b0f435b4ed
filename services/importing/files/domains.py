"""What a layer's codes mean, where its file says so: Esri's coded-value domains and GeoPackage's enumerations."""

import html
import re
import sqlite3
from contextlib import closing
from pathlib import Path

Labels = dict[str, dict[str, str]]


def code_labels(path: Path, layer: str) -> Labels:
    """By column, the label of each code."""
    readers = {".gdb": _of_geodatabase, ".gpkg": _of_geopackage}
    return readers[path.suffix.lower()](path, layer) if path.suffix.lower() in readers else {}


def _of_geodatabase(path: Path, layer: str) -> Labels:
    """pyogrio does not pass on GDAL's field domains, so they are taken from the catalogue in which GDAL finds them."""
    import pyogrio.errors
    import pyogrio.raw

    try:
        about, _, _, fields = pyogrio.raw.read(path, layer="GDB_Items", read_geometry=False, LIST_ALL_TABLES="YES")
    except pyogrio.errors.DataLayerError:
        return {}
    items = dict(zip(about["fields"], fields, strict=True))
    defined = {name: xml or "" for name, xml in zip(items["Name"], items["Definition"], strict=True)}

    def inside(tag: str, xml: str) -> list[str]:
        return [piece.partition(">")[2].partition(f"</{tag}>")[0] for piece in re.split(rf"<{tag}(?=[ >])", xml)[1:]]

    def text(tag: str, xml: str) -> str:
        return html.unescape("".join(inside(tag, xml)[:1]))

    return {
        text("Name", column): {text("Code", one): text("Name", one) for one in inside("CodedValue", defined[domain])}
        for column in inside("GPFieldInfoEx", defined.get(layer, ""))
        if (domain := text("DomainName", column)) and domain in defined
    }


def _of_geopackage(path: Path, layer: str) -> Labels:
    query = (
        "SELECT column_name, value, allowed.description FROM gpkg_data_columns "
        "JOIN gpkg_data_column_constraints AS allowed USING (constraint_name) "
        "WHERE table_name = ? AND constraint_type = 'enum' AND allowed.description <> ''"
    )
    labels: Labels = {}
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
            for column, code, label in database.execute(query, [layer]):
                labels.setdefault(column, {})[str(code)] = str(label)
    except sqlite3.OperationalError:  # Both tables are optional.
        return {}
    return labels
