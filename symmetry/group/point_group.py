"""The global symmetry group: verify a few generators, and derive the rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cluster, components, firsts, norm, square_terms, unit, upright
from occbridge.kernel.motions import IDENTITY, about, foot, move, rotation

from .candidates import CENTRE_ERROR, candidates
from .elements import PARALLEL, SAME_ANGLE, Axis, Plane
from .inertia import principal_axes
from .matching import Matcher
from .verification import counterexample, refutes

_ANY_TURNS = np.array([1.0, 2**0.5])  # radians: no fractions of a full turn
_SPOT_CHECKS = 3  # products of generators that are verified too


@dataclass(frozen=True, eq=False)
class Group:
    """A point group. A continuous one lists its axis, and keeps only the motions that flip that axis."""

    name: str
    centre: np.ndarray
    motions: np.ndarray
    planes: tuple[Plane, ...]
    axes: tuple[Axis, ...]

    @property
    def continuous_axis(self) -> np.ndarray | None:
        """The direction about which any turn is a symmetry, where there is just one."""
        return np.array(self.axes[0].direction) if self.axes and self.axes[0].order is None else None


def global_group(matcher: Matcher) -> Group:
    """All the planes and axes of a whole part, and their group in Schoenflies's notation."""
    if group := continuous_group(matcher):
        return group
    symmetries = max((_verified(matcher, own) for own in candidates(matcher, matcher)), key=len)
    return _finite_group(symmetries, matcher)


def continuous_group(matcher: Matcher) -> Group | None:
    """The group of a part that is round, and else None."""
    boundary, surfaces = matcher.boundary, matcher.boundary.surfaces
    is_balls = (surfaces.kind == Kind.SPHERE).all() and len(boundary.sides) == 0
    if is_balls and norm(surfaces.origin - surfaces.origin[0]).max() <= boundary.tolerance:
        return Group("Kh", surfaces.origin[0], IDENTITY[None], (), ())
    if (line := _axis_of_revolution(matcher)) is None:
        return None
    origin, direction = line[0], upright(line[1])
    centres = np.vstack([boundary.centre, matcher.faces.centre[surfaces.analytic]])
    if norm(centres - foot(centres, origin, direction)).max() > CENTRE_ERROR * boundary.size:
        return None
    # A turn could happen to be a whole number of a sheet's or a free form's teeth, but not two turns.
    is_plain = surfaces.analytic.all() and boundary.part.volume is not None
    for turn in rotation(origin, direction, _ANY_TURNS[: 1 if is_plain else 2]):
        if counterexample(matcher, matcher, turn):
            return None
    heights = (centres[min(1, len(centres) - 1) :] - origin) @ direction  # faces are surer than the centre
    middle = origin + direction * (heights.min() + heights.max()) / 2
    across = Plane(middle, direction)
    if not counterexample(matcher, matcher, across.motion()):
        motions = np.array([IDENTITY, across.motion()])
        return Group("Dinfh", middle, motions, (across,), (Axis(middle, direction),))
    centre = foot(boundary.centre, origin, direction)
    return Group("Cinfv", centre, IDENTITY[None], (), (Axis(centre, direction),))


def _axis_of_revolution(matcher: Matcher) -> tuple[np.ndarray, np.ndarray] | None:
    """The one line that the part could be round about."""
    boundary, surfaces, edges = matcher.boundary, matcher.boundary.surfaces, matcher.edges
    if (surfaces.kind == Kind.EXTRUSION).any():
        return None
    if surfaces.has_axis.any():
        largest = np.argmax(boundary.area * surfaces.has_axis)
        return surfaces.origin[largest], surfaces.axis[largest]
    if (has_analytic_side := boundary.analytic_sides.any(1)).any():
        longest = np.argmax(edges.length * has_analytic_side)
        return edges.centre[longest], np.linalg.eigh(edges.spread[longest])[1][:, 0]
    if (surfaces.kind == Kind.SPHERE).all():
        offsets = surfaces.origin - surfaces.origin[0]
        return surfaces.origin[0], unit(offsets[np.argmax(norm(offsets))])
    values, axes = principal_axes(boundary)
    return boundary.centre, axes[0 if values[1] - values[0] > values[2] - values[1] else 2]


def _verified(matcher: Matcher, motions: np.ndarray, derive: bool = True) -> np.ndarray:
    """The candidates that are symmetries: the identity's component once generators link them."""
    others = motions[np.abs(motions - IDENTITY)[..., :3].max((1, 2)) > SAME_ANGLE]
    motions = np.concatenate([IDENTITY[None], others])
    count, linear = len(motions), motions[..., :3]
    tree, random = cKDTree(linear.reshape(-1, 9)), np.random.default_rng(0)
    member, refuted = np.arange(count) == 0, np.zeros(count, bool)
    checked, links = member.copy(), np.zeros((2, 0), int)
    while len(untried := np.flatnonzero(~member & ~refuted)):
        chosen = random.choice(untried)
        if found := counterexample(matcher, matcher, motions[chosen]):
            refuted[untried] = refutes(found, matcher, matcher, motions[untried]) | (untried == chosen)
            continue
        member[chosen] = checked[chosen] = True
        if derive:
            gap, product = tree.query((linear[chosen] @ linear).reshape(-1, 9))
            near = np.flatnonzero(gap < 2 * SAME_ANGLE)
            links = np.hstack([links, [[0, *near], [chosen, *product[near]]]])
            member = components(count, *links) == 0
    # Each generator may be just within the tolerance while its powers drift out of it.
    derived = random.permutation(np.flatnonzero(member & ~checked))[: _SPOT_CHECKS if member.sum() > 8 else 0]
    drifts = (counterexample(matcher, matcher, own, False) for own in motions[derived])
    if (member & refuted).any() or any(drifts):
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
