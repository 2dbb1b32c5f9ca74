"""The places and copies of a construction, as motions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from occbridge.errors import OccbridgeError
from occbridge.kernel.arrays import cross, unit
from occbridge.kernel.motions import IDENTITY, compose, reflection, rotation, translation

from .. import model
from .expressions import Expression, Values

WORKPLANES = {
    "XY": np.eye(3),
    "YZ": np.array([[0.0, 0, 1], [1, 0, 0], [0, 1, 0]]),
    "XZ": np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]]),
}
_Z = np.array([0.0, 0, 1])


def vector(point: Sequence[Expression], values: Values) -> np.ndarray:
    """A point of two or three expressions, in space."""
    return np.array([*(coordinate(values) for coordinate in point), 0.0][:3])


def product(places: Sequence[model.Place | model.Copies], values: Values) -> np.ndarray:
    motions = IDENTITY[None]
    for place in places:
        motions = compose(motions[:, None], _motions(place, values)).reshape(-1, 3, 4)
    return motions


def _motions(place: model.Place | model.Copies, values: Values) -> np.ndarray:
    match place:
        case model.Datum(_, places):
            return product(places, values)
        case model.Workplane(name, offset):
            return np.column_stack([WORKPLANES[name], offset(values) * WORKPLANES[name][:, 2]])[None]
        case model.Frame(origin, x_direction, z_direction):
            z = unit(np.array(z_direction))
            y = unit(cross(z, np.array(x_direction)))
            return np.column_stack([cross(y, z), y, z, vector(origin, values)])[None]
        case model.Shift(point):
            return translation(vector(point, values))[None]
        case model.Turn(angle):
            return rotation(0 * _Z, _Z, np.radians([angle(values)]))
        case model.Tilt(axis, angle):
            return rotation(0 * _Z, np.eye(3)["XY".index(axis)], np.radians([angle(values)]))
        case model.Flip():
            return (IDENTITY * [1, -1, -1, 1])[None]
        case model.Grid(pitches, counts, centred, skipped):
            indices, kept = _lattice(counts, skipped, values)
            return translation(
                (indices - centred * indices.mean(0))[kept] @ np.diag(vector(pitches, values))[:2]
            )
        case model.Polar(radius, count, start, pitch, skipped):
            turns = rotation(0 * _Z, _Z, _angles(count, pitch, values) + np.radians(start(values)))
            return _without(compose(turns, translation(vector([radius, Expression()], values))), skipped)
        case model.Points(points) | model.Offsets(points):
            return translation(np.array([vector(point, values) for point in points]))
        case model.Rows(steps, counts, skipped):
            indices, kept = _lattice(counts, skipped, values)
            return translation(indices[kept] @ np.array([vector(step, values) for step in steps]))
        case model.Around(point, direction, count, pitch, skipped):
            return _without(
                rotation(vector(point, values), np.array(direction), _angles(count, pitch, values)), skipped
            )
        case model.Mirror(point, normal):
            return np.array([IDENTITY, reflection(vector(point, values), np.array(normal))])


def _count(count: Expression, values: Values) -> int:
    number = count(values)
    if number < 1 or number != int(number):
        raise OccbridgeError(f"{count} must be a whole number of 1 or more, not {number:g}")
    return int(number)


def _lattice(
    counts: Sequence[Expression], skipped: Sequence[model.Indices], values: Values
) -> tuple[np.ndarray, list[bool]]:
    """The indices of every place, and which places are taken."""
    indices = np.indices([_count(count, values) for count in counts]).reshape(len(counts), -1).T
    return indices, [tuple(place) not in skipped for place in indices.tolist()]


def _angles(count: Expression, pitch: Expression | None, values: Values) -> np.ndarray:
    number = _count(count, values)
    return np.radians(np.arange(number) * (360 / number if pitch is None else pitch(values)))


def _without(motions: np.ndarray, skipped: Sequence[int]) -> np.ndarray:
    return motions[~np.isin(np.arange(len(motions)), skipped)]
