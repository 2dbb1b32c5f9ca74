"""Near symmetries: what would have to change for a plane or an axis to hold for the whole part."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from occbridge.kernel.arrays import cross, dot, norm
from occbridge.kernel.motions import move, turn

from ..group.elements import Axis, Plane
from ..group.matching import Matcher
from ..group.point_group import Group
from .search import LocalSymmetry

_LEAST_SHARE = 0.9
_MOST_BROKEN = 0.25  # of the faces, though a few may always break and many never
_FEW, _MANY = 2, 100
_MOST_SHIFT = 0.05  # of the part's size: how far the element may move the part's centre
_MOST_REPORTED = 3


@dataclass(frozen=True)
class NearSymmetry:
    """A plane or axis that only `faces` break. Each one's image misses the part by its deviation."""

    element: Plane | Axis
    faces: tuple[int, ...]
    deviations: tuple[float, ...]
    displaced: bool  # each face has a twin out of place; otherwise the deviations are lower bounds

    @property
    def deviation(self) -> float:
        return max(self.deviations)

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": "plane" if isinstance(self.element, Plane) else "axis",
            **self.element.to_dict(),
            "deviation": float(f"{self.deviation:.4g}"),
            "faces": list(self.faces),
            "deviations": [float(f"{deviation:.4g}") for deviation in self.deviations],
            "displaced": self.displaced,
        }


def near_symmetries(matcher: Matcher, group: Group, local: Sequence[LocalSymmetry]) -> list[NearSymmetry]:
    """The local symmetries that nearly span the part, the nearest first."""
    boundary, found = matcher.boundary, list[NearSymmetry]()
    for symmetry in local:
        motion = symmetry.element.motion()
        broken = np.unique(boundary.face_of[list(symmetry.asymmetric or symmetry.symmetric_surface_only)])
        central = norm(move(motion, boundary.centre) - boundary.centre) <= _MOST_SHIFT * boundary.size
        few = len(broken) <= np.clip(_MOST_BROKEN * len(boundary), _FEW, _MANY)
        if symmetry.share >= _LEAST_SHARE and central and few and len(found) < _MOST_REPORTED:
            if _shifts(group, motion, boundary.tolerance):
                continue
            deviations, displaced = _deviations(matcher, broken, motion)
            deviation = dict(zip(broken.tolist(), deviations.tolist()))
            off = [face for face in broken.tolist() if deviation[face] > boundary.tolerance]
            if faces := boundary.pieces_of(np.array(off, int)):
                by_face = tuple(deviation[boundary.face_of[face]] for face in faces)
                found.append(NearSymmetry(symmetry.element, tuple(faces), by_face, bool(displaced.all())))
    return sorted(found, key=lambda near: near.deviation)


def _shifts(group: Group, motion: np.ndarray, tolerance: float) -> bool:
    """Whether a motion takes a global plane or axis to a parallel one, so that both could never hold."""
    planes = [(plane.point, plane.normal) for plane in group.planes]
    elements = np.reshape([*planes, *((axis.point, axis.direction) for axis in group.axes)], (-1, 2, 3))
    points, vectors = elements.swapaxes(0, 1)
    steps = move(motion, points) - points
    is_plane = np.arange(len(points)) < len(planes)
    gaps = np.where(is_plane, abs(dot(steps, vectors)), norm(cross(steps, vectors)))
    return bool(((norm(cross(turn(motion, vectors), vectors)) < 1e-6) & (gaps > 4 * tolerance)).any())


def _deviations(matcher: Matcher, faces: np.ndarray, motion: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shift to a face's displaced twin, or else how far its image is from the part; and which it is."""
    moments, analytic = matcher.faces, matcher.boundary.surfaces.analytic
    twin = matcher.nearest(faces, np.broadcast_to(motion, (len(faces), 3, 4)), np.inf)
    shift = moments.centre[twin] - move(motion, moments.centre[faces])
    shifted = motion + shift[:, :, None] * [0, 0, 0, 1]
    displaced = (matcher.match(faces, shifted) >= 0) & (norm(shift) < moments.radius[faces] / 2)
    deviations = norm(shift)
    for row in np.flatnonzero(~displaced):
        points = matcher.proximity.points_inside(matcher.boundary.pieces[faces[row]][0], 2)
        points = np.vstack([points, matcher.rim_points[faces[row], :1]]) if analytic[faces[row]] else points
        deviations[row] = max(matcher.proximity.distances(move(motion, points)), default=0.0)
    return deviations, displaced
