"""The global symmetry group: verify a few generators, and derive the rest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.spatial import cKDTree

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cluster, components, firsts, norm, square_terms, unit, upright
from occbridge.kernel.motions import IDENTITY, about, foot, move

from .candidates import CENTRE_ERROR, candidates
from .elements import PARALLEL, SAME_ANGLE, Axis, Plane
from .matching import Matcher

_SPOT_CHECKS = 3  # products of generators that are verified too


@dataclass(frozen=True, eq=False)
class Group:
    """A point group. A continuous one lists its axis, and keeps only the motions that flip that axis."""

    name: str
    centre: np.ndarray
    motions: np.ndarray
    planes: tuple[Plane, ...]
    axes: tuple[Axis, ...]


def global_group(matcher: Matcher) -> Group:
    """All the planes and axes of a whole part, and their group in Schoenflies's notation."""
    return _continuous_group(matcher) or _finite_group(_verified(matcher, candidates(matcher)), matcher)


def counterexample(matcher: Matcher, motion: np.ndarray) -> tuple[int, np.ndarray] | None:
    """A face and its point that a motion carries off the boundary, or None where the motion is a symmetry."""
    boundary, edges = matcher.boundary, matcher.boundary.edge_pieces
    unmatched = np.flatnonzero(matcher.images(np.arange(len(boundary)), motion[None])[0] < 0)
    # A face without an image may still land on faces that are split in another way.
    for face in unmatched[np.argsort(boundary.area[unmatched])].tolist():
        _, node = edges.nodes_of(edges.use_edge[np.isin(edges.use_face, boundary.pieces[face])])
        rim = edges.nodes[node[:: len(node) // 24 + 1]]
        for point in compress(rim, _misses(matcher, move(motion, rim), 2 * matcher.faces.slack[face])):
            return face, point
        inner = matcher.inner_points(face)
        for point in compress(inner, _misses(matcher, move(motion, inner), boundary.tolerance)):
            return face, point
    return None


def _misses(matcher: Matcher, points: np.ndarray, tolerance: float) -> Iterator[bool]:
    return (gap > tolerance for gap in matcher.proximity.distances(points, 2 * tolerance, tolerance))


def _continuous_group(matcher: Matcher) -> Group | None:
    boundary, surfaces, edges = matcher.boundary, matcher.boundary.surfaces, matcher.edges
    centre, slack = boundary.centre, CENTRE_ERROR * boundary.size
    if (surfaces.kind == Kind.SPHERE).all() and len(edges.length) == 0:
        offset = surfaces.origin[np.argmax(norm(surfaces.origin - surfaces.origin[0]))] - surfaces.origin[0]
        if norm(offset) <= boundary.tolerance:
            return Group("Kh", surfaces.origin[0], IDENTITY[None], (), ())
        origin, direction = surfaces.origin[0], unit(offset)
    elif (surfaces.kind == Kind.EXTRUSION).any():
        return None
    elif surfaces.has_axis.any():
        largest = np.argmax(boundary.area * surfaces.has_axis)
        origin, direction = surfaces.origin[largest], surfaces.axis[largest]
    elif len(edges.length):
        longest = np.argmax(edges.length)
        origin, direction = edges.centre[longest], np.linalg.eigh(edges.spread[longest])[1][:, 0]
    else:
        return None
    centres = np.vstack([centre, matcher.faces.centre[surfaces.analytic]])
    if norm(centres - foot(centres, origin, direction)).max() > slack:
        return None
    direction, heights = upright(direction), (matcher.faces.centre - origin) @ upright(direction)
    middle = origin + direction * (heights.min() + heights.max()) / 2
    if counterexample(matcher, Axis(middle, direction).motion()) is not None:
        return None
    across = Plane(middle, direction)
    if counterexample(matcher, across.motion()) is None:
        return Group(
            "Dinfh", middle, np.array([IDENTITY, across.motion()]), (across,), (Axis(middle, direction),)
        )
    centre = foot(centre, origin, direction)
    return Group("Cinfv", centre, IDENTITY[None], (), (Axis(centre, direction),))


def _verified(matcher: Matcher, motions: np.ndarray, derive: bool = True) -> np.ndarray:
    """The candidates that are symmetries: the identity's component once generators link them."""
    motions = np.concatenate(
        [IDENTITY[None], motions[np.abs(motions - IDENTITY)[..., :3].max((1, 2)) > SAME_ANGLE]]
    )
    count, linear = len(motions), motions[..., :3]
    tree, random = cKDTree(linear.reshape(-1, 9)), np.random.default_rng(0)
    member, refuted = np.arange(count) == 0, np.zeros(count, bool)
    checked, links = member.copy(), np.zeros((2, 0), int)
    while len(untried := np.flatnonzero(~member & ~refuted)):
        chosen = random.choice(untried)
        if (broken := counterexample(matcher, motions[chosen])) is None:
            member[chosen] = checked[chosen] = True
            if derive:
                gap, product = tree.query((linear[chosen] @ linear).reshape(-1, 9))
                near = np.flatnonzero(gap < 2 * SAME_ANGLE)
                links = np.hstack([links, [[0, *near], [chosen, *product[near]]]])
                member = components(count, *links) == 0
            continue
        # The face that broke one candidate breaks most others.
        (face, point), refuted[chosen] = broken, True
        suspects = untried[
            (matcher.images(np.array([face]), motions[untried])[:, 0] < 0) & (untried != chosen)
        ]
        if len(suspects) and matcher.boundary.surfaces.analytic[face]:
            images = move(motions[suspects], point)
            order = cKDTree(images).indices  # neighbours together, which are quicker to measure
            refuted[suspects[order]] = list(_misses(matcher, images[order], 4 * matcher.faces.slack[face]))
    # Each generator may be just within the tolerance while its powers drift out of it.
    derived = random.permutation(np.flatnonzero(member & ~checked))[: _SPOT_CHECKS if member.sum() > 8 else 0]
    if (member & refuted).any() or any(counterexample(matcher, motions[row]) is not None for row in derived):
        return _verified(matcher, motions[~refuted], derive=False)
    return motions[member]


def _finite_group(motions: np.ndarray, matcher: Matcher) -> Group:
    centre = move(motions, matcher.boundary.centre).mean(0)
    linear = motions[..., :3]
    proper, trace = np.linalg.det(linear) > 0, np.einsum("kii->k", linear)
    symmetric = np.abs(linear - linear.transpose(0, 2, 1)).max((1, 2)) < SAME_ANGLE
    normals = _fixed_directions(-linear[~proper & symmetric & (trace > 0)])
    turns = _fixed_directions(linear[proper][1:])
    label = cluster(square_terms(turns), SAME_ANGLE)
    orders, directions = np.bincount(label) + 1, turns[firsts(label)]
    by_order = np.lexsort([*np.round(-np.abs(directions), 6).T, -orders])
    normals = normals[np.lexsort(np.round(-np.abs(normals), 6).T[::-1])]
    name = _schoenflies(orders[by_order], directions[by_order], normals, int((~proper).sum()))
    planes = tuple(Plane(centre, normal) for normal in normals)
    axes = tuple(Axis(centre, directions[row], int(orders[row])) for row in by_order)
    return Group(name, centre, about(linear, centre), planes, axes)


def _fixed_directions(turns: np.ndarray) -> np.ndarray:
    return upright(np.linalg.svd(turns - np.eye(3))[2][:, 2]) if len(turns) else np.zeros((0, 3))


def _schoenflies(orders: np.ndarray, directions: np.ndarray, normals: np.ndarray, improper: int) -> str:
    """The name, from the axes (highest order first), the planes and the number of improper motions."""
    if len(orders) == 0:
        return "Cs" if len(normals) else "Ci" if improper else "C1"
    order = int(orders[0])
    if (orders >= 3).sum() > 1:
        family = {3: "T", 4: "O"}.get(order, "I")
        return family + ("" if not improper else "d" if len(normals) == 6 else "h")
    horizontal = bool((np.abs(normals @ directions[0]) > PARALLEL).any())
    if len(orders) > 1:
        return f"D{order}" + ("h" if horizontal else "d" if improper else "")
    if improper and not len(normals):
        return f"S{2 * order}"
    return f"C{order}" + ("h" if horizontal else "v" if improper else "")
