"""Rows and grids among points."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import (
    cluster,
    components,
    cross,
    dot,
    firsts,
    groups,
    norm,
    sum_by,
    unit,
    upright,
)
from occbridge.kernel.motions import translation

from .layout import LEAST_FILL, MAJORITY, Layout, RepetitionKind

_NEIGHBOURS = 10
_STEPS_TRIED = 4
_LONGEST_SKIP = 3  # empty places in a row
_LEAST_ROW_FILL = 0.5  # the share of a row's places that must be taken
_OUTLIER = 0.8  # of the worst misfit; points beyond it are dropped before the next fit


def straight_layouts(points: np.ndarray, tolerance: float) -> list[Layout]:
    """Rival readings of the points as rows and grids."""
    tree, found = cKDTree(points), list[Layout]()
    for step in _frequent_steps(points, tree, tolerance):
        grids = [np.array([step, other]) for other in _second_steps(points, step, tolerance)]
        for basis in [step[None], *grids]:
            found += _lattices(points, tree, basis, tolerance)
            if found and found[-1].score == len(points):
                return found[-1:]
    longest = max((len(layout.members) for layout in found), default=0)
    covered = len({member for layout in found for member in layout.members.tolist()})
    if longest < 4 and covered < LEAST_FILL * len(points):
        found += _uneven_row(points, tolerance)
    return found


def pair(points: np.ndarray) -> Layout:
    """Two points as a row."""
    order = np.argsort(points @ upright(points[1] - points[0]))
    step = points[order[1]] - points[order[0]]
    motions, pitch = translation(np.array([0 * step, step])), (float(norm(step)),)
    return Layout("linear", order, np.arange(2), (2,), pitch, unit(step)[None], points[order[0]], motions)


def _frequent_steps(points: np.ndarray, tree: cKDTree, tolerance: float) -> np.ndarray:
    near = tree.query(points, min(_NEIGHBOURS + 1, len(points)))[1][:, 1:]
    first = np.repeat(np.arange(len(points)), near.shape[1])
    pairs = np.minimum(first, near.ravel()) * len(points) + np.maximum(first, near.ravel())
    low, high = np.divmod(np.unique(pairs), len(points))
    steps = upright(points[high] - points[low])
    label = cluster(steps, 2 * tolerance)
    votes = np.bincount(label)
    means = sum_by(label, steps, len(votes)) / votes[:, None]
    best = np.lexsort([norm(means), -votes])[:_STEPS_TRIED]
    return means[best[(votes[best] > 1) & (norm(means[best]) > 8 * tolerance)]]


def _second_steps(points: np.ndarray, step: np.ndarray, tolerance: float) -> Iterator[np.ndarray]:
    """From the fullest line of points along a step to the nearest other lines."""
    direction = unit(step)
    along = points @ direction
    order = np.argsort(along)
    line = cluster((points - np.outer(along, direction))[order], 2 * tolerance)
    sizes = np.bincount(line)
    offsets = points[order[firsts(line)]] - points[order[firsts(line)[np.argmax(sizes)]]]
    across = norm(cross(offsets, direction))
    others = np.flatnonzero((sizes > 1) & (across > 8 * tolerance))
    for offset in offsets[others[np.argsort(across[others])[:3]]]:
        square = offset - round(offset @ step / (step @ step)) * step
        yield upright(square if abs(square @ direction) <= 2 * tolerance else offset)


def _lattices(points: np.ndarray, tree: cKDTree, basis: np.ndarray, tolerance: float) -> Iterator[Layout]:
    """The connected sets of points that the steps of a basis link."""
    jumps = np.arange(1, _LONGEST_SKIP + 2 if len(basis) == 1 else 2)
    targets = points[:, None] + (jumps[:, None, None] * basis).reshape(-1, 3)
    gaps, found = tree.query(targets, distance_upper_bound=(2 + 2 * len(jumps)) * tolerance)
    start, jump = np.nonzero(np.isfinite(gaps))
    for members in groups(components(len(points), start, found[start, jump]), least=3):
        places = np.rint((points[members] - points[members[0]]) @ np.linalg.pinv(basis)).astype(int)
        order = np.lexsort(places.T[::-1])
        members, places = members[order], places[order]
        for run in _runs(places[:, 0]) if len(basis) == 1 else [slice(None)]:
            if layout := _fitted(points, members[run], places[run], tolerance):
                yield layout


def _runs(places: np.ndarray) -> list[slice]:
    """A row is read with skipped places where those are exceptions, and else as several rows."""
    gaps = np.diff(places)
    breaks = [0, *(np.flatnonzero(gaps > 1) + 1).tolist(), len(places)]
    periodic = len(breaks) > 3 and len(set(np.diff(breaks).tolist())) == 1
    if len(places) >= 4 and (gaps == 1).mean() >= MAJORITY and not periodic:
        return [slice(None)]
    return [slice(start, end) for start, end in pairwise(breaks)]


def _fitted(points: np.ndarray, members: np.ndarray, places: np.ndarray, tolerance: float) -> Layout | None:
    """The least-squares lattice through points at given places, without the points that are off it."""
    while len(members) >= 3:
        places = places - places.min(0)
        design = np.column_stack([np.ones(len(places)), places])
        solution = np.linalg.lstsq(design, points[members], rcond=None)[0]
        misfit = norm(design @ solution - points[members])
        if misfit.max() <= tolerance:
            break
        kept = misfit < max(misfit.max() * _OUTLIER, tolerance)
        members, places = members[kept], places[kept]
    else:
        return None
    count, origin, steps = tuple((places.max(0) + 1).tolist()), solution[0], solution[1:]
    if min(count) < 2 or len(members) < (_LEAST_ROW_FILL if len(count) == 1 else LEAST_FILL) * np.prod(count):
        return None
    if count == (2, 2) and (len(members) < 4 or abs(dot(steps[0], unit(steps[1]))) > 2 * tolerance):
        return None  # any two equal steps make a parallelogram
    flat, motions = np.ravel_multi_index(tuple(places.T), count), translation((places - places[0]) @ steps)
    pitch = tuple(norm(steps).tolist())
    kind: RepetitionKind = "grid" if len(count) == 2 else "linear"
    return Layout(kind, members, flat, count, pitch, unit(steps), origin, motions)


def _uneven_row(points: np.ndarray, tolerance: float) -> Iterator[Layout]:
    offsets = points - points.mean(0)
    direction = upright(np.linalg.svd(offsets, full_matrices=False)[2][0])
    if norm(cross(offsets, direction)).max() <= tolerance:
        order, count = np.argsort(offsets @ direction), len(points)
        first = points[order[0]]
        motions = translation(points[order] - first)
        yield Layout("linear", order, np.arange(count), (count,), None, direction[None], first, motions)
