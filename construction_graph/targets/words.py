"""An operation in a few words."""

from __future__ import annotations

from functools import singledispatch

from occbridge.text import counted, number

from .. import model
from ..model.expressions import Values
from ..model.placing import product


def kind_and_type(operation: model.Operation) -> dict[str, str]:
    """Whether it adds or cuts, and by what means. One that does neither has its type for its kind."""
    if isinstance(operation, model.Boolean):
        return {"kind": operation.kind, "type": operation.solid.method}
    return {
        "kind": operation.kind,
        "type": "remainder" if isinstance(operation, model.Remainder) else operation.kind,
    }


@singledispatch
def describe(what: model.Operation | model.Solid, values: Values) -> str:
    """For a flange's bolt holes: "cut 6 × Ø6 circle, extruded 8". Each kind has its function below."""
    raise TypeError(what)


@describe.register
def _boolean(boolean: model.Boolean, values: Values) -> str:
    count = len(product([*boolean.places, *boolean.copies], values))
    return f"{boolean.kind} {f'{count} × ' * (count > 1)}{describe(boolean.solid, values)}"


@describe.register
def _blend(blend: model.Blend, values: Values) -> str:
    size = f"{'R' * (blend.kind == 'fillet')}{number(blend.size(values))}"
    return f"{blend.kind} {size} along {counted(len(blend.edges), 'run')} of edges"


@describe.register
def _remainder(remainder: model.Remainder, values: Values) -> str:
    return f"{remainder.kind} what is unexplained, from a STEP file"


@describe.register
def _extrusion(solid: model.Extrusion, values: Values) -> str:
    draft = f" with {number(solid.taper(values))}° draft" * bool(solid.taper)
    return f"{_sketch(solid.sketch, values)}, extruded {number(abs(solid.amount(values)))}{draft}"


@describe.register
def _revolution(solid: model.Revolution, values: Values) -> str:
    angle = "" if solid.angle is None else f" {number(solid.angle(values))}°"
    return f"{_sketch(solid.sketch, values)}, revolved{angle}"


@describe.register
def _hole(hole: model.Hole, values: Values) -> str:
    head = "counterbored" if hole.angle is None else "countersunk"
    return f"Ø{number(hole.diameter(values))} hole, {head} Ø{number(hole.head_diameter(values))}"


@describe.register
def _twist(twist: model.Twist, values: Values) -> str:
    amount, angle = number(twist.amount(values)), number(twist.angle(values))
    return f"{_sketch(twist.sketch, values)}, extruded {amount} with a twist of {angle}°"


def _sketch(sketch: model.Sketch, values: Values) -> str:
    more = sum(len(product(figure.places, values)) for figure in sketch[1:])
    return _shape(sketch[0].shape, values) + f" with {counted(more, 'more figure')}" * bool(more)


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
