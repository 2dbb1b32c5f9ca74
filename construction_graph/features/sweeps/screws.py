"""Threads as solids: one section, screwed along a helix, as a ridge on a core or a groove in a blank."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from OCP.BRepAdaptor import BRepAdaptor_Curve

from occbridge.boundary.surfaces import Kind, Surface
from occbridge.kernel.arrays import cross, dot, norm, unit
from occbridge.kernel.motions import compose, inverse, move, rotation, translation

from ...primitives.curves import Circle, Line, Loop, Segment, left_of, polygon_of, reversed_loop, shifted
from ...primitives.primitive import Recognised
from ...primitives.rounding import snap
from ...primitives.shaped import Shaped
from ...primitives.sweep import Sweep
from ..original import Original
from ..solids.profiles import anticlockwise, circle_through, closed, line_between
from ..threads import standard_name
from .spines import AT_JOINT, Helix, helix_through, risen

_ROUGH = 0.01  # of the pitch: how far an exporter's face may be from the true screw surface
_STEEPEST = 1.5  # pitch over diameter; anything steeper is a twist
_MOST_EDGES, _ON_EDGE = 12, 1200  # that are tried for a helix; points on each
_OVERLAP = 1 / 8  # of the pitch: how far the section reaches past the surface that it starts from
_VEE = 0.34, 0.72  # sines of the flank angles that stand for a standard thread: about 20° to 45°
_RUN_OUT = 0.1  # turns beyond an end that has no face of its own
_Z = np.array([0.0, 0, 1])


@dataclass(frozen=True, eq=False)
class Screw(Shaped):
    """Its loop is the section at the start: radii, and heights from the section's middle."""

    pitch: float
    hand: int  # 1 for a right hand, and -1 for a left
    radii: tuple[float, float]  # of the surface that it starts from, and of its tip
    standard: str
    shoulders: tuple[float | None, float | None]  # the heights of the flat faces nearest to its two ends
    arc: float  # as in `Helix`
    is_wire: bool = field(default=False, kw_only=True)  # it stands on no core

    @property
    def turns(self) -> float:
        return self.end / self.pitch

    @property
    def volume(self) -> float:
        return self.polygon.area * self.turns * math.tau * self.radii[0]

    def noun(self, adds: bool) -> str:
        return "coil" if self.is_wire else "thread"

    def holds(self, points: np.ndarray) -> np.ndarray:
        radii, heights, turns = _unscrewed(points, self, 0.0).T
        return (turns > 0) & (turns < self.turns) & shapely.contains_xy(self.polygon, radii, heights)

    def skin(self, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        shares, turns = random.random(count), self.turns * random.beta(0.4, 0.4, count)
        here, there = (
            shapely.get_coordinates(
                shapely.line_interpolate_point(self.polygon.exterior, own, normalized=True)
            )
            for own in (shares, shares + 1e-6)
        )
        angles, normals = self.hand * math.tau * turns, left_of(unit(here - there))
        outward = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        points = here[:, :1] * outward + (here[:, 1] + self.pitch * risen(turns, self.arc))[:, None] * _Z
        return points, normals[:, :1] * outward + normals[:, 1:] * _Z


class _Trace(NamedTuple):
    """What some faces leave in a half plane through the axis. The material is on the segment's left."""

    segment: Segment
    faces: list[int]
    misfit: float


def screws(original: Original) -> Iterator[Recognised]:
    """For each thread, the likelier of its groove and its ridge first. The search takes one that fits."""
    boundary, edges = original.boundary, original.boundary.edge_pieces
    is_free = ~original.surfaces.analytic & ~original.claimed
    beside = boundary.sides[boundary.edge_of]
    rails = np.flatnonzero((boundary.edge_of >= 0) & (original.surfaces.kind[beside] == Kind.FREEFORM).any(1))
    owner, node = edges.nodes_of(rails)
    for edge in rails[np.argsort(-np.bincount(owner, norm(edges.steps[node])), kind="stable")][:_MOST_EDGES]:
        helix = _helix_along(original, edge) if is_free[beside[edge]].any() else None
        if helix and (traces := list(_traces(original, helix, np.flatnonzero(is_free)))):
            is_free[[face for trace in traces for face in trace.faces]] = False
            yield from _Thread(original, helix, traces).solids()


def _helix_along(original: Original, edge: int) -> Helix | None:
    curve = BRepAdaptor_Curve(original.boundary.edge_pieces.shapes[edge])
    places = np.linspace(curve.FirstParameter(), curve.LastParameter(), _ON_EDGE).tolist()
    points = move(original.into_frame, np.array([curve.Value(own).Coord() for own in places]))
    helix = helix_through(points, original, in_arcs=True)
    is_thread = helix and helix.misfit < _ROUGH * helix.pitch and helix.pitch < _STEEPEST * 2 * helix.radius
    return helix if is_thread else None


def _unscrewed(points: np.ndarray, helix: Helix | Screw, middle: float) -> np.ndarray:
    """Each point screwed back into the half plane of x, near a height: its radius, height and turns."""
    x, y, z = points.T
    turns = helix.hand * np.arctan2(y, x) / math.tau
    turns += np.round((z - middle) / helix.pitch - turns)
    return np.column_stack([np.hypot(x, y), z - helix.pitch * risen(turns, helix.arc), turns])


def _traces(original: Original, helix: Helix, faces: np.ndarray) -> Iterator[_Trace]:
    """Of the faces that the screw motion carries along themselves, those on one surface together."""
    pitch, mesh, found = helix.pitch, original.mesh, list[tuple[np.ndarray, np.ndarray, list[int]]]()
    owners, limit = original.boundary.face_of[mesh.faces], 3 * helix.misfit + _ROUGH * pitch / 10
    for face in sorted(faces.tolist(), key=lambda face: -original.boundary.area[face]):
        local = move(inverse(helix.frame), original.points[face])
        phases = np.sort(_unscrewed(local, helix, 0.0)[:, 1])
        gaps = np.diff(phases, append=phases[0] + pitch)
        middle = phases[np.argmax(gaps)] + gaps.max() / 2 - pitch / 2
        corners = move(inverse(helix.frame), mesh.nodes[mesh.triangles[owners == face]])
        centres, normals = (
            corners.mean(1),
            cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]),
        )
        normal = np.array([dot(normals[:, :2], unit(centres[:, :2])).sum(), normals[:, 2].sum()])
        joined = [
            (fit[1], place, both)
            for place, (points, facing, _) in enumerate(found)
            for both in [np.vstack([points, _unscrewed(local, helix, points[:, 1].mean())[:, :2]])]
            if unit(facing) @ unit(normal) > 0 and (fit := _fitted(both, facing, limit))
        ]
        if joined:
            _, place, both = min(joined, key=lambda own: own[:2])
            found[place] = both, found[place][1], [*found[place][2], face]
        elif _fitted(points := _unscrewed(local, helix, middle)[:, :2], normal, limit):
            found.append((points, normal, [face]))
    for points, normal, members in found:
        if fit := _fitted(points, normal, limit):
            yield from (_Trace(own, members, fit[1]) for own in _flanks(fit[0]))


def _flanks(segment: Segment) -> list[Segment]:
    """A wide arc is parted where it turns back, as the bead in a bottle's cap does."""
    low, high = sorted((segment.start, segment.end))
    apex = math.pi * round((low + high) / math.tau)
    if not isinstance(segment.curve, Circle) or min(apex - low, high - apex) < math.pi / 4:
        return [segment]
    point = segment.curve.at(np.array(apex))
    return [segment._replace(end=apex, last=point), segment._replace(start=apex, first=point)]


def _fitted(points: np.ndarray, normal: np.ndarray, limit: float) -> tuple[Segment, float] | None:
    """The line or else the arc through some points, with a normal on its right; and its misfit."""
    middle = points.mean(0)
    along, across = np.linalg.svd(points - middle, full_matrices=False)[2]
    along = along * np.sign(left_of(normal) @ along)
    places, misfit = (points - middle) @ along, float(np.abs((points - middle) @ across).max())
    if np.ptp(places) < 4 * limit:
        return None
    if misfit < limit:
        return line_between(middle + places.min() * along, middle + places.max() * along), misfit
    circle = circle_through(points)
    if (misfit := float(np.abs(norm(points - circle.centre) - circle.radius).max())) > limit:
        return None
    centre = float(circle.place_of(middle))
    angles = centre + (circle.place_of(points) - centre + math.pi) % math.tau - math.pi
    start, end = (angles.min(), angles.max())[:: 1 if (middle - circle.centre) @ normal > 0 else -1]
    return Segment(circle, float(start), float(end), *circle.at(np.array([start, end]))), misfit


class _Thread:
    """The traces of one thread, and the ways to make them."""

    def __init__(self, original: Original, helix: Helix, traces: list[_Trace]) -> None:
        self._original, self._helix, self._limit = original, helix, _ROUGH * helix.pitch
        faces = np.array([face for own in traces for face in own.faces])
        self._beside = np.unique(original.boundary.outline(faces)[2])
        self._local = local = original.surfaces.moved(inverse(helix.frame))
        is_round = np.isin(local.kind, (Kind.CYLINDER, Kind.CONE)) & (norm(local.origin[:, :2]) < self._limit)
        rounds = self._beside[is_round[self._beside]]
        cylinders = rounds[local.kind[rounds] == Kind.CYLINDER]
        self._radii, self._senses = local.radius[cylinders], local.sense[cylinders]
        # With the material toward the axis, the traces run upward. Those of a square thread do not tell.
        rise = sum(own.segment.last[1] - own.segment.first[1] for own in traces)
        self._outward = 1 if (rise if abs(rise) > self._limit else local.sense[rounds].sum()) > 0 else -1
        self._traces = sorted(traces, key=lambda own: own.segment.middle[1] * self._outward % helix.pitch)

    def solids(self) -> list[Recognised]:
        """Grooves come first, unless the ridges have end faces of their own or the crests are round."""
        ways = [list(self._teeth(adds)) for adds in (False, True)]
        ways.sort(key=lambda teeth: -sum(signs for signs, _ in teeth))
        return [solid for teeth in ways for _, solid in teeth]

    def _teeth(self, adds: bool) -> Iterator[tuple[int, Recognised]]:
        """A tooth is a ridge or a groove: a run of traces from its foot to its tip and back."""
        toward_tip, traces = self._outward * (1 if adds else -1), self._traces
        heights = [
            own.segment.curve.at(np.linspace(*own.segment[1:3], 65))[:, 0] * toward_tip for own in traces
        ]
        low, high = min(map(np.min, heights)), max(map(np.max, heights))
        climbs = [round(float(np.clip((own[-1] - own[0]) / self._limit / 2, -1, 1))) for own in heights]
        is_foot = [not climb and own.mean() < (low + high) / 2 for climb, own in zip(climbs, heights)]
        feet, rest = list(compress(traces, is_foot)), [row for row in range(len(traces)) if not is_foot[row]]
        starts = [n for n, row in enumerate(rest) if climbs[row] > 0 and climbs[rest[n - 1]] < 0]
        for start, end in pairwise([*starts, *(len(rest) + own for own in starts[:1])]):
            tooth = [traces[rest[n % len(rest)]] for n in range(start, end + 1)]
            for n in range(1, len(tooth)):  # each just after the one before it, up to the next tooth's first
                gap = (tooth[n].segment.first[1] - tooth[n - 1].segment.last[1]) * self._outward
                lift = ((gap + self._limit) % self._helix.pitch - self._limit - gap) * self._outward
                tooth[n] = tooth[n]._replace(segment=shifted((tooth[n].segment,), np.array([0, lift]))[0])
            room = abs(tooth.pop().segment.first[1] - tooth[-1].segment.last[1])
            # The wire of a spring has a face of its own where a thread would stand on its core.
            at_foot = np.abs(self._radii - low * toward_tip) < self._limit
            is_wire = adds and bool((self._senses[at_foot] == -toward_tip).any())
            segments = [own.segment for own in tooth]
            if room > self._limit and (loop := self._section(segments, toward_tip * (not is_wire), room)):
                yield self._screw(loop, tooth, feet, adds, self._radius(high * toward_tip), is_wire)

    def _radius(self, value: float) -> float:
        """That of a cylinder beside the thread, if one is near."""
        near = self._radii[np.abs(self._radii - value) < self._limit]
        return float(near[0]) if len(near) else snap(value, self._helix.misfit + self._original.noise)

    def _section(self, segments: list[Segment], toward_tip: int, room: float) -> Loop | None:
        """Joined up, and closed a little beyond the foot, so that no face of it lies on the body's.

        With no way `toward_tip`, it is closed at the foot itself.
        """
        joined = list[Segment]()
        for segment in segments:
            if isinstance(segment.curve, Line) and abs(segment.curve.direction[0]) > _ROUGH:
                ends = (_at_radius(segment, self._radius(own[0])) for own in (segment.first, segment.last))
                segment = line_between(*ends)
            if joined and norm(segment.first - joined[-1].last) > self._limit:
                joined.append(line_between(joined[-1].last, segment.first))
            joined.append(segment)
        overlap = -toward_tip * _OVERLAP * self._helix.pitch
        lean = max(
            abs(own.last[1] - own.first[1]) / abs(own.last[0] - own.first[0])
            for own in (joined[0], joined[-1])
        )
        overlap /= 2 ** max(0, math.ceil(math.log2(3 * abs(overlap) * lean / room + 1e-9)))
        for _ in range(2 * bool(overlap)):
            last = joined[-1]
            if isinstance(last.curve, Line):
                joined[-1] = line_between(last.first, _at_radius(last, last.last[0] + overlap))
            else:
                joined.append(line_between(last.last, last.last + np.array([overlap, 0])))
            joined = list(reversed_loop(tuple(joined)))
        loop = anticlockwise(closed([*joined, line_between(joined[-1].last, joined[0].first)]))
        return loop if polygon_of(loop, self._limit).is_valid else None

    def _screw(
        self, loop: Loop, tooth: list[_Trace], feet: list[_Trace], adds: bool, tip: float, is_wire: bool
    ) -> tuple[int, Recognised]:
        original, helix, local = self._original, self._helix, self._local
        heights = [segment.first[1] for segment in loop]
        middle, walls = (
            (min(heights) + max(heights)) / 2,
            np.unique([face for own in tooth for face in own.faces]),
        )
        points = move(
            inverse(helix.frame), np.concatenate([original.points[face] for face in walls.tolist()])
        )
        turns = _unscrewed(points, helix, middle)[:, 2]
        (first, has_start), (last, has_end) = (
            self._end(own, way, middle, loop) for own, way in ((turns.min(), -1), (turns.max(), 1))
        )
        if arc := helix.arc:  # the modeller's own tool ran from joint to joint
            first = arc * math.floor((first + _RUN_OUT * (not has_start)) / arc + AT_JOINT)
            last = arc * math.ceil((last - _RUN_OUT * (not has_end)) / arc - AT_JOINT)
        start = compose(
            translation(_Z * (middle + helix.pitch * first)),
            rotation(0 * _Z, _Z, helix.hand * math.tau * first),
        )
        loop, length = shifted(loop, np.array([0, -middle])), helix.pitch * (last - first)
        shapely.prepare(polygon := polygon_of(loop, original.tolerance / 2))
        _, low, reach, high = polygon.bounds
        flats = (
            local.origin[(local.kind == Kind.PLANE) & (np.abs(local.axis[:, 2]) > 1 - 1e-9), 2] - start[2, 3]
        )
        before, after = (
            min(flats.tolist(), key=lambda flat: abs(flat - own), default=None) for own in (0, length)
        )
        foot = self._radius(tooth[0].segment.first[0])
        is_vee = any(
            isinstance(own.curve, Line) and _VEE[0] < abs(own.curve.direction[1]) < _VEE[1] for own in loop
        )
        standard = standard_name(2 * max(foot, tip), helix.pitch) if is_vee else None
        screw = Screw(
            Sweep(compose(helix.frame, start), False), (loop,), polygon, 0.0, length,
            np.array([[-reach, -reach, low], [reach, reach, length + high]]),
            helix.pitch, helix.hand, (foot, tip), standard or "",
            (before, after) if before != after else (None, None), helix.arc, is_wire=is_wire,
        )  # fmt: skip
        origin, axis = helix.frame[:, 3], helix.frame[:, 2]
        blank = Surface(Kind.CYLINDER, origin, axis, foot, sense=self._outward)
        misfit = 2 * (helix.misfit + max(own.misfit for own in tooth))
        solid = Recognised(
            adds, screw, walls, True, misfit, {face: blank for own in feet for face in own.faces}
        )
        return has_start + has_end - any(isinstance(own.segment.curve, Circle) for own in feet), solid

    def _end(self, turns: float, way: int, middle: float, loop: Loop) -> tuple[float, bool]:
        """Where a tooth ends, and whether that is on a face which it makes."""
        helix, local = self._helix, self._local
        for face in self._beside[local.kind[self._beside] == Kind.PLANE].tolist():
            centre = move(
                inverse(helix.frame), move(self._original.into_frame, self._original.boundary.centroid[face])
            )
            radius, height, own = _unscrewed(centre[None], helix, middle)[0]
            is_axial = (
                abs(local.axis[face, 2]) < 1e-4 and abs(local.distance(np.zeros(3))[face]) < self._limit
            )
            is_in_tooth = polygon_of(loop, self._limit).contains(shapely.Point(radius, height))
            if is_axial and is_in_tooth and abs(own - turns) < _RUN_OUT:
                return float(own), True
        return turns + way * _RUN_OUT, False


def _at_radius(line: Segment, radius: float) -> np.ndarray:
    return line.first + (line.last - line.first) * (radius - line.first[0]) / (line.last[0] - line.first[0])
