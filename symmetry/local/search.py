"""Local planes and axes: candidates from faces, edges and vertices, and the strongest of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import cluster, dot, firsts, norm, square_terms, unit, upright
from occbridge.kernel.motions import foot, move, turn

from ..group.elements import Axis, Plane
from ..group.matching import Matcher
from ..group.point_group import Group
from ..repetitions.repetition import Repetition
from .propagation import propagate

_PLANES_TRIED, _AXES_TRIED, _MOST_REPORTED = 8, 3, 8
_AXES_KEPT = 2
_LEAST_SHARE = 0.1  # of the area, and also of the area or the number of wholly symmetric faces
_NOISE = 1e-3  # of the part's size, or radians
_SMALL_GROUP = 48  # the motions of a cube
_EDGE_VOTE, _AREA_VOTES = 0.25, 20  # for a pair of edges, and for the whole area, where two faces have 1
_NEIGHBOURS = 4  # a face is paired with this many of its nearest look-alikes


@dataclass(frozen=True)
class LocalSymmetry:
    """The paper's three classes of face for one plane or axis. Faces are indices into `part.faces`."""

    element: Plane | Axis
    share: float  # of the area, in the first two classes
    symmetric: tuple[int, ...]
    symmetric_surface_only: tuple[int, ...]
    asymmetric: tuple[int, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": "plane" if isinstance(self.element, Plane) else "axis",
            **self.element.to_dict(),
            "share": round(self.share, 6),
            "symmetric": list(self.symmetric),
            "symmetric_surface_only": list(self.symmetric_surface_only),
        }


def classify(matcher: Matcher, elements: list[Plane | Axis]) -> list[LocalSymmetry]:
    """The extent of each plane or axis."""
    boundary, found = matcher.boundary, []
    for element, whole, partly in zip(elements, *propagate(matcher, elements)):
        share = float(boundary.area[whole | partly].sum() / boundary.area.sum())
        masks = whole, partly, ~whole & ~partly
        classes = (np.flatnonzero(mask[boundary.face_of]).tolist() for mask in masks)
        found.append(LocalSymmetry(element, share, *map(tuple, classes)))
    return found


def local_symmetries(
    matcher: Matcher, group: Group, repetitions: Sequence[Repetition]
) -> list[LocalSymmetry]:
    """The strongest planes and axes that are not global, one of each orbit under the group."""
    if group.name == "Kh":
        return []
    proposed = chain[Plane | Axis](_planes(matcher, group, repetitions), _axes(matcher, group, repetitions))
    elements = [own for own in proposed if not _is_global(matcher, group, own)]
    area, count = matcher.boundary.part._measures.area, len(matcher.boundary.face_of)

    def matters(found: LocalSymmetry) -> bool:
        # Any plane across a plate has its two large faces for it, which says nothing.
        weight = max(area[list(found.symmetric)].sum() / area.sum(), len(found.symmetric) / count)
        broken = found.asymmetric or found.symmetric_surface_only
        return bool(broken) and min(found.share, weight) >= _LEAST_SHARE and len(found.symmetric) > 1

    strong = [found for found in classify(matcher, elements) if matters(found)] if elements else []
    strong.sort(key=lambda found: -round(found.share, 6))
    # An axis says more than the many planes through it, so those cannot crowd it out.
    axes = [found for found in strong if isinstance(found.element, Axis)][:_AXES_KEPT]
    others = [found for found in strong if found not in axes][: _MOST_REPORTED - len(axes)]
    return [found for found in strong if found in axes or found in others]


def _is_global(matcher: Matcher, group: Group, element: Plane | Axis) -> bool:
    """Whether it is one of the group's, but for the noise of the loose edges that proposed it."""
    size, centre, motion = matcher.boundary.size, group.centre, element.motion()
    if norm(move(motion, centre) - centre) > _NOISE * size:
        return False
    if (direction := group.continuous_axis) is not None:
        image = turn(motion, direction)
        return bool(min(norm(image - own) for own in turn(group.motions, direction)) <= _NOISE)
    if isinstance(element, Axis) and element.order is None:
        return False
    return bool(np.abs(group.motions[..., :3] - motion[:, :3]).max((1, 2)).min() <= _NOISE)


def _planes(matcher: Matcher, group: Group, repetitions: Sequence[Repetition]) -> Iterator[Plane]:
    """The planes with the most votes."""
    sources = [_across_edges(matcher), _between_edges(matcher), _between_faces(matcher)]
    sources += [_across_row(own) for own in repetitions if own.kind in ("linear", "grid")]
    points, normals, votes = map(np.concatenate, zip(*sources))
    normals = upright(normals)
    points = normals * dot(points - group.centre, normals)[:, None] + group.centre
    if group.continuous_axis is not None:  # every plane through a continuous axis is global
        votes = votes * (np.abs(normals @ group.continuous_axis) > 0.5)
    if len(group.motions) > _SMALL_GROUP:  # the group repeats every candidate, so those of one side will do
        arms = points - group.centre + 1e-3 * matcher.boundary.size * normals
        count = 2 * _SMALL_GROUP * len(arms) // len(group.motions)
        near = np.argsort(-unit(arms) @ unit(arms[np.argmax(norm(arms))]))[:count]
        points, normals, votes = points[near], normals[near], votes[near]
    known = np.array([(known.point, known.normal) for known in group.planes]).reshape(-1, 2, 3)
    for row in _strongest(matcher, group, points, normals, votes, known, _PLANES_TRIED):
        yield Plane(points[row], normals[row])


def _across_edges(matcher: Matcher) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The plane that cuts each edge in half."""
    edges = matcher.edges
    values, vectors = np.linalg.eigh(edges.spread)
    open_ended = values[:, 2] - values[:, 1] > 4 * edges.slack
    votes = _EDGE_VOTE + edges.length / matcher.boundary.size
    return edges.centre[open_ended], vectors[open_ended, :, 2], votes[open_ended]


def _between_edges(matcher: Matcher) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The plane between two edges of one length at each vertex."""
    boundary, edges = matcher.boundary, matcher.edges
    real = boundary.edge_of >= 0
    vertex, edge = boundary.edge_pieces.ends[real].ravel(), np.repeat(boundary.edge_of[real], 2)
    order = np.lexsort([edges.length[edge], vertex])
    a, b = edge[order[:-1]], edge[order[1:]]
    is_as_long = np.abs(edges.length[a] - edges.length[b]) <= edges.slack[a]
    twins = (np.diff(vertex[order]) == 0) & (a != b) & is_as_long
    a, b = edges.centre[a[twins]], edges.centre[b[twins]]
    apart = norm(a - b) > boundary.tolerance
    return ((a + b) / 2)[apart], unit(a - b)[apart], np.full(apart.sum(), _EDGE_VOTE)


def _between_faces(matcher: Matcher) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The plane between two faces that look like each other's mirror image."""
    boundary, faces = matcher.boundary, matcher.faces
    keys = np.column_stack([faces.centre, 4 * boundary.size * matcher.classes])
    _, near = cKDTree(keys).query(keys, _NEIGHBOURS + 1, distance_upper_bound=2 * boundary.size)
    a, rank = np.nonzero((near < len(keys)) & (near > np.arange(len(keys))[:, None]))
    b = near[a, rank]
    normals = unit(faces.centre[a] - faces.centre[b])
    mirrored = matcher.facing[a] - 2 * dot(matcher.facing[a], normals)[:, None] * normals
    fits = norm(mirrored - matcher.facing[b]) <= 4 * faces.slack[a]
    fits &= norm(faces.centre[a] - faces.centre[b]) > 4 * faces.slack[a]
    votes = 1 + _AREA_VOTES * boundary.area[a] / boundary.area.sum()
    return ((faces.centre[a] + faces.centre[b]) / 2)[fits], normals[fits], votes[fits]


def _across_row(repetition: Repetition) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The planes that halve a row or a grid, whose far-apart faces no neighbour search pairs."""
    directions = np.array(repetition.directions)
    along = repetition._centres @ directions.T
    points = directions * ((along.min(0) + along.max(0)) / 2)[:, None]
    return points, directions, np.full(len(points), sum(map(len, repetition.occurrences)) / 2)


def _axes(matcher: Matcher, group: Group, repetitions: Sequence[Repetition]) -> Iterator[Axis]:
    """The axes with the most area around them, and those of whole circular repetitions."""
    boundary, surfaces = matcher.boundary, matcher.boundary.surfaces
    directions = upright(surfaces.axis[surfaces.has_axis])
    points = foot(group.centre, surfaces.origin[surfaces.has_axis], directions)
    known = np.reshape([(own.point, own.direction) for own in group.axes if own.order is None], (-1, 2, 3))
    votes = boundary.area[surfaces.has_axis]
    for row in _strongest(matcher, group, points, directions, votes, known, _AXES_TRIED):
        yield Axis(points[row], directions[row])
    for repetition in [found for found in repetitions if found._closed][:_AXES_TRIED]:
        yield Axis(repetition.point, repetition.directions[0], repetition.count[0])


def _strongest(
    matcher: Matcher,
    group: Group,
    points: np.ndarray,
    directions: np.ndarray,
    votes: np.ndarray,
    known: np.ndarray,
    count: int,
) -> Iterator[int]:
    """The rows of the best-voted elements that are not known, and not images of a better one."""
    size, tolerance = matcher.boundary.size, 4 * matcher.boundary.resolution

    def keys(points: np.ndarray, directions: np.ndarray) -> np.ndarray:
        return np.hstack([points, size / 2 * square_terms(directions)])

    every = np.vstack([keys(known[:, 0], known[:, 1]), keys(points, directions)])
    label = cluster(every, tolerance)
    score = np.bincount(label[len(known) :], votes, label.max(initial=-1) + 1)
    score[label[: len(known)]] = 0
    best = np.argsort(-score, kind="stable")[: 8 * count]
    rows = firsts(label)[best[score[best] > 0]] - len(known)
    for _ in range(count):
        if len(rows) == 0:
            return
        yield rows[0]
        orbit = keys(move(group.motions, points[rows[0]]), turn(group.motions, directions[rows[0]]))
        others = every[len(known) + rows[1:]]
        if len(orbit) > _SMALL_GROUP:
            rows = rows[1:][cKDTree(orbit).query(others, p=np.inf)[0] > tolerance]
        else:
            rows = rows[1:][np.abs(others[:, None] - orbit).max(2).min(1) > tolerance]
