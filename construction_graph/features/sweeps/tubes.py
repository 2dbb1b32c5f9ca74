"""Rods, pipes and springs: runs of round faces of one radius, each of which continues the one before."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.spatial import cKDTree

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, dot, norm, unit
from occbridge.kernel.motions import IDENTITY, compose, translation

from ...primitives.curves import TURN, Circle, Segment, polygon_of
from ...primitives.primitive import Recognised
from ...primitives.shaped import Shaped
from ...primitives.sweep import Sweep
from ..original import Original
from ..solids.profiles import EXACT
from .coils import Coil, coils
from .runs import ALIKE, Run, chains
from .spines import Helix, helix_through, interpolated, spline_through

_MOST_OF = 0.8  # of the area
_ROUGH = 0.05  # of the radius
_MOST_TURN, _BESIDE_END = 1.1 * TURN, 1e-6  # radians of one spline; a share of one curve
_SAMPLES = 65  # the fewest points along a curve


@dataclass(frozen=True, eq=False)
class Tube(Shaped):
    radius: float
    bore: float  # a radius too; zero in a rod
    path: tuple[Run | BSpline, ...] | Helix  # a helix is about the z axis of the sweep's frame
    spine: np.ndarray  # points along the path, as close as the tolerance asks

    def noun(self, adds: bool) -> str:
        return "coil" if isinstance(self.path, Helix) else "pipe" if self.bore else "rod" if adds else "bore"

    @property
    def segment_count(self) -> int:
        return 1 + bool(self.bore) + (1 if isinstance(self.path, Helix) else len(self.path))

    def holds(self, points: np.ndarray) -> np.ndarray:
        spine, last = self.spine, len(self.spine) - 1
        reach = math.hypot(self.radius, norm(np.diff(spine, axis=0)).max())
        nearest = self._tree.query(points, distance_upper_bound=reach)[1]
        rows, inside = np.flatnonzero(nearest <= last), np.zeros(len(points), bool)
        points, nearest, gaps = points[rows], nearest[rows], []
        for first in (np.maximum(nearest - 1, 0), np.minimum(nearest, last - 1)):
            offsets, chords = points - spine[first], spine[first + 1] - spine[first]
            gaps.append(
                norm(offsets - np.clip(dot(offsets, chords) / dot(chords, chords), 0, 1)[:, None] * chords)
            )
        is_past = (nearest == 0) & ((points - spine[0]) @ (spine[1] - spine[0]) < 0)
        is_past |= (nearest == last) & ((points - spine[-1]) @ (spine[-1] - spine[-2]) > 0)
        inside[rows] = (np.minimum(*gaps) < self.radius) & (np.minimum(*gaps) >= self.bore) & ~is_past
        return inside

    def skin(self, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        rows = random.integers(len(self.spine) - 1, size=count)
        chords = self.spine[rows + 1] - self.spine[rows]
        normals = unit(cross(chords, random.normal(size=(count, 3))))
        return self.spine[rows] + random.random((count, 1)) * chords + self.radius * normals, normals

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.spine)


def tubes(original: Original) -> Iterator[Recognised]:
    swept = [chain for chain in chains(original) if _is_swept(chain)]
    bores = [chain for chain in swept if chain[0].radius < 0]
    for chain in (chain for chain in swept if chain[0].radius > 0):
        bore = next((own for own in bores if _have_one_path(chain, own)), [])
        bores = [own for own in bores if own is not bore]
        yield from (not bore and coils(original, chain)) or [_tube(original, chain, bore)]
    yield from (_tube(original, chain, []) for chain in bores)


def own_frame(original: Original, solids: list[Recognised]) -> np.ndarray | None:
    """Where most of a part is one sweep: the frame of its helix, or the part's at the start of its path."""
    area = original.boundary.area
    coiled = [own for own in solids if isinstance(own.primitive, Coil)]
    if sum(area[own.walls].sum() for own in coiled) > _MOST_OF * area.sum():
        return compose(original.frame, coiled[0].primitive.sweep.frame)
    for own in (own for own in solids if area[own.walls].sum() > _MOST_OF * area.sum()):
        swept: Any = own.primitive
        is_coil = isinstance(swept.path, Helix)
        if is_coil or (np.delete(original.surfaces.kind, own.walls) == Kind.PLANE).sum() <= 2:
            return compose(
                original.frame,
                compose(swept.sweep.frame, swept.path.frame) if is_coil else translation(swept.spine[0]),
            )
    return None


def _is_swept(chain: list[Run]) -> bool:
    """One arc alone is a revolution."""
    is_closed = norm(chain[0].points[0] - chain[-1].points[-1]) < ALIKE * abs(chain[0].radius)
    return not is_closed and (len(chain) > 1 or chain[0].kind == "free")


def _have_one_path(outer: list[Run], inner: list[Run]) -> bool:
    marks = [np.array([own[0].points[0], own[-1].points[-1]]) for own in (outer, inner)]
    gap = min(norm(marks[0] - marks[1]).max(), norm(marks[0] - marks[1][::-1]).max())
    return bool(gap < ALIKE * outer[0].radius)


def _tube(original: Original, chain: list[Run], bore: list[Run]) -> Recognised:
    if tuple(np.round(chain[0].points[0][::-1], 3)) > tuple(np.round(chain[-1].points[-1][::-1], 3)):
        chain = [run.reversed() for run in chain[::-1]]  # from its lower end
    radius, inner = (_radius(own) if own else 0.0 for own in (chain, bore))
    misfit, exact = max(run.misfit for run in chain + bore), EXACT * original.tolerance
    slack = exact if misfit < exact else _ROUGH * radius  # what cannot be exact may as well be plain
    points = np.concatenate([chain[0].points[:1], *(run.points[1:] for run in chain)])
    helix = helix_through(points, original) if all(run.kind == "free" for run in chain) else None
    path: tuple[Run | BSpline, ...] | Helix
    if helix and helix.misfit < slack:
        frame, path = helix.frame, helix._replace(frame=IDENTITY)
    else:
        frame, path = IDENTITY, tuple(path_curves(chain, slack / EXACT))
    spine = _spine(path, 2 * math.sqrt(original.tolerance * radius))  # no bend is tighter than the section
    rim, length = np.array([radius, 0.0]), float(norm(np.diff(spine, axis=0)).sum())
    loop = (Segment(Circle(np.zeros(2), radius), 0.0, TURN, rim, rim),)
    bounds, disc = np.array([spine.min(0) - radius, spine.max(0) + radius]), polygon_of(loop, radius / 100)
    tube = Tube(Sweep(frame, False), (loop,), disc, 0.0, length, bounds, radius, inner, path, spine)
    walls = np.array([face for run in chain + bore for face in run.faces])
    is_free = not original.surfaces.analytic[walls].all()
    return Recognised(chain[0].radius > 0, tube, walls, is_free, (misfit + slack) * is_free)


def _radius(chain: list[Run]) -> float:
    """That of a plain face, if there is one; else that of the longest."""
    return abs(max(chain, key=lambda run: (run.kind != "free", len(run.points))).radius)


def _spine(path: tuple[Run | BSpline, ...] | Helix, step: float) -> np.ndarray:
    """Points a step apart. A further one beside each end gives the direction there."""

    def shares(length: float) -> np.ndarray:
        return np.array(
            [0, _BESIDE_END, *np.linspace(0, 1, int(length / step) + _SAMPLES)[1:-1], 1 - _BESIDE_END, 1]
        )

    if isinstance(path, Helix):
        return path.at(path.turns * shares(path.turns * TURN * path.radius))
    pieces = []
    own: Any
    for own in path:
        corners = own.points if isinstance(own, Run) else own.c
        places = shares(norm(np.diff(corners, axis=0)).sum())
        evenly, degree = np.linspace(0, 1, len(corners)), min(len(corners) - 1, 3)
        pieces.append((make_interp_spline(evenly, corners, degree) if isinstance(own, Run) else own)(places))
    return np.concatenate([pieces[0][:1], *(own[1:] for own in pieces)])


def path_curves(chain: list[Run], tolerance: float) -> Iterator[Run | BSpline]:
    """Free runs as splines that meet their neighbours smoothly, none of more than a turn.

    The kernel sweeps each edge of a path with a limited number of spans.
    """
    free = {place: interpolated(run.points) for place, run in enumerate(chain) if run.kind == "free"}
    # Where two runs meet, as a point and a direction: that of the plainer one.
    ends = np.array([[run.points[[0, -1]], run.tangents] for run in chain]).swapaxes(1, 2)
    for place, curve in free.items():
        ends[place, :, 1] = unit(curve(curve.t[[0, -1]], 1))
    for place in range(1, len(chain)):
        weights = np.array([own not in free for own in (place - 1, place)]) + 1e-12
        ends[place - 1, 1] = ends[place, 0] = np.average([ends[place - 1, 1], ends[place, 0]], 0, weights)
    for place, run in enumerate(chain):
        if place not in free:
            yield run
            continue
        curve, chords = free[place], np.diff(run.points, axis=0)
        turned = np.append(0, np.cumsum(norm(np.diff(unit(chords), axis=0))))
        cuts = np.searchsorted(turned, np.linspace(0, turned[-1], int(turned[-1] / _MOST_TURN) + 2)[1:-1])
        lengths = np.cumsum(norm(chords))[cuts - 1] / norm(chords).sum() * curve.t[-1]
        marks = np.array([ends[place, 0], *zip(run.points[cuts], curve(lengths, 1)), ends[place, 1]])
        for row, (first, last) in enumerate(pairwise([0, *cuts.tolist(), len(chords)])):
            own = marks[row : row + 2]
            yield spline_through(run.points[first : last + 1], own[:, 0], unit(own[:, 1]), tolerance)
