"""Names for the sums of dimensions that a script would otherwise spell out again and again."""

from __future__ import annotations

import dataclasses
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

from ..model import operations as model
from ..model.expressions import Expression, Values, expressions_in

# What lies at the far end of a dimension, by the dimension's word and its sign.
_ENDS = {"thickness": ("top", "bottom"), "height": ("top", "bottom"), "step": ("shoulder", "shoulder")}
_POSITION = re.compile(r"_[xyz](_\d+)?$")
_DIMENSION = re.compile(r"(.+?)_([a-z]+)(_\d+)?")


def with_levels(
    operations: Sequence[model.Operation], values: Values
) -> tuple[list[model.Operation], dict[str, Expression]]:
    """The operations written through named levels, and each level through the ones before it."""
    age = {name: number for number, name in enumerate(values)}
    uses = Counter(_upright(own, age, values) for own in expressions_in(operations) if len(own.terms) > 1)
    levels, written = dict[str, Expression](), dict[str, Expression]()
    for level in sorted(uses, key=lambda level: (max(age[name] for name, _ in level.terms), _length(level))):
        short = _shortened(level, levels)
        if (_length(short) - 1) * uses[level] >= 4 and uses[level] > 1:
            name = _name(level, age, {*values, *levels, *(operation.id for operation in operations)})
            levels[name], written[name] = level, short
    return [mapped(own, lambda expression: _shortened(expression, levels)) for own in operations], written


def mapped(value: Any, change: Callable[[Expression], Expression]) -> Any:
    if isinstance(value, Expression):
        return change(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = dataclasses.fields(value)
        return type(value)(*(mapped(getattr(value, field.name), change) for field in fields))
    return tuple(mapped(item, change) for item in value) if isinstance(value, tuple) else value


def _length(expression: Expression) -> int:
    return len(expression.terms) + bool(expression.constant)


def _upright(expression: Expression, age: dict[str, int], values: Values) -> Expression:
    """The same for a sum in any order and for its opposite."""
    terms = tuple(sorted(expression.terms, key=lambda term: age[term[0]]))
    return Expression(expression.constant, terms) * (1 if expression(values) > 0 else -1)


def _shortened(expression: Expression, levels: dict[str, Expression]) -> Expression:
    """With one level or two in the place of their terms, where that leaves fewer."""
    names = {name for name, _ in expression.terms}
    if len(names) < 2:
        return expression
    swaps = [
        (Expression.of(name) - level) * sign
        for name, level in levels.items()
        if names & {own for own, _ in level.terms}
        for sign in (1, -1)
    ]
    pairs = (a + b for a, b in combinations(swaps, 2)) if len(names) > 2 else ()
    return min([expression, *(swap + expression for swap in (*swaps, *pairs))], key=_length)


def _name(level: Expression, age: dict[str, int], taken: set[str]) -> str:
    """After its newest size, which is the one that leads to it."""
    newest, factor = max(level.terms, key=lambda term: (not _POSITION.search(term[0]), age[term[0]]))
    owner, word, _ = found.groups() if (found := _DIMENSION.fullmatch(newest)) else (newest, "", "")
    name = f"{owner}_{_ENDS.get(word, ('end', 'start'))[factor < 0]}"
    return next(own for own in (name, *(f"{name}_{n}" for n in range(2, len(taken) + 3))) if own not in taken)
