"""A construction as a plain build123d script."""

from __future__ import annotations

import ast
import builtins
from collections.abc import Iterator, Sequence
from functools import singledispatch
from itertools import groupby
from typing import NamedTuple

import numpy as np

from occbridge.text import printable

from ..model import operations as model
from ..model.expressions import Expression, Values, literal
from ..model.graph import Remedies
from .layout import WIDTH, Brackets, Chain, Code, call, flat, lines, times
from .levels import with_levels
from .names import as_read

_EDGES_NEAR = '''
def edges_near(part, *points):
    """The edge that is nearest to each point."""
    edges = part.edges()
    return [edges.sort_by_distance(point)[0] for point in points]


'''
_SELECTORS = {
    "all": "part.edges()",
    "along": "part.edges().filter_by(Axis.{})",
    "lowest": "part.edges().group_by(Axis.{})[0]",
    "highest": "part.edges().group_by(Axis.{})[-1]",
}
_OPERATORS = {"add": "part += ", "cut": "part -= "}
_LONGEST_INLINE_SKETCH = 64
_AXES = {(1, 0, 0): "X", (0, 1, 0): "Y", (0, 0, 1): "Z"}
_PLANES = {(1, 0, 0): "YZ", (0, 1, 0): "XZ", (0, 0, 1): "XY"}


def script(
    name: str,
    operations: Sequence[model.Operation],
    values: Values,
    placement: np.ndarray,
    stem: str,
    remedies: Remedies,
) -> str:
    """Named dimensions, one statement for each operation, and the final placement.

    A remainder is read from beside the script, where its file's name starts with `stem`.
    """
    operations, levels = with_levels(operations, values)
    blocks = [list(_statement(own, _Setting(n == 0, stem, remedies))) for n, own in enumerate(operations)]
    _skip_merging(blocks, [operation.id in remedies.unmerged for operation in operations])
    if rest := [block for block, own in zip(blocks, operations) if isinstance(own, model.Remainder)]:
        rest[0].insert(0, "# Incomplete: what the operations above do not make comes from STEP files.")
    blocks.append(lines(times(*_placement(placement), "part"), "result = "))
    body = "".join(
        "\n" * (len(block) > 1 or len(previous) > 1 or block is blocks[-1]) + "\n".join(block) + "\n"
        for previous, block in zip([[], *blocks], blocks)
    )
    sums = [f"{level} = {expression}" for level, expression in levels.items()]
    helpers = _EDGES_NEAR * ("edges_near(" in body)
    nodes = list(ast.walk(ast.parse("\n".join([*sums, helpers, body]))))
    words, imported = {node.id for node in nodes if isinstance(node, ast.Name)}, _imported(nodes)
    plain = f"from build123d import {', '.join(imported)}"
    header = [
        f"# {printable(name).replace('coding', 'coding_')}: recovered by occbridge. Millimetres and degrees.",
        *(
            [plain]
            if len(plain) <= WIDTH
            else lines(Brackets("from build123d import (", imported, ")", fill=True))
        ),
        "",
        *(f"{key} = {value!r}" for key, value in values.items() if as_read(key) in words),
        *(["", *sums] if sums else []),
    ]
    if rest:
        header[1:1] = ["from pathlib import Path", ""]
    return "\n".join(header) + "\n\n" + helpers + body.lstrip("\n")


def _imported(nodes: list[ast.AST]) -> tuple[str, ...]:
    """What the statements call or take a member of, and do not define: that is build123d's."""
    used = [node.func for node in nodes if isinstance(node, ast.Call)]
    used += [node.value for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    names = {node.id for node in used if isinstance(node, ast.Name)}
    return tuple(sorted(names - own - {"Path", "edges_near", *vars(builtins)}))


def _skip_merging(blocks: list[list[str]], skipped: list[bool]) -> None:
    for block, skips, skipped_before in zip(blocks, skipped, [False, *skipped]):
        if skips:
            opening = ["with SkipClean():  # merging faces would spoil the solid"] * (not skipped_before)
            block[:] = [*opening, *(f"    {line}" for line in block)]


def _placement(motion: np.ndarray) -> list[Code]:
    origin, x_direction, z_direction = (_numbers(motion[:, column]) for column in (3, 0, 2))
    if np.allclose(motion[:, :3], np.eye(3), rtol=0, atol=1e-12):
        return [f"Pos{origin}"] if origin != "(0, 0, 0)" else []
    return [call("Plane", f"origin={origin}", f"x_dir={x_direction}", f"z_dir={z_direction}")]


def _numbers(values: Sequence[float] | np.ndarray) -> str:
    return f"({', '.join(map(literal, values))})"


def _point(point: Sequence[Expression]) -> str:
    return f"({', '.join(map(str, point))})"


def _factor(expression: Expression) -> str:
    return f"({expression})" if len(expression.terms) + bool(expression.constant) > 1 else str(expression)


def remainder_file(stem: str, id: str) -> str:
    return f"{stem}.{id}.step"


class _Setting(NamedTuple):
    is_first: bool
    stem: str
    remedies: Remedies


@singledispatch
def _statement(operation: model.Operation, setting: _Setting) -> Iterator[str]:
    """An operation's lines. Each kind has its function below, and so has each kind of solid."""
    raise TypeError(operation)


@_statement.register
def _remainder(remainder: model.Remainder, setting: _Setting) -> Iterator[str]:
    solid = call("import_step", f"Path(__file__).with_name({remainder_file(setting.stem, remainder.id)!r})")
    yield from lines(solid, "part = " if setting.is_first else _OPERATORS[remainder.kind])


@_statement.register
def _blend(blend: model.Blend, setting: _Setting) -> Iterator[str]:
    edges: Code = call("edges_near", "part", *(_point(edge.point) for edge in blend.edges), fill=True)
    edges = _SELECTORS[blend.selector.rule].format(blend.selector.axis) if blend.selector else edges
    yield from lines(call(blend.kind, edges, str(blend.size)), "part = ")


@_statement.register
def _boolean(boolean: model.Boolean, setting: _Setting) -> Iterator[str]:
    sketch = _sketch(figures) if (figures := getattr(boolean.solid, "sketch", ())) else ""
    if len(flat(sketch)) > _LONGEST_INLINE_SKETCH:
        yield from lines(sketch, f"{boolean.id}_profile = ")
        sketch = f"{boolean.id}_profile"
    tool, many = _placed(boolean.places, _solid(boolean.solid, sketch))
    for copies in boolean.copies:
        yield from lines(tool, f"{boolean.id} = ")
        tool, many = _copied(copies, boolean.id, many), True
    if setting.is_first:
        yield from lines(Chain((("", "Part()"), ("+", tool))) if many else tool, "part = ")
    elif setting.remedies.plain_fuse and boolean.kind == "add":
        yield from lines(call("part.fuse", Brackets("*(", (tool,), ")") if many else tool), "part = ")
    else:
        yield from lines(tool, _OPERATORS[boolean.kind])


@singledispatch
def _solid(solid: model.Solid, sketch: Code) -> Code:
    raise TypeError(solid)


@_solid.register
def _extrusion(solid: model.Extrusion, sketch: Code) -> Code:
    return call("extrude", sketch, str(solid.amount), *[f"taper={solid.taper}"] * bool(solid.taper))


@_solid.register
def _revolution(solid: model.Revolution, sketch: Code) -> Code:
    angle = [] if solid.angle is None else [str(solid.angle)]
    return call("revolve", times("Plane.XZ", _enclosed(sketch)), "Axis.Z", *angle)


@_solid.register
def _hole(hole: model.Hole, sketch: Code) -> Code:
    radii = str(hole.diameter * 0.5), str(hole.head_diameter * 0.5)
    if hole.angle is None:
        return call("CounterBoreHole", *radii, str(hole.head_depth), f"depth={hole.depth}")
    return call("CounterSinkHole", *radii, f"depth={hole.depth}", f"counter_sink_angle={hole.angle}")


@_solid.register
def _twist(twist: model.Twist, sketch: Code) -> Code:
    face = Brackets("(face := (", (sketch,), ").face())")
    along = f"(0, 0, {twist.amount})"
    return call("Solid.extrude_linear_with_rotation", face, "face.center()", along, str(twist.angle))


def _enclosed(code: Code) -> Code:
    """A sum in brackets, so that it can be a factor."""
    is_sum = isinstance(code, Chain) and any(operator in "+-" for operator, _ in code.links[1:])
    return Brackets("(", (code,), ")") if is_sum else code


def _placed(places: Sequence[model.Place], code: Code) -> tuple[Code, bool]:
    """The code at its places, and whether that gives a list."""
    factors: list[Code] = []
    pattern = next(
        (
            index
            for index, place in enumerate(places)
            if isinstance(place, model.Grid | model.Polar | model.Points)
        ),
        None,
    )
    for place in places if pattern is None else places[: pattern + 1]:
        if (
            isinstance(place, model.Shift)
            and factors
            and isinstance(places[0], model.Workplane)
            and places[0].name == "XY"
        ):
            factors = [call("Pos", *map(str, place.point), str(places[0].offset))]
        elif text := _place(place):
            factors.append(text)
    if pattern is not None and places[pattern + 1 :]:
        code = Brackets("(", (_placed(places[pattern + 1 :], code)[0],), ")")
    return times(*factors, code), pattern is not None


def _place(place: model.Place) -> Code:
    match place:
        case model.Workplane("XY", offset):
            return f"Pos(Z={offset})" if offset else ""
        case model.Workplane(name, offset):
            return f"Plane.{name}.offset({offset})" if offset else f"Plane.{name}"
        case model.Frame(origin, x_direction, z_direction):
            return call(
                "Plane", _point(origin), f"x_dir={_numbers(x_direction)}", f"z_dir={_numbers(z_direction)}"
            )
        case model.Shift(point):
            return f"Pos{_point(point)}"
        case model.Turn(angle):
            return f"Rot(Z={angle})"
        case model.Flip():
            return "Rot(X=180)"
        case model.Grid(pitches, counts, centred, skipped):
            grid = call("GridLocations", *map(str, (*pitches, *counts)), *["align=Align.MIN"] * (not centred))
            return _skipping(grid, f"divmod(i, {counts[1]})", skipped)
        case model.Polar(radius, count, start, pitch, skipped):
            angles = [] if pitch is None else [f"angular_range={count} * {_factor(pitch)}"]
            return _skipping(
                call(
                    "PolarLocations",
                    str(radius),
                    str(count),
                    *[f"start_angle={start}"] * bool(start),
                    *angles,
                ),
                "i",
                skipped,
            )
        case model.Points(points):
            return call("Locations", *map(_point, points), fill=True)


def _skipping(places: Code, index: str, skipped: Sequence[object]) -> Code:
    if not skipped:
        return places
    clauses = f"place for i, place in enumerate({flat(places)})", f"if {index} not in {list(skipped)}"
    return call("Locations", Brackets("[", (Chain(tuple(("", clause) for clause in clauses)),), "]"))


def _copied(copies: model.Copies, name: str, many: bool) -> Code:
    one, loops = ("copy", [f"for copy in {name}"]) if many else (name, [])
    match copies:
        case model.Mirror(point, normal):
            plane = _PLANES.get(tuple(map(abs, normal))) if not any(point) else None  # type: ignore[arg-type]
            plane = f"Plane.{plane}" if plane else f"Plane({_point(point)}, z_dir={_numbers(normal)})"
            return Brackets("[", ("*" * many + name, f"mirror({name}, {plane})"), "]")
        case model.Offsets(offsets):
            if not many:
                return times(call("Locations", *map(_point, offsets), fill=True), name)
            made, loops, test = (
                f"Pos(offset) * {one}",
                [f"for offset in [{', '.join(map(_point, offsets))}]", *loops],
                "",
            )
        case model.Around(point, direction, count, pitch, skipped):
            axis = _AXES.get(direction) if not any(point) else None  # type: ignore[arg-type]
            axis = f"Axis.{axis}" if axis else f"Axis({_point(point)}, {_numbers(direction)})"
            made = (
                f"{one}.rotate({axis}, {f'360 * i / {count}' if pitch is None else f'i * {_factor(pitch)}'})"
            )
            loops, test = [f"for i in range({count})", *loops], f"if i not in {list(skipped)}" * bool(skipped)
        case model.Rows(steps, counts, skipped):
            shift = [
                " + ".join(
                    f"{index} * {_factor(step[axis])}" for index, step in zip("ij", steps) if step[axis]
                )
                or "0"
                for axis in range(3)
            ]
            made = f"Pos({', '.join(shift)}) * {one}"
            loops = [*(f"for {index} in range({count})" for index, count in zip("ij", counts)), *loops]
            place, gaps = ("i", [i for i, *_ in skipped]) if len(counts) == 1 else ("(i, j)", [*skipped])
            test = f"if {place} not in {gaps}" * bool(skipped)
    return Brackets("[", (Chain(tuple(("", clause) for clause in (made, *loops, test) if clause)),), "]")


def _sketch(figures: Sequence[model.Figure]) -> Code:
    links = [
        ("-" if figure.subtract else "+", _placed(figure.places, _shape(figure.shape))[0])
        for figure in figures
    ]
    return links[0][1] if len(links) == 1 else Chain((("", links[0][1]), *links[1:]))


def _shape(shape: model.Shape) -> Code:
    match shape:
        case model.Circle(diameter):
            return f"Circle({diameter * 0.5})"
        case model.Ellipse(radii):
            return f"Ellipse{_point(radii)}"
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
            return call("Polygon", *map(_point, points), "align=None", fill=True)
        case model.Polygon(points, radii):
            rounding: Code = Brackets("radius=[", tuple(map(str, radii)), "]", fill=True)
            rounding = f"radius={radii[0]}" if len(set(radii)) == 1 else rounding
            return call(
                "make_face",
                call("FilletPolyline", *map(_point, points), rounding, "close=True", fill=True),
            )
        case model.Outline(strokes):
            return Brackets("make_face([", tuple(_curves(strokes)), "])")
    raise TypeError(shape)


def _curves(strokes: Sequence[model.Stroke]) -> Iterator[Code]:
    here = _point(strokes[-1].end)
    for straight, run in groupby(strokes, lambda stroke: isinstance(stroke, model.LineTo)):
        if straight:
            ends = [_point(stroke.end) for stroke in run]
            yield call("Polyline" if len(ends) > 1 else "Line", here, *ends, fill=True)
            here = ends[-1]
        for stroke in () if straight else run:
            end = _point(stroke.end)
            match stroke:
                case model.RadiusArcTo(_, radius):
                    yield call("RadiusArc", here, end, str(radius))
                case model.ArcTo(_, through):
                    yield call("ThreePointArc", here, _point(through), end)
                case model.SplineTo(_, poles, knots, degree, weights):
                    lists: list[Code] = [
                        Brackets("[", (here, *map(_numbers, poles), end), "]", True),
                        Brackets("[", tuple(map(literal, knots)), "]", True),
                    ]
                    lists += [
                        str(degree),
                        *[Brackets("weights=[", tuple(map(literal, weights)), "]", True)] * bool(weights),
                    ]
                    yield call("BSpline", *lists)
            here = end
