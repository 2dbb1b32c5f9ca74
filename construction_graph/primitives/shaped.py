"""A solid that is no profile swept straight or about an axis, such as a spring, a thread or a loft."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from occbridge.kernel.arrays import in_box
from occbridge.kernel.motions import inverse, move

from .primitive import Primitive


@dataclass(frozen=True, eq=False)
class Shaped(Primitive):
    """Its geometry stands in the frame of its sweep. Its profile and levels only say what it costs to draw.

    `design/shaped/` has a function for each kind, which gives it its dimensions.
    """

    bounds: np.ndarray  # the two corners of a box around it

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Which of some points within its bounds are inside."""
        raise NotImplementedError

    def skin(self, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Random points on its walls, and the normals there."""
        raise NotImplementedError

    @property
    def further_numbers(self) -> tuple[float, ...]:
        return tuple(self.bounds.ravel().tolist())

    @property
    def centre(self) -> np.ndarray:
        return self.box.mean(0)

    @cached_property
    def box(self) -> np.ndarray:
        corners = move(self.sweep.frame, np.array(list(product(*self.bounds.T))))
        return np.array([corners.min(0), corners.max(0)])

    def contains(self, points: np.ndarray) -> np.ndarray:
        local, mask = move(inverse(self.sweep.frame), points), np.zeros(len(points), bool)
        if len(rows := in_box(local, *self.bounds)):
            mask[rows] = self.holds(local[rows])
        return mask

    def pairs_astride(self, count: int, depth: float, random: np.random.Generator) -> np.ndarray:
        points, normals = self.skin(count, random)
        return move(self.sweep.frame, np.stack([points - depth * normals, points + depth * normals], axis=1))
