"""A stretch of a spline as a stroke."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import BSpline

from ... import model
from ...primitives.curves import Segment, Spline
from ..dimensions import Dimensions


def spline_to(
    dimensions: Dimensions, segment: Segment, start: model.Point, end: model.Point
) -> model.SplineTo:
    """The poles next to its ends move with those, so that it keeps its tangents."""
    assert isinstance(segment.curve, Spline)
    poles, weights, knots = _stretch(segment.curve, segment.start, segment.end)
    inner = [(dimensions.constant(x), dimensions.constant(y)) for x, y in poles[1:-1].tolist()]
    for index, (x, y), step in ((0, start, poles[1] - poles[0]), (-1, end, poles[-2] - poles[-1]))[
        : 2 * (len(inner) > 1)
    ]:
        inner[index] = x + dimensions.constant(step[0]), y + dimensions.constant(step[1])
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
