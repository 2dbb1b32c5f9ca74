"""Twisted extrusions, as in helical gears: a flat end whose corners run along helices about its centre."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, upright
from occbridge.kernel.motions import compose, inverse, move, rotation, turn

from ... import model
from ...model.expressions import Expression
from ...primitives.primitive import Parameters, Primitive, Recognised
from ...primitives.rounding import snap
from ...primitives.sweep import Sweep
from ..original import Original
from .profiles import flat_of, level_near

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
    boundary, kind = original.boundary, original.surfaces.kind
    owner, _, beyond = boundary.outline(np.arange(len(original)))
    is_free = (kind == Kind.FREEFORM) & ~original.set_aside
    for cap in np.unique(owner[(kind[owner] == Kind.PLANE) & is_free[beyond]]).tolist():
        if found := _behind(original, cap, beyond[owner == cap]):
            yield found


def _behind(original: Original, cap: int, walls: np.ndarray) -> Recognised | None:
    """The twisted extrusion that ends in a face, if the edges between its walls share one screw motion."""
    boundary, edges, slack = original.boundary, original.boundary.edge_pieces, _SLACK * original.tolerance
    normal = original.surfaces.axis[cap]
    frame = original.sketch_frame(upright(normal), np.zeros(3), align=True)
    local = compose(inverse(frame), original.into_frame)
    sides = boundary.sides[boundary.edge_of]
    rails = (boundary.edge_of >= 0) & np.isin(sides, walls).all(1) & ~boundary.surfaces.analytic[sides].all(1)
    ends = move(local, edges.vertices[edges.ends[rails]])
    if not rails.any() or np.ptp(np.sort(ends[..., 2]), axis=0).max() > slack:
        return None
    centre = np.array(_outline(original, cap, frame).polygon.centroid.coords[0])
    start, end = (level_near(original, frame[:, 2], own, slack) for own in np.sort(ends[0, :, 2]))
    rail, node = edges.nodes_of(np.flatnonzero(rails))
    points, steps = move(local, edges.nodes[node]) - [*centre, 0], turn(local, edges.steps[node])
    turning = cross(points, steps)[:, 2] / (points[:, :2] ** 2).sum(1) * np.sign(steps[:, 2])
    twist = math.radians(
        snap(
            math.degrees(np.bincount(rail, turning).mean()),
            math.degrees(_ROUNDING * original.tolerance / original.size),
        )
    )
    if abs(twist) < _LEAST_TWIST or end - start < slack:
        return None
    back = (points[:, :2] @ [1, 1j]) * np.exp(-1j * twist * points[:, 2] / (end - start))
    if (misfit := float(np.abs(back - back[np.searchsorted(rail, rail)]).max())) > slack:
        return None
    is_at_end = move(inverse(frame), original.surfaces.origin[cap])[2] > (start + end) / 2
    flat = _outline(original, cap, compose(frame, rotation(np.append(centre, 0), _Z, twist * is_at_end)))
    primitive = TwistedExtrusion(Sweep(frame, False), flat.loops, flat.polygon, start, end, twist)
    free = walls[~original.surfaces.analytic[walls]]
    return Recognised(bool(is_at_end == (normal @ frame[:, 2] > 0)), primitive, free, True, misfit)


def _outline(original: Original, cap: int, frame: np.ndarray) -> Primitive:
    """A flat face without its holes."""
    flat = flat_of(original, cap, frame, 0, 0)
    return replace(flat, loops=flat.loops[:1], polygon=shapely.Polygon(flat.polygon.exterior))
