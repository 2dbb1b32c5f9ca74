"""The work behind `occbridge board` and `occbridge diff`."""

from __future__ import annotations

from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from occbridge.errors import OccbridgeError, ReadError
from occbridge.files.document import read
from occbridge.files.limits import Limits
from occbridge.files.step import write_step
from occbridge.kernel.motions import IDENTITY
from occbridge.kernel.shapes import compound, trsf_of

from ..boards.board import Board
from ..boards.cells import FACE
from ..boards.notation import PLURALS
from ..errors import FormatError
from ..operations import booleans
from ..operations.tracking import track
from ..references.reference import Reference, sole_source
from ..revisions.revision import Revision, diff


def board_report(
    operation: str,
    a: Path,
    b: Path,
    limits: Limits,
    simplify: bool,
    out: Path | None,
    html: Path | None,
    table: bool,
) -> dict[str, Any]:
    warnings: list[str] = []
    inputs = [track(_whole(path, limits, warnings), id) for path, id in ((a, "a"), (b, "b"))]
    result = getattr(booleans, operation)(*inputs, id=operation, simplify=simplify)
    if not result.cells(FACE):
        warnings.append("the result is empty" + (", so no file is written" if out else ""))
        out = None
    if out:
        write_step(result.shape, out)
    if html:
        from .pages import write_board_page

        write_board_page(html, f"{operation} of {a.name} and {b.name}", result, warnings)
    return {
        "warnings": warnings,
        "operation": operation,
        "out": out and str(out),
        "events": _counts(result.board),
        **({"table": result.board.table()} if table else {"board": result.board.to_dict()}),
    }


def diff_report(
    old: Path,
    new: Path,
    limits: Limits,
    tolerance: float | None,
    references: bool,
    carry: Path | None,
    html: Path | None,
) -> dict[str, Any]:
    warnings: list[str] = []
    given = _read_references(carry) if carry else {}
    revision = diff(_whole(old, limits, warnings), _whole(new, limits, warnings), tolerance)
    if not revision._one_way:
        warnings.append("the part was turned and fits in several attitudes; the least turn is taken")
    report = {
        "warnings": warnings,
        "motion": None if revision.motion is None else revision.motion.tolist(),
        "faces": {fate: [[g.before, g.after] for g in groups] for fate, groups in revision._fates.items()},
        "doubts": sorted([face, sorted(others)] for face, others in revision._step.doubts.items()),
        "board": revision.board.to_dict(),
    }
    if carry:
        report["carried"] = _carried(revision, given, carry)
    if references:
        bodies = {"old": revision.old, "new": revision.new}
        report["references"] = {
            key: [str(b.reference(face)) for face in b.cells(FACE)] for key, b in bodies.items()
        }
    if html:
        from .pages import write_diff_page

        write_diff_page(html, old.name, new.name, revision, warnings)
    return report


def _whole(path: Path, limits: Limits, warnings: list[str]) -> TopoDS_Shape:
    """Every occurrence of every part of a file, in its place."""
    try:
        document = read(path, limits=limits)
    except ReadError as error:
        raise ReadError(f"{path}: {error}") from error
    warnings += [f"{path}: {warning}" for warning in document.warnings]
    shapes = [
        part.shape if np.array_equal(place, IDENTITY) else part.shape.Moved(TopLoc_Location(trsf_of(place)))
        for part in document.parts
        for place in part.placements
    ]
    return shapes[0] if len(shapes) == 1 else compound(shapes)


def _counts(board: Board) -> dict[str, dict[str, int]]:
    counts = {}
    for dimension in reversed(board._dimensions):
        changes = board._changes(dimension)
        kinds = ["unchanged"] * len(changes.unchanged) + [group.kind for group in changes.groups]
        counts[PLURALS[dimension]] = dict(Counter(kinds))
    return counts


def _read_references(path: Path) -> dict[int, Reference]:
    """By line number."""
    try:
        lines = path.read_text("utf-8-sig").split("\n")
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "it is not UTF-8 text")
        raise OccbridgeError(f"cannot read {path}: {cause}") from error
    references = {}
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                references[number] = Reference.parse(line)
        except FormatError as error:
            raise FormatError(f"{path}, line {number}: {error}") from error
    return references


def _carried(revision: Revision, references: dict[int, Reference], path: Path) -> list[dict[str, Any]]:
    """The new references keep the id that the old ones use."""
    tracked = cache(lambda id: track(revision.new.shape, id))
    answers = []
    for line, reference in references.items():
        try:
            answer, new = revision.carry(reference), tracked(sole_source(reference))
        except OccbridgeError as error:
            raise OccbridgeError(f"{path}, line {line}: {error}") from error
        cells = [new._step.after.locate(cell)[1] for cell in answer.cells]
        texts = [str(new.reference(cell)) for cell in answer.cells]
        verdict = {"line": line, "status": answer.status, "reason": answer.reason}
        answers.append(verdict | {"cells": cells, "references": texts})
    return answers
