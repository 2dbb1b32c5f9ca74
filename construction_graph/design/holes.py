"""Counterbored and countersunk holes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import model
from ..model.expressions import Expression
from ..primitives.curves import Loop
from .dimensions import Dimensions, Ordinates
from .forms import corners_of


class HoleForm(NamedTuple):
    """Levels are along the axis; the mouth may be below the floor."""

    radius: float
    head_radius: float
    mouth: float
    neck: float  # where the head ends
    floor: float
    is_sunk: bool

    def clears(self, points: np.ndarray) -> bool:
        """Whether build123d's hole would take a point above the mouth: it runs on as far as it is deep."""
        rise = (points[:, 2] - self.mouth) / (self.mouth - self.floor)
        return bool(((rise > 0) & (rise < 1) & (np.hypot(*points[:, :2].T) < self.head_radius)).any())


def hole_of(loops: Sequence[Loop], tolerance: float) -> HoleForm | None:
    """The hole that a half section is, if it is one of the two."""
    corners = corners_of(loops[0], tolerance) if len(loops) == 1 else None
    if corners is None or corners.radii.any() or len(corners.points) not in (5, 6):
        return None
    on_axis = corners.points[:, 0] <= tolerance
    if on_axis.sum() != 2:
        return None
    points = np.roll(corners.points, -int(np.flatnonzero(on_axis & ~np.roll(on_axis, -1))[0]), axis=0)
    points = points if points[1, 0] > points[-2, 0] else points[::-1]
    (_, mouth), (head, _), *_, (_, neck), (radius, floor), _ = points.tolist()
    head_wall = [(head, neck)] * (len(points) == 6)
    wanted = [(0, mouth), (head, mouth), *head_wall, (radius, neck), (radius, floor), (0, floor)]
    if np.abs(points - wanted).max() > tolerance:
        return None
    return HoleForm(radius, head, mouth, neck, floor, len(points) == 5)


def dimensioned_hole(
    form: HoleForm, name: str, dimensions: Dimensions, levels: Ordinates
) -> tuple[model.Hole, Expression]:
    """The hole with named dimensions, and the level of its mouth."""
    low, high = levels.span(min(form.mouth, form.floor), max(form.mouth, form.floor), name, "depth")
    head, drop = "countersink" if form.is_sunk else "counterbore", abs(form.mouth - form.neck)
    diameter = dimensions.size(f"{name}_diameter", 2 * form.radius, "diameter")
    head_diameter = dimensions.size(f"{head}_diameter", 2 * form.head_radius, "diameter")
    if form.is_sunk:
        angle = 2 * math.degrees(math.atan2(form.head_radius - form.radius, drop))
        hole = model.Hole(diameter, high - low, head_diameter, angle=dimensions.angle(angle, f"{head}_angle"))
    else:
        hole = model.Hole(diameter, high - low, head_diameter, dimensions.size(f"{head}_depth", drop, head))
    return hole, high if form.mouth > form.floor else low
