"""A shape with the history that made it."""

from __future__ import annotations

import os
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from OCP.TopoDS import TopoDS_Shape

from occbridge.files.writing import write_bytes

from .boards.board import Board
from .boards.cells import DIMENSIONS, EDGE, FACE, SOLID, VERTEX, own_handle
from .boards.composition import composed
from .boards.step import Step
from .libraries import native, native_list, shape_of, trsf_in
from .references.answer import Answer
from .references.index import BodyIndex
from .references.names import name_of
from .references.reference import Reference
from .references.resolving import resolve_at
from .references.selection import select
from .storage import read_history, write_history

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
    def native(self) -> Any:
        """The shape as an object of build123d or CadQuery, whichever was tracked; or else the kernel's."""
        return native(self.shape, self._step.library)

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

    # The operations return bodies, so these four are the only imports that run upward.

    def __add__(self, tools: Any) -> Body:
        from .operations.booleans import fuse

        return fuse(self, tools, simplify=True)

    def __sub__(self, tools: Any) -> Body:
        from .operations.booleans import cut

        return cut(self, tools, simplify=True)

    def __and__(self, tools: Any) -> Body:
        from .operations.booleans import common

        return common(self, tools, simplify=True)

    def __rmul__(self, where: Any) -> Body:
        from .operations.transforms import pattern, transform

        return pattern(self, where) if trsf_in(where) is None else transform(self, where)

    def __reduce__(self) -> tuple[Any, ...]:
        return Body.from_bytes, (self.to_bytes(),)

    def __copy__(self) -> Body:
        return self

    def __deepcopy__(self, memo: Any) -> Body:
        return self

    def to_bytes(self) -> bytes:
        """The body with its whole history, to keep in a document."""
        return write_history(self._step)

    @classmethod
    def from_bytes(cls, content: bytes) -> Body:
        """It runs no code and no operation. Raises `FormatError` for damage, or for a newer format."""
        return cls(read_history(content))

    def save(self, path: str | os.PathLike[str]) -> None:
        """The file is replaced whole, or not at all."""
        write_bytes(Path(path), self.to_bytes())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Body:
        return cls.from_bytes(Path(path).read_bytes())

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

    def vertices(self, **origin: str) -> list[Any]:
        """As `cells`, but in objects like `native`. So are `edges`, `faces` and `solids`."""
        return native_list(self.cells(VERTEX, **origin), self._step.library)

    def edges(self, **origin: str) -> list[Any]:
        return native_list(self.cells(EDGE, **origin), self._step.library)

    def faces(self, **origin: str) -> list[Any]:
        return native_list(self.cells(FACE, **origin), self._step.library)

    def solids(self, **origin: str) -> list[Any]:
        return native_list(self.cells(SOLID, **origin), self._step.library)

    def reference(self, cell: Any) -> Reference:
        """A name for a vertex, edge, face or solid of this body, to resolve after a rebuild."""
        index, address = BodyIndex.of(self._step), self._step.locate(shape_of(cell))
        return Reference(name_of(index, *address), index.place(*address))

    def resolve(self, reference: Reference | str) -> Answer:
        """What a reference from any build of this model means here. Its text serves as well."""
        if not isinstance(reference, Reference):
            reference = Reference.parse(reference)
        index = BodyIndex.of(self._step, reference._version)
        status, numbers, reason, inferred, _ = resolve_at(index, reference._name, reference._place)
        cells = tuple(self._step.after.cell(reference.dimension, number) for number in sorted(numbers))
        reason = reason or _REASONS[status].format(len(cells))
        certain = not inferred and status != "ambiguous"
        return Answer(status, cells, reason, certain, self._step.library)


def steps_of(*bodies: Body) -> list[Step]:
    for body in bodies:
        if not isinstance(body, Body):
            raise TypeError(f"expected a Body, not {type(body).__name__}; naming.track(shape, id) makes one")
    return [body._step for body in bodies]
