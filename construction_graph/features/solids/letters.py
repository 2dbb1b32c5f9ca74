"""Lettering as one solid, so that the search never sees its outlines."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import upright
from occbridge.kernel.motions import IDENTITY

from ...primitives.primitive import Primitive, Recognised
from ...primitives.shaped import Shaped
from ...primitives.sweep import Sweep
from ..lettering import find_lettering
from ..original import Original
from ..outlines import Outlines
from ..pockets import find_prisms
from .profiles import flat_of

_LEAST_EDGES, _LEAST_OUTLINES = 6, 2  # of a letter; of such outlines in one face
_SAME_DECIMALS = 7


@dataclass(frozen=True, eq=False)
class Letters(Shaped):
    letters: tuple[Primitive, ...]
    surface: float  # the level of the face that they are in: `start` or `end`

    def noun(self, adds: bool) -> str:
        return "lettering"

    def holds(self, points: np.ndarray) -> np.ndarray:
        return np.any([letter.contains(points) for letter in self.letters], axis=0)

    def skin(self, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros((0, 3)), np.zeros((0, 3))  # all of it is the part's own faces


def letterings(original: Original, outlines: Outlines) -> Iterator[Recognised]:
    """One for all the letters between two levels, whichever faces they are in."""
    is_long = np.bincount(outlines.loop) >= _LEAST_EDGES
    hosts = outlines.face[np.unique(outlines.loop, return_index=True)[1][is_long]]
    if np.bincount(hosts, minlength=1).max() < _LEAST_OUTLINES:
        return
    surfaces, found = original.surfaces, dict[tuple[Any, ...], Any]()
    for lettering in find_lettering(outlines, find_prisms(outlines, (), ())):
        faces = np.unique(original.boundary.face_of[list(lettering.faces)])
        host = min(set(outlines.beyond[outlines.uses_of(faces.tolist())].tolist()) - set(faces.tolist()))
        frame = original.sketch_frame(upright(surfaces.axis[host]), np.zeros(3), align=True)
        levels, surface = surfaces.origin[faces] @ frame[:, 2], float(surfaces.origin[host] @ frame[:, 2])
        is_level = (surfaces.kind[faces] == Kind.PLANE) & (surfaces.axis[faces] @ surfaces.axis[host] > 0.5)
        # By the file's own numbers: print can be shallower than the tolerance, and is then only set aside.
        relief = original.boundary.surfaces[host].distance(original.boundary.centroid[faces])
        is_cap = is_level & (np.abs(relief) > lettering.depth / 2)
        if not is_cap.any():
            continue
        floor = float(levels[is_cap][0])
        start, end = sorted((surface, floor if floor != surface else surface - lettering.depth))
        letters = tuple(
            replace(flat_of(original, cap, frame, start, end), sweep=Sweep(IDENTITY, False))
            for cap in faces[is_cap].tolist()
        )
        key = lettering.raised, *np.round([*frame.ravel(), start, end, surface], _SAME_DECIMALS).tolist()
        _, others, walls = found.get(key, (None, (), []))
        found[key] = (frame, surface), others + letters, [*walls, *faces[~is_level | is_cap].tolist()]
    for (raised, *_), ((frame, surface), letters, walls) in found.items():
        x0, y0, x1, y1 = shapely.total_bounds([letter.polygon for letter in letters])
        start, end, around = letters[0].start, letters[0].end, shapely.box(x0, y0, x1, y1)
        bounds = np.array([[x0, y0, start], [x1, y1, end]])
        solid = Letters(
            Sweep(frame, False), letters[0].loops[:1], around, start, end, bounds, letters, surface
        )
        yield Recognised(raised, solid, np.array(walls), is_sole=True)
