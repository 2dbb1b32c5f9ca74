"""`occbridge recover`."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from occbridge import batch
from occbridge.batch.options import Force, positive_option
from occbridge.files.writing import check_unedited, distinct_stems, record_unedited, write_text

from ..exporting.files import LONGEST_EXPORT, companions, file_for, original_beside
from ..exporting.programs import Programs
from .export_command import CadQuery, FreeCAD, Run, export_entries, programs_for
from .summary import summarise

if TYPE_CHECKING:
    from occbridge.boundary.part import Part


class Preference(StrEnum):
    DESIGNER = "designer"
    ADDITIVE = "additive"


class Program(StrEnum):
    FREECAD = "freecad"
    CADQUERY = "cadquery"


@batch.command
def recover(
    inputs: batch.Batch,
    out: Annotated[
        Path, typer.Option(metavar="DIR", file_okay=False, help="Where the scripts and graphs go.")
    ] = Path("out"),
    budget: Annotated[float, positive_option("The time for the search of one part.", "SECONDS")] = 60,
    prefer: Annotated[
        Preference, typer.Option(help="A designer's tree, or a union of extrusions.")
    ] = Preference.DESIGNER,
    variants: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="How many other constructions to build for the graph."),
    ] = None,
    tolerance: batch.Tolerance = None,
    to: Annotated[
        list[Program] | None, typer.Option(help="Also write the model for this program; may be repeated.")
    ] = None,
    freecad: FreeCAD = None,
    cadquery: CadQuery = None,
    run: Run = True,
    force: Force = False,
) -> None:
    """Analyse each part, then recover its construction graph and an editable script."""
    targets = [own.value for own in dict.fromkeys(to or ())]
    programs, is_alone = programs_for(targets, run, freecad, cadquery), len(inputs.files(out)) == 1
    output = _Output(out, force, inputs.json, targets, programs, is_alone)
    options: dict[str, Any] = {"prefer": prefer.value, "tolerance": tolerance, "variants": variants}
    job = partial(_recover_part, output=output, budget=budget, **options)
    seconds = budget + LONGEST_EXPORT * len(targets)
    inputs.run(job, summarise, budget=seconds, out=out, assemble=partial(_write_assembly, output=output))


class _Output(NamedTuple):
    folder: Path
    force: bool
    is_json: bool
    targets: list[str]
    programs: Programs
    is_alone: bool = False  # several files have a bar instead

    def script(self, naming: batch.Naming) -> Path:
        return (self.folder / naming.file / naming.part).with_suffix(".py")

    def guard(self, path: Path, *beside: Path) -> None:
        if not self.force:
            check_unedited(path, beside=beside)


def _recover_part(part: Part, naming: batch.Naming, output: _Output, **options: Any) -> batch.Result:
    from ..exporting.exports import Export, exports
    from ..recovery import recover
    from ..result import files_beside
    from .layers import scene
    from .progress import stages

    script = output.script(naming)
    paths = {target: file_for(target, script.parent, script.stem) for target in output.targets}
    output.guard(script, *files_beside(script))  # before the budget is spent
    for target, path in paths.items():
        for own in (path, *companions(target, path)):
            output.guard(own)
    with stages(part.name, output.is_alone) as progress:
        recovery = recover(part, progress=progress, **options)
    entry = recovery.to_dict() if output.is_json else recovery._without_origins()
    done = dict.fromkeys(paths, Export({}, note="no operation was found"))
    if recovery.graph and paths:
        done = exports(recovery.graph, None, paths, output.programs)
    if "cadquery" in paths and files_beside(paths["cadquery"])[0].exists():
        done["cadquery"] = Export({}, note=f"{paths['cadquery']} is the script of another part")
    entry["construction"] |= export_entries({target: own.to_dict() for target, own in done.items()})
    if recovery.graph is None:
        return batch.Result(entry, partial(scene, recovery))
    beside = files_beside(script, recovery.graph)
    exported = [path for own in done.values() for path in own.files]
    output.guard(script, *beside)  # one may have been edited meanwhile
    for path in set(exported) - set(beside):
        output.guard(path)
    for result in done.values():
        result.write()
    entry["construction"] |= recovery.save(script)
    record_unedited(*(files := dict.fromkeys([script, *beside, *exported])))
    return batch.Result(entry, partial(scene, recovery, script.stem), list(map(str, files)))


def _write_assembly(
    parts: Sequence[Part], entries: Sequence[dict[str, Any] | None], stem: str, output: _Output
) -> batch.Result:
    """A part for which no script was written comes as it is, unless an edited script was kept."""
    from occbridge.files.step import write_step

    from ..exporting.assembly import assembly_script

    script, sources, originals = output.folder / f"{stem}.assembly.py", [], {}
    for part, entry, name in zip(parts, entries, distinct_stems(part.name for part in parts)):
        source = output.script(batch.Naming(stem, name * (len(parts) > 1)))
        if not (entry["construction"]["script"] if entry else source.is_file()):
            originals[source := original_beside(source)] = part
        sources.append(source.relative_to(output.folder))
    for path in (script, *originals):
        output.guard(path)
    for path, part in originals.items():
        write_step(part.shape, path)
    write_text(script, assembly_script(stem, parts, sources))
    record_unedited(script, *originals)
    entry = {"script": str(script), "instances": sum(part.instances for part in parts)}
    return batch.Result(entry, None, list(map(str, [script, *originals])))
