"""A solid that is no profile swept straight or about an axis, such as a spring, a thread or a loft."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import shapely

from occbridge.kernel.arrays import in_box
from occbridge.kernel.motions import IDENTITY, inverse, move

from .primitive import Primitive
from .sweep import Sweep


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


@dataclass(frozen=True, eq=False)
class Roughing(Shaped):
    """An extrusion of outlines that only come near the part's."""

    profiles: tuple[Primitive, ...]

    @classmethod
    def of(cls, profiles: tuple[Primitive, ...]) -> Roughing:
        first, (x0, y0, x1, y1) = profiles[0], shapely.total_bounds([own.polygon for own in profiles])
        bounds = np.array([[x0, y0, first.start], [x1, y1, first.end]])
        local = tuple(replace(own, sweep=Sweep(IDENTITY, False)) for own in profiles)
        return cls(first.sweep, first.loops, first.polygon, first.start, first.end, bounds, local)

    def holds(self, points: np.ndarray) -> np.ndarray:
        return np.any([own.contains(points) for own in self.profiles], axis=0)

    def pairs_astride(self, count: int, depth: float, random: np.random.Generator) -> np.ndarray:
        pairs = [own.pairs_astride(count, depth, random) for own in self.profiles]
        return move(self.sweep.frame, np.concatenate(pairs))
