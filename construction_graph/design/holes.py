"""Counterbored and countersunk holes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import model
from ..model.expressions import Expression
from ..primitives.curves import Line, Loop
from .sketches.plane import Plane
from .solving.offers import SURE

_SIZE = -2.0  # a cost, as in offers.py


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
    if (
        len(loops) > 1
        or len(loops[0]) not in (5, 6)
        or not all(isinstance(own.curve, Line) for own in loops[0])
    ):
        return None
    corners = np.array([segment.first for segment in loops[0]])
    on_axis = corners[:, 0] <= tolerance
    if on_axis.sum() != 2:
        return None
    points = np.roll(corners, -int(np.flatnonzero(on_axis & ~np.roll(on_axis, -1))[0]), axis=0)
    points = points if points[1, 0] > points[-2, 0] else points[::-1]
    (_, mouth), (head, _), *_, (_, neck), (radius, floor), _ = points.tolist()
    head_wall = [(head, neck)] * (len(points) == 6)
    wanted = [(0, mouth), (head, mouth), *head_wall, (radius, neck), (radius, floor), (0, floor)]
    if np.abs(points - wanted).max() > tolerance:
        return None
    return HoleForm(radius, head, mouth, neck, floor, len(points) == 5)


def dimensioned_hole(form: HoleForm, plane: Plane) -> tuple[model.Hole, Expression]:
    """The hole with its dimensions, and the level of its mouth."""
    radius, head, *levels, is_sunk = form
    (mouth, neck, floor), name, side = levels, plane.name, math.copysign(1, form.mouth - form.floor)
    word = "countersink" if is_sunk else "counterbore"
    bore = plane.mark(0, radius, "face", np.array([[radius, neck], [radius, floor]]))
    rim = plane.mark(0, head, "corner" if is_sunk else "face", np.array([[head, mouth], [head, neck]]))
    top, bottom = (
        plane.mark(1, at, "face", np.array([own, at])) for own, at in ((head, mouth), (radius, floor))
    )
    plane.ordinates[1].free_last()
    plane.offer(bore * 2, f"{name}_diameter", SURE, ("diameter", True))
    plane.offer(rim * 2, f"{word}_diameter", SURE, ("diameter", True))
    if plane.is_face(1, mouth) and plane.is_face(1, floor):
        plane.offer((top - bottom) * side, f"{name}_depth", _SIZE)
    if is_sunk:
        angle = plane.dimensions.angle(
            2 * math.degrees(math.atan2(head - radius, abs(mouth - neck))), f"{word}_angle"
        )
        return model.Hole(bore * 2, (top - bottom) * side, rim * 2, angle=angle), top
    depth = (top - plane.mark(1, neck, "face", np.array([head, neck]))) * side
    if plane.is_face(1, mouth):
        plane.offer(depth, f"{word}_depth", _SIZE, word)
    return model.Hole(bore * 2, (top - bottom) * side, rim * 2, depth), top
