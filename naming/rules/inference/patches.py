"""An example in which only some faces, or some volumes, were edited."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import groups

from ...gmap.embedding import POSITION, Embedding
from ...gmap.map import GMap
from ...gmap.orbits import DART, numbered
from ..errors import RuleError
from ..model.rule import Rule
from ..model.scheme import Scheme


def edited_darts(before: GMap, after: GMap, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """The darts of the cells that only one of two maps has. One that only gained vertices is in both."""
    old, new = before.positions, after.positions
    tree = cKDTree(old.values)
    nearest = partial(tree.query, p=np.inf, distance_upper_bound=tolerance)
    same = [nearest(own.values)[1][own.slots] for own in (old, new)]
    cells = [groups(numbered(gmap._lowest(gmap._type(gmap.dimension)))[0]) for gmap in (before, after)]
    keys = [[frozenset(own[darts].tolist()) - {tree.n} for darts in some] for own, some in zip(same, cells)]
    shared = set(keys[0]) & set(keys[1])
    first, second = (
        np.sort([dart for darts, key in zip(*side) if key not in shared for dart in darts]).astype(DART)
        for side in zip(cells, keys)
    )
    return first, second


def extracted(gmap: GMap, darts: np.ndarray) -> GMap:
    """Some of a map's darts as a map of their own, with positions as its only embedding."""
    numbers, own = np.full(len(gmap.alive), -1), np.arange(len(darts))
    numbers[darts] = own
    links = (numbers[link[darts]] for link in gmap.alpha)
    part = GMap._trusted([np.where(link < 0, own, link) for link in links], gmap._forward[darts])
    slots = numbered(part._lowest(part._type(0)))[0]
    part.embeddings[POSITION] = Embedding(part._type(0), slots, gmap.positions[darts[part.cells(0)]])
    return part


def for_one_cell(rule: Rule) -> Rule | None:
    """A rule for whole meshes as one for a single face or volume. None if it changes the neighbours too."""
    *labels, across = zip(*rule.right.nodes.values())
    if dict(zip(rule.right.nodes, across)) != dict.fromkeys(rule.right.nodes) | {"n0": rule.dimension}:
        return None
    left = Scheme({"n0": range(rule.dimension)})
    try:
        right = Scheme(dict(zip(rule.right.nodes, zip(*labels))), rule.right.links)
        return replace(rule, left=left, right=right)
    except RuleError:
        return None
