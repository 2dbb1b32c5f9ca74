"""FreeCAD's expressions, in which every term has a unit and the units of a sum must agree."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ... import model
from ...model.construction import Construction
from ...model.expressions import Call, Dialect, Expression, literal
from ..layout import quoted

Unit = tuple[int, int]  # the powers of the millimetre and of the degree
NUMBER, LENGTH, ANGLE = (0, 0), (1, 0), (0, 1)

_TRIGONOMETRIC = ("sin", "cos", "tan")
_ANGLE_FIELDS = ("angle", "taper", "twist")
# FreeCAD reads these as units or constants, and so it does many short names with a capital.
_RESERVED = """
nm um mm cm dm m km l ml ug mg g kg t s min h ft in thou mil yd mi mph sqft cft lb lbm oz st cwt lbf psi ksi
bar mbar deg rad gon mol mmol nmol umol cd cal kcal e pi true false
"""


class Units:
    """The property of the VarSet for each named number: its name there, and its unit."""

    def __init__(self, construction: Construction) -> None:
        numbers = construction.numbers
        angles = set(_angles_in([construction.operations, list(numbers.formulas.values())]))
        for name, formula in reversed(list(numbers.formulas.items())):
            angles.update(_summed(formula) if name in angles else ())
        self.numbers = numbers
        self.values, self.names, self.units = numbers.values, dict[str, str](), dict[str, Unit]()
        for name, value in numbers.parameters.items():
            self.units[name] = NUMBER if isinstance(value, int) else ANGLE if name in angles else LENGTH
        for name, formula in numbers.formulas.items():
            unit = ANGLE if name in angles else self._unit(formula) or LENGTH
            self.units[name] = unit if unit in (LENGTH, ANGLE) else NUMBER
        for name in self.units:
            own = re.sub(r"\W", "x", name, flags=re.ASCII).lstrip("_0123456789") or "x"
            own += "_" * (own in _RESERVED.split() or not (own.islower() or "_" in own))
            while own in self.names.values() or (own != name and own in self.units):
                own += "_"
            self.names[name] = own

    def code(self, expression: Expression, unit: Unit = LENGTH) -> str:
        """For the macro: a number, or a string where it follows the dimensions."""
        return quoted(self.text(expression, unit)) if any(expression.names) else literal(expression({}))

    def point(self, parts: Sequence[Expression]) -> str:
        return f"({', '.join(map(self.code, parts))})"

    def vector(self, parts: Sequence[Expression], unit: Unit = NUMBER) -> str:
        return f"vector({'; '.join(self.text(own, unit) for own in parts)})"

    def text(self, expression: Expression, unit: Unit = LENGTH) -> str:
        """The model lays the sum out, with each term standing in as a name."""
        terms = [(self._term(term, unit), factor) for term, factor in expression.terms]
        if constant := expression.constant:
            terms.append((_quantity(abs(constant), unit), 1.0 if constant > 0 else -1.0))
        return Expression(0.0, tuple(terms)).text(Dialect({})) if terms else _quantity(0, unit)

    def _term(self, term: str | Call, unit: Unit) -> str:
        if isinstance(term, str):
            return self.names[term] + _conversion(self.units[term], unit)
        function, arguments, own = term.function, term.arguments, self._unit_of_term(term)
        units = [self._unit(argument) or NUMBER for argument in arguments]
        if function in _TRIGONOMETRIC:
            units = [ANGLE]
        elif function in ("hypot", "atan2"):
            units = [units[0] if arguments[0].terms else units[1]] * 2
        elif function in ("asin", "acos", "sqrt"):
            units = [(2 * own[0], 2 * own[1]) if function == "sqrt" else NUMBER]
        elif function == "quotient" and not arguments[0].terms:
            own, units[0] = unit, (unit[0] + units[1][0], unit[1] + units[1][1])
        texts = [self.text(*pair) for pair in zip(arguments, units)]
        if function not in ("product", "quotient", "square"):
            return f"{function}({'; '.join(texts)})" + _conversion(own, unit)
        texts = [text if re.fullmatch(r"[\w.]+(\([^()]*\))?", text) else f"({text})" for text in texts]
        sign = " / " if function == "quotient" else " * "
        return (f"({texts[0]} ^ 2)" if function == "square" else sign.join(texts)) + _conversion(own, unit)

    def _unit(self, expression: Expression) -> Unit | None:
        """That of its first term. A constant takes any."""
        return self._unit_of_term(expression.terms[0][0]) if expression.terms else None

    def _unit_of_term(self, term: str | Call) -> Unit:
        if isinstance(term, str):
            return self.units[term]
        units = [self._unit(argument) for argument in term.arguments]
        (a, b), (c, d) = units[0] or NUMBER, units[-1] or NUMBER
        match term.function:
            case "product" | "square":
                return a + c, b + d
            case "quotient":
                return a - c, b - d
            case "sqrt":
                return a // 2, b // 2
            case "hypot":
                return units[0] or (c, d)
        return NUMBER if term.function in _TRIGONOMETRIC else ANGLE


def _quantity(value: float, unit: Unit) -> str:
    if unit in (LENGTH, ANGLE):
        return f"{literal(value)} {'mm' if unit == LENGTH else 'deg'}"
    return literal(value) + _conversion(NUMBER, unit)


def _conversion(given: Unit, wanted: Unit) -> str:
    powers = zip(("mm", "deg"), (new - old for old, new in zip(given, wanted)))
    return "".join((f" * 1 {name}" if power > 0 else f" / (1 {name})") * abs(power) for name, power in powers)


def _angles_in(value: Any) -> Iterator[str]:
    if isinstance(value, Call) and value.function in _TRIGONOMETRIC:
        yield from _summed(value.arguments[0])
    if isinstance(value, tuple | list):
        yield from (name for item in value for name in _angles_in(item))
    elif dataclasses.is_dataclass(value):
        circular = ("start", "pitch") if isinstance(value, model.Polar | model.Around) else ()
        for field, own in vars(value).items():
            is_angle = field in (*_ANGLE_FIELDS, *circular) and isinstance(own, Expression)
            yield from _summed(own) if is_angle else ()
            yield from _angles_in(own)


def _summed(expression: Expression) -> Iterator[str]:
    """The names that have its own unit."""
    return (term for term, _ in expression.terms if isinstance(term, str))
