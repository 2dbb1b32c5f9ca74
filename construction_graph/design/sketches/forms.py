"""Recognise the shapes that have names: circles, ellipses, rectangles, slots and regular polygons."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

import numpy as np

from occbridge.kernel.arrays import norm, unit

from ...primitives.curves import Circle, Line, Loop, Spline, left_of
from .corners import skeleton


class Form(NamedTuple):
    name: Literal["circle", "ellipse", "rectangle", "slot", "regular"]
    centre: np.ndarray
    angle: float  # degrees from the sketch's x axis to the shape's
    sizes: tuple[float, float]
    radius: float = 0.0  # of its corners
    sides: int = 0
    chamfer: float = 0.0


def form_of(loop: Loop, tolerance: float) -> Form | None:
    """The named shape that an anticlockwise loop is, if any."""
    curve = loop[0].curve
    if isinstance(curve, Circle) and all(segment.curve is curve for segment in loop):
        return Form("circle", curve.centre, 0.0, (2 * curve.radius,) * 2)
    if all(isinstance(segment.curve, Spline) for segment in loop):
        return ellipse_of(loop, tolerance)
    if not all(isinstance(segment.curve, Line | Circle) for segment in loop):
        return None
    for is_plain in (True, False):  # a regular octagon is no chamfered square
        sharp = skeleton(loop, tolerance, lambda circle: False, is_plain, False)
        is_polygon = all(isinstance(segment.curve, Line) for segment in sharp.loop)
        if is_polygon and max(np.ptp(sharp.radii), np.ptp(sharp.chamfers)) <= tolerance:
            points = np.array([segment.first for segment in sharp.loop])
            if form := _rectangle(points, tolerance) or _regular(points, tolerance):
                return form._replace(radius=sharp.radii[0], chamfer=sharp.chamfers[0])
        if len(loop) != 8:
            break
    return _slot(loop, tolerance)


def _bearing(vector: np.ndarray, period: float) -> float:
    """A vector's angle in degrees, brought near zero by a shape's own symmetry."""
    angle = math.degrees(math.atan2(vector[1], vector[0]))
    return (angle + period / 2 - 1e-6) % period - period / 2 + 1e-6


def _rectangle(points: np.ndarray, tolerance: float) -> Form | None:
    centre = points.mean(0)
    if len(points) != 4 or np.ptp(norm(points - centre)) > tolerance:
        return None
    if norm(points[0] + points[2] - 2 * centre) > tolerance:
        return None
    sides = np.diff(points[:3], axis=0)
    angle = _bearing(sides[np.argmax(norm(sides))], 90)
    along = np.array([math.cos(math.radians(angle)), math.sin(math.radians(angle))])
    return Form(
        "rectangle",
        centre,
        angle,
        (float(np.ptp(points @ along)), float(np.ptp(points @ left_of(along)))),
    )


def _regular(points: np.ndarray, tolerance: float) -> Form | None:
    centre, count = points.mean(0), len(points)
    reach, sides = norm(points - centre), norm(points - np.roll(points, 1, axis=0))
    if np.ptp(reach) > 2 * tolerance or np.ptp(sides) > 2 * tolerance:
        return None
    across = 2 * float(reach.mean()) * math.cos(math.pi / count)
    return Form("regular", centre, _bearing(points[0] - centre, 360 / count), (across, across), sides=count)


def _slot(loop: Loop, tolerance: float) -> Form | None:
    ends = [segment for segment in loop if isinstance(segment.curve, Circle) and segment.end > segment.start]
    if len(loop) != 4 or len(ends) != 2 or sum(isinstance(segment.curve, Line) for segment in loop) != 2:
        return None
    a, b = (segment.curve for segment in ends)
    assert isinstance(a, Circle) and isinstance(b, Circle)
    across, corners = left_of(unit(b.centre - a.centre)), np.array([segment.first for segment in loop])
    if (
        abs(a.radius - b.radius) > tolerance
        or np.abs(np.abs((corners - a.centre) @ across) - a.radius).max() > tolerance
    ):
        return None
    length = float(norm(b.centre - a.centre)) + 2 * a.radius
    return Form("slot", (a.centre + b.centre) / 2, _bearing(b.centre - a.centre, 180), (length, 2 * a.radius))


def ellipse_of(loop: Loop, tolerance: float) -> Form | None:
    points = np.concatenate(
        [segment.curve.at(np.linspace(segment.start, segment.end, 25)) for segment in loop]
    )
    middle = points.mean(0)
    x, y = (points - middle).T
    a, b, c, d, e = np.linalg.lstsq(
        np.column_stack([x * x, 2 * x * y, y * y, x, y]), np.ones(len(x)), rcond=None
    )[0]
    values, axes = np.linalg.eigh([[a, b], [b, c]])
    if values.min() <= 0:
        return None
    centre = middle - np.linalg.solve([[a, b], [b, c]], [d / 2, e / 2])
    local = (points - centre) @ axes
    radii = np.sqrt((local**2 @ values).mean() / values)
    if np.abs(norm(local / radii) - 1).max() * radii.max() > tolerance:
        return None
    return Form("ellipse", centre, _bearing(axes[:, 0], 180), (2 * float(radii[0]), 2 * float(radii[1])))
