"""A blank, and then cuts that spare the part. Each clears as much as it can of what is still too much."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np
import shapely

from occbridge.boundary.mesh import Mesh
from occbridge.boundary.part import Part
from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, norm, unit, upright

from ...features.original import Original
from ...primitives.curves import Circle, polygon_of
from ...primitives.primitive import Primitive
from ...primitives.shaped import Roughing
from ...primitives.steps import Step
from .shadows import loop_along, shadow
from .upright import without_draft
from .views import View

_POINTS, _CORE_POINTS = 24_000, 4000  # outside the part, and inside
_MOST_DAMAGE = 0.01  # of those inside: a step that loses more has a wrong outline
# In depths, where a part's depth is its volume over its area: half the thickness of a thin wall.
_SLACK, _NEAREST = 0.08, 0.12  # of an outline; from the part to a point
_LIGHTEST, _HEAVIEST = 0.05, 5  # a point weighs as much as it is far from the part, within these
# As shares of the size.
_MOST_SLACK, _FARTHEST = 0.002, 0.3
_NARROWEST = 0.003  # gap that is cut
_REACH = 0.05  # of a cut, past the points that it is for
# The kernel fails on faces that nearly agree, so a cut leaves this much more than the one before it did:
_ALLOWANCE, _OBLIQUE_ALLOWANCE = 1e-4, 1.3e-5  # on the same cylinder; and all over, if it is oblique
# As shares of a cut's gain.
_LEAST_PIECE, _LEAST_WINDOW, _LEAST_KEPT = 0.03, 0.06, 0.3
_OBLIQUE = 0.8  # what a cut is worth that is along no axis of the part
_SAME_DIRECTION, _DECIMALS = 1e-3, 2  # a sine; of the direction in which a free form is straightest
_MOST_TRIES = 80


def slack_of(part: Part) -> float:
    """How far a rough outline, or the mesh that it is drawn on, may be from the part."""
    return min(_SLACK * _depth(part), _MOST_SLACK * part.size)


def _depth(part: Part) -> float:
    return float((part.volume or 0) / part._measures.area.sum())


class Stock:
    """What the steps so far leave outside the part, as weighted points."""

    def __init__(self, original: Original, mesh: Mesh) -> None:
        self._original, self._slack = original, slack_of(original.part)
        self._mesh, self._surfaces = mesh, _ = without_draft(original, mesh)
        corners, depth = mesh.nodes[mesh.triangles], _depth(original.part)
        self._normals = unit(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
        self._face_of, random = original.boundary.face_of[mesh.faces], np.random.default_rng(0)
        sources = random.choice(len(corners), _POINTS, p=mesh.areas / mesh.areas.sum())
        feet = np.einsum("ni,nij->nj", random.dirichlet([1, 1, 1], _POINTS), corners[sources])
        heights = np.geomspace(_NEAREST * depth, _FARTHEST * original.size, _POINTS)
        points = feet + heights[:, None] * unit(self._normals[sources] + unit(random.normal(size=feet.shape)))
        inside, agreed = mesh.sides(points)
        self.points, self._faces, self._weights, self._views = (
            points,
            self._face_of[sources],
            np.minimum(heights / depth, _HEAVIEST) + _LIGHTEST,
            list[View](),
        )
        self._keep(agreed & ~inside)
        self._views = [View(original, mesh, axis, self.points) for axis in np.eye(3)]
        self._gap = 0.0  # that an oblique cut leaves
        self._core = (below := 2 * feet - points)[mesh.sides(below)[0]][::-1][:_CORE_POINTS]  # the deepest
        self._uses = Counter[tuple[float, ...]]()  # of each cylinder

    def choices(self) -> Iterator[Iterator[Step]]:
        """For each step, the ways to draw it, the best first. The one that is made must then be `apply`ed."""
        blanks = [
            (view, self._shadow(view, view.low, view.high), view.low, view.high) for view in self._views
        ]
        blanks.sort(key=lambda own: own[1].area * (own[3] - own[2]))
        yield (step for blank in blanks for step in self._drawn(True, *blank))
        is_asked = np.zeros(len(self._original), bool)
        for _ in range(_MOST_TRIES):
            if len(self.points) == 0:
                return
            face = int(np.argmax(np.bincount(self._faces, self._weights, len(is_asked)) * ~is_asked))
            is_asked[face] = True
            for direction in self._directions(face):
                if all(
                    norm(cross(direction, own.sweep.frame[:, 2])) > _SAME_DIRECTION for own in self._views
                ):
                    self._views.append(View(self._original, self._mesh, direction, self.points))
            bests = [view.best(self._weights) for view in self._views]
            place = int(np.argmax([own[0] * (1 if n < 3 else _OBLIQUE) for n, own in enumerate(bests)]))
            yield self._cuts(self._views[place], *bests[place][1:])

    def apply(self, step: Step) -> None:
        self._keep(step.contains(self.points) == step.adds)

    def _keep(self, mask: np.ndarray) -> None:
        self.points, self._faces, self._weights = self.points[mask], self._faces[mask], self._weights[mask]
        for view in self._views:
            view.keep(mask)

    def _directions(self, face: int) -> list[np.ndarray]:
        """Those in which a cut can make a face: square to it or along it."""
        own, is_own = self._surfaces[face], self._face_of == face
        if own.kind == Kind.PLANE:
            is_beside = np.isin(self._mesh.triangles, self._mesh.triangles[is_own]).sum(1) == 2
            edges = cross(self._normals, own.axis)
            along = edges[np.argmax(is_beside * self._mesh.areas * norm(edges))]
            return [upright(own.axis), *[upright(unit(along))] * bool(norm(along) > _SAME_DIRECTION)]
        if own.kind in (Kind.CYLINDER, Kind.EXTRUSION):
            return [upright(own.axis)]
        normals = self._normals[is_own]
        straightest = np.linalg.eigh((normals.T * self._mesh.areas[is_own]) @ normals)[1][:, 0]
        return [upright(unit(straightest.round(_DECIMALS)))]

    def _cuts(self, view: View, start: int, end: int) -> Iterator[Step]:
        is_held, low, high = view.take(start, end)
        if not is_held.any():
            return
        points, weights = self.points[is_held], self._weights[is_held]
        flat = view.sweep.coordinates(points)[:, :2]
        windows = _windows(flat, weights, _REACH * self._original.size)
        pieces = shapely.get_parts(windows.difference(self._shadow(view, low, high, windows)))
        pieces = pieces[_weighed(pieces, flat, weights) > _LEAST_PIECE * weights.sum()]
        for step in self._drawn(False, view, shapely.geometrycollections(pieces), low, high):
            if weights @ step.contains(points) > _LEAST_KEPT * weights.sum():
                yield step

    def _shadow(
        self, view: View, low: float, high: float, within: shapely.Geometry = None
    ) -> shapely.Geometry:
        bounds, half = None if within is None else within.bounds, _NARROWEST * self._original.size / 2
        region = shadow(view.corners, low + view.slack, high - view.slack, self._original.noise / 100, bounds)
        return region.buffer(half, join_style="mitre").buffer(-half, join_style="mitre")

    def _drawn(
        self, adds: bool, view: View, region: shapely.Geometry, low: float, high: float
    ) -> Iterator[Step]:
        """With arcs; and then with lines alone and a little off the part, which the kernel finds easier."""
        own, axes, allowance = self._surfaces, view.sweep.frame[:, :3], _ALLOWANCE * self._original.size
        rounds = (own.kind == Kind.CYLINDER) & (norm(cross(own.axis, axes[:, 2])) < 1e-9)
        table = np.column_stack([(own.origin @ axes)[:, :2], own.radius, own.sense])[rounds]
        keys = {}
        for x, y, radius, sense in np.unique(table.round(7), axis=0).tolist():
            key = *axes[:, 2].tolist(), x, y, radius
            keys[Circle(np.array([x, y]), radius + sense * allowance * self._uses[key])] = key
        self._gap += _OBLIQUE_ALLOWANCE * self._original.size * (not adds)
        is_oblique = np.abs(axes[:, 2]).max() < 1
        for circles, gap in ((list(keys), -self._gap * is_oblique), ([], -2 * self._gap)):
            pieces = shapely.get_parts(region.buffer(gap, join_style="mitre") if gap else region)
            profiles = (self._profile(view, piece, circles, low - gap, high + gap) for piece in pieces)
            if found := tuple(filter(None, profiles)):
                curves = {segment.curve for profile in found for loop in profile.loops for segment in loop}
                self._uses.update(key for circle, key in keys.items() if circle in curves)
                step = Step(adds, (Roughing.of(found),))
                if np.mean(step.contains(self._core) != adds) <= _MOST_DAMAGE:
                    yield step

    def _profile(
        self, view: View, piece: shapely.Geometry, circles: list[Circle], low: float, high: float
    ) -> Primitive | None:
        """None for a sliver, or where its plainer outlines cross."""
        if piece.area <= self._slack * piece.length / 2:
            return None
        rings = shapely.get_rings(shapely.geometry.polygon.orient(piece))
        rings = rings[shapely.area(shapely.polygons(rings)) > self._slack * shapely.length(rings) / 4]
        loops = tuple(loop_along(np.array(own.coords), circles, self._slack) for own in rings)
        if any(len(loop) < 3 and not any(isinstance(own.curve, Circle) for own in loop) for loop in loops):
            return None
        outer, *inner = (polygon_of(loop, self._slack / 4).exterior for loop in loops)
        shapely.prepare(polygon := shapely.Polygon(outer, inner))
        return Primitive(view.sweep, loops, polygon, low, high) if polygon.is_valid else None


def _windows(points: np.ndarray, weights: np.ndarray, reach: float) -> shapely.Geometry:
    """A rectangle around each main cluster of points. A wider cut would only graze the earlier ones."""
    cells = np.unique(np.floor(points / reach), axis=0) * reach
    clusters = shapely.get_parts(
        shapely.union_all(shapely.box(*(cells - reach / 2).T, *(cells + 1.5 * reach).T))
    )
    shares = _weighed(clusters, points, weights)
    return shapely.union_all(shapely.envelope(clusters[shares > _LEAST_WINDOW * shares.max()]))


def _weighed(regions: np.ndarray, points: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.array([weights @ shapely.contains_xy(own, *points.T) for own in regions])
