"""The unbounded surfaces of faces, as arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ..kernel.arrays import dot, norm, square_terms, unit
from ..kernel.motions import foot, move, turn


class Kind(IntEnum):
    """The first five are analytic; of the next two, only the axis is known."""

    PLANE = 0
    CYLINDER = 1
    CONE = 2
    SPHERE = 3
    TORUS = 4
    EXTRUSION = 5
    REVOLUTION = 6
    FREEFORM = 7


class Surface(NamedTuple):
    """A meridian turned about an axis: a line for the first three kinds, a circle for the next two."""

    kind: int
    origin: Any
    axis: Any  # a plane's outward normal; the way in which a cone widens; null for a sphere
    radius: float = 0.0  # from the axis to the line at the origin's height, or to the circle's centre
    minor: float = 0.0  # of the meridian circle
    slope: float = 0.0  # from the axis to the line, in radians
    sense: float = 1.0  # 1 where the material is on the inner side, -1 for a bore or a hollow


PLANE_SLOPE = -math.pi / 2  # with it, one formula gives the distance to a plane, a cylinder and a cone


@dataclass(frozen=True, eq=False)
class Surfaces:
    """One array for each field of `Surface`. Methods pair each surface with the point in its row."""

    kind: np.ndarray
    origin: np.ndarray
    axis: np.ndarray
    radius: np.ndarray
    minor: np.ndarray
    slope: np.ndarray
    sense: np.ndarray

    @classmethod
    def of(cls, rows: list[Surface]) -> Surfaces:
        kind, *rest = zip(*rows)
        return cls(np.array(kind, int), *(np.array(column, float) for column in rest))

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, rows: Any) -> Surfaces:
        chosen = object.__new__(Surfaces)  # the frozen constructor would take longer than the choosing
        vars(chosen).update({name: column[rows] for name, column in vars(self).items()})
        return chosen

    @property
    def analytic(self) -> np.ndarray:
        return self.kind <= Kind.TORUS

    @property
    def has_axis(self) -> np.ndarray:
        """Which surfaces turn about one axis of their own."""
        return _HAS_AXIS[self.kind]

    @property
    def oriented_kind(self) -> np.ndarray:
        """One number for the kind of surface and the side of it that the material is on."""
        return 2 * self.kind + (self.sense < 0)

    def moved(self, motion: np.ndarray) -> Surfaces:
        return replace(self, origin=move(motion, self.origin), axis=turn(motion, self.axis))

    def distance(self, points: np.ndarray) -> np.ndarray:
        """Signed distance, positive on the side without material. Analytic surfaces only."""
        height, radial = self._meridian(points)
        across = norm(radial) - self.radius
        straight = across * np.cos(self.slope) - height * np.sin(self.slope)
        return self.sense * np.where(self.minor > 0, np.hypot(across, height) - self.minor, straight)

    def normal(self, points: np.ndarray) -> np.ndarray:
        """The outward normal nearest to each point. Analytic surfaces only."""
        height, radial = self._meridian(points)
        outward = np.where(self.minor > 0, norm(radial) - self.radius, np.cos(self.slope))
        upward = np.where(self.minor > 0, height, -np.sin(self.slope))
        normal = unit(outward[..., None] * unit(radial) + upward[..., None] * self.axis)
        return self.sense[..., None] * normal

    def project(self, points: np.ndarray) -> np.ndarray:
        return points - self.distance(points)[..., None] * self.normal(points)

    def keys(self, centre: np.ndarray, size: float) -> np.ndarray:
        """Rows of lengths that are close where two surfaces stay close all over a part, and face alike."""
        flat = (self.kind == Kind.PLANE)[:, None]
        straight = (self.minor == 0)[:, None]
        along = dot(centre - self.origin, self.axis)
        anchor = np.where(straight, foot(centre, self.origin, self.axis), self.origin) - centre
        anchor = np.where(flat | (self.kind == Kind.EXTRUSION)[:, None], 0, anchor)
        level = np.where(flat[:, 0], along, self.radius * np.cos(self.slope) + along * np.sin(self.slope))
        line = size / 2 * square_terms(self.axis)
        widening = size / 2 * self.axis * np.sin(self.slope)[:, None]
        return np.column_stack([size * self.oriented_kind, anchor, line, widening, level, self.minor])

    def _meridian(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        offset = points - self.origin
        height = dot(offset, self.axis)
        return height, offset - height[..., None] * self.axis


_HAS_AXIS = np.array([kind in (Kind.CYLINDER, Kind.CONE, Kind.TORUS, Kind.REVOLUTION) for kind in Kind])
