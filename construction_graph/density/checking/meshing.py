"""Triangles for the fitted profile, by Ruppert's refinement of a constrained Delaunay triangulation."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pythoncdt as cdt
import shapely
from skfem import MeshTri

from ..splines.curves import Curve, Profile, pairs, polygons_of

_GROWTH = 0.3  # of the element size, with the distance from a point load
_SMALLEST_ANGLE = np.radians(25)
_MOST_NODES = 2_000_000


def triangulate(profile: Profile, size: float, turn: float, spots: np.ndarray, spot_size: float) -> MeshTri:
    """Edges are about `size` long, shorter at the `spots`, and span `turn` radians of a curve at most."""

    def wanted(points: np.ndarray) -> np.ndarray:
        nearest = np.abs(points[:, None] - spots @ [1, 1j]).min(1, initial=np.inf)
        return np.minimum(size, spot_size + _GROWTH * nearest)

    rings = [
        np.concatenate([_divided(curve, wanted, turn, spot_size / 50) for curve in outline])
        for region in profile
        for outline in region
    ]
    numbers = np.split(np.arange(sum(map(len, rings))), np.cumsum([len(ring) for ring in rings])[:-1])
    edges = np.concatenate([np.column_stack([ring, np.roll(ring, -1)]) for ring in numbers])
    points = pairs(np.concatenate([*rings, _seeds(profile, spots, spot_size)]))

    mesher: Any = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.TRY_RESOLVE, 0.0
    )
    mesher.insert_vertices(points)
    mesher.insert_edges(edges.astype(np.uintc))
    outside = mesher.collect_outer_triangles_and_holes()
    for criterion, bound in (
        (cdt.RefinementCriterion.LARGEST_AREA, 0.6 * size**2),
        (cdt.RefinementCriterion.SMALLEST_ANGLE, _SMALLEST_ANGLE),
    ):
        mesher.refine_triangles(_MOST_NODES, criterion, bound, outside, spot_size / 100)
    mesher.finalize_triangulation(outside)
    vertices = mesher.vertices_array()
    used, triangles = np.unique(mesher.triangles_array()["vertices"].ravel(), return_inverse=True)
    return MeshTri(np.array([vertices["x"][used], vertices["y"][used]]), triangles.reshape(-1, 3).T.copy())


def _divided(
    curve: Curve, wanted: Callable[[np.ndarray], np.ndarray], turn: float, least: float
) -> np.ndarray:
    """A curve's nodes, without its last."""
    places = curve.breaks
    while True:
        points, middles = curve.at(places), (places[1:] + places[:-1]) / 2
        halfway, lengths = curve.at(middles), np.abs(np.diff(points))
        turned = 2 * np.abs(np.angle((points[1:] - halfway) * np.conj(halfway - points[:-1])))
        long = (lengths > wanted(halfway)) | ((turned > turn) & (lengths > least))
        if not long.any():
            return points[:-1]
        places = np.sort(np.append(places, middles[long]))


def _seeds(profile: Profile, spots: np.ndarray, size: float) -> np.ndarray:
    """Small triangles at the spots that lie inside the material; refinement grades the mesh around them."""
    if len(spots) == 0:
        return np.zeros(0, complex)
    steps = np.arange(-2, 3)
    seeds = np.unique(np.round(spots @ [1, 1j] / size)[:, None, None] + steps + 1j * steps[:, None]) * size
    inner = shapely.buffer(shapely.MultiPolygon(polygons_of(profile, size / 20)), -size / 2)
    return seeds[shapely.contains_xy(inner, seeds.real, seeds.imag)]
