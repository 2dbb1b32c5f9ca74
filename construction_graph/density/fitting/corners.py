"""Give back the sharp corners that nodal averaging cut off.

A corner is where two straight arms meet at an angle, close to the contour. An arc is told from it by
arms that bend themselves, and a fillet by its distance from the point where they meet. The cells have
the last word: a corner is restored only where they change abruptly, and hold the material for it.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ..reading.field import Field
from ..splines.curves import pairs

# All lengths are in cells.
_STEP, _HAIR = 0.25, 1e-6
_BLUR = 1.0  # averaging rounds a corner to about this radius
_GAPS = (1, 2, 3.5)  # from the corner to its arms
_ARMS = (2.5, 5, 10, 20)
_LEAST_TURNS = np.radians([80, 54, 36, 25])  # for each arm: the steps of a pixelated curve make lesser ones
_MOST_TURN = np.radians(155)
_MOST_BEND = 0.3  # of both arms together, as a share of the turn
_ROUGHNESS, _ROUGHNESS_OF_ARM = 0.3, 0.03  # how far an arm may stray from a line
_CRISP = 0.8  # the least change of density across an arm
# The area that a tip may lack. Whole pixels leave more to chance than greys, which long arms make up for.
_MOST_MISSING, _MOST_MISSING_PIXELS, _LONG_ARM = 0.25, 0.7, 10
_SPACING, _BAND = 0.4, 1.2  # of the points at which the cells are read, and how far from the contour
_WINDOW = (np.arange(-8, 8) + 0.5 + 1j * (np.arange(-8, 8)[:, None] + 0.5)).ravel() * _SPACING
_WINDOW *= np.exp(0.4j)  # askew, so that its points do not line up with the cells
_WEIGHTS = _SPACING**2 * np.maximum(1 - np.abs(_WINDOW / (8 * _SPACING)) ** 2, 0) ** 2


class _Run:
    """A run of points, measured in cells from its first."""

    def __init__(self, points: np.ndarray, field: Field) -> None:
        self.field, self.origin, self.closed = field, points[0], points[0] == points[-1]
        self.points = (points - points[0]) / field.cell_size
        self.along = np.append(0, np.abs(np.diff(self.points)).cumsum())
        self.length = self.along[-1]

    def at(self, places: np.ndarray) -> np.ndarray:
        return np.interp(places % self.length if self.closed else places, self.along, self.points)

    def apart(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        way = np.abs(first - second)
        return np.minimum(way, self.length - way) if self.closed else way

    def placed(self, points: np.ndarray) -> np.ndarray:
        return self.origin + points * self.field.cell_size

    def density(self, points: np.ndarray) -> np.ndarray:
        return self.field.densities[self.field.cell_at(self.placed(points))]


class _Corners(NamedTuple):
    middle: np.ndarray  # how far along the run
    gap: np.ndarray
    arm: np.ndarray
    apex: np.ndarray
    back: np.ndarray  # the directions of the arms
    ahead: np.ndarray

    def only(self, chosen: np.ndarray) -> _Corners:
        return _Corners(*(column[chosen] for column in self))


class Corner(NamedTuple):
    apex: complex
    foot: complex  # the middle of the rounding that it replaces
    gap: float  # how far that reaches to either side, in cells


def corners_of(points: np.ndarray, field: Field) -> list[Corner]:
    """The corners of a run of complex points."""
    run = _Run(points, field)
    if run.length < 2 * (_GAPS[0] + _ARMS[0]) or len(bends := _crisp_bends(run)) == 0:
        return []
    found = _distinct(run, _candidates(run, bends))
    found = found.only(_filled(run, found))
    return list(map(Corner, run.placed(found.apex), run.placed(run.at(found.middle)), found.gap))


def sharpened(points: np.ndarray, corners: list[Corner], field: Field) -> list[np.ndarray]:
    """A run with its corners restored, in pieces from each to the next."""
    run, (apexes, feet, gaps) = _Run(points, field), map(np.array, zip(*corners))
    middles = shapely.LineString(pairs(points)).project(shapely.points(pairs(feet))) / field.cell_size
    kept = (run.apart(run.along[:, None], middles) - gaps).min(1) > _HAIR
    kept[[0, -1]] = (kept[0], False) if run.closed else True
    order = np.argsort(np.append(run.along[kept], middles))
    points, sharp = np.append(points[kept], apexes)[order], np.flatnonzero(order >= kept.sum())
    if run.closed:
        points, sharp = np.roll(points, -sharp[0]), sharp - sharp[0]
        points = np.append(points, points[0])
    return [points[a : b + 1] for a, b in pairwise(sorted({0, *sharp, len(points) - 1}))]


def _crisp_bends(run: _Run) -> np.ndarray:
    """The places that are worth a closer look."""
    middle = np.arange(0, run.length, _STEP)
    before, here, after = (run.at(middle + step) for step in (-_ARMS[0], 0, _ARMS[0]))
    middle = middle[np.abs(np.angle((after - here) * np.conj(here - before))) > 0.75 * _LEAST_TURNS.min()]
    beside = middle[:, None] + [-_ARMS[0], _ARMS[0]]
    points = run.at(beside)
    left = _BAND * 1j * np.exp(1j * np.angle(run.at(beside + 0.5) - run.at(beside - 0.5)))
    return middle[(run.density(points + left) - run.density(points - left)).max(1) > _CRISP]


def _candidates(run: _Run, bends: np.ndarray) -> _Corners:
    """Each bend, with each gap and arm, that has the shape of a corner. The best come first."""
    middle, gap, arm = (grid.ravel() for grid in np.meshgrid(bends, _GAPS, _ARMS))
    room = gap + arm <= (run.length / 2 if run.closed else np.minimum(middle, run.length - middle))
    middle, gap, arm = middle[room], gap[room], arm[room]
    offsets = gap[:, None] + arm[:, None] * np.linspace(0, 1, 12)
    (start, back, bend, rough), (end, ahead, other_bend, other_rough) = (
        _arm(run.at(middle[:, None] + side * offsets)) for side in (-1, 1)
    )
    turn = np.abs(np.angle(-ahead * np.conj(back))).clip(1e-3, np.pi - 1e-3)
    sine = (back * np.conj(ahead)).imag
    apex = start + back * ((end - start) * np.conj(ahead)).imag / np.where(sine == 0, 1, sine)
    distance = np.abs(apex - run.at(middle))
    good = np.flatnonzero(
        (turn > np.interp(arm, _ARMS, _LEAST_TURNS))
        & (turn < _MOST_TURN)
        & (bend + other_bend < _MOST_BEND * turn)
        & (np.maximum(rough, other_rough) < np.minimum(_ROUGHNESS, _ROUGHNESS_OF_ARM * arm))
        & (distance < _BLUR * (1 / np.cos(turn / 2) - 1) + _SPACING)
        & (gap < _BLUR * (1 + 1.5 * np.tan(turn / 2)))
    )
    # Straight arms place the apex best, and long ones better than short ones.
    cost = (rough + other_rough + 0.01) / np.sqrt(arm) + 0.002 * distance
    return _Corners(middle, gap, arm, apex, back, ahead).only(good[np.argsort(cost[good])])


def _arm(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The line through each row: a point, its direction, how far the row bends, and how far it strays."""
    steps = np.linspace(-1, 1, samples.shape[1])
    centre, slope = samples.mean(1), samples @ steps / (steps @ steps)
    reach = np.maximum(np.abs(slope), 1e-9)
    aside = ((samples - centre[:, None]) * np.conj(slope / reach)[:, None]).imag
    bow = steps**2 - (steps**2).mean()
    return centre, slope / reach, 2 * np.abs(aside @ bow) / (bow @ bow) / reach, np.sqrt((aside**2).mean(1))


def _distinct(run: _Run, corners: _Corners) -> _Corners:
    left, chosen = np.arange(len(corners.apex)), []
    while len(left):
        chosen.append(best := left[0])
        apart = run.apart(corners.middle[left], corners.middle[best])
        left = left[apart > corners.gap[left] + corners.gap[best]]
    return corners.only(np.array(chosen, int))


def _filled(run: _Run, corners: _Corners) -> np.ndarray:
    """Whether the cells lack little more at each corner's tip than they do along its arms."""
    _, gap, _, apex, back, ahead = (column[:, None, None] for column in corners)
    points = np.concatenate([0 * back, back, ahead], axis=1) * (gap + 2) + _WINDOW
    side = np.sign((ahead * np.conj(back)).imag)  # negative where the tip is material
    depth = np.minimum(side * (points * np.conj(back)).imag, -side * (points * np.conj(ahead)).imag)
    tip, density = (0.5 + depth / _SPACING).clip(0, 1), run.density(apex + points)
    lack = (tip - np.where(side < 0, density, 1 - density)) * (np.abs(depth) < _BAND)
    pixels = (np.abs(density - 0.5) > 0.45).all((1, 2)) & (corners.arm >= _LONG_ARM)
    return lack @ _WEIGHTS @ [1, -0.5, -0.5] < np.where(pixels, _MOST_MISSING_PIXELS, _MOST_MISSING)
