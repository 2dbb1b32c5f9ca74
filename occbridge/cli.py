"""The command line's shell. Commands plug in through the entry-point group `occbridge.commands`."""

from __future__ import annotations

import io
import sys
from importlib.metadata import entry_points, version
from typing import Annotated

import typer

from .errors import OccbridgeError
from .text import printable

COMMANDS = "occbridge.commands"


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"occbridge {version('occbridge')}")
        raise typer.Exit


def _options(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Give a STEP file back its symmetries, its repetitions and its construction."""


def application() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
    )
    app.callback()(_options)
    listed = set()
    for entry in entry_points(group=COMMANDS):
        app.command(entry.name, hidden=entry.value in listed)(entry.load())  # a second name is an alias
        listed.add(entry.value)
    return app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        application()()
    except OccbridgeError as error:
        print(f"occbridge: {printable(error)}", file=sys.stderr)
        sys.exit(1)
