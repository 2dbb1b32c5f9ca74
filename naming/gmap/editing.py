"""The elementary operations on a map of any dimension: insertion, removal, creation and deletion of cells.

An insertion returns the new darts, and for each the old dart that it continues. A removal or a deletion
returns the darts that have gone, and the rim: those that were linked to them.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .embedding import POSITION
from .errors import MapError
from .map import GMap
from .orbits import parallel_walk


def insert_vertex(gmap: GMap, dart: int, share: float) -> tuple[np.ndarray, np.ndarray]:
    old = gmap.orbit(dart, 1)
    near = gmap.orbit(dart, range(2, gmap.dimension + 1))
    if 2 * len(near) != len(old):
        raise MapError(f"the edge at {gmap._place(dart)} does not have two ends")
    if not 0 < share < 1:
        raise MapError(f"the share of the way along an edge is between 0 and 1, not {share}")
    far = gmap.alpha[0][old]
    end = gmap.alpha[0][dart]
    new = _add_like(gmap, old)
    gmap._link(1, new, new[np.searchsorted(old, far)])
    for dimension in range(2, gmap.dimension + 1):
        gmap._link(dimension, new, new[np.searchsorted(old, gmap.alpha[dimension][old])])
    gmap._link(0, old, new)
    gmap._mend_embeddings(np.concatenate([old, new]))
    if positions := gmap.embeddings.get(POSITION):
        positions.values[positions.slots[new[0]]] = (1 - share) * positions[dart] + share * positions[end]
    return new, old


def insert_edge(gmap: GMap, first: int, second: int) -> tuple[np.ndarray, np.ndarray]:
    gmap._type(2)
    first, second = gmap._existing([first, second]).tolist()
    along, turn = gmap.alpha[:2]
    end = int(along[first])
    while second not in (end, turn[end]) and turn[end] not in (first, end):
        end = int(along[turn[end]])
    if second not in (end, turn[end]) or turn[end] in (first, end) or turn[first] == first:
        raise MapError(f"{gmap._place(first)} and {gmap._place(second)} are not two corners of one face")
    corners = np.array([first, end, turn[first], turn[end]])
    higher = gmap.alpha[3:]
    sheets = [parallel_walk(higher, higher, first, corner) or {} for corner in corners.tolist()]
    old = np.array([sheet[dart] for dart in sheets[0] for sheet in sheets])
    if len(np.unique(old)) < len(old):
        raise MapError(f"the face at {gmap._place(first)} is folded onto itself")
    new, own, order = _add_like(gmap, old), np.arange(len(old)), np.argsort(old)
    gmap._link(0, new, new[own ^ 1])
    gmap._link(2, new, new[own ^ 2])
    for dimension in range(3, gmap.dimension + 1):
        gmap._link(dimension, new, new[order[np.searchsorted(old, gmap.alpha[dimension][old], sorter=order)]])
    gmap._link(1, old, new)
    gmap._mend_embeddings(np.concatenate([old, new]))
    return new, old


def remove_cell(gmap: GMap, dimension: int, dart: int) -> tuple[np.ndarray, np.ndarray]:
    """Remove a cell and join the two cells of the next dimension that it lies between."""
    gmap._type(dimension + 1)
    gone = gmap.orbit(dart, dimension)
    back, across, *higher = gmap.alpha[dimension:]
    is_branching = higher and (across[higher[0][gone]] != higher[0][across[gone]]).any()
    if (across[gone] == gone).any() or is_branching:
        nouns = ("vertex", "edges") if dimension == 0 else ("edge", "faces")
        raise MapError(f"the {nouns[0]} at {gmap._place(dart)} does not lie between exactly two {nouns[1]}")
    rim = np.setdiff1d(back[gone], gone)
    partners = back[rim]
    while (inside := np.isin(partners, gone)).any():  # more than once only past a loop or a dangling edge
        partners[inside] = back[across[partners[inside]]]
    gmap._set(dimension, rim, partners)
    gmap._remove(gone)
    gmap._mend_embeddings(rim)
    return gone, rim


def delete_cell(gmap: GMap, dimension: int, dart: int) -> tuple[np.ndarray, np.ndarray]:
    """Delete a cell, and leave free what was linked to it."""
    gone = gmap.orbit(dart, dimension)
    rim = np.setdiff1d(gmap.alpha[dimension][gone], gone)
    gmap._set(dimension, rim, rim)
    gmap._remove(gone)
    gmap._mend_embeddings(rim)
    return gone, rim


def add_edge(gmap: GMap, start: ArrayLike, end: ArrayLike) -> np.ndarray:
    points = _points([start, end], 2)
    new = gmap._add(2)
    gmap._link(0, new[:1], new[1:])
    return _embed(gmap, new, points)


def add_face(gmap: GMap, points: ArrayLike) -> np.ndarray:
    gmap._type(2)
    points = _points(points, 3)
    new = gmap._add(2 * len(points))
    gmap._link(0, new[::2], new[1::2])
    gmap._link(1, new[1::2], np.roll(new[::2], -1))
    return _embed(gmap, new, np.roll(np.repeat(points, 2, axis=0), -1, axis=0))


def _add_like(gmap: GMap, models: np.ndarray) -> np.ndarray:
    new = gmap._add(len(models))
    gmap._forward[new] = ~gmap._forward[models]
    for embedding in gmap.embeddings.values():
        embedding.slots[new] = embedding.slots[models]
    return new


def _points(points: Any, least: int) -> np.ndarray:
    points = np.array(points, float)
    if points.shape[1:] != (3,) or len(points) < least or not np.isfinite(points).all():
        raise MapError(f"it takes at least {least} points of three finite coordinates")
    return points


def _embed(gmap: GMap, new: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Give each new dart its point, and zero in every other embedding."""
    gmap._forward[new[1::2]] = False
    for name, embedding in gmap.embeddings.items():
        blank = np.zeros((len(new), *embedding.values.shape[1:]), embedding.values.dtype)
        embedding.slots[new] = embedding._store(points if name == POSITION else blank)
    gmap._mend_embeddings(new)
    return new
