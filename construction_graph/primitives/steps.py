"""A construction in plain numbers: primitives, each added or cut, alone or repeated."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from occbridge.kernel.motions import IDENTITY, compose, reflection, rotation, translation

from .primitive import Primitive

OPERATION_COST = 5.0
_LOOP_COST = 3  # a further loop in a sketch is nearly an operation of its own


@dataclass(frozen=True, eq=False)
class Lattice:
    """A row or a grid of copies; the primitive stands at place 0."""

    steps: np.ndarray
    counts: tuple[int, ...]
    skipped: tuple[int, ...] = ()

    @property
    def motions(self) -> np.ndarray:
        places = np.indices(self.counts).reshape(len(self.counts), -1).T
        return translation(np.delete(places, self.skipped, axis=0) @ self.steps)


@dataclass(frozen=True, eq=False)
class Ring:
    """Copies about an axis, `pitch` degrees apart, or all the way round where that is None."""

    point: np.ndarray
    direction: np.ndarray
    count: int
    pitch: float | None
    skipped: tuple[int, ...] = ()

    @property
    def motions(self) -> np.ndarray:
        angles = np.delete(np.arange(self.count), self.skipped) * (self.pitch or 360 / self.count)
        return rotation(self.point, self.direction, np.radians(angles))


@dataclass(frozen=True, eq=False)
class Scatter:
    """Copies at offsets that follow no rule."""

    offsets: np.ndarray

    @property
    def motions(self) -> np.ndarray:
        return translation(self.offsets)


@dataclass(frozen=True, eq=False)
class Reflection:
    """The primitive and its mirror image."""

    point: np.ndarray
    normal: np.ndarray

    @property
    def motions(self) -> np.ndarray:
        return np.array([IDENTITY, reflection(self.point, self.normal)])


Repeat = Lattice | Ring | Scatter | Reflection


@dataclass(frozen=True, eq=False)
class Step:
    """One operation. Several primitives share their plane and levels; repeats apply in their order."""

    adds: bool
    primitives: tuple[Primitive, ...]
    repeats: tuple[Repeat, ...] = ()

    @cached_property
    def copies(self) -> list[Primitive]:
        motions = IDENTITY[None]
        for repeat in self.repeats:
            motions = compose(repeat.motions[:, None], motions).reshape(-1, 3, 4)
        return [primitive.moved(motion) for motion in motions for primitive in self.primitives]

    @cached_property
    def boxes(self) -> np.ndarray:
        return np.array([copy.box for copy in self.copies])

    @property
    def cost(self) -> float:
        first = self.primitives[0]
        oblique = np.abs(first.sweep.frame[:, 2]).max() < 1
        partial = first.sweep.turns and not first.is_whole_turn
        curves = (
            sum(primitive.drawn_count + _LOOP_COST * len(primitive.loops) for primitive in self.primitives)
            - _LOOP_COST
        )
        places = sum(len(repeat.offsets) / 2 if isinstance(repeat, Scatter) else 1 for repeat in self.repeats)
        return OPERATION_COST + curves + places + oblique + 3 * partial + 0.5 * first.sweep.turns

    def contains(self, points: np.ndarray) -> np.ndarray:
        return np.any([copy.contains(points) for copy in self.copies], axis=0)
