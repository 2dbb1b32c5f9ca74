"""The cells that an operation is told to work on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import compound

from ..boards.cells import DIMENSION_OF, DIMENSIONS
from ..boards.changes import NOUNS, Address
from ..boards.step import Step
from ..body import Body, steps_of
from ..errors import OperationError
from ..libraries import contents
from ..references.reference import Reference
from .tracking import Call


def extract(body: Body, cells: Iterable[Any], *, id: str | None = None) -> Body:
    """Some cells as a body of their own, such as a face to extrude. They keep their origin."""
    call = Call("extract", id, body, begins=True)
    (source,), picked = call.inputs, pick(body, cells, call.id)

    def make() -> Step:
        shapes = [source.after.cell(*address) for address in picked]
        step = _Extract(call.id, [source], shapes[0] if len(shapes) == 1 else compound(shapes))
        step.overlapping = source.overlapping
        return step

    return call.body(make, picked)


def pick(body: Body, choices: Any, id: str, dimensions: Sequence[int] = DIMENSIONS) -> list[Address]:
    """From cells, references and their texts. A reference that has split stands for all its pieces."""
    (step,) = steps_of(body)
    addresses: list[Address] = []
    choices = contents(choices)
    for choice in [choices] if _is_single(choices) else choices:
        cells = [choice]
        if isinstance(choice, str | Reference):
            answer = body.resolve(choice)
            if answer.status in ("deleted", "ambiguous"):
                raise OperationError(id, f"a reference is {answer.status}: {answer.reason}")
            cells = list(answer.cells)
        try:
            addresses += map(step.locate, cells)
        except ValueError as error:
            raise OperationError(id, str(error)) from None
    for dimension, _ in addresses:
        if dimension not in dimensions:
            raise OperationError(id, f"it cannot work on a single {NOUNS[dimension]}")
    return list(dict.fromkeys(addresses))


def _is_single(choice: Any) -> bool:
    """A CadQuery cell is iterable too, over the cells that bound it."""
    shape = getattr(choice, "wrapped", None)
    if isinstance(shape, TopoDS_Shape) and not shape.IsNull() and shape.ShapeType() in DIMENSION_OF:
        return True
    return isinstance(choice, str | Reference) or not isinstance(choice, Iterable)


class _Extract(Step):
    """An edge of a lone face lies between no two faces, so it is named after what it was in the body."""

    def parents(self, dimension: int, number: int) -> Sequence[Address]:
        return [(dimension, old) for old in self.changes(dimension).ancestors(number)]

    def _roles(self, dimension: int) -> Mapping[int, str]:
        return dict.fromkeys(range(self.after.count(dimension)), "of") if dimension < 2 else {}
