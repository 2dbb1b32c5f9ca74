"""Places and copies, in build123d."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ... import model
from ...model.expressions import Expression, literal
from ..layout import Brackets, Chain, Code, call, flat, lines, times

_AXES = {(1, 0, 0): "X", (0, 1, 0): "Y", (0, 0, 1): "Z"}
_PLANES = {(1, 0, 0): "YZ", (0, 1, 0): "XZ", (0, 0, 1): "XY"}


def numbers_code(values: Sequence[float] | np.ndarray) -> str:
    return f"({', '.join(map(literal, values))})"


def point_code(point: Sequence[Expression]) -> str:
    return f"({', '.join(map(str, point))})"


def placed(places: Sequence[model.Place], code: Code) -> tuple[Code, bool]:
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
    before = places if pattern is None else places[: pattern + 1]
    for previous, place in zip([None, *before], before):
        if (
            isinstance(place, model.Shift)
            and isinstance(previous, model.Workplane)
            and previous.name == "XY"
            and previous.offset
        ):
            factors[-1] = call("Pos", *map(str, place.point), str(previous.offset))
        elif text := _place(place):
            # A plane that is multiplied from the left does not turn as a location does.
            is_plane = isinstance(place, model.Frame) or (
                isinstance(place, model.Workplane) and place.name != "XY"
            )
            factors.append(f"{flat(text)}.location" if is_plane and factors else text)
    if pattern is not None and places[pattern + 1 :]:
        code = Brackets("(", (placed(places[pattern + 1 :], code)[0],), ")")
    return times(*factors, code), pattern is not None


def datum_lines(places: Sequence[model.Place], defined: dict[str, model.Datum]) -> Iterator[str]:
    """A statement for each datum among some places, unless an earlier one has defined it."""
    for datum in places:
        if isinstance(datum, model.Datum) and defined.get(datum.owner) != datum:
            yield from datum_lines(datum.places, defined)
            *outer, last = datum.places or [model.Turn(Expression())]
            yield from lines(placed(outer, _place(last) or "Pos()")[0], f"{_place(datum)} = ")
            defined[datum.owner] = datum


def _place(place: model.Place) -> Code:
    match place:
        case model.Datum(owner):
            return f"{owner}_frame"
        case model.Workplane("XY", offset):
            return f"Pos(Z={offset})" if offset else ""
        case model.Workplane(name, offset):
            return f"Plane.{name}.offset({offset})" if offset else f"Plane.{name}"
        case model.Frame(origin, x_direction, z_direction):
            return call(
                "Plane",
                point_code(origin),
                f"x_dir={numbers_code(x_direction)}",
                f"z_dir={numbers_code(z_direction)}",
            )
        case model.Shift(point):
            return f"Pos{point_code(point)}"
        case model.Turn(angle):
            return f"Rot(Z={angle})"
        case model.Tilt(axis, angle):
            return f"Rot({axis}={angle})"
        case model.Flip():
            return "Rot(X=180)"
        case model.Grid(pitches, counts, centred, skipped):
            grid = call("GridLocations", *map(str, (*pitches, *counts)), *["align=Align.MIN"] * (not centred))
            return _skipping(grid, f"divmod(i, {counts[1]})", skipped)
        case model.Polar(radius, count, start, pitch, skipped):
            angles = [] if pitch is None else [f"angular_range={count} * {pitch.factor()}"]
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
            return call("Locations", *map(point_code, points), fill=True)


def _skipping(places: Code, index: str, skipped: Sequence[object]) -> Code:
    if not skipped:
        return places
    clauses = f"place for i, place in enumerate({flat(places)})", f"if {index} not in {list(skipped)}"
    return call("Locations", Brackets("[", (Chain(tuple(("", clause) for clause in clauses)),), "]"))


def copied(copies: model.Copies, name: str, many: bool) -> Code:
    one, loops = ("copy", [f"for copy in {name}"]) if many else (name, [])
    match copies:
        case model.Mirror(point, normal):
            plane = _PLANES.get(tuple(map(abs, normal))) if not any(point) else None  # type: ignore[arg-type]
            plane = f"Plane.{plane}" if plane else f"Plane({point_code(point)}, z_dir={numbers_code(normal)})"
            return Brackets("[", ("*" * many + name, f"mirror({name}, {plane})"), "]")
        case model.Offsets(offsets):
            if not many:
                return times(call("Locations", *map(point_code, offsets), fill=True), name)
            made, loops, test = (
                f"Pos(offset) * {one}",
                [f"for offset in [{', '.join(map(point_code, offsets))}]", *loops],
                "",
            )
        case model.Around(point, direction, count, pitch, skipped):
            axis = _AXES.get(direction) if not any(point) else None  # type: ignore[arg-type]
            axis = f"Axis.{axis}" if axis else f"Axis({point_code(point)}, {numbers_code(direction)})"
            made = (
                f"{one}.rotate({axis}, {f'360 * i / {count}' if pitch is None else f'i * {pitch.factor()}'})"
            )
            loops, test = [f"for i in range({count})", *loops], f"if i not in {list(skipped)}" * bool(skipped)
        case model.Rows(steps, counts, skipped):
            shift = [
                " + ".join(
                    f"{index} * {step[axis].factor()}" for index, step in zip("ij", steps) if step[axis]
                )
                or "0"
                for axis in range(3)
            ]
            made = f"Pos({', '.join(shift)}) * {one}"
            loops = [*(f"for {index} in range({count})" for index, count in zip("ij", counts)), *loops]
            place, gaps = ("i", [i for i, *_ in skipped]) if len(counts) == 1 else ("(i, j)", [*skipped])
            test = f"if {place} not in {gaps}" * bool(skipped)
    return Brackets("[", (Chain(tuple(("", clause) for clause in (made, *loops, test) if clause)),), "]")
