"""Peel maximal primitives off a part, the last operation first (Johal et al., section 4).

A block can be the last operation when its undecided witnesses are all inside (an addition: the
paper's validity) or all outside (a cut). Its witnesses are then decided, and earlier blocks may run
through them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .family import Block, Family
from .offers import GOOD_ENOUGH, Goals, Offer, offers
from .space import Space
from .tapers import Taper

_MOST_BLOCKS = 400
_MOST_FILLERS = 12  # blocks in a row that make no face; more would be a staircase along some surface
_CLEARING = 0.2  # the worth of a cut in front of a face that an addition made, against making it


class Taste(NamedTuple):
    """How a search weighs its choices. Different tastes give the graph its branches."""

    cut: float = 1.0  # a face made by a cut, against one made by an addition
    turn: float = 1.0  # a revolution, against an extrusion
    partial: float = 0.15  # what is taken off for each face that a block only begins
    features_first: bool = True


class Peeling:
    """The state of one backward search."""

    def __init__(self, space: Space, taste: Taste, waived: np.ndarray) -> None:
        self.space, self.taste, self.blocks = space, taste, list[Block | Taper]()
        self.waived = waived.copy()  # the witnesses that no block has to get right
        self.undecided = ~waived
        self._offers: dict[tuple[Family, bool], list[Offer]] = {}

    @property
    def is_done(self) -> bool:
        return not (self.undecided & self.space.witnesses.inside).any()

    @property
    def pending(self) -> np.ndarray:
        """The witnesses of the parts of faces that no block has made yet."""
        return np.repeat(self.undecided[::2] & self.undecided[1::2], 2) & (self.space.witnesses.face >= 0)

    def keep(self, blocks: Sequence[Block | Taper]) -> None:
        """Take over the blocks of an earlier search, the last operation first, where they still hold."""
        for block in blocks:
            if isinstance(block, Taper):
                self._peel_tapers([block])
                continue
            barred = block.family.marked(self._barred(block.adds))
            allowed = ~np.asarray(barred[:, block.start : block.end].any(1))
            if (block.cells <= allowed).all():
                piece = block.family.arrangement.pieces(allowed)
                cells = np.isin(piece, piece[block.cells])
                self._take(replace(block, cells=cells, settled=replace(block, settled=None)))

    def peel_feature(self, occurrence: np.ndarray, adds: bool, feature: int) -> None:
        """Peel the blocks that make a feature's faces whole, before any larger block breaks them up.

        `occurrence` numbers those faces by the occurrence that they are in, and has -1 for all others.
        """
        faces, face = occurrence >= 0, self.space.witnesses.face
        families = [family for family in self.space.families if (family.faces & faces).any()]
        while not self.space.clock.is_up:
            goals = self._goals(adds, only=faces)._replace(partial=10)
            clean = [offer for family in families for offer in offers(family, goals) if offer.is_clean]
            if not clean:
                return
            # One cut around many occurrences only trims an outline, which a profile may take over.
            self._take_best([
                offer._replace(block=replace(offer.block, feature=feature))
                if adds or np.ptp(occurrence[face[offer.gains]]) == 0
                else offer
                for offer in clean
            ])  # fmt: skip

    def run(self) -> None:
        """Peel until nothing inside is undecided, or the time is up. What no block can make is waived."""
        fillers = 0
        while not self.is_done and not self.space.clock.is_up and len(self.blocks) < _MOST_BLOCKS:
            if self._peel_tapers(self.space.tapers if self.taste.features_first else []):
                continue
            found = [offer for adds in (True, False) for offer in self._all_offers(adds)]
            fillers = 0 if any(len(offer.gains) for offer in found) else fillers + 1
            if found and fillers <= (3 if self.pending.any() else _MOST_FILLERS):
                self._take_best(found)
            else:
                self._waive()
                fillers = 0

    def _peel_tapers(self, tapers: Sequence[Taper]) -> bool:
        """Take each drafted extrusion that can be last, while its walls are still to be made."""
        count = len(self.blocks)
        for taper in tapers:
            cover = self.space.cover(taper)
            walls = self.pending & cover & np.isin(self.space.witnesses.face, taper.walls)
            if walls.any() and not (cover & self._barred(taper.adds)).any():
                self._take(taper)
        return len(self.blocks) > count

    def _barred(self, adds: bool) -> np.ndarray:
        return self.undecided & (self.space.witnesses.inside != adds)

    def _goals(self, adds: bool, only: np.ndarray | None = None) -> Goals:
        """Each face to make; each face to clear the front of; and last, all else that is undecided."""
        target, (_, inside, face) = self.space.target, self.space.witnesses
        count, useful, pending = len(target), self.undecided & (inside == adds), self.pending
        if adds:
            worth, goal = 0.3 + 0.7 * target.convexity, np.where(pending, face, 2 * count)
        else:
            worth = self.taste.cut * np.where(target.outermost, 0.02, 1 - 0.8 * target.convexity)
            goal = np.where(pending, face, np.where(face >= 0, count + face, 2 * count))
            # Empty space is in the way only between the things that are still to be filled.
            points, unfilled = (
                self.space.witnesses.points,
                self.space.witnesses.points[self.undecided & inside],
            )
            between = (
                (points > unfilled.min(0, initial=np.inf)) & (points < unfilled.max(0, initial=-np.inf))
            ).all(1)
            useful &= between | pending
        for taper in self.space.tapers if self.taste.features_first else []:
            worth[taper.walls] *= 0.1  # they wait for what stands in the taper's way to be peeled
        if only is not None:
            useful &= pending & only[face]
        goal = np.where(useful, goal, -1)
        worth = np.concatenate(
            [worth, _CLEARING * worth * (target.convexity < 0.6) + 1e-3 * worth, [1.0 if adds else 0.5]]
        )
        faces = np.concatenate([np.arange(count), np.arange(count), [-1]])
        size = np.bincount(goal[useful], minlength=len(worth))
        size[-1] += pending.any() * (size[-1] // 20 + 1)  # the volume is not finished before the faces are
        return Goals(adds, goal, self._barred(adds), worth, size, faces, self.taste.partial)

    def _all_offers(self, adds: bool) -> list[Offer]:
        goals = self._goals(adds)
        for family in self.space.families:
            if (family, adds) not in self._offers:
                scale = self.taste.turn if family.sweep.turns else 1
                self._offers[family, adds] = [
                    o._replace(score=scale * o.score) for o in offers(family, goals)
                ]
        return [offer for family in self.space.families for offer in self._offers[family, adds]]

    def _waive(self) -> None:
        witnesses = self.space.witnesses
        faces = np.bincount(witnesses.face[self.pending], minlength=len(self.space.target)) > 0
        lost = self.undecided & (self.space.around(faces) if faces.any() else witnesses.inside)
        self.waived |= lost
        self.undecided &= ~lost
        self._offers.clear()

    def _take_best(self, found: list[Offer]) -> None:
        best, *others = sorted(found, key=lambda offer: -offer.score)
        touched = self._take(best.block)
        for offer in others:
            if offer.score < GOOD_ENOUGH * best.score or self.is_done:
                break
            if len(offer.gains) and not touched[offer.gains].any():
                touched |= self._take(offer.block)

    def _take(self, block: Block | Taper) -> np.ndarray:
        """Decide a block's witnesses; returns them, with their partners."""
        block = self._maximal(block) if isinstance(block, Block) else block
        cover = self.space.cover(block) & self.undecided
        touched = np.repeat(cover[::2] | cover[1::2], 2)
        if cover.any():
            self.undecided &= ~cover
            self.blocks.append(block)
            self._offers = {
                key: own for key, own in self._offers.items() if not touched[key[0].witnesses].any()
            }
        return touched

    def _maximal(self, block: Block) -> Block:
        """The block run on through every slab that lets it."""
        family, slabs = block.family, block.family.shape[1]
        barred = family.marked(self._barred(block.adds))[block.cells].any(0)
        start, end = block.start, block.end
        while end - start < slabs and (family.sweep.turns or end < slabs) and not barred[end % slabs]:
            end += 1
        while end - start < slabs and (family.sweep.turns or start > 0) and not barred[(start - 1) % slabs]:
            start -= 1
        return replace(block, start=start % slabs, end=start % slabs + end - start)
