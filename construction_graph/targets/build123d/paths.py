"""The path of a sweep, in build123d."""

from __future__ import annotations

from ... import model
from ...model.expressions import literal
from ..layout import Brackets, Code, call
from .places import point_code


def path_code(path: model.Path) -> Code:
    curves = tuple(map(_curve, path))
    return curves[0] if len(curves) == 1 else Brackets("Wire([", curves, "])")


def arc_helix_code(thread: model.Thread) -> Code:
    sizes = map(str, (thread.helix.pitch, thread.helix.height, thread.helix.radius))
    return call(
        "arc_helix", *sizes, f"arc={literal(thread.arc)}", *["lefthand=True"] * thread.helix.left_handed
    )


def _curve(curve: model.Polyline | model.Arc | model.Spline | model.Helix) -> Code:
    match curve:
        case model.Polyline(points, ()):
            return call("Line" if len(points) == 2 else "Polyline", *map(point_code, points), fill=True)
        case model.Polyline(points, radii):
            radius = str(radii[0]) if len(set(radii)) == 1 else f"[{', '.join(map(str, radii))}]"
            return call("FilletPolyline", *map(point_code, points), f"radius={radius}", fill=True)
        case model.Arc(start, through, end):
            return call("ThreePointArc", *map(point_code, (start, through, end)), fill=True)
        case model.Spline(poles, knots, degree):
            lists = (tuple(map(point_code, poles)), tuple(map(literal, knots)))
            return call("BSpline", *(Brackets("[", own, "]", True) for own in lists), str(degree))
        case model.Helix(radius, pitch, height, left_handed):
            return call("Helix", str(pitch), str(height), str(radius), *["lefthand=True"] * left_handed)
    raise TypeError(curve)
