"""Four holes in a square are also four on a circle. The rounder of the two sizes tells which was drawn."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import norm
from occbridge.kernel.motions import foot

from ..primitives.curves import Circle
from ..primitives.shaped import Shaped
from ..primitives.steps import Lattice, Ring, Step
from .dimensions import Dimensions

_ROUNDER = 1.0  # digits


def on_bolt_circle(step: Step, dimensions: Dimensions) -> Step:
    """The step with a ring for its square, where that is about a round face and has the rounder size."""
    match step.primitives, step.repeats:
        case [first], [Lattice(sides, (2, 2), ()), *others] if not isinstance(first, Shaped):
            axis, (outline, *_), tolerance = first.sweep.frame[:, 2], first.loops[0], dimensions.tolerance
        case _:
            return step
    if first.is_whole_turn:
        centre = first.sweep.frame[:, 3]
    elif not first.sweep.turns and len(first.loops) == 1 and outline.is_circle:
        assert isinstance(outline.curve, Circle)
        centre = first.sweep.points(np.array([[*outline.curve.centre, 0]]))[0]
    else:
        return step
    side, diagonals = float(norm(sides[0])), norm(np.array([sides[0] + sides[1], sides[0] - sides[1]]))
    if max(np.ptp(norm(sides)), np.ptp(diagonals), *np.abs(sides @ axis)) > tolerance:
        return step
    hub, rounding, surfaces = (
        centre + sides.sum(0) / 2,
        dimensions.solver.rounding,
        dimensions.original.surfaces,
    )
    cylinders = surfaces[(surfaces.kind == Kind.CYLINDER) & (np.abs(surfaces.axis @ axis) > 1 - 1e-9)]
    is_about_one = (norm(np.cross(cylinders.origin - hub, axis)) <= tolerance).any()
    if not is_about_one or rounding.length(float(diagonals[0]))[1] > rounding.length(side)[1] - _ROUNDER:
        return step
    return replace(step, repeats=(Ring(foot(np.zeros(3), hub, axis), axis, 4, None), *others))
