"""The kernel's wire for a path, and the solid that a face sweeps along it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_CompCurve
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeWire
from OCP.BRepLib import BRepLib
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipeShell
from OCP.BRepTools import BRepTools
from OCP.GC import GC_MakeArcOfCircle
from OCP.Geom import Geom_CylindricalSurface
from OCP.Geom2d import Geom2d_Line
from OCP.gp import gp_Ax3, gp_Dir, gp_Dir2d, gp_Pnt, gp_Pnt2d, gp_Trsf, gp_Vec
from OCP.TopAbs import TopAbs_WIRE
from OCP.TopoDS import TopoDS_Shape

from occbridge.errors import OccbridgeError
from occbridge.kernel.arrays import norm, unit
from occbridge.kernel.shapes import as_face, cells, explore, matrix_of

from .. import model
from ..model.expressions import Values
from ..model.placing import vector
from .faces import spline_edge

_HELIX_TOLERANCE, _HELIX_SEGMENTS = 1e-9, 2000  # as in build123d
_MOST_TURNS, _LEAST_ARC = 500, 15
_SHORTEST = 1e-7  # millimetres


def wire_of(path: model.Path, values: Values) -> Any:
    wire = BRepBuilderAPI_MakeWire()
    for curve in path:
        for edge in _edges(curve, values):
            wire.Add(edge)
    return wire.Wire()


def start_of(wire: Any, x_direction: model.Direction | None) -> np.ndarray:
    """The motion from the plane XY to the one that is square to a wire at its start."""
    curve, point, tangent, trsf = BRepAdaptor_CompCurve(wire), gp_Pnt(), gp_Vec(), gp_Trsf()
    curve.D1(curve.FirstParameter(), point, tangent)
    across = [gp_Dir(*x_direction)] if x_direction else []
    trsf.SetDisplacement(gp_Ax3(), gp_Ax3(point, gp_Dir(tangent), *across))
    return matrix_of(trsf)


def swept_in_arcs(face: TopoDS_Shape, helix: model.Helix, arc: float, values: Values) -> TopoDS_Shape:
    """Along a helix that is a chain of flat arcs. A second one above it keeps the face upright."""
    radius, pitch, height = helix.radius(values), helix.pitch(values), helix.height(values)
    _check_helix(radius, pitch, height)
    if not _LEAST_ARC <= arc < 180:
        raise OccbridgeError(f"the arcs of a helix need at least {_LEAST_ARC} degrees, and under 180")
    count = math.ceil(360 * height / pitch / arc - 0.01) or 1
    half = math.pi * height / pitch / count * (-1 if helix.left_handed else 1)
    weights, wires = (1, math.cos(half), 1), []
    for lift in (0, pitch):
        wires.append(wire := BRepBuilderAPI_MakeWire())
        for first in range(0, 2 * count, 2):
            poles = [
                gp_Pnt(
                    radius / w * math.cos(n * half),
                    radius / w * math.sin(n * half),
                    lift + n * height / count / 2,
                )
                for n, w in enumerate(weights, first)
            ]
            wire.Add(spline_edge(poles, (0, 0, 0, 1, 1, 1), 2, weights))
    return swept(face, wires[0].Wire(), False, wires[1].Wire())


def swept(face: TopoDS_Shape, wire: Any, is_helix: bool, guide: Any = None) -> TopoDS_Shape:
    """On a helix the face turns with the curve, and on any other path as little as it can, or to a guide."""

    def along(outline: TopoDS_Shape) -> TopoDS_Shape:
        builder = BRepOffsetAPI_MakePipeShell(wire)
        builder.SetMode(*[is_helix] if guide is None else [guide, True])
        builder.Add(outline)
        builder.Build()
        builder.MakeSolid()
        return builder.Shape()

    solid = along(outer := BRepTools.OuterWire_s(as_face(face)))
    for hole in (own for own in explore(face, TopAbs_WIRE) if not own.IsSame(outer)):
        solid = cells(BRepAlgoAPI_Cut(solid, along(hole)).Shape(), 3)[0]
    return solid


def _edges(curve: model.Polyline | model.Arc | model.Spline | model.Helix, values: Values) -> Iterator[Any]:
    match curve:
        case model.Polyline(points, radii):
            corners = np.array([vector(point, values) for point in points])
            yield from _bent(corners, [radius(values) for radius in radii])
        case model.Arc(start, through, end):
            yield _arc(*(vector(point, values) for point in (start, through, end)))
        case model.Spline(poles, knots, degree):
            yield spline_edge([gp_Pnt(*vector(pole, values)) for pole in poles], knots, degree)
        case model.Helix(radius, pitch, height, left_handed):
            yield from _helix(radius(values), pitch(values), height(values), left_handed)


def _bent(corners: np.ndarray, radii: list[float]) -> Iterator[Any]:
    here, directions = corners[0], unit(np.diff(corners, axis=0))
    for corner, before, after, radius in zip(corners[1:], directions, directions[1:], radii):
        setback = radius * norm(after - before) / norm(after + before)
        entry, inward = corner - setback * before, unit(after - before)
        yield from _line(here, entry, before)
        here = corner + setback * after
        yield _arc(entry, corner + (math.hypot(setback, radius) - radius) * inward, here)
    yield from _line(here, corners[-1], directions[-1])


def _line(start: np.ndarray, end: np.ndarray, direction: np.ndarray) -> Iterator[Any]:
    if (length := (end - start) @ direction) < -_SHORTEST:
        raise OccbridgeError("two bends of a path run into each other")
    if length > _SHORTEST:
        yield BRepBuilderAPI_MakeEdge(gp_Pnt(*start), gp_Pnt(*end)).Edge()


def _arc(*points: np.ndarray) -> Any:
    return BRepBuilderAPI_MakeEdge(GC_MakeArcOfCircle(*(gp_Pnt(*point) for point in points)).Value()).Edge()


def _check_helix(radius: float, pitch: float, height: float) -> None:
    if min(radius, pitch, height) <= 0 or height > _MOST_TURNS * pitch:
        raise OccbridgeError(f"a helix needs sizes above zero, and at most {_MOST_TURNS} turns")


def _helix(radius: float, pitch: float, height: float, left_handed: bool) -> Iterator[Any]:
    """In pieces of under a turn: the kernel sweeps a longer edge roughly, and its booleans then fail."""
    _check_helix(radius, pitch, height)
    slope = gp_Dir2d(-math.tau if left_handed else math.tau, pitch)
    line, cylinder = Geom2d_Line(gp_Pnt2d(), slope), Geom_CylindricalSurface(gp_Ax3(), radius)
    for start, end in pairwise(np.linspace(0, height / slope.Y(), int(height / pitch) + 2).tolist()):
        edge = BRepBuilderAPI_MakeEdge(line, cylinder, start, end).Edge()
        BRepLib.BuildCurves3d_s(edge, _HELIX_TOLERANCE, MaxSegment=_HELIX_SEGMENTS)
        yield edge
