"""One board over many steps."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array, eye_array

from .board import Board
from .cells import ShapeCells
from .changes import NONE, Address, ByDimension, Changes
from .step import Step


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
        new, old = descent.matrices(dimension)[last].nonzero()
        now, kept = last.after.numbers_of(before, dimension), np.full(before.count(dimension), NONE)
        same = now[old] == new
        kept[old[same]] = new[same]
        return Changes.among(kept, last.after.count(dimension), np.column_stack([old, new]))

    return Board(last.id, before, last.after, changes, lambda *address: sorted(descent.makers(last, address)))


class _Descent:
    """For each step, a matrix that says which of the first cells each of its cells descends from."""

    def __init__(self, before: ShapeCells, sources: list[Step], between: list[Step]) -> None:
        self._before, self._sources, self._between = before, sources, between
        self.matrices = ByDimension(self._multiply)

    def makers(self, last: Step, address: Address) -> set[Address]:
        """The first cells that a created cell goes back to, through ancestors and generators."""
        found: set[Address] = set()
        seen, todo = set(), [(last, address)]
        while todo:
            step, (dimension, number) = item = todo.pop()
            if item in seen:
                continue
            seen.add(item)
            matrix = self.matrices(dimension)[step]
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
