"""A part as triangles, and which points are inside it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.BRepGProp import BRepGProp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.GProp import GProp_GProps
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideClosed
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Face, TopoDS_Shape

from ..kernel.arrays import cross, max_by, norm, spans, spread_along
from ..kernel.motions import move, rotation
from ..kernel.shapes import cells, matrix_of

_ASKEW = rotation(np.zeros(3), np.array([0.53, 0.81, 0.25]), 0.0137)[:, :3]  # rays then graze no face
_POINTS_AT_ONCE, _MOST_SPOTS = 20_000, 400_000
_LEAST_COVERED = 0.97  # of a cone's area; flat triangles always fall a little short of it


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes are not shared between faces. Triangles run anticlockwise, seen from outside."""

    nodes: np.ndarray
    parameters: np.ndarray  # of each node on its face's surface
    triangles: np.ndarray
    faces: np.ndarray  # by triangle

    @cached_property
    def areas(self) -> np.ndarray:
        a, b, c = self.nodes[self.triangles.T]
        return norm(cross(b - a, c - a)) / 2

    def rims(self, faces: np.ndarray) -> np.ndarray:
        """The two ends of each segment that bounds one of some faces."""
        triangles = self.triangles[np.isin(self.faces, faces)]
        pairs = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2).reshape(-1, 2), axis=1)
        pairs, uses = np.unique(pairs, axis=0, return_counts=True)
        return self.nodes[pairs[uses == 1]]

    def spots(self, pitch: float) -> np.ndarray:
        """Points all over it, about a pitch apart: on lines across each triangle from its shortest side."""
        corners = self.nodes[self.triangles]
        sides = norm(np.roll(corners, -1, axis=1) - corners)
        finest = max(np.sqrt(2 * self.areas.sum() / _MOST_SPOTS), sides.sum() / _MOST_SPOTS)
        pitch = max(pitch, float(finest))
        a, b, c = (corners[np.arange(len(corners)), (sides.argmin(1) + own) % 3] for own in range(3))
        owner, rank = spans(np.zeros(len(a), int), counts := (sides.min(1) / pitch).astype(int) + 1)
        starts = a[owner] + ((rank + 0.5) / counts[owner])[:, None] * (b - a)[owner]
        return spread_along(starts, c[owner] - starts, pitch)

    def sides(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Whether each point is inside, by the triangles above it, and whether those below it agree."""
        chunks = (points[start : start + _POINTS_AT_ONCE] for start in range(0, len(points), _POINTS_AT_ONCE))
        above, below = np.hstack([np.zeros((2, 0), int), *map(self._rays.crossings, chunks)]) % 2 == 1
        return above, above == below

    def gaps(self, points: np.ndarray, axes: np.ndarray) -> np.ndarray:
        """Along the last of three axes, the levels of the nearest triangles below and above each point."""
        point, level = _Rays(self.nodes[self.triangles], axes).hits(points)
        is_above = level > (points @ axes[:, 2])[point]
        below = max_by(point[~is_above], level[~is_above], len(points), -np.inf)
        return np.array([below, -max_by(point[is_above], -level[is_above], len(points), -np.inf)])

    @cached_property
    def _rays(self) -> _Rays:
        corners = self.nodes[self.triangles]
        thinnest = int(np.argmin(np.ptp(corners, axis=(0, 1))))
        return _Rays(corners, np.roll(_ASKEW, 2 - thinnest, axis=0).T)


def tessellate(shape: TopoDS_Shape, deflection: float, angle: float = 0.3) -> Mesh:
    """Mesh a copy, since the kernel stores triangles in the shape that it is given."""
    copy = BRepBuilderAPI_Copy(shape, False, False).Shape()
    BRepMesh_IncrementalMesh(copy, deflection, False, angle, True)
    patches = [_NOTHING]
    for number, face in enumerate(cells(copy, 2)):
        own = [_patch(face, number)]
        if _is_short(face, own[0]):
            halves = ShapeUpgrade_ShapeDivideClosed(BRepBuilderAPI_Copy(face, False, False).Shape())
            halves.Perform()
            BRepMesh_IncrementalMesh(halves.Result(), deflection, False, angle, False)
            own = [_patch(half, number) for half in cells(halves.Result(), 2)]
        patches += own
    offsets = np.cumsum([0] + [len(patch.nodes) for patch in patches])
    return Mesh(
        np.concatenate([patch.nodes for patch in patches]),
        np.concatenate([patch.parameters for patch in patches]),
        np.concatenate([patch.triangles + offset for patch, offset in zip(patches, offsets)]),
        np.concatenate([patch.faces for patch in patches]),
    )


_NOTHING = Mesh(np.zeros((0, 3)), np.zeros((0, 2)), np.zeros((0, 3), int), np.zeros(0, int))


def _patch(face: TopoDS_Face, number: int) -> Mesh:
    place = TopLoc_Location()
    patch = BRep_Tool.Triangulation_s(face, place)
    if patch is None or patch.NbTriangles() == 0:
        return _NOTHING
    indices = range(1, patch.NbNodes() + 1)
    nodes = move(matrix_of(place.Transformation()), np.array([patch.Node(i).Coord() for i in indices]))
    corners = np.array([patch.Triangle(i + 1).Get() for i in range(patch.NbTriangles())]) - 1
    corners = corners[:, ::-1] if face.Orientation() == TopAbs_REVERSED else corners
    parameters = np.array([patch.UVNode(i).Coord() for i in indices])
    return Mesh(nodes, parameters, corners, np.full(len(corners), number))


def _is_short(face: TopoDS_Face, patch: Mesh) -> bool:
    """The kernel leaves parts of some closed cones bare, and says nothing; their halves mesh well."""
    if BRepAdaptor_Surface(face, False).GetType() != GeomAbs_SurfaceType.GeomAbs_Cone:
        return len(patch.faces) == 0
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(face, properties)
    return bool(patch.areas.sum() < _LEAST_COVERED * properties.Mass())


class _Rays:
    """Triangles sorted into the squares of a grid, for rays across that grid."""

    def __init__(self, corners: np.ndarray, view: np.ndarray) -> None:
        self._view = view
        corners = corners @ self._view
        self._low, self._side = corners.min((0, 1))[:2], int(np.clip(np.sqrt(len(corners)), 8, 160))
        self._scale = self._side / (corners.max((0, 1))[:2] - self._low + 1e-9)

        # Each triangle as three affine functions of a place in the grid: its barycentric coordinates.
        flat = np.concatenate([self._places(corners), np.ones((len(corners), 3, 1))], axis=2)
        weights = cross(flat[:, [1, 2, 0]], flat[:, [2, 0, 1]])
        twice_area = weights[:, :, 2].sum(1)
        weights /= np.where(twice_area == 0, np.inf, twice_area)[:, None, None]
        self._weights = weights.transpose(1, 2, 0).copy()
        self._heights = np.einsum("tij,ti->jt", weights, corners[..., 2])

        # In each column of squares that a triangle crosses, its three sides bound the rows.
        low, high = self._square(flat.min(1)), self._square(flat.max(1))
        triangle, column = spans(low[:, 0], high[:, 0] - low[:, 0] + 1)
        first, last = low[triangle, 1], high[triangle, 1]
        for a, b, c in self._weights[..., triangle]:
            row = self._square(-(a * column + np.maximum(a, 0) + c) / np.where(b == 0, 1, b))
            first, last = np.maximum(first, row * (b > 0)), np.where(b < 0, np.minimum(last, row), last)
        owner, row = spans(first, np.maximum(last - first + 1, 0))
        keys = (column[owner] * self._side + row).astype(np.int16)  # these sort in linear time
        self._triangles = triangle[owner][np.argsort(keys, kind="stable")]
        self._counts = np.bincount(keys, minlength=self._side**2)

    def _places(self, points: np.ndarray) -> np.ndarray:
        return (points[..., :2] - self._low) * self._scale

    def _square(self, places: np.ndarray) -> np.ndarray:
        return np.clip(places, 0, self._side - 1).astype(int)

    def crossings(self, points: np.ndarray) -> np.ndarray:
        point, level = self.hits(points)
        above = level > (points @ self._view[:, 2])[point]
        return np.array([np.bincount(point[side], minlength=len(points)) for side in (above, ~above)])

    def hits(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each crossing of a triangle with the line through a point: that point's row, and the level."""
        points = points @ self._view
        x, y = self._places(points).T.copy()
        keys = self._square(x) * self._side + self._square(y)
        point, row = spans((np.cumsum(self._counts) - self._counts)[keys], self._counts[keys])
        triangle = self._triangles[row]

        def value(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
            return a[triangle] * x[point] + b[triangle] * y[point] + c[triangle]

        for weight in self._weights:
            hit = np.flatnonzero(value(*weight) > 0)
            point, triangle = point[hit], triangle[hit]
        return point, value(*self._heights)
