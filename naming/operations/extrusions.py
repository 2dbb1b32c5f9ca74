"""Extrude: one way or both, straight, tapered or twisted, by a length or up to a face."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Fuse, BRepAlgoAPI_Splitter
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepLib import BRepLib
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipeShell
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.Geom import Geom_CylindricalSurface
from OCP.Geom2d import Geom2d_Line
from OCP.GeomAbs import GeomAbs_Plane
from OCP.gp import gp_Ax3, gp_Dir, gp_Dir2d, gp_Pln, gp_Pnt, gp_Pnt2d, gp_Vec
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import PRECISION, box_of, cells

from ..boards.cells import FACE, SOLID, ShapeCells
from ..boards.measures import measure
from ..boards.step import Step
from ..body import Body
from ..builders.built import Built, result_of, valid
from ..builders.copying import copies_of, shifted
from ..builders.history import CAPS
from ..builders.tracing import Trace, Traced
from ..errors import OperationError, attempting
from .arguments import acute, as_plane, as_point, as_vector, finite
from .drafts import tapered
from .profiles import by_outlines, checked_copies, faces_of, require_volume
from .tracking import Call

_BEYOND = 1.05  # a prism that is to end at a face is first made this much too long
_HELIX_SEGMENTS = 2000  # the kernel's default is enough for a few turns only


def extrude(
    profile: Body,
    vector: Any,
    *,
    id: str | None = None,
    both: bool = False,
    taper: float = 0.0,
    twist: float = 0.0,
    about: Any = None,
    until: Any = None,
) -> Body:
    """Faces drawn along a vector into solids, or edges into sheets.

    `both` goes as far the other way too. A `taper` of some degrees narrows the solid away from the profile.
    A `twist` turns it by some degrees on its way, `about` a point that is by default the profile's centroid.
    `until` is a plane, or a body whose faces stop the extrusion; the vector then gives only the direction.
    """
    call = Call("extrude", id, profile, *[until] * isinstance(until, Body), begins=True)
    id, shift = call.id, as_vector(vector, call.id)
    taper, twist = acute(taper, "taper", id) if taper else 0.0, finite(twist, "twist", id)
    centre = None if about is None else as_point(about, id)
    plane = None if until is None or isinstance(until, Body) else as_plane(until, id)
    if twist and (taper or until is not None):
        raise OperationError(id, "a twist cannot be combined with a taper or with `until`")
    if both and until is not None:
        raise OperationError(id, "an extrusion up to a face goes one way")

    def one_way(shape: TopoDS_Shape, along: gp_Vec, turn: float) -> Traced:
        if taper or turn:
            return tapered(shape, along, taper, id) if taper else _twisted(shape, along, turn, centre, id)
        return Traced.of(_prism(shape, along, id), shape)

    def make() -> Step:
        copies = [*checked_copies(call.inputs[:1], id), *copies_of(*call.inputs[1:])]
        with attempting(id, "extrude the profile"):
            if not (taper or twist or until is not None):
                copies = [shifted(copies[0], shift.Reversed())] if both else copies
                builder = _prism(copies[0], shift * 2 if both else shift, id)
                return Built(id, call.inputs, builder, builder.Shape(), copies)
            if until is None:
                solid = one_way(copies[0], shift, twist)
            else:
                stop, reach = _stop(copies[0], shift, plane or copies[1], id)
                solid = _up_to(one_way(copies[0], reach, 0), stop, id)
            if both:
                solid = _joined(solid, one_way(copies[0], shift.Reversed(), -twist))
            return Built(id, call.inputs, solid, valid(solid.shape, id, "it may cross itself"), copies)

    return call.body(make, shift, both, taper, twist, centre, plane)


def _prism(profile: TopoDS_Shape, vector: gp_Vec, id: str) -> Any:
    builder = BRepPrimAPI_MakePrism(profile, vector)
    shape = result_of(builder, id, "the kernel cannot extrude the profile")
    require_volume(shape, id, "the vector lies in the plane of the profile")
    return builder


def _joined(forward: Traced, backward: Traced) -> Traced:
    """The two starts vanish inside, and the backward end is the start of the whole."""
    traces = [trace._replace(role=CAPS.get(trace.role, trace.role)) for trace in backward.traces]
    return forward.combined(BRepAlgoAPI_Fuse(), [backward._replace(traces=traces)])


def _twisted(profile: TopoDS_Shape, vector: gp_Vec, degrees: float, centre: gp_Pnt | None, id: str) -> Traced:
    """Each outline is swept along the axis, and follows a helix about it."""
    faces_of(profile, id)
    middle = gp_Pnt(*measure(profile, FACE)[:3])
    if centre is not None:  # the point of the axis that is level with the profile
        middle = centre.Translated(vector * (gp_Vec(centre, middle).Dot(vector) / vector.SquareMagnitude()))
    slope = math.radians(degrees), vector.Magnitude()
    line = Geom2d_Line(gp_Pnt2d(), gp_Dir2d(*slope))
    cylinder = Geom_CylindricalSurface(gp_Ax3(middle, gp_Dir(vector)), 1)
    helix = BRepBuilderAPI_MakeEdge(line, cylinder, 0.0, math.hypot(*slope)).Edge()
    BRepLib.BuildCurves3d_s(helix, PRECISION, MaxSegment=_HELIX_SEGMENTS)
    axis = BRepBuilderAPI_MakeEdge(middle, middle.Translated(vector)).Edge()

    def sweep(wire: Any, is_hole: bool) -> Traced:
        builder = BRepOffsetAPI_MakePipeShell(BRepBuilderAPI_MakeWire(axis).Wire())
        builder.SetMode(BRepBuilderAPI_MakeWire(helix).Wire(), False)
        builder.Add(wire)
        builder.Build()
        if not (builder.IsDone() and builder.MakeSolid()):
            raise OperationError(id, "the kernel cannot twist the profile")
        return Traced.of(builder, wire)._replace(reversible=False)

    return by_outlines(profile, sweep, id)


def _stop(profile: TopoDS_Shape, vector: gp_Vec, target: Any, id: str) -> tuple[TopoDS_Shape, gp_Vec]:
    """What to split the prism with, and a vector that passes it. One flat face stands for its whole plane."""
    faces_of(profile, id)
    if not isinstance(target, gp_Pln):
        if not (faces := cells(target, FACE)):
            raise OperationError(id, "`until` has no face")
        if len(faces) == 1 and (surface := BRepAdaptor_Surface(faces[0])).GetType() == GeomAbs_Plane:
            target = surface.Plane()
    along, corners = np.array(gp_Dir(vector).Coord()), _corners(profile)
    if isinstance(target, gp_Pln):
        normal = np.array(target.Axis().Direction().Coord())
        if gp_Dir(vector).IsNormal(target.Axis().Direction(), 1e-9):
            raise OperationError(id, "the extrusion runs alongside the plane that is to stop it")
        reach = ((target.Location().Coord() - corners) @ normal / (along @ normal)).max()
        target = BRepBuilderAPI_MakeFace(target).Face()
    else:
        reach = (_corners(target) @ along).max() - (corners @ along).min()
    if reach <= 0:
        raise OperationError(id, "what is to stop the extrusion lies behind the profile")
    return target, gp_Vec(*along * reach * _BEYOND)


def _up_to(prism: Traced, stop: TopoDS_Shape, id: str) -> Traced:
    """The pieces that stand on the profile. The faces that the split has given them are their ends."""
    pieces, solids = prism.combined(BRepAlgoAPI_Splitter(), [Traced(stop, [])]), []
    for solid in [] if pieces.shape.IsNull() else cells(pieces.shape, SOLID):
        own = ShapeCells(solid)
        traces = [trace for trace in pieces.traces if own.within(trace.cell, FACE)]
        if starts := [trace.source for trace in traces if trace.role == "start"]:
            if any(trace.role == "end" for trace in traces):
                raise OperationError(id, "`until` does not stop the whole profile")
            known = {own.number(FACE, trace.cell) for trace in traces}
            others = (own.cell(FACE, face) for face in range(own.count(FACE)) if face not in known)
            ends = [Trace(face, "end", starts[0]) for face in others]
            solids.append(Traced(solid, traces + ends))
    if not solids:
        raise OperationError(id, "the kernel cannot stop the extrusion there")
    return Traced.together(solids)


def _corners(shape: TopoDS_Shape) -> np.ndarray:
    return np.stack(np.meshgrid(*box_of(shape).T), -1).reshape(-1, 3)
