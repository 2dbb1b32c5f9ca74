"""What the faces that fit a sweep leave in its sketch plane, and the levels at which they begin and end."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from OCP.BRep import BRep_Tool
from OCP.BRepTools import BRepTools

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cluster, firsts, norm, unit
from occbridge.kernel.motions import compose, inverse, move

from ...features.frame import PARALLEL
from ...features.original import Original
from ...primitives.curves import TURN, Circle, Line, Spline, Trace, left_of
from ...primitives.rounding import roundest, snap
from ...primitives.sweep import Sweep

_OPEN_ARC = 0.45  # radians: a gap wider than the mesh's steps
_MOST_LEVELS = 120
_ROOM, _LEAST_ROOM, _MARGIN = 0.7, 0.01, 0.03  # around the faces, of their size; the others of the part's
_NEAR_AXIS = 0.01  # of the radius: a point this near has no reliable angle
_MOST_LOOSE_ENDS = 40
_OUTLINE_SLACK = 0.01  # of an approximated face's size


class Projection(NamedTuple):
    traces: list[Trace]
    box: np.ndarray
    levels: np.ndarray  # for a revolution, the first comes again a turn later
    capped: np.ndarray  # by level: whether a face lies there
    faces: np.ndarray  # a mask of those that fit


def project(original: Original, sweep: Sweep) -> Projection | None:
    sides, caps = fitting_faces(original, sweep)
    flat = original.surfaces.kind == Kind.PLANE
    leading = np.flatnonzero(sides & ~flat if sweep.turns else sides | caps)
    if len(leading) == 0:
        return None
    points = {
        face: sweep.coordinates(original.points[face]) for face in np.flatnonzero(sides | caps).tolist()
    }
    region = _region(original, sweep, np.concatenate([points[face] for face in leading.tolist()]))
    if sweep.turns:  # a plane may be met in its middle, far from any node, so its height alone decides
        for face, own in points.items():
            near = own[:, 1].max() >= region[0, 1] and own[:, 1].min() <= region[1, 1]
            axis = np.clip(
                sweep.points(np.array([[0, own[0, 1], 0]]))[0], original.low[face], original.high[face]
            )
            near = near and (
                own[:, 0].min() < region[1, 0]
                or (sides[face] and sweep.coordinates(axis[None])[0, 0] < region[1, 0])
            )
            sides[face], caps[face] = sides[face] and near, caps[face] and near

    local = original.surfaces.moved(inverse(sweep.frame))
    faces = sorted(np.flatnonzero(sides).tolist(), key=lambda face: -original.boundary.area[face])
    traces = [
        trace
        for face in faces
        for trace in _traces(original, sweep, local[face], face, points[face][:, :2], region)
    ]
    if not sweep.turns:
        traces += _around_lone_caps(original, sides, caps, points)
    traces += _at_loose_ends(traces, original.tolerance)
    for face in np.flatnonzero(caps & (original.leeway > 0)).tolist() if not sweep.turns else ():
        traces += _within_outline(original, sweep, face)

    if sweep.turns:
        exact = [
            angle
            for face in np.flatnonzero(caps).tolist()
            for angle in _angle(points[face], local.axis[face])
        ]
        faces = [face for face in faces if not flat[face]]
    else:
        exact = local.origin[caps, 2].tolist()
    limits = [limit for face in faces for limit in _limits(original, sweep, face, points[face])]
    return Projection(traces, region[:, :2], *_levels(original, sweep, exact, limits, region), sides | caps)


def fitting_faces(original: Original, sweep: Sweep) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the faces that a curve of the sketch could sweep, and of those that could be its ends."""
    surfaces, sharp = original.surfaces.moved(inverse(sweep.frame)), ~original.set_aside
    limit = np.maximum(PARALLEL, 0.3 * original.tolerance / norm(original.high - original.low))
    flat = surfaces.kind == Kind.PLANE
    along, across = (
        sharp & (norm(surfaces.axis[:, :2]) < limit),
        sharp & (np.abs(surfaces.axis[:, 2]) < limit),
    )
    if not sweep.turns:
        return (flat & across) | (
            along & np.isin(surfaces.kind, (Kind.CYLINDER, Kind.EXTRUSION))
        ), flat & along
    centred = along & (norm(surfaces.origin[:, :2]) <= 2 * original.tolerance)
    through = np.abs((surfaces.origin * surfaces.axis).sum(1)) <= original.tolerance
    round_ = surfaces.has_axis | (surfaces.kind == Kind.SPHERE)
    return (flat & along) | (round_ & centred), flat & across & through


def _region(original: Original, sweep: Sweep, coordinates: np.ndarray) -> np.ndarray:
    """A box in sweep coordinates around the faces, with room for what a primitive must clear beside them."""
    low, high = coordinates.min(0), coordinates.max(0)
    room = _ROOM * float(norm((high - low)[: 2 if sweep.turns else 3])) + _LEAST_ROOM * original.size
    whole = sweep.coordinates(original.mesh.nodes)
    margin = min(_MARGIN * original.size, room)
    low, high = np.maximum(low - room, whole.min(0) - margin), np.minimum(high + room, whole.max(0) + margin)
    region = np.array(
        [
            [roundest(v - margin / 2, v + margin / 4) for v in low],
            [roundest(v - margin / 4, v + margin / 2) for v in high],
        ]
    )
    region[0, 0] = 0 if sweep.turns else region[0, 0]
    return region


def _traces(
    original: Original, sweep: Sweep, surface: Any, face: int, points: np.ndarray, region: np.ndarray
) -> Iterator[Trace]:
    if not surface.analytic:
        yield from (_profile(original, sweep, piece) for piece in original.boundary.pieces[face])
        return
    (x, y, z), sign = surface.origin, np.sign(surface.axis[2])
    if surface.minor > 0 or (surface.kind == Kind.CYLINDER and not sweep.turns):
        centre, radius = ((surface.radius, z), surface.minor) if sweep.turns else ((x, y), surface.radius)
        circle = Circle(np.array(centre, float), float(radius))
        yield Trace(circle, *_arc(circle.place_of(points)))
        return
    if not sweep.turns:
        line = Line(np.array([x, y]), left_of(unit(surface.axis[:2])))
    elif surface.kind == Kind.PLANE:
        yield Trace(Line(np.array([0, z]), np.array([1.0, 0])), 0, region[1, 0])
        return
    else:
        line = Line(
            np.array([surface.radius, z]), np.array([np.sin(surface.slope), sign * np.cos(surface.slope)])
        )
    places = line.place_of(points)
    yield Trace(line, places.min(), places.max())


def _arc(angles: np.ndarray) -> tuple[float, float]:
    """The shortest arc that holds some angles; a whole turn where they leave no gap."""
    angles = np.sort(angles)
    gaps = np.diff(angles, append=angles[0] + TURN)
    widest = int(np.argmax(gaps))
    if gaps[widest] < _OPEN_ARC:
        return 0.0, TURN
    start = float(angles[(widest + 1) % len(angles)])
    return start, start + TURN - float(gaps[widest])


def _profile(original: Original, sweep: Sweep, piece: int) -> Trace:
    """Of a swept face's two families of parameter lines, the one that moves in the sketch plane."""
    face = original.part.faces[piece]
    surface, (u0, u1, v0, v1) = BRep_Tool.Surface_s(face), BRepTools.UVBounds_s(face)
    options = [(surface.VIso((v0 + v1) / 2), u0, u1), (surface.UIso((u0 + u1) / 2), v0, v1)]

    def extent(option: tuple[Any, float, float]) -> float:
        points = np.array([option[0].Value(place).Coord() for place in np.linspace(*option[1:], 7)])
        return float(np.ptp(sweep.coordinates(move(original.into_frame, points))[:, :2], axis=0).sum())

    spline = Spline.of(*max(options, key=extent), compose(inverse(sweep.frame), original.into_frame))
    poles = spline.poles
    if sweep.turns:
        outward = unit(poles[np.argmax(norm(poles[:, :2])), :2])
        poles = np.column_stack([poles[:, :2] @ outward, poles[:, 2]])
    return Trace(replace(spline, poles=poles[:, :2]), 0, 1)


def _around_lone_caps(
    original: Original, sides: np.ndarray, caps: np.ndarray, points: dict[int, np.ndarray]
) -> Iterator[Trace]:
    """A rectangle around each end face that has no side face, such as a flat on a ball."""
    faces = np.flatnonzero(caps)
    owner, _, beyond = original.boundary.outline(faces)
    for face in faces[np.bincount(owner, sides[beyond], len(faces)) == 0]:
        low, high = (
            points[face].min(0) - 2 * original.deflection,
            points[face].max(0) + 2 * original.deflection,
        )
        margin = float(norm(high - low)) / 20
        for axis, direction in enumerate(np.eye(2)):
            for level in (
                roundest(low[1 - axis] - margin, low[1 - axis]),
                roundest(high[1 - axis], high[1 - axis] + margin),
            ):
                yield Trace(Line(level * direction[::-1], direction), low[axis] - margin, high[axis] + margin)


def _within_outline(original: Original, sweep: Sweep, face: int) -> Iterator[Trace]:
    """A plane that stands in for a face does not meet that one's neighbours, so a polygon must bound it."""
    mesh = original.mesh
    corners = sweep.coordinates(mesh.nodes)[mesh.triangles[original.boundary.face_of[mesh.faces] == face], :2]
    slack = _OUTLINE_SLACK * float(norm(np.ptp(corners, axis=(0, 1))))
    shadow = shapely.union_all(shapely.make_valid(shapely.polygons(corners)))
    for piece in shapely.get_parts(shadow.buffer(-slack / 2).simplify(slack)):
        for first, last in pairwise(shapely.get_coordinates(piece.exterior)):
            yield Trace(Line(first, unit(last - first)), 0, float(norm(last - first)))


def _at_loose_ends(traces: list[Trace], tolerance: float) -> Iterator[Trace]:
    """Upright lines through the ends of curves that nothing continues, so that a cell can close there.

    A slanted line gets them a little farther out as well.
    """
    ends = [
        (trace, trace.curve.at(np.array(place)))
        for trace in traces
        if not (isinstance(trace.curve, Circle) and trace.end - trace.start >= TURN)
        for place in trace[1:]
    ]
    if not ends:
        return
    label = cluster(np.array([point for _, point in ends]), 10 * tolerance)
    for row in np.flatnonzero(np.bincount(label)[label] == 1)[:_MOST_LOOSE_ENDS]:
        (curve, start, end), point = ends[row]
        if isinstance(curve, Line) and np.abs(curve.direction).max() == 1:
            continue
        for axis, direction in enumerate(np.eye(2)):
            level = snap(point[1 - axis], tolerance / 5)
            yield Trace(
                Line(level * direction[::-1], direction, True),
                point[axis] - tolerance,
                point[axis] + tolerance,
            )
            if isinstance(curve, Line):
                beyond = (point - curve.at(np.array((start + end) / 2))) / 4
                reach = abs(beyond[axis]) * 2 + tolerance
                level = roundest(
                    *sorted([point[1 - axis] + beyond[1 - axis] / 2, point[1 - axis] + beyond[1 - axis]])
                )
                yield Trace(
                    Line(level * direction[::-1], direction), point[axis] - reach, point[axis] + reach
                )


def _angle(points: np.ndarray, normal: np.ndarray) -> list[float]:
    """The half planes of a plane through the axis that a face lies in."""
    angle, used = (
        float(np.arctan2(normal[0], -normal[1])),
        points[points[:, 0] > _NEAR_AXIS * points[:, 0].max(), 2],
    )
    return [side % TURN for side in (angle, angle + np.pi) if (np.cos(used - side) > 0).any()]


def _limits(original: Original, sweep: Sweep, face: int, points: np.ndarray) -> Iterator[float]:
    """The levels at which a side face begins and ends: exactly at a vertex, else a little beyond the mesh."""
    corners = sweep.coordinates(original.corners[face])
    if sweep.turns:
        radius = points[:, 0].max()
        low, high = _arc(points[points[:, 0] > _NEAR_AXIS * radius, 2])
        if high - low >= TURN:
            return
        corners = corners[corners[:, 0] > _NEAR_AXIS * radius]
    else:
        low, high, radius = points[:, 2].min(), points[:, 2].max(), 1.0
    pad = 2 * original.deflection / radius
    for limit, outward in ((low, -1), (high, 1)):
        apart = np.abs(
            (corners[:, 2] - limit + np.pi) % TURN - np.pi if sweep.turns else corners[:, 2] - limit
        )
        at_vertex = (apart * radius <= original.tolerance).any()
        yield (
            float(limit)
            if at_vertex
            else roundest(*sorted([limit + outward * pad, limit + 2 * outward * pad]))
        )


def _levels(
    original: Original, sweep: Sweep, exact: list[float], limits: list[float], region: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Distinct levels in order. Where a face's limit falls on an end face, the end face's number stands."""
    if sweep.turns:
        tolerance = 2 * original.tolerance / region[1, 0]
        degrees = np.degrees((np.array([*exact, *limits]) + tolerance) % TURN - tolerance)
        values = (
            np.radians([snap(value, 1e-5) for value in degrees.tolist()]) if len(degrees) else np.zeros(1)
        )
    else:
        tolerance, ends = 2 * original.tolerance, region[:, 2].tolist()
        values = np.array([*exact, *ends, *(snap(limit, original.precision) for limit in limits)])
    leaders = np.sort(firsts(cluster(values, tolerance)))
    leaders = leaders[: max(_MOST_LEVELS, len(exact) + 2)]
    leaders = leaders[np.argsort(values[leaders])]
    levels, capped = values[leaders], leaders < len(exact)
    return (
        (np.append(levels, levels[0] + TURN), np.append(capped, capped[0]))
        if sweep.turns
        else (levels, capped)
    )
