"""Rows, circles and mirrors as PartDesign's patterns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from occbridge.kernel.arrays import unit

from ... import model
from ...model.expressions import ZERO, Expression, apply, names_in
from ...model.placing import vector
from ...model.poses import Circular, Mirroring, Pattern
from ..layout import Brackets, Code, call, named, quoted
from .units import ANGLE, LENGTH, NUMBER, Unit, Units

_WORDS = {"LinearPattern": "row", "PolarPattern": "circle", "Mirrored": "mirror"}
_EXACT = 1e-14
_ORIGIN = ZERO, ZERO, ZERO


def pattern_code(body: str, label: str, patterns: Sequence[Pattern], whole: bool, units: Units) -> Code:
    """Repeat the body's last feature, or the `whole` of it."""
    source = 'TransformMode="Whole shape"' if whole else f"Originals=[{body}.item.Tip]"
    steps = []
    for pattern in patterns:
        kind, *properties = _properties(body, label, pattern, units)
        word = "grid" if len(getattr(pattern, "counts", ())) > 1 else _WORDS[str(kind)]
        steps.append((f'"{kind}"', quoted(f"{label} {word}"), *properties))
    if len(steps) == 1:
        return call(f"{body}.add", *steps[0][:2], source, *steps[0][2:])
    inner = Brackets("Transformations=[", tuple(call(f"{body}.step", *step) for step in steps), "]")
    return call(f"{body}.add", '"MultiTransform"', quoted(f"{label} pattern"), source, inner)


def _properties(body: str, label: str, pattern: Pattern, units: Units) -> Iterator[Code]:
    if isinstance(pattern, Mirroring):
        yield "Mirrored"
        yield named("MirrorPlane", _plane(body, label, pattern.point, pattern.direction, units))
    elif isinstance(pattern, Circular):
        sign = -1 if pattern.pitch and pattern.pitch(units.values) < 0 else 1
        along = [own * sign for own in pattern.direction]
        axis, is_reversed = axis_code(body, label, pattern.point, along, units)
        yield from ("PolarPattern", named("Axis", axis), *["Reversed=True"] * is_reversed)
        if pattern.pitch is None:
            yield "Angle=360"
        else:
            yield from ('Mode="Spacing"', f"Offset={units.code(pattern.pitch * sign, ANGLE)}")
        yield f"Occurrences={units.code(pattern.count, NUMBER)}"
    else:
        yield "LinearPattern"
        for suffix, step, count in zip(("", "2"), pattern.steps, pattern.counts):
            direction, is_reversed, pitch = _row(body, label, step, units)
            yield from (named(f"Direction{suffix}", direction), *[f"Reversed{suffix}=True"] * is_reversed)
            yield from (f'Mode{suffix}="Spacing"', f"Offset{suffix}={units.code(pitch)}")
            yield from ["Spacings2=[-1]"] * bool(suffix)  # by default the first gap of this direction is zero
            yield f"Occurrences{suffix}={units.code(count, NUMBER)}"


def _row(body: str, label: str, step: model.Point3, units: Units) -> tuple[Code, bool, Expression]:
    """Its direction, whether it runs against that, and its pitch."""
    along = unit(vector(step, units.values))
    pitch = sum((own * share for own, share in zip(step, along.tolist())), ZERO)
    if not any(names_in([own - pitch * share for own, share in zip(step, along.tolist())])):
        return *axis_code(body, label, _ORIGIN, list(map(Expression, along.tolist())), units), pitch
    direction = _datum(body, "Line", f"{label} direction", _ORIGIN, step, units, LENGTH)
    sizes = [own for own in step if own]
    pitch = sizes[0] * float(np.sign(sizes[0](units.values)))
    for size in sizes[1:]:
        pitch = apply("hypot", pitch, size)
    return direction, False, pitch


def axis_code(
    body: str, label: str, point: model.Point3, along: Sequence[Expression], units: Units
) -> tuple[Code, bool]:
    """One of the origin's where that serves, and whether it points the other way."""
    index = _axis_along(along)
    if index is not None and not any(own for n, own in enumerate(point) if n != index):
        return f'{body}.origin("{"XYZ"[index]}_Axis")', along[index].constant < 0
    return _datum(body, "Line", f"{label} axis", point, along, units), False


def _plane(body: str, label: str, point: model.Point3, normal: model.Point3, units: Units) -> Code:
    index = _axis_along(normal)
    if index is not None and not point[index]:
        return f'{body}.origin("{("YZ", "XZ", "XY")[index]}_Plane")'
    return _datum(body, "Plane", f"{label} mirror plane", point, normal, units)


def _axis_along(direction: Sequence[Expression]) -> int | None:
    """Which of the origin's axes a direction keeps to, whatever the dimensions are."""
    if any(names_in(direction)):
        return None
    shares = np.abs(unit(vector(direction, {})))
    return int(shares.argmax()) if shares.max() > 1 - _EXACT else None


def _datum(
    body: str,
    kind: str,
    label: str,
    point: model.Point3,
    z: Sequence[Expression],
    units: Units,
    of_z: Unit = NUMBER,
) -> Code:
    offset = [f"offset={units.point(point)}"] * any(point)
    towards = quoted(units.vector(z, of_z)) if any(names_in(z)) else units.point(z)
    return call(f"{body}.datum", f'"{kind}"', quoted(label), towards, *offset)
