"""Cut a loop into stretches that one curve each can follow, and say how closely it has to."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import spans

from ..reading.field import STRAIGHT
from ..splines.curves import IDENTITY, Motion, pairs
from .regions import Loop

_DOMAIN_CORNER = np.radians(25)  # a border that turns by less at each node is a curve
_SPECK = 1e-3
_FEWEST_SAMPLES = 16
_DETOUR = 3  # two points face each other across a member or a gap if the way round is this much longer


class Stretch(NamedTuple):
    points: np.ndarray  # complex
    on_border: bool
    closed: bool = False  # and smooth all the way round
    pieces: tuple[Motion, ...] = (IDENTITY,)  # of a symmetric one: each is an image of the first


def stretches_of(loop: Loop, cell: float) -> list[Stretch]:
    """Cut where the loop meets or leaves the border, and at the domain's corners."""
    points, border = loop.points @ [1, 1j], loop.on_border
    kept = np.abs(np.diff(points)) > _SPECK * cell  # a contour that grazes a node has such segments
    kept |= border | np.roll(border, 1) | (kept.sum() < 3)
    points, border = np.append(points[:-1][kept], points[kept.argmax()]), border[kept]
    steps = np.diff(points)
    turn = np.abs(np.angle(steps / np.roll(steps, 1)))
    along_border = border & np.roll(border, 1)
    flat = along_border & (turn < STRAIGHT)
    run_ends = ~flat & (np.roll(flat, 1) | np.roll(flat, -1))
    is_corner = along_border & (run_ends | (turn > _DOMAIN_CORNER))
    cuts = np.flatnonzero((border != np.roll(border, 1)) | is_corner)
    if len(cuts) == 0:
        return [Stretch(points, border[0], closed=True)]
    twice = np.append(points[:-1], points)
    return [Stretch(twice[a : b + 1], border[a]) for a, b in pairwise([*cuts, cuts[0] + len(steps)])]


def with_short_joints(loop: list[Stretch], digits: int) -> list[Stretch]:
    """Round the ends of the stretches, for a script that people read, but never off a straight border."""
    joints = []
    for before, after in zip([loop[-1], *loop], loop):
        joint, exact = pairs(after.points[0]), np.full(2, before.on_border and after.on_border)
        for stretch in (before, after):
            exact |= stretch.on_border & (np.ptp(pairs(stretch.points), axis=0) < 10.0**-digits)
        joints.append(complex(*np.where(exact, joint, joint.round(digits))))
    rounded = []
    for stretch, start, end in zip(loop, joints, [*joints[1:], joints[0]]):
        inner = stretch.points[1:-1]
        gaps = np.abs([inner - start, inner - end, inner - stretch.points[:-2]]).min(0)
        inner = inner[gaps > 10.0**-digits]
        rounded.append(stretch._replace(points=np.concatenate([[start], inner, [end]])))
    return rounded


def sampled(points: np.ndarray, cell: float) -> np.ndarray:
    """The same polyline, with its long segments divided."""
    lengths = np.abs(np.diff(points))
    counts = np.ceil(lengths / min(1.001 * cell, lengths.sum() / _FEWEST_SAMPLES)).astype(int)
    segment, step = spans(0 * counts, counts)
    places = np.append(segment + step / counts[segment], len(lengths))
    return np.interp(places, np.arange(len(points)), points)


def clearances(loops: Sequence[Sequence[np.ndarray]], cell: float, most: float) -> list[np.ndarray]:
    """For each point of each stretch, the width of the member or gap there, up to `most`."""
    runs = [run for loop in loops for run in loop]
    points, counts = np.concatenate(runs), np.array([len(run) for run in runs])
    steps = np.diff(points, append=0)
    steps[counts.cumsum() - 1] = 0
    loop = np.repeat(np.repeat(np.arange(len(loops)), [len(own) for own in loops]), counts)
    along, around = np.abs(steps).cumsum() - np.abs(steps), np.bincount(loop, np.abs(steps))
    near = cKDTree(pairs(points)).query_pairs(most + cell, output_type="ndarray")
    first, second = near.T
    way = np.abs(along[first] - along[second])
    way = np.where(loop[first] == loop[second], np.minimum(way, around[loop[first]] - way), np.inf)
    # The sides of a wedge meet, so they count as facing each other only some way from its tip.
    near = near[way > _DETOUR * np.maximum(np.abs(points[first] - points[second]), cell)]
    point, segment = np.concatenate([near, near[:, ::-1]]).T
    away, step = points[point] - points[segment], steps[segment]
    foot = ((away * step.conj()).real / np.maximum(np.abs(step) ** 2, 1e-300)).clip(0, 1)
    widths, distances = np.full(len(points), most), np.abs(away - foot * step)
    np.minimum.at(widths, point, distances)
    np.minimum.at(widths, segment + (foot > 0.5), distances)
    return np.split(widths, counts.cumsum()[:-1])
