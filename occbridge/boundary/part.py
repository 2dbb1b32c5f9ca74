"""One solid or shell, read once into arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape

from ..errors import OccbridgeError
from ..kernel.arrays import norm
from ..kernel.motions import IDENTITY
from ..kernel.shapes import cells, from_text, to_text
from .edges import Edges, read_edges
from .measures import Measures, measure
from .recognition import surface_of
from .surfaces import Surfaces

RELATIVE_TOLERANCE = 1e-5

Colour = tuple[float, float, float, float]  # sRGB and opacity, each from 0 to 1
TreePath = tuple[tuple[int, str], ...]  # from a file's root to a product: each one's place and name


@dataclass(frozen=True, eq=False)
class Part:
    """A solid, or a shell where there is no solid. Lengths are millimetres.

    A part that occurs once stands where its file places it. One that occurs several times stands in
    its own frame, and `placements` holds a matrix of three rows of four for each occurrence.
    """

    shape: TopoDS_Shape = field(repr=False)
    name: str = "part"
    placements: Sequence[np.ndarray] = field(default=(IDENTITY,), repr=False)
    step_ids: Sequence[int | None] | None = field(default=None, repr=False)
    colours: Sequence[Colour | None] = field(default=(), repr=False)  # by face, where they were read
    _paths: Sequence[TreePath] = field(default=(), repr=False)  # by occurrence

    def __getstate__(self) -> tuple[Any, ...]:
        return self._text, self.name, self.placements, self.step_ids, self.colours, self._paths

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        Part.__init__(self, from_text(state[0]), *state[1:])

    @cached_property
    def _text(self) -> str:
        return to_text(self.shape)

    @property
    def wrapped(self) -> TopoDS_Shape:
        """The shape, so that a part serves wherever a shape is taken."""
        return self.shape

    @property
    def instances(self) -> int:
        return len(self.placements)

    @cached_property
    def faces(self) -> list[Any]:
        """The kernel's faces. Everywhere else, a face is its index into this list."""
        return cells(self.shape, 2)

    @cached_property
    def volume(self) -> float | None:
        """None for an open shell."""
        if not self.faces:
            return 0.0
        edges = self._edges
        closed = not (np.bincount(edges.use_edge, minlength=len(edges.shapes)) == 1).any()
        if closed or self.shape.ShapeType() == TopAbs_SOLID:
            return abs(float(self._measures.volume.sum()))
        return None

    @cached_property
    def size(self) -> float:
        """The diameter of a ball around the edges. Unlike a box's diagonal, it is the same in every frame."""
        points = np.concatenate([self._edges.vertices, self._edges.nodes])
        return 2 * float(norm(points - self._middle).max())

    @cached_property
    def _middle(self) -> np.ndarray:
        if not self._edges.shapes:
            raise OccbridgeError("the part cannot be measured: it has no edge with a length")
        weights = norm(self._edges.steps)
        return weights @ self._edges.nodes / weights.sum()

    @cached_property
    def _edges(self) -> Edges:
        return read_edges(self.shape, self.faces)

    @cached_property
    def _surfaces(self) -> Surfaces:
        tolerance = RELATIVE_TOLERANCE * self.size / 4
        return Surfaces.of([surface_of(face, tolerance) for face in self.faces])

    @property
    def _measures(self) -> Measures:
        return self._integrals[0]

    @property
    def _gyration(self) -> float:
        """The root mean square distance of the boundary from its centre."""
        return float(np.sqrt(abs(self._integrals[1].trace())))

    @property
    def _spread(self) -> float:
        """That distance along the one direction in which it is greatest."""
        return float(np.sqrt(np.linalg.norm(self._integrals[1], 2)))

    @cached_property
    def _integrals(self) -> tuple[Measures, np.ndarray]:
        return measure(self.faces, self._surfaces, self._edges, self._middle)
