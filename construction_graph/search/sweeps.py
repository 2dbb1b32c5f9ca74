"""The two ways in which a sketch becomes a solid, and the faces that each could have made."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import (
    cluster,
    cross,
    firsts,
    groups,
    norm,
    perpendicular,
    square_terms,
    unit,
    upright,
)
from occbridge.kernel.motions import foot, inverse, move

from ..frame import PARALLEL
from .curves import TURN
from .target import Target

_MOST_DIRECTIONS = 60


@dataclass(frozen=True, eq=False)
class Sweep:
    """Along the z axis of a frame, or about it.

    A point has two sketch coordinates and a level: x, y and z for an extrusion; the radius, z and
    the angle for a revolution.
    """

    frame: np.ndarray
    turns: bool

    def coordinates(self, points: np.ndarray) -> np.ndarray:
        local = (points - self.frame[:, 3]) @ self.frame[:, :3]
        if not self.turns:
            return local
        x, y, z = local.T
        return np.column_stack([np.hypot(x, y), z, np.arctan2(y, x) % TURN])

    def points(self, coordinates: np.ndarray) -> np.ndarray:
        a, b, level = coordinates.T
        return move(
            self.frame,
            np.column_stack([a * np.cos(level), a * np.sin(level), b]) if self.turns else coordinates,
        )

    def on_walls(self, pairs: np.ndarray, levels: np.ndarray) -> np.ndarray:
        """Pairs of points of the sketch, each pair swept to its level."""
        return self.points(np.column_stack([pairs.reshape(-1, 2), levels.repeat(2)])).reshape(-1, 2, 3)

    def on_ends(self, points: np.ndarray, levels: np.ndarray, depth: float) -> np.ndarray:
        """For each point of the sketch, a pair: a depth before its level and a depth after."""
        step = depth / (np.maximum(points[:, :1], depth) if self.turns else 1)
        astride = (levels[:, None] + step * np.array([-1, 1])).ravel()
        return self.points(np.column_stack([points.repeat(2, axis=0), astride])).reshape(-1, 2, 3)

    def fitting_faces(self, target: Target) -> tuple[np.ndarray, np.ndarray]:
        """Masks of the faces that a curve of the sketch could sweep, and of those that could be its ends."""
        surfaces, sharp = target.surfaces.moved(inverse(self.frame)), ~target.blended
        limit = np.maximum(PARALLEL, 0.3 * target.tolerance / norm(target.high - target.low))
        flat = surfaces.kind == Kind.PLANE
        along, across = (
            sharp & (norm(surfaces.axis[:, :2]) < limit),
            sharp & (np.abs(surfaces.axis[:, 2]) < limit),
        )
        if not self.turns:
            return (flat & across) | (
                along & np.isin(surfaces.kind, (Kind.CYLINDER, Kind.EXTRUSION))
            ), flat & along
        centred = along & (norm(surfaces.origin[:, :2]) <= 2 * target.tolerance)
        through = np.abs((surfaces.origin * surfaces.axis).sum(1)) <= target.tolerance
        round_ = surfaces.has_axis | (surfaces.kind == Kind.SPHERE)
        return (flat & along) | (round_ & centred), flat & across & through


def extrusions(target: Target) -> list[Sweep]:
    """Along the frame's axes, along every ruled face, and along the edges of the planes that those miss."""
    surfaces, boundary = target.surfaces, target.boundary
    flat, ruled = surfaces.kind == Kind.PLANE, np.isin(surfaces.kind, (Kind.CYLINDER, Kind.EXTRUSION))
    flat, ruled = flat & ~target.blended, ruled & ~target.blended
    bridged = [
        blend.supports[:2] for network in target.networks for blend in network.blends if blend.supports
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
        label, np.where(face < 0, 1e9, np.where(ruled[face], 1e3, 1 + boundary.area[face] / target.size**2))
    )
    served, chosen = np.zeros(len(target) + 1, int), list[np.ndarray]()
    for rows in sorted(groups(label), key=lambda rows: -votes[label[rows[0]]]):
        faces = np.unique(face[rows])
        needed = (
            (served[faces] == 0).any() or (len(faces) >= 4 and (served[faces] < 2).any()) or len(faces) >= 6
        )
        if faces[0] < 0 or (needed and len(chosen) < _MOST_DIRECTIONS) or ruled[faces].any():
            chosen.append(directions[rows[0]])
            served[faces] += 1
    return [Sweep(_frame(target, direction, np.zeros(3), align=True), False) for direction in chosen]


def revolutions(target: Target) -> list[Sweep]:
    """About each axis that has more to it than one cylinder, and through each sphere that none serves."""
    surfaces = target.surfaces
    faces = np.flatnonzero(surfaces.has_axis & ~target.blended)
    faces = faces[
        np.argsort(-target.boundary.area[faces] * np.where(surfaces.analytic[faces], 1, 1e-9), kind="stable")
    ]
    directions = upright(surfaces.axis[faces])
    origins = foot(np.zeros(3), surfaces.origin[faces], directions)
    label = cluster(np.hstack([origins, target.size / 2 * square_terms(directions)]), 2 * target.tolerance)
    spheres = surfaces.origin[(surfaces.kind == Kind.SPHERE) & ~target.blended]
    spheres = spheres[firsts(cluster(spheres, target.tolerance))]
    lines, unserved = [], np.ones(len(spheres), bool)
    for rows in groups(label):
        origin, direction, own = origins[rows[0]], directions[rows[0]], surfaces[faces[rows]]
        on_axis = unserved & (norm(spheres - foot(spheres, origin, direction)) <= target.tolerance)
        if (own.kind != Kind.CYLINDER).any() or np.ptp(own.radius) > target.tolerance or on_axis.any():
            lines.append((origin, direction))
            unserved &= ~on_axis
    lines += [(centre * [1, 1, 0], np.array([0.0, 0, 1])) for centre in spheres[unserved]]
    return [Sweep(_frame(target, direction, origin, align=False), True) for origin, direction in lines]


def upright_frame(target: Target, z: np.ndarray) -> np.ndarray:
    """An extrusion's frame, turned over where needed so that its z axis is the given one."""
    frame = _frame(target, upright(z), np.zeros(3), align=True)
    return frame if frame[:, 2] @ z > 0 else frame * [1, -1, -1, 1] + 0.0


def _frame(target: Target, z: np.ndarray, origin: np.ndarray, align: bool) -> np.ndarray:
    """Along a coordinate axis, the frame of the plane XY, YZ or XZ; else one square to the largest side."""
    z = unit(np.where(np.abs(z) < 1e-9, 0.0, z))
    if np.abs(z).max() == 1:
        x, z = (np.array([1.0, 0, 0]), -z) if z[1] else (np.roll(z, 1), z)
    else:
        sides = (target.surfaces.kind == Kind.PLANE) & (np.abs(target.surfaces.axis @ z) < PARALLEL)
        x = perpendicular(z)
        if np.abs(z).min() == 0:
            x = np.eye(3)[np.argmin(np.abs(z))]
        elif align and sides.any():
            normal = target.surfaces.axis[np.argmax(target.boundary.area * sides)]
            x = unit(normal - (normal @ z) * z)
    return np.column_stack([x, cross(z, x), z, origin])
