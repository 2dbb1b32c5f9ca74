"""A step's repeats as places in its sketch plane where they lie in it, and else as copies in space."""

from __future__ import annotations

import math

import numpy as np

from occbridge.kernel.arrays import norm, unit
from occbridge.kernel.motions import inverse, move, turn

from .. import model
from ..model.expressions import ZERO, Expression
from ..primitives.steps import Lattice, Reflection, Repeat, Ring, Scatter
from .dimensions import Dimensions
from .sketching import Sketcher, shift

_ONE = Expression(1.0)


def in_plane(
    sketcher: Sketcher, frame: np.ndarray, repeat: Repeat, anchor: np.ndarray, may_centre: bool = True
) -> tuple[tuple[model.Place, ...], float] | None:
    """The places of a point of the first occurrence, and how far the first place is turned, in degrees."""
    dimensions, name, local = sketcher.dimensions, sketcher.name, inverse(frame)

    def point(at: np.ndarray, owner: str | None = name) -> model.Point:
        return sketcher.ordinates[0].position(float(at[0]), owner), sketcher.ordinates[1].position(
            float(at[1]), owner
        )

    if isinstance(repeat, Ring) and (direction := turn(local, repeat.direction))[2] ** 2 > 1 - 1e-12:
        hub = move(local, repeat.point)[:2]
        arm, pitch = anchor - hub, None
        start = math.degrees(math.atan2(arm[1], arm[0])) if norm(arm) > dimensions.tolerance else 0.0
        if repeat.pitch is not None:
            pitch = dimensions.angle(repeat.pitch, f"{name}_pitch_angle") * round(direction[2])
        elif direction[2] < 0 and repeat.skipped:
            return None
        first = (
            (start + 1e-6) % (360 / repeat.count) - 1e-6 if pitch is None and not repeat.skipped else start
        )
        radius = (
            dimensions.size(f"{name}_circle_diameter", 2 * float(norm(arm)), "circle") * 0.5
            if norm(arm) > dimensions.tolerance
            else ZERO
        )
        polar = model.Polar(
            radius,
            dimensions.count(f"{name}_count", repeat.count, np.append(repeat.point, repeat.direction)),
            dimensions.angle(first),
            pitch,
            repeat.skipped,
        )
        return (*shift(point(hub)), polar), start
    if (
        isinstance(repeat, Scatter)
        and np.abs((offsets := turn(local, repeat.offsets))[:, 2]).max() <= dimensions.tolerance
    ):
        return (
            model.Points(
                tuple(point(anchor + offset[:2], name if len(offsets) < 3 else None) for offset in offsets)
            ),
        ), 0.0
    if not isinstance(repeat, Lattice):
        return None
    steps, counts = turn(local, repeat.steps), np.array(repeat.counts)
    axes = np.abs(steps).argmax(1)
    if (
        (norm(steps) - np.abs(steps).max(1) > 1e-12 * norm(steps)).any()
        or 2 in axes
        or len(set(axes.tolist())) < len(axes)
    ):
        return None
    pitches, numbers = [ZERO, ZERO], [_ONE, _ONE]
    for axis, step, count in zip(axes.tolist(), repeat.steps, repeat.counts):
        suffix = f"_{sketcher.ordinates[axis].letter or 'uv'[axis]}" * (len(axes) > 1)
        word = ("pitch" if count > 2 else "spacing") + suffix * bool(
            np.ptp(norm(steps)) > dimensions.tolerance
        )
        pitches[axis] = dimensions.size(f"{name}_{word}", float(norm(step)), "pitch")
        numbers[axis] = _count(dimensions, f"{name}_count{suffix}", count, step)
    middle, half = anchor + ((counts - 1) / 2 @ steps)[:2], ((counts - 1) / 2 @ np.abs(steps))[:2]
    centred = bool((counts == 2).all()) or all(
        sketcher.ordinates[axis].known(middle[axis]) is not None for axis in axes
    )
    centred &= may_centre
    empty = (
        anchor + (np.array(np.unravel_index(np.array(repeat.skipped, int), repeat.counts)).T @ steps)[:, :2]
    )
    slots = np.rint((empty - middle + half) / [pitch(dimensions.values) or 1 for pitch in pitches]).astype(
        int
    )
    grid = model.Grid(
        (pitches[0], pitches[1]),
        (numbers[0], numbers[1]),
        centred,
        tuple(sorted(map(tuple, slots.tolist()))),
    )
    return (*shift(point(middle if centred else middle - half)), grid), 0.0


def in_plane_as_drawn(sketcher: Sketcher, frame: np.ndarray, repeat: Repeat) -> tuple[model.Place, ...]:
    """Places for a sketch that is drawn where its first occurrence stands; none if they cannot be."""
    local = inverse(frame)
    is_forward = isinstance(repeat, Lattice) and (turn(local, repeat.steps) > -1e-12).all()
    is_central = (
        isinstance(repeat, Ring) and norm(move(local, repeat.point)[:2]) <= sketcher.dimensions.tolerance
    )
    pattern = (
        in_plane(sketcher, frame, repeat, np.zeros(2), may_centre=False) if is_forward or is_central else None
    )
    return pattern[0] if pattern else ()


def in_space(dimensions: Dimensions, name: str, repeat: Repeat) -> model.Copies:
    def point(at: np.ndarray) -> model.Point3:
        x, y, z = (
            dimensions.ordinate(axis).position(value, None) for axis, value in zip(np.eye(3), at.tolist())
        )
        return x, y, z

    match repeat:
        case Reflection(origin, normal):
            return model.Mirror(point(origin), dimensions.direction(normal))
        case Ring(origin, direction, count, pitch, skipped):
            angle = None if pitch is None else dimensions.angle(pitch, f"{name}_pitch_angle")
            return model.Around(
                point(origin),
                dimensions.direction(direction),
                dimensions.count(f"{name}_count", count, np.append(origin, direction)),
                angle,
                skipped,
            )
        case Scatter(offsets):
            return model.Offsets(
                tuple(
                    (dimensions.constant(x), dimensions.constant(y), dimensions.constant(z))
                    for x, y, z in offsets.tolist()
                )
            )
        case Lattice(steps, counts, skipped):
            rows = []
            for step, count in zip(steps, counts):
                pitch_ = dimensions.size(
                    f"{name}_{'pitch' if count > 2 else 'spacing'}", float(norm(step)), "pitch"
                )
                x, y, z = (pitch_ * share for share in dimensions.direction(unit(step)))
                rows.append((x, y, z))
            numbers = tuple(
                _count(dimensions, f"{name}_count", count, step) for count, step in zip(counts, steps)
            )
            gaps = np.transpose(np.unravel_index(np.array(skipped, int), counts))
            return model.Rows(tuple(rows), numbers, tuple(map(tuple, gaps.tolist())))


def _count(dimensions: Dimensions, name: str, count: int, step: np.ndarray) -> Expression:
    """A pair has a spacing, but no count that anyone would change."""
    return dimensions.count(name, count, step) if count > 2 else Expression(2.0)
