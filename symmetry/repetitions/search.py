"""Find a part's repetitions."""

from __future__ import annotations

import numpy as np

from ..group.elements import plain
from ..group.matching import Matcher
from ..group.point_group import Group
from .description import describe, is_in_profile, material_of
from .mirrors import mirror_sequence, own_normals
from .nesting import centres, merged, nested, without_gaps, without_land
from .patterns import Pattern, about_global_axis, flat_patterns, is_about
from .repetition import Repetition


def find_repetitions(matcher: Matcher, group: Group) -> list[Repetition]:
    """Each repeated feature once, the one with the most faces first and an inner one after its parent."""
    patterns = [
        without_land(matcher, pattern) for pattern in without_gaps(matcher, flat_patterns(matcher, group))
    ]
    patterns = merged(matcher, nested(matcher, patterns))
    patterns.sort(key=lambda pattern: -pattern.faces.size)
    patterns += _implied(matcher, group, patterns)
    found: list[Repetition] = []
    pending: list[tuple[Pattern, int | None]] = [(pattern, None) for pattern in reversed(patterns)]
    while pending:
        pattern, parent = pending.pop()
        pending += [(inner, len(found)) for inner in reversed(pattern.inner)]
        found.append(_repetition(matcher, pattern, parent))
    return found


def _implied(matcher: Matcher, group: Group, patterns: list[Pattern]) -> list[Pattern]:
    """A circular repetition for each global axis of order 3 or more that has none yet."""
    taken, tolerance, implied = np.zeros(len(matcher.boundary), bool), matcher.boundary.tolerance, []
    for pattern in patterns:
        taken[pattern.faces] = True
    for axis in group.axes:
        if axis.order is None or axis.order < 3:
            break
        counts = [
            pattern.layout.count[0] for pattern in patterns if is_about(pattern.layout, axis, tolerance)
        ]
        if all(count % axis.order for count in counts):
            implied.append(about_global_axis(matcher, axis, axis.order, taken))
    return [pattern for pattern in implied if pattern]


def _repetition(matcher: Matcher, pattern: Pattern, parent: int | None) -> Repetition:
    layout, middles = pattern.layout, centres(matcher, pattern)
    in_profile = is_in_profile(matcher, pattern)
    material = None if in_profile else material_of(matcher, pattern)
    normals = own_normals(matcher, pattern, middles[0])
    mirrors = mirror_sequence(pattern, middles[0], normals)
    point = layout.point
    if layout.kind != "circular":
        first = np.array(np.unravel_index(layout.places[0], layout.count))
        point = middles[0] - (first * np.array(layout.pitch or 0)) @ layout.directions
    return Repetition(
        kind=layout.kind,
        count=layout.count,
        pitch=None if layout.pitch is None else tuple(plain(layout.pitch)),
        directions=tuple(map(tuple, plain(layout.directions))),
        point=tuple(plain(point)),
        occurrences=tuple(tuple(matcher.boundary.pieces_of(row)) for row in pattern.faces),
        skipped=tuple(sorted(set(range(int(np.prod(layout.count)))) - set(layout.places.tolist()))),
        parent=parent,
        in_profile=in_profile,
        material=material,
        description=describe(matcher, pattern, middles[0], in_profile, material),
        mirrors=None if mirrors is None else tuple(mirrors),
        placements=layout.motions,
        _centres=middles,
        _normals=normals,
        _closed=layout.closed,
    )
