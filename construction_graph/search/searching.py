"""One search from end to end: peel, tidy, and look for points where the result is still wrong."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .family import Block
from .features import features
from .peeling import Peeling, Taste
from .space import Space
from .tapers import Taper, primitive_of
from .tidying import Tidying
from .witnesses import OFFSET, Witnesses

_ROUNDS = 30
_MOST_NEW = 400
_FEW = 40  # counterexamples, below which the slow kernel is asked for more
_BY_VOXEL = 60_000  # the most pairs of points on the sides of voxels, in one round


class Finding(NamedTuple):
    """Blocks in the order of construction, with the faces that they do not make."""

    blocks: list[Block | Taper]
    unexplained: np.ndarray


def search(space: Space, taste: Taste, earlier: Sequence[Block | Taper] = ()) -> Finding:
    """Blocks that agree with every witness, and with fresh ones, as far as any can."""
    blocks = list(earlier)
    for _ in range(_ROUNDS):
        peeling = Peeling(space, taste, space.around(space.unfit) | space.doubted)
        peeling.keep(blocks[::-1])
        if taste.features_first and not blocks:
            for feature, (faces, adds) in enumerate(features(space.target)):
                peeling.peel_feature(faces, adds, feature)
        peeling.run()
        tidying = Tidying(space, peeling.blocks[::-1], ~peeling.waived)
        blocks, face = tidying.run(), space.witnesses.face
        lost = np.flatnonzero(~tidying.counted & ~space.doubted & (face >= 0))
        lost = lost[~space.oracle.slivers.are_near(space.witnesses.points[lost])]
        if len(lost) and not space.clock.is_up and space.doubt_around(lost):
            return search(space, taste)
        unexplained = np.bincount(face[lost], minlength=len(space.target)) > 0
        wrong = _counterexamples(space, blocks, unexplained)
        if len(wrong.points) == 0 or space.clock.is_up:
            break
        space.add(wrong)
    return Finding(blocks, unexplained | space.unfit)


def _counterexamples(space: Space, blocks: Sequence[Block | Taper], unexplained: np.ndarray) -> Witnesses:
    """Fresh witnesses, on the part's faces and on those that the blocks make, that the blocks get wrong."""
    target, oracle, primitives = space.target, space.oracle, [primitive_of(block) for block in blocks]

    def are_inside(points: np.ndarray) -> np.ndarray:
        solid, points = np.zeros(len(points), bool), np.asfortranarray(points)
        for block, primitive in zip(blocks, primitives):
            solid[primitive.contains(points)] = block.adds
        return solid

    def wrong(fresh: Witnesses) -> Witnesses:
        differ = (are_inside(fresh.points) != fresh.inside) & ~space.around(unexplained, fresh)
        pairs = oracle.dice.permutation(np.flatnonzero(differ.reshape(-1, 2).any(1)))[:_MOST_NEW]
        return fresh.where((2 * pairs[:, None] + [0, 1]).ravel())

    near, far, share = OFFSET * target.tolerance, 2 * target.deflection, max(len(blocks), 1)
    skins = [own.skin(40 + 1500 // share, depth, oracle.dice) for own in primitives for depth in (near, far)]
    skins += [own.skin(_BY_VOXEL // share, near, oracle.dice) for own in blocks if isinstance(own, Block)]
    astride = np.concatenate([np.zeros((0, 2, 3)), *skins])
    sides = are_inside(astride.reshape(-1, 3)).reshape(-1, 2)
    outer = astride[sides[:, 0] != sides[:, 1]]
    found = oracle.confirmed(wrong(oracle.on_faces(800) + oracle.in_volume(outer.reshape(-1, 3))))
    if len(found.points) < _FEW and not unexplained.any():
        found += wrong(oracle.beside_faces(outer))
    return found
