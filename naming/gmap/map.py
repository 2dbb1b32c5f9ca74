"""The generalized map (Lienhardt): darts, and one involution on them for each dimension."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from occbridge.text import triple

from .embedding import POSITION, Embedding, grown
from .errors import MapError
from .orbits import (
    DART,
    Orbit,
    Orbits,
    cell_orbit,
    lowest_darts,
    orbits_through,
    parallel_walk,
    representatives,
)


class Cell(NamedTuple):
    """An orbit, named by its type and its lowest dart."""

    orbit: Orbit
    dart: int


class Revision:
    """A state of a map, with what the next change overwrote. The map holds only its newest revision, so
    the older ones go as soon as no snapshot leads to them."""

    undo: tuple[int, np.ndarray, np.ndarray]
    next: Revision | None = None


class GMap:
    """A generalized map: `alpha[i][d]` is the dart that is i-linked to dart `d`, or `d` where it is free.

    Operations change a map in place, so that a local one costs the same on a map of any size. Darts keep
    their numbers: a deleted one is no longer `alive`, and its number is not used again.
    """

    alpha: list[np.ndarray]
    alive: np.ndarray
    embeddings: dict[str, Embedding]
    _forward: np.ndarray  # the darts that leave their vertex in their face's winding; only export asks
    _revision: Revision | None = None  # where the next change is noted, once a snapshot wants to know

    def __init__(self, alpha: Iterable[ArrayLike]) -> None:
        """A map from its involutions, which are checked."""
        links = [np.asarray(link) for link in alpha]
        if not links or any(link.ndim != 1 or len(link) != len(links[0]) for link in links):
            raise MapError("a map needs one row of darts for each dimension, all of one length")
        for i, link in enumerate(links):
            if len(link) and (link.dtype.kind not in "iu" or link.min() < 0 or link.max() >= len(link)):
                raise MapError(f"alpha {i} must hold dart numbers from 0 to {len(link) - 1}")
        self._adopt([link.astype(DART) for link in links], np.arange(len(links[0])) <= links[0])
        self.check()

    @classmethod
    def _trusted(cls, alpha: Sequence[np.ndarray], forward: np.ndarray) -> GMap:
        """A map from arrays that are right by construction, and that nobody else holds."""
        gmap = cls.__new__(cls)
        gmap._adopt([np.ascontiguousarray(link, DART) for link in alpha], forward)
        return gmap

    def _adopt(self, alpha: list[np.ndarray], forward: np.ndarray) -> None:
        self.alpha, self._forward = alpha, forward
        self.alive, self.embeddings = np.ones(len(forward), bool), {}

    @property
    def dimension(self) -> int:
        return len(self.alpha) - 1

    @property
    def darts(self) -> np.ndarray:
        return np.flatnonzero(self.alive).astype(DART)

    @property
    def positions(self) -> Embedding:
        """The vertices' coordinates: `gmap.positions[darts]`."""
        if POSITION not in self.embeddings:
            raise MapError("the map has no positions")
        return self.embeddings[POSITION]

    def __len__(self) -> int:
        return int(np.count_nonzero(self.alive))

    def __repr__(self) -> str:
        return f"<{self.dimension}-G-map of {len(self)} darts>"

    def copy(self) -> GMap:
        return copy.deepcopy(self)

    def orbit(self, dart: int, orbit: int | Iterable[int]) -> np.ndarray:
        """The darts of one orbit, in order. Its type is a tuple of links, or the dimension of a cell."""
        return np.sort(self._orbits_through(self._existing([dart]), self._type(orbit)).members)

    def cell(self, dart: int, orbit: int | Iterable[int]) -> Cell:
        """The name that boards use for the orbit through a dart."""
        return Cell(self._type(orbit), int(self.orbit(dart, self._type(orbit))[0]))

    def cells(self, orbit: int | Iterable[int]) -> np.ndarray:
        """The lowest dart of each orbit of a type."""
        heads = representatives(self._lowest(self._type(orbit)))
        return heads[self.alive[heads]]

    def counts(self) -> tuple[int, ...]:
        """How many vertices, edges, faces and so on there are."""
        return tuple(len(self.cells(cell)) for cell in range(self.dimension + 1))

    def embed(self, name: str, orbit: int | Iterable[int], values: ArrayLike) -> None:
        """Attach one value to each orbit of a type, in the order of `cells`."""
        orbit, values = self._type(orbit), np.array(values)
        if name == POSITION:
            if orbit != self._type(0) or values.shape[1:] != (3,):
                raise MapError("positions are three coordinates for each vertex")
            values = values.astype(float)
        if values.dtype.hasobject:
            raise MapError("an embedding holds numbers or text; for other objects, store their indices")
        heads = self.cells(orbit)
        if values.shape[:1] != heads.shape:
            raise MapError(f"the embedding {name!r} needs {len(heads)} values, one for each orbit")
        slots = np.searchsorted(heads, self._lowest(orbit)) * self.alive
        self.embeddings[name] = Embedding(orbit, slots.astype(DART), values)

    def sew(self, dimension: int, first: int, second: int) -> None:
        """Glue two free sides, these darts together. Where embeddings meet, they take their mean."""
        links = [self.alpha[i] for i in self._side(dimension)]
        first, second = self._existing([first, second]).tolist()
        pairs = parallel_walk(links, links, first, second)
        if pairs is None or any(pairs.get(image, dart) != dart for dart, image in pairs.items()):
            raise MapError(f"the sides at {self._place(first)} and {self._place(second)} differ in shape")
        own, other = np.array(list(pairs.items()), DART).T
        darts = np.concatenate([own, other])
        if (taken := darts[self.alpha[dimension][darts] != darts]).size:
            raise MapError(f"{self._place(taken[0])} is {dimension}-sewn already")
        self._link(dimension, own, other)
        self._mend_embeddings(darts, dimension)

    def unsew(self, dimension: int, dart: int) -> None:
        """Part the two sides that are glued at a dart."""
        darts = self.orbit(dart, (*self._side(dimension), dimension))
        self._link(dimension, darts, darts)
        self._mend_embeddings(darts, dimension)

    def check(self) -> None:
        """Raise a `MapError` that names the place, unless this is a valid map with sound embeddings."""
        darts = self.darts

        def require(holds: np.ndarray, fault: str) -> None:
            if not holds.all():
                raise MapError(f"{fault} at {self._place(darts[holds.argmin()])}")

        for i, link in enumerate(self.alpha):
            require((link[link[darts]] == darts) & self.alive[link[darts]], f"alpha {i} is no involution")
        for (i, one), (j, other) in combinations(enumerate(self.alpha), 2):
            if j >= i + 2:
                require(one[other[darts]] == other[one[darts]], f"the path {i}{j}{i}{j} is no cycle")
        for name, embedding in self.embeddings.items():
            slots, lowest = embedding.slots[darts], self._lowest(embedding.orbit)[darts]
            owners = np.empty(len(embedding.values), DART)
            owners[slots] = lowest
            require(slots == embedding.slots[lowest], f"an orbit has two values of {name!r}")
            require(owners[slots] == lowest, f"two orbits share their slot of {name!r}")

    # What follows is for this package and the rules, which leave the map valid once they are done.

    def _type(self, orbit: int | Iterable[int]) -> Orbit:
        return orbit_type(orbit, self.dimension)

    def _side(self, dimension: int) -> Orbit:
        """The links that must agree across a link of this dimension."""
        return tuple(i for i in self._type(dimension) if abs(i - dimension) >= 2)

    def _existing(self, darts: ArrayLike) -> np.ndarray:
        try:
            darts = np.atleast_1d(darts)
        except ValueError:  # such as a `Cell`
            raise MapError("darts are given by their numbers; a cell's is its .dart") from None
        if darts.ndim > 1 or (darts.size and darts.dtype.kind not in "iu"):
            raise MapError("darts are given by their numbers")
        for dart in darts[(darts < 0) | (darts >= len(self.alive))][:1]:
            raise MapError(f"the map has no dart {dart}")
        darts = darts.astype(DART)
        for dart in darts[~self.alive[darts]][:1]:
            raise MapError(f"dart {dart} has been deleted")
        return darts

    def _place(self, dart: int) -> str:
        """A dart for a message, with the edge that it lies on."""
        if POSITION not in self.embeddings:
            return f"dart {dart}"
        start, end = self.positions[dart], self.positions[self.alpha[0][dart]]
        return f"dart {dart} (on the edge from {triple(start)} to {triple(end)})"

    def _lowest(self, orbit: Orbit) -> np.ndarray:
        return lowest_darts([self.alpha[i] for i in orbit], len(self.alive))

    def _orbits_through(self, darts: np.ndarray, orbit: Orbit) -> Orbits:
        return orbits_through([self.alpha[i] for i in orbit], len(self.alive), darts)

    def _link(self, dimension: int, first: np.ndarray, second: np.ndarray) -> None:
        self._set(dimension, first, second)
        self._set(dimension, second, first)

    def _set(self, row: int, darts: np.ndarray, values: np.ndarray | bool) -> None:
        """Write to one involution, or to `alive` as row -1."""
        array = self.alive if row < 0 else self.alpha[row]
        if (revision := self._revision) is not None:
            self._revision = Revision()
            revision.undo, revision.next = (row, darts, array[darts]), self._revision
        array[darts] = values

    def _add(self, count: int) -> np.ndarray:
        """New darts, free in every dimension, whose embeddings are yet to be set."""
        first = len(self.alive)
        darts = np.arange(first, first + count, dtype=DART)
        self.alpha = [grown(link, count) for link in self.alpha]
        self.alive, self._forward = grown(self.alive, count), grown(self._forward, count)
        for link in self.alpha:
            link[first:] = darts
        self.alive[first:] = self._forward[first:] = True
        for embedding in self.embeddings.values():
            embedding.slots = grown(embedding.slots, count)
            embedding.slots[first:] = 0
        return darts

    def _remove(self, darts: np.ndarray) -> None:
        self._set(-1, darts, False)
        for dimension in range(self.dimension + 1):
            self._set(dimension, darts, darts)

    def _raise_to(self, dimension: int) -> None:
        """Add dimensions in which every dart is free. Data on cells stays on cells."""
        for added in range(self.dimension + 1, dimension + 1):
            for embedding in self.embeddings.values():
                if len(embedding.orbit) == self.dimension:
                    embedding.orbit += (added,)
            self.alpha.append(np.arange(len(self.alive), dtype=DART))

    def _mend_embeddings(self, darts: np.ndarray, dimension: int | None = None) -> None:
        """Restore one slot for each orbit, after links of these darts have changed."""
        for embedding in self.embeddings.values():
            if dimension is None or dimension in embedding.orbit:
                embedding._share(self._orbits_through(darts, embedding.orbit), embedding.slots[darts])


def orbit_type(orbit: int | Iterable[int], dimension: int) -> Orbit:
    """An orbit type in its usual form, given as links or as the dimension of a cell."""
    given = tuple(orbit) if isinstance(orbit, Iterable) else (orbit,)
    for i in given:
        if not isinstance(i, int | np.integer) or not 0 <= i <= dimension:
            raise MapError(f"there is no dimension {i} in a {dimension}-G-map")
    return (
        tuple(sorted(set(map(int, given)))) if isinstance(orbit, Iterable) else cell_orbit(orbit, dimension)
    )
