"""The kernel's solids for one operation."""

from __future__ import annotations

import math
from functools import singledispatch

import numpy as np
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.gp import gp, gp_Vec
from OCP.LocOpe import LocOpe_DPrism
from OCP.TopoDS import TopoDS_Shape

import naming
from occbridge.kernel.motions import compose
from occbridge.kernel.shapes import (
    as_face,
)

from .. import model
from ..model.expressions import ZERO, Values
from ..model.placing import product
from .faces import faces_of, moved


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
    return [moved(face, motion) for face in faces_of(figures, values) for motion in motions]


@singledispatch
def _solids(solid: model.Solid, values: Values) -> list[TopoDS_Shape]:
    """One for each region of the sketch. Each kind has its function below."""
    raise TypeError(solid)


@_solids.register
def _extrusion(solid: model.Extrusion, values: Values) -> list[TopoDS_Shape]:
    faces, amount = faces_of(solid.sketch, values), solid.amount(values)
    if taper := math.radians(solid.taper(values)):
        return [LocOpe_DPrism(as_face(face), amount / math.cos(taper), taper).Shape() for face in faces]
    return [BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, amount)).Shape() for face in faces]


@_solids.register
def _revolution(solid: model.Revolution, values: Values) -> list[TopoDS_Shape]:
    upright, faces = product([model.Workplane("XZ")], values)[0], faces_of(solid.sketch, values)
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
        naming.extrude(naming.track(face), along, twist=angle).shape
        for face in faces_of(twist.sketch, values)
    ]
