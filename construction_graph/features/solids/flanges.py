"""Sheet metal as solids: each flat with its cuts, and each bend with the plain flange after it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from occbridge.boundary.maximal import MaximalBoundary
from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, norm, unit, upright
from occbridge.kernel.motions import compose, foot, inverse, move, rotation, translation

from ...model.placing import WORKPLANES
from ...primitives.curves import Circle, Line, Segment, polygon_of
from ...primitives.primitive import Primitive, Recognised
from ...primitives.rounding import snap
from ...primitives.shaped import Shaped
from ...primitives.sweep import Sweep
from ..original import Original
from ..outlines import SMOOTH, Outlines
from ..sheets import Sheet
from .flares import Flare, flares_of
from .profiles import closed, flat_of, line_between

_SLACK = 10  # tolerances


@dataclass(frozen=True, eq=False)
class Flat(Primitive):
    def noun(self, adds: bool) -> str:
        return "flange" * adds  # its holes may become a pattern of cuts


@dataclass(frozen=True, eq=False)
class Flange(Shaped):
    """It stands as `model.Flange` does, and its width is `end`."""

    thickness: float
    radius: float
    angle: float  # radians
    length: float
    is_last: bool = False  # nothing more is bent from it
    stand: np.ndarray | None = None  # the far frame of the one before it, where that carries it
    overruns: tuple[float, float] = (0.0, 0.0)  # at either end of its width, for a flare to cut off

    @property
    def carries(self) -> bool:
        """Whether what follows it is drawn on its end, since the part's axes are of no use there."""
        return not self.is_last and (self.stand is not None or abs(math.sin(2 * self.angle)) > SMOOTH / 100)

    @property
    def far_frame(self) -> np.ndarray:
        """Its own frame at its far end; along the bend, that is level with the one that it stands on."""
        frame, origin = self.joints[1], np.zeros(3) if self.stand is None else self.stand[:, 3]
        return compose(
            frame, translation(np.array([0, -self.thickness / 2, (origin - frame[:, 3]) @ frame[:, 2]]))
        )

    def noun(self, adds: bool) -> str:
        return "flange" if self.length else "bend"

    @property
    def joints(self) -> list[np.ndarray]:
        """The frames of its two ends, in the middle of its thickness, with x along the sheet."""
        turned = rotation(np.array([0, self.radius + self.thickness, 0]), np.array([0.0, 0, 1]), self.angle)
        first, last = (translation(np.array([own, self.thickness / 2, 0])) for own in (0, self.length))
        return [compose(self.sweep.frame, own) for own in (first, compose(turned, last))]

    def holds(self, points: np.ndarray) -> np.ndarray:
        return shapely.contains_xy(self.polygon, points[:, 0], points[:, 1])

    def skin(self, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros((0, 3)), np.zeros((0, 3))  # all of it is the part's own faces


class _Bend(NamedTuple):
    """Each pair has one entry for each of the two flats that it joins."""

    faces: list[int]  # the outer one first
    flats: tuple[int, int]  # by their outer faces
    spans: np.ndarray  # along its axis, of the edge that it shares with each


def base_of(sheet: Sheet, boundary: MaximalBoundary) -> int:
    """The largest flat face of a sheet: of the two sides, that which looks away from the rest."""
    sides = np.unique(boundary.face_of[list(sheet.faces)])
    flats = sides[boundary.surfaces.kind[sides] == Kind.PLANE]
    pair = flats[np.argsort(-boundary.area[flats], kind="stable")[:2]]
    return int(pair[np.argmin(boundary.surfaces[pair].distance(boundary.centre))])


def on_base(frame: np.ndarray, outlines: Outlines, base: int) -> np.ndarray:
    """A frame moved to the middle of the base, each way in which it is not at an end of that."""
    points = move(inverse(frame), outlines.points([base]))
    ends = np.array([points.min(0), points.max(0)])
    is_adrift = np.abs([*ends, ends.mean(0)]).min(0) > _SLACK * outlines.tolerance
    return compose(
        frame, translation(ends.mean(0) * is_adrift * (np.ptp(ends, axis=0) > _SLACK * outlines.tolerance))
    )


def flanges(original: Original, outlines: Outlines, sheet: Sheet) -> Iterator[Recognised]:
    """From the base outward. A sheet that is one extruded section is left to the search."""
    face_of, surfaces = original.boundary.face_of, original.surfaces
    sides = np.unique(face_of[list(sheet.faces)])
    bends = [_bend(original, outlines, np.unique(face_of[list(own.faces)])) for own in sheet.bends]
    flats = sides[surfaces.kind[sides] == Kind.PLANE]
    back = {face: _behind(original, face, flats, sheet.thickness) for face in flats.tolist()}
    waiting = list(filter(None, bends))
    if len(waiting) < len(bends) or (surfaces.kind[sides] > Kind.CYLINDER).any():
        return
    if any(back[other] != face for face, other in back.items()) or _is_one_section(original, waiting, flats):
        return
    reached = [base_of(sheet, original.boundary)]
    solids, stands = [_flat(original, outlines, reached[0], back[reached[0]], sides)], dict[int, np.ndarray]()
    for parent in reached:
        shaped = []  # each comes after all the bends that lead to it
        for bend in [own for own in waiting if {parent, back[parent]} & set(own.flats)]:
            waiting = [own for own in waiting if own is not bend]
            start, end = bend.flats[:: 1 if bend.flats[0] in (parent, back[parent]) else -1]
            is_new = not {end, back[end]} & set(reached)
            is_plain = is_new and _is_plain(original, bend, end) and _is_plain(original, bend, back[end])
            is_last = is_plain and not any({end, back[end]} & set(own.flats) for own in waiting)
            flange = _flange(original, bend, start, end, is_plain, sheet.thickness)
            if flares := list(flares_of(original, bend.faces, flange.sweep.frame, flange.angle)):
                bend = _overrun(bend, flares, original.surfaces.axis[bend.faces[0]])
                flange = _flange(original, bend, start, end, is_plain, sheet.thickness)
            low, high = (sum(own.overrun for own, _ in flares if own.side == side) for side in (-1, 1))
            flange = replace(
                flange,
                is_last=is_last,
                stand=stands.get(parent),
                is_chained=parent in stands,
                overruns=(low, high),
            )
            stands |= {end: flange.far_frame} if is_new and flange.carries else {}
            solids.append(Recognised(True, flange, np.array(bend.faces + [end, back[end]] * is_plain), True))
            solids += [
                Recognised(False, own, np.array([face]), True, original.tolerance) for own, face in flares
            ]
            shaped += [end] * (is_new and not is_plain)
            reached += [end] * is_new
        solids += [_flat(original, outlines, own, back[own], sides, stands.get(own)) for own in shaped]
    joints = [
        own for solid in solids if isinstance(solid.primitive, Flange) for own in solid.primitive.joints
    ]
    for place, solid in enumerate(solids[::-1], 1):  # as the search goes, from the last to the first
        own = _meeting(own, joints, original) if isinstance(own := solid.primitive, Flat) else own
        yield replace(solid, primitive=replace(own, precedence=place))


def _bend(original: Original, outlines: Outlines, faces: np.ndarray) -> _Bend | None:
    surfaces = original.surfaces
    outer, *inner = sorted(faces.tolist(), key=lambda face: -surfaces.sense[face])
    uses = outlines.uses_of([outer])
    uses = uses[(np.abs(outlines.turn[uses]) < SMOOTH) & (surfaces.kind[outlines.beyond[uses]] == Kind.PLANE)]
    if len(flats := np.unique(outlines.beyond[uses])) != 2:
        return None
    rims = (outlines.samples.points[outlines.along(uses[outlines.beyond[uses] == flat])] for flat in flats)
    levels = [move(original.into_frame, points) @ surfaces.axis[outer] for points in rims]
    return _Bend(
        [outer, *inner], (int(flats[0]), int(flats[1])), np.array([(own.min(), own.max()) for own in levels])
    )


def _overrun(bend: _Bend, flares: list[tuple[Flare, int]], axis: np.ndarray) -> _Bend:
    """Run on past each flare."""
    spans = bend.spans.copy()
    for flare, _ in flares:
        side = flare.side * round(flare.sweep.frame[:, 0] @ axis)
        spans[:, int(side > 0)] = side * ((side * spans[:, int(side > 0)]).max() + flare.overrun)
    return bend._replace(spans=spans)


def _behind(original: Original, face: int, flats: np.ndarray, thickness: float) -> int:
    surfaces, centroid = original.surfaces, original.boundary.centroid
    misses = np.abs(surfaces[face].distance(surfaces.origin[flats]) + thickness) > _SLACK * original.tolerance
    misses |= surfaces.axis[flats] @ surfaces.axis[face] > 0
    return int(flats[np.argmin(norm(centroid[flats] - centroid[face]) + misses * original.size)])


def _is_one_section(original: Original, bends: list[_Bend], flats: np.ndarray) -> bool:
    axis = original.surfaces.axis[bends[0].faces[0]]
    is_parallel = all(norm(cross(original.surfaces.axis[own.faces[0]], axis)) < SMOOTH for own in bends)
    return is_parallel and all(
        _is_plain(original, bends[0], face, with_holes=True) for face in flats.tolist()
    )


def _is_plain(original: Original, bend: _Bend, flat: int, with_holes: bool = False) -> bool:
    """Whether a flat is a rectangle as wide as a bend."""
    axis, points = original.surfaces.axis[bend.faces[0]], original.points[flat]
    seen = points @ np.column_stack([axis, cross(axis, original.surfaces.axis[flat])])
    area = original.boundary.area[flat]
    if with_holes:
        frame = original.sketch_frame(original.surfaces.axis[flat], np.zeros(3), align=True)
        area = shapely.Polygon(flat_of(original, flat, frame, 0, 0).polygon.exterior).area
    (width, length), slack = np.ptp(seen, axis=0), _SLACK * original.tolerance
    is_flush = np.abs(bend.spans - [seen[:, 0].min(), seen[:, 0].max()]).max() < slack
    return bool(is_flush and abs(width * length - area) < slack * min(width, length) / 2)


def _flat(
    original: Original,
    outlines: Outlines,
    front: int,
    back: int,
    sides: np.ndarray,
    stand: np.ndarray | None = None,
) -> Recognised:
    """Drawn from the larger of its faces, since the other may be countersunk."""
    surfaces, area = original.surfaces, original.boundary.area
    frame = original.sketch_frame(upright(surfaces.axis[front]), np.zeros(3), align=True)
    if stand is not None:
        frame = compose(stand, np.column_stack([WORKPLANES["XZ"], np.zeros(3)]))
    levels = (surfaces.origin[[front, back]] - frame[:, 3]) @ frame[:, 2]
    start, end = sorted(levels.tolist())
    plain = flat_of(original, max(front, back, key=area.__getitem__), frame, start, end)
    rims = [
        face
        for face in sorted(outlines.neighbours[front] & outlines.neighbours[back])
        if np.isin(list(outlines.neighbours[face]), sides).sum() == 2
    ]
    flat = Flat(plain.sweep, plain.loops, plain.polygon, start, end, is_chained=stand is not None)
    return Recognised(True, flat, np.array([front, back, *rims]), True)


def _meeting(flat: Flat, joints: list[np.ndarray], original: Original) -> Flat:
    """With its corners exactly on the ends of its bends: a file's noise would leave a crack there."""
    slack, middle = _SLACK * original.tolerance, (flat.start + flat.end) / 2
    local = (compose(inverse(flat.sweep.frame), joint) for joint in joints)
    lines = [own for own in local if abs(own[2, 3] - middle) < slack and abs(own[2, 0]) < SMOOTH]
    segments = list(flat.loops[0])
    for place, segment in enumerate(segments):
        for line in lines:
            if abs(gap := (segments[place].last - line[:2, 3]) @ line[:2, 0]) < slack:
                segments[place] = segment._replace(last=segments[place].last - gap * line[:2, 0])
    loop = tuple(
        line_between(own.first, own.last) if isinstance(own.curve, Line) else own for own in closed(segments)
    )
    return replace(flat, loops=(loop, *flat.loops[1:]))


def _flange(
    original: Original, bend: _Bend, start: int, end: int, is_plain: bool, thickness: float
) -> Flange:
    surfaces, outer = original.surfaces, original.surfaces[bend.faces[0]]
    middle = move(original.into_frame, original.boundary.centroid[bend.faces[0]])
    y, after = -surfaces.axis[start], -surfaces.axis[end]
    x = unit(cross(y, outer.axis))
    x *= np.sign(x @ (middle - outer.origin))
    angle = math.radians(snap(math.degrees(math.atan2(-after @ x, after @ y)) % 360, 1e-4))
    z, low, high = cross(x, y), bend.spans[:, 0].max(), bend.spans[:, 1].min()
    centre = foot(np.zeros(3), outer.origin, z) + outer.axis * (low if z @ outer.axis > 0 else high)
    frame = np.column_stack([x, y, z, centre - outer.radius * y]) + 0.0
    ahead, hub = np.array([math.cos(angle), math.sin(angle)]), np.array([0, outer.radius])
    length = float(np.ptp(original.points[end] @ frame[:, :2] @ ahead)) * is_plain
    radius, turn = snap(outer.radius - thickness, original.noise), (-math.pi / 2, angle - math.pi / 2)
    outside, inside = (
        Segment(own, *ends, *own.at(np.array(ends)))
        for own, ends in (
            (Circle(hub, float(outer.radius)), turn),
            (Circle(hub, max(radius, 1e-9)), turn[::-1]),
        )
    )
    tip = line_between(outside.last + length * ahead, inside.first + length * ahead)
    run = (
        [line_between(outside.last, tip.first), tip, line_between(tip.last, inside.first)]
        if length
        else [tip]
    )
    loop = closed([outside, *run, inside, line_between(inside.last, outside.first)])
    shapely.prepare(polygon := polygon_of(loop, original.tolerance / 2))
    x0, y0, x1, y1 = polygon.bounds
    bounds, width = np.array([[x0, y0, 0], [x1, y1, high - low]]), float(high - low)
    return Flange(Sweep(frame, False), (loop,), polygon, 0.0, width, bounds, thickness, radius, angle, length)
