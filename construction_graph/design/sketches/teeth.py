"""A curve that repeats in an outline, drawn once: a plain core, and a pattern of teeth or gaps on it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from occbridge.kernel.arrays import norm, unit

from ...primitives.curves import TURN, Circle, Curve, Line, Loop, Segment, polygon_of

_FEWEST = 3
_FEWEST_CURVES = 6  # in all the teeth; fewer are as short when written out


class Teeth(NamedTuple):
    core: Loop
    tooth: Loop  # with the material on its left, so that a gap runs clockwise
    adds: bool
    number: int
    root: Line | Circle  # the curve that they stand on
    pitch: float  # along the root's parameter, from the first to the next


def teeth_of(loop: Loop, prefer_adding: bool, tolerance: float) -> Teeth | None:
    """The longest even run of congruent detours from one line or circle of a loop."""
    roots = dict.fromkeys(segment.curve for segment in loop)
    found = [
        teeth for root in roots if isinstance(root, Line | Circle) for teeth in _on(root, loop, tolerance)
    ]
    most = max((teeth.number for teeth in found), default=0)
    best = [teeth for teeth in found if teeth.number >= most - 1]
    return min(best, key=lambda teeth: (teeth.adds != prefer_adding, -teeth.number), default=None)


def _on(root: Line | Circle, loop: Loop, tolerance: float) -> Iterator[Teeth]:
    lands = [index for index, segment in enumerate(loop) if segment.curve is root]
    if len(lands) < _FEWEST or len({loop[index].end > loop[index].start for index in lands}) > 1:
        return
    detours = [(loop + loop)[a + 1 : b] for a, b in zip(lands, [*lands[1:], lands[0] + len(loop)])]
    feet = np.array([loop[index].end for index in lands])
    sense = 1 if loop[lands[0]].end > loop[lands[0]].start else -1
    steps = np.roll(feet, -1) - feet
    steps = sense * ((sense * steps) % TURN) if isinstance(root, Circle) else steps
    shapes = [_signature(root, detour, foot) for detour, foot in zip(detours, feet.tolist())]
    slack = 4 * tolerance / getattr(root, "radius", 1.0)

    def repeats(index: int) -> bool:
        a, b = shapes[index], shapes[(index + 1) % len(lands)]
        return a.shape == b.shape and bool(np.abs(a - b).max(initial=0) <= 4 * tolerance)

    links = [repeats(index) and abs(steps[index] - np.median(steps)) <= slack for index in range(len(lands))]
    if all(links):
        runs = [list(range(len(lands)))]
    else:
        order = np.roll(np.arange(len(lands)), -links.index(False) - 1).tolist()
        linked = [list(run) for is_linked, run in groupby(order, links.__getitem__) if is_linked]
        runs = [[*run, (run[-1] + 1) % len(lands)] for run in linked if isinstance(root, Line)]
    for run in (
        run for run in runs if len(run) >= _FEWEST and len(run) * len(detours[run[0]]) >= _FEWEST_CURVES
    ):
        pitch = float(np.mean(steps[run[:-1]]))
        tooth = _closed(root, detours[run[0] if pitch > 0 else run[-1]], sense)
        ring = polygon_of(tooth, 10 * tolerance).exterior
        if ring.is_simple:
            yield Teeth(_core(loop, lands, run, sense), tooth, ring.is_ccw, len(run), root, abs(pitch))


def _signature(root: Line | Circle, detour: Loop, foot: float) -> np.ndarray:
    """A detour's points, seen from where it leaves the root."""
    points = np.reshape([(segment.middle, segment.last) for segment in detour], (-1, 2))
    if isinstance(root, Line):
        return points - root.at(np.array(foot))
    return ((points - root.centre) @ [1, 1j]) * np.exp(-1j * foot)


def _closed(root: Curve, detour: Loop, sense: int) -> Loop:
    """A detour, closed along the root."""
    first, last = detour[0].first, detour[-1].last
    start, end = root.place_of(np.array([last, first])).tolist()
    if isinstance(root, Circle) and min(norm(s.middle - root.centre) for s in detour) > root.radius:
        # A chord lies within the circle, and spares the kernel a meeting of two arcs.
        return (*detour, Segment(Line(last, unit(first - last)), 0.0, float(norm(first - last)), last, first))
    if isinstance(root, Circle):
        end = start - sense * ((sense * (start - end)) % TURN)
    return (*detour, Segment(root, start, end, last, first))


def _core(loop: Loop, lands: list[int], run: list[int], sense: int) -> Loop:
    """The loop with the root drawn straight through under a run of detours."""
    first = loop[lands[run[0]]]
    if len(run) == len(lands):
        return (Segment(first.curve, first.start, first.start + sense * TURN, first.first, first.first),)
    after = lands[(run[-1] + 1) % len(lands)]
    rest = (loop + loop)[after + 1 : after + (lands[run[0]] - after) % len(loop)]
    return (Segment(first.curve, first.start, loop[after].end, first.first, loop[after].last), *rest)
