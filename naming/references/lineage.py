"""Follow cells through a history, from the step at which each first appeared."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..boards.step import Copy, Step

Path = tuple[Copy, ...]


class Root(NamedTuple):
    """A cell of the step that first had it, and the transforms that it has gone through since."""

    id: str
    number: int
    path: Path = ()


def roots(step: Step, dimension: int) -> np.ndarray:
    """The set of roots of each cell of a step's result."""
    key = roots, dimension
    if key not in step.cache:
        for earlier in step.history:  # a loop, since a history can be deeper than Python's stack
            if key not in earlier.cache:
                earlier.cache[key] = _roots(earlier, dimension, [s.cache[key] for s in earlier.inputs])
    return step.cache[key]


def paths(step: Step) -> dict[str, set[Path]]:
    """For each step of a history, every way in which its cells can have come to the end."""
    found: dict[str, set[Path]] = defaultdict(set, {step.id: {()}})
    for later in reversed(step.history):
        onward = {(copy, *path) if copy else path for copy in later.motions for path in found[later.id]}
        for source in later.inputs:
            found[source.id] |= onward
    return found


def motion(step: Step, path: Path) -> np.ndarray:
    """The matrix of a path in a step's history."""
    matrix = np.eye(4)
    for copy in path:
        matrix = step.named(copy.id).motions[copy] @ matrix
    return matrix


def _roots(step: Step, dimension: int, inputs: list[np.ndarray]) -> np.ndarray:
    own = np.full(step.after.count(dimension), frozenset(), object)
    if inputs:
        before = np.full(step.before.count(dimension), frozenset(), object)
        before[: len(inputs[0])] = inputs[0]
        for source, theirs in zip(step.inputs[1:], inputs[1:]):
            before[step.before.numbers_of(source.after, dimension)] |= theirs
        old, new = step.changes(dimension).pairs.T
        own[new] = before[old]
        merged = np.bincount(new)[new] > 1
        for ancestor, descendant in zip(old[merged].tolist(), new[merged].tolist()):
            own[descendant] |= before[ancestor]
    for number, copy in enumerate(step.copies(dimension)):
        if copy:
            own[number] = frozenset(Root(id, n, (*path, copy)) for id, n, path in own[number])
    for number in step.roles(dimension):
        own[number] = frozenset([Root(step.id, number)])
    return own
