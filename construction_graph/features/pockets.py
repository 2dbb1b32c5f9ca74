"""Blind pockets: a floor, and walls that stand square on it."""

from __future__ import annotations

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import components, groups

from .original import Original

_LEAST_EDGES = 3  # of a face with two pockets in it


def blind_pockets(original: Original, free: np.ndarray) -> np.ndarray:
    """By face, its plain blind pocket or -1. Left to the search, one layer around them all would win."""
    surfaces, found = original.surfaces, np.full(len(original), -1)
    owner, _, beyond = original.boundary.outline(np.arange(len(original)))
    flat, ruled = surfaces.kind == Kind.PLANE, np.isin(surfaces.kind, (Kind.CYLINDER, Kind.EXTRUSION))
    for top in np.flatnonzero(flat & (original.boundary.edge_count >= _LEAST_EDGES)).tolist():
        normal, kept = surfaces.axis[top], (owner != top) & (beyond != top)
        slant, height = np.abs(surfaces.axis @ normal), (surfaces.origin - surfaces.origin[top]) @ normal
        walls = (flat & (slant < 1e-6)) | (ruled & (slant > 1 - 1e-6))
        floors = flat & (surfaces.axis @ normal > 1 - 1e-6) & (height < original.tolerance)
        for faces in groups(components(len(original), owner[kept], beyond[kept]), least=2):
            depths = height[faces][floors[faces] & (height[faces] < -original.tolerance)]
            if (free & (walls | floors))[faces].all() and len(depths) and np.ptp(depths) < original.tolerance:
                found[faces] = found.max() + 1
    return found
