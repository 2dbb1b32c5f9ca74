"""One step as a feature: its name, its plane, its sketch and its extent."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from ..program import model
from ..program.expressions import ZERO, Expression
from ..program.placing import WORKPLANES
from ..search.curves import Circle, Curve, Line, Loop, Segment, Spline
from ..search.primitives import Primitive
from ..search.steps import Step
from .dimensions import Dimensions, Ruler
from .forms import form_of
from .patterns import in_plane, in_space
from .sketching import Sketcher, shift


class Drafter:
    """Turns steps into features that share one set of dimensions."""

    def __init__(self, dimensions: Dimensions) -> None:
        self.dimensions, self._used = dimensions, Counter[str]()

    def name(self, noun: str) -> str:
        self._used[noun] += 1
        return noun if self._used[noun] == 1 else f"{noun}_{self._used[noun]}"

    def feature(self, step: Step, first: bool) -> model.Feature:
        name, primitive = (
            self.name("base" if first else _noun(step, self.dimensions.tolerance)),
            step.primitives[0],
        )
        frame, offset = _sketch_frame(primitive)
        rulers = [self.dimensions.ruler(frame[:, axis], frame[:, 3]) for axis in range(3)]
        plane = Sketcher(self.dimensions, name, (rulers[0], rulers[1]))
        build = self._revolution if primitive.sweep.turns else self._extrusion
        solid, level, places, used = build(step, plane, rulers[2], frame, offset)
        copies = tuple(in_space(self.dimensions, name, repeat) for repeat in step.repeats[used:])
        return model.Feature(
            name, "add" if step.adds else "cut", solid, (self._workplane(frame, level), *places), copies
        )

    def _workplane(self, frame: np.ndarray, level: Expression) -> model.Place:
        for name in ("XY", "YZ", "XZ"):
            if np.array_equal(frame[:, :3], WORKPLANES[name]):
                return model.Workplane(name, level)
        normal = self.dimensions.direction(frame[:, 2])
        x, y, z = (
            level * share if level.terms else self.dimensions.constant(level.constant * share)
            for share in normal
        )
        return model.Frame((x, y, z), self.dimensions.direction(frame[:, 0]), normal)

    def _extrusion(
        self, step: Step, plane: Sketcher, ruler: Ruler, frame: np.ndarray, offset: np.ndarray
    ) -> tuple[model.Solid, Expression, tuple[model.Place, ...], int]:
        primitive, tolerance = step.primitives[0], self.dimensions.tolerance
        profiles = [[_moved(loop, offset[:2]) for loop in own.loops] for own in step.primitives]
        form = form_of(profiles[0][0], tolerance) if len(profiles[0]) == len(profiles) == 1 else None
        pattern = in_plane(plane, frame, step.repeats[0], form.centre) if form and step.repeats else None
        if form and pattern:
            period = 360 / form.sides if form.sides else 180
            turned = form._replace(
                angle=0.0 if form.name == "circle" else (form.angle - pattern[1] + 1e-6) % period - 1e-6
            )
            sketch: tuple[model.Figure, ...] = (plane.centred(turned),)
        else:
            sketch = plane.figures(profiles)

        low, high = primitive.start + offset[2], primitive.end + offset[2]
        thin = high - low < np.ptp(np.reshape(primitive.polygon.bounds, (2, 2)), axis=0).min() / 2
        word = (
            "depth"
            if not step.adds
            else "thickness"
            if thin
            else "height"
            if ruler.letter == "z"
            else "depth"
        )
        downward = ruler.known(low) is None and ruler.known(high) is not None
        start, end = ruler.span(low, high, plane.name, word)
        solid = model.Extrusion(sketch, start - end if downward else end - start)
        return solid, end if downward else start, pattern[0] if pattern else (), int(pattern is not None)

    def _revolution(
        self, step: Step, plane: Sketcher, ruler: Ruler, frame: np.ndarray, offset: np.ndarray
    ) -> tuple[model.Solid, Expression, tuple[model.Place, ...], int]:
        primitive, dimensions = step.primitives[0], self.dimensions
        pattern = (
            in_plane(plane, frame, step.repeats[0], offset[:2])
            if step.repeats and primitive.is_whole_turn
            else None
        )
        places = (
            pattern[0]
            if pattern
            else shift(
                (
                    plane.rulers[0].position(offset[0], plane.name),
                    plane.rulers[1].position(offset[1], plane.name),
                )
            )
        )
        sketcher = Sketcher(
            dimensions, plane.name, (Ruler(dimensions, [(0.0, ZERO)], 1.0, ""), ruler), radial=True
        )
        sketch = sketcher.figures(
            [[_moved(loop, np.array([0, offset[2]])) for loop in own.loops] for own in step.primitives]
        )
        if primitive.is_whole_turn:
            return model.Revolution(sketch), ZERO, places, int(pattern is not None)
        start = dimensions.angle(math.degrees(primitive.start) % 360)
        angle = dimensions.angle(math.degrees(primitive.end - primitive.start), f"{plane.name}_angle")
        return model.Revolution(sketch, angle), ZERO, (*places, *[model.Turn(start)] * bool(start)), 0


def _sketch_frame(primitive: Primitive) -> tuple[np.ndarray, np.ndarray]:
    """The primitive's frame through the part's origin, and where its own origin stands in that frame."""
    frame = primitive.sweep.frame
    axes = np.where(np.abs(frame[:, :3]) < 1e-14, 0.0, frame[:, :3])
    return np.column_stack([axes, np.zeros(3)]), frame[:, 3] @ axes


def _moved(loop: Loop, offset: np.ndarray) -> Loop:
    curves = {segment.curve: _shifted(segment.curve, offset) for segment in loop}
    return tuple(Segment(curves[s.curve], s.start, s.end, s.first + offset, s.last + offset) for s in loop)


def _shifted(curve: Curve, offset: np.ndarray) -> Curve:
    if isinstance(curve, Line):
        return Line(curve.point + offset, curve.direction)
    if isinstance(curve, Circle):
        return Circle(curve.centre + offset, curve.radius)
    return Spline(curve.poles + offset, curve.weights, curve.knots, curve.degree)


def _noun(step: Step, tolerance: float) -> str:
    """What a designer would call it, going by its shape."""
    primitive = step.primitives[0]
    x0, y0, x1, y1 = primitive.polygon.bounds
    if primitive.sweep.turns:
        solid_core = x0 <= tolerance and primitive.is_whole_turn
        return ("boss" if step.adds else "hole") if solid_core else "ring" if step.adds else "groove"
    form = form_of(primitive.loops[0], tolerance)
    if form and form.name == "circle":
        return (
            ("boss" if step.adds else "hole")
            if len(primitive.loops) == 1
            else "ring"
            if step.adds
            else "groove"
        )
    if step.adds:
        thin = primitive.end - primitive.start < min(x1 - x0, y1 - y0) / 3
        return "rib" if thin and abs(primitive.sweep.frame[2, 2]) < 0.5 else "pad"
    return "slot" if form and form.name == "slot" else "pocket" if form else "cut"
