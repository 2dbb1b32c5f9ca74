"""Any shape of a sketch as a run of lines, arcs and splines in plain numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from occbridge.errors import OccbridgeError
from occbridge.kernel.arrays import norm, unit

from .. import model
from .expressions import Values
from .skeletons import skeleton_of

_ROUNDS = 30  # of Newton's method, for the centre of a fillet beside an arc
_SLACK = 1e-9


class Stroke(NamedTuple):
    """A line has two points, an arc three, and a spline its poles."""

    points: np.ndarray
    spline: model.SplineTo | None = None


def strokes_of(shape: model.Shape, values: Values) -> list[Stroke]:
    """Each stroke of its skeleton, cut short where a corner is rounded or chamfered, and then that corner."""
    if isinstance(shape, model.Rectangle) and min(size(values) for size in shape.sizes) <= 0:
        raise OccbridgeError("a rectangle must be larger than its corners")
    if isinstance(shape, model.Slot) and not 0 < shape.width(values) < shape.length(values):
        raise OccbridgeError("a slot must be longer than it is wide")
    skeleton = skeleton_of(shape)
    ends = [_numbers(stroke.end, values) for stroke in skeleton.strokes]
    sharp = [_stroke(*own, values) for own in zip(skeleton.strokes, [ends[-1], *ends], ends)]
    corners = [
        _corner(before, after, radius(values), chamfer(values))
        for before, after, radius, chamfer in zip(
            sharp, sharp[1:] + sharp[:1], skeleton.radii, skeleton.chamfers
        )
    ]
    return list(_joined(sharp, corners))


def is_hull(outline: model.Outline, values: Values) -> bool:
    """Whether it is two circles and the lines that touch both, as a link is."""
    strokes = strokes_of(outline, values) if len(outline.strokes) == 4 else []
    if [0 if own.spline else len(own.points) for own in strokes] not in ([2, 3] * 2, [3, 2] * 2):
        return False
    joints = zip(strokes, strokes[1:] + strokes[:1])
    return all(_beside(a, b.points[0])[1] @ _beside(b, b.points[0])[1] > 1 - _SLACK for a, b in joints)


def _numbers(point: model.Point, values: Values) -> np.ndarray:
    return np.array([point[0](values), point[1](values)])


def _stroke(stroke: model.Stroke, start: np.ndarray, end: np.ndarray, values: Values) -> Stroke:
    match stroke:
        case model.ArcTo(_, through):
            return Stroke(np.array([start, _numbers(through, values), end]))
        case model.RadiusArcTo(_, radius):
            signed, half = radius(values), norm(end - start) / 2
            if abs(signed) < half:
                raise OccbridgeError(f"an arc of radius {abs(signed):g} cannot reach its end")
            bulge = math.copysign(abs(signed) - math.sqrt(signed**2 - half**2), signed)
            return Stroke(np.array([start, (start + end) / 2 + bulge * _left(unit(end - start)), end]))
        case model.SplineTo():
            poles = [_numbers(pole, values) for pole in stroke.inner_poles]
            return Stroke(np.array([start, *poles, end]), stroke)
    return Stroke(np.array([start, end]))


def _left(vector: np.ndarray) -> np.ndarray:
    return vector[::-1] * [-1, 1]


def _circle(arc: Stroke) -> tuple[np.ndarray, float]:
    """The centre, and the radius: positive if it runs anticlockwise."""
    a, b = chords = arc.points[1:] - arc.points[0]
    centre = np.linalg.solve(2 * chords, (chords**2).sum(1))
    return arc.points[0] + centre, math.copysign(float(norm(centre)), _left(a) @ b)


def _beside(stroke: Stroke, point: np.ndarray) -> tuple[float, np.ndarray]:
    """How far a point lies to the left of a line or an arc, and the direction of that."""
    if len(stroke.points) == 2:
        normal = _left(unit(stroke.points[1] - stroke.points[0]))
        return float((point - stroke.points[0]) @ normal), normal
    centre, radius = _circle(stroke)
    return radius - math.copysign(float(norm(point - centre)), radius), unit(centre - point) * np.sign(radius)


def _corner(before: Stroke, after: Stroke, radius: float, chamfer: float) -> Stroke | None:
    if not (radius or chamfer):
        return None
    if min(radius, chamfer) < 0 or before.spline or after.spline:
        raise OccbridgeError("a corner needs a size above zero, between lines or arcs")
    point, sides = after.points[0], (before, after)
    if chamfer:
        return Stroke(point + chamfer * unit(np.array([before.points[0], after.points[-1]]) - point))
    normals = np.array([_beside(side, point)[1] for side in sides])
    centre, offset = point, math.copysign(radius, turn := _left(normals[0]) @ normals[1])
    for _ in range(_ROUNDS if abs(turn) > _SLACK else 0):
        gaps, normals = map(np.array, zip(*(_beside(side, centre) for side in sides)))
        if np.abs(gaps - offset).max() < 1e-13 * (1 + np.abs(centre).max()):
            return Stroke(centre - offset * np.array([normals[0], unit(normals.sum(0)), normals[1]]))
        centre = centre + np.linalg.lstsq(normals, offset - gaps, rcond=None)[0]
    raise OccbridgeError(f"a radius of {radius:g} does not fit its corner")


def _joined(sharp: list[Stroke], corners: list[Stroke | None]) -> Iterator[Stroke]:
    for stroke, opening, closing in zip(sharp, corners[-1:] + corners, corners):
        start = opening.points[-1] if opening else stroke.points[0]
        end = closing.points[0] if closing else stroke.points[-1]
        yield stroke if stroke.spline else _between(stroke, start, end)
        if closing:
            yield closing


def _between(stroke: Stroke, start: np.ndarray, end: np.ndarray) -> Stroke:
    first, last = stroke.points[[0, -1]]
    if len(stroke.points) == 2:
        if (end - start) @ (last - first) > 0:
            return Stroke(np.array([start, end]))
    elif (start == first).all() and (end == last).all():
        return stroke
    else:
        centre, radius = _circle(stroke)
        x, y = (np.array([start, end, last]) - centre).T
        angles = np.sign(radius) * (np.arctan2(y, x) - math.atan2(*(first - centre)[::-1]))
        low, high, whole = (angles + _SLACK) % (2 * math.pi)
        if low < high <= whole + _SLACK:
            middle = centre - radius * _left(unit(end - start))
            return Stroke(np.array([start, middle, end]))
    raise OccbridgeError("two corners of an outline run into each other")
