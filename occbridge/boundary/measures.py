"""Areas, centroids and volume. Planes and cylinders need only their outlines, by Stokes' theorem."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert
from OCP.BRepGProp import BRepGProp, BRepGProp_Domain, BRepGProp_Face, BRepGProp_Vinert
from OCP.GeomAbs import GeomAbs_CurveType, GeomAbs_SurfaceType
from OCP.gp import gp_Pnt
from OCP.GProp import GProp_GProps

from ..kernel.arrays import cross, dot, sum_by, unit
from ..kernel.shapes import as_face
from .edges import Edges
from .surfaces import Kind, Surfaces

# From this value up the kernel integrates span by span without refining: within 1% of a spline face's
# area and 1e-4 of a part's volume on real parts, and up to 500 times quicker than at 1e-6.
_PRECISION = 1e-3
# It sees the spans of spline surfaces alone: a turned spline needs refining, and an extruded one converting.
_REFINED = 1e-5
_FEW_KNOTS = 2
_EXTRUSION = GeomAbs_SurfaceType.GeomAbs_SurfaceOfExtrusion
_REVOLUTION = GeomAbs_SurfaceType.GeomAbs_SurfaceOfRevolution


class Measures(NamedTuple):
    """One row for each face."""

    area: np.ndarray
    centroid: np.ndarray
    volume: np.ndarray  # of the cone from one common apex; the rows of a closed shell add up to its volume


def measure(faces: list[Any], surfaces: Surfaces, edges: Edges, apex: np.ndarray) -> Measures:
    use, node = edges.nodes_of(edges.use_edge)
    face, steps = edges.use_face[use], edges.steps[node] * edges.use_sign[use, None]
    points, count = edges.nodes[node] - apex, len(faces)
    # A pivot near each face keeps the gaps in a loose outline from being magnified.
    pivot = (sum_by(face, points, count) / np.maximum(np.bincount(face, minlength=count), 1)[:, None])[face]
    axis, origin, radius = surfaces.axis[face], surfaces.origin[face] - apex, surfaces.radius[face]

    flat_area = dot(cross(points - pivot, steps), axis) / 2
    flat_moment = flat_area[:, None] * (2 * points + pivot) / 3
    flat = np.column_stack([flat_area, flat_moment, flat_area * dot(origin, axis) / 3])

    base, sense = origin + dot(pivot - origin, axis)[:, None] * axis, surfaces.sense[face]
    height = dot(points - base, axis)
    outward = unit(points - base - height[:, None] * axis)
    round_area = -sense * height * dot(cross(axis, outward), steps)
    round_moment = round_area[:, None] * (points - height[:, None] * axis / 2)
    round_volume = round_area * sense * (dot(base, outward) + radius) / 3
    rounded = np.column_stack([round_area, round_moment, round_volume])

    sums = sum_by(face, np.where((surfaces.kind[face] == Kind.PLANE)[:, None], flat, rounded), count)
    area, volume = sums[:, 0], sums[:, 4]
    centroid = apex + sums[:, 1:4] / np.where(area > 0, area, 1)[:, None]
    # The kernel's volume under an extruded spline can be off by percents; its outline gives it exactly.
    swept = np.bincount(face, -dot(points - pivot, axis) * dot(points, cross(steps, axis)) / 3, count)
    for number in np.flatnonzero((surfaces.kind > Kind.CYLINDER) | (area <= 0)):
        area[number], centroid[number], volume[number] = _by_kernel(faces[number], apex)
    return Measures(area, centroid, np.where(surfaces.kind == Kind.EXTRUSION, swept, volume))


def kernel_bias(faces: list[Any], surfaces: Surfaces, edges: Edges) -> float:
    """What the kernel's adaptive rule adds to a volume, since it ignores the knots of an extruded curve."""
    rows = np.flatnonzero(surfaces.kind == Kind.EXTRUSION).tolist()
    rows = [row for row in rows if BRepAdaptor_Surface(faces[row], False).GetType() == _EXTRUSION]
    if not rows:
        return 0.0
    apex = edges.vertices.mean(0)  # as the kernel chooses it
    exact = measure(faces, surfaces, edges, apex).volume[rows].sum()
    return sum(_cone(faces[row], apex, 1e-9) for row in rows) - float(exact)


def _by_kernel(face: Any, apex: np.ndarray) -> tuple[float, tuple[float, ...], float]:
    surface, sheet, precision = BRepAdaptor_Surface(face, False), GProp_GProps(), [_PRECISION]
    if surface.GetType() in (_EXTRUSION, _REVOLUTION):
        if surface.BasisCurve().GetType() != GeomAbs_CurveType.GeomAbs_BSplineCurve:
            precision = []  # over a whole ellipse only the fixed rule is right
        elif surface.GetType() == _REVOLUTION:
            precision = [_REFINED]
        elif surface.BasisCurve().NbKnots() > _FEW_KNOTS:
            face = as_face(BRepBuilderAPI_NurbsConvert(face, True).Shape())
    BRepGProp.SurfaceProperties_s(face, sheet, *precision)
    return abs(sheet.Mass()), sheet.CentreOfMass().Coord(), _cone(face, apex, *precision)


def _cone(face: Any, apex: np.ndarray, *precision: float) -> float:
    cone = BRepGProp_Vinert()
    cone.SetLocation(gp_Pnt(*apex))
    cone.Perform(BRepGProp_Face(face), *[BRepGProp_Domain(face)] * bool(face.NbChildren()), *precision)
    return cone.Mass()
