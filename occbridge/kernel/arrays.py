"""Array idioms that the packages share: clustering within a tolerance, ragged rows, components."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])
_FEW = 48  # up to here, comparing every pair is the quickest way to cluster
_REPEAT = 1e-6  # of the tolerance: rounding noise
SKEW = 0.5377, 0.6831, 0.8622  # square to no direction that a designer would choose
_ASLANT = 0.7  # a cosine; of the three coordinate axes, one is always further from a direction
_SMALL_GRAPH = 150  # under this, a plain union-find is quicker than arrays


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.vecdot(a, b)


def norm(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: np.ndarray) -> np.ndarray:
    """Vectors of length one; a null vector stays null."""
    return vectors / np.maximum(norm(vectors), 1e-300)[..., None]


def cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """`np.cross` without its overhead, which dominates on small parts."""
    return a.take(_NEXT, -1) * b.take(_LAST, -1) - a.take(_LAST, -1) * b.take(_NEXT, -1)


def perpendicular(direction: np.ndarray) -> np.ndarray:
    """A unit vector across a unit direction, along a coordinate axis where one serves."""
    axis = np.eye(3)[np.argmax(np.abs(direction) < _ASLANT)]
    return unit(axis - dot(axis, direction) * direction)


def axes_across(direction: np.ndarray) -> np.ndarray:
    """Two rows, x and y, that make a right-handed frame with a unit direction as z."""
    x_axis = perpendicular(direction)
    return np.array([x_axis, cross(direction, x_axis)])


def angles_about(direction: np.ndarray, arms: np.ndarray) -> np.ndarray:
    """How far round a unit direction each arm lies, from its `perpendicular`."""
    x_axis, y_axis = axes_across(direction)
    return np.arctan2(arms @ y_axis, arms @ x_axis)


def upright(directions: np.ndarray) -> np.ndarray:
    """Of a direction and its opposite, always the same one."""
    return directions * np.where(directions @ SKEW < 0, -1.0, 1.0)[..., None]


def square_terms(vectors: np.ndarray) -> np.ndarray:
    """The six distinct products of a vector with itself: a key that is blind to its sign."""
    return vectors[..., [0, 1, 2, 0, 0, 1]] * vectors[..., [0, 1, 2, 1, 2, 2]]


def in_box(points: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The rows of the points within a box, found axis by axis, which is quick where most are outside."""
    rows = np.flatnonzero((points[:, 0] > low[0]) & (points[:, 0] < high[0]))
    for axis in range(1, len(low)):
        column = points[:, axis][rows]
        rows = rows[(column > low[axis]) & (column < high[axis])]
    return rows


def sum_by(labels: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """The sum of the rows of `values` that carry each label."""
    width = math.prod(values.shape[1:])
    slots = (labels[:, None] * width + np.arange(width)).ravel()
    sums = np.bincount(slots, values.ravel(), count * width).astype(float, copy=False)
    return sums.reshape(count, *values.shape[1:])


def max_by(labels: np.ndarray, values: np.ndarray, count: int, initial: float = 0.0) -> np.ndarray:
    result = np.full((count, *values.shape[1:]), initial)
    np.maximum.at(result, labels, values)
    return result


def spans(starts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Ranges laid end to end: for each item, the range that it is in, and its value."""
    owner = np.arange(len(counts)).repeat(counts)
    return owner, np.arange(len(owner)) + (starts - counts.cumsum() + counts)[owner]


def spread_along(starts: np.ndarray, vectors: np.ndarray, pitch: float) -> np.ndarray:
    """Points on some line segments, no farther apart than a pitch."""
    counts = np.ceil(norm(vectors) / pitch).astype(int) + 1
    segment, rank = spans(np.zeros(len(counts), int), counts)
    return starts[segment] + (rank / counts[segment])[:, None] * vectors[segment]


def groups(labels: np.ndarray, least: int = 1) -> list[np.ndarray]:
    """The indices that share each label, in the labels' order; only groups of at least `least`."""
    order = labels.argsort(kind="stable")
    counts = np.bincount(labels)
    ends, wanted = counts.cumsum(), counts >= least
    return [order[end - count : end] for end, count in zip(ends[wanted].tolist(), counts[wanted].tolist())]


def renumber(leaders: np.ndarray) -> np.ndarray:
    """Labels from 0 without gaps, in the order of the given ones."""
    used = np.zeros(leaders.max(initial=0) + 1, bool)
    used[leaders] = True
    return (used.cumsum() - 1)[leaders]


def firsts(labels: np.ndarray) -> np.ndarray:
    """The first index with each label."""
    first = np.zeros(labels.max(initial=-1) + 1, int)
    first[labels[::-1]] = np.arange(len(labels))[::-1]
    return first


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The connected component of each node of a graph, numbered by its lowest node."""
    if count + len(first) > _SMALL_GRAPH:
        return _hooked(count, first, second)
    parent = list(range(count))
    for a, b in zip(first.tolist(), second.tolist()):
        while parent[a] != a:
            a = parent[a]
        while parent[b] != b:
            b = parent[b]
        parent[max(a, b)] = min(a, b)
    for node in range(count):
        parent[node] = parent[parent[node]]
    return renumber(np.array(parent, int))


def _hooked(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Each round hangs roots on their lowest neighbours. It is twice as quick as building a sparse matrix."""
    root = np.arange(count)
    while len(first):
        np.minimum.at(root, np.maximum(first, second), np.minimum(first, second))
        while ((higher := root[root]) != root).any():
            root = higher
        apart = root[first] != root[second]
        first, second = root[first[apart]], root[second[apart]]
    return renumber(root)


def cluster(keys: np.ndarray, tolerance: float) -> np.ndarray:
    """Label rows so that each is within the tolerance of its cluster's leader, in every column.

    Distances decide, never a rounding grid, whose borders would part two equal numbers.
    """
    keys = keys[:, None] if keys.ndim == 1 else keys
    if len(keys) == 0:
        return np.zeros(0, int)
    if len(keys) <= _FEW:
        return renumber((np.abs(keys[:, None] - keys) <= tolerance).all(2).argmax(1))
    weights = np.sqrt(np.arange(2, 2 + keys.shape[1])) % 1 + 0.37
    projection = keys @ weights
    order = np.argsort(projection, kind="stable")
    opens = np.diff(projection[order], prepend=-np.inf) > tolerance * weights.sum()
    leaders = np.empty(len(keys), int)
    leaders[order] = np.minimum.reduceat(order, np.flatnonzero(opens))[np.cumsum(opens) - 1]
    strays = np.flatnonzero((np.abs(keys - keys[leaders]) > tolerance).any(1))
    if len(strays) <= _FEW:
        labels = cluster(keys[strays], tolerance)
        leaders[strays] = strays[firsts(labels)][labels]
    else:
        # A tree is quadratic on rows that repeat, so it gets the first of each run of like ones.
        ranked = strays[np.argsort(projection[strays], kind="stable")]
        run = np.cumsum(np.append(False, np.abs(np.diff(keys[ranked], axis=0)).max(1) > _REPEAT * tolerance))
        head = np.minimum.reduceat(ranked, firsts(run))
        heads = np.sort(head)
        leaders[heads] = heads[_leaders(keys[heads], tolerance)]
        leaders[ranked] = leaders[head[run]]
    return renumber(leaders)


def _leaders(keys: np.ndarray, tolerance: float) -> np.ndarray:
    tree, count = cKDTree(keys), len(keys)
    leaders = [-1] * count + [count]  # the tree numbers a missing neighbour `count`
    reach = np.nextafter(tolerance, np.inf)
    for row, near in enumerate(tree.query(keys, 5, p=np.inf, distance_upper_bound=reach)[1].tolist()):
        if leaders[row] < 0:
            for other in near if near[-1] == count else tree.query_ball_point(keys[row], tolerance, p=np.inf):
                if leaders[other] < 0:
                    leaders[other] = row
    return np.array(leaders[:-1])
