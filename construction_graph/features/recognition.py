"""The faces that a designer would make in operations of their own: holes, pockets, repeated features."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from symmetry import Repetition

from .holes import hole_faces
from .original import Original
from .pockets import blind_pockets

_LEAST_POCKETS = 2


def features(original: Original) -> Iterator[tuple[np.ndarray, bool]]:
    """For each feature, the occurrence that each face is in or -1, and whether it is added material."""
    holes = hole_faces(original)
    if holes.any():
        yield np.where(holes, 0, -1), False
    if (pockets := blind_pockets(original, ~holes)).max() >= _LEAST_POCKETS - 1:
        yield pockets, False
    for repetition in original.analysis.repetitions:
        if repetition.material and repetition.parent is None and not _is_polygon(original, repetition):
            occurrence = np.full(len(original), -1)
            for number, faces in enumerate(repetition.occurrences):
                occurrence[original.boundary.face_of[list(faces)]] = number
            yield np.where(holes, -1, occurrence), repetition.material == "added"


def _is_polygon(original: Original, repetition: Repetition) -> bool:
    """Whether its few occurrences join up all the way round, like the sides of a nut."""
    first, second = (original.boundary.face_of[list(faces)] for faces in repetition.occurrences[:2])
    return (
        repetition._closed
        and repetition.count[0] <= 8
        and bool(np.isin(original.boundary.outline(first)[2], second).any())
    )
