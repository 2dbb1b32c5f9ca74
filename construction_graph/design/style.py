"""The ways in which one construction can be written down."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

import numpy as np

from occbridge.boundary.surfaces import Kind

from ..features.original import Original
from .solving.roundness import Rounding

_FEWEST_DECIMALS = 3


class Style(NamedTuple):
    decimals: int | None  # None where numbers may move by the original's noise, to be round or share a name
    teeth: Literal["add", "cut"] | None  # how a curve that repeats in an outline is drawn
    # Curves as they were found: no tangents or crossings worked out, no named holes, no rules for edges.
    is_plain: bool

    def rounding(self, original: Original) -> Rounding:
        if self.decimals:
            rounding = Rounding(original.precision, self.decimals)
        else:
            rounding = Rounding(
                original.tolerance / 2, max(_FEWEST_DECIMALS, math.ceil(-math.log10(original.noise)))
            )
        surfaces = original.surfaces
        levels = np.where(
            (surfaces.kind == Kind.PLANE)[:, None] & (np.abs(surfaces.axis) == 1), surfaces.origin, np.nan
        )
        steps = [np.diff(np.unique(own[np.isfinite(own)])) for own in levels.T]
        return rounding.for_part(
            np.concatenate([*steps, 2 * surfaces.radius[surfaces.kind == Kind.CYLINDER]]).tolist()
        )


# A tangent that misses its circle by 1e-8 crosses it 1e-3 from where it should touch.
ROUNDED, EXACT, PLAIN = Style(None, "add", False), Style(8, "add", False), Style(12, None, True)
STYLES = ROUNDED, EXACT, PLAIN  # the most readable first, and the surest last
