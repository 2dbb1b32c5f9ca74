"""A repetition read as mirrors: properties P5 and P6 of Johal et al., section 7.2."""

from __future__ import annotations

import numpy as np

from occbridge.kernel.arrays import cluster, cross, firsts, norm, square_terms, unit, upright
from occbridge.kernel.motions import foot, reflection, rotation, turn

from ..group.elements import PARALLEL, SAME_ANGLE, Plane
from ..group.matching import Matcher
from .patterns import Pattern


def own_normals(matcher: Matcher, pattern: Pattern, centre: np.ndarray) -> np.ndarray:
    """P5: the normals of the planes through its centre that mirror the first occurrence onto itself."""
    layout, faces, moments = pattern.layout, pattern.faces[0], matcher.faces
    offsets, weights = moments.centre[faces] - centre, moments.length[faces, None, None]
    own_inertia = moments.spread[faces] * moments.radius[faces, None, None]
    inertia = weights * (own_inertia + offsets[:, :, None] * offsets[:, None])
    values, principal = np.linalg.eigh(inertia.sum(0))
    distinct = np.abs(values[:, None] - values + np.diag([np.inf] * 3)).min(1) > 1e-6 * values[2]
    first = layout.directions[0]
    if layout.turns:
        leading = np.array([unit(cross(first, centre - layout.point)), first])
    else:
        leading = layout.directions
    normals = np.vstack([leading, principal.T[distinct]])
    normals = np.vstack([normals, unit(cross(normals[0], normals[1:]))])
    normals = upright(normals[norm(normals) > 0.5])
    normals = normals[firsts(cluster(square_terms(normals), SAME_ANGLE))]
    return normals[np.isin(matcher.images(faces, reflection(centre, normals)), faces).all(1)]


def mirror_sequence(pattern: Pattern, centre: np.ndarray, normals: np.ndarray) -> list[Plane] | None:
    """P6: planes that, each doubling what is there, make all occurrences from the first; None if none do."""
    layout, sequence = pattern.layout, []
    if layout.pitch is None or layout.fill < 1 or layout.kind == "helical":
        return None
    for count, pitch, direction in zip(layout.count, layout.pitch, layout.directions):
        across = direction
        if layout.kind == "circular":
            across = unit(cross(direction, centre - layout.point))
        if not (np.abs(normals @ across) > PARALLEL).any():
            return None
        middles = []
        while count > 1:
            middles.append((count - 1) / 2 * pitch)
            count = (count + 1) // 2
        for middle in reversed(middles):
            if layout.kind == "circular":
                normal = turn(rotation(layout.point, direction, np.radians(middle)), across)
                sequence.append(Plane(foot(centre, layout.point, direction), upright(normal)))
            else:
                sequence.append(Plane(centre + middle * direction, direction))
    return sequence
