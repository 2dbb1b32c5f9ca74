"""The bulletin board of one operation (Baba-Ali et al., section 2.3)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from occbridge.arrays import components, groups
from occbridge.kernel import CELL_TYPES, ShapeIndex, index_of, unwrap

BOARD_VERSION = 1
DIMENSIONS = range(4)

EventKind = Literal["created", "deleted", "unchanged", "modified", "split", "merged", "regrouped"]
_KINDS: dict[tuple[int, int], EventKind] = {
    (0, 1): "created",
    (1, 0): "deleted",
    (1, 1): "modified",
    (1, 2): "split",
    (2, 1): "merged",
    (2, 2): "regrouped",
}


@dataclass(frozen=True)
class Event:
    """One connected group of ancestors and descendants."""

    dimension: int
    kind: EventKind
    before: tuple[Any, ...]
    after: tuple[Any, ...]
    generators: tuple[Any, ...] = ()


class Board:
    """What an operation did to every vertex, edge, face and solid: each stands in exactly one event."""

    def __init__(self, id: str, inputs: Sequence[Any], result: Any, links: Sequence[np.ndarray]) -> None:
        """`links` holds, for each dimension, rows of an input cell's number and its descendant's."""
        self.id = id
        self._before = [cell_index(inputs, dimension) for dimension in DIMENSIONS]
        self._after = [index_of(result, dimension) for dimension in DIMENSIONS]
        self._links = links

    def __iter__(self) -> Iterator[Event]:
        for dimension, kind, before, after in self._events:
            old, new = self._before[dimension], self._after[dimension]
            yield Event(
                dimension,
                kind,
                tuple(old.FindKey(n + 1) for n in before),
                tuple(new.FindKey(n + 1) for n in after),
            )

    def ancestors(self, cell: Any) -> tuple[Any, ...]:
        """The input cells of its dimension that a cell of the result comes from."""
        shape = unwrap(cell)
        dimension = CELL_TYPES.index(shape.ShapeType())
        number = self._after[dimension].FindIndex(shape) - 1
        if number < 0:
            raise ValueError("the cell is not in this operation's result")
        links = self._links[dimension]
        return tuple(self._before[dimension].FindKey(n + 1) for n in links[links[:, 1] == number, 0].tolist())

    def to_dict(self) -> dict[str, Any]:
        events = [
            {"dimension": d, "kind": kind, "before": before, "after": after}
            for d, kind, before, after in self._events
        ]
        return {"version": BOARD_VERSION, "id": self.id, "events": events}

    @cached_property
    def _events(self) -> list[tuple[int, EventKind, list[int], list[int]]]:
        events = []
        for dimension, (old, new, links) in enumerate(zip(self._before, self._after, self._links)):
            count = old.Extent()
            for group in groups(components(count + new.Extent(), links[:, 0], count + links[:, 1])):
                before, after = group[group < count].tolist(), (group[group >= count] - count).tolist()
                kind = _KINDS[min(len(before), 2), min(len(after), 2)]
                if kind == "modified" and old.FindKey(before[0] + 1).IsSame(new.FindKey(after[0] + 1)):
                    kind = "unchanged"
                events.append((dimension, kind, before, after))
        return events


def cell_index(shapes: Sequence[Any], dimension: int) -> Any:
    """The cells of several shapes in one index."""
    index = ShapeIndex()
    for shape in shapes:
        own = index_of(shape, dimension)
        for number in range(1, own.Extent() + 1):
            index.Add(own.FindKey(number))
    return index
