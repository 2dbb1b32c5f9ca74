"""Recognise an unlabelled cell in a shape that was drawn anew, perhaps differently.

No single clue is trusted: a cell's number counts only while the shape is built alike, and its place
only while nothing contradicts it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
from OCP.BRepTools import BRepTools
from OCP.TopAbs import TopAbs_WIRE

from occbridge.kernel.shapes import as_face, explore

from ..boards.cells import EDGE, FACE, VERTEX, ShapeCells
from ..boards.measures import measure
from .alignment import Alignment, Sample, anchors_of, kind_byte
from .answer import Resolution, ambiguous, deleted
from .aspects import (
    FARTHEST,
    FLAT_KINDS,
    aspect,
    checksum,
    digest,
    on_grid,
    rank_of,
    rounded,
    triple,
    with_rank,
)
from .reference import Anchors, Signature

_PLACES = 5
_FLAT = (*FLAT_KINDS, "region")
_PARALLEL = 1e-3  # between two unit vectors
_LAYOUT, _POSE, _FORM, _REST = (slice(k, k + 6) for k in range(0, 24, 6))  # in a signature's digests
_SLIGHTLY = 0.1  # of its size: what a face loses to a hole or a blend
_TILTED = 0.8  # about 45 degrees


class CellMatcher:
    """Some cells of one dimension, measured once.

    Three digests stand for all of them, in their order: the layout (kinds and incidences), the pose
    (directions) and the form (sizes). A signature adds a fourth, for where the cells parallel to it are.
    """

    def __init__(self, cells: ShapeCells, dimension: int, numbers: Sequence[int], version: int) -> None:
        self._cells, self._dimension, self._numbers = cells, dimension, list(numbers)
        self._aspects = [aspect(cells, dimension, number, version) for number in numbers]
        self._directions = np.array([direction for _, direction in self._aspects]).reshape(-1, 3)
        self._alignment = cache(lambda anchors: Alignment(anchors, self._sample))
        self._rows = {number: row for row, number in enumerate(numbers)}
        self._kinds = np.array([kind for kind, _ in self._aspects], object)
        if dimension < FACE:
            self._kinds[[self._rows[n] for n in self._inner_cells() if n in self._rows]] += " inside"

    def signature(self, number: int) -> Signature:
        row = self._rows[number]
        kind, direction = self._kinds[row], triple(self._directions[row], 4)
        parallel = self._parallel(kind, direction)
        rest = (self._checksums[parallel].sum() - self._checksums[row]) % 16**6
        return Signature(
            kind,
            direction,
            triple(self._places[row, :3], _PLACES),
            rounded(self._places[row, 3], _PLACES),
            row,
            len(self._numbers),
            len(parallel),
            len(self._collinear(row, parallel)),
            rank_of(self._places[parallel, :3], parallel.index(row)),
            f"{self._layout}{self.pose}{self._form}{rest:06x}",
        )

    def find(self, old: Signature, anchors: Anchors | None) -> Resolution:
        """A reference of version 1 has no anchors."""
        if anchors and old.among == len(self._numbers) == 1:
            return Resolution("found", self._numbers)
        found = self._find(old) if anchors is None or not self._numbers else self._find_aligned(old, anchors)
        return found._replace(cells=[self._numbers[row] for row in found.cells], inferred=True)

    def twins(self, place: Sequence[float]) -> list[int]:
        """The cells that have this centroid and size."""
        return [self._numbers[row] for row in self._at(range(len(self._numbers)), place)]

    def _find_aligned(self, old: Signature, anchors: Anchors) -> Resolution:
        """Directions and ranks mean nothing until it is known that the shape has not turned."""
        alike = self._is_alike(old)
        if alike and old.digests[_POSE] == self.pose:
            return self._find(old)
        alignment, parallel = self._alignment(anchors), self._parallel(old.kind, old.direction)
        if old.among == 1 and alignment.has_stayed:  # a lone cell fits on any like it, which proves nothing
            return self._find(old, turning=False)
        if not (fits := alignment.likely_fits(recounted=old.among != len(self._numbers))):
            if len(twins := self._at(parallel, (*old.centre, old.size))) == 1:
                return Resolution("found", twins)
            return ambiguous(self._like(old), "the shape has changed too much to recognise it")
        cell = Sample(*(np.array([v]) for v in (kind_byte(old.kind), 0, old.direction, old.centre, old.size)))
        landings = [alignment.landing(cell, fit) for fit in fits]
        numbered = (fit for fit, rows in zip(fits, landings) if old.number in rows)
        ordered = [fit for fit in numbered if alike and fit.keeps_order]
        if ordered and alignment.bears_out(ordered[0]):
            return Resolution("found", [old.number], turn=ordered[0].turning)
        rows = sorted({row for some in landings for row in some})
        agreed = len(rows) == 1 and all(landings) and self._is_whole(old, rows[0])
        # A symmetric shape fits as well half turned. Only its order or its place can speak for that.
        may_have_turned = ordered or (alignment.has_moved_away and any(fit.is_turned for fit in fits))
        is_unturned = alignment.fits_unturned and (alignment.has_stayed or not may_have_turned)
        if is_unturned and (parallel or not agreed):
            return self._find(old, turning=False)
        if agreed:
            return Resolution("found", rows, turn=fits[0].turning)
        reason = "the shape may have been turned, and no cell is clearly this one"
        return ambiguous(rows or self._like(old), reason)

    def _like(self, old: Signature) -> Sequence[int]:
        return np.flatnonzero(self._kinds == old.kind).tolist() or range(len(self._numbers))

    def _is_alike(self, old: Signature) -> bool:
        return 0 <= old.number < old.among == len(self._numbers) and old.digests[_LAYOUT] == self._layout

    def _is_whole(self, old: Signature, row: int) -> bool:
        """Where cells have come or gone, one of another size may be a piece of the old one, or a new one."""
        change = abs(self._places[row, 3] - old.size)
        if old.among == len(self._numbers) or change < _tolerance(old.size):
            return True
        in_line = self._collinear(row, self._parallel(old.kind, self._directions[row]))
        return change < _SLIGHTLY * old.size and len(in_line) <= old.collinear

    def _find(self, old: Signature, turning: bool = True) -> Resolution:
        """By direction, place and number. `turning` says that the shape may yet have turned."""
        pose, form = old.digests[_POSE], old.digests[_FORM]
        parallel = self._parallel(old.kind, old.direction)
        if (old.parallel, old.among, [old.number]) == (1, len(self._numbers), parallel):
            return Resolution("found", parallel)  # the usual case, which needs no measuring
        twins = self._at(parallel, (*old.centre, old.size))
        alike = self._is_alike(old)
        if alike and pose == self.pose and old.number in parallel:
            return self._among_alike(old, parallel, twins)
        if len(twins) == 1:
            return Resolution("found", twins)
        if turning and alike and form == self._form:
            return self._after_turning(old, parallel)
        if turning and alike and len(parallel) != old.parallel and self._is_least_tilted(old):
            return Resolution("found", [old.number])
        return self._after_redrawing(old, parallel)

    def _among_alike(self, old: Signature, parallel: list[int], twins: list[int]) -> Resolution:
        """The shape is built as before, but like parts, such as holes, may be listed in another order."""
        own = [old.number]
        if len(parallel) == 1 or old.number in twins or self._is_on_outline(old):
            return Resolution("found", own)
        ranked = self._ranked(old, parallel)
        left = self._by_elimination(old, parallel)
        if twins and twins in (ranked, left):
            return Resolution("found", twins)
        if not twins and own in (ranked, left, self._on_carrier(old, parallel)):
            return Resolution("found", own)
        reason = "its place and its order in the shape point to different cells"
        return ambiguous(sorted({*own, *twins, *ranked}), reason)

    def _after_turning(self, old: Signature, parallel: list[int]) -> Resolution:
        """Every cell has kept its size: the shape was turned, unless it is symmetric and was redrawn."""
        alike = [row for row in parallel if abs(self._places[row, 3] - old.size) < _tolerance(old.size)]
        if alike and old.number not in alike:
            reason = "the shape was either turned or redrawn from another corner"
            return ambiguous([old.number, *alike], reason)
        return Resolution("found", [old.number])

    def _after_redrawing(self, old: Signature, parallel: list[int]) -> Resolution:
        ranked, carried = self._ranked(old, parallel), self._on_carrier(old, parallel)
        if old.parallel > 1 and f"{self._checksums[parallel].sum() % 16**6:06x}" == old.digests[_REST]:
            return deleted("it is gone, and the cells like it have stayed")
        if carried and (not ranked or ranked == carried):
            if len(collinear := self._collinear(carried[0], parallel)) - len(carried) < old.collinear:
                return Resolution("found", carried)
            return ambiguous(collinear, "there are new cells in line with it, which may be its pieces")
        for moved in (ranked, self._by_elimination(old, parallel)):
            if len(moved) == 1 and not carried and self._may_have_moved(old, moved[0], parallel):
                return Resolution("found", moved)
        near = np.flatnonzero((self._kinds == old.kind) & (self._tilts(old.direction) < _TILTED)).tolist()
        if near:
            return ambiguous(parallel or near, "the shape was redrawn, and no cell is clearly this one")
        return deleted("the shape has no such cell any more")

    def _parallel(self, kind: str, direction: Sequence[float]) -> list[int]:
        return np.flatnonzero((self._kinds == kind) & (self._tilts(direction) < _PARALLEL)).tolist()

    def _tilts(self, direction: Sequence[float]) -> np.ndarray:
        return np.linalg.norm(self._directions - direction, axis=1)

    def _is_least_tilted(self, old: Signature) -> bool:
        tilts = np.where(self._kinds == old.kind, self._tilts(old.direction), np.inf)
        return bool(tilts[old.number] < tilts.min() + _PARALLEL < np.inf)

    def _is_on_outline(self, old: Signature) -> bool:
        """One loop cannot be listed in another order and keep its sequence of directions."""
        return self._dimension < FACE and self._cells.count(FACE) == 1 and not old.kind.endswith("inside")

    def _at(self, rows: Sequence[int], place: Sequence[float]) -> list[int]:
        gaps = np.abs(self._places[rows] - place).max(1).tolist()
        return [row for row, gap in zip(rows, gaps) if gap < _tolerance(place[3])]

    def _ranked(self, old: Signature, parallel: list[int]) -> list[int]:
        if len(parallel) != old.parallel or not parallel:
            return []
        return [parallel[place] for place in with_rank(self._places[parallel, :3], old.rank)]

    def _by_elimination(self, old: Signature, parallel: list[int]) -> list[int]:
        """The one parallel cell that is left, where all the others have stayed."""
        rests = (self._checksums[parallel].sum() - self._checksums[parallel]) % 16**6
        return [row for row, rest in zip(parallel, rests.tolist()) if f"{rest:06x}" == old.digests[_REST]]

    def _on_carrier(self, old: Signature, parallel: list[int]) -> list[int]:
        """The parallel cells on the cell's old line, plane or axis that reach to where it was."""
        return [
            row
            for row in self._in_line(old.kind, old.direction, (*old.centre, old.size), parallel)
            if math.dist(self._places[row, :3], old.centre) + _tolerance(old.size)
            < (old.size + self._places[row, 3]) / 2
        ]

    def _collinear(self, row: int, parallel: list[int]) -> list[int]:
        return self._in_line(self._kinds[row], self._directions[row], self._places[row], parallel)

    def _in_line(self, kind: str, direction: Any, place: Any, parallel: list[int]) -> list[int]:
        offsets = self._places[parallel, :3] - place[:3]
        along, distances = offsets @ np.array(direction, float), np.linalg.norm(offsets, axis=1)
        across = np.linalg.norm(offsets - np.outer(along, direction), axis=1)
        near = (np.abs(along) if kind.startswith(_FLAT) else across) < _tolerance(place[3]) + 2e-4 * distances
        return [row for row, is_near in zip(parallel, near.tolist()) if is_near]

    def _may_have_moved(self, old: Signature, row: int, parallel: list[int]) -> bool:
        """In a solid that gained or lost faces, one of another size and place may be any feature's."""
        same_size = abs(self._places[row, 3] - old.size) < _tolerance(old.size)
        is_sole_plane = (old.parallel, old.kind) == (1, "plane")
        plain = self._dimension < FACE or old.among == len(self._numbers) or is_sole_plane
        alone = len(self._collinear(row, parallel)) <= old.collinear
        return (same_size or (plain and alone)) and not self._has_left_its_corners(old)

    def _has_left_its_corners(self, old: Signature) -> bool:
        """A side that moves takes its corners along. Where they stay, something was drawn in its place."""
        if not old.kind.startswith(_FLAT):
            return False
        offsets = self._cells.points - old.centre
        distances = np.linalg.norm(offsets, axis=1)
        on = np.abs(offsets @ np.array(old.direction, float)) < _tolerance(old.size) + 1e-4 * distances
        corners = offsets[on & (distances < 2 * old.size)]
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
    def anchors(self) -> Anchors:
        return anchors_of(self._sample)

    @cached_property
    def _sample(self) -> Sample:
        places = np.nan_to_num(self._places).clip(-FARTHEST, FARTHEST)
        kinds = np.array([kind_byte(kind) for kind in self._kinds], int)
        return Sample(kinds, np.arange(len(kinds)), self._directions, places[:, :3], places[:, 3])

    @cached_property
    def _places(self) -> np.ndarray:
        cells = (self._cells.cell(self._dimension, number) for number in self._numbers)
        return np.array([measure(cell, self._dimension) for cell in cells]).reshape(-1, 4)

    @cached_property
    def _checksums(self) -> np.ndarray:
        return np.array([checksum(place) for place in on_grid(self._places, 4)], int)

    @cached_property
    def _layout(self) -> str:
        """Bounding cells count in the order met, since other cells of the shape may have come or gone."""
        cells, dimension, met = self._cells, self._dimension, dict[int, int]()
        bounds = (
            cells.above(VERTEX, n, EDGE) if dimension == VERTEX else cells.below(dimension, n, dimension - 1)
            for n in self._numbers
        )
        incidences = [[met.setdefault(n, len(met)) for n in some] for some in bounds]
        return digest([self._kinds.tolist(), incidences])

    @cached_property
    def pose(self) -> str:
        return digest(on_grid(self._directions, 3))

    @cached_property
    def _form(self) -> str:
        return digest(on_grid(self._places[:, 3], 4))


def _tolerance(size: float) -> float:
    return 10.0**-_PLACES + 1e-6 * size
