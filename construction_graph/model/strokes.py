"""Any shape of a sketch as a run of lines, arcs and splines in plain numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from occbridge.errors import OccbridgeError
from occbridge.kernel.arrays import norm, unit

from . import operations as model
from .expressions import Values


class Stroke(NamedTuple):
    """A line has two points, an arc three, and a spline its poles."""

    points: np.ndarray
    spline: model.SplineTo | None = None


def strokes_of(shape: model.Shape, values: Values) -> list[Stroke]:
    def numbers(point: model.Point) -> np.ndarray:
        return np.array([point[0](values), point[1](values)])

    match shape:
        case model.Rectangle(sizes, radius):
            return _box(numbers(sizes), radius(values))
        case model.Slot(length, width):
            half, radius_ = (length(values) - width(values)) / 2, width(values) / 2
            if min(half, radius_) <= 0:
                raise OccbridgeError("a slot must be longer than it is wide")
            side, cap = (
                np.array([[-half, -radius_], [half, -radius_]]),
                np.array([[half, -radius_], [half + radius_, 0], [half, radius_]]),
            )
            return [Stroke(side), Stroke(cap), Stroke(-side), Stroke(-cap)]
        case model.RegularPolygon(across_flats, sides):
            angles = 2 * np.pi * np.arange(sides) / sides
            reach = across_flats(values) / 2 / math.cos(math.pi / sides)
            return list(_rounded(reach * np.column_stack([np.cos(angles), np.sin(angles)]), [0] * sides))
        case model.Polygon(points, radii):
            return list(
                _rounded(
                    np.array([numbers(point) for point in points]),
                    [r(values) for r in radii] or [0] * len(points),
                )
            )
        case model.Outline(strokes):
            ends = [numbers(stroke.end) for stroke in strokes]
            return [
                _stroke(stroke, start, end, values)
                for stroke, start, end in zip(strokes, [ends[-1], *ends], ends)
            ]
    raise TypeError(f"{type(shape).__name__} is one closed curve")


def _box(sizes: np.ndarray, radius: float) -> list[Stroke]:
    if sizes.min() <= 2 * radius or radius < 0:
        raise OccbridgeError("a rectangle must be larger than its corners")
    return list(_rounded(sizes / 2 * [[-1, -1], [1, -1], [1, 1], [-1, 1]], [radius] * 4))


def _rounded(corners: np.ndarray, radii: Sequence[float]) -> Iterator[Stroke]:
    back, ahead = unit(np.roll(corners, 1, axis=0) - corners), unit(np.roll(corners, -1, axis=0) - corners)
    half = np.arccos(np.clip((back * ahead).sum(1), -1, 1))[:, None] / 2
    radius = np.array(radii, float)[:, None]
    entries, exits = corners + radius / np.tan(half) * back, corners + radius / np.tan(half) * ahead
    middles = corners + radius * (1 / np.sin(half) - 1) * unit(back + ahead)
    for index in range(len(corners)):
        if (entries[index] - exits[index - 1]) @ back[index] >= 0:
            raise OccbridgeError("two corners of an outline run into each other")
        yield Stroke(np.array([exits[index - 1], entries[index]]))
        if radii[index]:
            yield Stroke(np.array([entries[index], middles[index], exits[index]]))


def _stroke(stroke: model.Stroke, start: np.ndarray, end: np.ndarray, values: Values) -> Stroke:
    match stroke:
        case model.ArcTo(_, (x, y)):
            return Stroke(np.array([start, (x(values), y(values)), end]))
        case model.RadiusArcTo(_, radius):
            signed, half = radius(values), norm(end - start) / 2
            if abs(signed) < half:
                raise OccbridgeError(f"an arc of radius {abs(signed):g} cannot reach its end")
            bulge = math.copysign(abs(signed) - math.sqrt(signed**2 - half**2), signed)
            return Stroke(
                np.array([start, (start + end) / 2 + bulge * unit(end - start)[::-1] * [-1, 1], end])
            )
        case model.SplineTo():
            return Stroke(np.array([start, *stroke.inner_poles, end]), stroke)
    return Stroke(np.array([start, end]))
