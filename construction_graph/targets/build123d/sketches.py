"""Sketches, in build123d."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from ... import model
from ...model.expressions import Expression, literal
from ...model.skeletons import skeleton_of
from ..layout import Brackets, Chain, Code, call, lines
from .places import placed, point_code


def sketch_code(figures: Sequence[model.Figure], name: str) -> tuple[list[str], Code]:
    """The statements that a sketch needs first, under a name, and then the sketch itself."""
    statements, links, count = list[str](), [], 0
    for figure in figures:
        code, corners = _shape(figure.shape)
        own = name if len(figures) == 1 else f"{name}_{(count := count + bool(corners))}"
        for (kind, size), points in corners.items():
            statements += lines(code, f"{own} = ")
            code = call(
                kind, call("near", f"{own}.vertices()", *map(point_code, points), fill=True), str(size)
            )
        links.append(("-" if figure.subtract else "+", placed(figure.places, code)[0]))
    return statements, links[0][1] if len(links) == 1 else Chain((("", links[0][1]), *links[1:]))


def has_splines(figures: Sequence[model.Figure]) -> bool:
    outlines = (figure.shape for figure in figures if isinstance(figure.shape, model.Outline))
    return any(isinstance(stroke, model.SplineTo) for outline in outlines for stroke in outline.strokes)


def _shape(shape: model.Shape) -> tuple[Code, dict[tuple[str, Expression], list[model.Point]]]:
    """With the corners that are still to be rounded or chamfered, by kind and size."""
    if isinstance(shape, model.Circle | model.Ellipse | model.Slot):
        return _sharp(shape), {}
    skeleton, code, corners = skeleton_of(shape), _sharp(shape), defaultdict(list)
    is_rounded = isinstance(shape, model.Rectangle | model.Polygon)
    for stroke, radius, chamfer in zip(skeleton.strokes, skeleton.radii, skeleton.chamfers):
        if chamfer or (radius and not is_rounded):
            corners["chamfer" if chamfer else "fillet", chamfer or radius].append(stroke.end)
    for (kind, size), points in corners.items():
        if len(points) == len(skeleton.strokes) and isinstance(code, Brackets):
            return call(kind, replace(code, closing=code.closing + ".vertices()"), str(size)), {}
    return code, corners


def _sharp(shape: model.Shape) -> Code:
    """A shape but for its chamfers, and but for its radii unless build123d has it rounded."""
    match shape:
        case model.Circle(diameter):
            return f"Circle({diameter * 0.5})"
        case model.Ellipse(radii):
            return f"Ellipse{point_code(radii)}"
        case model.Rectangle(sizes, radius):
            return (
                call("RectangleRounded", *map(str, (*sizes, radius)))
                if radius
                else call("Rectangle", *map(str, sizes))
            )
        case model.Slot(length, width):
            return call("SlotOverall", str(length), str(width))
        case model.RegularPolygon(across_flats, sides):
            return call("RegularPolygon", str(across_flats * 0.5), str(sides), "major_radius=False")
        case model.Polygon(points, ()):
            return call("Polygon", *map(point_code, points), "align=None", fill=True)
        case model.Polygon(points, radii):
            rounding: Code = Brackets("radius=[", tuple(map(str, radii)), "]", fill=True)
            rounding = f"radius={radii[0]}" if len(set(radii)) == 1 else rounding
            return call(
                "make_face",
                call("FilletPolyline", *map(point_code, points), rounding, "close=True", fill=True),
            )
        case model.Outline(strokes):
            return Brackets("make_face([", tuple(_curves(strokes)), "])")
    raise TypeError(shape)


def _curves(strokes: Sequence[model.Stroke]) -> Iterator[Code]:
    here = point_code(strokes[-1].end)
    for straight, run in groupby(strokes, lambda stroke: isinstance(stroke, model.LineTo)):
        if straight:
            ends = [point_code(stroke.end) for stroke in run]
            yield call("Polyline" if len(ends) > 1 else "Line", here, *ends, fill=True)
            here = ends[-1]
        for stroke in () if straight else run:
            end = point_code(stroke.end)
            match stroke:
                case model.RadiusArcTo(_, radius):
                    yield call("RadiusArc", here, end, str(radius))
                case model.ArcTo(_, through):
                    yield call("ThreePointArc", here, point_code(through), end)
                case model.SplineTo(_, poles, knots, degree, weights):
                    lists: list[Code] = [
                        Brackets("[", (here, *map(point_code, poles), end), "]", True),
                        Brackets("[", tuple(map(literal, knots)), "]", True),
                    ]
                    lists += [
                        str(degree),
                        *[Brackets("weights=[", tuple(map(literal, weights)), "]", True)] * bool(weights),
                    ]
                    yield call("BSpline", *lists)
            here = end
