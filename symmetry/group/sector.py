"""The smallest piece that a part's global symmetries repeat, for a finite-element model."""

from __future__ import annotations

from functools import reduce
from itertools import product

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Dir, gp_Pln, gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape
from scipy.spatial import ConvexHull

from occbridge.boundary.maximal import MaximalBoundary
from occbridge.boundary.part import Part
from occbridge.errors import OccbridgeError
from occbridge.kernel.arrays import axes_across, norm, perpendicular, unit
from occbridge.kernel.motions import reflection, rotation, turn
from occbridge.kernel.shapes import cells, common, compound, shell_of, solid_of

from .point_group import Group

ROUND_SECTORS = 36  # a continuous axis has no smallest wedge; 10° is the customary slice
_VOLUME_SLACK = 1e-3  # between the copies and the part, beyond which the kernel has failed
_ANY_DIRECTION = unit(np.array([0.8147, 0.5058, 0.2839]))  # on no plane or axis that a design would have
_ASIDE = (0.0, 0.61)  # radians
_LARGE_FACES, _LEAST_ARM = 24, 0.02  # of the part's size; nearer to the centre, a face gives no direction


def sector(boundary: MaximalBoundary, group: Group) -> tuple[TopoDS_Shape, int]:
    """The piece, and how many copies of it make the part.

    It is the Dirichlet cell of a point that no symmetry fixes, so mirror planes bound it where there are any.
    """
    part = boundary.part
    if part.volume is None:
        raise OccbridgeError("an open shell has no sector")
    whole = _filled(part.shape)
    if group.name == "C1":
        return whole, 1
    # The kernel can fail where a wall runs along a seam, so other walls are tried next, and then looser ones.
    for fuzz, turned in product((0.0, boundary.tolerance), _ASIDE):
        linear = _finite_subgroup(group, turned)
        for seed in _seeds(boundary, group, linear):
            sides = (_half_space(group.centre, normal, 4 * part.size) for normal in _walls(linear, seed))
            wedge = reduce(lambda own, side: common([own], [side]), sides)
            solids = cells(common([whole], [wedge], fuzz), 3)
            volume = sum(Part(solid).volume or 0 for solid in solids)
            if abs(volume * len(linear) / part.volume - 1) < _VOLUME_SLACK:
                return solids[0] if len(solids) == 1 else compound(solids), len(linear)
    raise OccbridgeError("the kernel could not cut the sector out of the part")


def _filled(shape: TopoDS_Shape) -> TopoDS_Shape:
    """A solid, or the solid within a closed shell."""
    if shape.ShapeType() == TopAbs_SOLID:
        return shape
    shell = shell_of(cells(shape, 2))
    shell.Closed(True)
    return solid_of([shell])


def _finite_subgroup(group: Group, turned: float) -> np.ndarray:
    """The linear parts of the motions. Where the group is continuous, its walls are `turned` by an angle."""
    if group.name == "Kh":
        frame = rotation(group.centre, _ANY_DIRECTION, turned)[:, :3]
        return np.array([frame * signs @ frame.T for signs in product((1.0, -1.0), repeat=3)])
    linear = group.motions[..., :3]
    if (direction := group.continuous_axis) is None:
        return linear
    count = ROUND_SECTORS // 2
    turns = rotation(group.centre, direction, 2 * np.pi * np.arange(count) / count)[..., :3]
    normal = turn(rotation(group.centre, direction, turned), perpendicular(direction))
    wedge = np.concatenate([turns, turns @ reflection(group.centre, normal)[:, :3]])
    return (wedge[:, None] @ linear).reshape(-1, 3, 3)


def _seeds(boundary: MaximalBoundary, group: Group, linear: np.ndarray) -> list[np.ndarray]:
    """Directions toward large faces, which keeps the cuts between features, then two in general position."""
    largest = np.argsort(-boundary.area)[:_LARGE_FACES]
    arms = boundary.centroid[largest] - group.centre
    arms = unit(arms[norm(arms) > _LEAST_ARM * boundary.size])
    free = [arm for arm in arms if (norm(turn(linear, arm) - arm) < 1e-5).sum() == 1]
    return [*free[:2], _ANY_DIRECTION, _ANY_DIRECTION[::-1] * [1, -1, -1]]


def _walls(linear: np.ndarray, seed: np.ndarray) -> np.ndarray:
    """The inward normals of the bisectors between a point and its neighbours in its orbit."""
    normals = seed - turn(linear, seed)
    normals = normals[norm(normals) > 1e-7]
    if len(normals) <= 2:
        return unit(normals)
    # The walls that matter are the extreme rays of the normals' cone.
    flat = (normals / (normals @ seed)[:, None]) @ axes_across(seed).T
    _, values, axes = np.linalg.svd(flat - flat.mean(0), full_matrices=False)
    if values[1] < 1e-6 * values[0]:
        return unit(normals[[np.argmin(flat @ axes[0]), np.argmax(flat @ axes[0])]])
    corners = ConvexHull(flat).vertices
    before = unit(flat[corners] - flat[np.roll(corners, 1)])
    after = unit(flat[np.roll(corners, -1)] - flat[corners])
    return unit(normals[corners[norm(before - after) > 1e-5]])


def _half_space(point: np.ndarray, normal: np.ndarray, reach: float) -> TopoDS_Shape:
    plane = gp_Pln(gp_Pnt(*point), gp_Dir(*normal))
    wall = BRepBuilderAPI_MakeFace(plane, -reach, reach, -reach, reach).Face()
    return BRepPrimAPI_MakePrism(wall, gp_Vec(*(reach * normal))).Shape()
