"""The outlines of a part's maximal faces as arrays: what the recognisers of features look at."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepLProp import BRepLProp_SLProps
from OCP.gp import gp_Dir, gp_Pnt
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_REVERSED

from occbridge.boundary.maximal import MaximalBoundary
from occbridge.kernel.arrays import components, cross, dot, norm, spans

SMOOTH = 0.03  # radians between the normals on either side of an edge, under which it is no crease

Vector = tuple[float, float, float]


class LocalShape(NamedTuple):
    normal: np.ndarray
    curvatures: np.ndarray  # the two principal ones; positive where the face is convex
    directions: np.ndarray


class Samples(NamedTuple):
    """Points along all outlines, face by face. The ends of edges are among them, with a null step."""

    points: np.ndarray
    steps: np.ndarray  # the tangent, as long as the point's share of the edge, with the face on the left
    face: np.ndarray
    use: np.ndarray


class Outlines:
    """A "use" is one side of a maximal edge. The uses of a face are consecutive rows of these arrays."""

    def __init__(self, boundary: MaximalBoundary) -> None:
        self.boundary, self.surfaces, self.tolerance = boundary, boundary.surfaces, boundary.tolerance
        self.face, self.edge, self.beyond = boundary.outline(np.arange(len(boundary)))
        self.side = (boundary.sides[self.edge, 0] != self.face).astype(int)
        self._first_use = np.append(0, np.cumsum(boundary.edge_count)).tolist()
        self._projectors: dict[int, ShapeAnalysis_Surface] = {}

    def uses(self, face: int) -> slice:
        return slice(self._first_use[face], self._first_use[face + 1])

    def uses_of(self, faces: Iterable[int]) -> np.ndarray:
        return np.array(
            [use for f in faces for use in range(self._first_use[f], self._first_use[f + 1])], int
        )

    @cached_property
    def neighbours(self) -> list[set[int]]:
        beyond = self.beyond.tolist()
        return [set(beyond[self.uses(face)]) - {-1} for face in range(len(self.boundary))]

    def pieces(self, faces: Iterable[int]) -> tuple[int, ...]:
        """The part's own faces in some maximal ones."""
        return tuple(sorted(piece for face in set(faces) for piece in self.boundary.pieces[face]))

    @cached_property
    def samples(self) -> Samples:
        edges, (rows, use) = self.boundary.edge_pieces, self._pieces_of_uses
        owner, node = edges.nodes_of(edges.use_edge[rows])
        ends = edges.vertices[edges.ends[edges.use_edge[rows]].ravel()]
        points = np.vstack([edges.nodes[node], ends])
        steps = np.vstack([edges.steps[node] * edges.use_sign[rows][owner, None], np.zeros_like(ends)])
        order = np.argsort(use := np.append(use[owner], np.repeat(use, 2)), kind="stable")
        return Samples(points[order], steps[order], self.face[use[order]], use[order])

    def along(self, uses: np.ndarray) -> np.ndarray:
        """The rows of `samples` on some uses."""
        first = self._first_sample
        return spans(first[uses], first[uses + 1] - first[uses])[1]

    def around(self, face: int) -> slice:
        """The rows of `samples` on a face's outline."""
        uses = self.uses(face)
        return slice(self._first_sample[uses.start], self._first_sample[uses.stop])

    def points(self, faces: Iterable[int]) -> np.ndarray:
        return np.concatenate([self.samples.points[self.around(face)] for face in faces])

    @cached_property
    def length(self) -> np.ndarray:
        """By use."""
        return np.bincount(self.samples.use, norm(self.samples.steps), len(self.face))

    @cached_property
    def loop(self) -> np.ndarray:
        """By use, one label for each closed run of edges around a face."""
        edges, (rows, use) = self.boundary.edge_pieces, self._pieces_of_uses
        corners = self.face[use, None] * len(edges.vertices) + edges.ends[edges.use_edge[rows]]
        order = np.argsort(corners := corners.ravel(), kind="stable")
        shared, owner = np.flatnonzero(np.diff(corners[order]) == 0), np.repeat(use, 2)[order]
        return components(len(self.face), owner[shared], owner[shared + 1])

    @cached_property
    def normals(self) -> np.ndarray:
        """By edge and side, the face's outward normal at the edge's middle; null beyond an open border."""
        points, sides = self.boundary.edge_middles[0], self.boundary.sides
        normals = np.stack([self.surfaces[side].normal(points) for side in sides.T], axis=1)
        for edge, side in zip(*np.nonzero(~self.surfaces.analytic[sides] & (sides >= 0))):
            normals[edge, side] = self.local_shape(sides[edge, side], points[edge]).normal
        return normals * (sides >= 0)[..., None]

    @cached_property
    def turn(self) -> np.ndarray:
        """By use, the angle across the edge in radians: positive on a ridge, and π at an open border."""
        left, right = self.normals[:, 0], self.normals[:, 1]
        turns = np.arctan2(dot(cross(left, right), self.boundary.edge_middles[1]), dot(left, right))
        return np.where(self.beyond < 0, np.pi, turns[self.edge])

    def local_shape(self, face: int, point: np.ndarray) -> LocalShape:
        """A face's normal and curvatures at a point on it."""
        faces, nearest = self.boundary.part.faces, []
        for number in self.boundary.pieces[face]:
            if number not in self._projectors:
                self._projectors[number] = ShapeAnalysis_Surface(BRep_Tool.Surface_s(faces[number]))
            place = self._projectors[number].ValueOfUV(gp_Pnt(*point), 1e-7)
            nearest.append((self._projectors[number].Gap(), number, place))
        _, number, place = min(nearest)
        properties = BRepLProp_SLProps(
            BRepAdaptor_Surface(faces[number], False), place.X(), place.Y(), 2, 1e-9
        )
        if not (properties.IsNormalDefined() and properties.IsCurvatureDefined()):
            return LocalShape(np.zeros(3), np.zeros(2), np.zeros((2, 3)))
        flip = -1 if faces[number].Orientation() == TopAbs_REVERSED else 1
        directions = gp_Dir(), gp_Dir()
        if not properties.IsUmbilic():
            properties.CurvatureDirections(*directions)
        curvatures = -flip * np.array([properties.MaxCurvature(), properties.MinCurvature()])
        normal = flip * np.array(properties.Normal().Coord())
        return LocalShape(normal, curvatures, np.array([direction.Coord() for direction in directions]))

    @cached_property
    def _first_sample(self) -> np.ndarray:
        return np.append(0, np.cumsum(np.bincount(self.samples.use, minlength=len(self.face))))

    @cached_property
    def _pieces_of_uses(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows of the part's own uses of edges that are no seams, and the use that each is a piece of."""
        boundary, edges = self.boundary, self.boundary.edge_pieces
        edge, face = boundary.edge_of[edges.use_edge], boundary.face_of[edges.use_face]
        rows = np.flatnonzero(edge >= 0)
        rows = rows[
            (boundary.sides[edge[rows]] == face[rows, None]).any(1)
        ]  # a third face on an edge has no use
        use_at = np.zeros(boundary.sides.shape, int)
        use_at[self.edge, self.side] = np.arange(len(self.face))
        return rows, use_at[edge[rows], (boundary.sides[edge[rows], 0] != face[rows]).astype(int)]


def vector(values: np.ndarray) -> Vector:
    x, y, z = values.tolist()
    return tidy(x), tidy(y), tidy(z)


def tidy(value: float) -> float:
    """A number without the noise of arithmetic or a negative zero."""
    return round(float(value), 9) + 0.0
