"""Sketches, in build123d."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from ... import model
from ...model.expressions import ZERO, Expression, Values, literal
from ...model.skeletons import half_of, skeleton_of
from ..layout import Brackets, Chain, Code, call, fits, lines, summed
from .edges import nearest
from .places import placed, point_code

_APART = 1e-3  # millimetres between two levels that `group_by` is sure to tell apart


def sketch_code(figures: Sequence[model.Figure], name: str, values: Values) -> tuple[list[str], Code]:
    """The statements that a sketch needs first, under a name, and then the sketch itself."""
    drawn = [_figure(figure, "outline" if place else name, values) for place, figure in enumerate(figures)]
    signs = ["", *("-" if figure.subtract else "+" for figure in figures[1:])]
    (first, code), *others = drawn
    whole = Chain(tuple(zip(signs, (own for _, own in drawn)))) if others else code
    if not others or ((is_table(name) or fits(whole, f"{name} = ")) and not any(own for own, _ in others)):
        return first, whole
    return [
        line for sign, (own, code) in zip(signs, drawn) for line in (*own, *summed(name, [(sign, code)]))
    ], name


def is_table(name: str) -> bool:
    """Whether a sketch is data, which reads best as one block under its name."""
    return "lettering" in name or "spline" in name


def _figure(figure: model.Figure, name: str, values: Values) -> tuple[list[str], Code]:
    ways = [(list[str](), _sharp(figure.shape, values))]
    if halves := _halved(figure.shape, values):
        ways.append((lines(halves[0], "side = "), halves[1]))
    statements, code = min(ways, key=lambda way: len(way[0]) + len(lines(way[1], f"{name} = ")))
    code, corners = _with_corners(figure.shape, code)
    for (kind, size), points in corners.items():
        statements += lines(code, f"{name} = ")
        outermost = _outermost(skeleton_of(figure.shape), points, values)
        vertices = f"{name}.vertices(){outermost}" if outermost else nearest(f"{name}.vertices()", points)
        if not fits(code := call(kind, vertices, str(size)), f"{name} = "):
            statements, code = statements + lines(vertices, "vertices = "), call(kind, "vertices", str(size))
    return statements, placed(figure.places, code)[0]


def _outermost(skeleton: model.Outline, points: Sequence[model.Point], values: Values) -> str:
    """A selector for some corners, if they are all those at one end of an outline."""
    for axis, letter in enumerate("XY"):
        for side in (0, -1) if len(points) > 1 and len({point[axis] for point in points}) == 1 else ():
            level, others = (
                points[0][axis](values),
                (own.end for own in skeleton.strokes if own.end not in points),
            )
            if all((point[axis](values) - level) * (1 + 2 * side) > _APART for point in others):
                return f".group_by(Axis.{letter})[{side}]"
    return ""


def has_splines(figures: Sequence[model.Figure]) -> bool:
    outlines = (figure.shape for figure in figures if isinstance(figure.shape, model.Outline))
    return any(
        isinstance(stroke, model.SplineTo) and not stroke.ellipse
        for outline in outlines
        for stroke in outline.strokes
    )


def _with_corners(
    shape: model.Shape, code: Code
) -> tuple[Code, dict[tuple[str, Expression], list[model.Point]]]:
    """The code of a shape, and the corners still to be rounded or chamfered, by kind and size."""
    if isinstance(shape, model.Circle | model.Ellipse | model.Slot):
        return code, {}
    skeleton, corners = skeleton_of(shape), defaultdict(list)
    is_rounded = isinstance(shape, model.Rectangle) or bool(_own_radii(shape))
    for stroke, radius, chamfer in zip(skeleton.strokes, skeleton.radii, skeleton.chamfers):
        if chamfer or (radius and not is_rounded):
            corners["chamfer" if chamfer else "fillet", chamfer or radius].append(stroke.end)
    for (kind, size), points in corners.items():
        if len(points) == len(skeleton.strokes) and isinstance(code, Brackets):
            return call(kind, replace(code, closing=code.closing + ".vertices()"), str(size)), {}
    return code, corners


def _sharp(shape: model.Shape, values: Values) -> Code:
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
        case model.Polygon(points):
            return _polygon([*map(point_code, points)], _own_radii(shape))
        case model.Outline(strokes):
            # From the end of a curve, so that no run of lines is in two pieces.
            first = max(
                (n for n, own in enumerate(strokes, 1) if not isinstance(own, model.LineTo)), default=0
            )
            strokes = strokes[first:] + strokes[:first]
            return Brackets("make_face([", tuple(_curves(strokes[-1].end, strokes, values)), "])", True)
    raise TypeError(shape)


def _own_radii(shape: model.Shape) -> Sequence[Expression]:
    """Those that `FilletPolyline` is to draw. It cannot close an outline that touches itself."""
    return (
        shape.radii if isinstance(shape, model.Polygon) and len({*shape.points}) == len(shape.points) else ()
    )


def _polygon(points: list[str], radii: Sequence[Expression]) -> Code:
    if not radii:
        return call("Polygon", *points, fill=True)
    rounding: Code = Brackets("radius=[", tuple(map(str, radii)), "]", fill=True)
    rounding = f"radius={radii[0]}" if len(set(radii)) == 1 else rounding
    return call("make_face", call("FilletPolyline", *points, rounding, "close=True", fill=True))


def _halved(shape: model.Shape, values: Values) -> tuple[Code, Code] | None:
    """One side of an outline that is symmetric, and the whole from that `side`."""
    if not isinstance(shape, model.Polygon | model.Outline):
        return None
    if (half := half_of(skeleton := skeleton_of(shape))) is None or half[2] - half[1] < 2:
        return None
    axis, first, last = half
    strokes = skeleton.strokes[first:] + skeleton.strokes[:first]
    radii = skeleton.radii[first:] + skeleton.radii[:first]
    count, (start, *ends) = last - first, [stroke.end for stroke in strokes]
    if isinstance(shape, model.Polygon):
        is_on_axis = not start[axis], not ends[count - 1][axis]
        back = f"side[{'-2' * is_on_axis[1]}:{'0' * is_on_axis[0]}:-1]"
        image = f"*[({('-x, y', 'x, -y')[axis]}) for x, y in {back}]"
        side = Brackets("[", tuple(map(point_code, [start, *ends[:count]])), "]", fill=True)
        return side, _polygon(["*side", image], radii if _own_radii(shape) else ())
    # A stroke that crosses the axis is its own image.
    crossing = [(ends[count - 1], strokes[count + 1]), (strokes[-1].end, strokes[0])]
    across = [
        code
        for at, stroke in crossing
        if at[axis] and (at[axis] + stroke.end[axis]) == ZERO
        for code in _curves(at, [stroke], values)
    ]
    whole = Brackets(
        "make_face([", ("*side", f"mirror(side, Plane.{('YZ', 'XZ')[axis]})", *across), "])", True
    )
    return Brackets("[", tuple(_curves(start, strokes[1 : count + 1], values)), "]", True), whole


def _curves(start: model.Point, strokes: Sequence[model.Stroke], values: Values) -> Iterator[Code]:
    for straight, run in groupby(strokes, lambda stroke: isinstance(stroke, model.LineTo)):
        if straight:
            ends = [stroke.end for stroke in run]
            yield call("Polyline" if len(ends) > 1 else "Line", *map(point_code, [start, *ends]), fill=True)
            start = ends[-1]
        for stroke in () if straight else run:
            here, end = point_code(start), point_code(stroke.end)
            match stroke:
                case model.RadiusArcTo(_, radius):
                    yield call("RadiusArc", here, end, str(radius))
                case model.ArcTo() if sagitta := _sagitta(start, stroke, values):
                    yield call("SagittaArc", here, end, str(sagitta))
                case model.ArcTo(_, through):
                    yield call("ThreePointArc", here, point_code(through), end)
                case model.SplineTo(ellipse=model.EllipseArc(centre, (x, y), first, sweep)):
                    yield call(
                        "EllipticalCenterArc",
                        point_code(centre),
                        str(x),
                        str(y),
                        literal(first),
                        f"arc_size={literal(sweep)}",
                    )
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
            start = stroke.end


def _sagitta(start: model.Point, arc: model.ArcTo, values: Values) -> Expression:
    """How far an arc bulges to its left, if its chord is square and it is drawn through its middle."""
    for axis, along in ((0, 1), (1, 0)):
        if not (arc.end[axis] - start[axis] or arc.through[along] * 2 - start[along] - arc.end[along]):
            is_forward = (arc.end[along] - start[along])(values) > 0
            return (arc.through[axis] - start[axis]) * (1 if is_forward == axis else -1)
    return ZERO
