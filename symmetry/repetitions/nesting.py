"""Report each feature once: patterns of patterns, the pieces of one feature, and the gaps between two."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import dot, norm, unit
from occbridge.kernel.motions import foot

from ..group.elements import PARALLEL
from ..group.matching import Matcher
from .circles import circular_layouts
from .lattices import pair, straight_layouts
from .layout import Layout
from .patterns import Pattern


def without_gaps(matcher: Matcher, patterns: list[Pattern]) -> list[Pattern]:
    """A row of ribs brings a row of gaps, one fewer, and scraps of what it stands on. Keep the ribs."""
    kept, owner = list[Pattern](), np.full(len(matcher.boundary) + 1, -1)
    for pattern in sorted(patterns, key=lambda pattern: -pattern.faces.size):
        beside = np.unique(owner[matcher.boundary.outline(pattern.faces[len(pattern.faces) // 2])[2]])
        neighbours = (kept[index] for index in beside[beside >= 0])
        if not any(test(matcher, pattern, own) for own in neighbours for test in (_is_gap, _is_remnant)):
            owner[pattern.faces] = len(kept)
            kept.append(pattern)
    return kept


def _is_gap(matcher: Matcher, pattern: Pattern, other: Pattern) -> bool:
    a, b = pattern.layout, other.layout
    return _same_steps(matcher, a, b) and np.abs(np.subtract(sorted(a.count), sorted(b.count))).max() == 1


def _is_remnant(matcher: Matcher, pattern: Pattern, other: Pattern) -> bool:
    """Whether it is a flat or two that a larger feature leaves at each of its steps."""
    a, b = pattern.layout, other.layout
    is_small = pattern.faces.shape[1] <= 2 < other.faces.shape[1]
    if not (is_small and a.pitch and b.pitch) or a.turns or b.turns:
        return False
    way = int(np.argmax(a.count))
    along = np.abs(b.directions @ a.directions[way]) > PARALLEL
    along &= np.abs(np.subtract(b.pitch, a.pitch[way])) <= 4 * matcher.boundary.tolerance
    is_flat = (matcher.boundary.surfaces.kind[pattern.faces[0]] == Kind.PLANE).all()
    return bool(is_flat and (along & (np.array(b.count) >= a.count[way] - 1)).any())


def nested(matcher: Matcher, patterns: list[Pattern]) -> list[Pattern]:
    """Replace congruent patterns that themselves stand in a pattern by that outer one."""
    alike = defaultdict(list)
    for pattern in patterns:
        classes = tuple(sorted(matcher.classes[pattern.faces[0]].tolist()))
        alike[pattern.layout.kind, tuple(sorted(pattern.layout.count)), classes].append(pattern)
    return [pattern for siblings in alike.values() for pattern in _outer_patterns(matcher, siblings)]


def merged(matcher: Matcher, patterns: list[Pattern]) -> list[Pattern]:
    """Join the patterns that are pieces of one feature, such as the two ends of a pin through a housing."""
    kept: list[Pattern] = []
    for pattern in patterns:
        for other in kept:
            rows = _aligned_rows(matcher, other, pattern)
            if rows is not None:
                other.faces = np.hstack([other.faces, pattern.faces[rows]])
                if rows[0] == 0:
                    other.inner = merged(matcher, other.inner + pattern.inner)
                break
        else:
            kept.append(pattern)
    return kept


def centres(matcher: Matcher, pattern: Pattern) -> np.ndarray:
    """The middle of each occurrence."""
    weights = matcher.faces.length[pattern.faces[0]] + matcher.boundary.tolerance
    return weights @ matcher.faces.centre[pattern.faces] / weights.sum()


def _outer_patterns(matcher: Matcher, siblings: list[Pattern]) -> Iterator[Pattern]:
    free = np.ones(len(siblings), bool)
    if len(siblings) > 1:
        points = np.array([centres(matcher, sibling).mean(0) for sibling in siblings])
        tolerance = matcher.precision(siblings[0].faces[0])
        layouts = [pair(points)] if len(points) == 2 else straight_layouts(points, tolerance)
        layouts += circular_layouts(points, 0 * points, [], tolerance) if len(points) > 2 else []
        for layout in sorted(layouts, key=lambda layout: -layout.score):
            if not free[layout.members].all():
                continue
            first = siblings[layout.members[0]]
            faces = matcher.images(first.faces.ravel(), layout.motions)
            wanted = [np.sort(siblings[member].faces.ravel()) for member in layout.members]
            if all(np.array_equal(np.sort(row), same) for row, same in zip(faces, wanted)):
                free[layout.members] = False
                yield Pattern(layout, faces, [first])
    yield from (sibling for sibling, is_free in zip(siblings, free) if is_free)


def _same_steps(matcher: Matcher, a: Layout, b: Layout) -> bool:
    if a.kind != b.kind or (a.pitch is None) != (b.pitch is None):
        return False
    tolerance = 4 * matcher.boundary.tolerance
    if a.turns and norm(foot(a.point, b.point, b.directions[0]) - a.point) > tolerance:
        return False
    parallel = np.abs(a.directions @ b.directions.T) > PARALLEL
    if a.pitch and b.pitch:
        parallel &= np.abs(np.subtract.outer(a.pitch, b.pitch)) <= (1e-3 if a.turns else tolerance)
    return bool(parallel.any(1).all())


def _aligned_rows(matcher: Matcher, a: Pattern, b: Pattern) -> np.ndarray | None:
    """For each occurrence of `a`, the occurrence of `b` that is in line with it, where all have one."""
    if len(a.faces) != len(b.faces) or not _same_steps(matcher, a.layout, b.layout):
        return None
    classes, other_classes = (np.sort(matcher.classes[own.faces[0]]) for own in (a, b))
    beside, also_beside = (matcher.boundary.outline(own.faces.ravel())[2] for own in (a, b))
    if np.array_equal(classes, other_classes) and np.isin(beside, also_beside).any():
        return None  # like features that stand on one face are two, however well they line up
    first, others = centres(matcher, a), centres(matcher, b)
    nearest = int(np.argmin(norm(others - first[0])))
    images = matcher.images(b.faces[nearest, :1], a.layout.motions)[:, 0]
    row_of = {face: row for row, face in enumerate(b.faces[:, 0].tolist())}
    if any(face not in row_of for face in images.tolist()):
        return None
    offset, reach = others[nearest] - first[0], 2 * matcher.faces.radius[[*a.faces[0], *b.faces[0]]].max()
    if a.layout.turns:
        direction = a.layout.directions[0]
        aligned = norm(offset - dot(offset, direction) * direction) <= reach / 2 or norm(offset) <= reach
    else:
        spacing = norm(first[1] - first[0])
        aligned = np.abs(unit(a.layout.directions) @ offset).max() <= min(reach, spacing / 2)
        aligned &= norm(offset) <= max(4 * reach, 8 * spacing)
    return np.array([row_of[face] for face in images.tolist()]) if aligned else None
