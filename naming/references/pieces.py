"""Tell apart the cells that answer to one name, such as the two halves of a slotted face.

Neighbours decide, since they move with a piece. Position speaks only where they say nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

import numpy as np

from .answer import Finding
from .appearance import digest, rank_of, triple, with_rank
from .reference import Mark, Piece

_MOST_MARKS = 4
_MOST_FOREIGN = 8
_PLACES = 4
_NEARLY = 0.2  # of a piece's size, and of how far off the next one is


class Family:
    """The pieces of one name, each with the marks of its neighbours, and its box on demand."""

    def __init__(
        self, marks: Mapping[int, frozenset[Mark]], box: Callable[[int], np.ndarray], outlined: bool
    ) -> None:
        """An `outlined` piece, a face or a solid, has neighbours that have no part in dividing it."""
        self._cells, self._marks, self._box = sorted(marks), marks, box
        self._telling = marks
        if outlined:  # a hole within one piece may be in another tomorrow
            reach = Counter(source for own in marks.values() for source in _sources(own))
            self._telling = {
                cell: frozenset(m for m in own if reach[m[0]] > 1) for cell, own in marks.items()
            }

    def describe(self, cell: int) -> Piece:
        row, own = self._cells.index(cell), self._telling[cell]
        nearest = np.argsort(
            np.linalg.norm(self._centres - self._centres[row], axis=1).round(6), kind="stable"
        )
        others = [self._telling[self._cells[other]] for other in nearest.tolist() if other != row]
        held = Counter(mark for theirs in others for mark in theirs & own)
        telling = [mark for mark in own if held[mark] == 0] or [m for m in own if held[m] < len(others)]
        marks = _varied(sorted(telling, key=lambda mark: (held[mark], mark)), _MOST_MARKS)
        shared = max(len(theirs.intersection(marks)) for theirs in others)
        if shared == len(marks):
            marks, shared = [], 0
        low, high = self._boxes[row]
        return Piece(
            len(self._cells),
            tuple(marks),
            shared,
            tuple(_foreign(self._marks[cell], _sources(marks), others)),
            "" if own in others else self._digests[cell],
            rank_of(self._centres, row),
            (triple(low, _PLACES), triple(high, _PLACES)),
        )

    def find(self, piece: Piece) -> Finding:
        grown = len(self._cells) - piece.among
        exact = [cell for cell in self._cells if self._digests[cell] == piece.digest]
        if len(exact) == 1 and grown == 0:
            return Finding("found", exact)
        gone = (_sources(piece.marks) & _sources(piece.foreign)) - self._present  # of its dividers
        heirs = [cell for cell in self._cells if self._inherits(cell, piece, gone)]
        strangers = {cell for cell in self._cells if not self._marks[cell].isdisjoint(piece.foreign)}
        if len(heirs) == 1 and grown <= 0:
            joined = grown < 0 and (heirs[0] in strangers or bool(gone))
            return Finding("merged" if joined else "found", heirs, "it has joined another piece" * joined)
        if heirs and grown > 0 and (len(heirs) == 1 or strangers.isdisjoint(heirs)):
            return self._with_strays(piece, heirs, strangers, heirs == exact)
        twins = [cell for cell in self._twins(piece) if cell in heirs or not (heirs or cell in strangers)]
        if not piece.marks:
            return self._by_position(piece, twins, strangers)
        if len(twins) == 1:
            return Finding("found", twins)
        if not heirs and grown < 0 and not gone and all(self._far_sides(c, piece) for c in self._cells):
            return Finding("deleted", (), "this piece has vanished, and only others are left")
        return Finding("ambiguous", heirs or self._cells, "no one piece has the neighbours that this one had")

    def _inherits(self, cell: int, piece: Piece, gone: set[str]) -> bool:
        """Whether a cell is on the piece's side of more of its dividers than on their far side."""
        own = self._marks[cell].intersection(piece.marks)
        left = {mark for mark in piece.marks if mark[0] not in gone}
        if (
            gone
            and own == left
            and (left or _holds(self._boxes[self._cells.index(cell)], np.array(piece.box)))
        ):
            return True
        return len(own) > piece.shared and len(_sources(own)) > len(self._far_sides(cell, piece))

    def _far_sides(self, cell: int, piece: Piece) -> set[str]:
        """The piece's dividers that a cell touches only from beyond."""
        marks = self._marks[cell]
        beyond = _sources(marks.intersection(piece.foreign)) & _sources(piece.marks)
        return beyond - _sources(marks.intersection(piece.marks))

    def _with_strays(self, piece: Piece, heirs: list[int], strangers: set[int], exact: bool) -> Finding:
        """There are more pieces than before. One from the middle of this one has none of its neighbours."""
        boxes = dict(zip(self._cells, self._boxes))
        corners = np.concatenate([boxes[cell] for cell in heirs])
        hull = np.array([corners.min(0), corners.max(0)])
        strays = [cell for cell in self._cells if cell not in strangers and cell not in heirs]
        inside = [cell for cell in strays if _holds(hull, boxes[cell])]
        doubtful = [cell for cell in inside if any(_holds(boxes[s], boxes[cell]) for s in strangers)]
        if not exact:
            doubtful += [c for c in strays if c not in inside and _holds(np.array(piece.box), boxes[c])]
        pieces = sorted({*heirs, *inside, *doubtful})
        if doubtful or len(pieces) - 1 > len(self._cells) - piece.among:
            return Finding("ambiguous", pieces, "there are new pieces that may or may not come from this one")
        return Finding("split" if len(pieces) > 1 else "found", pieces)

    def _by_position(self, piece: Piece, twins: list[int], strangers: set[int]) -> Finding:
        ranked = []
        if len(self._cells) == piece.among:
            ranked = [self._cells[row] for row in with_rank(self._centres, piece.rank)]
        chosen = {*twins, *ranked} - strangers
        if len(chosen) == 1:
            return Finding("found", chosen)
        return Finding("ambiguous", self._cells, "its neighbours do not tell it from the other pieces")

    def _twins(self, piece: Piece) -> list[int]:
        """The cells in the piece's old box; among as many pieces as before, one that nearly is will do."""
        box = np.array(piece.box, float)
        gaps, slack = np.abs(self._boxes - box).max((1, 2)), 0.0
        if len(self._cells) == piece.among > 1:
            slack = _NEARLY * min(np.ptp(box, axis=0).max(), np.sort(gaps)[1])
        return [self._cells[row] for row in np.flatnonzero(gaps < slack + 10.0**-_PLACES).tolist()]

    @cached_property
    def _present(self) -> set[str]:
        return _sources(mark for own in self._marks.values() for mark in own)

    @cached_property
    def _digests(self) -> dict[int, str]:
        return {cell: digest(sorted(own)) for cell, own in self._telling.items()}

    @cached_property
    def _boxes(self) -> np.ndarray:
        return np.array([self._box(cell) for cell in self._cells])

    @cached_property
    def _centres(self) -> np.ndarray:
        return self._boxes.mean(1)


def _sources(marks: Iterable[Mark]) -> set[str]:
    return {source for source, _ in marks}


def _varied(marks: list[Mark], most: int) -> list[Mark]:
    """The first few, taking one of each source before a second of any."""
    turns = {mark: sum(earlier[0] == mark[0] for earlier in marks[:k]) for k, mark in enumerate(marks)}
    return sorted(marks, key=turns.__getitem__)[:most]


def _foreign(own: frozenset[Mark], dividers: set[str], others: list[frozenset[Mark]]) -> list[Mark]:
    """A mark from the far side of each divider, then one from the far end of each near piece."""
    theirs = [sorted(marks - own) for marks in others]
    chosen: dict[str, list[Mark]] = {source: [] for source in sorted(dividers)}
    for mark in dict.fromkeys(mark for marks in theirs for mark in marks):
        if mark[0] in chosen and len(chosen[mark[0]]) < 2:
            chosen[mark[0]].append(mark)
    foreign = _varied([mark for marks in chosen.values() for mark in marks], _MOST_FOREIGN)
    for marks in theirs[:_MOST_FOREIGN]:
        further = [mark for mark in marks if mark[0] not in dividers] or marks
        if set(further).isdisjoint(foreign):
            foreign += further[:1]
    return foreign[:_MOST_FOREIGN]


def _holds(box: np.ndarray, other: np.ndarray) -> bool:
    centre = other.mean(0)
    return bool((box[0] - 10.0**-_PLACES <= centre).all() and (centre <= box[1] + 10.0**-_PLACES).all())
