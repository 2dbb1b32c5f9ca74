"""Every motion that could carry a part onto itself or onto another, from a few cells that it must pair."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cluster, cross, dot, firsts, norm, unit
from occbridge.kernel.motions import IDENTITY, move

from .elements import SAME_ANGLE
from .inertia import about_line, from_inertia
from .matching import Matcher

CENTRE_ERROR = 2e-3  # of the part's size: gaps between faces move the centre, so candidates start rough
_ANCHORS = 40  # the largest faces, among which a rare one is sought
_LANDMARKS = 24  # faces that a candidate is fitted to; an eighth of them may find no image
_MANY_CANDIDATES = 500  # only a part with hundreds of like faces has more, and its centre is accurate
_NEIGHBOURS = 128  # faces whose partners are sought at once
_ROUGHLY_PARALLEL = 0.98  # a cosine that leaves room for the centre's error
_FEW_FACES = 40  # up to here, a free form that is split unevenly is worth a second search
_LEAST_LEVER = 0.05  # of the part's size: a face at the centre still fixes a shift
_FAINT = 1e-9  # a weight that decides only what nothing else does

_Anchor = tuple[int, np.ndarray]  # a cell, and the target's cells that look like it


class _Cells(NamedTuple):
    """The faces or the edges of a part, as far as they serve as anchors."""

    arms: np.ndarray  # from the part's centre to theirs
    radius: np.ndarray
    slack: np.ndarray
    weight: np.ndarray
    kind: np.ndarray
    normal: np.ndarray  # of a flat face; else null
    analytic: np.ndarray  # a free form is a poor anchor: exporters may split it differently on either side


def candidates(source: Matcher, target: Matcher) -> Iterator[np.ndarray]:
    """Sets of motions, each fitted to the faces that it pairs. A later set is a search of its own."""
    own, other, line = source.boundary, target.boundary, None
    for cells_of in (_faces, _edges):
        cells, images = cells_of(source), cells_of(target)
        if (first := _anchor(cells, images, norm(cells.arms), own.size, own.size)) is None:
            continue
        direction = unit(cells.arms[first[0]])
        if line is None and cells.analytic[first[0]] and len(first[1]):
            line = direction, direction if target is source else unit(images.arms[first[1][0]])
        width = 2 * float(norm(cross(own.edge_pieces.nodes - own.centre, direction)).max())
        if second := _anchor(cells, images, norm(cross(cells.arms, direction)), own.size, width):
            yield _from_anchors(source, target, cells, images, first, second)
            if cells.analytic[[first[0], second[0]]].all() or (target is source and len(own) > _FEW_FACES):
                return
            break
    yield from fitted(source, target, about_line(own, other, *line) if line else from_inertia(own, other))


def fitted(source: Matcher, target: Matcher, linear: np.ndarray) -> Iterator[np.ndarray]:
    """Motions from exact linear maps: fitted to the faces, then about the centres where that differs."""
    own, other = source.boundary, target.boundary
    yield (motions := _refined(source, target, linear))
    is_astray = (norm(move(motions, own.centre) - other.centre) > own.tolerance / 4).any()
    if is_astray or target is not source:  # the centre may be surer than a few outlines
        yield _distinct(_centred(source, target, linear))


def _faces(matcher: Matcher) -> _Cells:
    boundary, faces, surfaces = matcher.boundary, matcher.faces, matcher.boundary.surfaces
    arms, normals = faces.centre - boundary.centre, surfaces.axis * (surfaces.kind == Kind.PLANE)[:, None]
    return _Cells(arms, faces.radius, faces.slack, boundary.area, surfaces.kind, normals, surfaces.analytic)


def _edges(matcher: Matcher) -> _Cells:
    boundary, edges = matcher.boundary, matcher.edges
    arms, is_border = edges.centre - boundary.centre, boundary.sides[:, 1] < 0
    analytic = np.logical_and(*boundary.analytic_sides.T)
    return _Cells(arms, edges.radius, edges.slack, edges.length, is_border, 0 * arms, analytic)


def _from_anchors(
    source: Matcher, target: Matcher, cells: _Cells, images: _Cells, first: _Anchor, second: _Anchor
) -> np.ndarray:
    a, b = cells.arms[[first[0], second[0]]]
    # The distance between the two does not depend on the centre, so it can be held to the cells' own slack.
    slack = sum(2 * images.slack[alike].max(initial=cells.slack[cell]) for cell, alike in (first, second))
    pairs = _pairs_apart(images.arms, first[1], second[1], float(norm(a - b)), slack)
    if target is source and len(pairs) == 1 and not _may_be_flat(source, unit(cross(a, b))):
        return IDENTITY[None]
    start, ends = _frame(a, b), _frame(*images.arms[pairs.T])
    linear = np.concatenate([ends @ start.T, (ends * [1, 1, -1]) @ start.T])
    # A flat anchor must also face the way that its image does.
    kept = np.ones(len(linear), bool)
    for anchor, alike in zip((first[0], second[0]), np.tile(pairs.T, 2)):
        if cells.normal[anchor].any():
            kept &= np.abs(dot(linear @ cells.normal[anchor], images.normal[alike])) > _ROUGHLY_PARALLEL
    return _refined(source, target, linear[kept])


def _pairs_apart(
    arms: np.ndarray, first: np.ndarray, second: np.ndarray, apart: float, slack: float
) -> np.ndarray:
    """The pairs of a first and a second face at one distance. A matrix product gives all the squares."""
    excess = dot(arms[first], arms[first]) - apart**2
    starts = np.column_stack([-2 * arms[first], np.ones(len(first)), excess])
    ends = np.vstack([arms[second].T, dot(arms[second], arms[second]), np.ones(len(second))])
    hits, others = [np.zeros(0, int)], arms[second]
    order = cKDTree(arms[first]).indices if len(first) > _NEIGHBOURS else np.arange(len(first))
    for start in range(0, len(order), _NEIGHBOURS):  # neighbours have their partners in one thin shell
        some = order[start : start + _NEIGHBOURS]
        own = arms[first[some]]
        shell = np.flatnonzero(np.abs(norm(others - own[0]) - apart) <= norm(own - own[0]).max() + 2 * slack)
        row, column = np.nonzero(np.abs(starts[some] @ ends[:, shell]) <= 2 * apart * slack)
        hits.append(some[row] * len(second) + shell[column])
    rows, columns = np.divmod(np.sort(np.concatenate(hits)), len(second))
    return np.column_stack([first[rows], second[columns]])


def _may_be_flat(matcher: Matcher, normal: np.ndarray) -> bool:
    """Whether a mirror across a normal could hold: the largest face off its plane then has a look-alike."""
    boundary, arms = matcher.boundary, matcher.faces.centre - matcher.boundary.centre
    face = np.argmax(boundary.area * boundary.surfaces.analytic * np.abs(arms @ normal))
    image = arms[face] - 2 * (arms[face] @ normal) * normal
    return bool(norm(arms - image).min() <= 8 * CENTRE_ERROR * boundary.size)


def _frame(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    x, z = unit(a), unit(cross(a, b))
    return np.stack([x, cross(z, x), z], axis=-1)


def _anchor(cells: _Cells, images: _Cells, lever: np.ndarray, size: float, width: float) -> _Anchor | None:
    """The rarest of the large cells that have some lever, for the part's width across it."""
    slack, longest = CENTRE_ERROR * size, lever.max(initial=0)
    least = max(CENTRE_ERROR * width / 4, min(slack / 4, 4 * cells.slack.max(initial=0)))
    usable = np.flatnonzero(lever > max(longest / 8, 4 * slack if longest > 32 * slack else least))
    if len(usable) == 0:
        return None
    if cells.analytic[usable].any():
        usable = usable[cells.analytic[usable]]
    usable = usable[np.argsort(-cells.weight[usable], kind="stable")[:_ANCHORS]]
    usable = usable[cells.weight[usable] >= cells.weight[usable[0]] / 100]
    alike = (
        (cells.kind[usable, None] == images.kind)
        & (np.abs(norm(cells.arms[usable, None]) - norm(images.arms)) <= slack)
        & (np.abs(cells.radius[usable, None] - images.radius) <= 4 * cells.slack.max())
    )
    # Between two parts, a cell may have no like because only one of them has it split.
    best = np.argmin(np.where(alike.any(1), alike.sum(1), np.inf) - lever[usable] / longest / 2)
    return int(usable[best]), np.flatnonzero(alike[best])


def _refined(matcher: Matcher, onto: Matcher, linear: np.ndarray) -> np.ndarray:
    """Drop the maps that lose large faces, and fit motions to the faces' centres (Procrustes)."""
    boundary, faces = matcher.boundary, matcher.faces
    motions = _centred(matcher, onto, linear)
    weight = (boundary.tolerance / faces.slack) ** 4
    lever = norm(faces.centre - boundary.centre) + _LEAST_LEVER * boundary.size
    ranked = np.argsort(-boundary.area * weight * lever)
    half = (_LANDMARKS if len(motions) <= _MANY_CANDIDATES else _LANDMARKS // 3) // 2
    marks = np.unique(np.concatenate([ranked[:half], ranked[:: len(ranked) // half + 1]]))
    reach = 4 * CENTRE_ERROR * boundary.size
    found = matcher.nearest(np.tile(marks, len(motions)), np.repeat(motions, len(marks), 0), reach, onto)
    found = found.reshape(len(motions), len(marks))
    kept = (found[:, boundary.surfaces.analytic[marks]] < 0).sum(1) <= len(marks) // 8
    motions, found = motions[kept], found[kept]

    # A faint pull toward the rough motion settles whatever the landmarks leave free.
    frame = boundary.centre + boundary.size * np.vstack([np.eye(3), -np.eye(3)])
    source = np.vstack([faces.centre[marks], frame])
    target = np.concatenate([onto.faces.centre[found], move(motions[:, None], frame)], axis=1)
    faint = np.full((len(motions), 6), _FAINT * weight[marks].max())
    trust = np.hstack([weight[marks] * (found >= 0), faint])
    weights = trust
    for _ in range(3):
        motions = _procrustes(source, target, weights, np.sign(np.linalg.det(motions[..., :3])))
        misfit = norm(move(motions[:, None], source) - target)
        if misfit[:, :-6].max(initial=0) < boundary.tolerance / 100:  # no outlier to weigh down
            break
        scale = np.median(misfit[:, :-6], axis=1, keepdims=True) + boundary.tolerance / 100
        weights = trust / (1 + (misfit / scale) ** 2) ** 2
        weights[:, -6:] = _FAINT * weights[:, :-6].max(1, keepdims=True) + 1e-30
    outliers = (misfit[:, :-6] > 2 * faces.slack[marks]) & boundary.surfaces.analytic[marks]
    return _distinct(motions[outliers.sum(1) <= len(marks) // 8])


def _centred(source: Matcher, target: Matcher, linear: np.ndarray) -> np.ndarray:
    return np.concatenate([linear, (target.boundary.centre - linear @ source.boundary.centre)[..., None]], -1)


def _distinct(motions: np.ndarray) -> np.ndarray:
    return motions[firsts(cluster(motions[..., :3].reshape(-1, 9), SAME_ANGLE / 3))]


def _procrustes(
    source: np.ndarray, target: np.ndarray, weights: np.ndarray, handedness: np.ndarray
) -> np.ndarray:
    weights = (weights / weights.sum(1, keepdims=True))[..., None]
    start, end = (weights * source).sum(1), (weights * target).sum(1)
    covariance = (weights * (target - end[:, None])).transpose(0, 2, 1) @ (source - start[:, None])
    left, _, right = np.linalg.svd(covariance)
    left[..., 2] *= (handedness * np.sign(np.linalg.det(left @ right)))[:, None]
    linear = left @ right
    return np.concatenate([linear, (end - dot(linear, start[:, None]))[..., None]], axis=-1)
