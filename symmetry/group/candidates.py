"""Every motion that could be a global symmetry, from a few faces that any symmetry must permute."""

from __future__ import annotations

import numpy as np
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from scipy.spatial import cKDTree

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cluster, cross, dot, firsts, norm, perpendicular, unit
from occbridge.kernel.motions import IDENTITY, about, move, reflection, rotation

from .elements import SAME_ANGLE
from .matching import Matcher

CENTRE_ERROR = 2e-3  # of the part's size: the centre is integrated numerically, so candidates start rough
_ANCHORS = 40  # the largest faces, among which a rare one is sought
_LANDMARKS = 24  # faces that a candidate is fitted to; an eighth of them may find no image
_MANY_CANDIDATES = 500  # only a part with hundreds of like faces has more, and its centre is accurate
_HARMONICS = 128
_NEIGHBOURS = 128  # faces whose partners are sought at once
_ROUGHLY_PARALLEL = 0.98  # a cosine that leaves room for the centre's error
_FAINT = 1e-9  # a weight that decides only what nothing else does


def candidates(matcher: Matcher) -> np.ndarray:
    """Motions about the centre, the identity among them, each fitted to the faces that it pairs."""
    boundary = matcher.boundary
    arms = matcher.faces.centre - boundary.centre
    first = _anchor(matcher, arms, norm(arms))
    if first is None:
        return _refined(matcher, _from_inertia(matcher, None))
    second = _anchor(matcher, arms, norm(cross(arms, unit(arms[first[0]]))))
    if second is None:
        return _refined(matcher, _from_inertia(matcher, unit(arms[first[0]])))

    a, b = arms[first[0]], arms[second[0]]
    # The distance between the two does not depend on the centre, so it can be held to the faces' own slack.
    slack = 2 * (matcher.faces.slack[first].max() + matcher.faces.slack[second].max())
    pairs = _pairs_apart(arms, first, second, float(norm(a - b)), slack)
    if len(pairs) == 1 and not _may_be_flat(matcher, arms, unit(cross(a, b))):
        return IDENTITY[None]
    images_a, images_b = arms[pairs.T]
    source, targets = _frame(a, b), _frame(images_a, images_b)
    linear = np.concatenate([targets @ source.T, (targets * [1, 1, -1]) @ source.T])
    # A flat anchor must also face the way that its image does.
    kept, normals = np.ones(len(linear), bool), boundary.surfaces.axis
    for anchor, images in zip((first[0], second[0]), np.tile(pairs.T, 2)):
        if boundary.surfaces.kind[anchor] == Kind.PLANE:
            kept &= np.abs(dot(linear @ normals[anchor], normals[images])) > _ROUGHLY_PARALLEL
    return _refined(matcher, about(linear[kept], boundary.centre))


def _pairs_apart(
    arms: np.ndarray, first: np.ndarray, second: np.ndarray, apart: float, slack: float
) -> np.ndarray:
    """The pairs of a first and a second face at one distance. A matrix product gives all the squares."""
    starts = np.column_stack(
        [-2 * arms[first], np.ones(len(first)), dot(arms[first], arms[first]) - apart**2]
    )
    ends = np.vstack([arms[second].T, dot(arms[second], arms[second]), np.ones(len(second))])
    hits, others = [], arms[second]
    order = cKDTree(arms[first]).indices if len(first) > _NEIGHBOURS else np.arange(len(first))
    for start in range(0, len(order), _NEIGHBOURS):  # neighbours have their partners in one thin shell
        some = order[start : start + _NEIGHBOURS]
        own = arms[first[some]]
        shell = np.flatnonzero(np.abs(norm(others - own[0]) - apart) <= norm(own - own[0]).max() + 2 * slack)
        row, column = np.nonzero(np.abs(starts[some] @ ends[:, shell]) <= 2 * apart * slack)
        hits.append(some[row] * len(second) + shell[column])
    rows, columns = np.divmod(np.sort(np.concatenate(hits)), len(second))
    return np.column_stack([first[rows], second[columns]])


def _may_be_flat(matcher: Matcher, arms: np.ndarray, normal: np.ndarray) -> bool:
    """Whether a mirror across a normal could hold: the largest face off its plane then has a look-alike."""
    boundary = matcher.boundary
    face = np.argmax(boundary.area * boundary.surfaces.analytic * np.abs(arms @ normal))
    image = arms[face] - 2 * (arms[face] @ normal) * normal
    return bool(norm(arms - image).min() <= 8 * CENTRE_ERROR * boundary.size)


def _frame(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    x, z = unit(a), unit(cross(a, b))
    return np.stack([x, cross(z, x), z], axis=-1)


def _anchor(matcher: Matcher, arms: np.ndarray, lever: np.ndarray) -> np.ndarray | None:
    """The rarest of the large faces that have some lever, followed by the faces that look like it."""
    boundary, faces = matcher.boundary, matcher.faces
    slack = CENTRE_ERROR * boundary.size
    usable = np.flatnonzero(
        lever > max(lever.max() / 8, 4 * slack if lever.max() > 32 * slack else slack / 4)
    )
    if len(usable) == 0:
        return None
    # Exporters may split a free form differently on either side, so analytic faces go first.
    if boundary.surfaces.analytic[usable].any():
        usable = usable[boundary.surfaces.analytic[usable]]
    usable = usable[np.argsort(-boundary.area[usable], kind="stable")[:_ANCHORS]]
    usable = usable[boundary.area[usable] >= boundary.area[usable[0]] / 100]
    reach, kind = norm(arms), boundary.surfaces.kind
    alike = (
        (kind[usable, None] == kind)
        & (np.abs(reach[usable, None] - reach) <= slack)
        & (np.abs(faces.radius[usable, None] - faces.radius) <= 4 * faces.slack.max())
    )
    best = np.argmin(alike.sum(1) - lever[usable] / lever.max() / 2)
    others = np.flatnonzero(alike[best])
    return np.array([usable[best], *others[others != usable[best]]])


def _from_inertia(matcher: Matcher, line: np.ndarray | None) -> np.ndarray:
    """Where the faces' centres lie on one line or at one point, the edges' harmonics about it decide."""
    boundary = matcher.boundary
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(boundary.part.shape, properties, 1e-6)
    inertia = properties.MatrixOfInertia()
    axes = np.linalg.eigh([[inertia.Value(i, j) for j in (1, 2, 3)] for i in (1, 2, 3)])[1].T
    signs = np.array([(x, y, z) for x in (1, -1) for y in (1, -1) for z in (1, -1)])
    found = [about(axes.T @ (signs[:, :, None] * axes), boundary.centre)]
    found += [_harmonic(matcher, direction) for direction in (axes if line is None else [line])]
    return np.concatenate(found)


def _harmonic(matcher: Matcher, direction: np.ndarray) -> np.ndarray:
    """The motions about an axis that keep the edges' strongest angular harmonic."""
    boundary, edges = matcher.boundary, matcher.boundary.edge_pieces
    _, node = edges.nodes_of(np.flatnonzero(boundary.edge_of >= 0))
    x_axis = perpendicular(direction)
    y_axis, offsets = cross(direction, x_axis), edges.nodes[node] - boundary.centre
    places, orders = offsets @ x_axis + 1j * (offsets @ y_axis), np.arange(1, _HARMONICS)
    waves = np.exp(1j * orders[:, None] * np.angle(places))
    heights = np.abs(offsets @ direction) / boundary.size
    spectrum = waves @ (norm(edges.steps[node]) * np.abs(places) ** 2 * (1 + heights))
    strongest = int(np.argmax(np.abs(spectrum) / orders))
    order, phase = orders[strongest], np.angle(spectrum[strongest])
    angles = (phase + np.pi * np.arange(2 * order)) / order
    turns = rotation(boundary.centre, direction, np.pi * np.arange(2 * order) / order)[..., :3]
    mirrors = reflection(boundary.centre, np.outer(np.cos(angles), y_axis) - np.outer(np.sin(angles), x_axis))
    linear = np.concatenate([turns, mirrors[..., :3]])
    flip = reflection(boundary.centre, direction)[:, :3]
    return about(np.concatenate([linear, linear @ flip]), boundary.centre)


def _refined(matcher: Matcher, motions: np.ndarray) -> np.ndarray:
    """Drop the motions that lose large faces, and fit the others to the faces' centres (Procrustes)."""
    boundary, faces = matcher.boundary, matcher.faces
    weight = (boundary.tolerance / faces.slack) ** 4
    ranked = np.argsort(
        -boundary.area * weight * (norm(faces.centre - boundary.centre) + 0.05 * boundary.size)
    )
    half = (_LANDMARKS if len(motions) <= _MANY_CANDIDATES else _LANDMARKS // 3) // 2
    marks = np.unique(np.concatenate([ranked[:half], ranked[:: len(ranked) // half + 1]]))
    reach = 4 * CENTRE_ERROR * boundary.size
    found = matcher.nearest(np.tile(marks, len(motions)), np.repeat(motions, len(marks), 0), reach)
    found = found.reshape(len(motions), -1)
    kept = (found[:, boundary.surfaces.analytic[marks]] < 0).sum(1) <= len(marks) // 8
    motions, found = motions[kept], found[kept]

    # A faint pull toward the rough motion settles whatever the landmarks leave free.
    frame = boundary.centre + boundary.size * np.vstack([np.eye(3), -np.eye(3)])
    source = np.vstack([faces.centre[marks], frame])
    target = np.concatenate([faces.centre[found], move(motions[:, None], frame)], axis=1)
    trust = np.hstack(
        [weight[marks] * (found >= 0), np.full((len(motions), 6), _FAINT * weight[marks].max())]
    )
    weights = trust
    for _ in range(3):
        motions = _procrustes(source, target, weights, np.sign(np.linalg.det(motions[..., :3])))
        misfit = norm(move(motions[:, None], source) - target)
        scale = np.median(misfit[:, :-6], axis=1, keepdims=True) + boundary.tolerance / 100
        weights = trust / (1 + (misfit / scale) ** 2) ** 2
        weights[:, -6:] = _FAINT * weights[:, :-6].max(1, keepdims=True) + 1e-30
    outliers = (misfit[:, :-6] > 2 * faces.slack[marks]) & boundary.surfaces.analytic[marks]
    motions = motions[outliers.sum(1) <= len(marks) // 8]
    return motions[firsts(cluster(motions[..., :3].reshape(-1, 9), SAME_ANGLE / 3))]


def _procrustes(
    source: np.ndarray, target: np.ndarray, weights: np.ndarray, handedness: np.ndarray
) -> np.ndarray:
    weights = (weights / weights.sum(1, keepdims=True))[..., None]
    start, end = (weights * source).sum(1), (weights * target).sum(1)
    left, _, right = np.linalg.svd(
        (weights * (target - end[:, None])).transpose(0, 2, 1) @ (source - start[:, None])
    )
    left[..., 2] *= (handedness * np.sign(np.linalg.det(left @ right)))[:, None]
    linear = left @ right
    return np.concatenate([linear, (end - dot(linear, start[:, None]))[..., None]], axis=-1)
