"""Bent bars and ducts: a flat end of any outline, whose corners run on along parallel curves.

Any one of those curves gives the path, since a section that does not twist is square to them all.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
import shapely
from scipy.interpolate import BSpline
from scipy.spatial import cKDTree

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, dot, max_by, norm, unit
from occbridge.kernel.motions import IDENTITY, compose, inverse, move, rotation, translation

from ...primitives.curves import Line, Loop, left_of, polygon_of, reversed_loop, shifted
from ...primitives.primitive import Recognised
from ...primitives.rounding import snap
from ...primitives.shaped import Shaped
from ...primitives.sweep import Sweep
from ..original import Original
from ..outlines import SMOOTH, Outlines
from ..solids.profiles import EXACT, Link, anticlockwise, loop_of, merged, rings, uses_of
from .rails import TWIST, Rails, Stretch
from .runs import Run
from .spines import Helix, helix_through
from .tubes import path_curves

_LEAST_COVER = 0.8  # of the swept area, that the walls must have
_Z = np.array([0.0, 0, 1])


@dataclass(frozen=True, eq=False)
class Bar(Shaped):
    """Its loops are its section, whose origin is on the path."""

    path: tuple[Run | BSpline, ...] | Helix
    stations: np.ndarray  # the section's frames along the path, as close as the tolerance asks

    def noun(self, adds: bool) -> str:
        if isinstance(self.path, Helix):
            return "coil"
        return "duct" if len(self.loops) > 1 else "bar" if adds else "channel"

    @property
    def segment_count(self) -> int:
        return sum(map(len, self.loops)) + (1 if isinstance(self.path, Helix) else len(self.path))

    @property
    def spine(self) -> np.ndarray:
        return self.stations[..., 3]

    def _in_section(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where some points are in the nearest section, and how far they are past an end."""
        nearest = self._tree.query(points)[1]
        local = np.einsum("nij,ni->nj", self.stations[nearest, :, :3], points - self.stations[nearest, :, 3])
        return local[:, :2], local[:, 2] * (1.0 * (nearest == len(self.stations) - 1) - (nearest == 0))

    def farthest(self, points: np.ndarray) -> float:
        """How far from its skin some points are, at most."""
        flat, past = self._in_section(points)
        return float(np.max([shapely.distance(self.polygon.boundary, shapely.points(flat)), past], initial=0))

    def holds(self, points: np.ndarray) -> np.ndarray:
        flat, past = self._in_section(points)
        return shapely.contains_xy(self.polygon, *flat.T) & (past <= 0)

    def skin(self, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        frames, rim = self.stations[random.integers(len(self.stations), size=count)], self.polygon.boundary
        places = random.random((count, 1)) + np.array([0, 1e-7])
        flat = shapely.get_coordinates(shapely.line_interpolate_point(rim, places, normalized=True))
        here, across = flat[::2], left_of(unit(flat[1::2] - flat[::2]))
        points, normals = (np.einsum("nij,nj->ni", frames[..., :2], own) for own in (here, across))
        return points + frames[..., 3], normals

    @cached_property
    def _tree(self) -> cKDTree:
        middle = np.reshape(self.polygon.bounds, (2, 2)).mean(0)
        return cKDTree(self.stations[..., :2] @ middle + self.stations[..., 3])


def bars(original: Original, outlines: Outlines) -> Iterator[Recognised]:
    rails, taken = Rails(original), np.zeros(len(original), bool)
    for cap in _square_ends(outlines):
        own = list(rings(original, uses_of(original, [cap])))
        for ring in own:
            if not taken[[link.beyond for link in ring]].any() and (found := _bar(rails, cap, ring, own)):
                taken[found.walls] = True
                yield found


def _square_ends(outlines: Outlines) -> list[int]:
    """The flat faces with a loop that is square to all its walls, some of which bend; the lowest first."""
    kind, loop = outlines.surfaces.kind, outlines.loop
    may_bend = (kind != Kind.PLANE) & (kind != Kind.CYLINDER)
    may_bend[outlines.face[np.abs(outlines.turn) < SMOOTH]] = True
    turning = np.round(outlines.turn / (math.pi / 2))
    is_square = np.abs(np.abs(outlines.turn) - math.pi / 2) < SMOOTH
    is_end = np.abs(np.bincount(loop, turning * is_square)) == np.bincount(loop)
    is_end &= max_by(loop, may_bend[outlines.beyond], len(is_end)) > 0
    caps = np.unique(outlines.face[is_end[loop] & (kind[outlines.face] == Kind.PLANE)]).tolist()
    return sorted(caps, key=lambda cap: np.round(outlines.boundary.centroid[cap][::-1], 3).tolist())


def _bar(rails: Rails, cap: int, ring: list[Link], others: list[list[Link]]) -> Recognised | None:
    """The bar that starts in one ring of a flat face: under the face, or standing on it."""
    original, normal = rails.original, rails.original.surfaces.axis[cap]
    if rails.is_circle(ring):  # a tube's, or a hole's
        return None
    for side in (-1, 1):
        rail = rails.of(ring, side * normal)
        if len(rail) > 1 or (rail and rails.kind(rail[0].edge) == "free"):  # one arc is a revolution
            break
    else:
        return None
    frame = original.sketch_frame(normal, rails.along(*rail[0][:2], 1)[0][0], align=False)
    frame[:, 1:3] *= side * np.sign(frame[:, 2] @ normal)
    seen = loop_of(original, ring, frame)
    adds = anticlockwise(seen) is not seen
    ends = [
        ring,
        *(own for own in others if own is not ring and adds and side < 0 and rails.of(own, -normal)),
    ]
    outer, *holes = (anticlockwise(merged(loop_of(original, own, frame), original)) for own in ends)
    if all(own[0].is_circle for own in (outer, *holes)):  # whose edges are splines
        return None
    origin = _path_point(outer, original.tolerance)
    frame[:, 3] += frame[:, :2] @ origin
    loops = tuple(shifted(own, -origin) for own in (outer, *map(reversed_loop, holes)))
    return _along(rails, rail, frame, loops, {link.beyond for own in ends for link in own}, adds)


def _along(
    rails: Rails, rail: list[Stretch], first: np.ndarray, loops: tuple[Loop, ...], seeds: set[int], adds: bool
) -> Recognised | None:
    """A section that starts in a frame and follows a rail, if the part has its walls."""
    original, tolerance = rails.original, rails.original.tolerance
    outer, *holes = (polygon_of(own, tolerance / 4).exterior for own in loops)
    shapely.prepare(section := shapely.Polygon(outer, holes))
    reach = float(norm(shapely.get_coordinates(outer)).max())
    kinds = [rails.kind(own.edge) for own in rail]
    samples = [rails.sampled(own, math.sqrt(tolerance * reach / 2)) for own in rail]
    points, tangents = (np.concatenate(own) for own in zip(*samples))
    helix = _helix_of(original, points, first) if {*kinds} == {"free"} else None
    stations = _screwed(helix, first, len(points)) if helix else _carried(points, tangents, first)
    if _is_extrusion(loops, stations, tolerance):
        return None
    spine, is_free = stations[..., 3], "free" in kinds
    length = norm(np.diff(spine, axis=0)).sum()
    bounds = np.array([spine.min(0) - reach, spine.max(0) + reach])
    bar = Bar(Sweep(IDENTITY, False), loops, section, 0.0, length, bounds, helix or (), stations)
    is_flat = np.linalg.svd(spine - spine[0], compute_uv=False)[-1] < tolerance * len(spine)
    slack = TWIST * reach if is_free and not (is_flat or helix) else EXACT * tolerance
    walls, misfit = _walls(original, bar, seeds, slack)
    if original.boundary.area[walls].sum() < _LEAST_COVER * section.length * length:
        return None
    if not helix:
        pieces = np.split(stations, np.cumsum([len(own) for own, _ in samples])[:-1])
        bar = replace(bar, path=tuple(path_curves(list(map(_run, kinds, pieces)), tolerance)))
    return Recognised(adds, bar, walls, True, (misfit + tolerance) * is_free)


def _path_point(loop: Loop, tolerance: float) -> np.ndarray:
    """The centre of a section that has one; else the corner that is its origin already."""
    polygon = polygon_of(loop, tolerance / 4)
    places = np.array([0.25, 0.5, 0.75])
    marks = np.array([own.curve.at(own.start + places * (own.end - own.start)) for own in loop])
    poles = np.concatenate([getattr(own.curve, "poles", marks[0]) for own in loop])
    centroid = np.array(polygon.centroid.coords[0])
    middles = (
        marks.mean((0, 1)),
        (poles.min(0) + poles.max(0)) / 2,
        np.reshape(polygon.bounds, (2, 2)).mean(0),
    )
    return next((own for own in middles if norm(own - centroid) < tolerance), np.zeros(2))


def _carried(points: np.ndarray, tangents: np.ndarray, first: np.ndarray) -> np.ndarray:
    """The frames of a section whose corner runs along a rail."""
    z, x = np.vstack([first[:, 2], tangents[1:]]), [first[:, 0]]
    for before, after in pairwise(z):  # by the least turn that takes one direction to the next
        x.append(x[-1] - (x[-1] @ after) / (1 + before @ after) * (before + after))
    across = np.stack([x, cross(z, np.array(x))], axis=2)
    return np.dstack([across, z, points - across @ ((points[0] - first[:, 3]) @ first[:, :2])])


def _run(kind: Literal["line", "arc", "free"], frames: np.ndarray) -> Run:
    spine, tangents = frames[..., 3], frames[[0, -1], :, 2]
    bend = norm(spine[1] - spine[0]) / norm(frames[1, :, 2] - frames[0, :, 2]) if kind == "arc" else 0.0
    return Run(kind, spine[[0, -1]] if kind == "line" else spine, tangents, 0.0, (), 0.0, bend)


def _helix_of(original: Original, rail: np.ndarray, first: np.ndarray) -> Helix | None:
    """That of a frame's origin, if a rail is a helix that rises from there."""
    rail = rail[np.append(True, norm(np.diff(rail, axis=0)) > original.tolerance)]
    helix, exact = helix_through(rail, original), EXACT * original.tolerance
    if helix is None or helix.misfit > exact or norm(helix.at(np.zeros(1))[0] - rail[0]) > exact:
        return None
    x, y, z = move(inverse(helix.frame), first[:, 3]).tolist()
    start = compose(translation(z * _Z), rotation(0 * _Z, _Z, math.atan2(y, x)))
    radius, turns = snap(math.hypot(x, y), exact), snap(helix.turns, exact / helix.radius / math.tau)
    return helix._replace(frame=compose(helix.frame, start), radius=radius, turns=turns)


def _screwed(helix: Helix, first: np.ndarray, count: int) -> np.ndarray:
    (axis, origin), turns = helix.frame[:, 2:].T, np.linspace(0, helix.turns, count)
    turned = rotation(origin, axis, helix.hand * math.tau * turns)
    turned[..., 3] += helix.pitch * turns[:, None] * axis
    return compose(turned, first)


def _is_extrusion(loops: tuple[Loop, ...], stations: np.ndarray, tolerance: float) -> bool:
    """A rectangle that stays upright on a flat path is a strip, which one sketch draws better."""
    sides = [own.curve.direction for own in loops[0] if isinstance(own.curve, Line)]
    if len(loops) > 1 or not len(sides) == len(loops[0]) == 4 or abs(sides[0] @ sides[1]) > SMOOTH:
        return False
    uprights = (stations[0, :, :2] @ side for side in sides[:2])
    return any(np.ptp(dot(stations[..., 3], upright)) < tolerance for upright in uprights)


def _walls(original: Original, bar: Bar, seeds: set[int], slack: float) -> tuple[np.ndarray, float]:
    """The faces that lie wholly on a bar's skin, from some at its start onward; and how far off they are."""
    gaps, seen, ends = dict[int, float](), set[int](), bar.stations[[0, -1]]
    while seeds := seeds - seen:
        seen.add(face := seeds.pop())
        nodes = original.points[face]
        is_end = np.abs(dot(nodes[:, None] - ends[..., 3], ends[..., 2])).max(0).min() < slack
        # A hole may have all its nodes on the skin, so the middles of its triangles count too.
        gap, inner = bar.farthest(nodes), bar.farthest(original.triangles(face).mean(1))
        if gap < slack and inner < slack + 2 * original.mesh_error[face] and not is_end:
            gaps[face] = gap
            seeds |= set(original.boundary.outline(np.array([face]))[2].tolist())
    return np.array(sorted(gaps), int), max(gaps.values(), default=0.0)
