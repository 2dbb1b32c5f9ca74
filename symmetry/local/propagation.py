"""How far a plane or an axis holds: the two levels of propagation of Johal et al., section 5.2."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import firsts, max_by, norm
from occbridge.kernel.motions import move

from ..group.elements import Axis, Plane
from ..group.matching import Matcher


class Extent(NamedTuple):
    """Masks with a row for each element and a column for each maximal face."""

    symmetric: np.ndarray
    surface_only: np.ndarray  # the surface is symmetric, and some edge of the outline is not


def propagate(matcher: Matcher, elements: list[Plane | Axis]) -> Extent:
    """Start from the faces along each element, then advance on both sides at once, pair by pair."""
    boundary, faces, count = matcher.boundary, matcher.faces, len(matcher.boundary)
    motions = np.array([element.motion() for element in elements])
    exact = matcher.images(np.arange(count), motions)
    surface_image = _surface_images(matcher, motions)
    partner = _along(matcher, elements, exact, surface_image)

    owner, _, beyond = boundary.outline(np.arange(count))
    owner, beyond = owner[beyond >= 0], beyond[beyond >= 0]
    adjacent, first = np.unique(owner * count + boundary.super_face[beyond], return_index=True)
    row, face = np.nonzero(partner >= 0)
    while len(face) and len(adjacent):
        place, _, ahead = boundary.outline(face)
        fresh = (ahead >= 0) & (partner[row[place], ahead] < 0)
        row, across, ahead = row[place[fresh]], partner[row, face][place[fresh]], ahead[fresh]
        # The mirror image of the face ahead borders this face's partner, on the image of its surface.
        wanted = across * count + surface_image[row, ahead]
        slot = np.minimum(np.searchsorted(adjacent, wanted), len(adjacent) - 1)
        other = beyond[first[slot]]
        apart = norm(move(motions[row], faces.centre[ahead]) - faces.centre[other])
        similar = (adjacent[slot] == wanted) & (surface_image[row, ahead] >= 0)
        similar &= apart < faces.radius[ahead] + faces.radius[other]
        found = np.where(exact[row, ahead] >= 0, exact[row, ahead], np.where(similar, other, -1))
        partner[row[found >= 0], ahead[found >= 0]] = found[found >= 0]
        row, face = np.divmod(np.unique((row * count + ahead)[found >= 0]), count)
    return Extent((partner >= 0) & (exact >= 0), (partner >= 0) & (exact < 0))


def _surface_images(matcher: Matcher, motions: np.ndarray) -> np.ndarray:
    """For each motion and face, the super-maximal face that lies on the image of its surface, or -1."""
    boundary = matcher.boundary
    carriers = boundary.surfaces[firsts(boundary.super_face)]
    count = len(carriers)
    moved = carriers[np.tile(np.arange(count), len(motions))].moved(np.repeat(motions, count, axis=0))
    tree = cKDTree(carriers.keys(boundary.centre, boundary.size))
    keys = moved.keys(boundary.centre, boundary.size)
    _, found = tree.query(keys, distance_upper_bound=3 * boundary.tolerance)
    return np.where((found < count) & moved.analytic, found, -1).reshape(-1, count)[:, boundary.super_face]


def _along(
    matcher: Matcher, elements: list[Plane | Axis], exact: np.ndarray, surface_image: np.ndarray
) -> np.ndarray:
    """Level 1: the partner of each face that a plane cuts or touches, or that lies around an axis."""
    boundary, edges, count = matcher.boundary, matcher.edges, len(matcher.boundary)
    itself = np.arange(count)
    owner, edge, beyond = boundary.outline(itself)
    partner = np.where(exact == itself, itself, -1)
    invariant = surface_image == boundary.super_face
    for row, element in enumerate(elements):
        if isinstance(element, Axis):
            met = invariant[row] & (boundary.surfaces.kind != Kind.PLANE)
            met = met if met.any() or (partner[row] >= 0).any() else invariant[row]
            partner[row, met] = itself[met]
            continue
        height = (edges.centre - element.point) @ element.normal
        sway = np.sqrt(np.abs(2 * (edges.spread @ element.normal) @ element.normal * edges.radius))
        above, below = max_by(owner, np.column_stack([sway + height, sway - height])[edge], count).T
        cut = invariant[row] & (np.minimum(above, below) > boundary.tolerance)
        partner[row, cut] = itself[cut]
        bisected = (np.abs(height) <= edges.slack)[edge] & (beyond >= 0)
        bisected &= (surface_image[row, owner] == boundary.super_face[beyond]) | (exact[row, owner] == beyond)
        partner[row, owner[bisected]] = beyond[bisected]
    return partner
