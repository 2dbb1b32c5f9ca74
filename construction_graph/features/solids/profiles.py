"""Closed runs of a part's edges, and their exact curves in a plane."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.GeomAbs import GeomAbs_Circle, GeomAbs_Line

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import norm, unit
from occbridge.kernel.motions import compose, inverse, move, turn

from ...primitives.curves import TURN, Circle, Line, Loop, Segment, Spline, left_of, polygon_of, reversed_loop
from ...primitives.primitive import Primitive
from ...primitives.rounding import snap
from ...primitives.sweep import Sweep
from ..original import Original

EXACT = 3  # tolerances from its faces, within which a fitted solid counts as theirs


class Link(NamedTuple):
    """One of the part's own edges, run with a face on its left."""

    edge: int
    is_forward: bool
    piece: int  # the part's own face on its left
    beyond: int  # the maximal face on its right
    start: np.ndarray
    end: np.ndarray


def uses_of(original: Original, faces: Sequence[int] | np.ndarray) -> np.ndarray:
    """The rows of the part's uses of edges that bound some maximal faces."""
    boundary, edges = original.boundary, original.boundary.edge_pieces
    is_real = boundary.edge_of[edges.use_edge] >= 0
    return np.flatnonzero(np.isin(boundary.face_of[edges.use_face], faces) & is_real)


def rings(original: Original, uses: np.ndarray) -> Iterator[list[Link]]:
    """The closed runs among some uses."""
    boundary, edges = original.boundary, original.boundary.edge_pieces
    edge, piece, is_forward = edges.use_edge[uses], edges.use_face[uses], edges.use_sign[uses] > 0
    ends = np.where(is_forward[:, None], edges.ends[edge], edges.ends[edge, ::-1])
    beyond = boundary.sides[boundary.edge_of[edge]].sum(1) - boundary.face_of[piece]
    starts, stops = move(original.into_frame, edges.vertices[ends]).swapaxes(0, 1)
    links = list(
        map(Link, edge.tolist(), is_forward.tolist(), piece.tolist(), beyond.tolist(), starts, stops)
    )
    leaving = {vertex: row for row, vertex in enumerate(ends[:, 0].tolist())}
    while leaving:
        vertex = first = next(iter(leaving))
        ring = []
        while vertex in leaving:
            ring.append(links[row := leaving.pop(vertex)])
            vertex = int(ends[row, 1])
        if vertex == first:
            yield ring


def loop_of(original: Original, ring: Sequence[Link], frame: np.ndarray) -> Loop:
    """A ring as it runs, seen along the z axis of a frame: a segment for each edge."""
    motion, segments = compose(inverse(frame), original.into_frame), list[Segment]()
    for link in ring:
        segment = _segment(original.boundary.edge_pieces.shapes[link.edge], motion, original.tolerance)
        segments += [segment] if link.is_forward else reversed_loop((segment,))
    return closed(segments)


def flat_of(original: Original, face: int, frame: np.ndarray, start: float, end: float) -> Primitive:
    """A flat face with its holes, extruded between two levels of a frame."""
    loops = [
        merged(loop_of(original, own, frame), original) for own in rings(original, uses_of(original, [face]))
    ]
    loops = sorted(map(anticlockwise, loops), key=lambda loop: -polygon_of(loop, original.deflection).area)
    outer, *holes = (polygon_of(loop, original.tolerance / 2).exterior for loop in loops)
    shapely.prepare(polygon := shapely.Polygon(outer, holes))
    return Primitive(Sweep(frame, False), (loops[0], *map(reversed_loop, loops[1:])), polygon, start, end)


def level_near(original: Original, direction: np.ndarray, level: float, reach: float) -> float:
    """That of the nearest flat face across a direction, if one is within reach."""
    surfaces = original.surfaces
    levels = (
        surfaces.origin[(surfaces.kind == Kind.PLANE) & (np.abs(surfaces.axis @ direction) > 1 - 1e-10)]
        @ direction
    )
    nearest = min(levels.tolist(), key=lambda own: abs(own - level), default=math.inf)
    return nearest if abs(nearest - level) < reach else snap(level, original.noise)


def closed(segments: Sequence[Segment]) -> Loop:
    """Each starts exactly where the one before it ends."""
    return tuple(own._replace(first=before.last) for before, own in zip([segments[-1], *segments], segments))


def anticlockwise(loop: Loop) -> Loop:
    places = np.linspace(0, 1, 6)[:-1]
    points = np.concatenate([own.curve.at(own.start + places * (own.end - own.start)) for own in loop])
    return loop if shapely.LinearRing(points).is_ccw else reversed_loop(loop)


def merged(loop: Loop, original: Original) -> Loop:
    """One segment for each run along one line or circle, and corners without the file's noise."""
    segments = list(loop[:1])
    for segment in loop[1:]:
        joined = _joined(segments[-1], segment, original.tolerance)
        segments[-1:] = [joined] if joined else [segments[-1], segment]
    if len(segments) > 1 and (joined := _joined(segments[-1], segments[0], original.tolerance)):
        segments = [joined, *segments[1:-1]]
    corners = (np.array([snap(value, original.precision) for value in own.last.tolist()]) for own in segments)
    return closed([own._replace(last=corner) for own, corner in zip(segments, corners)])


def line_between(first: np.ndarray, last: np.ndarray) -> Segment:
    return Segment(Line(first, unit(last - first)), 0.0, float(norm(last - first)), first, last)


def segment_of(spline: Spline, tolerance: float) -> Segment:
    """A whole spline, seen along z: as a line or an arc, if it is one."""
    spline = replace(spline, poles=spline.poles[:, :2])
    first, last = spline.poles[[0, -1]]
    if norm(last - first) > tolerance > np.abs((spline.poles - first) @ left_of(unit(last - first))).max():
        return line_between(first, last)
    points = spline.at(np.linspace(0, 1, 17))
    circle = circle_through(points)
    if np.abs(norm(points - circle.centre) - circle.radius).max() < tolerance / 10:
        angles = np.unwrap(circle.place_of(points))
        return Segment(circle, float(angles[0]), float(angles[-1]), first, last)
    return Segment(spline, 0.0, 1.0, first, last)


def circle_through(points: np.ndarray) -> Circle:
    """The one that fits best."""
    middle = points.mean(0)
    offsets = points - middle
    centre = np.linalg.lstsq(2 * offsets, (offsets**2).sum(1), rcond=None)[0]
    return Circle(middle + centre, float(norm(offsets - centre).mean()))


def _joined(a: Segment, b: Segment, tolerance: float) -> Segment | None:
    match a.curve, b.curve:
        case Line(), Line() if abs((a.last - a.first) @ left_of(unit(b.last - a.first))) < tolerance / 10:
            return line_between(a.first, b.last)
        case Circle(centre, radius), Circle() as other:
            if norm(centre - other.centre) + abs(radius - other.radius) < tolerance:
                sweep = np.clip(a.end - a.start + b.end - b.start, -TURN, TURN)
                return a._replace(end=a.start + float(sweep), last=b.last)
    return None


def _segment(edge: Any, motion: np.ndarray, tolerance: float) -> Segment:
    curve = BRepAdaptor_Curve(edge)
    start, end = curve.FirstParameter(), curve.LastParameter()
    first, last = move(motion, np.array([curve.Value(start).Coord(), curve.Value(end).Coord()]))[:, :2]
    if curve.GetType() == GeomAbs_Line:
        return line_between(first, last)
    if curve.GetType() != GeomAbs_Circle:
        return segment_of(Spline.of(BRep_Tool.Curve_s(edge, start, end), start, end, motion), tolerance)
    exact = curve.Circle()
    circle = Circle(move(motion, np.array(exact.Location().Coord()))[:2], exact.Radius())
    angle, sense = float(circle.place_of(first)), turn(motion, np.array(exact.Axis().Direction().Coord()))[2]
    return Segment(circle, angle, angle + math.copysign(end - start, sense), first, last)
