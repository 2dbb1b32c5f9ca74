"""Whether an edit leaves a model whole."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import naming
from occbridge.kernel.shapes import cells
from occbridge.kernel.validity import is_valid

from .. import model
from ..model.expressions import Expression, Values
from ..model.graph import Remedies, Tree
from .replay import bodies


def sound(
    tree: Tree, edited: Values, found: Values, remainders: Mapping[str, Any], remedies: Remedies
) -> list[naming.Body]:
    """The bodies of an edited tree. `OperationError` names the operation at which the edit breaks it."""
    for operation in tree:
        if any(size(found) * size(edited) <= 0 for size in _sizes(operation) if size(found)):
            raise naming.OperationError(
                operation.id, "one of its sizes has become zero, or has changed sides"
            )
    if faults := list(_faults(tree, history := list(bodies(tree, edited, remainders, remedies)))):
        earlier = _faults_as_found(tuple(tree), tuple(found.items()), tuple(remainders.items()), remedies)
        for fault, id in (own for own in faults if own not in earlier):
            raise naming.OperationError(id, fault)
    return history


@lru_cache(maxsize=1)
def _faults_as_found(tree: Tree, found: Any, remainders: Any, remedies: Remedies) -> set[tuple[str, str]]:
    """A part may be in pieces by design. This is kept, since `ranges` tries edit after edit on one tree."""
    return set(_faults(tree, list(bodies(tree, dict(found), dict(remainders), remedies))))


def _faults(tree: Tree, history: list[naming.Body]) -> Iterator[tuple[str, str]]:
    """Each with the id of the operation that is to blame."""
    faces = [set(map(hash, cells(body.shape, 2))) for body in history]
    for operation, before, after in zip(tree[1:], faces, faces[1:]):
        if isinstance(operation, model.Boolean) and before == after:
            yield f"it no longer {'adds' if operation.kind == 'add' else 'cuts'} anything", operation.id
    for fault, has_it in _FAULTS.items():
        # The last body has it, and the operation to blame is the one from which on all have it.
        first = len(history)
        while first and has_it(history[first - 1]):
            first -= 1
        if first < len(history):
            yield fault, tree[first].id


_FAULTS = {
    "it leaves nothing": lambda body: not cells(body.shape, 3),
    "it leaves the part in several pieces": lambda body: len(cells(body.shape, 3)) > 1,
    "it leaves an invalid solid": lambda body: not is_valid(body.shape),
}


def _sizes(operation: model.Operation) -> Iterator[Expression]:
    """Those that must keep their sign."""
    solid = operation.solid if isinstance(operation, model.Boolean) else operation
    if isinstance(solid, model.SweptFillet):
        yield from filter(None, (solid.radius, solid.largest_radius))
    for part in (solid, *(figure.shape for figure in getattr(solid, "sketch", ()))):
        for name in ("amount", "depth", "diameter", "head_depth", "across_flats", "size", "thickness"):
            yield from [size] if isinstance(size := getattr(part, name, None), Expression) else []
        # A side that is square in its sketch must not turn back.
        points = part.points if isinstance(part, model.Polygon) else ()
        for (x, y), (next_x, next_y) in zip(points, points[1:] + points[:1]):
            yield from [next_x - x + next_y - y] if x == next_x or y == next_y else []
