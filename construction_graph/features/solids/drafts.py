"""Drafted extrusions: an outline of a flat face whose walls all lean by one angle."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
import shapely

from occbridge.boundary.surfaces import Kind, Surfaces
from occbridge.kernel.arrays import cross, dot, norm, unit, upright
from occbridge.kernel.motions import inverse, move

from ... import model
from ...model.expressions import Expression
from ...primitives.curves import TURN, Circle, Loop, Segment, left_of, polygon_of
from ...primitives.primitive import Parameters, Primitive, Recognised
from ...primitives.rounding import snap
from ...primitives.sweep import Sweep
from ..original import Original
from ..outlines import SMOOTH
from .profiles import Link, anticlockwise, level_near, line_between, loop_of, rings, uses_of

_STEEPEST = math.radians(40)
_FLATTEST, _SAME = 1e-3, 1e-6  # radians of draft
_UNDER_BLEND = 0.2  # of a blend's size: how far short of its base a rounded wall may end
_LEAST_WALLS = 3
_ROUNDS = 8  # of Newton's method, for a corner


@dataclass(frozen=True, eq=False)
class DraftedExtrusion(Primitive):
    taper: float  # radians by which the walls lean inward

    @property
    def further_numbers(self) -> tuple[float, ...]:
        return (self.taper,)

    def contains(self, points: np.ndarray) -> np.ndarray:
        inside = super().contains(points)
        local = self.sweep.coordinates(points[inside])
        flat, inset = local[:, :2], (local[:, 2] - self.start) * math.tan(self.taper)
        kept = shapely.distance(self.polygon.exterior, shapely.points(flat)) > inset
        for corner, before, after in self._notches:  # the walls meet there in an edge, and not in a cone
            offsets = flat - corner
            is_behind = (offsets @ before > 0) & (offsets @ after < 0)
            kept &= ~is_behind | (np.maximum(offsets @ left_of(before), offsets @ left_of(after)) > inset)
        inside[inside] = kept
        return inside

    def solid(self, sketch: model.Sketch, amount: Expression, dimensions: Parameters) -> model.Solid:
        return model.Extrusion(sketch, amount, dimensions.angle(math.degrees(self.taper), "draft_angle"))

    @cached_property
    def _notches(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Each inner corner of the outline, with the directions before and after it."""
        (loop,) = self.loops
        corners = [
            (a.last, _heading(a, a.end), _heading(b, b.start)) for a, b in zip(loop, loop[1:] + loop[:1])
        ]
        return [own for own in corners if left_of(own[1]) @ own[2] < -SMOOTH]


def drafted_extrusions(original: Original) -> Iterator[Recognised]:
    """Each drafted boss, pocket or opening, drawn at its wide end."""
    bridged = {blend.face: blend.supports for network in original.networks for blend in network.blends}
    pairs = np.vstack([original.boundary.sides, *(own[:2] for own in bridged.values() if own)])
    cap, wall = np.vstack([pairs, pairs[:, ::-1]]).T
    is_drafted = (_lean(original, cap, wall) != 0) & (original.surfaces.kind[cap] == Kind.PLANE)
    taken = np.zeros(len(original), bool)
    for face in np.flatnonzero(np.bincount(cap[is_drafted]) >= _LEAST_WALLS).tolist():
        for ring in rings(original, uses_of(original, [face])):
            behind = [[own for own in bridged.get(link.beyond, ()) if own != face] for link in ring]
            walls = np.array([own[0] if own else link.beyond for own, link in zip(behind, ring)])
            if not taken[walls].all() and (found := _around(original, face, ring, walls)):
                if not taken[found.walls].all():
                    yield found
                taken[found.walls] = True


def _lean(original: Original, caps: np.ndarray | int, walls: np.ndarray) -> np.ndarray:
    """How far a wall's normal points along a cap's, as a sine; zero unless it is a draft."""
    own = original.surfaces[walls]
    along = dot(own.axis, original.surfaces.axis[caps])
    lean = -own.sense * np.sin(own.slope) * along
    is_wall = (own.kind == Kind.PLANE) | ((own.kind == Kind.CONE) & (np.abs(along) > 1 - _SAME**2 * 1e3))
    is_slight = (np.abs(lean) > _FLATTEST) & (np.abs(lean) < math.sin(_STEEPEST))
    return np.where(is_wall & is_slight & ~original.set_aside[walls] & ~original.blended[caps], lean, 0)


def _around(original: Original, cap: int, ring: list[Link], walls: np.ndarray) -> Recognised | None:
    """The walls along one outline of a face. Those that lean otherwise are left to other operations."""
    surfaces, lean = original.surfaces, _lean(original, cap, walls)
    if np.count_nonzero(lean) < _LEAST_WALLS:
        return None
    typical = np.sort(lean[lean != 0])[np.count_nonzero(lean) // 2]
    rows = np.flatnonzero(np.abs(lean - typical) < _SAME).tolist()
    runs = [list(run) for _, run in groupby(rows, lambda row: original.boundary.super_face[walls[row]])]
    if original.boundary.super_face[walls[rows[0]]] == original.boundary.super_face[walls[rows[-1]]]:
        runs = [runs[-1] + runs[0], *runs[1:-1]]
    flats = [run[0] for run in runs if surfaces.kind[walls[run[0]]] == Kind.PLANE]
    if len(runs) < _LEAST_WALLS or len(flats) < 2:  # else a revolution serves
        return None

    normal, link = surfaces.axis[cap], ring[flats[0]]
    seen = loop_of(original, ring, frame := original.sketch_frame(upright(normal), np.zeros(3), align=True))
    is_outer = (anticlockwise(seen) is seen) == (frame[:, 2] @ normal > 0)
    adds = bool(is_outer == (cross(link.end - link.start, normal) @ surfaces.axis[walls[flats[0]]] > 0))
    narrowing = normal * np.sign(typical) * (1 if adds else -1)
    sweep = Sweep(frame if frame[:, 2] @ narrowing > 0 else frame * [1, -1, -1, 1] + 0.0, False)
    local = surfaces.moved(inverse(sweep.frame))
    heights = np.concatenate([original.points[wall] for wall in walls[rows].tolist()]) @ narrowing
    reach = 2 * original.deflection + _UNDER_BLEND * max((own.size for own in original.networks), default=0)
    start, end = (level_near(original, narrowing, own, reach) for own in (heights.min(), heights.max()))
    joints = np.array([(ring[a[-1]].end + ring[b[0]].start) / 2 for a, b in zip(runs[-1:] + runs, runs)])
    ordered, joints = walls[[run[0] for run in runs]], move(inverse(sweep.frame), joints)
    if is_outer != (narrowing @ normal > 0):
        ordered, joints = ordered[::-1], np.roll(joints[::-1], 1, axis=0)
    loop = _outline(local[ordered], joints, start, adds, original.tolerance)
    if loop is None or end <= start or not (polygon := polygon_of(loop, original.tolerance / 2)).is_valid:
        return None
    shapely.prepare(polygon)
    taper = math.radians(snap(math.degrees(math.asin(abs(typical))), 1e-4))
    return Recognised(
        adds, DraftedExtrusion(sweep, (loop,), polygon, start, end, taper), np.unique(walls[rows])
    )


def _outline(walls: Surfaces, joints: np.ndarray, level: float, adds: bool, tolerance: float) -> Loop | None:
    """Where some walls, in anticlockwise order, cross a level. Each begins near its joint."""
    pairs = walls[np.column_stack([np.roll(np.arange(len(walls)), 1), np.arange(len(walls))])]
    corners = np.column_stack([joints[:, :2], np.full(len(joints), level)])
    for _ in range(_ROUNDS):  # between tangent walls, a corner only moves across them
        slopes = np.linalg.pinv(pairs.normal(corners[:, None])[..., :2], rcond=SMOOTH / 2)
        corners[:, :2] -= (slopes @ pairs.distance(corners[:, None])[..., None])[..., 0]
    if np.abs(pairs.distance(corners[:, None])).max() > tolerance:
        return None
    segments, outward = [], 1 if adds else -1
    for row, (first, last) in enumerate(zip(corners[:, :2], np.roll(corners[:, :2], -1, axis=0))):
        wall = walls[row]
        if wall.kind == Kind.PLANE:
            if (last - first) @ left_of(unit(wall.axis[:2])) * outward <= tolerance:
                return None
            segments.append(line_between(first, last))
            continue
        circle, way = Circle(wall.origin[:2], float(norm(first - wall.origin[:2]))), wall.sense * outward
        start, end = circle.place_of(np.array([first, last])).tolist()
        segments.append(
            Segment(circle, start, float(start + way * (way * (end - start) % TURN)), first, last)
        )
    return tuple(segments)


def _heading(segment: Segment, place: float) -> np.ndarray:
    here, there = segment.curve.at(np.array([place, place + 1e-6 * (segment.end - segment.start)]))
    return unit(there - here)
