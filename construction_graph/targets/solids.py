"""The kernel's solids for one operation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import singledispatch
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
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.GC import GC_MakeArcOfCircle
from OCP.Geom import Geom_BSplineCurve
from OCP.gp import gp, gp_Ax2, gp_Circ, gp_Elips, gp_Pln, gp_Pnt, gp_Vec
from OCP.LocOpe import LocOpe_DPrism
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopoDS import TopoDS_Shape

import naming
from occbridge.kernel.motions import compose
from occbridge.kernel.shapes import (
    IntegerArray,
    PointArray,
    RealArray,
    as_face,
    cells,
    compound,
    shape_list,
    trsf_of,
)

from ..model import operations as model
from ..model.expressions import ZERO, Values
from ..model.placing import product
from ..model.strokes import Stroke, strokes_of


def tools_of(boolean: model.Boolean, values: Values) -> list[list[TopoDS_Shape]]:
    """For each occurrence of an operation, its solids."""
    solids = _solids(boolean.solid, values)
    return [[moved(solid, motion) for solid in solids] for motion in motions_of(boolean, values)]


def motions_of(boolean: model.Boolean, values: Values) -> np.ndarray:
    """For each occurrence of an operation, the motion from its solid's frame into the construction's."""
    motions = compose(product(boolean.copies[::-1], values)[:, None], product(boolean.places, values))
    return motions.reshape(-1, 3, 4)


def sketch_of(boolean: model.Boolean, values: Values) -> list[TopoDS_Shape]:
    """The faces of an operation's sketch, at each occurrence. That of a hole is the circle of its mouth."""
    solid, motions = boolean.solid, motions_of(boolean, values)
    if isinstance(solid, model.Revolution):
        motions = compose(motions, product([model.Workplane("XZ")], values)[0])
    figures = (
        [model.Figure(model.Circle(solid.head_diameter))] if isinstance(solid, model.Hole) else solid.sketch
    )
    return [moved(face, motion) for face in _sketch(figures, values) for motion in motions]


def moved(shape: TopoDS_Shape, motion: np.ndarray) -> TopoDS_Shape:
    return BRepBuilderAPI_Transform(shape, trsf_of(motion), True).Shape()


@singledispatch
def _solids(solid: model.Solid, values: Values) -> list[TopoDS_Shape]:
    """One for each region of the sketch. Each kind has its function below."""
    raise TypeError(solid)


@_solids.register
def _extrusion(solid: model.Extrusion, values: Values) -> list[TopoDS_Shape]:
    faces, amount = _sketch(solid.sketch, values), solid.amount(values)
    if taper := math.radians(solid.taper(values)):
        return [LocOpe_DPrism(as_face(face), amount / math.cos(taper), taper).Shape() for face in faces]
    return [BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, amount)).Shape() for face in faces]


@_solids.register
def _revolution(solid: model.Revolution, values: Values) -> list[TopoDS_Shape]:
    upright, faces = product([model.Workplane("XZ")], values)[0], _sketch(solid.sketch, values)
    angle = math.radians(360 if solid.angle is None else solid.angle(values))
    return [BRepPrimAPI_MakeRevol(moved(face, upright), gp.OZ_s(), angle, True).Shape() for face in faces]


@_solids.register
def _hole(hole: model.Hole, values: Values) -> list[TopoDS_Shape]:
    radius, head, depth = hole.diameter * 0.5, hole.head_diameter * 0.5, hole.depth
    neck = rim = -hole.head_depth
    if hole.angle is not None:
        neck = (radius - head) * (1 / math.tan(math.radians(hole.angle(values) / 2)))
    corners = (ZERO, -depth), (radius, -depth), (radius, neck), (head, rim), (head, depth), (ZERO, depth)
    return _solids(model.Revolution((model.Figure(model.Polygon(corners)),)), values)


@_solids.register
def _twist(twist: model.Twist, values: Values) -> list[TopoDS_Shape]:
    along, angle = (0, 0, twist.amount(values)), twist.angle(values)
    return [
        naming.extrude(naming.track(face), along, twist=angle).shape for face in _sketch(twist.sketch, values)
    ]


def _sketch(figures: Sequence[model.Figure], values: Values) -> list[Any]:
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
        knots, counts = np.unique(stroke.spline.knots, return_counts=True)
        weights = _array(RealArray, stroke.spline.weights or [1.0] * len(points))
        arrays = (
            _array(PointArray, points),
            weights,
            _array(RealArray, knots.tolist()),
            _array(IntegerArray, counts.tolist()),
        )
        return BRepBuilderAPI_MakeEdge(Geom_BSplineCurve(*arrays, stroke.spline.degree)).Edge()
    if len(points) == 3:
        return BRepBuilderAPI_MakeEdge(GC_MakeArcOfCircle(*points).Value()).Edge()
    return BRepBuilderAPI_MakeEdge(*points).Edge()


def _array(kind: Any, items: Sequence[Any]) -> Any:
    array = kind(1, len(items))
    for index, item in enumerate(items, 1):
        array.SetValue(index, item)
    return array
