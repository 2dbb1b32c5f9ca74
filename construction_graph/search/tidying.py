"""From maximal blocks to the ones that a designer would draw: each as plain as the others let it be."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .family import Block, Family
from .outline import plainest
from .space import Space

_ROUNDS = 3
_MOST_HEIRS = 8


class Tidying:
    """Blocks in the order of construction, kept right on every witness that counts."""

    def __init__(self, space: Space, blocks: Sequence[Block], counted: np.ndarray) -> None:
        self.space, self.blocks, self.inside = space, list(blocks), space.witnesses.inside
        self.covers = [block.cover(len(space)) for block in blocks]
        self.counted = counted & (self._solid(len(blocks)) == self.inside)

    def run(self) -> list[Block]:
        self._refit_all()
        for _ in range(_ROUNDS):
            before = sum(block.cost for block in self.blocks)
            self._dissolve_all()
            self._refit_all()
            if sum(block.cost for block in self.blocks) >= before:
                break
        self._separate()
        return self.blocks

    def _solid(self, count: int, without: int | None = None) -> np.ndarray:
        """The witnesses inside what the first blocks build."""
        solid = np.zeros(len(self.inside), bool)
        for index, (block, cover) in enumerate(zip(self.blocks[:count], self.covers)):
            if index != without:
                solid = solid | cover if block.adds else solid & ~cover
        return solid

    def _duties(self, index: int, without: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The witnesses that a block must hold, and those that it must not."""
        open_ = self.counted.copy()
        for later in range(index + 1, len(self.blocks)):
            if later != without:
                open_ &= ~self.covers[later]
        adds = self.blocks[index].adds
        return open_ & (self.inside == adds) & (self._solid(index, without) != adds), open_ & (
            self.inside != adds
        )

    def _replace(self, index: int, *blocks: Block) -> None:
        self.blocks[index : index + 1] = blocks
        self.covers[index : index + 1] = [block.cover(len(self.space)) for block in blocks]

    def _refit_all(self) -> None:
        index = 0
        while index < len(self.blocks):
            required, barred = self._duties(index)
            if not required.any():
                self._replace(index)
                continue
            block = self.blocks[index]
            families = (
                [block.family] if self.space.clock.is_up else self._families_around(required, block.family)
            )
            self._replace(
                index, min(_fits(block, families, required, barred), key=lambda fit: fit.cost, default=block)
            )
            index += 1

    def _families_around(self, required: np.ndarray, first: Family) -> list[Family]:
        """The families that hold all the witnesses and fit the faces that part them from their partners."""
        rows = np.flatnonzero(required)
        some = rows[:: len(rows) // 16 + 1]
        others = (
            family
            for family in self.space.families
            if family is not first and len(family.witnesses) >= len(rows)
        )
        return [first, *(family for family in others if _holds(family, some))]

    def _dissolve_all(self) -> None:
        """Drop each block whose work another can take over for less."""
        for block in sorted(self.blocks, key=lambda block: block.cost):
            if self.space.clock.is_up:
                return
            if any(block is other for other in self.blocks):
                self._dissolve(next(index for index, other in enumerate(self.blocks) if other is block))

    def _dissolve(self, index: int) -> None:
        block = self.blocks[index]
        wrong = np.flatnonzero(self.counted & (self._solid(len(self.blocks), without=index) != self.inside))
        if len(wrong) == 0:
            self._replace(index)
            return
        if block.feature is None and self._shrink_others(index, wrong):
            return
        some = wrong[:: len(wrong) // 16 + 1]
        for other, heir in enumerate(self.blocks):
            if (
                other == index
                or block.feature not in (None, heir.feature)
                or heir.feature not in (None, block.feature)
            ):
                continue
            if heir.adds != block.adds:
                continue
            if any(
                cover[wrong].any()
                for later, cover in enumerate(self.covers)
                if later > other and later != index
            ):
                continue
            rivals = [heir.family, block.family, *self.space.families[:3]]
            families = [family for family in dict.fromkeys(rivals) if _holds(family, some)]
            if not families:
                continue
            required, barred = self._duties(other, without=index)
            fit = min(_fits(heir, families, required, barred), key=lambda fit: fit.cost, default=None)
            if fit and fit.cost < heir.cost + block.cost:
                kept = self.blocks[:], self.covers[:]
                self._replace(other, fit)
                self._replace(index)
                if not (self.counted & (self._solid(len(self.blocks)) != self.inside)).any():
                    return
                self.blocks, self.covers = kept

    def _shrink_others(self, index: int, wrong: np.ndarray) -> bool:
        """Drop a block that only trims others, by drawing each of those smaller."""
        block, kept = self.blocks[index], (self.blocks[:], self.covers[:])
        heirs = [n for n in range(index) if self.blocks[n].adds != block.adds and self.covers[n][wrong].any()]
        saving = block.cost
        for other in reversed(heirs if len(heirs) <= _MOST_HEIRS else []):
            heir = self.blocks[other]
            required, barred = self._duties(other, without=index)
            fits = _fits(
                heir, list(dict.fromkeys([heir.family, block.family])), required & self.covers[other], barred
            )
            fit = min(fits, key=lambda fit: fit.cost, default=None)
            saving -= np.inf if fit is None else fit.cost - heir.cost
            if fit is None or saving < 0:
                break
            self._replace(other, fit)
        else:
            self._replace(index)
            if not (self.counted & (self._solid(len(self.blocks)) != self.inside)).any():
                return True
        self.blocks, self.covers = kept
        return False

    def _separate(self) -> None:
        """One block for each connected piece, so that congruent pieces can be found."""
        for index in reversed(range(len(self.blocks))):
            block = self.blocks[index]
            piece = block.family.arrangement.pieces(block.cells)
            labels = np.unique(piece[block.cells])
            if len(labels) > 1:
                self._replace(index, *(replace(block, cells=piece == label) for label in labels))


def _holds(family: Family, rows: np.ndarray) -> bool:
    slots = np.minimum(np.searchsorted(family.witnesses, rows), len(family.witnesses) - 1)
    return len(family.witnesses) > 0 and bool((family.witnesses[slots] == rows).all())


def _fits(
    block: Block, families: Sequence[Family], required: np.ndarray, barred: np.ndarray
) -> Iterator[Block]:
    """In each family that has one, the plainest block that does the duties."""
    total = required.sum()
    for family in families:
        if total == 0 or required[family.witnesses].sum() < total:
            continue
        needed, blocked, slabs = family.marked(required), family.marked(barred), family.shape[1]
        cells, used = np.asarray(needed.any(1)), np.flatnonzero(needed[:, :slabs].any(0))
        ranges = [(int(used[0]), int(used[-1]) + 1)]
        if family.sweep.turns:
            widest = np.argsort(-np.diff(used, append=used[0] + slabs))[:2]
            ranges = [(0, slabs), *((int(used[(gap + 1) % len(used)]), int(used[gap]) + 1) for gap in widest)]
            ranges = [(start, end if end > start else end + slabs) for start, end in ranges]
        for start, end in ranges:
            allowed = ~np.asarray(blocked[:, start:end].any(1))
            if (cells <= allowed).all():
                # The occurrences of a feature stay apart, though one comb through them all has fewer curves.
                piece = (
                    family.arrangement.pieces(cells)
                    if block.feature is not None
                    else np.zeros(len(cells), int)
                )
                chosen = np.any(
                    [
                        plainest(family.arrangement, cells & (piece == label), allowed)
                        for label in np.unique(piece[cells])
                    ],
                    axis=0,
                )
                yield _settled(replace(block, family=family, cells=chosen, start=start, end=end), blocked)
                break


def _settled(block: Block, blocked: np.ndarray) -> Block:
    """Run each end on to a face, or out of the part: one that stops on a curved face would only graze it."""
    family, slabs = block.family, block.family.shape[1]
    if family.sweep.turns:
        return block
    barred, ends = blocked[block.cells].any(0), []
    for index, step in ((block.start, -1), (block.end, 1)):
        reached = index
        while not family.is_capped(reached) and 0 < reached < slabs and not barred[reached - (step < 0)]:
            reached += step
        ends.append(
            reached if family.is_capped(reached) or not block.adds or reached == index else index + step
        )
    return replace(block, start=ends[0], end=ends[1])
