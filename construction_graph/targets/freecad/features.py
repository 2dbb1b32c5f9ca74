"""One profile of each kind of solid, as a sketch and a feature."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import singledispatch
from typing import NamedTuple

from ... import model
from ...model.expressions import ZERO, Expression, literal
from ...model.poses import UNMOVED, UPRIGHT, Pose, occurrences
from ...model.relations import Placed
from ..layout import Code, call, lines, list_of, named, quoted
from ..profiles import Profile, profiles_of
from ..support import Inexpressible, centre_of, unknown
from .paths import fixed_spline, planar_runs, start_of
from .patterns import axis_code
from .sketches import placement_code, sketch_code
from .units import ANGLE, NUMBER, Units


class Place(NamedTuple):
    """Where a feature goes."""

    body: str  # the macro's name for it
    label: str
    cuts: bool
    plane: Pose
    inner: Pose  # the solid's own frame, in the plane's
    profile: Profile
    is_first: bool  # in its body

    def sketch(self, units: Units, pose: Pose = UNMOVED) -> list[str]:
        return self.drawn("sketch", "sketch", pose, self.profile.shapes, units)

    def drawn(
        self, name: str, word: str, pose: Pose, shapes: Sequence[Placed], units: Units, is_open: bool = False
    ) -> list[str]:
        label, plane = f"{self.label} {word}", self.plane.of_inner(pose)
        return lines(sketch_code(self.body, label, plane, shapes, units, is_open), f"{name} = ")

    def feature(self, kind: str, *properties: Code) -> list[str]:
        """A pipe, a helix or a loft is named after what it does."""
        kind = ("Subtractive" if self.cuts else "Additive") * (kind in ("Pipe", "Helix", "Loft")) + kind
        return lines(call(f"{self.body}.add", f'"{kind}"', quoted(self.label), "Profile=sketch", *properties))

    def rises(self, amount: Expression, units: Units) -> bool:
        """Whether a length along the solid's z runs along the sketch's normal."""
        return (amount * self.inner.axes[2][2])(units.values) > 0


@singledispatch
def feature_lines(solid: model.Solid, place: Place, units: Units) -> Iterator[str]:
    raise unknown(solid)


@feature_lines.register
def _extrusion(solid: model.Extrusion, place: Place, units: Units) -> Iterator[str]:
    length, rises = _size(solid.amount, units), place.rises(solid.amount, units)
    if place.cuts and not solid.taper and (diameter := _one_diameter(place.profile)):
        yield from _drilled(place, units, diameter, length, rises)
        return
    half = length * (0.5 if rises else -0.5)
    middle = Pose((ZERO, ZERO, half))
    if not solid.taper and not place.plane.of_inner(middle).inverse().origin[2]:
        yield from place.sketch(units, middle)
        properties = ['SideType="Symmetric"']
    else:
        yield from place.sketch(units)
        properties = ["Reversed=True"] * (rises == place.cuts)
    shapes = [shape for shape, _ in place.profile.shapes]
    if solid.taper and place.is_first and all(map(_has_plain_walls, shapes)):
        yield from place.feature("Pad", f"Length={units.code(length)}", *properties)
        angle, is_inward = units.code(_size(solid.taper, units), ANGLE), solid.taper(units.values) > 0
        label = quoted(f"{place.label} draft")
        yield from lines(call(f"{place.body}.draft", label, angle, f"is_inward={is_inward}"))
        return
    if solid.taper:  # what is taken out of a profile grows as that shrinks
        taper = solid.taper * (1 if place.profile.subtract else -1)
        properties.append(f"TaperAngle={units.code(taper, ANGLE)}")
    yield from place.feature("Pocket" if place.cuts else "Pad", f"Length={units.code(length)}", *properties)


def _has_plain_walls(shape: model.Shape) -> bool:
    """Planes and cylinders, which are all that a Draft takes."""
    strokes = getattr(shape, "strokes", ())
    return not (isinstance(shape, model.Ellipse) or any(isinstance(own, model.SplineTo) for own in strokes))


def _one_diameter(profile: Profile) -> Expression | None:
    """That of a profile of equal circles."""
    diameters = {getattr(shape, "diameter", None) for shape, _ in profile.shapes}
    return diameters.pop() if len(diameters) == 1 else None


@feature_lines.register
def _hole(hole: model.Hole, place: Place, units: Units) -> Iterator[str]:
    head = [f'HoleCutType="Counter{"bore" if hole.angle is None else "sink"}"', "HoleCutCustomValues=True"]
    head.append(f"HoleCutDiameter={units.code(hole.head_diameter)}")
    head.append(f"HoleCutDepth={units.code(hole.head_depth)}")
    if hole.angle is not None:
        head.append(f"HoleCutCountersinkAngle={units.code(hole.angle, ANGLE)}")
    yield from _drilled(place, units, hole.diameter, hole.depth, place.rises(-hole.depth, units), *head)


def _drilled(
    place: Place, units: Units, diameter: Expression, depth: Expression, rises: bool, *head: str
) -> Iterator[str]:
    yield from place.sketch(units)
    sizes = f"Diameter={units.code(diameter)}", f"Depth={units.code(depth)}", 'DrillPoint="Flat"'
    yield from place.feature("Hole", *sizes, *["Reversed=True"] * rises, *head)


@feature_lines.register
def _revolution(solid: model.Revolution, place: Place, units: Units) -> Iterator[str]:
    angle = Expression(360) if solid.angle is None else solid.angle
    yield from place.sketch(units, UPRIGHT)
    yield from place.feature(
        "Groove" if place.cuts else "Revolution",
        'ReferenceAxis=(sketch, ["V_Axis"])',
        f"Angle={units.code(_size(angle, units), ANGLE)}",
        *["Reversed=True"] * (angle(units.values) < 0),
    )


@feature_lines.register
def _twist(twist: model.Twist, place: Place, units: Units) -> Iterator[str]:
    frame, height = place.plane.of_inner(place.inner), _size(twist.amount, units)
    along = [own * math.copysign(1, twist.amount(units.values)) for own in frame.axes[2]]
    centre = frame.moved(centre_of(twist, units.values))
    axis, is_reversed = axis_code(place.body, place.label, centre, along, units)
    yield from place.sketch(units)
    yield from place.feature(
        "Helix",
        named("ReferenceAxis", axis),
        'Mode="height-turns-angle"',
        f"Height={units.code(height)}",
        f"Turns={units.code(_size(twist.angle, units) / 360, NUMBER)}",
        *["Reversed=True"] * is_reversed,
        *["LeftHanded=True"] * (twist.angle(units.values) < 0),
    )


@feature_lines.register
def _thread(thread: model.Thread, place: Place, units: Units) -> Iterator[str]:
    yield from place.sketch(units, UPRIGHT)
    yield from _helix(thread.helix, '(sketch, ["V_Axis"])', False, place, units)


def _helix(helix: model.Helix, axis: Code, is_reversed: bool, place: Place, units: Units) -> list[str]:
    sizes = f"Pitch={units.code(helix.pitch)}", f"Height={units.code(helix.height)}"
    hand = *["LeftHanded=True"] * helix.left_handed, *["Reversed=True"] * is_reversed
    return place.feature("Helix", named("ReferenceAxis", axis), *sizes, *hand)


@feature_lines.register
def _sweep(sweep: model.Sweep, place: Place, units: Units) -> Iterator[str]:
    yield from place.sketch(units, start_of(sweep, units.values))
    if isinstance(helix := sweep.path[0], model.Helix):
        axis, is_reversed = axis_code(place.body, place.label, place.plane.origin, place.plane.axes[2], units)
        yield from _helix(helix, axis, is_reversed, place, units)
        return
    if spline := fixed_spline(sweep.path, units.values):
        lists = map(units.point, spline.poles), map(literal, spline.knots)
        curve = call("spline", str(spline.degree), *(list_of(own, fill=True) for own in lists))
        where = placement_code(place.plane, units)
        yield from lines(call(f"{place.body}.curve", quoted(f"{place.label} path"), curve, *where), "path = ")
        yield from place.feature("Pipe", "Spine=path")
        return
    runs = list(planar_runs(sweep.path, units.values))
    names = [f"path_{number + 1}" for number in range(len(runs))] if len(runs) > 1 else ["path"]
    for name, (pose, outline) in zip(names, runs):
        yield from place.drawn(name, name.replace("_", " "), pose, [(outline, Pose())], units, is_open=True)
    if len(runs) > 1:
        yield from lines(call(f"{place.body}.path", quoted(f"{place.label} path"), *names), "path = ")
    yield from place.feature("Pipe", "Spine=path")


@feature_lines.register
def _loft(loft: model.Loft, place: Place, units: Units) -> Iterator[str]:
    names = ["sketch", *(f"section_{number}" for number in range(2, len(loft.sections) + 1))]
    for number, (name, section) in enumerate(zip(names, loft.sections), 1):
        profile, *more = profiles_of(section, Pose(), units.values)
        if more:
            raise Inexpressible("a section of a loft must be one outline")
        pose = occurrences(section.places, units.values)[0].pose
        yield from place.drawn(name, f"section {number}", pose, profile.shapes, units)
    yield from place.feature("Loft", f"Sections=[{', '.join(names[1:])}]", f"Ruled={loft.ruled}")


def _size(expression: Expression, units: Units) -> Expression:
    return expression * math.copysign(1, expression(units.values))
