"""The cells of kernel shapes, numbered in the kernel's order, and who bounds whom."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import filterfalse
from typing import Any

import numpy as np
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import (
    CELL_CASTS,
    CELL_TYPES,
    AncestorMap,
    ShapeIndex,
    explore,
    members,
    points_of,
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
        self._indexes: dict[int, Any] = {}
        self._handles: dict[int, np.ndarray] = {}
        self._owners: dict[tuple[int, int], Any] = {}

    def index(self, dimension: int, expected: int = 1) -> Any:
        """The kernel's own index, which counts from 1."""
        if dimension not in self._indexes:
            index = ShapeIndex(max(expected, 1))
            for shape in self.shapes:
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
        theirs = other.handles(dimension)
        index = self.index(dimension, len(theirs))
        numbers = np.fromiter(map(index.FindIndex, theirs), int, len(theirs))
        if dimension not in self._handles:
            handles = np.empty(index.Extent() + 1, object)
            handles[numbers] = theirs
            for number in (np.bincount(numbers, minlength=len(handles))[1:] == 0).nonzero()[0].tolist():
                handles[number + 1] = index.FindKey(number + 1)
            self._handles[dimension] = handles[1:]
        return numbers - 1

    def handles(self, dimension: int) -> np.ndarray:
        """The cells in any orientation, only to look them up. Making these objects costs more than a look-up,
        so they are handed on from step to step."""
        if dimension not in self._handles:
            self._handles[dimension] = np.fromiter(self.each(dimension), object, self.count(dimension))
        return self._handles[dimension]

    @staticmethod
    def dimension_of(cell: Any) -> int:
        kind = unwrap(cell).ShapeType()
        if kind not in DIMENSION_OF:
            noun = kind.name.removeprefix("TopAbs_").lower()
            raise ValueError(f"a {noun} is no vertex, edge, face or solid")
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
        return points_of(self.each(VERTEX))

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
        return self.within(self.cell(dimension, number), lower)

    def above(self, dimension: int, number: int, higher: int) -> list[int]:
        """The cells of a higher dimension that a cell bounds."""
        if (dimension, higher) not in self._owners:
            owners = self._owners[dimension, higher] = AncestorMap()
            for shape in self.shapes:
                TopExp.MapShapesAndAncestors_s(shape, CELL_TYPES[dimension], CELL_TYPES[higher], owners)
        found = self._owners[dimension, higher].FindFromKey(self.cell(dimension, number))
        return sorted({self.number(higher, owner) for owner in members(found)})


class JoinedCells(ShapeCells):
    """Those of a body and its tools. The body's own index serves for its part, which is most of them."""

    def __init__(self, first: ShapeCells, others: Sequence[ShapeCells]) -> None:
        self._first, self._rest = first, ShapeCells(*(shape for other in others for shape in other.shapes))
        super().__init__(*first.shapes, *self._rest.shapes)
        self._further: dict[int, list[TopoDS_Shape]] = {}

    def count(self, dimension: int) -> int:
        return self._first.count(dimension) + len(self._beyond(dimension))

    def cell(self, dimension: int, number: int) -> Any:
        if (place := number - self._first.count(dimension)) < 0:
            return self._first.cell(dimension, number)
        return own_handle(self._beyond(dimension)[place])

    def number(self, dimension: int, shape: TopoDS_Shape) -> int:
        if (number := self._first.number(dimension, shape)) != NONE:
            return number
        if len(self._beyond(dimension)) < self._rest.count(dimension):  # the tools share cells with the body
            return super().number(dimension, shape)
        number = self._rest.number(dimension, shape)
        return NONE if number == NONE else self._first.count(dimension) + number

    def numbers_of(self, other: ShapeCells, dimension: int) -> np.ndarray:
        if other is self._first:
            return other.numbers(dimension)
        return np.array([self.number(dimension, cell) for cell in other.handles(dimension)], int)

    def handles(self, dimension: int) -> np.ndarray:
        if dimension not in self._handles:
            further = np.fromiter(self._beyond(dimension), object)
            self._handles[dimension] = np.concatenate([self._first.handles(dimension), further])
        return self._handles[dimension]

    def _beyond(self, dimension: int) -> list[TopoDS_Shape]:
        if dimension not in self._further:
            is_in_first = self._first.index(dimension).Contains
            self._further[dimension] = list(filterfalse(is_in_first, self._rest.each(dimension)))
        return self._further[dimension]


def joined(parts: Sequence[ShapeCells]) -> ShapeCells:
    return JoinedCells(parts[0], parts[1:]) if len(parts) > 1 else parts[0] if parts else ShapeCells()


def own_handle(shape: TopoDS_Shape) -> TopoDS_Shape:
    """The same shape, but safe from a move in place of the given one, as build123d and CadQuery do."""
    other = shape.Oriented(shape.Orientation())
    dimension = DIMENSION_OF.get(shape.ShapeType())
    return other if dimension is None else CELL_CASTS[dimension](other)
