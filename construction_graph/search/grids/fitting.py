"""The plainest block of a grid that holds some samples and avoids others."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .grid import Block, VoxelGrid
from .outline import plainest


class Constraints(NamedTuple):
    required: np.ndarray  # rows
    barred: np.ndarray  # a mask
    faces: np.ndarray  # those that the block has to make, since it must part their samples
    key: int

    @classmethod
    def of(cls, required: np.ndarray, barred: np.ndarray, face: np.ndarray) -> Constraints:
        rows = np.flatnonzero(required)
        faces = np.flatnonzero(np.bincount(face[rows[barred[rows ^ 1]]] + 1)[1:])
        return cls(rows, barred, faces, hash((rows.tobytes(), np.packbits(barred).tobytes())))


def fitted(block: Block, grid: VoxelGrid, constraints: Constraints) -> Block | None:
    """A block of the given one's kind; None where the grid has none that meets the constraints."""
    voxels = grid.voxel_of[constraints.required]
    if len(voxels) == 0 or voxels.min() < 0:
        return None
    needed, blocked = grid.mask_of(voxels), grid.marked(constraints.barred)
    cells = np.asarray(needed.any(1))
    for start, end in _ranges(grid, np.flatnonzero(needed[:, : grid.shape[1]].any(0))):
        allowed = ~np.asarray(blocked[:, start:end].any(1))
        if (cells <= allowed).all():
            # The occurrences of a feature stay apart, though one comb through them all has fewer curves.
            piece = np.zeros(len(cells), int) if block.feature is None else grid.arrangement.pieces(cells)
            parts = [
                plainest(grid.arrangement, cells & (piece == label), allowed)
                for label in np.unique(piece[cells])
            ]
            return _settled(
                replace(block, grid=grid, cells=np.any(parts, axis=0), start=start, end=end), blocked
            )
    return None


def _ranges(grid: VoxelGrid, used: np.ndarray) -> list[tuple[int, int]]:
    """The shortest range around some slabs; for a revolution, a whole turn and then the shortest arcs."""
    slabs = grid.shape[1]
    if not grid.sweep.turns:
        return [(int(used[0]), int(used[-1]) + 1)]
    widest = np.argsort(-np.diff(used, append=used[0] + slabs))[:2]
    arcs = [(int(used[(gap + 1) % len(used)]), int(used[gap]) + 1) for gap in widest]
    return [(0, slabs), *((start, end if end > start else end + slabs) for start, end in arcs)]


def _settled(block: Block, blocked: np.ndarray) -> Block:
    """Run each end on to a face, or out of the part: one that stops on a curved face would only graze it."""
    grid, slabs = block.grid, block.grid.shape[1]
    if grid.sweep.turns:
        return block
    barred, ends = blocked[block.cells].any(0), []
    for index, step in ((block.start, -1), (block.end, 1)):
        reached = index
        while not grid.is_capped(reached) and 0 < reached < slabs and not barred[reached - (step < 0)]:
            reached += step
        ends.append(
            reached if grid.is_capped(reached) or not block.adds or reached == index else index + step
        )
    return replace(block, start=ends[0], end=ends[1])
