"""Formulas that only go round in a circle, such as `size / tan(angle) * tan(angle)`."""

from __future__ import annotations

from collections.abc import Mapping

from occbridge.errors import OccbridgeError

from ...model.expressions import Expression, Values

_STEP, _CHANGE = 1e-4, 2e-3  # of a dimension: for a slope, and for the test
_FINEST_FACTOR = 4  # a plain sum has whole dimensions, halves and quarters
_SLACK = 1e-8


def as_sum(
    expression: Expression, parameters: Values, formulas: Mapping[str, Expression]
) -> Expression | None:
    """The plain sum of parameters that an expression equals whatever their values, if there is one."""
    needed = set(expression.names)
    for name, formula in reversed(list(formulas.items())):
        needed.update(formula.names if name in needed else ())
    given = {name: float(value) for name, value in parameters.items() if name in needed}
    steps = [own for own in formulas.items() if own[0] in needed]

    def at(changes: dict[str, float]) -> float:
        values = given | changes
        for name, formula in steps:
            values[name] = formula(values)
        return expression(values)

    try:
        total = Expression()
        for name, value in given.items():
            more, less = (at({name: value * (1 + way * _STEP)}) for way in (1, -1))
            factor = (more - less) / (2 * _STEP * value) * _FINEST_FACTOR
            if abs(factor - round(factor)) > _STEP:
                return None
            total += Expression.of(name) * (round(factor) / _FINEST_FACTOR)
        others = {name: value * (1 + _CHANGE / place) for place, (name, value) in enumerate(given.items(), 1)}
        rest = at({}) - total(given)
        is_same = abs(at(others) - total(others) - rest) < _SLACK and abs(rest - round(rest, 4)) < _SLACK
        return total + round(rest, 4) if is_same else None
    except (OccbridgeError, ZeroDivisionError):  # a root of nothing, where two curves only touch
        return None
