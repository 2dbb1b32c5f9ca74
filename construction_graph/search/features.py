"""The faces that a designer would make in operations of their own: holes, pockets, repeated features."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import components, cross, groups, norm
from occbridge.kernel.motions import move
from symmetry import Repetition

from .target import Target

_WIDEST_HOLE = 0.3  # of the part's size, in diameter; anything wider is the inside of a ring
_LEAST_POCKETS = 2


def features(target: Target) -> Iterator[tuple[np.ndarray, bool]]:
    """For each feature, the occurrence that each face is in or -1, and whether it is added material."""
    holes = _holes(target)
    if holes.any():
        yield np.where(holes, 0, -1), False
    if (pockets := _pockets(target, ~holes)).max() >= _LEAST_POCKETS - 1:
        yield pockets, False
    for repetition in target.analysis.repetitions:
        if repetition.material and repetition.parent is None and not _is_polygon(target, repetition):
            occurrence = np.full(len(target), -1)
            for number, faces in enumerate(repetition.occurrences):
                occurrence[target.boundary.face_of[list(faces)]] = number
            yield np.where(holes, -1, occurrence), repetition.material == "added"


def _pockets(target: Target, free: np.ndarray) -> np.ndarray:
    """By face, its plain blind pocket or -1. Left to the search, one layer around them all would win."""
    surfaces, found = target.surfaces, np.full(len(target), -1)
    owner, _, beyond = target.boundary.outline(np.arange(len(target)))
    flat, ruled = surfaces.kind == Kind.PLANE, np.isin(surfaces.kind, (Kind.CYLINDER, Kind.EXTRUSION))
    for top in np.flatnonzero(flat & (target.boundary.edge_count > _LEAST_POCKETS)).tolist():
        normal, kept = surfaces.axis[top], (owner != top) & (beyond != top)
        slant, height = np.abs(surfaces.axis @ normal), (surfaces.origin - surfaces.origin[top]) @ normal
        walls = (flat & (slant < 1e-6)) | (ruled & (slant > 1 - 1e-6))
        floors = flat & (surfaces.axis @ normal > 1 - 1e-6) & (height < target.tolerance)
        for faces in groups(components(len(target), owner[kept], beyond[kept]), least=2):
            depths = height[faces][floors[faces] & (height[faces] < -target.tolerance)]
            if (free & (walls | floors))[faces].all() and len(depths) and np.ptp(depths) < target.tolerance:
                found[faces] = found.max() + 1
    return found


def _is_polygon(target: Target, repetition: Repetition) -> bool:
    """Whether its few occurrences join up all the way round, like the sides of a nut."""
    first, second = (target.boundary.face_of[list(faces)] for faces in repetition.occurrences[:2])
    return (
        repetition._closed
        and repetition.count[0] <= 8
        and bool(np.isin(target.boundary.outline(first)[2], second).any())
    )


def _holes(target: Target) -> np.ndarray:
    """Round walls that close on themselves, with the steps, cones and floors between them."""
    surfaces, boundary = target.surfaces, target.boundary
    hollow = surfaces.has_axis & (surfaces.sense < 0) & (surfaces.kind != Kind.TORUS) & surfaces.analytic
    centres = move(target.into_frame, boundary.centroid)
    off_axis = norm(cross(centres - surfaces.origin, surfaces.axis))
    walls = hollow & (off_axis < 0.3 * surfaces.radius) & (surfaces.radius < _WIDEST_HOLE * target.size / 2)
    owner, _, beyond = boundary.outline(np.arange(len(target)))
    floors = (
        (surfaces.kind == Kind.PLANE)
        & (np.bincount(owner, ~walls[beyond], len(target)) == 0)
        & (target.convexity < 0.75)
    )
    member = walls | floors
    joined = member[owner] & member[beyond]
    found = np.zeros(len(target), bool)
    for faces in groups(components(len(target), owner[joined], beyond[joined])):
        found[faces] = (walls[faces] & (surfaces.kind[faces] == Kind.CYLINDER)).any()
    return found
