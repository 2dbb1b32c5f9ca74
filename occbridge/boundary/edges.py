"""The edges of a part as arrays: who borders whom, and a quadrature along each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.GeomAbs import GeomAbs_CurveType
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopExp import TopExp, TopExp_Explorer
from OCP.TopoDS import TopoDS_Shape

from ..errors import OccbridgeError
from ..kernel.arrays import cross, dot, norm, spans, unit
from ..kernel.shapes import ShapeIndex, as_edge, as_vertex, index_of, points_of
from .grids import divided, intervals

_LINE, _CIRCLE = GeomAbs_CurveType.GeomAbs_Line.value, GeomAbs_CurveType.GeomAbs_Circle.value
_ARC_NODES = 12  # integrates the third moments of a whole circle to 1e-8
_FEW_SPANS, _MOST_SPANS = 8, 24
_GENTLE = 0.92  # the cosine of the turn from one node to the next: 23°, as on a circle of three spans
_SMOOTH = 1e-6
_SIGNS = (1, -1, 0, 0)  # by the kernel's orientation: forward, reversed, internal, external


@dataclass(frozen=True, eq=False)
class Edges:
    """Edges with a length; the kernel's degenerate ones are left out."""

    shapes: list[Any]
    ends: np.ndarray  # (edges, 2) indices into `vertices`
    vertices: np.ndarray
    slack: np.ndarray  # how far the file allows an edge's ends and course to be off
    exact: np.ndarray  # lines and circles; other curves are often approximations
    node_start: np.ndarray  # each edge's Gauss nodes are consecutive rows of `nodes` and `steps`
    node_count: np.ndarray
    nodes: np.ndarray
    steps: np.ndarray  # the tangent at a node, as long as the node's share of the edge
    use_face: np.ndarray  # one row for each time that a face's outline runs along an edge
    use_edge: np.ndarray
    use_sign: np.ndarray  # 1 along the edge and -1 against it, with the face on the left, seen from outside

    @cached_property
    def sides(self) -> np.ndarray:
        """By edge, the first and the last face along it; the second is -1 on the border of an open shell."""
        sides = np.full((len(self.shapes), 2), -1)
        sides[self.use_edge[::-1], 0], sides[self.use_edge, 1] = self.use_face[::-1], self.use_face
        sides[np.bincount(self.use_edge, minlength=len(sides)) < 2, 1] = -1
        return sides

    def nodes_of(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nodes of some edges: for each, its place in `edges` and its row in `nodes`."""
        return spans(self.node_start[edges], self.node_count[edges])


def read_edges(shape: TopoDS_Shape, faces: list[Any]) -> Edges:
    """Ask the kernel once for everything that is needed of the edges."""
    index, uses, explorer = ShapeIndex(), list[int](), TopExp_Explorer()
    more, current, advance, add = explorer.More, explorer.Current, explorer.Next, index.Add
    every: list[Any] = []
    for number, face in enumerate(faces):
        explorer.Init(face, TopAbs_EDGE)
        while more():
            if (rank := add(edge := current()) - 1) == len(every):
                every.append(as_edge(edge))
            uses += (number, rank, _SIGNS[edge.Orientation().value])
            advance()
    real = np.array([not BRep_Tool.Degenerated_s(edge) for edge in every], bool)
    shapes = [edge for edge, keep in zip(every, real.tolist()) if keep]
    use_face, use_edge, use_sign = np.array(uses, int).reshape(-1, 3).T
    used = real[use_edge] & (use_sign != 0)

    corners = index_of(shape, 0)
    vertices = [as_vertex(corners.FindKey(number + 1)) for number in range(corners.Extent())]
    find, first, last = corners.FindIndex, TopExp.FirstVertex_s, TopExp.LastVertex_s
    ends = np.array([(find(first(edge)), find(last(edge))) for edge in shapes], int).reshape(-1, 2) - 1
    if (ends < 0).any():
        raise OccbridgeError("the part cannot be measured: one of its edges has no end")
    return Edges(
        shapes,
        ends,
        points_of(vertices),
        np.array([BRep_Tool.Tolerance_s(vertex) for vertex in vertices])[ends].max(1),
        *_quadratures(shapes),
        use_face[used],
        (np.cumsum(real) - 1)[use_edge[used]],
        use_sign[used],
    )


def refined(edges: Edges, chosen: np.ndarray, pitch: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Several nodes to a pitch along some edges: their places in `chosen`, the nodes and their steps."""
    samples = []
    for edge in chosen.tolist():
        curve = BRepAdaptor_Curve(edges.shapes[edge])
        knots = intervals(curve.NbIntervals, curve.Intervals)
        lengths = norm(_along_spans(curve, knots.tolist())[:, 3:]).reshape(len(knots) - 1, -1).sum(1)
        parts = (lengths / pitch).astype(int) + 1
        span, rank = spans(0 * parts, parts)
        breaks = knots[span] + rank / parts[span] * np.diff(knots)[span]
        samples.append(_along_spans(curve, [*breaks.tolist(), knots[-1]]))
    table = np.concatenate([np.zeros((0, 6)), *samples])
    return np.repeat(np.arange(len(chosen)), list(map(len, samples))), table[:, :3], table[:, 3:]


@cache
def gauss(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre nodes and weights on the unit interval."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _quadratures(shapes: list[Any]) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For each edge whether it is exact, its first node and its number of nodes; then nodes and steps."""
    lines, arcs, others, families, curve = [], [], [], [], BRepAdaptor_Curve()
    for edge in shapes:
        curve.Initialize(edge)
        kind, start, end = curve.GetType().value, curve.FirstParameter(), curve.LastParameter()
        if kind == _LINE:
            lines.append(curve.Value(start).Coord() + curve.Value(end).Coord())
        elif kind == _CIRCLE:
            circle = curve.Circle()
            frame = circle.Position()
            axes = frame.Location().Coord() + frame.Direction().Coord() + frame.XDirection().Coord()
            arcs.append((*axes, circle.Radius(), start, end))
        else:
            others.append(_along_curve(curve, start, end))
        families.append(0 if kind == _LINE else 1 if kind == _CIRCLE else 2)

    samples = np.concatenate([_along_lines(np.array(lines)), _along_arcs(np.array(arcs)), *others])
    counts = np.array([2] * len(lines) + [_ARC_NODES] * len(arcs) + [len(other) for other in others], int)
    rank = np.argsort(np.argsort(families, kind="stable"))
    starts = np.cumsum(counts) - counts
    return np.array(families) < 2, starts[rank], counts[rank], samples[:, :3], samples[:, 3:]


def _along_lines(rows: np.ndarray) -> np.ndarray:
    rows = rows.reshape(-1, 1, 6)
    (places, weights), chord = gauss(2), rows[..., 3:] - rows[..., :3]
    nodes, steps = rows[..., :3] + places[:, None] * chord, weights[:, None] * chord
    return np.concatenate([nodes, steps], -1).reshape(-1, 6)


def _along_arcs(rows: np.ndarray) -> np.ndarray:
    rows = rows.reshape(-1, 1, 12)
    centre, axis, x_axis = rows[..., :3], rows[..., 3:6], rows[..., 6:9]
    radius, start, sweep = rows[..., 9:10], rows[..., 10:11], rows[..., 11:] - rows[..., 10:11]
    (places, weights), y_axis = gauss(_ARC_NODES), cross(axis, x_axis)
    cos, sin = np.cos(start + places[:, None] * sweep), np.sin(start + places[:, None] * sweep)
    steps = radius * sweep * weights[:, None] * (cos * y_axis - sin * x_axis)
    return np.concatenate([centre + radius * (cos * x_axis + sin * y_axis), steps], -1).reshape(-1, 6)


def _along_curve(curve: BRepAdaptor_Curve, start: float, end: float) -> np.ndarray:
    """Nodes span by span, since a spline is smooth only between its knots."""
    if curve.GetType() != GeomAbs_CurveType.GeomAbs_BSplineCurve:
        return _round_bends(curve, np.linspace(start, end, 5))
    spline = curve.BSpline()
    knots = [spline.Knot(number + 1) for number in range(spline.NbKnots())]
    if spline.IsPeriodic():
        knots = sorted({start + (knot - start) % spline.Period() for knot in knots})
    inner = [knot for knot in knots if start < knot < end]
    if len(inner) < _FEW_SPANS:
        return _round_bends(curve, np.array([start, *inner, end]))
    samples = _along_spans(curve, [start, *inner[:: len(inner) // _MOST_SPANS + 1], end])
    if len(inner) < _MOST_SPANS:
        return samples
    # Most long splines are smooth intersections, whose knots can be skipped: the steps then add up.
    steps, chord = samples[:, 3:], np.subtract(curve.Value(end).Coord(), curve.Value(start).Coord())
    is_smooth = norm(steps.sum(0) - chord) < _SMOOTH * norm(steps).sum()
    return samples if is_smooth else _along_spans(curve, [start, *inner, end])


def _round_bends(curve: BRepAdaptor_Curve, breaks: np.ndarray) -> np.ndarray:
    """A few long spans are divided until the nodes follow their bends, as at the ends of an ellipse."""
    for parts in (1, 3, 9):
        samples = _along_spans(curve, divided(breaks, parts).tolist(), parts)
        tangents = unit(samples[:, 3:])
        if dot(tangents[1:], tangents[:-1]).min() > _GENTLE:
            break
    return samples


def _along_spans(curve: BRepAdaptor_Curve, breaks: list[float], parts: int = 1) -> np.ndarray:
    places, weights = gauss(max(3, min(8, 32 * parts // (len(breaks) - 1))))
    point, tangent, rows = gp_Pnt(), gp_Vec(), []
    for low, high in pairwise(breaks):
        for place in places.tolist():
            curve.D1(low + place * (high - low), point, tangent)
            rows.append(point.Coord() + tangent.Coord())
    samples = np.array(rows)
    samples[:, 3:] *= np.outer(np.diff(breaks), weights).reshape(-1, 1)
    return samples
