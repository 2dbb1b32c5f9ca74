"""The density contour of one level, closed along the domain's border (the paper's section 3)."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from occbridge.kernel.arrays import norm, sum_by, unit

from ..reading.field import STRAIGHT, Field

_CONTRAST = 0.4  # a cell that stands out this far from all its nodes is a feature one cell wide
# How close a contour may come to a node, as a share of the edge: anywhere, and where it passes on both sides.
_MARGIN, _PINCH_MARGIN = 1e-6, 0.1
_JUMP, _TILT = 2e-3, 1e-3
_UPRIGHT = 0.65  # of a drawing's contour; the steps of slanted sides make about half
_CRISP, _MOSTLY = 0.4, 0.6  # from mid-grey, for a cell to be black or white; and the share of such cells
_LEVELS = 1e-4, 1 - 1e-4


class Contour(NamedTuple):
    """Segments in no order, each with the material on its left."""

    level: float
    segments: np.ndarray
    on_border: np.ndarray
    solid: np.ndarray  # for each node

    @property
    def area(self) -> float:
        start, end = np.moveaxis(self.segments - self.segments[:1, :1], 1, 0)
        return float((start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]).sum() / 2)


class Contours:
    def __init__(self, field: Field) -> None:
        self.field, around = field, field.nodal[field.cells]
        self._ridges = np.flatnonzero(field.densities - around.max(1) > _CONTRAST)
        self._grooves = np.flatnonzero(around.min(1) - field.densities > _CONTRAST)
        rim, end = np.unique(field.border.ravel(), return_inverse=True)
        outward = unit(field.nodes[field.border[:, ::-1]] - field.nodes[field.border]).reshape(-1, 2)
        self._bends = rim[norm(sum_by(end, outward, len(rim))) > STRAIGHT]

    @property
    def stepped(self) -> bool:
        """Whether the field goes from black to white at once, so that its contours show the cells' steps."""
        flags = (self.field.nodal >= 0.5)[self.field.cells]
        cut = self.field.densities[flags.any(1) & ~flags.all(1)]
        return bool((np.abs(cut - 0.5) > _CRISP).sum() > _MOSTLY * len(cut))

    def of_drawing(self) -> Contour | None:
        """Level 0.5, for black and white with mostly upright sides: it gives their dimensions exactly."""
        if not np.isin(self.field.densities, (0, 1)).all():
            return None
        contour = self.at(0.5)
        steps = np.abs(np.diff(contour.segments[~contour.on_border], axis=1))[:, 0]
        upright = steps.min(1) < STRAIGHT * steps.max(1)
        return contour if steps[upright].sum() > _UPRIGHT * norm(steps).sum() else None

    def keeping(self, area: float) -> Contour:
        """The contour that comes nearest to enclosing an area."""

        def miss(contour: Contour) -> float:
            return abs(contour.area / area - 1)

        contour = self._search(area, tilt=0, hold=True)
        if miss(contour) > _JUMP:  # many nodes have the same value, and pass the level together
            contour = min(contour, self._search(area, _TILT, hold=True), key=miss)
        if miss(contour) > 4 * _JUMP:  # so much is one cell wide that holding it leaves the level no say
            contour = min(contour, self._search(area, _TILT, hold=False), key=miss)
        return contour

    def _search(self, area: float, tilt: float, hold: bool) -> Contour:
        excess: dict[float, float] = {}

        def miss(level: float) -> float:
            if level not in excess:
                excess[level] = self.at(level, tilt, hold).area / area - 1
            return excess[level] if abs(excess[level]) > (_JUMP / 4 if tilt else 1e-6) else 0.0

        if miss(0.5):
            with suppress(ValueError):  # no level encloses that much, or that little
                brentq(miss, 0.5, _LEVELS[excess[0.5] > 0], xtol=1e-7 if tilt else 1e-5, disp=False)
        return self.at(min(excess, key=lambda level: abs(excess[level])), tilt, hold)

    @cached_property
    def _surroundings(self) -> np.ndarray:
        """A wider average at each node. A little of it decides between nodes of the same value."""
        values = self.field.nodal
        for _ in range(2):
            values = self.field.at_nodes(values[self.field.cells].mean(1))
        return values - self.field.nodal

    def at(self, level: float, tilt: float = 0, hold: bool = True) -> Contour:
        field = self.field
        values = field.nodal + (tilt * self._surroundings if tilt else 0)
        values = self._held(values, level) if hold else values
        solid = values >= level
        flags = solid[field.cells]
        cut = np.flatnonzero(flags.any(1) & ~flags.all(1))
        edges, exits, entries = _crossed_edges(field.cells[cut], solid, field.densities[cut] >= level)
        rim = field.border[solid[field.border].any(1)]
        partial = ~solid[rim].all(1)
        edges = np.concatenate([edges, rim[partial]])
        edges = np.where(solid[edges[:, :1]], edges, edges[:, ::-1])  # so both cells of an edge get one point

        margins = np.where(self._pinched(edges, exits, entries), _PINCH_MARGIN, _MARGIN)
        share = (values[edges[:, 0]] - level) / (values[edges[:, 0]] - values[edges[:, 1]])
        start, end = field.nodes[edges[:, 0]], field.nodes[edges[:, 1]]
        points = start + share.clip(margins[:, 0], 1 - margins[:, 1])[:, None] * (end - start)

        along = field.nodes[rim]
        along[~solid[rim]] = points[len(points) - partial.sum() :]
        segments = np.concatenate([np.stack([points[exits], points[entries]], axis=1), along])
        return Contour(level, segments, np.arange(len(segments)) >= len(exits), solid)

    def checkered(self, level: float) -> np.ndarray:
        """The nodes at which members and gaps one cell wide meet, so that neither can be kept."""
        return np.intersect1d(*self._thin(level))

    def _thin(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        cells, densities = self.field.cells, self.field.densities
        members = self._ridges[densities[self._ridges] >= level]
        gaps = self._grooves[densities[self._grooves] < level]
        return np.unique(cells[members]), np.unique(cells[gaps])

    def _held(self, values: np.ndarray, level: float) -> np.ndarray:
        """Averaging wipes out what is one cell wide, so its nodes are held on its side of the level."""
        members, gaps = self._thin(level)
        members, gaps = np.setdiff1d(members, gaps), np.setdiff1d(gaps, members)
        values[members] = np.maximum(values[members], level)
        values[gaps] = np.minimum(values[gaps], level - 1e-9)
        return values

    def _pinched(self, edges: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The ends of crossed edges where a contour close to the node would leave a neck, spike or sliver.

        Each edge is listed twice, and each segment joins a `first` edge to a `second`.
        """
        nodes, border = self.field.nodes, self.field.border
        own, end = np.unique(edges.ravel(), return_inverse=True)
        count, ends = np.bincount(end, minlength=len(own)), end.reshape(-1, 2)
        passes = count // 2 - np.bincount(ends[first][ends[first] == ends[second]], minlength=len(own))
        pull = sum_by(end, unit(nodes[edges[:, ::-1]] - nodes[edges]).reshape(-1, 2), len(own))
        pinched = (passes != 1) | (norm(pull) < count / 2) | np.isin(own, self._bends)
        on_border = np.isin(edges, border)
        return pinched[ends] | (on_border & (~on_border[:, ::-1] | (count[ends] > 2)))


def _crossed_edges(
    cells: np.ndarray, solid: np.ndarray, full: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The edges that the contour crosses, and the two that each segment joins.

    Going round a cell, a segment runs from where the material ends to where it begins. A saddle leaves a
    choice, which the cell's own density makes: a full cell joins its solid corners, an empty one parts them.
    """
    following = np.roll(cells, -1, axis=1)
    cell, side = np.nonzero(solid[cells] != solid[following])
    edges = np.column_stack([cells[cell, side], following[cell, side]])
    counts = np.bincount(cell, minlength=len(cells))
    exits = np.flatnonzero(solid[edges[:, 0]])
    own = cell[exits]
    first = (np.cumsum(counts) - counts)[own]
    entries = first + (exits - first + np.where(full[own], 1, -1)) % counts[own]
    return edges, exits, entries
