"""Rows, circles and mirrors as PartDesign's patterns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from occbridge.kernel.arrays import unit

from ... import model
from ...model.expressions import ZERO, Expression, apply, literal, names_in
from ...model.placing import vector
from ...model.poses import Pattern
from ..layout import Brackets, Code, call, named, quoted
from .units import ANGLE, NUMBER, Units

_WORDS = {"LinearPattern": "row", "PolarPattern": "circle", "Mirrored": "mirror"}
_EXACT = 1e-14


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
    if isinstance(pattern, model.Mirror):
        yield "Mirrored"
        yield named("MirrorPlane", _plane(body, label, pattern.point, unit(np.array(pattern.normal)), units))
    elif isinstance(pattern, model.Around):
        sign = -1 if pattern.pitch and pattern.pitch(units.values) < 0 else 1
        axis, is_reversed = axis_code(body, label, pattern.point, sign * np.array(pattern.direction), units)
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
        return *axis_code(body, label, (ZERO, ZERO, ZERO), along, units), pitch
    towards = f"vector({'; '.join(map(units.text, step))})"
    direction = call(f"{body}.datum", '"Line"', quoted(f"{label} direction"), quoted(towards))
    sizes = [own for own in step if own]
    pitch = sizes[0] * float(np.sign(sizes[0](units.values)))
    for size in sizes[1:]:
        pitch = apply("hypot", pitch, size)
    return direction, False, pitch


def axis_code(
    body: str, label: str, point: model.Point3, along: np.ndarray, units: Units
) -> tuple[Code, bool]:
    """One of the origin's where that serves, and whether it points the other way."""
    along = unit(along)
    index = int(np.abs(along).argmax())
    if abs(along[index]) > 1 - _EXACT and not any(own for n, own in enumerate(point) if n != index):
        return f'{body}.origin("{"XYZ"[index]}_Axis")', bool(along[index] < 0)
    return _datum(body, "Line", f"{label} axis", point, along, units), False


def _plane(body: str, label: str, point: model.Point3, normal: np.ndarray, units: Units) -> Code:
    index = int(np.abs(normal).argmax())
    if abs(normal[index]) > 1 - _EXACT and not point[index]:
        return f'{body}.origin("{("YZ", "XZ", "XY")[index]}_Plane")'
    return _datum(body, "Plane", f"{label} mirror plane", point, normal, units)


def _datum(body: str, kind: str, label: str, point: model.Point3, z: np.ndarray, units: Units) -> Code:
    offset = [f"offset=({', '.join(map(units.code, point))})"] * any(point)
    return call(f"{body}.datum", f'"{kind}"', quoted(label), f"({', '.join(map(literal, z))})", *offset)
