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
from .samples import SAME_NORMAL, Border, FaceSamples, lie_on

_CANDIDATES = 3  # concentric cells of one size are told apart by verifying each
_AREA_SLACK = 0.03  # of a face's area, for outlines that are looser than their file declares
_INNER_POINTS = 3  # of each piece, where a face is not tried thoroughly
_NEARLY_HALF = 0.4  # of a sphere or a torus: such a face shares its outline and its area with the rest


class Matcher:
    """Finds a face's image by its moments, then verifies its surface strictly and its edges loosely.

    As in Johal et al., 5.2, surfaces decide. Edges are often approximations, so they only have to
    agree within the tolerance that the file declares for them. An analytic surface, an outline and a
    centroid fix a face; any other face is confirmed by points and normals inside it.
    """

    def __init__(self, boundary: MaximalBoundary) -> None:
        self.boundary = boundary
        self.edges = edge_moments(boundary)
        self.faces = outline_moments(boundary, self.edges)
        self.proximity = Proximity(boundary.part)
        self.rim_points = rim_points(boundary)
        self._oriented = boundary.part.volume is not None
        self._face_tree, self._edge_tree = _tree(self.faces), _tree(self.edges)
        self._samples: dict[int, list[FaceSamples]] = {}

    @cached_property
    def normals(self) -> np.ndarray:
        """The outward normal at each rim point."""
        return self.boundary.surfaces[:, None].normal(self.rim_points)

    @cached_property
    def classes(self) -> np.ndarray:
        """One label for the faces that may be congruent."""
        boundary, surfaces = self.boundary, self.boundary.surfaces
        invariants = [
            boundary.size * (surfaces.oriented_kind + 16 * boundary.edge_count),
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

    def precision(self, faces: np.ndarray) -> float:
        """How far the centres of some faces may be off the places of a pattern."""
        return float(self.faces.slack[faces].max()) - self.boundary.tolerance + self.boundary.resolution

    def nearest(
        self, faces: np.ndarray, motions: np.ndarray, reach: float, target: Matcher | None = None
    ) -> np.ndarray:
        """The unverified look-alike nearest to each moved face; -1 where none is within reach."""
        target = target or self
        _, found = target._face_tree.query(_keys(self.faces, faces, motions), distance_upper_bound=reach)
        return np.where(found < len(target.boundary), found, -1)

    def images(self, faces: np.ndarray, motions: np.ndarray) -> np.ndarray:
        """A row for each motion: the image of each face, or -1."""
        pairs = self.match(np.tile(faces, len(motions)), np.repeat(motions, len(faces), axis=0))
        return pairs.reshape(len(motions), len(faces))

    def match(self, faces: np.ndarray, motions: np.ndarray, target: Matcher | None = None) -> np.ndarray:
        """The image of each face under the motion in its row, or -1; in this part, or in a target."""
        target, image = target or self, np.full(len(faces), -1)
        rows, candidates = _alike(self.faces, faces, motions, target.faces, target._face_tree)
        for test in (self._same_surface, self._same_outline, self._same_points):
            if len(rows):
                passed = test(faces[rows], motions[rows], target, candidates)
                rows, candidates = rows[passed], candidates[passed]
        image[rows[::-1]] = candidates[::-1]
        return image

    def inner_points(self, face: int, thorough: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Exact points inside a face, and its normals there."""
        pieces = [(own, own.inside(own.enough if thorough else _INNER_POINTS)) for own in self._pieces(face)]
        points, normals = zip(*((own.points[rows], own.normals[rows]) for own, rows in pieces))
        return np.vstack(points), np.vstack(normals)

    def lands_on(self, face: int, motion: np.ndarray, target: Matcher, image: int, thorough: bool) -> bool:
        """Whether the points and normals inside a face are moved onto those of a face with its outline."""
        points, normals = self.inner_points(face, thorough)
        moved = move(motion, points), turn(motion, normals)
        return lie_on(target._pieces(image), *moved, self.boundary.tolerance, self._oriented)

    def off_border(self, face: int, motion: np.ndarray, target: Matcher) -> np.ndarray | None:
        """A point where a face bounds a sheet, and that is moved off the target's border."""
        if self._oriented:
            return None
        points, slack = self._border.points_of(face)
        reach, pairs = self.boundary.tolerance + slack, zip(points, move(motion, points))
        return next((point for point, image in pairs if not target._border.holds(image, reach)), None)

    @cached_property
    def _border(self) -> Border:
        return Border(self.boundary)

    @cached_property
    def _needs_points(self) -> np.ndarray:
        surfaces = self.boundary.surfaces
        ring = np.where(surfaces.kind == Kind.TORUS, np.pi * surfaces.radius, surfaces.minor)
        is_half = self.boundary.area > _NEARLY_HALF * 4 * np.pi * ring * surfaces.minor
        return ~surfaces.analytic | ((surfaces.minor > 0) & is_half)

    def _pieces(self, face: int) -> list[FaceSamples]:
        if face not in self._samples:
            shapes = self.boundary.part.faces
            self._samples[face] = [FaceSamples(shapes[own]) for own in self.boundary.pieces[face]]
        return self._samples[face]

    def _same_surface(
        self, faces: np.ndarray, motions: np.ndarray, target: Matcher, images: np.ndarray
    ) -> np.ndarray:
        own, other, tolerance = self.boundary, target.boundary, self.boundary.tolerance
        area, surfaces = own.area[faces], other.surfaces[images[:, None]]
        slack = 2 * np.maximum(self.faces.slack[faces], target.faces.slack[images])
        margin = slack * self.faces.length[faces]  # the area that the outline leaves in doubt
        shift = norm(move(motions, own.centroid[faces]) - other.centroid[images])
        alike = own.surfaces.kind[faces] == surfaces.kind[:, 0]
        alike &= np.abs(area - other.area[images]) <= _AREA_SLACK * area + margin
        alike &= (shift - slack) * area <= 2 * margin * self.faces.radius[faces]
        points = move(motions[:, None], self.rim_points[faces])
        same = np.abs(surfaces.distance(points)).max(1) <= tolerance
        same &= np.abs(own.surfaces.minor[faces] - surfaces.minor[:, 0]) <= tolerance
        agreement = dot(surfaces.normal(points[:, :1])[:, 0], turn(motions, self.normals[faces, 0]))
        same &= (agreement if self._oriented else np.abs(agreement)) > SAME_NORMAL
        return alike & (same | ~own.surfaces.analytic[faces])

    def _same_outline(
        self, faces: np.ndarray, motions: np.ndarray, target: Matcher, images: np.ndarray
    ) -> np.ndarray:
        owner, edges, _ = self.boundary.outline(faces)
        rows, candidates = _alike(self.edges, edges, motions[owner], target.edges, target._edge_tree)
        matched = np.zeros(len(edges), bool)
        matched[rows[(target.boundary.sides[candidates] == images[owner[rows], None]).any(1)]] = True
        return np.bincount(owner[~matched], minlength=len(faces)) == 0

    def _same_points(
        self, faces: np.ndarray, motions: np.ndarray, target: Matcher, images: np.ndarray
    ) -> np.ndarray:
        same = np.ones(len(faces), bool)
        for row in np.flatnonzero(self._needs_points[faces] | (not self._oriented)).tolist():
            face, motion = faces[row], motions[row]
            same[row] = self.off_border(face, motion, target) is None and (
                not self._needs_points[face] or self.lands_on(face, motion, target, images[row], False)
            )
        return same


def _keys(moments: Moments, cells: np.ndarray, motions: np.ndarray) -> np.ndarray:
    return np.column_stack([move(motions, moments.centre[cells]), moments.radius[cells]])


def _tree(moments: Moments) -> cKDTree:
    return cKDTree(np.column_stack([moments.centre, moments.radius]))


def _alike(
    moments: Moments, cells: np.ndarray, motions: np.ndarray, others: Moments, tree: cKDTree
) -> tuple[np.ndarray, np.ndarray]:
    """The rows whose moved cell has the moments of one of the others, and those others."""
    if len(cells) == 0 or len(others.slack) == 0:
        return cells[:0], cells[:0]
    reach = 4 * max(moments.slack.max(), others.slack.max())
    gaps, found = tree.query(_keys(moments, cells, motions), _CANDIDATES, distance_upper_bound=reach)
    rows, rank = np.nonzero(np.isfinite(gaps))
    cells, candidates, linear = cells[rows], found[rows, rank], motions[rows, :, :3]
    slack, length = 2 * np.maximum(moments.slack[cells], others.slack[candidates]), moments.length[cells]
    spread = linear @ moments.spread[cells] @ linear.transpose(0, 2, 1)
    alike = (
        (gaps[rows, rank] <= slack)
        & (np.abs(spread - others.spread[candidates]).max((1, 2)) <= 2 * slack)
        & (norm(turn(linear, moments.skew[cells]) - others.skew[candidates]) <= 4 * slack)
        & (np.abs(length - others.length[candidates]) <= slack * (4 + length / moments.radius[cells]))
    )
    return rows[alike], candidates[alike]
