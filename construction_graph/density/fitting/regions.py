"""The regions and holes that a contour's segments bound (the paper's section 4), and what they lost."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from occbridge.boundary.subdivision import Subdivision
from occbridge.kernel.arrays import components, firsts, max_by
from occbridge.text import counted

from ..reading.field import Field
from ..wording import figure, places
from .contours import Contour

_SPECK = 1.5  # cells: a hole or a piece of less area is likely to be noise


class Loop(NamedTuple):
    """A closed polygon with the material on its left. Its first point stands again at the end."""

    points: np.ndarray
    on_border: np.ndarray  # for each segment
    area: float  # negative for a hole

    @property
    def middle(self) -> np.ndarray:
        return shapely.get_coordinates(shapely.point_on_surface(shapely.Polygon(self.points)))[0]


Region = list[Loop]  # the outer loop, then the holes


def regions_of(plane: Subdivision, contour: Contour) -> list[Region]:
    """The largest first, so that an island comes after the region whose hole it is in."""
    found: dict[int, Region] = {}
    for halves in plane.outlines(np.isin(np.arange(len(plane)), plane.sides[:, 0])):
        points = plane.ring(halves)
        x, y = (points - points[0]).T
        area = float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
        loop = Loop(points, contour.on_border[np.array(halves) // 2], area)
        found.setdefault(plane.cell[halves[0]], []).append(loop)
    return list(found.values())


def without_small(regions: list[Region], least: float) -> list[Region]:
    large = (region for region in regions if region[0].area >= least)
    return [[loop for loop in region if abs(loop.area) >= least] for region in large]


def small_features(regions: list[Region], field: Field, least: float) -> Iterator[str]:
    loops, cell = [loop for region in regions for loop in region], float(np.median(field.areas))
    for noun, sign, verb in (("hole", -1, "filled"), ("piece", 1, "left out")):
        if gone := [loop.middle for loop in loops if 0 < sign * loop.area < least]:
            yield f"{verb} {counted(len(gone), noun)} of under {figure(least)} mm², at {places(gone)}"
        if kept := [loop.middle for loop in loops if least < sign * loop.area < _SPECK * cell]:
            advice = "--min-area removes such specks"
            yield f"kept {counted(len(kept), noun)} of about one cell or less, at {places(kept)}: {advice}"


_LOSSES = {
    False: (
        "a small or faint hole was lost",
        "a thin or faint member was lost beside the hole",
        "a narrow gap closed and made a hole",
    ),
    True: (
        "a small or faint piece was lost",
        "a narrow gap closed beside the piece",
        "a thin or faint member broke and freed the piece",
    ),
}


def losses(plane: Subdivision, contour: Contour, field: Field) -> Iterator[str]:
    """Where the contour's holes and pieces differ from those of the cells above and below the level."""
    for solid, messages in _LOSSES.items():
        cells, nodes = _deepest(field, contour, solid)
        points = field.nodes[nodes] + 1e-7 * (field.centres(cells) - field.nodes[nodes])
        kept = contour.solid[nodes] == solid
        faces = plane.locate(points[kept])
        joined = (firsts(faces)[faces] != np.arange(len(faces))) | (faces == len(plane))
        new = np.setdiff1d(plane.sides[:, int(not solid)], [*faces, len(plane)])
        if not solid:  # a face with some of the border around it is a hole in the domain, which is no news
            new = np.setdiff1d(new, plane.sides[contour.on_border, 1])
        made = shapely.get_coordinates(shapely.point_on_surface(plane.polygons[new]))
        for message, where in zip(messages, (field.centres(cells[~kept]), points[kept][joined], made)):
            if len(where):
                yield f"{message} at {places(where)}"


def _deepest(field: Field, contour: Contour, solid: bool) -> tuple[np.ndarray, np.ndarray]:
    """For each piece of solid cells, or hole of void ones, the cell and node most surely in it."""
    own = np.flatnonzero((field.densities >= contour.level) == solid)
    corners = field.cells[own]
    patch = components(len(field.nodes), corners[:, :-1].T.ravel(), corners[:, 1:].T.ravel())
    if not solid:
        enclosed = ~np.isin(patch[corners[:, 0]], patch[field.border[:, 0]])
        own, corners = own[enclosed], corners[enclosed]
    depth = (field.nodal if solid else 1 - field.nodal) + (contour.solid == solid)
    label, best = patch[corners[:, 0]], depth[corners].max(1, initial=0)
    deepest = np.flatnonzero(best == max_by(label, best, len(patch))[label])
    deepest = deepest[np.unique(label[deepest], return_index=True)[1]]
    return own[deepest], corners[deepest, depth[corners[deepest]].argmax(1)]
