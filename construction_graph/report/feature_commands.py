"""`occbridge features` and `occbridge simplify`."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from occbridge import batch
from occbridge.batch.options import overwriting_only, positive_option
from occbridge.errors import OccbridgeError
from occbridge.files.writing import check_unedited, record_unedited, write_bytes, write_text

from .feature_words import summarise_features, summarise_simplification
from .hole_table import HoleTable

if TYPE_CHECKING:
    from occbridge.boundary.part import Part


_table_path = overwriting_only(".csv")


@batch.command
def features(
    inputs: batch.Batch,
    csv: Annotated[
        Path | None,
        typer.Option(metavar="FILE", dir_okay=False, callback=_table_path, help="Write the table of holes."),
    ] = None,
    tolerance: batch.Tolerance = None,
) -> None:
    """List the holes, blends, pockets, slots, bosses, ribs and bends of each part."""
    table = HoleTable()
    try:
        job = partial(_list_part, tolerance=tolerance)
        inputs.run(job, summarise_features, each=table.add if csv else None)
    finally:  # the files that are done are in it, whatever became of the others
        if csv and table.has_parts:
            table.write(csv)


def _list_part(part: Part, naming: batch.Naming, tolerance: float | None) -> batch.Result:
    from ..inventory import find_features
    from .feature_layers import features_scene

    found = find_features(part, tolerance)
    return batch.Result(found.to_dict(), partial(features_scene, found))


@batch.command
def simplify(
    inputs: batch.Batch,
    holes: Annotated[float | None, positive_option("Remove the holes up to this diameter.")] = None,
    blends: Annotated[
        float | None, positive_option("Remove the fillets and chamfers up to this size.")
    ] = None,
    lettering: Annotated[float | None, positive_option("Remove the lettering up to this depth.")] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", file_okay=False, help="Where the STEP files and boards go.")
    ] = Path("out"),
    tolerance: batch.Tolerance = None,
    force: Annotated[
        bool, typer.Option("--force", help="Overwrite files that this command did not write.")
    ] = False,
) -> None:
    """Merge split faces, and remove small holes, blends and lettering."""
    folders = {file.resolve().parent for file in inputs.files(out) if file.suffix.lower() == ".step"}
    if out.exists() and any(folder.exists() and out.samefile(folder) for folder in folders):
        raise typer.BadParameter("it could overwrite an input; name another folder", param_hint="--out")
    sizes: dict[str, Any] = {"holes": holes, "blends": blends, "lettering": lettering}
    job = partial(_simplify_part, out=out, force=force, tolerance=tolerance, **sizes)
    inputs.run(job, summarise_simplification, out=out, rewrite=partial(_write_parts, out=out))


def _simplify_part(part: Part, naming: batch.Naming, out: Path, force: bool, **options: Any) -> batch.Result:
    from ..simplification import simplify
    from .feature_layers import simplification_scene

    step, board = out / f"{naming.file}.step", out / ".".join(filter(None, [*naming, "board.json"]))
    if not force:
        check_unedited(step)
    try:
        result = simplify(part, **options)
        written = result._as_read()
    except OccbridgeError as error:
        raise OccbridgeError(f"{error}{'; it is left as it was' * bool(naming.part)}") from None
    write_text(board, json.dumps(written.board.to_dict()) + "\n")
    entry = written.to_dict()
    entry["simplified"] |= {"file": str(step), "board": str(board)}
    return batch.Result(entry, partial(simplification_scene, written), [str(board)], result.part)


def _write_parts(parts: Sequence[Part], stem: str, out: Path) -> Path:
    from occbridge.files.step.export import step_of

    write_bytes(path := out / f"{stem}.step", step_of(parts, stem))
    record_unedited(path)
    return path
