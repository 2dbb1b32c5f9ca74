"""A part's mesh without its draft, so that one cut can follow all the walls of a pocket."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from occbridge.boundary.mesh import Mesh
from occbridge.boundary.surfaces import Kind, Surfaces
from occbridge.kernel.arrays import cluster, sum_by, unit
from occbridge.kernel.motions import foot, move

from ...features.original import Original

_STEEPEST = math.sin(math.radians(3.5))
_MOST_SHIFT = 0.01  # of the size
_ROUNDS, _DAMPING = 5, 1e-4  # of the least squares that move each node onto its faces


def without_draft(original: Original, mesh: Mesh) -> tuple[Mesh, Surfaces]:
    """In the frame, with one node where faces meet. Walls turn about their centres, to keep the volume."""
    surfaces = _upright_surfaces(original)
    node_of = cluster(mesh.nodes, original.noise)
    nodes, triangles = np.zeros((node_of.max() + 1, 3)), node_of[mesh.triangles]
    nodes[node_of] = move(original.into_frame, mesh.nodes)
    uses = triangles * len(original) + original.boundary.face_of[mesh.faces, None]
    node, face = np.divmod(np.unique(uses), len(original))
    is_binding = ((surfaces.kind == Kind.PLANE) | (surfaces.kind != original.surfaces.kind))[face]
    node, own, areas = node[is_binding], surfaces[face[is_binding]], original.boundary.area[face[is_binding]]
    weights = areas / np.bincount(node, areas)[node]  # where faces cannot all meet, the larger ones win
    for _ in range(_ROUNDS):
        normals = own.normal(nodes[node])
        terms = weights[:, None] * (normals[:, :, None] * normals[:, None]).reshape(-1, 9)
        table = sum_by(node, terms, len(nodes)).reshape(-1, 3, 3) + _DAMPING * np.eye(3)
        pulls = sum_by(node, (weights * own.distance(nodes[node]))[:, None] * normals, len(nodes))
        nodes -= np.linalg.solve(table, pulls[..., None])[..., 0]
    return replace(mesh, nodes=nodes, triangles=triangles), surfaces


def _upright_surfaces(original: Original) -> Surfaces:
    """Planes that are nearly along an axis are made so, and slender cones become cylinders."""
    own, boundary = original.surfaces, original.boundary
    areas = sum_by(boundary.super_face, boundary.area, len(original))[boundary.super_face]
    moments = sum_by(boundary.super_face, boundary.area[:, None] * boundary.centroid, len(original))
    centres = move(original.into_frame, moments[boundary.super_face] / np.maximum(areas, 1e-300)[:, None])
    is_flat, is_cone = own.kind == Kind.PLANE, (own.kind == Kind.CONE) & (np.sin(own.slope) < _STEEPEST)
    axis = np.where(is_flat[:, None], unit(np.where(np.abs(own.axis) < _STEEPEST, 0, own.axis)), own.axis)
    hubs = foot(centres, own.origin, own.axis)
    radius = own.radius + np.tan(own.slope * is_cone) * np.vecdot(hubs - own.origin, own.axis)
    upright = replace(
        own,
        kind=np.where(is_cone, Kind.CYLINDER, own.kind),
        origin=np.where((axis != own.axis).any(1)[:, None], centres, own.origin),
        axis=axis,
        radius=radius,
        slope=np.where(is_cone, 0, own.slope),
    )
    for face in np.flatnonzero(is_cone | (axis != own.axis).any(1)).tolist():
        if np.abs(upright[face].distance(original.points[face])).max() > _MOST_SHIFT * original.size:
            for name, column in vars(upright).items():
                column[face] = getattr(own, name)[face]
    return upright
