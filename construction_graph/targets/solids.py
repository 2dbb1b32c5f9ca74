"""The kernel's solids for one operation."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import singledispatch
from typing import TypeVar

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepOffsetAPI import BRepOffsetAPI_ThruSections
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.BRepTools import BRepTools
from OCP.gp import gp, gp_Vec
from OCP.TopoDS import TopoDS_Shape

import naming
from occbridge.boundary.part import Part
from occbridge.kernel.motions import compose
from occbridge.kernel.shapes import as_face, compound

from .. import model
from ..model.expressions import ZERO, Values
from ..model.placing import product
from .faces import faces_of, moved
from .fillets import fillet_sections, fillet_solids
from .paths import start_of, swept, swept_in_arcs, wire_of

AnyOperation = TypeVar("AnyOperation", bound=model.Operation)


def tools_of(boolean: model.Boolean, values: Values) -> list[list[TopoDS_Shape]]:
    """For each occurrence of an operation, its solids."""
    boolean = centred(boolean, values)
    solids = _solids(boolean.solid, values)
    return [[moved(solid, motion) for solid in solids] for motion in motions_of(boolean, values)]


def centred(operation: AnyOperation, values: Values) -> AnyOperation:
    """A thread with its sketch at the start of its helix, and lifted as a whole; any other as it is.

    The kernel takes a section to stand on the nearest turn, and would start its sweep whole pitches off.
    """
    if not (isinstance(operation, model.Boolean) and isinstance(thread := operation.solid, model.Thread)):
        return operation
    middle = Part(compound(faces_of(thread.sketch, values)))._middle[1]
    if not (pitch := thread.helix.pitch(values)) or not (
        lift := thread.helix.pitch * (round(2 * middle / pitch) / 2)
    ):
        return operation
    sketch = tuple(replace(own, places=(model.Shift((ZERO, -lift)), *own.places)) for own in thread.sketch)
    places = *operation.places, model.Workplane("XY", lift)
    return replace(operation, solid=replace(thread, sketch=sketch), places=places)


def motions_of(boolean: model.Boolean, values: Values) -> np.ndarray:
    """For each occurrence of an operation, the motion from its solid's frame into the construction's."""
    motions = compose(product(boolean.copies[::-1], values)[:, None], product(boolean.places, values))
    return motions.reshape(-1, 3, 4)


def sketch_of(boolean: model.Boolean, values: Values) -> list[TopoDS_Shape]:
    """The faces of an operation's sketch, at each occurrence. That of a hole is the circle of its mouth."""
    faces = _profiles(boolean.solid, values)
    return [moved(face, motion) for face in faces for motion in motions_of(boolean, values)]


def _profiles(solid: model.Solid, values: Values) -> list[TopoDS_Shape]:
    """The faces of a solid's sketches, where they stand in its frame."""

    def drawn(sketch: model.Sketch, motion: np.ndarray) -> list[TopoDS_Shape]:
        return [moved(face, motion) for face in faces_of(sketch, values)]

    match solid:
        case model.Revolution(sketch) | model.Thread(sketch):
            return drawn(sketch, product([model.Workplane("XZ")], values)[0])
        case model.Sweep(sketch, path, x_direction):
            return drawn(sketch, start_of(wire_of(path, values), x_direction))
        case model.Loft(sections):
            planes = (product(own.places, values)[0] for own in sections)
            return [face for own, plane in zip(sections, planes) for face in drawn(own.sketch, plane)]
        case model.Hole():
            return faces_of([model.Figure(model.Circle(solid.head_diameter))], values)
        case model.Flange():
            return _profiles(solid.extrusion, values)
        case model.SweptFillet(runs=runs):
            return [BRepBuilderAPI_MakeFace(fillet_sections(solid, run, values)[0]).Face() for run in runs]
    return faces_of(solid.sketch, values)


@singledispatch
def _solids(solid: model.Solid, values: Values) -> list[TopoDS_Shape]:
    """One for each region of the sketch. Each kind has its function below."""
    raise TypeError(solid)


@_solids.register
def _extrusion(solid: model.Extrusion, values: Values) -> list[TopoDS_Shape]:
    faces, amount = faces_of(solid.sketch, values), solid.amount(values)
    if taper := solid.taper(values):
        return [naming.extrude(naming.track(face), (0, 0, amount), taper=taper).shape for face in faces]
    return [BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, amount)).Shape() for face in faces]


@_solids.register
def _revolution(solid: model.Revolution, values: Values) -> list[TopoDS_Shape]:
    angle = math.radians(360 if solid.angle is None else solid.angle(values))
    return [BRepPrimAPI_MakeRevol(face, gp.OZ_s(), angle, True).Shape() for face in _profiles(solid, values)]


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


@_solids.register
def _sweep(sweep: model.Sweep, values: Values) -> list[TopoDS_Shape]:
    wire, is_helix = wire_of(sweep.path, values), isinstance(sweep.path[0], model.Helix)
    start = start_of(wire, sweep.x_direction)
    return [swept(moved(face, start), wire, is_helix) for face in faces_of(sweep.sketch, values)]


@_solids.register
def _thread(thread: model.Thread, values: Values) -> list[TopoDS_Shape]:
    if thread.arc:
        return [swept_in_arcs(face, thread.helix, thread.arc, values) for face in _profiles(thread, values)]
    return [swept(face, wire_of((thread.helix,), values), True) for face in _profiles(thread, values)]


@_solids.register
def _loft(loft: model.Loft, values: Values) -> list[TopoDS_Shape]:
    builder = BRepOffsetAPI_ThruSections(True, loft.ruled)
    for face in _profiles(loft, values):
        builder.AddWire(BRepTools.OuterWire_s(as_face(face)))
    return [builder.Shape()]


@_solids.register
def _flange(flange: model.Flange, values: Values) -> list[TopoDS_Shape]:
    return _solids(flange.extrusion, values)


@_solids.register
def _swept_fillet(fillet: model.SweptFillet, values: Values) -> list[TopoDS_Shape]:
    return fillet_solids(fillet, values)
