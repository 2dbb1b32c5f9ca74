"""`occbridge interpret`."""

from __future__ import annotations

import sys
from json import dumps
from pathlib import Path
from typing import Annotated, Any

import typer

from occbridge.batch import positive
from occbridge.batch.options import Force, OneJson, check_outputs, limit_option, page_option, positive_option
from occbridge.batch.task import report_of
from occbridge.errors import cause_of
from occbridge.files.limits import Limits
from occbridge.files.writing import check_unedited, record_unedited, write_text
from occbridge.text import labelled, printable

from ..extras import require
from .summary import facts, warnings_of

_NAMED_HERE = ("script", "graph", "plot")  # the user did not name these, so an edited one is kept


def _size(value: tuple[float, float] | None) -> tuple[float, float] | None:
    for length in value or ():
        positive(length)
    return value


def _level(value: float | None) -> float | None:
    if value is not None and not 0 < value < 1:
        raise typer.BadParameter("it must lie between 0 and 1")
    return value


def _least_option(metavar: str, help: str) -> Any:
    """Zero switches it off."""
    return typer.Option(metavar=metavar, callback=lambda value: positive(value or None) or 0.0, help=help)


def interpret(
    field: Annotated[
        Path,
        typer.Argument(
            metavar="FIELD", readable=False, help=".npy, .mat, a text table, a grey image or a mesh."
        ),
    ],
    thickness: Annotated[float, positive_option("Of the part.")],
    out: Annotated[Path, typer.Option(metavar="PART.step", help="The script and the graph go beside it.")],
    size: Annotated[
        tuple[float, float] | None,
        typer.Option(
            metavar="WIDTH HEIGHT", callback=_size, help="Of the domain, in mm. A mesh has its own."
        ),
    ] = None,
    level: Annotated[
        float | None,
        typer.Option(metavar="DENSITY", callback=_level, help="Of the outline. [default: keeps the volume]"),
    ] = None,
    tolerance: Annotated[
        float | None, positive_option("Of the curves on the contour. [default: under a cell]")
    ] = None,
    min_area: Annotated[float, _least_option("MM2", "Fill smaller holes and drop smaller pieces.")] = 0,
    min_radius: Annotated[float, _least_option("MM", "Round the inner corners to at least this.")] = 0,
    sharp_corners: Annotated[
        bool,
        typer.Option("--sharp-corners", help="Restore the corners that the cells show, as in a drawing."),
    ] = False,
    invert: Annotated[bool, typer.Option("--invert", help="White, or 0, is material.")] = False,
    variable: Annotated[
        str | None, typer.Option(metavar="NAME", help="The array to read, where the file has several.")
    ] = None,
    check: Annotated[
        Path | None,
        typer.Option(
            metavar="LOADS.toml", readable=False, help="Check the part by finite elements, and plot it."
        ),
    ] = None,
    html: Annotated[Path | None, page_option("Write a page with the field, the contour and the fit.")] = None,
    limit: Annotated[
        list[str] | None, limit_option("size, cells, loads or elements; as in cells=1e8")
    ] = None,
    force: Force = False,
    json: OneJson = False,
) -> None:
    """Turn the density field of a topology optimisation into a smooth part."""
    paths = _outputs(out, html, field, check)
    reading = {"size": size, "thickness": thickness, "invert": invert, "variable": variable}
    fitting = {"level": level, "tolerance": tolerance, "sharp_corners": sharp_corners}
    options = reading | fitting | {"min_area": min_area, "min_radius": min_radius}
    report: dict[str, Any] = report_of(field) | {"check": None, "files": {}}
    try:
        if not force:  # beam.py beside beam.step may well be the optimiser that made the field
            check_unedited(paths["script"], beside=[paths[kind] for kind in _NAMED_HERE[1:] if kind in paths])
        _run(field, check, paths, report, Limits.parse(limit or ()), **options)
    except typer.BadParameter:
        raise
    except Exception as error:
        report["error"] = cause_of(error)
        raise
    finally:
        if not json:
            _show(report)
        elif report["error"] or report["files"]:
            print(dumps(report))


def _outputs(out: Path, html: Path | None, field: Path, check: Path | None) -> dict[str, Path]:
    if out.suffix.lower() not in (".step", ".stp"):
        raise typer.BadParameter("it must end in .step or .stp", param_hint="--out")
    paths = {"step": out, "script": out.with_suffix(".py"), "graph": out.with_suffix(".graph.json")}
    paths |= {"plot": out.with_suffix(".stress.png")} if check else {}
    check_outputs([field, check], *(("--out", path) for path in paths.values()), ("--html", html))
    return paths | ({"html": html} if html else {})


def _run(
    field: Path,
    loads: Path | None,
    paths: dict[str, Path],
    report: dict[str, Any],
    limits: Limits,
    **options: Any,
) -> None:
    """Fill in the report as the work is done: a check that fails leaves the part and its page."""
    from ..checking.loadcase import read_load_case
    from ..interpretation import interpret
    from ..reading.sources import SizeError

    if loads:  # what is wrong with these should show before the work, not after it
        require("finite elements")
        read_load_case(loads, limits)
    try:
        part, check = interpret(field, limits=limits, **options), None
    except SizeError as error:
        raise typer.BadParameter(str(error), param_hint="--size") from error
    report |= part.to_dict()

    def write(kind: str, writer: Any) -> None:
        writer(paths[kind])
        report["files"][kind] = str(paths[kind])
        if kind in _NAMED_HERE:
            record_unedited(paths[kind])

    write("step", part.write_step)
    write("script", lambda path: write_text(path, part.script))
    write("graph", part.graph.save)
    try:
        if loads:
            check = part.check(loads, limits=limits)
            report["check"] = check.to_dict()
            write("plot", check.write_plot)
    finally:
        if "html" in paths:
            write("html", lambda path: part.write_html(path, check))


def _show(report: dict[str, Any]) -> None:
    file = printable(report["file"])
    if report["files"]:
        print(file)
        for label, text in facts(report):
            print(*labelled(label, [text]))
        print(*labelled("written", map(printable, report["files"].values())), sep="\n", flush=True)
    for warning in warnings_of(report):
        print(f"{file}: warning: {printable(warning)}", file=sys.stderr)
