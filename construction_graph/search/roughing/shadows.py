"""What a slab of a mesh covers, seen along an axis; and such a region as lines and arcs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
import shapely

from occbridge.kernel.arrays import cross, dot, norm

from ...features.solids.profiles import line_between
from ...primitives.curves import TURN, Circle, Loop, Segment, left_of

_LEAST_CHORDS = 3  # of an arc
_LONGEST_CHORD = 0.6  # of the radius; a mesh has none so long


def shadow(
    corners: np.ndarray, start: float, end: float, grain: float, bounds: Sequence[float] | None
) -> shapely.Geometry:
    """Of the solid within some triangles, between two heights: its section, and all that overhangs that.

    With `bounds`, it is right only within them.
    """
    shapely.prepare(section := _section(corners, start, grain))
    heights, facing = corners[..., 2], cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    is_within = (heights.max(1) > start) & (heights.min(1) < end)
    if bounds:
        is_within &= ((corners[..., :2].max(1) > bounds[:2]) & (corners[..., :2].min(1) < bounds[2:])).all(1)
    corners = corners[is_within & (facing[:, 2] < -grain * np.sqrt(norm(facing)))]
    if len(corners) == 0:
        return section
    others = np.roll(corners, -1, axis=1)
    rises = np.where((others == corners)[..., 2:], 1e-100, (others - corners)[..., 2:])
    shares = np.clip((np.array([start, end]) - corners[..., 2:]) / rises, 0, 1)[..., None]
    # A corner must come out the same from both its sides: the hull of points that nearly agree can be wrong.
    points = ((1 - shares) * corners[:, :, None] + shares * others[:, :, None]).reshape(-1, 6, 3)
    rows, places = np.nonzero((points[..., 2] > start - grain) & (points[..., 2] < end + grain))
    hulls = shapely.convex_hull(shapely.linestrings(points[rows, places, :2], indices=rows))
    return shapely.union_all([section, *hulls[(shapely.area(hulls) > 0) & ~shapely.covers(section, hulls)]])


def _section(corners: np.ndarray, level: float, grain: float) -> shapely.Geometry:
    others = np.roll(corners, -1, axis=1)
    crosses = (corners[..., 2] > level) != (others[..., 2] > level)
    a, b = corners[crosses], others[crosses]
    is_rising = a[:, 2:] < b[:, 2:]  # so that the two triangles at an edge agree to the last digit
    low, high = np.where(is_rising, a, b), np.where(is_rising, b, a)
    points = low + (level - low[:, 2:]) / (high - low)[:, 2:] * (high - low)
    lines = shapely.union_all(shapely.linestrings(ends := points[:, :2].reshape(-1, 2, 2)), grid_size=grain)
    cells = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    # A cell is inside if a ray from it crosses an odd number of lines. Outlines may touch each other.
    first, last = (
        ends.swapaxes(0, 1)[:, None] - shapely.get_coordinates(shapely.point_on_surface(cells))[:, None]
    )
    is_ahead = dot(left_of(first), last) * (last - first)[..., 1] > 0
    return shapely.union_all(cells[(is_ahead & ((first[..., 1] > 0) != (last[..., 1] > 0))).sum(1) % 2 == 1])


def loop_along(ring: np.ndarray, circles: Sequence[Circle], slack: float) -> Loop:
    """Within some slack of a closed line of points: arcs where it follows a circle, and else lines."""
    owner = _owners(ring, circles, slack)
    if (owner < 0).all():
        return tuple(_lines(shapely.simplify(shapely.Polygon(ring), slack)))
    if (owner == owner[0]).all():
        circle, way = circles[owner[0]], 1 if shapely.LinearRing(ring).is_ccw else -1
        rim = circle.at(np.zeros(()))
        return (Segment(circle, 0.0, way * TURN, rim, rim),)
    first = int(np.argmax(owner != np.roll(owner, 1)))
    points, owner = np.roll(ring[:-1], -first, axis=0), np.roll(owner, -first)
    runs = [(key, list(rows)) for key, rows in groupby(range(len(owner)), owner.__getitem__)]
    runs = [(key, [*rows, (rows[-1] + 1) % len(points)]) for key, rows in runs]
    for key, rows in (run for run in runs if run[0] >= 0):
        points[rows] = circles[key].at(circles[key].place_of(points[rows]))
    segments: list[Segment] = []
    for key, rows in runs:
        own = points[rows]
        if key < 0:
            segments += _lines(shapely.simplify(shapely.LineString(own), slack))
        else:
            start, end = np.unwrap(circles[key].place_of(own))[[0, -1]].tolist()
            segments.append(Segment(circles[key], start, end, own[0], own[-1]))
    return tuple(segments)


def _owners(ring: np.ndarray, circles: Sequence[Circle], sag: float) -> np.ndarray:
    """For each side of a ring, the circle that has the most of them, or -1."""
    marks, lengths = np.array([ring[:-1], ring[1:], (ring[:-1] + ring[1:]) / 2]), norm(np.diff(ring, axis=0))
    masks = [
        (np.abs(norm(marks - own.centre) - own.radius).max(0) < min(sag, own.radius / 20))
        & (lengths < _LONGEST_CHORD * own.radius)
        for own in circles
    ]
    owner = np.full(len(lengths), -1)
    for number in np.argsort([-(lengths @ mask) for mask in masks], kind="stable").tolist():
        is_free = masks[number] & (owner < 0)
        if is_free.sum() >= _LEAST_CHORDS:
            shifts = range(_LEAST_CHORDS)
            is_start = np.all([np.roll(is_free, -shift) for shift in shifts], axis=0)
            owner[np.any([np.roll(is_start, shift) for shift in shifts], axis=0)] = number
    return owner


def _lines(line: shapely.Geometry) -> Iterator[Segment]:
    points = shapely.get_coordinates(line)
    return map(line_between, points[:-1], points[1:])
