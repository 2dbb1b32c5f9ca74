"""The bulletin board of one operation (Baba-Ali et al., section 2.3).

A board works on numbers, and knows nothing of what a cell is: kernel shapes and the orbits of a
generalized map both serve, through `Cells`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from occbridge.files.limits import Limits

from .changes import Address, ByDimension, Cells, Changes, EventKind, Group, NumberedBoard
from .notation import read_board, table, write_board


@dataclass(frozen=True)
class Event:
    """One connected group of ancestors and descendants. `generators` gave rise to a created cell."""

    dimension: int
    kind: EventKind
    before: tuple[Any, ...]
    after: tuple[Any, ...]
    generators: tuple[Any, ...] = ()


class Board:
    """What an operation did to every vertex, edge, face and solid: each stands in exactly one event.

    `changes(dimension)` is called once, when that dimension is first asked about. A cell that it does
    not mention is unchanged and has one number on both sides, so a local operation has a local cost.
    `generators(dimension, number)` gives the addresses, among the inputs, of what made a created cell.
    """

    def __init__(
        self,
        id: str,
        before: Cells,
        after: Cells,
        changes: Callable[[int], Changes],
        generators: Callable[[int, int], Sequence[Address]] = lambda dimension, number: (),
        dimensions: int = 4,
    ) -> None:
        self.id = id
        self._before, self._after = before, after
        self._changes, self._generators = ByDimension(changes), generators
        self._dimensions = range(dimensions)

    def __iter__(self) -> Iterator[Event]:
        for dimension in self._dimensions:
            yield from (self._event(dimension, group) for group in self._changes(dimension).groups)
            for old, new in self._unchanged(dimension).tolist():
                yield self._event(dimension, Group("unchanged", [old], [new]))

    def __len__(self) -> int:
        return sum(self._changes(d).count + len(self._silent(d)) for d in self._dimensions)

    def __repr__(self) -> str:
        return f"<Board of {self.id!r}>"

    def __str__(self) -> str:
        return self.table()

    def changed(self) -> Iterator[Event]:
        """Every event but the `unchanged` ones."""
        for dimension in self._dimensions:
            yield from (self._event(dimension, group) for group in self._changes(dimension).groups)

    def ancestors(self, cell: Any) -> tuple[Any, ...]:
        """The input cells of its dimension that a cell of the result comes from."""
        dimension, number = self._after.locate(cell)
        return tuple(self._before.cell(dimension, old) for old in self._changes(dimension).ancestors(number))

    def descendants(self, cell: Any) -> tuple[Any, ...]:
        """The cells of the result that come from an input cell."""
        dimension, number = self._before.locate(cell)
        return tuple(self._after.cell(dimension, new) for new in self._changes(dimension).descendants(number))

    def table(self, unchanged: bool = False) -> str:
        """Starting cells, ending cells and event, one a line. Unchanged cells are counted, or listed."""
        return table(self._numbered(), unchanged)

    def to_dict(self) -> dict[str, Any]:
        """The board as JSON data, in which a cell is its number."""
        return write_board(self._numbered())

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], *, limits: Limits | None = None) -> Board:
        """A stored board. Its cells are pairs of a dimension and a number."""
        return cls(*read_board(data, limits or Limits()))

    def _numbered(self) -> NumberedBoard:
        return NumberedBoard(self.id, self._dimensions, self._changes, self._generators, self._unchanged)

    def _unchanged(self, dimension: int) -> np.ndarray:
        """Rows of an unchanged cell's numbers before and after, the unmentioned ones included."""
        unchanged, silent = self._changes(dimension).unchanged, self._silent(dimension)
        return np.concatenate([unchanged, np.column_stack([silent, silent])]) if len(silent) else unchanged

    def _silent(self, dimension: int) -> np.ndarray:
        """The cells that the changes do not mention."""
        if (changes := self._changes(dimension)).is_whole:
            return np.empty(0, int)
        numbers = self._after.numbers(dimension)
        return numbers[~np.isin(numbers, changes.links[:, 1])]

    def _event(self, dimension: int, group: Group) -> Event:
        makers = self._generators(dimension, group.after[0]) if group.kind == "created" else ()
        return Event(
            dimension,
            group.kind,
            tuple(self._before.cell(dimension, number) for number in group.before),
            tuple(self._after.cell(dimension, number) for number in group.after),
            tuple(self._before.cell(*address) for address in makers),
        )
