"""Exact points inside faces and along a sheet's border, which confirm what moments only propose."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.gp import gp_Pnt, gp_Pnt2d, gp_Vec
from OCP.IntTools import IntTools_FClass2d
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_IN, TopAbs_OUT, TopAbs_REVERSED
from OCP.TopoDS import TopoDS_Face
from scipy.spatial import cKDTree

from occbridge.boundary.edges import refined
from occbridge.boundary.grids import evaluator, knots_of
from occbridge.boundary.maximal import MaximalBoundary
from occbridge.boundary.quadrature import nodes_in
from occbridge.kernel.arrays import cross, norm, unit
from occbridge.kernel.shapes import PRECISION, distance_to_curve

SAME_NORMAL = 0.99  # a cosine; positions decide, and normals only tell the two sides of a face apart
_LEAST_ROWS, _MOST_ROWS = 7, 48  # of a face's grid, in each parameter
_LEAST_POINTS, _MOST_POINTS = 12, 400  # that confirm one face: two for each knot span, within these bounds
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread evenly at every count
_STRIDE = 3  # of an edge's nodes, which leaves one in each knot span
_BORDER_PITCH = 0.01  # of the part's size


class FaceSamples:
    """A grid of points and normals over one of the kernel's faces, finer where its surface has more knots."""

    def __init__(self, face: TopoDS_Face) -> None:
        self._face, self._surface = face, BRepAdaptor_Surface(face, True)
        self._flip = -1.0 if face.Orientation() == TopAbs_REVERSED else 1.0
        knots = knots_of(self._surface)
        us, vs = map(_rows, knots)
        points, along_u, along_v = evaluator(self._surface)(us, vs)
        self.points = points.reshape(-1, 3)
        self.normals = self._flip * unit(cross(along_u, along_v)).reshape(-1, 3)
        self.places = [(u, v) for u in us.tolist() for v in vs.tolist()]
        self.enough = min(max(2 * (len(knots[0]) - 1) * (len(knots[1]) - 1), _LEAST_POINTS), _MOST_POINTS)
        self._found: list[int] = []
        self._search = (
            row
            for row in np.argsort((0.5 + np.arange(len(self.places)) * _GOLDEN) % 1).tolist()
            if self._classifier.Perform(gp_Pnt2d(*self.places[row])) == TopAbs_IN
        )

    def inside(self, count: int) -> list[int]:
        """The rows of up to `count` points that are spread within the outline; a sliver may have none."""
        self._found += islice(self._search, max(count - len(self._found), 0))
        return self._found[:count]

    def project(self, point: np.ndarray, tolerance: float) -> tuple[gp_Pnt2d, np.ndarray] | None:
        """The parameters and the normal of a point that is on the surface, whatever the outline."""
        gaps = norm(self.points - point)
        start = gp_Pnt2d(*self.places[row := gaps.argmin()])
        if gaps[row] <= tolerance:
            return start, self.normals[row]
        place = self._projector.NextValueOfUV(start, gp_Pnt(*point), PRECISION, tolerance)
        if self._projector.Gap() > tolerance:
            return None
        self._surface.D1(place.X(), place.Y(), gp_Pnt(), along_u := gp_Vec(), along_v := gp_Vec())
        return place, self._flip * unit(np.array(along_u.Crossed(along_v).Coord()))

    def holds(self, place: gp_Pnt2d) -> bool:
        return self._classifier.Perform(place) != TopAbs_OUT

    @cached_property
    def _classifier(self) -> IntTools_FClass2d:
        return IntTools_FClass2d(self._face, PRECISION)

    @cached_property
    def _projector(self) -> ShapeAnalysis_Surface:
        return ShapeAnalysis_Surface(BRep_Tool.Surface_s(self._face))


def _rows(knots: np.ndarray) -> np.ndarray:
    rows = nodes_in(knots, max(2, math.ceil(_LEAST_ROWS / (len(knots) - 1))))
    return rows[:: math.ceil(len(rows) / _MOST_ROWS)]


def lie_on(
    pieces: Sequence[FaceSamples], points: np.ndarray, normals: np.ndarray, tolerance: float, oriented: bool
) -> bool:
    """Whether points are on the surfaces of a face's pieces, facing as they do, and within its outline.

    The outlines are compared elsewhere, so one point tells on which side of them all the others are.
    """
    within = len(points) == 0
    for point, normal in zip(points, normals):
        landed = False
        for piece in sorted(pieces, key=lambda own: len(pieces) > 1 and norm(own.points - point).min()):
            if found := piece.project(point, tolerance):
                agreement = found[1] @ normal
                landed = landed or (agreement if oriented else abs(agreement)) > SAME_NORMAL
                within = within or piece.holds(found[0])
            if landed and within:
                break
        if not landed:
            return False
    return within


class Border:
    """The edges of a sheet that have one face. No second surface fixes their course, so points must."""

    def __init__(self, boundary: MaximalBoundary) -> None:
        self._boundary, self._edges = boundary, boundary.edge_pieces
        free = np.flatnonzero(np.bincount(self._edges.use_edge, minlength=len(self._edges.shapes)) == 1)
        self._pitch = _BORDER_PITCH * boundary.size
        self._curves = {piece: BRepAdaptor_Curve(self._edges.shapes[piece]) for piece in free.tolist()}
        owner, nodes, _ = refined(self._edges, free, self._pitch)
        self._piece, self._tree = free[owner], cKDTree(nodes)
        # Two edges that coincide are a seam that was never sewn, and no part of the shape.
        middles = self._edges.nodes[self._edges.node_start[free] + self._edges.node_count[free] // 2]
        doubled = [len(list(self._through(point, boundary.tolerance))) > 1 for point in middles]
        self._pieces = free[~np.array(doubled, bool)]

    def points_of(self, face: int) -> tuple[np.ndarray, float]:
        """Points along a face's share of the border, and how far the file allows them to be off."""
        edges, boundary = self._edges, self._boundary
        pieces = self._pieces[boundary.sides[boundary.edge_of[self._pieces], 0] == face]
        owner, node = edges.nodes_of(pieces)
        is_end = (node == edges.node_start[pieces[owner]]) | (np.diff(owner, append=-1) != 0)
        node = node[is_end | (node % _STRIDE == 0)]
        points = np.vstack([edges.vertices[np.unique(edges.ends[pieces])], edges.nodes[node]])
        return points, 2 * float(edges.slack[pieces].max(initial=0))

    def holds(self, point: np.ndarray, tolerance: float) -> bool:
        return next(self._through(point, tolerance), None) is not None

    def _through(self, point: np.ndarray, tolerance: float) -> Iterator[int]:
        """The pieces that pass through a point, the likeliest first."""
        near = np.array(self._tree.query_ball_point(point, self._pitch + tolerance), int)
        near = near[np.argsort(norm(self._tree.data[near] - point), kind="stable")]
        for piece in dict.fromkeys(self._piece[near].tolist()):
            if distance_to_curve(self._curves[piece], gp_Pnt(*point)) <= tolerance:
                yield piece
