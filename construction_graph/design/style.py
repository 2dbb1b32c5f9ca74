"""The ways in which one construction can be written down."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

import numpy as np

from occbridge.boundary.surfaces import Kind

from ..features.original import Original
from ..search.tree import StepTree
from .solving.roundness import Rounding

_FEWEST_DECIMALS = 3


class Style(NamedTuple):
    decimals: int | None  # None where numbers may move by the original's noise, to be round or share a name
    teeth: Literal["add", "cut"] | None  # how a curve that repeats in an outline is drawn
    named_holes: bool  # counterbores and countersinks by name, which clear the space above them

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
ROUNDED, EXACT, PLAIN = Style(None, "add", True), Style(8, "add", True), Style(12, None, False)


def styles_for(tree: StepTree) -> tuple[Style, ...]:
    """The likeliest to be readable and right first. A rounded corner leaves the curve that it lies on."""
    return (EXACT, PLAIN) if _shares_a_wall(tree) else (ROUNDED, EXACT, PLAIN)


def _shares_a_wall(tree: StepTree) -> bool:
    """Whether an arc or a slanted line between two corners lies on a surface that another step has too."""
    original, surfaces = tree.original, tree.original.surfaces
    is_square = (surfaces.kind == Kind.PLANE) & (np.abs(surfaces.axis).max(1) == 1)
    surfaces = surfaces[surfaces.analytic & ~is_square]
    uses, has_corners = np.zeros((2, len(surfaces)), int)
    for step in tree.steps:
        first = step.primitives[0]
        segments = [segment for own in step.primitives for loop in own.loops for segment in loop]
        marks = np.array([(segment.first, segment.middle, segment.last) for segment in segments]).reshape(
            -1, 2
        )
        levels = np.resize([first.start, (first.start + first.end) / 2, first.end], len(marks))
        points = first.sweep.points(np.column_stack([marks, levels])).reshape(-1, 3, 1, 3)
        lies_on = (np.abs(surfaces.distance(points)) < original.tolerance).all(1)
        is_cornered = [not (first.sweep.turns or segment.is_circle) for segment in segments]
        uses, has_corners = uses + lies_on.any(0), has_corners + lies_on[is_cornered].any(0)
    return bool(((uses > 1) & (has_corners > 0)).any())
