"""Keep builders from writing into their inputs, with as little copying as will do.

A cell that is not copied can be `unchanged` on a board, and stays shared between bodies.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy, BRepBuilderAPI_Transform
from OCP.BRepTools import BRepTools_ReShape
from OCP.gp import gp_Trsf, gp_Vec
from OCP.ShapeFix import ShapeFix_ShapeTolerance
from OCP.TopAbs import TopAbs_FORWARD
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import cells, children, compound

from ..boards.cells import EDGE, VERTEX
from ..boards.step import Step


def copies_of(*steps: Step) -> list[TopoDS_Shape]:
    """Whole copies. Made together, their cells keep their numbers."""
    shapes = [step.shape for step in steps]
    with kept_free(shapes):
        return list(children(BRepBuilderAPI_Copy(compound(shapes), True, False).Shape()))


def shifted(shape: TopoDS_Shape, vector: gp_Vec) -> TopoDS_Shape:
    """A copy elsewhere, whose cells keep their numbers."""
    trsf = gp_Trsf()
    trsf.SetTranslation(vector)
    return BRepBuilderAPI_Transform(shape, trsf, True).Shape()


@contextmanager
def kept_free(shapes: Iterable[TopoDS_Shape]) -> Iterator[None]:
    """A compound, even a passing one inside a builder, marks what it takes in as frozen."""
    free = [shape for shape in shapes if shape.Free()]
    try:
        yield
    finally:
        for shape in free:
            shape.Free(True)


def detached(shape: TopoDS_Shape, some: Iterable[TopoDS_Shape]) -> tuple[TopoDS_Shape, Any]:
    """A shape with copies in place of some vertices and edges, and the history of that."""
    reshaper, builder = BRepTools_ReShape(), BRep_Builder()
    for cell in some:
        original = cell.Oriented(TopAbs_FORWARD)
        copy = original.EmptyCopied()
        for vertex in children(original):
            builder.Add(copy, vertex)
        reshaper.Replace(original, copy)
    return reshaper.Apply(shape), reshaper.History()


class Tolerances:
    """Those of the edges and vertices of some faces, which a blend may widen."""

    def __init__(self, faces: Iterable[TopoDS_Shape]) -> None:
        region = compound(faces)
        self._cells = cells(region, VERTEX) + cells(region, EDGE)
        self._values = list(map(BRep_Tool.Tolerance_s, self._cells))

    def restore(self) -> list[TopoDS_Shape]:
        """Put them back, and say which had changed."""
        now = map(BRep_Tool.Tolerance_s, self._cells)
        changed = [(cell, old) for cell, old, new in zip(self._cells, self._values, now) if new != old]
        for cell, value in changed:
            ShapeFix_ShapeTolerance().SetTolerance(cell, value, cell.ShapeType())
        return [cell for cell, _ in changed]
