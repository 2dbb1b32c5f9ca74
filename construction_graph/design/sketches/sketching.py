"""One loop as a figure: a shape with a name, or an outline."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from occbridge.kernel.arrays import norm

from ... import model
from ...model.expressions import ZERO, Expression
from ...primitives.curves import TURN, Circle, Line, Loop, Segment, Spline
from ..copying import Copier
from ..solving.offers import SURE
from .corners import skeleton, square_axis
from .forms import Form, form_of
from .outlines import Outline, rounding
from .plane import Plane, shift
from .splines import spline_to

_SIZE, _DIAMETER = -1.5, SURE  # costs, as in offers.py
_MOST_CURVES, _MOST_FREE_CORNERS = 120, 12  # beyond either, an outline is data and no handful of dimensions
_SIDES = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])


def figure(plane: Plane, loop: Loop, subtract: bool, adds: bool) -> model.Figure:
    """An anticlockwise loop. `adds` is whether the part has material inside it."""
    tolerance = plane.dimensions.tolerance
    form = form_of(loop, tolerance)
    if form and not plane.is_artwork and not (plane.is_radial and form.name != "circle"):
        return model.Figure(*_named(plane, form, adds), subtract)
    if plane.is_artwork or _is_data(loop, tolerance):
        return model.Figure(_as_found(plane, loop), (), subtract)
    if plane.is_radial or not (angle := _own_angle(loop, tolerance)):
        return model.Figure(_outline(plane, loop, adds), (), subtract)
    arcs = [segment.curve for segment in loop if isinstance(segment.curve, Circle)]
    hub = max(arcs, key=lambda circle: (plane.is_hub(circle), circle.radius), default=None)
    pivot, corners = hub.centre if hub else loop[0].first, np.array([segment.first for segment in loop])
    origin = plane.point(pivot, "centre" if hub else "corner", corners)
    turn, turned = plane.dimensions.bearing(angle, f"{plane.name}_angle"), plane.turned(pivot, angle)
    copier = Copier(plane.dimensions, plane.name)
    shape = _outline(turned, turned.seen_from(loop, plane.frame), adds)
    for axis, ordinate in enumerate(turned.ordinates):
        plane.share(ordinate, copier.marks_on(ordinate.scale), origin, turn + 90 * (axis - 1))
    return model.Figure(shape, (*shift(origin), model.Turn(turn)), subtract)


def _outline(plane: Plane, loop: Loop, adds: bool) -> model.Shape:
    sharp = skeleton(loop, plane.dimensions.tolerance, plane.is_hub, plane.style.is_plain, plane.is_radial)
    return Outline(plane, sharp).shape(adds)


def bearings(loop: Loop) -> list[float]:
    """The directions of its lines in degrees, the longest first."""
    steps = sorted(
        (own.last - own.first for own in loop if isinstance(own.curve, Line)), key=lambda step: -norm(step)
    )
    return [math.degrees(math.atan2(y, x)) for x, y in steps]


def square_lines(loop: Loop, degrees: float, tolerance: float) -> int:
    """How many of its lines are square to a direction."""
    steps = np.reshape([own.last - own.first for own in loop if isinstance(own.curve, Line)], (-1, 2))
    turned = (steps @ [1, 1j]) * np.exp(-1j * math.radians(degrees))
    return int((np.minimum(np.abs(turned.real), np.abs(turned.imag)) <= tolerance).sum())


def _own_angle(loop: Loop, tolerance: float) -> float:
    """Where no line is square to the plane, the direction to which most are."""
    options = bearings(loop)
    best = max(options, key=lambda angle: square_lines(loop, angle, tolerance), default=0.0)
    is_better = not square_lines(loop, 0, tolerance) and square_lines(loop, best, tolerance) > max(
        len(options) / 2, 1
    )
    return (best + 45) % 90 - 45 if is_better else 0.0


def _is_data(loop: Loop, tolerance: float) -> bool:
    slanted = [isinstance(own.curve, Line) and square_axis(own, tolerance) is None for own in loop]
    directions = {round(angle % 90, 1) for angle in bearings(loop)}
    free = sum(a and b for a, b in pairwise(slanted))
    return len(loop) > _MOST_CURVES or min(free, len(directions)) > _MOST_FREE_CORNERS


def _as_found(plane: Plane, loop: Loop) -> model.Shape:
    dimensions, strokes = plane.dimensions, list[model.Stroke]()

    def point(at: np.ndarray) -> model.Point:
        return dimensions.constant(at[0]), dimensions.constant(at[1])

    if all(isinstance(segment.curve, Line) for segment in loop):
        return model.Polygon(tuple(point(segment.last) for segment in loop))
    for segment in loop:
        if isinstance(segment.curve, Spline):
            strokes.append(spline_to(dimensions, segment, point(segment.first), point(segment.last)))
        elif isinstance(segment.curve, Line):
            strokes.append(model.LineTo(point(segment.last)))
        else:
            cuts = np.linspace(segment.start, segment.end, 5 if segment.is_circle else 3)
            ends = [*segment.curve.at(cuts[2:-1:2]), segment.last]
            strokes += [
                model.ArcTo(point(end), point(own)) for end, own in zip(ends, segment.curve.at(cuts[1::2]))
            ]
    return model.Outline(tuple(strokes))


def _named(plane: Plane, form: Form, adds: bool) -> tuple[model.Shape, tuple[model.Place, ...]]:
    dimensions, name = plane.dimensions, plane.name
    if form.name == "circle":
        circle = Circle(form.centre, form.sizes[0] / 2)
        centre, radius, is_real = plane.circle(Segment(circle, 0, TURN, *circle.at(np.zeros(2))))
        if is_real:
            plane.on_circle(form.centre, centre)
            plane.offer(radius * 2, f"{name}_diameter", _DIAMETER, ("diameter", not adds))
        return model.Circle(radius * 2), shift(centre)
    is_square = np.abs(np.sin(np.radians(2 * form.angle))) * max(form.sizes) <= dimensions.tolerance
    if form.name == "rectangle" and is_square:
        return _rectangle(plane, form, adds)
    turn = dimensions.bearing(form.angle, f"{name}_angle")
    corners = form.centre + _SIDES * max(form.sizes) / 2
    centre = plane.point(form.centre, "centre" if form.name == "regular" else "middle", corners)
    if form.name == "regular":
        shape: model.Shape = _regular(plane, form, centre, corners)
    elif form.name == "slot" and is_square:
        shape = _slot(plane, form, centre)
    else:
        words = ("length", "width") if form.sizes[0] >= form.sizes[1] else ("width", "length")
        x, y = (
            dimensions.size(f"{name}_{word}", size, (name, word)) for word, size in zip(words, form.sizes)
        )
        shape = model.Ellipse((x / 2, y / 2)) if form.name == "ellipse" else model.Slot(x, y)
        if form.name == "rectangle":
            shape = model.Rectangle(
                (x, y), rounding(plane, form.radius, []) if form.radius else ZERO, _chamfer(plane, form)
            )
    return shape, (*shift(centre), model.Turn(turn))


def _chamfer(plane: Plane, form: Form) -> Expression:
    return plane.dimensions.size("chamfer_size", form.chamfer, "chamfer") if form.chamfer else ZERO


def _rectangle(plane: Plane, form: Form, adds: bool) -> tuple[model.Shape, tuple[model.Place, ...]]:
    corners, ends = form.centre + _SIDES * form.sizes / 2, []
    for axis in (0, 1):
        levels = []
        for side in (-1, 1):
            wall = corners[_SIDES[:, axis] == side]
            levels.append(plane.mark(axis, wall[0, axis], "face", wall))
            if not (form.radius or form.chamfer):
                plane.ordinates[axis].free_last()
        low, high = levels
        is_real = all(plane.is_face(axis, value) for value in corners[[0, 2], axis])
        plane.mark(axis, form.centre[axis], "middle", corners, (low + high) / 2, is_real)
        if is_real:
            word = plane.size_word(axis, form.sizes)
            plane.offer(high - low, f"{plane.name}_{word}", _SIZE, (plane.name, word))
        ends.append((low, high))
    (left, right), (bottom, top) = ends
    points = (left, bottom), (right, bottom), (right, top), (left, top)
    radius = rounding(plane, form.radius, list(zip(corners, points, -_SIDES))) if form.radius else ZERO
    shape = model.Rectangle((right - left, top - bottom), radius, _chamfer(plane, form))
    return shape, shift(((left + right) / 2, (bottom + top) / 2))


def _regular(plane: Plane, form: Form, centre: model.Point, corners: np.ndarray) -> model.Shape:
    half = form.sizes[0] / 2
    inner = plane.radii(form.centre).mark(half, "tangent", plane.swept(corners))
    plane.offer(inner * 2, f"{plane.name}_across_flats", _DIAMETER, "across flats")
    for side in range(form.sides):
        normal = math.radians(form.angle + 360 * (side + 0.5) / form.sides)
        for axis, share in enumerate((math.cos(normal), math.sin(normal))):
            if abs(share) > 1 - 1e-12:
                value = form.centre[axis] + half * round(share)
                wall = np.where(np.arange(2) == axis, value, corners)
                plane.mark(axis, value, "face", wall, centre[axis] + inner * round(share))
    return model.RegularPolygon(
        inner * 2, form.sides, rounding(plane, form.radius, []) if form.radius else ZERO
    )


def _slot(plane: Plane, form: Form, centre: model.Point) -> model.Shape:
    """Its ends are circles that other things may be concentric with, and its sides are faces."""
    (length, width), axis, solver = form.sizes, int(abs(form.angle) > 45), plane.dimensions.solver
    half, radius, step = solver.unknown((length - width) / 2), solver.unknown(width / 2), np.eye(2)[axis]
    for side in (-1, 1):
        circle, middle = (
            Circle(form.centre + side * (length - width) / 2 * step, width / 2),
            math.pi / 2 * (axis + 1 - side),
        )
        arc = Segment(
            circle,
            middle - math.pi / 2,
            middle + math.pi / 2,
            *circle.at(middle + np.array([-1, 1]) * math.pi / 2),
        )
        x, y = (own + half * (side * share) for own, share in zip(centre, step))
        plane.circle(arc, (x, y), radius)
        tip, wall = circle.centre + side * width / 2 * step, form.centre + side * width / 2 * step[::-1]
        plane.mark(axis, tip[axis], "tangent", tip, (x, y)[axis] + radius * side)
        ends = wall + np.outer([-1, 1], step) * (length - width) / 2
        plane.mark(1 - axis, wall[1 - axis], "face", ends, centre[1 - axis] + radius * side)
    plane.offer(radius * 2, f"{plane.name}_width", _DIAMETER, (plane.name, "width"))
    plane.offer((half + radius) * 2, f"{plane.name}_length", _SIZE, (plane.name, "length"))
    plane.offer(half * 2, f"{plane.name}_centres", _SIZE, (plane.name, "centres"))
    return model.Slot((half + radius) * 2, radius * 2)
