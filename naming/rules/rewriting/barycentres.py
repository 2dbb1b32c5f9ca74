"""Evaluate placements on a map, at a cost that follows the number of darts asked about."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from occbridge.kernel.arrays import cross, unit
from occbridge.text import listed

from ...gmap.embedding import blend, weighted_sums
from ...gmap.map import GMap
from ...gmap.orbits import Orbit, is_few, numbered
from ..errors import MatchError
from ..model.placement import Path, Placement, Term
from ..model.weights import Weight, is_constant, weight_at

_SMALL_MAP = 2000  # darts; labelling all of them once is quicker than any walks


class Barycentres:
    """The points that paths lead to on one map, which must not change meanwhile.

    The map is seen as one of `dimension`, whose border is where that link is free.
    """

    def __init__(self, gmap: GMap, dimension: int) -> None:
        self.gmap, self.dimension = gmap, dimension
        self._labels: dict[Orbit, tuple[np.ndarray, int]] = {}
        self._tables: dict[Path, np.ndarray] = {}

    def place(self, placement: Placement, darts: np.ndarray, vertices: np.ndarray, count: int) -> np.ndarray:
        """The positions of `count` vertices, given which of them each of the hook's darts makes."""
        free = None if placement.border is None else self.is_free(darts)
        if placement.border is None or free is None or not free.any():
            points = self._combine(placement.terms, darts, vertices, count, border=False)
        else:
            inner = np.bincount(vertices[free], minlength=count)[vertices] == 0
            points = self._combine(placement.terms, darts[inner], vertices[inner], count, border=False)
            points += self._combine(placement.border, darts[free], vertices[free], count, border=True)
        if placement.lift:
            points += placement.lift * self.normals(darts, vertices, count)
        return points

    def normals(self, darts: np.ndarray, vertices: np.ndarray, count: int) -> np.ndarray:
        """For each vertex, the mean direction of the normals of its darts' faces."""
        return unit(blend(vertices, *self._face_normals(darts), count))

    def is_free(self, darts: np.ndarray) -> np.ndarray:
        return self.gmap.alpha[self.dimension].take(darts) == darts

    def at(self, path: Path, darts: np.ndarray, border: bool = False) -> np.ndarray:
        rows, table = self.points(path, darts, border)
        return table.take(rows, axis=0)

    def points(self, path: Path, darts: np.ndarray, border: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """For each dart a row, and the table in which that row is the path's point."""
        if not path:
            return self.gmap.positions.slots.take(darts), self.gmap.positions.values
        step, rest = path[0], path[1:]
        if isinstance(step, int):
            return self.points(rest, self.gmap.alpha[step].take(darts), border)
        rows, members, labels, count = self._orbits(step, darts)
        if border and self.dimension in step:
            free = self.is_free(members)
            counted = free | (np.bincount(labels[free], minlength=count)[labels] == 0)
            members, labels = members[counted], labels[counted]
        if border or len(members) < len(self.gmap.alive):
            return rows, blend(labels, *self.points(rest, members, border), count)
        if path not in self._tables:
            self._tables[path] = blend(labels, *self.points(rest, members), count)
        return rows, self._tables[path]

    def valences(self, darts: np.ndarray) -> np.ndarray:
        """How many edges end at each dart's vertex."""
        rows, members, labels, count = self._orbits(self.gmap._type(0), darts)
        ends, _, end_labels, _ = self._orbits(tuple(range(2, self.gmap.dimension + 1)), members)
        shares = (1 / np.maximum(np.bincount(end_labels), 1)).take(ends)
        return np.rint(np.bincount(labels, shares, count)).astype(np.int32).take(rows)

    @cached_property
    def _everything(self) -> np.ndarray:
        return np.arange(len(self.gmap.alive), dtype=np.int32)

    def _orbits(self, orbit: Orbit, darts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
        """Number the orbits through the darts: the darts' numbers, all members, theirs, and the count."""
        size = len(self.gmap.alive)
        if size > _SMALL_MAP and is_few(len(darts), size):
            names, members, member_names = self.gmap._orbits_through(darts, orbit)
            heads, labels = np.unique(member_names, return_inverse=True)
            return np.searchsorted(heads, names), members, labels, len(heads)
        if orbit not in self._labels:
            positions = self.gmap.positions
            if orbit == positions.orbit and self.gmap.alive.all():
                self._labels[orbit] = positions.slots, len(positions.values)
            else:
                self._labels[orbit] = numbered(self.gmap._lowest(orbit))
        labels, count = self._labels[orbit]
        return labels.take(darts), self._everything, labels, count

    def _combine(
        self, terms: Sequence[Term], darts: np.ndarray, vertices: np.ndarray, count: int, border: bool
    ) -> np.ndarray:
        total = np.zeros((count, 3))
        if len(darts):
            valences = None if all(is_constant(weight) for weight, _ in terms) else self.valences(darts)
            for weight, path in terms:
                weights = weight_at(weight, 0) if valences is None else self._weights(weight, darts, valences)
                rows, table = self.points(path, darts, border)
                total += weighted_sums(vertices, rows, weights, table, count)
        return total / np.maximum(np.bincount(vertices, minlength=count), 1)[:, None]

    def _weights(self, weight: Weight, darts: np.ndarray, valences: np.ndarray) -> np.ndarray:
        present = np.flatnonzero(np.bincount(valences))
        table = np.zeros(present[-1] + 1)
        table[present] = [weight_at(weight, valence) for valence in present.tolist()]
        for valence in np.flatnonzero(np.isnan(table))[:1]:
            known = f"; it has them for {listed(sorted(weight), 12)}" if isinstance(weight, Mapping) else ""
            place = self.gmap._place(darts[(valences == valence).argmax()])
            raise MatchError(f"the rule has no weights for the vertex of valence {valence} at {place}{known}")
        return table.take(valences)

    def _face_normals(self, darts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Newell's normal of each dart's face, as rows of a table."""
        rows, members, labels, count = self._orbits((0, 1), darts)
        gmap = self.gmap
        areas = cross(gmap.positions[members], gmap.positions[gmap.alpha[0][members]])
        windings = gmap._forward[members] - 0.5
        return rows, unit(weighted_sums(labels, np.arange(len(members)), windings, areas, count))
