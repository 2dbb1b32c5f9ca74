"""What names need to know of one body: the roots of its cells, and their neighbourhoods."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.TopAbs import TopAbs_EDGE, TopAbs_REVERSED
from OCP.TopExp import TopExp

from occbridge.kernel.shapes import explore, points_of

from ..boards.cells import EDGE, FACE, SOLID, VERTEX
from ..boards.changes import NONE, Address
from ..boards.measures import points_along
from ..boards.step import Step
from .aspects import digest, on_grid
from .copies import CopyPaths
from .lineage import Path, Root, motion, paths, roots
from .origins import Origins
from .pieces import Pieces
from .reference import DEEPEST, REFERENCE_VERSION, Neighbour, write_copy

_PLACES = 3
_MOST_GENERATIONS = 2  # of parents in a neighbour's word


class BodyIndex:
    """Everything is worked out on first use, and kept."""

    def __init__(self, step: Step, version: int) -> None:
        self.step, self.cells, self.version, self.origins = step, step.after, version, Origins(step, version)
        self.below, self.above = cache(self._below), cache(self.cells.above)
        self.descendants, self.copy_paths = cache(self._descendants), cache(self._copy_paths)
        self.is_free = cache(self._is_free)
        self.frame = cache(self._frame)
        self.at_places = cache(self._at_places)
        self._keys, self._reversed_uses = cache(self._keys_of), cache(self._reversed_uses_of)
        self._long_word, self._pieces = cache(self._long_word_of), cache(self._pieces_of)
        self._sources: dict[str, Root] = {}  # of the neighbours met so far

    @staticmethod
    def of(step: Step, version: int = REFERENCE_VERSION) -> BodyIndex:
        if (BodyIndex, version) not in step.cache:
            step.cache[BodyIndex, version] = BodyIndex(step, version)
        return step.cache[BodyIndex, version]

    def at(self, id: str) -> BodyIndex:
        """That of an earlier step."""
        return BodyIndex.of(self.step.named(id), self.version)

    def roots(self, dimension: int, number: int) -> frozenset[Root]:
        return roots(self.step, dimension)[number]

    def loops(self, face: int) -> int:
        return self.cells.cell(FACE, face).NbChildren()

    def order(self, root: Root) -> tuple[Any, ...]:
        """The oldest first, since it is the likeliest to stay. How an id is spelt has no part in it."""
        return self.step.place_of(root.id), self._path_order(root.path), root.number

    def in_order(self, some: frozenset[Root]) -> list[Root]:
        return sorted(some, key=self.order)

    def place(self, dimension: int, number: int) -> str:
        """A digest of where a cell's vertices are."""
        vertices = (self.cells.cell(VERTEX, vertex) for vertex in self.below(dimension, number, VERTEX))
        return digest(sorted(on_grid(points_of(vertices), _PLACES)))

    def pieces(
        self, dimension: int, cells: Iterable[int], lead: frozenset[int], frame: np.ndarray, mirrored: bool
    ) -> Pieces:
        """`lead` holds the faces of a name's first side. They say which end of an edge is its start, and
        the other end if they are `mirrored`. Positions are taken in the `frame`."""
        return self._pieces(dimension, tuple(cells), lead, frame.tobytes(), mirrored)

    def id_of(self, source: str) -> str:
        """That of a neighbour's step; empty unless a piece has met it."""
        return self._sources[source].id if source in self._sources else ""

    def pose(self, id: str) -> str:
        """A digest that changes when the tracked shape behind a step's cells may have turned."""
        if not self.step.has(id):
            return ""
        index = self.at(id)
        while index.step.inputs and not index.step.before.count(SOLID):  # a sweep's are those of its profile
            index = index.at(index.step.inputs[0].id)
        dimension = FACE if index.cells.count(SOLID) else EDGE
        return index.origins.matcher(dimension).pose if not index.step.inputs else ""

    @cached_property
    def extent(self) -> int:
        """How many copies of its sources the history makes."""
        return sum(len(self._paths[step.id]) for step in self.step.history if not step.inputs)

    @cached_property
    def labelled_dimensions(self) -> set[int]:
        return {dimension for step in self.step.history for dimension, _ in step.labels}

    @cached_property
    def _paths(self) -> dict[str, set[Path]]:
        return paths(self.step)

    def _copy_paths(self, id: str) -> CopyPaths:
        return CopyPaths(self._paths[id], self._path_order)

    def _path_order(self, path: Path) -> tuple[Any, ...]:
        return len(path), [(self.step.place_of(copy.id), copy.occurrence or 0) for copy in path]

    def _neighbour_order(self, neighbour: Neighbour) -> tuple[Any, ...]:
        source, word = neighbour
        if not source:  # what the piece itself comes from
            source, _, word = word.rpartition(":")
        return bool(neighbour[0]), self.order(self._sources[source]) if source in self._sources else (), word

    def _at_places(self, dimension: int) -> dict[str, list[int]]:
        found = defaultdict(list)
        for number in range(self.cells.count(dimension)):
            found[self.place(dimension, number)].append(number)
        return dict(found)

    def _frame(self, dimension: int, root: Root, generations: int = DEEPEST) -> np.ndarray:
        """The motion that a cell has gone through, and before that the cell that generated it."""
        matrix, source = motion(self.step, root.path), self.at(root.id)
        if generations and self.version > 1 and source.step.inputs:
            for parent in source.origins.parents(dimension, root.number)[:1]:
                index, roots = source._parent_roots(parent)
                return matrix @ index.frame(*min(roots, key=lambda r: index.order(r[1])), generations - 1)
        return matrix

    def _parent_roots(self, parent: Address) -> tuple[BodyIndex, list[tuple[int, Root]]]:
        """The input that has a parent; and the first root of the parent, or of each face that meets in it."""
        step, (dimension, number) = self.step.in_input(parent)
        index, addresses = self.at(step.id), [(dimension, number)]
        if dimension < FACE and not index.is_free(dimension, number):
            addresses = [(FACE, face) for face in index.above(dimension, number, FACE)]
        return index, [(d, index.in_order(index.roots(d, n))[0]) for d, n in addresses]

    def _long_word_of(self, dimension: int, number: int, generations: int) -> str:
        """The word for a cell that first appears at this step, then those of its parents."""
        parents = self.origins.parents(dimension, number) if generations and self.step.inputs else ()
        theirs = (
            sorted(self.at(root.id)._long_word(d, root.number, generations - 1) for d, root in roots)
            for _, roots in map(self._parent_roots, parents)
        )
        return " ".join([self.origins.word(dimension, number), *sorted(map(" ".join, theirs))])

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
        uses = (use for use in explore(face, TopAbs_EDGE) if use.IsSame(edge))
        return not BRep_Tool.Degenerated_s(edge) and len(list(uses)) < 2

    def _pieces_of(
        self, dimension: int, cells: tuple[int, ...], lead: frozenset[int], frame: bytes, mirrored: bool
    ) -> Pieces:
        matrix = np.linalg.inv(np.frombuffer(frame).reshape(4, 4))

        def box(number: int) -> np.ndarray:
            points = np.array(self._points(dimension, number)) @ matrix[:3, :3].T + matrix[:3, 3]
            return np.array([points.min(0), points.max(0)])

        neighbours = {cell: frozenset(self._neighbours(dimension, cell, lead, mirrored)) for cell in cells}
        return Pieces(neighbours, box, dimension >= FACE, self._neighbour_order)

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
        keys = set()
        for id, own, path in self.roots(dimension, number):
            forks = self.copy_paths(id).forks(path)
            source = id + "".join(map(write_copy, forks))
            self._sources[source] = Root(id, 0, forks)
            keys.add((source, self.at(id)._long_word(dimension, own, _MOST_GENERATIONS)))
        return keys
