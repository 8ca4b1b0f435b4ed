"""The solver's warnings."""

from collections.abc import Iterable

from services.reporting.content import Block, Notice
from services.warning_kinds import once_each


def warnings_notice(warnings: Iterable[str], of_many_runs: bool = False) -> list[Block]:
    lines = once_each(warnings) if of_many_runs else list(dict.fromkeys(warnings))
    return [Notice("Warnings", lines)] if lines else []
