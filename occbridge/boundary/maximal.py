"""Maximal and super-maximal faces and edges, as a view over a B-Rep that stays untouched.

After Johal et al., sections 5.1 and 7.1: this boundary depends on the shape alone, not on how a
modeller or an exporter happened to split it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from OCP.BRep import BRep_Tool

from ..kernel.arrays import (
    cluster,
    components,
    cross,
    dot,
    firsts,
    groups,
    norm,
    renumber,
    spans,
    sum_by,
    unit,
)
from .edges import Edges
from .part import RELATIVE_TOLERANCE, Part
from .surfaces import Kind, Surfaces

_FAR = 1e4  # stands for the infinite parameters of an extrusion
_FINEST = 3e-4  # of a longer edge; with more, thousands of like faces would fall into line by chance
_CROSSING = 1e-3  # radians between an edge and a sweep, from which the edge is no ruling


@dataclass(frozen=True, eq=False)
class MaximalBoundary:
    """A part's maximal faces and edges. "Face" and "edge" mean those; the part's own are "pieces"."""

    part: Part
    tolerance: float
    resolution: float  # the tolerance, or less where features are tiny: for proposing what it then verifies
    face_of: np.ndarray  # by piece of face
    edge_of: np.ndarray  # by piece of edge; -1 for a seam inside a maximal face
    surfaces: Surfaces  # by face
    super_face: np.ndarray  # by face: one label for each surface and orientation
    sides: np.ndarray  # by edge: its two faces; the second is -1 on the border of an open shell

    def __len__(self) -> int:
        return len(self.surfaces)

    @property
    def size(self) -> float:
        return self.part.size

    @property
    def edge_pieces(self) -> Edges:
        return self.part._edges

    @cached_property
    def pieces(self) -> list[list[int]]:
        """The part's own faces in each maximal face."""
        return [group.tolist() for group in groups(self.face_of)]

    @cached_property
    def area(self) -> np.ndarray:
        return np.bincount(self.face_of, self.part._measures.area)

    @cached_property
    def centroid(self) -> np.ndarray:
        area, centroid, _ = self.part._measures
        weights = area + 1e-30
        moments = sum_by(self.face_of, weights[:, None] * centroid, len(self))
        return moments / np.bincount(self.face_of, weights)[:, None]

    @cached_property
    def centre(self) -> np.ndarray:
        """The centroid of the whole boundary, which every global symmetry leaves in place."""
        return self.area @ self.centroid / self.area.sum()

    @cached_property
    def super_maximal_faces(self) -> list[np.ndarray]:
        """The sets of two or more faces on one surface, with one orientation."""
        return groups(self.super_face, least=2)

    @cached_property
    def super_maximal_edges(self) -> list[np.ndarray]:
        """The sets of two or more edges between the same two surfaces."""
        pairs = np.sort(np.where(self.sides < 0, -1, self.super_face[self.sides]), axis=1)
        return groups(np.unique(pairs[:, 0] * len(self) + pairs[:, 1], return_inverse=True)[1], least=2)

    @cached_property
    def edge_count(self) -> np.ndarray:
        return np.bincount(self.sides[self.sides >= 0], minlength=len(self))

    @cached_property
    def analytic_sides(self) -> np.ndarray:
        """By edge, for each of its two sides, whether no free form is there."""
        return self.surfaces.analytic[self.sides] | (self.sides < 0)

    @cached_property
    def _outlines(self) -> tuple[np.ndarray, np.ndarray]:
        flat = self.sides.ravel()
        slots = np.argsort(flat, kind="stable")[(flat < 0).sum() :]
        return np.cumsum(self.edge_count) - self.edge_count, slots

    def outline(self, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The edges around some faces: for each, its face's place in `faces`, itself, and the face beyond."""
        starts, slots = self._outlines
        owner, rows = spans(starts[faces], self.edge_count[faces])
        return owner, slots[rows] // 2, self.sides.ravel()[slots[rows] ^ 1]

    def pieces_of(self, faces: np.ndarray) -> list[int]:
        return sorted(piece for face in faces.tolist() for piece in self.pieces[face])

    @cached_property
    def edge_middles(self) -> tuple[np.ndarray, np.ndarray]:
        """By edge, a point along it and the unit tangent there, with its first face on the left."""
        edges = self.edge_pieces
        edge, face = self.edge_of[edges.use_edge], self.face_of[edges.use_face]
        uses = np.flatnonzero(edge >= 0)
        uses = uses[face[uses] == self.sides[edge[uses], 0]]
        use = uses[firsts(edge[uses])]
        node = edges.node_start[edges.use_edge[use]] + edges.node_count[edges.use_edge[use]] // 2
        return edges.nodes[node], unit(edges.steps[node]) * edges.use_sign[use, None]

    @cached_property
    def convexity(self) -> np.ndarray:
        """By edge, the sine of the turn across it: positive on a ridge, 0 if smooth or beside a free form."""
        points, tangents = self.edge_middles
        left, right = (self.surfaces[side].normal(points) for side in self.sides.T)
        turn = dot(cross(left, right), tangents)
        return turn * (self.surfaces.analytic[self.sides] & (self.sides >= 0)).all(1)


def maximal_boundary(part: Part, tolerance: float | None = None) -> MaximalBoundary:
    """Merge adjacent faces that share a surface, then adjacent edges that share two faces."""
    edges, surfaces, resolution = part._edges, part._surfaces, tolerance or 0.0
    if tolerance is None:
        tolerance = RELATIVE_TOLERANCE * part.size
        lengths = np.sort(np.add.reduceat(norm(edges.steps), np.sort(edges.node_start)))
        resolution = min(tolerance, _FINEST * lengths[len(lengths) * 3 // 4])
    elif not (math.isfinite(tolerance) and tolerance > 0):
        raise ValueError(f"the tolerance must be a positive length, not {tolerance}")
    beside, carrier = edges.sides, _carriers(part, tolerance)
    seam = (beside[:, 1] >= 0) & (carrier[beside[:, 0]] == carrier[beside[:, 1]])
    face_of = components(len(surfaces), *beside[seam].T)
    real = np.flatnonzero(~seam & (beside[:, 0] >= 0))
    sides = -np.sort(-np.where(beside[real] < 0, -1, face_of[beside[real]]), axis=1)
    chain = _chains(edges.ends[real], sides)
    edge_of = np.full(len(beside), -1)
    edge_of[real] = chain

    by_area = np.argsort(-part._measures.area, kind="stable")
    largest = by_area[firsts(face_of[by_area])]
    super_face = renumber(carrier[largest])
    return MaximalBoundary(
        part, tolerance, resolution, face_of, edge_of, surfaces[largest], super_face, sides[firsts(chain)]
    )


def _carriers(part: Part, tolerance: float) -> np.ndarray:
    """One label for the pieces of face that lie on one oriented surface."""
    surfaces, edges = part._surfaces, part._edges
    label = cluster(surfaces.keys(part._middle, part.size), tolerance)
    free = np.flatnonzero(~surfaces.analytic)
    if len(free) == 0:
        return label
    # A curve that is no ruling and no parallel sweeps one surface only, so it joins the faces beside it.
    first, second = edges.sides.T
    swept = np.isin(surfaces.kind[first], (Kind.EXTRUSION, Kind.REVOLUTION))
    shared = np.flatnonzero(swept & (second >= 0) & (label[first] == label[second]))
    owner, node = edges.nodes_of(shared)
    carrier = surfaces[first[shared][owner]]
    around = unit(cross(carrier.axis, edges.nodes[node] - carrier.origin))
    sweep = np.where((carrier.kind == Kind.EXTRUSION)[:, None], carrier.axis, around)
    crossing = np.bincount(owner, norm(cross(sweep, edges.steps[node])), len(shared))
    length = np.bincount(owner, norm(edges.steps[node]), len(shared))
    joined = shared[crossing > _CROSSING * length + tolerance]

    patches = np.array([_patch_key(part, face) for face in free.tolist()])
    label[free] = label.max() + 1 + cluster(patches, tolerance)
    return components(label.max() + 1, label[first[joined]], label[second[joined]])[label]


def _patch_key(part: Part, face: int) -> list[float]:
    """Some points of a whole free-form surface, and the side that the face shows."""
    surface = BRep_Tool.Surface_s(part.faces[face])
    u0, u1, v0, v1 = np.clip(surface.Bounds(), -_FAR, _FAR)
    places = ((0, 0), (1, 1), (0.3, 0.8), (0.7, 0.4))
    points = [surface.Value(u0 + u * (u1 - u0), v0 + v * (v1 - v0)).Coord() for u, v in places]
    return [part.size * part.faces[face].Orientation().value, *np.ravel(points)]


def _chains(ends: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Join the edges that meet at a vertex and run between the same two faces."""
    edge, vertex = np.repeat(np.arange(len(ends)), 2), ends.ravel()
    keys = np.column_stack([vertex, sides[edge]])
    order = np.lexsort(keys.T)
    same = (keys[order[1:]] == keys[order[:-1]]).all(1)
    return components(len(ends), edge[order[1:]][same], edge[order[:-1]][same])
