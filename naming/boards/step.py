"""One step of a tracked history. Each kind of operation says how its cells descend; the rest is here."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import unwrap

from .board import Board
from .cells import FACE, SOLID, ShapeCells, joined, own_handle
from .changes import NONE, Address, ByDimension, Changes
from .order import Order


class Copy(NamedTuple):
    """A transform that a cell went through, or one occurrence of a pattern."""

    id: str
    occurrence: int | None = None


class Step:
    """A result and its inputs. Nothing is worked out before it is asked for, and then by dimension."""

    labels: Mapping[Address, str] = {}
    overlapping = False  # the shape is a compound whose members may overlap
    reversible = False  # it could as well have run the other way, so its start may become its end
    interpolates = False  # a face stands between two parents, and something like it stays when one goes
    former_names: Mapping[Address, tuple[str, Sequence[Address]]] = {}  # roles and parents in version 1
    duplicate: ShapeCells | None = None  # of a reused shape: the cells of the like one that it stands in for
    recipe = ""  # a digest of the operation and its arguments, where those say all
    is_merged = False  # no two of its faces are left to merge
    is_unmerged = False  # merging faces was asked for, and would have spoilt the shape

    def __init__(self, id: str, inputs: Sequence[Step], shape: TopoDS_Shape) -> None:
        self._order: Order = Order(self, id, [source._order for source in inputs])
        self.id, self.inputs, self.shape = id, tuple(inputs), own_handle(shape)
        self.after: ShapeCells = ShapeCells(self.shape)
        self.before: ShapeCells = joined([source.after for source in inputs])
        self.library: str = next((source.library for source in inputs if source.library), "")
        self.base = id  # the step that began this body, which later booleans and blends only change
        self.changes = ByDimension(self._changes)
        self.roles, self.kept = ByDimension(self._roles), ByDimension(self._kept)
        self.cache: dict[Any, Any] = {}  # what the modules of names have worked out about this step

    @cached_property
    def board(self) -> Board:
        return Board(self.id, self.before, self.after, self.changes, self.generators)

    @property
    def history(self) -> list[Step]:
        """Every step up to this one, each after its inputs."""
        return self._order.steps()

    def has(self, id: str) -> bool:
        return self._order.get(id) is not None

    def named(self, id: str) -> Step:
        return self._order.get(id)

    def place_of(self, id: str) -> int:
        return self._order.place_of(id)

    def locate(self, cell: Any) -> Address:
        """A cell of the result. One of a tracked shape counts too, where an earlier like it was reused."""
        try:
            return self.after.locate(cell)
        except ValueError:
            dimension = self.after.dimension_of(cell)
            for step in self.history:
                if step.duplicate and (number := step.duplicate.number(dimension, unwrap(cell))) != NONE:
                    return self.after.locate(step.after.cell(dimension, number))
            raise

    def in_input(self, address: Address) -> tuple[Step, Address]:
        """The input that has one of the cells before this step, and the cell's address there."""
        dimension, cell = address[0], self.before.cell(*address)
        numbers = ((source, source.after.number(dimension, cell)) for source in self.inputs)
        return next((source, (dimension, number)) for source, number in numbers if number != NONE)

    def links(self, dimension: int, vanished: list[int]) -> Any:
        """Pairs of an ancestor and a descendant. `vanished` input cells are not in the result as such."""
        return ()

    def generators(self, dimension: int, number: int) -> Sequence[Address]:
        """What made a created cell: by default, what its nearest cells above come from."""
        if not self.inputs:
            return ()
        for higher in range(dimension + 1, SOLID + 1):
            found = {
                address
                for owner in self.after.above(dimension, number, higher)
                for address in [(higher, old) for old in self.changes(higher).ancestors(owner)]
                or self.generators(higher, owner)
            }
            if found:
                return sorted(found)
        return self.whole_inputs

    def _roles(self, dimension: int) -> Mapping[int, str]:
        """The cells whose names start at this step, each with a word for what it is."""
        return dict.fromkeys(self.changes(dimension).created.tolist(), "new")

    def parents(self, dimension: int, number: int) -> Sequence[Address]:
        """The input cells that a cell with a role is named after."""
        return self.generators(dimension, number)[:2]

    def copies(self, dimension: int) -> Sequence[Copy | None]:
        """Where a step copies its input: for each cell of the result, which copy it is in."""
        if not any(self.motions):
            return ()
        return [copy for copy in self.motions for _ in range(self.before.count(dimension))]

    @cached_property
    def motions(self) -> Mapping[Copy | None, np.ndarray]:
        """The matrix of each copy. Under `None`, cells keep their names."""
        return {None: np.eye(4)}

    @cached_property
    def whole_inputs(self) -> list[Address]:
        """The input cells of the highest dimension."""
        dimension = max((d for d in range(SOLID + 1) if self.before.count(d)), default=0)
        return [(dimension, number) for number in range(self.before.count(dimension))]

    def new_cells(self, dimension: int) -> list[int]:
        """The cells of the result that were in no input as such."""
        new = np.ones(self.after.count(dimension) + 1, bool)  # the last place takes `NONE`
        new[self.kept(dimension)] = False
        return np.flatnonzero(new[:-1]).tolist()

    def solids_by_faces(self) -> set[tuple[int, int]]:
        """Each solid descends from those that its faces bounded."""
        olds, news = self.before.count(SOLID), self.after.count(SOLID)
        if olds == 0 or news == 0 or olds == news == 1:
            return {(0, 0)} if olds and news else set()
        faces = self.changes(FACE)
        return {
            (old, new)
            for new in range(news)
            for face in self.after.below(SOLID, new, FACE)
            for ancestor in faces.ancestors(face)
            for old in self.before.above(FACE, ancestor, SOLID)
        }

    def _kept(self, dimension: int) -> np.ndarray:
        """For each input cell, its number in the result, or `NONE` unless it is there as such."""
        return self.after.numbers_of(self.before, dimension)

    def _changes(self, dimension: int) -> Changes:
        if not self.inputs:
            return Changes.creating(self.after.count(dimension))
        kept = self.kept(dimension)
        links = self.links(dimension, (kept == NONE).nonzero()[0].tolist())
        return Changes.among(kept, self.after.count(dimension), links)


def recipe_of(*arguments: Any) -> str:
    """Of plain data."""
    return hashlib.blake2b(ascii(arguments).encode(), digest_size=16).hexdigest()
