"""Find a part's repetitions."""

from __future__ import annotations

import numpy as np

from occbridge.kernel.motions import move, translation

from ..group.elements import plain
from ..group.matching import Matcher
from ..group.point_group import Group
from .description import axis_point, closed_walls, describe, describe_thread, is_in_profile
from .mirrors import mirror_sequence, own_normals
from .nesting import centres, merged, nested, without_gaps
from .occurrences import whole_features
from .patterns import Pattern, about_global_axis, flat_patterns, is_about
from .repetition import Repetition
from .threads import Thread, find_threads


def find_repetitions(matcher: Matcher, group: Group) -> list[Repetition]:
    """Each repeated feature once: the largest first, an inner one after its parent, and threads last."""
    threads, taken = list(find_threads(matcher.boundary)), np.zeros(len(matcher.boundary), bool)
    for thread in threads:
        taken[thread.faces] = True
    patterns = without_gaps(matcher, flat_patterns(matcher, group, taken))
    patterns = merged(matcher, nested(matcher, [whole_features(matcher, pattern) for pattern in patterns]))
    patterns.sort(key=lambda pattern: -pattern.faces.size)
    patterns += _implied(matcher, group, patterns)
    found: list[Repetition] = []
    pending: list[tuple[Pattern, int | None]] = [(pattern, None) for pattern in reversed(patterns)]
    while pending:
        pattern, parent = pending.pop()
        pending += [(inner, len(found)) for inner in reversed(pattern.inner)]
        found.append(_repetition(matcher, pattern, parent))
    return found + [_turns(matcher, thread) for thread in threads]


def _implied(matcher: Matcher, group: Group, patterns: list[Pattern]) -> list[Pattern]:
    """A circular repetition for each global axis of order 3 or more that has none yet."""
    taken, tolerance, implied = np.zeros(len(matcher.boundary), bool), matcher.boundary.tolerance, []
    for pattern in patterns:
        taken[pattern.faces] = True
    for axis in group.axes:
        if axis.order is None or axis.order < 3:
            break
        circles = (own.layout for own in patterns if is_about(own.layout, axis, tolerance))
        if all(circle.count[0] % axis.order for circle in circles):
            implied.append(about_global_axis(matcher, axis, axis.order, taken))
    return [whole_features(matcher, pattern) for pattern in implied if pattern]


def _repetition(matcher: Matcher, pattern: Pattern, parent: int | None) -> Repetition:
    layout, in_profile = pattern.layout, is_in_profile(matcher, pattern)
    closed = closed_walls(matcher, pattern.faces[0])
    middles = move(layout.motions, axis_point(matcher, pattern, closed, centres(matcher, pattern)[0]))
    description, material = describe(matcher, pattern, closed, middles[0], in_profile)
    normals = own_normals(matcher, pattern, middles[0])
    mirrors = mirror_sequence(pattern, middles[0], normals)
    point = layout.point
    if not layout.turns:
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
        description=description,
        mirrors=None if mirrors is None else tuple(mirrors),
        placements=layout.motions,
        _centres=middles,
        _normals=normals,
        _closed=layout.closed,
        rise=None if layout.rise is None else plain(layout.rise),
    )


def _turns(matcher: Matcher, thread: Thread) -> Repetition:
    steps = np.outer(thread.rise * np.arange(len(thread.turns)), thread.direction)
    return Repetition(
        kind="helical",
        count=(len(thread.turns),),
        pitch=(360.0,),
        directions=(tuple(plain(thread.direction)),),
        point=tuple(plain(thread.point)),
        occurrences=tuple(tuple(matcher.boundary.pieces_of(faces)) for faces in thread.turns),
        skipped=(),
        parent=None,
        in_profile=False,
        material=None,
        description=describe_thread(thread),
        mirrors=None,
        placements=translation(steps),
        _centres=thread.point + steps,
        _normals=np.zeros((0, 3)),
        _closed=False,
        rise=plain(thread.rise),
    )
