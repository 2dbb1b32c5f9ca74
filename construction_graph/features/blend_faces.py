"""Find the faces that round or bevel an edge."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Literal, NamedTuple

import numpy as np

from occbridge.boundary.maximal import MaximalBoundary
from occbridge.boundary.proximity import Proximity
from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, dot, norm, unit

from ..primitives.rounding import roundest
from .outlines import SMOOTH, LocalShape, Outlines
from .rolling import Groove

_LEAST_TURN, _MOST_TURN = 0.08, 2.9  # radians from one support to the other; a half turn is a slot's end
_LEAST_BEVEL, _MOST_BEVEL = 0.15, 1.1  # radians from a chamfer to each support; π/4 on a square edge
_SQUARE = 1e-4  # radians between two turns that are equal, or from a right angle
_LARGEST_FILLET, _LARGEST_CHAMFER = 0.15, 0.06  # of the part's size
SAME_SIZE = 0.02  # a free-form fillet only approximates its radius
_ROUGH_RADIUS = 0.1  # how far its curvature may be off at its border
_LEAST_GROWTH, _ARC_PROBES = 20, 8  # tolerances by which a radius varies; points at which that is tested
_MOST_SPRINGS, _ROUNDS = 4, 4  # edges on which a ball is measured; steps of Newton's method


@dataclass(frozen=True, eq=False)
class Blend:
    """One maximal face that stands in for the sharp edge between two supports."""

    face: int
    kind: Literal["fillet", "chamfer"]
    size: float  # the radius, or the distance that each support is set back
    is_convex: bool
    supports: tuple[int, ...]  # none for a corner between other blends
    depth: float  # from the face to the sharp edge
    ends: tuple[int, ...]  # the faces that it meets at a crease, other than its supports
    other_size: float | None = None  # a chamfer's shorter distance, or a varying fillet's least radius
    is_rolled: bool = False  # a free-form fillet whose radius is known from the ball that made it
    is_corner: bool = False  # where three blends meet


class _Rim(NamedTuple):
    """A face's edges, each seen at one point."""

    beyond: np.ndarray
    lengths: np.ndarray
    points: np.ndarray
    tangents: np.ndarray
    normals: np.ndarray
    turns: np.ndarray  # positive on a ridge


def blend_faces(outlines: Outlines, uneven: bool) -> dict[int, Blend]:
    """By face. With `uneven`, a chamfer of a square edge may have two distances."""
    boundary, rims = outlines.boundary, list(_rims(outlines))
    blends = {}
    for face, rim in enumerate(rims):
        blend = _fillet(outlines, face, rim) or _chamfer(boundary, face, rim, uneven)
        if boundary.surfaces.kind[face] == Kind.FREEFORM:
            blend = _variable_fillet(outlines, face, rim) or blend or _curved_chamfer(outlines, face, rim)
        if blend:
            blends[face] = blend
    # The flat at the tip of a chamfered pin only looks like a chamfer between the two that rest on it.
    tips = {
        f for f, own in blends.items() if all(s in blends and f in blends[s].supports for s in own.supports)
    }
    blends = {
        f: own for f, own in blends.items() if f not in tips or own.kind == "fillet" or tips & {*own.supports}
    }
    blends |= {blend.face: blend for blend in _tails(outlines, rims, blends)}
    blends |= {blend.face: blend for blend in _free_chamfers(boundary, rims, blends)}
    return blends | {blend.face: blend for blend in _corners(boundary, rims, blends)}


def _rims(outlines: Outlines) -> Iterator[_Rim]:
    (points, tangents), edge = outlines.boundary.edge_middles, outlines.edge
    normals = outlines.normals[edge, outlines.side]
    columns = (outlines.beyond, outlines.length, points[edge], tangents[edge], normals, outlines.turn)
    for uses in map(outlines.uses, range(len(outlines.boundary))):
        yield _Rim(*(column[uses] for column in columns))


def _rolled(shapes: list[LocalShape]) -> tuple[float, np.ndarray] | None:
    """The curvature that a face has at all of some points, as if a ball had rolled there; and its directions.

    It need not be the stronger one: on a tight inner bend, the face curves more along its length.
    """
    curvatures, rows = np.array([shape.curvatures for shape in shapes]), np.arange(len(shapes))
    for first in sorted(curvatures[0].tolist(), key=lambda curvature: -abs(curvature)):
        nearest = np.abs(curvatures - first).argmin(1)
        if np.ptp(own := curvatures[rows, nearest]) < 0.25 * np.abs(own).max():
            return float(np.median(own)), np.array([shape.directions for shape in shapes])[rows, nearest]
    return None


def _fillet(outlines: Outlines, face: int, rim: _Rim) -> Blend | None:
    """A face of one radius that leaves two other faces smoothly along its length."""
    boundary, smooth = outlines.boundary, np.flatnonzero(np.abs(rim.turns) < SMOOTH)
    if len(smooth) < 2 or boundary.surfaces.kind[face] not in (Kind.CYLINDER, Kind.TORUS, Kind.FREEFORM):
        return None
    surface = boundary.surfaces[face]
    if surface.analytic:
        radius, is_convex = float(surface.minor or surface.radius), bool(surface.sense > 0)
        around = unit(cross(surface.axis, rim.points[smooth] - surface.origin))
        along = np.abs(dot(rim.tangents[smooth], around if surface.minor else surface.axis)) > 0.99
    else:
        if not (rolled := _rolled([outlines.local_shape(face, point) for point in rim.points[smooth]])):
            return None
        curvature, along = rolled[0], np.abs(dot(rim.tangents[smooth], rolled[1])) < 0.7
        radius, is_convex = 1 / abs(curvature), curvature > 0
    springs = smooth[along]
    if len(set(rim.beyond[springs].tolist())) < 2 or radius > _LARGEST_FILLET * boundary.size:
        return None
    ball = None if surface.analytic else _ball_radius(outlines, face, springs, 1 / curvature)
    radius, normals = ball or radius, rim.normals[springs]
    if surface.kind == Kind.TORUS:  # the edges are seen at different angles about the axis
        outward = unit(cross(cross(surface.axis, rim.points[springs] - surface.origin), surface.axis))
        normals = np.column_stack([dot(normals, outward), normals @ surface.axis])
    turn = math.acos(np.clip((normals @ normals.T).min(), -1, 1))
    goes_round = (
        surface.kind == Kind.CYLINDER and (normals @ surface.normal(boundary.centroid[face])).min() < 0
    )
    if goes_round or not _LEAST_TURN < turn < _MOST_TURN:
        return None
    depth = _depth(radius, turn)
    supports = np.unique(rim.beyond[springs])
    ends = _ends(rim, supports)
    return Blend(
        face, "fillet", radius, is_convex, tuple(supports.tolist()), depth, ends, is_rolled=bool(ball)
    )


def _ball_radius(outlines: Outlines, face: int, springs: np.ndarray, rough: float) -> float | None:
    """Of the one ball that touches a support all along a fillet's edges, and another support too.

    A spline's curvature, which gives the `rough` radius and its sign, is off by percents at its border.
    """
    surfaces, uses, found = outlines.surfaces, outlines.uses(face).start + springs, [np.zeros(0)]
    for use, other in permutations(
        uses[surfaces.analytic[outlines.beyond[uses]]][:_MOST_SPRINGS].tolist(), 2
    ):
        near, far = (surfaces[outlines.beyond[own]] for own in (use, other))
        points = near.project(outlines.samples.points[outlines.along(np.array([use]))])
        inward, radii = -near.normal(points), np.full(len(points), rough)
        for _ in range(_ROUNDS):
            centres = points + radii[:, None] * inward
            radii -= (far.distance(centres) + radii) / np.maximum(1 + dot(far.normal(centres), inward), 1e-6)
        found += [radii] * bool(outlines.beyond[use] != outlines.beyond[other])
    radii = np.concatenate(found)
    if len(radii := np.abs(radii[np.abs(radii / rough - 1) < _ROUGH_RADIUS])) == 0:
        return None
    low, middle, high = np.quantile(radii, [0.1, 0.5, 0.9]).tolist()
    slack = max(high - low, outlines.tolerance / 10)
    return roundest(middle - slack, middle + slack) if slack < 2 * outlines.tolerance else None


def _variable_fillet(outlines: Outlines, face: int, rim: _Rim) -> Blend | None:
    """A free form of arcs, each from where a ball touches one support to where it touches the other."""
    boundary, surfaces, tolerance = outlines.boundary, outlines.surfaces, outlines.tolerance
    smooth = np.flatnonzero((np.abs(rim.turns) < SMOOTH) & surfaces.analytic[rim.beyond] & (rim.beyond >= 0))
    longest = smooth[np.argsort(-rim.lengths[smooth], kind="stable")]
    springs = list({boundary.super_face[rim.beyond[own]]: own for own in longest[::-1].tolist()}.values())
    springs = sorted(springs, key=lambda own: -rim.lengths[own])[:2]
    if len(springs) < 2:
        return None
    supports, shape = rim.beyond[springs], outlines.local_shape(face, rim.points[springs[0]])
    curvature = shape.curvatures[np.abs(shape.directions @ rim.tangents[springs[0]]).argmin()]
    if abs(curvature) * _LARGEST_FILLET * boundary.size < 1:
        return None
    groove, uses = Groove(surfaces[supports], curvature > 0), outlines.uses(face).start + smooth
    points, opposite = (
        outlines.samples.points[outlines.along(uses[outlines.beyond[uses] == own])] for own in supports
    )
    balls, others = (groove.touching(own, n, 1 / abs(curvature)) for n, own in enumerate((points, opposite)))
    least, most = min(balls.radii.min(), others.radii.min()), max(balls.radii.max(), others.radii.max())
    # Where a fillet runs on to a further support, a few points of one side seem to have another radius.
    growth = min(np.ptp(np.quantile(own.radii, [0.25, 0.75])) for own in (balls, others))
    if growth < max(SAME_SIZE * most, _LEAST_GROWTH * tolerance) or least < tolerance:
        return None
    if not (groove.fit(balls, tolerance).all() and groove.fit(others, tolerance).all()):
        return None
    # The end sections may be cut short by other faces.
    inner = balls.rows(np.argsort(norm(points - rim.points[springs[0]]))[: max(len(points) // 2, 1)])
    arcs = np.vstack([inner.middles, inner.centres - inner.radii[:, None] * inner.normals[:, 1]])
    proximity = Proximity(boundary.part)
    for point in arcs[:: len(arcs) // _ARC_PROBES + 1]:
        if min(proximity.gap(piece, point) for piece in boundary.pieces[face]) > 2 * tolerance:
            return None
    turn = math.acos(np.clip(dot(balls.normals[:, 0], balls.normals[:, 1]).min(), -1, 1))
    if not _LEAST_TURN < turn < _MOST_TURN:
        return None
    least, most = (roundest(own - tolerance / 2, own + tolerance / 2) for own in (least, most))
    depth, sides = _depth(most, turn), tuple(sorted(supports.tolist()))
    return Blend(face, "fillet", most, bool(curvature > 0), sides, depth, _ends(rim, supports), least, True)


def _depth(radius: float, turn: float) -> float:
    return radius * (1 / math.cos(min(turn, 2.4) / 2) - 1)


def _chamfer(boundary: MaximalBoundary, face: int, rim: _Rim, uneven: bool) -> Blend | None:
    """A narrow flat or cone that turns by the same angle to the faces on either side."""
    most = math.pi / 2 - _LEAST_BEVEL if uneven else _MOST_BEVEL
    sides = np.flatnonzero((np.abs(rim.turns) > _LEAST_BEVEL) & (np.abs(rim.turns) < most))
    if len(sides) < 2 or boundary.surfaces.kind[face] not in (Kind.PLANE, Kind.CONE):
        return None
    surface = boundary.surfaces[face]
    if surface.kind == Kind.CONE:
        sides = sides[np.abs(rim.tangents[sides] @ surface.axis) < 1e-3]
    options = []
    for first, second in ((a, b) for a in sides.tolist() for b in sides.tolist() if a < b):
        parallel = surface.kind == Kind.CONE or norm(cross(rim.tangents[first], rim.tangents[second])) < 1e-4
        one, other = rim.turns[first], rim.turns[second]
        is_even = abs(one - other) < _SQUARE and abs(one) < _MOST_BEVEL
        if parallel and (is_even or (uneven and abs(abs(one + other) - math.pi / 2) < _SQUARE)):
            offset = rim.points[second] - rim.points[first]
            flat = surface.kind == Kind.PLANE
            width = (
                norm(cross(offset, rim.tangents[first]))
                if flat
                else abs(offset @ surface.axis) / math.cos(surface.slope)
            )
            if boundary.tolerance < width < 2 * rim.lengths[[first, second]].max():
                options.append((not is_even, float(width), first, second))
    if not options:
        return None
    is_uneven, width, first, second = min(options)
    turn, supports = float(rim.turns[first]), rim.beyond[[first, second]]
    size, other_size, depth = width / 2 / math.cos(turn), None, width / 2 * math.tan(abs(turn))
    if is_uneven:
        other_size, size = sorted((width * abs(math.sin(turn)), width * math.cos(turn)))
        depth = size * other_size / width
    if (
        size > _LARGEST_CHAMFER * boundary.size
        or boundary.area[supports].max() < boundary.area[face]
        or (is_uneven and boundary.area[supports].min() < boundary.area[face] / 2)  # a taper, or a tooth
        or supports[0] == supports[1]
    ):
        return None
    return Blend(
        face,
        "chamfer",
        size,
        turn > 0,
        tuple(supports.tolist()),
        depth,
        _ends(rim, supports),
        other_size,
    )


def _curved_chamfer(outlines: Outlines, face: int, rim: _Rim) -> Blend | None:
    """A free form whose two sides keep one distance from an edge, as around a hole in a slanted face."""
    boundary, turns = outlines.boundary, np.abs(rim.turns)
    sides = np.flatnonzero(
        (turns > _LEAST_BEVEL) & (turns < math.pi / 2) & boundary.surfaces.analytic[rim.beyond]
    )
    longest = sides[np.argsort(-rim.lengths[sides], kind="stable")]
    supports = np.array(list(dict.fromkeys(rim.beyond[longest].tolist()))[:2], int)
    sides = sides[np.isin(rim.beyond[sides], supports)]
    if len(supports) < 2 or np.ptp(np.sign(rim.turns[sides])):
        return None
    is_convex = bool(rim.turns[sides[0]] > 0)
    points = outlines.samples.points[outlines.along(outlines.uses(face).start + sides)]
    groove = Groove(boundary.surfaces[supports], is_convex)
    edge = groove.settled(points, np.zeros(len(points)))
    low, high = np.quantile(norm(edge.centres - points), [0, 1]).tolist()
    is_even = groove.fit(edge, boundary.tolerance).all() and high - low < 2 * boundary.tolerance
    if not is_even or high > _LARGEST_CHAMFER * boundary.size:
        return None
    size = roundest(low - boundary.tolerance / 2, high + boundary.tolerance / 2)
    depth = size * math.sin(turns[sides].max())
    return Blend(face, "chamfer", size, is_convex, tuple(supports.tolist()), depth, _ends(rim, supports))


def _ends(rim: _Rim, supports: np.ndarray) -> tuple[int, ...]:
    return tuple(sorted(set(rim.beyond[np.abs(rim.turns) >= SMOOTH].tolist()) - set(supports.tolist())))


def _tails(outlines: Outlines, rims: list[_Rim], blends: dict[int, Blend]) -> Iterator[Blend]:
    """The faces that carry a fillet on along one of its supports, where the other is out of reach."""
    surfaces = outlines.surfaces
    for blend in (own for own in blends.values() if own.kind == "fillet" and not own.other_size):
        rim = rims[blend.face]
        for face in set(rim.beyond[np.abs(rim.turns) < SMOOTH].tolist()) - {*blends, *blend.supports}:
            surface, smooth = surfaces[face], rims[face].beyond[np.abs(rims[face].turns) < SMOOTH]
            if (
                surface.kind in (Kind.CYLINDER, Kind.TORUS)
                and abs((surface.minor or surface.radius) - blend.size) < outlines.tolerance
                and (surface.sense > 0) == blend.is_convex
                and np.isin(blend.supports, smooth).any()
            ):
                yield replace(blend, face=face, supports=(), ends=())


def _free_chamfers(boundary: MaximalBoundary, rims: list[_Rim], blends: dict[int, Blend]) -> Iterator[Blend]:
    """The faces that carry a chamfer on along a spline, which they can do only as free forms."""
    todo, seen = [own for own in blends.values() if own.kind == "chamfer" and not own.other_size], {*blends}
    for blend in todo:
        rim = rims[blend.face]
        turn = rim.turns[np.isin(rim.beyond, blend.supports)][0]
        for face in sorted(set(rim.beyond[np.abs(rim.turns) < SMOOTH].tolist()) - seen - {-1}):
            own = rims[face]
            supports = np.unique(own.beyond[np.abs(own.turns - turn) < SMOOTH])
            is_like = len(supports) > 1 and np.isin(supports, blend.supports).any()
            if is_like and not boundary.surfaces.analytic[face]:
                seen.add(face)
                todo.append(
                    replace(blend, face=face, supports=tuple(supports.tolist()), ends=_ends(own, supports))
                )
                yield todo[-1]


def _corners(boundary: MaximalBoundary, rims: list[_Rim], blends: dict[int, Blend]) -> Iterator[Blend]:
    """The small faces where three blends of one size meet."""
    for face, rim in enumerate(rims):
        around = [
            blends[other]
            for other in rim.beyond.tolist()
            if other in blends and face not in blends[other].supports
        ]
        if face in blends or len(around) < 2:
            continue
        first, kind = around[0], boundary.surfaces.kind[face]
        alike = all(
            other.kind == first.kind and abs(other.size - first.size) <= SAME_SIZE * first.size
            for other in around
        )
        ball = (
            kind == Kind.SPHERE and abs(boundary.surfaces.minor[face] - first.size) <= SAME_SIZE * first.size
        )
        patch = len(around) == len(rim.beyond) and (
            kind == Kind.PLANE if first.kind == "chamfer" else kind == Kind.FREEFORM
        )
        if alike and (ball or patch) and boundary.area[face] < 8 * first.size**2:
            yield Blend(
                face,
                first.kind,
                first.size,
                first.is_convex,
                (),
                max(other.depth for other in around),
                (),
                is_corner=True,
            )
