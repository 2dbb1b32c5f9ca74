"""The numbers and places of one operation whose solid is recognised whole."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from occbridge.kernel.arrays import norm

from ... import model
from ...model.expressions import Expression
from ...primitives.curves import Circle, Line, Loop, Segment
from ...primitives.primitive import Primitive
from ..dimensions import Dimensions

Placed = tuple[model.Solid, tuple[model.Place, ...]]


@dataclass(frozen=True)
class Drawing:
    """The numbers of one operation."""

    name: str
    adds: bool
    dimensions: Dimensions
    ordinary: Callable[[Primitive, str], model.Boolean]  # draws an extrusion, as the search's are drawn

    def size(self, name: str, value: float) -> Expression:
        """Equal sizes of one name are one dimension."""
        return self.dimensions.size(name, value, name)

    def point(self, point: np.ndarray) -> model.Point3:
        """In the construction's frame, following the faces that lie there."""
        x, y, z = map(self.dimensions.level, np.eye(3), point.tolist())
        return x, y, z

    def moved(self, point: model.Point3, size: Expression, vector: np.ndarray) -> model.Point3:
        x, y, z = (own + size * share for own, share in zip(point, self.dimensions.direction(vector)))
        return x, y, z

    def places(self, frame: np.ndarray, origin: model.Point3) -> tuple[model.Place, ...]:
        """Upright as a plane, a shift and a turn; else as a frame."""
        if frame[2, 2] < 1 - 1e-12:
            return (model.Frame(origin, *map(self.dimensions.direction, frame[:, [0, 2]].T)),)
        angle = self.dimensions.angle(math.degrees(math.atan2(frame[1, 0], frame[0, 0])))
        shift = [model.Shift(origin[:2])] * bool(norm(frame[:2, 3]) > self.dimensions.tolerance)
        return model.Workplane("XY", origin[2]), *shift, *[model.Turn(angle)] * bool(angle)

    def outline(self, loop: Loop, point: Callable[[np.ndarray], model.Point] | None = None) -> model.Shape:
        """An outline that is data: by default, all its numbers are plain."""
        at = point or (lambda own: (self.dimensions.constant(own[0]), self.dimensions.constant(own[1])))
        if all(isinstance(segment.curve, Line) for segment in loop):
            return model.Polygon(tuple(at(segment.last) for segment in loop))
        return model.Outline(tuple(stroke for segment in loop for stroke in self._strokes(segment, at)))

    def fine(self, values: np.ndarray) -> tuple[float, ...]:
        return tuple(round(value, self.dimensions.decimals + 2) + 0.0 for value in values.tolist())

    def _strokes(self, segment: Segment, at: Callable[[np.ndarray], model.Point]) -> Iterator[model.Stroke]:
        curve, way = segment.curve, 1 if segment.end > segment.start else -1
        if isinstance(curve, Line):
            yield model.LineTo(at(segment.last))
        elif isinstance(curve, Circle):
            count = 1 + segment.is_circle
            marks = [*curve.at(np.linspace(segment.start, segment.end, 2 * count + 1)[1:-1]), segment.last]
            yield from (model.ArcTo(at(end), at(through)) for through, end in zip(marks[::2], marks[1::2]))
        else:
            poles, knots = (
                tuple(map(at, curve.poles[::way][1:-1])),
                curve.knots if way > 0 else 1 - curve.knots[::-1],
            )
            weights = self.fine(curve.weights[::way]) if np.ptp(curve.weights) > 1e-12 else ()
            yield model.SplineTo(at(segment.last), poles, self.fine(knots), curve.degree, weights)
