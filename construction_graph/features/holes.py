"""Holes: a round wall that closes on itself, with the steps, cones and floor that go with it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, norm

from .bores import SQUARE, Band, Bores, Run
from .outlines import SMOOTH, Outlines, Vector, tidy, vector
from .threads import StandardSize, Thread, standard_size

if TYPE_CHECKING:
    from .original import Original

_CLOSED = 0.8  # of a turn: a bore with a keyway or a clamp's slit is a hole, and a corner's relief is not
_WIDEST_STEP = 3.5  # times the narrowest bore; a wider recess is a hole of its own
_STEEPEST_TAPER = math.radians(8)  # from the axis; a steeper cone is a countersink or a tip
_COUNTERSUNK = 1.15  # times its narrow end; a cone that widens by less only breaks the edge
_WIDEST_HOLE = 0.3  # of the part's size; recovery takes anything wider for the inside of a ring


@dataclass(frozen=True)
class Counterbore:
    diameter: float
    depth: float


@dataclass(frozen=True)
class Countersink:
    diameter: float
    angle: float  # between opposite sides


@dataclass(frozen=True)
class Step:
    """A cylinder or a cone of a hole, from its start to its end."""

    diameters: tuple[float, float]
    depths: tuple[float, float]


@dataclass(frozen=True)
class Hole:
    point: Vector  # where the axis enters
    direction: Vector  # into the material
    diameter: float  # of the narrowest bore
    depth: float  # from the entry to the end of that bore
    through: bool
    tip_angle: float | None  # 180 for a flat floor; None where there is no floor, or one of another shape
    counterbore: Counterbore | None
    countersink: Countersink | None
    steps: tuple[Step, ...]
    thread: Thread | None
    standard: StandardSize | None  # the nearest, where no thread is modelled
    faces: tuple[int, ...]
    repetition: int | None = None


class _End(NamedTuple):
    level: float
    is_open: bool
    floor: list[int]
    tip_angle: float | None = None


def find_holes(outlines: Outlines) -> list[Hole]:
    bores = Bores(outlines)
    return [hole for run in bores.runs() for hole in _holes(bores, run, run.bands)]


def hole_faces(original: Original) -> np.ndarray:
    """By maximal face, whether it is a wall of a hole that a drill could make, or a floor between such."""
    boundary, outlines = original.boundary, Outlines(original.boundary)
    kind, found = boundary.surfaces.kind, np.zeros(len(original), bool)
    is_narrow = 2 * boundary.surfaces.radius < _WIDEST_HOLE * boundary.size
    for hole in find_holes(outlines):
        faces = boundary.face_of[list(hole.faces)]
        found[faces] = (is_narrow[faces] & (kind[faces] == Kind.CYLINDER)).any()
    walls = found & is_narrow & np.isin(kind, (Kind.CYLINDER, Kind.CONE))
    is_enclosed = np.bincount(outlines.face, ~walls[outlines.beyond], len(original)) == 0
    return walls | (found & (kind == Kind.PLANE) & is_enclosed)


def is_countersunk(diameters: tuple[float, float]) -> bool:
    return max(diameters) > _COUNTERSUNK * min(diameters)


def _holes(bores: Bores, run: Run, bands: list[Band]) -> Iterator[Hole]:
    """The hole of the narrowest bore, and those of the much wider recesses on either side of it."""
    walls = [place for place, band in enumerate(bands) if _is_wall(bores, band, len(run.bands) == 1)]
    if not walls:
        return
    narrowest = min(walls, key=lambda place: (bands[place].kind != Kind.CYLINDER, min(bands[place].radii)))
    widest = _WIDEST_STEP * min(bands[narrowest].radii)
    start = narrowest - _count_within(bands[:narrowest][::-1], widest)
    stop = narrowest + 1 + _count_within(bands[narrowest + 1 :], widest)
    if not bores.core_of(bands[narrowest]):
        yield _hole(bores, run, bands[start:stop], bands[narrowest])
    for rest in (bands[:start], bands[stop:]):
        yield from _holes(bores, run, rest)


def _is_wall(bores: Bores, band: Band, is_alone: bool) -> bool:
    if band.share < _CLOSED or band.kind not in (Kind.CYLINDER, Kind.CONE) or min(band.radii) == 0:
        return False
    outlines, face = bores.outlines, band.faces[0]
    # A countersink can go right through a thin wall.
    is_sunk_through = is_alone and len(turns := outlines.turn[outlines.uses(face)]) == 2 and turns.min() > 0
    return bool(band.slope < _STEEPEST_TAPER or is_sunk_through)


def _count_within(bands: list[Band], radius: float) -> int:
    return next((count for count, band in enumerate(bands) if max(band.radii) > radius), len(bands))


def _hole(bores: Bores, run: Run, bands: list[Band], bore: Band) -> Hole:
    while bands[0].kind == Kind.PLANE:
        bands = bands[1:]
    while bands[-1].kind == Kind.PLANE:
        bands = bands[:-1]
    ends = [_end(bores, run, bands, side) for side in (0, 1)]
    radius, slack = min(bore.radii), bores.outlines.tolerance
    # It is entered at its open end; of two, at the one that is more widened, or else from above.
    places = [
        n for n, band in enumerate(bands) if band.kind == bore.kind and min(band.radii) < radius + slack
    ]
    mouths = (bands[: places[0] + 1], bands[places[-1] :])
    below, above = (max(max(band.radii) for band in mouths[n]) + bands[-n].radii[n] for n in (0, 1))
    side = int(ends[1].is_open) if ends[0].is_open != ends[1].is_open else int(above > below - slack)
    entry, far, way = ends[side], ends[1 - side], 1 - 2 * side

    steps, cones = [], []
    for band in bands[::way]:
        levels = [ends[n].level if band is bands[-n] else band.levels[n] for n in (0, 1)][::way]
        (first, last), (start, end) = band.radii[::way], (way * (level - entry.level) for level in levels)
        steps.append(Step((tidy(2 * first), tidy(2 * last)), (tidy(start), tidy(end))))
        cones.append(tidy(2 * math.degrees(band.slope)))
    bands = bands[::way]
    first, last = sorted(place if way > 0 else len(bands) - 1 - place for place in (places[0], places[-1]))

    counterbore = countersink = None
    mouth = [
        n for n in range(first + (bore.kind == Kind.CONE)) if bands[n].kind in (Kind.CYLINDER, Kind.CONE)
    ]
    if recess := [n for n in mouth if bands[n].kind == Kind.CYLINDER]:
        floor = next((n for n in range(recess[0] + 1, first) if bands[n].kind < Kind.CONE), recess[0])
        depth = steps[floor if bands[floor].kind == Kind.PLANE else recess[0]].depths[1]
        counterbore = Counterbore(steps[recess[0]].diameters[0], depth)
    for n in mouth:
        (wide, narrow), is_taper = steps[n].diameters, cones[n] < 2 * math.degrees(_STEEPEST_TAPER)
        if not (countersink or is_taper) and wide > narrow and is_countersunk((wide, narrow)):
            countersink = Countersink(wide, cones[n])
    thread = next((band.thread for band in bands if band.thread), None)
    return Hole(
        point=vector(run.origin + entry.level * run.axis),
        direction=vector(way * run.axis),
        diameter=tidy(2 * radius),
        depth=steps[last].depths[1],
        through=entry.is_open and far.is_open,
        tip_angle=far.tip_angle,
        counterbore=counterbore,
        countersink=countersink,
        steps=tuple(step for step, band in zip(steps, bands) if band.kind in (Kind.CYLINDER, Kind.CONE)),
        thread=thread,
        standard=None if thread else standard_size(2 * radius),
        faces=bores.outlines.pieces(
            [face for band in bands for face in band.faces] + entry.floor + far.floor
        ),
    )


def _end(bores: Bores, run: Run, bands: list[Band], side: int) -> _End:
    """The lower (0) or upper (1) end of a hole."""
    outlines, surfaces, band, out = bores.outlines, bores.outlines.surfaces, bands[-side], 2 * side - 1
    slope, (near, far) = band.slope, band.radii[::out]
    narrows = band.kind == Kind.CONE and far < near and slope >= _STEEPEST_TAPER and len(bands) > 1
    cone_angle = tidy(2 * math.degrees(slope)) if narrows else None
    is_tip = narrows and far < near / 2  # and not a chamfer around a floor or an outlet
    rim = _rim(bores, run, band, out)
    if rim is None:
        return _End(band.levels[side], not narrows, [], cone_angle)
    beyond, turn = int(outlines.beyond[rim]), outlines.turn[rim]
    level = _level_of(outlines, run, rim)
    facing_in = out * outlines.normals[outlines.edge[rim], 1 - outlines.side[rim]] @ run.axis
    is_ball = beyond >= 0 and surfaces.kind[beyond] == Kind.SPHERE and surfaces.sense[beyond] < 0
    if turn < -SMOOTH or (turn < SMOOTH and (facing_in < -SMOOTH or is_ball)):
        is_flat = surfaces.kind[beyond] == Kind.PLANE and facing_in < -SQUARE
        floor = [beyond] * bores.is_floor(beyond, band)
        return _End(level, False, floor, cone_angle if is_tip else 180.0 if is_flat else None)
    if is_tip or (
        narrows and bores.sweeps(np.array([rim]), band)[0] < _CLOSED * math.tau
    ):  # it just breaks into something
        return _End(band.levels[side], False, [], cone_angle)
    return _End(level, True, [])


def _rim(bores: Bores, run: Run, band: Band, out: int) -> int | None:
    """The edge that ends a band on one side: of those that go far round, the outermost."""
    outlines, middle = bores.outlines, sum(band.levels) / 2
    uses = outlines.uses_of(band.faces)
    if len(band.faces) > 1:
        uses = uses[~np.isin(outlines.beyond[uses], band.faces)]
    centres = [outlines.samples.points[outlines.along(use)].mean(0) for use in uses[:, None]]
    heights = out * ((np.reshape(centres, (-1, 3)) - run.origin) @ run.axis - middle)
    sweeps = bores.sweeps(uses, band) * (heights > 0)
    if not sweeps.any():
        return None
    return int(uses[np.argmax(heights * (sweeps >= sweeps.max() / 2))])


def _level_of(outlines: Outlines, run: Run, rim: int) -> float:
    """Where the axis meets the face beyond a rim, as if the hole were not there."""
    offsets = outlines.samples.points[outlines.along(np.array([rim]))] - run.origin
    levels, beyond = offsets @ run.axis, outlines.beyond[rim]
    level = middle = float(levels.max() + levels.min()) / 2
    if np.ptp(levels) < outlines.tolerance or beyond < 0 or not outlines.surfaces.analytic[beyond]:
        return middle
    surface = outlines.surfaces[beyond]
    for _ in range(8):  # Newton's method
        point = run.origin + level * run.axis
        if abs(slope := surface.normal(point) @ run.axis) < SMOOTH:
            return middle
        level -= float(surface.distance(point) / slope)
    reach = np.ptp(levels) + norm(cross(run.axis, offsets)).max()
    return level if abs(level - middle) < reach else middle
