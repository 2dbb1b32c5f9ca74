"""Holes: round walls that close on themselves."""

from __future__ import annotations

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import components, cross, groups, norm
from occbridge.kernel.motions import move

from .original import Original

_WIDEST_HOLE = 0.3  # of the part's size, in diameter; anything wider is the inside of a ring


def hole_faces(original: Original) -> np.ndarray:
    """Round walls that close on themselves, with the steps, cones and floors between them."""
    surfaces, boundary = original.surfaces, original.boundary
    hollow = surfaces.has_axis & (surfaces.sense < 0) & (surfaces.kind != Kind.TORUS) & surfaces.analytic
    centres = move(original.into_frame, boundary.centroid)
    off_axis = norm(cross(centres - surfaces.origin, surfaces.axis))
    walls = hollow & (off_axis < 0.3 * surfaces.radius) & (surfaces.radius < _WIDEST_HOLE * original.size / 2)
    owner, _, beyond = boundary.outline(np.arange(len(original)))
    floors = (
        (surfaces.kind == Kind.PLANE)
        & (np.bincount(owner, ~walls[beyond], len(original)) == 0)
        & (original.convexity < 0.75)
    )
    member = walls | floors
    joined = member[owner] & member[beyond]
    found = np.zeros(len(original), bool)
    for faces in groups(components(len(original), owner[joined], beyond[joined])):
        found[faces] = (walls[faces] & (surfaces.kind[faces] == Kind.CYLINDER)).any()
    return found
