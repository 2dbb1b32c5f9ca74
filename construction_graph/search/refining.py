"""One strategy from end to end: peel, simplify, and look for points where the result is still wrong."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..primitives.primitive import Recognised
from .grids.grid import Block
from .peeling import Peeling, Strategy
from .samples import OFFSET, Samples
from .simplifying import Simplification
from .space import SearchSpace

_ROUNDS = 30
_MOST_NEW = 400
_FEW = 40  # counterexamples, below which the slow kernel is asked for more
_BY_VOXEL = 60_000  # the most pairs of points on the sides of voxels, in one round
_ON_FACES, _ON_BLOCKS, _ON_EACH_BLOCK = 800, 1500, 40  # random pairs of points


class Blocks(NamedTuple):
    """In the order of construction, with the faces that they do not make."""

    blocks: Sequence[Block | Recognised]
    unexplained: np.ndarray


def peeled(space: SearchSpace, strategy: Strategy, earlier: Sequence[Block | Recognised] = ()) -> Blocks:
    """Blocks that agree with the samples so far. The `earlier` ones stay where they still do."""
    peeling = Peeling(space, strategy, space.around(space.forsaken) | space.unreliable)
    peeling.keep(earlier[::-1])
    if strategy.features_first and not earlier:
        for feature, (faces, adds) in enumerate(space.separate):
            peeling.peel_feature(faces, adds, feature)
    peeling.run()
    simplification = Simplification(space, peeling.blocks[::-1], ~peeling.ignored)
    blocks, face = simplification.run(), space.samples.face
    lost = np.flatnonzero(~simplification.counted & ~space.unreliable & (face >= 0))
    lost = lost[~space.sampler.slivers.are_near(space.samples.points[lost])]
    if len(lost) and not space.is_exhausted and space.distrust_around(lost):
        return peeled(space, strategy)
    return Blocks(blocks, space.unfit | (np.bincount(face[lost], minlength=len(space.original)) > 0))


def refined(space: SearchSpace, strategy: Strategy, found: Blocks) -> Blocks:
    """Blocks that also agree with fresh samples, as far as any can: the same ones, if those already do."""
    for _ in range(_ROUNDS):
        if space.is_exhausted or len((wrong := _counterexamples(space, *found)).points) == 0:
            break
        space.add(wrong)
        found = peeled(space, strategy, found.blocks)
    return found


def _counterexamples(
    space: SearchSpace, blocks: Sequence[Block | Recognised], unexplained: np.ndarray
) -> Samples:
    """Fresh samples, on the part's faces and on those that the blocks make, that the blocks get wrong."""
    original, sampler, primitives = space.original, space.sampler, [block.primitive for block in blocks]

    def are_inside(points: np.ndarray) -> np.ndarray:
        solid, points = np.zeros(len(points), bool), np.asfortranarray(points)
        for block, primitive in zip(blocks, primitives):
            solid[primitive.contains(points)] = block.adds
        return solid

    def wrong(fresh: Samples) -> Samples:
        differ = (are_inside(fresh.points) != fresh.inside) & ~space.around(
            unexplained & (space.forsaken | ~space.unfit), fresh
        )
        pairs = sampler.random.permutation(np.flatnonzero(differ.reshape(-1, 2).any(1)))[:_MOST_NEW]
        return fresh.where((2 * pairs[:, None] + [0, 1]).ravel())

    near, far, share = OFFSET * original.tolerance, 2 * original.deflection, max(len(blocks), 1)
    pairs = [
        own.pairs_astride(_ON_EACH_BLOCK + _ON_BLOCKS // share, depth, sampler.random)
        for own in primitives
        for depth in (near, far)
    ]
    pairs += [
        own.pairs_astride(_BY_VOXEL // share, near, sampler.random)
        for own in blocks
        if isinstance(own, Block)
    ]
    astride = np.concatenate([np.zeros((0, 2, 3)), *pairs])
    sides = are_inside(astride.reshape(-1, 3)).reshape(-1, 2)
    outer = astride[sides[:, 0] != sides[:, 1]]
    found = sampler.confirmed(wrong(sampler.on_faces(_ON_FACES) + sampler.in_volume(outer.reshape(-1, 3))))
    if len(found.points) < _FEW and not unexplained.any():
        found += wrong(sampler.beside_faces(outer))
    return found
