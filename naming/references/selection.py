"""Label cells, and ask for them by origin."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

from occbridge.kernel.shapes import unwrap

from ..boards.cells import DIMENSION_OF, EDGE, FACE, ShapeCells
from ..boards.changes import NONE, NOUNS, Address
from ..boards.measures import measure
from ..boards.step import Step
from ..errors import OperationError
from ..libraries import contents
from .index import BodyIndex
from .lineage import Root, roots

_ROLES = ("start", "end", "side", "blend", "wall", "new")


def place_labels(step: Step, labels: Mapping[str, Any]) -> dict[Address, str]:
    if not isinstance(labels, Mapping):
        raise TypeError(f"labels are a dict from names to cells, not a {type(labels).__name__}")
    placed: dict[Address, str] = {}
    for label, given in labels.items():
        if not isinstance(label, str) or not label:
            raise TypeError(f"a label is a string with something in it, not {label!r}")
        given = contents(given)
        several = isinstance(given, Iterable) and not hasattr(given, "wrapped")
        for shape in map(unwrap, given if several else [given]):
            for address in _addresses(step, shape, label):
                if placed.setdefault(address, label) != label:
                    both = f"{placed[address]!r} and {label!r}"
                    raise OperationError(step.id, f"one cell has both the labels {both}")
    return placed


def select(step: Step, dimension: int, made_by: str | None, role: str | None, label: str | None) -> list[int]:
    tests: list[Callable[[Root], bool]] = []
    if made_by is not None:
        if not step.has(made_by):
            raise ValueError(f"the history has no step {made_by!r}")
        tests.append(_made_by(step.named(made_by), dimension))
    if role is not None:
        if role not in _ROLES:
            raise ValueError(f"a role is one of {', '.join(_ROLES)}, not {role!r}")
        tests.append(lambda root: step.named(root.id).roles(dimension)[root.number] == role)
    if label is not None:
        if not any(label in earlier.labels.values() for earlier in step.history):
            raise ValueError(f"the history has no label {label!r}")
        has_label = _labelled(step, label)
        tests.append(lambda root: has_label(dimension, root.id, root.number))
    if not tests:
        return list(range(step.after.count(dimension)))
    return [n for n, own in enumerate(roots(step, dimension)) if any(all(t(r) for t in tests) for r in own)]


def _addresses(step: Step, shape: Any, label: str) -> list[Address]:
    """A wire stands for its edges, and a shell for its faces."""
    given = ShapeCells(shape)
    dimension = DIMENSION_OF.get(shape.ShapeType(), FACE if given.count(FACE) else EDGE)
    addresses = []
    for place, number in enumerate(step.after.numbers_of(given, dimension).tolist()):
        if number == NONE:  # joining edges into a wire copies them
            matcher = BodyIndex.of(step).origins.matcher(dimension)
            twins = matcher.twins(measure(given.cell(dimension, place), dimension))
            if len(twins) != 1:
                cause = f"the {NOUNS[dimension]} labelled {label!r} is not in the shape"
                raise OperationError(step.id, cause)
            number = twins[0]
        addresses.append((dimension, number))
    return addresses


def _made_by(maker: Step, dimension: int) -> Callable[[Root], bool]:
    """A step has made whatever its first input did not have: a cut the walls of its hole, a mirror a copy."""
    new = frozenset().union(*roots(maker, dimension))
    if maker.inputs and not maker.copies(dimension):
        new = new.difference(*roots(maker.inputs[0], dimension))
    return lambda root: any(Root(*root[:2], root.path[:end]) in new for end in range(len(root.path) + 1))


def _labelled(last: Step, label: str) -> Callable[[int, str, int], bool]:
    @cache
    def has_label(dimension: int, id: str, number: int) -> bool:
        step = last.named(id)
        if not step.inputs:
            return step.labels.get((dimension, number)) == label
        # Only a sweep hands a label on: the fillet on an edge of a side is not that side.
        return step.roles(dimension)[number] in ("start", "end", "side", "solid", "of") and any(
            has_label(lower, root.id, root.number)
            for source, (lower, own) in map(step.in_input, step.parents(dimension, number))
            for root in roots(source, lower)[own]
        )

    return has_label
