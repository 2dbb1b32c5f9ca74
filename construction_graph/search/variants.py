"""Other steps for the same shape: a pattern as a sequence of mirrors (Johal et al., property P6)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from occbridge.kernel.arrays import cross, unit
from occbridge.kernel.motions import rotation, turn

from ..primitives.steps import Lattice, Reflection, Repeat, Ring, Step
from .tree import StepTree

_MOST_COPIES = 64


def with_mirrors(steps: StepTree) -> StepTree | None:
    """The steps with each pattern of a symmetric primitive made by mirrors; None if there is none."""
    variant = list(steps.steps)
    for index, step in enumerate(steps.steps):
        if len(step.repeats) == 1 and 2 < len(step.copies) <= _MOST_COPIES:
            mirrored = replace(step, repeats=tuple(_mirrors(step, step.repeats[0])))
            if mirrored.repeats and np.array_equal(steps.rows(mirrored), steps.rows(step)):
                variant[index] = mirrored
    return None if variant == steps.steps else StepTree(steps.space, variant)


def _mirrors(step: Step, repeat: Repeat) -> Iterator[Reflection]:
    middle = step.primitives[0].centre
    if isinstance(repeat, Lattice) and not repeat.skipped:
        for vector, count in zip(repeat.steps, repeat.counts):
            direction = unit(vector)
            yield from (
                Reflection(direction * ((middle + place * vector) @ direction), direction)
                for place in _halvings(count)
            )
    elif isinstance(repeat, Ring) and not repeat.skipped:
        across = unit(cross(repeat.direction, middle - repeat.point))
        for place in _halvings(repeat.count) if across.any() else ():
            angle = np.radians(place * (repeat.pitch or 360 / repeat.count))
            yield Reflection(repeat.point, turn(rotation(repeat.point, repeat.direction, angle), across))


def _halvings(count: int) -> list[float]:
    """The places of the mirrors that grow one occurrence into `count`."""
    return [*_halvings((count + 1) // 2), (count - 1) / 2] if count > 1 else []
