"""Which faces of two revisions share some area on one surface."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_IN

from occbridge.kernel.shapes import PRECISION, cells, common

from ..boards.cells import FACE
from ..boards.measures import measure
from .faces import Faces, carriers

_SAMPLES = 8


def overlaps(
    old: Faces, new: Faces, olds: Sequence[int], news: Sequence[int], tolerance: float
) -> Iterator[tuple[int, int]]:
    labels, theirs = carriers(old, new, tolerance)  # any two free forms may be one surface
    others = np.array(news, int)
    theirs, (low, high) = theirs[others], new.boxes[others].transpose(1, 0, 2)
    before, after = (cache(faces.proximity.points_inside) for faces in (old, new))
    for face in olds:
        depth = np.minimum(high, old.boxes[face, 1]) - np.maximum(low, old.boxes[face, 0])
        near = (theirs == labels[face]) & (depth.min(1) > -tolerance) & (np.median(depth, axis=1) > tolerance)
        for other in others[near].tolist():
            if (
                _covers(new, other, before(face, _SAMPLES), tolerance)
                or _covers(old, face, after(other, _SAMPLES), tolerance)
                or (labels[face] >= 0 and _share_area(old.shapes[face], new.shapes[other], tolerance))
            ):
                yield face, other


def _covers(faces: Faces, face: int, points: np.ndarray, tolerance: float) -> bool:
    """Two points, since one may lie on a border or on a line where two surfaces cross."""
    projector, classifier, hits = faces.proximity._projector(face), faces.proximity._classifier(face), 0
    for point in points.tolist():
        place = projector.ValueOfUV(gp_Pnt(*point), PRECISION)
        hits += projector.Gap() < tolerance and classifier.Perform(place) == TopAbs_IN
        if hits == 2:
            return True
    return False


def _share_area(first: Any, second: Any, tolerance: float) -> bool:
    """Exactly, for the slivers that samples miss."""
    shared = cells(common([first], [second], tolerance), FACE)
    return any(measure(face, FACE)[3] > 10 * tolerance for face in shared)
