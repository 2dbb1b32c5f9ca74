"""An operation in a few words."""

from __future__ import annotations

from functools import singledispatch

from occbridge.text import counted, number

from .. import model
from ..model.expressions import Expression, Values
from ..model.placing import product
from ..model.strokes import is_hull


def kind_and_type(operation: model.Operation) -> dict[str, str]:
    """Whether it adds or cuts, and by what means. One that does neither has its type for its kind."""
    if isinstance(operation, model.Boolean):
        return {"kind": operation.kind, "type": "hole" if _bores(operation) else operation.solid.method}
    return {
        "kind": operation.kind,
        "type": "remainder" if isinstance(operation, model.Remainder) else operation.kind,
    }


def _bores(boolean: model.Boolean) -> list[Expression]:
    """The radii of a drilled or stepped hole: a polygon with a side on the axis, turned all round and cut."""
    match boolean.kind, boolean.solid:
        case "cut", model.Revolution([model.Figure(model.Polygon(points), ())], None):
            radii = [a for (a, _), (b, _) in zip(points, points[1:] + points[:1]) if a == b]
            return [] if all(radii) else list(filter(None, radii))
    return []


@singledispatch
def describe(what: model.Operation | model.Solid, values: Values) -> str:
    """For a flange's bolt holes: "cut 6 × Ø6 circle, extruded 8". Each kind has its function below."""
    raise TypeError(what)


@describe.register
def _boolean(boolean: model.Boolean, values: Values) -> str:
    count = len(product([*boolean.places, *boolean.copies], values))
    bores = sorted({2 * radius(values) for radius in _bores(boolean)})
    what = f"Ø{'/'.join(map(number, bores))} hole, revolved" if bores else describe(boolean.solid, values)
    return f"{boolean.kind} {f'{count} × ' * (count > 1)}{what}"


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


@describe.register
def _lettering(lettering: model.Lettering, values: Values) -> str:
    count = sum(not figure.subtract for figure in lettering.sketch)
    return f"lettering of {counted(count, 'outline')}, {number(abs(lettering.amount(values)))} deep"


@describe.register
def _sweep(sweep: model.Sweep, values: Values) -> str:
    section, first = _shape(sweep.sketch[0].shape, values), sweep.path[0]
    section += "".join(f" less a {_shape(bore.shape, values)}" for bore in sweep.sketch[1:])
    if isinstance(first, model.Helix):
        return f"{section}, coiled on Ø{number(2 * first.radius(values))}, {_turns(first, values)}"
    if any(isinstance(curve, model.Spline) for curve in sweep.path):
        return f"{section}, swept along a spline"
    bends = sum(len(curve.radii) if isinstance(curve, model.Polyline) else 1 for curve in sweep.path)
    return f"{section}, swept along a path with {counted(bends, 'bend')}"


@describe.register
def _thread(thread: model.Thread, values: Values) -> str:
    return f"{thread.standard} thread, {_turns(thread.helix, values)}".lstrip()


@describe.register
def _coil(coil: model.Coil, values: Values) -> str:
    diameter = number(2 * coil.helix.radius(values))
    return f"{_sketch(coil.sketch, values)}, coiled on Ø{diameter}, {_turns(coil.helix, values)}"


@describe.register
def _loft(loft: model.Loft, values: Values) -> str:
    first, *between, last = loft.sections
    way = f"through {counted(len(between), 'section')} " * bool(between)
    ends = f"{_sketch(first.sketch, values)}, lofted {way}to {_sketch(last.sketch, values)}"
    if turn := abs(last.tilt(values) - first.tilt(values)):
        return f"{ends} over {number(turn)}°"
    return f"{ends} over {number(abs(last.height(values) - first.height(values)))}"


@describe.register
def _flange(flange: model.Flange, values: Values) -> str:
    bend = f"bend of {number(flange.angle(values))}° at R{number(flange.radius(values))}"
    run = f" with a flange of {number(flange.length(values))}" * bool(flange.length)
    return f"{bend}{run}, {number(flange.width(values))} wide, in {number(flange.thickness(values))} sheet"


@describe.register
def _swept_fillet(fillet: model.SweptFillet, values: Values) -> str:
    radii = (f"R{number(own(values))}" for own in (fillet.radius, fillet.largest_radius) if own is not None)
    return f"fillet {' to '.join(radii)}, swept in {counted(len(fillet.runs) + len(fillet.corners), 'piece')}"


@describe.register
def _shell(shell: model.Shell, values: Values) -> str:
    openings = counted(len(shell.openings), "face")
    return f"shell to a wall of {number(shell.thickness(values))}, open at {openings}"


def _turns(helix: model.Helix, values: Values) -> str:
    pitch, hand = helix.pitch(values), " left-handed" * helix.left_handed
    return f"{number(helix.height(values) / pitch)}{hand} turns of pitch {number(pitch)}"


def _sketch(sketch: model.Sketch, values: Values) -> str:
    more = sum(len(product(figure.places, values)) for figure in sketch[1:])
    return _shape(sketch[0].shape, values) + f" with {counted(more, 'more figure')}" * bool(more)


def _shape(shape: model.Shape, values: Values) -> str:
    match shape:
        case model.Circle(diameter):
            return f"Ø{number(diameter(values))} circle"
        case model.Ellipse((x, y)):
            return f"{number(2 * x(values))} × {number(2 * y(values))} ellipse"
        case model.Rectangle((x, y), radius, chamfer):
            corners = "rounded " if radius else "chamfered " if chamfer else ""
            return f"{number(x(values))} × {number(y(values))} {corners}rectangle"
        case model.Slot(length, width):
            return f"{number(length(values))} × {number(width(values))} slot"
        case model.RegularPolygon(_, sides, radius):
            return "rounded " * bool(radius) + (
                "hexagon" if sides == 6 else f"regular polygon of {sides} sides"
            )
        case model.Polygon(points):
            return f"outline of {len(points)} sides"
        case model.Outline() if is_hull(shape, values):
            return "hull of two circles"
        case model.Outline(strokes):
            return f"outline of {counted(len(strokes), 'curve')}"
