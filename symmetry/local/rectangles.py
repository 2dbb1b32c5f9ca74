"""Super rectangles: runs of side faces that one extrusion could have made (Johal et al., 7.2)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import components, cross, firsts, groups, norm, unit, upright

from ..group.elements import SAME_ANGLE, Vector, plain
from ..group.matching import Matcher


@dataclass(frozen=True)
class SuperRectangle:
    """Adjacent four-sided faces between the same two levels, bounded there by planes across `direction`."""

    direction: Vector
    length: float
    closed: bool
    faces: tuple[int, ...]

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"direction": list(self.direction), "faces": list(self.faces)}


def super_rectangles(matcher: Matcher) -> list[SuperRectangle]:
    """The runs of two or more faces, the longest first."""
    boundary, surfaces, edges = matcher.boundary, matcher.boundary.surfaces, matcher.edges
    bend = np.abs(np.sqrt(12) * edges.radius - edges.length)  # √12 radii of gyration make a line's length
    straight = bend <= 1e-6 * edges.length + boundary.tolerance / 100
    longest = np.einsum("eii->ei", edges.spread).argmax(1)
    tangent = unit(edges.spread[np.arange(len(longest)), longest])

    ruled = np.isin(surfaces.kind, (Kind.PLANE, Kind.CYLINDER, Kind.EXTRUSION))
    quads = np.flatnonzero(ruled & (boundary.edge_count == 4))
    _, edge, beyond = (column.reshape(-1, 4) for column in boundary.outline(quads))
    # For each edge of a quad: which of the four edges run along it, and which border a cap across it.
    sines = norm(cross(tangent[edge][:, :, None], tangent[edge][:, None]))
    along = straight[edge][:, None] & (sines < SAME_ANGLE)
    capped = norm(cross(tangent[edge][:, :, None], surfaces.axis[beyond][:, None])) < SAME_ANGLE
    capped &= ((surfaces.kind[beyond] == Kind.PLANE) & (beyond >= 0))[:, None]
    lateral = straight[edge] & (along.sum(2) == 2) & ((capped & ~along).sum(2) == 2)

    quad, side = np.nonzero(lateral)
    if len(quad) == 0:
        return []
    rulings, label = np.unique(edge[quad, side], return_inverse=True)
    opposite = edge[quad, (along[quad, side] & (np.arange(4) != side[:, None])).argmax(1)]
    run = components(len(rulings), label, np.minimum(np.searchsorted(rulings, opposite), len(rulings) - 1))
    open_ends = np.bincount(run, np.bincount(label) < 2)
    leader = rulings[firsts(run)]
    directions, lengths = plain(upright(tangent[leader])), plain(edges.length[leader])
    found = [
        SuperRectangle(
            tuple(directions[number]),
            lengths[number],
            bool(open_ends[number] == 0),
            tuple(boundary.pieces_of(np.unique(quads[quad[rows]]))),
        )
        for number, rows in enumerate(groups(run[label]))
        if len(rows) > 2
    ]
    return sorted(found, key=lambda rectangle: -len(rectangle.faces))
