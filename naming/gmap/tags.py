"""Current and ancestor tags on darts, and the elementary operations that keep them (Baba-Ali et al., 3)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..boards.board import Board
from ..boards.changes import NONE, Address, Changes, rows
from . import editing
from .embedding import grown
from .errors import MapError
from .map import GMap
from .orbits import numbered


class TaggedMap:
    """A map under elementary operations, whose darts tell which cells they are in and were in.

    `current[dart, i]` is the identifier of the dart's i-cell, and `ancestor[dart, i]` that of the cell it
    was in at `begin`, or -1. An identifier is its cell's dimension modulo 4 (or the number of dimensions,
    where there are more), and is never used again.
    """

    def __init__(self, gmap: GMap, current: ArrayLike | None = None) -> None:
        """Take charge of a map. Without `current` tags, the cells are numbered by their lowest darts."""
        self.gmap = gmap
        self._dimensions = range(gmap.dimension + 1)
        self._modulus = max(4, gmap.dimension + 1)
        cells = np.column_stack([numbered(gmap._lowest(gmap._type(i)))[0] for i in self._dimensions])
        own = cells.astype(int) * self._modulus + self._dimensions
        self.current = own if current is None else np.array(current, int)
        if self.current.shape != own.shape or not self._tags_name_cells(own):
            tag = f"one tag of its own, equal to its dimension modulo {self._modulus}"
            raise MapError(f"each cell needs {tag}")
        self._highest = [int(self.current[:, i].max(initial=i)) for i in self._dimensions]
        self.begin()

    def begin(self) -> None:
        """Start a high-level operation: each cell becomes its own ancestor."""
        self.ancestor = self.current.copy()
        self._start = self._identifiers()
        self._reshaped: set[int] = set()
        # The paper's relation `ancestor`, where it is not {id}. The darts' tags alone would forget a cell
        # that was merged into another and has since lost all its darts.
        self._ancestors: dict[int, set[int]] = {}

    def board(self, id: str) -> Board:
        """The events since `begin`. A cell is its identifier."""
        now, changes = self._identifiers(), []
        for before, after in zip(self._start, now):
            links = rows((old, new) for new in after.tolist() for old in sorted(self._origin(new)) or [NONE])
            deleted = rows((old, NONE) for old in np.setdiff1d(before, links[:, 0]).tolist())
            links = np.concatenate([links, deleted])
            same = (links[:, 0] == links[:, 1]) & ~np.isin(links[:, 0], list(self._reshaped))
            changes.append(Changes(links, same))
        sides = (_Identifiers(cells, self._modulus) for cells in (self._start, now))
        return Board(id, next(sides), next(sides), changes.__getitem__, dimensions=len(now))

    def split_edge(self, dart: int, share: float = 0.5) -> int:
        """Put a vertex on an edge, this share of the way along. Returns the dart's new 0-neighbour."""
        new, models = editing.insert_vertex(self.gmap, dart, share)
        self._copy_tags(new, models, inserted=0)
        self._create(0, new[0])
        self._split(1, dart, self.gmap.alpha[1][self.gmap.alpha[0][dart]])
        return int(self.gmap.alpha[0][dart])

    def split_face(self, first: int, second: int) -> int:
        """Put an edge between two corners of a face. Returns the first dart's new 1-neighbour."""
        new, models = editing.insert_edge(self.gmap, first, second)
        self._copy_tags(new, models, inserted=1)
        self._create(1, new[0])
        self._split(2, first, self.gmap.alpha[2][self.gmap.alpha[1][first]])
        return int(self.gmap.alpha[1][first])

    def merge_edges(self, dart: int) -> None:
        """Remove the dart's vertex from between two edges."""
        self._retag(*editing.remove_cell(self.gmap, 0, dart))

    def merge_faces(self, dart: int) -> None:
        """Remove the dart's edge from between two faces."""
        self._retag(*editing.remove_cell(self.gmap, 1, dart))

    def create_edge(self, start: ArrayLike, end: ArrayLike) -> int:
        """Add a lone edge. Returns its dart at `start`."""
        return self._create_all(editing.add_edge(self.gmap, start, end))

    def create_face(self, points: ArrayLike) -> int:
        """Add a lone polygon. Returns the dart that leaves its first point."""
        return self._create_all(editing.add_face(self.gmap, points))

    def delete_edge(self, dart: int) -> None:
        """Delete an edge, which leaves its faces open."""
        self._retag(*editing.delete_cell(self.gmap, 1, dart))

    def delete_face(self, dart: int) -> None:
        """Delete a face, with the edges and vertices that only it has."""
        self._retag(*editing.delete_cell(self.gmap, 2, dart))

    # The four mechanisms. Each takes the map after its change, and the tags from before.

    def _create(self, dimension: int, dart: int) -> None:
        darts = self.gmap.orbit(dart, dimension)
        self.ancestor[darts, dimension] = NONE
        self._name(dimension, darts, set())

    def _split(self, dimension: int, *darts: int) -> None:
        """A piece keeps the ancestors that its darts show. Those that no dart shows go to every piece."""
        origin = self._origin(self.current[darts[0], dimension])
        pieces = [self.gmap.orbit(dart, dimension) for dart in darts]
        shown = [set(self.ancestor[piece, dimension].tolist()) - {NONE} for piece in pieces]
        unseen = origin.difference(*shown)
        for piece, own in zip(pieces, shown):
            self._name(dimension, piece, own | unseen)

    def _merge(self, dimension: int, dart: int) -> None:
        darts = self.gmap.orbit(dart, dimension)
        origins = map(self._origin, set(self.current[darts, dimension].tolist()))
        self._name(dimension, darts, set().union(*origins))

    def _delete(self, darts: np.ndarray) -> None:
        """A cell is deleted once no dart carries its tag, or comes from it."""
        self._reshaped.update(self.current[darts].ravel().tolist())
        self.current[darts] = self.ancestor[darts] = NONE

    def _retag(self, gone: np.ndarray, rim: np.ndarray) -> None:
        """After darts have gone: the cells along the rim may have been joined, or have fallen apart."""
        self._delete(gone)
        for dimension in self._dimensions:
            pieces: dict[int, set[int]] = {}
            for dart in np.unique(self.gmap._orbits_through(rim, self.gmap._type(dimension)).names).tolist():
                if len(set(self.current[self.gmap.orbit(dart, dimension), dimension].tolist())) > 1:
                    self._merge(dimension, dart)
                pieces.setdefault(int(self.current[dart, dimension]), set()).add(dart)
            for darts in pieces.values():
                if len(darts) > 1:
                    self._split(dimension, *sorted(darts))

    def _create_all(self, new: np.ndarray) -> int:
        self._copy_tags(new, None)
        for dimension in self._dimensions:
            for dart in np.unique(self.gmap._orbits_through(new, self.gmap._type(dimension)).names).tolist():
                self._create(dimension, dart)
        return int(new[0])

    def _copy_tags(self, new: np.ndarray, models: np.ndarray | None, inserted: int | None = None) -> None:
        """The new darts of an inserted cell carry the tags of their models' cells, but are not in them."""
        self.current, self.ancestor = grown(self.current, len(new)), grown(self.ancestor, len(new))
        for tags in (self.current, self.ancestor):
            tags[new] = NONE if models is None else tags[models]
        joined = [i for i in self._dimensions if i != inserted]
        self._reshaped.update(self.current[new][:, joined].ravel().tolist())

    def _name(self, dimension: int, darts: np.ndarray, ancestors: set[int]) -> None:
        self._highest[dimension] += self._modulus
        self.current[darts, dimension] = self._highest[dimension]
        self._ancestors[self._highest[dimension]] = ancestors

    def _origin(self, identifier: int) -> set[int]:
        return self._ancestors.get(int(identifier), {int(identifier)})

    def _identifiers(self) -> list[np.ndarray]:
        return [np.unique(tags) for tags in self.current[self.gmap.alive].T]

    def _tags_name_cells(self, cells: np.ndarray) -> bool:
        return all(
            (tags >= 0).all()
            and (tags % self._modulus == i).all()
            and len(set(tags)) == len(set(own)) == len(set(zip(tags, own)))
            for i, (tags, own) in enumerate(zip(self.current[self.gmap.alive].T, cells[self.gmap.alive].T))
        )


@dataclass(frozen=True)
class _Identifiers:
    identifiers: list[np.ndarray]
    modulus: int

    def numbers(self, dimension: int) -> np.ndarray:
        return self.identifiers[dimension]

    def cell(self, dimension: int, number: int) -> int:
        return number

    def locate(self, cell: Any) -> Address:
        if not any(cell in identifiers for identifiers in self.identifiers):
            raise ValueError(f"no cell has the identifier {cell}")
        return int(cell) % self.modulus, int(cell)
