"""Rows, grids and rings in the plane of a sketch. What repeats together shares one count and one phase."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from occbridge.kernel.arrays import cross, norm
from occbridge.kernel.motions import inverse, move, rotation, translation, turn

from ... import model
from ...model.expressions import ONE, ZERO, Expression
from ...primitives.curves import Circle, Loop
from ...primitives.steps import Lattice, Repeat, Ring, Scatter
from ..copying import Copier
from ..dimensions import ROUND_ANGLE
from ..solving.loci import OnCircle
from .forms import form_of
from .plane import Plane, shift
from .sketching import bearings, square_lines

_MOST_HELD = 8  # occurrences of a ring
_BOLT_CIRCLE = -2.0  # a cost, as in offers.py


class Pattern(NamedTuple):
    """Draw on `plane` what has been moved by `motion`, to the first place; then ask for the places."""

    plane: Plane
    motion: np.ndarray
    places: Callable[[], tuple[model.Place, ...]]


class _Phase(NamedTuple):
    point: np.ndarray  # of the first occurrence, in the part
    direction: np.ndarray  # of its own x axis
    angle: Expression


def in_plane(plane: Plane, repeat: Repeat, loops: Sequence[Loop]) -> Pattern | None:
    """The pattern for some loops of a plane; None where a repeat leaves that plane."""
    local, tolerance = inverse(plane.frame), plane.dimensions.tolerance
    if isinstance(repeat, Ring):
        sense = turn(local, repeat.direction)[2]
        return (
            _ring(plane, repeat, loops)
            if sense**2 > 1 - 1e-12 and (sense > 0 or not repeat.skipped)
            else None
        )
    if isinstance(repeat, Scatter) and np.abs(turn(local, repeat.offsets)[:, 2]).max() <= tolerance:
        copier = Copier(plane.dimensions, plane.name)

        def points() -> tuple[model.Place, ...]:
            first = [
                [
                    own.expression * ordinate.sign
                    for own in copier.marks_on(ordinate.scale)
                    if own.role == "centre"
                ]
                for ordinate in plane.ordinates
            ]
            places = tuple((x, y) for x, y in copier.offsets(repeat.offsets, plane.axes))
            for (x, y), offset in (
                list(zip(places, repeat.offsets @ plane.axes))[1:]
                if loops[0][0].is_circle and all(first)
                else ()
            ):
                plane.on_circle(_anchor(loops) + offset, (first[0][0] + x, first[1][0] + y))
            return (model.Points(places),)

        return Pattern(plane, translation(np.zeros(3)), points)
    if isinstance(repeat, Lattice) and np.abs(repeat.steps @ cross(*plane.axes.T)).max() <= tolerance / max(
        repeat.counts
    ):
        return _grid(plane, repeat, _anchor(loops))
    return None


def _anchor(loops: Sequence[Loop]) -> np.ndarray:
    """A point on every mirror line that the loops have."""
    if all(segment.is_circle for segment in loops[0]) and isinstance(circle := loops[0][0].curve, Circle):
        return circle.centre
    places = np.array([0.25, 0.75])
    return np.mean(
        [own.curve.at(own.start + (own.end - own.start) * places) for own in loops[0]], axis=(0, 1)
    )


def _grid(plane: Plane, lattice: Lattice, anchor: np.ndarray) -> Pattern | None:
    dimensions, places = plane.dimensions, tuple[model.Place, ...]()
    (x, y), *_ = steps = lattice.steps @ plane.axes
    slack = dimensions.tolerance / max(lattice.counts)
    if len(steps) > 1 and abs(steps[0] @ steps[1]) > slack * norm(steps).max():
        return None
    if min(abs(x), abs(y)) > slack:
        angle = (math.degrees(math.atan2(y, x)) + 45) % 90 - 45
        places, plane = (
            (model.Turn(dimensions.bearing(angle, f"{plane.name}_angle")),),
            plane.turned(0 * anchor, angle),
        )
        steps = lattice.steps @ plane.axes
    axes, counts, copier = np.abs(steps).argmax(1), np.array(lattice.counts), Copier(dimensions, plane.name)
    is_back = steps.sum(1) < 0
    gaps = np.transpose(np.unravel_index(np.array(lattice.skipped, int), lattice.counts))
    skipped = np.where(is_back, counts - 1 - gaps, gaps) @ np.eye(2, dtype=int)[axes]

    def grid() -> tuple[model.Place, ...]:
        pitches, numbers = [ZERO, ZERO], [ONE, ONE]
        for axis, step, count in sorted(zip(axes.tolist(), norm(steps).tolist(), lattice.counts)):
            letter = (plane.ordinates[axis].scale.letter or "uv"[axis]) * (len(axes) > 1)
            is_even = np.ptp(norm(steps)) <= dimensions.tolerance
            pitches[axis], numbers[axis] = copier.row(step * plane.axes[:, axis], count, letter, is_even)
        gaps = tuple(sorted(map(tuple, skipped.tolist())))
        return *places, model.Grid((pitches[0], pitches[1]), (numbers[0], numbers[1]), False, gaps)

    return Pattern(plane, translation((is_back * (counts - 1)) @ lattice.steps), grid)


def _ring(plane: Plane, ring: Ring, loops: Sequence[Loop]) -> Pattern:
    dimensions, name, axis = plane.dimensions, plane.name, plane.frame[:, 2]
    hub, anchor = move(inverse(plane.frame), ring.point)[:2], _anchor(loops)
    count = dimensions.count(f"{name}_count", ring.count, np.append(ring.point, ring.direction))
    earlier = dimensions.phases.setdefault((count, *np.round(plane.frame[:, :3], 6).ravel().tolist()), [])
    bearing, step = math.degrees(math.atan2(*(anchor - hub)[::-1])), 0.0
    if (
        ring.pitch is None and not ring.skipped
    ):  # any occurrence may be the first: that beside an earlier ring's
        steps = 360 / ring.count * np.arange(ring.count)
        motions = rotation(ring.point, axis, np.radians(steps))
        points = np.array([move(motion, plane.swept(anchor).mean(0)) for motion in motions])
        rank = norm(points - earlier[0].point) if earlier else _oddness(bearing + steps)
        step = float(steps[np.argmin(np.round(rank, 6))])
    turns = [math.degrees(math.atan2(*(own.direction @ plane.frame[:, :2])[::-1])) for own in earlier]
    angle = step + _own_angle(loops, hub, bearing, [own - step for own in turns], dimensions.tolerance)
    angle = 180 - round(180 - angle, 9) % 360
    if earlier:
        gap = (angle - turns[0] + 180) % 360 - 180
        is_between = abs(abs(gap) - 180 / ring.count) < 1e-4
        offset = (
            Expression(math.copysign(180, gap)) / count
            if is_between
            else dimensions.bearing(gap, f"{name}_offset_angle")
        )
        start = earlier[0].angle + offset
    else:
        start = dimensions.bearing(angle, f"{name}_start_angle")
    reach = norm(np.array([own.first for own in loops[0]]) - hub).max()
    centre = plane.point(hub, "centre", hub + reach * np.array([[-1], [1]]))
    own, motion = plane.turned(hub, angle), rotation(ring.point, axis, math.radians(step))
    earlier.append(_Phase(move(motion, plane.swept(anchor).mean(0)), own.frame[:, 0], start))
    pitch = None
    if ring.pitch is not None:
        pitch = dimensions.angle(ring.pitch, f"{name}_pitch_angle") * round(ring.direction @ axis)
    copier = Copier(dimensions, name)

    def polar() -> tuple[model.Place, ...]:
        ordinate, distance = own.ordinates[0], float(norm(anchor - hub))
        hubs = [mark for mark in copier.marks_on(ordinate.scale) if mark.role in ("centre", "middle")]
        if (
            len(hubs) == 1
            and abs(hubs[0].value * ordinate.sign - distance) <= dimensions.tolerance < distance
        ):
            radius = plane.radii(hub).mark(
                distance, "centre", plane.swept(anchor), hubs[0].expression * ordinate.sign
            )
            plane.offer(radius * 2, f"{name}_circle_diameter", _BOLT_CIRCLE, "circle")
            # An arc of another sketch may be about one of the occurrences.
            for turned in np.arange(
                0, 360 * (pitch is None and ring.count <= _MOST_HELD), 360 / ring.count
            ).tolist():
                at = hub + distance * np.array([math.cos(way := math.radians(angle + turned)), math.sin(way)])
                point = dimensions.solver.unknown(at[0]), dimensions.solver.unknown(at[1])
                dimensions.loci.append(OnCircle(point, centre, radius, start + turned - 90, "centre"))
                plane.hub(at, point, 0.0, ZERO)
        return *shift(centre), model.Polar(ZERO, count, start, pitch, ring.skipped)

    return Pattern(own, motion, polar)


def _own_angle(
    loops: Sequence[Loop], hub: np.ndarray, bearing: float, earlier: list[float], tolerance: float
) -> float:
    """The direction in which an occurrence is best drawn: square, or symmetric about it."""
    if loops[0][0].is_circle or ((form := form_of(loops[0], tolerance)) and form.name == "regular"):
        return bearing
    corners = (np.array([own.first for own in loops[0]]) - hub) @ [1, 1j]
    lines = [bearing + (angle - bearing + 45) % 90 - 45 for angle in bearings(loops[0])]

    def merit(angle: float) -> float:
        turned = corners * np.exp(-1j * math.radians(angle))
        is_symmetric = np.abs(turned[:, None] - turned.conj()).min(1).max() <= 2 * tolerance
        return square_lines(loops[0], angle, tolerance) + 2 * is_symmetric

    return max([*earlier, *lines, bearing], key=merit)


def _oddness(degrees: np.ndarray) -> np.ndarray:
    """Least for the first direction that is square, or else round, or else just the first."""
    return sum((360 * ((degrees + 1e-4) % step > 2e-4) for step in (90, ROUND_ANGLE)), (degrees + 1e-4) % 360)
