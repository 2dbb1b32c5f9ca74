"""`occbridge analyse`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from occbridge import batch
from occbridge.batch.options import check_outputs
from occbridge.files.writing import check_unedited, record_unedited

from .summary import summarise

if TYPE_CHECKING:
    from occbridge.boundary.part import Part


@batch.command
def analyse(
    inputs: batch.Batch,
    tolerance: batch.Tolerance = None,
    sector: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the smallest piece that the symmetries repeat, as STEP."),
    ] = None,
    bop: Annotated[
        bool, typer.Option("--bop", help="Also give the symmetries as the BOP pose benchmark lists them.")
    ] = False,
) -> None:
    """Find the maximal faces, symmetries and repetitions of each part."""
    if sector:
        file, *others = inputs.files()
        if others:
            raise typer.BadParameter("it takes one input file", param_hint="--sector")
        check_outputs([file], ("--sector", sector))
    inputs.run(partial(_analyse_part, tolerance=tolerance, sector=sector, bop=bop), summarise)


def _analyse_part(
    part: Part, naming: batch.Naming, tolerance: float | None, sector: Path | None, bop: bool
) -> batch.Result:
    from occbridge.files.step import write_step

    from ..analysis import analyse
    from ..group.sector import sector as cut_sector
    from .layers import scene

    analysis = analyse(part, tolerance)
    entry, files = analysis.to_dict(), []
    if bop:
        entry["symmetry"]["bop"] = analysis.to_bop()
    if sector and (part.volume is not None or not naming.part):
        piece, copies = cut_sector(analysis._matcher.boundary, analysis._group)
        path = sector.with_stem(f"{sector.stem}-{naming.part}") if naming.part else sector
        if path.is_file() and path.stat().st_size:  # as when the option is taken for a switch
            check_unedited(path, "name another file, or remove it")
        write_step(piece, path)
        record_unedited(path)
        entry["sector"] = {"file": str(path), "copies": copies}
        files.append(str(path))
    return batch.Result(entry, partial(scene, analysis), files)
