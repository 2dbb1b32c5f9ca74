"""Planes and axes, the elements that a symmetry is about."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from occbridge.kernel import motions

Vector = tuple[float, float, float]
PARALLEL = 1 - 1e-7  # the cosine between two directions that count as one
SAME_ANGLE = 1e-4  # radians; fitted directions are no better
_ANY_TURN = 1.0  # radian: no fraction of a full turn, so only what is round survives it


def plain(values: Any) -> Any:
    """Numbers as lists for JSON, without rounding noise or a negative zero."""
    return (np.round(values, 10) + 0.0).tolist()


def _vector(values: Any, name: str, is_direction: bool = False) -> Vector:
    x, y, z = map(float, values)
    length = math.hypot(x, y, z)
    if not math.isfinite(length) or (is_direction and length == 0):
        raise ValueError(f"{name} must be three finite numbers{', not all zero' if is_direction else ''}")
    scale = length if is_direction else 1.0
    return round(x / scale, 12) + 0.0, round(y / scale, 12) + 0.0, round(z / scale, 12) + 0.0


@dataclass(frozen=True, init=False)
class Plane:
    """A mirror plane."""

    point: Vector
    normal: Vector

    def __init__(self, point: Iterable[float], normal: Iterable[float]) -> None:
        vars(self).update(point=_vector(point, "point"), normal=_vector(normal, "normal", True))

    def motion(self) -> np.ndarray:
        """The mirror, as three rows of four."""
        twice = np.multiply(2, self.normal)[:, None]
        return motions.IDENTITY - twice * (*self.normal, -sum(map(operator.mul, self.point, self.normal)))

    def to_dict(self) -> dict[str, Any]:
        return {"point": list(self.point), "normal": list(self.normal)}


@dataclass(frozen=True, init=False)
class Axis:
    """An axis of rotation by a full turn over `order`, or by any angle where `order` is None."""

    point: Vector
    direction: Vector
    order: int | None = None

    def __init__(self, point: Iterable[float], direction: Iterable[float], order: int | None = None) -> None:
        if order is not None and order < 2:
            raise ValueError("order must be 2 or more, or None for a continuous axis")
        vars(self).update(
            point=_vector(point, "point"), direction=_vector(direction, "direction", True), order=order
        )

    def motion(self) -> np.ndarray:
        """The turn that generates the others, as three rows of four."""
        angle = 2 * math.pi / self.order if self.order else _ANY_TURN
        return motions.rotation(np.array(self.point), np.array(self.direction), angle)

    def to_dict(self) -> dict[str, Any]:
        return {"point": list(self.point), "direction": list(self.direction), "order": self.order}
