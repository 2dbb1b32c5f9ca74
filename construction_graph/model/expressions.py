"""A number that follows a construction's named dimensions."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

Values = Mapping[str, float]


@dataclass(frozen=True)
class Expression:
    """A constant plus multiples of parameters."""

    constant: float = 0.0
    terms: tuple[tuple[str, float], ...] = ()

    @classmethod
    def of(cls, name: str) -> Expression:
        return cls(0.0, ((name, 1.0),))

    def __call__(self, values: Values) -> float:
        return self.constant + sum(factor * values[name] for name, factor in self.terms)

    def __bool__(self) -> bool:
        return bool(self.constant or self.terms)

    def __add__(self, other: Expression) -> Expression:
        factors = dict(self.terms)
        for name, factor in other.terms:
            factors[name] = factors.get(name, 0.0) + factor
        terms = tuple((name, factor) for name, factor in factors.items() if abs(factor) > 1e-12)
        return Expression(round(self.constant + other.constant, 12) + 0.0, terms)

    def __mul__(self, scale: float) -> Expression:
        return Expression(
            self.constant * scale + 0.0, tuple((name, factor * scale) for name, factor in self.terms if scale)
        )

    def __neg__(self) -> Expression:
        return self * -1

    def __sub__(self, other: Expression) -> Expression:
        return self + -other

    def __str__(self) -> str:
        parts = [(factor < 0, _multiple(name, abs(factor))) for name, factor in self.terms]
        parts += [(self.constant < 0, literal(abs(self.constant)))] if self.constant or not parts else []
        (negative, text), *rest = sorted(parts, key=lambda part: part[0])
        return "-" * negative + text + "".join(f" {'-' if minus else '+'} {more}" for minus, more in rest)


ZERO = Expression()


def literal(value: float) -> str:
    """A number as a person would type it."""
    return f"{round(value, 12) + 0.0:.15g}"


def _multiple(name: str, factor: float) -> str:
    if factor == 1:
        return name
    return (
        f"{name} / {round(1 / factor)}"
        if factor and (1 / factor).is_integer()
        else f"{literal(factor)} * {name}"
    )


def expressions_in(value: Any) -> Iterator[Expression]:
    if isinstance(value, Expression):
        yield value
    elif dataclasses.is_dataclass(value):
        yield from expressions_in(list(vars(value).values()))
    elif isinstance(value, tuple | list):
        for item in value:
            yield from expressions_in(item)
