"""The plane that one operation is drawn on: it turns what is drawn into marks and offers."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, norm
from occbridge.kernel.motions import compose, move, rotation, translation

from ... import model
from ...model.expressions import ZERO, Expression
from ...primitives.curves import Circle, Line, Loop, Segment, left_of, moved_loop
from ..dimensions import ROUND_ANGLE, Dimensions, Ordinate
from ..solving.loci import OnCircle, OnLine
from ..solving.marks import Mark, Role
from ..solving.offers import Offer
from ..style import Style

_ROUND, _ANGLE = 2.3, -1.0  # digits; a cost, as in offers.py
_Z = np.array([0.0, 0, 1])
_SQUARE = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])
QUADRANTS = (0, 1), (1, 1), (0, -1), (1, -1)  # a circle's extremes, anticlockwise: an axis and a side


@dataclass(frozen=True)
class Plane:
    dimensions: Dimensions
    name: str
    style: Style
    frame: np.ndarray  # into the part's; for a half section, that of its axis
    levels: tuple[float, float]  # how far the operation reaches along the frame's z
    is_radial: bool = False  # x is a distance from the axis, and y a level along it
    is_artwork: bool = False  # such as lettering, whose corners are no dimensions
    is_leaning: bool = False  # the walls are drafted or twisted, so no face of the part lies on a curve

    @cached_property
    def ordinates(self) -> tuple[Ordinate, Ordinate]:
        x, y, z, origin = self.frame.T
        if self.is_radial:
            return self.dimensions.around(z, origin), self.dimensions.along(z)
        return self.dimensions.along(x, origin), self.dimensions.along(y, origin)

    @property
    def axes(self) -> np.ndarray:
        """Its x and y in the part, as columns."""
        return self.frame[:, [0, 2] if self.is_radial else [0, 1]]

    def turned(self, pivot: np.ndarray, degrees: float) -> Plane:
        """The plane with its origin at a point, and its x axis at an angle."""
        motion = compose(translation(np.append(pivot, 0)), rotation(0 * _Z, _Z, math.radians(degrees)))
        return replace(self, frame=compose(self.frame, motion))

    def seen_from(self, loop: Loop, frame: np.ndarray) -> Loop:
        """A loop that is drawn in a parallel frame, as this plane has it."""
        x, origin = frame[:, 0] @ self.frame[:, :2], (frame[:, 3] - self.frame[:, 3]) @ self.frame[:, :2]
        return moved_loop(loop, round(math.atan2(x[1], x[0]), 14), origin)

    def swept(self, points: np.ndarray) -> np.ndarray:
        """Points of the part that bound what some points of the sketch sweep."""
        points = points.reshape(-1, 2)
        if self.is_radial:
            rings = (points[:, None, :1] * _SQUARE).reshape(-1, 2)
            return move(self.frame, np.column_stack([rings, points[:, 1].repeat(4)]))
        return move(
            self.frame, np.column_stack([points.repeat(2, axis=0), np.tile(self.levels, len(points))])
        )

    def mark(
        self,
        axis: int,
        value: float,
        role: Role,
        points: np.ndarray,
        expression: Expression | None = None,
        is_real: bool | None = None,
    ) -> Expression:
        is_real = True if self.is_leaning else is_real
        return self.ordinates[axis].mark(value, role, self.swept(points), expression, is_real)

    def point(
        self, at: np.ndarray, role: Role, points: np.ndarray, is_real: bool | None = None
    ) -> model.Point:
        x, y = (self.mark(axis, at[axis], role, points, None, is_real) for axis in (0, 1))
        return x, y

    def is_face(self, axis: int, value: float) -> bool:
        """Whether the part has a face, anywhere, at a coordinate."""
        return self.is_leaning or self.ordinates[axis].facing(value, np.zeros((1, 3))) is not None

    def across(self, line: Segment) -> tuple[Ordinate, float]:
        """The direction to the left of a slanted line, and how far along it that line lies."""
        assert isinstance(line.curve, Line)
        left = left_of(line.curve.direction) * math.copysign(1, line.end - line.start)
        ordinate = self.dimensions.along(self.axes @ left, self.frame[:, 3], is_measured=False)
        return ordinate, float(left @ line.curve.point)

    def share(self, turned: Ordinate, marks: list[Mark], pivot: model.Point, angle: Expression) -> None:
        """Put the faces of a figure that is turned about a pivot on the scale from this plane's origin too.

        That scale runs to the left of `angle`.
        """
        dimensions, direction = self.dimensions, turned.scale.frame[:, 0]
        scale = dimensions.along(direction, self.frame[:, 3], is_measured=False).scale
        if scale is not turned.scale:
            start = dimensions.solver.unknown(gap := float((turned.scale.origin - scale.origin) @ direction))
            locus = OnLine(pivot, (ZERO, ZERO), start * turned.sign, angle, "slope")
            dimensions.holds.append((scale, [locus], []))
            scale.marks += [
                own._replace(value=own.value + gap, expression=own.expression + start)
                for own in marks
                if own.role == "face"
            ]

    def has_wall(self, line: Segment) -> bool:
        """Whether the part has the face of a slanted line. Of a cone or a drafted wall, that is assumed."""
        if self.is_radial or self.is_leaning:
            return True
        ordinate, value = self.across(line)
        return ordinate.facing(value, np.zeros((1, 3))) is not None

    def offer(
        self, expression: Expression, name: str, cost: float, family: Hashable = None, letter: str = ""
    ) -> None:
        self.dimensions.offers.append(Offer(expression, name, cost, family, letter))

    def circle(
        self, arc: Segment, centre: model.Point | None = None, radius: Expression | None = None
    ) -> tuple[model.Point, Expression, bool]:
        """An arc's centre and radius, and whether the part has its face."""
        circle = arc.curve
        assert isinstance(circle, Circle)
        low, high = sorted((arc.start, arc.end))
        quarters = range(math.ceil(low / (math.pi / 2) - 1e-6), math.floor(high / (math.pi / 2) + 1e-6) + 1)[
            :4
        ]
        extremes = circle.at(np.array(quarters) * math.pi / 2)
        points, is_real = np.vstack([arc.first, arc.last, extremes]), True
        radius = self.dimensions.solver.unknown(circle.radius) if radius is None else radius
        if not self.is_radial:
            radii = self.radii(circle.centre)
            is_real = self.is_leaning or radii.facing(circle.radius, self.swept(points)) is not None
            radii.mark(circle.radius, "face", self.swept(points), radius, is_real)
        x, y = (
            self.mark(axis, circle.centre[axis], "centre", points, centre and centre[axis], is_real)
            for axis in (0, 1)
        )
        for quarter, point in zip(quarters if centre is None else (), extremes):
            axis, side = QUADRANTS[quarter % 4]
            self.mark(axis, point[axis], "tangent", point, (x, y)[axis] + radius * side, is_real)
        self.hub(circle.centre, (x, y), circle.radius, radius)
        return (x, y), radius, is_real

    def hub(self, at: np.ndarray, centre: model.Point, value: float, radius: Expression) -> None:
        """Arcs about one point stay so, in any sketch of this plane; and those of one circle stay on it."""
        dimensions = self.dimensions
        earlier = dimensions.hubs.setdefault(self.ordinates, [])
        for other_at, other, other_value, other_radius in earlier:
            if max(abs(other_at[0] - at[0]), abs(other_at[1] - at[1])) <= dimensions.tolerance:
                dimensions.regularities += [centre[0] - other[0], centre[1] - other[1]]
                dimensions.regularities += [radius - other_radius] * (
                    abs(value - other_value) <= dimensions.tolerance
                )
        earlier.append((at.tolist(), centre, float(value), radius))

    def on_circle(self, at: np.ndarray, centre: model.Point) -> None:
        """Offer a centre by its angle and its distance from the origin, where that is the round number."""
        dimensions, distance = self.dimensions, float(norm(at))
        x, y, diameter = (dimensions.solver.rounding.length(own)[1] for own in (*at.tolist(), 2 * distance))
        if diameter <= _ROUND < min(x, y) and not self.style.is_plain:
            degrees, slack = (
                math.degrees(math.atan2(at[1], at[0])),
                math.degrees(dimensions.tolerance / distance),
            )
            radius, angle = dimensions.solver.unknown(distance), dimensions.solver.unknown(degrees)
            dimensions.loci.append(OnCircle(centre, (ZERO, ZERO), radius, angle - 90, "centre"))
            self.offer(radius * 2, f"{self.name}_circle_diameter", 0, "circle")
            name = f"{self.name}_angle" if dimensions.angle(degrees).constant % ROUND_ANGLE else None
            lean = angle - 90 * round(degrees / 90)
            dimensions.offers.append(Offer(lean, name, _ANGLE, "angle", slack=slack))

    def radii(self, centre: np.ndarray) -> Ordinate:
        return self.dimensions.around(self.frame[:, 2], move(self.frame, np.append(centre, 0)))

    def is_hub(self, circle: Circle) -> bool:
        """Whether the part has a cylinder of another radius about a circle's centre."""
        original = self.dimensions.original
        surfaces, axis = original.surfaces, self.frame[:, 2]
        offsets = surfaces.origin - move(self.frame, np.append(circle.centre, 0))
        around = (surfaces.kind == Kind.CYLINDER) & (np.abs(surfaces.axis @ axis) > 1 - 1e-9)
        around &= norm(cross(offsets, axis)) <= original.tolerance
        return not self.is_radial and bool(
            (np.abs(surfaces.radius[around] - circle.radius) > original.tolerance).any()
        )

    def size_word(self, axis: int, sizes: Sequence[float] | np.ndarray) -> str:
        """For an outline's size along an axis. The length is the longer of the solid's two level sizes."""
        own, other = (self.ordinates[each].scale.letter for each in (axis, 1 - axis))
        if np.ptp(sizes) <= self.dimensions.tolerance:
            return "size"
        rival = self.levels[1] - self.levels[0] if other == "z" else sizes[1 - axis]
        return "height" if own == "z" else "length" if sizes[axis] >= rival else "width"


def shift(point: model.Point) -> tuple[model.Place, ...]:
    return (model.Shift(point),) if any(point) else ()
