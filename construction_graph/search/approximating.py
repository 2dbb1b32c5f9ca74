"""For a face that no operation makes, the nearest surface that an extrusion or a revolution does."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from occbridge.boundary.surfaces import PLANE_SLOPE, Kind, Surface, Surfaces
from occbridge.kernel.arrays import cross, dot, norm, unit, upright
from occbridge.kernel.motions import move, turn

from ..features.original import Original
from ..primitives.curves import left_of
from ..primitives.sweep import Sweep

_LEAST_AREA = 1e-3  # of the part's; a smaller face may go either way
_MOST_SWEEPS = 4  # of extrusions that are tried: the frame's axes come first
_AXIS_DECIMALS = 2  # of the direction in which a face is straightest, so that mirror images get like ones
_FOR_A_CURVE = 0.7  # of a plane's misfit: what a curved surface must come under
_LARGEST_RADIUS = 2  # times the part's size
_LEAST_FACING = 0.7  # the mean cosine between the face's normals and the surface's
_BEYOND = 3  # times its misfit: how far past the face the surface may run before it meets a neighbour
_SPOTS, _NEIGHBOURS = 2000, 6  # points that stand for a face; those that tell its height at one place


class Gap:
    """The space between a face and the surface that stands in for it, where the two disagree."""

    def __init__(self, original: Original, face: int) -> None:
        mesh, self._surface = original.mesh, original.surfaces[face]
        own = replace(mesh, triangles=mesh.triangles[original.boundary.face_of[mesh.faces] == face])
        self._pitch, self._margin = (
            math.sqrt(own.areas.sum() / _SPOTS) + original.deflection,
            3 * original.deflection,
        )
        spots, self.reach = own.spots(self._pitch), self._pitch + _BEYOND * original.leeway[face]
        self._heights, self._feet = self._surface.distance(spots), cKDTree(self._surface.project(spots))

    def contains(self, points: np.ndarray) -> np.ndarray:
        apart, nearest = self._feet.query(self._surface.project(points), _NEIGHBOURS)
        theirs, heights = (
            self._heights[np.minimum(nearest, len(self._heights) - 1)],
            self._surface.distance(points),
        )
        low, high = theirs.min(1, initial=0) - self._margin, theirs.max(1, initial=0) + self._margin
        return np.asarray((apart[:, 0] < self.reach) & (low < heights) & (heights < high))


def stand_ins(original: Original, faces: np.ndarray, sweeps: Sequence[Sweep]) -> dict[int, Surface]:
    """Fitted by least squares over the area, so that as much material is added as is lost."""
    mesh, area, found = original.mesh, original.boundary.area, {}
    straight, owners = [own for own in sweeps if not own.turns], original.boundary.face_of[mesh.faces]
    sweeps = [*straight[:_MOST_SWEEPS], *(own for own in sweeps if own.turns)]
    for face in np.flatnonzero(faces & (area > _LEAST_AREA * area.sum())).tolist():
        corners = mesh.nodes[mesh.triangles[owners == face]]
        if len(corners) == 0:
            continue
        # The middles of a triangle's sides integrate a square exactly.
        points = ((corners + np.roll(corners, 1, axis=1)) / 2).reshape(-1, 3)
        normals = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]).repeat(3, axis=0)
        weights = norm(normals) / norm(normals).sum()
        normals = unit(normals)
        straightest = np.linalg.eigh((normals.T * weights) @ normals)[1][:, 0].round(_AXIS_DECIMALS)
        own = Sweep(original.sketch_frame(upright(straightest), np.zeros(3), align=False), False)
        options = [
            fit for sweep in [*sweeps, own] for fit in _fits(sweep, points, normals, weights, original.size)
        ]
        options.append(_sphere(points, normals, weights))
        every = Surfaces.of(options)[np.arange(len(options))[:, None]]
        misfits = np.sqrt(every.distance(points) ** 2 @ weights) / np.where(
            every.kind[:, 0] == Kind.PLANE, 1, _FOR_A_CURVE
        )
        misfits[dot(every.normal(points), normals) @ weights < _LEAST_FACING] = np.inf
        if misfits.min() < np.inf:
            found[face] = options[int(misfits.argmin())]
    return found


def _round(points: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, float]:
    """The centre and the radius of the best circle or sphere."""
    offsets, roots = points - weights @ points, np.sqrt(weights)
    centre = np.linalg.lstsq(2 * offsets * roots[:, None], dot(offsets, offsets) * roots, rcond=None)[0]
    return weights @ points + centre, float(weights @ norm(offsets - centre))


def _sphere(points: np.ndarray, normals: np.ndarray, weights: np.ndarray) -> Surface:
    centre, radius = _round(points, weights)
    sense = 1.0 if weights @ dot(points - centre, normals) > 0 else -1.0
    return Surface(Kind.SPHERE, centre, np.zeros(3), 0, radius, sense=sense)


def _fits(
    sweep: Sweep, points: np.ndarray, normals: np.ndarray, weights: np.ndarray, size: float
) -> Iterator[Surface]:
    """What the best line and the best circle of a sweep's sketch would make."""
    frame, flat = sweep.frame, sweep.coordinates(points)[:, :2]
    facing = unit(weights @ (sweep.coordinates(points + 1e-6 * size * normals)[:, :2] - flat))
    offsets = flat - (middle := weights @ flat)
    normal = np.linalg.eigh((offsets.T * weights) @ offsets)[1][:, 0]
    normal = normal * (1 if normal @ facing > 0 else -1)
    if not sweep.turns:
        origin, axis = move(frame, np.append(middle, 0)), turn(frame, np.append(normal, 0))
        yield Surface(Kind.PLANE, origin, axis, slope=PLANE_SLOPE)
    elif _LEAST_FACING / 10 < abs(normal[0]) < 1:
        widening = left_of(normal) * np.sign(left_of(normal)[0])
        axis, slope = frame[:, 2] * np.sign(widening[1]), math.asin(widening[0])
        yield Surface(
            Kind.CONE, move(frame, np.array([0, 0, middle[1]])), axis, middle[0], 0, slope, np.sign(normal[0])
        )
    centre, radius = _round(flat, weights)
    if 0 < radius < _LARGEST_RADIUS * size:
        sense = 1.0 if (middle - centre) @ facing > 0 else -1.0
        if not sweep.turns:
            yield Surface(Kind.CYLINDER, move(frame, np.append(centre, 0)), frame[:, 2], radius, sense=sense)
        elif centre[0] > 0:
            yield Surface(
                Kind.TORUS,
                move(frame, np.array([0, 0, centre[1]])),
                frame[:, 2],
                centre[0],
                radius,
                sense=sense,
            )
