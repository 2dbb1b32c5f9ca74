"""The arguments and options that commands share."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from ..files.limits import Limits
from ..text import printable


def positive(value: float | None) -> float | None:
    if value is not None and not (math.isfinite(value) and value > 0):
        raise typer.BadParameter("it must be a positive number")
    return value


def overwriting_only(*suffixes: str) -> Callable[[Path | None], Path | None]:
    """Whoever takes an option such as --html for a switch would lose the part that is named after it."""

    def check(path: Path | None) -> Path | None:
        if path and path.suffix.lower() not in suffixes and path.exists():
            raise typer.BadParameter(f"it would overwrite {str(path)!r}, which is no {suffixes[0]} file")
        return path

    return check


def page_option(help: str, metavar: str = "FILE") -> Any:
    check = overwriting_only(".html", ".htm")
    return typer.Option(metavar=metavar, dir_okay=False, callback=check, help=help)


def positive_option(help: str, metavar: str = "MM") -> Any:
    return typer.Option(metavar=metavar, callback=positive, help=help)


def check_outputs(inputs: Iterable[Path | None], *outputs: tuple[str, Path | None]) -> None:
    """Refuse an output, given with its option, that is one of the inputs or an earlier output."""
    taken = set(map(_identity, filter(None, inputs)))
    for option, path in outputs:
        if path:
            if _identity(path) in taken:
                raise typer.BadParameter(f"it would overwrite {printable(path)}", param_hint=option)
            taken.add(_identity(path))


def _identity(path: Path) -> object:
    """One file can have several names, as on a file system that ignores case."""
    with suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    return os.path.realpath(path)


def _limits(settings: list[str] | None) -> list[str] | None:
    try:
        Limits.parse(settings or ())
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None
    return settings


def limit_option(names: str) -> Any:
    return typer.Option(metavar="NAME=VALUE", callback=_limits, help=f"Set a limit for each file: {names}.")


def _encoding(name: str | None) -> str | None:
    try:
        if name is None or b"PRODUCT('')".decode(name) == "PRODUCT('')":
            return name
    except (LookupError, ValueError):
        pass
    raise typer.BadParameter("it must name a code page, such as cp1252, gbk or shift_jis")


Paths = Annotated[
    list[Path],
    typer.Argument(metavar="PATH...", help="STEP, IGES or BREP files, or folders of them.", readable=False),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line, one for each input.")]
OneJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite files that have been edited.")]
Html = Annotated[
    Path | None, page_option("Also write a page with a 3D view. [default: STEM.COMMAND.html]", "[FILE]")
]
Tolerance = Annotated[
    float | None, positive_option("What differs by less is the same. [default: 1e-5 of the size]")
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="How many files at once. [default: one for each core]")
]
Resume = Annotated[bool, typer.Option("--resume", help="Skip the files that this same call has done before.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Limit = Annotated[
    list[str] | None, limit_option("size, unpacked, nesting, instances, memory or time; as in time=2h")
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", callback=_encoding, help="The code page of names. [default: guessed]"),
]
