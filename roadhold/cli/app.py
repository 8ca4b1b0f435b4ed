"""The commands, in the order that --help lists them."""

from importlib.metadata import version
from typing import Annotated

import typer

from roadhold.cli import demo, importing, jobs, operate, study
from roadhold.cli.terminal import say


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_roadhold)
    for commands in (demo, jobs, importing, study, operate):
        commands.register(app)
    return app


def _say_version(asked: bool) -> None:
    if asked:
        say(f"roadhold {version('roadhold')}")
        raise typer.Exit


def _roadhold(
    _version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_say_version, is_eager=True)
    ] = False,
) -> None:
    """Find a road network's critical links and worst closures, and what to build so that they hurt least."""
