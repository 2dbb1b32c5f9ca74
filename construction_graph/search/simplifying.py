"""From maximal blocks to the ones that a designer would draw: each as plain as the others let it be."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from ..primitives.primitive import Recognised
from .grids.fitting import Constraints, fitted
from .grids.grid import Block, VoxelGrid
from .space import SearchSpace

_ROUNDS = 3
_MOST_TRIMMED = 8


class Simplification:
    """Blocks in the order of construction, kept right on every sample that counts."""

    def __init__(self, space: SearchSpace, blocks: Sequence[Block | Recognised], counted: np.ndarray) -> None:
        self.space, self.blocks, self.inside = space, list(blocks), space.samples.inside
        self.covers = [self.space.cover(block) for block in blocks]
        self._known: dict[Hashable, Block | None] = {}
        self.counted = counted & (self._solid(len(blocks)) == self.inside)

    def run(self) -> list[Block | Recognised]:
        self._refit_all()
        for _ in range(_ROUNDS):
            before = self._cost()
            self._dissolve_all()
            self._refit_all()
            if self._cost() >= before:
                break
        self._separate()
        return self.blocks

    def _cost(self) -> float:
        return sum(block.cost for block in self.blocks if isinstance(block, Block))

    def _solid(self, count: int, without: int | None = None) -> np.ndarray:
        """The samples inside what the first blocks build."""
        solid = np.zeros(len(self.inside), bool)
        for index, (block, cover) in enumerate(zip(self.blocks[:count], self.covers)):
            if index != without:
                solid = solid | cover if block.adds else solid & ~cover
        return solid

    def _constraints(
        self, index: int, without: int | None = None, within: np.ndarray | bool = True
    ) -> Constraints:
        open_ = self.counted.copy()
        for later in range(index + 1, len(self.blocks)):
            if later != without:
                open_ &= ~self.covers[later]
        adds = self.blocks[index].adds
        required = open_ & (self.inside == adds) & (self._solid(index, without) != adds) & within
        return Constraints.of(required, open_ & (self.inside != adds), self.space.samples.face)

    def _replace(self, index: int, *blocks: Block) -> None:
        self.blocks[index : index + 1] = blocks
        self.covers[index : index + 1] = [self.space.cover(block) for block in blocks]

    def _refit_all(self) -> None:
        index = 0
        while index < len(self.blocks):
            constraints, block = self._constraints(index), self.blocks[index]
            if len(constraints.required) == 0:
                self._replace(index)
                continue
            if isinstance(block, Block):
                self._replace(index, self._refitted(block, constraints))
            index += 1

    def _refitted(self, block: Block, constraints: Constraints) -> Block:
        """A settled block keeps its form where it can: any other runs through voxels that are untested."""
        if block.settled:
            cover = block.settled.cover()
            if cover[constraints.required].all() and not (cover & constraints.barred).any():
                return replace(block.settled, settled=block.settled)
        others = [] if block.settled or self.space.is_exhausted else self.space.grids
        return self._fit(block, others, constraints) or block

    def _fit(self, block: Block, others: Sequence[VoxelGrid], constraints: Constraints) -> Block | None:
        """The cheapest block that meets some constraints, in a block's own grid or another."""
        fits = []
        for grid in dict.fromkeys([block.grid, *others]):
            if grid is block.grid or grid.faces[constraints.faces].all():
                key = grid, block.adds, block.feature, constraints.key
                if key not in self._known:
                    self.space.spend_on(grid)
                    self._known[key] = fitted(block, grid, constraints)
                fits.append(self._known[key])
        best = min(filter(None, fits), key=lambda fit: fit.cost, default=None)
        return best and replace(best, settled=block.settled and replace(best, settled=None))

    def _holds(self) -> bool:
        return not (self.counted & (self._solid(len(self.blocks)) != self.inside)).any()

    def _dissolve_all(self) -> None:
        """Drop each block whose work others can take over for less."""
        for block in sorted((b for b in self.blocks if isinstance(b, Block)), key=lambda block: block.cost):
            if block in self.blocks and not block.settled and not self.space.is_exhausted:
                index = self.blocks.index(block)
                wrong = np.flatnonzero(
                    self.counted & (self._solid(len(self.blocks), without=index) != self.inside)
                )
                if len(wrong) == 0:
                    self._replace(index)
                elif block.feature is not None or not self._shrink_others(block, wrong):
                    self._grow_another(block, wrong)

    def _grow_another(self, block: Block, wrong: np.ndarray) -> None:
        """Drop a block by drawing one of its kind larger."""
        index, kept = self.blocks.index(block), (self.blocks[:], self.covers[:])
        last = max((n for n, cover in enumerate(self.covers) if n != index and cover[wrong].any()), default=0)
        faces = self._constraints(index).faces
        for other, kept_block in list(enumerate(self.blocks))[last:]:
            if (
                other == index
                or isinstance(kept_block, Recognised)
                or (kept_block.adds, kept_block.feature) != (block.adds, block.feature)
            ):
                continue
            grids = [
                grid
                for grid in dict.fromkeys([kept_block.grid, block.grid, *self.space.grids[:3]])
                if grid.faces[faces].all() and grid.voxel_of[wrong].min() >= 0
            ]
            fit = self._fit(kept_block, grids, self._constraints(other, without=index)) if grids else None
            if fit and fit.cost < kept_block.cost + block.cost:
                self._replace(other, fit)
                self._replace(index)
                if self._holds():
                    return
                self.blocks, self.covers = kept[0][:], kept[1][:]

    def _shrink_others(self, block: Block, wrong: np.ndarray) -> bool:
        """Drop a block that only trims others, by drawing each of those smaller."""
        index, kept = self.blocks.index(block), (self.blocks[:], self.covers[:])
        others = [
            n for n in range(index) if self.blocks[n].adds != block.adds and self.covers[n][wrong].any()
        ]
        saving = block.cost
        for other in reversed(others if len(others) <= _MOST_TRIMMED else []):
            kept_block = self.blocks[other]
            if isinstance(kept_block, Recognised):
                break
            fit = self._fit(
                kept_block, [block.grid], self._constraints(other, without=index, within=self.covers[other])
            )
            saving -= np.inf if fit is None else fit.cost - kept_block.cost
            if fit is None or saving < 0:
                break
            self._replace(other, fit)
        else:
            self._replace(index)
            if self._holds():
                return True
        self.blocks, self.covers = kept
        return False

    def _separate(self) -> None:
        """One block for each connected piece, so that congruent pieces can be found."""
        for index in reversed(range(len(self.blocks))):
            block = self.blocks[index]
            if isinstance(block, Recognised):
                continue
            piece = block.grid.arrangement.pieces(block.cells)
            labels = np.unique(piece[block.cells])
            if len(labels) > 1:
                self._replace(index, *(replace(block, cells=piece == label) for label in labels))
