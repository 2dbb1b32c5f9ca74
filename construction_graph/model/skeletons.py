"""Any shape of a sketch as one kind: an outline of strokes, with its corners rounded or chamfered."""

from __future__ import annotations

from itertools import product

from .. import model
from .expressions import ZERO, Expression, apply


def skeleton_of(shape: model.Shape) -> model.Outline:
    """With a radius and a chamfer for each stroke's end. A circle or an ellipse has no skeleton."""
    match shape:
        case model.Rectangle((length, width), radius, chamfer):
            points = tuple((length * x / 2, width * y / 2) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1)))
            return skeleton_of(model.Polygon(points, (radius,) * 4, (chamfer,) * 4))
        case model.RegularPolygon(across_flats, sides, radius):
            reach = across_flats / 2 / apply("cos", Expression(180 / sides))
            angles = (Expression(360 * corner / sides) for corner in range(sides))
            points = tuple((reach * apply("cos", angle), reach * apply("sin", angle)) for angle in angles)
            return skeleton_of(model.Polygon(points, (radius,) * sides))
        case model.Slot(length, width):
            x, y = (length - width) / 2, width / 2
            right, left = model.ArcTo((x, y), (length / 2, ZERO)), model.ArcTo((-x, -y), (-length / 2, ZERO))
            return skeleton_of(model.Outline((model.LineTo((x, -y)), right, model.LineTo((-x, y)), left)))
        case model.Polygon(points, radii, chamfers):
            return skeleton_of(model.Outline(tuple(map(model.LineTo, points)), radii, chamfers))
        case model.Outline(strokes, radii, chamfers):
            return model.Outline(strokes, radii or (ZERO,) * len(strokes), chamfers or (ZERO,) * len(strokes))
    raise TypeError(f"{type(shape).__name__} is one closed curve")


def half_of(outline: model.Outline) -> tuple[int, int, int] | None:
    """For an outline that is its own image whatever the dimensions: the coordinate that changes its sign,
    and the first and last corners of one side. The last may be counted on past the end.
    """
    strokes, count = outline.strokes, len(outline.strokes)
    for axis, total in product((0, 1), range(count)):
        # Corner i has the image total - i, so the stroke to it is the one from that corner, reversed.
        if all(
            _is_image(strokes[i], strokes[total - i], strokes[(total - i + 1) % count], axis)
            for i in range(count)
        ):
            return axis, (total + 1) // 2, (total + count) // 2
    return None


def _is_image(stroke: model.Stroke, start: model.Stroke, other: model.Stroke, axis: int) -> bool:
    def mirrors(a: model.Point, b: model.Point) -> bool:
        return not (a[axis] + b[axis] or a[1 - axis] - b[1 - axis])

    if not mirrors(stroke.end, start.end):
        return False
    match stroke, other:
        case model.RadiusArcTo(_, radius), model.RadiusArcTo(_, other_radius):
            return not radius - other_radius
        case model.ArcTo(_, through), model.ArcTo(_, other_through):
            return mirrors(through, other_through)
    return isinstance(stroke, model.LineTo) and isinstance(other, model.LineTo)
