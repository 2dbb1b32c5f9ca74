"""`occbridge analyse`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from occbridge import batch

from .summary import summarise

if TYPE_CHECKING:
    from occbridge.part import Part


def analyse(
    paths: batch.Paths,
    json: batch.Json = False,
    tolerance: batch.Tolerance = None,
    sector: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the smallest piece that the symmetries repeat, as STEP."),
    ] = None,
) -> None:
    """Find the maximal faces, symmetries and repetitions of each part."""
    files = batch.find_files(paths)
    if sector and len(files) > 1:
        raise typer.BadParameter("it takes one input file", param_hint="--sector")
    if sector and sector.resolve() == files[0].resolve():
        raise typer.BadParameter("it would overwrite the input", param_hint="--sector")
    batch.run(files, partial(_analyse_part, tolerance=tolerance, sector=sector), summarise, as_json=json)


def _analyse_part(
    part: Part, naming: batch.Naming, tolerance: float | None, sector: Path | None
) -> dict[str, Any]:
    from occbridge.step import write_step

    from .analysis import analyse
    from .sector import sector as cut_sector

    analysis = analyse(part, tolerance)
    report = analysis.to_dict()
    if sector and (analysis.group != "C1" or not naming.suffix):
        piece, copies = cut_sector(analysis._matcher.boundary, analysis._group)
        path = sector.with_stem(sector.stem + naming.suffix)
        write_step(piece, path)
        report["sector"] = {"file": str(path), "copies": copies}
    return report
