"""The path of a sweep as flat sketches, since a sketch is all that a PartDesign body can draw."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ... import model
from ...model.expressions import ONE, ZERO, Expression, Values, apply, names_in
from ...model.placing import WORKPLANES, vector
from ...model.poses import Pose
from ..support import Inexpressible

_FLAT = 1e-7  # millimetres

Curve = model.Polyline | model.Arc | model.Spline


def start_of(sweep: model.Sweep, values: Values) -> Pose:
    """At the path's start, with z along it."""
    match curve := sweep.path[0]:
        case model.Helix(radius, pitch, _, left_handed):
            start = radius, ZERO, ZERO
            along = ZERO, radius * (-math.tau if left_handed else math.tau), pitch
        case model.Arc(start, through, end):
            a, b = _minus(through, start), _minus(end, start)
            along = _minus(_times(a, _dot(b, b)), _times(b, _dot(a, a)))
        case _:
            start, along = _points(curve)[0], _minus(*_points(curve)[1::-1])
    z = _unit(along, values)
    if given := sweep.x_direction:
        x = Expression(given[0]), Expression(given[1]), Expression(given[2])
    else:
        x = _unit(_cross(Pose().axes[int(np.abs(vector(z, values)).argmin())], z), values)
    return Pose(start, (x, _cross(z, x), z))


def fixed_spline(path: model.Path, values: Values) -> model.Spline | None:
    """A path of one spline that is not flat, and need not be a sketch since it follows no dimension."""
    match path:
        case [model.Spline() as spline] if not _is_flat([spline], values) and not any(names_in(spline)):
            return spline
    return None


def planar_runs(path: model.Path, values: Values) -> Iterator[tuple[Pose, model.Outline]]:
    """Each run's plane, and the run as an outline that starts with the line from its end to its start."""
    run: list[Curve] = []
    for curve in (piece for whole in path for piece in _pieces(whole, values)):
        if not _is_flat([curve], values):
            raise Inexpressible("its path has a spline that leaves the plane")
        if not _is_flat([*run, curve], values):
            yield _drawn(run, values)
            run = []
        run.append(curve)
    yield _drawn(run, values)


def _pieces(curve: Curve | model.Helix, values: Values) -> Iterator[Curve]:
    """A polyline that is not flat is cut after each bend."""
    if isinstance(curve, model.Helix):
        raise Inexpressible("its helix does not stand alone")
    if not isinstance(curve, model.Polyline) or _is_flat([curve], values):
        yield curve
        return
    points, radii = curve.points, curve.radii or (ZERO,) * (len(curve.points) - 2)
    corners = [vector(point, values) for point in points]
    cuts = [points[0]]
    for n in range(1, len(radii)):
        a, b = (_reach(corners[own - 1 : own + 2], radii[own - 1](values)) for own in (n, n + 1))
        share = round(0.5 + (a - b) / 2 / math.dist(corners[n], corners[n + 1]), 3)  # mid-way between bends
        cuts.append(_minus(points[n], _times(_minus(points[n], points[n + 1]), Expression(share))))
    for start, corner, end, radius in zip(cuts, points[1:], [*cuts[1:], points[-1]], radii):
        yield model.Polyline((start, corner, end), (radius,))


def _reach(corner: Sequence[np.ndarray], radius: float) -> float:
    a, b = np.diff(corner, axis=0)
    return radius * math.tan(math.atan2(np.linalg.norm(np.cross(a, b)), a @ b) / 2)


def _drawn(run: Sequence[Curve], values: Values) -> tuple[Pose, model.Outline]:
    points = [point for curve in run for point in _points(curve)]
    plane = _plane_through(points, values)

    def flat(point: model.Point3) -> model.Point:
        offset = _minus(point, plane.origin)
        return _dot(offset, plane.axes[0]), _dot(offset, plane.axes[1])

    strokes: list[model.Stroke] = [model.LineTo(flat(points[0]))]
    radii = [ZERO]
    for curve in run:
        match curve:
            case model.Polyline(corners, bends):
                strokes += (model.LineTo(flat(corner)) for corner in corners[1:])
                radii += bends or (ZERO,) * (len(corners) - 2)
            case model.Arc(_, through, end):
                strokes.append(model.ArcTo(flat(end), flat(through)))
            case model.Spline(poles, knots, degree):
                strokes.append(model.SplineTo(flat(poles[-1]), tuple(map(flat, poles[1:-1])), knots, degree))
        radii.append(ZERO)
    if math.dist(vector(points[0], values), vector(points[-1], values)) < _FLAT:
        raise Inexpressible("its path is closed")
    return plane, model.Outline(tuple(strokes), tuple(radii))


def _plane_through(points: Sequence[model.Point3], values: Values) -> Pose:
    for axes in WORKPLANES.values():
        plane = Pose.of(axes)
        if len(heights := {_dot(point, plane.axes[2]) for point in points}) == 1:
            return plane.of_inner(Pose((ZERO, ZERO, heights.pop())))
    x = _unit(_minus(points[1], points[0]), values)
    sides = [_cross(x, _minus(point, points[0])) for point in points[2:]]
    if not any(np.linalg.norm(vector(side, values)) > _FLAT for side in sides):
        sides = [_cross(x, axis) for axis in Pose().axes]
    z = _unit(max(sides, key=lambda side: float(np.linalg.norm(vector(side, values)))), values)
    return Pose(points[0], (x, _cross(z, x), z))


def _points(curve: Curve | model.Helix) -> tuple[model.Point3, ...]:
    if isinstance(curve, model.Arc):
        return curve.start, curve.through, curve.end
    return curve.poles if isinstance(curve, model.Spline) else getattr(curve, "points", ())


def _is_flat(curves: Sequence[Curve], values: Values) -> bool:
    points = np.array([vector(point, values) for curve in curves for point in _points(curve)])
    return len(points) < 4 or np.linalg.svd(points - points.mean(0), compute_uv=False)[2] < _FLAT


def _unit(direction: model.Point3, values: Values) -> model.Point3:
    """In plain numbers where it lies along an axis."""
    sizes = [own for own in direction if own]
    if len(sizes) == 1:
        x, y, z = (ONE * math.copysign(bool(own), own(values)) for own in direction)
        return x, y, z
    length = apply("hypot", *sizes[:2])
    length = apply("hypot", length, sizes[2]) if sizes[2:] else length
    length = length if any(length.names) else Expression(length({}))
    return direction[0] / length, direction[1] / length, direction[2] / length


def _times(direction: model.Point3, factor: Expression) -> model.Point3:
    return direction[0] * factor, direction[1] * factor, direction[2] * factor


def _minus(a: model.Point3, b: model.Point3) -> model.Point3:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def _dot(a: model.Point3, b: model.Point3) -> Expression:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: model.Point3, b: model.Point3) -> model.Point3:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
