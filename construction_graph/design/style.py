"""The ways in which one construction can be written down."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Literal, NamedTuple

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import upright

from ..features.original import Original
from ..search.tree import StepTree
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


def styles_for(tree: StepTree) -> tuple[Style, ...]:
    """The likeliest to be readable and right first. No relation joins two views of a slanted face."""
    return (EXACT, PLAIN) if _shares_a_slope(tree) else (ROUNDED, EXACT, PLAIN)


def _shares_a_slope(tree: StepTree) -> bool:
    """Whether extrusions in two directions have a wall or an end on the same slanted face."""
    original, surfaces = tree.original, tree.original.surfaces
    slopes = surfaces[(surfaces.kind == Kind.PLANE) & (np.abs(surfaces.axis).max(1) < 1)]
    uses = defaultdict[bytes, np.ndarray](lambda: np.zeros(len(slopes), bool))
    for step in (step for step in tree.steps if len(slopes) and not step.primitives[0].sweep.turns):
        first, levels = step.primitives[0], (step.primitives[0].start, step.primitives[0].end)
        walls = [
            (*own.first, levels[0], *own.last, levels[1])
            for each in step.primitives
            for loop in each.loops
            for own in loop
        ]
        ends = [(*first.polygon.bounds[:2], level, *first.polygon.bounds[2:], level) for level in levels]
        points = first.sweep.points(np.reshape([*walls, *ends], (-1, 3))).reshape(-1, 2, 1, 3)
        direction = (np.round(upright(first.sweep.frame[:, 2]), 6) + 0.0).tobytes()
        uses[direction] |= (np.abs(slopes.distance(points)) < original.tolerance).all(1).any(0)
    return bool((np.sum([np.zeros(len(slopes)), *uses.values()], axis=0) > 1).any())
