"""The slivers that blends took off a part or filled in, so that the search can see the part without them."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import dot, in_box, norm, spread_along

from ..features.blend_faces import Blend
from ..features.original import Original

_MOST_SAMPLES = 5000
_GRAZING, _BESIDE_EDGE = 0.05, 8  # the cosine under which a ray misses a support; tolerances from an edge
_TO_SUPPORT, _TO_EDGE, _TO_CORNER = 1.5, 1.8, 2.5  # how far those may be from a blend, in its depths


class Slivers:
    """Known by points spread over the blends. Whatever is near enough to one may be in a sliver."""

    def __init__(self, original: Original) -> None:
        self._original = original
        self._blends = {blend.face: blend for network in original.networks for blend in network.blends}
        self._zones = {face: self._zone(blend) for face, blend in self._blends.items()}

    def contain(self, points: np.ndarray, inside: np.ndarray) -> np.ndarray:
        """Which points may have been on the other side before blending, given the side that they are on."""
        found, original = np.zeros(len(points), bool), self._original
        for face, blend in self._blends.items():
            rows = self._within(face, points)
            rows = rows[inside[rows] != blend.is_convex]
            # A sliver lies behind both supports of a convex blend, and before both of a concave one.
            for support in (support for support in blend.supports if original.surfaces.analytic[support]):
                height = original.surfaces[support].distance(points[rows])
                rows = rows[(height if blend.is_convex else -height) < original.tolerance]
            found[rows] = True
        return found

    def are_near(self, points: np.ndarray) -> np.ndarray:
        rows = [self._within(face, points) for face in self._blends]
        return np.isin(np.arange(len(points)), np.concatenate([np.zeros(0, int), *rows]))

    def on_supports(
        self, points: np.ndarray, normals: np.ndarray, faces: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Points on faces, with those on a blend moved along its normal to the support that it hides."""
        original, kept = self._original, ~self._original.blended[faces]
        found = [(points[kept], normals[kept], faces[kept])]
        for blend in self._blends.values():
            supports, rows = np.array(blend.supports, int), faces == blend.face
            if len(supports) == 0 or not (original.surfaces.analytic & ~original.blended)[supports].all():
                continue
            rows[rows] = ~self._near_ends(blend, points[rows])
            starts, toward = points[rows, None], normals[rows, None] * (1 if blend.is_convex else -1)
            surfaces, along = original.surfaces[supports], np.zeros((rows.sum(), len(supports), 1))
            for _ in range(4):
                hits = starts + along * toward
                slope = dot(surfaces.normal(hits), toward)
                along = (
                    along
                    - (surfaces.distance(hits) / np.where(np.abs(slope) < _GRAZING, np.nan, slope))[..., None]
                )
            along = np.where(along[..., 0] > -original.tolerance, along[..., 0], np.inf)
            nearest, depth = supports[along.argmin(1)], along.min(1)
            good = depth < _TO_SUPPORT * blend.depth
            hits = starts[good, 0] + depth[good, None] * toward[good, 0]
            own = original.surfaces[nearest[good]]
            # Next to the sharp edge, a sample could land beyond the other support.
            clear = (np.abs(surfaces.distance(hits[:, None])) < _BESIDE_EDGE * original.tolerance).sum(1) == 1
            found.append((own.project(hits)[clear], own.normal(hits)[clear], nearest[good][clear]))
        points, normals, faces = map(np.concatenate, zip(*found))
        return points, normals, faces

    def hide(self, points: np.ndarray, faces: np.ndarray) -> np.ndarray:
        """Which points on faces were covered by a sliver that ends on their face."""
        hidden = np.zeros(len(points), bool)
        for blend in self._blends.values():
            beside = self._original.boundary.outline(np.array([blend.face]))[2].tolist()
            ends = [face for face in beside if face not in blend.supports]
            ends = [
                face
                for face in ends
                if face not in self._blends or self._blends[face].is_convex != blend.is_convex
            ]
            rows = np.flatnonzero(np.isin(faces, ends))
            hidden[rows[self._within(blend.face, points[rows])]] = True
        return hidden

    def _near_ends(self, blend: Blend, points: np.ndarray) -> np.ndarray:
        """Where a blend runs out against another face, the sharp shape is anyone's guess."""
        original, (_, reach), near = self._original, self._zones[blend.face], np.zeros(len(points), bool)
        for face in blend.ends:
            boxed = ((points > original.low[face] - reach) & (points < original.high[face] + reach)).all(1)
            surface = original.surfaces[face]
            near |= boxed & (np.abs(surface.distance(points)) < reach if surface.analytic else True)
        return near

    def _within(self, face: int, points: np.ndarray) -> np.ndarray:
        tree, reach = self._zones[face]
        low, high = self._original.low[face] - reach, self._original.high[face] + reach
        rows = in_box(points, low, high)
        return rows[np.isfinite(tree.query(points[rows], distance_upper_bound=reach)[0])]

    def _zone(self, blend: Blend) -> tuple[cKDTree, float]:
        """Points along the sides of a blend's triangles, and how far from them its sliver reaches."""
        original = self._original
        corners = original.triangles(blend.face)
        starts, sides = corners.reshape(-1, 3), (np.roll(corners, 1, axis=1) - corners).reshape(-1, 3)
        pitch = max(blend.size / 3, float(norm(sides).sum()) / _MOST_SAMPLES)
        spots = np.vstack(
            [spread_along(starts, sides, pitch), corners.mean(1), original.points[blend.face][:1]]
        )
        # Where blends meet at a corner, the sharp corner is farther off than the sharp edges.
        depth = (_TO_EDGE if blend.supports else _TO_CORNER) * blend.depth + (
            blend.kind == "chamfer"
        ) * blend.size / 3
        return cKDTree(spots), float(np.hypot(depth, pitch)) + 2 * original.deflection
