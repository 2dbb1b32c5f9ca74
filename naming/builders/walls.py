"""Leaning walls on any closed outline, ruled between two of its offsets.

The kernel's own offset divides a spline as it likes, so that two offsets have no edges in common to rule
between. Here each edge has one offset, and points that lie across from each other have one parameter.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeWire
from OCP.BRepOffsetAPI import BRepOffsetAPI_ThruSections
from OCP.BRepTools import BRepTools_WireExplorer
from OCP.GC import GC_MakeArcOfCircle
from OCP.GeomAbs import GeomAbs_Circle, GeomAbs_CN, GeomAbs_Line
from OCP.gp import gp_Circ, gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_REVERSED
from scipy.interpolate import make_interp_spline
from scipy.optimize import least_squares

from occbridge.kernel.shapes import cells, spline_of

from ..boards.cells import EDGE, ShapeCells
from ..errors import OperationError
from .tracing import Traced

_SAMPLES, _SAMPLES_A_SPAN = 96, 12  # of a free curve: they hold its offset to about 1e-6 of its size
_DEGREE = 5
_CLOSED = 1e-7  # the widest gap at a corner


class _Side(NamedTuple):
    """An edge as its outline runs along it, from share 0 to share 1."""

    edge: Any
    curve: BRepAdaptor_Curve

    def at(self, share: float) -> tuple[np.ndarray, np.ndarray]:
        """The point and the unit tangent. A share may lie a little beyond the ends."""
        ends = self.curve.FirstParameter(), self.curve.LastParameter()
        start, end = ends[::-1] if self.edge.Orientation() == TopAbs_REVERSED else ends
        point, tangent = gp_Pnt(), gp_Vec()
        self.curve.D1(start + share * (end - start), point, tangent)
        return np.array(point.Coord()), np.array((tangent * (end - start)).Normalized().Coord())

    def beside(self, share: float, across: np.ndarray) -> np.ndarray:
        point, tangent = self.at(share)
        return point + np.cross(tangent, across)


def winding(wire: Any) -> np.ndarray:
    """The unit normal about which a flat closed wire runs anticlockwise."""
    shares = np.linspace(0, 1, _SAMPLES_A_SPAN, endpoint=False)
    points = np.array([side.at(share)[0] for side in _sides(wire) for share in shares])
    area = np.cross(points - points[0], np.roll(points, -1, axis=0) - points[0]).sum(0)
    return area / np.linalg.norm(area)


def ruled_walls(wire: Any, ends: Sequence[tuple[np.ndarray, float]], id: str) -> Traced:
    """The solid between two copies of an outline. Each end is a shift, and a distance outward."""
    sides, normal = _sides(wire), winding(wire)
    wires = [_offset(sides, distance * normal, shift, id) for shift, distance in ends]
    builder = BRepOffsetAPI_ThruSections(True, True)
    builder.CheckCompatibility(False)
    for one in wires:
        builder.AddWire(one)
    builder.Build()
    if not builder.IsDone():
        raise OperationError(id, "the kernel cannot make the leaning walls")
    solid, given = Traced.of(builder, *wires), ShapeCells(*wires)
    edges = (sides[given.number(EDGE, trace.source) % len(sides)].edge for trace in solid.traces)
    return Traced(solid.shape, [trace._replace(source=edge) for trace, edge in zip(solid.traces, edges)])


def _sides(wire: Any) -> list[_Side]:
    explorer, sides = BRepTools_WireExplorer(wire), []
    while explorer.More():
        sides.append(_Side(edge := explorer.Current(), BRepAdaptor_Curve(edge)))
        explorer.Next()
    return sides


def _offset(sides: list[_Side], across: np.ndarray, shift: np.ndarray, id: str) -> Any:
    """`across` is the outline's normal, as long as the distance."""
    corners = [_corner(before, after, across) for before, after in zip([sides[-1], *sides], sides)]
    builder = BRepBuilderAPI_MakeWire()
    for side, (_, start, first), (end, _, last) in zip(sides, corners, [*corners[1:], corners[0]]):
        kind = side.curve.GetType()
        count = max(_SAMPLES, _SAMPLES_A_SPAN * side.curve.NbIntervals(GeomAbs_CN)) + 1
        shares = np.linspace(start, end, {GeomAbs_Line: 2, GeomAbs_Circle: 9}.get(kind, count))
        points = np.array([side.beside(share, across) for share in shares]) + shift
        tangents = np.array([side.at(share)[1] for share in shares[:-1]])
        if first is None or last is None or ((np.diff(points, axis=0) * tangents).sum(1) <= 0).any():
            raise OperationError(id, "the angle is too large for the outline: a wall would vanish or fold")
        points[0], points[-1] = first + shift, last + shift
        builder.Add(_edge(kind, points))
    if not builder.IsDone() or len(cells(builder.Wire(), EDGE)) != len(sides):
        raise OperationError(id, "the kernel cannot make the leaning walls")
    return builder.Wire()


def _corner(before: _Side, after: _Side, across: np.ndarray) -> tuple[float, float, Any]:
    """The shares of two sides at which their offsets meet, and the point; None if they do not."""

    def gap(shares: Sequence[float]) -> np.ndarray:
        return before.beside(shares[0], across) - after.beside(shares[1], across)

    shares = np.array([1.0, 0.0])
    if np.linalg.norm(gap((1, 0))) > _CLOSED:
        shares = least_squares(gap, shares, method="lm", xtol=1e-14, ftol=1e-14).x
    meet = np.linalg.norm(gap(shares.tolist())) < _CLOSED
    return shares[0], shares[1], after.beside(shares[1], across) if meet else None


def _edge(kind: Any, points: np.ndarray) -> Any:
    places = [gp_Pnt(*point) for point in points]
    if kind == GeomAbs_Line:
        return BRepBuilderAPI_MakeEdge(*places).Edge()
    if kind == GeomAbs_Circle:
        whole = places[0].Distance(places[-1]) < _CLOSED
        arc = GC_MakeArcOfCircle(places[0], places[3], places[6 if whole else -1]).Value()
        if not whole:
            return BRepBuilderAPI_MakeEdge(arc).Edge()
        circle: gp_Circ = arc.BasisCurve().Circ()
        return BRepBuilderAPI_MakeEdge(circle, places[0], places[0]).Edge()
    spline = make_interp_spline(np.linspace(0, 1, len(points)), points, _DEGREE)
    return BRepBuilderAPI_MakeEdge(spline_of([gp_Pnt(*pole) for pole in spline.c], spline.t, _DEGREE)).Edge()
