"""How far, and where, the solid of an incomplete construction is from its part."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from occbridge.boundary.mesh import tessellate
from occbridge.boundary.part import Part
from occbridge.boundary.proximity import Proximity
from occbridge.kernel.shapes import from_text

from ..targets.faces import moved
from .comparison import largest_solid

_DEFLECTION, _PITCH = 1e-3, 5e-3  # of the size: of the meshes, and between the points that stand for them
_FARTHEST, _FAULTS, _INSIDE = (
    40,
    150,
    12,
)  # points that are measured exactly; and on each of the largest faces
_LARGEST_FACES = 60


class Deviation(NamedTuple):
    distance: float
    point: tuple[float, float, float]  # on the part or on the model, in the file's frame


def deviation_of(part: Part, built: str, placement: np.ndarray, strays: np.ndarray) -> Deviation:
    """The largest distance from points of either boundary to the other. `strays` are known to be off."""
    solid = largest_solid(moved(from_text(built), placement))
    meshes = [tessellate(own.shape, _DEFLECTION * part.size) for own in (part, solid)]
    rulers, strays = [Proximity(own) for own in (part, solid)], strays[:: len(strays) // _FAULTS + 1]
    worst = Deviation(0.0, (0.0, 0.0, 0.0))
    for side, own in enumerate((part, solid)):
        faces = np.argsort(-own._measures.area, kind="stable")[:_LARGEST_FACES].tolist()
        points = np.vstack(
            [meshes[side].nodes, *(rulers[side].points_inside(face, _INSIDE) for face in faces)]
        )
        gaps = cKDTree(meshes[1 - side].spots(_PITCH * part.size)).query(points)[0]
        for point in np.vstack([points[np.argsort(-gaps, kind="stable")[:_FARTHEST]], strays]):
            if (
                distance := next(rulers[1 - side].distances(point[None], enough=worst.distance))
            ) > worst.distance:
                x, y, z = point.tolist()
                worst = Deviation(float(distance), (x, y, z))
    return worst
