"""What is repeated: a curve in a profile or a primitive, added or removed, a hole or something else."""

from __future__ import annotations

from typing import Literal

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import angles_about, cross, norm, unit
from occbridge.kernel.motions import foot
from occbridge.text import counted, number

from ..group.elements import PARALLEL, SAME_ANGLE
from ..group.matching import Matcher
from .layout import Layout
from .patterns import Pattern
from .threads import Thread

Material = Literal["added", "removed"] | None

_PLURALS = {"linear": "rows", "grid": "grids", "circular": "circles", "helical": "helices"}
_WIDEST_OPENING = np.pi / 3  # between the nodes around a closed wall, of which a circle has twelve
_CENTRED = 0.1  # of a radius: how far from a hole's axis the middle of one of its faces may lie
_MOST_DRAFT = 0.1  # the sine by which a flat may lean
_LEAST_FLAT = 0.4  # of the area of an occurrence, whose other faces are its chamfers and rounds


def is_in_profile(matcher: Matcher, pattern: Pattern) -> bool:
    """Whether all occurrences are open runs of side faces between the same two caps (property P1)."""
    boundary, surfaces = matcher.boundary, matcher.boundary.surfaces
    faces = pattern.faces.ravel()
    owner, _, beyond = boundary.outline(faces)
    touching = np.unique(owner[beyond >= 0] * len(boundary) + beyond[beyond >= 0]) % len(boundary)
    touches_all = np.bincount(touching, minlength=len(boundary)) == len(faces)
    caps = np.flatnonzero(touches_all & (surfaces.kind == Kind.PLANE))
    if len(caps) != 2 or surfaces.axis[caps[0]] @ surfaces.axis[caps[1]] > -PARALLEL:
        return False
    direction, own = surfaces.axis[caps[0]], surfaces[faces]
    along = np.abs(own.axis @ direction)
    is_swept = np.isin(own.kind, (Kind.CYLINDER, Kind.EXTRUSION)) & (along > PARALLEL)
    lateral = np.where(own.kind == Kind.PLANE, along < SAME_ANGLE, is_swept)
    is_loop = np.isin(boundary.outline(pattern.faces[0])[2], [*caps, *pattern.faces[0]]).all()
    return bool(lateral.all() and not is_loop)


def axis_point(matcher: Matcher, pattern: Pattern, closed: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """A feature's middle, moved onto the axis of its hole or boss where it has one such axis."""
    faces = pattern.faces[0]
    walls = faces[closed | (matcher.boundary.surfaces.has_axis[faces] & (len(faces) == 1))]
    if len(walls) == 0 or not _are_coaxial(matcher, walls, walls[0]).all():
        return centre
    wall, layout = matcher.boundary.surfaces[walls[0]], pattern.layout
    point = foot(centre, wall.origin, wall.axis)
    off_axis = norm(cross(point - layout.point, layout.directions[0]))
    return centre if layout.turns and off_axis <= 4 * matcher.boundary.tolerance else point


def describe(
    matcher: Matcher, pattern: Pattern, closed: np.ndarray, centre: np.ndarray, in_profile: bool
) -> tuple[str, Material]:
    """For a flange: "6 holes Ø6 on a Ø80 circle", and "removed"."""
    layout = pattern.layout
    if flats := _flats(matcher, pattern):
        return flats[0], None if in_profile else flats[1]
    material = None if in_profile else _material(matcher, pattern, closed)
    empty = int(np.prod(layout.count)) - len(pattern.faces)
    skips = f", {counted(empty, 'place')} empty" if empty else ""
    noun = _noun(matcher, pattern, closed, in_profile, material)
    return f"{len(pattern.faces)} {noun} {_arrangement(layout, centre)}{skips}", material


def describe_thread(thread: Thread) -> str:
    """For a screw: "12 turns of a right-hand thread Ø6, rising 1 a turn"."""
    what = f"{'right' if thread.rise > 0 else 'left'}-hand {'thread' if thread.is_screw else 'helix'}"
    size = f" Ø{number(thread.diameter)}" * thread.is_screw  # a coil's edges may lie anywhere on its wire
    return f"{len(thread.turns)} whole turns of a {what}{size}, rising {number(abs(thread.rise))} a turn"


def _arrangement(layout: Layout, centre: np.ndarray) -> str:
    if not layout.turns:
        if layout.pitch is None:
            return "in a row, unevenly spaced"
        counts, pitches = (" × ".join(map(number, values)) for values in (layout.count, layout.pitch))
        return f"in a {'row' if layout.kind == 'linear' else f'{counts} grid'}, {pitches} apart"
    size = f"Ø{number(2 * norm(cross(centre - layout.point, layout.directions[0])))}"
    if layout.pitch is None:
        return f"unevenly on a {size} circle"
    if layout.rise is not None:
        return f"on a {size} helix, {number(layout.pitch[0])}° and {number(abs(layout.rise))} apart"
    return f"on a {size} circle" + ("" if layout.closed else f", {number(layout.pitch[0])}° apart")


def _material(matcher: Matcher, pattern: Pattern, closed: np.ndarray) -> Material:
    """A feature that bulges on the whole is added, and one that is hollow on the whole is removed."""
    boundary, faces = matcher.boundary, pattern.faces[0]
    surfaces = boundary.surfaces[faces]
    if len(faces) == 1 and surfaces.kind[0] == Kind.PLANE:  # a rib's top looks just like a chamfer
        return None
    closed = closed & (surfaces.kind <= Kind.CONE)
    if len(senses := np.unique(surfaces.sense[closed])) == 1 and boundary.area[faces] @ (2 * closed - 1) > 0:
        return "added" if senses[0] > 0 else "removed"  # mostly round walls, whatever their blends
    _, edge, beyond = boundary.outline(faces)
    turning, inner = boundary.convexity[edge] * matcher.edges.length[edge], np.isin(beyond, faces)
    radius = np.where(surfaces.minor > 0, surfaces.minor, surfaces.radius)
    curving = (surfaces.sense * boundary.area[faces])[radius > 0] / radius[radius > 0]
    bulge = turning[inner].sum() / 2 + curving.sum()
    bulge = bulge if abs(bulge) > boundary.tolerance else -turning[~inner].sum()
    return None if abs(bulge) <= boundary.tolerance else "added" if bulge > 0 else "removed"


def _flats(matcher: Matcher, pattern: Pattern) -> tuple[str, Material] | None:
    """The sides of a nut or a socket: each mostly one plane, in a section that bends one way all round."""
    boundary, layout, faces = matcher.boundary, pattern.layout, pattern.faces[0]
    if not (layout.closed and layout.fill == 1):
        return None
    direction, surfaces = layout.directions[0], boundary.surfaces[faces]
    is_side = np.abs(surfaces.axis @ direction) < _MOST_DRAFT
    flat = faces[np.argmax(boundary.area[faces] * is_side * (surfaces.kind == Kind.PLANE))]
    wall, centre = boundary.surfaces[flat], matcher.faces.centre[flat]
    arm = centre - foot(centre, layout.point, direction)
    is_askew = abs(wall.axis @ unit(arm)) < 1 - _MOST_DRAFT or abs(wall.axis @ direction) > _MOST_DRAFT
    if wall.kind != Kind.PLANE or is_askew:
        return None
    outward, edge = np.sign(wall.axis @ arm), boundary.outline(faces)[1]
    upright = np.abs(boundary.edge_middles[1][edge] @ direction) > 1 - _MOST_DRAFT
    rounds = (surfaces.kind == Kind.CYLINDER) & (np.abs(surfaces.axis @ direction) > PARALLEL)
    bends = outward * np.concatenate([boundary.convexity[edge[upright]], surfaces.sense[rounds]])
    if (bends < -SAME_ANGLE).any() or boundary.area[flat] < boundary.area[faces].sum() * _LEAST_FLAT:
        return None
    count = len(pattern.faces)
    size = number(2 * abs(arm @ unit(wall.axis - (wall.axis @ direction) * direction)))
    where = f" around a Ø{size} circle" if count % 2 else f", {size} across"
    if outward < 0:
        return f"{count} flats of a socket{where}", "removed"
    return f"{count} flats{where}", None


def _noun(
    matcher: Matcher, pattern: Pattern, closed: np.ndarray, in_profile: bool, material: Material
) -> str:
    if pattern.inner:
        return _PLURALS[pattern.inner[0].layout.kind]
    faces, boundary = pattern.faces[0], matcher.boundary
    size = counted(len(faces), "face")
    if in_profile:
        return f"repeats of {size} in one profile"
    surfaces, moments = boundary.surfaces[faces], matcher.faces
    sense = -1 if material == "removed" else 1
    walls = np.flatnonzero((surfaces.kind == Kind.CYLINDER) & (surfaces.sense == sense))
    if len(walls):
        wall = walls[np.argmin(surfaces.radius[walls])]
        off_axis = norm(cross(moments.centre[faces] - surfaces.origin[wall], surfaces.axis[wall]))
        is_round = off_axis < _CENTRED * np.maximum(surfaces.radius[wall], moments.radius[faces])
        if (is_round | (closed & _are_coaxial(matcher, faces, faces[wall]))).all():
            return f"{'holes' if sense < 0 else 'bosses'} Ø{number(2 * surfaces.radius[wall])}"
    if len(faces) == 1 and surfaces.kind[0] == Kind.SPHERE:
        return f"{'dimples' if material == 'removed' else 'domes'} R{number(surfaces.minor[0])}"
    if len(faces) == 1 and surfaces.kind[0] == Kind.PLANE:
        return "flat faces"
    noun = "features" if material is None else "protrusions" if material == "added" else "cuts"
    return f"{noun} of {size}"


def closed_walls(matcher: Matcher, faces: np.ndarray) -> np.ndarray:
    """Which faces go all the way round an axis of their own."""
    boundary, edges = matcher.boundary, matcher.boundary.edge_pieces
    closed = boundary.surfaces.has_axis[faces]
    for row in np.flatnonzero(closed & (boundary.area[faces] > 0)).tolist():
        wall = boundary.surfaces[faces[row]]
        _, node = edges.nodes_of(edges.use_edge[boundary.face_of[edges.use_face] == faces[row]])
        angles = np.sort(angles_about(wall.axis, edges.nodes[node] - wall.origin))
        closed[row] = np.diff(angles, append=angles[0] + 2 * np.pi).max() < _WIDEST_OPENING
    return closed


def _are_coaxial(matcher: Matcher, faces: np.ndarray, wall: int) -> np.ndarray:
    own, other = matcher.boundary.surfaces[faces], matcher.boundary.surfaces[wall]
    apart = norm(cross(own.origin - other.origin, other.axis))
    return (np.abs(own.axis @ other.axis) > PARALLEL) & (apart <= 4 * matcher.boundary.tolerance)
