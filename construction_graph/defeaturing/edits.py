"""The kernel's ways to change a solid. Each gives a new one, or says why not; none is trusted."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from OCP.BRepAlgoAPI import BRepAlgoAPI_Defeaturing
from OCP.BRepTools import BRepTools_ReShape
from OCP.ShapeFix import ShapeFix_Shape
from OCP.TopAbs import TopAbs_EDGE, TopAbs_WIRE
from OCP.TopoDS import TopoDS_Shape

import naming
from naming.boards.cells import EDGE, FACE, SOLID
from occbridge.errors import OccbridgeError
from occbridge.kernel.serving import begin
from occbridge.kernel.shapes import cells, compound, explore, from_text, index_of, shape_list, to_text
from occbridge.kernel.worker import Aborted, isolated

from .descent import Descent

# Seconds of processor time, after which the kernel is taken to hang: for any call, and for each face to go.
_SECONDS_A_CALL, _SECONDS_A_FACE = 8.0, 0.3
_LONGEST_WAIT = 600.0  # seconds on the clock; by these a worker ends itself if its caller has been killed


class Edit(NamedTuple):
    shape: TopoDS_Shape
    descent: Descent


class Refused(OccbridgeError):
    """An edit cannot be made. The message is the reason, as the user reads it."""


class Hung(Refused):
    """The kernel was stopped."""


def copied(shape: TopoDS_Shape) -> Edit:
    """The kernel writes tolerances and curves into the shapes that it is given."""
    return Edit(from_text(to_text(shape)), Descent.of_copy(shape))


def repaired(shape: TopoDS_Shape) -> Edit:
    fixer = ShapeFix_Shape(shape)
    fixer.Perform()
    return adopted(fixer.Context().History(), shape, fixer.Shape())


def merged(shape: TopoDS_Shape) -> Edit:
    body = naming.simplify(naming.track(shape, "before"), id="after")
    return Edit(body.shape, Descent.of_body(body))


def without_loops(shape: TopoDS_Shape, faces: Sequence[int]) -> Edit:
    """Drop some faces that are joined to the rest by whole inner loops, and those loops. This is exact."""
    every, editor = cells(shape, FACE), BRepTools_ReShape()
    edges = index_of(compound(every[face] for face in faces), EDGE)
    for face in faces:
        editor.Remove(every[face])
    for face in sorted(set(range(len(every))).difference(faces)):
        wires = list(explore(every[face], TopAbs_WIRE))
        shared = [set(map(edges.Contains, explore(wire, TopAbs_EDGE))) for wire in wires]
        if {True, False} in shared or {False} not in shared:
            raise Refused("it is not joined to the rest by whole loops")
        for wire, own in zip(wires, shared):
            if own == {True}:
                editor.Remove(wire)
    result = editor.Apply(shape)
    return adopted(editor.History(), shape, result)


def healed(shape: TopoDS_Shape, faces: Sequence[int]) -> Edit:
    """Drop some faces, and extend those around them until they meet. Where that fails, the faces stay."""
    try:
        data, descent = isolated(partial(_heal, to_text(shape), faces), _LONGEST_WAIT)
    except Aborted as error:
        if error.cause in ("step", "time"):
            raise Hung("the kernel did not come to an end on it") from error
        raise Refused(f"the kernel {'crashed' if error.cause == 'crash' else 'gave up'} on it") from error
    return Edit(from_text(data), descent)


def _heal(data: str, faces: Sequence[int]) -> tuple[str, Descent]:
    begin("removing features", _SECONDS_A_CALL + _SECONDS_A_FACE * len(faces), processor_time=True)
    builder, every = BRepAlgoAPI_Defeaturing(), cells(shape := from_text(data), FACE)
    builder.SetShape(shape)
    builder.AddFacesToRemove(shape_list(every[face] for face in faces))
    builder.Build()
    edit = adopted(builder, shape, builder.Shape())
    return to_text(edit.shape), edit.descent


def adopted(builder: Any, before: TopoDS_Shape, after: TopoDS_Shape) -> Edit:
    if len(solids := cells(after, SOLID)) != 1:
        raise Refused("the result is not one solid")
    body = naming.adopt(builder, naming.track(before, "before"), id="after", result=solids[0])
    return Edit(solids[0], Descent.of_body(body))
