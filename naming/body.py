"""A shape with the history that made it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from OCP.TopAbs import TopAbs_COMPOUND
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import unwrap

from .boards.board import Board
from .boards.cells import DIMENSIONS, FACE, own_handle
from .boards.changes import Address
from .boards.composition import composed
from .boards.step import Step
from .references.answer import Answer
from .references.index import BodyIndex
from .references.names import name_of
from .references.reference import Reference
from .references.resolving import resolve
from .references.selection import place_labels, select

_REASONS = {
    "found": "one cell has this origin",
    "split": "it is now in {} pieces",
    "merged": "it has become one with another cell",
}


@dataclass(frozen=True, repr=False)
class Body:
    """The result of a tracked operation. It never changes."""

    _step: Step

    @property
    def shape(self) -> TopoDS_Shape:
        return own_handle(self._step.shape)

    @property
    def wrapped(self) -> TopoDS_Shape:
        """The shape, so that a body serves wherever a shape is taken."""
        return self.shape

    @property
    def board(self) -> Board:
        """The board of the last operation."""
        return self._step.board

    @property
    def id(self) -> str:
        return self._step.id

    @property
    def history(self) -> tuple[Body, ...]:
        """Every body that went into this one, each after its own inputs, and then itself."""
        return tuple(map(Body, self._step.history))

    def __repr__(self) -> str:
        return f"<Body {self.id!r}>"

    def board_since(self, *earlier: Body) -> Board:
        """One board from some earlier bodies, and from every shape tracked since, to this one."""
        starts = list(dict.fromkeys(steps_of(*earlier)))
        for start in starts:
            if not (self._step.has(start.id) and self._step.named(start.id) is start):
                raise ValueError(f"the body {start.id!r} is not in the history of {self.id!r}")
        return composed(self._step, starts)

    def cells(
        self,
        dimension: int = FACE,
        *,
        made_by: str | None = None,
        role: str | None = None,
        label: str | None = None,
    ) -> list[Any]:
        """The vertices (0), edges (1), faces (2) or solids (3), all of them or by origin.

        `made_by` is a step's id. A `role` is `start`, `end` or `side` of a sweep, `blend`, and so on.
        A `label` gives what is left of the labelled cells and what was generated from them.
        """
        if not isinstance(dimension, Integral) or dimension not in DIMENSIONS:
            raise ValueError(f"a dimension is 0, 1, 2 or 3, not {dimension!r}")
        numbers = select(self._step, dimension, made_by, role, label)
        return [self._step.after.cell(dimension, number) for number in numbers]

    def reference(self, cell: Any) -> Reference:
        """A name for a vertex, edge, face or solid of this body, to resolve after a rebuild."""
        return Reference(name_of(BodyIndex.of(self._step), *self._step.after.locate(cell)))

    def resolve(self, reference: Reference | str) -> Answer:
        """What a reference from any build of this model means here. Its text serves as well."""
        if not isinstance(reference, Reference):
            reference = Reference.parse(reference)
        status, numbers, reason = resolve(BodyIndex.of(self._step), reference._name)
        cells = tuple(self._step.after.cell(reference.dimension, number) for number in sorted(numbers))
        return Answer(status, cells, reason or _REASONS[status].format(len(cells)))


def track(shape: Any, id: str, labels: Mapping[str, Any] | None = None) -> Body:
    """Start a history: every cell of the shape is created.

    `labels` gives names to some cells, one or a list for each name. A label outlasts any redrawing.
    """
    step = Step(id, [], unwrap(shape))
    step.overlapping = step.shape.ShapeType() == TopAbs_COMPOUND
    step.labels = place_labels(step, {} if labels is None else labels)
    return Body(step)


def steps_of(*bodies: Body) -> list[Step]:
    for body in bodies:
        if not isinstance(body, Body):
            raise TypeError(f"expected a Body, not {type(body).__name__}; naming.track(shape, id) makes one")
    return [body._step for body in bodies]


def derived(
    id: str,
    inputs: Sequence[Body],
    shape: TopoDS_Shape,
    links: Callable[[int], Any],
    generators: Callable[[int, int], Sequence[Address]],
) -> Body:
    """The body of an operation that knows its own events, such as a rule.

    A cell's number is its place in `occbridge.kernel.cells`; those of a further input follow the first's.
    `links(dimension)` gives rows of an input cell and its descendant, and every other cell is created or
    deleted. `generators(dimension, number)` gives the addresses of what made a created cell, which is
    named after the first two.
    """
    return Body(_Declared(id, steps_of(*inputs), shape, links, generators))


class _Declared(Step):
    def __init__(self, id: str, inputs: list[Step], shape: TopoDS_Shape, links: Any, generators: Any) -> None:
        super().__init__(id, inputs, shape)
        self._links, self._generators = links, generators
        self.overlapping = any(source.overlapping for source in inputs)

    def links(self, dimension: int, vanished: list[int]) -> Any:
        return self._links(dimension)

    def generators(self, dimension: int, number: int) -> Sequence[Address]:
        return self._generators(dimension, number) or super().generators(dimension, number)
