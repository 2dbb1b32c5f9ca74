"""Twisted extrusions, as in helical gears: a flat end whose corners run along helices about its centre."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepTools import BRepTools, BRepTools_WireExplorer
from OCP.GeomAbs import GeomAbs_Circle
from OCP.TopAbs import TopAbs_REVERSED

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, norm, unit, upright
from occbridge.kernel.motions import compose, inverse, move, rotation, turn

from .. import model
from ..model.expressions import Expression
from ..primitives.curves import Circle, Line, Loop, Segment, Spline, left_of, polygon_of, reversed_loop
from ..primitives.primitive import Parameters, Primitive, Recognised
from ..primitives.rounding import snap
from ..primitives.sweep import Sweep
from .original import Original

_LEAST_TWIST = math.radians(1)
_SLACK = 5  # tolerances: an exporter only approximates a helix
_Z = np.array([0.0, 0, 1])


@dataclass(frozen=True, eq=False)
class TwistedExtrusion(Primitive):
    twist: float  # radians from the start to the end, about the profile's centre

    @property
    def further_numbers(self) -> tuple[float, ...]:
        return (self.twist,)

    @cached_property
    def box(self) -> np.ndarray:
        reach = self.polygon.centroid.hausdorff_distance(self.polygon.exterior)
        disc = self.polygon.centroid.buffer(reach, cap_style="square")
        return Primitive(self.sweep, (), disc, self.start, self.end).box

    def contains(self, points: np.ndarray) -> np.ndarray:
        x, y, level = self.sweep.coordinates(points).T
        share, centre = (
            (level - self.start) / (self.end - self.start),
            complex(*self.polygon.centroid.coords[0]),
        )
        back = centre + (x + 1j * y - centre) * np.exp(-1j * self.twist * share)
        return (share >= 0) & (share <= 1) & shapely.contains_xy(self.polygon, back.real, back.imag)

    def solid(self, sketch: model.Sketch, amount: Expression, dimensions: Parameters) -> model.Solid:
        return model.Twist(sketch, amount, dimensions.angle(math.degrees(self.twist), "twist_angle"))


def twisted_extrusions(original: Original) -> Iterator[Recognised]:
    boundary, kind = original.boundary, original.surfaces.kind
    owner, _, beyond = boundary.outline(np.arange(len(original)))
    is_free = (kind == Kind.FREEFORM) & ~original.blended
    for cap in np.unique(owner[(kind[owner] == Kind.PLANE) & is_free[beyond]]).tolist():
        if len(boundary.pieces[cap]) == 1 and (found := _behind(original, cap, beyond[owner == cap])):
            yield found


def _behind(original: Original, cap: int, walls: np.ndarray) -> Recognised | None:
    """The twisted extrusion that ends in a face, if the edges between its walls share one screw motion."""
    boundary, edges, slack = original.boundary, original.boundary.edge_pieces, _SLACK * original.tolerance
    normal = original.surfaces.axis[cap]
    frame = original.sketch_frame(upright(normal), np.zeros(3), align=True)
    local, face = compose(inverse(frame), original.into_frame), original.part.faces[boundary.pieces[cap][0]]
    sides = boundary.sides[boundary.edge_of]
    rails = (boundary.edge_of >= 0) & np.isin(sides, walls).all(1) & ~boundary.surfaces.analytic[sides].all(1)
    ends = move(local, edges.vertices[edges.ends[rails]])
    if not rails.any() or np.ptp(np.sort(ends[..., 2]), axis=0).max() > slack:
        return None
    centre, (start, end) = (
        np.array(polygon_of(_outline(face, local, slack), slack).centroid.coords[0]),
        np.sort(ends[0, :, 2]),
    )
    rail, node = edges.nodes_of(np.flatnonzero(rails))
    points, steps = move(local, edges.nodes[node]) - [*centre, 0], turn(local, edges.steps[node])
    turning = cross(points, steps)[:, 2] / (points[:, :2] ** 2).sum(1) * np.sign(steps[:, 2])
    twist = math.radians(
        snap(math.degrees(np.bincount(rail, turning).mean()), math.degrees(slack / original.size))
    )
    if abs(twist) < _LEAST_TWIST or end - start < slack:
        return None
    back = (points[:, :2] @ [1, 1j]) * np.exp(-1j * twist * points[:, 2] / (end - start))
    if np.abs(back - back[np.searchsorted(rail, rail)]).max() > slack:
        return None
    is_at_end = move(inverse(frame), original.surfaces.origin[cap])[2] > (start + end) / 2
    unturned = compose(rotation(np.append(centre, 0), _Z, -twist * is_at_end), local)
    loop = _outline(face, unturned, original.tolerance)
    start, end = (snap(float(level), original.noise) for level in (start, end))
    primitive = TwistedExtrusion(
        Sweep(frame, False), (loop,), polygon_of(loop, original.tolerance / 2), start, end, twist
    )
    free = walls[~original.surfaces.analytic[walls]]
    return Recognised(bool(is_at_end == (normal @ frame[:, 2] > 0)), primitive, free)


def _outline(face: Any, motion: np.ndarray, tolerance: float) -> Loop:
    """A flat face's outer loop, anticlockwise in the plane XY after a motion."""
    explorer, segments = BRepTools_WireExplorer(BRepTools.OuterWire_s(face), face), list[Segment]()
    while explorer.More():
        segment = _segment(edge := explorer.Current(), motion, tolerance)
        segments += reversed_loop((segment,)) if edge.Orientation() == TopAbs_REVERSED else [segment]
        explorer.Next()
    loop = tuple(own._replace(first=before.last) for before, own in zip(segments[-1:] + segments, segments))
    return loop if polygon_of(loop, tolerance).exterior.is_ccw else reversed_loop(loop)


def _segment(edge: Any, motion: np.ndarray, tolerance: float) -> Segment:
    curve = BRepAdaptor_Curve(edge)
    start, end = curve.FirstParameter(), curve.LastParameter()
    spline = Spline.of(BRep_Tool.Curve_s(edge, start, end), start, end, motion)
    poles = spline.poles[:, :2]
    first, last = poles[[0, -1]]
    if curve.GetType() == GeomAbs_Circle:
        exact = curve.Circle()
        circle = Circle(move(motion, np.array(exact.Location().Coord()))[:2], exact.Radius())
        angle, sense = (
            float(circle.place_of(first)),
            turn(motion, np.array(exact.Axis().Direction().Coord()))[2],
        )
        return Segment(circle, angle, angle + math.copysign(end - start, sense), first, last)
    if norm(last - first) > tolerance > np.abs((poles - first) @ left_of(unit(last - first))).max():
        return Segment(Line(first, unit(last - first)), 0.0, float(norm(last - first)), first, last)
    return Segment(replace(spline, poles=poles), 0.0, 1.0, first, last)
