"""Points that are known to be inside or outside the part: the search's only view of it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.gp import gp_Pnt, gp_Pnt2d, gp_Vec
from OCP.IntTools import IntTools_FClass2d
from OCP.TopAbs import TopAbs_IN, TopAbs_REVERSED
from scipy.spatial import cKDTree

from occbridge.boundary.proximity import Proximity
from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import dot, in_box, max_by, spans, spread_along, unit
from occbridge.kernel.motions import move, turn

from ..features.original import Original
from ..primitives.primitive import Recognised
from .approximating import Gap
from .slivers import Slivers
from .trees.apart import Apart

OFFSET = 3  # tolerances from a face to its samples
_RIM = 3  # deflections from an edge, within which a sharp notch can hold a sample
_LEAST_PER_FACE = 10
_MOST_STRAYS, _MOST_FAULTS = 1000, 50  # for the mesh to tell; pairs for the kernel, which is slow
_TOWARD_EDGES = 0.8  # under 1, points lie more often near the sides of their triangles
_ON_FREE_FORM, _AROUND_FAULT = 150, 8  # points for each
_MESH_MARGIN, _FAR = 1.3, 0.2  # times the mesh's measured error; of the size, beyond any free form's reach
_CLEAR = 0.7  # of a sample's distance from its own face: no other may be nearer
# Around a ball of radius 1; and its centre, for a wire that is thinner than the ball.
_CORNERS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1], [0, 0, 0]]) * 3**0.5


class Samples(NamedTuple):
    """A face's samples come in pairs, at an even row and the next: one just inside, one just outside."""

    points: np.ndarray
    inside: np.ndarray
    face: np.ndarray  # -1 for a point in the volume

    def __add__(self, other: Any) -> Samples:
        return Samples(*(np.concatenate(columns) for columns in zip(self, other)))

    def where(self, rows: np.ndarray) -> Samples:
        return Samples(self.points[rows], self.inside[rows], self.face[rows])


class Sampler:
    """Makes samples of one original. Where it cannot be sure of a point, it leaves that point out."""

    def __init__(
        self, original: Original, solids: Sequence[Recognised] = (), apart: Apart | None = None
    ) -> None:
        self.original, self.random, self._hide = (
            original,
            np.random.default_rng(0),
            (apart or Apart(original, ())).hide,
        )
        self._is_seen = original.surfaces.analytic & ~original.apart
        self._is_free = ~original.surfaces.analytic & ~original.apart
        self._solids = [solid for solid in solids if solid.is_sole]
        self.slivers, edges = Slivers(original), original.boundary.edge_pieces
        # By face: how far its neighbours may reach past it, in a file whose edges are only approximate.
        slack = max_by(original.boundary.face_of[edges.use_face], edges.slack[edges.use_edge], len(original))
        self._slack = np.minimum(slack, 2 * original.deflection) + original.leeway * ~original.claimed
        moved = np.flatnonzero((original.leeway > 0) & ~original.claimed).tolist()
        self._gaps = {face: Gap(original, face) for face in moved}
        self._tools = cache(self._face_tools)
        free = np.flatnonzero(self._is_free[original.boundary.face_of])
        self._free_points, self._free_normals = self._sample(free, np.full(len(free), _ON_FREE_FORM))[:2]
        self._free_tree, self._proximity = cKDTree(self._free_points), Proximity(original.part)
        starts, ends = original.mesh.rims(free).swapaxes(0, 1)
        self._free_rims = cKDTree(spread_along(starts, ends - starts, _RIM * original.deflection))

    def on_faces(self, total: int) -> Samples:
        """Pairs astride every face: about `total` by area, and some on the smallest face too."""
        original, pieces = self.original, np.flatnonzero(~self.original.apart[self.original.boundary.face_of])
        area = original.part._measures.area[pieces]
        share = np.sqrt(area) / np.sqrt(area).sum() + area / area.sum()
        points, normals, pieces = self._sample(pieces, (_LEAST_PER_FACE + total * share / 2).astype(int))
        faces = original.boundary.face_of[pieces]
        analytic, own = original.surfaces.analytic[faces, None], original.surfaces[faces]
        points = np.where(analytic, own.project(points), points)
        clear = self._clear_of_others(points, normals, faces) & ~self.slivers.hide(points, faces)
        clear &= ~self._hide(points, are_on_faces=True)
        clear[clear] = self._clear_of_free_forms(points[clear], normals[clear])
        points, normals, faces = self.slivers.on_supports(points[clear], normals[clear], faces[clear])
        steps = (OFFSET * original.tolerance + (original.leeway * original.claimed)[faces, None]) * normals
        pairs = np.stack([points - steps, points + steps], axis=1)
        agree = self._agree_with_solids(pairs, faces)
        return Samples(
            pairs[agree].reshape(-1, 3), np.arange(2 * agree.sum()) % 2 == 0, np.repeat(faces[agree], 2)
        )

    def _agree_with_solids(self, pairs: np.ndarray, faces: np.ndarray) -> np.ndarray:
        """A recognised solid only approximates its walls, so a pair beside them could gainsay it."""
        agree = np.ones(len(pairs), bool)
        for solid in self._solids:
            own = np.isin(faces, solid.walls)
            agree[own] &= (
                solid.primitive.contains(pairs[own].reshape(-1, 3)).reshape(-1, 2)
                == [solid.adds, not solid.adds]
            ).all(1)
            if solid.misfit > self.original.tolerance:
                others = ~self.original.claimed[faces]
                agree[others] &= ~_are_near(solid, pairs[others].mean(1), OFFSET * self.original.tolerance)
        return agree

    def at_faults(self, points: np.ndarray) -> Samples:
        """Samples around points where a replay left the part's boundary."""
        original = self.original
        points = points[self.random.permutation(len(points))[:_MOST_STRAYS]]
        steps = OFFSET * original.tolerance * unit(self.random.normal(size=(_AROUND_FAULT * len(points), 3)))
        points = np.tile(points, (_AROUND_FAULT, 1)) + steps
        unclear = points[~self._are_clear(points)][: 2 * _MOST_FAULTS]
        return self.confirmed(self.in_volume(points)) + self._by_kernel(unclear)

    def beside_faces(self, pairs: np.ndarray) -> Samples:
        """Some of the pairs that are astride no face, but too near a curved one for the mesh to tell."""
        original, middles = self.original, pairs.mean(1)
        clear = ~self.slivers.are_near(middles) & ~self._hide(middles)
        for face, rows in self._near_faces(middles, 0):
            clear[rows] &= (
                np.abs(original.surfaces[face].distance(middles[rows])) > OFFSET * original.tolerance
            )
        for face in np.flatnonzero(self._is_free).tolist():
            clear[in_box(middles, original.low[face], original.high[face])] = False
        chosen = self.random.permutation(np.flatnonzero(clear))[: 2 * _MOST_FAULTS]
        return self._by_kernel(pairs[chosen].reshape(-1, 3))

    def _by_kernel(self, points: np.ndarray) -> Samples:
        original, inside, points = self.original, [], points[~self._hide(points)]
        for solid in self._solids:  # they would not count, and the kernel is at its slowest there
            points = points[~_are_near(solid, points, original.mesh_error[solid.walls].max())]
        gaps = self._proximity.distances(move(original.frame, points), 2 * original.tolerance)
        points = points[np.fromiter(gaps, float) > original.tolerance]
        for point in move(original.frame, points).tolist():
            self._classifier.Perform(gp_Pnt(*point), 1e-7)
            inside.append(self._classifier.State() == TopAbs_IN)
        return self._free(points, np.array(inside, bool))

    @cached_property
    def _classifier(self) -> Any:
        return BRepClass3d_SolidClassifier(self.original.part.shape)

    def in_volume(self, points: np.ndarray) -> Samples:
        """The points whose sides the mesh can tell, with those."""
        points = points[self._are_clear(points)]
        inside, agreed = self.original.mesh.sides(points)
        return self._free(points[agreed], inside[agreed])

    def _are_clear(self, points: np.ndarray) -> np.ndarray:
        """Which points are clear of the faces by more than the mesh's error."""
        original, sure = self.original, ~self._hide(points)
        margin = original.tolerance + _MESH_MARGIN * original.mesh_error
        for face, rows in self._near_faces(points, margin[:, None] + original.deflection):
            sure[rows] &= np.abs(original.surfaces[face].distance(points[rows])) > margin[face]
        if len(self._free_points):
            gap, nearest = self._free_tree.query(points)
            height = np.abs(dot(points - self._free_points[nearest], self._free_normals[nearest]))
            sure &= (height > 3 * original.deflection + gap / 3) | (gap > _FAR * original.size)
        return sure

    def confirmed(self, samples: Samples) -> Samples:
        """Without the points that are near a free form after all; one wrong sample spoils a search."""
        original, rows = self.original, np.flatnonzero(samples.face < 0)
        if not self._is_free.any():
            return samples
        reach, points = 4 * original.deflection, samples.points[rows]
        free = self._is_free
        boxed = (
            ((points[:, None] > original.low[free] - reach) & (points[:, None] < original.high[free] + reach))
            .all(2)
            .any(1)
        )
        gaps = self._proximity.distances(move(original.frame, points[boxed]), reach)
        unreliable = rows[boxed][np.fromiter(gaps, float) < reach]
        return samples.where(np.flatnonzero(~np.isin(np.arange(len(samples.face)) // 2, unreliable // 2)))

    def are_beside_others(self, points: np.ndarray, faces: np.ndarray) -> np.ndarray:
        """Which points of faces are within the mesh's error of a face on another surface."""
        original, found = self.original, np.zeros(len(points), bool)
        for face, rows in self._near_faces(points, 0):
            rows = rows[original.boundary.super_face[faces[rows]] != original.boundary.super_face[face]]
            found[rows] |= np.abs(original.surfaces[face].distance(points[rows])) < 2 * original.deflection
        return found

    def _free(self, points: np.ndarray, inside: np.ndarray) -> Samples:
        """Samples on no face. An even number of them keeps later pairs on even rows."""
        original, unsure = self.original, self.slivers.contain(points, inside)
        for solid in self._solids:
            unsure |= _are_near(solid, points, original.mesh_error[solid.walls].max())
        for face, gap in self._gaps.items():
            rows = in_box(points, original.low[face] - gap.reach, original.high[face] + gap.reach)
            unsure[rows] |= gap.contains(points[rows])
        rows = np.flatnonzero(~unsure)
        rows = np.concatenate([rows, rows[: len(rows) % 2]])
        return Samples(points[rows], inside[rows], np.full(len(rows), -1))

    def _near_faces(self, points: np.ndarray, reach: np.ndarray | float) -> list[tuple[int, np.ndarray]]:
        """Each analytic face, with the points in its box."""
        original, order = self.original, np.argsort(points[:, 0])
        low, high, ordered = original.low - reach, original.high + reach, points[order]
        starts, ends = np.searchsorted(ordered[:, 0], [low[:, 0], high[:, 0]])
        found = []
        for face in np.flatnonzero(self._is_seen & (ends > starts)).tolist():
            _, y, z = ordered[starts[face] : ends[face]].T
            rows = np.flatnonzero(
                (low[face, 1] < y) & (y < high[face, 1]) & (low[face, 2] < z) & (z < high[face, 2])
            )
            if len(rows):
                found.append((face, order[starts[face] + rows]))
        return found

    def _clear_of_others(self, points: np.ndarray, normals: np.ndarray, faces: np.ndarray) -> np.ndarray:
        """Whether no other face could come between a point and its samples."""
        original, clear = self.original, np.ones(len(points), bool)
        for face, rows in self._near_faces(points, original.leeway[list(self._gaps)].max(initial=0)):
            surface, rows = original.surfaces[face], rows[faces[rows] != face]
            gap = np.abs(surface.distance(points[rows]))
            is_near = (
                gap < (OFFSET + 1) * original.tolerance + self._slack[face] + original.leeway[faces[rows]]
            )
            rows, gap, own = rows[is_near], gap[is_near], faces[rows[is_near]]
            # Back to back, two faces share their surface, or touch and leave no room between them.
            shared = (original.surfaces.kind[own] == surface.kind) & (
                (surface.kind == Kind.PLANE)
                | (
                    (original.surfaces.radius[own] == surface.radius)
                    & (original.surfaces.sense[own] != surface.sense)
                )
            )
            cosine = dot(surface.normal(points[rows]), normals[rows])
            same = (gap <= original.tolerance) & (np.where(shared, np.abs(cosine), cosine) > 1 - 1e-6)
            clear[rows[~same]] = False
        return clear

    def _clear_of_free_forms(self, points: np.ndarray, normals: np.ndarray) -> np.ndarray:
        """The same for free forms. Only the kernel can tell, so it is asked only beside their edges."""
        original, clear = self.original, np.ones(len(points), bool)
        gaps = self._free_rims.query(points, distance_upper_bound=_RIM * original.deflection)[0]
        rows, depth = np.flatnonzero(np.isfinite(gaps)), OFFSET * original.tolerance
        for side in (-1, 1):
            samples = move(original.frame, points[rows] + side * depth * normals[rows])
            clear[rows] &= (
                np.fromiter(self._proximity.distances(samples, _CLEAR * depth), float) >= _CLEAR * depth
            )
        return clear

    def _sample(self, pieces: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Exact points with their normals and pieces. The mesh only says where to look."""
        original, mesh = self.original, self.original.mesh
        weights = np.append(0, np.cumsum(np.sqrt(mesh.areas) + 1e-9 * original.size))
        first, last = (np.searchsorted(mesh.faces, pieces, side) for side in ("left", "right"))
        counts = np.where(last > first, counts, 0)
        owner, rank = spans(np.zeros(len(pieces), int), counts)
        share = (rank + self.random.random(len(pieces))[owner]) / counts[owner]
        marks = weights[first][owner] + share * (weights[last] - weights[first])[owner]
        corners = mesh.triangles[np.clip(np.searchsorted(weights, marks) - 1, first[owner], last[owner] - 1)]
        blend = self.random.dirichlet([_TOWARD_EDGES] * 3, len(owner))
        points, places = (
            np.einsum("ni,nij->nj", blend, own[corners]) for own in (mesh.nodes, mesh.parameters)
        )
        piece = pieces[owner]
        surfaces, edges = original.surfaces[original.boundary.face_of[piece]], original.part._edges
        # The triangles of a polygon cover just that, so the kernel need not be asked.
        inside = (surfaces.kind == Kind.PLANE) & ~np.isin(
            piece, edges.use_face[edges.node_count[edges.use_edge] != 2]
        )
        inside[~inside] = [
            self._tools(own)[1].Perform(place) == TopAbs_IN
            for own, place in zip(piece[~inside].tolist(), map(gp_Pnt2d, *places[~inside].T.tolist()))
        ]
        normals, curved = surfaces.axis, np.flatnonzero((surfaces.kind != Kind.PLANE) & inside)
        table, point, along_u, along_v = [], gp_Pnt(), gp_Vec(), gp_Vec()
        for own, u, v in zip(piece[curved].tolist(), *places[curved].T.tolist()):
            surface, _, flip = self._tools(own)
            surface.D1(u, v, point, along_u, along_v)
            table.append((*point.Coord(), *along_u.Crossed(along_v).Coord(), flip))
        exact = np.reshape(table, (-1, 7))
        points[curved] = move(original.into_frame, exact[:, :3])
        normals[curved] = turn(original.into_frame, unit(exact[:, 3:6]) * exact[:, 6:])
        return points[inside], normals[inside], piece[inside]

    def _face_tools(self, piece: int) -> tuple[Any, Any, float]:
        face = self.original.part.faces[piece]
        flip = -1.0 if face.Orientation() == TopAbs_REVERSED else 1.0
        return BRepAdaptor_Surface(face), IntTools_FClass2d(face, 1e-7), flip


def _are_near(solid: Recognised, points: np.ndarray, reach: float) -> np.ndarray:
    """Which points are within a reach of a solid's boundary, or of where the part may have it."""
    around = points[:, None] + (reach + solid.misfit) * _CORNERS
    sides = solid.primitive.contains(around.reshape(-1, 3)).reshape(-1, len(_CORNERS))
    return np.asarray(sides.any(1) & ~sides.all(1))
