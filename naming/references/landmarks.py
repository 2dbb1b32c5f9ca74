"""Recognise an unlabelled cell in a shape that was drawn anew, perhaps differently.

No single witness is believed: a cell's number counts only while the shape is built alike, and its place
only while nothing contradicts it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from OCP.BRepTools import BRepTools
from OCP.TopAbs import TopAbs_WIRE

from occbridge.kernel.shapes import as_face, explore

from ..boards.cells import EDGE, FACE, VERTEX, ShapeCells
from .answer import Finding
from .appearance import aspect, checksum, digest, measure, rank_of, rounded, triple, with_rank
from .reference import Landmark

_PLACES = 5
_FARTHEST = 1e14  # the measures of an infinite face fit no integer
_FLAT = ("plane", "line")
_PARALLEL = 1e-3  # between two unit vectors
_TILTED = 0.8  # about 45 degrees


class Survey:
    """Some cells of one dimension, measured once.

    Three digests stand for all of them, in their order: the layout (kinds and incidences), the pose
    (directions) and the form (sizes). A landmark adds a fourth, for where its peers are.
    """

    def __init__(self, cells: ShapeCells, dimension: int, numbers: Sequence[int]) -> None:
        self._cells, self._dimension, self._numbers = cells, dimension, list(numbers)
        self._aspects = [aspect(cells, dimension, number) for number in numbers]
        self._directions = np.array([direction for _, direction in self._aspects]).reshape(-1, 3)
        self._rows = {number: row for row, number in enumerate(numbers)}
        self._kinds = np.array([kind for kind, _ in self._aspects], object)
        if dimension < FACE:
            self._kinds[[self._rows[n] for n in self._inner_cells() if n in self._rows]] += " inside"

    def landmark(self, number: int) -> Landmark:
        row = self._rows[number]
        kind, direction = self._kinds[row], triple(self._directions[row], 4)
        peers = self._peers(kind, direction)
        rest = (self._checksums[peers].sum() - self._checksums[row]) % 16**6
        return Landmark(
            kind,
            direction,
            triple(self._places[row, :3], _PLACES),
            rounded(self._places[row, 3], _PLACES),
            row,
            len(self._numbers),
            len(peers),
            len(self._mates(row, peers)),
            rank_of(self._places[peers, :3], peers.index(row)),
            f"{self._layout}{self._pose}{self._form}{rest:06x}",
        )

    def find(self, mark: Landmark) -> Finding:
        status, rows, reason = self._find(mark)
        return Finding(status, [self._numbers[row] for row in rows], reason)

    def twins(self, place: Sequence[float]) -> list[int]:
        """The cells that have this centroid and size."""
        return [self._numbers[row] for row in self._at(range(len(self._numbers)), place)]

    def _find(self, mark: Landmark) -> Finding:
        layout, pose, form, _ = (mark.digests[k : k + 6] for k in range(0, 24, 6))
        peers = self._peers(mark.kind, mark.direction)
        if (mark.peers, mark.among, [mark.number]) == (1, len(self._numbers), peers):
            return Finding("found", peers)  # the usual case, which needs no measuring
        twins = self._at(peers, (*mark.centre, mark.size))
        alike = 0 <= mark.number < mark.among == len(self._numbers) and layout == self._layout
        if alike and pose == self._pose and mark.number in peers:
            return self._among_alike(mark, peers, twins)
        if len(twins) == 1:
            return Finding("found", twins)
        if alike and form == self._form:
            return self._after_turning(mark, peers)
        if alike and len(peers) != mark.peers and self._is_least_tilted(mark):
            return Finding("found", [mark.number])
        return self._after_redrawing(mark, peers)

    def _among_alike(self, mark: Landmark, peers: list[int], twins: list[int]) -> Finding:
        """The shape is built as before, but like parts, such as holes, may be listed in another order."""
        own = [mark.number]
        if len(peers) == 1 or mark.number in twins or self._is_on_outline(mark):
            return Finding("found", own)
        ranked = self._ranked(mark, peers)
        if twins and twins in (ranked, self._by_elimination(mark, peers)):
            return Finding("found", twins)
        if not twins and own in (ranked, self._by_elimination(mark, peers), self._on_carrier(mark, peers)):
            return Finding("found", own)
        reason = "its place and its order in the shape point to different cells"
        return Finding("ambiguous", sorted({*own, *twins, *ranked}), reason)

    def _after_turning(self, mark: Landmark, peers: list[int]) -> Finding:
        """Every cell has kept its size: the shape was turned, unless it is symmetric and was redrawn."""
        rivals = [row for row in peers if abs(self._places[row, 3] - mark.size) < _tolerance(mark.size)]
        if rivals and mark.number not in rivals:
            reason = "the shape was either turned or redrawn from another corner"
            return Finding("ambiguous", [mark.number, *rivals], reason)
        return Finding("found", [mark.number])

    def _after_redrawing(self, mark: Landmark, peers: list[int]) -> Finding:
        ranked, carried = self._ranked(mark, peers), self._on_carrier(mark, peers)
        if mark.peers > 1 and f"{self._checksums[peers].sum() % 16**6:06x}" == mark.digests[18:]:
            return Finding("deleted", (), "it is gone, and the cells like it have stayed")
        if carried and (not ranked or ranked == carried):
            if len(mates := self._mates(carried[0], peers)) - len(carried) < mark.mates:
                return Finding("found", carried)
            return Finding("ambiguous", mates, "there are new cells in line with it, which may be its pieces")
        for moved in (ranked, self._by_elimination(mark, peers)):
            if len(moved) == 1 and not carried and self._may_have_moved(mark, moved[0], peers):
                return Finding("found", moved)
        near = np.flatnonzero((self._kinds == mark.kind) & (self._tilts(mark.direction) < _TILTED)).tolist()
        if near:
            return Finding(
                "ambiguous", peers or near, "the shape was redrawn, and no cell is clearly this one"
            )
        return Finding("deleted", (), "the shape has no such cell any more")

    def _peers(self, kind: str, direction: Sequence[float]) -> list[int]:
        return np.flatnonzero((self._kinds == kind) & (self._tilts(direction) < _PARALLEL)).tolist()

    def _tilts(self, direction: Sequence[float]) -> np.ndarray:
        return np.linalg.norm(self._directions - direction, axis=1)

    def _is_least_tilted(self, mark: Landmark) -> bool:
        tilts = np.where(self._kinds == mark.kind, self._tilts(mark.direction), np.inf)
        return bool(tilts[mark.number] < tilts.min() + _PARALLEL < np.inf)

    def _is_on_outline(self, mark: Landmark) -> bool:
        """One loop cannot be listed in another order and keep its sequence of directions."""
        return self._dimension < FACE and self._cells.count(FACE) == 1 and not mark.kind.endswith("inside")

    def _at(self, rows: Sequence[int], place: Sequence[float]) -> list[int]:
        gaps = np.abs(self._places[rows] - place).max(1).tolist()
        return [row for row, gap in zip(rows, gaps) if gap < _tolerance(place[3])]

    def _ranked(self, mark: Landmark, peers: list[int]) -> list[int]:
        if len(peers) != mark.peers or not peers:
            return []
        return [peers[place] for place in with_rank(self._places[peers, :3], mark.rank)]

    def _by_elimination(self, mark: Landmark, peers: list[int]) -> list[int]:
        """The one peer that is left, where all the others have stayed."""
        rests = (self._checksums[peers].sum() - self._checksums[peers]) % 16**6
        return [row for row, rest in zip(peers, rests.tolist()) if f"{rest:06x}" == mark.digests[18:]]

    def _on_carrier(self, mark: Landmark, peers: list[int]) -> list[int]:
        """The peers on the cell's old line, plane or axis that reach to where it was."""
        return [
            row
            for row in self._in_line(mark.kind, mark.direction, (*mark.centre, mark.size), peers)
            if math.dist(self._places[row, :3], mark.centre) + _tolerance(mark.size)
            < (mark.size + self._places[row, 3]) / 2
        ]

    def _mates(self, row: int, peers: list[int]) -> list[int]:
        return self._in_line(self._kinds[row], self._directions[row], self._places[row], peers)

    def _in_line(self, kind: str, direction: Any, place: Any, peers: list[int]) -> list[int]:
        offsets = self._places[peers, :3] - place[:3]
        along, distances = offsets @ np.array(direction, float), np.linalg.norm(offsets, axis=1)
        across = np.linalg.norm(offsets - np.outer(along, direction), axis=1)
        near = (np.abs(along) if kind.startswith(_FLAT) else across) < _tolerance(place[3]) + 2e-4 * distances
        return [row for row, is_near in zip(peers, near.tolist()) if is_near]

    def _may_have_moved(self, mark: Landmark, row: int, peers: list[int]) -> bool:
        """In a solid that gained or lost faces, one of another size and place may be any feature's."""
        same_size = abs(self._places[row, 3] - mark.size) < _tolerance(mark.size)
        plain = (
            self._dimension < FACE
            or mark.among == len(self._numbers)
            or (mark.peers, mark.kind) == (1, "plane")
        )
        alone = len(self._mates(row, peers)) <= mark.mates
        return (same_size or (plain and alone)) and not self._has_left_its_corners(mark)

    def _has_left_its_corners(self, mark: Landmark) -> bool:
        """A side that moves takes its corners along. Where they stay, something was drawn in its place."""
        if not mark.kind.startswith(_FLAT):
            return False
        offsets = self._cells.points - mark.centre
        distances = np.linalg.norm(offsets, axis=1)
        on = np.abs(offsets @ np.array(mark.direction, float)) < _tolerance(mark.size) + 1e-4 * distances
        corners = offsets[on & (distances < 2 * mark.size)]
        return bool((corners @ corners.T < 0).any())  # on both sides of where its middle was

    def _inner_cells(self) -> set[int]:
        """Those around the holes in faces."""
        inner: set[int] = set()
        for face in map(as_face, self._cells.each(FACE)):
            outer = BRepTools.OuterWire_s(face)
            for wire in explore(face, TopAbs_WIRE):
                inner.update(() if wire.IsSame(outer) else self._cells.within(wire, self._dimension))
        return inner

    @cached_property
    def _places(self) -> np.ndarray:
        cells = (self._cells.cell(self._dimension, number) for number in self._numbers)
        return np.array([measure(cell, self._dimension) for cell in cells]).reshape(-1, 4)

    @cached_property
    def _checksums(self) -> np.ndarray:
        return np.array([checksum(place) for place in _plain(self._places, 4)], int)

    @cached_property
    def _layout(self) -> str:
        """Bounding cells count in the order met, since other cells of the shape may have come or gone."""
        cells, dimension, met = self._cells, self._dimension, dict[int, int]()
        bounds = (
            cells.above(VERTEX, n, EDGE) if dimension == VERTEX else cells.below(dimension, n, dimension - 1)
            for n in self._numbers
        )
        return digest(
            [self._kinds.tolist(), [[met.setdefault(n, len(met)) for n in some] for some in bounds]]
        )

    @cached_property
    def _pose(self) -> str:
        return digest(_plain(self._directions, 3))

    @cached_property
    def _form(self) -> str:
        return digest(_plain(self._places[:, 3], 4))


def _plain(values: np.ndarray, places: int) -> list:
    """Whole numbers for a digest. The shift keeps the round values that people choose off the borders."""
    scaled = np.nan_to_num(values).clip(-_FARTHEST, _FARTHEST) * 10**places
    return np.floor(scaled + 0.4142).astype(int).tolist()


def _tolerance(size: float) -> float:
    return 10.0**-_PLACES + 1e-6 * size
