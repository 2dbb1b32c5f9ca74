"""The cells of kernel shapes, numbered in the kernel's order, and who bounds whom."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS_Iterator, TopoDS_Shape

from occbridge.kernel.shapes import (
    CELL_CASTS,
    CELL_TYPES,
    AncestorMap,
    ShapeIndex,
    as_vertex,
    explore,
    members,
    unwrap,
)

from .changes import NONE, NOUNS, Address

DIMENSIONS = range(4)
VERTEX, EDGE, FACE, SOLID = DIMENSIONS
DIMENSION_OF = {kind: dimension for dimension, kind in enumerate(CELL_TYPES)}


class ShapeCells:
    """The distinct cells of some shapes, from 0. The first shape's cells keep the numbers they have alone."""

    def __init__(self, *shapes: TopoDS_Shape) -> None:
        self.shapes = shapes
        self._first: ShapeCells | None = None  # of the first shapes alone, where those are indexed anyway
        self._indexes: dict[int, Any] = {}
        self._handles: dict[int, np.ndarray] = {}
        self._owners: dict[tuple[int, int], Any] = {}

    @classmethod
    def joining(cls, parts: Sequence[ShapeCells]) -> ShapeCells:
        if len(parts) == 1:
            return parts[0]
        whole = cls(*(shape for part in parts for shape in part.shapes))
        whole._first = parts[0] if parts else None
        return whole

    def index(self, dimension: int) -> Any:
        """The kernel's own index, which counts from 1."""
        if dimension not in self._indexes:
            index = ShapeIndex(self._first.index(dimension)) if self._first else ShapeIndex()
            for shape in self.shapes[len(self._first.shapes) if self._first else 0 :]:
                TopExp.MapShapes_s(shape, CELL_TYPES[dimension], index)
            self._indexes[dimension] = index
        return self._indexes[dimension]

    def count(self, dimension: int) -> int:
        return self.index(dimension).Extent()

    def numbers(self, dimension: int) -> np.ndarray:
        return np.arange(self.count(dimension))

    def cell(self, dimension: int, number: int) -> Any:
        return CELL_CASTS[dimension](self.index(dimension).FindKey(number + 1))

    def each(self, dimension: int) -> Iterator[TopoDS_Shape]:
        return map(self.index(dimension).FindKey, range(1, self.count(dimension) + 1))

    def number(self, dimension: int, shape: TopoDS_Shape) -> int:
        """`NONE` for a stranger."""
        return self.index(dimension).FindIndex(shape) - 1

    def numbers_of(self, other: ShapeCells, dimension: int) -> np.ndarray:
        """The number here of each cell there, or `NONE`."""
        if len(other.shapes) == 1 and self.shapes and other.shapes[0] is self.shapes[0]:
            return other.numbers(dimension)
        index, theirs = self.index(dimension), other._handles_of(dimension)
        numbers = np.fromiter(map(index.FindIndex, theirs), int, len(theirs))
        if dimension not in self._handles:
            handles = np.empty(index.Extent() + 1, object)
            handles[numbers] = theirs
            for number in (np.bincount(numbers, minlength=len(handles))[1:] == 0).nonzero()[0].tolist():
                handles[number + 1] = index.FindKey(number + 1)
            self._handles[dimension] = handles[1:]
        return numbers - 1

    def _handles_of(self, dimension: int) -> np.ndarray:
        """A Python object for each cell. Making one costs more than looking it up, so they are handed on."""
        if dimension not in self._handles:
            index, known = self.index(dimension), self._first._handles_of(dimension) if self._first else ()
            handles = np.empty(index.Extent(), object)
            handles[: len(known)] = known
            for number in range(len(known), len(handles)):
                handles[number] = index.FindKey(number + 1)
            self._handles[dimension] = handles
        return self._handles[dimension]

    @staticmethod
    def dimension_of(cell: Any) -> int:
        kind = unwrap(cell).ShapeType()
        if kind not in DIMENSION_OF:
            raise ValueError(
                f"a {kind.name.removeprefix('TopAbs_').lower()} is no vertex, edge, face or solid"
            )
        return DIMENSION_OF[kind]

    def locate(self, cell: Any) -> Address:
        dimension = self.dimension_of(cell)
        number = self.number(dimension, unwrap(cell))
        if number == NONE:
            raise ValueError(f"the {NOUNS[dimension]} belongs to another shape")
        return dimension, number

    @cached_property
    def points(self) -> np.ndarray:
        """Of the vertices."""
        return np.array([BRep_Tool.Pnt_s(as_vertex(v)).Coord() for v in self.each(VERTEX)]).reshape(-1, 3)

    @cached_property
    def is_open_chain(self) -> bool:
        """Whether the shapes are edges that have loose ends, as most paths are."""
        return not self.count(FACE) and self.count(VERTEX) > self.count(EDGE)

    def within(self, shape: TopoDS_Shape, dimension: int) -> list[int]:
        """The cells of one dimension in any shape, as far as they are here."""
        found = dict.fromkeys(self.number(dimension, part) for part in explore(shape, CELL_TYPES[dimension]))
        return [number for number in found if number != NONE]

    def below(self, dimension: int, number: int, lower: int) -> list[int]:
        """The cells of a lower dimension that bound a cell."""
        return self.within(self.index(dimension).FindKey(number + 1), lower)

    def above(self, dimension: int, number: int, higher: int) -> list[int]:
        """The cells of a higher dimension that a cell bounds."""
        if (dimension, higher) not in self._owners:
            owners = self._owners[dimension, higher] = AncestorMap()
            for shape in self.shapes:
                TopExp.MapShapesAndAncestors_s(shape, CELL_TYPES[dimension], CELL_TYPES[higher], owners)
        found = self._owners[dimension, higher].FindFromKey(self.index(dimension).FindKey(number + 1))
        return sorted({self.number(higher, owner) for owner in members(found)})


def children(shape: TopoDS_Shape) -> Iterator[TopoDS_Shape]:
    iterator = TopoDS_Iterator(shape)
    while iterator.More():
        yield iterator.Value()
        iterator.Next()


def own_handle(shape: TopoDS_Shape) -> TopoDS_Shape:
    """The same shape, but safe from a move in place of the given one, as build123d and CadQuery do."""
    other = shape.Oriented(shape.Orientation())
    dimension = DIMENSION_OF.get(shape.ShapeType())
    return other if dimension is None else CELL_CASTS[dimension](other)
