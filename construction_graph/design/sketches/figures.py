"""The figures of one sketch, with its teeth and its like holes as patterns."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from occbridge.kernel.motions import compose, move

from ... import model
from ...model.expressions import ZERO
from ...model.skeletons import skeleton_of
from ...primitives.curves import Circle, Line, Loop, reversed_loop, shifted
from ...primitives.steps import Lattice, Repeat, Ring
from ...search.trees.grouping import arrangements
from ..solving.loci import OnCircle
from .forms import Form, form_of
from .patterns import in_plane
from .plane import Plane
from .sketching import figure
from .teeth import teeth_of

_LEAST_PATTERN = 3
_LEAST_LETTERS, _MOST_CORNERS = 4, 40  # free outlines in one sketch, beyond which it is artwork
_MOST_ARCS = 0.3  # of its curves; fonts have splines


def figures(plane: Plane, profiles: list[list[Loop]], adds: bool) -> tuple[model.Figure, ...]:
    """Each profile's outer loop and its holes; a profile in another's hole comes after that hole."""
    loops = [loop for outer, *holes in profiles for loop in (outer, *map(reversed_loop, holes))]
    free = [loop for loop in loops if not form_of(loop, plane.dimensions.tolerance)]
    arcs = [isinstance(segment.curve, Circle) for loop in free for segment in loop]
    is_artwork = len(free) >= _LEAST_LETTERS and len(arcs) > _MOST_CORNERS and np.mean(arcs) < _MOST_ARCS
    inner = replace(plane, is_artwork=plane.is_artwork or bool(is_artwork))
    plane = plane if len(profiles) == 1 else inner
    return tuple(
        own
        for outer, *holes in sorted(profiles, key=lambda loops: -len(loops))
        for own in (*_with_teeth(plane, outer, False, adds), *_holes(inner, holes, adds))
    )


def _with_teeth(plane: Plane, loop: Loop, is_hole: bool, adds: bool) -> Iterator[model.Figure]:
    """One figure, or a core and the pattern of teeth on it."""
    style, frame = plane.style, plane.frame
    teeth = teeth_of(loop, style.teeth == "add", plane.dimensions.tolerance) if style.teeth else None
    if teeth and isinstance(root := teeth.root, Circle):
        repeat: Repeat = Ring(move(frame, np.append(root.centre, 0)), frame[:, 2], teeth.number, None)
    elif teeth and not isinstance(root, Circle):
        repeat = Lattice(teeth.pitch * (plane.axes @ root.direction)[None], (teeth.number,))
    if (
        teeth is None
        or plane.is_artwork
        or (plane.is_radial and (isinstance(root, Circle) or root.direction[0]))
    ):
        yield figure(plane, reversed_loop(loop) if is_hole else loop, is_hole, adds != is_hole)
        return
    yield from _with_teeth(plane, teeth.core, is_hole, adds)
    name = (
        ("fin" if plane.is_radial else "tooth")
        if teeth.adds == adds
        else "groove"
        if plane.is_radial
        else "gap"
    )
    tooth = teeth.tooth if teeth.adds else reversed_loop(teeth.tooth)
    yield (one := _repeated(replace(plane, name=name), tooth, repeat, not teeth.adds, teeth.adds == adds))
    if isinstance(root, Circle) and all(isinstance(segment.curve, Line) for segment in tooth):
        _stand_on(plane, root, one)


def _stand_on(plane: Plane, root: Circle, tooth: model.Figure) -> None:
    """Keep the feet of a tooth on its circle, so that it stays attached to a smaller one."""
    dimensions, last = plane.dimensions, tooth.places[-1]
    if isinstance(last, model.Turn):
        return
    x, y = last.point if isinstance(last, model.Shift) else (ZERO, ZERO)
    radius = plane.radii(root.centre).mark(root.radius, "tangent", plane.swept(root.centre), is_real=False)
    for stroke in skeleton_of(tooth.shape).strokes:
        foot = x + stroke.end[0], y + stroke.end[1]
        if abs(math.hypot(*map(dimensions.solver.value, foot)) - root.radius) <= dimensions.tolerance:
            dimensions.loci.append(OnCircle(foot, (ZERO, ZERO), radius, None, "root"))


def _repeated(plane: Plane, loop: Loop, repeat: Repeat, subtract: bool, adds: bool) -> model.Figure:
    dimensions, owner = plane.dimensions, plane.dimensions.owner
    dimensions.owner = plane.name
    pattern = in_plane(plane, repeat, [loop])
    assert pattern
    if plane.is_radial:
        loop = shifted(loop, pattern.motion[:, 3] @ plane.axes)
    else:
        loop = pattern.plane.seen_from(loop, compose(pattern.motion, plane.frame))
    one = figure(pattern.plane, loop, subtract, adds)
    places, dimensions.owner = pattern.places(), owner
    return replace(one, places=(*places, *one.places))


def _holes(plane: Plane, loops: Sequence[Loop], adds: bool) -> Iterator[model.Figure]:
    tolerance, alike = plane.dimensions.tolerance, defaultdict[object, list[tuple[Loop, Form | None]]](list)
    for loop in loops:
        form = None if plane.is_radial or plane.is_artwork else form_of(reversed_loop(loop), tolerance)
        key = form and (form.name, form.sides, *np.round([*form.sizes, form.radius, form.angle], 6).tolist())
        alike[key].append((loop, form))
    for same in alike.values():
        forms = [form for _, form in same if form]
        is_round = bool(forms) and forms[0].name == "circle"
        word = ("bore" if is_round else "window") if adds else "island"
        own = replace(plane, name=word if plane.name == "base" else f"{plane.name}_{word}")
        if len(forms) < _LEAST_PATTERN:
            yield from (one for loop, _ in same for one in _with_teeth(own, loop, True, adds))
            continue
        ways = arrangements(np.array([form.centre for form in forms]) @ plane.axes.T, tolerance)
        members, repeat = next(way for way in ways if not _is_skewed(way[1]))
        yield _repeated(own, reversed_loop(same[members[0]][0]), repeat, True, not adds)


def _is_skewed(repeat: Repeat) -> bool:
    return (
        isinstance(repeat, Lattice)
        and len(repeat.steps) > 1
        and abs(repeat.steps[0] @ repeat.steps[1]) > 1e-9
    )
