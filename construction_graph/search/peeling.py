"""Peel maximal primitives off a part, the last operation first (Johal et al., section 4).

A block can be the last operation when its undecided witnesses are all inside (an addition: the
paper's validity) or all outside (a cut). Its witnesses are then decided, and earlier blocks may run
through them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from occbridge.arrays import components, max_by

from .family import Block, Family
from .space import Space

_MOST_RANGES = 48
_PER_FAMILY = 40
_SAME_ROUND = 0.6  # of the best score: blocks this good are taken without looking again
_MOST_BLOCKS = 400


class Taste(NamedTuple):
    """How a search weighs its choices. Different tastes give the graph its branches."""

    cut: float = 1.0  # a face made by a cut, against one made by an addition
    turn: float = 1.0  # a revolution, against an extrusion
    partial: float = 0.15  # what is taken off for each face that a block only begins
    features_first: bool = True


class Offer(NamedTuple):
    score: float
    block: Block
    gains: np.ndarray  # the witnesses whose faces it would make


class Peeling:
    """The state of one backward search."""

    def __init__(self, space: Space, taste: Taste, waived: np.ndarray) -> None:
        self.space, self.taste, self.blocks = space, taste, list[Block]()
        self.waived = waived.copy()  # the witnesses that no block has to get right
        self.undecided = ~waived
        target = space.target
        hollow = np.where(target.outermost, 0.03, 1 - 0.7 * target.convexity)
        # One more "face" stands for the witnesses that only need filling or clearing.
        self._worth = {
            True: np.append(0.4 + 0.6 * target.convexity, 0.3),
            False: np.append(taste.cut * hollow, 1e-4),
        }
        self._offers: dict[tuple[Family, bool], list[Offer]] = {}

    @property
    def is_done(self) -> bool:
        return not (self.undecided & self.space.witnesses.inside).any()

    @property
    def pending(self) -> np.ndarray:
        """The witnesses of the parts of faces that no block has made yet."""
        pairs = self.undecided.reshape(-1, 2).all(1)
        return np.repeat(pairs, 2) & (self.space.witnesses.face >= 0)

    def keep(self, blocks: Sequence[Block]) -> None:
        """Take over the blocks of an earlier search, the last operation first, where they still hold."""
        for block in blocks:
            cover = block.cover(len(self.space)) & self.undecided
            if cover.any() and (self.space.witnesses.inside[cover] == block.adds).all():
                self._take(self._maximal(block))

    def peel_feature(self, faces: np.ndarray, adds: bool, feature: int) -> bool:
        """Peel blocks that make all of some faces (a mask), or leave everything as it was."""
        before, face = (list(self.blocks), self.undecided.copy()), self.space.witnesses.face
        families = [family for family in self.space.families if (family.faces & faces).any()]
        for _ in range(3):
            wanted = self.pending & np.append(faces, False)[face]
            offers = [
                offer for family in families for offer in self._evaluate(family, adds, wanted, fill=False)
            ]
            self._take_best([offer._replace(block=replace(offer.block, feature=feature)) for offer in offers])
            if not (self.pending & wanted).any():
                return True
        self.blocks, self.undecided = before
        return False

    def run(self) -> None:
        """Peel until nothing inside is undecided, or the time is up. What no block can make is waived."""
        while not self.is_done and not self.space.clock.is_up and len(self.blocks) < _MOST_BLOCKS:
            pending = self.pending
            for family in self.space.families:
                for adds in (True, False):
                    if (family, adds) not in self._offers:
                        self._offers[family, adds] = list(self._evaluate(family, adds, pending, fill=True))
            offers = [offer for own in self._offers.values() for offer in own]
            makers = [offer for offer in offers if len(offer.gains)]
            if makers or (offers and self._idle < 6):
                self._idle = 0 if makers else self._idle + 1
                self._take_best(offers if makers else [max(offers, key=lambda offer: offer.score)])
            else:
                self._waive(pending)

    _idle = 0

    def _waive(self, pending: np.ndarray) -> None:
        faces = np.bincount(self.space.witnesses.face[pending], minlength=len(self.space.target)) > 0
        lost = self.undecided & (self.space.around(faces) if faces.any() else self.space.witnesses.inside)
        self.waived |= lost
        self.undecided &= ~lost
        self._offers.clear()
        self._idle = 0

    def _take_best(self, offers: list[Offer]) -> None:
        offers = sorted(offers, key=lambda offer: -offer.score)
        for rank, offer in enumerate(offers):
            if rank and offer.score < _SAME_ROUND * offers[0].score:
                break
            if rank == 0 or (len(offer.gains) and self.pending[offer.gains].all() and not self.is_done):
                self._take(self._maximal(offer.block))

    def _take(self, block: Block) -> None:
        cover = block.cover(len(self.space)) & self.undecided
        self.undecided &= ~cover
        self.blocks.append(block)
        touched = np.repeat(cover.reshape(-1, 2).any(1), 2)
        self._offers = {key: own for key, own in self._offers.items() if not touched[key[0].witnesses].any()}

    def _maximal(self, block: Block) -> Block:
        """The block run on through every slab that lets it."""
        family, slabs = block.family, block.family.shape[1]
        barred = family.marked(self.undecided & (self.space.witnesses.inside != block.adds))[block.cells].any(
            0
        )
        start, end = block.start, block.end
        while end - start < slabs and (family.sweep.turns or end < slabs) and not barred[end % slabs]:
            end += 1
        while end - start < slabs and (family.sweep.turns or start > 0) and not barred[(start - 1) % slabs]:
            start -= 1
        return replace(block, start=start % slabs, end=start % slabs + end - start)

    def _evaluate(self, family: Family, adds: bool, pending: np.ndarray, fill: bool) -> Iterator[Offer]:
        """The best blocks of one family: connected sets of the cells that a range of slabs allows."""
        witnesses, (cells, slabs), filler = self.space.witnesses, family.shape, len(self.space.target)
        own = family.witnesses
        useful = self.undecided[own] & (witnesses.inside[own] == adds)
        face = np.where(pending[own] & family.faces[witnesses.face[own]], witnesses.face[own], filler)
        barred = family.marked(self.undecided & (witnesses.inside != adds))
        useful &= ((face < filler) | (fill & ~pending[own])) & ~barred[:, :slabs].ravel()[family.voxels]
        if not useful.any():
            return
        own, face, voxel = own[useful], face[useful], family.voxels[useful]
        keys, counts = np.unique(face * (cells * slabs) + voxel, return_counts=True)
        owner, (cell, slab) = keys // (cells * slabs), np.divmod(keys % (cells * slabs), slabs)
        ranges = _ranges(barred, slabs, owner, cell, slab, filler)

        running = np.concatenate([np.zeros((cells, 1), int), np.cumsum(barred, axis=1)], axis=1)
        allowed = (running[:, ranges[:, 1]] == running[:, ranges[:, 0]]).T
        left, right = family.arrangement.cells.sides[(family.arrangement.cells.sides < cells).all(1)].T
        row, edge = np.nonzero(allowed[:, left] & allowed[:, right])
        piece = components(allowed.size, row * cells + left[edge], row * cells + right[edge]).reshape(
            allowed.shape
        )

        row, key = np.nonzero(
            allowed[:, cell]
            & (
                (slab - ranges[:, :1])
                % barred.shape[1]
                % (slabs if family.sweep.turns else barred.shape[1] + 1)
                < np.diff(ranges)
            )
        )
        pairs, pair = np.unique(piece[row, cell[key]] * (filler + 1) + owner[key], return_inverse=True)
        made_by, made = np.divmod(pairs, filler + 1)
        left_over = np.bincount(witnesses.face[pending & witnesses.inside], minlength=filler + 1)
        left_over[filler] = (self.undecided & ~pending & (witnesses.inside == adds)).sum()
        share, worth = (
            np.bincount(pair, counts[key]) / np.maximum(left_over[made], 1),
            self._worth[adds][made],
        )
        whole = (share > 0.999) | (made == filler)
        gain = np.bincount(made_by, worth * np.where(whole, share, 0.3 * share**2), piece.max() + 1)
        begun = np.bincount(made_by, worth * ~whole, len(gain))
        row_of = np.zeros(len(gain), int)
        row_of[piece] = np.arange(len(ranges))[:, None]
        score = gain / (1 + self.taste.partial * begun)
        if family.sweep.turns:
            score *= self.taste.turn * np.where(np.diff(ranges)[row_of, 0] < slabs, 0.6, 0.99)

        claimed = np.zeros(len(own), bool)
        for best in np.argsort(-score, kind="stable")[: _PER_FAMILY * 4 if fill else None]:
            if score[best] <= 0 or score[best] < _SAME_ROUND * score.max():
                break
            (start, end), chosen = ranges[row_of[best]].tolist(), piece[row_of[best]] == best
            offset = voxel % slabs - start
            gains = (
                chosen[voxel // slabs]
                & (face < filler)
                & ((offset % slabs if family.sweep.turns else offset % (slabs + 1)) < end - start)
            )
            if not (gains & claimed).any():
                claimed |= gains
                yield Offer(float(score[best]), Block(family, adds, chosen, start, end), own[gains])


def _ranges(
    barred: np.ndarray, slabs: int, owner: np.ndarray, cell: np.ndarray, slab: np.ndarray, filler: int
) -> np.ndarray:
    """Ranges of slabs worth trying: each face's own, the longest that its cells allow, and each cell's."""
    width, turns = barred.shape[1], barred.shape[1] > slabs
    index = np.arange(width)
    low = np.maximum.accumulate(np.where(barred, index + 1, 0), axis=1)
    high = np.minimum.accumulate(np.where(barred, index, width)[:, ::-1], axis=1)[:, ::-1]
    start, end = low[cell, slab + width - slabs] - (width - slabs), high[cell, slab]
    faces, face = np.unique(owner, return_inverse=True)
    real = faces < filler
    bounds = max_by(face, np.column_stack([start, -end, -slab, slab + 1]), len(faces), -np.inf).astype(
        int
    ) * [1, -1, -1, 1]
    ranges = np.vstack([bounds[real, :2], bounds[real, 2:], bounds[~real, 2:], np.column_stack([start, end])])
    votes = np.concatenate([np.ones(len(ranges) - len(start)), 0.5 / np.bincount(face)[face]])
    length = np.minimum(ranges[:, 1] - ranges[:, 0], slabs)
    first = np.where(length == slabs, 0, ranges[:, 0] % slabs if turns else ranges[:, 0])
    keys, label = np.unique((first * (slabs + 1) + length)[length > 0], return_inverse=True)
    first, length = np.divmod(
        keys[np.argsort(-np.bincount(label, votes[length > 0]), kind="stable")[:_MOST_RANGES]], slabs + 1
    )
    return np.column_stack([first, first + length])
