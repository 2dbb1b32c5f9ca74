"""The points and curves in which analytic surfaces meet, found from a nearby start by Newton's method."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from OCP.ElCLib import ElCLib
from OCP.Geom import Geom_Circle, Geom_Line
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Vec
from scipy.interpolate import make_interp_spline

from occbridge.boundary.surfaces import Surfaces
from occbridge.kernel.arrays import cross, dot, norm, unit
from occbridge.kernel.shapes import PRECISION, spline_of

from .edits import Refused

UNCLOSED = "the faces around it do not close the gap"

_STEPS = 30
_TANGENT = 1e-3  # the sine of an angle under which two surfaces do not fix a point between them
_DEGREE, _DOUBLINGS = 5, 5  # of a spline, and of its points


def vertex_of(surfaces: Surfaces, curves: Sequence[Any], start: np.ndarray, tolerance: float) -> np.ndarray:
    """The point on some surfaces, lines and circles. The curves fix it where the surfaces are tangent."""
    point = start
    for _ in range(_STEPS):
        rows, gaps = [surfaces.normal(point)], [surfaces.distance(point)]
        for curve in curves:
            curve.D1(parameter_of(curve, point), foot := gp_Pnt(), tangent := gp_Vec())
            along = unit(np.array(tangent.Coord()))
            rows.append(np.eye(3) - np.outer(along, along))
            gaps.append(point - foot.Coord())
        step = np.linalg.lstsq(np.vstack(rows), np.concatenate(gaps), _TANGENT)[0]
        point = point - step
        if norm(step) < PRECISION / 100:
            break
    if not np.abs(np.concatenate(gaps)).max() < tolerance:
        raise Refused(UNCLOSED)
    return point


def parameter_of(curve: Any, point: np.ndarray) -> float:
    """Of the nearest point of a line or a circle."""
    return ElCLib.Parameter_s(curve.Lin() if isinstance(curve, Geom_Line) else curve.Circ(), gp_Pnt(*point))


def curve_of(pair: Surfaces, guide: np.ndarray, ends: np.ndarray, tolerance: float) -> Any:
    """The curve of two surfaces between two ends, along a row of points that is near it."""
    points = _on_both(pair, guide, tolerance)
    if (simple := _line_or_circle(points)) is not None:
        return simple
    is_closed = norm(ends[1] - ends[0]) < tolerance
    margin = norm(np.diff(points, axis=0)).mean() / 4
    if is_closed:
        points = np.vstack([ends[0], points[1:-1], ends[0]])
    else:  # the guide may overshoot an end
        tangents = unit(np.gradient(points, axis=0))
        first, last = (int(norm(points - end).argmin()) for end in ends)
        first += (points[first] - ends[0]) @ tangents[first] < margin
        last -= (ends[1] - points[last]) @ tangents[last] < margin
        points = np.vstack([ends[0], points[first : last + 1], ends[1]])
    for _ in range(_DOUBLINGS):
        places = np.append(0, norm(np.diff(points, axis=0)).cumsum())
        degree, middles = min(_DEGREE, len(points) - 1), (places[1:] + places[:-1]) / 2
        spline = make_interp_spline(places, points, degree)
        between = _on_both(pair, spline(middles), tolerance)
        if (error := norm(between - spline(middles)).max()) < PRECISION:
            break
        points = np.insert(points, np.arange(1, len(points)), between, axis=0)
    if error > tolerance:
        raise Refused(UNCLOSED)
    return spline_of([gp_Pnt(*pole) for pole in spline.c], spline.t, degree)


def _on_both(pair: Surfaces, points: np.ndarray, tolerance: float) -> np.ndarray:
    for _ in range(_STEPS):
        gaps = pair.distance(points[:, None])
        steps = (np.linalg.pinv(pair.normal(points[:, None]), _TANGENT) @ gaps[..., None])[..., 0]
        points = points - steps
        if norm(steps).max() < PRECISION / 100:
            break
    if not np.abs(gaps).max() < tolerance:
        raise Refused(UNCLOSED)
    return points


def _line_or_circle(points: np.ndarray) -> Any:
    """The one that some points lie on, running their way; or else None."""
    first, second, third = points[[0, len(points) // 3, 2 * len(points) // 3]]
    if norm(cross(points - first, unit(third - first))).max() < PRECISION * 10:
        return Geom_Line(gp_Pnt(*first), gp_Dir(*(third - first)))
    a, b = second - first, third - first
    normal = cross(a, b)
    centre = first + cross(dot(a, a) * b - dot(b, b) * a, normal) / (2 * dot(normal, normal))
    radius = float(norm(first - centre))
    if max(np.ptp(norm(points - centre)), np.ptp(points @ unit(normal))) < PRECISION * 10:
        return Geom_Circle(gp_Ax2(gp_Pnt(*centre), gp_Dir(*normal), gp_Dir(*(first - centre))), radius)
    return None
