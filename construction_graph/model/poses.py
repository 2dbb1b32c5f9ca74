"""Places as rigid motions that follow the dimensions: a first occurrence, and the patterns that repeat it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from occbridge.kernel.arrays import unit

from .. import model
from .expressions import ONE, ZERO, Expression, Values, apply, names_in
from .placing import WORKPLANES, product, vector

_X, _Y, _Z = (ONE, ZERO, ZERO), (ZERO, ONE, ZERO), (ZERO, ZERO, ONE)
_ORIGIN, _UP = (ZERO, ZERO, ZERO), (0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Circular:
    """A `model.Around` whose axis can follow a dimension, as on a tilted plane."""

    point: model.Point3
    direction: model.Point3
    count: Expression
    pitch: Expression | None


@dataclass(frozen=True)
class Mirroring:
    """A `model.Mirror` whose normal can follow a dimension."""

    point: model.Point3
    direction: model.Point3


Pattern = model.Rows | Circular | Mirroring  # with no place skipped


def _constant(numbers: np.ndarray) -> model.Point3:
    x, y, z = (Expression(round(own, 14) + 0.0) for own in numbers.tolist())
    return x, y, z


class Pose(NamedTuple):
    origin: model.Point3 = _ORIGIN
    axes: tuple[model.Point3, ...] = (_X, _Y, _Z)

    @classmethod
    def of(cls, linear: np.ndarray, origin: model.Point3 = _ORIGIN) -> Pose:
        return cls(origin, tuple(map(_constant, linear.T)))

    @classmethod
    def of_motion(cls, motion: np.ndarray) -> Pose:
        return cls.of(motion[:, :3], _constant(motion[:, 3]))

    def turned(self, direction: Sequence[Expression]) -> model.Point3:
        x, y, z = (_dot([axis[n] for axis in self.axes], direction) for n in range(3))
        return x, y, z

    def moved(self, point: Sequence[Expression]) -> model.Point3:
        x, y, z = (a + b for a, b in zip(self.origin, self.turned(point)))
        return x, y, z

    def of_inner(self, inner: Pose) -> Pose:
        """A pose that is given in this one's frame."""
        return Pose(self.moved(inner.origin), tuple(map(self.turned, inner.axes)))

    def inverse(self) -> Pose:
        back = Pose(_ORIGIN, tuple(zip(*self.axes)))
        return back._replace(origin=back.turned([-own for own in self.origin]))

    def linear(self, values: Values) -> np.ndarray:
        return np.column_stack([vector(axis, values) for axis in self.axes])


UNMOVED = Pose()
UPRIGHT = Pose.of(WORKPLANES["XZ"])  # of a sketch that is turned about z


class Occurrences(NamedTuple):
    """A first occurrence, and the patterns that are applied to it one after another."""

    pose: Pose = Pose()
    patterns: tuple[Pattern, ...] = ()


def occurrences(
    places: Sequence[model.Place | model.Copies], values: Values, frame: Pose = UNMOVED
) -> list[Occurrences]:
    """A product of places. A list of points, or a pattern with gaps, takes more than one entry."""
    found = [Occurrences(frame)]
    for place in places:
        found = [
            Occurrences(pose.of_inner(first), (*(moved(own, pose) for own in more), *patterns))
            for pose, patterns in found
            for first, more in _split(place, values)
        ]
    return found


def is_counted(pattern: Pattern) -> bool:
    """Whether a named number says how often it repeats."""
    return any(names_in([getattr(pattern, "counts", ()), getattr(pattern, "count", ())]))


def every_pose(patterns: Sequence[Pattern], values: Values) -> list[Pose]:
    """The motions of some rows and circles, with their present counts."""
    poses = [Pose()]
    for pattern in patterns:
        if isinstance(pattern, model.Rows):
            places = np.ndindex(*(round(count(values)) for count in pattern.counts))
            steps = [Pose(Pose(_ORIGIN, pattern.steps).turned(list(map(Expression, own)))) for own in places]
        elif isinstance(pattern, Circular):
            count = round(pattern.count(values))
            pitch = pattern.pitch or Expression(360 / count)
            direction = vector(pattern.direction, values)
            steps = [_rotation(pattern.point, direction, pitch * n) for n in range(count)]
        else:
            raise TypeError("a mirror is no rigid motion")
        poses = [step.of_inner(pose) for step in steps for pose in poses]
    return poses


def _split(place: model.Place | model.Copies, values: Values) -> Iterator[Occurrences]:
    match place:
        case model.Datum(_, places):
            yield from occurrences(places, values)
        case model.Workplane(name, offset):
            yield Occurrences(Pose.of(WORKPLANES[name]).of_inner(Pose((ZERO, ZERO, offset))))
        case model.Frame(origin):
            yield Occurrences(Pose.of(product([place], values)[0, :, :3], origin))
        case model.Shift((x, y)):
            yield Occurrences(Pose((x, y, ZERO)))
        case model.Turn(angle):
            yield Occurrences(_rotation(_ORIGIN, _UP, angle))
        case model.Tilt(axis, angle):
            yield Occurrences(_rotation(_ORIGIN, (float(axis == "X"), float(axis == "Y"), 0.0), angle))
        case model.Flip():
            yield Occurrences(Pose.of(np.diag([1.0, -1, -1])))
        case model.Points(points) | model.Offsets(points):
            yield from (Occurrences(Pose(Pose().moved(point))) for point in points)
        case model.Mirror(point, normal):
            yield Occurrences(Pose(), (Mirroring(point, _constant(np.array(normal))),))
        case model.Grid((x, y), counts, centred, skipped):
            corner = Pose().moved(
                [pitch * (count - 1) * (-centred / 2) for pitch, count in zip((x, y), counts)]
            )
            rows = model.Rows(((x, ZERO, ZERO), (ZERO, y, ZERO)), counts, skipped)
            yield from occurrences([rows], values, Pose(corner))
        case model.Polar(radius, count, start, pitch, skipped):
            around = model.Around(_ORIGIN, _UP, count, pitch, skipped)
            yield from occurrences([around, model.Turn(start), model.Shift((radius, ZERO))], values)
        case model.Around(point, direction, count, pitch, skipped):
            step = Expression(360) / count if pitch is None else pitch
            for (first,), (number,) in _blocks([count], [(gap,) for gap in skipped], values):
                circle = Circular(point, _constant(np.array(direction)), number, step if skipped else pitch)
                yield Occurrences(_rotation(point, direction, step * first), (circle,) * (number != ONE))
        case model.Rows(steps, counts, skipped):
            for firsts, numbers in _blocks(counts, skipped, values):
                ways = [way for way in zip(steps, numbers) if way[1] != ONE]
                shift = Pose(_ORIGIN, steps).turned([Expression(first) for first in firsts])
                yield Occurrences(Pose(shift), (model.Rows(*zip(*ways)),) if ways else ())
        case _:
            raise TypeError(place)


def _blocks(
    counts: Sequence[Expression], skipped: Sequence[model.Indices], values: Values
) -> Iterator[tuple[tuple[int, ...], tuple[Expression, ...]]]:
    """The places that are taken, as full blocks: each one's first place and counts. The last can grow."""
    if not counts:
        yield from [((), ())] * (not skipped)
        return
    count, first = round(counts[0](values)), 0
    for gaps, run in groupby([gap[1:] for gap in sorted(skipped) if gap[0] == n] for n in range(count)):
        length = len(list(run))
        number = counts[0] - first if first + length == count else Expression(length)
        for firsts, numbers in _blocks(counts[1:], gaps, values):
            yield (first, *firsts), (number, *numbers)
        first += length


def _rotation(point: model.Point3, direction: model.Direction | np.ndarray, angle: Expression) -> Pose:
    along, cos, sin = unit(np.array(direction)), apply("cos", angle), apply("sin", angle)
    axes = []
    for axis in np.eye(3):
        kept = along * (along @ axis)
        x, y, z = (cos * b + sin * c + a for a, b, c in zip(kept, axis - kept, np.cross(along, axis)))
        axes.append((x, y, z))
    return Pose(point, tuple(axes)).of_inner(Pose(point).inverse())


def moved(pattern: Pattern, pose: Pose) -> Pattern:
    """A pattern that is given in a pose's frame."""
    if isinstance(pattern, model.Rows):
        return replace(pattern, steps=tuple(map(pose.turned, pattern.steps)))
    return replace(pattern, point=pose.moved(pattern.point), direction=pose.turned(pattern.direction))


def _dot(a: Sequence[Expression], b: Sequence[Expression]) -> Expression:
    return sum((one * other for one, other in zip(a, b)), ZERO)
