"""Name each dimension once, and express every later coordinate through the ones already named.

That is what keeps a hole going through and a boss on its face when a thickness changes.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from occbridge.kernel.arrays import upright

from .. import model
from ..model.expressions import ZERO, Expression
from ..primitives.rounding import snap


class Dimensions:
    def __init__(self, tolerance: float, decimals: int) -> None:
        self.values: dict[str, float] = {}
        self.tolerance, self.decimals = tolerance, decimals
        self._sizes: dict[Hashable, list[tuple[float, Expression]]] = {}
        self._levels: dict[Hashable, list[tuple[float, Expression]]] = {}

    def number(self, value: float) -> float:
        """A number without its noise."""
        return round(snap(value, self.tolerance), self.decimals) + 0.0

    def constant(self, value: float) -> Expression:
        return Expression(self.number(value))

    def direction(self, vector: np.ndarray) -> tuple[float, float, float]:
        x, y, z = (round(float(value), self.decimals + 3) + 0.0 for value in vector)
        return x, y, z

    def angle(self, degrees: float, name: str | None = None) -> Expression:
        value = round(snap(degrees, 1e-5), self.decimals + 1) + 0.0
        if name and self.values.get(name) == value:
            return Expression.of(name)
        return self._parameter(name, value) if name else Expression(value)

    def count(self, name: str, count: int, course: np.ndarray) -> Expression:
        """A named count, shared with the equal ones that have its course: a step, or a point and an axis."""
        role = "count", *(np.round([*course[:-3], *upright(course[-3:])], 4) + 0.0).tolist()
        if (known := self.known_size(count, role)) is None:
            self.note_size(count, role, known := self._parameter(name, int(count)))
        return known

    def size(self, name: str, value: float, role: Hashable | None = None) -> Expression:
        """A named length, shared with the equal ones of the same role."""
        if role is None:
            return self._parameter(name, self.number(value))
        if (known := self.known_size(value, role)) is None:
            known = self._parameter(name, self.number(value))
            self.note_size(value, role, known)
        return known

    def known_size(self, value: float, role: Hashable) -> Expression | None:
        return _find(self._sizes.get(role, []), value, self.tolerance)

    def note_size(self, value: float, role: Hashable, expression: Expression) -> None:
        self._sizes.setdefault(role, []).append((value, expression))

    def ordinate(self, direction: np.ndarray) -> Ordinates:
        """The coordinates along one direction from the origin. Opposite directions share their levels."""
        sign = float(np.sign(upright(direction) @ direction))
        key = tuple((np.round(sign * direction, 6) + 0.0).tolist())
        letter = "xyz"[int(np.argmax(np.abs(direction)))] if np.abs(direction).max() > 1 - 1e-12 else ""
        return Ordinates(self, self._levels.setdefault(key, [(0.0, ZERO)]), sign, letter)

    def level(self, direction: np.ndarray, value: float) -> Expression:
        """How far along a direction from the origin something lies. It follows the face that is there."""
        return self.ordinate(direction).position(value, None)

    def point_on_edge(self, middle: np.ndarray, tangent: np.ndarray) -> model.Point3:
        """An edge's middle through the levels that are known, so that it follows the edge in an edit."""
        along = (np.abs(tangent) > 1 - 1e-9).tolist()
        x, y, z = (self.ordinate(axis).nearly(*own) for axis, *own in zip(np.eye(3), middle.tolist(), along))
        return x, y, z

    def _parameter(self, name: str, value: float) -> Expression:
        unique, number = name, 1
        while unique in self.values:
            number += 1
            unique = f"{name}_{number}"
        self.values[unique] = value
        return Expression.of(unique)


@dataclass(frozen=True)
class Ordinates:
    """The levels named so far along one direction."""

    dimensions: Dimensions
    levels: list[tuple[float, Expression]]
    sign: float
    letter: str  # of the part's axis that it runs along; empty for any other direction

    def known(self, value: float) -> Expression | None:
        tolerance = self.dimensions.tolerance
        for side in (1, -1) if self._is_centred else (1,):
            if (found := _find(self.levels, side * self.sign * value, tolerance)) is not None:
                return found * (side * self.sign)
        return None

    def nearly(self, value: float, is_middle: bool) -> Expression:
        """A known level, or if so the middle of two; else a short number. Enough to point at an edge."""
        if (known := self.known(value)) is not None:
            return known
        for level, expression in self.levels if is_middle else ():
            if (opposite := self.known(2 * value - self.sign * level)) is not None:
                return (expression * self.sign + opposite) * 0.5
        return Expression(round(value, max(0, math.ceil(-math.log10(100 * self.dimensions.tolerance)))) + 0.0)

    def note(self, value: float, expression: Expression) -> Expression:
        if self.known(value) is None:
            self.levels.append((self.sign * value, expression * self.sign))
        return expression

    def position(self, value: float, name: str | None) -> Expression:
        """A known level; else a new one, named if a name is given and the direction is an axis."""
        if (known := self.known(value)) is not None:
            return known
        if not (name and self.letter):
            return self.note(value, self.dimensions.constant(value))
        return self.note(
            value, self.dimensions.size(f"{name}_{self.letter}", abs(value)) * float(np.sign(value))
        )

    def between(self, value: float, ends: tuple[float, float], owner: str | None) -> Expression:
        """A level of an outline, measured from the nearer of its two known ends; by name, given an owner."""
        if (known := self.known(value)) is not None:
            return known
        end = min(ends, key=lambda end: abs(end - value))
        if (start := self.known(end)) is None:
            return self.position(value, owner)
        gap, dimensions = abs(value - end), self.dimensions
        step = dimensions.size(f"{owner}_step", gap, (owner, "step")) if owner else dimensions.constant(gap)
        return self.note(value, start + step if value > end else start - step)

    def span(self, low: float, high: float, owner: str, word: str) -> tuple[Expression, Expression]:
        """Two levels: each known one stays as it is, and the size between them is named where it is free."""
        start, end = self.known(low), self.known(high)
        if start is None or end is None:
            size = self.dimensions.size(f"{owner}_{word}", high - low, (owner.split("_")[0], word))
            if start is not None:
                end = start + size
            elif end is not None:
                start = end - size
            elif word in ("thickness", "height", "depth") and self.known((low + high) / 2) is None:
                start = self.position(low, owner)
                end = start + size
            else:
                middle = self.position((low + high) / 2, owner)
                start, end = middle - size * 0.5, middle + size * 0.5
        assert start is not None and end is not None
        return self.note(low, start), self.note(high, end)

    @property
    def _is_centred(self) -> bool:
        """Whether the first body lies on both sides of zero, so that opposite levels belong together."""
        return any(level < 0 for level, _ in self.levels[:4])


def _find(known: list[tuple[float, Expression]], value: float, tolerance: float) -> Expression | None:
    return next((expression for other, expression in known if abs(other - value) <= tolerance), None)
