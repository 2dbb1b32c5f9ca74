"""The plainest set of cells that holds the required ones and none that are barred."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from occbridge.kernel.arrays import components

from ...primitives.curves import Circle
from .arrangement import Arrangement

_CAPACITY = 2**29
_MOST_TRIES = 40


def plainest(arrangement: Arrangement, required: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    piece = arrangement.pieces(allowed)
    allowed = np.isin(piece, piece[required])
    if (allowed == required).all():
        return required
    # Every strategy and every round asks many of the same questions.
    if (key := required.tobytes() + allowed.tobytes()) not in arrangement.plainest:
        arrangement.plainest[key] = _plainest(arrangement, required, allowed)
    return arrangement.plainest[key]


def _plainest(arrangement: Arrangement, required: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    free = allowed & ~required
    options = [_pared(arrangement, _shortest_outline(arrangement, required, allowed), free), allowed]
    best = min([*options, *_discs(arrangement, required, allowed)], key=arrangement.segment_count)
    return _pared(arrangement, best, free) if best is allowed else best


def _shortest_outline(arrangement: Arrangement, required: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """A minimum cut. In taxicab length a square corner ties with any shortcut, and the larger set wins."""
    free = np.flatnonzero(allowed & ~required)
    source, sink = len(free), len(free) + 1
    node = np.where(np.append(required, False), source, sink)
    node[free] = np.arange(len(free))
    left, right = node[arrangement.cells.sides.T]
    used = (left != right) & (np.minimum(left, right) < source)
    lengths = arrangement.taxicab[used]
    weights = np.ceil(lengths * (_CAPACITY / 2 / (lengths.sum() + 1e-12))).astype(np.int32)
    # A small reward for each cell outweighs the rounding, and nothing else.
    reward = 2 * np.bincount(np.concatenate([left[used], right[used]]), minlength=sink + 1)[:source].astype(
        np.int32
    )
    tails = np.concatenate([left[used], right[used], np.full(source, source)])
    heads = np.concatenate([right[used], left[used], np.arange(source)])
    graph = csr_array(
        (np.concatenate([weights, weights, reward]), (tails.astype(np.int32), heads.astype(np.int32))),
        shape=(sink + 1,) * 2,
    )
    residual = graph - maximum_flow(graph, source, sink).flow
    residual.eliminate_zeros()
    reached = breadth_first_order(residual, source, return_predecessors=False)
    chosen = required.copy()
    chosen[free[reached[reached < source]]] = True
    return chosen


def _pared(arrangement: Arrangement, chosen: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Take in or give up the pockets between the outline and its own curves, while that saves segments."""
    sides, count = arrangement.cells.sides, arrangement.segment_count(chosen)
    for _ in range(_MOST_TRIES):
        before = count
        for is_in in (False, True):
            border, spare = arrangement.border(chosen), np.append(free & (chosen == is_in), False)
            walls = np.isin(arrangement.edge_curve, arrangement.edge_curve[border])
            pocket = components(len(chosen), *sides[spare[sides].all(1) & ~walls].T)
            for label in np.unique(pocket[sides[border][spare[sides[border]]]])[:_MOST_TRIES].tolist():
                changed = chosen ^ (pocket == label)
                if (fewer := arrangement.segment_count(changed)) < count:
                    chosen, count = changed, fewer
        if count == before:
            break
    return chosen


def _discs(arrangement: Arrangement, required: np.ndarray, allowed: np.ndarray) -> list[np.ndarray]:
    """The smallest whole circle of the sketch that would do."""
    points = arrangement.inner_points
    circles = sorted(
        (curve for curve in arrangement.curves if isinstance(curve, Circle)), key=lambda circle: circle.radius
    )
    wanted = points[required & np.isfinite(points[:, 0])]
    for circle in circles:
        if (np.hypot(*(wanted - circle.centre).T) < circle.radius).all():
            on_circle = arrangement.edge_curve == arrangement.curves.index(circle)
            piece = components(len(required) + 1, *arrangement.cells.sides[~on_circle].T)
            disc = piece[:-1] != piece[-1]
            if (disc <= allowed).all() and (required <= disc).all():
                return [disc]
    return []
