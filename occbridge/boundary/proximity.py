"""Exact points on a part's faces, and exact distances from points to its boundary."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Pnt, gp_Pnt2d
from OCP.IntTools import IntTools_FClass2d
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_IN, TopAbs_OUT

from ..kernel.arrays import max_by, norm
from ..kernel.shapes import PRECISION, box_of, distance_to_curve
from .part import Part
from .surfaces import Kind

_SPREAD = (0.7548776662, 0.5698402910)  # the R2 sequence covers a square evenly at every length
_PAIRS_AT_ONCE, _LEAST_CHUNK = 200_000, 32


class Proximity:
    """Kernel tools for one part, each built for a face when that face is first asked about."""

    def __init__(self, part: Part) -> None:
        self._part = part
        self._projectors: dict[int, Any] = {}
        self._classifiers: dict[int, Any] = {}

    def points_inside(self, face: int, count: int) -> np.ndarray:
        """Up to `count` points spread over a face; a sliver may yield none."""
        u0, u1, v0, v1 = BRepTools.UVBounds_s(self._part.faces[face])
        projector, classifier, points = self._projector(face), self._classifier(face), []
        for step in range(1, 12 * count + 20):
            u, v = (0.5 + step * _SPREAD[0]) % 1, (0.5 + step * _SPREAD[1]) % 1
            place = gp_Pnt2d(u0 + u * (u1 - u0), v0 + v * (v1 - v0))
            if classifier.Perform(place) == TopAbs_IN:
                points.append(projector.Value(place).Coord())
                if len(points) == count:
                    break
        return np.array(points).reshape(-1, 3)

    def gap(self, face: int, point: np.ndarray) -> float:
        """The distance to a face's surface, whatever its outline."""
        projector = self._projector(face)
        projector.ValueOfUV(gp_Pnt(*point), PRECISION)
        return projector.Gap()

    def distances(self, points: np.ndarray, reach: float = np.inf, enough: float = 0.0) -> Iterator[float]:
        """Each point's distance to the boundary, capped at `reach`; one under `enough` is only a bound."""
        low, high = self._boxes
        surfaces, faces = self._part._surfaces, len(self._part.faces)
        chunk = max(_LEAST_CHUNK, _PAIRS_AT_ONCE // len(low))
        for start in range(0, len(points), chunk):
            some = points[start : start + chunk, None]
            lowest, highest = np.fmin.reduce(some) - reach, np.fmax.reduce(some) + reach
            cells = np.flatnonzero(((low < highest) & (high > lowest)).all(1))
            bounds = norm(np.maximum(np.maximum(low[cells] - some, some - high[cells]), 0))
            own = cells[cells < faces]
            row, column = np.nonzero((bounds[:, : len(own)] < reach) & surfaces.analytic[own])
            gaps = np.abs(surfaces[own[column]].distance(some[row, 0]))
            bounds[row, column] = np.maximum(bounds[row, column], gaps)
            for point, bound in zip(some[:, 0].tolist(), bounds):
                yield self._nearest(gp_Pnt(*point), cells, bound, reach, enough)

    def _nearest(
        self, point: gp_Pnt, cells: np.ndarray, bounds: np.ndarray, best: float, enough: float
    ) -> float:
        """Try faces and edges in the order of their lower bounds, until none can be nearer."""
        faces, near = len(self._part.faces), np.flatnonzero(bounds < best)
        near = near[np.argsort(bounds[near], kind="stable")]
        for cell, bound in zip(cells[near].tolist(), bounds[near].tolist()):
            if best <= enough or bound >= best:
                break
            if cell < faces:
                projector = self._projector(cell)
                place = projector.ValueOfUV(point, PRECISION)
                if projector.Gap() < best and self._classifier(cell).Perform(place) != TopAbs_OUT:
                    best = projector.Gap()
            else:
                curve = BRepAdaptor_Curve(self._part._edges.shapes[cell - faces])
                best = min(best, distance_to_curve(curve, point))
        return best

    @cached_property
    def _boxes(self) -> tuple[np.ndarray, np.ndarray]:
        """A box around each face, then around each edge."""
        part, edges = self._part, self._part._edges
        count = len(edges.shapes)
        owner, node = edges.nodes_of(np.arange(count))
        bulge = np.where(edges.node_count > 2, max_by(owner, norm(edges.steps[node]), count) / 4, 0)
        signed = np.hstack([-edges.nodes[node], edges.nodes[node]])
        ends = np.concatenate([-edges.vertices[edges.ends], edges.vertices[edges.ends]], axis=2).max(1)
        of_edges = np.maximum(max_by(owner, signed, count, -np.inf), ends) + (bulge + edges.slack)[:, None]
        of_faces = max_by(edges.use_face, of_edges[edges.use_edge], len(part.faces), -np.inf)
        for face in np.flatnonzero(part._surfaces.kind > Kind.CYLINDER):  # these may bulge past their edges
            corners = (box_of(part.faces[face]) * [[-1], [1]]).ravel()
            # The kernel's box of a trimmed torus can be too small.
            of_faces[face] = np.maximum(corners, of_faces[face] + part._surfaces.minor[face])
        boxes = np.vstack([of_faces, of_edges])
        return -boxes[:, :3], boxes[:, 3:]

    def _projector(self, face: int) -> Any:
        if face not in self._projectors:
            self._projectors[face] = ShapeAnalysis_Surface(BRep_Tool.Surface_s(self._part.faces[face]))
        return self._projectors[face]

    def _classifier(self, face: int) -> Any:
        if face not in self._classifiers:
            self._classifiers[face] = IntTools_FClass2d(self._part.faces[face], PRECISION)
        return self._classifiers[face]
