"""Each operation as a statement of build123d."""

from __future__ import annotations

from collections.abc import Iterator
from functools import singledispatch
from typing import NamedTuple

from ... import model
from ...model.graph import Remedies
from ..layout import Brackets, Chain, Code, call, flat, lines, times
from .edges import edges_code
from .places import copied, placed
from .sketches import has_splines, sketch_code

_OPERATORS = {"add": "part += ", "cut": "part -= "}
_LONGEST_INLINE_SKETCH = 64


def remainder_file(stem: str, id: str) -> str:
    return f"{stem}.{id}.step"


class Setting(NamedTuple):
    is_first: bool
    stem: str
    remedies: Remedies


@singledispatch
def statement(operation: model.Operation, setting: Setting) -> Iterator[str]:
    """An operation's lines. Each kind has its function below, and so has each kind of solid."""
    raise TypeError(operation)


@statement.register
def _remainder(remainder: model.Remainder, setting: Setting) -> Iterator[str]:
    solid = call("import_step", f"Path(__file__).with_name({remainder_file(setting.stem, remainder.id)!r})")
    yield from lines(solid, "part = " if setting.is_first else _OPERATORS[remainder.kind])


@statement.register
def _blend(blend: model.Blend, setting: Setting) -> Iterator[str]:
    yield from lines(call(blend.kind, edges_code(blend), str(blend.size)), "part = ")


@statement.register
def _boolean(boolean: model.Boolean, setting: Setting) -> Iterator[str]:
    figures = getattr(boolean.solid, "sketch", ())
    name = f"{boolean.id}_{'spline' if has_splines(figures) else 'profile'}"
    statements, sketch = sketch_code(figures, name) if figures else ([], "")
    yield from statements
    if len(flat(sketch)) > _LONGEST_INLINE_SKETCH:
        yield from lines(sketch, f"{name} = ")
        sketch = name
    tool, many = placed(boolean.places, _solid(boolean.solid, sketch))
    for copies in boolean.copies:
        yield from lines(tool, f"{boolean.id} = ")
        tool, many = copied(copies, boolean.id, many), True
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
