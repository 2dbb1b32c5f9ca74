"""Bulletin boards between two states of a map. An orbit comes from those with which it shares a dart."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import Any

import numpy as np

from ..boards.board import Board
from ..boards.changes import NONE, NOUNS, Address, Changes
from .errors import MapError
from .map import Cell, GMap, orbit_type
from .orbits import Orbit, cell_orbit
from .snapshot import Snapshot

Generators = Callable[[Orbit, int], Sequence[Address]]


class MapBoard(Board):
    """A board whose cells are `Cell`s. It stays true when the map changes again."""

    def __init__(
        self,
        id: str,
        before: Snapshot,
        after: Snapshot,
        changes: Callable[[Orbit], Changes],
        generators: Generators = lambda orbit, dart: (),
        only: Orbit | None = None,
    ) -> None:
        self._sources = before, after, cache(changes), generators
        orbits = {i: cell_orbit(i, after.dimension) for i in range(after.dimension + 1)}
        if only is not None:
            orbits = {next(i for i in count() if i not in only): only}
        super().__init__(
            id,
            _Orbits(before, orbits),
            _Orbits(after, orbits),
            lambda dimension: self._sources[2](orbits[dimension]),
            lambda dimension, dart: generators(orbits[dimension], dart) if only is None else (),
        )
        self._dimensions = range(min(orbits), max(orbits) + 1)
        self._storable = only is None and len(orbits) <= len(NOUNS)

    def of_orbit(self, orbit: Iterable[int]) -> MapBoard:
        """The board for any orbit type, such as corners or connected components.

        An event's `dimension` is the lowest one whose links the orbit does not follow.
        """
        return MapBoard(self.id, *self._sources, only=orbit_type(orbit, self._sources[1].dimension))

    def table(self, unchanged: bool = False) -> str:
        if self._dimensions.stop <= len(NOUNS):
            return super().table(unchanged)
        return "\n".join(map(str, self if unchanged else self.changed()))

    def to_dict(self) -> dict[str, Any]:
        if not self._storable:
            raise MapError("a stored board holds vertices, edges, faces and volumes, and no other orbits")
        return super().to_dict()


def compare(before: GMap, after: GMap, id: str = "comparison") -> MapBoard:
    """The board between a copy of a map and its later state, by looking at every orbit of both."""
    if before.dimension != after.dimension or len(before.alive) > len(after.alive):
        raise MapError("the second map is no later state of the first")
    old, new = Snapshot(before), Snapshot(after)
    return MapBoard(id, old, new, lambda orbit: _compared(old.map(), new.map(), orbit))


def changes_between(old: np.ndarray, new: np.ndarray, altered: np.ndarray) -> Changes:
    """The changes, from each dart's orbit before and after (or `NONE`) and whether its links are others."""
    stays = (old != NONE) & (new != NONE)
    # Numbers are dart numbers, so a pair fits one integer, and sorting those is quick.
    keys = _distinct(old[stays].astype(np.int64) << 32 | new[stays])
    first, second = keys >> 32, keys & 0xFFFFFFFF
    deleted, created = (_distinct(side[~stays & (side != NONE)]) for side in (old, new))
    deleted, created = deleted[_absent(deleted, first)], created[_absent(created, second)]
    touched = altered | ~stays
    same = _absent(first, old[touched]) & _absent(second, new[touched])
    ancestors = np.concatenate([first, deleted, np.full(len(created), NONE)])
    descendants = np.concatenate([second, np.full(len(deleted), NONE), created])
    same = np.concatenate([same, np.zeros(len(deleted) + len(created), bool)])
    return Changes(np.column_stack([ancestors, descendants]), same)


def _absent(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    others = np.sort(others)
    return others.searchsorted(values) == others.searchsorted(values, "right")


def _distinct(keys: np.ndarray) -> np.ndarray:
    """`np.unique`, which hashes, takes ten times as long on a whole map."""
    keys = np.sort(keys)
    return keys[np.concatenate([[True], keys[1:] != keys[:-1]])] if len(keys) else keys


def _compared(before: GMap, after: GMap, orbit: Orbit) -> Changes:
    size = len(before.alive)
    old, altered = np.full(len(after.alive), NONE), np.zeros(len(after.alive), bool)
    old[:size] = np.where(before.alive, before._lowest(orbit), NONE)
    for i in orbit:
        altered[:size] |= before.alpha[i] != after.alpha[i][:size]
    return changes_between(old, np.where(after.alive, after._lowest(orbit), NONE), altered)


@dataclass(frozen=True)
class _Orbits:
    """One side of a board: a cell's number is its lowest dart."""

    snapshot: Snapshot
    orbits: dict[int, Orbit]

    def numbers(self, dimension: int) -> np.ndarray:
        return self.snapshot.map().cells(self.orbits[dimension])

    def cell(self, dimension: int, number: int) -> Cell:
        return Cell(self.orbits[dimension], number)

    def locate(self, cell: Any) -> Address:
        for dimension, orbit in self.orbits.items():
            if isinstance(cell, Cell) and cell.orbit == orbit:
                try:
                    return dimension, self.snapshot.map().cell(cell.dart, orbit).dart
                except MapError as error:
                    raise ValueError(f"{cell} is not on this side of the board: {error}") from None
        raise ValueError(f"{cell} is no cell of a type that this board covers")
