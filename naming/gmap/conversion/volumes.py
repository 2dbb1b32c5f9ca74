"""Volume meshes as 3-G-maps: each cell a closed surface, 3-sewn where two share a face."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from occbridge.kernel.arrays import firsts, groups, renumber, spans
from occbridge.text import listed

from ..errors import MapError
from ..map import GMap
from .polygons import (
    Polygons,
    equal_pairs,
    face_loops,
    flattened,
    loose_faces,
    named_vertex,
    require_manifold_vertices,
    sew_edges,
    used_points,
)

Block = tuple[str, Any]  # meshio's name for a kind of cell, and the cells of that kind

# The faces of each kind in meshio's numbering, wound outwards. The first is the base.
_FACES = {
    "tetra": ((0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)),
    "pyramid": ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
    "wedge": ((0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)),
    "hexahedron": ((0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)),
}
_CORNERS = {kind: 1 + max(map(max, faces)) for kind, faces in _FACES.items()}


def from_volumes(points: ArrayLike, blocks: Iterable[Block]) -> GMap:
    """The 3-G-map of a volume mesh, given in meshio's terms.

    A block pairs "tetra", "pyramid", "wedge" or "hexahedron" with rows of vertex numbers, or
    "polyhedron" with cells that are lists of faces.
    """
    parts = [_faces_of(kind, cells) for kind, cells in blocks if len(cells)]
    if not parts:
        raise MapError("the mesh has no cells")
    corners, sizes, face_counts = (np.concatenate(column) for column in zip(*parts))
    gmap = loose_faces(Polygons(np.array(points, float), corners, sizes), 3, 0)
    volumes = np.repeat(np.repeat(np.arange(len(face_counts)), face_counts), sizes)
    sew_edges(gmap, volumes, 0)
    for dart in np.flatnonzero(gmap.alpha[2] == gmap.darts)[:1]:
        raise MapError(f"cell {volumes[dart // 2]} is open at {named_vertex(gmap, dart, 0)}")
    _sew_faces(gmap, corners, sizes)
    require_manifold_vertices(gmap, 0)
    _require_manifold_edges(gmap)
    return gmap


def to_volumes(gmap: GMap) -> tuple[np.ndarray, list[Block]]:
    """Points and blocks for `from_volumes`. If one cell is of no standard kind, all are polyhedra."""
    if gmap.dimension != 3:
        raise MapError(f"a {gmap.dimension}-G-map is no volume mesh")
    darts = gmap.darts
    for dart in darts[gmap.alpha[2][darts] == darts][:1]:
        raise MapError(f"the volume at {gmap._place(dart)} is not closed")
    loops, sizes = face_loops(gmap, gmap.alive)
    points, corners = used_points(gmap.positions, loops)
    heads = loops[np.cumsum(sizes) - sizes]
    volumes = renumber(gmap._lowest((0, 1, 2))[heads])
    numbers = np.empty(len(gmap.positions.values), int)
    numbers[gmap.positions.slots[loops]] = corners
    blocks = _standard_blocks(gmap, heads, sizes, volumes)
    if sum(len(cells) for _, cells in blocks) > volumes.max(initial=-1):
        return points, [(kind, numbers[gmap.positions.slots[cells]]) for kind, cells in blocks]
    faces, polyhedra = Polygons(points, corners, sizes).faces, defaultdict(list)
    for members in groups(volumes):
        cell = [np.array(faces[face]) for face in members]
        polyhedra[len(np.unique(np.concatenate(cell)))].append(cell)
    return points, [(f"polyhedron{count}", cells) for count, cells in sorted(polyhedra.items())]


def _faces_of(kind: str, cells: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The corners and sizes of a block's faces, and how many faces each cell has."""
    if kind.startswith("polyhedron"):
        _, corners, sizes = flattened([], [face for cell in cells for face in cell])
        return corners, sizes, np.array([len(cell) for cell in cells])
    if kind not in _FACES:
        raise MapError(f"cells of kind {kind!r} are not supported, only {', '.join(_FACES)} and polyhedron")
    cells, faces = np.asarray(cells), _FACES[kind]
    if cells.shape[1:] != (_CORNERS[kind],):
        raise MapError(f"a {kind} is a row of {_CORNERS[kind]} vertex numbers")
    sizes = np.tile([len(face) for face in faces], len(cells))
    return cells[:, np.concatenate(faces)].ravel(), sizes, np.full(len(cells), len(faces))


def _sew_faces(gmap: GMap, corners: np.ndarray, sizes: np.ndarray) -> None:
    """3-sew the faces that run through the same vertices, each read from its lowest one."""
    slots, starts = gmap.positions.slots, np.cumsum(sizes) - sizes
    for size in np.unique(sizes).tolist():
        own = starts[sizes == size]
        rows = corners[spans(own, np.full(len(own), size))[1]].reshape(-1, size)
        dart = 2 * (own + rows.argmin(1))
        back = gmap.alpha[1][dart]
        ring = [np.where(slots[dart ^ 1] < slots[back ^ 1], dart, back)]
        for step in range(2 * size - 1):
            ring.append(gmap.alpha[step % 2][ring[-1]])
        one, other, crowded = equal_pairs([slots[darts] for darts in ring[::2]])
        for face in crowded[:1]:
            where = f"the face on vertices {listed(rows[face].tolist())}"
            raise MapError(f"the mesh is not manifold: more than two cells share {where}")
        for darts in ring:
            gmap._link(3, darts[one], darts[other])


def _require_manifold_edges(gmap: GMap) -> None:
    heads, slots = gmap.cells(1), gmap.positions.slots
    ends = np.sort([slots[heads], slots[heads ^ 1]], axis=0)
    for dart in heads[equal_pairs(list(ends))[0][:1]]:
        where = f"from {named_vertex(gmap, dart, 0)} to {named_vertex(gmap, dart ^ 1, 0)}"
        raise MapError(f"the mesh is not manifold: it is pinched along the edge {where}")


def _standard_blocks(gmap: GMap, heads: np.ndarray, sizes: np.ndarray, volumes: np.ndarray) -> list[Block]:
    """The cells of each standard kind, as one dart at each corner. `heads` has a dart of each face."""
    blocks = []
    for kind, faces in _FACES.items():
        fits = np.bincount(volumes) == len(faces)
        for size in (3, 4):
            fits &= np.bincount(volumes, sizes == size) == sum(len(face) == size for face in faces)
        bases = np.flatnonzero(fits[volumes] & (sizes == len(faces[0])))
        if len(bases):
            blocks.append((kind, _corner_darts(gmap, heads[bases[firsts(renumber(volumes[bases]))]], faces)))
    return blocks


def _corner_darts(gmap: GMap, starts: np.ndarray, faces: Sequence[Sequence[int]]) -> np.ndarray:
    """Walk round each base, and up the edges that leave it, which reaches every corner."""
    along, turn, across = gmap.alpha[:3]
    base, count = faces[0], 1 + max(map(max, faces))
    corners = np.empty((len(starts), count), int)
    for corner in base:
        corners[:, corner] = starts
        corners[:, min(corner + len(base), count - 1)] = along[turn[across[starts]]]
        starts = turn[along[starts]]
    return corners
