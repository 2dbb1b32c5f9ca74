"""Names for the sums of dimensions that a script would otherwise spell out again and again."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from ..model.construction import Construction
from ..model.expressions import Expression, Values, expressions_in, mapped, shortened

# What lies at the far end of a dimension, by the dimension's word and its sign.
_ENDS = {"thickness": ("top", "bottom"), "height": ("top", "bottom"), "step": ("shoulder", "shoulder")}
_POSITION = re.compile(r"_[xyz](_\d+)?$")
_DIMENSION = re.compile(r"(.+?)_([a-z]+)(_\d+)?")


def with_levels(construction: Construction) -> Construction:
    """The operations written through named levels, and each level through the ones before it."""
    operations, numbers = construction.operations, construction.numbers
    values, ids = numbers.values, [operation.id for operation in operations]
    age = {name: number for number, name in enumerate(values)}
    sums = (own for own in expressions_in(operations) if len(own.terms) > 1 and any(own.names))
    uses = Counter(_upright(own, age, values) for own in sums)
    levels, written = dict[str, Expression](), dict(numbers.formulas)
    for level in sorted(uses, key=lambda level: (max(age[name] for name in level.names), len(level))):
        short = shortened(level, levels)
        if (len(short) - 1) * uses[level] >= 4 and uses[level] > 1:
            name = _name(level, age, {*values, *levels, *ids})
            levels[name], written[name] = level, short
    operations = mapped(operations, lambda expression: shortened(expression, levels))
    return replace(construction, operations=operations, numbers=replace(numbers, formulas=written))


def _upright(expression: Expression, age: dict[str, int], values: Values) -> Expression:
    """The same for a sum in any order and for its opposite."""
    terms = tuple(sorted(expression.terms, key=lambda term: (age.get(str(term[0]), -1), str(term[0]))))
    return Expression(expression.constant, terms) * (1 if expression(values) > 0 else -1)


def _name(level: Expression, age: dict[str, int], taken: set[str]) -> str:
    """After its newest size, which is the one that leads to it."""
    terms = [(name, factor) for term, factor in level.terms for name in Expression.of(term).names]
    newest, factor = max(terms, key=lambda term: (not _POSITION.search(term[0]), age[term[0]]))
    owner, word, _ = found.groups() if (found := _DIMENSION.fullmatch(newest)) else (newest, "", "")
    name = f"{owner}_{_ENDS.get(word, ('end', 'start'))[factor < 0]}"
    return next(own for own in (name, *(f"{name}_{n}" for n in range(2, len(taken) + 3))) if own not in taken)
