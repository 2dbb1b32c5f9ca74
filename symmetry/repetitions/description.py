"""What is repeated: a curve in a profile or a primitive, added or removed, a hole or something else."""

from __future__ import annotations

from typing import Literal

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, norm
from occbridge.kernel.motions import foot
from occbridge.text import counted, number

from ..group.elements import PARALLEL, SAME_ANGLE
from ..group.matching import Matcher
from .patterns import Pattern

Material = Literal["added", "removed"] | None


def is_in_profile(matcher: Matcher, pattern: Pattern) -> bool:
    """Whether all occurrences are open runs of side faces between the same two caps (property P1)."""
    boundary, surfaces = matcher.boundary, matcher.boundary.surfaces
    faces = pattern.faces.ravel()
    owner, _, beyond = boundary.outline(faces)
    touching = np.unique(owner[beyond >= 0] * len(boundary) + beyond[beyond >= 0]) % len(boundary)
    caps = np.flatnonzero(
        (np.bincount(touching, minlength=len(boundary)) == len(faces)) & (surfaces.kind == Kind.PLANE)
    )
    if len(caps) != 2 or surfaces.axis[caps[0]] @ surfaces.axis[caps[1]] > -PARALLEL:
        return False
    direction, own = surfaces.axis[caps[0]], surfaces[faces]
    along = np.abs(own.axis @ direction)
    lateral = np.where(
        own.kind == Kind.PLANE,
        along < SAME_ANGLE,
        np.isin(own.kind, (Kind.CYLINDER, Kind.EXTRUSION)) & (along > PARALLEL),
    )
    is_loop = np.isin(boundary.outline(pattern.faces[0])[2], [*caps, *pattern.faces[0]]).all()
    return bool(lateral.all() and not is_loop)


def material_of(matcher: Matcher, pattern: Pattern) -> Material:
    """A feature that bulges on the whole is added, and one that is hollow on the whole is removed."""
    boundary, faces = matcher.boundary, pattern.faces[0]
    _, edge, beyond = boundary.outline(faces)
    turning, inner = boundary.convexity[edge] * matcher.edges.length[edge], np.isin(beyond, faces)
    surfaces = boundary.surfaces[faces]
    radius = np.where(surfaces.minor > 0, surfaces.minor, surfaces.radius)
    curving = (surfaces.sense * boundary.area[faces])[radius > 0] / radius[radius > 0]
    bulge = turning[inner].sum() / 2 + curving.sum()
    bulge = bulge if abs(bulge) > boundary.tolerance else -turning[~inner].sum()
    return None if abs(bulge) <= boundary.tolerance else "added" if bulge > 0 else "removed"


def describe(
    matcher: Matcher, pattern: Pattern, centre: np.ndarray, in_profile: bool, material: Material
) -> str:
    """For a flange: "6 holes Ø6 on a Ø80 circle"."""
    layout, count = pattern.layout, len(pattern.faces)
    what = f"{count} {_noun(matcher, pattern, in_profile, material)}"
    empty = int(np.prod(layout.count)) - count
    skips = f", {counted(empty, 'place')} empty" if empty else ""
    if layout.kind == "circular":
        circle = f"Ø{number(2 * norm(centre - foot(centre, layout.point, layout.directions[0])))} circle"
        if layout.pitch is None:
            return f"{what} unevenly on a {circle}"
        return (
            f"{what} on a {circle}" + ("" if layout.closed else f", {number(layout.pitch[0])}° apart") + skips
        )
    if layout.pitch is None:
        return f"{what} in a row, unevenly spaced"
    counts, pitches = (" × ".join(map(number, values)) for values in (layout.count, layout.pitch))
    return f"{what} in a {'row' if layout.kind == 'linear' else f'{counts} grid'}, {pitches} apart{skips}"


def _noun(matcher: Matcher, pattern: Pattern, in_profile: bool, material: Material) -> str:
    if pattern.inner:
        return {"linear": "rows", "grid": "grids", "circular": "circles"}[pattern.inner[0].layout.kind]
    faces, boundary = pattern.faces[0], matcher.boundary
    size = counted(len(faces), "face")
    if in_profile:
        return f"repeats of {size} in one profile"
    surfaces, centres = boundary.surfaces[faces], matcher.faces.centre[faces]
    sense = -1 if material == "removed" else 1
    walls = np.flatnonzero((surfaces.kind == Kind.CYLINDER) & (surfaces.sense == sense))
    if len(walls):
        wall = walls[np.argmin(surfaces.radius[walls])]
        off_axis = norm(cross(centres - surfaces.origin[wall], surfaces.axis[wall]))
        if off_axis.max() < surfaces.radius[wall] / 10:
            return f"{'holes' if sense < 0 else 'bosses'} Ø{number(2 * surfaces.radius[wall])}"
    if len(faces) == 1 and surfaces.kind[0] == Kind.SPHERE:
        return f"{'dimples' if material == 'removed' else 'domes'} R{number(surfaces.minor[0])}"
    noun = "features" if material is None else "protrusions" if material == "added" else "cuts"
    return f"{noun} of {size}"
