"""Round numbers where a file's noise hides them."""

from __future__ import annotations

import bisect
import math

_ODDS = 0.003  # of a decimal place: an arbitrary number is this rarely taken for a round one


def snap(value: float, tolerance: float) -> float:
    """The roundest number that is within the tolerance and too close to be chance; else the value."""
    for decimals in range(7):
        rounded = round(value, decimals)
        if abs(rounded - value) <= min(tolerance, _ODDS * 10.0**-decimals):
            return float(rounded) + 0.0
    return float(value)


def roundest(low: float, high: float) -> float:
    """The number with the fewest digits in an interval."""
    decimals = -math.ceil(math.log10(max(high - low, 1e-9))) - 1
    while (found := round((low + high) / 2, decimals)) < low or found > high:
        decimals += 1
    return float(found) + 0.0


class Snapper:
    """Gives all numbers that are nearly equal one value, so that coincident faces coincide exactly."""

    def __init__(self, tolerance: float, precision: float) -> None:
        self._tolerance, self._precision, self._marks = tolerance, precision, [0.0]

    def __call__(self, value: float, reach: float | None = None) -> float:
        size = abs(float(value))
        slot = bisect.bisect(self._marks, size)
        mark = min(self._marks[max(slot - 1, 0) : slot + 1], key=lambda mark: abs(mark - size))
        if abs(mark - size) > (reach or self._tolerance):
            mark = snap(size, self._precision)
            bisect.insort(self._marks, mark)
        return math.copysign(mark, value) + 0.0
