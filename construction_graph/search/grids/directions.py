"""The directions of extrusion and the axes of revolution that a part's faces suggest."""

from __future__ import annotations

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cluster, cross, firsts, groups, norm, square_terms, unit, upright
from occbridge.kernel.motions import foot

from ...features.frame import PARALLEL
from ...features.original import Original
from ...primitives.sweep import Sweep

_MOST_DIRECTIONS = 60
_FRAME_VOTE, _RULED_VOTE = 1e9, 1e3  # the frame's axes come first, and then those of curved walls
_SOME_FACES, _MANY_FACES = 4, 6  # so many earn a second direction, and any number of them


def extrusions(original: Original) -> list[Sweep]:
    """Along the frame's axes, along every ruled face, and along the edges of the planes that those miss."""
    surfaces, boundary = original.surfaces, original.boundary
    flat, ruled = surfaces.kind == Kind.PLANE, np.isin(surfaces.kind, (Kind.CYLINDER, Kind.EXTRUSION))
    flat, ruled = flat & ~original.set_aside, ruled & ~original.set_aside
    bridged = [
        blend.supports[:2] for network in original.networks for blend in network.blends if blend.supports
    ]
    pairs = np.vstack([boundary.sides, *bridged])
    left, right = pairs[flat[pairs].all(1) & (pairs >= 0).all(1)].T
    creases = cross(surfaces.axis[left], surfaces.axis[right])
    sharp = norm(creases) > 1e-3
    sources = [np.flatnonzero(ruled), left[sharp], right[sharp], np.flatnonzero(flat)]
    vectors = [
        np.eye(3),
        surfaces.axis[ruled],
        unit(creases[sharp]),
        unit(creases[sharp]),
        surfaces.axis[flat],
    ]
    directions, face = upright(np.concatenate(vectors)), np.concatenate([[-1] * 3, *sources])
    label = cluster(square_terms(directions), PARALLEL)
    votes = np.bincount(
        label,
        np.where(
            face < 0,
            _FRAME_VOTE,
            np.where(ruled[face], _RULED_VOTE, 1 + boundary.area[face] / original.size**2),
        ),
    )
    served, chosen = np.zeros(len(original) + 1, int), list[np.ndarray]()
    for rows in sorted(groups(label), key=lambda rows: -votes[label[rows[0]]]):
        faces = np.unique(face[rows])
        needed = (
            (served[faces] == 0).any()
            or (len(faces) >= _SOME_FACES and (served[faces] < 2).any())
            or len(faces) >= _MANY_FACES
        )
        if faces[0] < 0 or (needed and len(chosen) < _MOST_DIRECTIONS) or ruled[faces].any():
            chosen.append(directions[rows[0]])
            served[faces] += 1
    return [Sweep(original.sketch_frame(direction, np.zeros(3), align=True), False) for direction in chosen]


def revolutions(original: Original) -> list[Sweep]:
    """About each axis that has more to it than one cylinder, and through each sphere that none serves."""
    surfaces = original.surfaces
    faces = np.flatnonzero(surfaces.has_axis & ~original.set_aside)
    faces = faces[
        np.argsort(
            -original.boundary.area[faces] * np.where(surfaces.analytic[faces], 1, 1e-9), kind="stable"
        )
    ]
    directions = upright(surfaces.axis[faces])
    origins = foot(np.zeros(3), surfaces.origin[faces], directions)
    label = cluster(
        np.hstack([origins, original.size / 2 * square_terms(directions)]), 2 * original.tolerance
    )
    spheres = surfaces.origin[(surfaces.kind == Kind.SPHERE) & ~original.set_aside]
    spheres = spheres[firsts(cluster(spheres, original.tolerance))]
    lines, unserved = [], np.ones(len(spheres), bool)
    for rows in groups(label):
        origin, direction, own = origins[rows[0]], directions[rows[0]], surfaces[faces[rows]]
        on_axis = unserved & (norm(spheres - foot(spheres, origin, direction)) <= original.tolerance)
        if (own.kind != Kind.CYLINDER).any() or np.ptp(own.radius) > original.tolerance or on_axis.any():
            lines.append((origin, direction))
            unserved &= ~on_axis
    lines += [(centre * [1, 1, 0], np.array([0.0, 0, 1])) for centre in spheres[unserved]]
    return [Sweep(original.sketch_frame(direction, origin, align=False), True) for origin, direction in lines]
