"""A report as HTML: one file, with no script and nothing to fetch."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from services.documents import Network
from services.reporting.content import Report


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("services.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["template"] = lambda block: f"{type(block).__name__.lower()}.html"
    templates.filters["px"] = lambda length: f"{length:.1f}"
    return templates


def render_page(report: Report, network: Network) -> str:
    return _templates().get_template("page.html").render(report=report, network=network)
