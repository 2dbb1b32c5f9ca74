"""What names need to know of one body: the roots of its cells, and their neighbourhoods."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.TopAbs import TopAbs_EDGE, TopAbs_REVERSED
from OCP.TopExp import TopExp

from occbridge.kernel.shapes import explore

from ..boards.cells import EDGE, FACE, VERTEX
from ..boards.changes import NONE
from ..boards.measures import points_along
from ..boards.step import Step
from .aspects import aspect
from .copies import CopyPaths
from .lineage import Path, Root, motion, paths, roots
from .pieces import Pieces
from .reference import Neighbour, write_copy
from .signatures import CellMatcher

_MOST_GENERATIONS = 2  # of parents in a neighbour's word


class BodyIndex:
    """Everything is worked out on first use, and kept."""

    def __init__(self, step: Step) -> None:
        self.step, self.cells = step, step.after
        self.below, self.above = cache(self._below), cache(self.cells.above)
        self.descendants, self.copy_paths = cache(self._descendants), cache(self._copy_paths)
        self.pieces_of, self.is_free = cache(self._pieces_of), cache(self._is_free)
        self._keys, self._reversed_uses = cache(self._keys_of), cache(self._reversed_uses_of)

    @staticmethod
    def of(step: Step) -> BodyIndex:
        if BodyIndex not in step.cache:
            step.cache[BodyIndex] = BodyIndex(step)
        return step.cache[BodyIndex]

    def roots(self, dimension: int, number: int) -> frozenset[Root]:
        return roots(self.step, dimension)[number]

    def loops(self, face: int) -> int:
        return self.cells.cell(FACE, face).NbChildren()

    def in_order(self, some: frozenset[Root]) -> list[Root]:
        """The oldest first, since it is the likeliest to stay."""
        return sorted(
            some, key=lambda root: (self._ages[root.id], len(root.path), str(root.path), root.number)
        )

    @cached_property
    def extent(self) -> int:
        """How many copies of its sources the history makes."""
        return sum(len(self._paths[step.id]) for step in self.step.history if not step.inputs)

    @cached_property
    def labelled_dimensions(self) -> set[int]:
        return {dimension for step in self.step.history for dimension, _ in step.labels}

    @cached_property
    def _ages(self) -> dict[str, int]:
        return {step.id: age for age, step in enumerate(self.step.history)}

    @cached_property
    def _paths(self) -> dict[str, set[Path]]:
        return paths(self.step)

    def _copy_paths(self, id: str) -> CopyPaths:
        return CopyPaths(self._paths[id])

    def _descendants(self, dimension: int) -> dict[Root, list[int]]:
        """The cells that descend from each root."""
        found = defaultdict(list)
        for number, own in enumerate(roots(self.step, dimension)):
            for root in own:
                found[root].append(number)
        return dict(found)

    def _below(self, dimension: int, number: int, lower: int) -> frozenset[int]:
        return frozenset(self.cells.below(dimension, number, lower))

    def _is_free(self, dimension: int, number: int) -> bool:
        """Whether an edge or a vertex is in a wire or on the border of a sheet, where no faces meet."""
        if dimension == VERTEX:
            edges = self.above(VERTEX, number, EDGE)
            return not edges or any(self.is_free(EDGE, edge) for edge in edges)
        faces = self.above(EDGE, number, FACE)
        if len(faces) != 1:
            return not faces
        edge, face = self.cells.cell(EDGE, number), self.cells.cell(FACE, faces[0])
        return (
            not BRep_Tool.Degenerated_s(edge) and sum(e.IsSame(edge) for e in explore(face, TopAbs_EDGE)) < 2
        )

    def _pieces_of(self, dimension: int, cells: tuple[int, ...], lead: frozenset[int], path: Path) -> Pieces:
        """`lead` holds the faces of a name's first side, and `path` is that side's. Both fix a frame that
        turns and mirrors with the cells."""
        matrix = np.linalg.inv(motion(self.step, path))
        mirrored = bool(path) and bool(np.linalg.det(matrix) < 0)

        def box(number: int) -> np.ndarray:
            points = np.array(self._points(dimension, number)) @ matrix[:3, :3].T + matrix[:3, 3]
            return np.array([points.min(0), points.max(0)])

        neighbours = {
            number: frozenset(self._neighbours(dimension, number, lead, mirrored)) for number in cells
        }
        return Pieces(neighbours, box, dimension >= FACE)

    def _points(self, dimension: int, number: int) -> Sequence[tuple[float, ...]]:
        if dimension == VERTEX:
            return [BRep_Tool.Pnt_s(self.cells.cell(VERTEX, number)).Coord()]
        edges = self.below(dimension, number, EDGE)
        return [point for edge in edges for point in points_along(self.cells.cell(EDGE, edge))] or [(0, 0, 0)]

    def _neighbours(
        self, dimension: int, number: int, lead: frozenset[int], mirrored: bool
    ) -> set[Neighbour]:
        if dimension == VERTEX:
            return self._vertex_neighbours(number, lead, mirrored)
        if dimension == EDGE:
            return self._edge_neighbours(number, lead, mirrored)
        if dimension > FACE:
            return {key for face in self.below(dimension, number, FACE) for key in self._keys(FACE, face)}
        neighbours = {("", f"{source}:{word}") for source, word in self._keys(FACE, number)}
        for edge in self.below(FACE, number, EDGE):
            beyond = [face for face in self.above(EDGE, edge, FACE) if face != number]
            for face in beyond:
                neighbours |= self._keys(FACE, face)
            if not beyond and self.is_free(EDGE, edge):
                neighbours |= self._keys(EDGE, edge)
        return neighbours

    def _edge_neighbours(self, edge: int, lead: frozenset[int], mirrored: bool) -> set[Neighbour]:
        """What the edge runs into at each end."""
        faces, neighbours = self.above(EDGE, edge, FACE), set()
        for sign, vertex in self._ends(edge, lead, mirrored):
            if self.is_free(EDGE, edge):
                met = [(EDGE, other) for other in self.above(VERTEX, vertex, EDGE) if other != edge]
            else:
                met = [(FACE, other) for other in self.above(VERTEX, vertex, FACE) if other not in faces]
            own = {key for face in faces for key in self._keys(FACE, face)}
            keys = {key for address in met for key in self._keys(*address)} - own
            neighbours |= {(source, sign + word) for source, word in keys or [("", "seam")]}
        return neighbours

    def _vertex_neighbours(self, vertex: int, lead: frozenset[int], mirrored: bool) -> set[Neighbour]:
        """The faces in their turn about the vertex, which differs between the two ends of a chord."""
        return {
            (source, sign + word)
            for edge in self.above(VERTEX, vertex, EDGE)
            for sign, end in self._ends(edge, lead, mirrored)
            if end == vertex and sign
            for face in self.above(EDGE, edge, FACE)
            if face not in lead
            for source, word in self._keys(FACE, face)
        }

    def _ends(self, edge: int, lead: frozenset[int], mirrored: bool) -> list[tuple[str, int]]:
        """The vertices, `<` for the start and `>` for the end as the leading face runs along the edge."""
        shape = self.cells.cell(EDGE, edge)
        ends = [self.cells.number(VERTEX, end(shape)) for end in (TopExp.FirstVertex_s, TopExp.LastVertex_s)]
        faces, signs = self.above(EDGE, edge, FACE), ("", "")
        leading = [face for face in faces if face in lead]
        if len(leading) == 1 and len(faces) > 1:
            signs = (">", "<") if (edge in self._reversed_uses(leading[0])) != mirrored else ("<", ">")
        return [(sign, end) for sign, end in zip(signs, ends) if end != NONE]

    def _reversed_uses_of(self, face: int) -> set[int]:
        uses = explore(self.cells.cell(FACE, face), TopAbs_EDGE)
        return {self.cells.number(EDGE, use) for use in uses if use.Orientation() == TopAbs_REVERSED}

    def _keys_of(self, dimension: int, number: int) -> set[Neighbour]:
        """A cell as a neighbour: coarse, so that it takes no evidence to compare two."""
        return {
            (
                id + "".join(map(write_copy, self.copy_paths(id).forks(path))),
                word(self.step.named(id), dimension, own, _MOST_GENERATIONS),
            )
            for id, own, path in self.roots(dimension, number)
        }


def word(step: Step, dimension: int, number: int, generations: int = 0) -> str:
    """A word for a cell at its root: its label, its role or its look, then those of its parents."""
    key = word, dimension, number, generations
    if key not in step.cache:
        if not step.inputs:
            text = step.labels.get((dimension, number)) or aspect(step.after, dimension, number).word
        else:
            parents = step.parents(dimension, number) if generations else ()
            theirs = sorted(_parent_word(*step.in_input(parent), generations - 1) for parent in parents)
            text = " ".join([step.roles(dimension)[number], *theirs])
        step.cache[key] = text
    return step.cache[key]


def _parent_word(step: Step, address: tuple[int, int], generations: int) -> str:
    index, (dimension, number) = BodyIndex.of(step), address
    addresses = [address]
    if dimension < FACE and not index.is_free(*address):
        addresses = [(FACE, face) for face in index.above(dimension, number, FACE)]
    firsts = ((d, index.in_order(index.roots(d, n))[0]) for d, n in addresses)
    return " ".join(sorted(word(step.named(root.id), d, root.number, generations) for d, root in firsts))


def with_role(step: Step, dimension: int, role: str) -> list[int]:
    """The cells that start at an operation with one role."""
    key = with_role, dimension, role
    if key not in step.cache:
        step.cache[key] = sorted(number for number, own in step.roles(dimension).items() if own == role)
    return step.cache[key]


def matcher(step: Step, dimension: int, role: str) -> CellMatcher:
    """Of all the cells of a tracked shape, or of those of an operation that have one role."""
    key = matcher, dimension, role if step.inputs else None
    if key not in step.cache:
        numbers = with_role(step, dimension, role) if step.inputs else range(step.after.count(dimension))
        step.cache[key] = CellMatcher(step.after, dimension, numbers)
    return step.cache[key]
