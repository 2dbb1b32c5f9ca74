"""The lines of an outline that are not square: each is held by its angle, and to what lies beside it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from occbridge.kernel.arrays import norm

from ... import model
from ...model.expressions import ZERO, Expression
from ...primitives.curves import Circle, Loop, Segment, left_of
from ..dimensions import ROUND_ANGLE
from ..solving.loci import Locus, OnLine
from ..solving.offers import SURE, Offer
from ..solving.roundness import NOT_ROUND
from .corners import heading, is_chamfer
from .plane import Plane

_ANGLE, _ODD_ANGLE, _FROM_CENTRE, _ACROSS, _CHAMFER = -0.3, 1.5, 1.0, -0.5, -0.5  # costs, as in offers.py
_HULL_ANGLE = 6.0


class Arc(NamedTuple):
    centre: model.Point
    radius: Expression  # signed, as `signed_radius`


class Slant(NamedTuple):
    """A line that is not square: its angle, and a point that lies `offset` to its left."""

    segment: Segment
    angle: Expression
    anchor: model.Point
    offset: Expression
    owner: str


@dataclass(frozen=True)
class Slants:
    """Of one outline, whose corners and arcs have their unknowns. Corner i is at the end of segment i."""

    _plane: Plane
    _loop: Loop
    _axes: Sequence[int | None]  # the coordinate that each segment keeps
    _senses: Sequence[int]  # of each corner, as `touch` gives them
    _points: Sequence[model.Point]
    _arcs: Mapping[int, Arc]

    def _anchor(self, corner: int, arc: int) -> tuple[model.Point, Expression]:
        """At one end of a line: the centre of the arc that it is tangent to, or else its corner."""
        corner, arc = corner % len(self._loop), arc % len(self._loop)
        if sense := self._senses[corner]:
            return self._arcs[arc].centre, self._arcs[arc].radius * sense
        return self._points[corner], ZERO

    def hold(self, index: int) -> Expression:
        """Hold a slanted line by its angle, and to the lines and centres beside it. Returns that angle."""
        plane, dimensions, segment = self._plane, self._plane.dimensions, self._loop[index]
        (start, start_offset), (end, end_offset) = (
            self._anchor(index - 1, index - 1),
            self._anchor(index, index + 1),
        )
        is_tip = plane.is_radial and min(segment.first[0], segment.last[0]) <= dimensions.tolerance
        (angle, offers), direction = self._angle(segment, is_tip), heading(segment, 0)
        name = "tip" if is_tip else "cone" if plane.is_radial else "corner"
        name = "tangent" if start_offset or end_offset else name
        if angle.terms or end_offset - start_offset:
            dimensions.loci.append(OnLine(end, start, end_offset - start_offset, angle, name))
        else:
            dimensions.regularities.append(
                end[1] - start[1] - (end[0] - start[0]) * np.sign(direction.prod())
            )
        if not plane.has_wall(segment):
            return angle
        if start_offset and end_offset:  # the two circles give its angle, which is round only by chance
            offers = [own if own.cost == SURE else own._replace(cost=_HULL_ANGLE) for own in offers]
        dimensions.offers += offers
        if not (plane.is_radial or plane.is_leaning):
            self._hold_across(segment, angle, offers, [(start, start_offset), (end, end_offset)])
        gaps = dict[Circle, Expression]()
        for corner, beside in ((index - 1, index - 1), (index, index + 1)):
            circle = self._loop[beside := beside % len(self._loop)].curve
            if isinstance(circle, Circle) and not self._senses[corner]:
                if circle not in gaps:
                    gaps[circle] = self._gap(
                        (circle.centre - segment.first) @ left_of(direction),
                        "offset",
                        _FROM_CENTRE,
                        f"{plane.name}_offset",
                    )
                dimensions.loci.append(
                    OnLine(self._arcs[beside].centre, self._points[corner], gaps[circle], angle, "corner")
                )
        sides = index - 1, (index + 1) % len(self._loop)
        if {self._axes[side] for side in sides} == {0, 1} and is_chamfer(
            self._loop[sides[0]], segment, self._loop[sides[1]]
        ):
            for axis, word in enumerate(
                ("length", "width")[:: 1 if abs(direction[0]) > abs(direction[1]) else -1]
            ):
                plane.offer(
                    (end[axis] - start[axis]) * np.sign(direction[axis]),
                    f"chamfer_{word}",
                    _CHAMFER,
                    f"chamfer {word}",
                )
        slant = Slant(segment, angle, start, start_offset, plane.name)
        earlier = dimensions.slants.setdefault(plane.ordinates, [])
        dimensions.loci += self._beside(slant, earlier)
        earlier.append(slant)
        return angle

    def _hold_across(
        self,
        line: Segment,
        angle: Expression,
        offers: list[Offer],
        anchors: list[tuple[model.Point, Expression]],
    ) -> None:
        """Another operation may have the line's face as an end, or as a square wall of a tilted sketch."""
        plane, (ordinate, value) = self._plane, self._plane.across(line)
        level = ordinate.mark(value, "face", plane.swept(np.array([line.first, line.last])))
        loci: list[Locus] = [OnLine(at, (ZERO, ZERO), level + gap, angle, "slope") for at, gap in anchors]
        # It leans as that plane is tilted, and a round tilt has no name.
        tilts = [own._replace(name=own.name if own.cost > SURE else None, cost=2 * SURE) for own in offers]
        plane.dimensions.holds.append((ordinate.scale, loci, tilts))

    def _angle(self, segment: Segment, is_tip: bool) -> tuple[Expression, list[Offer]]:
        """In degrees from x, with its offer. Lines of one sketch that lean alike share a number."""
        plane, dimensions, (x, y) = self._plane, self._plane.dimensions, segment.last - segment.first
        degrees, slack = math.degrees(math.atan2(y, x)), math.degrees(dimensions.tolerance / math.hypot(x, y))
        rounded, digits = dimensions.solver.rounding.angle(degrees, slack)
        if rounded % 90 == 45:
            return Expression(rounded), []
        angle = dimensions.solver.unknown(degrees)
        # From the axis for a cone, and else from the nearer of the two directions.
        square = 90 + 180 * round((degrees - 90) / 180) if plane.is_radial else 90 * round(degrees / 90)
        lean = (angle - square) * (1 if degrees > square else -1)
        leans = dimensions.leans.setdefault(dimensions.owner, [])
        like = (own for own in leans if abs(dimensions.solver.value(own - lean)) <= slack)
        dimensions.regularities += [lean - own for own in like][:1]
        leans.append(lean)
        cost = SURE if rounded % ROUND_ANGLE == 0 else _ANGLE if digits < NOT_ROUND else _ODD_ANGLE
        name = f"{plane.name}_{'cone_' * plane.is_radial}angle"
        if is_tip:
            lean, name, slack = lean * 2, "tip_angle", 2 * slack
        return angle, [Offer(lean, name, cost, name if is_tip else "angle", slack=slack)]

    def _gap(self, value: float, word: str, cost: float, family: str | None = None) -> Expression:
        if abs(value) <= self._plane.dimensions.tolerance:
            return ZERO
        gap = self._plane.dimensions.solver.unknown(value)
        self._plane.offer(gap, f"{self._plane.name}_{word}", cost, family)
        return gap

    def _beside(self, slant: Slant, earlier: list[Slant]) -> Iterator[OnLine]:
        """To an earlier line that it is in line with; else to the nearest in its sketch that it faces."""
        tolerance, direction, found = self._plane.dimensions.tolerance, heading(slant.segment, 0), []
        for other in earlier:
            ends = np.array([other.segment.first, other.segment.last]) - slant.segment.first
            gaps, reach = ends @ left_of(direction), np.sort(ends @ direction)
            overlap = min(reach[1], norm(slant.segment.last - slant.segment.first)) - max(reach[0], 0)
            faces = other.owner == slant.owner and overlap > abs(gaps[0]) / 2
            if np.ptp(gaps) <= tolerance and (faces or abs(gaps[0]) <= tolerance):
                found.append((float(gaps.mean()), other))
        if found:
            gap, other = min(found, key=lambda own: abs(own[0]))
            turn = self._plane.dimensions.solver.value(slant.angle - other.angle)
            self._plane.dimensions.regularities.append(slant.angle - other.angle - 180 * round(turn / 180))
            sense = 1 if direction @ heading(other.segment, 0) > 0 else -1
            size = self._gap(gap, "wall" if gap > 0 else "slot_width", _ACROSS, "wall" if gap > 0 else None)
            yield OnLine(
                other.anchor, slant.anchor, size + other.offset * sense - slant.offset, slant.angle, "corner"
            )
