"""An operation in a few words."""

from __future__ import annotations

from occbridge.text import counted, number

from ..model import operations as model
from ..model.expressions import Values
from ..model.placing import product

_TYPES = {model.Extrusion: "extrude", model.Revolution: "revolve", model.Hole: "hole"}


def kind_and_type(operation: model.Operation) -> dict[str, str]:
    """Whether it adds or cuts, and by what means. One that does neither has its type for its kind."""
    if isinstance(operation, model.Boolean):
        return {"kind": operation.kind, "type": _TYPES[type(operation.solid)]}
    return {
        "kind": operation.kind,
        "type": "remainder" if isinstance(operation, model.Remainder) else operation.kind,
    }


def describe(operation: model.Operation, values: Values) -> str:
    """For a flange's bolt holes: "cut 6 × Ø6 circle, extruded 8"."""
    if isinstance(operation, model.Remainder):
        return f"{operation.kind} what is unexplained, from a STEP file"
    if isinstance(operation, model.Blend):
        size = f"{'R' * (operation.kind == 'fillet')}{number(operation.size(values))}"
        return f"{operation.kind} {size} along {counted(len(operation.edges), 'run')} of edges"
    solid = operation.solid
    count = len(product([*operation.places, *operation.copies], values))
    times = f"{count} × " * (count > 1)
    if isinstance(solid, model.Hole):
        head = "counterbored" if solid.angle is None else "countersunk"
        bore, mouth = number(solid.diameter(values)), number(solid.head_diameter(values))
        return f"{operation.kind} {times}Ø{bore} hole, {head} Ø{mouth}"
    figures = _shape(solid.sketch[0].shape, values)
    if more := sum(len(product(figure.places, values)) for figure in solid.sketch[1:]):
        figures += f" with {counted(more, 'more figure')}"
    if isinstance(solid, model.Extrusion):
        how = (
            f"extruded {number(abs(solid.amount(values)))}"
            + f" with {number(solid.taper(values))}° draft" * bool(solid.taper)
        )
    else:
        how = "revolved" if solid.angle is None else f"revolved {number(solid.angle(values))}°"
    return f"{operation.kind} {times}{figures}, {how}"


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
