"""Is a rebuilt shape the part? Nothing is called complete without this."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from OCP.TopoDS import TopoDS_Shape
from scipy.spatial import cKDTree

from occbridge.boundary.maximal import maximal_boundary
from occbridge.boundary.part import Part
from occbridge.boundary.proximity import Proximity
from occbridge.kernel.arrays import norm
from occbridge.kernel.shapes import cells
from occbridge.kernel.validity import is_valid
from occbridge.text import counted

REACH = 5  # tolerances: how far the two boundaries may be apart
_VOLUME_SLACK = 5e-4
_POINTS_A_FACE = 7
# What is near: shares of the volume, the area and the radius of gyration; and of the size, for places.
NEAR, _NEAR_PLACE = np.array([0.015, 0.04, 0.015]), 0.008


class Comparison(NamedTuple):
    fault: str | None
    missed: tuple[int, ...] = ()  # the part's faces that the shape lacks
    strays: np.ndarray = np.zeros((0, 3))  # points of either boundary that are off the other
    slivers: int = 0  # how many more maximal faces the shape has than the part, free forms apart
    misfit: float = 0.0  # of its largest solid as a whole, where 1 is just near; infinite if that is invalid


def compare(part: Part, shape: TopoDS_Shape, tolerance: float) -> Comparison:
    return Comparer(part, tolerance).compare(shape)


class Comparer:
    """Holds shapes against one part."""

    def __init__(self, part: Part, tolerance: float) -> None:
        self._part, self._tolerance, self._given = part, tolerance, _Boundary(part, tolerance, part)
        diagonal = float(norm(np.ptp(np.vstack([part._edges.nodes, part._edges.vertices]), axis=0)))
        self._reach = REACH * tolerance * min(1, diagonal / part.size)

    def compare(self, shape: TopoDS_Shape) -> Comparison:
        """One valid solid with the part's volume, and each boundary lying on the other."""
        part, solids = self._part, cells(shape, 3)
        if not solids:
            return Comparison("the operations leave no solid", tuple(range(len(part.faces))), misfit=np.inf)
        rebuilt = Part(solids[0] if len(solids) == 1 else shape)
        given, made = self._given, _Boundary(rebuilt, self._tolerance, part)
        missed, lacking = given.astray_from(made, self._reach)
        extra, surplus = made.astray_from(given, self._reach)
        fault = None
        if missed or extra:
            fault = f"{counted(len(missed), 'face')} of the part and {len(extra)} of the rebuilt solid differ"
        elif len(solids) > 1:
            fault = f"the operations leave {len(solids)} solids"
        elif abs(rebuilt._measures.volume.sum() / (part.volume or 1) - 1) > _VOLUME_SLACK:
            fault = "the rebuilt solid has another volume"
        elif not is_valid(shape):
            fault = "the kernel's booleans leave an invalid solid"
        slivers = max(int(made.maximal.surfaces.analytic.sum() - given.maximal.surfaces.analytic.sum()), 0)
        misfit = self.misfit(rebuilt if len(solids) == 1 else largest_solid(shape)) if fault else 0.0
        return Comparison(fault, missed, np.vstack([lacking, surplus]), slivers, misfit)

    def misfit(self, solid: Part) -> float:
        if not (solid.volume and is_valid(solid.shape)):
            return np.inf
        (sizes, places), (other_sizes, other_places) = _summary(self._part), _summary(solid)
        shifts = np.abs(other_places - places) / (_NEAR_PLACE * self._part.size)
        return float(max(*np.abs(other_sizes / sizes - 1) / NEAR, shifts.max()))


def unlike(built: TopoDS_Shape, scripted: TopoDS_Shape) -> str | None:
    """Why the largest solid of a script cannot stand for that of the replay, wherever each lies."""
    if not cells(scripted, 3) or not is_valid((solid := largest_solid(scripted)).shape):
        return "the operations leave no valid solid"
    is_same = np.allclose(_summary(solid)[0], _summary(largest_solid(built))[0], rtol=_VOLUME_SLACK, atol=0)
    return None if is_same else "the operations leave another solid"


def largest_solid(shape: TopoDS_Shape) -> Part:
    return max(map(Part, cells(shape, 3)), key=lambda solid: solid.volume or 0)


def _summary(part: Part) -> tuple[np.ndarray, np.ndarray]:
    area, centroid, _ = part._measures
    points = np.vstack([part._edges.nodes, part._edges.vertices])
    # Edges only hint at the extent of a curved face, so the box counts less than the centre.
    places = np.array([area @ centroid / area.sum(), points.min(0) / 3, points.max(0) / 3])
    return np.array([part.volume, area.sum(), part._gyration]), places


class _Boundary:
    """One side of a comparison."""

    def __init__(self, part: Part, tolerance: float, frame: Part) -> None:
        self.part, self.proximity, self.maximal = part, Proximity(part), maximal_boundary(part, tolerance)
        self._points_inside = cache(lambda face: self.proximity.points_inside(face, _POINTS_A_FACE))
        maximal = self.maximal
        surface = maximal.surfaces.keys(frame._middle, frame.size)
        self.keys = np.column_stack([surface, maximal.centroid, np.sqrt(np.abs(maximal.area))])

    def astray_from(self, other: _Boundary, reach: float) -> tuple[tuple[int, ...], np.ndarray]:
        """The faces off another boundary, by points inside them and on their edges; and the points."""
        faces, edges = np.flatnonzero(~self._has_twin(other)[self.maximal.face_of]), self.part._edges
        if len(faces) == 0:
            return (), np.zeros((0, 3))
        inside = [self._points_inside(face) for face in faces.tolist()]
        counts = np.array([len(points) for points in inside])
        face = np.repeat(faces, counts)
        # A sliver may have no inner point, and an edge may be as far off as its file allows.
        uses = np.flatnonzero(np.isin(edges.use_face, faces[counts < _POINTS_A_FACE]))
        edge = edges.use_edge[uses]
        points = np.vstack([*inside, edges.nodes[edges.node_start[edge] + edges.node_count[edge] // 2]])
        limits = np.concatenate([np.full(len(face), reach), reach + np.minimum(edges.slack[edge], reach / 2)])
        off = np.fromiter(other.proximity.distances(points, 2 * reach, reach), float) > limits
        return tuple(np.unique(np.concatenate([face, edges.use_face[uses]])[off]).tolist()), points[off]

    def _has_twin(self, other: _Boundary) -> np.ndarray:
        """By maximal face: whether the other has its surface, centre and area, and those of its neighbours.

        Such a face has the same outline there, and needs no points.
        """
        maximal = self.maximal
        if not (np.isfinite(self.keys).all() and np.isfinite(other.keys).all()):
            return np.zeros(len(maximal), bool)
        gaps = cKDTree(other.keys).query(self.keys, p=np.inf)[0]
        paired = (gaps < maximal.tolerance) & maximal.surfaces.analytic
        owner, _, beyond = maximal.outline(np.arange(len(maximal)))
        return paired & (np.bincount(owner, ~paired[beyond] | (beyond < 0), len(maximal)) == 0)
