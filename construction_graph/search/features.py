"""The faces that a designer would make in operations of their own: holes and repeated features."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from occbridge.arrays import components, cross, groups, norm
from occbridge.motions import move
from occbridge.surfaces import Kind
from symmetry import Repetition

from .target import Target

_WIDEST_HOLE = 0.3  # of the part's size, in diameter; anything wider is the inside of a ring


def features(target: Target) -> Iterator[tuple[np.ndarray, bool]]:
    """For each feature, the occurrence that each face is in or -1, and whether it is added material."""
    holes = _holes(target)
    if holes.any():
        yield np.where(holes, 0, -1), False
    for repetition in target.analysis.repetitions:
        if repetition.material and repetition.parent is None and not _is_polygon(target, repetition):
            occurrence = np.full(len(target), -1)
            for number, faces in enumerate(repetition.occurrences):
                occurrence[target.boundary.face_of[list(faces)]] = number
            yield np.where(holes, -1, occurrence), repetition.material == "added"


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
