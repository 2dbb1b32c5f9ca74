"""Each operation as statements of CadQuery."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import singledispatch
from typing import NamedTuple

from occbridge.text import printable

from ... import model
from ...model.expressions import Values
from ...model.poses import Pose, occurrences
from ..build123d.operations import remainder_file
from ..layout import Brackets, Code, call, list_of, quoted
from ..profiles import are_apart
from ..support import unknown
from .chains import Links, Statements, point_code
from .places import Pattern, copied, on_workplane, workplane
from .sketches import stamp
from .solids import at_each, extruded, solid_links

_SELECTORS = {"all": "", "along": '"|{}"', "lowest": '"<{}"', "highest": '">{}"'}


class Setting(NamedTuple):
    is_first: bool
    merges: bool  # whether faces are merged after a boolean
    has_split_faces: bool  # whether an earlier boolean has left its faces unmerged
    stem: str
    values: Values


@singledispatch
def write(operation: model.Operation, statements: Statements, setting: Setting) -> None:
    raise unknown(operation)


@write.register
def _remainder(remainder: model.Remainder, statements: Statements, setting: Setting) -> None:
    file = f"str(Path(__file__).with_name({quoted(remainder_file(setting.stem, remainder.id))}))"
    _combine(remainder.kind, [call("cq.importers.importStep", file)], statements, setting)


@write.register
def _blend(blend: model.Blend, statements: Statements, setting: Setting) -> None:
    edges: Code
    if blend.rules:
        edges = call(".newObject", list_of(map(_rule, blend.rules)))
    elif blend.selector:
        edges = f".edges({_SELECTORS[blend.selector.rule].format(blend.selector.axis)})"
    else:
        edges = _nearest("edges", blend.edges)
    # Across split faces, CadQuery's kernel can leave a flaw that its own repair mends.
    repair = [".map(cq.Shape.fix)"] * setting.has_split_faces
    statements.state("part", ["part", edges, f".{blend.kind}({blend.size})", *repair])


def _rule(rule: model.EdgeRule) -> Code:
    conditions = ((name, own) for name, own in vars(rule).items() if own is not None)
    stated = (f"{name}={quoted(own) if isinstance(own, str) else own}" for name, own in conditions)
    return call("*creases", "part", *stated)


@write.register
def _shell(shell: model.Shell, statements: Statements, setting: Setting) -> None:
    openings = [_nearest("faces", shell.openings)] if shell.openings else []
    statements.state("part", ["part", *openings, f'.shell({-shell.thickness}, kind="intersection")'])


def _nearest(kind: str, picks: Sequence[model.Edge | model.Opening]) -> Code:
    points = (point_code(own.point) for own in picks)
    return Brackets(".newObject(nearest(", (f"part.{kind}()", *points), "))", fill=True)


@write.register
def _boolean(boolean: model.Boolean, statements: Statements, setting: Setting) -> None:
    if standard := getattr(boolean.solid, "standard", ""):
        statements.lines.append(f"# {printable(standard)}")
    if links := _drilled(boolean, setting):
        statements.state("part", links)
        return
    links = _placed(boolean.solid, boolean.places, statements, setting.values)
    for copies in boolean.copies:
        links = copied(copies, statements.state(statements.name, links))
    if setting.is_first and (boolean.copies or any(isinstance(own, Pattern) for own in boolean.places)):
        links = [f"cq.Workplane().union({statements.state(statements.name, links)})"]
    _combine(boolean.kind, links, statements, setting)


def _combine(kind: str, links: Links, statements: Statements, setting: Setting) -> None:
    if not setting.is_first:
        tool, options = statements.state(statements.name, links), ["clean=False"] * (not setting.merges)
        links = ["part", call(".cut" if kind == "cut" else ".union", tool, *options)]
    statements.state("part", links)


def _split(
    places: Sequence[model.Place], values: Values
) -> tuple[Pose, Pattern | None, Sequence[model.Place]]:
    """Where the first pattern stands, that pattern, and the places within it."""
    for index, place in enumerate(places):
        if isinstance(place, Pattern):
            return occurrences(places[:index], values)[0].pose, place, places[index + 1 :]
    return occurrences(places, values)[0].pose, None, ()


def _placed(
    solid: model.Solid, places: Sequence[model.Place], statements: Statements, values: Values
) -> Links:
    pose, pattern, inner = _split(places, values)
    if pattern is None:
        return solid_links(solid, pose, statements, values)
    links = [workplane(pose), on_workplane(pattern, values)]
    match solid:
        case model.Extrusion([model.Figure(shape, ())]) if (
            not inner and not solid.taper and stamp(shape) and are_apart(shape, [pattern], values)
        ):
            return [*links, *stamp(shape), extruded(solid)]
    return [*links, at_each(statements.term("solid", _placed(solid, inner, statements, values)))]


def _drilled(boolean: model.Boolean, setting: Setting) -> Links:
    """CadQuery's own holes, where they are the same."""
    hole, values = boolean.solid, setting.values
    if not isinstance(hole, model.Hole) or boolean.kind != "cut" or boolean.copies or not setting.merges:
        return []
    pose, pattern, inner = _split(boolean.places, values)
    if pattern and inner:
        if list(inner) != [model.Flip()] or not (pattern := _from_below(pattern)):
            return []
        pose = occurrences(inner, values, pose)[0].pose
    if hole.angle is None:
        sizes = hole.diameter, hole.head_diameter, hole.head_depth, hole.depth
        drill = call(".cboreHole", *map(str, sizes))
    elif hole.head_diameter(values) / 2 / math.tan(math.radians(hole.angle(values) / 2)) < hole.depth(values):
        drill = call(".cskHole", *map(str, (hole.diameter, hole.head_diameter, hole.angle, hole.depth)))
    else:  # the tip of CadQuery's countersink would reach below the hole
        return []
    places = [on_workplane(pattern, values)] if pattern else []
    return ["part", call(".copyWorkplane", workplane(pose)), *places, drill]


def _from_below(pattern: Pattern) -> Pattern | None:
    """The same places on a workplane that is turned over."""
    match pattern:
        case model.Points(points):
            return model.Points(tuple((x, -y) for x, y in points))
        case model.Polar(start=start, pitch=pitch):
            turned = replace(pattern, start=-start, pitch=pitch and -pitch)
            return turned if pitch or not pattern.skipped else None
    return pattern if pattern.centred and not pattern.skipped else None
