"""The cells into which the traces of faces, and their extensions, cut a sketch plane."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, permutations

import numpy as np
import shapely

from occbridge.boundary.subdivision import Subdivision
from occbridge.kernel.arrays import cluster, components, firsts, groups, norm, renumber, unit

from ...primitives.curves import TURN, Circle, Curve, Line, Loop, Segment, Spline, Trace, left_of
from .crossings import crossings

_GRAZING = 20  # times its length: what an outline pays for running along a grazing line
_FLAT = 0.1  # tolerances by which a line may cut into a circle, and still only touch it
_FEW_CURVES, _MANY_CURVES = 30, 90  # up to these, a curve runs on across all the others, or across three


class Arrangement:
    """A subdivision of a box whose edges know the exact curve that they lie on."""

    def __init__(self, traces: Sequence[Trace], box: np.ndarray, tolerance: float) -> None:
        self.box, self.tolerance, self.plainest = box, tolerance, dict[bytes, np.ndarray]()
        self.curves, spans = _carriers([*_border(box), *traces], box, tolerance)
        first, second, points = crossings(self.curves, box, tolerance)
        curve, point = np.concatenate([first, second]), np.tile(np.arange(len(points)), 2)
        places, rows_of = np.zeros(len(curve)), groups(np.append(curve, len(self.curves)), least=0)[:-1]
        for own, rows in zip(self.curves, rows_of):
            places[rows] = own.place_of(points[point[rows]])

        def covered(spans: np.ndarray) -> np.ndarray:
            slack = np.array([2 * tolerance / getattr(own, "radius", 1.0) for own in self.curves])[curve]
            period = np.array([TURN if isinstance(own, Circle) else np.inf for own in self.curves])[curve]
            return (places - spans[curve, 0] + slack) % period <= np.ptp(spans, axis=1)[curve] + 2 * slack

        # Extensions let a primitive run through decided space, but each one multiplies the cells.
        count = len(self.curves)
        reach = len(points) + 1 if count <= _FEW_CURVES else 3 if count <= _MANY_CURVES else 1
        solid = np.roll(covered(spans), len(points))
        spans = np.array(
            [
                _extended(own, span, places[rows[solid[rows]]], reach, tolerance)
                for own, span, rows in zip(self.curves, spans, rows_of)
            ]
        )
        kept = np.logical_and(*covered(spans).reshape(2, -1))
        node = np.full(len(points), -1)
        node[kept] = cluster(points[kept], tolerance)
        self.nodes = points[kept][firsts(node[kept])]
        self._link([np.unique(node[point[rows]][kept[point[rows]]]) for rows in rows_of], spans)

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def inner_points(self) -> np.ndarray:
        """A point in each cell; not a number where a cell is too thin to tell its sides apart."""
        polygons = self.cells.polygons
        points = np.full((len(polygons), 2), np.nan)
        wide = np.flatnonzero(shapely.area(polygons) > self.tolerance * shapely.length(polygons))
        inner = shapely.point_on_surface(polygons[wide])
        clear = shapely.distance(inner, shapely.boundary(polygons[wide])) > self.tolerance
        points[wide[clear]] = shapely.get_coordinates(inner[clear])
        return points

    @cached_property
    def edge_middles(self) -> tuple[np.ndarray, np.ndarray]:
        """A point near the middle of each edge, and the normal there."""
        places, marks = (
            self.edge_span @ [[0.53, 0.5299], [0.47, 0.4701]],
            np.zeros((len(self.edge_span), 2, 2)),
        )
        for rows in groups(self.edge_curve):
            marks[rows] = self.curves[self.edge_curve[rows[0]]].at(places[rows])
        return marks[:, 0], left_of(unit(marks[:, 1] - marks[:, 0]))

    def border(self, chosen: np.ndarray) -> np.ndarray:
        """The edges between chosen cells and others."""
        inside = np.append(chosen, False)[self.cells.sides]
        return inside[:, 0] != inside[:, 1]

    def segment_count(self, chosen: np.ndarray) -> int:
        border = self.border(chosen)
        counts = np.bincount(self.edge_curve[border], minlength=len(self.curves))
        joints = self.joints[border[self.joints].all(1), 0]
        return int(
            np.maximum(counts - np.bincount(self.edge_curve[joints], minlength=len(counts)), counts > 0).sum()
        )

    def pieces(self, chosen: np.ndarray) -> np.ndarray:
        """A label for each edge-connected piece of the chosen cells; the others have labels of their own."""
        joined = np.append(chosen, False)[self.cells.sides].all(1)
        return components(len(self), *self.cells.sides[joined].T)

    def loops(self, chosen: np.ndarray) -> tuple[list[Loop], shapely.Polygon]:
        """The exact outline of one piece, the outer loop first, and the same as a polygon."""
        outlines = self.cells.outlines(chosen)
        rings = [ring for outline in outlines if len(ring := self.cells.ring(outline)) > 3]
        polygon = shapely.Polygon(rings[0], rings[1:]) if rings else shapely.Polygon()
        return [_rounded_out(tuple(self._segments(own)), _FLAT * self.tolerance) for own in outlines], polygon

    def _segments(self, outline: list[int]) -> Iterator[Segment]:
        def continues(before: int, half: int) -> bool:
            curve = self.edge_curve[half // 2]
            if curve != self.edge_curve[before // 2] or half % 2 != before % 2:
                return False
            # A closed spline's parameter does not run on over its seam.
            follows = self.edge_span[before // 2, 1 - before % 2] == self.edge_span[half // 2, half % 2]
            return bool(follows) or not isinstance(self.curves[curve], Spline)

        corners = [i for i in range(len(outline)) if not continues(outline[i - 1], outline[i])] or [0]
        for corner, following in pairwise([*corners, corners[0] + len(outline)]):
            halves = np.array((outline + outline)[corner:following])
            curve, backward = self.edge_curve[halves[0] // 2], halves[0] % 2
            start = self.edge_span[halves[0] // 2, backward]
            sweep = np.ptp(self.edge_span[halves // 2], axis=1).sum() * (-1 if backward else 1)
            first, last = self.nodes[self.cells.origin[[halves[0], halves[-1] ^ 1]]]
            yield Segment(self.curves[curve], float(start), float(start + sweep), first, last)

    def _link(self, nodes_on: list[np.ndarray], spans: np.ndarray) -> None:
        """Cut each curve at its nodes, and hand the pieces to the subdivision."""
        edges: list[tuple[int, int, int, float, float]] = []
        for number, (curve, nodes) in enumerate(zip(self.curves, nodes_on)):
            if isinstance(curve, Circle) and len(nodes) == 0:
                self.nodes, nodes = (
                    np.vstack([self.nodes, curve.at(np.zeros(1))]),
                    np.array([len(self.nodes)]),
                )
            edges += [
                (number, *edge)
                for edge in _cut(curve, nodes, self.nodes[nodes], spans[number], self.tolerance)
            ]
        table = np.array(edges)
        curve_of, ends, span = table[:, 0].astype(int), table[:, 1:3].astype(int), table[:, 3:]
        marks = np.concatenate(
            [
                self.curves[curve_of[rows[0]]].at(span[rows] @ [[1, 0.5, 0], [0, 0.5, 1]])
                for rows in groups(curve_of)
            ]
        )
        within = (
            (marks[:, 1] > self.box[0] - self.tolerance) & (marks[:, 1] < self.box[1] + self.tolerance)
        ).all(1)
        twins = cluster(
            np.hstack([np.sort(ends, axis=1) * 10 * self.tolerance, marks[:, 1]]), 2 * self.tolerance
        )
        kept = _without_loose_ends(ends, within & (firsts(twins)[twins] == np.arange(len(twins))))
        self.edge_curve, self.edge_span, ends, marks = curve_of[kept], span[kept], ends[kept], marks[kept]
        self.nodes, ends = self.nodes[np.unique(ends)], renumber(ends)

        paths = [
            self.curves[curve].path(start, end, self.tolerance / 2)
            for curve, (start, end) in zip(self.edge_curve.tolist(), self.edge_span.tolist())
        ]
        for path, corners in zip(paths, self.nodes[ends]):
            path[0], path[-1] = corners
        self.cells = Subdivision(ends, paths, self._bearings(ends, norm(np.diff(marks, axis=1)).sum(1)))
        self.taxicab = np.array([np.abs(path[1:] - path[:-1]).sum() for path in paths])
        self.taxicab *= np.array(
            [_GRAZING if getattr(curve, "grazes", False) else 1 for curve in self.curves]
        )[self.edge_curve]
        joints = [(rows, np.roll(rows, -1)) for rows in groups(self.edge_curve)]
        before, after = map(np.concatenate, zip(*joints))
        self.joints = np.column_stack([before, after])[ends[before, 1] == ends[after, 0]]

    def _bearings(self, ends: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """Chords of one length around each node, so that curvature orders edges that leave it together."""
        shortest = np.full(len(self.nodes), np.inf)
        np.minimum.at(shortest, ends, lengths[:, None])
        steps = 0.3 * shortest[ends] / lengths[:, None] * np.diff(self.edge_span) * [1, -1]
        chords = np.zeros((len(ends), 2, 2))
        for rows in groups(self.edge_curve):
            curve = self.curves[self.edge_curve[rows[0]]]
            chords[rows] = curve.at(self.edge_span[rows] + steps[rows]) - curve.at(self.edge_span[rows])
        return np.arctan2(chords[..., 1], chords[..., 0])


def _rounded_out(loop: Loop, flat: float) -> Loop:
    """A circle that touches a line may cross it by a rounding error. It is a whole circle all the same."""
    for arc, chord in permutations(loop) if len(loop) == 2 else ():
        sweep, is_cut = arc.end - arc.start, isinstance(chord.curve, Line)
        if (
            isinstance(circle := arc.curve, Circle)
            and is_cut
            and circle.radius * (1 + math.cos(sweep / 2)) < flat
        ):
            return (arc._replace(end=arc.start + math.copysign(TURN, sweep), last=arc.first),)
    return loop


def _border(box: np.ndarray) -> Iterator[Trace]:
    for corner in box:
        for axis, direction in enumerate(np.eye(2)):
            yield Trace(Line(corner * direction[::-1], direction), box[0, axis], box[1, axis])


def _carriers(traces: list[Trace], box: np.ndarray, tolerance: float) -> tuple[list[Curve], np.ndarray]:
    """The distinct curves, each with the stretch that covers all its traces."""
    size, middle, keys = float(norm(box[1] - box[0])), box.mean(0), []
    for number, (curve, _, _) in enumerate(traces):
        if isinstance(curve, Line):
            (x, y), normal = curve.direction, left_of(curve.direction)
            keys.append((0, *((curve.point - middle) @ normal * normal), size * x * x / 2, size * x * y / 2))
        elif isinstance(curve, Circle):
            keys.append((size, *curve.centre, curve.radius, 0))
        else:
            keys.append((size * (2 + number), 0, 0, 0, 0))
    curves, spans = [], []
    for rows in sorted(groups(cluster(np.array(keys), tolerance)), key=lambda rows: rows[0]):
        curve, own = traces[rows[0]].curve, [traces[row] for row in rows]
        span = own[0].start, own[0].end
        if isinstance(curve, Line):
            places = curve.place_of(np.concatenate([trace.curve.at(np.array(trace[1:])) for trace in own]))
            span = places.min(), places.max()
        elif isinstance(curve, Circle) and (len(own) > 1 or span[1] - span[0] > 2):
            span = 0, TURN
        curves.append(curve)
        spans.append(span)
    return curves, np.array(spans, float)


def _extended(
    curve: Curve, span: np.ndarray, solid: np.ndarray, reach: int, tolerance: float
) -> tuple[float, float]:
    """A stretch grown at each end to the `reach`-th trace that it meets."""
    start, end = span
    if isinstance(curve, Spline):
        return start - 1e9, end + 1e9
    slack = 4 * tolerance / getattr(curve, "radius", 1.0)
    if isinstance(curve, Circle):
        ahead = np.sort((solid - end) % TURN)
        ahead = ahead[(ahead > slack) & (ahead < TURN - (end - start) - slack)]
        return (0, TURN) if len(ahead) < 2 * reach else (end + ahead[-reach] - TURN, end + ahead[reach - 1])
    behind, ahead = (
        np.sort(solid[solid < start - slack])[::-1][:reach],
        np.sort(solid[solid > end + slack])[:reach],
    )
    return behind[-1] if len(behind) else start, ahead[-1] if len(ahead) else end


def _cut(
    curve: Curve, nodes: np.ndarray, points: np.ndarray, span: np.ndarray, tolerance: float
) -> list[tuple[int, int, float, float]]:
    if len(nodes) == 0:
        return []
    places = curve.place_of(points)
    if isinstance(curve, Circle):
        slack = 4 * tolerance / curve.radius
        places = (places - span[0] + slack) % TURN + span[0] - slack
    stops = sorted(zip(places.tolist(), nodes.tolist()))
    if isinstance(curve, Circle) and span[1] - span[0] >= TURN:
        stops.append((stops[0][0] + TURN, stops[0][1]))
    elif isinstance(curve, Spline) and norm(curve.poles[0] - curve.poles[-1]) <= tolerance:
        seam = int(nodes[norm(points - curve.poles[0]).argmin()])
        stops = [
            (curve.knots[0], seam),
            *(stop for stop in stops if stop[1] != seam),
            (curve.knots[-1], seam),
        ]
    return [(a, b, start, end) for (start, a), (end, b) in pairwise(stops) if end > start]


def _without_loose_ends(ends: np.ndarray, kept: np.ndarray) -> np.ndarray:
    while True:
        loose = kept & (np.bincount(ends[kept].ravel(), minlength=ends.max() + 1)[ends] == 1).any(1)
        if not loose.any():
            return kept
        kept = kept & ~loose
