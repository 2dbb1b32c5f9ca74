"""The section of a bar, with dimensions that are measured from its path."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from occbridge.kernel.arrays import norm

from ... import model
from ...model.expressions import ZERO, Expression
from ...primitives.curves import Line, Loop, moved_loop, polygon_of, reversed_loop
from ..sketches.forms import Form, form_of
from ..sketches.sketching import bearings
from .drawing import Drawing


def section_of(loops: Sequence[Loop], drawing: Drawing) -> tuple[model.Sketch, float]:
    """The outer loop and its holes; and the radians by which the sketch is turned, to stand upright."""
    tolerance = drawing.dimensions.tolerance
    form = form_of(loops[0], tolerance)
    angle = math.radians(form.angle if form else next(iter(bearings(loops[0])), 0.0))
    upright = [moved_loop(own, -angle, np.zeros(2)) for own in (loops[0], *map(reversed_loop, loops[1:]))]
    forms = [_centred(own, tolerance) for own in upright]
    figures = []
    for place, (loop, own) in enumerate(zip(upright, forms)):
        name = "bore" if place else "section"
        if place and own and forms[0] and _is_offset(forms[0], own, tolerance):
            wall = drawing.size("wall_thickness", (forms[0].sizes[0] - own.sizes[0]) / 2)
            shape = _named(
                own, [size - wall * 2 for size in _sizes(forms[0], "section", drawing)], name, drawing
            )
        elif own:
            shape = _named(own, _sizes(own, name, drawing), name, drawing)
        else:
            shape = _outline(loop, name, drawing)
        figures.append(model.Figure(shape, (), place > 0))
    return tuple(figures), angle


def _centred(loop: Loop, tolerance: float) -> Form | None:
    """A named shape that stands upright about the path."""
    form = form_of(loop, tolerance)
    if form and norm(form.centre) + abs(math.radians(form.angle)) * max(form.sizes) <= tolerance:
        return form
    return None


def _is_offset(outer: Form, inner: Form, tolerance: float) -> bool:
    is_alike = (outer.name, outer.sides) == (inner.name, inner.sides)
    return is_alike and bool(np.ptp(np.subtract(outer.sizes, inner.sizes)) <= tolerance)


def _sizes(form: Form, name: str, drawing: Drawing) -> list[Expression]:
    word = {"circle": "diameter", "regular": "across_flats"}.get(form.name)
    if word or np.ptp(form.sizes) <= drawing.dimensions.tolerance:
        return [drawing.size(f"{name}_{word or 'size'}", form.sizes[0])] * 2
    words = ("width", "thickness")[:: 1 if form.sizes[0] > form.sizes[1] else -1]
    return [drawing.size(f"{name}_{word}", size) for word, size in zip(words, form.sizes)]


def _named(form: Form, sizes: Sequence[Expression], name: str, drawing: Drawing) -> model.Shape:
    x, y = sizes
    radius = drawing.size(f"{name}_corner_radius", form.radius) if form.radius else ZERO
    chamfer = drawing.size(f"{name}_chamfer_size", form.chamfer) if form.chamfer else ZERO
    shapes: dict[str, model.Shape] = {
        "circle": model.Circle(x),
        "ellipse": model.Ellipse((x / 2, y / 2)),
        "slot": model.Slot(x, y),
        "rectangle": model.Rectangle((x, y), radius, chamfer),
        "regular": model.RegularPolygon(x, form.sides, radius),
    }
    return shapes[form.name]


def _outline(loop: Loop, name: str, drawing: Drawing) -> model.Shape:
    """A polygon has a size for each distance from the path. Curves would not bear that, and only scale."""
    dimensions = drawing.dimensions
    if not all(isinstance(own.curve, Line) for own in loop):
        size = float(np.ptp(np.reshape(polygon_of(loop, dimensions.tolerance).bounds, (2, 2)), axis=0).max())
        scale, size = drawing.size(f"{name}_size", size), dimensions.number(size)

        def scaled(at: np.ndarray) -> model.Point:
            x, y = drawing.fine(at / size)
            return scale * x, scale * y

        return drawing.outline(loop, scaled)
    extents = np.abs([own.first for own in loop]).max(0)

    def distance(value: float, axis: int) -> Expression:
        word = ("width", "height")[axis] if extents[axis] - abs(value) <= dimensions.tolerance else "step"
        is_null = abs(value) <= dimensions.tolerance
        return ZERO if is_null else drawing.size(f"{name}_{word}", abs(value)) * math.copysign(1, value)

    return drawing.outline(loop, lambda at: (distance(at[0], 0), distance(at[1], 1)))
