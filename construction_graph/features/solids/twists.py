"""Twisted extrusions, as in helical gears: a flat end whose corners run along helices about its centre."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, upright
from occbridge.kernel.motions import compose, inverse, move, rotation, turn

from ... import model
from ...model.expressions import Expression
from ...primitives.curves import polygon_of
from ...primitives.primitive import Parameters, Primitive, Recognised
from ...primitives.rounding import snap
from ...primitives.sweep import Sweep
from ..original import Original
from .profiles import Link, anticlockwise, level_near, loop_of, merged, rings, uses_of

_LEAST_TWIST = math.radians(1)
_SLACK = 30  # tolerances: an exporter only approximates a helix
_ROUNDING = 5  # tolerances, by which a corner may move for the angle to be round
_Z = np.array([0.0, 0, 1])


@dataclass(frozen=True, eq=False)
class TwistedExtrusion(Primitive):
    twist: float  # radians from the start to the end, about the profile's centre

    @property
    def further_numbers(self) -> tuple[float, ...]:
        return (self.twist,)

    @cached_property
    def box(self) -> np.ndarray:
        reach = self.polygon.centroid.hausdorff_distance(self.polygon.exterior)
        disc = self.polygon.centroid.buffer(reach, cap_style="square")
        return Primitive(self.sweep, (), disc, self.start, self.end).box

    def contains(self, points: np.ndarray) -> np.ndarray:
        x, y, level = self.sweep.coordinates(points).T
        share, centre = (
            (level - self.start) / (self.end - self.start),
            complex(*self.polygon.centroid.coords[0]),
        )
        back = centre + (x + 1j * y - centre) * np.exp(-1j * self.twist * share)
        return (share >= 0) & (share <= 1) & shapely.contains_xy(self.polygon, back.real, back.imag)

    def solid(self, sketch: model.Sketch, amount: Expression, dimensions: Parameters) -> model.Solid:
        return model.Twist(sketch, amount, dimensions.angle(math.degrees(self.twist), "twist_angle"))


def twisted_extrusions(original: Original) -> Iterator[Recognised]:
    kind = original.surfaces.kind
    is_free = (kind == Kind.FREEFORM) & ~original.set_aside
    beside = original.boundary.outline(np.flatnonzero(is_free))[2]
    for cap in np.unique(beside[kind[beside] == Kind.PLANE]).tolist():
        for ring in rings(original, uses_of(original, [cap])):
            walls = np.unique([link.beyond for link in ring])
            if is_free[walls].any() and (found := _along(original, cap, ring, walls)):
                is_free[walls] = False
                yield found


def _along(original: Original, cap: int, ring: list[Link], walls: np.ndarray) -> Recognised | None:
    """The twisted extrusion that ends in a ring, if the edges between its walls share one screw motion."""
    boundary, edges, slack = original.boundary, original.boundary.edge_pieces, _SLACK * original.tolerance
    normal = original.surfaces.axis[cap]
    frame = original.sketch_frame(upright(normal), np.zeros(3), align=True)
    local = compose(inverse(frame), original.into_frame)
    sides = boundary.sides[boundary.edge_of]
    rails = (boundary.edge_of >= 0) & np.isin(sides, walls).all(1) & ~boundary.surfaces.analytic[sides].all(1)
    ends = move(local, edges.vertices[edges.ends[rails]])
    if not rails.any() or np.ptp(np.sort(ends[..., 2]), axis=0).max() > slack:
        return None
    seen = loop_of(original, ring, frame)
    centre = np.array(polygon_of(seen, original.tolerance).centroid.coords[0])
    start, end = (level_near(original, frame[:, 2], own, slack) for own in np.sort(ends[0, :, 2]))
    rail, node = edges.nodes_of(np.flatnonzero(rails))
    points, steps = move(local, edges.nodes[node]) - [*centre, 0], turn(local, edges.steps[node])
    turning = cross(points, steps)[:, 2] / (points[:, :2] ** 2).sum(1) * np.sign(steps[:, 2])
    degrees = math.degrees(np.bincount(rail, turning).mean())
    twist = math.radians(snap(degrees, math.degrees(_ROUNDING * original.tolerance / original.size)))
    if abs(twist) < _LEAST_TWIST or end - start < slack:
        return None
    back = (points[:, :2] @ [1, 1j]) * np.exp(-1j * twist * points[:, 2] / (end - start))
    if (misfit := float(np.abs(back - back[np.searchsorted(rail, rail)]).max())) > slack:
        return None
    is_at_end = bool(original.surfaces.origin[cap] @ frame[:, 2] > (start + end) / 2)
    turned = compose(frame, rotation(np.append(centre, 0), _Z, twist * is_at_end))
    loop = anticlockwise(merged(loop_of(original, ring, turned), original))
    primitive = TwistedExtrusion(
        Sweep(frame, False), (loop,), polygon_of(loop, original.tolerance / 2), start, end, twist
    )
    # Seen from above, a ring runs against the walls that it ends: so anticlockwise on top of material.
    adds = (anticlockwise(seen) is seen) == is_at_end
    return Recognised(adds, primitive, walls[~original.surfaces.analytic[walls]], True, misfit)
