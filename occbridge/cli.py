"""The command line's shell. Commands plug in through the entry-point group `occbridge.commands`."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable
from importlib.metadata import entry_points, version
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from .errors import OccbridgeError, cause_of
from .files.writing import safe_stem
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


def _unavailable(name: str, error: Exception) -> Callable[..., None]:
    def command(_: Annotated[list[str] | None, typer.Argument(hidden=True)] = None) -> None:
        """Not available: this command failed to load."""
        raise OccbridgeError(f"the command {name} failed to load: {error}")

    return command


class _Command(TyperCommand):
    """Lets `--html` stand without a file name, which Typer's options cannot."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        has_page = any("--html" in option.opts for option in self.params)
        words = args[: args.index("--")] if "--" in args else args
        flags = [n for n, word in enumerate(words) if word == "--html"]
        bare = [n for n in flags if not _names_a_page(args[n + 1 : n + 2])]
        rest = super().parse_args(ctx, [word for n, word in enumerate(args) if not (has_page and n in bare)])
        if has_page and bare:
            arguments = (own for own in self.params if own.param_type_name == "argument")
            given = (ctx.params.get(own.name or "") for own in arguments)
            paths = (path for own in given for path in (own if isinstance(own, list | tuple) else [own]))
            first = next(filter(os.path.exists, map(Path, paths)), Path("part"))
            stem = safe_stem(first.absolute().name.split(".")[0])
            ctx.params["html"] = page = Path(f"{stem}.{self.name}.html")
            print(f"occbridge: the page goes to {page}", file=sys.stderr)
        return rest


def _names_a_page(words: list[str]) -> bool:
    """What follows `--html` may be nothing, another option, or an input."""
    if not words or words[0].startswith("-"):
        return False
    return words[0].lower().endswith((".html", ".htm")) or not os.path.exists(words[0])  # noqa: PTH110


def application() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
    )
    app.callback()(_options)
    listed = set()
    for entry in entry_points(group=COMMANDS):
        try:
            command = entry.load()
        except Exception as error:  # one broken plug-in must not take the others along
            command = _unavailable(entry.name, error)
        summary = (command.__doc__ or "").strip().partition("\n")[0]  # or the list would cut it short
        is_alias = entry.value in listed
        app.command(entry.name, cls=_Command, short_help=summary, hidden=is_alias)(command)
        listed.add(entry.value)
    return app


def main() -> None:
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # closed, or a program without a console
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8", errors="replace"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        application()()
    except Exception as error:
        print(f"occbridge: {printable(cause_of(error))}", file=sys.stderr)
        sys.exit(1)
