"""One step as an operation: its plane, its sketch and its extent."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from occbridge.kernel.arrays import cross
from occbridge.kernel.motions import inverse, move, rotation

from .. import model
from ..model.expressions import Expression
from ..model.placing import WORKPLANES
from ..primitives.curves import TURN, Circle, Loop, Segment, shifted
from ..primitives.primitive import Primitive
from ..primitives.shaped import Shaped
from ..primitives.steps import Step
from ..search.trees.tree import StepTree
from .copying import Copier
from .dimensions import Dimensions
from .holes import dimensioned_hole, hole_of
from .nouns import length_word
from .shaped.operations import shaped
from .sketches.figures import figures
from .sketches.patterns import in_plane
from .sketches.plane import QUADRANTS, Plane, shift
from .style import Style

Places = tuple[model.Place, ...]
Drawn = tuple[model.Solid, Expression, Places]  # with the level of its plane, and where it stands on that

# Costs, as in offers.py. A depth follows from other sizes where a cut goes through, or leaves only a floor.
_LENGTH, _FOLLOWS = -1.5, 1.5
_DEEP = 2 / 3  # of the part
_PLANES = "XY", "YZ", "XZ"


class Dimensioner:
    """Turns steps into operations whose numbers are unknowns of one set of dimensions."""

    def __init__(self, dimensions: Dimensions, style: Style, tree: StepTree) -> None:
        self._dimensions, self._style = dimensions, style
        self._material = tree.samples.points[tree.samples.inside]

    def boolean(self, step: Step, name: str) -> model.Boolean:
        dimensions, primitives, first = self._dimensions, step.primitives, step.primitives[0]
        if isinstance(first, Shaped):
            return shaped(step, name, dimensions, self.boolean)
        dimensions.owner, copier = name, Copier(dimensions, name)
        tilts, workplane, frame = self._stand(first, name)
        levels = np.array(first.polygon.bounds[1::2] if first.sweep.turns else (first.start, first.end))
        low, high = (levels + (first.sweep.frame[:, 3] - frame[:, 3]) @ frame[:, 2]).tolist()
        plane = Plane(
            dimensions, name, self._style, frame, (low, high), is_leaning=bool(first.further_numbers)
        )
        pattern = in_plane(plane, step.repeats[0], _footprint(plane, first)) if step.repeats else None
        if pattern:
            plane, primitives = pattern.plane, tuple(own.moved(pattern.motion) for own in primitives)
        solid, level, places = (self._revolution if first.sweep.turns else _extrusion)(
            plane, primitives, step
        )
        places = *tilts, model.Workplane(workplane, level), *(pattern.places() if pattern else ()), *places
        copies = tuple(copier.copies(repeat) for repeat in step.repeats[bool(pattern) :])
        return model.Boolean(name, "add" if step.adds else "cut", solid, places, copies)

    def _stand(self, primitive: Primitive, name: str) -> tuple[Places, model.PlaneName, np.ndarray]:
        """A flat of sheet metal may be drawn at the end of its bend; all else is, about the part's origin."""
        frame = primitive.sweep.frame
        upright = np.column_stack([frame[:, :3] @ WORKPLANES["XZ"].T, frame[:, 3]])
        if primitive.is_chained and (datum := self._dimensions.datum(upright)):
            return (datum,), "XZ", frame
        tilts, workplane, axes = self._workplane(frame[:, 2], name)
        return tilts, workplane, np.column_stack([axes, np.zeros(3)])

    def _workplane(self, normal: np.ndarray, name: str) -> tuple[Places, model.PlaneName, np.ndarray]:
        """One of the three planes and how it is turned, to have a normal; and the axes that it then has."""
        ways = []
        for plane in _PLANES:
            own = WORKPLANES[plane][:, 2]
            for axis in np.flatnonzero((np.abs(normal) < 1e-12) & (own == 0)).tolist():
                ways.append((math.degrees(math.atan2(cross(own, normal)[axis], own @ normal)), axis, plane))
        if ways:
            angle, axis, plane = min(ways, key=lambda way: round(abs(way[0]), 6))
            turns = [(axis, angle)] * (abs(angle) > 1e-10)
        else:
            plane, (x, y, z) = "XY", normal.tolist()
            turns = [(2, math.degrees(math.atan2(y, x))), (1, math.degrees(math.acos(z)))]
        axes, places = WORKPLANES[plane], list[model.Place]()
        for axis, angle in reversed(turns):
            axes = rotation(np.zeros(3), np.eye(3)[axis], math.radians(angle))[:, :3] @ axes
            square = 90 * round(angle / 90)  # so that it can share its number with a slanted line
            turn = self._dimensions.bearing(angle - square, f"{name}_tilt_angle") + square
            places.insert(0, model.Turn(turn) if axis == 2 else model.Tilt("Y" if axis else "X", turn))
        return tuple(places), plane, np.where(np.abs(axes) < 1e-14, 0.0, axes)  # type: ignore[return-value]

    def _revolution(self, plane: Plane, primitives: tuple[Primitive, ...], step: Step) -> Drawn:
        dimensions, first = self._dimensions, primitives[0]
        (circle, *_), *_ = _footprint(plane, first)
        assert isinstance(circle.curve, Circle)
        hub, corners = circle.curve.centre, circle.curve.at(np.arange(4) * TURN / 4)
        centre = plane.point(hub, "centre", corners)
        plane.on_circle(hub, centre)
        section = replace(plane.turned(hub, 0), is_radial=True)
        level = float(first.sweep.frame[:, 3] @ plane.frame[:, 2])
        profiles = [[shifted(loop, np.array([0, level])) for loop in own.loops] for own in primitives]
        copier = Copier(dimensions, plane.name)

        is_hole = not plane.style.is_plain and not step.adds and first.is_whole_turn and len(profiles) == 1
        hole = hole_of(profiles[0], dimensions.tolerance) if is_hole else None
        above = (
            move(inverse(copy.sweep.frame), self._material) + np.array([0, 0, level]) for copy in step.copies
        )
        if hole and not any(map(hole.clears, above)):
            solid, mouth = dimensioned_hole(hole, section)
            drawn: Drawn = solid, mouth, (*shift(centre), *[model.Flip()] * (hole.mouth < hole.floor))
        elif first.is_whole_turn:
            drawn = model.Revolution(figures(section, profiles, step.adds)), Expression(), shift(centre)
        else:
            x, y = first.sweep.frame[:, 0] @ plane.axes
            start = dimensions.bearing(
                (math.degrees(first.start + math.atan2(y, x)) + 180) % 360 - 180, f"{plane.name}_start_angle"
            )
            angle = dimensions.angle(math.degrees(first.end - first.start), f"{plane.name}_angle")
            revolution = model.Revolution(figures(section, profiles, step.adds), angle)
            drawn = revolution, Expression(), (*shift(centre), model.Turn(start))
        # An extrusion that runs on from its section, as a wall does from a cylinder, then follows that.
        for mark in copier.marks_on(section.ordinates[0].scale):
            for axis, side in QUADRANTS if mark.is_real and mark.value > dimensions.tolerance else ():
                point, reach = (
                    hub + side * mark.value * np.eye(2)[axis],
                    mark.box[:, 1] * section.ordinates[1].sign,
                )
                wall = replace(plane, levels=(reach[0], reach[1]))
                place = centre[axis] + mark.expression * side
                wall.mark(axis, point[axis], "tangent", point, place, bool(mark.facing))
        return drawn


def _footprint(plane: Plane, primitive: Primitive) -> list[Loop]:
    """A primitive as it is seen along its axis."""
    loops, circle = primitive.loops, Circle(np.zeros(2), primitive.polygon.bounds[2])
    if primitive.sweep.turns:
        loops = ((Segment(circle, 0, TURN, *circle.at(np.zeros(2))),),)
    return [plane.seen_from(loop, primitive.sweep.frame) for loop in loops]


def _extrusion(plane: Plane, primitives: tuple[Primitive, ...], step: Step) -> Drawn:
    dimensions, first, (low, high) = plane.dimensions, primitives[0], plane.levels
    profiles = [_footprint(plane, primitive) for primitive in primitives]
    sketch, levels = figures(plane, profiles, step.adds), dimensions.along(*plane.frame[:, 2:].T)
    outline = np.array(
        [point for loops in profiles for own in loops[0] for point in own.curve.path(own.start, own.end, 1.0)]
    )
    is_downward = levels.has_face(high) and not levels.has_face(low) and not first.further_numbers
    ends, are_real, is_between = [], True, levels.has_face(low) and levels.has_face(high)
    for level in (low, high):
        points = replace(plane, levels=(level, level)).swept(outline)
        # Where a leaning wall ends, the part has an edge, if no face.
        ends.append(levels.mark(level, "face", points, None, (plane.is_leaning and step.adds) or None))
        are_real &= levels.scale.marks[-1].is_real
        if not first.further_numbers:
            levels.free_last()
    bottom, top = ends
    levels.mark((low + high) / 2, "middle", plane.swept(outline), (bottom + top) / 2, are_real)
    if are_real:
        word = length_word(step, levels.scale.letter)
        noun, reach = plane.name.rstrip("_0123456789").split("_")[-1], levels.scale.reach
        is_deep = noun in ("pocket", "slot") and reach and high - low > _DEEP * (reach[1] - reach[0])
        cost = _FOLLOWS if is_deep or (is_between and not step.adds) else _LENGTH
        plane.offer(top - bottom, f"{plane.name}_{word}", cost, (noun, word))
    solid = first.solid(sketch, bottom - top if is_downward else top - bottom, dimensions)
    return solid, top if is_downward else bottom, ()
