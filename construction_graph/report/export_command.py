"""`occbridge export`, and the options that `recover` shares with it."""

from __future__ import annotations

import json
import math
import sys
from enum import StrEnum
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from occbridge.batch.options import Force, OneJson
from occbridge.batch.task import report_of
from occbridge.errors import OccbridgeError
from occbridge.files.limits import Limits
from occbridge.files.writing import check_unedited, record_unedited, safe_stem
from occbridge.text import INCH, counted, printable

from ..exporting.files import ENDINGS, file_for
from ..exporting.programs import Programs
from .summary import export_lines

if TYPE_CHECKING:
    from ..graph import ConstructionGraph
    from ..model.graph import Tree


FreeCAD = Annotated[
    Path | None,
    typer.Option(
        metavar="PATH",
        envvar="OCCBRIDGE_FREECAD",
        help="FreeCAD's folder, or its freecadcmd, to run the macro. [default: the one that is installed]",
    ),
]
CadQuery = Annotated[
    Path | None,
    typer.Option(
        metavar="PATH",
        envvar="OCCBRIDGE_CADQUERY",
        help="A Python that has CadQuery, or its environment, to run the script. [default: this one]",
    ),
]
Run = Annotated[bool, typer.Option(help="Run each export in its own program, and compare the solid.")]


class Target(StrEnum):
    BUILD123D = "build123d"
    CADQUERY = "cadquery"
    FREECAD = "freecad"
    STEP = "step"


def programs_for(targets: list[str], run: bool, freecad: Path | None, cadquery: Path | None) -> Programs:
    if not (run and targets):
        return Programs(is_wanted=False)
    try:
        return Programs.find(
            freecad if "freecad" in targets else None, cadquery if "cadquery" in targets else None
        )
    except OccbridgeError as error:
        raise typer.BadParameter(printable(error), param_hint="--freecad or --cadquery") from None


def export(
    graph: Annotated[Path, typer.Argument(metavar="GRAPH.json", help="A graph that recover has written.")],
    to: Annotated[list[Target], typer.Option(help="What to write; may be repeated.")],
    tree: Annotated[int, typer.Option(metavar="N", min=0, help="Which of its trees, from 0.")] = 0,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Another dimension, as in width=40 or width=1.5in."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="A file, or a folder. [default: the graph's folder]")
    ] = None,
    freecad: FreeCAD = None,
    cadquery: CadQuery = None,
    run: Run = True,
    force: Force = False,
    as_json: OneJson = False,
) -> None:
    """Write a stored graph, with other dimensions if wished, for another program or as STEP."""
    targets, values = [own.value for own in dict.fromkeys(to)], dict(map(_setting, settings or ()))
    programs, named = programs_for(targets, run, freecad, cadquery), _named_file(out, targets)
    # An edited part gets a name of its own, and leaves the recovered files as they are.
    changes = [f"tree_{tree}"] * bool(tree) + [own.replace("=", "_") for own in settings or ()]
    stem = safe_stem("-".join([graph.name.removesuffix(".json").removesuffix(".graph"), *changes]))
    paths = {own: named or file_for(own, out or graph.parent, stem) for own in targets}
    results, warnings, faults = {}, [], []
    try:
        loaded, chosen = _edited(graph, tree, values)
        results = _written(loaded, chosen, paths, programs, named, force)
        if values and loaded.remainders:
            warnings.append("the part is incomplete, and its remainder does not follow the dimensions")
    except OccbridgeError as error:
        faults.append(str(error))
    faults += dict.fromkeys(own["note"] for own in results.values() if not own["files"])
    if as_json:
        print(json.dumps(report_of(graph, faults, warnings) | export_entries(results)))
    else:
        for line in export_lines({target: own for target, own in results.items() if own["files"]}):
            print(printable(line))
        for message in [*(f"warning: {warning}" for warning in warnings), *faults]:
            print(printable(f"{graph}: {message}"), file=sys.stderr)
    if faults:
        raise typer.Exit(1)


def _edited(path: Path, tree: int, values: dict[str, float]) -> tuple[ConstructionGraph, Tree]:
    from ..graph import ConstructionGraph
    from ..model.graph import count_copies, count_trees, trees_from

    graph = ConstructionGraph.load(path)
    if tree >= (count := count_trees(graph.nodes)):
        raise typer.BadParameter(f"the graph has {counted(count, 'tree')}, from 0", param_hint="--tree")
    chosen = next(islice(trees_from(graph.nodes), tree, None))
    try:
        graph = graph.with_parameters(**values) if values else graph
    except OccbridgeError as error:
        raise typer.BadParameter(printable(error), param_hint="--set") from None
    copies = sum(count_copies(operation, graph.numbers.values) for operation in chosen)
    Limits().check("operations", copies, "with all their copies, there are {} operations")
    return graph, chosen


def _written(
    graph: ConstructionGraph,
    tree: Tree,
    paths: dict[str, Path],
    programs: Programs,
    named: Path | None,
    force: bool,
) -> dict[str, dict]:
    """A file that the user has `named` is overwritten; the others are guarded."""
    from ..exporting.exports import exports

    done = exports(graph, tree, paths, programs)
    guarded = [path for result in done.values() for path in result.files if path != named]
    for path in () if force else guarded:
        check_unedited(path)
    for result in done.values():
        result.write()
    record_unedited(*guarded)
    return {target: result.to_dict() for target, result in done.items()}


def _setting(text: str) -> tuple[str, float]:
    name, _, value = (own.strip() for own in text.partition("="))
    unit, scale = ("in", INCH) if value.endswith("in") else ("mm", 1)
    try:
        number = float(value.removesuffix(unit)) * scale
    except ValueError:
        number = math.nan
    if not (name and math.isfinite(number)):
        raise typer.BadParameter(f"{text!r} is not like width=40 or width=1.5in", param_hint="--set")
    return name, round(number, 9)


def _named_file(out: Path | None, targets: list[str]) -> Path | None:
    """`--out`, unless that is a folder."""
    if out is None or out.is_dir():
        return None
    suffixes = {target: Path(f"a{ending}").suffix for target, ending in ENDINGS.items()}
    given = ".step" if out.suffix.lower() == ".stp" else out.suffix.lower()
    meant = [own for own, suffix in suffixes.items() if suffix.lower() == given]
    if not (meant or out.exists()):
        return None
    if len(targets) > 1:
        raise typer.BadParameter("several targets need a folder", param_hint="--out")
    if targets[0] not in meant:
        raise typer.BadParameter(f"its name must end in {suffixes[targets[0]]}", param_hint="--out")
    return out


def export_entries(results: dict[str, dict]) -> dict[str, dict]:
    main_files = {target: next(iter(own["files"]), None) for target, own in results.items()}
    return {"exports": main_files, "export_details": results}
