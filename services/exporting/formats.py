"""The formats that a result can be had in."""

from dataclasses import dataclass
from typing import Literal, assert_never

from services.documents import ResolvedJob, Result
from services.exporting.geojson import write_geojson
from services.exporting.layers import link_layer, node_layer
from services.exporting.spreadsheet import write_csv
from services.exporting.tables import kind_table

Format = Literal["json", "geojson", "gpkg", "csv", "html"]

MEDIA_TYPES: dict[Format, str] = {
    "json": "application/json",
    "geojson": "application/geo+json",
    "gpkg": "application/geopackage+sqlite3",
    "csv": "text/csv; charset=utf-8",
    "html": "text/html; charset=utf-8",
}


@dataclass(frozen=True)
class Export:
    """A file's bytes. `suffix` includes its dot."""

    content: bytes
    media_type: str
    suffix: str


def export(job: ResolvedJob, result: Result, format: Format) -> Export:
    return Export(_content(job, result, format), MEDIA_TYPES[format], f".{format}")


def _content(job: ResolvedJob, result: Result, format: Format) -> bytes:
    match format:
        case "json":
            return result.model_dump_json().encode()
        case "geojson":
            return write_geojson(link_layer(job.network, result, job.scenario), job.network.description)
        case "csv":
            return write_csv(kind_table(result) or link_layer(job.network, result, job.scenario))
        case "gpkg":
            from services.exporting.geopackage import write_geopackage

            links, nodes = link_layer(job.network, result, job.scenario), node_layer(job.network, result)
            return write_geopackage(links, nodes, kind_table(result), job.network.description)
        case "html":
            from services.reporting import render_report

            return render_report(job, result).encode()
    assert_never(format)
