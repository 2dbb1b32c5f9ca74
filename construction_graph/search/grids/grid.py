"""All the primitives of one sweep: unions of its sketch's cells, between two of its levels."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from occbridge.kernel.arrays import in_box

from ...primitives.curves import TURN
from ...primitives.primitive import Primitive
from ...primitives.steps import OPERATION_COST
from ...primitives.sweep import Sweep
from .arrangement import Arrangement
from .projection import Projection

_OFF_CENTRE = 0.4637  # of a slab: the middle itself often lies on some other face
_JITTER = 0.6  # tolerances
_LENGTH_COST, _UPRIGHT_GAIN = 0.2, 0.05  # each under one curve, so that it only breaks a tie


class VoxelGrid:
    """A grid of voxels, cells by slabs, and the voxel that each sample within it falls in.

    A revolution's slabs are counted on past a full turn, so that a range can start anywhere.
    """

    def __init__(self, sweep: Sweep, projection: Projection, tolerance: float) -> None:
        self.sweep, self.levels, self.capped, self.faces = (
            sweep,
            projection.levels,
            projection.capped,
            projection.faces,
        )
        self.arrangement = Arrangement(projection.traces, projection.box, tolerance)
        self.shape = len(self.arrangement), len(self.levels) - 1
        self.samples, self.voxels, self.seen = np.zeros(0, int), np.zeros(0, int), 0

    def admit(self, points: np.ndarray) -> None:
        """Sort in the samples that are new since the last call."""
        coordinates, box = self.sweep.coordinates(points[self.seen :]), self.arrangement.box
        if self.sweep.turns:
            coordinates[:, 2] = (coordinates[:, 2] - self.levels[0]) % TURN + self.levels[0]
        rows = in_box(coordinates, np.append(box[0], self.levels[0]), np.append(box[1], self.levels[-1]))
        cell = self.arrangement.cells.locate(coordinates[rows, :2])
        rows, cell = rows[cell < self.shape[0]], cell[cell < self.shape[0]]
        slab = np.searchsorted(self.levels, coordinates[rows, 2]) - 1
        self.samples = np.concatenate([self.samples, rows + self.seen])
        self.voxels = np.concatenate([self.voxels, cell * self.shape[1] + slab])
        self.seen = len(points)
        self.voxel_of = np.full(len(points), -1, np.int32)
        self.voxel_of[self.samples] = self.voxels

    def in_empty_voxels(self, most: int, random: np.random.Generator) -> np.ndarray:
        """A point in each voxel that has no sample, or in a random choice of them."""
        empty = np.flatnonzero(np.bincount(self.voxels, minlength=int(np.prod(self.shape))) == 0)
        cell, slab = np.divmod(random.permutation(empty)[:most], self.shape[1])
        levels = self.levels[slab] + _OFF_CENTRE * np.diff(self.levels)[slab]
        # Inner points have round coordinates, which would put them on the lines of other grids.
        jitter = random.uniform(-_JITTER, _JITTER, (len(cell), 2)) * self.arrangement.tolerance
        coordinates = np.column_stack([self.arrangement.inner_points[cell] + jitter, levels])
        return self.sweep.points(coordinates[np.isfinite(coordinates[:, 0])])

    def marked(self, mask: np.ndarray) -> np.ndarray:
        """By cell and slab, whether any sample of a mask is there; for a revolution, over two turns."""
        return self.mask_of(np.compress(mask[self.samples], self.voxels))

    def mask_of(self, voxels: np.ndarray) -> np.ndarray:
        mask = np.zeros(self.shape, bool)
        mask.ravel()[voxels] = True
        return np.hstack([mask, mask]) if self.sweep.turns else mask

    def level(self, index: int) -> float:
        turns, slab = divmod(index, self.shape[1]) if self.sweep.turns else (0, index)
        return float(self.levels[slab] + turns * TURN)

    def is_capped(self, index: int) -> bool:
        return bool(self.capped[index % self.shape[1] if self.sweep.turns else index])


@dataclass(frozen=True, eq=False)
class Block:
    """Some cells of a grid between two levels, added or cut."""

    grid: VoxelGrid
    adds: bool
    cells: np.ndarray
    start: int
    end: int
    feature: int | None = None  # set on a hole or a repeated feature, which no larger block may absorb
    settled: Block | None = None  # its form in an earlier round, which fresh samples have tested

    def cover(self) -> np.ndarray:
        """Which of all samples are in it."""
        grid = self.grid
        mask = np.zeros(grid.shape, bool)
        mask[:, np.arange(self.start, self.end) % grid.shape[1]] = self.cells[:, None]
        return np.append(mask.ravel(), False)[grid.voxel_of]

    def pairs_astride(self, most: int, depth: float, random: np.random.Generator) -> np.ndarray:
        """A pair of points astride each outer side of its voxels, or astride a random choice of them."""
        grid, arrangement = self.grid, self.grid.arrangement
        levels = np.array([grid.level(index) for index in range(self.start, self.end + 1)])
        edges = np.flatnonzero(arrangement.border(self.cells))
        edge, slab = np.divmod(random.permutation(len(edges) * (len(levels) - 1))[:most], len(levels) - 1)
        middles, normals = arrangement.edge_middles
        pairs = middles[edges[edge], None] + depth * normals[edges[edge], None] * [[-1], [1]]
        walls = grid.sweep.on_walls(pairs, levels[slab] + _OFF_CENTRE * np.diff(levels)[slab])
        if grid.sweep.turns and not self.is_partial_turn:
            return walls
        inner = arrangement.inner_points[self.cells]
        inner = random.permutation(inner[np.isfinite(inner[:, 0])])[: most // 2]
        inner = inner + random.uniform(-_JITTER, _JITTER, inner.shape) * arrangement.tolerance
        ends = grid.sweep.on_ends(inner.repeat(2, axis=0), np.tile(levels[[0, -1]], len(inner)), depth)
        return np.concatenate([walls, ends])

    @cached_property
    def primitive(self) -> Primitive:
        grid = self.grid
        loops, polygon = grid.arrangement.loops(self.cells)
        shapely.prepare(polygon)
        whole = grid.sweep.turns and not self.is_partial_turn
        start, end = (0.0, TURN) if whole else (grid.level(self.start), grid.level(self.end))
        return Primitive(grid.sweep, tuple(loops), polygon, start, end)

    @property
    def is_partial_turn(self) -> bool:
        return self.grid.sweep.turns and self.end - self.start < self.grid.shape[1]

    @cached_property
    def cost(self) -> float:
        """What it asks of a reader: one unit for each curve, and several for the operation."""
        oblique = np.abs(self.grid.sweep.frame[:, 2]).max() < 1
        extras = 0.5 * self.grid.sweep.turns + 3 * self.is_partial_turn + oblique
        if not self.grid.sweep.turns:  # of equal ways to draw a block, the shortest and upright one
            length = self.grid.level(self.end) - self.grid.level(self.start)
            extras += _LENGTH_COST * length / (length + np.ptp(self.grid.arrangement.box, axis=0).max())
            extras -= _UPRIGHT_GAIN * self.grid.sweep.frame[2, 2]
        return OPERATION_COST + self.grid.arrangement.segment_count(self.cells) + extras
