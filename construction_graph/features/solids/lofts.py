"""Lofts: a ring of walls, some of them free forms, between two outlines in parallel planes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepTools import BRepTools
from scipy.optimize import brentq

from occbridge.boundary.mesh import Mesh
from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import (
    cluster,
    components,
    cross,
    firsts,
    max_by,
    norm,
    square_terms,
    unit,
    upright,
)
from occbridge.kernel.motions import compose, inverse, move

from ...primitives.curves import Circle, Loop, Segment, Spline, polygon_of, reversed_loop
from ...primitives.primitive import Recognised
from ...primitives.shaped import Shaped
from ...primitives.sweep import Sweep
from ..frame import PARALLEL
from ..original import Original
from .profiles import (
    Link,
    anticlockwise,
    closed,
    level_near,
    line_between,
    loop_of,
    merged,
    rings,
    segment_of,
    uses_of,
)

SLACK = 5  # tolerances: an exporter only approximates a loft
_SECTIONS = 7  # of a smooth loft, whose own are not known
_MOST_DIRECTIONS = 8


@dataclass(frozen=True, eq=False)
class Loft(Shaped):
    sections: tuple[Loop, ...]  # evenly spread from `start` to `end`; two for a ruled loft
    seam: float  # degrees from x to where a circle among them begins, which decides what is joined to what
    walls: Mesh  # closed at both ends

    def noun(self, adds: bool) -> str:
        return "loft"

    def holds(self, points: np.ndarray) -> np.ndarray:
        above, agreed = self.walls.sides(points)
        return above | ~agreed  # they differ beside a hole in a wall

    def skin(self, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        a, b, c = self.walls.nodes[
            self.walls.triangles[random.integers(len(self.walls.triangles), size=count)].T
        ]
        return (a + b + c) / 3, unit(cross(b - a, c - a))


def lofts(original: Original) -> Iterator[Recognised]:
    surfaces, boundary = original.surfaces, original.boundary
    is_free = (surfaces.kind == Kind.FREEFORM) & ~original.set_aside
    if not is_free.any():
        return
    beside = boundary.outline(np.flatnonzero(is_free))[2]
    caps = beside[surfaces.kind[beside] == Kind.PLANE]
    directions = np.vstack(
        [np.eye(3)[::-1], upright(surfaces.axis[caps[np.argsort(-boundary.area[caps], kind="stable")]])]
    )
    for direction in directions[firsts(cluster(square_terms(directions), PARALLEL))][:_MOST_DIRECTIONS]:
        spans = np.array(
            [(heights.min(), heights.max()) for own in original.points for heights in [own @ direction]]
        )
        is_alike = np.ptp(spans[boundary.sides], axis=1).max(1) < SLACK * original.tolerance
        label = components(len(original), *boundary.sides[is_alike].T)
        for own in np.unique(label[is_free]).tolist():
            walls = np.flatnonzero(label == own)
            if found := _between(original, walls, direction, *np.median(spans[walls], axis=0)):
                is_free[walls] = False
                yield found


def _between(
    original: Original, walls: np.ndarray, direction: np.ndarray, start: float, end: float
) -> Recognised | None:
    edges, uses, slack = original.boundary.edge_pieces, uses_of(original, walls), SLACK * original.tolerance
    owner, node = edges.nodes_of(edges.use_edge[uses])
    heights = move(original.into_frame, edges.nodes[node]) @ direction
    ends = [
        list(rings(original, uses[max_by(owner, np.abs(heights - own), len(uses)) < slack]))
        for own in (start, end)
    ]
    if end - start < 2 * slack or list(map(len, ends)) != [1, 1]:
        return None
    frame = original.sketch_frame(direction, np.zeros(3), align=True)
    start, end = sorted(
        level_near(original, frame[:, 2], own * frame[:, 2] @ direction, slack) for own in (start, end)
    )
    (lower,), (upper,) = ends[:: 1 if frame[:, 2] @ direction > 0 else -1]
    first, last = loop_of(original, lower, frame), anticlockwise(loop_of(original, upper, frame))
    adds = anticlockwise(first) is first
    if _is_ruled(original, lower, frame):
        sections, seam = _named(original, [anticlockwise(first), last])
    else:
        between = [
            _section(original, lower, first, frame, own)
            for own in np.linspace(start, end, _SECTIONS)[1:-1].tolist()
        ]
        if not all(between):
            return None
        sections, seam = [anticlockwise(own) for own in (first, *between, last)], 0.0
    mesh = _closed_mesh(original, walls, frame, start, end)
    bounds, polygon = (
        np.array([mesh.nodes.min(0), mesh.nodes.max(0)]),
        polygon_of(sections[0], original.deflection),
    )
    loft = Loft(Sweep(frame, False), (sections[0],), polygon, start, end, bounds, tuple(sections), seam, mesh)
    return Recognised(adds, loft, walls, True, 3 * original.deflection)


def _named(original: Original, loops: list[Loop]) -> tuple[list[Loop], float]:
    """Two outlines whole, if the kernel would split them as they are: at corners, and at a circle's seam."""
    whole = [merged(loop, original) for loop in loops]
    for loop, other, pieces in zip(whole, whole[::-1], loops[::-1]):
        if isinstance(loop[0].curve, Circle) and len(loop) == 1 and len(pieces) == len(other) + 1:
            corners = np.array([segment.first for segment in other])
            extra = max((segment.first for segment in pieces), key=lambda own: norm(corners - own).min())
            x, y = extra - corners.mean(0)
            return whole, math.degrees(math.atan2(y, x))
    return whole if all(len(own) == 1 for own in whole) else loops, 0.0


def _grid(original: Original, piece: int, frame: np.ndarray) -> np.ndarray:
    """Points of a face's surface, by shares of u and of v."""
    face = original.part.faces[piece]
    surface, (u0, u1, v0, v1) = BRep_Tool.Surface_s(face), BRepTools.UVBounds_s(face)
    points = [[surface.Value(u, v).Coord() for v in np.linspace(v0, v1, 5)] for u in np.linspace(u0, u1, 5)]
    return move(compose(inverse(frame), original.into_frame), np.array(points))


def _rises_with_u(grid: np.ndarray) -> bool:
    return bool(np.ptp(grid[:, 2, 2]) > np.ptp(grid[2, :, 2]))


def _is_ruled(original: Original, ring: list[Link], frame: np.ndarray) -> bool:
    for link in ring:
        if (kind := original.surfaces.kind[original.boundary.face_of[link.piece]]) > Kind.CONE:
            grid = _grid(original, link.piece, frame)
            lines = grid if _rises_with_u(grid) else grid.swapaxes(0, 1)
            bulge = norm(cross(lines - lines[0], unit(lines[-1] - lines[0]))).max()
            if kind != Kind.EXTRUSION and bulge > SLACK * original.tolerance:
                return False
    return True


def _section(original: Original, ring: list[Link], lowest: Loop, frame: np.ndarray, level: float) -> Loop:
    """Each wall's parameter line at a level, with lines across the flat walls; none unless they are level."""
    motion, segments = compose(inverse(frame), original.into_frame), list[Segment | None]()
    for link, below in zip(ring, lowest):
        face, grid = original.part.faces[link.piece], _grid(original, link.piece, frame)
        if original.surfaces.kind[original.boundary.face_of[link.piece]] == Kind.PLANE:
            segments.append(None)
            continue
        surface, limits, by_u = BRep_Tool.Surface_s(face), BRepTools.UVBounds_s(face), _rises_with_u(grid)
        (low, high), across = (limits[:2], limits[2:])[:: 1 if by_u else -1]
        line, lines = surface.UIso if by_u else surface.VIso, grid if by_u else grid.swapaxes(0, 1)
        if (
            np.ptp(lines[..., 2], axis=1).max() > SLACK * original.tolerance
            or not lines[..., 2].min() < level < lines[..., 2].max()
        ):
            return ()
        place = brentq(height_above, low, high, (line, across[0], motion, level))
        segment = segment_of(Spline.of(line(place), across[0], across[1], motion), original.tolerance)
        rim, (here, there) = (
            lines[0 if lines[0, 0, 2] < lines[-1, 0, 2] else -1, :, :2],
            below.curve.at(np.linspace(*below[1:3], 5)[[1, 3]]),
        )
        is_forward = norm(rim[1] - here) + norm(rim[3] - there) < norm(rim[3] - here) + norm(rim[1] - there)
        segments.append(segment if is_forward else reversed_loop((segment,))[0])
    loop = []
    for before, own, after in zip(segments[-1:] + segments, segments, segments[1:] + segments[:1]):
        if not (own or (before and after)):
            return ()
        loop.append(own or line_between(before.last, after.first))  # type: ignore[union-attr]
    is_closed = all(
        norm(a.last - b.first) < SLACK * original.tolerance for a, b in zip(loop[-1:] + loop, loop)
    )
    return closed(loop) if is_closed else ()


def height_above(place: float, line: Any, along: float, motion: np.ndarray, level: float) -> float:
    return float(move(motion, np.array(line(place).Value(along).Coord()))[2] - level)


def _closed_mesh(original: Original, walls: np.ndarray, frame: np.ndarray, start: float, end: float) -> Mesh:
    """The walls' triangles, and a fan over each end. A fan may fold, since crossings count by parity."""
    mesh, pieces = original.mesh, np.array(original.boundary.pieces_of(walls))
    corners = [move(inverse(frame), mesh.nodes[mesh.triangles[np.isin(mesh.faces, pieces)]])]
    rims = move(inverse(frame), mesh.rims(pieces))
    for level in (start, end):
        own = rims[np.abs(rims[..., 2] - level).max(1) < SLACK * original.tolerance]
        corners.append(np.concatenate([own, np.broadcast_to(own.mean((0, 1)), (len(own), 1, 3))], axis=1))
    nodes = np.concatenate(corners).reshape(-1, 3)
    return replace(mesh, nodes=nodes, triangles=np.arange(len(nodes)).reshape(-1, 3))
