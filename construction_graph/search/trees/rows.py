"""Rows that the search does not see: the cells of one outline, and whole plates that a slot has notched."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from shapely.affinity import translate

from occbridge.kernel.arrays import norm, unit
from occbridge.kernel.motions import translation

from ...primitives.curves import Line, Segment
from ...primitives.primitive import Primitive
from ...primitives.steps import Lattice, Step
from .tree import StepTree

_LONGEST_ROW = 1000


def with_hidden_rows(tree: StepTree) -> None:
    """Where that is shorter to describe. A polygon is cut into cells along the rows that other steps have."""
    for steps in less_a_slot(tree):
        if tree.adopt(steps, []):
            break
    lattices = [repeat for step in tree.steps for repeat in step.repeats if isinstance(repeat, Lattice)]
    rows = [(vector, count) for own in lattices for vector, count in zip(own.steps, own.counts) if count > 2]
    for step in [step for step in tree.steps if not step.repeats and len(step.primitives) == 1]:
        for vector, count in rows:
            cell = _cell(step.primitives[0], vector, count, tree.original.noise)
            if cell and step in tree.steps:
                tree.merge([step], Step(step.adds, (cell[0],), (Lattice(cell[1][None], (count,)),)))


def _cell(
    whole: Primitive, vector: np.ndarray, count: int, tolerance: float
) -> tuple[Primitive, np.ndarray] | None:
    """The first cell, and the step to the next."""
    step, (low, high) = np.abs(vector @ whole.sweep.frame[:, :2]), np.reshape(whole.polygon.bounds, (2, 2))
    axis, pitch = int(step.argmax()), float(norm(vector))
    if abs(step[axis] - pitch) > tolerance / count or abs(high[axis] - low[axis] - count * pitch) > tolerance:
        return None
    if (polygon := polygon_in(whole)) is None:
        return None
    end = np.where(step > tolerance, low + step, high)
    cells = [translate(polygon, *(-n * step)) & shapely.box(*low, *end) for n in range(count)]
    if any(cells[0].symmetric_difference(other).area > tolerance * cells[0].length for other in cells[1:]):
        return None
    cell = redrawn(whole, cells[0], tolerance)
    return (cell, whole.sweep.frame[:, :2] @ step) if cell else None


def less_a_slot(tree: StepTree) -> Iterator[list[Step]]:
    """A row of notched plates as a row of whole ones and one cut (Johal et al., figure 13).

    The row takes in the whole plates that continue it.
    """
    for place, step in enumerate(tree.steps):
        plate, row = (
            step.primitives[0],
            step.repeats[0] if len(step.repeats) == len(step.primitives) == 1 else None,
        )
        if not (step.adds and isinstance(row, Lattice) and len(row.counts) == 1 and not row.skipped):
            continue
        pitch, tolerance = float(row.steps[0] @ plate.sweep.frame[:, 2]), tree.original.noise
        if norm(row.steps[0]) - abs(pitch) > 1e-9 or (polygon := polygon_in(plate)) is None:
            continue
        whole, slot = (
            redrawn(plate, own, tolerance) for own in (polygon.envelope, polygon.envelope - polygon)
        )
        if whole is None or slot is None:
            continue
        span = pitch * (row.counts[0] - 1)
        cut = Step(False, (replace(slot, start=plate.start + min(span, 0), end=plate.end + max(span, 0)),))
        steps = [*tree.steps[:place], Step(True, (whole,), (row,)), cut, *tree.steps[place + 1 :]]
        for is_before in (True, False):
            while len(steps[place].copies) < _LONGEST_ROW and _fills(
                tree, longer := _lengthened(steps[place], is_before)
            ):
                if not tree.holds(trial := [*steps[:place], longer, *steps[place + 1 :]]):
                    break
                steps = trial
        for other in [own for own in tree.steps if own.adds and own in steps]:
            if tree.holds(fewer := [own for own in steps if own is not other]):
                steps = fewer
        if tree.holds(steps):
            yield steps


def _lengthened(step: Step, is_before: bool) -> Step:
    (row,), (first,) = step.repeats, step.primitives
    assert isinstance(row, Lattice)
    moved = first.moved(translation(-row.steps[0])) if is_before else first
    return Step(step.adds, (moved,), (Lattice(row.steps, (row.counts[0] + 1,)),))


def _fills(tree: StepTree, step: Step) -> bool:
    """Whether both ends of a row hold samples: where there are none, nothing says that it is wrong."""
    return all(end.contains(tree.samples.points).any() for end in (step.copies[0], step.copies[-1]))


def polygon_in(primitive: Primitive) -> shapely.Polygon | None:
    """The profile of a plain extrusion, if it is one loop of lines."""
    is_plain = type(primitive) is Primitive and not primitive.sweep.turns and len(primitive.loops) == 1
    if is_plain and all(isinstance(segment.curve, Line) for segment in primitive.loops[0]):
        return shapely.Polygon([segment.first for segment in primitive.loops[0]])
    return None


def redrawn(primitive: Primitive, area: shapely.Geometry, tolerance: float) -> Primitive | None:
    """With another profile, if that is one polygon without holes."""
    if not isinstance(area, shapely.Polygon) or area.is_empty or area.interiors:
        return None
    polygon = area.normalize().reverse().simplify(tolerance)
    corners = pairwise(np.array(polygon.exterior.coords))
    loop = tuple(Segment(Line(a, unit(b - a)), 0.0, float(norm(b - a)), a, b) for a, b in corners)
    return replace(primitive, loops=(loop,), polygon=polygon)
