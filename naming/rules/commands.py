"""`occbridge infer` and `occbridge apply`."""

from __future__ import annotations

import json as json_module
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from occbridge import batch
from occbridge.batch.options import OneJson, check_outputs, limit_option, positive_option
from occbridge.errors import OccbridgeError
from occbridge.files.limits import Limits
from occbridge.text import counted, printable

from .limits import MAX_DARTS

if TYPE_CHECKING:
    from ..gmap.map import GMap

Report = dict[str, Any]
_CELLS = (("vertex", "vertices"), ("edge", "edges"), ("face", "faces"), ("volume", "volumes"))


def infer(
    before: Annotated[
        Path, typer.Argument(metavar="BEFORE", help="A mesh: OBJ, OFF, or a format of meshio.")
    ],
    after: Annotated[Path, typer.Argument(metavar="AFTER", help="The same mesh after the operation.")],
    out: Annotated[
        Path | None, typer.Option(metavar="RULE.json", help="Write the rule. Without it, it is only shown.")
    ] = None,
    topology_only: Annotated[
        bool, typer.Option("--topology-only", help="Fit no positions: new vertices go to barycentres.")
    ] = False,
    tolerance: Annotated[
        float | None,
        positive_option(
            "How far the rule may miss the example. [default: the rounding of its coordinates]", "LENGTH"
        ),
    ] = None,
    limit: Annotated[list[str] | None, limit_option("size or cells; as in size=8GB")] = None,
    json: OneJson = False,
) -> None:
    """Infer a rule, with its positions, from a mesh before and after an operation."""
    check_outputs([before, after], ("--out", out))

    def work(report: Report) -> Iterable[str]:
        from ..gmap.conversion.files import read_mesh
        from .inference import example
        from .model import storage

        old, new = (read_mesh(path, limits=Limits.parse(limit or ())) for path in (before, after))
        rule, deviation, notes = example.infer(
            old, new, name=(out or after).stem, positions=not topology_only, tolerance=tolerance
        )
        if out:
            storage.save(rule, out)
        report.update(out=out and str(out), warnings=notes, nodes=len(rule.right.nodes), deviation=deviation)
        report["rule"] = storage.to_dict(rule)
        yield str(rule)
        if deviation is not None:
            yield f"It reproduces the example to within {deviation:.2g}."
        yield from (f"Note: {note}." for note in notes)
        if out:
            yield f"Wrote {printable(out)}"

    _run(work, {"before": str(before), "file": str(after)}, json)


def apply(
    rule: Annotated[
        str,
        typer.Argument(metavar="RULE", help="A rule file, or a built-in rule such as catmull-clark or loop."),
    ],
    mesh: Annotated[Path, typer.Argument(metavar="MESH", help="OBJ, OFF, or a format of meshio.")],
    out: Annotated[Path, typer.Option(metavar="OUT.obj", help="The result, in the format that it names.")],
    times: Annotated[int, typer.Option(metavar="N", min=0, help="How often to apply the rule.")] = 1,
    max_darts: Annotated[
        int, typer.Option(metavar="N", min=1, help="Refuse a run that would make more darts.")
    ] = MAX_DARTS,
    limit: Annotated[list[str] | None, limit_option("size, cells or times; as in times=5000")] = None,
    json: OneJson = False,
) -> None:
    """Apply a rule to the whole of a mesh."""
    check_outputs([mesh, Path(rule)], ("--out", out))

    def work(report: Report) -> Iterable[str]:
        from ..gmap.conversion.files import read_mesh, writable_suffix, write_mesh
        from .model.storage import load
        from .rewriting.application import refine

        writable_suffix(out)
        limits = Limits.parse(limit or ())
        operation, old = load(rule), read_mesh(mesh, limits=limits)
        new = refine(operation, old, times, max_darts=max_darts, limits=limits)
        write_mesh(new, out)
        report.update(out=str(out), before=_counts(old), after=_counts(new))
        for path, counts in ((mesh, report["before"]), (out, report["after"])):
            cells = (counted(counts[plural], noun, plural) for noun, plural in _CELLS if plural in counts)
            yield f"{printable(path)}: {', '.join(cells)}"

    _run(work, {"file": str(mesh), "rule": rule, "times": times}, json)


def _counts(gmap: GMap) -> dict[str, int]:
    return {plural: count for (_, plural), count in zip(_CELLS, gmap.counts())} | {"darts": len(gmap)}


def _run(work: Callable[[Report], Iterable[str]], call: Report, as_json: bool) -> None:
    """Do the work, which fills in the report and yields the summary, and print one of the two."""
    report = {"schema": batch.SCHEMA, **call, "error": None, "warnings": []}
    try:
        lines = list(work(report))
    except OccbridgeError as error:
        if not as_json:
            raise
        print(json_module.dumps(report | {"error": str(error)}))
        raise typer.Exit(1) from error
    print(json_module.dumps(report) if as_json else "\n".join(lines))
