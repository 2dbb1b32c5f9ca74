"""The dimensions of the solids that are recognised whole: one function for each kind."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import singledispatch
from itertools import groupby

import numpy as np
from scipy.interpolate import BSpline

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import norm, unit
from occbridge.kernel.motions import IDENTITY, compose, inverse, move, rotation, translation, turn

from .. import model
from ..features.solids.coils import Coil
from ..features.solids.flanges import Flange
from ..features.solids.flares import OVERRUN, Flare
from ..features.solids.letters import Letters
from ..features.solids.lofts import Loft
from ..features.solids.runs import Run
from ..features.solids.screws import Screw
from ..features.solids.spines import Helix
from ..features.solids.tubes import Tube
from ..features.walls import Shell
from ..model.expressions import ZERO, Expression, apply
from ..model.placing import WORKPLANES
from ..primitives.curves import Circle, Line, Loop, Segment, polygon_of, reversed_loop
from ..primitives.primitive import Primitive
from ..primitives.steps import Step
from .copying import Copier
from .dimensions import Dimensions
from .solving.offers import Offer

_WIDEST_BEND = math.radians(170)  # a wider one has no corner to be drawn by
_NEAR_SHOULDER = 3  # pitches from a flat face, within which a thread's end follows it
_SQUARE, _SHARE_DECIMALS = 1e-6, 4  # the sine under which two directions are one; of a flare's way
_WIDTH = -1.0  # a cost, as in offers.py

Placed = tuple[model.Solid, tuple[model.Place, ...]]


@dataclass(frozen=True)
class _Drawing:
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


def shaped(
    step: Step, name: str, dimensions: Dimensions, boolean: Callable[[Step, str], model.Boolean]
) -> model.Boolean:
    """The operation of a step whose primitive is `Shaped`. `boolean` gives that of any other step."""
    drawing = _Drawing(
        name, step.adds, dimensions, lambda primitive, noun: boolean(Step(step.adds, (primitive,)), noun)
    )
    dimensions.owner, copier = name, Copier(dimensions, name)
    solid, places = _placed(step.primitives[0], drawing)
    copies = tuple(map(copier.copies, step.repeats))
    return model.Boolean(name, "add" if step.adds else "cut", solid, places, copies)


def wall_of(shell: Shell, dimensions: Dimensions) -> Expression:
    """A shell's thickness. Whatever stands on a flat inner face then follows it."""
    original, dimensions.owner = dimensions.original, "shell"
    thickness = dimensions.size("wall_thickness", shell.thickness, "wall")
    for face in np.flatnonzero(shell.inner & (np.abs(original.surfaces.axis).max(1) == 1)).tolist():
        if original.surfaces.kind[face] == Kind.PLANE:
            normal, points = original.surfaces.axis[face], original.points[face]
            levels, inner = dimensions.along(normal), float(original.surfaces.origin[face] @ normal)
            if levels.has_face(inner - shell.thickness):
                outer = levels.mark(inner - shell.thickness, "face", points)
                levels.mark(inner, "face", points, outer + thickness)
    return thickness


@singledispatch
def _placed(primitive: Primitive, drawing: _Drawing) -> Placed:
    raise TypeError(primitive)


@_placed.register
def _letters(letters: Letters, drawing: _Drawing) -> Placed:
    frame, profiles = (
        letters.sweep.frame,
        sorted(letters.letters, key=lambda own: (-len(own.loops), own.polygon.bounds)),
    )
    sketch = tuple(
        model.Figure(drawing.outline(reversed_loop(loop) if place else loop), (), place > 0)
        for letter in profiles
        for place, loop in enumerate(letter.loops)
    )
    depth = drawing.size("lettering_depth", letters.end - letters.start)
    solid = model.Lettering(sketch, depth if letters.surface == letters.start else -depth)
    for name in ("XY", "YZ", "XZ"):
        if np.array_equal(frame, np.column_stack([WORKPLANES[name], np.zeros(3)])):
            return solid, (model.Workplane(name, drawing.dimensions.level(frame[:, 2], letters.surface)),)
    return solid, drawing.places(frame, drawing.point(move(frame, np.array([0, 0, letters.surface]))))


@dataclass(frozen=True, eq=False)
class _Upward(Primitive):
    """An extrusion that is drawn at its start, whichever of its ends is known."""

    further_numbers = (0.0,)


@_placed.register
def _loft(loft: Loft, drawing: _Drawing) -> Placed:
    def drawn(loop: Loop, name: str) -> tuple[model.Extrusion, tuple[model.Place, ...]]:
        polygon = polygon_of(loop, drawing.dimensions.tolerance)
        boolean = drawing.ordinary(_Upward(loft.sweep, (loop,), polygon, loft.start, loft.end), name)
        assert isinstance(boolean.solid, model.Extrusion)
        return boolean.solid, boolean.places

    first, places = drawn(loft.sections[0], drawing.name)
    if is_ruled := len(loft.sections) == 2:
        seam = [model.Turn(angle)] if (angle := drawing.dimensions.angle(loft.seam)) else []
        sketches = [
            tuple(
                replace(own, places=(*own.places, *seam * isinstance(own.shape, model.Circle)))
                for own in sketch
            )
            for sketch in (first.sketch, drawn(loft.sections[1], f"{drawing.name}_end")[0].sketch)
        ]
    else:  # sampled from the faces, and so no dimensions
        sketches = [(model.Figure(drawing.outline(loop)),) for loop in loft.sections]
    heights = (first.amount * row / (len(sketches) - 1) for row in range(len(sketches)))
    return model.Loft(tuple(map(model.Section, sketches, heights)), is_ruled), places


@_placed.register
def _screw(screw: Screw, drawing: _Drawing) -> Placed:
    dimensions, frame, pitch = (
        drawing.dimensions,
        screw.sweep.frame,
        drawing.size("thread_pitch", screw.pitch),
    )
    words = ("minor", "major")[:: 1 if screw.radii[0] < screw.radii[1] else -1]
    radii = {
        own: drawing.size(f"thread_{word}_diameter", 2 * own) / 2 for own, word in zip(screw.radii, words)
    }

    for value, radius in radii.items():  # the blank's cylinders then follow
        dimensions.around(frame[:, 2], frame[:, 3]).mark(value, "face", screw.box, radius)

    def point(own: np.ndarray) -> model.Point:
        radius = min(radii, key=lambda radius: abs(radius - own[0]))
        return radii[radius] + dimensions.constant(own[0] - radius), pitch * round(
            own[1] / screw.pitch, dimensions.decimals
        )

    def level(height: float, shoulder: float | None, word: str) -> Expression | None:
        """Along the axis, from the flat face near one end."""
        if shoulder is None or abs(shoulder - height) > _NEAR_SHOULDER * screw.pitch:
            return None
        gap = abs(shoulder - height)
        margin = drawing.size(f"thread_{word}_margin", gap) if gap > dimensions.tolerance else ZERO
        return dimensions.level(frame[:, 2], base + shoulder) + margin * (1 if height > shoulder else -1)

    base = float(frame[:, 3] @ frame[:, 2])
    start, end = level(0.0, screw.shoulders[0], "start"), level(screw.end, screw.shoulders[1], "end")
    length = drawing.size("thread_length", screw.end) if start is None or end is None else end - start
    if start is None:
        start = dimensions.level(frame[:, 2], base) if end is None else end - length
    helix = model.Helix(radii[screw.radii[0]], pitch, length, screw.hand < 0)
    across = [
        ZERO if along else own
        for own, along in zip(drawing.point(frame[:, 3] - base * frame[:, 2]), np.abs(frame[:, 2]) == 1)
    ]
    origin = drawing.moved((across[0], across[1], across[2]), start, frame[:, 2])
    sketch = (model.Figure(drawing.outline(screw.loops[0], point)),)
    return model.Thread(sketch, helix, screw.standard, round(360 * screw.arc, 6)), drawing.places(
        frame, origin
    )


@_placed.register
def _coil(coil: Coil, drawing: _Drawing) -> Placed:
    """From the start of its spring, on by the height and the turns of the stretches before it."""
    dimensions, (radius, tip) = drawing.dimensions, coil.radii
    wire, middle = (
        drawing.size("wire_diameter", 2 * (tip - radius)),
        drawing.size("coil_diameter", 2 * radius) / 2,
    )
    stretches, height, turned = [*coil.earlier, (coil.pitch, coil.turns)], ZERO, ZERO
    for own in stretches:
        name = "coil" if own[0] == coil.widest_pitch else "end"
        pitch, turns = drawing.size(f"{name}_pitch", own[0]), dimensions.angle(own[1], f"{name}_turns")
        height, turned = height + pitch * turns, turned + turns * (360 * coil.hand)
    rise, frame = sum(map(math.prod, coil.earlier)), coil.sweep.frame
    back = rotation(np.zeros(3), np.eye(3)[2], -math.tau * coil.hand * sum(own[1] for own in coil.earlier))
    first = compose(frame, compose(translation(np.array([0, 0, -rise])), back))
    origin, axis = drawing.point(first[:, 3]), frame[:, 2]
    end = sum((own * share for own, share in zip(origin, dimensions.direction(axis))), height)
    dimensions.along(axis).mark(float(frame[:, 3] @ axis) + coil.end, "face", coil.box, end, True)
    sketch = (model.Figure(model.Circle(wire), (model.Shift((middle, ZERO)),)),)
    helix = model.Helix(middle, pitch, pitch * turns, coil.hand < 0)
    onward = model.Workplane("XY", height - helix.height), model.Turn(turned - turns * (360 * coil.hand))
    return model.Coil(sketch, helix, "", round(360 * coil.arc, 6)), (*drawing.places(first, origin), *onward)


@_placed.register
def _flange(flange: Flange, drawing: _Drawing) -> Placed:
    """Its length runs from the corner that its outer faces would have without the bend, as on a drawing."""
    dimensions, box = drawing.dimensions, flange.box
    datum = None if flange.stand is None else dimensions.datum(flange.stand)
    stand = flange.stand if datum and flange.stand is not None else IDENTITY
    local = compose(inverse(stand), flange.sweep.frame)
    local[:, :3] = unit(np.where(np.abs(local[:, :3]) < _SQUARE, 0.0, local[:, :3]))
    frame, thickness = compose(stand, local), drawing.size("sheet_thickness", flange.thickness)
    radius = drawing.size("bend_radius", flange.radius) if flange.radius else ZERO
    degrees, outer = math.degrees(flange.angle), flange.radius + flange.thickness
    is_free = flange.is_last or flange.carries  # or else what comes after it has a fixed direction
    angle = dimensions.bearing(degrees, "bend_angle") if is_free else dimensions.angle(degrees)
    share = min(math.tan(flange.angle / 2), 1) if flange.angle < math.pi - 1e-9 else 1.0
    length = ZERO
    if flange.length:
        setback = apply("tan", angle / 2) if angle.terms and degrees < 90 else round(share, 12)
        length = drawing.size("flange_length", flange.length + share * outer) - (radius + thickness) * setback

    def mark(
        along: np.ndarray,
        point: Sequence[float],
        expression: Expression | None = None,
        origin: np.ndarray = stand[:, 3],
    ) -> Expression:
        """Something square to a direction of the part, through a point of its own frame."""
        level = float((move(frame, np.array(point)) - origin) @ along)
        return dimensions.along(along, origin).mark(level, "face", box, expression, True)

    x, y = (mark(axis, (0, 0, 0)) for axis in frame.T[:2])
    mark(frame[:, 1], (0, flange.thickness, 0), y + thickness)
    low, high = (
        mark(frame[:, 2], (0, 0, flange.overruns[0])),
        mark(frame[:, 2], (0, 0, flange.end - flange.overruns[1])),
    )
    dimensions.offers.append(Offer(high - low, f"{drawing.name}_width", _WIDTH))
    low, high = (
        own + thickness * (side * OVERRUN * bool(past))
        for own, side, past in zip((low, high), (-1, 1), flange.overruns)
    )
    foot = drawing.moved(drawing.moved((ZERO, ZERO, ZERO), x, local[:, 0]), y, local[:, 1])
    stands, hub = (datum,) if datum else (), radius + thickness
    if not flange.is_last:  # what comes after it follows its two faces and its end
        sine, cosine = round(math.sin(flange.angle), 14), round(math.cos(flange.angle), 14)
        ahead, inward = np.array([[cosine, sine, 0], [-sine, cosine, 0]])
        end = np.array([0, outer, 0]) - outer * inward + flange.length * ahead
        origin, far, face = (
            stand[:, 3],
            x * cosine + (y + hub) * sine + length,
            (y + hub) * cosine - x * sine - hub,
        )
        if flange.carries:
            bent = model.Shift((ZERO, hub)), model.Turn(angle), model.Shift((length, -hub))
            places = *stands, *drawing.places(local, foot), *bent
            dimensions.datums += ((flange.far_frame, model.Datum(drawing.name, places)),)  # type: ignore[arg-type]
            origin, far, face = flange.far_frame[:, 3], ZERO, ZERO
        mark(turn(frame, inward), end, face, origin)
        mark(turn(frame, inward), end + flange.thickness * inward, face + thickness, origin)
        mark(turn(frame, ahead), end, far, origin)
    places = *stands, *drawing.places(local, drawing.moved(foot, low, local[:, 2]))
    return model.Flange(thickness, radius, angle, length, high - low), places


@_placed.register
def _flare(flare: Flare, drawing: _Drawing) -> Placed:
    """It stands where the bend is widest, and each section keeps its share of the way to the narrow end."""
    frame, (inner, outer), widest = (
        flare.sweep.frame,
        flare.radii,
        flare.side * (flare.side * flare.levels).max(),
    )
    thickness, radius = drawing.size("sheet_thickness", outer - inner), drawing.size("bend_radius", inner)
    width = drawing.size("flare_width", float(np.ptp(flare.levels))) * -flare.side

    def mark(axis: int, value: float, expression: Expression | None = None) -> Expression:
        level = value + float(frame[:, 3] @ frame[:, axis])
        return drawing.dimensions.along(frame[:, axis]).mark(level, "face", flare.box, expression, True)

    origin, levels = (ZERO, ZERO, ZERO), (mark(0, widest), mark(1, inner) - radius, mark(2, 0))
    mark(0, widest - flare.side * np.ptp(flare.levels), levels[0] + width)
    for level, axis in zip(levels, frame.T):
        origin = drawing.moved(origin, level, axis)
    beyond, low, high = (
        thickness * (2 * OVERRUN * flare.side),
        radius * (1 - OVERRUN),
        radius + thickness * (1 + OVERRUN),
    )
    sections, step = [], drawing.dimensions.angle(math.degrees(flare.angle)) / (len(flare.levels) - 1)
    for row, share in enumerate((np.abs(flare.levels - widest) / np.ptp(flare.levels)).tolist()):
        x = width * round(share, _SHARE_DECIMALS)
        outline = model.Polygon(((x, low), (beyond, low), (beyond, high), (x, high))[:: flare.side])
        sections.append(model.Section((model.Figure(outline),), ZERO, step * row))
    return model.Loft(tuple(sections), False), drawing.places(frame, origin)


@_placed.register
def _tube(tube: Tube, drawing: _Drawing) -> Placed:
    frame, path = tube.sweep.frame, tube.path
    diameter = drawing.size(
        f"{'wire' if isinstance(path, Helix) else tube.noun(drawing.adds)}_diameter", 2 * tube.radius
    )
    sketch = [model.Figure(model.Circle(diameter))]
    if tube.bore:
        wall = drawing.size("wall_thickness", tube.radius - tube.bore)
        sketch.append(model.Figure(model.Circle(diameter - wall * 2), (), True))
    if not isinstance(path, Helix):
        return model.Sweep(tuple(sketch), tuple(_curves(path, frame, drawing))), ()
    pitch, turns = drawing.size("coil_pitch", path.pitch), drawing.dimensions.angle(path.turns, "coil_turns")
    helix = model.Helix(
        drawing.size("coil_diameter", 2 * path.radius) / 2, pitch, pitch * turns, path.hand < 0
    )
    return model.Sweep(tuple(sketch), (helix,)), drawing.places(frame, drawing.point(frame[:, 3]))


def _curves(
    path: Sequence[Run | BSpline], frame: np.ndarray, drawing: _Drawing
) -> Iterator[model.Polyline | model.Arc | model.Spline]:
    """Each from the end of the one before, so that a change of one size carries the rest along."""
    runs = [
        own._replace(points=move(frame, own.points), tangents=turn(frame, own.tangents))
        if isinstance(own, Run)
        else own
        for own in path
    ]
    here = drawing.point(runs[0].points[0] if isinstance(runs[0], Run) else move(frame, runs[0].c[0]))

    def is_cornered(place: int) -> bool:
        """A straight run, or a bend between two."""
        kinds = [own.kind if isinstance(own, Run) else "free" for own in runs[max(place - 1, 0) : place + 2]]
        run = runs[place]
        if not isinstance(run, Run) or run.kind == "line":
            return isinstance(run, Run)
        return (
            kinds == ["line", "arc", "line"]
            and norm(np.diff(run.points, axis=0)).sum() < _WIDEST_BEND * run.bend
        )

    for cornered, places in groupby(range(len(runs)), is_cornered):
        own = [runs[place] for place in places]
        for curve in [own] if cornered else own:
            if isinstance(curve, list):
                yield (polyline := _polyline(curve, here, drawing))
                here = polyline.points[-1]
            elif isinstance(curve, Run):
                radius, marks = (
                    drawing.size("bend_radius", curve.bend),
                    curve.points[[len(curve.points) // 2, -1]],
                )
                through, end = (
                    drawing.moved(here, radius, (mark - curve.points[0]) / curve.bend) for mark in marks
                )
                yield model.Arc(here, through, here := end)
            else:
                offsets = turn(frame, curve.c - curve.c[0])
                poles = [
                    (x + a, y + b, z + c) for x, y, z in [here] for a, b, c in map(drawing.fine, offsets)
                ]
                yield model.Spline(tuple(poles), drawing.fine(curve.t), curve.k)
                here = poles[-1]


def _polyline(runs: list[Run], start: model.Point3, drawing: _Drawing) -> model.Polyline:
    """Its lengths run from corner to corner, as on a drawing."""
    bends = [run for run in runs if run.kind == "arc"]
    corners = [
        own.points[0]
        + own.tangents[0] * own.bend * norm(np.subtract(*own.tangents)) / norm(own.tangents.sum(0))
        for own in bends
    ]
    points = [start]
    for leg in np.diff([runs[0].points[0], *corners, runs[-1].points[-1]], axis=0):
        points.append(drawing.moved(points[-1], drawing.size("leg_length", float(norm(leg))), unit(leg)))
    return model.Polyline(tuple(points), tuple(drawing.size("bend_radius", own.bend) for own in bends))
