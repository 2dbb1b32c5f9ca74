"""One sketch in the macro: its plane, its geometry and its constraints."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from ... import model
from ...model.expressions import literal, names_in
from ...model.placing import WORKPLANES
from ...model.poses import Pose
from ...model.relations import Curve, Drawing, Placed, Relation
from ..layout import Code, call, list_of, quoted
from .constraints import ORIGIN, Constraint, Dimension, Incidence, hold
from .units import Units

_START, _END, _CENTRE = 1, 2, 3  # FreeCAD's numbers for the points of a curve
_AXES: dict[str | int, tuple[int, ...]] = {"X": (-1,), "Y": (-2,), "origin": (-1, _START)}
_NAMES = {"level": "Horizontal", "upright": "Vertical", "square": "Perpendicular"}
_DECIMALS = 10  # of the first guess, from which the solver starts


def plane_facing(pose: Pose, units: Units) -> str | None:
    """The plane of the body's origin to which a pose's own is parallel."""
    normal = pose.linear(units.values)[:, 2]
    planes = (name for name, axes in WORKPLANES.items() if abs(abs(axes[:, 2] @ normal) - 1) < 1e-14)
    return None if any(names_in(pose.axes[2])) else next(planes, None)


def placement_code(pose: Pose, units: Units) -> list[Code]:
    """The arguments `offset` and `turn`, where they are needed."""
    offset = [f"offset={units.point(pose.origin)}"] * any(pose.origin)
    if any(names_in(pose.axes)):
        expression = f"create(<<rotation>>; {'; '.join(map(units.vector, pose.axes))})"
        return [*offset, f"turn={quoted(expression)}"]
    turn = Rotation.from_matrix(pose.linear({})).as_rotvec(degrees=True)
    if (angle := float(np.linalg.norm(turn))) < 1e-12:
        return [*offset]
    return [*offset, f"turn=(({', '.join(map(literal, turn / angle))}), {literal(angle)})"]


def sketch_code(
    body: str, label: str, pose: Pose, shapes: Sequence[Placed], units: Units, is_open: bool = False
) -> Code:
    """An open sketch is drawn as a closed outline whose first stroke is only an aid."""
    plane, sketch = plane_facing(pose, units) or "XY", _Sketch(Drawing(shapes, units.numbers), units)
    if is_open:
        sketch.geometry[0] = call("aid", sketch.geometry[0])
    return call(
        f"{body}.sketch",
        quoted(label),
        quoted(plane),
        list_of(sketch.geometry, fill=True),
        list_of((f"({', '.join(map(_text, own))})" for own in sketch.constraints), fill=True),
        *placement_code(Pose.of(WORKPLANES[plane]).inverse().of_inner(pose), units),
    )


def _text(item: object) -> str:
    return f'"{item}"' if isinstance(item, str) and item[0].isupper() else str(item)


class _Sketch:
    """A drawing in FreeCAD's terms, where a point belongs to one curve and is joined to others."""

    def __init__(self, drawing: Drawing, units: Units) -> None:
        self._drawing, self._units, held = drawing, units, hold(drawing)
        self._handles: dict[int, tuple[int, ...]] = {ORIGIN: _AXES["origin"]}
        self.geometry: list[Code] = [self._curve(curve) for curve in drawing.curves]
        self.constraints: list[tuple[object, ...]] = []
        relations = (own for own in held.constraints if isinstance(own, Relation))
        smooth = {own.about for own in relations if own.kind == "tangent"}
        for number, curve in enumerate(drawing.curves):
            if number in held.blocked:
                self.constraints.append(("Block", number))
                continue
            for point, place in _places(curve):
                first = self._handles.setdefault(point, (number, place))
                if first != (number, place) and point not in smooth:
                    self.constraints.append(("Coincident", *first, number, place))
            if curve.kind == "spline":
                self._expose_poles(number, curve)
            elif curve.kind == "ellipse":
                self._expose_axes(number, curve)
        for point in held.guides:
            self._handles[point] = self._aid(f"point({self._point(point)})"), _START
        self.constraints += map(self._constraint, held.constraints)

    def _point(self, point: int) -> str:
        return _pair(self._drawing.points[0, point])

    def _aid(self, code: Code) -> int:
        self.geometry.append(call("aid", code))
        return len(self.geometry) - 1

    def _curve(self, curve: Curve) -> Code:
        points = list(map(self._point, curve.points))
        if curve.kind == "circle":
            centre, rim = self._drawing.points[0, list(curve.points)]
            return call("circle", points[0], literal(round(rim[0] - centre[0], _DECIMALS)))
        if curve.kind == "ellipse":
            return call("ellipse", points[0], *map(self._point, self._major_first(curve)))
        if isinstance(spline := curve.stroke, model.SplineTo):
            numbers = (map(literal, own) for own in (spline.knots, spline.weights) if own)
            return call(
                "spline", str(spline.degree), *(list_of(own, fill=True) for own in (points, *numbers))
            )
        return call(curve.kind, *points)

    def _major_first(self, ellipse: Curve) -> list[int]:
        points = self._drawing.points[0]
        return sorted(ellipse.points[1:], key=lambda end: -math.dist(points[end], points[ellipse.points[0]]))

    def _expose_axes(self, number: int, ellipse: Curve) -> None:
        points = self._drawing.points[0]
        for end, name in zip(self._major_first(ellipse), ("Major", "Minor")):
            opposite = _pair(2 * points[ellipse.points[0]] - points[end])
            self._handles[end] = (line := self._aid(f"line({self._point(end)}, {opposite})")), _START
            self.constraints.append((f"InternalAlignment:Ellipse{name}Diameter", line, number))

    def _expose_poles(self, number: int, spline: Curve) -> None:
        weights = getattr(spline.stroke, "weights", ()) or [1.0] * len(spline.points)
        for index, (point, weight) in enumerate(zip(spline.points, weights)):
            circle = self._aid(f"circle({self._point(point)}, {literal(weight)})")
            if point not in spline.ends:
                self._handles[point] = circle, _CENTRE
            self.constraints.append(("InternalAlignment:BSplineControlPoint", circle, _CENTRE, number, index))
            self.constraints.append(("Weight", circle, float(weight)))

    def _constraint(self, constraint: Constraint) -> tuple[object, ...]:
        if isinstance(constraint, Incidence):
            return "PointOnObject", *self._handles[constraint.point], constraint.curve
        if isinstance(constraint, Dimension):
            return self._dimension(constraint)
        kind, members, about = constraint
        if kind == "tangent":
            places = [dict(_places(self._drawing.curves[member]))[int(about)] for member in members]
            return "Tangent", members[0], places[0], members[1], places[1]
        if kind not in ("symmetric", "concentric", "on"):
            return _NAMES.get(kind, kind.title()), *members
        incidence = "PointOnObject" if about in ("X", "Y") else "Coincident"
        name = "Symmetric" if kind == "symmetric" else incidence
        return name, *(own for point in members for own in self._handles[point]), *_AXES.get(about, ())

    def _dimension(self, dimension: Dimension) -> tuple[object, ...]:
        kind, members, value = dimension
        if kind == "half turn":
            return "Angle", *members, math.pi
        if kind == "radius":
            is_circle = self._drawing.curves[members[0]].kind == "circle"
            return "Diameter" if is_circle else "Radius", *members, self._units.code(value * (1 + is_circle))
        if not value and members[0] == ORIGIN:
            return "PointOnObject", *self._handles[members[1]], *_AXES["Y" if kind == "x" else "X"]
        if value(self._units.values) < 0:
            members, value = members[::-1], -value
        name = "Distance" + ("" if kind == "distance" else kind.upper())
        return name, *(own for point in members for own in self._handles[point]), self._units.code(value)


def _places(curve: Curve) -> Iterator[tuple[int, int]]:
    yield from zip(curve.ends, (_START, _END))
    if curve.kind in ("arc", "circle", "ellipse"):
        yield curve.radius[0], _CENTRE


def _pair(point: np.ndarray) -> str:
    return f"({', '.join(literal(round(own, _DECIMALS)) for own in point.tolist())})"
