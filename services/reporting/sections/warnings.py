"""The solver's warnings, without saying the same thing twenty times."""

import re
from collections.abc import Iterable

from services.reporting.content import Block, Notice

_PARTICULARS = re.compile(r'"[^"]*"|and [0-9,]+ more|[^a-zA-Z]|s\b')


def warnings_notice(warnings: Iterable[str], of_many_runs: bool = False) -> list[Block]:
    """Across many runs, one warning stands for those that differ from it only in names and numbers."""
    kinds: dict[str, list[str]] = {}
    for warning in warnings:
        kinds.setdefault(_PARTICULARS.sub("", warning) if of_many_runs else warning, []).append(warning)
    lines = [first + f" (And {len(rest):,} like it.)" * bool(rest) for first, *rest in kinds.values()]
    return [Notice("Warnings", lines)] if lines else []
