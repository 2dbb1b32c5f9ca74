"""The cells of kernel shapes, numbered in the kernel's order, and who bounds whom."""

from __future__ import annotations

from collections.abc import Iterator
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
        self._indexes: dict[int, Any] = {}
        self._owners: dict[tuple[int, int], Any] = {}

    def index(self, dimension: int) -> Any:
        """The kernel's own index, which counts from 1."""
        if dimension not in self._indexes:
            index = ShapeIndex()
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
        return np.fromiter(map(self.index(dimension).FindIndex, other.each(dimension)), int) - 1

    def locate(self, cell: Any) -> Address:
        shape = unwrap(cell)
        dimension = DIMENSION_OF.get(shape.ShapeType())
        if dimension is None:
            raise ValueError(f"a {shape.ShapeType().name[7:].lower()} is no vertex, edge, face or solid")
        number = self.number(dimension, shape)
        if number == NONE:
            raise ValueError(f"the {NOUNS[dimension]} belongs to another shape")
        return dimension, number

    @cached_property
    def points(self) -> np.ndarray:
        """Of the vertices."""
        return np.array([BRep_Tool.Pnt_s(as_vertex(v)).Coord() for v in self.each(VERTEX)]).reshape(-1, 3)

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
