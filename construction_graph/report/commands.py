"""`occbridge recover`."""

from __future__ import annotations

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from occbridge import batch
from occbridge.files.writing import check_unedited, record_unedited

from .summary import summarise

if TYPE_CHECKING:
    from occbridge.boundary.part import Part


class Preference(StrEnum):
    DESIGNER = "designer"
    ADDITIVE = "additive"


@batch.command
def recover(
    inputs: batch.Batch,
    out: Annotated[
        Path, typer.Option(metavar="DIR", file_okay=False, help="Where the scripts and graphs go.")
    ] = Path("out"),
    budget: Annotated[
        float, typer.Option(metavar="SECONDS", callback=batch.positive, help="The most time for one part.")
    ] = 60,
    prefer: Annotated[
        Preference, typer.Option(help="A designer's tree, or a union of extrusions.")
    ] = Preference.DESIGNER,
    variants: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="How many other constructions to build for the graph."),
    ] = None,
    tolerance: batch.Tolerance = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite files that have been edited.")] = False,
) -> None:
    """Analyse each part, then recover its construction graph and an editable script."""
    options: dict[str, Any] = {
        "budget": budget,
        "prefer": prefer.value,
        "tolerance": tolerance,
        "variants": variants,
    }
    job = partial(_recover_part, out=out, force=force, is_json=inputs.json, **options)
    inputs.run(job, summarise, budget=budget, out=out)


def _recover_part(
    part: Part, naming: batch.Naming, out: Path, force: bool, is_json: bool, **options: Any
) -> batch.Result:
    from ..recovery import recover
    from ..result import files_beside
    from .layers import scene

    script = (out / naming.file / naming.part).with_suffix(".py")
    if not force:
        check_unedited(script, beside=files_beside(script))  # before the budget is spent
    recovery = recover(part, **options)
    entry = recovery.to_dict() if is_json else recovery._without_origins()
    if recovery.graph is None:
        return batch.Result(entry, partial(scene, recovery))
    beside = files_beside(script, recovery.graph)
    if not force:
        check_unedited(script, beside=beside)  # one may have been edited meanwhile
    entry["construction"] |= recovery.save(script)
    record_unedited(script, *beside)
    return batch.Result(entry, partial(scene, recovery, script.stem), list(map(str, [script, *beside])))
