"""What became of the cells of one dimension, as links between their numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol, TypeVar

import numpy as np

NONE = -1  # the ancestor of a created cell, and the descendant of a deleted one
NOUNS = ("vertex", "edge", "face", "solid")

T = TypeVar("T")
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


class ByDimension(dict[int, T]):
    """A function's values, each worked out on first use. A `functools.cache` is slow to make."""

    def __init__(self, function: Callable[[int], T]) -> None:
        self._function = function

    def __missing__(self, dimension: int) -> T:
        return self.setdefault(dimension, self._function(dimension))

    __call__ = dict.__getitem__


class Group(NamedTuple):
    """An event, in numbers."""

    kind: EventKind
    before: list[int]
    after: list[int]


class Changes:
    """Distinct rows of an ancestor and a descendant, with `NONE` beside a created or deleted cell.

    `same` marks the rows that join a cell to its very self. Alone in its group, such a row is `unchanged`.
    """

    is_whole = False  # it is known to mention every cell

    def __init__(self, links: Any, same: Any = False) -> None:
        self.links = rows(links)
        self.same = np.empty(len(self.links), bool)
        self.same[:] = same

    @classmethod
    def among(cls, kept: np.ndarray, after: int, links: Any) -> Changes:
        """Between cells numbered from 0. `kept` gives each old cell's new number if it is there as such.

        Those that are neither kept nor linked are created or deleted. It runs for every dimension of every
        step, mostly on few links, so it avoids numpy's slower functions.
        """
        same, links = (kept != NONE).nonzero()[0], rows(links)
        if len(links):
            keys = (links[:, 0] * after + links[:, 1])[kept[links[:, 0]] != links[:, 1]]
            links = np.array(np.divmod(np.array(sorted(set(keys.tolist())), int), after)).T
        olds, news = np.concatenate([same, links[:, 0]]), np.concatenate([kept[same], links[:, 1]])
        uses = np.bincount(olds, minlength=len(kept)), np.bincount(news, minlength=after)
        deleted, created = ((count == 0).nonzero()[0] for count in uses)
        table = np.full((2, len(olds) + len(deleted) + len(created)), NONE)
        table[0, : len(olds) + len(deleted)] = np.concatenate([olds, deleted])
        table[1, : len(news)], table[1, len(news) + len(deleted) :] = news, created
        changes, alone = cls(table.T), np.zeros(table.shape[1], bool)
        changes.same[: len(same)] = True
        alone[: len(olds)] = uses[0][olds] + uses[1][news] == 2
        changes._alone, changes.created, changes.deleted, changes.is_whole = alone, created, deleted, True
        if np.count_nonzero(alone) == len(olds):
            changes.splits_and_merges = []
        return changes

    @classmethod
    def creating(cls, count: int) -> Changes:
        """Of a shape that has just been tracked."""
        table = np.full((count, 2), NONE)
        table[:, 1] = np.arange(count)
        changes = cls(table)
        changes._alone, changes.splits_and_merges, changes.is_whole = changes.same, [], True
        changes.created, changes.deleted = table[:, 1], table[:0, 0]
        return changes

    @property
    def count(self) -> int:
        """Of the events."""
        simple = np.count_nonzero(self._alone) + len(self.created) + len(self.deleted)
        return int(simple) + len(self.splits_and_merges)

    @cached_property
    def pairs(self) -> np.ndarray:
        """The rows that have a cell on both sides."""
        return self.links.compress(self._paired, 0)

    @cached_property
    def created(self) -> np.ndarray:
        return self.links[self.links[:, 0] == NONE, 1]

    @cached_property
    def deleted(self) -> np.ndarray:
        return self.links[self.links[:, 1] == NONE, 0]

    @property
    def unchanged(self) -> np.ndarray:
        return self.links.compress(self._alone & self.same, 0)

    @property
    def modified(self) -> np.ndarray:
        return self.links.compress(self._alone & ~self.same, 0)

    @cached_property
    def splits_and_merges(self) -> list[Group]:
        """The splits, merges and regroupings."""
        links = self.links.compress(~self._alone & self._paired, 0)
        news_of, olds_of, groups = defaultdict(list), defaultdict(list), []
        for old, new in links.tolist():
            news_of[old].append(new)
            olds_of[new].append(old)
        for first in sorted(news_of):
            olds, news, todo = [], set[int](), [first]
            while todo:
                if (old := todo.pop()) in news_of:
                    olds.append(old)
                    found = set(news_of.pop(old)) - news
                    news |= found
                    todo += [other for new in found for other in olds_of[new]]
            if olds:
                groups.append(Group(_KINDS[len(olds) > 1, len(news) > 1], sorted(olds), sorted(news)))
        return groups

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
