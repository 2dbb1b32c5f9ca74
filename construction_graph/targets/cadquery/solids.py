"""Each kind of solid as a chain of CadQuery's calls."""

from __future__ import annotations

from dataclasses import replace
from functools import singledispatch

from ... import model
from ...model.expressions import ZERO, Values
from ...model.poses import UPRIGHT, Pose
from ..build123d.fillets import sizes_code, stations_code
from ..build123d.paths import arc_helix_code
from ..build123d.places import numbers_code
from ..layout import Brackets, Code, call, list_of
from ..support import Inexpressible, as_revolution, centre_of, unknown
from .chains import Links, Statements, point_code
from .places import Pattern, workplane
from .sketches import drawn, sketch_named, spline_code


@singledispatch
def solid_links(solid: model.Solid, pose: Pose, statements: Statements, values: Values) -> Links:
    raise unknown(solid)


def extruded(solid: model.Extrusion) -> Code:
    return call(".extrude", str(solid.amount), *[f"taper={solid.taper}"] * bool(solid.taper))


@solid_links.register
def _extrusion(solid: model.Extrusion, pose: Pose, statements: Statements, values: Values) -> Links:
    *outer, last = solid.sketch
    if solid.taper and any(figure.subtract for figure in solid.sketch):  # CadQuery tapers no face with a hole
        taper = solid.taper * (-1 if last.subtract else 1)
        own = model.Extrusion((replace(last, subtract=False),), solid.amount, taper)
        tool = statements.term("figure", solid_links(own, pose, statements, values))
        links = solid_links(replace(solid, sketch=tuple(outer)), pose, statements, values)
        return [*links, f".{'cut' if last.subtract else 'union'}({tool})"]
    links = [workplane(pose), *drawn(solid.sketch, statements)]
    is_one_outline = not outer and not any(isinstance(own, Pattern) for own in last.places)
    if solid.taper and is_one_outline and _would_be_rounded(last.shape, solid.taper(values)):
        prism = statements.term("prism", [*links, f".extrude({solid.amount})"])
        return [call("tapered", prism, str(solid.taper))]
    return [*links, extruded(solid)]


def _would_be_rounded(shape: model.Shape, taper: float) -> bool:
    """CadQuery's own taper rounds a sharp corner that opens. Free-form walls can be leant in no other way."""
    if isinstance(shape, model.Rectangle | model.RegularPolygon):
        return taper < 0 and not shape.radius
    is_free = any(isinstance(own, model.SplineTo) for own in getattr(shape, "strokes", ()))
    return isinstance(shape, model.Polygon | model.Outline) and not is_free


@solid_links.register
def _flange(flange: model.Flange, pose: Pose, statements: Statements, values: Values) -> Links:
    return solid_links(flange.extrusion, pose, statements, values)


@solid_links.register
def _revolution(solid: model.Revolution, pose: Pose, statements: Statements, values: Values) -> Links:
    turn = call(".revolve", str(solid.angle or 360), "(0, 0)", "(0, 1)")
    return [workplane(pose.of_inner(UPRIGHT)), *drawn(solid.sketch, statements), turn]


@solid_links.register
def _hole(hole: model.Hole, pose: Pose, statements: Statements, values: Values) -> Links:
    return solid_links(as_revolution(hole), pose, statements, values)


@solid_links.register
def _twist(twist: model.Twist, pose: Pose, statements: Statements, values: Values) -> Links:
    """CadQuery twists about the workplane's origin."""
    x, y = centre_of(twist, values)
    back = (model.Shift((-x, -y)),) if x or y else ()
    sketch = tuple(replace(figure, places=(*back, *figure.places)) for figure in twist.sketch)
    turn = call(".twistExtrude", str(twist.amount), str(twist.angle))
    return [workplane(pose.of_inner(Pose((x, y, ZERO)))), *drawn(sketch, statements), turn]


@solid_links.register
def _sweep(sweep: model.Sweep, pose: Pose, statements: Statements, values: Values) -> Links:
    path, is_helix = _path(sweep.path, statements), isinstance(sweep.path[0], model.Helix)
    across = f"xDir={numbers_code(sweep.x_direction)}, " if sweep.x_direction else ""
    start = f"cq.Workplane(cq.Plane({path}.positionAt(0), {across}normal={path}.tangentAt(0)))"
    swept = call(".sweep", path, *["isFrenet=True"] * is_helix)
    return _moved([start, *drawn(sweep.sketch, statements), swept], pose, statements)


@solid_links.register
def _thread(thread: model.Thread, pose: Pose, statements: Statements, values: Values) -> Links:
    if thread.arc:
        path = statements.term("path", [arc_helix_code(thread)])
        swept = call(".sweep", path, f"auxSpine=cq.Workplane(obj={path}.moved(z={thread.helix.pitch}))")
    else:
        swept = call(".sweep", _path((thread.helix,), statements), "isFrenet=True")
    return _moved([workplane(UPRIGHT), *drawn(thread.sketch, statements), swept], pose, statements)


@solid_links.register
def _loft(loft: model.Loft, pose: Pose, statements: Statements, values: Values) -> Links:
    """`Workplane.loft` would space the sections evenly, and so give another smooth surface."""
    sections = tuple(
        f"{sketch_named(own.sketch, statements)}.wires().val().moved(z={own.height})"
        + f".moved(rx={own.tilt})" * bool(own.tilt)
        for own in loft.sections
    )
    solid = call("cq.Solid.makeLoft", list_of(sections), f"ruled={loft.ruled}")
    return _moved([call("cq.Workplane().add", solid)], pose, statements)


@solid_links.register
def _swept_fillet(fillet: model.SweptFillet, pose: Pose, statements: Statements, values: Values) -> Links:
    if fillet.corners:
        raise Inexpressible("the corner of a swept fillet is not exported")
    pieces = []
    for run in fillet.runs:
        table = statements.term("spline", [stations_code(fillet, run)])
        piece = call("fillet_run", table, *sizes_code(fillet))
        for stop in run.stops:
            piece = call("stopped", piece, numbers_code(stop.point), numbers_code(stop.normal))
        pieces.append(piece)
    solids = statements.term("pieces", [list_of(pieces)])
    return _moved([f"cq.Workplane().add(cq.Compound.makeCompound({solids}))"], pose, statements)


def _moved(links: Links, pose: Pose, statements: Statements) -> Links:
    return links if pose == Pose() else [workplane(pose), at_each(statements.term("solid", links))]


def at_each(name: str) -> str:
    return f".eachpoint({name}, useLocalCoordinates=True)"


def _path(path: model.Path, statements: Statements) -> str:
    pieces = tuple(map(_curve, path))
    if len(path) == 1 and isinstance(path[0], model.Polyline | model.Helix):
        return statements.term("path", [pieces[0]])
    return statements.term("path", [Brackets("cq.Wire.combine([", pieces, "])[0]")])


def _curve(curve: model.Polyline | model.Arc | model.Spline | model.Helix) -> Code:
    match curve:
        case model.Polyline(points, ()):
            return Brackets("cq.Wire.makePolygon([", tuple(map(point_code, points)), "])", fill=True)
        case model.Polyline(points, radii):
            lists = map(point_code, points), map(str, radii)
            return call("bent", *(list_of(own, fill=True) for own in lists))
        case model.Arc(start, through, end):
            return call("cq.Edge.makeThreePointArc", *map(point_code, (start, through, end)))
        case model.Spline(poles, knots, degree):
            return spline_code(poles, knots, degree)
        case model.Helix(radius, pitch, height, left_handed):
            return call("helix", str(pitch), str(height), str(radius), *["lefthand=True"] * left_handed)
    raise unknown(curve)
