"""What the search of a large part never sees.

The solids that touch nothing else come after its steps, and of a long repetition it gets one occurrence.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import cluster, groups, in_box
from occbridge.kernel.motions import compose, inverse, move

from ...features.original import Original
from ...features.solids.letters import Letters
from ...primitives.primitive import Primitive, Recognised
from ...primitives.steps import Step
from .grouping import anchor_and_form, arrangements, patterns

_LEAST_OCCURRENCES = 8
_MARGIN = 3  # deflections around each, within which the mesh cannot tell a point's side


class Apart:
    def __init__(self, original: Original, rounds: Sequence[Sequence[Recognised]]) -> None:
        """Only a large part has any rounds, though they may be empty."""
        self.firsts, self.copies = np.zeros(len(original), bool), np.zeros(len(original), bool)  # by face
        self._boxes: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        for faces, repeats, back in patterns(original) if rounds else ():
            if len(repeats) == 1 and len(faces) > _LEAST_OCCURRENCES:
                self._thin(original, faces[1:], compose(repeats[0].motions, back))
        self.steps = [step for solids in rounds for step in _steps(original, solids)]
        self._zones, self._slack = [], original.tolerance
        for same in _by_levels([solid for solids in rounds for solid in solids]):
            primitives = [solid.primitive for solid in same]
            outlines = [own.polygon for whole in primitives for own in getattr(whole, "letters", [whole])]
            outlines = shapely.simplify(shapely.make_valid(outlines), original.deflection)
            shapely.prepare(
                zone := shapely.union_all(
                    shapely.buffer(outlines, _MARGIN * original.deflection, quad_segs=2)
                )
            )
            self._zones.append((primitives[0], zone))

    def _thin(self, original: Original, occurrences: list[np.ndarray], motions: np.ndarray) -> None:
        """Hide all but the first, unless they run into each other, as the teeth of one outline do."""
        first, others = occurrences[0], np.concatenate(occurrences[1:])
        is_taken = (original.claimed | self.firsts | self.copies)[[*first, *others]].any()
        if is_taken or np.isin([*first, *original.boundary.outline(first)[2]], others).any():
            return
        self.firsts[first], self.copies[others], margin = True, True, _MARGIN * original.deflection
        boxes = [
            np.array([original.low[own].min(0) - margin, original.high[own].max(0) + margin])
            for own in occurrences
        ]
        self._boxes += [(box, inverse(motion), boxes[0]) for box, motion in zip(boxes[1:], motions[1:])]

    def hide(self, points: np.ndarray, are_on_faces: bool = False) -> np.ndarray:
        """Which points are in or beside what is not seen, and so say nothing of the rest."""
        hidden = np.zeros(len(points), bool)
        for box, back, home in () if are_on_faces else self._boxes:
            rows = in_box(points, *box)
            hidden[rows[in_box(move(back, points[rows]), *home)]] = True
        for first, zone in self._zones:
            x, y, level = first.sweep.coordinates(points).T
            rows = np.flatnonzero((level > first.start - self._slack) & (level < first.end + self._slack))
            hidden[rows] |= shapely.contains_xy(zone, x[rows], y[rows])
        return hidden


def _by_levels(solids: Sequence[Recognised]) -> list[list[Recognised]]:
    alike = defaultdict(list)
    for solid in solids:
        own = solid.primitive
        key = np.round([*own.sweep.frame.ravel(), own.start, own.end], 7) + 0.0
        alike[solid.adds, type(own), *key.tolist()].append(solid)
    return list(alike.values())


def _steps(original: Original, solids: Sequence[Recognised]) -> list[Step]:
    """One occurrence of each repetition, one of each set of like ones, and one sketch for the others.

    A boolean takes longer the more faces the body has, so the steps with fewest come first.
    """
    solids = [own for own in solids if own.primitive.end - own.primitive.start > original.tolerance]
    steps = [Step(own.adds, (own.primitive,)) for own in solids if isinstance(own.primitive, Letters)]
    left = dict.fromkeys(own for own in solids if not isinstance(own.primitive, Letters))
    steps += _repeated(original, left)
    for same in _by_levels(list(left)):
        alone: list[Primitive] = []
        for anchors, alike in _alike(original, [solid.primitive for solid in same]):
            if len(alike) == 1:
                alone += alike
            else:
                members, repeat = next(arrangements(anchors, original.noise))
                steps.append(Step(same[0].adds, (alike[members[0]],), (repeat,)))
        steps += [Step(same[0].adds, tuple(alone))] if alone else []
    return sorted(steps, key=lambda step: sum(own.segment_count for own in step.copies))


def _repeated(original: Original, left: dict[Recognised, None]) -> Iterator[Step]:
    """The solids of a repetition's first occurrence, repeated, where every copy is one that is left."""
    solids = list(left)
    owner = {face: solid for solid in solids for face in solid.walls.tolist()}
    places = cKDTree(np.reshape([_place(solid.primitive) for solid in solids], (-1, 6)))
    for faces, repeats, back in patterns(original) if solids else ():
        for seed in dict.fromkeys(owner[face] for face in faces[0].tolist() if face in owner):
            step = Step(seed.adds, (seed.primitive.moved(back),), repeats)
            if seed in left and len(step.copies) > 2:
                gaps, rows = places.query([_place(own) for own in step.copies])
                twins = {solids[row] for row in rows.tolist()} & left.keys()
                if gaps.max() < 2 * original.tolerance and len(twins) == len(rows):
                    for twin in twins:
                        del left[twin]
                    yield step


def _place(primitive: Primitive) -> np.ndarray:
    """Where it is, which way it runs, and a little of its size."""
    middle = np.array([[*primitive.polygon.centroid.coords[0], (primitive.start + primitive.end) / 2]])
    sizes = (
        primitive.end - primitive.start,
        primitive.polygon.area / primitive.polygon.length,
        len(primitive.loops[0]),
    )
    return np.append(primitive.sweep.points(middle), sizes)


def _alike(original: Original, primitives: list[Primitive]) -> Iterator[tuple[np.ndarray, list[Primitive]]]:
    """The sets that differ only in where they stand, with a point of each."""
    for rows in groups(np.array([own.segment_count for own in primitives])):
        anchors, forms = map(
            np.array, zip(*(anchor_and_form(primitives[row], original.size) for row in rows))
        )
        for same in groups(cluster(forms, 2 * original.noise)):
            yield anchors[same], [primitives[row] for row in rows[same]]
