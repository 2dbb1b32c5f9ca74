"""Pockets, slots, bosses and ribs: a flat floor or top, and the walls that stand square on it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import (
    cluster,
    cross,
    dot,
    groups,
    norm,
    perpendicular,
    square_terms,
    unit,
    upright,
)

from .blend_faces import Blend
from .outlines import SMOOTH, Outlines, Vector, tidy, vector

if TYPE_CHECKING:
    from .original import Original

_DRAFT = math.sin(math.radians(10.5))  # how far a wall may lean
_SQUARE = 1e-6  # the sine under which it does not lean at all
_PARALLEL = 1e-4  # between the directions of two edges
_SLENDER = 3  # times its width: the length from which a pocket is a slot, and a boss a rib
_NEAR_SAMPLE = math.cos(math.radians(46))  # no arc's samples are further apart
_SUNK, _RAISED = 1, -1  # which way the walls go from the floor or top, along its normal

PrismKind = Literal["pocket", "slot", "boss", "rib"]


@dataclass(frozen=True)
class Prism:
    """An outline that is sunk into a part, or raised from it."""

    kind: PrismKind
    point: Vector  # the middle of the outline, at the mouth of a hollow or the foot of a boss or rib
    direction: Vector  # from there to the floor or the top
    along: Vector  # the way of its length
    length: float
    width: float
    depth: float  # of a hollow; the height of a boss or rib
    round: bool
    through: bool
    faces: tuple[int, ...]
    repetition: int | None = None


class Walled(NamedTuple):
    """A prism with its maximal faces."""

    prism: Prism
    cap: int | None  # the floor or top, where it has one that its walls enclose
    walls: frozenset[int]
    faces: frozenset[int]


def find_prisms(outlines: Outlines, blends: Iterable[Blend], taken: Iterable[int]) -> list[Walled]:
    """Those with walls all round, then those between two walls. None has a wall that is `taken`."""
    finder = _Finder(outlines, {blend.face: blend for blend in blends}, set(taken))
    return [*finder.capped(), *finder.uncapped(), *finder.channels()]


def blind_pockets(original: Original, free: np.ndarray) -> np.ndarray:
    """By face, its plain blind pocket or -1. Left to the search, one layer around them all would win."""
    outlines, found = Outlines(original.boundary), np.full(len(original), -1)
    prisms = _Finder(outlines, {}, set(np.flatnonzero(~free).tolist())).capped()
    hollows = [
        own for own in prisms if own.prism.kind in ("pocket", "slot") and own.prism.depth > outlines.tolerance
    ]
    for _, faces in sorted(with_islands(outlines, own) for own in hollows):
        if faces and free[faces].all():
            found[faces] = found.max() + 1
    return found


def with_islands(outlines: Outlines, own: Walled) -> tuple[int, list[int]]:
    """The flat face that a prism is in, and its faces with those of its islands; none unless it is plain.

    A plain prism has square walls and one depth, and is joined to the rest of the part by that face alone.
    """
    surfaces, slack = outlines.surfaces, outlines.tolerance
    hosts = set().union(*(outlines.neighbours[wall] for wall in own.walls)) - own.faces
    if own.cap is None or len(hosts) != 1 or surfaces.kind[host := hosts.pop()] != Kind.PLANE:
        return -1, []
    normal, faces, waiting = surfaces.axis[host], {host, own.cap}, [own.cap]
    relief = (surfaces.origin[own.cap] - surfaces.origin[host]) @ normal
    while waiting:
        face = waiting.pop()
        kind, slant = surfaces.kind[face], surfaces.axis[face] @ normal
        if kind == Kind.PLANE and slant > 1 - _SQUARE:
            height = (surfaces.origin[face] - surfaces.origin[host]) @ normal
            is_plain = min(abs(height), abs(height - relief)) < slack
        else:
            is_ruled = kind in (Kind.CYLINDER, Kind.EXTRUSION) and abs(slant) > 1 - _SQUARE
            is_plain = is_ruled or (kind == Kind.PLANE and abs(slant) < _SQUARE)
        if not is_plain:
            return -1, []
        waiting += outlines.neighbours[face] - faces
        faces |= outlines.neighbours[face]
    return host, sorted(faces - {host})


class _Channel(NamedTuple):
    width: float
    start: float  # along `along`, of the stretch that both walls share
    end: float
    along: np.ndarray
    uses: tuple[int, int]


class _Finder:
    """Looks across each edge of a face, and across the blend there if there is one, to a wall."""

    def __init__(self, outlines: Outlines, blends: dict[int, Blend], taken: set[int]) -> None:
        self.outlines, self.blends, self.taken = outlines, blends, taken
        surfaces, beyond = outlines.surfaces, outlines.beyond
        self.wall = beyond.copy()  # by use
        curving = np.where(surfaces.kind[beyond] == Kind.PLANE, 0, surfaces.sense[beyond])
        self.rise = -np.where(np.abs(outlines.turn) < SMOOTH, curving, np.sign(outlines.turn))
        for use in np.flatnonzero(np.isin(beyond, list(blends))).tolist():
            blend, face = blends[beyond[use]], outlines.face[use]
            if face in blend.supports:
                others = [other for other in blend.supports if other != face]
                self.wall[use] = max(others, key=outlines.boundary.area.__getitem__)
                self.rise[use] = _RAISED if blend.is_convex else _SUNK
        self.rise[beyond < 0] = 0

    def capped(self) -> Iterator[Walled]:
        for uses, way in self._rings(is_outer=True):
            cap = int(self.outlines.face[uses[0]])
            if cap not in self.taken and (way == _SUNK or self._stands(uses, cap)):
                yield from self._ring(uses, way, cap)

    def uncapped(self) -> Iterator[Walled]:
        """Those that an inner loop opens: cuts right through, and pins whose tops are not flat."""
        for uses, way in self._rings(is_outer=False):
            if (way == _RAISED or len(uses) == 1) and not self._stands(
                uses, int(self.outlines.face[uses[0]])
            ):
                yield from self._ring(uses, way, None)

    def channels(self) -> Iterator[Walled]:
        """Open slots and ribs. Where ribs and the gaps between them share walls, the narrower win."""
        outlines = self.outlines
        edge_tangents, kind = outlines.boundary.edge_middles[1], outlines.surfaces.kind
        is_open = ~np.isin(self.wall, list(self.taken | self.blends.keys())) & (kind[self.wall] == Kind.PLANE)
        uses = np.flatnonzero(is_open & self._is_upright & (self.rise != 0))
        uses = uses[(self.rise[uses] == _SUNK) | self._has_foot[self.wall[uses]]]
        keys = [2 * outlines.face[uses], self.rise[uses], square_terms(edge_tangents[outlines.edge[uses]])]
        sets = groups(cluster(np.column_stack(keys), _PARALLEL), least=2)
        pairs = [pair for rows in sets for pair in self._facing(uses[rows])]
        for pair in sorted(
            pairs, key=lambda pair: (round(pair.width / outlines.tolerance), pair.start - pair.end)
        ):
            yield from self._channel(pair)
        yield from self._notches()

    @cached_property
    def _is_upright(self) -> np.ndarray:
        """By use, whether it is of a flat face that the wall beyond is about square to."""
        outlines, surfaces = self.outlines, self.outlines.surfaces
        own, wall = surfaces.axis[outlines.face], surfaces[self.wall]
        slant = np.abs(dot(own, wall.axis))
        is_ruled = np.isin(wall.kind, (Kind.CYLINDER, Kind.CONE, Kind.EXTRUSION)) & (wall.slope < _DRAFT)
        is_square = np.where(wall.kind == Kind.PLANE, slant < _DRAFT, is_ruled & (slant**2 > 1 - _DRAFT**2))
        is_free = (wall.kind == Kind.FREEFORM) & (self.wall == outlines.beyond)
        is_square |= is_free & (np.abs(np.cos(outlines.turn)) < _DRAFT)
        return is_square & (surfaces.kind[outlines.face] == Kind.PLANE) & (self.wall >= 0)

    @cached_property
    def _is_outer(self) -> np.ndarray:
        """By use, whether it is on the outer loop of a flat face, or on any loop of another."""
        outlines, (points, steps, face, use) = self.outlines, self.outlines.samples
        areas = dot(cross(points - outlines.boundary.centroid[face], steps), outlines.surfaces.axis[face])
        is_outer = np.bincount(outlines.loop[use], areas)[outlines.loop] > 0
        return is_outer | (outlines.surfaces.kind[outlines.face] != Kind.PLANE)

    @cached_property
    def _has_foot(self) -> np.ndarray:
        """By face, whether a good part of its outline lies in a hollow corner."""
        outlines = self.outlines
        lengths = outlines.length * self._is_outer
        hollow, total = (
            np.bincount(outlines.face, own, len(outlines.surfaces))
            for own in (lengths * (self.rise == _SUNK), lengths)
        )
        return hollow > total / 4

    def _rings(self, is_outer: bool) -> Iterator[tuple[np.ndarray, int]]:
        """The loops of flat faces from which walls go one way all round, with that way."""
        loop = self.outlines.loop
        is_fit = self._is_upright & (self._is_outer == is_outer) & ~np.isin(self.wall, list(self.taken))
        ways, counts = np.bincount(loop, self.rise * is_fit), np.bincount(loop)
        rows = np.flatnonzero((np.abs(ways) == counts)[loop])
        for uses in groups(loop[rows]):
            yield rows[uses], int(self.rise[rows[uses[0]]])

    def _stands(self, uses: np.ndarray, face: int) -> bool:
        """Whether the walls beyond some edges of a face mostly end in hollow corners at their far side."""
        outlines, walls = self.outlines, set(self.wall[uses].tolist())
        far = outlines.uses_of(walls)
        far = far[self._is_outer[far] & ~np.isin(self.wall[far], [face, *walls])]
        normal = outlines.surfaces.axis[face]
        across = norm(cross(outlines.boundary.edge_middles[1][outlines.edge[far]], normal))
        return bool(self.rise[far] @ (outlines.length[far] * across) > 0)

    def _ring(self, uses: np.ndarray, way: int, cap: int | None) -> Iterator[Walled]:
        outlines, walls = self.outlines, set(self.wall[uses].tolist())
        if not self.taken.isdisjoint(walls):
            return
        face = int(outlines.face[uses[0]])
        normal, points = outlines.surfaces.axis[face], self._at_walls(uses)
        straight = uses[outlines.surfaces.kind[self.wall[uses]] == Kind.PLANE]
        along = perpendicular(normal)
        if len(straight):
            along = outlines.boundary.edge_middles[1][
                outlines.edge[straight[np.argmax(outlines.length[straight])]]
            ]
        elif len(walls) > 1:
            along = np.linalg.svd(points - points.mean(0), full_matrices=False)[2][0]
        frame = unit(np.array([cross(cross(normal, along), normal), cross(normal, along)]))
        flat = np.vstack([points, *self._bulges(uses, frame)]) @ frame.T
        sizes, middle = np.ptp(flat, axis=0), (flat.min(0) + flat.max(0)) / 2 @ frame
        length, width = sorted(sizes.tolist(), reverse=True)
        depth = self._depth(walls, face, way)
        is_round = len(walls) == 1 and outlines.surfaces.kind[min(walls)] in (Kind.CYLINDER, Kind.CONE)
        is_hollow = (way == _SUNK) == (cap is not None)
        is_strip = outlines.length[straight] @ self._is_long_side(straight, frame, sizes, middle) > length
        ends = [wall for wall in walls if abs(2 * outlines.surfaces.radius[wall] - width) < width / 100]
        is_slender = (is_strip and length >= _SLENDER * width) or (len(ends) == 2 and len(walls) == 4)
        kind: PrismKind = "slot" if is_slender else "pocket"
        if not is_hollow:
            kind = "rib" if is_strip and length >= _SLENDER * width and depth >= width else "boss"
        point = middle + (outlines.surfaces.origin[face] @ normal + (cap is not None) * way * depth) * normal
        faces = self._claim(walls, [] if cap is None else [cap], outlines.beyond[uses].tolist())
        prism = Prism(
            kind,
            vector(point),
            vector(-normal if is_hollow else normal),
            vector(upright(frame[int(sizes[1] > sizes[0] + outlines.tolerance)])),
            tidy(length),
            tidy(width),
            tidy(depth),
            round=bool(is_round),
            through=is_hollow and cap is None,
            faces=outlines.pieces(faces),
        )
        yield Walled(prism, cap, frozenset(walls), faces)

    def _is_long_side(
        self, uses: np.ndarray, frame: np.ndarray, sizes: np.ndarray, middle: np.ndarray
    ) -> np.ndarray:
        """Which edges lie on the long sides of the rectangle around their loop."""
        across, middles = (
            frame[np.argmin(sizes)],
            self.outlines.boundary.edge_middles[0][self.outlines.edge[uses]],
        )
        offsets = (self.outlines.surfaces[self.wall[uses]].project(middles) - middle) @ across
        return np.abs(offsets) > 0.49 * sizes.min()

    def _at_walls(self, uses: np.ndarray) -> np.ndarray:
        """Points along some edges, moved across any blend to the wall."""
        outlines, rows = self.outlines, self.outlines.along(uses)
        points, use = outlines.samples.points[rows], outlines.samples.use[rows]
        blended = np.flatnonzero(
            (self.wall[use] != outlines.beyond[use]) & outlines.surfaces.analytic[self.wall[use]]
        )
        if len(blended):
            points[blended] = outlines.surfaces[self.wall[use[blended]]].project(points[blended])
        return points

    def _bulges(self, uses: np.ndarray, frame: np.ndarray) -> Iterator[np.ndarray]:
        """The points of arcs that lie farthest along a frame's axes, which the samples pass over."""
        surfaces, ways = self.outlines.surfaces, np.vstack([frame, -frame])
        for use in uses[np.isin(surfaces.kind[self.wall[uses]], (Kind.CYLINDER, Kind.CONE))]:
            points, wall = self._at_walls(np.array([use])), self.wall[use]
            radial = cross(cross(surfaces.axis[wall], points - surfaces.origin[wall]), surfaces.axis[wall])
            is_near, side = (
                unit(radial) @ ways.T > _NEAR_SAMPLE,
                cross(radial[:, None], ways) @ surfaces.axis[wall],
            )
            passed = (is_near & (side > 0)).any(0) & (is_near & (side <= 0)).any(0)
            yield points[0] - radial[0] + norm(radial[0]) * ways[passed]

    def _depth(self, walls: Iterable[int], face: int, way: int) -> float:
        """How far the lowest of some walls reaches from a face, with the blends at its far side."""
        outlines, reaches = self.outlines, []
        for wall in walls:
            trims = [other for other in outlines.neighbours[wall] if self._rests_on(other, wall)]
            offsets = outlines.points([wall, *trims]) - outlines.surfaces.origin[face]
            reaches.append((way * offsets @ outlines.surfaces.axis[face]).max())
        return float(min(reaches))

    def _rests_on(self, face: int, support: int) -> bool:
        return face in self.blends and support in self.blends[face].supports

    def _claim(self, walls: set[int], caps: Sequence[int], trims: Iterable[int]) -> frozenset[int]:
        """A prism's faces, with the blends in its corners. No later one may have them."""
        neighbours, faces = self.outlines.neighbours, {*walls, *caps, *trims}
        beside = set().union(*(neighbours[face] for face in faces)) & self.blends.keys()
        faces |= {
            face for face in beside if self.blends[face].supports and faces >= {*self.blends[face].supports}
        }
        faces |= {face for face in beside if faces >= neighbours[face]}
        self.taken |= walls
        return frozenset(faces)

    def _facing(self, uses: np.ndarray) -> Iterator[_Channel]:
        """Of parallel edges of one face, the pairs that have nothing but that face between them."""
        outlines, normal = self.outlines, self.outlines.surfaces.axis[self.outlines.face[uses[0]]]
        middles, tangents = (own[outlines.edge[uses]] for own in outlines.boundary.edge_middles)
        along = tangents[0]
        across = cross(normal, along)
        is_left = (tangents @ along > 0) == (outlines.side[uses] == 0)  # the face lies further across
        offsets = outlines.surfaces[self.wall[uses]].project(middles) @ across
        places = [outlines.samples.points[outlines.along(use)] @ along for use in uses[:, None]]
        starts, ends = np.array([(own.min(), own.max()) for own in places]).T
        for left in np.flatnonzero(is_left).tolist():
            first, last = np.maximum(starts, starts[left]), np.minimum(ends, ends[left])
            widths = np.where(
                (last - first > outlines.tolerance) & (offsets > offsets[left]), offsets, np.inf
            )
            if np.isfinite(widths[right := int(np.argmin(widths))]) and not is_left[right]:
                pair = int(uses[left]), int(uses[right])
                yield _Channel(float(offsets[right] - offsets[left]), first[right], last[right], along, pair)

    def _channel(self, pair: _Channel) -> Iterator[Walled]:
        outlines, uses = self.outlines, np.array(pair.uses)
        walls, face, way = set(self.wall[uses].tolist()), int(outlines.face[uses[0]]), int(self.rise[uses[0]])
        if not self.taken.isdisjoint([face, *walls]) or face in self.blends:
            return
        normal, length, depth = (
            outlines.surfaces.axis[face],
            pair.end - pair.start,
            self._depth(walls, face, way),
        )
        across = cross(normal, pair.along)
        is_filled = np.ptp(outlines.points([face]) @ across) < pair.width + outlines.tolerance
        is_slender = length >= _SLENDER * pair.width
        if not ((is_filled or is_slender) if way == _SUNK else (is_slender and depth >= pair.width)):
            return
        middle = self._at_walls(uses[:1])[0]
        middle += ((pair.start + pair.end) / 2 - middle @ pair.along) * pair.along + pair.width / 2 * across
        middle += ((outlines.surfaces.origin[face] - middle) @ normal + way * depth) * normal
        faces = self._claim(walls, [face] * bool(is_filled), outlines.beyond[uses].tolist())
        sizes = tidy(length), tidy(pair.width), tidy(depth)
        place = vector(middle), vector(-way * normal), vector(upright(pair.along))
        prism = Prism("slot" if way == _SUNK else "rib", *place, *sizes, False, False, outlines.pieces(faces))
        yield Walled(prism, None, frozenset(walls), faces)

    def _notches(self) -> Iterator[Walled]:
        """Open slots that end in half a cylinder."""
        outlines, surfaces = self.outlines, self.outlines.surfaces
        is_flush = (np.abs(outlines.turn) < SMOOTH) & (surfaces.kind[outlines.beyond] == Kind.PLANE)
        is_end = (surfaces.kind == Kind.CYLINDER) & (surfaces.sense < 0)
        for face in np.flatnonzero(
            is_end & (np.bincount(outlines.face, is_flush, len(surfaces)) == 2)
        ).tolist():
            walls = outlines.beyond[outlines.uses(face)][is_flush[outlines.uses(face)]].tolist()
            first, second = surfaces.axis[walls]
            if first @ second > _SQUARE - 1 or not self.taken.isdisjoint([face, *walls]):
                continue
            axis, radius = upright(surfaces.axis[face]), surfaces.radius[face]
            out = cross(axis, first)
            out *= math.copysign(1, out @ (surfaces.origin[face] - outlines.boundary.centroid[face]))
            reach = min(((outlines.points([wall]) - surfaces.origin[face]) @ out).max() for wall in walls)
            levels = (outlines.points([face]) - surfaces.origin[face]) @ axis
            point = surfaces.origin[face] + (reach - radius) / 2 * out + levels.max() * axis
            faces = self._claim({face, *walls}, [], [])
            sizes = tidy(reach + radius), tidy(2 * radius), tidy(np.ptp(levels))
            is_through = bool((self.rise[outlines.uses(face)] <= 0).all())
            place = vector(point), vector(-axis), vector(upright(out))
            yield Walled(
                Prism("slot", *place, *sizes, False, is_through, outlines.pieces(faces)), None, faces, faces
            )
