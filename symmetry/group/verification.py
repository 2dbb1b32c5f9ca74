"""Does a motion carry a whole part onto itself, or onto another?"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import norm
from occbridge.kernel.motions import move

from .matching import Matcher

_RIM_POINTS = 24


class Counterexample(NamedTuple):
    """A point of a face that a motion carries off the boundary."""

    face: int
    point: np.ndarray


def counterexample(
    source: Matcher, target: Matcher, motion: np.ndarray, thorough: bool = True
) -> Counterexample | None:
    """None where every face lands on the target. `thorough` tries a free form in each of its knot spans."""
    boundary, edges = source.boundary, source.boundary.edge_pieces
    faces = np.arange(len(boundary))
    images = source.match(faces, np.broadcast_to(motion, (len(faces), 3, 4)), target)
    unmatched = faces[images < 0]
    # A face without an image may still land on faces that are split in another way.
    # Small faces are the likeliest to land on none, and the outermost where a row slides along itself.
    reach = norm(source.faces.centre[unmatched] - boundary.centre)
    ranks = (np.argsort(np.argsort(key, kind="stable")) for key in (boundary.area[unmatched], -reach))
    for face in unmatched[np.argsort(np.minimum(*ranks), kind="stable")].tolist():
        if (point := source.off_border(face, motion, target)) is not None:
            return Counterexample(face, point)
        _, node = edges.nodes_of(edges.use_edge[np.isin(edges.use_face, boundary.pieces[face])])
        rim = edges.nodes[node[:: len(node) // _RIM_POINTS + 1]]
        for point in compress(rim, _misses(target, move(motion, rim), 2 * source.faces.slack[face])):
            return Counterexample(face, point)
        if found := _inside(source, target, motion, face, False):
            return found
    for face in faces[(images < 0) | ~boundary.surfaces.analytic].tolist() if thorough else ():
        is_confirmed = images[face] >= 0 and source.lands_on(face, motion, target, images[face], True)
        if not is_confirmed and (found := _inside(source, target, motion, face, True)):
            return found
    return None


def refutes(found: Counterexample, source: Matcher, target: Matcher, motions: np.ndarray) -> np.ndarray:
    """Which other motions fail at the same point. The face that broke one candidate breaks most others."""
    refuted = np.zeros(len(motions), bool)
    if source.boundary.surfaces.analytic[found.face]:
        suspects = np.flatnonzero(source.match(np.full(len(motions), found.face), motions, target) < 0)
        if len(suspects):
            images = move(motions[suspects], found.point)
            order = cKDTree(images).indices  # neighbours together, which are quicker to measure
            slack = 4 * source.faces.slack[found.face]
            refuted[suspects[order]] = list(_misses(target, images[order], slack))
    return refuted


def _inside(
    source: Matcher, target: Matcher, motion: np.ndarray, face: int, thorough: bool
) -> Counterexample | None:
    points, _ = source.inner_points(face, thorough)
    misses = _misses(target, move(motion, points), source.boundary.tolerance)
    return next((Counterexample(face, point) for point in compress(points, misses)), None)


def _misses(target: Matcher, points: np.ndarray, tolerance: float) -> Iterator[bool]:
    return (gap > tolerance for gap in target.proximity.distances(points, 2 * tolerance, tolerance))
