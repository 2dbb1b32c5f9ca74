"""Bores: runs of faces that turn about one axis and face it. A hole is such a run, or a part of one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import (
    cluster,
    components,
    cross,
    dot,
    firsts,
    groups,
    max_by,
    norm,
    spans,
    square_terms,
    unit,
    upright,
)
from occbridge.kernel.motions import foot

from .outlines import Outlines
from .threads import Thread, thread_on

_SECTORS = 360  # of a full turn, in which to count how far faces go round
_PAST_HALF = 0.55  # of a turn: surely more than the end of a slot
_COAXIAL = 10  # tolerances; the axes of short fitted faces are less sure than their points
_WIDEST_CROSSING = 4  # diameters of a hole that another may take out of it
SQUARE = 1 - 1e-6  # the cosine from which a plane is square to an axis


@dataclass(eq=False)
class Band:
    """The faces of one surface over one stretch of an axis, or those of a thread."""

    faces: list[int]
    kind: int
    levels: tuple[float, float]  # along the axis, the lower first
    radii: tuple[float, float]  # at those levels
    share: float  # of the full turn
    leader: int  # a round face on its axis
    thread: Thread | None = None
    slope: float = 0.0  # of a cone, from the axis


@dataclass(eq=False)
class Run:
    """Bands that follow each other up an axis. A shoulder between two is a band of the kind `PLANE`."""

    origin: np.ndarray
    axis: np.ndarray
    bands: list[Band] = field(default_factory=list)


class Bores:
    """The outlines of round faces, measured about their axes. Faces on one axis share a frame."""

    def __init__(self, outlines: Outlines) -> None:
        self.outlines, surfaces, boundary = outlines, outlines.surfaces, outlines.boundary
        feet = foot(boundary.centre, surfaces.origin, surfaces.axis)
        turned = np.flatnonzero(surfaces.has_axis)
        keys = np.hstack([feet, boundary.size / 2 * square_terms(surfaces.axis)])[turned]
        self.line = np.full(len(boundary), -1)  # one label for the faces on each axis
        self.line[turned] = cluster(keys, _COAXIAL * outlines.tolerance)
        surest = turned[np.lexsort((-boundary.area[turned], surfaces.kind[turned]))]
        leader = np.arange(len(boundary))
        leader[turned] = surest[firsts(self.line[surest])][self.line[turned]]
        self.origin, self.axis = feet[leader], upright(surfaces.axis[leader])

        points, steps, face, use = outlines.samples
        offsets, axis = points - self.origin[face], self.axis[face]
        self._around = cross(axis, offsets)
        self.level, self.radius = dot(offsets, axis), norm(self._around)  # by sample
        is_clear = (self.line[face] >= 0) & (self.radius > outlines.tolerance)
        self._sweep = is_clear * dot(self._around, steps) / np.where(is_clear, self.radius**2, 1)
        self._net_sweep = np.bincount(use, self._sweep, len(outlines.face))  # by use, in radians

    def runs(self) -> Iterator[Run]:
        inward = np.flatnonzero(self._faces_its_axis)
        for rows in groups(self.line[inward]):
            faces = inward[rows]
            if self._sectors[faces].any(0).mean() > _PAST_HALF:
                yield from self._joined(self._bands(faces.tolist()))

    def sweeps(self, uses: np.ndarray, band: Band) -> np.ndarray:
        """How far each of some edges goes round a band's axis, in radians."""
        if not band.thread:
            return np.abs(self._net_sweep[uses])
        samples, rows = self.outlines.samples, self.outlines.along(uses)
        around = cross(self.axis[band.leader], samples.points[rows] - self.origin[band.leader])
        turns = dot(around, samples.steps[rows]) / dot(around, around)
        return np.abs(np.bincount(samples.use[rows], turns, len(self._net_sweep))[uses])

    def is_floor(self, face: int, band: Band) -> bool:
        """Whether a face lies within a band's reach from the axis."""
        own = band.leader
        offsets = self.outlines.points([face]) - self.origin[own]
        reach = band.thread.diameter / 2 if band.thread else max(band.radii)
        return bool(norm(cross(self.axis[own], offsets)).max() < reach + _COAXIAL * self.outlines.tolerance)

    def core_of(self, band: Band) -> Band | None:
        """The round boss that stands within a band to over half its height, and makes it a ring groove."""
        middle, inner = sum(band.levels) / 2, min(band.radii)
        for face in self._outward[self.line[band.leader]]:
            if self._levels[face][0] < middle <= self._levels[face][1]:
                core = self._band([face])
                if max(core.radii) < inner and core.share > _PAST_HALF:
                    return core
        return None

    @cached_property
    def _outward(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for face in np.flatnonzero((self.line >= 0) & ~self._faces_its_axis).tolist():
            found[self.line[face]].append(face)
        return found

    @cached_property
    def _faces_its_axis(self) -> np.ndarray:
        """A torus can face either way, whatever its sense; the way in which its outline runs tells."""
        surfaces, face = self.outlines.surfaces, self.outlines.samples.face
        enclosed = np.bincount(face, self.level * self._sweep, len(surfaces))
        return (self.line >= 0) & np.where(surfaces.kind <= Kind.CONE, surfaces.sense < 0, enclosed > 0)

    @cached_property
    def _sectors(self) -> np.ndarray:
        """By face, the sectors about its axis that its outline passes through."""
        face = self.outlines.samples.face
        rows = np.flatnonzero(self._sweep)
        x = unit(cross(self.axis, np.eye(3)[np.abs(self.axis).argmin(1)]))
        y, around = cross(self.axis, x), self._around[rows]
        middle = np.arctan2(dot(around, y[face[rows]]), dot(around, x[face[rows]]))
        half = np.minimum(np.abs(self._sweep[rows]), math.tau) / 2
        first, last = (np.rint((middle + way * half) / math.tau * _SECTORS).astype(int) for way in (-1, 1))
        owner, sector = spans(first, last - first)
        found = np.zeros((len(self.line), _SECTORS), bool)
        found[face[rows][owner], sector % _SECTORS] = True
        return found

    @cached_property
    def _levels(self) -> list[list[float]]:
        both = np.column_stack([-self.level, self.level])
        return (max_by(self.outlines.samples.face, both, len(self.line), -np.inf) * [-1, 1]).tolist()

    @cached_property
    def _is_wound(self) -> np.ndarray:
        """By face, whether an edge of it climbs while it goes round, as a thread's does."""
        outlines = self.outlines
        climbs = dot(outlines.samples.steps, self.axis[outlines.samples.face])
        net, total = (
            np.bincount(outlines.samples.use, own, len(self._net_sweep)) for own in (climbs, abs(climbs))
        )
        winds = (np.abs(net) > total / 2 + outlines.tolerance) & (np.abs(self._net_sweep) > 1)
        return np.bincount(outlines.face, winds, len(self.line)) > 0

    def _bands(self, faces: list[int]) -> list[Band]:
        outlines, bands, leader = self.outlines, [], faces[0]
        origin, axis, kind = self.origin[leader], self.axis[leader], outlines.surfaces.kind
        # A thread may have no cylinder at all; then the chamfer at its mouth gives the axis.
        beside = {
            other for face in faces for other in outlines.neighbours[face] if kind[other] == Kind.FREEFORM
        }
        wound = sorted(beside) + [face for face in faces if self._is_wound[face]]
        while wound:
            own: set[int] = set()
            if found := thread_on(outlines, wound[0], origin, axis):
                thread, crest, own = found
                levels = (outlines.points(own) - origin) @ axis
                bands.append(
                    Band(
                        sorted(own),
                        Kind.CYLINDER,
                        (levels.min(), levels.max()),
                        (crest,) * 2,
                        1,
                        leader,
                        thread,
                    )
                )
            wound, faces = ([face for face in some if face not in own] for some in (wound[1:], faces))

        stretches: list[list[int]] = []
        top, carrier = -math.inf, outlines.boundary.super_face
        for face in sorted(faces, key=lambda face: (carrier[face], self._levels[face])):
            low, high = self._levels[face]
            if not stretches or carrier[face] != carrier[stretches[-1][0]] or low > top + outlines.tolerance:
                stretches.append([])
                top = high
            stretches[-1].append(face)
            top = max(top, high)
        return [band for band in bands + list(map(self._band, stretches)) if band.share > _PAST_HALF]

    def _band(self, faces: list[int]) -> Band:
        surfaces, first = self.outlines.surfaces, faces[0]
        kind, share = int(surfaces.kind[first]), float(self._sectors[faces].any(0).mean())
        levels = [min(self._levels[face][0] for face in faces), max(self._levels[face][1] for face in faces)]
        if kind == Kind.CYLINDER:
            radii = [float(surfaces.radius[first])] * 2
        elif kind == Kind.CONE:
            spread = math.tan(surfaces.slope[first]) * math.copysign(
                1, surfaces.axis[first] @ self.axis[first]
            )
            base = (surfaces.origin[first] - self.origin[first]) @ self.axis[first]
            apex = float(base - surfaces.radius[first] / spread)
            if (
                abs(self._net_sweep[self.outlines.uses_of(faces)].sum()) > math.pi
            ):  # its outline encircles the apex
                levels[spread < 0] = apex
            radii = [abs((level - apex) * spread) for level in levels]
        else:
            rows = self.outlines.along(self.outlines.uses_of(faces))
            radii = self.radius[rows][[self.level[rows].argmin(), self.level[rows].argmax()]].tolist()
        return Band(
            faces,
            kind,
            (levels[0], levels[1]),
            (radii[0], radii[1]),
            share,
            first,
            slope=float(surfaces.slope[first]),
        )

    def _joined(self, bands: list[Band]) -> Iterator[Run]:
        bands.sort(key=lambda band: sum(band.levels))
        beside = [set().union(*(self.outlines.neighbours[face] for face in band.faces)) for band in bands]
        links, shoulders = [], {}
        for (a, lower), (b, upper) in combinations(enumerate(bands), 2):
            shoulder = self._shoulder(lower, upper, beside[a] & beside[b])
            if shoulder:
                shoulders[shoulder.faces[0]] = a, shoulder
            touches = not beside[a].isdisjoint(upper.faces)
            if shoulder or touches or self._is_crossed(lower, upper, beside[a], beside[b]):
                links.append((a, b))
        label = components(len(bands), *np.array(links, int).reshape(-1, 2).T)
        for rows in groups(label):
            own = [bands[row] for row in rows] + [band for row, band in shoulders.values() if row in rows]
            own.sort(key=lambda band: sum(band.levels))
            first = bands[rows[0]].leader
            yield Run(self.origin[first], self.axis[first], own)

    def _shoulder(self, lower: Band, upper: Band, between: set[int]) -> Band | None:
        """The flat ring on which one band ends and the next starts."""
        surfaces, own = self.outlines.surfaces, lower.leader
        for face in sorted(between):
            if surfaces.kind[face] == Kind.PLANE and abs(surfaces.axis[face] @ self.axis[own]) > SQUARE:
                level = float((surfaces.origin[face] - self.origin[own]) @ self.axis[own])
                gap = max(abs(level - lower.levels[1]), abs(level - upper.levels[0]))
                is_ring = self.is_floor(face, lower) or self.is_floor(face, upper)
                if gap < _COAXIAL * self.outlines.tolerance and is_ring:
                    return Band(
                        [face], Kind.PLANE, (level, level), (lower.radii[1], upper.radii[0]), 1.0, own
                    )
        return None

    def _is_crossed(self, lower: Band, upper: Band, below: set[int], above: set[int]) -> bool:
        """Whether two bands are the pieces that another hole has left of one wall."""
        carrier, (start, end) = self.outlines.boundary.super_face, (lower.levels[1], upper.levels[0])
        longest = max(_WIDEST_CROSSING * 2 * lower.radii[1], np.ptp(lower.levels) + np.ptp(upper.levels))
        if carrier[lower.faces[0]] != carrier[upper.faces[0]] or end - start > longest:
            return False
        own, lines = lower.leader, {self.line[face] for face in above if self._faces_its_axis[face]}
        middle = self.origin[own] + (start + end) / 2 * self.axis[own]
        return any(
            norm(cross(middle - self.origin[face], self.axis[face]))
            < self.radius[self.outlines.around(face)].max()
            for face in below
            if self._faces_its_axis[face] and self.line[face] in lines and self.line[face] != self.line[own]
        )
