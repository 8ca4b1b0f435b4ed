"""The warnings of many runs, without saying the same thing twenty times."""

import re
from collections.abc import Iterable

# From the first quoted id to the last and its road's name, which may hold anything; then counts and plurals.
_PARTICULARS = re.compile(r'".*"(?: \(.*\))?|and [0-9,]+ more|[^a-zA-Z]|s\b', re.DOTALL)


def once_each(warnings: Iterable[str]) -> list[str]:
    """One warning stands for those that differ from it only in names and numbers."""
    kinds: dict[str, list[str]] = {}
    for warning in warnings:
        kinds.setdefault(_PARTICULARS.sub("", warning), []).append(warning)
    return [first + f" (And {len(rest):,} like it.)" * bool(rest) for first, *rest in kinds.values()]
