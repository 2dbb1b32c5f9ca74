"""Lean walls: those of a body, or those of an extrusion as it is made.

The kernel drafts planes, cylinders and cones. Any other wall is ruled between two offsets of its outline.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepOffsetAPI import BRepOffsetAPI_DraftAngle
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.BRepTools import BRepTools, BRepTools_ReShape
from OCP.GeomAbs import GeomAbs_Cylinder, GeomAbs_Plane, GeomAbs_SurfaceOfExtrusion
from OCP.gp import gp_Dir, gp_Pln, gp_Vec
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import cells

from ..boards.cells import EDGE, FACE, ShapeCells
from ..boards.measures import measure
from ..boards.step import Step
from ..body import Body
from ..builders.built import Built, result_of, valid
from ..builders.copying import copies_of
from ..builders.history import IMAGE
from ..builders.tracing import Trace, Traced
from ..builders.walls import ruled_walls, winding
from ..errors import OperationError, attempting
from ..references.aspects import aspect
from .arguments import acute, as_plane
from .picking import pick
from .profiles import by_outlines, faces_of, outlines, plane_of
from .tracking import Call

_SQUARE = 1e-6  # radians
_ALIKE = 1e-3  # the kernel measures an ellipse or a spline no better


def draft(body: Body, faces: Iterable[Any], angle: float, plane: Any, *, id: str | None = None) -> Body:
    """Tilt some faces by some degrees about where they cross a neutral plane.

    The plane is a point and a normal, or a `gp_Pln`. A positive angle narrows the body along the normal.
    """
    call = Call("draft", id, body)
    id = call.id
    picked, neutral, angle = pick(body, faces, id, [FACE]), as_plane(plane, id), acute(angle, "angle", id)
    if not picked:
        raise OperationError(id, "no face was given")

    def make() -> Step:
        (copy,) = copies_of(*call.inputs)
        own, cause = cells(copy, FACE), f"the angle {angle:g} may be too large for the body"
        with attempting(id, "draft the faces"):
            builder = _drafted(copy, [own[number] for _, number in picked], angle, neutral)
            if builder is None:
                builder = _with_ruled_walls(copy, {number for _, number in picked}, angle, neutral, id)
                shape = builder.shape
            else:
                shape = result_of(builder, id, f"the kernel gave up: {cause}")
            return Built(id, call.inputs, builder, valid(shape, id, cause), [copy])

    return call.body(make, picked, angle, neutral)


def tapered(profile: TopoDS_Shape, vector: gp_Vec, angle: float, id: str) -> Traced:
    """A prism that narrows by some degrees."""
    faces_of(profile, id)
    plane = plane_of(profile, id)
    if not plane.Axis().Direction().IsParallel(gp_Dir(vector), _SQUARE):
        raise OperationError(id, "a tapered extrusion must be square to its profile")
    prism = Traced.of(BRepPrimAPI_MakePrism(profile, vector), profile)
    walls = [trace.cell for trace in prism.traces if trace.role == "side"]
    builder = _drafted(prism.shape, walls, angle, gp_Pln(plane.Location(), gp_Dir(vector)))
    if builder is not None:
        cause = f"the taper {angle:g} may be too large for the profile"
        shape = result_of(builder, id, f"the kernel gave up: {cause}")
        return prism.through(builder, valid(shape, id, cause))
    shift, inward = np.array(vector.Coord()), vector.Magnitude() * math.tan(math.radians(angle))

    def ruled(wire: Any, is_hole: bool) -> Traced:
        return ruled_walls(wire, [(0 * shift, 0), (shift, inward if is_hole else -inward)], id)

    return by_outlines(profile, ruled, id)


def _drafted(shape: TopoDS_Shape, faces: Iterable[Any], angle: float, neutral: gp_Pln) -> Any:
    """The kernel's builder, or None where it refuses a face."""
    builder = BRepOffsetAPI_DraftAngle(shape)
    for face in faces:
        builder.Add(face, neutral.Axis().Direction(), math.radians(angle), neutral)
        if not builder.AddDone():
            return None
    builder.Build()
    return builder


def _with_ruled_walls(
    shape: TopoDS_Shape, picked: set[int], angle: float, neutral: gp_Pln, id: str
) -> Traced:
    """Each ring of upright walls is exchanged, with its outlines in the flat faces at its ends."""
    own, reshaper, traces = ShapeCells(shape), BRepTools_ReShape(), []
    pull, slope = np.array(neutral.Axis().Direction().Coord()), math.tan(math.radians(angle))
    for walls, (low, high) in _rings(own, picked, neutral, id):
        facing = np.array(aspect(own, FACE, low.face, 1).direction) @ pull
        around_material = low.wire.IsSame(BRepTools.OuterWire_s(own.cell(FACE, low.face))) == (facing < 0)
        outward = -slope if around_material else slope
        ends = [((rim.height - low.height) * pull, outward * rim.height) for rim in (low, high)]
        for new, role, edge in ruled_walls(low.wire, ends, id).traces:
            if role == "side":
                (wall,) = walls.intersection(own.above(*own.locate(edge), FACE))
                reshaper.Replace(own.cell(FACE, wall), new if around_material else new.Reversed())
                traces.append(Trace(new, IMAGE, own.cell(FACE, wall)))
            else:
                old, (wire,) = (low if role == "start" else high).wire, outlines(new)
                reshaper.Replace(old, wire if winding(wire) @ winding(old) > 0 else wire.Reversed())
    result = reshaper.Apply(shape)
    others = (own.cell(FACE, face) for face in range(own.count(FACE)) if face not in picked)
    return Traced(result, traces + [Trace(reshaper.Value(face), IMAGE, face) for face in others], moves=True)


class _Rim(NamedTuple):
    """Where a ring of walls ends."""

    height: float  # above the neutral plane
    face: int
    wire: Any


def _rings(
    own: ShapeCells, picked: set[int], neutral: gp_Pln, id: str
) -> list[tuple[frozenset[int], list[_Rim]]]:
    pull, rings = np.array(neutral.Axis().Direction().Coord()), defaultdict(list)
    borders = (edge for wall in picked for edge in own.below(FACE, wall, EDGE))
    beside = {face for edge in borders for face in own.above(EDGE, edge, FACE)}
    for face in sorted(beside - picked):
        kind, direction = aspect(own, FACE, face, 1)
        for wire in outlines(own.cell(FACE, face)):
            edges = own.within(wire, EDGE)
            walls = frozenset(f for edge in edges for f in own.above(EDGE, edge, FACE)) - {face}
            level = kind == "plane" and np.linalg.norm(np.cross(direction, pull)) < _SQUARE
            if level and walls <= picked and len(walls) == len(edges):
                height = (np.array(measure(wire, EDGE)[:3]) - neutral.Location().Coord()) @ pull
                rings[walls].append(_Rim(height, face, wire))
    paired = ((walls, rims) for walls, rims in rings.items() if len(rims) == 2)
    whole = [(walls, sorted(rims, key=lambda rim: rim[:2])) for walls, rims in paired]
    if {wall for walls, rims in whole if _is_upright(own, walls, *rims) for wall in walls} != picked:
        raise OperationError(
            id,
            "a face must be a plane, a cylinder or a cone that crosses the plane; "
            "or the faces must be whole rings of upright walls between two flat faces",
        )
    return whole


def _is_upright(own: ShapeCells, walls: frozenset[int], low: _Rim, high: _Rim) -> bool:
    """Its rims are alike and one above the other, and its walls are straight."""
    (*below, length), (*above, other) = (measure(rim.wire, EDGE) for rim in (low, high))
    rise = high.height - low.height
    kinds = {BRepAdaptor_Surface(own.cell(FACE, wall)).GetType() for wall in walls}
    alike = np.allclose([other, math.dist(below, above)], [length, rise], rtol=_ALIKE, atol=0)
    return bool(alike) and kinds <= {GeomAbs_Plane, GeomAbs_Cylinder, GeomAbs_SurfaceOfExtrusion}
