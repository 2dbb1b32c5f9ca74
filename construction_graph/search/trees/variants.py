"""Other steps for the same shape, such as a person would call another way to build it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
import shapely

from occbridge.kernel.arrays import components, cross, groups, unit, upright
from occbridge.kernel.motions import rotation, turn

from ...primitives.steps import Lattice, Reflection, Repeat, Ring, Step
from .rows import less_a_slot, polygon_in, redrawn
from .tree import StepTree

_OFF_CENTRE = 0.25  # of a solid's reach from the origin
_MOST_COPIES = 8  # for three mirrors; nobody would use more in the place of a pattern


def as_mirrors(step: Step) -> Step | None:
    """A pattern as mirrors (Johal et al., property P6), where each of them doubles the occurrences.

    They give the same solids if the primitive is symmetric.
    """
    count = len(step.copies)
    if len(step.repeats) != 1 or not 2 < count <= _MOST_COPIES or count.bit_count() > 1:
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


def rearranged(tree: StepTree) -> Iterator[StepTree]:
    """The tree with one step made in another way, as far as the samples can tell."""
    for steps in chain(less_a_slot(tree), _by_symmetry(tree)):
        if tree.holds(steps):
            yield tree.with_steps(steps)


def _by_symmetry(tree: StepTree) -> Iterator[list[Step]]:
    """A solid of which only separate ends show: one end, mirrored or else turned (Johal et al., figure 1)."""
    boundary, tolerance = tree.original.boundary, tree.original.noise
    for step, faces in list(zip(tree.steps, tree.faces_made()))[1:]:
        whole = step.primitives[0]
        if (
            step.repeats
            or len(step.primitives) > 1
            or not (step.adds and len(faces) and (polygon := polygon_in(whole)))
        ):
            continue
        owner, _, beyond = boundary.outline(faces)
        joined = np.isin(beyond, faces)
        ends = groups(components(len(faces), owner[joined], np.searchsorted(faces, beyond[joined])))
        middles = [
            np.mean(np.vstack([tree.original.points[face] for face in faces[end]]), axis=0) for end in ends
        ]
        axes, reach = whole.sweep.frame[:, :3], np.abs(whole.box).max()
        # The directions in which the ends lie on both sides of the origin, and not astride it.
        split = (np.abs(np.array(middles) @ axes) > _OFF_CENTRE * reach).all(0)
        if len(ends) not in (2, 4) or 2 ** split.sum() != len(ends) or whole.sweep.frame[:, 3].any():
            continue
        low = np.where(split, 0, -2 * reach)
        end = redrawn(whole, polygon & shapely.box(*low[:2], 2 * reach, 2 * reach), tolerance)
        if end is not None:
            end, axis = replace(end, start=max(end.start, low[2])), axes.T[np.flatnonzero(~split)[-1]]
            mirrors = tuple(Reflection(np.zeros(3), normal) for normal in upright(axes.T[split]))
            for repeats in (mirrors, (Ring(np.zeros(3), upright(axis), len(ends), None),)):
                yield [Step(True, (end,), repeats) if own is step else own for own in tree.steps]
