"""The rows, grids and circles among the placements of one component."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from occbridge.kernel.arrays import cross, norm, unit, upright
from occbridge.kernel.motions import compose, inverse, rotation, translation

_SAME = 1e-6  # of the assembly's size, and so also in radians
_FEWEST = 3  # two of anything are no pattern
_NEIGHBOURS = 8  # among these, the next place of a pattern is sought


class Single(NamedTuple):
    first: np.ndarray


class Rows(NamedTuple):
    first: np.ndarray
    steps: tuple[np.ndarray, ...]
    counts: tuple[int, ...]


class Circle(NamedTuple):
    first: np.ndarray
    point: np.ndarray
    direction: np.ndarray
    count: int  # type: ignore[assignment]
    pitch: float | None  # in degrees; None for a full turn


Arrangement = Single | Rows | Circle


def arranged(placements: np.ndarray, size: float) -> Iterator[Arrangement]:
    """Each placement once. Of the patterns that hold the first one that is left, the largest is taken."""
    places, left = _Places(placements, size), dict.fromkeys(range(len(placements)))
    while left:
        seed = next(iter(left))
        found = [own for own in places.patterns(seed, left) if len(own[1]) >= _FEWEST]
        alone = Single(placements[seed]), [seed]
        arrangement, members = max(found, key=lambda own: len(own[1]), default=alone)
        yield arrangement
        for member in members:
            del left[member]


def are_same(first: np.ndarray, second: np.ndarray, size: float) -> bool:
    return bool(np.abs(_keys(first - second, size)).max() < _SAME)


def _keys(motions: np.ndarray, size: float) -> np.ndarray:
    return (motions / [1, 1, 1, size]).reshape(-1, 12)


class _Places:
    def __init__(self, placements: np.ndarray, size: float) -> None:
        self._all, self._size = placements, size
        self._tree, self._origins = cKDTree(_keys(placements, size)), cKDTree(placements[:, :, 3])

    def patterns(self, seed: int, left: dict[int, None]) -> Iterator[tuple[Arrangement, list[int]]]:
        first, steps = self._all[seed], []
        most = list(range(1, min(len(self._all), 3 * _NEIGHBOURS) + 1))
        nearest = self._tree.query(_keys(first, self._size)[0], most), self._origins.query(first[:, 3], most)
        others = ([own for own in near.tolist() if own != seed and own in left] for _, near in nearest)
        for other in dict.fromkeys(own for some in others for own in some[:_NEIGHBOURS]):
            step = compose(self._all[other], inverse(first))
            if np.abs(step[:, :3] - np.eye(3)).max() > _SAME:
                yield from self._circle(seed, step, left)
            elif norm(step[:, 3]) > _SAME * self._size:
                steps.append(step[:, 3] * (1 if upright(step[:, 3]) @ step[:, 3] > 0 else -1))
        for step in steps:
            row = [own for (own,) in self._run([seed], translation(step), left)]
            yield Rows(self._all[row[0]], (step,), (len(row),)), row
        for a, b in combinations(steps, 2):
            if norm(cross(unit(a), unit(b))) > _SAME**0.5:
                row = [own for (own,) in self._run([seed], translation(a), left)]
                grid = self._run(row, translation(b), left)
                if len(grid) > 1:
                    members = [own for row in grid for own in row]
                    yield Rows(self._all[members[0]], (a, b), (len(row), len(grid))), members

    def _circle(
        self, seed: int, step: np.ndarray, left: dict[int, None]
    ) -> Iterator[tuple[Circle, list[int]]]:
        if np.linalg.det(step[:, :3]) < 0:
            return
        turn = Rotation.from_matrix(step[:, :3]).as_rotvec()
        direction = upright(unit(turn))
        point = np.linalg.lstsq(np.eye(3) - step[:, :3], step[:, 3], rcond=_SAME)[0]
        pitch = float(norm(turn))
        if abs(math.tau / pitch - (count := round(math.tau / pitch))) < count * _SAME:
            pitch = math.tau / count
        members = [own for (own,) in self._run([seed], rotation(point, direction, pitch), left)]
        degrees = None if abs(len(members) * pitch - math.tau) < _SAME else math.degrees(pitch)
        yield Circle(self._all[members[0]], point, direction, len(members), degrees), members

    def _run(self, members: list[int], step: np.ndarray, left: dict[int, None]) -> list[list[int]]:
        """Some members, and their images under a step and its inverse, for as long as all are there."""
        run, taken = [members], set(members)
        for motion in (step, inverse(step)):
            images = self._all[members]
            while True:
                images = compose(motion, images)
                near = self._tree.query_ball_point(_keys(images, self._size), _SAME, p=np.inf)
                free = ([own for own in some if own in left and own not in taken] for some in near)
                found = [min(some, default=-1) for some in free]
                if -1 in found or len(set(found)) < len(found):
                    break
                run.insert(len(run) if motion is step else 0, found)
                taken.update(found)
        return run
