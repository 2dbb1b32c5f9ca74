"""The fitted profile as a sketch and an extrusion, and as the kernel's solid."""

from __future__ import annotations

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Vec
from OCP.TopoDS import TopoDS_Shape

from occbridge.errors import OccbridgeError
from occbridge.kernel.shapes import children, compound

from .. import model
from ..graph import ConstructionGraph, Node
from ..model.expressions import Expression
from ..targets.faces import face_of
from .splines.curves import Curve, Outline, Profile, pairs
from .wording import place


def graph_of(profile: Profile, thickness: float, name: str) -> ConstructionGraph:
    sketch = tuple(
        model.Figure(_shape(outline, hole=number > 0), subtract=number > 0)
        for region in profile
        for number, outline in enumerate(region)
    )
    body = model.Boolean("body", "add", model.Extrusion(sketch, Expression.of("thickness")))
    return ConstructionGraph(name, {"thickness": thickness}, (Node((body,), 0, 1),), np.eye(4)[:3])


def solid_of(profile: Profile, thickness: float) -> TopoDS_Shape:
    """What the graph replays to, without its booleans: which hole is in which region is known already."""
    solids = []
    for outer, *holes in profile:
        face = _checked_face(outer, hole=False)
        face.Free(True)
        for hole in holes:
            BRep_Builder().Add(face, next(children(_checked_face(hole, hole=True))).Reversed())
        solids.append(BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, thickness)).Shape())
    return solids[0] if len(solids) == 1 else compound(solids)


def _checked_face(outline: Outline, hole: bool) -> TopoDS_Shape:
    """One outline at a time: the kernel's check is quadratic in holes, and the fit keeps them apart."""
    face = face_of(_shape(outline, hole), {})
    if not BRepCheck_Analyzer(face).IsValid():
        where = place(pairs(outline[0].poles[0]))
        raise OccbridgeError(f"the kernel finds the outline through {where} invalid; try another level")
    return face


def _shape(outline: Outline, hole: bool) -> model.Outline:
    """A sketch runs anticlockwise around holes too."""
    curves = [curve.reversed() for curve in reversed(outline)] if hole else outline
    return model.Outline(tuple(map(_stroke, curves)))


def _stroke(curve: Curve) -> model.Stroke:
    *poles, end = [(Expression(pole.real), Expression(pole.imag)) for pole in curve.poles.tolist()]
    if curve.knots is None:
        return model.LineTo(end)
    return model.SplineTo(end, tuple(poles[1:]), tuple(curve.knots.tolist()), 3)
