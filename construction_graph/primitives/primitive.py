"""A primitive with exact curves, free of the grid that it was found on."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Protocol

import numpy as np
import shapely

from occbridge.boundary.surfaces import Surface
from occbridge.kernel.arrays import in_box, norm, unit
from occbridge.kernel.motions import compose, move

from .. import model
from ..model.expressions import Expression
from .curves import TURN, Circle, Loop, left_of
from .sweep import Sweep

_PATTERN_COST = 5  # curves


class Parameters(Protocol):
    """Gives a number a name."""

    def size(self, name: str, value: float) -> Expression: ...

    def angle(self, degrees: float, name: str | None = None) -> Expression: ...

    def level(self, direction: np.ndarray, value: float) -> Expression: ...


@dataclass(frozen=True, eq=False)
class Primitive:
    """One connected profile, swept from one level to another. A recogniser may derive its own kind."""

    sweep: Sweep
    loops: tuple[Loop, ...]  # the outer one first, anticlockwise
    polygon: shapely.Polygon
    start: float
    end: float
    precedence: int = field(default=0, kw_only=True)  # of steps that commute, the higher is drawn first
    # It stands on the end of another, and so is drawn alone even where a like one is its translate.
    is_chained: bool = field(default=False, kw_only=True)

    def noun(self, adds: bool) -> str:
        """What the operation of a derived kind is called."""
        return ""

    @property
    def further_numbers(self) -> tuple[float, ...]:
        """What else two of a derived kind must share to be alike."""
        return ()

    def solid(self, sketch: model.Sketch, amount: Expression, dimensions: Parameters) -> model.Solid:
        """In the model, for one that is swept along its axis."""
        return model.Extrusion(sketch, amount)

    @property
    def is_whole_turn(self) -> bool:
        return self.sweep.turns and self.end - self.start > TURN - 1e-9

    @property
    def segment_count(self) -> int:
        return sum(map(len, self.loops))

    @cached_property
    def drawn_count(self) -> int:
        """How many curves a designer draws: teeth round a circle are one tooth and a pattern."""
        return sum(min(len(loop), _PATTERN_COST + len(loop) // _tooth_count(loop)) for loop in self.loops)

    @property
    def volume(self) -> float:
        return (
            self.polygon.area * (self.end - self.start) * (self.polygon.centroid.x if self.sweep.turns else 1)
        )

    @property
    def centre(self) -> np.ndarray:
        """A point that lies on every mirror plane that the primitive has."""
        points = [
            segment.curve.at(segment.start + (segment.end - segment.start) * np.array([0.25, 0.75]))
            for segment in self.loops[0]
        ]
        x, y = np.mean(points, axis=(0, 1))
        return self.sweep.points(
            np.array([[0 if self.is_whole_turn else x, y, (self.start + self.end) / 2]])
        )[0]

    @cached_property
    def box(self) -> np.ndarray:
        x0, y0, x1, y1 = self.polygon.bounds
        ranges = (
            ((-x1, x1), (-x1, x1), (y0, y1))
            if self.sweep.turns
            else ((x0, x1), (y0, y1), (self.start, self.end))
        )
        corners = move(self.sweep.frame, np.array(list(product(*ranges))))
        return np.array([corners.min(0), corners.max(0)])

    def moved(self, motion: np.ndarray) -> Primitive:
        return replace(self, sweep=Sweep(compose(motion, self.sweep.frame), self.sweep.turns))

    def contains(self, points: np.ndarray) -> np.ndarray:
        rows = in_box(points, *self.box)
        x, y, level = self.sweep.coordinates(points[rows]).T
        offset = (level - self.start) % TURN if self.sweep.turns else level - self.start
        between = (offset >= 0) & (offset <= self.end - self.start)
        mask = np.zeros(len(points), bool)
        mask[rows[between]] = shapely.contains_xy(self.polygon, x[between], y[between])
        return mask

    def pairs_astride(self, count: int, depth: float, random: np.random.Generator) -> np.ndarray:
        """Random pairs of points astride its faces, each segment and each end having some."""
        flat = []
        for segment in (segment for loop in self.loops for segment in loop):
            shares = random.random(max(6, count // self.segment_count))
            places = segment.start + (segment.end - segment.start) * shares
            here = segment.curve.at(places)
            across = depth * left_of(unit(segment.curve.at(places + 1e-7) - here))
            flat.append(np.stack([here + across, here - across], axis=1))
        sides = np.concatenate(flat)
        walls = self.sweep.on_walls(
            sides, self.start + (self.end - self.start) * random.beta(0.6, 0.6, len(sides))
        )
        if self.is_whole_turn:
            return walls
        low, high = np.reshape(self.polygon.bounds, (2, 2))
        ends = np.concatenate([random.uniform(low, high, (count // 2, 2)), sides[::2].reshape(-1, 2)])
        ends = ends[shapely.contains_xy(self.polygon, *ends.T)]
        levels = random.choice([self.start, self.end], len(ends))
        return np.concatenate([walls, self.sweep.on_ends(ends, levels, depth)])


@dataclass(frozen=True, eq=False)
class Recognised:
    """A solid that a recogniser has found whole. The search gives it its place, and never redraws it."""

    adds: bool
    primitive: Primitive
    walls: np.ndarray  # the faces that it is to make
    is_sole: bool = False  # nothing else should make them, so no grid gets them and every strategy takes it
    misfit: float = 0.0  # how far they may be from it
    stand_ins: dict[int, Surface] = field(default_factory=dict)  # plain surfaces for free forms beside it


def _tooth_count(loop: Loop) -> int:
    if len(loop) <= 2 * _PATTERN_COST:
        return 1
    chords = norm(np.array([segment.last - segment.first for segment in loop]))
    lands = Counter(segment.curve for segment in loop if isinstance(segment.curve, Circle)).values()
    counts = (count for count in lands if count > 2 and len(loop) % count == 0)
    return max(
        (n for n in counts if np.allclose(chords, np.roll(chords, len(loop) // n), rtol=1e-3)), default=1
    )
