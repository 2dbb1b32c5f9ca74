"""From maximal blocks to the ones that a designer would draw: each as plain as the others let it be."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from .family import Block, Family
from .fitting import Duties, fitted
from .space import Space
from .tapers import Taper

_ROUNDS = 3
_MOST_HEIRS = 8


class Tidying:
    """Blocks in the order of construction, kept right on every witness that counts."""

    def __init__(self, space: Space, blocks: Sequence[Block | Taper], counted: np.ndarray) -> None:
        self.space, self.blocks, self.inside = space, list(blocks), space.witnesses.inside
        self.covers = [self.space.cover(block) for block in blocks]
        self._known: dict[Hashable, Block | None] = {}
        self.counted = counted & (self._solid(len(blocks)) == self.inside)

    def run(self) -> list[Block | Taper]:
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
        """The witnesses inside what the first blocks build."""
        solid = np.zeros(len(self.inside), bool)
        for index, (block, cover) in enumerate(zip(self.blocks[:count], self.covers)):
            if index != without:
                solid = solid | cover if block.adds else solid & ~cover
        return solid

    def _duties(self, index: int, without: int | None = None, within: np.ndarray | bool = True) -> Duties:
        open_ = self.counted.copy()
        for later in range(index + 1, len(self.blocks)):
            if later != without:
                open_ &= ~self.covers[later]
        adds = self.blocks[index].adds
        required = open_ & (self.inside == adds) & (self._solid(index, without) != adds) & within
        return Duties.of(required, open_ & (self.inside != adds), self.space.witnesses.face)

    def _replace(self, index: int, *blocks: Block) -> None:
        self.blocks[index : index + 1] = blocks
        self.covers[index : index + 1] = [self.space.cover(block) for block in blocks]

    def _refit_all(self) -> None:
        index = 0
        while index < len(self.blocks):
            duties, block = self._duties(index), self.blocks[index]
            if len(duties.required) == 0:
                self._replace(index)
                continue
            if isinstance(block, Block):
                self._replace(index, self._refitted(block, duties))
            index += 1

    def _refitted(self, block: Block, duties: Duties) -> Block:
        """A settled block keeps its form where it can: any other runs through voxels that are untested."""
        if block.settled:
            cover = block.settled.cover()
            if cover[duties.required].all() and not (cover & duties.barred).any():
                return replace(block.settled, settled=block.settled)
        others = [] if block.settled or self.space.clock.is_up else self.space.families
        return self._fit(block, others, duties) or block

    def _fit(self, block: Block, others: Sequence[Family], duties: Duties) -> Block | None:
        """The cheapest block that does some duties, in a block's own family or another."""
        fits = []
        for family in dict.fromkeys([block.family, *others]):
            if family is block.family or family.faces[duties.faces].all():
                key = family, block.adds, block.feature, duties.key
                if key not in self._known:
                    self._known[key] = fitted(block, family, duties)
                fits.append(self._known[key])
        best = min(filter(None, fits), key=lambda fit: fit.cost, default=None)
        return best and replace(best, settled=block.settled and replace(best, settled=None))

    def _holds(self) -> bool:
        return not (self.counted & (self._solid(len(self.blocks)) != self.inside)).any()

    def _dissolve_all(self) -> None:
        """Drop each block whose work others can take over for less."""
        for block in sorted((b for b in self.blocks if isinstance(b, Block)), key=lambda block: block.cost):
            if block in self.blocks and not block.settled and not self.space.clock.is_up:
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
        faces = self._duties(index).faces
        for other, heir in list(enumerate(self.blocks))[last:]:
            if (
                other == index
                or isinstance(heir, Taper)
                or (heir.adds, heir.feature) != (block.adds, block.feature)
            ):
                continue
            families = [
                family
                for family in dict.fromkeys([heir.family, block.family, *self.space.families[:3]])
                if family.faces[faces].all() and family.voxel_of[wrong].min() >= 0
            ]
            fit = self._fit(heir, families, self._duties(other, without=index)) if families else None
            if fit and fit.cost < heir.cost + block.cost:
                self._replace(other, fit)
                self._replace(index)
                if self._holds():
                    return
                self.blocks, self.covers = kept[0][:], kept[1][:]

    def _shrink_others(self, block: Block, wrong: np.ndarray) -> bool:
        """Drop a block that only trims others, by drawing each of those smaller."""
        index, kept = self.blocks.index(block), (self.blocks[:], self.covers[:])
        heirs = [n for n in range(index) if self.blocks[n].adds != block.adds and self.covers[n][wrong].any()]
        saving = block.cost
        for other in reversed(heirs if len(heirs) <= _MOST_HEIRS else []):
            heir = self.blocks[other]
            if isinstance(heir, Taper):
                break
            fit = self._fit(
                heir, [block.family], self._duties(other, without=index, within=self.covers[other])
            )
            saving -= np.inf if fit is None else fit.cost - heir.cost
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
            if isinstance(block, Taper):
                continue
            piece = block.family.arrangement.pieces(block.cells)
            labels = np.unique(piece[block.cells])
            if len(labels) > 1:
                self._replace(index, *(replace(block, cells=piece == label) for label in labels))
