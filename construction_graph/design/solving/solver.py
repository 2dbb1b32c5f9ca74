"""Fix the unknown numbers of a tree: by relations where they can, and else by the cheapest dimension.

The method follows Langbein et al. on beautification: a condition is taken only while it adds rank.
"""

from __future__ import annotations

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from heapq import heappop
from itertools import chain, count

from occbridge.errors import OccbridgeError

from ...model.expressions import ONE, ZERO, Call, Expression, apply
from .equations import Equations, is_unknown
from .identities import as_sum
from .loci import Finding, Locus, crossing, findings, numbers_of
from .offers import Offer
from .roundness import Rounding

_SHORT, _LONG_FACTOR = 30, 60  # characters of a formula, and of a sum in it, that need no name
_MOST_TERMS = 2  # of a size that needs none
_COMPARED = {
    **dict.fromkeys(("radius", "diameter", "size", "angle"), ("small", "large")),
    **dict.fromkeys(("length", "height", "depth"), ("short", "long")),
    **dict.fromkeys(("width", "spacing", "gap"), ("narrow", "wide")),
    **dict.fromkeys(("margin", "inset", "offset", "distance"), ("near", "far")),
    **dict.fromkeys(("thickness", "wall"), ("thin", "thick")),
}
_DIGIT = 1.3  # what each digit of a number adds to the cost of an offer
_HELD = 4.0  # and what a point adds that relations may yet fix
_DRIFT, _ANGLE_DRIFT = 3, 0.05  # tolerances and degrees by which a formula may miss the part's number


class Solver:
    def __init__(self, rounding: Rounding) -> None:
        self.rounding, self.equations = rounding, Equations()
        self.parameters: dict[str, float] = {}
        self.formulas: dict[str, Expression] = {}
        self.values: dict[str, float] = {}  # of those, and of the unknowns as the part has them
        self.angles: set[str] = set()
        self._families: dict[Hashable, tuple[tuple[float, Expression], ...]] = {}
        self._ages: dict[str | Call, int] = {}
        self._waiting: dict[str | Call, list[Locus]] = defaultdict(list)
        self._at: dict[Hashable, list[Locus]] = defaultdict(list)

    def copy(self) -> Solver:
        """One that goes on from this one's solution."""
        other = copy.copy(self)
        for name in ("parameters", "formulas", "values", "angles", "_families", "_ages", "equations"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def unknown(self, value: float) -> Expression:
        self.values[name := f"?{len(self.values)}"] = float(value)
        return Expression.of(name)

    def value(self, expression: Expression) -> float:
        return expression(self.values)

    def known(self, expression: Expression) -> Expression | None:
        return self.equations.known(expression)

    def solved(self, expression: Expression) -> Expression:
        if any(isinstance(term, Call) for term, _ in expression.terms):
            expression = expression.substituted(lambda name: self.known(Expression.of(name)) or ZERO)
        return self._in_order(self.known(expression) or ZERO)

    def _in_order(self, expression: Expression) -> Expression:
        """With its terms in the order of their making, so that equal sums are written alike."""
        terms = sorted(expression.terms, key=lambda own: self._ages.get(own[0], math.inf))
        return Expression(expression.constant, tuple(terms))

    def parameter(self, name: str, value: float, family: Hashable = None, letter: str = "") -> Expression:
        """A stated number, or the equal one of its family."""
        if (known := self._in_family(family, value)) is None:
            name = self._unused(name, *_variants(name, letter, value < self.values.get(name, 0)))
            self.parameters[name] = self.values[name] = value
            known = Expression.of(name)
            self._families[family] = (*self._families.get(family, ()), (value, known))
        return known

    def named(self, name: str, expression: Expression) -> Expression:
        """A formula by name, where it is too long to stand in its place."""
        plain = as_sum(expression, self.parameters, self.formulas) if self._has_calls(expression) else None
        expression = self._plain(expression if plain is None else plain)
        calls = Expression(0.0, tuple(own for own in expression.terms if isinstance(own[0], Call)))
        return expression if len(str(calls)) <= _SHORT else expression - calls + self._formula(name, calls)

    def _has_calls(self, expression: Expression) -> bool:
        return any(isinstance(term, Call) or term in self.formulas for term, _ in expression.terms)

    def _formula(self, name: str, expression: Expression) -> Expression:
        sign = 1 if (value := self.value(expression)) >= 0 else -1
        equal = (own for own in self.formulas if math.isclose(self.values[own], value * sign, abs_tol=1e-9))
        same = (own for own in equal if not (self.formulas[own] - expression * sign))
        name = next(same, None) or self._unused(name)
        self.formulas[name], self.values[name] = expression * sign, value * sign
        return Expression.of(name) * sign

    def _plain(self, expression: Expression) -> Expression:
        """With no call on a negative or a long argument."""
        result = Expression(expression.constant)
        for term, factor in self._in_order(expression).terms:
            if isinstance(term, str):
                result += Expression.of(term) * factor
                continue
            arguments = [self._plain(own) for own in term.arguments]
            if term.function in ("product", "quotient", "square", "hypot"):
                signs = [1 if self.value(own) >= 0 else -1 for own in arguments]
                arguments = [own * sign for own, sign in zip(arguments, signs)]
                factor *= math.prod(signs) if term.function in ("product", "quotient") else 1
            if term.function in ("product", "quotient", "square", "hypot", "atan2"):
                arguments = [
                    self._formula("reach", own) if len(str(own)) > _LONG_FACTOR else own for own in arguments
                ]
            if term.function in ("asin", "atan2", "sin", "tan") and self.value(arguments[0]) < 0:
                arguments[0], factor = -arguments[0], -factor
            if term.function == "product" and (left := _cancelled(*arguments)):
                result += left * factor
                continue
            is_one = term.function == "quotient" and arguments[0] == arguments[1]
            result += (ONE if is_one else apply(term.function, *arguments)) * factor
        return result

    def sizes(self, offers: Iterable[Offer]) -> dict[str, Expression]:
        """Name the sizes that follow from others and are long to write, as one that follows a count."""
        named = {}
        for offer in offers:
            size = self.solved(offer.expression)
            is_long = len(size) > _MOST_TERMS or any(isinstance(term, Call) for term, _ in size.terms)
            if offer.name and offer.slack is None and is_long and self.value(size) > 0:
                own = offer.name.replace("base_", "overall_") if offer.name in self.parameters else offer.name
                (name,) = self._formula(own, size).names
                named[name] = size
        return named

    def solve(self, loci: Sequence[Locus], offers: Iterable[Offer]) -> None:
        self._waiting, self._at = defaultdict(list), defaultdict(list)
        for locus in loci:
            self._at[locus.point].append(locus)
            self._at[locus.other].append(locus.reversed())
        self._derive(list(loci))
        priced = [
            (offer, *self._rounded(offer)) for offer in offers if self.equations.free_in(offer.expression)
        ]
        # A point on two slanted faces follows from those, if they are placed first.
        uses = Counter(locus.point for locus in loci if not any(locus.other))
        held = {name for point, count in uses.items() if count > 1 for own in point for name in own.names}

        def price(offer: Offer, digits: float) -> float:
            return round(
                offer.cost + _DIGIT * digits + _HELD * bool(held.intersection(offer.expression.names)), 6
            )

        priced.sort(key=lambda own: price(own[0], own[2]))
        kin = defaultdict(list)
        for offer, number, _ in priced:
            kin[offer.family, abs(number)].append((offer, number))
        for offer, number, _ in map(priced.__getitem__, self._in_turn([own[0].after for own in priced])):
            if self._state(offer, number) and offer.family and not offer.stated:
                for own in kin.pop((offer.family, abs(number)), ()):
                    if not self.equations.free_in(own[0].after):
                        self._state(*own)
        for name, value in list(self.values.items()):
            if is_unknown(name):
                self._state(Offer(Expression.of(name), None, 0), self.rounding.length(value)[0])

    def _in_turn(self, references: list[Expression]) -> Iterator[int]:
        """Their places in order, each once it is fixed: no feature places the one that it stands on."""
        ready, waiting = list(range(len(references))), defaultdict[str | Call, list[int]](list)
        while ready:
            if free := self.equations.free_in(references[place := heappop(ready)]):
                waiting[free[0]].append(place)
                continue
            count = len(self.equations)
            yield place
            for unknown in (
                [own for own in waiting if own in self.equations] if len(self.equations) > count else ()
            ):
                ready = sorted(ready + waiting.pop(unknown))
        yield from sorted(chain(*waiting.values()))

    def _rounded(self, offer: Offer) -> tuple[float, float]:
        value = self.value(offer.expression)
        return self.rounding.length(value) if offer.slack is None else self.rounding.angle(value, offer.slack)

    def _state(self, offer: Offer, number: float) -> bool:
        if not self.equations.free_in(offer.expression):
            return False
        stated = offer.stated or Expression(number)
        if offer.name and number and not offer.stated:
            # Two odd lengths are not equal by chance, nor are two of one kind in one feature.
            is_odd = offer.slack is None and self.rounding.is_odd(number)
            family = "odd" if is_odd else offer.family or offer.name
            stated = self.parameter(offer.name, abs(number), family, offer.letter)
            self.angles.update(stated.names if offer.slack is not None else ())
            stated *= 1 if number > 0 else -1
        self._derive(self._fix(offer.expression - stated))
        return True

    def _fix(self, zero: Expression) -> list[Locus]:
        """Add an equation; returns the relations that were waiting for it."""
        unknown = self.equations.add(zero)
        return [] if unknown is None else self._waiting.pop(unknown, [])

    def _derive(self, loci: list[Locus]) -> None:
        """All that the relations give, so that no dimension is stated against one of them."""
        while loci:
            locus = loci.pop(0)
            if not any(map(self.equations.free_in, numbers_of(locus))):
                continue
            ways = [findings(locus, self)]
            for own in (locus, locus.reversed()):
                others = (other for other in self._at[own.point] if other != own)
                is_open = all(self.equations.free_in(number) for number in numbers_of(own)[:2])
                ways += [crossing(own, other, self) for other in others if is_open]
            for way in ways:
                with suppress(OccbridgeError):  # rounding has left two curves just apart
                    if found := self._true(list(way)):
                        for wanted, formula, name in found:
                            loci += self._fix(wanted - self.named(name, formula))
                        loci.append(locus)
                        break
            for free in {
                free: None for number in numbers_of(locus) for free in self.equations.free_in(number)
            }:
                if locus not in self._waiting[free]:
                    self._waiting[free].append(locus)

    def _true(self, found: list[Finding]) -> list[Finding]:
        """The findings that are new, if all give the part's numbers. Rounding can spoil a root."""
        for wanted, formula, name in found:
            slack = _ANGLE_DRIFT if name.endswith("angle") else _DRIFT * self.rounding.tolerance
            if abs(self.value(wanted - formula)) > slack:
                return []
        return [own for own in found if self.equations.free_in(own[0])]

    def _in_family(self, family: Hashable, value: float) -> Expression | None:
        kin = self._families.get(family, ()) if family else ()
        return next((own for other, own in kin if abs(other - value) <= self.rounding.tolerance), None)

    def _unused(self, name: str, *variants: str) -> str:
        numbered = (f"{name}_{number}" for number in count(2))
        name = next(own for own in chain([name], variants, numbered) if own not in self.values)
        self._ages[name] = len(self._ages)
        return name


def _variants(name: str, letter: str, is_less: bool) -> Iterator[str]:
    """Other names, for when one is taken: by direction, and by how it compares with its namesake."""
    if letter and not name.endswith(f"_{letter}"):
        yield f"{name}_{letter}"
    owner, _, word = name.rpartition("_")
    if word in _COMPARED:
        adjective = _COMPARED[word][not is_less]
        yield (
            f"{adjective}_{name}"
            if owner in ("corner", "chamfer", "fillet")
            else f"{owner}_{adjective}_{word}"
        )


def _cancelled(quotient: Expression, factor: Expression) -> Expression | None:
    """`a / b * b` as `a`."""
    match quotient.terms:
        case ((Call("quotient", (dividend, divisor)), scale),) if divisor == factor and not quotient.constant:
            return dividend * scale
    return None
