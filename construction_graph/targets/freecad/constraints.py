"""The constraints that hold a sketch fully and only once: its relations first, and then its dimensions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...model.expressions import Expression, names_in
from ...model.relations import SAME, Curve, Drawing, Guide, Relation, error_of, length_of, relations_of

ORIGIN = -1
# The least sine between a new equation and all the earlier ones. One that nearly follows from others would
# let the solver drift, so it is taken only where nothing else holds the sketch.
_CLEAR, _LEAST = 0.05, 1e-7
_STIFFNESS = 1e-4  # the least singular value of a sketch that relations may hold
_STEP = 1e-20  # of the complex-step derivative, which has no rounding error

Error = Callable[[np.ndarray], np.ndarray]


class Dimension(NamedTuple):
    """From one point to another, or of one curve."""

    kind: Literal["x", "y", "distance", "radius", "half turn"]
    members: tuple[int, ...]
    value: Expression


class Incidence(NamedTuple):
    """A guide's point lies on a curve."""

    point: int
    curve: int


Constraint = Relation | Dimension | Incidence


class Held(NamedTuple):
    constraints: list[Constraint]
    guides: list[int]  # the points that are drawn only to be dimensioned
    blocked: list[int]  # the splines that follow no dimension


def hold(drawing: Drawing) -> Held:
    """With all its relations; or as the model states it, where they would move it or leave it weak."""
    # Between the ends of one arc, FreeCAD drops half of a symmetry by a rule of its own.
    chords = [set(curve.ends) for curve in drawing.curves if curve.kind == "arc"]
    relations = [
        own for own in relations_of(drawing) if own.kind != "symmetric" or set(own.members) not in chords
    ]
    system = _System(drawing)
    system.hold(relations, _dimensions(drawing, relations))
    if not system.is_sound():
        corners = [own for own in relations if own.kind == "tangent" and _is_at_corner(own, drawing)]
        system = _System(drawing)
        system.hold(corners, list(_stated(drawing)))
    return system.held


class _System:
    """The equations so far, in the coordinates of the drawing's points."""

    def __init__(self, drawing: Drawing) -> None:
        self._drawing, self._points = drawing, drawing.points[0]
        size = self._points.size
        self._basis, self._rows, self._errors = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size)
        self._rank, self.held = 0, Held([], [], [])
        blocked = self.held.blocked
        blocked += (
            n for n, own in enumerate(drawing.curves) if own.kind == "spline" and _is_constant(own, drawing)
        )
        others = [curve for number, curve in enumerate(drawing.curves) if number not in blocked]
        # FreeCAD can lose count of the freedoms where a blocked curve has other constraints, so it gets none.
        self._fixed = {point for number in blocked for point in drawing.curves[number].points}
        self._fixed -= {point for curve in others for point in curve.points}
        for curve in others:
            if curve.kind in ("arc", "circle", "ellipse"):
                self._accepts(curve.points, partial(_own_error, curve), _LEAST)

    @property
    def _freedoms(self) -> int:
        unused = len(self._fixed) + len(self._drawing.guides) - len(self.held.guides)
        return self._points.size - self._rank - 2 * unused

    def hold(self, relations: Sequence[Relation], dimensions: Sequence[Dimension]) -> None:
        for relation in relations:
            self._add(relation, _CLEAR)
        for least in (_CLEAR, _LEAST):
            for dimension in dimensions:
                self._add(dimension, least)
            for guide in self._drawing.guides:
                self._add_guide(guide, least)

    def is_sound(self) -> bool:
        if self._freedoms or not self._rank:
            return not self._freedoms
        rows, errors = self._rows[: self._rank], self._errors[: self._rank]
        drift, _, _, stiffness = np.linalg.lstsq(rows, errors, rcond=None)
        return bool(stiffness.min() > _STIFFNESS and np.abs(drift).max() < SAME)

    def _add_guide(self, guide: Guide, least: float) -> None:
        """Only where it takes more freedoms than the two that it brings."""
        if not self._freedoms:
            return
        rank, count, is_new = self._rank, len(self.held.constraints), guide.point not in self.held.guides
        self.held.guides.extend([guide.point] * is_new)
        for constraint in _of_guide(guide, self._drawing):
            self._add(constraint, least)
        if is_new and self._rank <= rank + 2:
            self._rank = rank
            del self.held.constraints[count:], self.held.guides[-1]

    def _add(self, constraint: Constraint, least: float) -> None:
        points, error = _equations(constraint, self._drawing)
        if self._freedoms and self._fixed.isdisjoint(points) and self._accepts(points, error, least):
            self.held.constraints.append(constraint)

    def _accepts(self, points: Sequence[int], error: Error, least: float) -> bool:
        """Take some equations if each of them is new."""
        points = sorted(set(points) - {ORIGIN})
        columns = (2 * np.array(points)[:, None] + [0, 1]).ravel()
        layers = np.tile(self._points.ravel().astype(complex), (len(columns), 1))
        layers[np.arange(len(columns)), columns] += _STEP * 1j
        rank = self._rank
        for equation in error(layers.reshape(len(columns), -1, 2)):
            row, scale = np.zeros(self._points.size), float(np.linalg.norm(equation.imag / _STEP)) or 1.0
            row[columns], basis = equation.imag / _STEP / scale, self._basis[:rank]
            rest = row - (basis[:, columns] @ row[columns]) @ basis
            if not np.linalg.norm(rest) > least:
                return False
            rest -= (basis @ rest) @ basis  # a second pass takes out the rounding of the first
            self._basis[rank], self._rows[rank] = rest / np.linalg.norm(rest), row
            self._errors[rank], rank = equation[0].real / scale, rank + 1
        self._rank = rank
        return True


def _equations(constraint: Constraint, drawing: Drawing) -> tuple[Sequence[int], Error]:
    """The points that a constraint bears on, and its error."""
    curves = drawing.curves
    if isinstance(constraint, Incidence):
        curve = curves[constraint.curve]
        return (constraint.point, *curve.points), partial(_distance, constraint.point, curve)
    points: Sequence[int] = constraint.members
    if constraint.kind not in ("symmetric", "concentric", "on", "x", "y", "distance"):
        points = [point for member in constraint.members for point in curves[member].points]
    if isinstance(constraint, Relation):
        return points, partial(error_of, constraint, curves)
    value = constraint.value(drawing.variants[0])
    return points, lambda layers: _measure(constraint, curves, layers)[None] - value


def _measure(dimension: Dimension, curves: Sequence[Curve], points: np.ndarray) -> np.ndarray:
    kind, members, _ = dimension
    if kind == "radius":
        return length_of(curves[members[0]].radius, points)
    if kind == "half turn":
        start, end, centre = curves[members[0]].points
        return _distance(centre, Curve("line", (start, end)), points)[0]
    if kind == "distance":
        return length_of(members, points)
    first, second = (points[:, member, "xy".index(kind)] * (member != ORIGIN) for member in members)
    return second - first


def _distance(point: int, curve: Curve, points: np.ndarray) -> np.ndarray:
    if curve.kind != "line":
        return (length_of((curve.radius[0], point), points) - length_of(curve.radius, points))[None]
    a, b = ((points[:, end] - points[:, curve.points[0]]).T for end in (curve.points[1], point))
    return ((a[0] * b[1] - a[1] * b[0]) / length_of(curve.points, points))[None]


def _own_error(curve: Curve, points: np.ndarray) -> np.ndarray:
    """What FreeCAD knows of a curve by itself."""
    if curve.kind == "arc":
        return _distance(curve.points[1], curve, points)
    spokes = [points[:, point] - points[:, curve.points[0]] for point in curve.points[1:]]
    return (spokes[0][:, 1] if curve.kind == "circle" else (spokes[0] * spokes[1]).sum(1))[None]


def _is_constant(curve: Curve, drawing: Drawing) -> bool:
    return not any(names_in([drawing.stated[point] for point in curve.points]))


def _is_at_corner(relation: Relation, drawing: Drawing) -> bool:
    return any(drawing.curves[member].stroke is None for member in relation.members)


def _position(point: int, drawing: Drawing) -> Iterator[Dimension]:
    x, y = drawing.stated[point]
    yield from (Dimension("x", (ORIGIN, point), x), Dimension("y", (ORIGIN, point), y))


def _of_guide(guide: Guide, drawing: Drawing) -> Iterator[Constraint]:
    yield from (Incidence(guide.point, curve) for curve in guide.curves)
    yield from _position(guide.point, drawing)
    if guide.corner is not None and (corner := drawing.curves[guide.corner]).kind == "line":
        yield from (Dimension("distance", (guide.point, end), corner.size) for end in corner.points)


def _stated(drawing: Drawing) -> Iterator[Dimension]:
    """The model's own numbers, which hold the sketch together with its guides."""
    guides = {guide.point for guide in drawing.guides}
    for point in (point for point in drawing.stated if point not in guides):
        yield from _position(point, drawing)
    for number, curve in enumerate(drawing.curves):
        if curve.size and curve.kind != "line":
            yield Dimension("radius", (number,), curve.size)
        half_turn = Dimension("half turn", (number,), Expression())
        if curve.kind == "arc" and np.abs(_measure(half_turn, drawing.curves, drawing.points)).max() < SAME:
            yield half_turn


def _dimensions(drawing: Drawing, relations: Sequence[Relation]) -> list[Dimension]:
    """Whatever can be measured in the sketch and is always one of the model's numbers, the plainest first."""
    stated = list(_stated(drawing))
    if len(drawing.variants) == 1:
        return stated
    pool = sorted(dict.fromkeys(_expressions(drawing)), key=_clumsiness)
    known = np.array([[own(values) for values in drawing.variants] for own in pool])
    tree, found = cKDTree(known * np.sign(known[:, :1])), []
    for dimension in _measurable(drawing, relations):
        sizes = _measure(dimension, drawing.curves, drawing.points)
        near = tree.query_ball_point(sizes * np.sign(sizes[0]), SAME / 10, p=np.inf)
        if near and abs(sizes[0]) > SAME:
            value = pool[min(near)] * float(np.sign(sizes[0] * known[min(near), 0]))
            is_diameter = dimension.kind == "radius" and drawing.curves[dimension.members[0]].kind == "circle"
            found += [dimension._replace(value=value)] * (not is_diameter)
    return sorted([*found, *stated], key=lambda own: (own.kind != "radius", _clumsiness(own.value)))


def _expressions(drawing: Drawing) -> Iterator[Expression]:
    order = sorted(drawing.stated, key=lambda point: _place_in_outline(point, drawing))
    points = [drawing.stated[point] for point in order]
    for axis in (0, 1):
        yield from (point[axis] * factor for point in points for factor in (1, 2))
        yield from (b[axis] - a[axis] for a, b in pairwise([*points, points[0]]))
    sizes = [curve.size for curve in drawing.curves]
    yield from sizes
    yield from (Expression.of(name) * factor for name in names_in([points, sizes]) for factor in (1, 0.5))


def _place_in_outline(point: int, drawing: Drawing) -> int:
    """A corner that was taken off stands where its neighbours do."""
    corners = (guide.corner for guide in drawing.guides if guide.point == point and guide.corner is not None)
    return next((min(drawing.curves[corner].ends) for corner in corners), point)


def _measurable(drawing: Drawing, relations: Sequence[Relation]) -> Iterator[Dimension]:
    curves, nothing = drawing.curves, Expression()
    lines = [curve.points for curve in curves if curve.kind == "line" and curve.stroke]
    centres = [curve.radius[0] for curve in curves if curve.kind in ("arc", "circle")]
    pairs = [curve.ends for curve in curves if curve.kind == "line" or (curve.kind == "arc" and curve.stroke)]
    pairs += [own.members for own in relations if own.kind == "symmetric"]
    pairs += [(one[0], other[-1]) for one, other in zip(lines, lines[2:])]  # across, from side to side
    pairs += [
        (ORIGIN, point) for point in dict.fromkeys([*centres, *(end for line in lines for end in line)])
    ]
    pairs += pairwise(centres)
    yield from (Dimension("radius", (n,), nothing) for n, own in enumerate(curves) if own.kind == "arc")
    yield from (Dimension(kind, pair, nothing) for pair in pairs for kind in ("x", "y"))
    yield from (Dimension("distance", line, nothing) for line in lines)


def _clumsiness(expression: Expression) -> tuple[int, int]:
    """A name is plainest; then come its multiples, constants, and sums."""
    is_name = len(expression) == 1 and all(abs(factor) == 1 for _, factor in expression.terms)
    return len(list(expression.names)) or 1 + (not is_name), (not is_name) + 2 * (not expression.terms)
