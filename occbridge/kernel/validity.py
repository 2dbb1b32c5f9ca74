"""The kernel's verdict on a shape, in a time that does not grow as the square of a face's holes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.BRepCheck import (
    BRepCheck_Analyzer,
    BRepCheck_Face,
    BRepCheck_NoError,
    BRepCheck_Shell,
)
from OCP.BRepLib import BRepLib
from OCP.BRepTools import BRepTools
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FORWARD, TopAbs_SHELL, TopAbs_SOLID, TopAbs_VERTEX
from OCP.TopoDS import TopoDS_Shape

from .shapes import as_edge, as_face, as_shell, cells, children, compound, explore, index_of

_MANY_EDGES = 600  # with fewer, a copy costs more than it saves
_MANY_HOLES, _HOLES_AT_ONCE = 100, 20  # in one face


def is_valid(shape: TopoDS_Shape) -> bool:
    """Whether the kernel finds no fault in a shape.

    It projects the edges of a flat face anew for each pair of that face's holes, so a shape with many edges
    is judged by a copy that stores those projections. It also searches a whole face for each of its edges,
    so solids that have a face with many holes are judged in parts.
    """
    if index_of(shape, 1).Extent() <= _MANY_EDGES:
        return bool(BRepCheck_Analyzer(shape).IsValid())
    faces = cells(shape := BRepBuilderAPI_Copy(shape, False, False).Shape(), 2)
    for face in faces:
        for edge in explore(face, TopAbs_EDGE):
            BRepLib.BuildPCurveForEdgeOnPlane_s(as_edge(edge), face)
    riddled = [face for face in faces if face.NbChildren() > _MANY_HOLES]
    is_plain = next(explore(shape, TopAbs_VERTEX, TopAbs_SOLID), None) is None and all(
        solid.NbChildren() == 1 for solid in cells(shape, 3)
    )  # solids alone, and without voids
    if not (riddled and is_plain):
        return bool(BRepCheck_Analyzer(shape).IsValid())
    pieces = [face for face in faces if face.NbChildren() <= _MANY_HOLES]
    pieces += [piece for face in riddled for piece in _with_few_holes(face)]
    return bool(BRepCheck_Analyzer(compound(pieces)).IsValid()) and all(
        status == BRepCheck_NoError for status in _statuses(shape, riddled)
    )


def _with_few_holes(face: Any) -> Iterator[TopoDS_Shape]:
    """Copies of a face, which have each of its holes once."""
    outer, builder = BRepTools.OuterWire_s(face := as_face(face.Oriented(TopAbs_FORWARD))), BRep_Builder()
    wires = list(children(face))
    rims, holes = ([own for own in wires if own.IsSame(outer) == is_rim] for is_rim in (True, False))
    for first in range(0, len(holes), _HOLES_AT_ONCE):
        piece = face.EmptyCopied()
        for wire in rims + holes[first : first + _HOLES_AT_ONCE]:
            builder.Add(piece, wire)
        yield piece


def _statuses(shape: TopoDS_Shape, riddled: list[Any]) -> Iterator[Any]:
    """What no piece shows: how the holes of a face lie to each other, and how the faces join."""
    for face in map(BRepCheck_Face, riddled):
        yield from (face.IntersectWires(), face.ClassifyWires(), face.OrientationOfWires())
    for shell in (BRepCheck_Shell(as_shell(own)) for own in explore(shape, TopAbs_SHELL)):
        yield from (shell.Closed(), shell.Orientation())
