"""What became of the cells of one dimension, as links between their numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from occbridge.kernel.arrays import components

NONE = -1  # the ancestor of a created cell, and the descendant of a deleted one
NOUNS = ("vertex", "edge", "face", "solid")

Address = tuple[int, int]  # a cell's dimension and number
EventKind = Literal["created", "deleted", "unchanged", "modified", "split", "merged", "regrouped"]
_KINDS: dict[tuple[bool, bool], EventKind] = {
    (False, False): "modified",
    (False, True): "split",
    (True, False): "merged",
    (True, True): "regrouped",
}


class Cells(Protocol):
    """The cells on one side of a board. Numbers are not negative, and need not be consecutive."""

    def numbers(self, dimension: int) -> np.ndarray:
        """Those of all cells. Only a full listing of a board asks for them."""

    def cell(self, dimension: int, number: int) -> Any:
        """What an event shows for this cell."""

    def locate(self, cell: Any) -> Address:
        """The inverse of `cell`. Raises `ValueError` for a stranger."""


class Group(NamedTuple):
    """An event, in numbers."""

    kind: EventKind
    before: list[int]
    after: list[int]


class Changes:
    """Distinct rows of an ancestor and a descendant, with `NONE` beside a created or deleted cell.

    `same` marks the rows that join a cell to its very self. Alone in its group, such a row is `unchanged`.
    """

    def __init__(self, links: Any, same: Any = False) -> None:
        self.links = rows(links)
        self.same = np.broadcast_to(np.asarray(same, bool), len(self.links))

    @classmethod
    def among(cls, before: int, after: int, links: Any, same: Any = ()) -> Changes:
        """Between so many cells, numbered from 0. Those in neither list of pairs are created or deleted."""
        same, links = rows(same), rows(links)
        known = np.full(before, NONE)
        known[same[:, 0]] = same[:, 1]
        links = links[known[links[:, 0]] != links[:, 1]]
        keys = np.unique(links[:, 0] * after + links[:, 1])
        links = np.concatenate([same, np.column_stack(np.divmod(keys, max(after, 1)))])
        deleted = np.flatnonzero(np.bincount(links[:, 0], minlength=before) == 0)
        created = np.flatnonzero(np.bincount(links[:, 1], minlength=after) == 0)
        ends = np.full((len(deleted) + len(created), 2), NONE)
        ends[: len(deleted), 0], ends[len(deleted) :, 1] = deleted, created
        return cls(np.concatenate([links, ends]), np.arange(len(links) + len(ends)) < len(same))

    @cached_property
    def pairs(self) -> np.ndarray:
        """The rows that have a cell on both sides."""
        return self.links[self._paired]

    @property
    def created(self) -> np.ndarray:
        return self.links[self.links[:, 0] == NONE, 1]

    @property
    def deleted(self) -> np.ndarray:
        return self.links[self.links[:, 1] == NONE, 0]

    @property
    def unchanged(self) -> np.ndarray:
        return self.links[self._alone & self.same]

    @property
    def modified(self) -> np.ndarray:
        return self.links[self._alone & ~self.same]

    @cached_property
    def splits_and_merges(self) -> list[Group]:
        """The splits, merges and regroupings."""
        links = self.links[~self._alone & self._paired]
        if len(links) == 0:
            return []
        (olds, old), (news, new) = (np.unique(side, return_inverse=True) for side in links.T)
        labels = components(len(olds) + len(news), old, len(olds) + new).tolist()
        found: dict[int, tuple[list[int], list[int]]] = {}
        for place, (label, number) in enumerate(zip(labels, olds.tolist() + news.tolist())):
            found.setdefault(label, ([], []))[place >= len(olds)].append(number)
        return [Group(_KINDS[len(a) > 1, len(b) > 1], a, b) for a, b in found.values()]

    @cached_property
    def groups(self) -> list[Group]:
        """Every event but the unchanged ones."""
        return [
            *self.splits_and_merges,
            *(Group("modified", [old], [new]) for old, new in self.modified.tolist()),
            *(Group("deleted", [old], []) for old in self.deleted.tolist()),
            *(Group("created", [], [new]) for new in self.created.tolist()),
        ]

    def ancestors(self, number: int) -> list[int]:
        return _partners(self._by_descendant, number)

    def descendants(self, number: int) -> list[int]:
        return _partners(self._by_ancestor, number)

    @cached_property
    def _by_descendant(self) -> np.ndarray:
        return self.links[np.lexsort(self.links.T)].T[::-1].copy()

    @cached_property
    def _by_ancestor(self) -> np.ndarray:
        return self.links[np.lexsort(self.links.T[::-1])].T.copy()

    @cached_property
    def _paired(self) -> np.ndarray:
        return (self.links[:, 0] != NONE) & (self.links[:, 1] != NONE)

    @cached_property
    def _alone(self) -> np.ndarray:
        """Which rows are one to one."""
        alone = self._paired.copy()
        for side in self.links.T:
            dense = side.max(initial=0) < 8 * len(side)  # counting beats sorting, but not on a local board
            which = side - NONE if dense else np.unique(side, return_inverse=True)[1]
            alone &= np.bincount(which)[which] == 1
        return alone


class NumberedBoard(NamedTuple):
    """A board without its cells."""

    id: str
    dimensions: range
    changes: Callable[[int], Changes]
    generators: Callable[[int, int], Sequence[Address]]
    unchanged_rows: Callable[[int], np.ndarray]


def rows(pairs: np.ndarray | Iterable[tuple[int, int]]) -> np.ndarray:
    return np.asarray(pairs if isinstance(pairs, np.ndarray) else list(pairs), int).reshape(-1, 2)


def _partners(table: np.ndarray, number: int) -> list[int]:
    start, end = table[0].searchsorted((number, number + 1))
    return [other for other in table[1, start:end].tolist() if other != NONE] if end > start else [number]
