"""A number that follows a construction's named dimensions."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from occbridge.errors import OccbridgeError

Values = Mapping[str, float]
Function = Literal[
    "product", "quotient", "square", "sqrt", "hypot", "sin", "cos", "tan", "asin", "acos", "atan2"
]

_FUNCTIONS: dict[Function, Callable[..., float]] = {
    "product": lambda a, b: a * b,
    "quotient": lambda a, b: a / b,
    "square": lambda a: a * a,
    "sqrt": math.sqrt,
    "hypot": lambda x, y: math.hypot(x, y),
    "sin": lambda angle: math.sin(math.radians(angle)),
    "cos": lambda angle: math.cos(math.radians(angle)),
    "tan": lambda angle: math.tan(math.radians(angle)),
    "asin": lambda sine: math.degrees(math.asin(sine)),
    "acos": lambda cosine: math.degrees(math.acos(cosine)),
    "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
}
_LARGEST_DIVISOR = 16  # a factor of 1/3 is written as a division


class Dialect(NamedTuple):
    """How a target spells expressions: a template for each function but the product and the quotient."""

    functions: Mapping[Function, str]
    name: Callable[[str], str] = str


PYTHON = Dialect({
    "square": "{0} ** 2",
    "sqrt": "sqrt({0})",
    "hypot": "hypot({0}, {1})",
    "sin": "sin(radians({0}))",
    "cos": "cos(radians({0}))",
    "tan": "tan(radians({0}))",
    "asin": "degrees(asin({0}))",
    "acos": "degrees(acos({0}))",
    "atan2": "degrees(atan2({0}, {1}))",
})  # fmt: skip


@dataclass(frozen=True)
class Call:
    """A function of expressions. Angles are in degrees."""

    function: Function
    arguments: tuple[Expression, ...]

    def __call__(self, values: Values) -> float:
        try:
            return _FUNCTIONS[self.function](*(argument(values) for argument in self.arguments))
        except (ArithmeticError, ValueError) as error:
            raise OccbridgeError(f"{self.text(PYTHON)} has no value with these dimensions") from error

    def text(self, dialect: Dialect) -> str:
        if self.function == "product":
            return " * ".join(argument.factor(dialect) for argument in self.arguments)
        if self.function == "quotient":
            return f"{self.arguments[0].factor(dialect)} / {self.arguments[1].operand(dialect)}"
        spelled = Expression.operand if self.function == "square" else Expression.text
        return dialect.functions[self.function].format(*(spelled(own, dialect) for own in self.arguments))


@dataclass(frozen=True)
class Expression:
    """A constant plus multiples of names and of calls."""

    constant: float = 0.0
    terms: tuple[tuple[str | Call, float], ...] = ()

    @classmethod
    def of(cls, term: str | Call) -> Expression:
        return cls(0.0, ((term, 1.0),))

    def __call__(self, values: Values) -> float:
        return self.constant + sum(
            factor * (values[term] if isinstance(term, str) else term(values)) for term, factor in self.terms
        )

    def __bool__(self) -> bool:
        return bool(self.constant or self.terms)

    def __len__(self) -> int:
        """How many things it adds up."""
        return len(self.terms) + bool(self.constant)

    def __add__(self, other: Expression | float) -> Expression:
        return self._plus(_expression(other), 1)

    def __sub__(self, other: Expression | float) -> Expression:
        return self._plus(_expression(other), -1)

    def _plus(self, other: Expression, sign: int) -> Expression:
        factors = dict(self.terms)
        for term, factor in other.terms:
            factors[term] = factors.get(term, 0.0) + sign * factor
        terms = tuple([own for own in factors.items() if abs(own[1]) > 1e-12])
        return Expression(round(self.constant + sign * other.constant, 12) + 0.0, terms)

    def __mul__(self, other: Expression | float) -> Expression:
        other = _expression(other)
        if self.terms and other.terms:
            (scale, a), (other_scale, b) = self._scaled(), other._scaled()
            return (apply("square", a) if a == b else apply("product", a, b)) * (scale * other_scale)
        varying, scale = (self, other.constant) if self.terms else (other, self.constant)
        terms = tuple((term, factor * scale) for term, factor in varying.terms if scale)
        return Expression(varying.constant * scale + 0.0, terms)

    def __truediv__(self, other: Expression | float) -> Expression:
        other = _expression(other)
        if not (self and other.terms):
            return self * (1 / (other.constant or 1))
        (scale, a), (other_scale, b) = self._scaled(), other._scaled()
        return apply("quotient", a, b) * (scale / other_scale)

    def __neg__(self) -> Expression:
        return self * -1

    def __str__(self) -> str:
        return self.text(PYTHON)

    def text(self, dialect: Dialect = PYTHON) -> str:
        parts = [(factor < 0, _multiple(term, abs(factor), dialect)) for term, factor in self.terms]
        parts += [(self.constant < 0, literal(abs(self.constant)))] if self.constant or not parts else []
        (negative, text), *rest = sorted(parts, key=lambda part: part[0])
        return "-" * negative + text + "".join(f" {'-' if minus else '+'} {more}" for minus, more in rest)

    def factor(self, dialect: Dialect = PYTHON) -> str:
        """Its text, fit to stand in a product."""
        return f"({self.text(dialect)})" if len(self) > 1 else self.text(dialect)

    def operand(self, dialect: Dialect = PYTHON) -> str:
        """Its text, fit to stand under a fraction bar or a power."""
        text = self.text(dialect)
        is_one_call = len(self) == 1 and all(
            factor == 1 and (isinstance(term, str) or term.function not in ("product", "quotient", "square"))
            for term, factor in self.terms
        )
        return text if is_one_call and self.constant >= 0 else f"({text})"

    @property
    def names(self) -> Iterator[str]:
        for term, _ in self.terms:
            if isinstance(term, str):
                yield term
            else:
                yield from (name for argument in term.arguments for name in argument.names)

    def substituted(self, change: Callable[[str], Expression]) -> Expression:
        """With an expression in the place of each name."""
        result = Expression(self.constant)
        for term, factor in self.terms:
            if isinstance(term, str):
                result += change(term) * factor
            else:
                result += apply(term.function, *(own.substituted(change) for own in term.arguments)) * factor
        return result

    def _scaled(self) -> tuple[float, Expression]:
        """A single term without its factor, so that equal products are written alike."""
        if len(self) == len(self.terms) == 1:
            return self.terms[0][1], Expression.of(self.terms[0][0])
        return 1.0, self


ZERO, ONE = Expression(), Expression(1.0)


def apply(function: Function, *arguments: Expression) -> Expression:
    """A call; or its value, where that is a whole number or a half whatever the dimensions."""
    call = Call(function, arguments)
    if not any(argument.terms for argument in arguments):
        value = round(call({}), 12)
        if (2 * value).is_integer():
            return Expression(value + 0.0)
    return Expression.of(call)


def arity(function: Function) -> int:
    return 2 if function in ("product", "quotient", "hypot", "atan2") else 1


def literal(value: float) -> str:
    """A number as a person would type it."""
    return f"{round(value, 12) + 0.0:.15g}"


def _expression(value: Expression | float) -> Expression:
    return value if isinstance(value, Expression) else Expression(float(value))


def _multiple(term: str | Call, factor: float, dialect: Dialect) -> str:
    text = dialect.name(term) if isinstance(term, str) else term.text(dialect)
    if abs(factor - 1) < 1e-12:
        return text
    divisor = round(1 / factor) if factor > 1 / (_LARGEST_DIVISOR + 1) else 0
    return f"{text} / {divisor}" if abs(divisor * factor - 1) < 1e-12 else f"{literal(factor)} * {text}"


def expressions_in(value: Any) -> Iterator[Expression]:
    if isinstance(value, Expression):
        yield value
    elif dataclasses.is_dataclass(value):
        yield from expressions_in(list(vars(value).values()))
    elif isinstance(value, tuple | list):
        for item in value:
            yield from expressions_in(item)


def names_in(value: Any) -> Iterator[str]:
    """The parameters and formulas that nodes or operations use themselves."""
    return (name for expression in expressions_in(value) for name in expression.names)


def mapped(value: Any, change: Callable[[Expression], Expression]) -> Any:
    """Operations, or any part of one, with each expression changed."""
    if isinstance(value, Expression):
        return change(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = dataclasses.fields(value)
        return type(value)(*(mapped(getattr(value, field.name), change) for field in fields))
    return tuple(mapped(item, change) for item in value) if isinstance(value, tuple) else value


def shortened(expression: Expression, levels: Mapping[str, Expression]) -> Expression:
    """With named levels, or their halves, in the place of their terms, as long as that leaves fewer."""
    while True:
        factors, best = {"": expression.constant} | dict(expression.terms), (0, "", 0.0)
        for name, level in levels.items():
            terms = [*level.terms, *[("", level.constant)] * bool(level.constant)]
            shares = [factors[term] / factor for term, factor in terms if factors.get(term)]
            for share in dict.fromkeys(own for own in shares if abs(own) in (1, 0.5)):
                saved = -1
                for term, factor in terms:
                    old = factors.get(term, 0.0)
                    weight = 2 if isinstance(term, Call) else 1
                    saved += weight * (bool(old) - (abs(old - share * factor) > 1e-12))
                best = (saved, name, share) if saved > best[0] else best
        if not best[0]:
            return expression
        expression = (Expression.of(best[1]) - levels[best[1]]) * best[2] + expression
