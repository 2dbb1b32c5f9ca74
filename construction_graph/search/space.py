"""Everything that a search chooses from: the families of a target, and the witnesses that judge them."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import in_box

from ..clock import Clock
from .family import Block, Family
from .projection import project
from .sweeps import extrusions, revolutions
from .tapers import Taper, tapers
from .target import Target
from .witnesses import Oracle, Witnesses

_ON_FACES, _IN_VOLUME, _IN_ONE_FAMILY = 2500, 30_000, 6000


class Space:
    def __init__(self, target: Target, clock: Clock) -> None:
        self.target, self.oracle, self.clock = target, Oracle(target), clock
        self.witnesses = self.oracle.on_faces(_ON_FACES)
        self.doubted = np.zeros(0, bool)  # the witnesses that no longer count
        self.families: list[Family] = []
        for sweep in [*extrusions(target), *revolutions(target)]:
            if not clock.is_up and (projection := project(target, sweep)):
                self.families.append(Family(sweep, projection, target.tolerance))
        self.add(self.witnesses.where(np.zeros(0, int)))
        voxels = np.array([np.prod(family.shape) for family in self.families])
        quotas = np.minimum(np.ceil(_IN_VOLUME * np.sqrt(voxels) / np.sqrt(voxels).sum()), _IN_ONE_FAMILY)
        points = [
            family.in_empty_voxels(int(quota), self.oracle.dice)
            for family, quota in zip(self.families, quotas)
        ]
        low, high = target.low.min(0), target.high.max(0)
        self.add(
            self.oracle.in_volume(np.concatenate([*points, self.oracle.dice.uniform(low, high, (1000, 3))]))
        )
        self.tapers = list(tapers(target))
        self._covers: dict[Taper, np.ndarray] = {}
        self.unfit = ~np.any([target.blended, *(family.faces for family in self.families)], axis=0)

    def __len__(self) -> int:
        return len(self.witnesses.points)

    def add(self, witnesses: Witnesses) -> None:
        self.witnesses += witnesses
        self.doubted = np.pad(self.doubted, (0, len(self) - len(self.doubted)))
        for family in self.families:
            family.admit(self.witnesses.points)

    def doubt_around(self, lost: np.ndarray) -> bool:
        """Once, where faces that fit cannot be made: set aside the witnesses nearby that may be wrong.

        One wrong witness can bar every block that would make a face, and those lie close to two faces.
        """
        if self.unfit.any() or self.doubted.any():
            return False
        target, (points, _, face) = self.target, self.witnesses
        rows = np.concatenate(
            [in_box(points, target.low[own], target.high[own]) for own in np.unique(face[lost])]
        )
        rows = np.unique(rows[face[rows] >= 0])
        rows = rows[self.oracle.are_beside_others(points[rows], face[rows])]
        self.doubted[rows] = self.doubted[rows ^ 1] = True
        return len(rows) > 0

    def cover(self, block: Block | Taper) -> np.ndarray:
        """Which witnesses are in a block."""
        if isinstance(block, Block):
            return block.cover()
        if len(self._covers.get(block, ())) != len(self):
            self._covers[block] = block.primitive.contains(self.witnesses.points)
        return self._covers[block]

    def around(self, faces: np.ndarray, witnesses: Witnesses | None = None) -> np.ndarray:
        """The witnesses of some faces (a mask), and those so near that only these faces could decide them."""
        points, _, face = witnesses or self.witnesses
        near = np.append(faces, False)[face]
        known = self.witnesses
        on_faces = known.face >= 0
        if faces.any() and on_faces.any():
            nearest = cKDTree(known.points[on_faces]).query(points[face < 0])[1]
            near[face < 0] = faces[known.face[on_faces][nearest]]
        return near
