"""Peel maximal primitives off a part, the last operation first (Johal et al., section 4).

A block can be the last operation when its undecided samples are all inside (an addition: the
paper's validity) or all outside (a cut). Its samples are then decided, and earlier blocks may run
through them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from occbridge.kernel.arrays import in_box

from ..primitives.primitive import Recognised
from .grids.grid import Block, VoxelGrid
from .grids.proposals import GOOD_ENOUGH, Goals, Proposal, proposals
from .space import SearchSpace

_MOST_BLOCKS = 400
_MOST_FILLERS = 12  # blocks in a row that make no face; more would be a staircase along some surface
_CLEARING = 0.2  # the worth of a cut in front of a face that an addition made, against making it
_BY_ADDING, _BY_CUTTING = 0.7, 0.8  # what a face loses in worth if it is hollow, or if it stands out
_OUTERMOST, _WAITING = 0.02, 0.1  # the worth of cutting a side of the box; of a recognised solid's wall
_HOLLOW, _WHOLE_FACES_ONLY = 0.6, 10  # the most convexity of a face worth clearing; a `partial` for features


class Strategy(NamedTuple):
    """How a search weighs its choices. Different strategies give the graph its branches."""

    cut: float = 1.0  # a face made by a cut, against one made by an addition
    turn: float = 1.0  # a revolution, against an extrusion
    partial: float = 0.15  # what is taken off for each face that a block only begins
    features_first: bool = True


class Peeling:
    """The state of one backward search."""

    def __init__(self, space: SearchSpace, strategy: Strategy, ignored: np.ndarray) -> None:
        self.space, self.strategy, self.blocks = space, strategy, list[Block | Recognised]()
        self.ignored = ignored.copy()  # the samples that no block has to get right
        self.undecided = ~ignored
        self._solids = [solid for solid in space.recognised if solid.is_sole or strategy.features_first]
        self._proposals: dict[tuple[VoxelGrid, bool], list[Proposal]] = {}

    @property
    def is_done(self) -> bool:
        return not (self.undecided & self.space.samples.inside).any()

    @property
    def pending(self) -> np.ndarray:
        """The samples of the parts of faces that no block has made yet."""
        return np.repeat(self.undecided[::2] & self.undecided[1::2], 2) & (self.space.samples.face >= 0)

    def keep(self, blocks: Sequence[Block | Recognised]) -> None:
        """Take over the blocks of an earlier search, the last operation first, where they still hold."""
        for block in blocks:
            if isinstance(block, Recognised):
                self._peel_recognised([block])
                continue
            barred = block.grid.marked(self._barred(block.adds))
            allowed = ~np.asarray(barred[:, block.start : block.end].any(1))
            if (block.cells <= allowed).all():
                piece = block.grid.arrangement.pieces(allowed)
                cells = np.isin(piece, piece[block.cells])
                self._take(replace(block, cells=cells, settled=replace(block, settled=None)))

    def peel_feature(self, occurrence: np.ndarray, adds: bool, feature: int) -> None:
        """Peel the blocks that make a feature's faces whole, before any larger block breaks them up.

        `occurrence` numbers those faces by the occurrence that they are in, and has -1 for all others.
        """
        faces, face = occurrence >= 0, self.space.samples.face
        grids = [grid for grid in self.space.grids if (grid.faces & faces).any()]
        while not self.space.is_exhausted:
            goals = self._goals(adds, only=faces)._replace(partial=_WHOLE_FACES_ONLY)
            clean = [
                proposal for grid in grids for proposal in self._proposed(grid, goals) if proposal.is_clean
            ]
            if not clean:
                return
            # One cut around many occurrences only trims an outline, which a profile may take over.
            self._take_best([
                proposal._replace(block=replace(proposal.block, feature=feature))
                if adds or np.ptp(occurrence[face[proposal.gains]]) == 0
                else proposal
                for proposal in clean
            ])  # fmt: skip

    def run(self) -> None:
        """Peel until nothing inside is undecided, or the effort is spent. What no block makes is ignored."""
        fillers = 0
        while not self.is_done and not self.space.is_exhausted and len(self.blocks) < _MOST_BLOCKS:
            if self._peel_recognised(self._solids):
                continue
            found = self._best_proposals()
            fillers = 0 if any(len(proposal.gains) for proposal in found) else fillers + 1
            if found and fillers <= (3 if self.pending.any() else _MOST_FILLERS):
                self._take_best(found)
            else:
                self._give_up()
                fillers = 0

    def _peel_recognised(self, solids: Sequence[Recognised]) -> bool:
        """Take each recognised solid that can be last, while its walls are still to be made."""
        count = len(self.blocks)
        for solid in solids:
            cover = self.space.cover(solid)
            walls = self.pending & cover & np.isin(self.space.samples.face, solid.walls)
            if walls.any() and not (cover & self._barred(solid.adds)).any():
                self._take(solid)
        return len(self.blocks) > count

    def _barred(self, adds: bool) -> np.ndarray:
        return self.undecided & (self.space.samples.inside != adds)

    def _goals(self, adds: bool, only: np.ndarray | None = None) -> Goals:
        """Each face to make; each face to clear the front of; and last, all else that is undecided."""
        original, (points, inside, face) = self.space.original, self.space.samples
        count, useful, pending = len(original), self.undecided & (inside == adds), self.pending
        if adds:
            worth, goal = 1 - _BY_ADDING * (1 - original.convexity), np.where(pending, face, 2 * count)
        else:
            worth = self.strategy.cut * np.where(
                original.outermost, _OUTERMOST, 1 - _BY_CUTTING * original.convexity
            )
            goal = np.where(pending, face, np.where(face >= 0, count + face, 2 * count))
            # Empty space is in the way only between the things that are still to be filled.
            unfilled, between = np.compress(self.undecided & inside, points.T, axis=1), pending.copy()
            between[in_box(points, unfilled.min(1, initial=np.inf), unfilled.max(1, initial=-np.inf))] = True
            useful &= between
        for solid in self._solids:
            worth[solid.walls] *= _WAITING  # they wait for what stands in the solid's way to be peeled
        if only is not None:
            useful &= pending & only[face]
        goal = np.where(useful, goal, -1)
        worth = np.concatenate(
            [worth, _CLEARING * worth * (original.convexity < _HOLLOW) + 1e-3 * worth, [1.0 if adds else 0.5]]
        )
        faces = np.concatenate([np.arange(count), np.arange(count), [-1]])
        size = np.bincount(goal[useful], minlength=len(worth))
        size[-1] += pending.any() * (size[-1] // 20 + 1)  # the volume is not finished before the faces are
        return Goals(adds, goal, self._barred(adds), worth, size, faces, self.strategy.partial)

    def _best_proposals(self) -> list[Proposal]:
        """Those of every grid whose faces are worth enough to rival the best one."""
        goals = {adds: self._goals(adds) for adds in (True, False)}
        scales = {grid: self.strategy.turn if grid.sweep.turns else 1 for grid in self.space.grids}
        keys = [(grid, adds) for adds in goals for grid in scales]
        bounds = {key: scales[key[0]] * goals[key[1]].most_for(key[0]) for key in keys}
        best = 0.0
        for grid, adds in sorted(keys, key=lambda key: (key not in self._proposals, -bounds[key])):
            if (grid, adds) not in self._proposals and bounds[grid, adds] >= GOOD_ENOUGH * best:
                found = self._proposed(grid, goals[adds])
                self._proposals[grid, adds] = [own._replace(score=scales[grid] * own.score) for own in found]
            best = max([best, *(own.score for own in self._proposals.get((grid, adds), ()))])
        return [proposal for key in keys for proposal in self._proposals.get(key, ())]

    def _proposed(self, grid: VoxelGrid, goals: Goals) -> Iterator[Proposal]:
        self.space.spend_on(grid)
        return proposals(grid, goals)

    def _give_up(self) -> None:
        samples = self.space.samples
        faces = np.bincount(samples.face[self.pending], minlength=len(self.space.original)) > 0
        lost = self.undecided & (self.space.around(faces) if faces.any() else samples.inside)
        self.ignored |= lost
        self.undecided &= ~lost
        self._proposals.clear()

    def _take_best(self, found: list[Proposal]) -> None:
        best, *others = sorted(found, key=lambda proposal: -proposal.score)
        touched = self._take(best.block)
        for proposal in others:
            if proposal.score < GOOD_ENOUGH * best.score or self.is_done:
                break
            if len(proposal.gains) and not touched[proposal.gains].any():
                touched |= self._take(proposal.block)

    def _take(self, block: Block | Recognised) -> np.ndarray:
        """Decide a block's samples; returns them, with their partners."""
        block = self._maximal(block) if isinstance(block, Block) else block
        cover = self.space.cover(block) & self.undecided
        touched = np.repeat(cover[::2] | cover[1::2], 2)
        if cover.any():
            self.undecided &= ~cover
            self.blocks.append(block)
            self._proposals = {
                key: own for key, own in self._proposals.items() if not touched[key[0].samples].any()
            }
        return touched

    def _maximal(self, block: Block) -> Block:
        """The block run on through every slab that lets it."""
        grid, slabs = block.grid, block.grid.shape[1]
        barred = grid.marked(self._barred(block.adds))[block.cells].any(0)
        start, end = block.start, block.end
        while end - start < slabs and (grid.sweep.turns or end < slabs) and not barred[end % slabs]:
            end += 1
        while end - start < slabs and (grid.sweep.turns or start > 0) and not barred[(start - 1) % slabs]:
            start -= 1
        return replace(block, start=start % slabs, end=start % slabs + end - start)
