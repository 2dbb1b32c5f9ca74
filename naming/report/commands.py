"""`occbridge board` and `occbridge diff`."""

from __future__ import annotations

import json as json_module
import sys
from collections.abc import Callable, Iterable, Iterator
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from occbridge import batch
from occbridge.batch.options import Limit, check_outputs
from occbridge.files.limits import Limits
from occbridge.text import printable

from .summary import summarise_board, summarise_diff

File = Annotated[Path, typer.Argument(help="A STEP, IGES or BREP file.", readable=False, show_default=False)]


class Boolean(StrEnum):
    FUSE = "fuse"
    CUT = "cut"
    COMMON = "common"


def board(
    operation: Annotated[Boolean, typer.Argument(metavar="fuse|cut|common", show_default=False)],
    a: File,
    b: File,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", dir_okay=False, help="Write the result as STEP.")
    ] = None,
    simplify: Annotated[
        bool, typer.Option("--simplify", help="Merge adjacent faces on one surface.")
    ] = False,
    json: batch.Json = False,
    html: batch.Html = None,
    limit: Limit = None,
) -> None:
    """Do one boolean, and say what it did to every vertex, edge, face and solid."""
    check_outputs([a, b], ("--out", out), ("--html", html))
    limits = Limits.parse(limit or ())
    work = partial(_report, "board_report", operation.value, a, b, limits, simplify, out, html, not json)
    _run([a, b], work, summarise_board, json, limits)


def diff(
    old: File,
    new: File,
    references: Annotated[
        bool, typer.Option("--references", help="Also give a reference to each face of both revisions.")
    ] = False,
    carry: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Carry references to OLD, one a line, over to NEW.")
    ] = None,
    tolerance: batch.Tolerance = None,
    json: batch.Json = False,
    html: batch.Html = None,
    limit: Limit = None,
) -> None:
    """Say which faces stayed, moved, changed, split, came and went between two revisions."""
    check_outputs([old, new, carry], ("--html", html))
    limits = Limits.parse(limit or ())
    work = partial(_report, "diff_report", old, new, limits, tolerance, references, carry, html)
    _run([old, new], work, summarise_diff, json, limits)


def _report(name: str, *arguments: Any) -> Iterator[dict[str, Any]]:
    """Called in the worker, which alone loads the kernel."""
    from . import reports

    yield getattr(reports, name)(*arguments)


def _run(
    files: list[Path],
    work: Callable[[], Iterator[dict[str, Any]]],
    summary: Callable[[dict[str, Any]], Iterable[str]],
    as_json: bool,
    limits: Limits,
) -> None:
    from occbridge.kernel.worker import WORKERS, Aborted

    names = list(map(str, files))
    report: dict[str, Any] = {"schema": batch.SCHEMA, "files": names, "error": None, "warnings": []}
    try:
        with WORKERS.worker() as worker:
            report.update(*worker.stream(work, limits.time, limits.memory))
    except Aborted as error:
        too_large = f"the work took more memory than {limits.passed('memory')}"
        report["error"] = too_large if error.cause == "memory" else str(error)
    if as_json:
        print(json_module.dumps(report))
    else:
        if report["error"] is None:
            print(*map(printable, summary(report)), sep="\n")
        for line in [*(f"warning: {text}" for text in report["warnings"]), *filter(None, [report["error"]])]:
            print(f"occbridge: {printable(line)}", file=sys.stderr)
    if report["error"] is not None:
        raise typer.Exit(1)
