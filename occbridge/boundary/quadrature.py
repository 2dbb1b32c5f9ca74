"""Gauss quadrature over a trimmed face of any surface.

The kernel's own rules are off by up to a percent on splines, or else take seconds. Here the surface is
evaluated on a grid of Gauss nodes, knot span by knot span, and Green's theorem turns the face's outline
into a weight for each node.
"""

from __future__ import annotations

import math
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from OCP.BRepAdaptor import BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_CurveType, GeomAbs_SurfaceType
from OCP.gp import gp_Pnt2d, gp_Vec2d
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FORWARD, TopAbs_REVERSED
from OCP.TopoDS import TopoDS_Face

from ..kernel.arrays import cross, dot, norm, spans, sum_by
from ..kernel.shapes import as_edge, as_face, explore
from .edges import gauss
from .grids import divided, evaluator, intervals, knots_of

# Nodes are added until the last Chebyshev terms of the integrand are this small a share of it.
# The integral's error is a few hundred times smaller still.
_TAIL = 1e-4
_TAIL_AT_CREASE = 1e-6  # where more nodes did not help, and spans are halved: those terms fall slowly
_LEAST_ORDER, _FIRST_ORDER, _MOST_ORDER = 5, 12, 27
_MOST_NODES, _MOST_ROUNDS = 200_000, 12  # of refining
_OUTLINE_ORDER = 4  # nodes on each stretch of the outline
_NODES_A_STRETCH = 3  # of the grid's, that one such stretch may pass
_LEVEL = 1e-9  # of the range of v; an edge that varies less adds nothing
_CURVED_STRETCHES = 8  # at least, on an edge that is not straight in the surface's parameters
_TYPES = GeomAbs_SurfaceType
_STRAIGHT_IN_V = (_TYPES.GeomAbs_Cylinder, _TYPES.GeomAbs_Cone, _TYPES.GeomAbs_SurfaceOfExtrusion)


class Quadrature(NamedTuple):
    """Points of a face's surface with weights. Those just outside the outline have weights too."""

    points: np.ndarray
    areas: np.ndarray
    normals: np.ndarray  # outward, and as long as `areas`


def quadrature(face: TopoDS_Face, least_order: int = _LEAST_ORDER) -> Quadrature:
    """A rule that gives the face's area, moments and enclosed volume to about 1e-7."""
    surface = BRepAdaptor_Surface(face, True)
    breaks, evaluate = knots_of(surface), evaluator(surface)
    orders = [max(least_order, round(_FIRST_ORDER / (len(own) - 1) ** (1 / 3))) for own in breaks]
    if surface.GetType() in _STRAIGHT_IN_V:
        orders[1] = least_order
    allowed = [_TAIL, _TAIL]
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        points, along_u, along_v = evaluate(*map(nodes_in, breaks, orders))
        normals = cross(along_u, along_v)
        density, offsets = norm(normals), points - points.mean((0, 1))
        integrands = np.stack([density, dot(offsets, normals) / (np.abs(offsets).max() + 1e-30)], axis=-1)
        tails = list(map(_tails, (integrands, integrands.swapaxes(0, 1)), breaks, orders))
        coarse = [way for way in (0, 1) if tails[way].sum() > allowed[way]]
        if not (coarse and rounds_left and density.size < _MOST_NODES):
            break
        for way in coarse:
            if orders[way] * 3 // 2 <= _MOST_ORDER:
                orders[way] = orders[way] * 3 // 2
            else:
                middles = divided(breaks[way], 2)[1::2][tails[way] > tails[way].max() / 4]
                breaks[way], allowed[way] = np.union1d(breaks[way], middles), _TAIL_AT_CREASE
    weights = _weights(face, breaks, orders)
    flip = -1.0 if face.Orientation() == TopAbs_REVERSED else 1.0
    outward = (flip * weights)[..., None] * normals
    return Quadrature(points.reshape(-1, 3), (weights * density).ravel(), outward.reshape(-1, 3))


def nodes_in(breaks: np.ndarray, order: int) -> np.ndarray:
    """The Gauss nodes of each span, in a row."""
    return (breaks[:-1, None] + (breaks[1:] - breaks[:-1])[:, None] * gauss(order)[0]).ravel()


@cache
def _lagrange(order: int) -> tuple[np.ndarray, np.ndarray]:
    """The Chebyshev terms of each Gauss node's Lagrange polynomial, and of its integral along the span."""
    terms = np.linalg.inv(chebyshev.chebvander(2 * gauss(order)[0] - 1, order - 1))
    return terms, chebyshev.chebint(terms, lbnd=-1, scl=0.5)


def _tails(integrands: np.ndarray, breaks: np.ndarray, order: int) -> np.ndarray:
    """By span, the last two Chebyshev terms, as a share of the whole."""
    widths = breaks[1:] - breaks[:-1]
    terms = _lagrange(order)[0][[0, -2, -1]] @ integrands.reshape(len(widths), order, -1)
    mean, odd, even = widths * np.abs(terms).sum(2).T
    return (odd + even) / (mean.sum() + 1e-300)


def _weights(face: TopoDS_Face, breaks: list[np.ndarray], orders: list[int]) -> np.ndarray:
    """By Green's theorem: each step of the outline in v adds the strip from the lowest u to its own."""
    widths = [own[1:] - own[:-1] for own in breaks]
    whole_u, whole_v = (own[:, None] * gauss(order)[1] for own, order in zip(widths, orders))
    if face.NbChildren() == 0:
        return np.outer(whole_u, whole_v)
    u, v, step = _outline(face, breaks, orders).T
    row, part = _in_span(u, breaks[0], _lagrange(orders[0])[1])
    column, share = _in_span(v, breaks[1], _lagrange(orders[1])[0])
    shape, cell = (len(whole_u), len(whole_v)), row * len(whole_v) + column
    part, share = part * widths[0][row, None], share * step[:, None]
    if shape == (1, 1):
        return part.T @ share
    ending = sum_by(cell, part[:, :, None] * share[:, None], shape[0] * shape[1]).reshape(*shape, *orders)
    ends = sum_by(cell, share, shape[0] * shape[1]).reshape(*shape, 1, orders[1])
    passing = ends.sum(0) - ends.cumsum(0)
    weights = ending + whole_u[:, None, :, None] * passing
    return weights.swapaxes(1, 2).reshape(whole_u.size, whole_v.size)


def _in_span(values: np.ndarray, breaks: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each value's span, and some Chebyshev series at its place there."""
    span = np.searchsorted(breaks[1:-1], values)
    place = 2 * (values - breaks[span]) / (breaks[span + 1] - breaks[span]) - 1
    return span, np.cos(np.arccos(place.clip(-1, 1))[:, None] * np.arange(len(terms))) @ terms


def _outline(face: TopoDS_Face, breaks: list[np.ndarray], orders: list[int]) -> np.ndarray:
    """Gauss nodes along the outline as u, v and the step in v, on stretches that end at the grid's lines."""
    face, curves, marks = as_face(face.Oriented(TopAbs_FORWARD)), list[Any](), []
    level = _LEVEL * (breaks[1][-1] - breaks[1][0])
    for edge in explore(face, TopAbs_EDGE):
        if edge.Orientation() in (TopAbs_FORWARD, TopAbs_REVERSED):
            curve = BRepAdaptor_Curve2d(as_edge(edge), face)
            own = [(len(curves), place, *curve.Value(place).Coord()) for place in _curve_breaks(curve)]
            if any(abs(mark[3] - own[0][3]) > level for mark in own):
                curves.append((curve, 1.0 if edge.Orientation() == TopAbs_FORWARD else -1.0))
                marks += own
    table = np.array(marks).reshape(-1, 4)
    ends = np.vstack([table[:, :2], *map(partial(_crossings, table), table.T[2:], breaks, orders)])
    point, tangent, rows = gp_Pnt2d(), gp_Vec2d(), list[float]()
    place_of, slope_of = point.Coord, tangent.Y
    for number, (curve, sign) in enumerate(curves):
        cuts = np.unique(ends[ends[:, 0] == number, 1])
        weights, derive = np.outer(sign * (cuts[1:] - cuts[:-1]), gauss(_OUTLINE_ORDER)[1]), curve.D1
        for place, weight in zip(nodes_in(cuts, _OUTLINE_ORDER).tolist(), weights.ravel().tolist()):
            derive(place, point, tangent)
            rows += (*place_of(), slope_of() * weight)
    return np.array(rows).reshape(-1, 3)


def _crossings(table: np.ndarray, values: np.ndarray, breaks: np.ndarray, order: int) -> np.ndarray:
    """Each curve and parameter at which the values pass a line of the grid, by linear interpolation."""
    lines = divided(breaks, math.ceil(order / _NODES_A_STRETCH))[1:-1]
    passed = np.searchsorted(lines, values)
    counts = np.abs(passed[1:] - passed[:-1]) * (table[1:, 0] == table[:-1, 0])
    start, line = spans(np.minimum(passed[1:], passed[:-1]), counts)
    share = (lines[line] - values[start]) / (values[start + 1] - values[start])
    return table[start, :2] + share[:, None] * (table[start + 1, :2] - table[start, :2])


def _curve_breaks(curve: BRepAdaptor_Curve2d) -> list[float]:
    kind = curve.GetType()
    is_spline = kind in (GeomAbs_CurveType.GeomAbs_BSplineCurve, GeomAbs_CurveType.GeomAbs_BezierCurve)
    if kind == GeomAbs_CurveType.GeomAbs_Line or (is_spline and curve.NbPoles() == 2):
        return [curve.FirstParameter(), curve.LastParameter()]
    knots = intervals(curve.NbIntervals, curve.Intervals)
    return divided(knots, math.ceil(_CURVED_STRETCHES / (len(knots) - 1))).tolist()
