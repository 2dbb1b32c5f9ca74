"""Where features touch all the way round, tell where one ends and the next begins."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..group.matching import Matcher
from .patterns import Pattern

_CONVEX_WEIGHT = 3  # a tooth is read before the gap beside it, unless the gap is this much narrower


def whole_features(matcher: Matcher, pattern: Pattern) -> Pattern:
    """Regroup a pattern so that each occurrence is one feature, without the land between two.

    A land is a face whose images all lie on one surface, such as the rim between two teeth. Growing from
    face to face may cross it, and so put together the halves of two features.
    """
    boundary, faces = matcher.boundary, pattern.faces
    count, width = faces.shape
    place = np.full(len(boundary) + 1, -1)
    place[faces.ravel()] = np.arange(faces.size)
    column, edge, beyond = boundary.outline(faces[count // 2])
    column, edge, beyond = (own[place[beyond] >= 0] for own in (column, edge, beyond))
    row, other = np.divmod(place[beyond], width)
    shift, is_land = row - count // 2, np.ptp(boundary.super_face[faces], axis=0) == 0
    if not shift.any() or is_land.all():
        return pattern
    if pattern.layout.closed and pattern.layout.fill == 1:
        # Joints are kept from the strongest down: long edges of the feature itself, then the narrowest lands.
        weight = np.where(boundary.convexity[edge] > 0, _CONVEX_WEIGHT, 1)
        land = boundary.area[faces[0]] * is_land
        width_of_land = np.maximum(land[column], land[other]) / weight
        order = np.lexsort([-weight * matcher.edges.length[edge], width_of_land])
        offset = _offsets(width, column[order], other[order], shift[order])
        faces = np.take_along_axis(faces, (np.arange(count)[:, None] + offset) % count, 0)
        shift = (shift + offset[column] - offset[other]) % count
    own, foreign = (
        np.bincount(column[joint & ~is_land[other]], minlength=width) > 0
        for joint in (shift == 0, shift != 0)
    )
    return replace(pattern, faces=faces[:, ~is_land | (own & ~foreign)])


def _offsets(width: int, columns: np.ndarray, others: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """For each column, the row that joins the first occurrence: Kruskal's spanning tree over the joints."""
    tree, offset = np.arange(width), np.zeros(width, int)
    for column, other, shift in zip(columns.tolist(), others.tolist(), shifts.tolist()):
        if tree[column] != tree[other]:
            joined = tree == tree[other]
            offset[joined] += offset[column] + shift - offset[other]
            tree[joined] = tree[column]
    return offset - offset[0]
