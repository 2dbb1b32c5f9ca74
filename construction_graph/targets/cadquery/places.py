"""Workplanes, locations and copies, in CadQuery."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ... import model
from ...model.expressions import ONE, ZERO, Expression, Values
from ...model.placing import WORKPLANES
from ...model.poses import Pose
from ..layout import Brackets, Chain, Code, call, flat, list_of, times
from ..support import unknown
from .chains import Links, point_code

Pattern = model.Grid | model.Polar | model.Points

_PLANES = {Pose.of(axes).axes: name for name, axes in WORKPLANES.items()}
_MIRRORS = {(1, 0, 0): "YZ", (0, 1, 0): "XZ", (0, 0, 1): "XY"}
_I, _J = Expression.of("i"), Expression.of("j")


def workplane(pose: Pose) -> Code:
    if name := _PLANES.get(pose.axes):
        return call("cq.Workplane", f'"{name}"', *[f"origin={point_code(pose.origin)}"] * any(pose.origin))
    return call("cq.Workplane", plane(pose))


def plane(pose: Pose) -> Code:
    directions = f"xDir={point_code(pose.axes[0])}", f"normal={point_code(pose.axes[2])}"
    return call("cq.Plane", point_code(pose.origin), *directions)


def on_workplane(pattern: Pattern, values: Values) -> Code:
    """The call that puts a pattern's places on the stack."""
    match pattern:
        case model.Grid(pitches, counts, centred, ()) if max(pitch(values) for pitch in pitches) > 0:
            return call(".rarray", *map(str, (*pitches, *counts)), *["center=False"] * (not centred))
        case model.Polar(radius, count, start, pitch, ()):
            spread = ["360", str(count)] if pitch is None else [str(pitch), str(count), "fill=False"]
            return call(".polarArray", str(radius), str(start), *spread)
    return call(".pushPoints", _locations([pattern]))


def in_sketch(places: Sequence[model.Place]) -> Links:
    match places:
        case []:
            return []
        case [model.Grid(pitches, counts, True, ())]:
            return [call(".rarray", *map(str, (*pitches, *counts)))]
        case [model.Polar(radius, count, start, None, ())]:
            return [call(".parray", str(radius), str(start), "360", str(count))]
    return [call(".push", _locations(places))]


def _locations(places: Sequence[model.Place]) -> Code:
    """A list of their product."""
    match places:
        case [model.Shift(point)]:
            return f"[{point_code(point)}]"
        case [model.Points(points)]:
            return list_of(map(point_code, points), fill=True)
    factors: list[Code] = []
    clauses: list[str] = []
    for place in places:
        i, j = (Expression.of(letter + str(len(clauses) or "")) for letter in "ij")
        match place:
            case model.Shift(point):
                factors.append(f"cq.Location({point_code(point)})")
            case model.Turn(angle):
                factors.append(f"cq.Location(rz={angle})")
            case model.Points(points):
                factors.append(f"cq.Location({i})")
                clauses.append(f"for {i} in [{', '.join(map(point_code, points))}]")
            case model.Polar(radius, count, start, pitch, skipped):
                factors += [f"cq.Location(rz={start + _angle(i, count, pitch)})", f"cq.Location(x={radius})"]
                clauses += _loops([i], [count], [(gap,) for gap in skipped])
            case model.Grid(pitches, counts, centred, skipped):
                i, j = (ZERO if count == ONE else index for index, count in zip((i, j), counts))
                ranks = (n - (count - 1) * (centred / 2) for n, count in zip((i, j), counts))
                steps = [pitch * rank for pitch, rank in zip(pitches, ranks)]
                factors.append(f"cq.Location({point_code(steps)})")
                clauses += _loops([i, j], counts, skipped)
            case _:
                raise unknown(place)
    return _comprehension(flat(times(*factors)), clauses)


def copied(copies: model.Copies, name: str) -> Links:
    """The solids on a workplane's stack, with their copies."""
    match copies:
        case model.Mirror(point, normal):
            across = _MIRRORS.get(tuple(np.abs(normal)))
            arguments = f'"{across}"' if across else _numbers(normal), *[point_code(point)] * any(point)
            return [name, call(".add", call(f"{name}.mirror", *arguments))]
        case model.Offsets(offsets):
            made = "solid.translate(offset)"
            clauses = [f"for offset in [{', '.join(map(point_code, offsets))}]"]
        case model.Rows(steps, counts, skipped):
            shift = [sum((n * step[axis] for n, step in zip((_I, _J), steps)), ZERO) for axis in range(3)]
            made, clauses = f"solid.translate({point_code(shift)})", _loops([_I, _J], counts, skipped)
        case model.Around(point, direction, count, pitch, skipped):
            tip = point_code([own + share for own, share in zip(point, direction)])
            made = f"solid.rotate({point_code(point)}, {tip}, {_angle(_I, count, pitch)})"
            clauses = _loops([_I], [count], [(gap,) for gap in skipped])
    return [call("cq.Workplane().add", _comprehension(made, [f"for solid in {name}", *clauses]))]


def _angle(index: Expression, count: Expression, pitch: Expression | None) -> Expression:
    return index * 360 / count if pitch is None else index * pitch


def _loops(
    indices: Sequence[Expression], counts: Sequence[Expression], skipped: Sequence[model.Indices]
) -> list[str]:
    loops = [f"for {index} in range({count})" for index, count in zip(indices, counts) if index]
    place = point_code(indices) if counts[1:] else indices[0]
    gaps = list(skipped) if counts[1:] else [i for i, *_ in skipped]
    return loops + [f"if {place} not in {gaps}"] * bool(skipped)


def _comprehension(item: str, clauses: Sequence[str]) -> Code:
    return Brackets("[", (Chain(tuple(("", clause) for clause in (item, *clauses))),), "]")


def _numbers(direction: model.Direction) -> str:
    return point_code(list(map(Expression, direction)))
