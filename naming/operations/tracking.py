"""Start a history, and add steps to it: their ids, and the reuse of steps that were built before."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ..boards.order import check_id
from ..boards.step import Step, recipe_of
from ..body import Body, steps_of
from ..builders.source import Source
from ..errors import DuplicateIdError
from ..libraries import contents, library_of, shape_of
from ..references.selection import place_labels
from .arguments import plain

_REUSABLE: ContextVar[tuple[Step, ...]] = ContextVar("reusable", default=())
_LONGEST_ID = 80  # of a boolean, where it is made up


def track(shape: Any, id: str | None = None, labels: Mapping[str, Any] | None = None) -> Body:
    """Start a history: every cell of the shape is created.

    `labels` gives names to some cells, one or a list for each name. A label outlasts any redrawing.
    The id is by default the shape's own `label`, or else `part`.
    """
    own = _own_label(shape) or "part" if id is None else id
    step = Source(own, shape_of(shape))
    step.library = library_of(shape)
    step.labels = place_labels(step, {} if labels is None else labels)
    if old := _built_before(own, (), lambda: step.recipe):
        old.duplicate = step.after
    return Body(old or step)


@contextmanager
def reusing(*bodies: Body) -> Iterator[None]:
    """Within this block, a step that these bodies already have is taken from them and not built again.

    That is one with the same id, operation, arguments and inputs. So run the whole model again after an
    edit: only the edited step and those that depend on it call the kernel.
    """
    token = _REUSABLE.set((*steps_of(*bodies), *_REUSABLE.get()))
    try:
        yield
    finally:
        _REUSABLE.reset(token)


class Call:
    """One call of an operation, from its inputs and its id to its body.

    An id that is left out is made from the operation and from the id that began its body. It never counts
    steps, so it stays the same when others are inserted or removed.
    """

    def __init__(self, kind: str, id: str | None, *bodies: Body, begins: bool = False) -> None:
        """A call that `begins` a body, as a sweep or a transform does, gives its id to what follows."""
        self.inputs = steps_of(*bodies)
        self._kind, self._begins, self._made_up = kind, begins, id is None
        self.id = check_id(".".join([*(s.base for s in self.inputs[:1]), kind]) if id is None else id)

    @classmethod
    def boolean(cls, kind: str, id: str | None, body: Body, tools: Iterable[Any]) -> Call:
        """No face is named after a boolean, so any number of them can do without an id."""
        call = cls(kind, id, body, *_bodies(tools))
        if id is None:
            call.id += "".join(f"({tool.base})" for tool in call.inputs[1:2])
            if len(call.id) > _LONGEST_ID:
                call.id = f"{kind}.{recipe_of(call.id)}"
            while any(source.has(call.id) for source in call.inputs):
                call.id += "+"
        return call

    def body(self, make: Callable[[], Step], *arguments: Any) -> Body:
        """`arguments` are all that the step depends on, beside its inputs."""
        if self._made_up and any(source.has(self.id) for source in self.inputs):
            cause = f"this body has a {self._kind} without an id already; give one an id"
            raise DuplicateIdError(self.id, cause)
        recipe = recipe_of(self._kind, *map(plain, arguments))
        if not (step := _built_before(self.id, tuple(self.inputs), lambda: recipe)):
            step = make()
            step.recipe, step.base = recipe, self.id if self._begins else self.inputs[0].base
        return Body(step)


def _built_before(id: str, inputs: tuple[Step, ...], recipe: Callable[[], str]) -> Step | None:
    olds = (last.named(id) for last in _REUSABLE.get() if last.has(id))
    return next((old for old in olds if old.inputs == inputs and old.recipe == recipe()), None)


def _bodies(tools: Iterable[Any]) -> Iterator[Body]:
    """Lists are opened, and a shape that has a label of its own is tracked under it."""
    for tool in tools:
        if isinstance(tool, Body):
            yield tool
        elif _own_label(tool):
            yield track(tool)
        elif isinstance(tool, list | tuple | Iterator):
            yield from _bodies(tool)
        else:
            yield tool


def _own_label(shape: Any) -> str:
    label = getattr(contents(shape), "label", "")
    return label if isinstance(label, str) else ""
