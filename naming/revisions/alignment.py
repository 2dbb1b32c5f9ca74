"""Notice that a revision was exported in another place or attitude."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from itertools import islice, product

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from occbridge.kernel.arrays import cluster, cross, norm
from occbridge.kernel.motions import IDENTITY, move, translation

from .faces import Faces, carriers

_MOST_ANCHORS = 6
_MOST_TRIALS = 200  # for each pair of anchors
_PARALLEL = 1e-4
_SPANNING = 0.1  # the sine of the least angle at which two arms fix a turn


def alignment(old: Faces, new: Faces, tolerance: float) -> tuple[np.ndarray | None, bool]:
    """The rigid motion that brings clearly more of the old faces to rest than none does, and whether it is
    the only one. Of several, it is the least turn; a plain shift leaves no doubt."""
    forms = [np.column_stack([faces.oriented_kind * 10 * tolerance, faces.form]) for faces in (old, new)]
    labels = cluster(np.vstack(forms), tolerance)
    olds, news = labels[: len(old)], labels[len(old) :]
    places = cKDTree(np.column_stack([new.centroid, news * 10 * tolerance]))
    weights = np.sqrt(np.abs(old.area)) * np.isin(olds, news)

    def score(motion: np.ndarray) -> float:
        moved = np.column_stack([move(motion, old.centroid), olds * 10 * tolerance])
        return float(weights @ (places.query(moved, distance_upper_bound=3 * tolerance)[0] < np.inf))

    still, whole = score(IDENTITY), np.sqrt(np.abs(old.area)).sum()
    if still > weights.sum() / 3 or weights.sum() < whole / 10:
        return None, True
    trials = [(score(motion), motion) for motion in _motions(old, new, olds, news, tolerance)]
    best = max((value for value, _ in trials), default=0)
    if best < max(3 * still, weights.sum() / 2) or (best < whole / 2 and _shares_planes(old, new, tolerance)):
        return None, True
    winners = [motion for value, motion in trials if value > best * (1 - 1e-9)]
    motion = max(winners, key=lambda motion: np.trace(motion[:, :3]))
    others_alike = [other for other in winners if not np.allclose(other[:, :3], motion[:, :3], atol=1e-3)]
    return motion, not others_alike or np.allclose(motion[:, :3], np.eye(3))


def _shares_planes(old: Faces, new: Faces, tolerance: float) -> bool:
    """Whether most of the area is still on its surfaces, as when only the holes of a plate have moved."""
    olds, news = carriers(old, new, tolerance)
    kept = np.isin(olds, news) & (olds >= 0)
    return bool(old.area @ kept > old.area.sum() / 2 and len(set(olds[kept])) > 2)


def _motions(
    old: Faces, new: Faces, olds: np.ndarray, news: np.ndarray, tolerance: float
) -> Iterator[np.ndarray]:
    """Lay a face of a rare form on each of its like, as it is and turned so that a second one fits too."""
    likes = np.bincount(news, minlength=olds.max() + 1)[olds]
    order = [face for face in np.lexsort((-old.area, likes)).tolist() if likes[face]]
    for first in order[:_MOST_ANCHORS]:
        firsts = np.flatnonzero(news == olds[first])[:_MOST_TRIALS]
        yield from translation(new.centroid[firsts] - old.centroid[first])
        arms = [(second, _arms(old, first, second)) for second in order[:_MOST_TRIALS] if second != first]
        spanning = (pair for pair in arms if norm(cross(pair[1][:, None], pair[1])).max() > _SPANNING)
        for second, before in islice(spanning, 1):
            reach = norm(old.centroid[second] - old.centroid[first])
            pairs = (
                (a, b)
                for a, b in product(firsts.tolist(), np.flatnonzero(news == olds[second]).tolist())
                if a != b and abs(norm(new.centroid[b] - new.centroid[a]) - reach) < 2 * tolerance
            )
            for a, b in islice(pairs, _MOST_TRIALS):
                with warnings.catch_warnings(action="ignore"):  # a poor fit loses on its score
                    turn = Rotation.align_vectors(_arms(new, a, b), before)[0].as_matrix()
                yield np.column_stack([turn, new.centroid[a] - turn @ old.centroid[first]])


def _arms(faces: Faces, first: int, second: int) -> np.ndarray:
    between = faces.centroid[second] - faces.centroid[first]
    return np.array([between / max(norm(between), _PARALLEL), faces.facing[first], faces.facing[second]])
