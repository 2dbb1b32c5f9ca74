"""Pair the faces that have left their surfaces, outward from those that are paired already."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from occbridge.kernel.arrays import components, norm, square_terms

from ..boards.changes import Changes, rows
from .faces import Faces, carriers

_PARALLEL = 1e-3
_TILTED = 0.5  # about 30 degrees
_MOST_CANDIDATES = 24
_GRADES = (3, 2, 1)  # of evidence for a pair, the best first: see `_grade`
_CLEARLY = 0.5  # of the next one's distance

Pair = tuple[int, int]


def pair_faces(
    old: Faces, new: Faces, links: Iterable[Pair], tolerance: float
) -> tuple[set[Pair], dict[int, list[int]]]:
    """All the links; and for some old faces, the unpaired new ones that may yet come from them.

    Two faces are paired when each is clearly the other's best. The best evidence is spent first.
    """
    links = set(links)
    while True:
        candidates = _candidate_pairs(old, new, links, tolerance)
        for least in _GRADES:
            strong = {pair: merit for pair, merit in candidates.items() if merit[0] >= least}
            if sure := _choices(old, new, strong, 0) & _choices(old, new, strong, 1):
                links |= sure
                break
        else:
            break
    doubts = defaultdict(list)
    for face, other in candidates:
        doubts[face].append(other)
    for face, other in _loose_pieces(old, new, links, tolerance):
        doubts[face].append(other)
    return links, dict(doubts)


def _loose_pieces(old: Faces, new: Faces, links: set[Pair], tolerance: float) -> set[Pair]:
    """A face that has changed its form may also have split, with a piece that lies where it never was."""
    labels = carriers(old, new, tolerance)[1]
    free = np.setdiff1d(np.flatnonzero(labels >= 0), [other for _, other in links])
    return {
        (face, piece)
        for face, other in links
        if np.abs(old.form[face] - new.form[other]).max() > tolerance
        for piece in free[labels[free] == labels[other]].tolist()
        if new.neighbours[piece] & new.neighbours[other]
        and norm(new.centroid[piece] - new.centroid[other]) < norm(np.ptp(old.boxes[face], axis=0))
    }


def without_regroupings(old: Faces, new: Faces, links: set[Pair]) -> set[Pair]:
    """When a slot moves, one half of a face gains ground from the other; yet each is still itself."""
    group = _groups(old, new, links)
    for kind, olds, news in Changes(links).splits_and_merges:
        if kind == "regrouped" and len(olds) == len(news):
            before, after = (
                {frozenset(events[list(side.neighbours[face])].tolist()) - {-1}: face for face in faces}
                for side, events, faces in ((old, group, olds), (new, group[len(old) :], news))
            )
            if len(before) == len(olds) and before.keys() == after.keys():
                links = {link for link in links if link[0] not in olds}
                links |= {(face, after[around]) for around, face in before.items()}
    return links


def _groups(old: Faces, new: Faces, links: set[Pair]) -> np.ndarray:
    """The event of each old face and then of each new one, or -1 for one that is not paired."""
    first, second = rows(links).T
    group = components(len(old) + len(new), first, len(old) + second)
    return np.where(np.isin(group, group[first]), group, -1)


def _candidate_pairs(
    old: Faces, new: Faces, links: set[Pair], tolerance: float
) -> dict[Pair, tuple[int, float]]:
    """For each possible pair, a grade from 0 (a guess) to 3, and the share of their neighbours in common."""
    group = _groups(old, new, links)
    free = np.flatnonzero(group[len(old) :] < 0)
    theirs = {n: {group[len(old) + m] for m in new.neighbours[n]} - {-1} for n in free.tolist()}
    candidates = {}
    for face in np.flatnonzero(group[: len(old)] < 0).tolist():
        others = free[new.oriented_kind[free] == old.oriented_kind[face]]
        tilts = np.maximum(
            norm(new.facing[others] - old.facing[face]),
            norm(square_terms(new.surfaces.axis[others]) - square_terms(old.surfaces.axis[face])),
        )
        congruent = (np.abs(new.form[others] - old.form[face]) < tolerance).all(1)
        distances = norm(new.centroid[others] - old.centroid[face])
        close = distances < (new.form[others, 0] + old.form[face, 0]) / 4
        likely = np.flatnonzero(congruent | (tilts < _TILTED))
        own = {group[m] for m in old.neighbours[face]} - {-1}
        for k in likely[np.argsort(distances[likely])[:_MOST_CANDIDATES]].tolist():
            other = int(others[k])
            shared, either = len(own & theirs[other]), len(own | theirs[other])
            grade = _grade(bool(congruent[k]), tilts[k], bool(close[k]), shared, either)
            if grade or shared or congruent[k]:
                candidates[face, other] = grade, shared / max(either, 1)
    return candidates


def _grade(congruent: bool, tilt: float, close: bool, shared: int, either: int) -> int:
    if congruent and tilt < _PARALLEL:
        return 3 if 2 * shared > either else 2 if shared else int(either == 0)
    if shared >= 3 and 2 * shared > either:
        return 2 if tilt < _TILTED else 1
    return int(close and tilt < _TILTED and (shared > 0 or either == 0))


def _choices(old: Faces, new: Faces, candidates: dict[Pair, tuple[int, float]], side: int) -> set[Pair]:
    """The pair that each face of one side clearly prefers: by neighbours, and among equals the nearest."""
    options = defaultdict(list)
    for pair in candidates:
        options[pair[side]].append(pair)
    chosen = set()
    for pairs in options.values():
        best = max(candidates[pair] for pair in pairs)
        equals = rows(pair for pair in pairs if candidates[pair] == best)
        distances = norm(old.centroid[equals[:, 0]] - new.centroid[equals[:, 1]])
        order = np.argsort(distances)
        if len(order) == 1 or distances[order[0]] < _CLEARLY * distances[order[1]]:
            chosen.add((int(equals[order[0], 0]), int(equals[order[0], 1])))
    return chosen
