"""The fewest and earliest columns that explain a vector, and their weights as fractions where they are."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeVar

import numpy as np

Key = TypeVar("Key")
_SIGMAS = 5  # standard errors by which a weight may be off
_CHANCE = 0.02  # that a fraction so simple lies so near to an arbitrary number


def simplest_support(
    blocks: Iterable[tuple[Key, np.ndarray]], target: np.ndarray, tolerance: float, most: int
) -> dict[Key, np.ndarray] | None:
    """Take blocks of columns in turn until they fit, then drop those that the fit can spare.

    None if that needs more than `most` independent columns: so many would fit anything.
    """
    support: dict[Key, np.ndarray] = {}
    basis, residual = np.zeros((len(target), 0)), target
    remaining = iter(blocks)
    while np.abs(residual).max() > tolerance:
        if (entry := next(remaining, None)) is None:
            return None
        key, block = entry
        rest = block - basis @ (basis.T @ block)
        directions, sizes, _ = np.linalg.svd(rest - basis @ (basis.T @ rest), full_matrices=False)
        directions = directions[:, sizes * np.abs(directions).max(0) > tolerance]
        if directions.size:
            support[key], basis = block, np.hstack([basis, directions])
            residual = target - basis @ (basis.T @ target)
        if basis.shape[1] > most:
            return None
    for key in list(support)[-2::-1]:
        others = np.hstack([block for other, block in support.items() if other != key])
        if np.abs(others @ np.linalg.lstsq(others, target, rcond=None)[0] - target).max() <= tolerance:
            del support[key]
    return support


def solve(columns: np.ndarray, target: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray, bool]:
    """The least-squares weights, how far off each may be, and whether they are the only ones."""
    left, sizes, right = np.linalg.svd(columns, full_matrices=False)
    kept = sizes * np.abs(left).max(0) > tolerance / 4
    inverse = right[kept].T / sizes[kept]
    weights = inverse @ (left[:, kept].T @ target)
    noise = math.sqrt(np.sum((columns @ weights - target) ** 2) / max(len(target) - kept.sum(), 1))
    return weights, _SIGMAS * noise * np.linalg.norm(inverse, axis=1) + 1e-12, kept.sum() == len(weights)


def recognised(value: float, doubt: float) -> Fraction | float:
    """The value as a fraction, if one is so near and so simple that chance would hardly put it there."""
    fraction = Fraction(value).limit_denominator(max(1, int(math.sqrt(_CHANCE / doubt))))
    return fraction if abs(fraction - value) <= doubt else value
