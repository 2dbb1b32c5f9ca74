"""Run one job over every part of many files. This module loads the kernel only when it runs."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from .errors import OccbridgeError
from .files import safe_stem
from .text import printable

if TYPE_CHECKING:
    from .part import Part

SCHEMA = 1
_EXTENSIONS = {".step", ".stp"}


def positive(value: float | None) -> float | None:
    if value is not None and not (math.isfinite(value) and value > 0):
        raise typer.BadParameter("it must be a positive number")
    return value


Paths = Annotated[
    list[Path], typer.Argument(metavar="PATH...", help="STEP files, or folders of them.", readable=False)
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line, one for each input.")]
Html = Annotated[
    Path | None, typer.Option(metavar="FILE", dir_okay=False, help="Also write a page that shows it in 3D.")
]
Tolerance = Annotated[
    float | None,
    typer.Option(
        metavar="MM", callback=positive, help="What differs by less is the same. [default: 1e-5 of the size]"
    ),
]


class Naming(NamedTuple):
    """What a part's output files are called: `stem` is unique among the inputs, `suffix` within a file."""

    stem: str
    suffix: str


Job = Callable[["Part", Naming], dict[str, Any]]
Summary = Callable[[dict[str, Any]], Iterable[str]]


def find_files(paths: Iterable[Path]) -> list[Path]:
    """The paths, with each folder replaced by the parts in and below it."""
    files = []
    for path in paths:
        inside = (
            sorted(file for file in path.rglob("*") if file.suffix.lower() in _EXTENSIONS)
            if path.is_dir()
            else []
        )
        files += [file for file in inside if file.is_file()] or [path]
    return files


def run(files: list[Path], job: Job, summary: Summary, *, as_json: bool) -> None:
    """Print a report for each file, and exit with status 1 if any of them failed."""
    failed = False
    for file, stem in zip(files, _distinct(safe_stem(file.stem) for file in files)):
        report = report_on(file, stem, job)
        failed |= report["error"] is not None
        if as_json:
            print(json.dumps(report), flush=True)
        else:
            _show(report, summary)
    if failed:
        raise typer.Exit(1)


def report_on(file: Path, stem: str, job: Job) -> dict[str, Any]:
    from .document import read

    report: dict[str, Any] = {"schema": SCHEMA, "file": str(file), "error": None, "warnings": [], "parts": []}
    try:
        if file.is_dir():
            raise OccbridgeError("the folder holds no STEP file")
        document = read(file)
        report["warnings"] = list(document.warnings)
        for part, name in zip(document.parts, _distinct(safe_stem(part.name) for part in document.parts)):
            report["parts"].append(job(part, Naming(stem, f"-{name}" if len(document.parts) > 1 else "")))
    except OccbridgeError as error:
        report["error"] = str(error)
    return report


def _distinct(names: Iterable[str]) -> Iterator[str]:
    """Number the names that would clash, also on a file system that ignores case."""
    used = set()
    for name in names:
        candidate, number = name, 1
        while candidate.casefold() in used:
            number += 1
            candidate = f"{name}-{number}"
        used.add(candidate.casefold())
        yield candidate


def _show(report: dict[str, Any], summary: Summary) -> None:
    file = printable(report["file"])
    if report["parts"]:
        print(file)
        for part in report["parts"]:
            print(*summary(part), sep="\n", end="\n\n", flush=True)
    for warning in report["warnings"]:
        print(f"{file}: warning: {printable(warning)}", file=sys.stderr)
    if report["error"]:
        print(f"{file}: {printable(report['error'])}", file=sys.stderr)
