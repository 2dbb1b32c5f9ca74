"""A skeleton as strokes whose corners follow from its lines and circles, and from how those meet."""

from __future__ import annotations

import math

import numpy as np

from ... import model
from ...model.expressions import ZERO, Expression
from ...primitives.curves import Circle, Line, Segment, Spline, left_of
from ..solving.loci import OnCircle, OnLine
from ..solving.offers import SURE, Offer
from ..solving.roundness import NOT_ROUND
from .corners import Skeleton, heading, signed_radius, square_axis, stretched, touch
from .plane import QUADRANTS, Plane
from .sections import offer_steps
from .slants import Arc, Slants
from .splines import ellipse_to, spline_to

_ROUND_END = 1  # digits; the end of a spline that has more is a point of a table
_LONGEST_RADIUS_ARC = 2.6  # radians; nearer to a half turn, its radius fixes an arc badly
# Costs, as in offers.py.
_OVERALL, _OVERALL_TURNED, _RADIUS, _ARC_RADIUS, _JOINT_ANGLE = -1.5, -0.3, -1.0, -2.5, 2.0

# A quarter turn, the two diagonal mirrors, and a half turn.
_DIAGONAL_SYMMETRIES = np.array([[[0, 1], [-1, 0]], [[0, 1], [1, 0]], [[0, -1], [-1, 0]], [[-1, 0], [0, -1]]])


class Outline:
    """Draws one skeleton. Corner i is at the end of segment i."""

    def __init__(self, plane: Plane, skeleton: Skeleton) -> None:
        self._plane, self._skeleton, self._dimensions = plane, skeleton, plane.dimensions
        tolerance, loop = plane.dimensions.tolerance, skeleton.loop
        self._senses, ends = zip(
            *(
                touch(*pair, -1 if plane.style.is_plain else tolerance)
                for pair in zip(loop, loop[1:] + loop[:1])
            )
        )
        self._loop = tuple(map(stretched, loop, ends[-1:] + ends, ends))
        self._axes = [square_axis(segment, tolerance) for segment in self._loop]
        self._points = self._corners()
        self._arcs = {
            index: self._arc(own) for index, own in enumerate(self._loop) if isinstance(own.curve, Circle)
        }

    def shape(self, adds: bool) -> model.Shape:
        slants = Slants(self._plane, self._loop, self._axes, self._senses, self._points, self._arcs)
        angles = {
            index: slants.hold(index)
            for index, (segment, axis) in enumerate(zip(self._loop, self._axes))
            if isinstance(segment.curve, Line) and axis is None
        }
        self._angles = angles
        for index in range(len(self._loop)):
            self._joint(index, angles)
        path = np.vstack(
            [own.curve.path(own.start, own.end, self._dimensions.tolerance) for own in self._loop]
        )
        for axis in (0, 1)[self._plane.is_radial :]:
            self._extent(axis, np.ptp(path, axis=0))
        if self._plane.is_radial:
            offer_steps(self._plane, self._loop, self._axes, self._points, not adds)
        else:
            any(map(self._is_symmetric, _DIAGONAL_SYMMETRIES))
        _, sizes, cuts, _ = self._skeleton
        radii = tuple(self._rounding(index, size) if size else ZERO for index, size in enumerate(sizes))
        chamfers = tuple(
            self._dimensions.size("chamfer_size", cut, "chamfer") if cut else ZERO for cut in cuts
        )
        radii, chamfers = (own if any(own) else () for own in (radii, chamfers))
        if all(isinstance(segment.curve, Line) for segment in self._loop):
            return model.Polygon(tuple(self._points), radii, chamfers)
        return model.Outline(tuple(map(self._stroke, range(len(self._loop)))), radii, chamfers)

    def _corners(self) -> list[model.Point]:
        """Both ends of a square line have its level. Any other coordinate is an unknown of its own."""
        plane, loop, count = self._plane, self._loop, len(self._loop)
        levels, is_real = dict[tuple[int, int], Expression](), [True] * count
        for index, (segment, axis) in enumerate(zip(loop, self._axes)):
            if axis is not None:
                value, ends = segment.last[axis], np.array([segment.first, segment.last])
                before = (index - 1) % count
                level = plane.mark(
                    axis, value, "face", ends, levels.get((before, axis), levels.get((index, axis)))
                )
                levels[before, axis] = levels[index, axis] = level
                beside = self._axes[before], self._axes[(index + 1) % count]
                is_sharp = not any(
                    sizes[corner] for sizes in self._skeleton[1:3] for corner in (before, index)
                )
                if beside == (1 - axis, 1 - axis) and is_sharp:
                    plane.ordinates[axis].free_last()
                if not (plane.is_face(axis, value) or (plane.is_radial and axis == 0 and value == 0)):
                    is_real[before] = is_real[index] = False
            elif isinstance(segment.curve, Line) and not plane.has_wall(segment):
                is_real[index - 1] = is_real[index] = False
        for index, (segment, after) in enumerate(zip(loop, loop[1:] + loop[:1])):
            is_corner = isinstance(segment.curve, Line) and isinstance(after.curve, Line)
            is_free = isinstance(segment.curve, Spline) or isinstance(after.curve, Spline)
            for axis in (axis for axis in (0, 1) if (index, axis) not in levels):
                value, role = segment.last[axis], "corner" if is_corner else "joint"
                levels[index, axis] = (
                    self._dimensions.solver.unknown(value)
                    if is_free and self._dimensions.solver.rounding.length(value)[1] > _ROUND_END
                    else plane.mark(axis, value, role, segment.last, None, is_real[index])  # type: ignore[arg-type]
                )
        self._is_real = is_real
        return [(levels[index, 0], levels[index, 1]) for index in range(count)]

    def _arc(self, segment: Segment) -> Arc:
        plane, (centre, radius, is_real) = self._plane, self._plane.circle(segment)
        assert isinstance(segment.curve, Circle)
        if is_real and not plane.is_radial and abs(segment.end - segment.start) > math.pi + 0.01:
            plane.offer(radius * 2, f"{plane.name}_diameter", SURE, (plane.name, "diameter"))
        elif is_real:
            plane.offer(radius, f"{plane.name}_radius", _ARC_RADIUS, "radius")
        return Arc(centre, radius * math.copysign(1, signed_radius(segment)))

    def _joint(self, index: int, angles: dict[int, Expression]) -> None:
        """Put a corner on the arcs that end in it."""
        dimensions, point, at = self._dimensions, self._points[index], self._loop[index].last
        sides, sense = [index, (index + 1) % len(self._loop)], self._senses[index]
        arcs, loose = [side for side in sides if side in self._arcs], []
        for side in arcs:
            (centre, radius), circle = self._arcs[side], self._loop[side].curve
            assert isinstance(circle, Circle)
            reach = at - circle.centre
            if np.abs(reach).min() > dimensions.tolerance:
                # Its radius as seen along the line that it touches, or else along the first arc.
                loose.append(Arc(centre, radius * (1 if side == index and len(arcs) == 2 else sense or 1)))
                continue
            axis = int(np.abs(reach).argmax())
            outward = radius * float(np.sign(reach[axis] * signed_radius(self._loop[side])))
            dimensions.regularities += [
                point[axis] - centre[axis] - outward,
                point[1 - axis] - centre[1 - axis],
            ]
        if not sense:
            dimensions.loci += [OnCircle(point, centre, radius, None, "corner") for centre, radius in loose]
        elif loose:
            angle = next((angles[side] for side in sides if side in angles), None)
            if angle is None:
                x, y = heading(self._loop[index], self._loop[index].end)
                angle = dimensions.solver.unknown(degrees := math.degrees(math.atan2(y, x)))
                slack = math.degrees(
                    dimensions.tolerance / max(abs(signed_radius(self._loop[own])) for own in arcs)
                )
                lean = angle - 90 * round(degrees / 90)
                dimensions.offers.append(
                    Offer(lean, f"{self._plane.name}_arc_angle", _JOINT_ANGLE, slack=slack)
                )
            if len(loose) == 2:
                (centre, radius), (other, other_radius) = loose
                dimensions.loci.append(OnCircle(other, centre, other_radius - radius, angle, "centre"))
            dimensions.loci.append(OnCircle(point, loose[0].centre, -loose[0].radius, angle, "tangent"))

    def _is_symmetric(self, linear: np.ndarray) -> bool:
        """Hold the outline to a symmetry about its middle, if it has that one."""
        dimensions, corners = self._dimensions, np.array([segment.last for segment in self._loop])
        centres = [getattr(self._loop[index].curve, "centre") for index in self._arcs]  # noqa: B009
        points = np.array([*corners, *centres]) - (corners.min(0) + corners.max(0)) / 2
        gaps = np.abs((points @ linear)[:, None] - points).max(2)
        if gaps.min(1).max() > 2 * dimensions.tolerance:
            return False
        middle = [sum(self._ends(axis), ZERO) / 2 for axis in (0, 1)]
        unknowns = [
            (x - middle[0], y - middle[1])
            for x, y in (*self._points, *(own.centre for own in self._arcs.values()))
        ]
        for (x, y), image in zip(unknowns, gaps.argmin(1).tolist()):
            dimensions.regularities += [
                x * a + y * b - own for (a, b), own in zip(linear.T.tolist(), unknowns[image])
            ]
        return True

    def _ends(self, axis: int) -> list[Expression]:
        order = np.argsort([segment.last[axis] for segment in self._loop], kind="stable")
        return [self._points[corner][axis] for corner in order[[0, -1]].tolist()]

    def _extent(self, axis: int, sizes: np.ndarray) -> None:
        """The middle and the overall size, where the outline's ends can be measured."""
        plane, tolerance, (low, high) = self._plane, self._dimensions.tolerance, self._ends(axis)
        corners = np.array([segment.last for segment in self._loop])
        values = corners[:, axis]
        levels = [segment.last[axis] for segment, own in zip(self._loop, self._axes) if own == axis]
        is_round = self._dimensions.solver.rounding.length(sizes[axis])[1] < NOT_ROUND
        are_ends = []
        for corner, end in ((values.argmin(), low), (values.argmax(), high)):
            value = values[corner]
            are_ends.append(
                plane.is_face(axis, value) and any(abs(value - own) <= tolerance for own in levels)
            )
            # A corner at the very end serves as a face does, for the overall size and to measure from.
            if (
                is_round
                and sizes[axis] <= np.ptp(values) + tolerance
                and not (plane.is_radial or are_ends[-1])
            ):
                are_ends[-1] = self._is_real[corner]
                plane.mark(
                    axis, value, "end", np.where(np.arange(2) == axis, value, corners), end, are_ends[-1]
                )
        if self._is_symmetric(np.diag(np.where(np.arange(2) == axis, -1, 1))) or all(are_ends):
            is_real = all(are_ends) or (self._is_real[values.argmin()] and self._is_real[values.argmax()])
            plane.mark(axis, (values.min() + values.max()) / 2, "middle", corners, (low + high) / 2, is_real)
        if all(are_ends):
            word, cost = (
                ("length", _OVERALL_TURNED) if plane.is_radial else (plane.size_word(axis, sizes), _OVERALL)
            )
            plane.offer(high - low, f"{plane.name}_{word}", cost, (plane.name, word))

    def _rounding(self, index: int, value: float) -> Expression:
        """The radius of a corner. Its centre is held too, in case another sketch has an arc about it."""
        following, point = (index + 1) % len(self._loop), self._points[index]
        before, after = self._loop[index], self._loop[following]
        arriving, leaving = heading(before, before.end), heading(after, after.start)
        if {self._axes[index], self._axes[following]} == {0, 1}:
            return rounding(self._plane, value, [(before.last, point, np.rint(leaving - arriving))])
        dimensions, radius, at = (
            self._dimensions,
            rounding(self._plane, value, []),
            self._skeleton.centres[index],
        )
        centre = dimensions.solver.unknown(at[0]), dimensions.solver.unknown(at[1])
        left = radius * math.copysign(1, left_of(arriving) @ leaving)
        for side, direction in ((index, arriving), (following, leaving)):
            if side in self._arcs:
                dimensions.loci.append(
                    OnCircle(centre, self._arcs[side].centre, left - self._arcs[side].radius, None, "centre")
                )
            elif (axis := self._axes[side]) is not None:
                dimensions.regularities.append(
                    centre[axis] - point[axis] - left * round(left_of(direction)[axis])
                )
            else:
                dimensions.loci.append(OnLine(centre, point, left, self._angles[side], "centre"))
        self._plane.hub(at, centre, value, radius)
        return radius

    def _stroke(self, index: int) -> model.Stroke:
        segment, end = self._loop[index], self._points[index]
        if isinstance(segment.curve, Spline):
            start, plane = self._points[index - 1], self._plane
            ellipse = None if plane.style.is_plain else ellipse_to(plane, segment, start, end)
            return ellipse or spline_to(self._dimensions, segment, start, end)
        if isinstance(segment.curve, Line):
            return model.LineTo(end)
        (x, y), radius = self._arcs[index]
        if abs(segment.end - segment.start) <= _LONGEST_RADIUS_ARC:
            return model.RadiusArcTo(end, -radius)
        axis, side = QUADRANTS[round((segment.start + segment.end) / math.pi) % 4]
        outward = radius * math.copysign(1, side * signed_radius(segment))
        return model.ArcTo(end, (x, y + outward) if axis else (x + outward, y))


def rounding(
    plane: Plane, value: float, corners: list[tuple[np.ndarray, model.Point, np.ndarray]]
) -> Expression:
    """A radius for some square corners, each with its place, its unknowns, and the way to the centre."""
    radius = plane.dimensions.solver.unknown(value)
    plane.offer(
        radius, "corner_radius" if plane.name == "base" else f"{plane.name}_radius", _RADIUS, "radius"
    )
    for at, (x, y), inward in corners:
        plane.hub(at + value * inward, (x + radius * inward[0], y + radius * inward[1]), value, radius)
    return radius
