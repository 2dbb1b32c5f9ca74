"""Free forms whose rims later operations have trimmed. Each is a loft through its surface's own sections."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.Geom import Geom_BSplineSurface
from scipy.interpolate import make_interp_spline
from scipy.optimize import brentq

from occbridge.boundary.mesh import Mesh
from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, groups, norm, unit, upright
from occbridge.kernel.motions import compose, inverse, move

from ...primitives.curves import Loop, Segment, Spline, left_of, polygon_of
from ...primitives.primitive import Recognised
from ...primitives.sweep import Sweep
from ..frame import PARALLEL
from ..original import Original
from .lofts import SLACK, Loft, height_above
from .profiles import anticlockwise, closed, level_near, line_between, segment_of

_LEAST_AREA = 2e-3  # of the part's; a smaller free form is more likely a blend
_OVERRUN = 0.04  # of a length, where no flat face ends it
_LINES, _ACROSS = 7, 128  # parameter lines, for a first look; points on each curve of a section
_LEVELS, _COUNTS = 25, (2, 13)  # sections that stand for a surface; the fewer that are tried for its loft
_NEARLY_SQUARE = 0.05  # the sine under which a cut's sides follow an axis of its sketch
_PROBES, _MOST_UNDONE = 1000, 0.2  # points in a solid; the share of them that later operations may undo


def trimmed_lofts(original: Original) -> Iterator[Recognised]:
    """A closed surface is the wall of a solid or a hollow. An open one is the floor of a cut."""
    boundary = original.boundary
    faces = np.flatnonzero((original.surfaces.kind == Kind.FREEFORM) & ~original.set_aside)
    for walls in (faces[rows] for rows in groups(boundary.super_face[faces])) if len(faces) else ():
        surfaces = [BRep_Tool.Surface_s(original.part.faces[own]) for own in boundary.pieces_of(walls)]
        is_large = boundary.area[walls].sum() > _LEAST_AREA * boundary.area.sum()
        if is_large and all(isinstance(own, Geom_BSplineSurface) for own in surfaces):
            grids = np.array([_grid(original, own) for own in surfaces])
            if np.ptp(grids, axis=0).max() < original.tolerance:  # they are pieces of one patch
                ways = (_lofted(original, walls, surfaces[0], grids[0], by_u) for by_u in (False, True))
                yield from filter(None, [next(filter(None, ways), None)])


def _grid(original: Original, surface: Any) -> np.ndarray:
    us, vs = (np.linspace(low, high, _LINES).tolist() for low, high in np.reshape(surface.Bounds(), (2, 2)))
    return move(original.into_frame, np.array([[surface.Value(u, v).Coord() for v in vs] for u in us]))


def _lofted(
    original: Original, walls: np.ndarray, surface: Any, grid: np.ndarray, by_u: bool
) -> Recognised | None:
    """Through one family of parameter lines, if those lie in parallel planes."""
    lines, tolerance = grid if by_u else grid.swapaxes(0, 1), original.tolerance
    normal = np.linalg.svd((lines - lines.mean(1, keepdims=True)).reshape(-1, 3), full_matrices=False)[2][2]
    frame = original.sketch_frame(
        upright(unit(normal * (np.abs(normal) > PARALLEL))), np.zeros(3), align=True
    )
    lines = move(inverse(frame), lines)
    rises = np.diff(lines[:, 0, 2])
    if np.ptp(lines[..., 2], axis=1).max() > tolerance or max(rises.min(), -rises.max()) < SLACK * tolerance:
        return None
    ends = np.sort(lines[[0, -1], 0, 2])
    start, end = _extent(original, walls, frame[:, 2], ends)
    levels = np.linspace(start, end, _LEVELS)
    is_closed = norm(lines[:, 0] - lines[:, -1]).max() < tolerance
    motion, within = (
        compose(inverse(frame), original.into_frame),
        np.clip(levels, *(ends + np.array([1e-9, -1e-9]))),
    )
    curves = [_curves(surface, by_u, motion, level, 1 + is_closed) for level in within.tolist()]
    shares = np.linspace(0, 1, _ACROSS)
    points = np.array([np.concatenate([own.at(shares) for own in row]) for row in curves])
    rows = _fewest(points, tolerance)
    sections = [closed([segment_of(own, tolerance) for own in curves[row]]) for row in rows]
    if not is_closed:
        corners = _far_corners(original, walls, frame, points)
        sections = [_under(segment_of(curves[row][0], tolerance), corners[row]) for row in rows]
        points = np.concatenate([points, corners], axis=1)
    if not all(polygon_of(own, tolerance).is_valid for own in sections):
        return None
    mesh, loops = _mesh(points, levels), tuple(map(anticlockwise, sections))
    box, polygon = np.array([mesh.nodes.min(0), mesh.nodes.max(0)]), polygon_of(loops[0], original.deflection)
    loft = Loft(Sweep(frame, False), loops[:1], polygon, start, end, box, loops, 0.0, mesh)
    probes = np.random.default_rng(0).uniform(box[0], box[1], (_PROBES, 3))
    is_filled = original.mesh.sides(move(frame, probes[loft.holds(probes)]))[0]
    adds = bool(is_closed and 2 * is_filled.sum() > len(is_filled))
    is_kept = (is_filled != adds).sum() < _MOST_UNDONE * len(is_filled)
    return Recognised(adds, loft, walls, True, 3 * original.deflection) if is_kept else None


def _extent(original: Original, walls: np.ndarray, axis: np.ndarray, ends: np.ndarray) -> list[float]:
    """To the flat faces that end some walls; else a little past the walls, within their surface's ends."""
    heights, surfaces = np.concatenate([original.points[own] for own in walls]) @ axis, original.surfaces
    flats = (
        surfaces.origin[(surfaces.kind == Kind.PLANE) & (norm(cross(surfaces.axis, axis)) < PARALLEL)] @ axis
    )
    levels, slack = np.array([heights.min(), heights.max()]), SLACK * original.tolerance
    is_free = np.abs(levels[:, None] - flats).min(1, initial=np.inf) > slack
    levels = np.clip(levels + is_free * _OVERRUN * np.ptp(levels) * [-1, 1], *ends)
    return [level_near(original, axis, own, slack) for own in levels.tolist()]


def _curves(surface: Any, by_u: bool, motion: np.ndarray, level: float, count: int) -> list[Spline]:
    """The parameter line at a level, in some pieces."""
    (low, high), across = np.reshape(surface.Bounds(), (2, 2))[:: 1 if by_u else -1].tolist()
    line = surface.UIso if by_u else surface.VIso
    curve = line(brentq(height_above, low, high, (line, across[0], motion, level)))
    spans = pairwise(np.linspace(across[0], across[1], count + 1).tolist())
    splines = (Spline.of(curve, start, end, motion) for start, end in spans)
    return [replace(own, poles=own.poles[:, :2]) for own in splines]


def _fewest(points: np.ndarray, tolerance: float) -> list[int]:
    """Evenly spread sections, from which the others follow."""
    every = np.arange(len(points))
    for count in _COUNTS:
        rows = every[:: (len(points) - 1) // (count - 1)]
        if (
            norm(make_interp_spline(rows, points[rows], min(count - 1, 3))(every) - points).max()
            < 2 * tolerance
        ):
            return list(rows.tolist())
    return list(range(len(points)))


def _far_corners(original: Original, walls: np.ndarray, frame: np.ndarray, points: np.ndarray) -> np.ndarray:
    """For each open section, two corners beyond the part, on the side where the walls have no material."""
    mesh = original.mesh
    a, b, c = mesh.nodes[mesh.triangles[np.isin(original.boundary.face_of[mesh.faces], walls)].T]
    way = left_of(unit((points[:, -1] - points[:, 0]).sum(0)))
    way = unit(way * (np.abs(way) > _NEARLY_SQUARE))
    way *= 1 if way @ (cross(b - a, c - a).sum(0) @ frame[:, :2]) > 0 else -1
    farthest = max((mesh.nodes @ frame[:, :2] @ way).max(), (points @ way).max())
    ends = points[:, [-1, 0]]
    return np.asarray(ends + (np.ceil(farthest + _OVERRUN * original.size) - ends @ way)[..., None] * way)


def _under(floor: Segment, corners: np.ndarray) -> Loop:
    path = [floor.last, *corners, floor.first]
    return floor, *map(line_between, path, path[1:])


def _mesh(points: np.ndarray, levels: np.ndarray) -> Mesh:
    """Strips between like outlines, and a fan over each end."""
    rings = np.dstack([points, np.broadcast_to(levels[:, None], points.shape[:2])])
    hubs = np.broadcast_to(rings[[0, -1]].mean(1, keepdims=True), rings[:2].shape)
    nodes = np.concatenate([hubs[:1], rings, hubs[1:]])
    here = np.arange(nodes[..., 0].size).reshape(nodes.shape[:2])
    after = np.roll(here, -1, axis=1)
    corners = [here[:-1], after[:-1], after[1:], here[:-1], after[1:], here[1:]]
    triangles = np.stack(corners, axis=-1).reshape(-1, 3)
    return Mesh(nodes.reshape(-1, 3), np.zeros((0, 2)), triangles, np.zeros(len(triangles), int))
