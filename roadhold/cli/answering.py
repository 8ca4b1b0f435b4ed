"""From a job to its answer, on the screen and in files."""

import re
import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from roadhold.cli import FAILED_STATUS
from roadhold.cli.fitting import with_fitted_demand
from roadhold.cli.inputs import Inputs
from roadhold.cli.interrupt import INTERRUPTED_STATUS
from roadhold.cli.output import check_not_read, save
from roadhold.cli.remote import solve_there
from roadhold.cli.summary import MOST_ROWS, summarise
from roadhold.cli.terminal import note, say_json
from services.answers import JobView
from services.documents import Job, Network, Result
from services.outputs import Format, export
from services.tables import Table

if TYPE_CHECKING:
    from roadhold.client import Client

_ADDRESS = re.compile(r"(https?://)(?:[^/?]*@)?([^?]*).*", re.IGNORECASE)


def answer(job: Job, inputs: Inputs, outputs: Sequence[Path], as_json: bool, fit_counts: bool | None = None) -> None:
    check_not_read(outputs, inputs.files)
    for warning in inputs.warnings():
        note(warning, "yellow")
    job = with_fitted_demand(job, inputs.client, fit_counts)
    if inputs.client:
        known = job.network if isinstance(job.network, Network) else None
        show_from_service(inputs.client, solve_there(inputs.client, job), outputs, as_json, known)
        return
    from roadhold.cli.local import resolved, solve_here
    from services.questions import present

    whole = resolved(job)
    shown = present(whole, solve_here(whole))
    tables = [(table, len(table)) for table in shown.tables.values() if table.is_shown and len(table)]
    _show(
        shown.result,
        outputs,
        lambda format: export(shown, format, command=this_command()).content,
        as_json,
        partial(summarise, f"{shown.topic}: {whole.network.name}", whole.network.description, shown.result, tables),
    )


def show_from_service(
    client: "Client", ended: JobView, outputs: Sequence[Path], as_json: bool = False, network: Network | None = None
) -> None:
    from services.questions import question_in

    def tables() -> Iterator[tuple[Table, int]]:
        for one in client.tables(ended.id):
            if one.shown:
                yield client.table(ended.id, one.name, MOST_ROWS), one.rows

    def summary() -> None:
        roads = network or client.network(ended.inputs.network.id)
        title = f"{question_in(ended, roads).topic}: {ended.inputs.network.name}"
        summarise(title, roads.description, result, tables())

    result = client.result(ended.id)
    _show(result, outputs, partial(client.export, ended.id), as_json, summary)


def _show(
    result: Result,
    outputs: Sequence[Path],
    content: Callable[[Format], bytes],
    as_json: bool,
    summary: Callable[[], None],
) -> None:
    # Files come first, because printing fails if the reader of a pipe has gone.
    saved = save(result, outputs, content)
    if as_json:
        say_json(result.model_dump_json().encode())
    else:
        summary()
    if not saved:
        raise typer.Exit(FAILED_STATUS)
    if result.stopped_because == "cancelled":
        raise typer.Exit(INTERRUPTED_STATUS)


def this_command() -> str:
    """Without `--key`, or the password and query of an address, since a report must not pass a key on."""
    words = sys.argv[1:]
    before = ["", *words]
    kept = (word for last, word in zip(before, words, strict=False) if "--key" not in (last, word.partition("=")[0]))
    return shlex.join(["roadhold", *(_ADDRESS.sub(r"\1\2", word) for word in kept)])
