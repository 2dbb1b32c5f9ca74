"""Other steps for the same shape: a pattern as a sequence of mirrors (Johal et al., property P6)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from occbridge.kernel.arrays import cross, unit
from occbridge.kernel.motions import rotation, turn

from ..primitives.steps import Lattice, Reflection, Repeat, Ring, Step

_MOST_COPIES = 64


def as_mirrors(step: Step) -> Step | None:
    """A pattern as mirrors, which give the same solids if the primitive is symmetric; None if it is none."""
    if len(step.repeats) != 1 or not 2 < len(step.copies) <= _MOST_COPIES:
        return None
    mirrors = tuple(_mirrors(step, step.repeats[0]))
    return replace(step, repeats=mirrors) if mirrors else None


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
