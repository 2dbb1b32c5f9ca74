"""Linear equations in unknown numbers, solved one by one. What they are solved for may be any expression."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Hashable

from ...model.expressions import Call, Expression

Terms = dict[str | Call, float]

_CONSTANT = ""
_NOTHING = 1e-9


def is_unknown(term: str | Call) -> bool:
    return isinstance(term, str) and term.startswith("?")


class Equations:
    """Each solved unknown is kept in terms of those that are still free."""

    def __init__(self) -> None:
        self._solved: dict[str | Call, Terms] = {}
        self._users: dict[str | Call, dict[str | Call, None]] = defaultdict(dict)

    def __len__(self) -> int:
        return len(self._solved)

    def __contains__(self, unknown: str | Call) -> bool:
        return unknown in self._solved

    def copy(self) -> Equations:
        other = copy.copy(self)
        other._solved = {unknown: dict(terms) for unknown, terms in self._solved.items()}
        other._users = defaultdict(dict, {free: dict(users) for free, users in self._users.items()})
        return other

    def free_in(self, expression: Expression) -> list[str | Call]:
        return list(filter(is_unknown, self._reduced(expression)))

    def key(self, expression: Expression) -> Hashable:
        """The same for two expressions that are equal or opposite."""
        terms = sorted(
            (str(term), round(factor, 9)) for term, factor in self._reduced(expression).items() if term
        )
        return tuple((term, factor if terms[0][1] > 0 else -factor) for term, factor in terms)

    def known(self, expression: Expression) -> Expression | None:
        """The expression without unknowns, if the equations so far fix it."""
        terms = self._reduced(expression)
        if any(map(is_unknown, terms)):
            return None
        constant = round(terms.pop(_CONSTANT, 0.0), 12) + 0.0
        return Expression(constant, tuple((term, round(factor, 12)) for term, factor in terms.items()))

    def add(self, zero: Expression) -> str | Call | None:
        """Say that an expression is zero. Returns the unknown that this fixes; None if it fixes none."""
        terms = self._reduced(zero)
        unknown = max(filter(is_unknown, terms), key=lambda name: int(str(name)[1:]), default=None)
        if unknown is None:
            return None
        scale = -1 / terms.pop(unknown)
        solution = self._solved[unknown] = {term: factor * scale for term, factor in terms.items()}
        users = [user for user in self._users.pop(unknown, {}) if unknown in self._solved[user]]
        for user in users:
            _add_to(self._solved[user], solution, self._solved[user].pop(unknown))
        for free in filter(is_unknown, solution):
            self._users[free].update(dict.fromkeys([unknown, *users]))
        return unknown

    def _reduced(self, expression: Expression) -> Terms:
        terms: Terms = {_CONSTANT: expression.constant}
        for term, factor in expression.terms:
            _add_to(terms, self._solved.get(term, {term: 1.0}), factor)
        return terms


def _add_to(terms: Terms, more: Terms, scale: float) -> None:
    for term, factor in more.items():
        terms[term] = total = terms.get(term, 0.0) + factor * scale
        if -_NOTHING < total < _NOTHING and (term != _CONSTANT or abs(total) < 1e-13):
            del terms[term]
