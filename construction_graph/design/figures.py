"""The figures of one sketch, with the like holes of a profile as one pattern."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .. import model
from ..primitives.curves import Loop, reversed_loop
from ..search.grouping import arrangements
from .forms import Form, form_of
from .patterns import in_plane
from .sketching import Sketcher

_LEAST_PATTERN = 3
_LEAST_LETTERS, _MOST_CORNERS = 4, 40  # free outlines in one sketch, beyond which it is artwork


def figures(sketcher: Sketcher, profiles: list[list[Loop]]) -> tuple[model.Figure, ...]:
    """Each profile's outer loop and its holes; a profile in another's hole comes after that hole."""
    loops = [loop for outer, *holes in profiles for loop in (outer, *map(reversed_loop, holes))]
    free = [len(loop) for loop in loops if not form_of(loop, sketcher.dimensions.tolerance)]
    inner = replace(sketcher, artwork=len(free) >= _LEAST_LETTERS and sum(free) > _MOST_CORNERS)
    sketcher = sketcher if len(profiles) == 1 else inner
    return tuple(
        figure
        for outer, *holes in sorted(profiles, key=lambda loops: -len(loops))
        for figure in (*sketcher.loop(outer, False), *_holes(inner, holes))
    )


def _holes(sketcher: Sketcher, loops: Sequence[Loop]) -> Iterator[model.Figure]:
    dimensions, alike = sketcher.dimensions, defaultdict[object, list[tuple[Loop, Form | None]]](list)
    for loop in loops:
        form = None if sketcher.radial else form_of(reversed_loop(loop), dimensions.tolerance)
        key = form and (form.name, form.sides, *np.round([*form.sizes, form.radius, form.angle], 6).tolist())
        alike[key].append((loop, form))
    for same in alike.values():
        forms = [form for _, form in same if form]
        if len(forms) < _LEAST_PATTERN:
            yield from (figure for loop, _ in same for figure in sketcher.loop(loop, True))
            continue
        cutouts, frame = (
            replace(sketcher, name=f"{sketcher.name}_cutout"),
            np.pad(sketcher.axes, ((0, 0), (0, 1))),
        )
        centres = np.array([form.centre for form in forms])
        for members, repeat in arrangements(centres @ sketcher.axes[:, :2].T, dimensions.tolerance):
            if pattern := in_plane(cutouts, frame, repeat, centres[members[0]]):
                one = cutouts.centred(forms[0])
                yield model.Figure(one.shape, (*pattern[0], *one.places), subtract=True)
                break
