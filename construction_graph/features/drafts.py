"""Drafted extrusions: a convex cap whose walls all lean by one angle."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from occbridge.boundary.surfaces import Kind, Surfaces
from occbridge.kernel.arrays import dot, norm, unit, upright
from occbridge.kernel.motions import inverse, move

from .. import model
from ..model.expressions import Expression
from ..primitives.curves import TURN, Circle, Line, Loop, Segment, left_of, polygon_of
from ..primitives.primitive import Parameters, Primitive, Recognised
from ..primitives.rounding import snap
from ..primitives.sweep import Sweep
from .original import Original

_STEEPEST = math.radians(40)
_FLATTEST = 1e-3  # radians of draft
_UNDER_BLEND = 0.2  # of a blend's size: how far short of its base a rounded wall may end


@dataclass(frozen=True, eq=False)
class DraftedExtrusion(Primitive):
    taper: float  # radians by which the walls lean inward

    @property
    def further_numbers(self) -> tuple[float, ...]:
        return (self.taper,)

    def contains(self, points: np.ndarray) -> np.ndarray:
        inside = super().contains(points)
        x, y, level = self.sweep.coordinates(points[inside]).T
        inset = (level - self.start) * math.tan(self.taper)
        inside[inside] = shapely.distance(self.polygon.exterior, shapely.points(x, y)) > inset
        return inside

    def solid(self, sketch: model.Sketch, amount: Expression, dimensions: Parameters) -> model.Solid:
        return model.Extrusion(sketch, amount, dimensions.angle(math.degrees(self.taper), "draft_angle"))


def drafted_extrusions(original: Original) -> Iterator[Recognised]:
    """Each drafted boss or pocket, drawn at its wide end, from which it narrows toward the cap."""
    surfaces = original.surfaces
    bridged = {blend.face: blend.supports for network in original.networks for blend in network.blends}
    for cap in np.flatnonzero((surfaces.kind == Kind.PLANE) & ~original.blended).tolist():
        beyond = original.boundary.outline(np.array([cap]))[2].tolist()
        around = np.unique([other for face in beyond for other in bridged.get(face, (face,))]).astype(int)
        around = around[np.isin(surfaces.kind[around], (Kind.PLANE, Kind.CONE)) & ~original.blended[around]]
        centres = move(original.into_frame, original.boundary.centroid[around])
        lean = surfaces[around].normal(centres) @ surfaces.axis[cap]
        drafted = (lean > _FLATTEST) & (lean < math.sin(_STEEPEST))
        if drafted.sum() < 3:
            continue
        typical = np.sort(lean[drafted])[drafted.sum() // 2]
        walls = around[np.abs(lean - typical) < 1e-6]
        adds = bool((surfaces[cap].distance(centres[np.isin(around, walls)]) < 0).all())
        taper = math.radians(snap(math.degrees(math.asin(typical)), 1e-4))
        if primitive := _primitive(original, cap, walls, adds, taper):
            yield Recognised(adds, primitive, walls)


def _primitive(original: Original, cap: int, walls: np.ndarray, adds: bool, taper: float) -> Primitive | None:
    toward_cap = original.surfaces.axis[cap] * (1 if adds else -1)
    frame = original.sketch_frame(upright(toward_cap), np.zeros(3), align=True)
    sweep = Sweep(frame if frame[:, 2] @ toward_cap > 0 else frame * [1, -1, -1, 1] + 0.0, False)
    local = original.surfaces.moved(inverse(sweep.frame))
    start = min(float(sweep.coordinates(original.points[wall])[:, 2].min()) for wall in walls.tolist())
    caps = local.origin[(local.kind == Kind.PLANE) & (np.abs(local.axis[:, 2]) > 1 - 1e-12), 2]
    nearest = float(caps[np.argmin(np.abs(caps - start))])
    start = (
        nearest
        if abs(nearest - start) < 2 * original.deflection + _UNDER_BLEND * _deepest_blend(original)
        else start
    )
    loop = _outline(local[walls], start, adds, original.tolerance)
    if loop is None or local.origin[cap, 2] <= start:
        return None
    polygon = polygon_of(loop, original.tolerance / 2)
    shapely.prepare(polygon)
    return (
        DraftedExtrusion(sweep, (loop,), polygon, start, float(local.origin[cap, 2]), taper)
        if polygon.is_valid
        else None
    )


def _deepest_blend(original: Original) -> float:
    return max((network.size for network in original.networks), default=0.0)


def _outline(walls: Surfaces, level: float, adds: bool, tolerance: float) -> Loop | None:
    """Where the walls cross a level: planes in the order of their normals, and cones in their corners."""
    planes, cones = walls[walls.kind == Kind.PLANE], walls[walls.kind == Kind.CONE]
    across = norm(planes.axis[:, :2]) * (1 if adds else -1)
    normals = planes.axis[:, :2] / across[:, None]
    offsets = (dot(planes.axis, planes.origin) - planes.axis[:, 2] * level) / across
    angles, order = np.unique(np.round(np.arctan2(normals[:, 1], normals[:, 0]) % TURN, 9), return_index=True)
    if len(order) < 3 or np.diff(angles, append=angles[0] + TURN).max() > np.pi - 1e-3:
        return None
    normals, offsets = normals[order], offsets[order]
    radii = cones.radius + (level - cones.origin[:, 2]) * np.sign(cones.axis[:, 2]) * np.tan(cones.slope)

    corners: list[tuple[np.ndarray, np.ndarray, Circle | None]] = []
    for index in range(len(order)):
        pair, levels = normals[[index - 1, index]], offsets[[index - 1, index]]
        fits = np.flatnonzero(
            (np.abs(levels - cones.origin[:, :2] @ pair.T - radii[:, None]) <= tolerance).all(1)
        )
        if len(fits):
            circle = Circle(cones.origin[fits[0], :2], float(radii[fits[0]]))
            corners.append(
                (circle.centre + circle.radius * pair[0], circle.centre + circle.radius * pair[1], circle)
            )
        else:
            corners.append((point := np.linalg.solve(pair, levels), point, None))
    segments = []
    for normal, (entry, exit_, circle_), (following, _, _) in zip(
        normals, corners, corners[1:] + corners[:1]
    ):
        if circle_:
            start, end = circle_.place_of(np.array([entry, exit_])).tolist()
            segments.append(Segment(circle_, start, start + (end - start) % TURN, entry, exit_))
        line = Line(exit_, unit(left_of(normal)))
        if (length := float(line.place_of(following))) <= tolerance:
            return None
        segments.append(Segment(line, 0.0, length, exit_, following))
    return tuple(segments)
