"""Follow cells through a history, from the step at which each first appeared."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array

from ..boards.board import Board
from ..boards.cells import ShapeCells
from ..boards.changes import NONE, Address, Changes
from ..boards.step import Step
from .reference import Hop

Path = tuple[Hop, ...]


class Root(NamedTuple):
    """A cell of the step that first had it, and the transforms that it has gone through since."""

    id: str
    number: int
    path: Path = ()


def roots(step: Step, dimension: int) -> np.ndarray:
    """The set of roots of each cell of a step's result."""
    key = roots, dimension
    if key not in step.memory:
        for earlier in step.history:  # a loop, since a history can be deeper than Python's stack
            if key not in earlier.memory:
                earlier.memory[key] = _roots(earlier, dimension, [s.memory[key] for s in earlier.inputs])
    return step.memory[key]


def paths(step: Step) -> dict[str, set[Path]]:
    """For each step of a history, every way in which its cells can have come to the end."""
    found: dict[str, set[Path]] = defaultdict(set, {step.id: {()}})
    for later in reversed(step.history):
        onward = {(hop, *path) if hop else path for hop in later.motions for path in found[later.id]}
        for source in later.inputs:
            found[source.id] |= onward
    return found


def motion(step: Step, path: Path) -> np.ndarray:
    """The matrix of a path in a step's history."""
    matrix = np.eye(4)
    for hop in path:
        matrix = step.named(hop.id).motions[hop] @ matrix
    return matrix


def composed(last: Step, starts: Sequence[Step]) -> Board:
    """One board for all the steps after some earlier ones, or after the tracked shapes."""
    needed, given = {last}, set(starts)
    for step in reversed(last.history):
        if step in needed and step not in given:
            needed.update(step.inputs)
    sources = [*starts, *(s for s in last.history if s in needed and not s.inputs and s not in given)]
    between = [step for step in last.history if step in needed and step.inputs and step not in given]
    before = ShapeCells(*(step.shape for step in sources))
    descent = _Descent(before, sources, between)

    def changes(dimension: int) -> Changes:
        new, old = descent.of(last, dimension).nonzero()
        now = last.after.numbers_of(before, dimension)
        same = now[old] == new
        links = np.column_stack([old, new])
        return Changes.among(len(now), last.after.count(dimension), links, links[same])

    return Board(last.id, before, last.after, changes, lambda *address: sorted(descent.makers(last, address)))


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
    for number, hop in enumerate(step.hops(dimension)):
        if hop:
            own[number] = frozenset(Root(id, n, (*path, hop)) for id, n, path in own[number])
    for number in step.roles(dimension):
        own[number] = frozenset([Root(step.id, number)])
    return own


class _Descent:
    """For each step, a matrix that says which of the first cells each of its cells descends from."""

    def __init__(self, before: ShapeCells, sources: list[Step], between: list[Step]) -> None:
        self._before, self._sources, self._between = before, sources, between
        self._matrices: dict[int, dict[Step, csr_array]] = {}

    def of(self, step: Step, dimension: int) -> csr_array:
        if dimension not in self._matrices:
            self._matrices[dimension] = self._multiply(dimension)
        return self._matrices[dimension][step]

    def makers(self, last: Step, address: Address) -> set[Address]:
        """The first cells that a created cell goes back to, through ancestors and generators."""
        found: set[Address] = set()
        seen, todo = set(), [(last, address)]
        while todo:
            step, (dimension, number) = item = todo.pop()
            if item in seen:
                continue
            seen.add(item)
            matrix = self.of(step, dimension)
            firsts = matrix.indices[matrix.indptr[number] : matrix.indptr[number + 1]].tolist()
            found.update((dimension, first) for first in firsts)
            if not firsts:
                olds = [(dimension, old) for old in step.changes(dimension).ancestors(number)]
                todo += [step.in_input(old) for old in olds or step.generators(dimension, number)]
        return found

    def _multiply(self, dimension: int) -> dict[Step, csr_array]:
        identity = eye_array(self._before.count(dimension), dtype=bool, format="csr")
        matrices = {step: identity[self._before.numbers_of(step.after, dimension)] for step in self._sources}
        for step in self._between:
            old, new = step.changes(dimension).pairs.T
            total = csr_array((step.after.count(dimension), identity.shape[1]), dtype=bool)
            for source in step.inputs:
                own = np.full(step.before.count(dimension), NONE)
                own[step.before.numbers_of(source.after, dimension)] = source.after.numbers(dimension)
                here = own[old] != NONE
                shape = total.shape[0], source.after.count(dimension)
                total += csr_array((here[here], (new[here], own[old[here]])), shape=shape) @ matrices[source]
            matrices[step] = total
        return matrices
