"""The ways in which one construction can be written down."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

from ..features.original import Original
from ..search.tree import StepTree
from .dimensions import Dimensions

_FEWEST_DECIMALS = 3


class Style(NamedTuple):
    decimals: int | None  # None where numbers may move by the original's noise, to be round or share a name
    teeth: Literal["add", "cut"] | None  # how a curve that repeats in an outline is drawn
    named_holes: bool  # counterbores and countersinks by name, which clear the space above them

    def dimensions(self, original: Original) -> Dimensions:
        if self.decimals:
            return Dimensions(original.precision, self.decimals)
        return Dimensions(original.noise, max(_FEWEST_DECIMALS, math.ceil(-math.log10(original.noise))))


# A tangent that misses its circle by 1e-8 crosses it 1e-3 from where it should touch.
ROUNDED, EXACT, PLAIN = Style(None, "add", True), Style(8, "add", True), Style(12, None, False)


def styles_for(tree: StepTree) -> tuple[Style, ...]:
    """The likeliest to be readable and right first. A rounded corner leaves the curve that it lies on."""
    return (EXACT, ROUNDED, PLAIN) if tree.has_shared_curves() else (ROUNDED, EXACT, PLAIN)
