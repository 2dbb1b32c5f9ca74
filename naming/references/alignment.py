"""Find out whether a shape was turned since a reference was made, from a few of its cells.

`diff` has both revisions to align. A reference has no room for the old one, so it keeps a dozen cells of it,
its anchors, to about one part in a hundred. They are laid on the new shape in every likely attitude.
"""

from __future__ import annotations

import base64
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from .aspects import AXIAL_KINDS, FLAT_KINDS, checksum, rounded, triple
from .reference import ANCHOR_BYTES, Anchors

_LARGEST, _RAREST = 8, 4  # anchors: the large cells fix the attitude, and the rare ones break its symmetry
_STEPS = 127  # in a signed byte
_REACH = 4.0  # in radii of the shape: the farthest centre and the largest size that a byte holds
_COARSE = 0.04  # what rounding to a byte leaves open, of a direction or in radii
_SPANNING = 0.3  # the sine of the least angle at which two directions fix a turn
_ANGLE_SLACK = 0.2  # in the cosine of that angle, between the old pair and the new
_MOST_PAIRS, _MOST_LIKES = 3, 8  # pairs of anchors that are tried, and cells for each anchor

# Misfits. An anchor that finds nothing like it counts 1, and a fit has the mean of its anchors.
_POOR = 0.5  # the shape is another one
_NEAR = 0.1  # a fit within this of the best may be the true one
_TIED = 0.02
_CHANCE = 0.6  # over the count of anchors: how much better a turn may fit by chance, among further cells
_FLIPPED = 1.2 * _NEAR  # a sketch is more often drawn the other way round than turned over


class Sample(NamedTuple):
    """Some cells, a row for each."""

    kinds: np.ndarray  # a byte for each kind
    rows: np.ndarray
    directions: np.ndarray
    centres: np.ndarray
    sizes: np.ndarray

    def take(self, rows: np.ndarray) -> Sample:
        return Sample(*(column[rows] for column in self))


class Fit(NamedTuple):
    """A way to lay the old shape on the new."""

    misfit: float
    turn: np.ndarray
    shift: np.ndarray
    scale: float
    keeps_order: bool  # each anchor lands on the cell that has its number

    @property
    def is_turned(self) -> bool:
        return bool(np.abs(self.turn - np.eye(3)).max() > _COARSE)

    @property
    def turning(self) -> np.ndarray | None:
        """As a matrix, unless it is a mere shift."""
        top = np.column_stack([self.scale * self.turn, self.shift])
        return np.vstack([top, [0, 0, 0, 1]]) if self.is_turned else None


def kind_byte(kind: str) -> int:
    return checksum(kind) % _STEPS


_AXIAL, _FLAT = (
    [kind_byte(kind + where) for kind in kinds for where in ("", " inside")]
    for kinds in (AXIAL_KINDS, FLAT_KINDS)
)


def anchors_of(cells: Sample) -> Anchors:
    middle, radius = _extent(cells)
    forms = list(zip(cells.kinds.tolist(), (cells.sizes / radius).round(3).tolist()))
    by_size, likes = sorted(range(len(forms)), key=lambda row: -forms[row][1]), Counter(forms)
    rare = sorted(by_size[_LARGEST:], key=lambda row: likes[forms[row]])[:_RAREST]
    some, unit = cells.take(np.array(by_size[:_LARGEST] + rare)), _REACH * radius
    shares = np.column_stack([some.directions, (some.centres - middle) / unit, np.sqrt(some.sizes / unit)])
    table = np.column_stack([some.kinds, some.rows % _STEPS, np.rint(shares.clip(-1, 1) * _STEPS)])
    packed = base64.b64encode(table.astype(np.int8).tobytes()).decode()
    return Anchors(triple(middle, 4), rounded(radius, 4), packed)


class Alignment:
    """The fits of some anchors on the cells of a shape as it is now."""

    def __init__(self, anchors: Anchors, cells: Sample) -> None:
        table = np.frombuffer(base64.b64decode(anchors.table), np.int8).reshape(-1, ANCHOR_BYTES)
        shares, unit = table[:, 2:] / _STEPS, _REACH * max(anchors.radius, 1e-9)
        self._middle, self._radius, self._new = np.array(anchors.middle, float), unit / _REACH, cells
        centres, sizes = self._middle + unit * shares[:, 3:6], unit * shares[:, 6] ** 2
        self._old = Sample(table[:, 0], table[:, 1], shares[:, :3], centres, sizes)
        self._new_middle, self._new_radius = _extent(cells)
        self._normal = self._plane_normal()
        turns = {(turn / _COARSE).round().astype(int).tobytes(): turn for turn in self._turns()}
        self._unturned = self._fit(np.eye(3))
        others = [fit for fit in map(self._fit, turns.values()) if fit.is_turned]
        self._fits = sorted([self._unturned, *others], key=lambda fit: round(fit.misfit, 6))
        self._best = self._fits[0].misfit

    def likely_fits(self, recounted: bool) -> list[Fit]:
        """The best first; none if the shape is another one. `recounted` says that cells have come or gone."""
        fits = [fit for fit in self._fits if fit.misfit < self._best + _NEAR and self._best < _POOR]
        slack = _NEAR + recounted * _CHANCE / len(self._old.rows)
        also = self.has_stayed or self._unturned.misfit < self._best + slack
        return fits + [self._unturned] * bool(fits and also and all(fit.is_turned for fit in fits))

    def bears_out(self, ordered: Fit) -> bool:
        """Whether a fit that keeps the order of the cells is likelier than a redrawing without a turn."""
        exact = ordered.misfit < _TIED and not self.fits_unturned
        return exact or self._unturned.keeps_order or self._unturned.misfit >= self._best + _NEAR

    @property
    def fits_unturned(self) -> bool:
        return self._unturned.misfit < self._best + _TIED

    @property
    def has_moved_away(self) -> bool:
        return bool(np.linalg.norm(self._new_middle - self._middle) > self._radius / 2)

    @cached_property
    def has_stayed(self) -> bool:
        """Whether most anchors still have a cell on their own line, plane or axis."""
        old, new = self._old, self._new
        offsets = new.centres - old.centres[:, None]
        along = np.einsum("ijk,ik->ij", offsets, old.directions)
        across = np.linalg.norm(offsets - along[..., None] * old.directions[:, None], axis=2)
        gaps = np.where(np.isin(old.kinds, _FLAT)[:, None], np.abs(along), across)
        on = (gaps < _COARSE * self._radius) & (self._tilts(old, np.eye(3)) < _COARSE)
        return bool(2 * on.any(1).sum() > len(on))

    def landing(self, cell: Sample, fit: Fit) -> list[int]:
        """The row on which a fit lays an old cell; several unless one is clearly nearest, or none."""
        misfits = self._misfits(cell, fit.turn, fit.shift, fit.scale)[0]
        return np.flatnonzero((misfits < 1) & (misfits < 2 * misfits.min() + _COARSE)).tolist()

    def _fit(self, turn: np.ndarray) -> Fit:
        fits = []
        for scale in (1.0, self._new_radius / self._radius):
            shift = self._new_middle - scale * turn @ self._middle
            for _ in range(2):  # an edit moves the middle, so the second shift is that of most anchors
                misfits = self._misfits(self._old, turn, shift, scale)
                nearest = misfits.argmin(1)
                keeps_order = bool((nearest % _STEPS == self._old.rows).all())
                flipped = _FLIPPED * (self._normal @ turn @ self._normal < -0.5)
                fits.append(Fit(misfits.min(1).clip(0, 1).mean() + flipped, turn, shift, scale, keeps_order))
                shift = np.median(self._new.centres[nearest] - scale * self._old.centres @ turn.T, axis=0)
        return min(fits, key=lambda fit: round(fit.misfit, 6))

    def _misfits(self, old: Sample, turn: np.ndarray, shift: np.ndarray, scale: float) -> np.ndarray:
        """Of each old cell on each new one: the sum of what differs in direction, place and size."""
        centres, least = scale * old.centres @ turn.T + shift, _COARSE * self._new_radius
        gaps = np.linalg.norm(self._new.centres - centres[:, None], axis=2) / self._new_radius
        growth = np.abs(np.log((self._new.sizes + least) / (scale * old.sizes[:, None] + least)))
        return self._tilts(old, turn) + (gaps + growth) / 2

    def _tilts(self, old: Sample, turn: np.ndarray) -> np.ndarray:
        directions = (old.directions @ turn.T)[:, None]
        tilts, opposite = (np.linalg.norm(self._new.directions - way * directions, axis=2) for way in (1, -1))
        tilts = np.where(np.isin(old.kinds, _AXIAL)[:, None], np.minimum(tilts, opposite), tilts)
        return np.where(old.kinds[:, None] == self._new.kinds, tilts, np.inf)

    def _plane_normal(self) -> np.ndarray:
        """Of a flat sketch; nought for any other shape."""
        flat = np.isin(self._old.kinds, _FLAT)
        spans = np.vstack([(self._old.centres - self._middle) / self._radius, self._old.directions[flat]])
        spreads, axes = np.linalg.eigh(spans.T @ spans)
        return axes[:, 0] * (spreads[0] < _COARSE**2 * len(spans) < spreads[1])

    def _turns(self) -> Iterator[np.ndarray]:
        """Those that lay two anchors on two cells like them: by their directions, or else by their places."""
        old, new = self._old, self._new
        for first in range(min(_MOST_PAIRS, len(old.rows))):
            pairs = [(by_place, other) for by_place in (False, True) for other in range(len(old.rows))]
            arms = ((pair, _arms(old, self._middle, first, pair[1], pair[0])) for pair in pairs)
            spanning = (pair for pair in arms if np.linalg.norm(np.cross(*pair[1])) > _SPANNING)
            (by_place, second), before = next(spanning, ((False, first), old.directions[[first, first]]))
            ways = [(1, -1) if old.kinds[row] in _AXIAL else (1,) for row in (first, second)]
            for a, b in product(self._likes(first), self._likes(second)):
                arms_now = _arms(new, self._new_middle, a, b, by_place)
                for signs in product(*ways):
                    after = arms_now * np.array(signs)[:, None]
                    if abs(after[0] @ after[1] - before[0] @ before[1]) < _ANGLE_SLACK:
                        yield _frame(after).T @ _frame(before)

    def _likes(self, anchor: int) -> list[int]:
        """The cells of its kind that are nearest to it in size, and the one with its number."""
        rows = np.flatnonzero(self._new.kinds == self._old.kinds[anchor])
        gaps = np.abs(self._new.sizes[rows] - self._old.sizes[anchor]).round(6)
        numbered = rows[rows == self._old.rows[anchor]]
        return sorted({*rows[np.argsort(gaps, kind="stable")[:_MOST_LIKES]].tolist(), *numbered.tolist()})


def _extent(cells: Sample) -> tuple[np.ndarray, float]:
    """A middle and a radius that turn with the shape, and that small cells hardly move."""
    weights = cells.sizes**2 + 1e-12
    middle = np.average(cells.centres, 0, weights)
    squares = ((cells.centres - middle) ** 2).sum(1) + cells.sizes**2 / 12
    return middle, max(float(np.sqrt(np.average(squares, 0, weights))), 1e-9)


def _arms(cells: Sample, middle: np.ndarray, first: int, second: int, by_place: bool) -> np.ndarray:
    one = cells.directions[first] if cells.directions[first].any() else cells.centres[first] - middle
    other = cells.centres[second] - cells.centres[first] if by_place else cells.directions[second]
    arms = np.array([one, other])
    return arms / np.linalg.norm(arms, axis=1, keepdims=True).clip(1e-9)


def _frame(arms: np.ndarray) -> np.ndarray:
    """Three rows at right angles: along the first arm, and in the plane of both."""
    first = arms[0] / np.linalg.norm(arms[0]) if arms[0].any() else np.eye(3)[0]
    across = (second - (second @ first) * first for second in (arms[1], *np.eye(3)))
    second = next(some for some in across if np.linalg.norm(some) > _SPANNING / 2)
    second /= np.linalg.norm(second)
    return np.array([first, second, np.cross(first, second)])
