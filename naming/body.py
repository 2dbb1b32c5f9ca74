"""A shape with the history that made it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel import unwrap

from .board import Board
from .changes import Address
from .step import Step


@dataclass(frozen=True, repr=False)
class Body:
    """The result of a tracked operation. It never changes."""

    _step: Step

    @property
    def shape(self) -> TopoDS_Shape:
        return self._step.shape

    @property
    def wrapped(self) -> TopoDS_Shape:
        """The shape, so that a body serves wherever a shape is taken."""
        return self._step.shape

    @property
    def board(self) -> Board:
        """The board of the last operation."""
        return self._step.board


def track(shape: Any, id: str) -> Body:
    """Start a history: every cell of the shape is created."""
    return Body(Step(id, [], unwrap(shape)))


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

    def links(self, dimension: int, vanished: list[int]) -> Any:
        return self._links(dimension)

    def generators(self, dimension: int, number: int) -> Sequence[Address]:
        return self._generators(dimension, number) or super().generators(dimension, number)
