"""Give back the sharp corners that nodal averaging cut off.

A corner is where two straight arms meet at an angle, close to the contour. An arc is told from it by
arms that bend themselves, and a fillet by its distance from the point where they meet.
"""

from __future__ import annotations

import numpy as np

# All lengths are in cells.
_STEP = 0.25
_BLUR = 1.0  # averaging rounds a corner to about this radius
_ARMS = (2.5, 5, 10, 20)
_LEAST_TURN, _MOST_TURN = np.radians(28), np.radians(155)
_LEAST_SWEEP = 3.5  # turn times arm: the steps of a pixelated curve make up to this much
_MOST_BEND = 0.25  # of both arms together, as a share of the turn
_ROUGHNESS = 0.25


def sharpened(points: np.ndarray, cell: float) -> tuple[np.ndarray, np.ndarray]:
    """A run of complex points with its corners restored, and their indices. A closed run starts at one."""
    closed = points[0] == points[-1]
    along = np.append(0, np.abs(np.diff(points)).cumsum()) / cell
    corners = _corners((points - points[0]) / cell, along, closed)
    if not corners:
        return points, np.zeros(0, int)
    middles, gaps, apexes = map(np.array, zip(*corners))
    apart = np.abs(along[:, None] - middles)
    apart = np.minimum(apart, along[-1] - apart) if closed else apart
    kept = (apart > gaps).all(1)
    kept[[0, -1]] = (kept[0], False) if closed else True
    order = np.argsort(np.append(along[kept], middles))
    points, sharp = (
        np.append(points[kept], points[0] + apexes * cell)[order],
        np.flatnonzero(order >= kept.sum()),
    )
    if closed:
        points, sharp = np.roll(points, -sharp[0]), sharp - sharp[0]
        points = np.append(points, points[0])
    return points, sharp


def _corners(points: np.ndarray, along: np.ndarray, closed: bool) -> list[tuple[float, float, complex]]:
    """For each corner: how far along it is, how much to cut away on each side, and its apex."""
    length = along[-1]
    if length < 2 * (_BLUR + _ARMS[0]):
        return []

    def at(places: np.ndarray) -> np.ndarray:
        return np.interp(places % length if closed else places, along, points)

    middle = np.arange(0, length, _STEP)
    here = at(middle)
    local = np.abs(np.angle((at(middle + 2.5) - here) * np.conj(here - at(middle - 2.5))))
    middle = middle[local > 0.75 * _LEAST_TURN]
    if len(middle) == 0:
        return []
    middle, gap, arm = (grid.ravel() for grid in np.meshgrid(middle, _BLUR * np.array([1, 2, 3.5]), _ARMS))
    reach = gap + arm
    room = 2 * reach < length if closed else (middle >= reach) & (middle <= length - reach)
    middle, gap, arm = middle[room], gap[room], arm[room]
    offsets = gap[:, None] + arm[:, None] * np.linspace(0, 1, 12)
    (back, inward, bend, rough), (ahead, outward, bend2, rough2) = (
        _arm(at(middle[:, None] + side * offsets)) for side in (-1, 1)
    )
    turn = np.abs(np.angle(-outward * np.conj(inward))).clip(1e-3, np.pi - 1e-3)
    with np.errstate(divide="ignore", invalid="ignore"):
        apex = back + inward * ((ahead - back) * np.conj(outward)).imag / (inward * np.conj(outward)).imag
    distance = np.abs(apex - at(middle))
    good = (
        (turn > np.maximum(_LEAST_TURN, _LEAST_SWEEP / arm))
        & (turn < _MOST_TURN)
        & (bend + bend2 < _MOST_BEND * turn)
        & (np.maximum(rough, rough2) < np.minimum(_ROUGHNESS, 0.03 * arm))
        & (distance < _BLUR * (1 / np.cos(turn / 2) - 1) + 0.4)
        & (gap < _BLUR * (1 + 1.5 * np.tan(turn / 2)))
    )
    # Straight arms place the apex best, and long ones better than short ones.
    cost = (rough + rough2 + 0.01) / np.sqrt(arm) + 0.002 * distance
    found: list[tuple[float, float, complex]] = []
    for best in np.flatnonzero(good)[np.argsort(cost[good])]:
        apart = np.abs(np.array([corner[0] for corner in found]) - middle[best])
        apart = np.minimum(apart, length - apart) if closed else apart
        if (apart > gap[best] + np.array([corner[1] for corner in found]) + _STEP).all():
            found.append((middle[best], gap[best], apex[best]))
    return found


def _arm(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The line through each row: a point, its direction, how far the row bends, and how far it strays."""
    steps = np.linspace(-1, 1, samples.shape[1])
    centre, slope = samples.mean(1), samples @ steps / (steps @ steps)
    reach = np.maximum(np.abs(slope), 1e-9)
    aside = ((samples - centre[:, None]) * np.conj(slope / reach)[:, None]).imag
    bow = steps**2 - (steps**2).mean()
    return centre, slope / reach, 2 * np.abs(aside @ bow) / (bow @ bow) / reach, np.sqrt((aside**2).mean(1))
