"""Rigid motions and mirrors as arrays of shape (..., 3, 4): a linear part beside a translation."""

from __future__ import annotations

import numpy as np

from .arrays import dot, unit

IDENTITY, _UNIT = np.eye(3, 4), np.eye(3)


def about(linear: np.ndarray, fixed: np.ndarray) -> np.ndarray:
    """The motions with these linear parts that leave a point where it is."""
    return _joined(linear, fixed - turn(linear, fixed))


def translation(shift: np.ndarray) -> np.ndarray:
    return _joined(_UNIT, shift)


def _joined(linear: np.ndarray, shift: np.ndarray) -> np.ndarray:
    motions = np.empty((*shift.shape, 4))
    motions[..., :3], motions[..., 3] = linear, shift
    return motions


def reflection(point: np.ndarray, normal: np.ndarray) -> np.ndarray:
    normal = unit(normal)
    return about(_UNIT - 2 * normal[..., :, None] * normal[..., None, :], point)


def rotation(point: np.ndarray, direction: np.ndarray, angle: np.ndarray | float) -> np.ndarray:
    """Turns about one axis, by one angle or many, in radians."""
    x, y, z = unit(direction)
    skew = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    angles = np.asarray(angle, float)[..., None, None]
    return about(_UNIT + np.sin(angles) * skew + (1 - np.cos(angles)) * (skew @ skew), point)


def turn(motion: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    vectors = np.asarray(vectors)
    if motion.ndim == 2:
        return vectors @ motion[:, :3].T
    return np.einsum("...ij,...j->...i", motion[..., :3], vectors)


def move(motion: np.ndarray, points: np.ndarray) -> np.ndarray:
    return turn(motion, points) + motion[..., 3]


def compose(second: np.ndarray, first: np.ndarray) -> np.ndarray:
    product = second[..., :3] @ first
    product[..., 3] += second[..., 3]
    return product


def inverse(motion: np.ndarray) -> np.ndarray:
    linear = np.swapaxes(motion[..., :3], -1, -2)
    return np.concatenate([linear, -linear @ motion[..., 3:]], -1)


def foot(point: np.ndarray, origin: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """The point of a line that is nearest to a point."""
    return origin + dot(point - origin, direction)[..., None] * direction
