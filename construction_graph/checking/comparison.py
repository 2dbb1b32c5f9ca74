"""Is a rebuilt shape the part? Nothing is called complete without this."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.TopoDS import TopoDS_Shape

from occbridge.boundary.maximal import maximal_boundary
from occbridge.boundary.measures import kernel_bias
from occbridge.boundary.part import Part
from occbridge.boundary.proximity import Proximity
from occbridge.kernel.arrays import norm
from occbridge.kernel.shapes import cells
from occbridge.text import counted

REACH = 5  # tolerances: how far the two boundaries may be apart
_VOLUME_SLACK = 5e-4
_POINTS_A_FACE = 7


class Verdict(NamedTuple):
    fault: str | None
    missed: tuple[int, ...] = ()  # the part's faces that the shape lacks
    strays: np.ndarray = np.zeros((0, 3))  # points of either boundary that are off the other
    faces: int = 0  # the shape's maximal faces
    is_of_script: bool = False  # the fault shows only in build123d

    @property
    def shortfall(self) -> float:
        """How far from the part the shape is, in faces; a wrong face has many stray points."""
        return len(self.missed) + len(self.strays) / 20


def compare(part: Part, shape: TopoDS_Shape, tolerance: float) -> Verdict:
    """One valid solid with the part's volume, and each boundary lying on the other."""
    solids = cells(shape, 3)
    if not solids:
        return Verdict("the operations leave no solid", tuple(range(len(part.faces))))
    rebuilt = Part(solids[0] if len(solids) == 1 else shape)
    diagonal = float(norm(np.ptp(np.vstack([part._edges.nodes, part._edges.vertices]), axis=0)))
    reach = REACH * tolerance * min(1, diagonal / part.size)
    given, made = Proximity(part), Proximity(rebuilt)
    missed, lacking = _astray(part, given, made, reach)
    extra, surplus = _astray(rebuilt, made, given, reach)
    fault = None
    if missed or extra:
        fault = f"{counted(len(missed), 'face')} of the part and {len(extra)} of the rebuilt solid differ"
    elif len(solids) > 1:
        fault = f"the operations leave {len(solids)} solids"
    elif (
        abs((rebuilt.volume or 0) / (part.volume or 1) - 1) > _VOLUME_SLACK
        or rebuilt._measures.volume.sum() <= 0
    ):
        fault = "the rebuilt solid has another volume"
    elif not BRepCheck_Analyzer(shape).IsValid():
        fault = "the kernel's booleans leave an invalid solid"
    return Verdict(fault, missed, np.vstack([lacking, surplus]), len(maximal_boundary(rebuilt, tolerance)))


def measures_alike(part: Part, shape: TopoDS_Shape) -> bool:
    """Whether the kernel's own rule, which users will weigh them by, gives two equal solids one volume."""
    own, other = (kernel_bias(p.faces, p._surfaces, p._edges) for p in (part, Part(shape)))
    return abs(own - other) <= _VOLUME_SLACK * (part.volume or 0)


def _astray(part: Part, own: Proximity, other: Proximity, reach: float) -> tuple[tuple[int, ...], np.ndarray]:
    """The faces of a part that are off another boundary, by points inside them and on their edges."""
    inside = [own.points_inside(face, _POINTS_A_FACE) for face in range(len(part.faces))]
    edges = part._edges
    face = np.repeat(np.arange(len(inside)), [len(points) for points in inside])
    # A sliver may have no inner point, and an edge may be as far off as its file allows.
    uses = np.flatnonzero(np.bincount(face, minlength=len(inside))[edges.use_face] < _POINTS_A_FACE)
    edge = edges.use_edge[uses]
    points = np.vstack([*inside, edges.nodes[edges.node_start[edge] + edges.node_count[edge] // 2]])
    limits = np.concatenate([np.full(len(face), reach), reach + np.minimum(edges.slack[edge], reach / 2)])
    off = np.fromiter(other.distances(points, 2 * reach, reach), float) > limits
    return tuple(np.unique(np.concatenate([face, edges.use_face[uses]])[off]).tolist()), points[off]
