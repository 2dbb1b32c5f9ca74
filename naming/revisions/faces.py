"""The faces of one revision, as arrays."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from OCP.TopoDS import TopoDS_Shape

from occbridge.boundary.part import Part
from occbridge.boundary.proximity import Proximity
from occbridge.kernel.arrays import cluster, cross, norm, sum_by
from occbridge.kernel.shapes import box_of


class Faces:
    """Numbered as the shape's cells are."""

    def __init__(self, shape: TopoDS_Shape) -> None:
        self.part = Part(shape)
        self.shapes: list[Any] = self.part.faces
        self.surfaces, self.edges = self.part._surfaces, self.part._edges
        self.oriented_kind = self.surfaces.oriented_kind
        self.area, self.centroid, _ = self.part._measures
        self.proximity = Proximity(self.part)

    def __len__(self) -> int:
        return len(self.shapes)

    @cached_property
    def form(self) -> np.ndarray:
        """Lengths that no motion changes: the root of the area, the perimeter and the radii."""
        use, node = self.edges.nodes_of(self.edges.use_edge)
        perimeter = np.bincount(self.edges.use_face[use], norm(self.edges.steps[node]), len(self))
        radius = np.where(self.surfaces.slope == 0, self.surfaces.radius, 0)  # a cone's depends on its origin
        return np.column_stack([np.sqrt(np.abs(self.area)), perimeter / 4, radius, self.surfaces.minor])

    @cached_property
    def facing(self) -> np.ndarray:
        """The mean outward normal, short for a face that bends and nought for one that goes round."""
        use, node = self.edges.nodes_of(self.edges.use_edge)
        face = self.edges.use_face[use]
        swept = cross(self.edges.nodes[node] - self.centroid[face], self.edges.steps[node])
        normals = sum_by(face, swept * self.edges.use_sign[use, None], len(self))
        return normals / (2 * self.area[:, None] + 1e-30)

    @cached_property
    def boxes(self) -> np.ndarray:
        return np.array([box_of(face) for face in self.shapes])

    @cached_property
    def neighbours(self) -> list[set[int]]:
        beside: dict[int, set[int]] = {}
        for face, edge in zip(self.edges.use_face.tolist(), self.edges.use_edge.tolist()):
            beside.setdefault(edge, set()).add(face)
        found: list[set[int]] = [set() for _ in self.shapes]
        for faces in beside.values():
            for face in faces:
                found[face] |= faces - {face}
        return found


def carriers(old: Faces, new: Faces, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """For the faces of both, one label for each oriented surface; -1 for a free form, which has no key."""
    keys = [faces.surfaces.keys(old.part._middle, old.part.size) for faces in (old, new)]
    analytic = np.concatenate([old.surfaces.analytic, new.surfaces.analytic])
    labels = np.where(analytic, cluster(np.vstack(keys), tolerance), -1)
    return labels[: len(old)], labels[len(old) :]
