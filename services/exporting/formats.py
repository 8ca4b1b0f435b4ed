"""The formats that a result can be had in."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, assert_never

from services.documents import ResolvedJob, Result
from services.exporting.geojson import write_geojson
from services.exporting.layers import Layer, link_layer, node_layer
from services.exporting.roads import road_layers
from services.exporting.spreadsheet import write_csv
from services.exporting.tables import Table, hazard_table, kind_table, road_risks, statement_table, text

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


def export(job: ResolvedJob, result: Result, format: Format, solved_on: date | None = None) -> Export:
    """`solved_on` dates a report, and is today unless it is given."""
    return Export(_content(job, result, format, solved_on), MEDIA_TYPES[format], f".{format}")


def _content(job: ResolvedJob, result: Result, format: Format, solved_on: date | None) -> bytes:
    def links() -> Layer:
        return link_layer(job.network, result, job.scenario, bool(job.demands))

    match format:
        case "json":
            return result.model_dump_json().encode()
        case "geojson":
            return write_geojson(links(), job.network.description)
        case "csv":
            table = kind_table(result, bool(job.demands)) or links()
            if result.risk and result.kind == "assess":
                table = Table("risk", road_risks(result.risk.roads))
            credit = [text("credit", (job.network.credit for _ in table.rows()))] if job.network.credit else []
            return write_csv(Table(table.name, table.columns + credit))
        case "gpkg":
            from services.exporting.geopackage import write_geopackage

            tables = [kind_table(result, bool(job.demands)), statement_table(result) if result.statements else None]
            tables.append(hazard_table(result.risk) if result.risk else None)
            roads = [layer for layer in road_layers(job.network, result, bool(job.demands)) if layer.shapes]
            others = [*roads, *filter(None, tables)]
            return write_geopackage(links(), node_layer(job.network, result), others, job.network.description)
        case "html":
            from services.reporting import render_report

            return render_report(job, result, solved_on).encode()
    assert_never(format)
