"""One step as an operation: its plane, its sketch and its extent."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from occbridge.kernel.motions import inverse, move

from .. import model
from ..model.expressions import ZERO, Expression
from ..model.placing import WORKPLANES
from ..primitives.curves import Loop, shifted
from ..primitives.primitive import Primitive
from ..primitives.steps import Step
from ..search.tree import StepTree
from .dimensions import Dimensions, Ordinates
from .figures import figures
from .forms import form_of
from .holes import dimensioned_hole, hole_of
from .patterns import in_plane, in_plane_as_drawn, in_space
from .sketching import Sketcher, shift
from .style import Style


class _Setting(NamedTuple):
    """Where a step is drawn: a frame through the part's origin, and its primitive's origin in that frame."""

    frame: np.ndarray
    offset: np.ndarray
    plane: Sketcher
    levels: Ordinates


class _Drawn(NamedTuple):
    solid: model.Solid
    level: Expression
    places: tuple[model.Place, ...]
    is_repeated: bool  # whether the places stand for the step's first repeat


class Dimensioner:
    """Turns steps into operations that share one set of dimensions."""

    def __init__(self, dimensions: Dimensions, style: Style, tree: StepTree) -> None:
        self.dimensions, self._style = dimensions, style
        self._material = tree.samples.points[tree.samples.inside]

    def boolean(self, step: Step, name: str) -> model.Boolean:
        primitive = step.primitives[0]
        axes = np.where(np.abs(primitive.sweep.frame[:, :3]) < 1e-14, 0.0, primitive.sweep.frame[:, :3])
        x, y, z = (self.dimensions.ordinate(axis) for axis in axes.T)
        frame, offset = np.column_stack([axes, np.zeros(3)]), primitive.sweep.frame[:, 3] @ axes
        setting = _Setting(frame, offset, Sketcher(self.dimensions, name, (x, y), self._style, axes), z)
        drawn = self._revolution(step, setting) if primitive.sweep.turns else self._extrusion(step, setting)
        copies = tuple(
            in_space(self.dimensions, name, repeat) for repeat in step.repeats[drawn.is_repeated :]
        )
        places = (self._workplane(axes, drawn.level), *drawn.places)
        return model.Boolean(name, "add" if step.adds else "cut", drawn.solid, places, copies)

    def _workplane(self, axes: np.ndarray, level: Expression) -> model.Place:
        for name in ("XY", "YZ", "XZ"):
            if np.array_equal(axes, WORKPLANES[name]):
                return model.Workplane(name, level)
        normal, constant = self.dimensions.direction(axes[:, 2]), self.dimensions.constant
        x, y, z = (level * share if level.terms else constant(level.constant * share) for share in normal)
        return model.Frame((x, y, z), self.dimensions.direction(axes[:, 0]), normal)

    def _extrusion(self, step: Step, setting: _Setting) -> _Drawn:
        (frame, offset, plane, levels), primitive = setting, step.primitives[0]
        profiles = _profiles(step, offset[:2])
        is_one_loop = len(profiles) == len(profiles[0]) == 1
        form = form_of(profiles[0][0], self.dimensions.tolerance) if is_one_loop else None
        if form and step.repeats and (pattern := in_plane(plane, frame, step.repeats[0], form.centre)):
            (places, start), period = pattern, 360 / form.sides if form.sides else 180
            angle = (
                0.0
                if form.name == "circle"
                else period / 2 - (period / 2 - form.angle + start + 1e-6) % period + 1e-6
            )
            sketch: model.Sketch = (plane.centred(form._replace(angle=angle)),)
        else:
            sketch = figures(plane, profiles)
            places = in_plane_as_drawn(plane, frame, step.repeats[0]) if step.repeats else ()

        low, high = primitive.start + offset[2], primitive.end + offset[2]
        downward = (
            levels.known(low) is None and levels.known(high) is not None and not primitive.further_numbers
        )
        bottom, top = levels.span(low, high, plane.name, _length_word(step, levels))
        solid = primitive.solid(sketch, bottom - top if downward else top - bottom, self.dimensions)
        return _Drawn(solid, top if downward else bottom, places, bool(places))

    def _revolution(self, step: Step, setting: _Setting) -> _Drawn:
        (frame, offset, plane, levels), primitive = setting, step.primitives[0]
        pattern = (
            in_plane(plane, frame, step.repeats[0], offset[:2])
            if step.repeats and primitive.is_whole_turn
            else None
        )
        x, y = plane.ordinates
        places = (
            pattern[0]
            if pattern
            else shift((x.position(offset[0], plane.name), y.position(offset[1], plane.name)))
        )
        profiles = _profiles(step, np.array([0, offset[2]]))

        is_hole = plane.style.named_holes and not step.adds and primitive.is_whole_turn and len(profiles) == 1
        hole = hole_of(profiles[0], self.dimensions.tolerance) if is_hole else None
        above = (move(inverse(copy.sweep.frame), self._material) + offset * [0, 0, 1] for copy in step.copies)
        if hole and not any(map(hole.clears, above)):
            solid, mouth = dimensioned_hole(hole, plane.name, self.dimensions, levels)
            return _Drawn(solid, mouth, (*places, *[model.Flip()] * (hole.mouth < hole.floor)), bool(pattern))

        radii = Ordinates(self.dimensions, [(0.0, ZERO)], 1.0, "")
        sketch = figures(
            replace(plane, ordinates=(radii, levels), axes=plane.axes[:, [0, 2, 1]], radial=True), profiles
        )
        sketch, level = _from_own_level(sketch)
        if primitive.is_whole_turn:
            return _Drawn(model.Revolution(sketch), level, places, bool(pattern))
        start = self.dimensions.angle(math.degrees(primitive.start) % 360)
        angle = self.dimensions.angle(math.degrees(primitive.end - primitive.start), f"{plane.name}_angle")
        return _Drawn(
            model.Revolution(sketch, angle), level, (*places, *[model.Turn(start)] * bool(start)), False
        )


def _from_own_level(sketch: model.Sketch) -> tuple[model.Sketch, Expression]:
    """A half section measured from one of its corners, where that shortens it; and that corner's level."""
    section = sketch[0].shape
    if len(sketch) > 1 or sketch[0].places or not isinstance(section, model.Polygon):
        return sketch, ZERO
    heights = [height for _, height in section.points]
    levels = [ZERO, *(height for height in heights if not height.constant)]
    level = min(levels, key=lambda level: sum(len((own - level).terms) for own in [ZERO, *heights]))
    return (model.Figure(replace(section, points=tuple((r, z - level) for r, z in section.points))),), level


def _profiles(step: Step, offset: np.ndarray) -> list[list[Loop]]:
    return [[shifted(loop, offset) for loop in primitive.loops] for primitive in step.primitives]


def _slenderness(primitive: Primitive) -> float:
    """An extrusion's length against the narrower side of its profile."""
    x0, y0, x1, y1 = primitive.polygon.bounds
    return (primitive.end - primitive.start) / min(x1 - x0, y1 - y0)


def _length_word(step: Step, levels: Ordinates) -> str:
    if step.adds and _slenderness(step.primitives[0]) < 0.5:
        return "thickness"
    return "height" if step.adds and levels.letter == "z" else "depth"


def noun_of(step: Step, tolerance: float) -> str:
    """What a designer would call it, going by its shape."""
    primitive, form = step.primitives[0], form_of(step.primitives[0].loops[0], tolerance)
    if primitive.sweep.turns:
        is_round, has_core = True, primitive.polygon.bounds[0] <= tolerance and primitive.is_whole_turn
    else:
        is_round, has_core = form is not None and form.name == "circle", len(primitive.loops) == 1
    if is_round:
        return ("boss" if has_core else "ring") if step.adds else ("hole" if has_core else "groove")
    if step.adds:
        is_upright_sheet = _slenderness(primitive) < 1 / 3 and abs(primitive.sweep.frame[2, 2]) < 0.5
        return "pad" if not is_upright_sheet else "wall" if form and form.name == "rectangle" else "rib"
    return "cut" if form is None else "slot" if form.name == "slot" else "pocket"
