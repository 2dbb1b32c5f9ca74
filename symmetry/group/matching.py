"""Which face does a motion carry a face onto? Every search in this package asks this one question."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from occbridge.boundary.maximal import MaximalBoundary
from occbridge.boundary.proximity import Proximity
from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cluster, dot, norm, unit
from occbridge.kernel.motions import move, turn

from .moments import Moments, edge_moments, outline_moments, rim_points

_CANDIDATES = 3  # concentric cells of one size are told apart by verifying each
_AREA_SLACK = 0.03  # areas of spline faces are only integrated roughly
_INNER_POINTS = 3
_SAME_NORMAL = 0.99  # a cosine; positions decide, and normals only tell the two sides apart


class Matcher:
    """Finds a face's image by its moments, then verifies its surface strictly and its edges loosely.

    As in Johal et al., 5.2, surfaces decide. Edges are often approximations, so they only have to
    agree within the tolerance that the file declares for them.
    """

    def __init__(self, boundary: MaximalBoundary) -> None:
        self.boundary = boundary
        self.edges = edge_moments(boundary)
        self.faces = outline_moments(boundary, self.edges)
        self.proximity = Proximity(boundary.part)
        self.rim_points = rim_points(boundary)
        self._oriented = boundary.part.volume is not None
        self._face_tree, self._edge_tree = _tree(self.faces), _tree(self.edges)
        self._inner_points: dict[int, np.ndarray] = {}

    @cached_property
    def normals(self) -> np.ndarray:
        """The outward normal at each rim point."""
        return self.boundary.surfaces[:, None].normal(self.rim_points)

    @cached_property
    def classes(self) -> np.ndarray:
        """One label for the faces that may be congruent."""
        boundary, surfaces = self.boundary, self.boundary.surfaces
        invariants = [
            boundary.size * (2 * surfaces.kind + (surfaces.sense < 0) + 16 * boundary.edge_count),
            np.where(surfaces.kind == Kind.CONE, 0, surfaces.radius),
            surfaces.minor,
            self.faces.radius,
            self.faces.length / (boundary.edge_count + 4),
            norm(self.faces.skew) / 4,
        ]
        return cluster(np.column_stack(invariants), 2 * np.sort(self.faces.slack)[len(boundary) * 9 // 10])

    @cached_property
    def facing(self) -> np.ndarray:
        """A vector, as long as the face is large at most, that turns with each face."""
        surfaces, faces = self.boundary.surfaces, self.faces
        outward = surfaces.normal(faces.centre) * faces.radius[:, None]
        flat = (surfaces.kind == Kind.PLANE)[:, None]
        hub = np.where((surfaces.minor > 0)[:, None], surfaces.origin, faces.centre)
        bulge = unit(faces.centre - hub) * np.minimum(norm(faces.centre - hub), faces.radius)[:, None]
        return np.where(flat, outward, bulge) / 2 + faces.skew / 2

    def nearest(self, faces: np.ndarray, motions: np.ndarray, reach: float) -> np.ndarray:
        """The unverified look-alike nearest to each moved face; -1 where none is within reach."""
        _, found = self._face_tree.query(_keys(self.faces, faces, motions), distance_upper_bound=reach)
        return np.where(found < len(self.boundary), found, -1)

    def images(self, faces: np.ndarray, motions: np.ndarray) -> np.ndarray:
        """A row for each motion: the image of each face, or -1."""
        pairs = self.match(np.tile(faces, len(motions)), np.repeat(motions, len(faces), axis=0))
        return pairs.reshape(len(motions), len(faces))

    def match(self, faces: np.ndarray, motions: np.ndarray) -> np.ndarray:
        """The image of each face under the motion in its row, or -1."""
        image = np.full(len(faces), -1)
        rows, candidates = _alike(self._face_tree, self.faces, faces, motions)
        for test in (self._same_surface, self._same_outline, self._same_free_form):
            if len(rows):
                passed = test(faces[rows], candidates, motions[rows])
                rows, candidates = rows[passed], candidates[passed]
        image[rows[::-1]] = candidates[::-1]
        return image

    def _same_surface(self, faces: np.ndarray, images: np.ndarray, motions: np.ndarray) -> np.ndarray:
        boundary, surfaces = self.boundary, self.boundary.surfaces
        area, image_area = boundary.area[faces], boundary.area[images]
        allowance = _AREA_SLACK * area + 2 * self.faces.slack[faces] * self.faces.length[faces]
        alike = (surfaces.kind[faces] == surfaces.kind[images]) & (np.abs(area - image_area) <= allowance)
        target, points = surfaces[images[:, None]], move(motions[:, None], self.rim_points[faces])
        same = np.abs(target.distance(points)).max(1) <= boundary.tolerance
        same &= np.abs(surfaces.minor[faces] - surfaces.minor[images]) <= boundary.tolerance
        agreement = dot(surfaces[images].normal(points[:, 0]), turn(motions, self.normals[faces, 0]))
        same &= (agreement if self._oriented else np.abs(agreement)) > _SAME_NORMAL
        return alike & (same | ~surfaces.analytic[faces])

    def _same_outline(self, faces: np.ndarray, images: np.ndarray, motions: np.ndarray) -> np.ndarray:
        owner, edges, _ = self.boundary.outline(faces)
        rows, candidates = _alike(self._edge_tree, self.edges, edges, motions[owner])
        matched = np.zeros(len(edges), bool)
        matched[rows[(self.boundary.sides[candidates] == images[owner[rows], None]).any(1)]] = True
        return np.bincount(owner[~matched], minlength=len(faces)) == 0

    def _same_free_form(self, faces: np.ndarray, images: np.ndarray, motions: np.ndarray) -> np.ndarray:
        boundary, same = self.boundary, np.ones(len(faces), bool)
        for row in np.flatnonzero(~boundary.surfaces.analytic[faces]):
            pieces = boundary.pieces[images[row]]
            same[row] = all(
                any(self.proximity.gap(piece, point) <= boundary.tolerance for piece in pieces)
                for point in move(motions[row], self.inner_points(faces[row]))
            )
        return same

    def inner_points(self, face: int) -> np.ndarray:
        """A few exact points inside a face."""
        if face not in self._inner_points:
            inside = [
                self.proximity.points_inside(piece, _INNER_POINTS) for piece in self.boundary.pieces[face]
            ]
            self._inner_points[face] = np.concatenate(inside)
        return self._inner_points[face]


def _keys(moments: Moments, cells: np.ndarray, motions: np.ndarray) -> np.ndarray:
    return np.column_stack([move(motions, moments.centre[cells]), moments.radius[cells]])


def _tree(moments: Moments) -> cKDTree:
    return cKDTree(np.column_stack([moments.centre, moments.radius]))


def _alike(
    tree: cKDTree, moments: Moments, cells: np.ndarray, motions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rows whose moved cell has the moments of another cell, and those others."""
    if len(cells) == 0:
        return cells, cells
    gaps, found = tree.query(
        _keys(moments, cells, motions), _CANDIDATES, distance_upper_bound=4 * moments.slack.max()
    )
    rows, rank = np.nonzero(np.isfinite(gaps))
    cells, candidates, linear = cells[rows], found[rows, rank], motions[rows, :, :3]
    slack = 2 * np.maximum(moments.slack[cells], moments.slack[candidates])
    spread = linear @ moments.spread[cells] @ linear.transpose(0, 2, 1)
    alike = (
        (gaps[rows, rank] <= slack)
        & (np.abs(spread - moments.spread[candidates]).max((1, 2)) <= 2 * slack)
        & (norm(turn(linear, moments.skew[cells]) - moments.skew[candidates]) <= 4 * slack)
        & (
            np.abs(moments.length[cells] - moments.length[candidates])
            <= slack * (4 + moments.length[cells] / moments.radius[cells])
        )
    )
    return rows[alike], candidates[alike]
