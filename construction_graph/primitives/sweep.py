"""The two ways in which a sketch becomes a solid: along an axis, or about it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from occbridge.kernel.motions import move

from .curves import TURN


@dataclass(frozen=True, eq=False)
class Sweep:
    """Along the z axis of a frame, or about it.

    A point has two sketch coordinates and a level: x, y and z for an extrusion; the radius, z and
    the angle for a revolution.
    """

    frame: np.ndarray
    turns: bool

    def coordinates(self, points: np.ndarray) -> np.ndarray:
        local = (points - self.frame[:, 3]) @ self.frame[:, :3]
        if not self.turns:
            return local
        x, y, z = local.T
        return np.column_stack([np.hypot(x, y), z, np.arctan2(y, x) % TURN])

    def points(self, coordinates: np.ndarray) -> np.ndarray:
        a, b, level = coordinates.T
        return move(
            self.frame,
            np.column_stack([a * np.cos(level), a * np.sin(level), b]) if self.turns else coordinates,
        )

    def on_walls(self, pairs: np.ndarray, levels: np.ndarray) -> np.ndarray:
        """Pairs of points of the sketch, each pair swept to its level."""
        return self.points(np.column_stack([pairs.reshape(-1, 2), levels.repeat(2)])).reshape(-1, 2, 3)

    def on_ends(self, points: np.ndarray, levels: np.ndarray, depth: float) -> np.ndarray:
        """For each point of the sketch, a pair: a depth before its level and a depth after."""
        step = depth / (np.maximum(points[:, :1], depth) if self.turns else 1)
        astride = (levels[:, None] + step * np.array([-1, 1])).ravel()
        return self.points(np.column_stack([points.repeat(2, axis=0), astride])).reshape(-1, 2, 3)
