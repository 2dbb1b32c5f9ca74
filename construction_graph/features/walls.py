"""Thin walls: faces in pairs one thickness apart, as in sheet metal, and in a part that was hollowed out."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from occbridge.boundary.surfaces import Kind, Surfaces
from occbridge.kernel.arrays import cluster, components, norm

from .outlines import SMOOTH, Outlines

_THICKEST = 0.1  # of the part's size
_OPPOSITE = 1e-6 - 1  # the cosine between two sides
_SLACK = 10  # tolerances, by which a fitted face may miss the offset of another
_LEAST_SHELL = 0.6  # of the area, in its two sides


class Walls(NamedTuple):
    thickness: float
    front: int  # the largest flat face
    back: int  # the one behind it
    surface: np.ndarray  # by face, a label for its surface
    opposite: np.ndarray  # by face, the label of the surface one thickness behind it


class Shell(NamedTuple):
    """Masks of maximal faces."""

    thickness: float
    outer: np.ndarray
    inner: np.ndarray
    inserts: np.ndarray  # the bosses and ribs that stand in the hollow
    mirrored: np.ndarray  # the outer faces that have an inner one, and so were there before it


def find_walls(outlines: Outlines) -> Walls | None:
    boundary, surfaces = outlines.boundary, outlines.surfaces
    flat, area = surfaces.kind == Kind.PLANE, boundary.area
    if not flat.any() or boundary.part.volume is None:
        return None
    front = int(np.argmax(area * flat))
    gaps = (surfaces.origin[front] - surfaces.origin) @ surfaces.axis[front]
    is_behind = flat & (surfaces.axis @ surfaces.axis[front] < _OPPOSITE) & (gaps > outlines.tolerance)
    is_behind &= (area > area[front] / 2) & (gaps < _THICKEST * boundary.size)
    if not is_behind.any():
        return None
    nearness = np.where(is_behind, norm(boundary.centroid - boundary.centroid[front]), np.inf)
    thickness = float(gaps[back := int(np.argmin(nearness))])
    keys = [own.keys(boundary.centre, boundary.size) for own in (surfaces, _other_side(surfaces, thickness))]
    return Walls(
        thickness, front, back, *cluster(np.vstack(keys), _SLACK * outlines.tolerance).reshape(2, -1)
    )


def find_shell(outlines: Outlines) -> Shell | None:
    """A hollow with a floor and closed corners, whose faces lie one thickness behind the outer ones."""
    if (walls := find_walls(outlines)) is None:
        return None
    surfaces, area, first, second = outlines.surfaces, outlines.boundary.area, outlines.face, outlines.beyond
    is_paired = surfaces.analytic & np.isin(walls.opposite, walls.surface)
    radius = np.where(surfaces.kind == Kind.CYLINDER, surfaces.radius, surfaces.minor)
    is_tight = (radius > 0) & (radius < walls.thickness + outlines.tolerance) & (surfaces.sense > 0)
    is_smooth = np.abs(outlines.turn) < SMOOTH
    joins = (is_paired[first] & is_paired[second]) | (
        is_smooth & (is_paired | is_tight)[first] & is_tight[second]
    )
    side = components(len(surfaces), first[joins], second[joins])
    inner, outer = sorted((side == side[face] for face in (walls.front, walls.back)), key=area.__matmul__)
    inner = inner & np.isin(walls.opposite, walls.surface[outer]) & ~outer
    corners = {pair for pair in zip(first.tolist(), second.tolist()) if inner[list(pair)].all()}
    if not 0 < inner.sum() <= len(corners) / 2 or area @ (inner | outer) < _LEAST_SHELL * area.sum():
        return None
    if np.linalg.matrix_rank(outlines.normals[outlines.edge, outlines.side][inner[first]], tol=0.5) < 3:
        return None
    is_free = ~(inner | outer) & (np.bincount(first, outer[second], len(inner)) == 0)
    inserts = is_free & (np.bincount(first, inner[second] & (outlines.turn < SMOOTH), len(inner)) > 0)
    inserts |= is_free & (np.bincount(first, inserts[second], len(inner)) > 0)
    return Shell(
        walls.thickness, outer, inner, inserts, outer & np.isin(walls.opposite, walls.surface[inner])
    )


def _other_side(surfaces: Surfaces, thickness: float) -> Surfaces:
    """Each surface moved into the material by a thickness, and turned to face the other way."""
    flat, shift = (surfaces.kind == Kind.PLANE)[:, None], surfaces.sense * thickness
    is_straight = np.isin(surfaces.kind, (Kind.CYLINDER, Kind.CONE))
    return replace(
        surfaces,
        origin=surfaces.origin - flat * thickness * surfaces.axis,
        axis=np.where(flat, -surfaces.axis, surfaces.axis),
        radius=surfaces.radius - is_straight * shift / np.cos(surfaces.slope * is_straight),
        minor=surfaces.minor - (surfaces.minor > 0) * shift,
        sense=np.where(flat[:, 0], 1, -surfaces.sense),
    )
