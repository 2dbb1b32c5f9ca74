"""A list of steps that is only ever changed in ways that every sample agrees with."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...features.original import Original
from ...primitives.steps import OPERATION_COST, Step

if TYPE_CHECKING:
    from ..samples import Samples

_HOLLOW, _PROUD = 0.3, 0.75  # convexities of a face
_OVERLAP = 0.3  # of a step's samples: with so many in a new step, it may be needless
_PROBES, _PROBED_COPIES = 60, 8  # to tell whether two steps meet


class StepTree:
    def __init__(self, original: Original, samples: Samples, steps: Iterable[Step]) -> None:
        self.original, self.samples, self._rows = original, samples, dict[Step, np.ndarray]()
        self.steps = list(steps)
        self._counted = self.solid(self.steps) == samples.inside

    def with_steps(self, steps: Iterable[Step]) -> StepTree:
        """Other steps on the same samples. Those that they get wrong do not count."""
        other = copy.copy(self)
        other.steps = list(steps)
        other._counted = self.solid(other.steps) == self.samples.inside
        return other

    def rows(self, step: Step) -> np.ndarray:
        """The samples in a step's solids."""
        if step not in self._rows:
            self._rows[step] = np.flatnonzero(step.contains(self.samples.points))
        return self._rows[step]

    def solid(self, steps: Sequence[Step]) -> np.ndarray:
        inside = np.zeros(len(self.samples.points), bool)
        for step in steps:
            inside[self.rows(step)] = step.adds
        return inside

    def contain(self, points: np.ndarray) -> np.ndarray:
        inside = np.zeros(len(points), bool)
        for step in self.steps:
            inside[step.contains(points)] = step.adds
        return inside

    def holds(self, steps: Sequence[Step]) -> bool:
        return not (self._counted & (self.solid(steps) != self.samples.inside)).any()

    def faces_made(self) -> list[np.ndarray]:
        """For each step, the faces where it is the last to part two samples."""
        face, last = self.samples.face[::2], np.full(len(self.samples.points), -1)
        for index, step in enumerate(self.steps):
            last[self.rows(step)] = index
        right = self._counted.reshape(-1, 2).all(1) & (face >= 0)
        maker = np.where(right, last.reshape(-1, 2).max(1), -1)
        return [np.unique(face[maker == index]) for index in range(len(self.steps))]

    def atypical_faces(self) -> float:
        """A designer adds what stands out and cuts what is hollow. Count the faces made the other way."""
        convexity, boundary, count = self.original.convexity, self.original.boundary, 0.0
        for step, faces in zip(self.steps, self.faces_made()):
            if not step.adds:
                count += (convexity[faces] > _PROUD).sum()
                continue
            hollow = faces[convexity[faces] < _HOLLOW]
            owner, _, beyond = boundary.outline(hollow)
            # A floor whose walls are another step's plugs a hole, which nobody would do.
            plugs = np.bincount(owner, np.isin(beyond, faces), len(hollow)) == 0
            count += len(hollow) / 2 + OPERATION_COST * (plugs & (convexity[hollow] < _HOLLOW / 2)).sum() * (
                step is not self.steps[0]
            )
        return float(count)

    def adopt(self, steps: list[Step], new: Sequence[Step]) -> bool:
        """Take a list with some new steps, less those that they make needless, if it holds and is cheaper."""
        if not self.holds(steps):
            return False
        covered = self.solid([])
        for step in new:
            covered[self.rows(step)] = True
        for step in [
            step for step in steps if step not in new and covered[self.rows(step)].mean() > _OVERLAP
        ]:
            if self.holds(fewer := [other for other in steps if other is not step]):
                steps = fewer
        if cost(steps) >= cost(self.steps):
            return False
        self.steps = steps
        return True

    def merge(self, old: Sequence[Step], new: Step) -> bool:
        """Put one step in the place of several, where the last or else the first of them stands."""
        for place in (old[-1], old[0]):
            if self.adopt(
                [new if step is place else step for step in self.steps if step is place or step not in old],
                [new],
            ):
                return True
        return False

    def lengthen(self, step: Step, by: float) -> None:
        """Run an extrusion on at each end where that changes nothing, so that it reaches through a blend."""
        if step.primitives[0].sweep.turns or step.primitives[0].further_numbers:
            return
        for before, after in ((by, 0), (0, by)):
            primitives = (
                replace(own, start=own.start - before, end=own.end + after) for own in step.primitives
            )
            longer = replace(step, primitives=tuple(primitives))
            if self.holds(steps := [longer if own is step else own for own in self.steps]):
                self.steps, step = steps, longer

    def node_ends(self, steps: Sequence[Step | None]) -> list[int]:
        """Where a run of commuting steps ends. The base, a repetition and a blend (None) stand alone."""
        ends, start = [], 0
        for index, step in enumerate(steps[1:], 1):
            run = steps[start:index]
            if index == 1 or not all(
                step and other and not (step.repeats or other.repeats) and self.commute(step, other)
                for other in run
            ):
                ends.append(start := index)
        return ends

    def commute(self, a: Step, b: Step) -> bool:
        """Whether either order of two steps gives one shape: both add, both cut, or they do not meet."""
        if a.adds == b.adds:
            return True
        if len(np.intersect1d(self.rows(a), self.rows(b), assume_unique=True)):
            return False
        depth, random = self.original.tolerance, np.random.default_rng(0)
        for one, other in ((a, b), (b, a)):
            points = np.concatenate(
                [own.pairs_astride(_PROBES, 3 * depth, random) for own in one.copies[:_PROBED_COPIES]]
            ).reshape(-1, 3)
            if (one.contains(points) & other.contains(points)).any():
                return False
        return True


def cost(steps: Iterable[Step]) -> float:
    return sum(step.cost for step in steps)
