"""An operation in a few words."""

from __future__ import annotations

from occbridge.text import counted, number

from . import model
from .expressions import Values
from .placing import product


def describe(operation: model.Operation, values: Values) -> str:
    """For a flange's bolt holes: "cut 6 × Ø6 circle, extruded 8"."""
    if isinstance(operation, model.Remainder):
        return f"{operation.kind} what is unexplained, from a STEP file"
    if isinstance(operation, model.Blend):
        size = f"{'R' * (operation.kind == 'fillet')}{number(operation.size(values))}"
        return f"{operation.kind} {size} along {counted(len(operation.edges), 'run')} of edges"
    solid = operation.solid
    count = len(product([*operation.places, *operation.copies], values))
    figures = (
        _shape(solid.sketch[0].shape, values)
        if len(solid.sketch) == 1
        else f"sketch of {len(solid.sketch)} figures"
    )
    if isinstance(solid, model.Extrusion):
        how = f"extruded {number(abs(solid.amount(values)) * (1 + solid.both))}"
    else:
        how = "revolved" if solid.angle is None else f"revolved {number(solid.angle(values))}°"
    return f"{operation.kind} {f'{count} × ' * (count > 1)}{figures}, {how}"


def _shape(shape: model.Shape, values: Values) -> str:
    match shape:
        case model.Circle(diameter):
            return f"Ø{number(diameter(values))} circle"
        case model.Ellipse((x, y)):
            return f"{number(2 * x(values))} × {number(2 * y(values))} ellipse"
        case model.Rectangle((x, y), radius):
            return f"{number(x(values))} × {number(y(values))} {'rounded ' * bool(radius)}rectangle"
        case model.Slot(length, width):
            return f"{number(length(values))} × {number(width(values))} slot"
        case model.RegularPolygon(_, sides):
            return "hexagon" if sides == 6 else f"regular polygon of {sides} sides"
        case model.Polygon(points):
            return f"outline of {len(points)} sides"
        case model.Outline(strokes):
            return f"outline of {counted(len(strokes), 'curve')}"
