"""How round a number is, in millimetres or in inches. A designer states the round ones."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from occbridge.text import INCH

NOT_ROUND, _ODD = 4.5, 2.0  # digits

# Of a step: how rarely an arbitrary number is taken for its multiple, in a noisy file and in an exact one.
_ODDS, _ODDS_IF_EXACT = 0.006, 0.001
_NOISES = 4  # times the error that three quarters of a part's round lengths keep within
# Each step of a scale with what it costs to write, in decimal digits.
_METRIC = ((5, -0.2), (1, 0.0), (0.5, 0.5), (0.1, 1.0), (0.05, 1.6), (0.01, 2.0), (0.001, 3.0))
_FRACTIONS = ((1, 0.0), (1 / 4, 0.3), (1 / 8, 0.6), (1 / 16, 0.9), (1 / 32, 1.4), (1 / 64, 1.9))
_DECIMALS = ((0.1, 0.6), (0.05, 1.0), (0.01, 1.3), (0.005, 1.9), (0.001, 2.3), (0.0001, 3.4))
_IMPERIAL = tuple(
    sorted(((step * INCH, cost) for step, cost in _FRACTIONS + _DECIMALS), key=lambda own: own[1])
)
_FOREIGN = 1.5  # digits, for millimetres in a part that is drawn in inches
_CLEARLY = 0.5  # digits, by which a length is rounder in one unit
_LEAST_LENGTHS, _LEAST_SHARE = 2, 0.25  # that are rounder in inches, in a part that is drawn in them


@dataclass(frozen=True)
class Rounding:
    tolerance: float
    decimals: int
    is_imperial: bool = False
    noise: float = math.inf

    def for_part(self, lengths: Iterable[float]) -> Rounding:
        """With a part's noise; and in inches, where most of its round lengths are rounder so."""
        distinct = sorted({round(length, 4): length for length in lengths}.values())
        savings = [self._on(_METRIC, own)[1] - self._on(_IMPERIAL, own)[1] for own in distinct]
        imperial, metric = (sum(own * way > _CLEARLY for own in savings) for way in (1, -1))
        least = max(2 * metric + 1, _LEAST_LENGTHS, _LEAST_SHARE * len(savings))
        own = replace(self, is_imperial=imperial >= least)
        errors = [
            abs(number - length)
            for length in distinct
            for number, digits in [own.length(length)]
            if digits < NOT_ROUND
        ]
        return replace(own, noise=_NOISES * sorted(errors)[len(errors) * 3 // 4]) if errors else own

    def length(self, value: float) -> tuple[float, float]:
        """A length without its noise, and how many digits it takes."""
        number, digits = self._on(_METRIC, value)
        if self.is_imperial:
            return min(self._on(_IMPERIAL, value), (number, digits + _FOREIGN), key=lambda own: own[1])
        return number, digits

    def is_odd(self, number: float) -> bool:
        """Whether it takes hundredths at least, in either unit."""
        return self._on(_METRIC, number)[1] >= _ODD and self._on(_IMPERIAL, number)[1] >= _ODD

    def is_in_inches(self, number: float) -> bool:
        return self.is_imperial and self.length(number)[1] == self._on(_IMPERIAL, number)[1] < NOT_ROUND

    def angle(self, degrees: float, tolerance: float) -> tuple[float, float]:
        """Nobody states hundredths of a degree, so those count as not round."""
        number, digits = Rounding(tolerance, self.decimals + 1)._on(_METRIC[:-1], degrees)
        return number, digits if digits <= 1 else NOT_ROUND

    def _on(self, scale: tuple[tuple[float, float], ...], value: float) -> tuple[float, float]:
        for step, digits in scale:
            slack = min(self.tolerance, _ODDS * step, max(_ODDS_IF_EXACT * step, self.noise))
            if abs((number := round(value / step) * step) - value) <= slack:
                return round(number, 9) + 0.0, digits
        return round(value, self.decimals) + 0.0, NOT_ROUND
