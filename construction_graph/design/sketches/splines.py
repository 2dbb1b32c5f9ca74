"""A stretch of a spline as a stroke."""

from __future__ import annotations

import math

import numpy as np
from scipy.interpolate import BSpline

from ... import model
from ...model.expressions import Expression, apply
from ...primitives.curves import Segment, Spline
from ..dimensions import Dimensions
from .forms import ellipse_of
from .plane import Plane

_LEAST_ELLIPSE = 60  # degrees; a shorter arc fits too many ellipses


def spline_to(
    dimensions: Dimensions, segment: Segment, start: model.Point, end: model.Point
) -> model.SplineTo:
    """The poles next to its ends move with those, so that it keeps its tangents."""
    assert isinstance(segment.curve, Spline)
    poles, weights, knots = _stretch(segment.curve, segment.start, segment.end)
    inner = [(dimensions.constant(x), dimensions.constant(y)) for x, y in poles[1:-1].tolist()]
    for index in {0, len(inner) - 1} if inner else ():
        ends = [(own, poles[index + 1] - poles[place]) for own, place in ((start, 0), (end, -1))]
        ends = ends if len(inner) == 1 else [ends[index > 0]]
        x, y = (min(ends, key=lambda own: abs(own[1][axis])) for axis in (0, 1))
        inner[index] = x[0][0] + dimensions.constant(x[1][0]), y[0][1] + dimensions.constant(y[1][1])
    fine = [tuple((np.round(row, dimensions.decimals + 3) + 0.0).tolist()) for row in (knots, weights)]
    return model.SplineTo(
        end, tuple(inner), fine[0], segment.curve.degree, fine[1] if np.ptp(weights) > 1e-12 else ()
    )


def _stretch(spline: Spline, start: float, end: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The poles, weights and knots from 0 to 1 of the part of a spline between two parameters."""
    degree, curve = (
        spline.degree,
        BSpline(
            spline.knots,
            np.column_stack([spline.poles * spline.weights[:, None], spline.weights]),
            spline.degree,
        ),
    )
    low, high = (
        float(spline.knots[np.argmin(np.abs(spline.knots - place))])
        if np.abs(spline.knots - place).min() < 1e-5
        else place
        for place in sorted((start, end))
    )
    for place in (low, high):
        if (missing := degree - int((curve.t == place).sum())) > 0:
            curve = curve.insert_knot(place, missing)
    inner = curve.t[(curve.t > low) & (curve.t < high)]
    first = int(np.searchsorted(curve.t, low, "right")) - degree - 1
    control = curve.c[first : first + len(inner) + degree + 1]
    knots = np.concatenate([np.zeros(degree + 1), (inner - low) / (high - low), np.ones(degree + 1)])
    if end < start:
        control, knots = control[::-1], 1 - knots[::-1]
    return control[:, :2] / control[:, 2:], control[:, 2], knots


def ellipse_to(plane: Plane, segment: Segment, start: model.Point, end: model.Point) -> model.SplineTo | None:
    """The arc of an ellipse along x and y that a spline is, if it is one. Its poles follow its radii."""
    dimensions, form = plane.dimensions, ellipse_of((segment,), plane.dimensions.tolerance)
    if form is None or abs(math.sin(math.radians(2 * form.angle))) * max(form.sizes) > dimensions.tolerance:
        return None
    halves = np.array(form.sizes)[:: -1 if abs(form.angle) > 45 else 1] / 2
    path = segment.curve.at(np.linspace(segment.start, segment.end, 9))
    first, *_, last = np.degrees(np.unwrap(np.angle((path - form.centre) / halves @ [1, 1j]))).tolist()
    if abs(last - first) < _LEAST_ELLIPSE:
        return None
    angles = [dimensions.angle(own) for own in (first, last)]
    centre = plane.point(form.centre, "centre", path)
    x, y = (
        dimensions.size(
            f"{plane.name}_{'major' if half == halves.max() else 'minor'}_radius", half, "ellipse"
        )
        for half in halves.tolist()
    )

    def at(cos: Expression | float, sin: Expression | float) -> model.Point:
        return centre[0] + x * cos, centre[1] + y * sin

    for point, angle in zip((start, end), angles):
        dimensions.regularities += [
            a - b for a, b in zip(point, at(apply("cos", angle), apply("sin", angle)))
        ]
    arc = model.EllipseArc(centre, (x, y), angles[0].constant, (angles[1] - angles[0]).constant)
    count = math.ceil(abs(arc.sweep) / 90 - 1e-9)  # pieces, each a conic with three poles
    turns = np.radians(arc.start + arc.sweep * np.arange(2 * count + 1) / (2 * count))
    weights = np.resize([1, math.cos(math.radians(arc.sweep / count / 2))], len(turns))
    poles = np.round(np.column_stack([np.cos(turns), np.sin(turns)]) / weights[:, None], 12).tolist()
    knots = 0.0, *np.linspace(0, 1, count + 1).repeat(2).tolist(), 1.0
    return model.SplineTo(
        end, tuple(at(*pole) for pole in poles[1:-1]), knots, 2, tuple(weights.tolist()), arc
    )
