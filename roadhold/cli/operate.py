"""The commands that run and look after a service. Each imports what it needs, so that `--help` stays quick."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.table import Table

from roadhold.cli.terminal import note, say

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from services.health import Role
    from services.settings import Settings

_PANEL = "Run a service"

Host = Annotated[str | None, typer.Option(help="The address to listen on. Default: 127.0.0.1, this machine alone.")]
Port = Annotated[int | None, typer.Option(min=0, max=65535, help="Default: 8000. 0 takes any free port.")]
DataDir = Annotated[Path | None, typer.Option(help="Where SQLite keeps its files. Default: ./roadhold-data.")]
Check = Annotated[bool, typer.Option("--check", help="Start nothing; exit with 0 if one is alive on this machine.")]

keys = typer.Typer(help="Create, list and revoke API keys.", no_args_is_help=True)


def register(app: typer.Typer) -> None:
    for command in (serve, api, worker, scheduler, migrate):
        app.command(rich_help_panel=_PANEL)(command)
    app.add_typer(keys, name="keys", rich_help_panel=_PANEL)


def serve(
    host: Host = None,
    port: Port = None,
    data_dir: DataDir = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Jobs that can run at once. Default: 2.")] = None,
) -> None:
    """Run the API, the web page, workers and the scheduler, with nothing else installed."""
    from roadhold import serving

    serving.serve(_settings(host=host, port=port, data_dir=data_dir, workers=workers))


def api(host: Host = None, port: Port = None, data_dir: DataDir = None) -> None:
    """Run the API and the web page alone."""
    from roadhold.serving import run_api

    run_api(_settings(host=host, port=port, data_dir=data_dir))


def worker(data_dir: DataDir = None, check: Check = False) -> None:
    """Run one worker, which solves one job at a time."""
    if check:
        return _check_alive("worker", data_dir)
    from services.logs import log_as_json
    from worker.app import run_worker

    settings = _settings(data_dir=data_dir)
    log_as_json(settings.log_level)
    return run_worker(settings)


def scheduler(data_dir: DataDir = None, check: Check = False) -> None:
    """Run the scheduler, which starts scheduled runs, recovers jobs and sends webhooks."""
    if check:
        return _check_alive("scheduler", data_dir)
    from roadhold.serving import run_scheduler

    return run_scheduler(_settings(data_dir=data_dir))


def migrate(data_dir: DataDir = None) -> None:
    """Create the database's schema, or bring it up to date."""
    from services.store import open_database
    from services.store.schema import REVISION

    database = open_database(_settings(data_dir=data_dir), upgrade=True)
    say(f"{database.engine.url} is at schema {REVISION}.")


@keys.command()
def create(
    name: Annotated[str, typer.Argument(help="Who or what the key is for.")] = "key",
    read_only: Annotated[bool, typer.Option("--read-only", help="It can read everything and change nothing.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Print a new key. From then on, every request needs a key."""
    from services.keys import create_key

    with _session(data_dir) as session:
        row, key = create_key(session, name, read_only=read_only)
        where = session.get_bind().engine.url
    note(f'{_access(read_only).capitalize()} key {row.id} ("{name}") is in {where}. It will not be shown again:')
    say(key)


@keys.command("list")
def list_(data_dir: DataDir = None) -> None:
    """List the keys. The keys themselves are not stored."""
    from services.keys import list_keys

    table = Table("id", "name", "access", "created", "revoked", box=None)
    with _session(data_dir) as session:
        for row in list_keys(session):
            revoked = f"{row.revoked_at:%Y-%m-%d}" if row.revoked_at else ""
            table.add_row(row.id, row.name, _access(row.read_only), f"{row.created_at:%Y-%m-%d}", revoked)
    say(table if table.rows else "There are no keys. `roadhold keys create NAME` makes one.")


@keys.command()
def revoke(key: Annotated[str, typer.Argument(help="The key's id or name.")], data_dir: DataDir = None) -> None:
    """Stop a key from working, at once."""
    from services.keys import revoke_key

    with _session(data_dir) as session:
        row = revoke_key(session, key)
    say(f'Key {row.id} ("{row.name}") is revoked.')


def _access(read_only: bool) -> str:
    return "read-only" if read_only else "read-write"


def _check_alive(role: "Role", data_dir: Path | None) -> None:
    from services.health import alive

    with _session(data_dir) as session:
        count = alive(session, role, on_this_host=True)
    say(f"{count} alive on this machine.")
    raise typer.Exit(0 if count else 1)


def _settings(**flags: Any) -> "Settings":
    from services.settings import Settings

    return Settings.load(**flags)


@contextmanager
def _session(data_dir: Path | None) -> Iterator["Session"]:
    from services.store import open_database

    with open_database(_settings(data_dir=data_dir)).transaction() as session:
        yield session
