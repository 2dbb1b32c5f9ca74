"""A sketch as points and curves, and the relations between them that hold whatever its dimensions are.

A relation is not stored. It is found by drawing the sketch with its own numbers, and with nudged ones.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from occbridge.errors import OccbridgeError

from .. import model
from .construction import Numbers
from .expressions import ZERO, Expression, Values
from .placing import vector
from .poses import Pose
from .skeletons import skeleton_of
from .strokes import Stroke, strokes_of

SAME = 1e-7  # millimetres or radians; the kernel's own tolerance
_NUDGE = 1e-3  # of a number: far more than SAME, and too little to spoil a sketch
_VARIANTS, _TRIES = 2, 16
_MIRRORS = {"Y": (-1, 1), "X": (1, -1), "origin": (-1, -1)}

Placed = tuple[model.Shape, Pose]


class Curve(NamedTuple):
    """By the numbers of its points. Neighbours in an outline share one.

    A line has a start and an end; an arc, which runs anticlockwise, also a centre. A circle has a centre and
    the point to the right of it, an ellipse a centre and the ends of two axes, and a spline its poles.
    """

    kind: Literal["line", "arc", "circle", "ellipse", "spline"]
    points: tuple[int, ...]
    size: Expression = ZERO  # the radius that is stated; or how far a chamfer reaches
    stroke: model.Stroke | None = None  # None at a corner

    @property
    def ends(self) -> tuple[int, ...]:
        if self.kind == "spline":
            return self.points[0], self.points[-1]
        return self.points[:2] if self.kind in ("line", "arc") else ()

    @property
    def radius(self) -> tuple[int, int]:
        """The centre of an arc or a circle, and a point on it."""
        return (self.points[2], self.points[0]) if self.kind == "arc" else (self.points[0], self.points[1])


class Guide(NamedTuple):
    """A stated point that is the end of no curve: a sharp corner that was taken off, or one on an arc."""

    point: int
    curves: tuple[int, ...]  # that it lies on
    corner: int | None = None  # the curve that stands in its place


class Relation(NamedTuple):
    """Between curves, but for `symmetric`, `concentric` and `on`, which are between points."""

    kind: Literal[
        "tangent", "level", "upright", "symmetric", "concentric", "on", "equal", "parallel", "square"
    ]
    members: tuple[int, ...]
    about: str | int = ""  # "X", "Y" or "origin"; for a tangent, the point that the curves share


class Drawing:
    """Some shapes in one plane. `points` has a layer for each of `variants`, with the sketch's own first."""

    curves: list[Curve]
    stated: dict[int, model.Point]  # the points that the model gives
    guides: list[Guide]
    _points: list[np.ndarray]

    def __init__(self, shapes: Sequence[Placed], numbers: Numbers) -> None:
        self._draw(shapes, numbers.values)
        layers, self.variants = [np.array(self._points)], list[Values]([numbers.values])
        curves, stated, guides = self.curves, self.stated, self.guides
        for values in _nudged(numbers):
            with suppress(OccbridgeError, np.linalg.LinAlgError):
                self._draw(shapes, values)
                if self.curves == curves:
                    layers.append(np.array(self._points))
                    self.variants.append(values)
            if len(layers) > _VARIANTS:
                break
        self.points, self.curves, self.stated, self.guides = np.array(layers), curves, stated, guides

    def _draw(self, shapes: Sequence[Placed], values: Values) -> None:
        self.curves, self.stated, self.guides, self._points = [], {}, [], []
        for shape, pose in shapes:
            if isinstance(shape, model.Circle):
                centre, radius = self._state(pose.origin[:2], values), shape.diameter / 2
                rim = self._add(self._points[centre] + [radius(values), 0])
                self.curves.append(Curve("circle", (centre, rim), radius))
            elif isinstance(shape, model.Ellipse):
                ends = (ZERO, ZERO), (shape.radii[0], ZERO), (ZERO, shape.radii[1])
                points = (self._state(pose.moved(end)[:2], values) for end in ends)
                self.curves.append(Curve("ellipse", tuple(points)))
            else:
                self._draw_outline(outline_at(shape, pose, values), values)

    def _draw_outline(self, outline: model.Outline, values: Values) -> None:
        strokes, first = strokes_of(outline, values), len(self.curves)
        ends = [self._add(stroke.points[-1]) for stroke in strokes]
        pieces = iter(zip(strokes, [ends[-1], *ends], ends))
        for stated, radius, chamfer in zip(outline.strokes, outline.radii, outline.chamfers):
            stroke, start, end = next(pieces)
            own, size = len(self.curves), getattr(stated, "radius", ZERO)
            self._draw_stroke(stroke, start, end, size * math.copysign(1, size(values)), stated, values)
            if isinstance(stated, model.ArcTo):
                self.guides.append(Guide(self._state(stated.through, values), (own,)))
            if radius(values) or chamfer(values):
                self._draw_stroke(*next(pieces), chamfer if chamfer(values) else radius, None, values)
                after = first + (own + 2 - first) % len(strokes)
                self.guides.append(Guide(self._state(stated.end, values), (own, after), own + 1))
            else:
                self.stated[end] = stated.end

    def _draw_stroke(
        self,
        stroke: Stroke,
        start: int,
        end: int,
        size: Expression,
        stated: model.Stroke | None,
        values: Values,
    ) -> None:
        if stroke.spline:
            poles = [self._state(pole, values) for pole in stroke.spline.inner_poles]
            self.curves.append(Curve("spline", (start, *poles, end), size, stated))
        elif len(stroke.points) == 2:
            self.curves.append(Curve("line", (start, end), size, stated))
        else:
            chords = stroke.points[1:] - stroke.points[0]
            centre = self._add(stroke.points[0] + np.linalg.solve(2 * chords, (chords**2).sum(1)))
            ends = (start, end) if np.linalg.det(chords) > 0 else (end, start)
            self.curves.append(Curve("arc", (*ends, centre), size, stated))

    def _add(self, point: np.ndarray) -> int:
        self._points.append(point)
        return len(self._points) - 1

    def _state(self, point: model.Point, values: Values) -> int:
        self.stated[len(self._points)] = point
        return self._add(vector(point, values)[:2])


def outline_at(shape: model.Shape, pose: Pose, values: Values) -> model.Outline:
    """A shape's skeleton in the plane's own coordinates. It runs clockwise where the pose turns it over."""
    skeleton, side = skeleton_of(shape), math.copysign(1, pose.axes[2][2](values))

    def at(point: model.Point) -> model.Point:
        return pose.moved(point)[:2]

    def placed(stroke: model.Stroke) -> model.Stroke:
        match stroke:
            case model.RadiusArcTo(end, radius):
                return model.RadiusArcTo(at(end), radius * side)
            case model.ArcTo(end, through):
                return model.ArcTo(at(end), at(through))
            case model.SplineTo(end, poles):
                return replace(stroke, end=at(end), inner_poles=tuple(map(at, poles)))
        return model.LineTo(at(stroke.end))

    return replace(skeleton, strokes=tuple(map(placed, skeleton.strokes)))


def relations_of(drawing: Drawing) -> list[Relation]:
    """The strongest first; many follow from others. Without a variant, only the corners' are sure."""
    curves = drawing.curves
    found = [own for own in _joints(curves) if any(_is_fillet(curves[member]) for member in own.members)]
    if len(drawing.variants) > 1:
        likely = _candidates(drawing)
        found += [own for own in likely if np.abs(error_of(own, curves, drawing.points)).max() < SAME]
    return list(dict.fromkeys(found))


def error_of(relation: Relation, curves: Sequence[Curve], points: np.ndarray) -> np.ndarray:
    """How far a relation is from holding: a row for each of its equations, and a column for each layer."""
    kind, members, about = relation
    if kind in ("symmetric", "concentric"):
        return (points[:, members[0]] - points[:, members[1]] * _MIRRORS.get(str(about), 1)).T
    if kind == "on":
        return points[:, members[0]].T[np.array(_MIRRORS[str(about)]) < 0]
    if kind == "equal":
        first, second = (_size(curves[member], points) for member in members)
        return (first - second)[None]
    if kind in ("level", "upright"):
        return _chord(curves[members[0]].points, points).T[[int(kind == "level")]]
    a, b = (_direction(curves[member], about, points).T for member in members)
    return (a[0] * b[0] + a[1] * b[1] if kind == "square" else a[0] * b[1] - a[1] * b[0])[None]


def length_of(pair: Sequence[int], points: np.ndarray) -> np.ndarray:
    return np.sqrt((_chord(pair, points) ** 2).sum(1))


def _chord(pair: Sequence[int], points: np.ndarray) -> np.ndarray:
    return points[:, pair[1]] - points[:, pair[0]]


def _size(curve: Curve, points: np.ndarray) -> np.ndarray:
    return length_of(curve.points if curve.kind == "line" else curve.radius, points)


def _direction(curve: Curve, at: str | int, points: np.ndarray) -> np.ndarray:
    pair = curve.points if curve.kind == "line" else (curve.points[2], int(at))
    along = _chord(pair, points) / length_of(pair, points)[:, None]
    return along if curve.kind == "line" else along[:, ::-1] * [-1, 1]


def _is_fillet(curve: Curve) -> bool:
    return curve.kind == "arc" and curve.stroke is None


def _joints(curves: Sequence[Curve]) -> Iterator[Relation]:
    """Wherever an arc meets an arc or a line."""
    first: dict[int, int] = {}
    for number, curve in enumerate(curves):
        for end in curve.ends if curve.kind != "spline" else ():
            other = first.setdefault(end, number)
            if other != number and "arc" in (curve.kind, curves[other].kind):
                yield Relation("tangent", (other, number), end)


def _candidates(drawing: Drawing) -> Iterator[Relation]:
    curves, points = drawing.curves, drawing.points
    lines = [number for number, curve in enumerate(curves) if curve.kind == "line"]
    round_ones = [number for number, curve in enumerate(curves) if curve.kind in ("arc", "circle")]
    centres = [curves[number].radius[0] for number in round_ones]
    centres += [curve.points[0] for curve in curves if curve.kind == "ellipse"]
    ends = list(dict.fromkeys(end for curve in curves for end in curve.ends))
    yield from _joints(curves)
    yield from (Relation(kind, (line,)) for line in lines for kind in ("level", "upright"))
    yield from (Relation("on", (centre,), "origin") for centre in centres)
    yield from (Relation("concentric", pair) for pair in _pairs(centres, points[:, centres]))
    radii = np.array([_size(curves[number], points) for number in round_ones])
    yield from (Relation("equal", pair) for pair in _pairs(round_ones, radii.T))
    for about, mirror in _MIRRORS.items():
        for own in (ends, centres):
            off = [
                point for point in own if np.abs(points[0, point] * mirror - points[0, point]).max() > SAME
            ]
            pairs = _pairs(off, points[:, off], points[:, off] * mirror)
            yield from (Relation("symmetric", pair, about) for pair in pairs)
    yield from (Relation("on", (point,), about) for about in ("origin", "X", "Y") for point in centres + ends)
    slanted = [line for line in lines if np.abs(_chord(curves[line].points, points)[0]).min() > SAME]
    x, y = np.array([_direction(curves[line], "", points) for line in slanted]).reshape(-1, len(points), 2).T
    doubled = np.stack([x * x - y * y, 2 * x * y], -1)  # the same for opposite directions
    yield from (Relation("parallel", pair) for pair in _pairs(slanted, doubled))
    yield from (Relation("square", pair) for pair in _pairs(slanted, doubled, -doubled))


def _pairs(
    members: list[int], keys: np.ndarray, images: np.ndarray | None = None
) -> Iterator[tuple[int, int]]:
    """Each member with the first before it whose key is its image, in every layer."""
    if members:
        keys, images = (
            own.swapaxes(0, 1).reshape(len(members), -1) for own in (keys, keys if images is None else images)
        )
        for place, near in enumerate(cKDTree(keys).query_ball_point(images, SAME, p=np.inf)):
            if min(near, default=place) < place:
                yield members[min(near)], members[place]


def _nudged(numbers: Numbers) -> Iterator[Values]:
    """Counts too, since a length may follow one."""
    chance = random.Random(0)
    for _ in range(_TRIES):
        parameters = {
            name: value + (abs(value) or 1) * _NUDGE * chance.uniform(-1, 1)
            for name, value in numbers.parameters.items()
        }
        with suppress(OccbridgeError):
            yield replace(numbers, parameters=parameters).values
