"""Polygon meshes as maps: two darts for each corner of each face."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from occbridge.kernel.arrays import components, firsts
from occbridge.text import triple

from ..embedding import POSITION, Embedding
from ..errors import MapError
from ..map import GMap
from ..orbits import DART


class Polygons(NamedTuple):
    """A polygon mesh: the faces' vertex numbers end to end in `corners`, and how many each face has."""

    points: np.ndarray
    corners: np.ndarray
    sizes: np.ndarray

    @property
    def faces(self) -> list[list[int]]:
        corners, ends = self.corners.tolist(), np.cumsum(self.sizes).tolist()
        return [corners[start:end] for start, end in zip([0, *ends], ends)]


def from_polygons(points: ArrayLike, faces: np.ndarray | Sequence[Sequence[int]]) -> GMap:
    """The 2-G-map of a mesh, which may be open, in pieces, or not orientable.

    The k-th corner in the list of faces becomes dart 2k, and the other end of its edge dart 2k + 1.
    """
    return surface_map(flattened(points, faces))


def to_polygons(gmap: GMap) -> Polygons:
    """The faces of a 2-G-map, or the boundary of a 3-G-map, wound as the mesh was that it came from."""
    if gmap.dimension not in (2, 3):
        raise MapError(f"a {gmap.dimension}-G-map is no polygon mesh")
    wanted = gmap.alive
    if gmap.dimension == 3:
        wanted = wanted & (gmap.alpha[3] == np.arange(len(wanted)))
    darts, sizes = face_loops(gmap, wanted)
    for start in (np.cumsum(sizes) - sizes)[sizes < 3][:1]:
        raise MapError(f"the face at {gmap._place(darts[start])} has fewer than three corners")
    return Polygons(*used_points(gmap.positions, darts), sizes)


def flattened(points: ArrayLike, faces: np.ndarray | Sequence[Sequence[int]]) -> Polygons:
    try:
        if isinstance(faces, np.ndarray) and faces.ndim == 2:
            corners, sizes = faces.ravel(), np.full(len(faces), faces.shape[1])
        else:
            faces = list(faces)
            corners, sizes = np.array(list(chain(*faces))), np.array([len(face) for face in faces], int)
        return Polygons(np.array(points, float), corners, sizes)
    except (TypeError, ValueError):
        raise MapError("points are rows of three coordinates, and faces lists of vertex numbers") from None


def surface_map(mesh: Polygons, first: int = 0) -> GMap:
    """`first` is the number of the first vertex and face in messages, as the mesh's format counts."""
    gmap = loose_faces(mesh, 2, first)
    sew_edges(gmap, np.zeros(len(mesh.corners), np.int64), first)
    require_manifold_vertices(gmap, first)
    return gmap


def loose_faces(mesh: Polygons, dimension: int, first: int) -> GMap:
    """Each face as a ring of darts. The positions' slots still join what the links do not."""
    _require_sound(mesh, first)
    ends = np.cumsum(mesh.sizes)
    following = np.arange(1, len(mesh.corners) + 1)
    following[ends - 1] = ends - mesh.sizes
    for corner in np.flatnonzero(mesh.corners == mesh.corners[following])[:1]:
        face, vertex = np.searchsorted(ends, corner, "right") + first, mesh.corners[corner] + first
        raise MapError(f"face {face} has vertex {vertex} twice in a row")
    gmap = rings(following, dimension)
    slots = np.column_stack([mesh.corners, mesh.corners[following]]).ravel().astype(DART)
    gmap.embeddings[POSITION] = Embedding(gmap._type(0), slots, mesh.points)
    return gmap


def rings(following: np.ndarray, dimension: int) -> GMap:
    """Unsewn faces, from the side that follows each side. Side k runs from dart 2k to dart 2k + 1."""
    darts = np.arange(2 * len(following), dtype=DART)
    turn = np.empty_like(darts)
    turn[1::2], turn[2 * following] = 2 * following, darts[1::2]
    free = [darts.copy() for _ in range(2, dimension + 1)]
    return GMap._trusted([darts ^ 1, turn, *free], darts & 1 == 0)


def sew_edges(gmap: GMap, volumes: np.ndarray, first: int) -> None:
    """2-sew the sides that join the same two vertices in the same volume."""
    slots, count = gmap.positions.slots, len(gmap.positions.values)
    start, end = slots[::2], slots[1::2]
    keys = np.minimum(start, end).astype(np.int64) * count + np.maximum(start, end)
    one, other, crowded = equal_pairs([keys, volumes] if volumes.any() else [keys])
    for side in crowded[:1]:
        faces = np.count_nonzero((keys == keys[side]) & (volumes == volumes[side]))
        ends = f"from {named_vertex(gmap, 2 * side, first)} to {named_vertex(gmap, 2 * side + 1, first)}"
        raise MapError(f"the mesh is not manifold: {faces} faces share the edge {ends}")
    opposite = 2 * other + (start[one] != start[other])
    gmap._link(2, 2 * one, opposite)
    gmap._link(2, 2 * one + 1, opposite ^ 1)


def equal_pairs(keys: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The two rows of each pair that agrees in every key, and the rows of which there are more than two."""
    order = np.argsort(keys[0]) if len(keys) == 1 else np.lexsort(keys)
    same = np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys])
    return order[:-1][same], order[1:][same], order[:-2][same[:-1] & same[1:]]


def require_manifold_vertices(gmap: GMap, first: int) -> None:
    heads = gmap.cells(0)
    slots = gmap.positions.slots[heads]
    for dart in heads[np.bincount(slots)[slots] > 1][:1]:
        raise MapError(f"the mesh is not manifold: it is pinched at {named_vertex(gmap, dart, first)}")


def named_vertex(gmap: GMap, dart: int, first: int) -> str:
    return f"vertex {gmap.positions.slots[dart] + first} {triple(gmap.positions[dart])}"


def face_loops(gmap: GMap, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One dart for each corner of the wanted faces, face by face in their winding, and the faces' sizes."""
    darts = np.arange(len(wanted), dtype=DART)
    for dart in np.flatnonzero(wanted & ((gmap.alpha[0] == darts) | (gmap.alpha[1] == darts)))[:1]:
        raise MapError(f"the face at {gmap._place(dart)} is not closed")
    following = gmap.alpha[1].take(gmap.alpha[0])
    heads = _lowest_on_cycles(following, darts[wanted & _winding(gmap, following)])
    sizes, rounds = np.zeros(len(heads), int), []
    faces, at, home = np.arange(len(heads)), heads, heads
    while len(faces):
        rounds.append((faces, at))
        at = following.take(at)
        if (back := at == home).any():
            sizes[faces[back]] = len(rounds)
            faces, at, home = faces[~back], at[~back], home[~back]
    starts, loops = np.cumsum(sizes) - sizes, np.empty(sizes.sum(), DART)
    for step, (faces, at) in enumerate(rounds):
        loops[starts[faces] + step] = at
    return loops, sizes


def used_points(positions: Embedding, darts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points that the darts are at, each once and in their old order, and each dart's number there."""
    slots = positions.slots.take(darts)
    used = np.zeros(len(positions.values), bool)
    used[slots] = True
    return positions.values[used], (np.cumsum(used) - 1).take(slots)


def _winding(gmap: GMap, following: np.ndarray) -> np.ndarray:
    """Every other dart of each face. A face that was put together from both windings takes one of them."""
    forward = gmap._forward
    is_mixed = (forward.take(gmap.alpha[0]) == forward) | (forward.take(following) != forward)
    if not (gmap.alive & is_mixed).any():
        return forward
    cycles = components(len(following), np.arange(len(following)), following)
    reverse = cycles[gmap.alpha[0]]
    return (cycles < reverse) == forward[firsts(cycles)][np.minimum(cycles, reverse)]


def _lowest_on_cycles(following: np.ndarray, darts: np.ndarray) -> np.ndarray:
    """The lowest dart of each cycle through the darts. Doubling the stride keeps a huge face cheap."""
    numbers = np.empty(len(following), DART)
    lowest = own = np.arange(len(darts), dtype=DART)
    numbers[darts] = own
    stride = numbers.take(following.take(darts))
    while ((ahead := lowest.take(stride)) < lowest).any():
        lowest, stride = np.minimum(lowest, ahead), stride.take(stride)
    return darts[lowest == own]


def _require_sound(mesh: Polygons, first: int) -> None:
    points, corners, sizes = mesh
    if not len(sizes):
        raise MapError("the mesh has no faces")
    if points.ndim != 2 or points.shape[1] != 3:
        raise MapError("points are rows of three coordinates")
    for face in np.flatnonzero(sizes < 3)[:1]:
        raise MapError(f"face {face + first} has fewer than three corners")
    if corners.ndim != 1 or corners.dtype.kind not in "iu":
        raise MapError("faces are lists of vertex numbers")
    for corner in np.flatnonzero((corners < 0) | (corners >= len(points)))[:1]:
        face = np.searchsorted(np.cumsum(sizes), corner, "right") + first
        vertex = corners[corner] + first
        raise MapError(f"face {face} uses vertex {vertex}, but there are {len(points)} vertices")
    for vertex in np.flatnonzero(~np.isfinite(points).all(1))[:1]:
        raise MapError(f"vertex {vertex + first} has a coordinate that is not a finite number")
