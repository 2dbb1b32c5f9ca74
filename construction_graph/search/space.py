"""Everything that a search chooses from: the grids of an original, and the samples that judge them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import in_box

from ..features.blends import Network
from ..features.recognition import Features
from ..primitives.primitive import Recognised
from .approximating import stand_ins
from .grids.directions import extrusions, revolutions
from .grids.grid import Block, VoxelGrid
from .grids.projection import fitting_faces, project
from .samples import Sampler, Samples
from .trees.apart import Apart

_ON_FACES, _IN_VOLUME, _IN_ONE_GRID, _ANYWHERE = 2500, 30_000, 6000, 1000  # sample points
# Effort is counted in the samples and voxels that are looked at.
_PASS = 10_000  # what a pass over a grid costs before its first sample
_MOST_EFFORT = 3e8  # for one search: some ten seconds


class SearchSpace:
    def __init__(self, features: Features, aside: Sequence[Network], keep_time: Callable[[], None]) -> None:
        """`keep_time` is called between any two pieces of work, and may raise to stop the search."""
        self.apart = Apart(features.original, features.apart)
        original, self.recognised = features.without(self.apart.copies).sharp_core(aside)
        sweeps = [*extrusions(original), *revolutions(original)]
        # The faces that no operation makes, and of those the ones that none comes near either.
        self.unfit = ~np.any(
            [original.blended, *(own for sweep in sweeps for own in fitting_faces(original, sweep))], axis=0
        )
        for solid in self.recognised:
            self.unfit[solid.walls] = False
        self.unfit &= ~original.apart
        nearest = stand_ins(original, self.unfit, sweeps) if self.unfit.any() else {}
        self.forsaken = self.unfit & ~np.isin(np.arange(len(original)), list(nearest))
        if nearest:
            original = original.with_surfaces(nearest)
            sweeps = [*extrusions(original), *revolutions(original)]
        self.original, self.separate = original, features.separate
        self.sampler = Sampler(original, self.recognised, self.apart)
        self._keep_time, self.effort = keep_time, 0
        self.samples = self.sampler.on_faces(_ON_FACES)
        self.unreliable = np.zeros(0, bool)  # the samples that no longer count
        self.grids: list[VoxelGrid] = []
        for sweep in sweeps:
            keep_time()
            if projection := project(original, sweep):
                self.grids.append(VoxelGrid(sweep, projection, original.tolerance))
        self.add(self.samples.where(np.zeros(0, int)))
        voxels = np.array([np.prod(grid.shape) for grid in self.grids])
        quotas = np.minimum(np.ceil(_IN_VOLUME * np.sqrt(voxels) / np.sqrt(voxels).sum()), _IN_ONE_GRID)
        points = [
            grid.in_empty_voxels(int(quota), self.sampler.random) for grid, quota in zip(self.grids, quotas)
        ]
        low, high = original.low.min(0), original.high.max(0)
        self.add(
            self.sampler.in_volume(
                np.concatenate([*points, self.sampler.random.uniform(low, high, (_ANYWHERE, 3))])
            )
        )
        self._covers: dict[Recognised, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.samples.points)

    @property
    def is_exhausted(self) -> bool:
        """Whether the current search has had its effort, and must do with what it has."""
        return self.effort > _MOST_EFFORT

    def spend_on(self, grid: VoxelGrid) -> None:
        """Count one pass over a grid."""
        self._keep_time()
        self.effort += _PASS + len(grid.samples) + grid.shape[0] * grid.shape[1]

    def add(self, samples: Samples) -> None:
        self.samples += samples
        self.unreliable = np.pad(self.unreliable, (0, len(self) - len(self.unreliable)))
        for grid in self.grids:
            self.spend_on(grid)
            grid.admit(self.samples.points)

    def distrust_around(self, lost: np.ndarray) -> bool:
        """Once, where faces that fit cannot be made: set aside the samples nearby that may be wrong.

        One wrong sample can bar every block that would make a face, and those lie close to two faces.
        """
        if self.unfit.any() or self.unreliable.any():
            return False
        original, (points, _, face) = self.original, self.samples
        rows = np.concatenate(
            [in_box(points, original.low[own], original.high[own]) for own in np.unique(face[lost])]
        )
        rows = np.unique(rows[face[rows] >= 0])
        rows = rows[self.sampler.are_beside_others(points[rows], face[rows])]
        self.unreliable[rows] = self.unreliable[rows ^ 1] = True
        return len(rows) > 0

    def cover(self, block: Block | Recognised) -> np.ndarray:
        """Which samples are in a block."""
        if isinstance(block, Block):
            return block.cover()
        if len(self._covers.get(block, ())) != len(self):
            self._covers[block] = block.primitive.contains(self.samples.points)
        return self._covers[block]

    def around(self, faces: np.ndarray, samples: Samples | None = None) -> np.ndarray:
        """The samples of some faces (a mask), and those so near that only these faces could decide them."""
        points, _, face = samples or self.samples
        near = np.append(faces, False)[face]
        known = self.samples
        on_faces = known.face >= 0
        if faces.any() and on_faces.any():
            nearest = cKDTree(known.points[on_faces]).query(points[face < 0])[1]
            near[face < 0] = faces[known.face[on_faces][nearest]]
        return near
