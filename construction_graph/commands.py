"""`occbridge recover`."""

from __future__ import annotations

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from occbridge import batch
from occbridge.files import write_text

from .summary import summarise

if TYPE_CHECKING:
    from occbridge.part import Part


class Preference(StrEnum):
    DESIGNER = "designer"
    ADDITIVE = "additive"


def recover(
    paths: batch.Paths,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the scripts and graphs go.")] = Path("out"),
    budget: Annotated[
        float, typer.Option(metavar="SECONDS", callback=batch.positive, help="The most time for one part.")
    ] = 60,
    prefer: Annotated[
        Preference, typer.Option(help="A designer's tree, or a union of extrusions.")
    ] = Preference.DESIGNER,
    json: batch.Json = False,
    tolerance: batch.Tolerance = None,
) -> None:
    """Analyse each part, then recover its construction graph and an editable script."""
    job = partial(_recover_part, out=out, budget=budget, prefer=prefer.value, tolerance=tolerance)
    batch.run(batch.find_files(paths), job, summarise, as_json=json)


def _recover_part(part: Part, naming: batch.Naming, out: Path, **options: Any) -> dict[str, Any]:
    from .recovery import recover

    recovery = recover(part, **options)
    report = recovery.to_dict()
    if recovery.graph:
        script, graph = (out / f"{naming.stem}{naming.suffix}{ending}" for ending in (".py", ".graph.json"))
        write_text(script, recovery.graph.script())
        recovery.graph.save(graph)
        report["construction"] |= {"script": str(script), "graph": str(graph)}
    return report
