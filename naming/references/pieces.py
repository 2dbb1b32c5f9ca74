"""Tell apart the cells that answer to one name, such as the two halves of a slotted face.

Neighbours decide, since they move with a piece. Position speaks only where they say nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .answer import Resolution, ambiguous, deleted
from .aspects import digest, rank_of, triple, with_rank
from .reference import Neighbour, Piece, Rank, Triple

_MOST_NEIGHBOURS = 4
_MOST_FOREIGN = 8
_PLACES = 4
_REACH = 0.5  # of a piece's size: how far beyond its box a part of it may now lie
_NEARLY = 0.2  # of a piece's size, and of how far off the next one is


class Pieces:
    """The pieces of one name, each with its neighbours, and its box on demand."""

    def __init__(
        self,
        neighbours: Mapping[int, frozenset[Neighbour]],
        box: Callable[[int], np.ndarray],
        outlined: bool,
        order: Callable[[Neighbour], Any],
    ) -> None:
        """An `outlined` piece, a face or a solid, has neighbours that have no part in dividing it."""
        self._cells, self._neighbours, self._box = sorted(neighbours), neighbours, box
        self._telling, self._order, self._outlined = neighbours, order, outlined
        if outlined:  # a hole within one piece may be in another tomorrow
            reach = Counter(source for own in neighbours.values() for source in _sources(own))
            self._telling = {
                cell: frozenset(m for m in own if reach[m[0]] > 1) for cell, own in neighbours.items()
            }

    def describe(self, cell: int) -> Piece:
        row, own = self._cells.index(cell), self._telling[cell]
        distances = np.linalg.norm(self._centres - self._centres[row], axis=1)
        nearest = np.argsort(distances.round(6), kind="stable")
        rest = [self._cells[other] for other in nearest.tolist() if other != row]
        others, around = [self._telling[other] for other in rest], self._neighbours[cell]
        # An island may have no divider that this piece lacks. Then its own neighbours mark it.
        marks = [self._telling[other] - around or self._neighbours[other] for other in rest]
        held = Counter(n for theirs in others for n in theirs & own)
        telling = [n for n in own if held[n] == 0] or [m for m in own if held[m] < len(others)]
        neighbours = _varied(sorted(telling, key=lambda n: (held[n], self._order(n))), _MOST_NEIGHBOURS)
        shared = max(len(theirs.intersection(neighbours)) for theirs in others)
        if shared == len(neighbours):
            neighbours, shared = [], 0
        return Piece(
            len(self._cells),
            tuple(neighbours),
            shared,
            tuple(_foreign(around, neighbours, marks, self._order)),
            "" if own in others else self._digests[cell],
            *self.position(cell),
        )

    def position(self, cell: int) -> tuple[Rank, tuple[Triple, Triple]]:
        row = self._cells.index(cell)
        low, high = self._boxes[row]
        return rank_of(self._centres, row), (triple(low, _PLACES), triple(high, _PLACES))

    def in_place(self, piece: Piece) -> Resolution:
        """By its box alone, for when the words for its neighbours may have changed their meaning."""
        if len(twins := self._twins(piece)) == 1:
            return Resolution("found", twins)
        return ambiguous(self._cells, "a shape around it was turned, and no piece is in its place")

    def confirms(self, piece: Piece, cells: Collection[int]) -> bool:
        """Whether position speaks for some cells that were chosen by their neighbours."""
        if twins := self._twins(piece):
            return set(twins) <= set(cells)
        ranked = with_rank(self._centres, piece.rank) if len(self._cells) == piece.among else []
        within = all(_holds(np.array(piece.box), self._box_of(cell)) for cell in cells)
        return within or list(cells) == [self._cells[row] for row in ranked]

    def checked(self, piece: Piece, found: Resolution) -> Resolution:
        """A new cell elsewhere may have a piece's neighbours too, and is no part of it."""
        # A seam is no neighbour, so what is beside one of the pieces that it divides may pass to the other.
        at_seam = found.status == "found" and any(map(self._meets_a_piece, found.cells))
        if at_seam and len(self._cells) == piece.among and not self.confirms(piece, found.cells):
            return ambiguous(self._cells, "its neighbours may have passed over a seam")
        if found.status != "split":
            return found
        box, boxes = np.array(piece.box, float), dict(zip(self._cells, self._boxes))
        if twins := [cell for cell in self._twins(piece) if cell in found.cells]:
            # A face keeps its box when an island is cut out of it.
            cells = [cell for cell in found.cells if _holds(box, boxes[cell])] if self._outlined else twins
            if len(cells) > 1 and any(self._digests[cell] == piece.digest for cell in twins):
                return ambiguous(cells, "it has no new divider, so its islands may be old ones")
            return Resolution("split" if len(cells) > 1 else "found", cells)
        reach = box + _REACH * np.ptp(box, axis=0).max() * np.array([[-1], [1]])
        if all(_holds(reach, boxes[cell]) for cell in found.cells):
            return found
        return ambiguous(found.cells, "some of the cells like it lie far from where it was")

    def find(self, piece: Piece) -> Resolution:
        grown = len(self._cells) - piece.among
        exact = [cell for cell in self._cells if self._digests[cell] == piece.digest]
        if len(exact) == 1 and grown == 0:
            return Resolution("found", exact)
        gone = (_sources(piece.neighbours) & _sources(piece.foreign)) - self._present  # of its dividers
        successors = [cell for cell in self._cells if self._succeeds(cell, piece, gone)]
        foreign = {cell for cell in self._cells if not self._neighbours[cell].isdisjoint(piece.foreign)}
        if len(successors) == 1 and grown <= 0:
            joined = grown < 0 and (successors[0] in foreign or bool(gone))
            reason = "it has joined another piece" if joined else ""
            return Resolution("merged" if joined else "found", successors, reason)
        if successors and grown > 0 and (len(successors) == 1 or foreign.isdisjoint(successors)):
            return self._with_new_pieces(piece, successors, foreign, successors == exact)
        eligible = set(successors) or set(self._cells) - foreign
        twins = [cell for cell in self._twins(piece) if cell in eligible]
        if not piece.neighbours:
            return self._by_position(piece, twins, foreign)
        if len(twins) == 1:
            return Resolution("found", twins)
        if not successors and grown < 0 and not gone and all(self._far_sides(c, piece) for c in self._cells):
            return deleted("this piece has vanished, and only others are left")
        return ambiguous(successors or self._cells, "no one piece has the neighbours that this one had")

    def _box_of(self, cell: int) -> np.ndarray:
        return self._boxes[self._cells.index(cell)]

    def _meets_a_piece(self, cell: int) -> bool:
        """Whether a face has a neighbour of its own origin."""
        own = self._neighbours[cell]
        return any(("", f"{source}:{word}") in own for source, word in own)

    def _succeeds(self, cell: int, piece: Piece, gone: set[str]) -> bool:
        """Whether a cell is on the piece's side of more of its dividers than on their far side."""
        own = self._neighbours[cell].intersection(piece.neighbours)
        left = {n for n in piece.neighbours if n[0] not in gone}
        if gone and own == left and (left or _holds(self._box_of(cell), np.array(piece.box))):
            return True
        return len(own) > piece.shared and len(_sources(own)) > len(self._far_sides(cell, piece))

    def _far_sides(self, cell: int, piece: Piece) -> set[str]:
        """The piece's dividers that a cell touches only from beyond."""
        neighbours = self._neighbours[cell]
        beyond = _sources(neighbours.intersection(piece.foreign)) & _sources(piece.neighbours)
        return beyond - _sources(neighbours.intersection(piece.neighbours))

    def _with_new_pieces(
        self, piece: Piece, successors: list[int], foreign: set[int], exact: bool
    ) -> Resolution:
        """There are more pieces than before. One from the middle of this one has none of its neighbours."""
        boxes = dict(zip(self._cells, self._boxes))
        corners = np.concatenate([boxes[cell] for cell in successors])
        hull = np.array([corners.min(0), corners.max(0)])
        unclaimed = [cell for cell in self._cells if cell not in foreign and cell not in successors]
        inside = [cell for cell in unclaimed if _holds(hull, boxes[cell])]
        doubtful = [cell for cell in inside if any(_holds(boxes[s], boxes[cell]) for s in foreign)]
        if not exact:
            doubtful += [c for c in unclaimed if c not in inside and _holds(np.array(piece.box), boxes[c])]
        pieces = sorted({*successors, *inside, *doubtful})
        if doubtful or len(pieces) - 1 > len(self._cells) - piece.among:
            return ambiguous(pieces, "there are new pieces that may or may not come from this one")
        return Resolution("split" if len(pieces) > 1 else "found", pieces)

    def _by_position(self, piece: Piece, twins: list[int], foreign: set[int]) -> Resolution:
        ranked = []
        if len(self._cells) == piece.among:
            ranked = [self._cells[row] for row in with_rank(self._centres, piece.rank)]
        chosen = {*twins, *ranked} - foreign
        if len(chosen) == 1:
            return Resolution("found", chosen)
        return ambiguous(self._cells, "its neighbours do not tell it from the other pieces")

    def _twins(self, piece: Piece) -> list[int]:
        """The cells in the piece's old box; among as many pieces as before, one that nearly is will do."""
        box = np.array(piece.box, float)
        gaps, slack = np.abs(self._boxes - box).max((1, 2)), 0.0
        if len(self._cells) == piece.among > 1:
            slack = _NEARLY * min(np.ptp(box, axis=0).max(), np.sort(gaps)[1])
        return [self._cells[row] for row in np.flatnonzero(gaps < slack + 10.0**-_PLACES).tolist()]

    @cached_property
    def _present(self) -> set[str]:
        return _sources(n for own in self._neighbours.values() for n in own)

    @cached_property
    def _digests(self) -> dict[int, str]:
        return {cell: digest(sorted(own)) for cell, own in self._telling.items()}

    @cached_property
    def _boxes(self) -> np.ndarray:
        return np.array([self._box(cell) for cell in self._cells])

    @cached_property
    def _centres(self) -> np.ndarray:
        return self._boxes.mean(1)


def _sources(neighbours: Iterable[Neighbour]) -> set[str]:
    return {source for source, _ in neighbours}


def _varied(neighbours: list[Neighbour], most: int) -> list[Neighbour]:
    """The first few, taking one of each source before a second of any."""
    turns = {n: sum(earlier[0] == n[0] for earlier in neighbours[:k]) for k, n in enumerate(neighbours)}
    return sorted(neighbours, key=turns.__getitem__)[:most]


def _foreign(
    own: frozenset[Neighbour], near: list[Neighbour], others: list[frozenset[Neighbour]], order: Any
) -> list[Neighbour]:
    """A neighbour from the far side of each divider, then one from the far end of each near piece."""
    theirs = [sorted(neighbours - own, key=order) for neighbours in others]
    chosen: dict[str, list[Neighbour]] = {source: [] for source, _ in sorted(near, key=order)}
    for n in dict.fromkeys(n for neighbours in theirs for n in neighbours):
        if n[0] in chosen and len(chosen[n[0]]) < 2:
            chosen[n[0]].append(n)
    foreign = _varied([n for neighbours in chosen.values() for n in neighbours], _MOST_FOREIGN)
    for neighbours in theirs[:_MOST_FOREIGN]:
        further = [n for n in neighbours if n[0] not in chosen] or neighbours
        if set(further).isdisjoint(foreign):
            foreign += further[:1]
    return foreign[:_MOST_FOREIGN]


def _holds(box: np.ndarray, other: np.ndarray) -> bool:
    centre = other.mean(0)
    return bool((box[0] - 10.0**-_PLACES <= centre).all() and (centre <= box[1] + 10.0**-_PLACES).all())
