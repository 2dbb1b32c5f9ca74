"""Lettering, lofts and rough cuts: solids between levels, whose outlines may be plain numbers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from occbridge.kernel.motions import move

from ... import model
from ...features.solids.letters import Letters
from ...features.solids.lofts import Loft
from ...model.expressions import Expression
from ...model.placing import WORKPLANES
from ...primitives.curves import Circle, Loop, polygon_of, reversed_loop
from ...primitives.primitive import Primitive
from ...primitives.shaped import Roughing
from .drawing import Drawing, Placed


def placed_letters(letters: Letters, drawing: Drawing) -> Placed:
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
    return solid, _plane(frame, letters.surface, drawing, drawing.dimensions.level)


def placed_roughing(roughing: Roughing, drawing: Drawing) -> Placed:
    """Its depth and its circles have dimensions, and its other outlines are plain numbers."""
    dimensions, name = drawing.dimensions, drawing.name

    def figure(loop: Loop, is_hole: bool) -> model.Figure:
        if not (loop[0].is_circle and isinstance(circle := loop[0].curve, Circle)):
            return model.Figure(drawing.outline(reversed_loop(loop) if is_hole else loop), (), is_hole)
        x, y = map(dimensions.constant, circle.centre)
        diameter = drawing.size(f"{name}_diameter", 2 * circle.radius)
        return model.Figure(model.Circle(diameter), (model.Shift((x, y)),), is_hole)

    profiles = sorted(roughing.profiles, key=lambda own: -shapely.Polygon(own.polygon.exterior).area)
    sketch = tuple(figure(loop, place > 0) for own in profiles for place, loop in enumerate(own.loops))
    depth = drawing.size(f"{name}_{'height' if drawing.adds else 'depth'}", roughing.end - roughing.start)
    places = _plane(roughing.sweep.frame, roughing.start, drawing, lambda _, own: dimensions.constant(own))
    return model.Extrusion(sketch, depth), places


def _plane(
    frame: np.ndarray, height: float, drawing: Drawing, level: Callable[[np.ndarray, float], Expression]
) -> tuple[model.Place, ...]:
    """The plane at a height in a frame. `level` gives the expression for a distance along a direction."""
    for name in ("XY", "YZ", "XZ"):
        if np.array_equal(frame, np.column_stack([WORKPLANES[name], np.zeros(3)])):
            return (model.Workplane(name, level(frame[:, 2], height)),)
    x, y, z = map(level, np.eye(3), move(frame, np.array([0, 0, height])).tolist())
    return drawing.places(frame, (x, y, z))


@dataclass(frozen=True, eq=False)
class _Upward(Primitive):
    """An extrusion that is drawn at its start, whichever of its ends is known."""

    further_numbers = (0.0,)


def placed_loft(loft: Loft, drawing: Drawing) -> Placed:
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
