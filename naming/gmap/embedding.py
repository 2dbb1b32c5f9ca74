"""Data on orbits, apart from the topology: positions on vertices, colours on faces."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from .orbits import DART, Orbit, Orbits

POSITION = "position"
_FEW_ROWS = 500  # setting up a sparse matrix would take longer than their sum


@dataclass(eq=False)
class Embedding:
    """One value for each orbit of a type. Two darts share a slot exactly when they share an orbit."""

    orbit: Orbit
    slots: np.ndarray
    values: np.ndarray

    def __getitem__(self, darts: int | list[int] | np.ndarray) -> np.ndarray:
        return self.values[self.slots[darts]]

    def _store(self, values: np.ndarray) -> np.ndarray:
        """New slots that hold these values."""
        first = len(self.values)
        self.values = grown(self.values, len(values))
        self.values[first:] = values
        return np.arange(first, len(self.values), dtype=DART)

    def _share(self, orbits: Orbits, slots: np.ndarray) -> None:
        """Give each orbit one slot, from the slots of the surveyed darts that are in it."""
        pairs = np.unique(orbits.names.astype(np.int64) << 32 | slots)
        names, labels = np.unique(pairs >> 32, return_inverse=True)
        merged = blend(labels, pairs & 0xFFFFFFFF, self.values, len(names))
        self.slots[orbits.members] = self._store(merged)[np.searchsorted(names, orbits.member_names)]


def blend(labels: np.ndarray, rows: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """For each label the mean of its rows of `values`; for what is no real number, the first row."""
    if values.dtype.kind != "f":
        first = np.zeros(count, int)
        first[labels[::-1]] = rows[::-1]
        return values[first]
    flat = values.reshape(len(values), -1)
    means = weighted_sums(labels, rows, 1.0, flat, count)
    means /= np.maximum(np.bincount(labels, minlength=count), 1)[:, None]
    return means.reshape(count, *values.shape[1:])


def weighted_sums(
    labels: np.ndarray, rows: np.ndarray, weights: np.ndarray | float, table: np.ndarray, count: int
) -> np.ndarray:
    """For each label, the sum of its rows of a table, each times its weight."""
    weights = np.full(len(rows), weights)
    if len(rows) < _FEW_ROWS:
        sums = np.zeros((count, table.shape[1]))
        np.add.at(sums, labels, weights[:, None] * table[rows])
        return sums
    return (coo_array((weights, (labels, rows)), shape=(count, len(table))) @ table).reshape(count, -1)


def grown(array: np.ndarray, extra: int) -> np.ndarray:
    """The array with `extra` more rows, not yet set. Spare room makes a run of small additions cheap."""
    needed, store = len(array) + extra, array.base
    if not isinstance(store, _Store) or len(store) < needed:
        store = _Store((needed + len(array) // 4, *array.shape[1:]), array.dtype)
        store[: len(array)] = array
    return np.ndarray((needed, *array.shape[1:]), array.dtype, store)


class _Store(np.ndarray):
    """The memory behind a growing array: its type tells that the spare rows are ours to use."""
