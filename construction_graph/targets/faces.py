"""The kernel's faces for a sketch."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_Transform,
)
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp, gp_Ax2, gp_Circ, gp_Elips, gp_Pln, gp_Pnt
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import cells, compound, shape_list, spline_of, trsf_of

from .. import model
from ..model.expressions import Values
from ..model.placing import product
from ..model.strokes import Stroke, strokes_of


def moved(shape: TopoDS_Shape, motion: np.ndarray) -> TopoDS_Shape:
    return BRepBuilderAPI_Transform(shape, trsf_of(motion), True).Shape()


def faces_of(figures: Sequence[model.Figure], values: Values) -> list[Any]:
    faces: list[Any] = []
    for subtract, run in groupby(figures, lambda figure: figure.subtract):
        more = [
            moved(face, motion)
            for figure in run
            for face in [face_of(figure.shape, values)]
            for motion in product(figure.places, values)
        ]
        faces, more = (faces, more) if faces else (more[:1], more[1:])
        if more:
            builder = BRepAlgoAPI_Cut() if subtract else BRepAlgoAPI_Fuse()
            builder.SetArguments(shape_list(faces))
            builder.SetTools(shape_list(more))
            builder.Build()
            unifier = ShapeUpgrade_UnifySameDomain(builder.Shape(), True, True, True)
            unifier.Build()
            faces = cells(compound([unifier.Shape()]), 2)
    return faces


def face_of(shape: model.Shape, values: Values) -> TopoDS_Shape:
    if isinstance(shape, model.Circle):
        edges = [BRepBuilderAPI_MakeEdge(gp_Circ(gp.XOY_s(), shape.diameter(values) / 2)).Edge()]
    elif isinstance(shape, model.Ellipse):
        x, y = (radius(values) for radius in shape.radii)
        frame = gp_Ax2(gp.Origin_s(), gp.DZ_s(), gp.DX_s() if x >= y else gp.DY_s())
        edges = [BRepBuilderAPI_MakeEdge(gp_Elips(frame, max(x, y), min(x, y))).Edge()]
    else:
        edges = [_edge(stroke) for stroke in strokes_of(shape, values)]
    wire = BRepBuilderAPI_MakeWire()
    for edge in edges:
        wire.Add(edge)
    return BRepBuilderAPI_MakeFace(gp_Pln(), wire.Wire()).Face()


def _edge(stroke: Stroke) -> Any:
    points = [gp_Pnt(x, y, 0) for x, y in stroke.points.tolist()]
    if stroke.spline:
        return spline_edge(points, stroke.spline.knots, stroke.spline.degree, stroke.spline.weights)
    if len(points) == 3:
        return BRepBuilderAPI_MakeEdge(GC_MakeArcOfCircle(*points).Value()).Edge()
    return BRepBuilderAPI_MakeEdge(*points).Edge()


def spline_edge(
    poles: list[gp_Pnt], knots: Sequence[float], degree: int, weights: Sequence[float] = ()
) -> Any:
    return BRepBuilderAPI_MakeEdge(spline_of(poles, knots, degree, weights)).Edge()
