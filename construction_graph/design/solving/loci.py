"""Points on slanted lines and on circles, in closed form: a script has no solver.

A relation waits until enough of its numbers are fixed, and then gives the others.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple, Protocol

from ...model.expressions import ZERO, Expression, apply

Point = tuple[Expression, Expression]


class OnLine(NamedTuple):
    """A point lies `size` to the left of the line through another at `angle`."""

    point: Point
    other: Point
    size: Expression
    angle: Expression
    name: str

    def reversed(self) -> OnLine:
        return self._replace(point=self.other, other=self.point, size=-self.size)


class OnCircle(NamedTuple):
    """A point lies `size` from another; with an `angle`, to the left of that direction."""

    point: Point
    other: Point
    size: Expression
    angle: Expression | None
    name: str

    def reversed(self) -> OnCircle:
        return self._replace(point=self.other, other=self.point, size=-self.size)


Locus = OnLine | OnCircle
Finding = tuple[Expression, Expression, str]  # an unknown number, its formula, and a name for that


class Known(Protocol):
    def known(self, expression: Expression) -> Expression | None: ...

    def value(self, expression: Expression) -> float: ...

    def named(self, name: str, expression: Expression) -> Expression: ...


def numbers_of(locus: Locus) -> list[Expression]:
    return [*_reach(locus), locus.size, *([] if locus.angle is None else [locus.angle])]


def findings(locus: Locus, so_far: Known) -> Iterator[Finding]:
    """What one relation gives."""
    reach, name = _reach(locus), locus.name
    x, y, size = (so_far.known(own) for own in (*reach, locus.size))
    angle = None if locus.angle is None else so_far.known(locus.angle)
    if x is not None and y is not None:
        yield from _from_reach(locus, x, y, size, angle, so_far)
    elif size is None:
        return
    elif angle is not None and isinstance(locus, OnCircle):
        cos, sin = _direction(angle)
        yield from ((reach[0], -size * sin, f"{name}_x"), (reach[1], size * cos, f"{name}_y"))
    elif (other := y if x is None else x) is not None:
        axis = int(y is None)
        if isinstance(locus, OnCircle):
            root = _signed(apply("sqrt", size * size - other * other), reach[axis], so_far)
            yield reach[axis], root, f"{name}_{'xy'[axis]}"
        elif angle is not None:
            cos, sin = _direction(angle)
            run = _rise(other, angle) + size / cos if axis else _rise(other, -angle + 90) - size / sin
            yield reach[axis], run, f"{name}_{'xy'[axis]}"


def crossing(one: Locus, other: Locus, so_far: Known) -> Iterator[Finding]:
    """What two relations of one point give."""
    one, other = (other, one) if isinstance(other, OnLine) else (one, other)
    given = [one.size, other.size, *(own.angle for own in (one, other) if isinstance(own, OnLine))]
    numbers = []
    for own in chain(given, (a - b for a, b in zip(other.other, one.other))):
        if (known := so_far.known(own)) is None:
            return
        numbers.append(known)
    (size, other_size, *turns, x, y), name, wanted = numbers, one.name, _reach(one)
    if not turns:
        span = so_far.named(f"{name}_span", _length(x, y, so_far))
        if abs(so_far.value(span)) < 1e-9:
            return
        size = _signed(size, size, so_far)
        if x and y:
            cosine = (size * size + span * span - other_size * other_size) / (size * span * 2)
            bearing, spread = so_far.named(f"{name}_bearing", apply("atan2", y, x)), apply("acos", cosine)
            spread = so_far.named(f"{name}_spread", spread)
            options = [
                (size * apply("cos", own), size * apply("sin", own))
                for own in (bearing + spread, bearing - spread)
            ]
        else:
            along = so_far.named(
                f"{name}_along", (size * size + span * span - other_size * other_size) / (span * 2)
            )
            along, root = (
                along * (1 if so_far.value(x + y) > 0 else -1),
                apply("sqrt", size * size - along * along),
            )
            options = [(along, own) if x else (own, along) for own in (root, -root)]
    else:
        cos, sin = _direction(turns[0])
        if len(turns) == 2:
            other_cos, other_sin = _direction(turns[1])
            sine = _direction(turns[1] - turns[0])[1]
            if abs(so_far.value(sine)) < 1e-3:
                return
            left = so_far.named(f"{name}_offset", other_size + y * other_cos - x * other_sin)
            options = [((size * other_cos - left * cos) / sine, (size * other_sin - left * sin) / sine)]
        else:  # from the circle's centre
            wanted, left = _reach(other), so_far.named(f"{name}_offset", size - y * cos + x * sin)
            root = apply("sqrt", other_size * other_size - left * left) if left else other_size
            root = so_far.named(f"{name}_along", root)
            options = [(own * cos - left * sin, own * sin + left * cos) for own in (root, -root)]
    best = min(options, key=lambda own: sum(abs(so_far.value(a - b)) for a, b in zip(own, wanted)))
    yield from zip(wanted, best, (f"{name}_x", f"{name}_y"))


def _from_reach(
    locus: Locus,
    x: Expression,
    y: Expression,
    size: Expression | None,
    angle: Expression | None,
    so_far: Known,
) -> Iterator[Finding]:
    name, is_circle = locus.name, isinstance(locus, OnCircle)
    if size is None and is_circle:
        yield locus.size, _signed(_length(x, y, so_far), locus.size, so_far), f"{name}_radius"
    elif size is None and angle is not None:
        cos, sin = _direction(angle)
        yield locus.size, y * cos - x * sin, f"{name}_offset"
    elif size is not None and angle is None and locus.angle is not None:
        wanted, forward = locus.angle, 1 if so_far.value(x) >= 0 else -1
        bearing, quarters = (
            apply("atan2", y * forward, x * forward) if x and y else ZERO,
            _nearest(90, so_far),
        )
        lean = apply("asin", size / _length(x, y, so_far)) if size and not is_circle else ZERO
        options = [bearing + own + quarters(wanted - bearing - own) for own in (lean, -lean)]
        yield wanted, min(options, key=lambda own: abs(so_far.value(own - wanted))), f"{name}_angle"


def _nearest(step: float, so_far: Known) -> Callable[[Expression], float]:
    return lambda expression: step * round(so_far.value(expression) / step)


def _reach(locus: Locus) -> Point:
    return locus.point[0] - locus.other[0], locus.point[1] - locus.other[1]


def _signed(size: Expression, like: Expression, so_far: Known) -> Expression:
    return size if so_far.value(like) >= 0 else -size


def _length(x: Expression, y: Expression, so_far: Known) -> Expression:
    x, y = (_signed(own, own, so_far) for own in (x, y))
    return apply("hypot", x, y) if x and y else x + y


def _acute(angle: Expression) -> tuple[int, int, Expression]:
    """An angle as so many quarter turns, and a sign times the rest."""
    quarters = round(angle.constant / 90)
    rest = angle - 90 * quarters
    sign = -1 if (rest.terms[0][1] if rest.terms else rest.constant) < 0 else 1
    return quarters % 4, sign, rest * sign


def _direction(angle: Expression) -> Point:
    """The cosine and the sine, without the quarter turns that nobody would write."""
    quarters, sign, rest = _acute(angle)
    cos, sin = apply("cos", rest), apply("sin", rest) * sign
    return ((cos, sin), (-sin, cos), (-cos, -sin), (sin, -cos))[quarters]


def _rise(run: Expression, angle: Expression) -> Expression:
    quarters, sign, rest = _acute(angle)
    tangent = apply("tan", rest) * sign
    return -run / tangent if quarters % 2 else run * tangent
