"""The smallest piece that a part's global symmetries repeat, for a finite-element model."""

from __future__ import annotations

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Dir, gp_Pln, gp_Pnt, gp_Vec
from OCP.TopoDS import TopoDS_Shape
from scipy.spatial import ConvexHull

from occbridge.boundary.maximal import MaximalBoundary
from occbridge.boundary.part import Part
from occbridge.errors import OccbridgeError
from occbridge.kernel.arrays import cross, norm, perpendicular, unit
from occbridge.kernel.motions import reflection, rotation, turn
from occbridge.kernel.shapes import cells, common, compound

from .point_group import Group

ROUND_SECTORS = 36  # a continuous axis has no smallest wedge; 10° is the customary slice


def sector(boundary: MaximalBoundary, group: Group) -> tuple[TopoDS_Shape, int]:
    """The piece, and how many copies of it make the part.

    It is the Dirichlet cell of a point that no symmetry fixes, so mirror planes bound it where there are any.
    """
    part, linear = boundary.part, _finite_subgroup(group)
    if part.volume is None:
        raise OccbridgeError("an open shell has no sector")
    if len(linear) == 1:
        raise OccbridgeError("the part has no global symmetry, so its smallest sector is all of it")
    for seed in _seeds(boundary, group):
        walls = _walls(linear, seed)
        piece = part.shape
        for normal in walls:
            piece = common([piece], [_half_space(group.centre, normal, 4 * part.size)])
        solids = cells(piece, 3)
        volume = sum(Part(solid).volume or 0 for solid in solids)
        if abs(volume * len(linear) / part.volume - 1) < 1e-3:
            return solids[0] if len(solids) == 1 else compound(solids), len(linear)
    raise OccbridgeError("the kernel could not cut the sector out of the part")


def _finite_subgroup(group: Group) -> np.ndarray:
    if group.name == "Kh":
        return np.array([np.diag([x, y, z]) for x in (1.0, -1.0) for y in (1.0, -1.0) for z in (1.0, -1.0)])
    linear = group.motions[..., :3]
    if not group.axes or group.axes[0].order is not None:
        return linear
    direction, count = np.array(group.axes[0].direction), ROUND_SECTORS // 2
    turns = rotation(group.centre, direction, 2 * np.pi * np.arange(count) / count)[..., :3]
    wedge = np.concatenate([turns, turns @ reflection(group.centre, perpendicular(direction))[:, :3]])
    return (wedge[:, None] @ linear).reshape(-1, 3, 3)


def _seeds(boundary: MaximalBoundary, group: Group) -> list[np.ndarray]:
    """Directions toward large faces, which keeps the cuts between features, then one in general position."""
    largest = np.argsort(-boundary.area)[:24]
    arms = boundary.centroid[largest] - group.centre
    arms = unit(arms[norm(arms) > 0.02 * boundary.size])
    linear = _finite_subgroup(group)
    free = [arm for arm in arms if (norm(turn(linear, arm) - arm) < 1e-5).sum() == 1]
    return [*free[:2], unit(np.array([0.8147, 0.5058, 0.2839]))]


def _walls(linear: np.ndarray, seed: np.ndarray) -> np.ndarray:
    """The inward normals of the bisectors between a point and its neighbours in its orbit."""
    normals = seed - turn(linear, seed)
    normals = normals[norm(normals) > 1e-7]
    if len(normals) <= 2:
        return unit(normals)
    # The walls that matter are the extreme rays of the normals' cone.
    x_axis = perpendicular(seed)
    flat = (normals / (normals @ seed)[:, None]) @ np.array([x_axis, cross(seed, x_axis)]).T
    _, values, axes = np.linalg.svd(flat - flat.mean(0), full_matrices=False)
    if values[1] < 1e-6 * values[0]:
        return unit(normals[[np.argmin(flat @ axes[0]), np.argmax(flat @ axes[0])]])
    corners = ConvexHull(flat).vertices
    before, after = (
        unit(flat[corners] - flat[np.roll(corners, 1)]),
        unit(flat[np.roll(corners, -1)] - flat[corners]),
    )
    return unit(normals[corners[norm(before - after) > 1e-5]])


def _half_space(point: np.ndarray, normal: np.ndarray, reach: float) -> TopoDS_Shape:
    wall = BRepBuilderAPI_MakeFace(
        gp_Pln(gp_Pnt(*point), gp_Dir(*normal)), -reach, reach, -reach, reach
    ).Face()
    return BRepPrimAPI_MakePrism(wall, gp_Vec(*(reach * normal))).Shape()
