"""Sketches, in CadQuery: drawn on the workplane where they are one sharp outline, and else as a `Sketch`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ... import model
from ...model.expressions import Expression, apply, literal
from ...model.skeletons import skeleton_of
from ..layout import Brackets, Code, call, flat, list_of
from ..support import unknown
from .chains import Links, Statements, point_code
from .places import Pattern, in_sketch


def drawn(sketch: model.Sketch, statements: Statements) -> Links:
    """The calls that put a sketch on a workplane."""
    if len(sketch) == 1 and not sketch[0].places:
        shape = sketch[0].shape
        if links := stamp(shape):
            return links
        if not _corners(outline := skeleton_of(shape)) and not _has_spline(outline):
            return _pen(outline)
    return [f".placeSketch({sketch_named(sketch, statements)})"]


def stamp(shape: model.Shape) -> Links:
    """The call, if a workplane has one, that draws a shape at each place on its stack."""
    match shape:
        case model.Circle(diameter):
            return [f".circle({diameter / 2})"]
        case model.Ellipse(radii):
            return [f".ellipse{point_code(radii)}"]
        case model.Slot(length, width):
            return [f".slot2D({length}, {width})"]
        case model.Rectangle(sizes) if not _corners(skeleton_of(shape)):
            return [f".rect{point_code(sizes)}"]
        case model.RegularPolygon(across_flats, sides, radius) if not radius:
            return [f".polygon({sides}, {across_flats / apply('cos', Expression(180 / sides))})"]
    return []


def sketch_named(sketch: model.Sketch, statements: Statements) -> str:
    links: Links = ["cq.Sketch()"]
    for number, figure in enumerate(sketch):
        places, mode = in_sketch(figure.places), ['mode="s"'] * figure.subtract
        (name, *arguments), corners = _face(figure.shape, statements)
        if corners and (number or places):  # by themselves, its corners are the only ones to choose from
            own = statements.term("figure", ["cq.Sketch()", call(str(name), *arguments, fill=True), *corners])
            name, arguments, corners = ".face", [own], []
        links += [*places, call(str(name), *arguments, *mode), *corners, *[".reset()"] * bool(places)]
    merges = len(sketch) > 1 or any(isinstance(own, Pattern) for own in sketch[0].places)
    return statements.term("profile", [*links, *[".clean()"] * merges])


def _face(shape: model.Shape, statements: Statements) -> tuple[Sequence[Code], Links]:
    """A method of `Sketch` with its arguments, and the calls that finish the corners."""
    match shape:
        case model.Circle(diameter):
            return (".circle", str(diameter / 2)), []
        case model.Ellipse(radii):
            return (".ellipse", *map(str, radii)), []
        case model.Slot(length, width):
            return (".slot", str(length - width), str(width)), []
    outline = skeleton_of(shape)
    if isinstance(shape, model.Rectangle):
        return (".rect", *map(str, shape.sizes)), _corners(outline)
    if isinstance(shape, model.RegularPolygon):
        (polygon,) = stamp(model.RegularPolygon(shape.across_flats, shape.sides))
        return (".face", f"cq.Workplane(){polygon}.val()"), _corners(outline)
    if all(isinstance(stroke, model.LineTo) for stroke in outline.strokes):
        corners = list_of((point_code(stroke.end) for stroke in outline.strokes), fill=True)
        return (".polygon", corners), _corners(outline)
    if _has_spline(outline):
        wire = statements.term("spline", [Brackets("cq.Wire.assembleEdges([", tuple(_edges(outline)), "])")])
    else:
        wire = statements.term("outline", ["cq.Workplane()", *_pen(outline), ".val()"])
    return (".face", wire), _corners(outline)


def _corners(outline: model.Outline) -> Links:
    groups = defaultdict(list)
    for stroke, radius, chamfer in zip(outline.strokes, outline.radii, outline.chamfers):
        if radius or chamfer:
            groups[f".chamfer({chamfer})" if chamfer else f".fillet({radius})"].append(point_code(stroke.end))
    links: Links = []
    for finish, points in groups.items():
        is_all = len(points) == len(outline.strokes)
        vertices = ".vertices()" if is_all else Brackets(".vertices(near(", tuple(points), "))", True)
        links += [vertices, f"{finish}.reset()"]
    return links


def _has_spline(outline: model.Outline) -> bool:
    return any(isinstance(stroke, model.SplineTo) for stroke in outline.strokes)


def _pen(outline: model.Outline) -> Links:
    strokes = outline.strokes
    if all(isinstance(stroke, model.LineTo) for stroke in strokes):
        corners = tuple(point_code(stroke.end) for stroke in strokes)
        return [Brackets(".polyline([", corners, "])", fill=True), ".close()"]
    stated = strokes[:-1] if isinstance(strokes[-1], model.LineTo) else strokes
    return [f".moveTo{point_code(strokes[-1].end)}", *map(_stroke, stated), ".close()"]


def _stroke(stroke: model.Stroke) -> Code:
    match stroke:
        case model.LineTo(end):
            return call(".lineTo", *map(str, end))
        case model.RadiusArcTo(end, radius):
            return call(".radiusArc", point_code(end), str(radius))
        case model.ArcTo(end, through):
            return call(".threePointArc", point_code(through), point_code(end))
    raise unknown(stroke)


def _edges(outline: model.Outline) -> Iterator[Code]:
    for before, stroke in zip([outline.strokes[-1], *outline.strokes], outline.strokes):
        if isinstance(stroke, model.SplineTo):
            poles = [before.end, *stroke.inner_poles, stroke.end]
            yield spline_code(poles, stroke.knots, stroke.degree, stroke.weights)
        else:
            yield f"cq.Workplane().moveTo{point_code(before.end)}{flat(_stroke(stroke))}.val()"


def spline_code(
    poles: Sequence[Sequence[Expression]], knots: Sequence[float], degree: int, weights: Sequence[float] = ()
) -> Code:
    lists = [map(point_code, poles), map(literal, knots), *[map(literal, weights)] * bool(weights)]
    return call("bspline", str(degree), *(list_of(own, fill=True) for own in lists))
