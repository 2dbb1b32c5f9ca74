"""The blocks of one grid that could be the last operation, and what each would gain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from occbridge.kernel.arrays import components

from .grid import Block, VoxelGrid

_MOST_RANGES = 48
_MOST_PROPOSALS = 160
_WHOLE, _BEGUN = 0.999, 0.3  # the share of a goal's samples that finishes it; the most that less is worth
_PART_TURN, _WHOLE_TURN = 0.6, 0.99  # against an extrusion that makes the same faces
GOOD_ENOUGH = 0.6  # of the best score: blocks this good are taken without looking again


class Goals(NamedTuple):
    """What blocks of one kind are wanted for. A goal is a face, or a set of samples that stands for one."""

    adds: bool
    goal: np.ndarray  # by sample; -1 for none
    barred: np.ndarray  # by sample
    worth: np.ndarray  # by goal
    size: np.ndarray  # by goal: how many samples it has
    face: np.ndarray  # by goal: the face that a grid must fit, or -1
    partial: float  # what is taken off for each goal that a block only begins

    def most_for(self, grid: VoxelGrid) -> float:
        """The score of a block that would finish every goal that fits a grid."""
        return float(self.worth @ (np.append(grid.faces, True)[self.face] & (self.size > 0)))


class Proposal(NamedTuple):
    score: float
    block: Block
    gains: np.ndarray  # the samples of the faces that it would make or clear
    is_clean: bool  # it finishes every face that it begins


def proposals(grid: VoxelGrid, goals: Goals) -> Iterator[Proposal]:
    """The best connected sets of cells that some range of slabs allows, none two for the same sample."""
    (cells, slabs), count = grid.shape, len(goals.worth)
    goal = goals.goal[grid.samples]
    rows = np.flatnonzero(goal >= 0)
    rows = rows[np.append(grid.faces, True)[goals.face[goal[rows]]]]
    if len(rows) == 0:
        return
    barred = grid.marked(goals.barred)
    rows = rows[~barred[:, :slabs].ravel()[grid.voxels[rows]]]
    if len(rows) == 0:
        return
    sample, goal, voxel = grid.samples[rows], goal[rows], grid.voxels[rows]
    keys, weights = np.unique(goal * (cells * slabs) + voxel, return_counts=True)
    owner, (cell, slab) = keys // (cells * slabs), np.divmod(keys % (cells * slabs), slabs)
    ranges = _ranges(barred, slabs, owner, cell, slab)
    allowed, piece = _pieces(grid, barred, ranges)

    def within(slab: np.ndarray, start: np.ndarray | int, end: np.ndarray | int) -> np.ndarray:
        return (slab - start) % (slabs if grid.sweep.turns else slabs + 1) < end - start

    row, key = np.nonzero(allowed[:, cell] & within(slab, ranges[:, :1], ranges[:, 1:]))
    pairs, pair = np.unique(piece[row, cell[key]] * count + owner[key], return_inverse=True)
    maker, made = np.divmod(pairs, count)
    share, worth = np.bincount(pair, weights[key]) / goals.size[made], goals.worth[made]
    gain = np.bincount(maker, worth * np.where(share > _WHOLE, 1, _BEGUN * share**2), piece.max() + 1)
    begun = np.bincount(maker, worth * (share <= _WHOLE) * (goals.face[made] >= 0), len(gain))
    range_of = np.zeros(len(gain), int)
    range_of[piece] = np.arange(len(ranges))[:, None]
    score = gain / (1 + goals.partial * begun)
    if grid.sweep.turns:
        score *= np.where(np.diff(ranges)[range_of, 0] < slabs, _PART_TURN, _WHOLE_TURN)

    claimed, (voxel_cell, voxel_slab) = np.zeros(len(sample), bool), np.divmod(voxel, slabs)
    of_a_face = goals.face[goal] >= 0
    for best in np.argsort(-score, kind="stable")[:_MOST_PROPOSALS].tolist():
        if score[best] <= 0 or score[best] < GOOD_ENOUGH * score.max():
            break
        (start, end), chosen = ranges[range_of[best]].tolist(), piece[range_of[best]] == best
        gains = chosen[voxel_cell] & within(voxel_slab, start, end)
        if not (gains & claimed).any():
            claimed |= gains & (of_a_face | ~(gains & of_a_face).any())
            block = Block(grid, goals.adds, chosen, start, end)
            yield Proposal(float(score[best]), block, sample[gains & of_a_face], begun[best] == 0)


def _pieces(grid: VoxelGrid, barred: np.ndarray, ranges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each range, the cells that it allows, and a label for each connected piece of them."""
    cells, sides = grid.shape[0], grid.arrangement.cells.sides
    running = np.concatenate([np.zeros((cells, 1), int), np.cumsum(barred, axis=1)], axis=1)
    allowed = (running[:, ranges[:, 1]] == running[:, ranges[:, 0]]).T
    left, right = sides[(sides < cells).all(1)].T
    row, edge = np.nonzero(allowed[:, left] & allowed[:, right])
    return allowed, components(allowed.size, row * cells + left[edge], row * cells + right[edge]).reshape(
        allowed.shape
    )


def _ranges(
    barred: np.ndarray, slabs: int, owner: np.ndarray, cell: np.ndarray, slab: np.ndarray
) -> np.ndarray:
    """Ranges of slabs worth trying: each goal's own, the longest that its cells allow, and each cell's."""
    width, turns = barred.shape[1], barred.shape[1] > slabs
    index = np.arange(width)
    low = np.maximum.accumulate(np.where(barred, index + 1, 0), axis=1)
    high = np.minimum.accumulate(np.where(barred, index, width)[:, ::-1], axis=1)[:, ::-1]
    start, end = low[cell, slab + width - slabs] - (width - slabs), high[cell, slab]
    is_first = np.append(True, owner[1:] != owner[:-1])  # they come in order
    goals, goal = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    bounds = np.maximum.reduceat(np.column_stack([start, -end, -slab, slab + 1]), goals) * [1, -1, -1, 1]
    ranges = np.vstack([bounds[:, :2], bounds[:, 2:], np.column_stack([start, end])])
    votes = np.concatenate([np.ones(2 * len(goals)), 0.5 / np.bincount(goal)[goal]])
    length = np.minimum(ranges[:, 1] - ranges[:, 0], slabs)
    first = np.where(length == slabs, 0, ranges[:, 0] % slabs if turns else ranges[:, 0])
    keys, label = np.unique((first * (slabs + 1) + length)[length > 0], return_inverse=True)
    best = np.argsort(-np.bincount(label, votes[length > 0]), kind="stable")[:_MOST_RANGES]
    first, length = np.divmod(keys[best], slabs + 1)
    return np.column_stack([first, first + length])
