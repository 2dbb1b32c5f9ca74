"""What names need to know of the cells that first appear at one step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

from ..boards.changes import Address
from ..boards.step import Step
from .aspects import aspect
from .signatures import CellMatcher

CAPS = ("start", "end")
EITHER_CAP = "cap"  # of a step that could as well have run the other way


class Origins:
    """As one version of references sees them. Everything is worked out on first use, and kept."""

    def __init__(self, step: Step, version: int) -> None:
        self._step, self._version = step, version
        self._former = step.former_names if version == 1 else {}
        self.word, self.with_role = cache(self._word), cache(self._with_role)
        self.children, self._matchers = cache(self._children), cache(self._matcher)
        self.named: dict[Any, Any] = {}  # the origins that were written here, and those that were resolved
        self.resolved: dict[Any, Any] = {}

    def parents(self, dimension: int, number: int) -> Sequence[Address]:
        former = self._former.get((dimension, number))
        return former[1] if former else self._step.parents(dimension, number)

    def matcher(self, dimension: int, role: str = "") -> CellMatcher:
        """Of all the cells of a tracked shape, or of those of an operation that have one role."""
        return self._matchers(dimension, role if self._step.inputs else "")

    def _word(self, dimension: int, number: int) -> str:
        """A cell's label, its look or its role."""
        step = self._step
        if not step.inputs:
            label = step.labels.get((dimension, number))
            return label or aspect(step.after, dimension, number, self._version).word
        if former := self._former.get((dimension, number)):
            return former[0]
        role = step.roles(dimension)[number]
        return EITHER_CAP if role in CAPS and step.reversible and self._version > 1 else role

    def _with_role(self, dimension: int, role: str) -> list[int]:
        return sorted(
            number for number in self._step.roles(dimension) if self.word(dimension, number) == role
        )

    def _children(self, dimension: int) -> dict[Address, set[int]]:
        """A smooth loft's face is named after two sections, and is the child of those between as well."""
        found, every = defaultdict(set), self._step.reversible and self._version > 1
        for number in self._step.roles(dimension):
            further = self._step.generators(dimension, number) if every else ()
            for parent in (*self.parents(dimension, number), *further):
                found[parent].add(number)
        return found

    def _matcher(self, dimension: int, role: str) -> CellMatcher:
        cells = self._step.after
        numbers = self.with_role(dimension, role) if self._step.inputs else range(cells.count(dimension))
        return CellMatcher(cells, dimension, numbers, self._version)
