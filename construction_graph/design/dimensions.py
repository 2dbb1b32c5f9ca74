"""The numbers of a tree while it is drawn: unknowns, what is seen of them, and the dimensions on offer."""

from __future__ import annotations

import copy
from collections.abc import Hashable
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, norm, perpendicular, upright
from occbridge.kernel.motions import foot

from .. import model
from ..features.original import Original
from ..model.expressions import Expression, shortened
from .solving.growth import with_growth
from .solving.loci import Locus
from .solving.marks import Mark, Role, Scale, Table
from .solving.offers import Offer, offers
from .solving.regularities import regularities
from .solving.roundness import NOT_ROUND, Rounding
from .solving.solver import Solver

ROUND_ANGLE = 15  # degrees; a multiple of it is no dimension
_ANGLE_SLACK = 1e-5  # degrees
_PARALLEL = 1 - 1e-12  # the cosine between two directions that are one
_MOST_COUNT_GAP = 2  # the ribs between a row's cells, and the posts around them


class Dimensions:
    """Expressions from here may hold unknowns until `solve` has run."""

    def __init__(self, original: Original, rounding: Rounding, is_plain: bool, added: np.ndarray) -> None:
        """`added` is the box around all that the tree adds, before its cuts trim that."""
        self.is_plain, self._added = is_plain, added
        self.original, self.solver, self.owner = original, Solver(rounding), "base"
        self.tolerance, self.decimals = rounding.tolerance, rounding.decimals
        self.scales: list[Scale] = []
        self.regularities: list[Expression] = []
        self.loci: list[Locus] = []
        self.offers: list[Offer] = []
        # For later sketches: slanted lines and centres by plane, angles by owner, and phases by ring.
        self.slants: dict[Hashable, list[Any]] = {}
        # What holds a slanted line to the scale across it, if another operation comes to be measured on that.
        self.holds: list[tuple[Scale, list[Locus], list[Offer]]] = []
        self.hubs: dict[Hashable, list[Any]] = {}
        self.leans: dict[str, list[Expression]] = {}
        self.phases: dict[Hashable, list[Any]] = {}
        self.sizes: dict[str, Expression] = {}  # those that follow from others, and have a name
        self.datums: tuple[tuple[np.ndarray, model.Datum], ...] = ()  # with the frame of each
        self._levels: dict[tuple[int, float], Expression | None] = {}
        self._counts: dict[Hashable, Expression] = {}

    def copy(self) -> Dimensions:
        """For another tree that shares what has been solved."""
        other = copy.copy(self)
        twins = {scale: replace(scale, marks=list(scale.marks)) for scale in self.scales}
        other.solver, other.scales, other._counts = self.solver.copy(), [*twins.values()], dict(self._counts)
        other.slants, other.hubs, other.leans, other.holds = {}, {}, {}, []
        other.regularities, other.loci, other.offers = [], [], []
        other.phases = {key: [*own] for key, own in self.phases.items()}
        return other

    @property
    def values(self) -> dict[str, float]:
        return self.solver.values

    def solve(self) -> None:
        scales = [scale for scale in self.scales if scale.marks and scale.is_measured]
        for _, loci, angles in (own for own in self.holds if own[0].is_measured):
            self.loci, self.offers = self.loci + loci, angles + self.offers
        tables = [Table.of(scale) for scale in scales]
        seen = (regularities(*own, self.tolerance, self.original.size) for own in zip(scales, tables))
        for zero in chain(self.regularities, *seen):
            self.solver.equations.add(zero)
        sizes = dict[float, Expression]()  # two odd ones are not equal by chance
        for offer in (own for own in self.offers if own.cost < 0 and own.slack is None and not self.is_plain):
            if self.solver.rounding.is_odd(size := self.number(self.solver.value(offer.expression))):
                self.solver.equations.add(offer.expression - sizes.setdefault(size, offer.expression))
        # What two features would both state is named by the first: a hole through a plate has no depth.
        firsts = dict[Hashable, Offer]()
        for offer in self.offers:
            first = firsts.setdefault(key := self.solver.equations.key(offer.expression), offer)
            firsts[key] = first._replace(cost=min(first.cost, offer.cost))
        stated = [*firsts.values(), *offers(scales, tables, self.values, self.tolerance)]
        if self.is_plain:  # what no relation holds must not seem free to change
            stated = [own for own in stated if own.slack is None and (not own.name or self._is_round(own))]
        stated = list(with_growth(stated, scales, self.solver.equations, self.values, self.tolerance))
        self.solver.solve([] if self.is_plain else self.loci, stated)
        self.sizes = self.sizes | self.solver.sizes(
            own for own in firsts.values() if str(own.name).startswith("base_")
        )
        self.regularities, self.loci, self.offers, self.holds = [], [], [], []
        self._levels = {}

    def _is_round(self, offer: Offer) -> bool:
        return (
            offer.cost < 0 or self.solver.rounding.length(self.solver.value(offer.expression))[1] < NOT_ROUND
        )

    def solved(self, expression: Expression) -> Expression:
        return shortened(self.solver.solved(expression), self.sizes)

    def number(self, value: float) -> float:
        """A length without its noise."""
        return self.solver.rounding.length(float(value))[0]

    def constant(self, value: float) -> Expression:
        return Expression(self.number(value))

    def direction(self, vector: np.ndarray) -> tuple[float, float, float]:
        x, y, z = (round(float(value), self.decimals + 3) + 0.0 for value in vector)
        return x, y, z

    def size(self, name: str, value: float, role: Hashable | None = None) -> Expression:
        """A named length, shared with the equal ones of the same role."""
        return self.solver.parameter(name, self.number(value), role)

    def angle(self, degrees: float, name: str | None = None, family: str | None = None) -> Expression:
        slack = max(_ANGLE_SLACK, np.degrees(self.tolerance / self.original.size))
        value = self.solver.rounding.angle(float(degrees), slack)[0]
        if not name:
            return Expression(value)
        named = self.solver.parameter(name, value, family or name)
        self.solver.angles.update(named.names)
        return named

    def bearing(self, degrees: float, name: str) -> Expression:
        """How far something is turned: by name, unless that is a round angle."""
        plain = self.angle(degrees)
        if plain.constant % ROUND_ANGLE == 0:
            return plain
        return self.angle(abs(degrees), name, "angle") * (1 if degrees > 0 else -1)

    def count(self, name: str, count: int, course: np.ndarray) -> Expression:
        """A named count, shared with those that have its course: a step, or a point and an axis."""
        if (known := self.known_count(count, course)) is None:
            known = self._counts[_key(course), count] = self.solver.parameter(name, int(count))
        return known

    def known_count(self, count: int, course: np.ndarray) -> Expression | None:
        gaps = sorted(range(-_MOST_COUNT_GAP, _MOST_COUNT_GAP + 1), key=abs) if len(course) == 3 else [0]
        key = _key(course)
        return next((own + gap for gap in gaps if (own := self._counts.get((key, count - gap)))), None)

    def datum(self, frame: np.ndarray) -> model.Datum | None:
        """That of an earlier operation, if one lies in a frame."""
        return next((own for at, own in self.datums if np.abs(at - frame).max() < self.tolerance), None)

    def level(self, direction: np.ndarray, value: float) -> Expression:
        """How far along a direction from the origin something lies. It follows the face that is there."""
        ends = np.array([self.original.low.min(0), self.original.high.max(0)])
        ordinate = self.along(direction)
        is_face = ordinate.facing(value, ends) is not None
        return ordinate.mark(value, "face" if is_face else "centre", ends)

    def at(self, axis: int, value: float) -> Expression | None:
        """Once solved: a level along an axis of the part, through the dimensions, if anything lies there."""
        if (key := (axis, round(value, 9))) not in self._levels:
            self._levels[key] = self._marked(self.along(np.eye(3)[axis]).scale.marks, value)
        return self._levels[key]

    def radius(self, value: float) -> Expression | None:
        """Once solved: the radius of some cylinder or rim."""
        return self._marked([mark for scale in self.scales if scale.is_radial for mark in scale.marks], value)

    def _marked(self, marks: list[Mark], value: float) -> Expression | None:
        there = [mark for mark in marks if abs(mark.value - value) <= self.original.tolerance]
        best = min(there, key=lambda mark: (mark.role != "face", mark.role == "middle"), default=None)
        return best and self.solved(best.expression)

    def along(
        self, direction: np.ndarray, origin: np.ndarray | None = None, is_measured: bool = True
    ) -> Ordinate:
        """The coordinates along one direction. Opposite directions share their marks."""
        own = upright(direction)
        scale = self._scale(own, np.zeros(3) if origin is None else own * (origin @ own), False)
        scale.is_measured |= is_measured
        return Ordinate(self, scale, 1 if own @ direction > 0 else -1)

    def around(self, direction: np.ndarray, point: np.ndarray) -> Ordinate:
        """The radii about one axis."""
        own = upright(direction)
        return Ordinate(self, self._scale(own, foot(np.zeros(3), point, own), True), 1)

    def _scale(self, direction: np.ndarray, origin: np.ndarray, is_radial: bool) -> Scale:
        origin = origin * (np.abs(origin) > self.tolerance)
        for scale in self.scales:
            is_parallel = scale.is_radial == is_radial and scale.frame[:, 0] @ direction > _PARALLEL
            if is_parallel and np.abs(scale.origin - origin).max() <= self.tolerance:
                return scale
        across = perpendicular(direction)
        frame, reach = np.column_stack([direction, across, cross(direction, across)]), None
        if not self.is_plain and np.abs(direction).max() == 1 and not (is_radial or origin.any()):
            (low, high), inset = (self._added @ direction).tolist(), 3 * self.original.deflection
            reach = low + inset, high - inset
        self.scales.append(Scale(frame, origin, is_radial, reach, is_measured=is_radial))
        return self.scales[-1]


def _key(course: np.ndarray) -> Hashable:
    return tuple((np.round([*course[:-3], *upright(course[-3:])], 4) + 0.0).tolist())


class Ordinate(NamedTuple):
    """A scale as one sketch sees it, which may be from its other end."""

    dimensions: Dimensions
    scale: Scale
    sign: int

    def mark(
        self,
        value: float,
        role: Role,
        points: np.ndarray,
        expression: Expression | None = None,
        is_real: bool | None = None,
    ) -> Expression:
        """Note something that lies at a value, among some points of the part. Returns its unknown.

        Unless it is said, a face is real if the part has one at that value.
        """
        dimensions, own = self.dimensions, self.sign * float(value)
        expression = dimensions.solver.unknown(value) if expression is None else expression
        facing = self.facing(value, points) if role == "face" else 0
        is_real = facing is not None if is_real is None else is_real
        box = self.scale.box_of(points, own)
        self.scale.marks.append(
            Mark(own, expression * self.sign, role, dimensions.owner, box, facing or 0, is_real)
        )
        return expression

    def free_last(self) -> None:
        """Let the last mark move, if it is outside the part."""
        self.scale.marks[-1] = self.scale.marks[-1]._replace(may_move=True)

    def has_face(self, value: float) -> bool:
        """Whether an earlier operation has one there."""
        marks, dimensions = self.scale.marks, self.dimensions
        faces = (mark for mark in marks if mark.role == "face" and mark.owner != dimensions.owner)
        return any(abs(mark.value - self.sign * value) <= dimensions.tolerance for mark in faces)

    def facing(self, value: float, points: np.ndarray) -> int | None:
        """To which side the part's face at a value looks; 0 if it is elsewhere, and None if there is none."""
        original, scale, slack = self.dimensions.original, self.scale, self.dimensions.original.tolerance
        surfaces, direction = original.surfaces, scale.frame[:, 0]
        along, offsets = surfaces.axis @ direction, surfaces.origin - scale.origin
        if scale.is_radial:
            there = (surfaces.kind == Kind.CYLINDER) & (np.abs(surfaces.radius - value) <= slack)
            there, sides = there & (norm(cross(offsets, direction)) <= slack), surfaces.sense
        else:
            there = (surfaces.kind == Kind.PLANE) & (np.abs(offsets @ direction - self.sign * value) <= slack)
            sides = along
        faces = np.flatnonzero(there & (np.abs(along) > 1 - 1e-9))
        if len(faces) == 0:
            return None
        room = np.minimum(original.high[faces], points.max(0)) - np.maximum(
            original.low[faces], points.min(0)
        )
        near = (room.min(1) >= 0) & (np.sort(room)[:, 1] > 2 * original.deflection)
        return int(np.sign(sides[faces[near]].sum()))
