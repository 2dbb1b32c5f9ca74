"""Sheet metal: two smooth sides one thickness apart, and the narrow faces that join them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import components, cross, dot, upright

from .outlines import SMOOTH, Outlines, Vector, tidy, vector
from .walls import find_walls

_EXPLAINED = 0.97  # of the area; the rest may be countersinks, stamped marks and the like
_LEAST_SIDES = 0.6  # of the area, or the part is a bar or a frame


@dataclass(frozen=True)
class Bend:
    point: Vector  # the middle of its axis
    direction: Vector
    radius: float  # on the inside
    angle: float  # by which the sheet turns
    length: float
    faces: tuple[int, ...]
    repetition: int | None = None


@dataclass(frozen=True)
class Sheet:
    thickness: float
    bends: tuple[Bend, ...]
    faces: tuple[int, ...]  # of its two sides


def find_sheet(outlines: Outlines) -> Sheet | None:
    if (walls := find_walls(outlines)) is None:
        return None
    boundary, surfaces, area = outlines.boundary, outlines.surfaces, outlines.boundary.area
    thickness, front, back, own, other = walls
    is_round = (surfaces.kind == Kind.CYLINDER) & (surfaces.sense > 0)
    is_sharp_bend = is_round & (np.abs(surfaces.radius - thickness) < outlines.tolerance)
    is_paired = surfaces.analytic & (np.isin(other, own) | is_sharp_bend)
    first, second = outlines.face, outlines.beyond
    # Inside a bend without a radius, the flanges meet at a crease.
    joins = (np.abs(outlines.turn) < SMOOTH) | (is_sharp_bend.any() & (outlines.turn < 0))
    joins &= is_paired[first] & is_paired[second]
    side = components(len(surfaces), first[joins], second[joins])
    is_side = np.isin(side, side[[front, back]])
    is_rim = np.bincount(first, is_side[second], len(surfaces)) > 0
    is_rim &= 2 * area < 1.01 * thickness * np.bincount(first, outlines.length, len(surfaces))
    sides, total = area @ is_side, area.sum()
    is_filled = abs(sides / 2 * thickness / (boundary.part.volume or 1) - 1) < 1 - _EXPLAINED
    if side[front] == side[back] or sides < _LEAST_SIDES * total or not is_filled:
        return None
    if area @ (is_side | is_rim) < _EXPLAINED * total:
        return None
    outer = np.flatnonzero(is_side & is_round).tolist()
    bends = _bends(
        outlines, outer, [np.flatnonzero(is_side & (own == other[face])) for face in outer], thickness
    )
    return Sheet(tidy(thickness), tuple(bends), outlines.pieces(np.flatnonzero(is_side).tolist()))


def _bends(outlines: Outlines, outer: list[int], inner: list[np.ndarray], thickness: float) -> Iterator[Bend]:
    """One for each face on the outside of a bend. `inner` holds the faces on the surface inside each."""
    surfaces, centroid = outlines.surfaces, outlines.boundary.centroid
    for face, opposite in zip(outer, inner):
        origin, axis, radius = surfaces.origin[face], upright(surfaces.axis[face]), surfaces.radius[face]
        levels = ((points := outlines.points([face])) - origin) @ axis
        radial, middle = cross(axis, points - origin), cross(axis, centroid[face] - origin)
        angle = np.ptp(np.arctan2(dot(cross(middle, radial), axis), radial @ middle))
        heights = (centroid[opposite] - origin) @ axis
        is_inside = (levels.min() < heights) & (heights < levels.max())
        is_inside &= cross(axis, centroid[opposite] - origin) @ middle > 0
        yield Bend(
            vector(origin + (levels.min() + levels.max()) / 2 * axis),
            vector(axis),
            tidy(radius - thickness),
            round(math.degrees(angle), 6),
            tidy(np.ptp(levels)),
            outlines.pieces([face, *opposite[is_inside].tolist()]),
        )
