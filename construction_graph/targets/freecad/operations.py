"""Each operation as features of a PartDesign body."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import singledispatch
from typing import NamedTuple

from ... import model
from ...model.expressions import ZERO, names_in
from ...model.placing import WORKPLANES
from ...model.poses import UPRIGHT, Pattern, Pose, moved, occurrences
from ..layout import Code, call, lines, list_of, named, quoted
from ..profiles import Profile, is_prism, profiles_of
from ..support import Inexpressible, unknown
from .blends import Repeated
from .features import Place, feature_lines
from .patterns import pattern_code
from .sketches import plane_facing
from .units import Units


class _Piece(NamedTuple):
    """What one sketch plane holds of an operation, with the patterns that repeat all of it."""

    plane: Pose
    inner: Pose  # the solid's own frame, in the plane's
    profiles: list[Profile]
    patterns: tuple[Pattern, ...]


class Setting(NamedTuple):
    is_first: bool
    units: Units
    repeated: list[Repeated]


@singledispatch
def statements(operation: model.Operation, setting: Setting) -> Iterator[str]:
    raise unknown(operation)


@statements.register
def _blend(blend: model.Blend, setting: Setting) -> Iterator[str]:
    moved_up = [edge for own in setting.repeated if own.blend is blend for edge in own.edges]
    left = [edge for edge in blend.edges if edge not in moved_up]
    more = [named("unless_repeated", _points(moved_up, setting.units))] if moved_up else []
    yield from _blend_lines("blend", label_of(blend.id), blend, left, setting.units, *more)


def _blend_lines(
    method: str, label: str, blend: model.Blend, edges: Sequence[model.Edge], units: Units, *more: Code
) -> list[str]:
    size = f"{'Radius' if blend.kind == 'fillet' else 'Size'}={units.code(blend.size)}"
    names = map(quoted, (blend.kind.title(), label))
    return lines(call(f"body.{method}", *names, _points(edges, units), *more, size))


@statements.register
def _shell(shell: model.Shell, setting: Setting) -> Iterator[str]:
    if not shell.openings:
        raise Inexpressible("a Thickness needs an open face")
    faces = call("Base=body.nearest", '"Face"', _points(shell.openings, setting.units))
    wall = f"Value={setting.units.code(shell.thickness)}", 'Join="Intersection"', "Reversed=True"
    yield from lines(call("body.add", '"Thickness"', quoted(label_of(shell.id)), faces, *wall))


def _points(picks: Sequence[model.Edge | model.Opening], units: Units) -> Code:
    return list_of((units.point(pick.point) for pick in picks), fill=True)


@statements.register
def _boolean(boolean: model.Boolean, setting: Setting) -> Iterator[str]:
    """Where a sketch takes an outline out of one that it crosses, the solid is made in a body of its own."""
    units, repeated = setting.units, [own for own in setting.repeated if own.boolean is boolean]
    blends = []
    for own in repeated:
        label = label_of(f"{boolean.id}_{own.blend.id}")
        blends += _blend_lines("blend_to_repeat", label, own.blend, own.firsts, units)
    if isinstance(boolean.solid, model.Flange):
        boolean = replace(boolean, solid=boolean.solid.extrusion)
    pieces = _pieces(boolean, units)
    for number, piece in enumerate(pieces):
        label = label_of(boolean.id) + f" ({number + 1})" * (len(pieces) > 1)
        is_first, cuts = setting.is_first and number == 0, boolean.kind == "cut"
        place = Place("body", label, cuts, piece.plane, piece.inner, piece.profiles[0], is_first)
        if not any(profile.subtract for profile in piece.profiles):
            yield from _features(place, boolean.solid, piece, units, blends)
            continue
        body = "body" if is_first else "tool"
        yield from [f"tool = body.tool({quoted(label + ' tool')})"] * (body == "tool")
        outline = label if is_first else f"{label} outline"
        place = place._replace(body=body, label=outline, cuts=False, is_first=True)
        yield from _features(place, boolean.solid, piece._replace(patterns=()), units)
        if piece.patterns:
            yield from lines(pattern_code(body, label, piece.patterns, True, units))
        if body == "tool":
            kind = f'Type="{"Cut" if cuts else "Fuse"}"'
            yield from lines(call("body.add", '"Boolean"', quoted(label), kind, "Group=[tool.item]"))


def _features(
    first: Place, solid: model.Solid, piece: _Piece, units: Units, blends: Sequence[str] = ()
) -> Iterator[str]:
    """One for each profile, with its patterns."""
    plane = piece.plane.of_inner(UPRIGHT) if isinstance(solid, model.Revolution) else piece.plane
    for number, profile in enumerate(piece.profiles):
        label = f"{first.label} {'cut-out' if profile.subtract else 'piece'} {number}"
        cuts = first.cuts or profile.subtract
        place = first._replace(label=label, cuts=cuts, profile=profile, is_first=False) if number else first
        yield from feature_lines(solid, place, units)
        yield from blends
        own = [moved(pattern, plane) for pattern in profile.patterns]
        if own or piece.patterns:
            yield from lines(pattern_code(place.body, place.label, [*own, *piece.patterns], False, units))


def _pieces(boolean: model.Boolean, units: Units) -> list[_Piece]:
    solid, values, pieces = boolean.solid, units.values, list[_Piece]()
    for pose, patterns in occurrences([*boolean.copies[::-1], *boolean.places], values):
        last = pieces[-1] if pieces and is_prism(solid) and pieces[-1].patterns == patterns else None
        if last and _lies_in(inner := last.plane.inverse().of_inner(pose), last.inner):
            match last.profiles, profiles_of(solid, inner, values):
                case [old], [new] if not new.patterns and old.is_clear_of(new.region):
                    old.take(new)
                    continue
        plane, inner = _plane_of(pose, units) if is_prism(solid) else (pose, Pose())
        pieces.append(_Piece(plane, inner, profiles_of(solid, inner, values), patterns))
    return pieces


def _plane_of(pose: Pose, units: Units) -> tuple[Pose, Pose]:
    """A plane of the origin, moved only along its normal, where the sketch is not turned against that."""
    name = plane_facing(pose, units)
    if name is None or any(own.terms or own.constant not in (-1, 0, 1) for axis in pose.axes for own in axis):
        return pose, Pose()
    plane = Pose.of(WORKPLANES[name])
    plane = plane.of_inner(Pose((ZERO, ZERO, plane.inverse().moved(pose.origin)[2])))
    return plane, plane.inverse().of_inner(pose)


def _lies_in(inner: Pose, other: Pose) -> bool:
    """Whether a frame is in the sketch's plane, and faces as another does."""
    gaps = [inner.origin[2], *(a - b for a, b in zip(inner.axes[2], other.axes[2]))]
    return not any(names_in(gaps)) and all(abs(gap({})) < 1e-10 for gap in gaps)


def label_of(id: str) -> str:
    return id.replace("_", " ").strip().capitalize()
