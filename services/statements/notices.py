"""A result's notices, whichever version made it."""

from collections.abc import Iterable, Iterator

from services.documents import Network, Result
from services.documents.result import Notice

# The code of a warning that came with none, as those stored by 1.0.0 did.
UNCODED = "warning"


def notices_of(result: Result) -> list[Notice]:
    """A notice for every warning."""
    coded = {notice.message for notice in result.notices}
    uncoded = (Notice(code=UNCODED, message=warning) for warning in result.warnings if warning not in coded)
    return [*result.notices, *uncoded]


def once_each(notices: Iterable[Notice]) -> list[Notice]:
    """The notices of many runs, with the first of each code standing for the rest and holding all their links."""
    alike: dict[str, list[Notice]] = {}
    for notice in notices:
        alike.setdefault(notice.message if notice.code == UNCODED else notice.code, []).append(notice)
    return [
        Notice(
            code=first.code,
            message=first.message + f" (And {len(rest):,} like it.)" * bool(rest),
            links=list(dict.fromkeys(link for notice in (first, *rest) for link in notice.links)),
        )
        for first, *rest in alike.values()
    ]


def flooded_bridges(network: Network, flooded: Iterable[str]) -> Iterator[Notice]:
    if under := sorted({link.id for link in network.links if link.bridge}.intersection(flooded)):
        yield Notice(
            code="bridges_flooded",
            message=f"{len(under):,} links that are bridges count as flooded, though a depth map shows the water under "
            "a bridge. Unless they are overtopped, import the maps with spare_bridges.",
            links=under,
        )
