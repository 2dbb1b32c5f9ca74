"""Take the rounds and chamfers off the corners of an outline, to leave the sharp one that was drawn."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from occbridge.kernel.arrays import norm, unit

from ...primitives.curves import TURN, Circle, Line, Loop, Segment, Spline, left_of, polygon_of

_LEAST_ROUNDING, _MOST_ROUNDING = 0.1, 2.7  # radians of an arc that counts as a rounded corner
_SMOOTH = 0.02  # radians between two curves that are tangent, where their distance says so too
_LARGEST_ROUNDING = 0.6  # of the radius of an arc beside it


class Skeleton(NamedTuple):
    """A sharp loop, with what is done to the corner at the end of each segment."""

    loop: Loop
    radii: tuple[float, ...]
    chamfers: tuple[float, ...]
    centres: tuple[np.ndarray, ...]  # of the rounded ones


def heading(segment: Segment, place: float) -> np.ndarray:
    """The direction in which a line or an arc runs at a parameter."""
    if isinstance(segment.curve, Circle):
        return np.array([-math.sin(place), math.cos(place)]) * np.sign(segment.end - segment.start)
    return unit(segment.last - segment.first)


def signed_radius(segment: Segment) -> float:
    """Positive where an arc runs anticlockwise, so that its centre is on its left."""
    return math.copysign(getattr(segment.curve, "radius", 0.0), segment.end - segment.start)


def square_axis(segment: Segment, tolerance: float) -> int | None:
    """The coordinate that a line keeps, if it keeps one."""
    gaps = np.abs(segment.last - segment.first)
    return int(gaps.argmin()) if isinstance(segment.curve, Line) and gaps.min() <= tolerance else None


def touch(before: Segment, after: Segment, tolerance: float) -> tuple[int, np.ndarray]:
    """Whether an arc is tangent to the line or arc beside it, and where they meet.

    That is 1 where the outline runs on smoothly, -1 where it turns back in a cusp, and else 0.
    """
    arc, other = (before, after) if isinstance(before.curve, Circle) else (after, before)
    if not isinstance(arc.curve, Circle) or isinstance(other.curve, Spline):
        return 0, before.last
    cosine = heading(before, before.end) @ heading(after, after.start)
    sense, centre, radius = int(np.sign(cosine)), arc.curve.centre, signed_radius(arc)
    if isinstance(other.curve, Circle):
        step, reach = radius - sense * signed_radius(other), centre - other.curve.centre
        left, gap = unit(reach) * np.sign(step), norm(reach) - abs(step)
    else:
        left = left_of(heading(other, 0)) * sense
        gap = (centre - other.first) @ left - radius
    is_tangent = abs(cosine) > math.cos(_SMOOTH) and abs(gap) <= tolerance and left.any()
    return (sense, centre - radius * left) if is_tangent else (0, before.last)


def skeleton(
    loop: Loop, tolerance: float, is_hub: Callable[[Circle], bool], is_plain: bool, is_radial: bool
) -> Skeleton:
    """An arc about a hub stays an arc, unless it is in a square corner.

    `is_plain` takes off only the rounds between two lines.
    """
    count, found = len(loop), dict[int, tuple[np.ndarray, float, float]]()
    for index in sorted(range(count), key=lambda index: abs(signed_radius(loop[index])) or math.inf):
        before, segment, after = loop[index - 1], loop[index], loop[(index + 1) % count]
        if {(index - 1) % count, (index + 1) % count} & found.keys() or count - len(found) < 4:
            continue
        is_square = {square_axis(before, tolerance), square_axis(after, tolerance)} == {0, 1}
        if isinstance(segment.curve, Circle):
            beside_arc = not (isinstance(before.curve, Line) and isinstance(after.curve, Line))
            corner = None if is_plain and beside_arc else _rounded(before, segment, after, tolerance)
            if corner is not None and (is_square or not is_hub(segment.curve)):
                found[index] = corner, segment.curve.radius, 0.0
        elif is_square and not is_plain and isinstance(segment.curve, Line):
            is_tip = is_radial and min(segment.first[0], segment.last[0]) <= tolerance
            sizes = _setbacks(before, segment, after)
            if not is_tip and is_chamfer(before, segment, after) and np.ptp(sizes) <= tolerance < sizes[0]:
                found[index] = next(_crossings(before, after)), 0.0, float(sizes[0])
    for tried in (found, {index: own for index, own in found.items() if _is_between_lines(loop, index)}):
        sharp = _sharp(loop, tried)
        if is_plain or polygon_of(sharp.loop, 10 * tolerance).is_valid:
            return sharp
    return _sharp(loop, {index: own for index, own in tried.items() if own[1]})


def _is_between_lines(loop: Loop, index: int) -> bool:
    return all(isinstance(loop[(index + step) % len(loop)].curve, Line) for step in (-1, 1))


def _rounded(before: Segment, arc: Segment, after: Segment, tolerance: float) -> np.ndarray | None:
    """The corner that an arc rounds: where its neighbours meet, each running on as it was going."""
    radius, sides = abs(signed_radius(arc)), (before, after)
    if not _LEAST_ROUNDING < abs(arc.end - arc.start) < _MOST_ROUNDING:
        return None
    if touch(before, arc, tolerance)[0] < 1 or touch(arc, after, tolerance)[0] < 1:
        return None
    if any(isinstance(own.curve, Circle) and radius > _LARGEST_ROUNDING * own.curve.radius for own in sides):
        return None
    corner = min(_crossings(before, after), key=lambda point: norm(point - arc.middle), default=None)
    if corner is None or norm(corner - arc.middle) > 5 * radius:
        return None
    is_ahead = (
        (corner - arc.first) @ heading(arc, arc.start) > 0 > (corner - arc.last) @ heading(arc, arc.end)
    )
    return corner if is_ahead else None


def is_chamfer(before: Segment, line: Segment, after: Segment) -> bool:
    """Whether a line cuts a little off the corner of the two lines beside it."""
    sizes = _setbacks(before, line, after)
    return bool(
        sizes.min() > 0 and sizes.max() < max(norm(side.last - side.first) for side in (before, after))
    )


def _setbacks(before: Segment, line: Segment, after: Segment) -> np.ndarray:
    corner = next(_crossings(before, after))
    return np.array([(corner - line.first) @ heading(before, 0), (line.last - corner) @ heading(after, 0)])


def _crossings(one: Segment, other: Segment) -> Iterator[np.ndarray]:
    one, other = (other, one) if isinstance(one.curve, Circle) else (one, other)
    circle, start, along = other.curve, one.first, heading(one, one.start)
    if not isinstance(circle, Circle):
        left = left_of(heading(other, 0))
        if abs(along @ left) > 1e-6:
            yield start + along * ((other.first - start) @ left) / (along @ left)
        return
    if isinstance(one.curve, Circle):  # they cross on the line of equal powers
        if (span := norm(reach := one.curve.centre - circle.centre)) == 0:
            return
        share = (circle.radius**2 - one.curve.radius**2 + span**2) / (2 * span**2)
        start, along = circle.centre + share * reach, left_of(reach / span)
    foot = start + along * ((circle.centre - start) @ along)
    if (square := circle.radius**2 - norm(foot - circle.centre) ** 2) > 0:
        yield from (foot + side * math.sqrt(square) * along for side in (1, -1))


def _sharp(loop: Loop, corners: dict[int, tuple[np.ndarray, float, float]]) -> Skeleton:
    kept = []
    for index, segment in enumerate(loop):
        if index not in corners:
            first = corners.get((index - 1) % len(loop), (segment.first,))[0]
            last, radius, chamfer = corners.get((index + 1) % len(loop), (segment.last, 0.0, 0.0))
            centre = getattr(loop[(index + 1) % len(loop)].curve, "centre", last)
            kept.append((stretched(segment, first, last), radius, chamfer, centre))
    return Skeleton(*zip(*kept))


def stretched(segment: Segment, first: np.ndarray, last: np.ndarray) -> Segment:
    """A line or an arc between two other points near its ends."""
    if isinstance(segment.curve, Spline):
        return segment
    old = np.array([segment.start, segment.end])
    steps = segment.curve.place_of(np.array([first, last])) - old
    steps = (steps + TURN / 2) % TURN - TURN / 2 if isinstance(segment.curve, Circle) else steps
    start, end = (old + steps).tolist()
    return Segment(segment.curve, start, end, first, last)
