"""Grow repeated faces into whole repeated features."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from occbridge.kernel.arrays import cluster, firsts, groups, square_terms, upright
from occbridge.kernel.motions import foot, rotation

from ..group.elements import PARALLEL, Axis
from ..group.matching import Matcher
from ..group.point_group import Group
from .circles import DENSE_CIRCLE, Line, circular_layouts, common_axis, helical_layouts
from .lattices import straight_layouts
from .layout import LARGEST_POLYGON, LEAST_FILL, Layout

_ROUNDS = 4  # searches among the faces of one class that are left
_AXES = 8  # of the part's own, tried for circles
_SEEDS = 8  # faces, tried for the repetition that an axis implies
_UNEVEN_WEIGHT = 0.7  # of a layout without a pitch, against one with
_RINGS_WEIGHT = 0.6  # of the faces in all the like circles, against those of one grid


@dataclass(eq=False)
class Pattern:
    """Maximal faces with a row for each occurrence; a column holds the images of one face."""

    layout: Layout
    faces: np.ndarray
    inner: list[Pattern] = field(default_factory=list)  # the patterns within its first occurrence


def flat_patterns(matcher: Matcher, group: Group, taken: np.ndarray) -> list[Pattern]:
    """Take classes of congruent faces, the most numerous first; each face joins one pattern at most."""
    boundary, search = matcher.boundary, _Search(matcher, group, _own_axes(matcher, group))
    classes = groups(matcher.classes, least=3)
    is_loose = matcher.faces.slack > 2 * boundary.tolerance
    classes.sort(key=lambda faces: (-len(faces), is_loose[faces[0]], -boundary.area[faces[0]]))
    return [pattern for faces in classes for pattern in search.among(faces, taken)]


@dataclass(frozen=True)
class _Search:
    matcher: Matcher
    group: Group
    axes: list[Line]

    def among(self, faces: np.ndarray, taken: np.ndarray, wider_than: int = 0) -> list[Pattern]:
        """The patterns that grow from some congruent faces. Their faces are marked as taken."""
        matcher, found = self.matcher, list[Pattern]()
        order = (self.group.axes[0].order or 0) if self.group.axes else 0
        for _ in range(_ROUNDS):
            faces, before = faces[~taken[faces]], len(found)
            for layout in _best_first(list(_layouts(matcher, faces, self.axes, order)), self.group):
                pattern = None if taken[layout.members].any() else _grown(matcher, layout, taken)
                if pattern and pattern.faces.shape[1] > wider_than and _is_feature(matcher, pattern):
                    for whole in self._completed(pattern, taken) or [pattern]:
                        taken[whole.faces] = True
                        found.append(whole)
            if len(found) == before:
                break
        return found

    def _completed(self, pattern: Pattern, taken: np.ndarray) -> list[Pattern]:
        """The patterns of the whole features that this one holds only some faces of, if there are such.

        Two rows of pads that mirror each other are a grid of the faces that look the same either way.
        """
        matcher, (count, width) = self.matcher, pattern.faces.shape
        owner, _, beyond = matcher.boundary.outline(pattern.faces.ravel())
        face, row = np.divmod(np.unique((beyond * count + owner // width)[beyond >= 0]), count)
        is_private = (np.bincount(face)[face] == 1) & ~taken[face] & ~np.isin(face, pattern.faces)
        needed = count if pattern.layout.fill == 1 else LEAST_FILL * count
        if len(np.unique(row[is_private])) < needed:
            return []
        private, trial, wider, covered = face[is_private], taken.copy(), list[Pattern](), 0
        for rows in sorted(groups(matcher.classes[private], least=3), key=len, reverse=True)[:_ROUNDS]:
            for whole in self.among(private[rows], trial, width):
                # It must be the same feature with more faces, and not several of them together.
                held = np.isin(whole.faces, pattern.layout.members).sum(1)
                if (held == 1).all():
                    wider, covered = [*wider, whole], covered + len(held)
        return wider if covered >= needed else []


def about_global_axis(matcher: Matcher, axis: Axis, order: int, taken: np.ndarray) -> Pattern | None:
    """The repetition that an axis implies, from the largest face that it moves; a free one if possible."""
    point, direction = np.array(axis.point), np.array(axis.direction)
    motions = rotation(point, direction, 2 * np.pi * np.arange(order) / order)
    every = np.arange(len(matcher.boundary))
    image = matcher.images(every, motions[1:2])[0]
    moved = every[(image >= 0) & (image != every)]
    for seed in moved[np.lexsort([-matcher.boundary.area[moved], taken[moved]])][:_SEEDS]:
        members = matcher.images(np.array([seed]), motions)[:, 0]
        if members.min() >= 0 and len(set(members.tolist())) == order:
            centre = foot(matcher.faces.centre[seed], point, direction)
            places, pitch = np.arange(order), (360 / order,)
            layout = Layout("circular", members, places, (order,), pitch, direction[None], centre, motions)
            return _grown(matcher, layout, np.zeros_like(taken) if taken[seed] else taken)
    return None


def is_about(layout: Layout, axis: Axis, tolerance: float) -> bool:
    if layout.kind != "circular" or abs(layout.directions[0] @ axis.direction) < PARALLEL:
        return False
    on_axis = foot(layout.point, np.array(axis.point), np.array(axis.direction))
    return bool(np.abs(on_axis - layout.point).max() <= 4 * tolerance)


def _own_axes(matcher: Matcher, group: Group) -> list[Line]:
    """The global axes, then the axes of the largest round faces."""
    boundary, surfaces = matcher.boundary, matcher.boundary.surfaces
    axes = [axis for axis in group.axes[:_AXES] if axis.order != 2]
    directions = upright(surfaces.axis[surfaces.has_axis])
    feet = foot(group.centre, surfaces.origin[surfaces.has_axis], directions)
    points = np.vstack([*(axis.point for axis in axes), feet])
    directions = np.vstack([*(axis.direction for axis in axes), directions])
    label = cluster(np.hstack([points, boundary.size * square_terms(directions)]), 2 * boundary.tolerance)
    weight = np.bincount(label, [*[boundary.area.sum()] * len(axes), *boundary.area[surfaces.has_axis]])
    best = firsts(label)[np.argsort(-weight)[: _AXES + len(axes)]]
    return list(zip(points[best], directions[best]))


def _layouts(matcher: Matcher, faces: np.ndarray, axes: list[Line], order: int) -> Iterator[Layout]:
    if len(faces) < 3:
        return
    moments = matcher.faces
    points, facing = moments.centre[faces], matcher.facing[faces]
    tolerance = matcher.precision(faces)
    if helices := helical_layouts(points, facing, axes, tolerance):
        yield from (helix.among(faces) for helix in helices)
        return
    # Along a wide circle, neighbours would pass for rows, so its axis is tried first.
    is_turned = order > LARGEST_POLYGON and len(faces) % order == 0
    first = axes[0] if is_turned else len(faces) >= DENSE_CIRCLE and common_axis(points, tolerance)
    if first:
        rings = [ring.among(faces) for ring in circular_layouts(points, facing, [first], tolerance)]
        sizes = (len(ring.members) for ring in rings if ring.pitch or len(rings) == 1)
        if sum(size for size in sizes if size > LARGEST_POLYGON) >= LEAST_FILL * len(faces):
            yield from rings
            return
    orientation = cluster(np.hstack([facing, moments.spread[faces].reshape(-1, 9)]), 4 * tolerance)
    parallels = groups(orientation, least=3)
    straight: list[Layout] = []
    for rows in parallels:
        straight += [layout.among(faces[rows]) for layout in straight_layouts(points[rows], tolerance)]
    yield from straight
    whole = [layout for layout in straight if layout.fill == 1 and layout.pitch and layout.count != (2, 2)]
    if len(straight) > len(parallels) or sum(len(layout.members) for layout in whole) < len(faces):
        rings = circular_layouts(points, facing, axes, tolerance)
        # Of many faces, a few are at one distance from some axis by chance.
        yield from (ring.among(faces) for ring in rings if ring.pitch or 10 * len(ring.members) >= len(faces))


def _best_first(layouts: list[Layout], group: Group) -> list[Layout]:
    """The fullest reading first. Like bolt circles count together, or chance grids across them would win."""

    def form(layout: Layout) -> tuple[object, ...]:
        return layout.kind, *sorted(layout.count), *sorted(round(pitch, 2) for pitch in layout.pitch or ())

    explained: dict[tuple[object, ...], set[int]] = defaultdict(set)
    for layout in layouts:
        if explained[form(layout)].isdisjoint(layout.members.tolist()):
            explained[form(layout)].update(layout.members.tolist())

    # Grids that tile all the faces are worth the same, so that the tightest of them is the inner one.
    everything = len(set().union(*explained.values()))
    full_grids = (layout for layout in layouts if layout.kind == "grid" and layout.fill == 1)
    tiles = [layout for layout in full_grids if len(explained[form(layout)]) == everything]
    tiling = dict.fromkeys(tiles, max((layout.score for layout in tiles), default=0))

    def rank(layout: Layout) -> tuple[float, bool, float]:
        # Four corners are a circle where the whole part turns, and else a grid.
        turns = any(axis.order != 2 and is_about(layout, axis, 1e-3) for axis in group.axes[:_AXES])
        score = tiling.get(layout, layout.score) * (1 if layout.pitch else _UNEVEN_WEIGHT)
        if layout.closed and len(layout.members) > 4:
            score = max(score, _RINGS_WEIGHT * len(explained[form(layout)]))
        return -round(score, 6), (layout.kind == "circular") != turns, sum(layout.pitch or ())

    return sorted(layouts, key=rank) if len(layouts) > 1 else layouts


def _grown(matcher: Matcher, layout: Layout, taken: np.ndarray) -> Pattern | None:
    """Spread from the first occurrence to every adjacent face that has an image at every place."""
    lost = matcher.images(layout.members[:1], layout.motions)[:, 0] != layout.members
    if lost.any():
        if (~lost).sum() < max(3, LEAST_FILL * len(lost)):
            return None
        layout = layout.without(lost)
    count, columns = len(layout.members), [layout.members]
    seen = taken | (np.bincount(matcher.classes)[matcher.classes] < count)
    used = taken.copy()
    used[layout.members], front = True, layout.members[:1]
    while len(front):
        ahead = np.unique(matcher.boundary.outline(front)[2])
        ahead = ahead[(ahead >= 0) & ~seen[ahead] & ~used[ahead]]
        seen[ahead], grown = True, []
        for column in matcher.images(ahead, layout.motions).T if len(ahead) else ():
            if column.min() >= 0 and not used[column].any() and len(set(column.tolist())) == count:
                used[column] = True
                columns.append(column)
                grown.append(column[0])
        front = np.array(grown, int)
    return Pattern(layout, np.column_stack(columns))


def _is_feature(matcher: Matcher, pattern: Pattern) -> bool:
    """Whether a reader would call it a repetition: a hexagon's sides or a plate's corners are none."""
    layout, boundary = pattern.layout, matcher.boundary
    count, width = pattern.faces.shape
    is_row = layout.kind in ("linear", "helical") and layout.pitch
    if is_row or (layout.kind == "grid" and count > 4) or count > LARGEST_POLYGON:
        return True
    beyond = boundary.outline(pattern.faces[0])[2]
    if np.isin(beyond, pattern.faces[1:]).any():
        own = boundary.surfaces[pattern.faces[0]]
        is_fluted = {-1, 1} <= {*own.sense[own.has_axis].tolist()}  # a polygon's corners all turn one way
        return (width > 3 or is_fluted) and layout.pitch is not None
    has_ring = bool((boundary.edge_count[pattern.faces[0]] <= 2).any())
    return width > 2 or has_ring or (count > 4 and layout.pitch is not None)
