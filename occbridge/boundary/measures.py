"""Areas, centroids and volume, to 1e-6. Planes and cylinders need only their outlines, by Stokes' theorem."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepGProp import BRepGProp, BRepGProp_Domain, BRepGProp_Face, BRepGProp_Vinert
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Pnt
from OCP.GProp import GProp_GProps

from ..kernel.arrays import cross, dot, sum_by, unit
from .edges import Edges
from .quadrature import quadrature
from .surfaces import Kind, Surfaces

# At this precision the kernel does not refine, and is quick. On cones and spheres it is right even so.
_UNREFINED = 1e-3
_TYPES = GeomAbs_SurfaceType
_ROUND = ((_TYPES.GeomAbs_Cone, Kind.CONE), (_TYPES.GeomAbs_Sphere, Kind.SPHERE))


class Measures(NamedTuple):
    """One row for each face."""

    area: np.ndarray
    centroid: np.ndarray
    volume: np.ndarray  # of the cone from one common apex; the rows of a closed shell add up to its volume


def measure(
    faces: list[Any], surfaces: Surfaces, edges: Edges, apex: np.ndarray
) -> tuple[Measures, np.ndarray]:
    """Each face's measures, and the mean second moments of them all about their centre, three by three."""
    use, node = edges.nodes_of(edges.use_edge)
    face, steps = edges.use_face[use], edges.steps[node] * edges.use_sign[use, None]
    points, count = edges.nodes[node] - apex, len(faces)
    # A pivot near each face keeps the gaps in a loose outline from being magnified.
    pivot = (sum_by(face, points, count) / np.maximum(np.bincount(face, minlength=count), 1)[:, None])[face]
    axis, origin, radius = surfaces.axis[face], surfaces.origin[face] - apex, surfaces.radius[face]

    # Each step of an outline spans a triangle with the pivot on a plane, and a strip on a cylinder.
    spoke = points - pivot
    flat_area = dot(cross(spoke, steps), axis) / 2
    flat_middle = pivot + 2 / 3 * spoke
    flat = [flat_area, *flat_middle.T, dot(origin, axis) / 3, *spoke.T / 18**0.5]

    base, sense = origin + dot(pivot - origin, axis)[:, None] * axis, surfaces.sense[face]
    height = dot(points - base, axis)
    outward = unit(points - base - height[:, None] * axis)
    round_area = -sense * height * dot(cross(axis, outward), steps)
    round_middle = points - height[:, None] * axis / 2
    round_cone = sense * (dot(base, outward) + radius) / 3
    rounded = [round_area, *round_middle.T, round_cone, *height * axis.T / 12**0.5]

    rows = np.where(surfaces.kind[face] == Kind.PLANE, flat, rounded).T
    arms = rows[:, [[1, 2, 3], [5, 6, 7]]]  # each one's middle, and its spread about that
    rows = np.hstack([rows[:, :5], (arms.swapaxes(1, 2) @ arms).reshape(-1, 9)])
    rows[:, 1:] *= rows[:, :1]
    sums = sum_by(face, rows, count)
    has_spline = np.bincount(edges.use_face, ~edges.exact[edges.use_edge], count) > 0
    for number in np.flatnonzero((surfaces.kind > Kind.CYLINDER) | (sums[:, 0] <= 0)):
        sums[number] = _integrals(faces[number], surfaces.kind[number], apex, has_spline[number])
    # A cone's or a sphere's tangent planes keep their distance from its origin; its outline sums its normals.
    if np.isnan(sums[:, 4]).any():
        support = surfaces.sense * (surfaces.radius * np.cos(surfaces.slope) + surfaces.minor)
        normals = sum_by(face, cross(spoke, steps), count) / 2
        cones = (sums[:, 0] * support + dot(surfaces.origin - apex, normals)) / 3
        sums[:, 4] = np.where(np.isnan(sums[:, 4]), cones, sums[:, 4])
    area, mean = sums[:, 0], sums.sum(0) / max(sums[:, 0].sum(), 1e-300)
    centroid = apex + sums[:, 1:4] / np.where(area > 0, area, 1)[:, None]
    return Measures(area, centroid, sums[:, 4]), mean[5:].reshape(3, 3) - np.outer(mean[1:4], mean[1:4])


def _integrals(face: Any, kind: int, apex: np.ndarray, has_spline: bool) -> np.ndarray:
    """A face's area, its first moment about the apex, its cone's volume and its nine second moments.

    The volume is NaN where the outline gives it more quickly.
    """
    stored = BRepAdaptor_Surface(face, False).GetType()
    is_patch_of_torus = stored == _TYPES.GeomAbs_Torus and not has_spline  # the fixed rule is exact on it
    if is_patch_of_torus or (stored, kind) in _ROUND:
        sheet, precision = GProp_GProps(), [] if is_patch_of_torus else [_UNREFINED]
        BRepGProp.SurfaceProperties_s(face, sheet, *precision)
        area, arm, inertia = sheet.Mass(), sheet.CentreOfMass().Coord() - apex, sheet.MatrixOfInertia()
        inertia = np.array([inertia.Row(row).Coord() for row in (1, 2, 3)])
        second = inertia.trace() / 2 * np.eye(3) - inertia + area * np.outer(arm, arm)
        sums = np.array([area, *area * arm, _cone(face, apex) if is_patch_of_torus else np.nan, *second.flat])
    else:
        points, areas, normals = quadrature(face)
        arms = points - apex
        second = (areas * arms.T) @ arms
        sums = np.array([areas.sum(), *areas @ arms, np.vdot(arms, normals) / 3, *second.flat])
    return sums if sums[0] >= 0 else sums * [-1, -1, -1, -1, 1, *[-1] * 9]  # an outline may run the wrong way


def _cone(face: Any, apex: np.ndarray) -> float:
    cone = BRepGProp_Vinert()
    cone.SetLocation(gp_Pnt(*apex))
    cone.Perform(BRepGProp_Face(face), *[BRepGProp_Domain(face)] * bool(face.NbChildren()))
    return cone.Mass()
