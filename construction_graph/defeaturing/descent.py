"""How the cells of a shape descend from those of an earlier one, as numbers that can leave a worker."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from OCP.TopoDS import TopoDS_Shape
from scipy.sparse import csr_array

import naming
from naming.boards.cells import DIMENSIONS, FACE, SOLID, ShapeCells
from naming.boards.changes import NONE, Address, Changes


@dataclass(frozen=True)
class Descent:
    """For each dimension, a matrix with a row for each old cell and a column for each new one."""

    links: Sequence[csr_array]
    unchanged: Sequence[csr_array]

    @classmethod
    def of_pairs(
        cls, before: ShapeCells, after: ShapeCells, links: Sequence[Any], unchanged: Sequence[Any]
    ) -> Descent:
        def matrix(dimension: int, pairs: Any) -> csr_array:
            olds, news = np.array(pairs, int).reshape(-1, 2).T
            shape = before.count(dimension), after.count(dimension)
            return csr_array((np.ones(len(olds), bool), (olds, news)), shape)

        return cls(*([matrix(d, own[d]) for d in DIMENSIONS] for own in (links, unchanged)))

    @classmethod
    def of_body(cls, body: naming.Body) -> Descent:
        """From the first input of a body's last operation."""
        step = body._step
        changes = [step.changes(dimension) for dimension in DIMENSIONS]
        links, unchanged = [own.pairs for own in changes], [own.unchanged for own in changes]
        whole, first = cls.of_pairs(step.before, step.after, links, unchanged), step.inputs[0].after
        return cls(
            *([own[d][: first.count(d)] for d in DIMENSIONS] for own in (whole.links, whole.unchanged))
        )

    @classmethod
    def of_copy(cls, shape: TopoDS_Shape) -> Descent:
        cells = ShapeCells(shape)
        pairs = [np.repeat(cells.numbers(dimension), 2) for dimension in DIMENSIONS]
        return cls.of_pairs(cells, cells, pairs, pairs)

    def then(self, later: Descent) -> Descent:
        return Descent(
            [first @ second for first, second in zip(self.links, later.links)],
            [first @ second for first, second in zip(self.unchanged, later.unchanged)],
        )

    def with_faces_merged(self, sets: Iterable[Sequence[int]]) -> Descent:
        """With all the old faces of each set descending as its first does."""
        leader = np.arange(self.links[FACE].shape[0])
        for faces in sets:
            leader[list(faces)] = faces[0]
        links = [own[leader] if d == FACE else own for d, own in enumerate(self.links)]
        return Descent(links, self.unchanged)

    def faces_from(self, faces: Iterable[int]) -> list[int]:
        """The new faces that descend from any of some old ones."""
        starts, news = self.links[FACE].indptr, self.links[FACE].indices
        return sorted({int(new) for old in faces for new in news[starts[old] : starts[old + 1]]})

    def board(self, id: str, before: TopoDS_Shape, after: TopoDS_Shape) -> naming.Board:
        olds, news = ShapeCells(before), ShapeCells(after)

        def changes(dimension: int) -> Changes:
            kept, (same, twins) = np.full(olds.count(dimension), NONE), self.unchanged[dimension].nonzero()
            kept[same] = twins
            links = np.column_stack(self.links[dimension].nonzero())
            return Changes.among(kept, news.count(dimension), links)

        def generators(dimension: int, number: int) -> list[Address]:
            """A new edge or vertex is where some faces now meet."""
            faces = news.above(dimension, number, FACE) if dimension < FACE else []
            found = np.unique(self.links[FACE][:, faces].nonzero()[0]).tolist()
            return [(FACE, face) for face in found] or [(SOLID, 0)]

        return naming.Board(id, olds, news, changes, generators)
